"""SRF, CMTSOLUTION and QuakeML files against what they say of themselves. A warning not expected fails a test."""

import logging

import numpy as np
import pytest

from synthseis.errors import SynthseisWarning
from synthseis.experiment.sources.point import double_couple
from synthseis.formats.sources.files import choose_event, parse_events
from tests.formats.sources.samples import CMTSOLUTION, HYPOCENTRE, QUAKEML, TENSOR

MOMENT = np.sqrt(84) * 1e16  # of the sample tensor


def rupture(text, event=None):
    return choose_event(parse_events(text, "in"), event).rupture()


def srf(plane="2 2 2.0 2.0", top=4.0, area=1e10, medium="3e5 2.5", rates=(1000, 1000, 1000, 1000)):
    points = [
        f"10.0 {45 + 0.009 * (index % 2)} {4.5 + index // 2} 0 90 {area} 0 0.1 {medium}\n0 100 2 0 0 0 0\n0 {rate}\n"
        for index, rate in enumerate(rates)
    ]
    return f"2.0\nPLANE 1\n10 45 {plane}\n0 90 {top} 0 1\nPOINTS {len(points)}\n" + "".join(points)


@pytest.mark.parametrize("plane", ["2 2 2.0 2.0", "2 2 1.0 1.0", "0 0 0 0"], ids=["cells", "nodes", "unknown"])
def test_srf_that_agrees_with_its_planes(plane):
    assert rupture(srf(plane)).subfaults.area.sum() == pytest.approx(4e6)


def test_srf_with_points_left_out_gets_a_notice(caplog):
    with caplog.at_level(logging.INFO, "synthseis"):
        rupture(srf("3 2 3.0 2.0"))
    assert "count 6 points and 6 km², and the 4 points that are read cover 4 km²" in caplog.text


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"area": 1e6}, r"add up to 0\.0004 km², but its PLANE lines give 4 km²"),
        ({"area": 1e6, "plane": "3 2 3.0 2.0"}, "PLANE lines give 6 km²"),
        ({"plane": "2 2 4.0 2.0"}, "PLANE lines give 8 km²"),
        ({"top": 14}, r"4\.5 to 5\.5 km deep, but its PLANE lines give 14 to 16 km"),
        ({"medium": "3000 2.5"}, "must be in cm/s"),
        ({"medium": "3e5 2500"}, "must be in cm/s"),
        ({"rates": (1000, 1000, 500, 0)}, "at 2 points the slip rates do not add up"),
    ],
)
def test_srf_that_does_not(changes, message):
    with pytest.warns(SynthseisWarning, match=message):
        rupture(srf(**changes))


def test_a_cmtsolution_in_newton_metres_is_told_by_its_magnitude():
    text = CMTSOLUTION.replace("e+23", "e+16", 6)
    with pytest.warns(SynthseisWarning, match=r"in: event 'A': .* Mw 0\.6, .* magnitude of 5\.2; .* N·m"):
        rupture(text, "A")
    assert rupture(text, "B").subfaults.tensor[0] == pytest.approx(TENSOR)
    assert rupture(CMTSOLUTION.replace("e+23", "e+27"), "A").subfaults.tensor[0] == pytest.approx(
        1e4 * np.array(TENSOR)
    )


def finite_cmtsolution(tensors, dip, is_ned):
    """Four by four points 5 km apart, on a plane that strikes north."""
    blocks = []
    for index, (nn, ee, dd, ne, nd, ed) in enumerate(1e7 * tensors):
        along, down = 5 * (index % 4), 5 * (index // 4)
        values = (nn, ee, dd, ne, nd, ed) if is_ned else (dd, nn, ee, nd, -ed, -ne)
        blocks.append(
            f"{HYPOCENTRE}\nevent name: A\ntime shift: 1\nhalf duration: 1\nlatitude: {along / 111.2:.4f}\n"
            f"longitude: {down * np.cos(np.radians(dip)) / 111.2:.4f}\ndepth: {9 + down * np.sin(np.radians(dip))}\n"
            + "".join(
                f"M{key}: {value}\n" for key, value in zip(["rr", "tt", "pp", "rt", "rp", "tp"], values, strict=True)
            )
        )
    return "".join(blocks)


@pytest.mark.parametrize(("dip", "rake"), [(20, 90), (50, -80), (85, 170)])
def test_a_finite_fault_on_north_east_down_axes_is_told_by_its_plane(dip, rake):
    tensors = np.array([double_couple(0, dip, rake + 15 * np.sin(index), 1e16) for index in range(16)])
    assert rupture(finite_cmtsolution(tensors, dip, False)).subfaults.tensor == pytest.approx(tensors)
    with pytest.warns(SynthseisWarning, match="read as Mnn, Mee, Mdd"):
        assert rupture(finite_cmtsolution(tensors, dip, True)).subfaults.tensor == pytest.approx(tensors)


@pytest.mark.parametrize("dip", [0, 90])
@pytest.mark.parametrize("entry", range(6))
def test_a_grid_of_trial_tensors_is_read_as_it_is(dip, entry):
    tensors = np.tile(1e16 * np.eye(6)[entry], (16, 1))
    assert rupture(finite_cmtsolution(tensors, dip, False)).subfaults.tensor == pytest.approx(tensors)


@pytest.mark.parametrize(
    "identifier",
    [
        "quakeml:earthquake.usgs.gov/fdsnws/event/1/query?eventid=us12&amp;format=quakeml",
        "quakeml:comcat.cr.usgs.gov/fdsnws/event/1/query?eventid=us12&amp;amp;format=quakeml",
        "smi:example.org/query?format=xml&amp;eventId=us12&amp;includeall=true",
        "quakeml:earthquake.usgs.gov/earthquakes/feed/v1.0/detail/us12.quakeml",
        "smi:ISC/evid=us12",
        "smi:local/ndk/us12/event",
        "smi:example.org/event/us12?format=quakeml",
    ],
)
def test_a_quakeml_event_is_named_by_its_own_id(identifier):
    assert parse_events(QUAKEML.replace("smi:local/event/A", identifier), "in")[0].name == "us12"


def quakeml(scalar=MOMENT, magnitude=5.2):
    stated = f"<magnitude><mag><value>{magnitude}</value></mag><type>Mww</type></magnitude>"
    text = QUAKEML.replace("<tensor>", f"<scalarMoment><value>{scalar}</value></scalarMoment><tensor>")
    return text.replace("<focalMechanism", stated + "<focalMechanism", 1)


@pytest.mark.parametrize(
    "changes", [{}, {"scalar": 0.87 * MOMENT}, {"magnitude": 5.5}, {"scalar": "?", "magnitude": ""}]
)
def test_quakeml_that_agrees_with_itself(changes):
    assert rupture(quakeml(**changes), "A").subfaults.tensor[0] == pytest.approx(TENSOR)


@pytest.mark.parametrize(
    ("changes", "message"), [({"scalar": 1e7 * MOMENT}, "scalarMoment is 9.165e"), ({"magnitude": 0.6}, "is Mw 0.6")]
)
def test_quakeml_that_does_not_is_reported_if_it_is_used(changes, message):
    assert rupture(quakeml(**changes), "B").name == "B"
    with pytest.warns(SynthseisWarning, match=f"in: event 'A': .*{message}"):
        rupture(quakeml(**changes), "A")
