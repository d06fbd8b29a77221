"""Sections, absorbing edges, stability and threads."""

import warnings
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from synthseis.api.fd2d import plan_fd2d
from synthseis.experiment import BuiltSection, GriddedSection, Model, Place, PointSource, TimeAxis
from synthseis.experiment.earth.section_parts import Interface, Layer
from synthseis.experiment.sources.time_functions import Ricker
from tests.solvers.fd2d.cases import (
    CRUST,
    LAYERS,
    PULSE,
    QUALITY,
    ROCK,
    experiment,
    misfit,
    quake,
    receivers,
    simulate,
    wavenumber_sum,
)

SOIL = Model([0.3, 0], [1.8, 5.5], [0.6, 3.2], [1.8, 2.7])
HARD, SOFT = {"vp": 4.2, "vs": 2.4, "rho": 2.5}, {"vp": 2.8, "vs": 1.5, "rho": 2.1}


def fault_zone(top):
    north = np.linspace(-1, 1, 41)
    vs = np.where(abs(north) < 0.3, 1.0, 3.2) * np.ones((2, 1))
    return GriddedSection(north, [0.0, 1.0], 1.2 + 1.35 * vs, vs, 1.6 + 0.3 * vs, top=top)


def rough_section(seed, contrast):
    random = np.random.default_rng(seed)
    vs, rho, ratio = (contrast ** random.uniform(-1, 0, (11, 21)) for _ in range(3))
    return GriddedSection(np.linspace(-2, 2, 21), np.linspace(0, 2, 11), 3 * vs * (1.2 + ratio), 3 * vs, 3 * rho)


def test_flat_layers_as_a_section():
    columns = zip([0.63, 1.73, None], *LAYERS[1:], *QUALITY, strict=True)
    layers = [Layer(**dict(zip(("bottom", "vp", "vs", "rho", "qp", "qs"), row, strict=True))) for row in columns]
    case = experiment(spacing=0.09)
    assert misfit(simulate(replace(case, model=BuiltSection((-2, 3), (0, 3), layers))), wavenumber_sum(case)) < 0.015


@pytest.mark.parametrize("degrees", [20.0, 45.0])
def test_a_dipping_interface_acts_as_a_flat_one_turned(degrees):
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    turn = np.array([[cos, 0, -sin], [0, 1, 0], [sin, 0, cos]])
    force, source, places = np.array([1e9, 1e9, 2e9]), np.array([0, 0, -0.8]), np.array([[2, 0, -1], [1.5, 0, 1]])
    model = Model([1, 0], *([SOFT[name], HARD[name]] for name in HARD), top="halfspace")
    below = np.array([0, 0, 1.0])
    flat = experiment(model, [PointSource(Place(*source + below), force=force, stf=PULSE)], list(places + below))
    flat = replace(flat, time=TimeAxis(0.05, 75))
    bottom = Interface(north=(-6.0, 6.0), depth=(-6 * sin / cos, 6 * sin / cos))
    section = BuiltSection((-6, 6), (-6.5, 6.5), [Layer(bottom=bottom, **SOFT), Layer(**HARD)], top="halfspace")
    turned = [PointSource(Place(*turn @ source), force=turn @ force, stf=PULSE)]
    traces = simulate(experiment(section, turned, list(places @ turn.T), flat.time, spacing=0.1))
    to_zne = np.array([[0, 0, -1], [1, 0, 0], [0, 1, 0]])
    assert misfit(to_zne @ turn.T @ to_zne.T @ traces, wavenumber_sum(flat)) < 0.015


@settings(max_examples=8, deadline=None)
@given(st.integers(0, 1000), st.floats(0, 2), st.floats(0, 2), st.integers(0, 2), st.integers(0, 2))
def test_reciprocity_in_a_rough_medium(seed, first_depth, second_depth, first_axis, second_axis):
    def response(source, receiver, push, record):
        force = PointSource(Place(*source), force=np.eye(3)[push], stf=PULSE)
        traces = simulate(experiment(rough_section(seed, 2), [force], [receiver], TimeAxis(0.1, 50), spacing=0.2))[0]
        return [traces[1], traces[2], -traces[0]][record], np.linalg.norm(traces)

    first, second = (-0.83, 0, first_depth), (0.91, 0, second_depth)
    (there, size), (back, _) = (
        response(first, second, first_axis, second_axis),
        response(second, first, second_axis, first_axis),
    )
    assert np.linalg.norm(there - back) < 1e-3 * size


@pytest.mark.parametrize(
    "model", [ROCK, Model(0, 3.4641016, 2.0, 2.5, top="halfspace"), CRUST, fault_zone("free")], ids=range(4)
)
@pytest.mark.filterwarnings("ignore:the window ends")
@pytest.mark.parametrize("quantity", ["displacement", "velocity"])
def test_edges_reflect_under_half_a_per_cent(model, quantity):
    """Far receivers push the edges out of the window."""
    places, time = [(0.9, 0, 0), (-0.9, 0, 1.0)], TimeAxis(0.1, 45)
    near = experiment(model, [quake(0.3)], places, time, quantity, spacing=0.125)
    far = receivers(*places, (-12, 0, 12), (12, 0, 0 if model.top == "free" else -12))
    if isinstance(model, GriddedSection):
        north = np.linspace(-12, 12, 481)
        wide = model.sample(north, np.zeros((2, 1)))
        model = GriddedSection(north, [0.0, 12.0], wide.vp, wide.vs, wide.rho)
    assert misfit(simulate(near), simulate(replace(near, model=model, receivers=far))[:2]) < 0.005


def late_share(model, steps, spacing):
    """The largest motion in the last tenth of a run of at least `steps`, over the largest in the first."""
    case = experiment(model, [quake(0.3, stf=Ricker(1.0, 1.2))], [(0.7, 0, 0), (0, 0, 0.9)], spacing=spacing)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "the grid is too coarse")
        time = TimeAxis(0.1, round(steps * plan_fd2d(case).time_step / 0.1) + 10)
        case = replace(case, time=time)
        assert plan_fd2d(case).steps >= steps
    traces = abs(simulate(case))
    return traces[..., -time.npts // 10 :].max() / traces[..., : time.npts // 10].max()


GUIDES = {"soil": SOIL, "crust": CRUST, "fault": fault_zone("free"), "buried": fault_zone("halfspace"), "rock": ROCK}
GUIDES["mud"] = Model(0, 4.0, 0.5, 1.8)


@pytest.mark.parametrize("name", ["soil", "fault"])
def test_waveguides_do_not_grow_in_the_borders(name):
    assert late_share(GUIDES[name], 8000, 0.1) < 0.05


@pytest.mark.parametrize("seed", range(3))
def test_the_step_is_stable_at_any_contrast(seed):
    assert late_share(rough_section(seed, 30), 2000, 0.1) < 30


@pytest.mark.slow
@pytest.mark.parametrize("name", GUIDES)
def test_a_hundred_thousand_steps(name):
    assert late_share(GUIDES[name], 100_000, 0.05) < 1e-3


@pytest.mark.parametrize("threads", [2, 3])
def test_threads_change_nothing(threads, monkeypatch):
    monkeypatch.setattr("synthseis.solvers.fd2d.scheme.stepping._UPDATES_IN_CALL", 1)
    case = experiment(fault_zone("free"), [quake(0.3)], [(0.9, 0, 0), (-0.9, 0, 1)], TimeAxis(0.05, 40), spacing=0.1)
    case = replace(case, model=GriddedSection(case.model.north, [0.0, 14.0], **case.model.values))
    case = replace(case, receivers=receivers((0.9, 0, 0), (-0.9, 0, 5), (0, 0, 14)))
    assert np.array_equal(simulate(case, threads), simulate(case))
