"""From ruptures to the point sources that solvers take, and warnings where those cannot be accurate."""

import contextlib
import warnings
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from synthseis.errors import AccuracyWarning, InputError
from synthseis.experiment.earth.model import Model
from synthseis.experiment.experiment import Experiment
from synthseis.experiment.place import Place
from synthseis.experiment.sources.fault_cells import HIGHEST_ORDER, ON_FAULT, Demand, Mesh
from synthseis.experiment.sources.point import PointSource
from synthseis.experiment.sources.rupture import Rupture, SubSource
from synthseis.experiment.sources.subfaults import Subfaults, scalar_moments

_STRONGEST = 1e30  # N·m
_FILTER_EDGE = 0.92  # share of fmax at which the band filter has fallen to a sixth
_CLEARANCE = 2.0  # spacings between an even grid and a receiver, for an error of about a percent
_MOST_SHAPES = 32
_FEW_POINTS = 1000


def ruptures_of(sources: Sequence[PointSource]) -> list[Rupture]:
    return list(dict.fromkeys(source.rupture for source in sources if isinstance(source, SubSource)))


def sampled_ruptures(sources: Sequence[PointSource]) -> list[Rupture]:
    """Those whose points stand for an integral. The points of the others are the source itself."""
    return [rupture for rupture in ruptures_of(sources) if rupture.has_area]


def positions(points: Sequence) -> np.ndarray:
    """[point, north or east or depth] of sources or receivers, km."""
    return np.array([(p.place.north, p.place.east, p.place.depth) for p in points], float).reshape(-1, 3)


def highest_frequency(rupture: Rupture, experiment: Experiment, power: float = 0.5 / HIGHEST_ORDER) -> float:
    """The frequency (Hz) to sample for, when the error at f goes as the spectrum's height times f^(1/`power`)."""
    if experiment.time is None:
        return 0.0
    frequencies = _FILTER_EDGE * experiment.time.band_limit * np.geomspace(1e-4, 1, 400)
    shapes = set(rupture.subfaults.stf.tolist())
    if len(shapes) > _MOST_SHAPES:
        return float(frequencies[-1])
    slope = experiment.output.derivatives + (experiment.output.field != "displacement")
    heights = np.array([np.abs(stf.spectrum(2 * np.pi * frequencies)) * frequencies**slope for stf in shapes])
    return float((frequencies * (heights / np.maximum(heights.max(axis=1, keepdims=True), 1e-300)) ** power).max())


def seismogram_demand(rupture: Rupture, experiment: Experiment) -> Demand:
    """With no time axis nothing is known yet: static and harmonic runs make their own demands."""
    receivers = positions(experiment.receivers if experiment.time else ())
    has_gradients = experiment.output.field != "displacement"
    return Demand(highest_frequency(rupture, experiment), receivers, experiment.dwn.tolerance, has_gradients)


def sample(rupture: Rupture, model: Model, demand: Demand) -> Subfaults:
    """One set of points for all receivers."""
    if not rupture.has_area:
        return rupture.subfaults.take(rupture.subfaults.is_active)
    mesh = Mesh(rupture, model, demand)
    if not rupture.spacing:
        return _gauss_points(mesh)
    cells = mesh.even(rupture.spacing)
    orders = np.ones((len(cells.parent), 2), int) + mesh.extra_orders
    if mesh.extra_orders.all():  # an even grid is checked by the automatic points, unless those are many more
        with contextlib.suppress(InputError):
            if len((points := _gauss_points(mesh)).depth) <= max(orders.prod(axis=1).sum(), _FEW_POINTS):
                return points
    return mesh.points(cells, orders)[0]


def _gauss_points(mesh: Mesh) -> Subfaults:
    demand = mesh.demand
    apart = demand.receivers[mesh.clearances() > ON_FAULT * mesh.scale] if len(demand.receivers) else demand.receivers
    return mesh.points(*mesh.refined(mesh.coarse(), apart))[0]


def check_rupture(rupture: Rupture, model: Model) -> None:
    """Refuse what the model cannot hold."""
    parts = rupture.subfaults.take(rupture.subfaults.is_active)
    if not len(parts.depth):
        raise InputError("nothing slips: every slip or moment is zero")
    reach = parts.width * np.sin(np.radians(parts.dip)) * (0.5 - 1e-9) * rupture.has_area
    shallow, deep = parts.depth - reach, parts.depth + reach
    if model.top == "free" and shallow.min() < 0:
        raise InputError(f"it reaches {-shallow.min():.4g} km above the free surface; give a greater depth")
    fluids_above = np.concatenate([[0], np.cumsum(model.is_fluid)])
    is_wet = fluids_above[model.layer_at(deep) + 1] > fluids_above[model.layer_at(shallow)]
    if is_wet.any():
        raise InputError(
            f"it reaches into a fluid near {shallow[is_wet].min():.4g} km; depth starts at the top of the model, "
            "water included"
        )
    if not 0 < np.abs(parts.tensors(model)).max() <= _STRONGEST:
        raise InputError("its moment is zero, or beyond any source")


def total_moment(rupture: Rupture, model: Model | None) -> float:
    """The sum of the scalar moments, N·m; NaN if that needs a model and there is none."""
    parts = rupture.subfaults
    if model is not None:
        parts = sample(rupture, model, Demand(0.0, np.zeros((0, 3)), 1e-3, False))
    return float(scalar_moments(parts.tensors(model)).sum())


def point_sources(
    rupture: Rupture, experiment: Experiment, refinement: int = 0, keeps_depths: bool = False
) -> list[SubSource]:
    """The rupture's points for this experiment's band and receivers, the earliest first."""
    demand = seismogram_demand(rupture, experiment)._replace(refinement=refinement, keeps_depths=keeps_depths)
    points = sample(rupture, experiment.layers, demand)
    times = rupture.times(points) + rupture.delay
    order = np.argsort(times, kind="stable")
    points, band = points.take(order), experiment.time.band_limit if experiment.time else 0.0
    columns = (*points[:4], points.tensors(experiment.layers), points.stf, times[order])
    return [
        SubSource(
            Place(north, east, depth, meridian=meridian, projection=rupture.hypocentre.projection),
            tensor=tuple(tensor),
            stf=stf,
            delay=delay,
            rupture=rupture,
            band=band,
        )
        for north, east, depth, meridian, tensor, stf, delay in zip(*(c.tolist() for c in columns), strict=True)
    ]


def with_sources(
    experiment: Experiment, sources: Sequence[PointSource | Rupture], refinement: int = 0, keeps_depths: bool = False
) -> Experiment:
    """The experiment with these sources, the ruptures among them turned into points."""
    parts = (point_sources(s, experiment, refinement, keeps_depths) if isinstance(s, Rupture) else [s] for s in sources)
    return replace(experiment, sources=[source for part in parts for source in part])


def described_sources(sources: Sequence[PointSource]) -> list[PointSource | Rupture]:
    """The sources as a config lists them: each rupture once, in place of its points."""
    whole = (source.rupture if isinstance(source, SubSource) else source for source in sources)
    return list({id(s) if isinstance(s, Rupture) else (number,): s for number, s in enumerate(whole)}.values())


def fit_to_band(experiment: Experiment) -> Experiment:
    """The experiment, with its ruptures sampled afresh if its band has changed since they were."""
    band = experiment.require_time().band_limit
    if all(source.band == band for source in experiment.sources if isinstance(source, SubSource)):
        return experiment
    return with_sources(experiment, described_sources(experiment.sources))


def resampled(experiment: Experiment, refinement: int, keeps_depths: bool = False) -> Experiment:
    """The experiment with its ruptures on a finer rule; see `Demand`."""
    return with_sources(experiment, described_sources(experiment.sources), refinement, keeps_depths)


def is_on_fault(experiment: Experiment) -> np.ndarray:
    """Whether each receiver lies on a fault that is integrated over, where the field jumps and no rule converges."""
    demand = Demand(0.0, positions(experiment.receivers), experiment.dwn.tolerance, False)
    is_on = np.zeros(len(experiment.receivers), bool)
    for rupture in sampled_ruptures(experiment.sources):
        mesh = Mesh(rupture, experiment.layers, demand)
        is_on |= mesh.clearances() <= ON_FAULT * mesh.scale
    return is_on


def warn_of_rupture(rupture: Rupture, experiment: Experiment, demand: Demand) -> None:
    """Warn of receivers on the fault, and of a spacing, given or in a file, that is too coarse."""
    if not rupture.subfaults.area.any() or not len(demand.receivers):
        return
    mesh = Mesh(rupture, experiment.layers, demand)
    clearances, step = mesh.clearances(), float(mesh.whole.size.max())
    problems = []
    if rupture.has_area and not rupture.spacing:
        is_near = clearances <= ON_FAULT * mesh.scale
        trouble = "on the fault itself, where the field jumps, so the values there mean nothing; move to one side"
    else:
        step = float(mesh.even(rupture.spacing).size.max()) if rupture.spacing else step
        advice = "leave out spacing, or lower it" if rupture.spacing else "the file is too coarse for that"
        is_near = clearances < _CLEARANCE * step
        trouble = f"within {_CLEARANCE:g} spacings ({step:.3g} km each) of the fault, where points err; {advice}"
        if demand.frequency and (shortest := 2 * np.pi / mesh.layered().wavenumber.max()) < 2 * step:
            problems.append(
                f"its points are {step:.3g} km apart, more than half the shortest wavelength along it ({shortest:.3g} "
                f"km), so they are aliased above {demand.frequency * shortest / (2 * step):.2g} Hz; "
                f"{advice if rupture.spacing else 'lower time.fmax'}"
            )
    if is_near.any():
        name, others = experiment.receivers[int(is_near.argmax())].name, int(is_near.sum()) - 1
        problems.append(f"receiver {name!r} {f'and {others} more are' if others else 'is'} {trouble}")
    for problem in problems:
        warnings.warn(f"{rupture.name}: {problem}", AccuracyWarning, stacklevel=2)
