"""Faults as configs describe them."""

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from synthseis.errors import InputError
from synthseis.experiment.fault_points import positions
from synthseis.experiment.sources.point import double_couple
from synthseis.experiment.sources.time_functions import Boxcar, Yoffe
from synthseis.formats.config import read_config
from synthseis.formats.config.faults import FAULT_KEYS, FILE_KEYS, SEGMENT_KEYS
from tests import ROOT
from tests.experiment.sources.faults.conftest import CRUST, RIGIDITY

FAULT = '[[source]]\ntype = "fault"\nstrike = 0\ndip = 90\nrake = 0\nlength = 8\nwidth = 4\ndepth = 5\nslip = 1\n'


def changed(load, *changes, **options):
    return load(FAULT, overrides=[f"source.{change}" for change in changes], **options).sources


@settings(max_examples=20, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.floats(-360, 360), st.floats(0, 90), st.floats(-180, 180), st.floats(0.01, 2))
def test_the_points_add_up_to_the_faults_tensor_at_its_centre(load, strike, dip, rake, fmax):
    overrides = [f"source.strike={strike}", f"source.dip={dip}", f"source.rake={rake}", f"time.fmax={fmax}"]
    points = load(FAULT + "[time]\ndt = 0.1\nnpts = 9\n", overrides=overrides).sources
    moment = RIGIDITY * 32e6
    total = np.sum([point.tensor for point in points], axis=0)
    assert total == pytest.approx(double_couple(strike, dip, rake, moment), abs=1e-9 * moment)
    assert [p.moment / moment for p in points] @ positions(points) == pytest.approx([0, 0, 5], abs=1e-8)


def test_each_layer_has_its_own_rigidity(load):
    points = changed(load, "depth=2", model=CRUST)
    assert sum(p.moment for p in points) == pytest.approx(8e15 * (1.5 * 2.3 * 2.2**2 + 2.5 * 2.7 * 3.5**2))


def test_a_magnitude_scales_the_slip(load):
    points = changed(load, "magnitude=6.6", "slip=[1, 3]", "spacing=4")
    assert [p.moment for p in sorted(points, key=lambda p: p.place.north)] == pytest.approx([2.5e18, 7.5e18])


@pytest.mark.parametrize(
    ("speed", "times"),
    [
        ("2", [1.5, 0.5, 0.5, 1.5]),
        ("{ forward = 4, backward = 1 }", [3, 1, 0.25, 0.75]),
        ("[1, 2, 4, 0.5]", [2, 0.5, 0.25, 2.5]),
    ],
)
def test_rupture_times(load, speed, times):
    points = changed(load, f"rupture_velocity={speed}", "width=2", "spacing=2", "delay=10")
    assert [p.delay - 10 for p in sorted(points, key=lambda p: p.place.north)] == pytest.approx(times)


def test_tables_run_along_strike_from_the_top_down(load):
    changes = "slip=slip.csv", "rise_time=[[1], [2]]", "spacing=4"
    points = changed(load, *changes, files={"slip.csv": "# m\n1, 2\n3, 0\n"})
    found = {(p.place.north, p.place.depth): (round(p.moment / (8e6 * RIGIDITY), 9), p.stf) for p in points}
    assert found == {(-2, 4): (1, Boxcar(1)), (2, 4): (2, Boxcar(1)), (-2, 6): (3, Boxcar(2))}
    assert changed(load, "rise_time=2", 'stf={type="yoffe", smoothing_time=0.1}')[0].stf == Yoffe(2, 0.1)


def test_the_rupture_goes_on_round_a_bend(load):
    text = FAULT + "spacing = 8\nrupture_velocity = 2\nhypocentre = [0, 2]\n"
    points = load(text + "[[source.segment]]\n[[source.segment]]\nstrike = 90\ndelay = 1\n").sources
    assert positions(points) == pytest.approx(np.array([[4, 0, 5], [8, 4, 5]]))
    assert [point.delay for point in points] == pytest.approx([2, 7])


def test_bouchons_spacing_gives_his_count():
    assert len(read_config(ROOT / "configs" / "izmit.toml", ["source.spacing=0.5"]).sources) == 10_800


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("depth=1", "1 km above the free surface"),
        ("top_depth=0", "conflict"),
        ("hypocentre=[9, 1]", "hypocentre along strike"),
        ("slip=0", "zero everywhere"),
        ("slip=[[1, 2], [3]]", "equal length"),
        ("length=8000", "looks like m"),
        ("spacing=0.001", "limit is 500,000"),
        ("rise_time=0", "rise_time must be positive"),
        ("rupture_velocity=[3, -1]", "must be positive"),
        ("segment=[{ dip = 100 }]", "segment 1: dip"),
        ("line=true", "does not go with"),
    ],
)
def test_bad_faults_are_refused(load, change, message):
    with pytest.raises(InputError, match=message):
        changed(load, change)


def test_a_fault_cannot_reach_into_the_sea(load):
    with pytest.raises(InputError, match="into a fluid"):
        changed(load, model="3.5 1.5 0 1\n0 6 3.5 2.7\n")


def test_every_key_is_described():
    page = (ROOT / "docs" / "faults.md").read_text(encoding="utf-8")
    assert [key for key in (*FAULT_KEYS, *SEGMENT_KEYS, *FILE_KEYS) if f"`{key}" not in page] == []
