"""`greens` and `synth` against `dwn`."""

import warnings
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from synthseis.api.greens import greens
from synthseis.errors import AccuracyWarning, InputError
from synthseis.experiment import (
    Attenuation,
    DwnOptions,
    Experiment,
    GreensOptions,
    Model,
    Output,
    Place,
    PointSource,
    TimeAxis,
)
from synthseis.experiment.sources.time_functions import Boxcar, Brune, Dirac, Gaussian, Ricker, Tanh, Triangle, Yoffe
from synthseis.solvers.wavenumber.cylindrical import library
from synthseis.synthesis.sets.from_set import synthesize
from synthseis.synthesis.timing import silent_receivers
from tests.solvers.wavenumber.helpers import (
    CRUST,
    FORCE,
    KINDS,
    LOSSY,
    TENSOR,
    misfits,
    random_experiment,
    receivers_at,
    records,
)

TIME = TimeAxis(0.2, 160)
NODES = GreensOptions(
    source_depths=(0.5, 1.0, *np.arange(2, 5.6, 0.5)),
    receiver_depths=(0.0, 7.0, 7.3, 7.6, 7.9),
    distances=tuple(np.arange(0, 30.1, 0.75)),
)


@pytest.fixture(scope="module")
def grid():
    return greens(Experiment(LOSSY, time=TIME, greens=NODES), threads=1)


def event(depth=3.0, points=((9, 12, 0), (0, 0, 0)), time=TIME, quantity="displacement", **source):
    source = {"tensor": TENSOR, "force": FORCE, "stf": Triangle(2.0)} | source
    return Experiment(LOSSY, [PointSource(Place(depth=depth), **source)], receivers_at(*points), time, Output(quantity))


def error_of(experiment, greens_set):
    return misfits(synthesize(experiment, greens_set, 1)[0], records(experiment)).max()


@pytest.mark.filterwarnings("ignore::synthseis.errors.GravityWarning")
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", [100, *(pytest.param(n, marks=pytest.mark.slow) for n in range(101, 120))])
def test_greens_then_synth_is_dwn(seed, kind):
    experiment = random_experiment(seed, kind)
    heard = ~silent_receivers(experiment)
    got = synthesize(experiment, greens(experiment, threads=1), 1)[0]
    assert misfits(got[heard], records(experiment)[heard]).max() < 1e-3


@pytest.mark.parametrize(
    "stf",
    [Dirac(), Boxcar(1.3), Brune(20.0), Gaussian(0.8), Tanh(0.5, 4.0), Ricker(0.5, 1.0), Yoffe(2.0, 0.2)],
    ids=lambda stf: type(stf).__name__,
)
@pytest.mark.parametrize("quantity", ["displacement", "acceleration"])
def test_any_time_function(grid, stf, quantity):
    assert error_of(event(stf=stf, delay=0.77, quantity=quantity), grid) < 2e-4


@pytest.mark.parametrize(
    "time",
    [
        TimeAxis(0.2, 61, start=3.03),
        TimeAxis(0.2, 200, start=-30.0),
        TimeAxis(0.2, 90, start=-1.0, reduction_velocity=6.0),
        TimeAxis(0.07, 400, fmax=2.5),
        TimeAxis(0.5, 50),
        TimeAxis(0.2, 120, fmax=2.3),
    ],
)
def test_any_time_axis_within_the_set(grid, time):
    assert error_of(event(time=time), grid) < 5e-4


def test_several_sources(grid):
    second = PointSource(Place(9, 0, 5.0), tensor=TENSOR[::-1], stf=Gaussian(0.5), delay=4.1)
    experiment = event()
    assert error_of(replace(experiment, sources=[*experiment.sources, second]), grid) < 1e-4


def test_a_node_at_the_source_is_left_empty():
    experiment = event(points=[(0, 0, 0), (2, 0, 3.0)], time=TimeAxis(0.2, 40), quantity="stress")
    greens_set = greens(experiment, threads=1)
    assert greens_set.layout.is_singular.sum() == 1
    assert not greens_set.record(0, 0, 1).any()
    assert error_of(experiment, greens_set) < 1e-4


@pytest.mark.parametrize("attenuation", [Attenuation("nondispersive"), Attenuation("power-law", 1.0, 0.3)])
def test_other_q_laws(attenuation):
    model = Model(LOSSY.thickness, LOSSY.vp, LOSSY.vs, LOSSY.rho, LOSSY.qp, LOSSY.qs, attenuation=attenuation)
    experiment = replace(event(time=TimeAxis(0.2, 60)), model=model)
    assert error_of(experiment, greens(experiment, threads=1)) < 1e-3


def test_a_tight_tolerance_survives_storage():
    experiment = replace(event(time=TimeAxis(0.2, 60)), dwn=DwnOptions(tolerance=1e-7))
    assert error_of(experiment, greens(experiment, threads=1)) < 1e-7


def test_batches_of_distances(monkeypatch):
    experiment = event(points=[(0, 0, 3.5), (2, 0, 3.0), (5, 5, 0)], time=TimeAxis(0.2, 40))
    monkeypatch.setattr(library, "_BATCH_BYTES", 1)
    assert error_of(experiment, greens(experiment, threads=2)) < 1e-4


def test_between_nodes(grid):
    experiment = event(3.3, [(9.1, 12, 0), (20.2, 3, 7.4), (2.6, 0, 0)], stf=Gaussian(0.8, 4.0), quantity="velocity")
    assert error_of(experiment, grid) < 1e-3


def test_aligned_arrivals_allow_a_coarse_grid():
    """The pulse is shorter than its delay from one node to the next."""
    model = Model([0], [6.0], [3.5], [2.7], top="halfspace")
    source = PointSource(Place(depth=1.0), tensor=(1e15, 1e15, 1e15, 0, 0, 0), stf=Gaussian(0.2, 1.0))
    nodes = GreensOptions(distances=tuple(range(20, 61, 4)))
    experiment = Experiment(model, [source], receivers_at((41.7, 0, 0)), TimeAxis(0.08, 160), greens=nodes)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", AccuracyWarning)
        assert error_of(experiment, greens(experiment, threads=1)) < 5e-3


@given(st.floats(1.6, 5.4), st.floats(0.1, 29.9), st.floats(0.12, 1.0))
@settings(max_examples=40)
def test_interpolation_is_right_or_says_so(grid, depth, distance, sigma):
    experiment = event(depth, [(distance, 0, 0)], stf=Gaussian(sigma, 5 * sigma), quantity="velocity")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            got, estimates = synthesize(experiment, grid, 1)
        except InputError as refusal:
            assert "too coarse" in str(refusal)
            assert sigma < 0.45 or depth < 2  # between the interface and the first node below it
            return
    assert misfits(got, records(experiment))[0] < max(1e-3, estimates[0])
    assert bool(caught) == (estimates[0] > 1e-3)


@pytest.mark.parametrize(
    ("experiment", "message"),
    [
        (event(points=[(31, 0, 0)]), r"receiver 'R0': 31 km lies outside the set, whose greens.distances are 0 to 30"),
        (event(depth=5.8), "outside.*greens.source_depths"),
        (event(points=[(3, 0, 0.5)]), "too coarse at 0.5 km.*receiver_depths"),
        (event(1.75, [(2.6, 0, 0)], stf=Dirac(), quantity="velocity"), "too coarse for this band: greens."),
        (event(time=TimeAxis(0.2, 400)), "window ends at 79.8 s"),
        (event(time=TimeAxis(0.05, 100)), "set reaches 2.5 Hz"),
        (event(quantity="strain"), "holds displacement, not strain"),
        (event(line=True), "point sources"),
        (replace(event(), model=CRUST), "another model: qp of layer 1 is 60 against inf"),
    ],
)
def test_what_the_set_cannot_serve_is_refused(grid, experiment, message):
    with pytest.raises(InputError, match=message):
        synthesize(experiment, grid, 1)


def test_a_tolerance_tighter_than_the_set_is_reported(grid):
    with pytest.warns(AccuracyWarning, match="made to a tolerance of 0.001"):
        synthesize(replace(event(), dwn=DwnOptions(tolerance=2e-4)), grid, 1)


def test_a_source_that_looks_beyond_the_records_is_reported(grid):
    with pytest.warns(AccuracyWarning, match="records end too soon"):
        synthesize(event(stf=Dirac(), delay=-38.0, quantity="velocity"), grid, 1)


MUD = Model([0.01, 0], [1.5, 6], [0.05, 3], [1.5, 2.7], [500, 500], [100, 500])


def hammer(npts):
    """A few faint seconds, and then a slow wave that is a thousand times larger."""
    return Experiment(MUD, [PointSource(Place(), force=FORCE)], receivers_at((0.3, 0, 0)), TimeAxis(0.05, npts))


def test_a_large_wave_just_after_the_window_hides_no_error():
    assert error_of(hammer(40), greens(hammer(40), threads=1)) < 1e-3


def test_a_faint_part_of_a_long_record_is_right_or_reported():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", AccuracyWarning)
        got, estimates = synthesize(hammer(20), greens(hammer(200), threads=1), 1)
    assert misfits(got, records(hammer(20)))[0] < estimates[0]
