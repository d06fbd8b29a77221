"""Source files: what they hold, where and when it is put, and what damage does."""

import warnings
from datetime import datetime, timezone

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from synthseis.errors import InputError, SynthseisWarning
from synthseis.experiment.fault_points import positions
from synthseis.experiment.sources.point import double_couple, tensile_crack
from synthseis.experiment.sources.time_functions import Sampled, Triangle
from synthseis.formats.sources.description import describe_events
from synthseis.formats.sources.files import parse_events, read_events
from tests.experiment.sources.faults.conftest import RIGIDITY
from tests.formats.sources.samples import CMTSOLUTION, FSP, HYPOCENTRE, QUAKEML, SRF, TENSOR, block

OMEGA = np.array([0.3, 2.0, 11.0]) - 0.1j
TIME = "[time]\ndt = 5\nnpts = 9\n"
SAMPLES = {"srf": SRF, "fsp": FSP, "cmtsolution": CMTSOLUTION, "quakeml": QUAKEML}


@pytest.fixture
def read(load):
    return lambda text, more="": load(f'[[source]]\ntype = "file"\nfile = "in"\n{more}', files={"in": text})


def test_srf_keeps_every_block_and_direction_of_slip(read):
    experiment = read(SRF)
    first, *rest = experiment.sources
    assert first.tensor == pytest.approx(double_couple(0, 90, 0, 2500 * 3000**2 * 1e6), abs=1e3)
    assert [point.delay for point in experiment.sources] == [0.5, 1.5, 1.5, 1.5]
    assert positions(rest) == pytest.approx(np.array([[2.2226, 0, 6]] * 3), abs=1e-3)
    shear = double_couple(90, 45, np.degrees(np.arctan2(4, 3)), RIGIDITY * 2e6 * 0.5)
    expected = np.add(shear, tensile_crack(90, 45, 2e5, experiment.model, 6))
    assert np.sum([point.tensor for point in rest], axis=0) == pytest.approx(expected, abs=1e3)
    assert first.stf.spectrum(OMEGA) == pytest.approx(Sampled((0, 0.1, 0.2, 0.3), (0, 6, 4, 0)).spectrum(OMEGA))


@pytest.mark.parametrize("version", ["", "1.0\n", "2.0\n"])
def test_srf_without_speeds_takes_the_models_rigidity(read, version):
    (point,) = read(version + "POINTS 1\n10 45 5 0 90 1e10 0 0.1\n0 100 2 0 0 0 0\n0 1000\n").sources
    assert point.moment == pytest.approx(RIGIDITY * 1e6)


@pytest.mark.parametrize(("words", "east", "depth"), [("top-center", np.sqrt(3), 3), ("center", 0, 2)])
def test_fsp_places_subfaults_as_its_header_says(read, words, east, depth):
    north, south = read(FSP.replace("top-center", words), "spacing = 4").sources[::-1]
    assert positions([south, north]) == pytest.approx(np.array([[0, east, depth], [4, east, depth]]), abs=2e-3)
    assert north.tensor == pytest.approx(double_couple(0, 30, 80, RIGIDITY * 32e6), abs=1e6)
    assert [(p.delay, p.stf) for p in (south, north)] == [(0.25, Triangle(2.0)), (1.5, Triangle(0.9))]


def test_fsp_moments_come_before_the_models_rigidity(read):
    text = FSP.replace("RISE TRUP", "RISE SF_MOMENT").replace(" 0.25\n", " 1e17\n").replace(" 1.5\n", " 3e17\n")
    text = text.replace("Mo = 1.5e+18", "Mo = 4e+17")
    assert sum(point.moment for point in read(text).sources) == pytest.approx(4e17)


def test_fsp_windows_follow_one_another(read):
    text = FSP.replace("RISE TRUP", "TW1 TW2").replace("LEN = -99.0 s  SHF = 0.0", "LEN = 2 s  SHF = 1")
    text = text.replace("1.0 2.0 0.25", "2.25 2.0 0.25").replace("Ntw = 1", "Ntw = 2")
    points = read(text.replace("999", "0.5"), "spacing = 4").sources
    assert [point.moment / (16e6 * RIGIDITY) for point in points] == pytest.approx([2, 0.25, 0.5, 1.5])
    assert points[0].delay == pytest.approx(np.sqrt(3) / 2.5)
    assert points[1].stf.spectrum(OMEGA) == pytest.approx(Triangle(2).spectrum(OMEGA, 1))


def test_fsp_without_timing_says_so(read):
    with pytest.warns(SynthseisWarning, match="no rupture times"):
        read(FSP.replace("avVr = 2.5", "avVr = 999").replace("TRUP", "OTHER"), TIME)


@pytest.mark.parametrize("text", [CMTSOLUTION, QUAKEML])
def test_a_tensor_is_centred_on_its_centroid(read, text):
    experiment = read(text, 'event = "A"\n' + TIME)
    (point,) = experiment.sources
    assert point.tensor == pytest.approx(TENSOR)
    assert (point.whole.place.latitude, point.place.north, point.place.depth) == (45.1, 0, 12)
    assert experiment.time.origin == datetime(2020, 3, 1, 12, 30, 5, 250_000, timezone.utc)
    assert point.stf.spectrum(OMEGA, point.delay) == pytest.approx(Triangle(3).spectrum(OMEGA, 2.5))
    assert read(text, f"event = 1\n{TIME}origin = 2020-03-01T12:30:00Z").sources[0].delay == pytest.approx(9.25)


@pytest.mark.parametrize(
    ("lines", "delays"),
    [(("", ""), [4, 7]), ((HYPOCENTRE,) * 2, [4, 7]), ((HYPOCENTRE, HYPOCENTRE.replace(" 5.25", "15.25")), [4, 17])],
)
def test_the_blocks_of_one_earthquake_keep_their_times(read, lines, delays):
    points = read(block("A", 4, lines[0]) + block("B", 7, lines[1], 10.2)).sources
    assert [point.delay for point in points] == delays
    assert np.linalg.norm(np.diff(positions(points), axis=0)) == pytest.approx(7.87, 1e-3)


def test_separate_events_are_listed_and_one_must_be_chosen(read, tmp_path):
    with pytest.raises(InputError, match="3 separate events; set event"):
        read(QUAKEML)
    assert [event.name for event in read_events(tmp_path / "in")] == ["A", "B", "C"]
    assert read(QUAKEML, "event = 2").sources[0].tensor == pytest.approx(double_couple(0, 90, 0, 1e16))
    with pytest.raises(InputError, match="'C' has no moment tensor"):
        read(QUAKEML, "event = 3")
    assert read(CMTSOLUTION, 'event = "all"').sources[1].delay == 39 * 86_400 + 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SRF[: SRF.index("POINTS 1")], "cut short"),
        (SRF[:-6], "cut short in point 3"),
        (SRF.replace("POINTS 2", "POINTS 1"), "more follows point 1"),
        (SRF.replace("600.0", "6OO"), "line 11"),
        (FSP[: FSP.index("45.0360")], "Nsbfs says 2"),
        (FSP[:-5], "line 15 has 7 values"),
        (CMTSOLUTION[: CMTSOLUTION.rindex("Mtp")], "no 'mtp'"),
        (CMTSOLUTION.replace("Mpp", "Mrr", 1), "line 10"),
        (QUAKEML[:-30], "not well-formed"),
        ("1 2 3\n", "not a source file"),
    ],
)
def test_damage_is_named(text, message):
    with pytest.raises(InputError, match=message):
        parse_events(text, "in")


@pytest.mark.parametrize("kind", SAMPLES)
@settings(max_examples=120)
@given(data=st.data())
def test_any_damage_is_refused_or_gives_finite_numbers(kind, data):
    text = SAMPLES[kind]
    junk = st.sampled_from(["", " ", "\n", "-", "0", "9", "999", "e30", "e999", "nan", "%", ":", "x", "-1", "."])
    for _ in range(data.draw(st.integers(1, 3))):
        at = data.draw(st.integers(0, len(text)))
        text = text[:at] + data.draw(junk) + text[at + data.draw(st.sampled_from([0, 1, 3, 8, 60])) :]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SynthseisWarning)
        try:
            table = describe_events([parse_events(text, "in")]).table
        except InputError:
            return
    assert all(np.isfinite(value) for column in table.values() for value in column if isinstance(value, float))
