"""Models, sources and measures that the wavenumber tests share."""

import warnings
from dataclasses import replace

import numpy as np

from synthseis.errors import AccuracyWarning, SynthseisWarning
from synthseis.experiment import DwnOptions, Experiment, Model, Place, PointSource, Receiver, TimeAxis
from synthseis.experiment.output import Output
from synthseis.experiment.sources.time_functions import Boxcar, Brune, Dirac, Gaussian, Ricker, Triangle
from synthseis.solvers.wavenumber.cylindrical.seismograms import SeismogramRun
from synthseis.solvers.wavenumber.harmonic.fields import harmonic_fields

TENSOR = (1e15, -2.2e15, 4e14, 1.5e15, -8e14, 6e14)
FORCE = (1e12, -2e12, 1.5e12)
AS_MATRIX = np.array([[0, 3, 4], [3, 1, 5], [4, 5, 2]])
FULL_SPACE = Model([0], [6.0], [3.5], [2.7], top="halfspace")
CRUST = Model([1.5, 4.5, 0], [3.6, 5.4, 6.4], [2.0, 3.1, 3.7], [2.3, 2.6, 2.9])
LOSSY = Model(CRUST.thickness, CRUST.vp, CRUST.vs, CRUST.rho, [60, 200, 400], [30, 100, 200])
OCEAN = Model([2, 1, 0], [1.5, 3.2, 6.5], [0, 1.6, 3.7], [1.03, 2.1, 2.9])
ICE = Model([0.3, 0.7, 1, 0], [3.8, 1.45, 3.2, 6.0], [1.9, 0, 1.6, 3.5], [0.92, 1.03, 2.1, 2.7])


def receivers_at(*points):
    return [Receiver(f"R{index}", Place(*point)) for index, point in enumerate(points)]


def misfits(got, want):
    """Relative L2 difference of each entry along the first axis."""
    return np.linalg.norm((got - want).reshape(len(want), -1), axis=1) / np.linalg.norm(
        want.reshape(len(want), -1), axis=1
    )


def records(experiment, tolerance=None):
    """[receiver, component, sample] in north, east, down."""
    if tolerance:
        experiment = replace(experiment, dwn=DwnOptions(tolerance=tolerance))
    return SeismogramRun(experiment).compute(1, None)[0]


def tight_records(experiment):
    """A far more careful run, whose window is longer too, so that it shares no frequency or wavenumber."""
    longer = replace(experiment.time, npts=int(1.3 * experiment.time.npts) + 7)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", AccuracyWarning)
        return records(replace(experiment, time=longer), 1e-6)[..., : experiment.time.npts]


def fields(model, source, points, frequency, *extra):
    experiment = Experiment(model, [source], receivers_at(*points), dwn=DwnOptions(tolerance=1e-5))
    return harmonic_fields(experiment, frequency, ["displacement", "stress", *extra], 1)


def quietly(function, *arguments, **options):
    """Call with the warnings about short windows turned off, but not those about accuracy."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SynthseisWarning)
        warnings.simplefilter("error", AccuracyWarning)
        return function(*arguments, **options)


def random_model(rng, kind):
    count = 50 if kind == "many layers" else rng.integers(2, 7)
    thickness = rng.uniform(0.2, 2, count) * 15 / count * (4 if kind == "far" else 1)
    vs = np.sort(rng.uniform(1.8, 4.6, count))
    if kind in ("channels", "many layers"):
        vs[:-1] *= rng.uniform(0.65, 1.1, count - 1)
    vp, rho, qs = vs * rng.uniform(1.55, 2.0, count), rng.uniform(2.2, 3.2, count), rng.uniform(30, 600, count)
    if kind == "sediment":
        thickness[0], vp[0], vs[0], rho[0], qs[0] = rng.uniform(0.03, 0.4), 1.6, rng.uniform(0.15, 0.5), 1.8, 20
    if kind in ("ocean", "ice"):
        at = int(kind == "ice" and count > 2)
        thickness[: at + 1] = 10 ** rng.uniform(-2, 0.5, at + 1)
        vp[at], vs[at], rho[at] = 1.5, 0, 1.03
        if at:
            vp[0], vs[0], rho[0] = 3.8, 1.9, 0.92
    return Model(thickness, vp, vs, rho, *((2 * qs, qs) if rng.random() < 0.6 else ()))


KINDS = ("sediment", "channels", "many layers", "far", "short window", "close depths", "ocean", "ice")


def random_experiment(seed, kind):
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    model = random_model(rng, kind)
    farthest = 1000.0 if kind == "far" else rng.uniform(5, 80)
    depth = rng.choice([rng.uniform(0.05, 20), model.tops[1] + rng.choice([-1e-3, 0, 1e-3])], p=[0.7, 0.3])
    depths = [0.0, 0.0, rng.uniform(0, 12)]
    if kind == "close depths":
        depth = rng.choice([0.0, depth])
        depths = [depth, depth + 1e-3, depth + 0.05]
    distances = farthest * np.array([1, rng.uniform(0.2, 1), 10 ** rng.uniform(-3, -0.5)])
    receivers = [
        Receiver(f"R{i}", Place().toward(distance, rng.uniform(0, 360), z))
        for i, (distance, z) in enumerate(zip(distances, rng.permutation(depths), strict=True))
    ]
    reach = np.hypot(farthest, depth + 12)
    npts = int(rng.integers(100, 260))
    dt = reach / (model.vp.mean() * 0.8 if kind == "short window" else 2.0) / npts
    pulses = [
        Dirac(),
        Gaussian(2 * dt, 8 * dt),
        Triangle(9 * dt),
        Boxcar(20 * dt),
        Brune(2 * dt),
        Ricker(0.1 / dt, 9 * dt),
    ]
    tensor = (1e15, 1e15, 1e15, 0, 0, 0) if model.is_fluid[model.layer_at(depth)] else 1e15 * rng.normal(size=6)
    mechanism = {"force": 1e12 * rng.normal(size=3)} if rng.random() < 0.3 else {"tensor": tensor}
    source = PointSource(Place(depth=depth), stf=pulses[rng.integers(len(pulses))], **mechanism)
    quantity = rng.choice(["displacement", "displacement", "velocity", "acceleration", "strain"])
    return Experiment(model, [source], receivers, TimeAxis(dt, npts), Output(str(quantity)))
