"""Exact 2.5-D against the wavenumber sum for point sources."""

from dataclasses import replace

import pytest

from synthseis.api.fd2d import plan_fd2d
from synthseis.experiment import Place, TimeAxis
from synthseis.experiment.sources.point import explosion
from synthseis.experiment.sources.time_functions import Gaussian
from tests.solvers.fd2d.cases import ROCK, experiment, misfit_to_dwn, quake

SLOW_PULSE = Gaussian(0.45, 1.6)
SHORT = TimeAxis(0.1, 48)


def test_layers_with_q_on_and_off_the_plane():
    places = [(3.5, 0, 0), (-3, 2, 0), (3, -1, 1.0)]
    case = experiment(sources=[quake(2.2, stf=SLOW_PULSE)], places=places, time=SHORT, spacing=0.2, spreading="point")
    assert misfit_to_dwn(case) < 0.03


@pytest.mark.parametrize("quantity", ["displacement", "strain"])
def test_forces_and_moments_at_several_easts(quantity):
    push = replace(quake(stf=SLOW_PULSE, tensor=(0,) * 6, force=(1e9, -2e9, 1e9)), place=Place(0.5, 1.2, 0.0))
    sources, places = [quake(stf=SLOW_PULSE), push], [(3.5, 0, 0), (-2.5, -1.5, 1.3)]
    assert misfit_to_dwn(experiment(ROCK, sources, places, SHORT, quantity, spacing=0.25, spreading="point")) < 0.01


def test_symmetry_halves_the_runs():
    general, even = (
        plan_fd2d(experiment(ROCK, [source], spreading="point")).runs
        for source in (quake(), quake(tensor=explosion(1)))
    )
    assert general == 2 * even


@pytest.mark.slow
@pytest.mark.parametrize("quantity", ["velocity", "displacement", "stress"])
def test_the_default_spacing_and_a_receiver_due_east_of_the_source(quantity):
    places = [(3, 0, 0), (5, 2, 0), (-2, -1, 1), (0.11, 3, 2.13)]
    case = experiment(sources=[quake(2.13)], places=places, quantity=quantity, spreading="point")
    assert misfit_to_dwn(case) < 0.02
