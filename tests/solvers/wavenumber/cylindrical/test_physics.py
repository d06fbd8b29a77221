"""Laws that every layered medium obeys."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from synthseis.errors import AccuracyWarning, InputError
from synthseis.experiment import DwnOptions, Experiment, Model, Output, Place, PointSource, Receiver, TimeAxis
from synthseis.experiment.sources.time_functions import Gaussian
from synthseis.solvers.wavenumber.harmonic.fields import harmonic_fields
from tests.solvers.wavenumber.helpers import (
    AS_MATRIX,
    CRUST,
    FORCE,
    ICE,
    KINDS,
    LOSSY,
    OCEAN,
    TENSOR,
    fields,
    misfits,
    random_model,
    receivers_at,
    records,
)

PULSE = Gaussian(0.25, 1.5)


@given(st.integers(0, 10**6), st.sampled_from([kind for kind in KINDS if kind != "far"]))
@settings(max_examples=20)
def test_reciprocity(seed, kind):
    """Motion at A along f from a tensor M at B is M : strain at B from the force f at A."""
    rng = np.random.default_rng(seed)
    model = random_model(rng, kind)
    a, b = (Place(*rng.uniform(-6, 6, 2), rng.choice([rng.uniform(0, 9), *model.tops[1:3]])) for _ in "ab")
    force, tensor = rng.normal(size=3), rng.normal(size=6)
    if model.is_fluid[model.layer_at(b.depth)]:
        tensor = np.array([1.0, 1, 1, 0, 0, 0])
    time = TimeAxis(0.12, 100)
    motion = records(Experiment(model, [PointSource(b, tensor=tensor, stf=PULSE)], [Receiver("A", a)], time))
    pushed = Experiment(model, [PointSource(a, force=force, stf=PULSE)], [Receiver("B", b)], time, Output("strain"))
    work = np.einsum("ij,ijt->t", tensor[AS_MATRIX], records(pushed)[0, AS_MATRIX])
    assert misfits(work[None], (force @ motion))[0] < 1e-3


@pytest.mark.parametrize(("model", "frequency"), [(LOSSY, 0.0), (LOSSY, 0.8), (CRUST, 0.8), (ICE, 0.8), (OCEAN, 0.0)])
def test_tractions_vanish_at_the_surface_and_cross_interfaces(model, frequency):
    for depth in (model.tops[-1], model.tops[-1] + 0.001, *([0.0] if frequency else [])):
        source = PointSource(Place(depth=depth), tensor=TENSOR, force=FORCE)
        levels = [0.0, *(top - gap for top in model.tops[1:] for gap in (1e-9, 0))]
        got = fields(model, source, [(1.2, -0.7, level) for level in levels], frequency)
        traction, motion = got["stress"][:, [2, 4, 5]], got["displacement"]
        size = np.abs(got["stress"]).max()
        assert np.abs(traction[0]).max() < 1e-7 * size
        assert np.abs(traction[1::2] - traction[2::2]).max() < 1e-6 * size
        welded = ~model.is_fluid[:-1] & ~model.is_fluid[1:]
        jump = np.abs(motion[1::2] - motion[2::2]) / np.abs(motion).max()
        assert max(jump[:, 2].max(), jump[welded].max()) < 1e-6


def test_tractions_in_time():
    source = PointSource(Place(depth=1.499), tensor=TENSOR, stf=PULSE)
    receivers = receivers_at((2, 1, 0), (2, 1, 1.5 - 1e-9), (2, 1, 1.5))
    stress = records(Experiment(LOSSY, [source], receivers, TimeAxis(0.1, 80), Output("stress")))
    assert np.abs(stress[0, [2, 4, 5]]).max() < 1e-9 * np.abs(stress[0]).max()
    assert misfits(stress[1:2, [2, 4, 5]], stress[2:, [2, 4, 5]]) < 1e-4
    assert misfits(stress[1:2, :2], stress[2:, :2]) > 0.1


@pytest.mark.parametrize("quantity", ["displacement", "stress", "rotation"])
def test_late_motion_is_the_static_field(quantity):
    source = PointSource(Place(depth=3.0), tensor=TENSOR, stf=Gaussian(1.5, 8))
    points = [(0, 0, 0), (3, -2, 0), (1, 1, 3.0), (-4, 0, 7)]
    late = records(Experiment(CRUST, [source], receivers_at(*points), TimeAxis(0.75, 500), Output(quantity)))[..., -1]
    assert misfits(late, fields(CRUST, source, points, 0.0, "rotation")[quantity].real).max() < 1e-3


def test_static_fields_ignore_q_and_the_ocean():
    source = PointSource(Place(depth=4.0), tensor=TENSOR)
    points = np.array([(3, 1, 2.0), (1, -2, 5.0)])
    dry = Model(OCEAN.thickness[1:], OCEAN.vp[1:], OCEAN.vs[1:], OCEAN.rho[1:], [50, 50], [20, 20])
    expected = fields(dry, replace(source, place=Place(depth=2.0)), points - (0, 0, 2), 0.0)
    for name, values in fields(OCEAN, source, points, 0.0).items():
        assert misfits(values, expected[name]).max() < 1e-9


def test_a_backward_wave_is_the_limit_of_small_loss():
    """Soft soil on rock has a Rayleigh branch of negative group velocity just below its third shear resonance."""
    columns = [0.05, 0], [0.4, 5.5], [0.2, 3.2], [1.7, 2.7]
    source, points = PointSource(Place(), force=FORCE), [(0.4, 0.1, 0), (1.5, 0, 0.02)]
    for frequency in np.linspace(1.9, 3.0, 12):
        elastic, lossy = (fields(Model(*columns, *q), source, points, frequency) for q in ((), [[1e7, 1e7]] * 2))
        assert misfits(elastic["displacement"], lossy["displacement"]).max() < 1e-3


def test_harmonic_field_is_the_transform_of_the_seismogram():
    source, points = PointSource(Place(depth=1.4), tensor=TENSOR, stf=PULSE), [(4, 2, 0), (2, 0, 1.4)]
    experiment = Experiment(LOSSY, [source], receivers_at(*points), TimeAxis(0.1, 700), Output("velocity"))
    omega = np.array([2 * np.pi * 0.5])
    transform = records(experiment) @ np.exp(-0.1j * omega * np.arange(700)) * 0.1 / PULSE.spectrum(omega)
    assert misfits(transform, fields(LOSSY, source, points, 0.5)["displacement"]).max() < 1e-3


def test_a_line_source_is_a_row_of_point_sources():
    line = PointSource(Place(depth=2.5), tensor=TENSOR, force=FORCE, stf=PULSE, line=True)
    per_point = {"tensor": 250 * np.array(TENSOR), "force": 250 * np.array(FORCE)}
    row = [PointSource(Place(0, east, 2.5), stf=PULSE, **per_point) for east in np.arange(-40, 40.1, 0.25)]
    receivers, time = receivers_at((3, 0, 0), (-2, 0, 5), (0, 0, 0)), TimeAxis(0.1, 60)
    got, expected = (
        records(Experiment(LOSSY, sources, receivers, time, Output("strain"))) for sources in ([line], row)
    )
    assert misfits(got, expected).max() < 1e-4


@pytest.mark.parametrize(
    ("model", "source", "message"),
    [
        (ICE, PointSource(Place(depth=0.1), force=FORCE), "in or above a fluid"),
        (CRUST, PointSource(Place(depth=0.1), force=FORCE, line=True), "line force"),
        (CRUST, PointSource(Place(1, 2, 3), force=FORCE), "exactly at source 1"),
    ],
)
def test_static_problems_without_a_solution_are_refused(model, source, message):
    with pytest.raises(InputError, match=message):
        fields(model, source, [(1, 2, 3)], 0.0)


def test_a_field_lost_in_rounding_is_reported():
    model = Model([0], [6.0], [3.5], [2.7], [5], [5], top="halfspace")
    experiment = Experiment(model, [PointSource(Place(), force=FORCE)], receivers_at((300, 0, 1)), dwn=DwnOptions())
    with pytest.warns(AccuracyWarning, match="'R0'"):
        harmonic_fields(experiment, 3.0, ["displacement"], 1)


def test_flattening_keeps_chords_straight_in_a_uniform_sphere():
    """The direct P wave of a deep explosion is Stokes's, at the length of the chord."""
    model = Model([1500, 0], [8, 8], [4.5, 4.5], [3.3, 3.3], top="halfspace", flatten=True)
    source = PointSource(Place(depth=600.0), tensor=(1e18, 1e18, 1e18, 0, 0, 0), stf=Gaussian(6.0, 30.0))
    experiment = Experiment(model, [source], receivers_at((2000, 0, 400)), TimeAxis(2.5, 130), Output("pressure"))
    inner, outer = 6371 - 600, 6371 - 400
    chord = 1e3 * np.sqrt(inner**2 + outer**2 - 2 * inner * outer * np.cos(2000 / 6371))
    lag = (2.5 * np.arange(130) - 30 - chord / 8e3) / 6
    acceleration = -1e18 * lag * np.exp(-(lag**2) / 2) / (36 * np.sqrt(2 * np.pi))
    expected = (1 - 4 / 3 * (4.5 / 8) ** 2) * acceleration / (4 * np.pi * 8e3**2 * chord)
    assert misfits(records(experiment), expected[None, None]) < 0.02
