"""Static and harmonic fields of faults, against closed forms and against sums of points."""

import re
from dataclasses import replace

import numpy as np
import pytest

from synthseis.api.harmonic import harmonic
from synthseis.errors import AccuracyWarning
from synthseis.exact.okada import surface_displacement
from synthseis.experiment import PointSource
from tests.experiment.sources.faults.conftest import CRUST, RIGIDITY, misfit, receivers

FAULT = '[[source]]\ntype = "fault"\nstrike = 0\nlength = 20\nwidth = 10\nhypocentre = [0, 0]\n'


def field(experiment, frequency=0):
    table = harmonic(experiment, frequency, threads=1)
    return (table["real"] + 1j * table["imag"]).reshape(len(experiment.receivers), -1)


def okada(north, east, dip, top, slip, length=20, width=10):
    """North, east, down, for a fault whose top edge runs north from the origin."""
    angle = np.radians(dip)
    geometry = {"depth": top + width * np.sin(angle), "dip": dip, "length": length, "width": width}
    return surface_displacement(north, width * np.cos(angle) - east, slip=slip, **geometry).T * [1, -1, -1]


@pytest.mark.parametrize(
    ("slip", "expected"),
    [
        ((1, 0, 0), (-8.689e-3, -4.298e-3, -2.747e-3)),
        ((0, 1, 0), (-4.682e-3, -3.527e-2, -3.564e-2)),
        ((0, 0, 1), (-2.660e-4, 1.056e-2, 3.214e-3)),
    ],
)
def test_the_closed_form_gives_okadas_check_list(slip, expected):
    assert surface_displacement(2, 3, depth=4, dip=70, length=3, width=2, slip=slip) == pytest.approx(expected, 5e-4)


@pytest.mark.parametrize(("dip", "top", "rake"), [(90, 0, 0), (35, 0, 70), (60, 2, -130)])
def test_displacement_and_stress_are_okadas_right_up_to_the_trace(load, dip, top, rake):
    places = [(13, 0.005), (13, -0.005), (0.1, -0.05), (20.2, 0.01), (14, -1), (10, 5), (-300, 100)]
    source = f"dip = {dip}\ntop_depth = {top}\nrake = {rake}\nslip = 2\nopening = 0.3\n"
    values = field(load(FAULT + source + receivers(places))).real
    (north, east), step = np.transpose(places), 1e-5
    slip = 2 * np.cos(np.radians(rake)), 2 * np.sin(np.radians(rake)), 0.3
    assert misfit(values[:, :3], okada(north, east, dip, top, slip)) < 1e-4
    shear = okada(north, east + step, dip, top, slip)[:, 0] - okada(north, east - step, dip, top, slip)[:, 0]
    shear += okada(north + step, east, dip, top, slip)[:, 1] - okada(north - step, east, dip, top, slip)[:, 1]
    error = np.abs(values[:, 6] - RIGIDITY * shear / (2e3 * step))
    assert (error < 1e-3 * np.linalg.norm(values[:, 3:], axis=1)).all()


def test_segments_and_tables_add_up(load):
    source = "dip = 90\ntop_depth = 0\nrake = 0\n[[source.segment]]\nslip = [[1, 2], [0, 0]]\n"
    source += "[[source.segment]]\nstrike = 90\ndip = 50\nlength = 8\nslip = 3\nrake = 90\noffset = [1, 0]\n"
    places = [(5, 0.3), (22, 4), (-8, -9)]
    north, east = np.transpose(places)
    expected = sum(okada(north - 10 * i, east, 90, 0, (1 + i, 0, 0), 10, 5) for i in (0, 1))
    expected += okada(east, 21 - north, 50, 0, (0, 3, 0), 8)[:, [1, 0, 2]] * [-1, 1, 1]
    assert misfit(field(load(FAULT + source + receivers(places)))[:, :3], expected) < 1e-4


def test_the_walls_of_a_fault_in_layers_differ_by_the_slip(load):
    places = [(7, side * 1e-3, depth) for depth in (1, 4) for side in (1, -1)]
    values = field(load(FAULT + "dip = 90\ntop_depth = 0.5\nrake = 0\nslip = 2\n" + receivers(places), CRUST)).real
    assert values[::2, 0] - values[1::2, 0] == pytest.approx([2, 2], 5e-3)


@pytest.mark.parametrize("frequency", [0, 0.2])
def test_a_fault_in_layers_is_the_sum_of_its_points_at_their_rupture_times(load, frequency):
    source = "dip = 40\ntop_depth = 0\nrake = 50\nslip = 2\nspacing = 2\nrupture_velocity = 3\n"
    overrides = ["source.length=4", "source.width=4"]
    experiment = load(FAULT + source + receivers([(15, 4), (-9, 20, 3)]), CRUST, overrides)
    expected = sum(
        field(replace(experiment, sources=[PointSource(point.place, tensor=point.tensor)]), frequency)
        * np.exp(-2j * np.pi * frequency * point.delay)
        for point in experiment.sources
    )
    with pytest.warns(AccuracyWarning, match="leave out spacing"):
        values = field(experiment, frequency)
    assert max(misfit(values[:, part], expected[:, part]) for part in (slice(3), slice(3, 9))) < 1e-5


@pytest.mark.parametrize(("key", "east", "message"), [("", 0, "on the fault itself"), ("spacing = 2", 1, "2 spacings")])
def test_a_receiver_that_the_points_cannot_serve_is_named(load, key, east, message):
    experiment = load(FAULT + f"dip = 90\ntop_depth = 0\nrake = 0\nslip = 1\n{key}\n" + receivers([(40, 9), (7, east)]))
    with pytest.warns(AccuracyWarning) as caught:
        assert np.isfinite(field(experiment)).all()
    assert re.search(f"'R0002' is .*{message}", str(caught[0].message))
    assert len(caught) == 1 + bool(key)  # an even grid's error is measured too


def test_a_static_field_is_not_sampled_for_the_band_of_time(load, tmp_path):
    """At 500 Hz this fault would take more points than are allowed."""
    still = load(FAULT + "dip = 50\nrake = 90\ntop_depth = 2\nslip = 1\n" + receivers([(40, 30)]))
    timed = harmonic(tmp_path / "case.toml", 0, overrides=["time.dt=0.001", "time.npts=100"], threads=1)
    assert np.array_equal(timed["real"], field(still).real.ravel())
