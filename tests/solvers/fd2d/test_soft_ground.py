"""`fd2d` on soft ground against the wavenumber sum, and the check that vouches for it."""

import logging
from dataclasses import replace

import numpy as np
import pytest

from synthseis.api.fd2d import fd2d
from synthseis.errors import AccuracyWarning
from synthseis.experiment import Fd2dOptions, Model, Place, PointSource, TimeAxis
from synthseis.experiment.sources.point import double_couple
from synthseis.experiment.sources.time_functions import Gaussian, Ricker
from synthseis.solvers.fd2d.scheme.relaxation import fit_relaxation
from synthseis.solvers.fd2d.seismograms import TraceRun
from synthseis.solvers.fd2d.simulation import as_spread
from synthseis.synthesis.stream import to_stream
from tests.solvers.fd2d.cases import by_receiver, experiment, misfit, wavenumber_sum
from tests.solvers.fd2d.soft_ground import as_section, soft_job

SOIL = Model([0.05, 0], [1.6, 2.5], [0.2, 1.0], [1.8, 2.2])
SHOT = PointSource(Place(0, 0, 0.06), tensor=double_couple(60, 50, 70, 1e9), stf=Ricker(1.2, 1.2))
# A mode of the soil has no group velocity near 3 Hz, and rings for the whole window.
RINGING = experiment(SOIL, [SHOT], [(0.1, 0, 0), (0.3, 0, 0)], TimeAxis(0.04, 200))
PUSH = PointSource(Place(0, 0, 0), force=(1e6, 1e6, 1e6), stf=Ricker(1.0, 1.3))


def unchecked(case, spacing, margin=0):
    case = as_spread(replace(case, fd2d=replace(case.fd2d, spacing=spacing)))
    return by_receiver(to_stream(case, TraceRun(case, 1, margin).compute(None)), case)


def checked(case):
    """Any warning fails the test."""
    return by_receiver(fd2d(case, threads=1), case)


def test_the_borders_do_not_send_back_a_wave_that_hardly_moves(monkeypatch):
    wide = unchecked(RINGING, 0.006, margin=2)
    assert misfit(unchecked(RINGING, 0.006), wide) < 0.002
    monkeypatch.setattr("synthseis.solvers.fd2d.layout._GROWTH", 1.0)
    assert misfit(unchecked(RINGING, 0.006), wide) > 0.005


def test_a_stated_spacing_that_the_formula_accepts_is_checked_in_ground_that_rings():
    case = replace(RINGING, fd2d=Fd2dOptions(spacing=0.0055))
    with pytest.warns(AccuracyWarning, match="too coarse for fd2d.tolerance at .*'R1'"):
        traces = checked(case)
    assert misfit(traces, wavenumber_sum(case)) > 0.02


def test_the_check_sees_borders_that_reflect(monkeypatch):
    monkeypatch.setattr("synthseis.solvers.fd2d.scheme.absorber._LOSS", 2.0)
    case = experiment(Model(0, 0.4, 0.2, 1.8), [PUSH], [(0.3, 0, 0)], TimeAxis(0.05, 120))
    assert misfit(unchecked(case, 0.01), wavenumber_sum(case)) > 0.02
    monkeypatch.setattr("synthseis.solvers.fd2d.refinement._MOST_ROUNDS", 0)
    with pytest.warns(AccuracyWarning, match="the grid's edges"):
        checked(case)


def test_the_check_mends_a_poor_fit_to_the_q_law(monkeypatch, caplog):
    def careless(law, least_q, signal, time, goal):
        return replace(fit_relaxation(law, least_q, signal, time, 1.0 if goal > 0.002 else goal), error=0.0)

    monkeypatch.setattr("synthseis.solvers.fd2d.simulation.fit_relaxation", careless)
    case = experiment(Model(0, 0.4, 0.2, 1.8, 10, 5), [PUSH], [(0.3, 0, 0)], TimeAxis(0.05, 100))
    with caplog.at_level(logging.INFO, "synthseis"):
        assert misfit(checked(case), wavenumber_sum(case)) < 0.02
    assert "widening" in caplog.text


@pytest.mark.parametrize("kind", ["layers", "built", pytest.param("gridded", marks=pytest.mark.slow)])
def test_rock_in_the_cell_of_a_node_in_soil_does_not_hold_that_node(kind):
    """The interface is 0.3 steps below a row. With the rock's stiffness left in that row the error is 14 %."""
    case = replace(RINGING, time=TimeAxis(0.04, 75))
    model = SOIL if kind == "layers" else as_section(SOIL, kind == "gridded")
    assert misfit(unchecked(replace(case, model=model), 0.05 / 8.3), wavenumber_sum(case)) < 0.05


def test_a_receiver_in_rock_just_under_soil():
    case = replace(soft_job(5), time=TimeAxis(0.05, 50))
    assert misfit(unchecked(case, 0.0107), wavenumber_sum(case)) < 0.015


def test_the_surface_has_the_right_stiffness_at_low_q():
    """A plate's stiffness is 4μ(1 − μ/(λ + 2μ)), which is not linear in the complex moduli."""
    model = Model(0, 0.4, 0.2, 1.8, 10, 5)
    case = as_spread(experiment(model, [PUSH], [(1, 0, 0)], spacing=0.02))
    simulation, omega = TraceRun(case, 1).simulation, 2 * np.pi * np.array([[0.5], [1.0], [2.0]])
    levels, rates = simulation.medium.moduli["c11"][:, 0, 0], simulation.relaxation.rates
    found = levels[0] + (np.diff(levels) * rates / (rates + 1j * omega)).sum(axis=1)
    modulus, rigidity = (
        1.8 * (v * model.attenuation.factor(omega[:, 0] + 0j, q)) ** 2 for v, q in ((0.4, 10), (0.2, 5))
    )
    assert found == pytest.approx(4 * rigidity * (1 - rigidity / modulus), rel=0.01)


@pytest.mark.parametrize("seed", [26, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(24))])
def test_soft_ground_meets_the_tolerance_untuned(seed):
    case = soft_job(seed)
    assert misfit(checked(case), wavenumber_sum(case)) < 0.02


@pytest.mark.slow
@pytest.mark.parametrize("is_gridded", [False, True])
@pytest.mark.parametrize("seed", [0, 14, 17, 24, 31, 34])
def test_soft_ground_as_a_section(seed, is_gridded):
    case = soft_job(seed)
    assert misfit(checked(replace(case, model=as_section(case.model, is_gridded))), wavenumber_sum(case)) < 0.02


@pytest.mark.slow
def test_soil_that_rings_meets_the_tolerance():
    case = replace(RINGING, time=TimeAxis(0.04, 300))
    assert misfit(checked(case), wavenumber_sum(case)) < 0.02


@pytest.mark.slow
def test_point_sources_in_soft_ground():
    model = Model([0.07, 0], [0.8, 1.2], [0.2, 0.6], [1.8, 2.1])
    source = replace(SHOT, place=Place(0, 0, 0.12), stf=Gaussian(0.3, 1.3))
    places, time = [(0.2, 0, 0), (-0.15, 0.2, 0)], TimeAxis(0.1, 50)
    case = experiment(model, [source], places, time, spreading="point", tolerance=0.04)
    assert misfit(checked(case), wavenumber_sum(case)) < 0.04
