"""`fd2d` against closed forms and the wavenumber sum, in absolute amplitude."""

import logging
from dataclasses import replace

import numpy as np
import pytest

from synthseis.exact.garvin import garvin
from synthseis.experiment import Attenuation, Model, Output, Place, PointSource, Receiver, TimeAxis
from synthseis.experiment.sources import time_functions as shapes
from synthseis.experiment.sources.point import explosion
from tests.solvers.fd2d.cases import (
    LAYERS,
    PULSE,
    QUALITY,
    ROCK,
    experiment,
    misfit,
    misfit_to_dwn,
    quake,
    simulate,
    wavenumber_sum,
)


def garvin_misfit(spacing, derivatives):
    def rate(time):
        x = (time - PULSE.peak_time) / PULSE.sigma
        return (-x / PULSE.sigma) ** derivatives * np.exp(-(x**2) / 2) / (PULSE.sigma * np.sqrt(2 * np.pi))

    source, norths = quake(tensor=explosion(1e12)), (1.0, 7.93, -5.0)
    quantity = ("displacement", "velocity")[derivatives]
    case = experiment(ROCK, [source], [(north, 0, 0) for north in norths], quantity=quantity, spacing=spacing)
    exact = np.array([garvin(ROCK, source, north, 0.05 * np.arange(140), rate) for north in norths])
    return misfit(simulate(case), exact[:, [2, 0, 1]] * [[-1], [1], [1]])


@pytest.mark.parametrize("derivatives", [0, 1])
def test_garvins_half_space(derivatives):
    assert garvin_misfit(0.1, derivatives) < 1e-3


def test_the_error_falls_faster_than_second_order_despite_the_surface():
    assert garvin_misfit(0.2, 1) > 6 * garvin_misfit(0.1, 1)


def test_layers_with_q_at_the_default_spacing():
    places = [(3, 0, 0), (8, 0, 0), (-2, 0, 1), (4, 0, 0.63), (5, 0, 0.6), (3, 0, 1.73), (6, 0, 3), (2, 0, 0.04)]
    assert misfit_to_dwn(experiment(places=places, time=TimeAxis(0.05, 240))) < 0.02


@pytest.mark.parametrize("depth", [0.0, 0.03, 0.63, 1.7, 1.73, 2.2])
@pytest.mark.parametrize("kind", [{}, {"tensor": (0,) * 6, "force": (1e9, 2e9, -1.5e9)}], ids=["moment", "force"])
def test_sources_at_the_surface_and_at_interfaces(depth, kind):
    assert misfit_to_dwn(experiment(sources=[quake(depth, **kind)], spacing=0.08)) < 0.015


@pytest.mark.parametrize("quantity", ["displacement", "acceleration", "strain", "stress", "rotation", "pressure"])
def test_quantities(quantity):
    assert misfit_to_dwn(experiment(quantity=quantity, spacing=0.07)) < 0.015


def test_the_surface_is_free_of_traction():
    stress = simulate(experiment(places=[(2, 0, 0)], quantity="stress", spacing=0.15))[0]
    assert abs(stress[[2, 4, 5]]).max() < 1e-9 * abs(stress).max()


@pytest.mark.parametrize(
    "law",
    [
        Attenuation("futterman", 10.0),
        Attenuation("kjartansson", 0.1),
        Attenuation("power-law", 2.0, 0.3),
        Attenuation("power-law", 1.0, -0.3),
    ],
    ids=str,
)
def test_q_follows_the_law_and_its_reference_frequency(law):
    case = experiment(Model(0, 3.6, 2.0, 2.5, 25, 12, attenuation=law), spacing=0.12)
    expected = wavenumber_sum(case)
    assert misfit(simulate(case), expected) < 0.01
    assert misfit(wavenumber_sum(replace(case, model=Model(0, 3.6, 2.0, 2.5, 25, 12))), expected) > 0.02


def test_some_layers_may_be_elastic():
    model = Model(*LAYERS, [40, np.inf, np.inf], [15, np.inf, np.inf])
    assert misfit_to_dwn(experiment(model, spacing=0.09)) < 0.015


def test_no_free_surface():
    model = Model(*LAYERS, *QUALITY, top="halfspace")
    assert misfit_to_dwn(experiment(model, places=[(2, 0, -1), (-2, 0, 0)], spacing=0.1)) < 0.01


@pytest.mark.parametrize(
    "stf",
    [
        shapes.Dirac(),
        shapes.Boxcar(1.5),
        shapes.Triangle(1.0),
        shapes.Trapezoid(1.5, 0.4),
        shapes.Brune(0.2),
        shapes.Tanh(0.3, 1.0),
        shapes.Yoffe(1.0, 0.2),
        shapes.Ricker(0.6, 0.0),
        shapes.Sampled((0.0, 0.3, 1.0), (0.0, 1.0, 0.0)),
    ],
    ids=lambda stf: type(stf).__name__,
)
def test_time_functions_are_band_limited_as_in_dwn(stf):
    case = experiment(ROCK, [quake(stf=stf)], time=TimeAxis(0.1, 60, fmax=1.5), spacing=0.12)
    assert misfit_to_dwn(case) < 0.01


def test_the_band_may_reach_nyquist():
    assert misfit_to_dwn(experiment(ROCK, [quake(stf=shapes.Dirac())], time=TimeAxis(0.4, 20))) < 0.02


def test_sources_add_with_their_own_delays_in_reduced_time():
    push = PointSource(Place(-0.7, 5.0, 0.4), force=(0, 1e9, 1e9), stf=shapes.Ricker(0.5, 1.0), delay=1.234, line=True)
    time = TimeAxis(0.037, 170, start=-0.61, reduction_velocity=3.0)
    case = experiment(ROCK, [quake(), push, quake(2.0, delay=1e4)], time=time, spacing=0.12)
    assert misfit_to_dwn(replace(case, output=Output("displacement", "ZRT"))) < 0.003


def test_mechanisms_and_components_refer_to_true_north():
    case = experiment(ROCK, [replace(quake(), place=Place(0, 0, 1, meridian=20.0))], spacing=0.15)
    case = replace(case, receivers=[Receiver("A", Place(2, 0, 0, meridian=-15.0))])
    assert misfit_to_dwn(case) < 0.005


@pytest.mark.filterwarnings("ignore:.*beyond any earthquake")
@pytest.mark.parametrize("moment", [1e-20, 1e28])
def test_any_size_of_source_fits_in_single_precision(moment):
    unit, scaled = (simulate(experiment(ROCK, [quake(tensor=explosion(m))], spacing=0.2)) for m in (1.0, moment))
    assert misfit(scaled / moment, unit) < 1e-4


def test_a_default_spacing_that_misses_is_refined(caplog):
    soil = Model([0.3, 0], [1.8, 4.0], [0.7, 2.3], [1.8, 2.6])
    push = quake(0.0, tensor=(0,) * 6, force=(1e9, 2e9, -1e9))
    with caplog.at_level(logging.INFO, "synthseis"):
        assert misfit_to_dwn(experiment(soil, [push], [(2, 0, 0)], TimeAxis(0.1, 140), tolerance=0.04)) < 0.04
    assert "refining" in caplog.text


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_random_layers_meet_the_tolerance_untuned(seed):
    random = np.random.default_rng(seed)
    vs = np.sort(random.uniform(0.9, 3.5, 4))[random.permutation(3).tolist() + [3]]  # noqa: RUF005
    qs = random.uniform(20, 200, 4)
    model = Model(random.uniform(0.1, 1.2, 4), vs * random.uniform(1.6, 2.2, 4), vs, 1.7 + 0.3 * vs, 2 * qs, qs)
    places = [(random.uniform(2, 9), 0, depth) for depth in (0, 0, *random.uniform(0, 3, 2))]
    source = quake(random.uniform(0, 3), tensor=random.normal(size=6))
    assert misfit_to_dwn(experiment(model, [source], places, TimeAxis(0.05, 300))) < 0.02
