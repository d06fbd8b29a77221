"""What `synth` saves by interpolation and by single precision meets a closed form, or its estimate says that not."""

import warnings
from dataclasses import replace

import numpy as np
import pytest

from synthseis.api.greens import greens
from synthseis.errors import AccuracyWarning
from synthseis.experiment import DwnOptions, Experiment, GreensOptions, Model, Output, Place, PointSource, TimeAxis
from synthseis.experiment.sources.time_functions import Dirac, Gaussian, Triangle
from synthseis.synthesis.sets import many_from_set, single_paths
from synthseis.synthesis.sets.from_set import synthesize
from synthseis.synthesis.timing import silent_receivers
from tests.experiment.sources.faults.plain import PULSE, stokes_records
from tests.solvers.wavenumber.helpers import FULL_SPACE, TENSOR, misfits, receivers_at, records

TIME = TimeAxis(0.25, 40)
NODES = GreensOptions(
    distances=tuple(np.arange(6, 12.1, 0.4)),
    source_depths=tuple(np.arange(4, 6.2, 0.3)),
    receiver_depths=tuple(np.arange(0, 1.6, 0.3)),
)


@pytest.fixture(scope="module")
def grid():
    return greens(Experiment(FULL_SPACE, time=TIME, greens=NODES), threads=1)


def cluster(count, depth, tensor=TENSOR):
    return [PointSource(Place(0, 1e-3 * index, depth), tensor=tensor, stf=PULSE) for index in range(count)]


@pytest.mark.parametrize("axis", [0, *(pytest.param(axis, marks=pytest.mark.slow) for axis in (1, 2))])
@pytest.mark.parametrize(("module", "count"), [(single_paths, 1), (many_from_set, 101)], ids=["few", "many"])
def test_too_few_nodes_in_the_polynomial_are_noticed(grid, monkeypatch, module, count, axis):
    experiment = Experiment(FULL_SPACE, cluster(count, 5.05), receivers_at((9, 0, 0.75)), TIME, Output("velocity"))
    expected = stokes_records(experiment)
    assert misfits(synthesize(experiment, grid, 1)[0], expected)[0] < 1e-4
    sizes = list(module._STENCILS)
    sizes[axis] = 2
    monkeypatch.setattr(module, "_STENCILS", sizes)
    monkeypatch.setattr("synthseis.synthesis.sets.from_set.WORST_INTERPOLATION", 1.0)
    with pytest.warns(AccuracyWarning, match=single_paths.CAUSES[axis]):
        got, estimates = synthesize(experiment, grid, 1)
    assert 1e-3 < misfits(got, expected)[0] < estimates[0]


@pytest.mark.parametrize("count", [1, 101])
def test_depths_that_lie_evenly_round_the_receiver_hide_no_error(count):
    """The pressure is then even in depth, and the last term of the polynomial is zero."""
    water, nodes = (
        Model(0, 1.5, 0, 1.0, top="halfspace"),
        GreensOptions(source_depths=tuple(np.arange(3.625, 6.4, 0.55))),
    )
    sources = cluster(count, 5.05, (1e15, 1e15, 1e15, 0, 0, 0))
    experiment = Experiment(water, sources, receivers_at((1.5, 0, 5)), TIME, Output("pressure"), greens=nodes)
    with pytest.warns(AccuracyWarning, match="source_depths are too far apart"):
        got, estimates = synthesize(experiment, greens(experiment, threads=1), 1)
    assert 1e-3 < misfits(got, records(experiment))[0] < estimates[0]


def test_single_precision_is_noticed_where_it_shows(monkeypatch):
    """Long after the waves, a weak second source must be read off samples that hold the static offset."""
    strong = PointSource(Place(depth=2), tensor=TENSOR, stf=PULSE)
    weak = replace(strong, tensor=tuple(1e-5 * np.array(TENSOR)), delay=8.0)
    window = TimeAxis(0.1, 50, start=8.0)
    experiment = Experiment(FULL_SPACE, [strong, weak], receivers_at((0.3, 0, 1.9)), window, Output("velocity"))
    double = replace(experiment, dwn=DwnOptions(tolerance=1e-7))
    expected = stokes_records(replace(experiment, sources=[replace(weak, delay=0.0)]))
    assert misfits(synthesize(experiment, greens(double, threads=1), 1)[0], expected)[0] < 1e-4
    monkeypatch.setattr("synthseis.synthesis.sets.greens_set._SINGLE_PRECISION_DOWN_TO", 0.0)
    with pytest.warns(AccuracyWarning, match="rounding of its samples"):
        got, estimates = synthesize(experiment, greens(double, threads=1), 1)
    assert 1e-3 < misfits(got, expected)[0] < 1.5 * estimates[0]


def extreme_set(rng, kind):
    """A model, its shortest wavelength (km), the first distance and depth of the nodes, and the number of samples."""
    if kind == "soil":
        speed, thickness = rng.uniform(0.2, 0.6), rng.uniform(0.05, 0.3)
        return Model([thickness, 0], [1.6, 4], [speed, 2.2], [1.8, 2.5], [80, 300], [40, 150]), speed, 2, thickness, 40
    if kind == "ocean":
        return Model([1, 0], [1.5, 5], [0, 2.8], [1, 2.6]), 0.75, rng.uniform(4, 10), 1, 40
    crust = Model([2, 0], [4, 6], [2.2, 3.4], [2.3, 2.7], *([[10, 12], [5, 6]] if kind == "low Q" else []))
    if kind == "near field":
        return crust, 0.25, 0, rng.choice([0, 0.05, 0.3]), 40
    return (crust, 1.1, 8, 2, 10) if kind == "short window" else (crust, 1.1, rng.uniform(10, 30), 2, 70)


@pytest.mark.slow
@pytest.mark.parametrize("count", [1, 20])
@pytest.mark.parametrize("kind", ["soil", "ocean", "near field", "short window", "low Q", "far"])
@pytest.mark.parametrize("seed", range(3))
def test_between_the_nodes_of_extreme_sets_no_miss_is_silent(monkeypatch, seed, kind, count):
    monkeypatch.setattr("synthseis.synthesis.sets.from_set.WORST_INTERPOLATION", np.inf)
    rng = np.random.default_rng(seed)
    model, wavelength, distance, depth, npts = extreme_set(rng, kind)
    step = wavelength * 10 ** rng.uniform(-0.9, -0.2)
    distances, depths = distance + step * np.arange(14), depth + 0.6 * step * np.arange(rng.integers(4, 9))
    nodes = GreensOptions(distances=tuple(distances), source_depths=tuple(depths))
    stf = [Dirac(), Gaussian(0.3, 1.0), Triangle(2.0)][seed]
    places = [Place(0, 1e-3 * index, rng.uniform(*depths[[0, -1]])) for index in range(count)]
    sources = [PointSource(place, tensor=tuple(1e15 * rng.normal(size=6)), stf=stf) for place in places]
    line = receivers_at(*((north, 0, 0) for north in rng.uniform(*distances[[1, -2]], 6)))
    experiment = Experiment(model, sources, line, TimeAxis(0.25, npts), Output("velocity"), greens=nodes)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", AccuracyWarning)
        got, estimates = synthesize(experiment, greens(experiment, threads=1), 1)
    errors = misfits(got, records(experiment)) * ~silent_receivers(experiment)
    assert (np.minimum(errors, 0.05) < np.maximum(1.5 * estimates, 1e-3)).all()  # from 5 % on it would be refused
