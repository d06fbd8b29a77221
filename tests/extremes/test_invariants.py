"""Laws that need no oracle, on the extreme jobs. Each side is good to the tolerance, or has said that it is not."""

import warnings
from dataclasses import replace

import numpy as np
import pytest

from synthseis.errors import AccuracyWarning
from synthseis.experiment import Model, Output, Place, PointSource, Receiver
from synthseis.solvers.wavenumber.cylindrical.seismograms import SeismogramRun
from tests.extremes.jobs import random_depth, random_job, random_mechanism
from tests.solvers.wavenumber.helpers import AS_MATRIX

pytestmark = pytest.mark.parametrize(
    "seed", [5, 23, 27, *(pytest.param(n, marks=pytest.mark.slow) for n in range(5000, 5040))]
)


def run(experiment, **changes):
    """Records [receiver, component, sample], and the error that each receiver is allowed: any, if it is warned of."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", AccuracyWarning)
        records, estimates = SeismogramRun(replace(experiment, **changes)).compute(1, None)
    return records, np.where(estimates > 1e-3, 1e100, 1e-3 * np.linalg.norm(records, axis=(1, 2)))


def assert_alike(first, second):
    (one, slack), (other, other_slack) = first, second
    assert one.any()
    assert (np.linalg.norm(one - other, axis=(1, 2)) <= slack + other_slack).all()


def with_layers(model, rows, thickness, **options):
    columns = (getattr(model, name)[rows] for name in ("vp", "vs", "rho", "qp", "qs"))
    return Model(thickness, *columns, **{"attenuation": model.attenuation, "top": model.top} | options)


@pytest.fixture
def experiment(seed):
    return random_job(seed, "dwn").experiment


@pytest.fixture
def rng(seed):
    return np.random.default_rng(seed)


def test_a_short_window_is_the_start_of_a_long_one(experiment):
    npts = experiment.time.npts
    long = run(experiment, time=replace(experiment.time, npts=int(2.7 * npts)))[0]
    short = run(experiment)
    assert_alike(short, (long[..., :npts], short[1]))


def test_a_trace_does_not_depend_on_the_other_receivers(experiment, rng):
    first = experiment.receivers[0]
    size = np.hypot(first.place.north, first.place.east) + experiment.model.tops[-1] or 1.0
    others = [
        Receiver(f"X{n}", Place(size * factor, 0, random_depth(rng, experiment.model, size)))
        for n, factor in enumerate((1e-3, 0.3, 4))
    ]
    together = run(experiment, receivers=[first, *others])
    assert_alike(run(experiment, receivers=[first]), [part[:1] for part in together])


def test_two_sources_give_the_sum_of_each_alone(experiment, rng):
    (first,), place, model = experiment.sources, experiment.receivers[0].place, experiment.model
    size = np.hypot(place.north, place.east) + abs(place.depth - first.place.depth)
    depth = random_depth(rng, model, size)
    second = PointSource(
        Place(place.north / 2 + size / 9, place.east / 3, depth),
        stf=first.stf,
        delay=2.5 * experiment.time.dt,
        line=rng.random() < 0.3,
        **random_mechanism(rng, model, depth, size),
    )
    alone = [run(experiment, sources=[source]) for source in (first, second)]
    assert_alike(run(experiment, sources=[first, second]), [a + b for a, b in zip(*alone, strict=True)])


def test_a_layer_cut_in_two_changes_nothing(experiment, rng):
    model = experiment.model
    shares = rng.choice([1e-3, 0.5, 0.999], len(model))
    whole = np.append(model.thickness[:-1], model.tops[-1] or 1.0)
    cut = with_layers(
        model, np.repeat(range(len(model)), 2), np.array([shares, 1 - shares]).T.ravel() * whole.repeat(2)
    )
    assert_alike(run(experiment), run(experiment, model=cut))


def test_reciprocity(experiment, rng):
    """Motion at A along f from a source (F, M) at B is F · motion + M : strain at B from the force f at A."""
    (source,), receiver, force = experiment.sources, experiment.receivers[0], rng.normal(size=3)
    motion, slack = run(experiment, receivers=[receiver], output=Output())
    back = {"sources": [replace(source, place=receiver.place, force=force, tensor=(0,) * 6)]}
    back["receivers"] = [Receiver("B", source.place)]
    moved, strained = (run(experiment, output=Output(name), **back) for name in ("displacement", "strain"))
    moment = 1.0 * np.array(source.tensor)[AS_MATRIX]
    work = np.array(source.force) @ moved[0] + np.einsum("ij,rijt->rt", moment, strained[0][:, AS_MATRIX])
    other_slack = np.linalg.norm(source.force) * moved[1] + 2**0.5 * np.linalg.norm(moment) * strained[1]
    assert_alike(((force @ motion)[:, None], np.linalg.norm(force) * slack), (work[:, None], other_slack))


@pytest.mark.parametrize("scale", [1e-3, 30.0])
def test_a_change_of_length_scale(experiment, scale):
    """With lengths and times × s, forces × s² and moments × s³, strain stays the same."""
    (source,), model, time = experiment.sources, experiment.model, experiment.time

    def moved(place):
        return Place(scale * place.north, scale * place.east, scale * place.depth)

    powers = {"frequency": -1, "sigma": 1, "peak_time": 1, "duration": 1, "time_constant": 1}
    stf = replace(source.stf, **{name: value * scale ** powers[name] for name, value in vars(source.stf).items()})
    force, tensor = (np.array(part) * scale ** (n - source.line) for part, n in ((source.force, 2), (source.tensor, 3)))
    law = replace(model.attenuation, reference_frequency=model.attenuation.reference_frequency / scale)
    scaled = run(
        experiment,
        model=with_layers(model, slice(None), scale * model.thickness, attenuation=law),
        sources=[replace(source, place=moved(source.place), force=force, tensor=tensor, stf=stf)],
        receivers=[replace(receiver, place=moved(receiver.place)) for receiver in experiment.receivers],
        time=replace(time, dt=scale * time.dt),
    )
    power = {"displacement": 1, "acceleration": -1}.get(experiment.output.quantity, 0)
    assert_alike(run(experiment), [part / scale**power for part in scaled])
