"""The ruptures in an experiment: sampling them afresh, and warnings where their points cannot be accurate."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from synthseis.errors import AccuracyWarning, warn
from synthseis.experiment.experiment import Experiment
from synthseis.experiment.sources.fault_cells import ON_FAULT, Demand
from synthseis.experiment.sources.point import points_of
from synthseis.experiment.sources.rupture import Rupture
from synthseis.experiment.sources.source import Source, by_whole

_CLEARANCE = 2.0  # spacings between an even grid and a receiver, for an error of about a percent


def described_sources(sources: Sequence[Source]) -> list[Source]:
    """The sources as a config lists them: each extended one once, in place of its points."""
    return [whole for whole, _ in by_whole(sources)]


def ruptures_of(sources: Sequence[Source]) -> list[Rupture]:
    """The ruptures that some of `sources` stand for."""
    return [whole for whole in described_sources(sources) if isinstance(whole, Rupture)]


def sampled_ruptures(sources: Sequence[Source]) -> list[Rupture]:
    """Those whose points stand for an integral. The points of the others are the source itself."""
    return [rupture for rupture in ruptures_of(sources) if rupture.has_area]


def positions(points: Sequence) -> np.ndarray:
    """[point, north or east or depth] of sources or receivers, km."""
    return np.array([(p.place.north, p.place.east, p.place.depth) for p in points], float).reshape(-1, 3)


def fit_to_band(experiment: Experiment) -> Experiment:
    """The experiment, with its extended sources sampled afresh if its band has changed since they were.

    Args:
        experiment: One with a time axis.

    Returns:
        A copy with other points, or the experiment itself.

    Example:
        >>> fault = 'type="fault", depth=8, strike=0, dip=90, rake=0, length=2, width=1, slip=0.5, rise_time=1'
        >>> quake = synthseis.read_config("quake.toml", [f"source={{{fault}}}"])
        >>> from dataclasses import replace
        >>> from synthseis.experiment.fault_points import fit_to_band
        >>> slow = replace(quake, time=replace(quake.time, fmax=0.2))
        >>> fit_to_band(quake) is quake, len(fit_to_band(slow).sources) < len(slow.sources)
        (True, True)
    """
    suitable = None, experiment.require_time().band_limit
    return experiment if all(source.band in suitable for source in experiment.sources) else resampled(experiment, 0)


def resampled(experiment: Experiment, refinement: int, keeps_depths: bool = False) -> Experiment:
    """The experiment with its extended sources on a finer rule, against which the usual one is checked.

    Args:
        experiment: Any.
        refinement: How many steps finer the rule is; 0 is the usual one.
        keeps_depths: Whether it is finer only along strike.

    Returns:
        A copy with other points.

    Example:
        >>> fault = 'type="fault", depth=8, strike=0, dip=90, rake=0, length=2, width=1, slip=0.5, rise_time=1'
        >>> quake = synthseis.read_config("quake.toml", [f"source={{{fault}}}"])
        >>> from synthseis.experiment.fault_points import resampled
        >>> len(resampled(quake, 1).sources) > len(quake.sources)
        True
    """
    survey = experiment.survey._replace(refinement=refinement, keeps_depths=keeps_depths)
    return replace(experiment, sources=points_of(described_sources(experiment.sources), survey))


def is_on_fault(experiment: Experiment) -> np.ndarray:
    """Whether each receiver lies on a fault that is integrated over, where the field jumps and no rule converges."""
    demand = Demand(0.0, positions(experiment.receivers), experiment.dwn.tolerance, False)
    is_on = np.zeros(len(experiment.receivers), bool)
    for rupture in sampled_ruptures(experiment.sources):
        mesh = rupture.mesh(experiment.layers, demand)
        is_on |= mesh.clearances() <= ON_FAULT * mesh.scale
    return is_on


def warn_of_rupture(rupture: Rupture, experiment: Experiment, demand: Demand) -> None:
    """Warn of receivers on the fault, and of a spacing, given or in a file, that is too coarse."""
    if not rupture.subfaults.area.any() or not len(demand.receivers):
        return
    mesh = rupture.mesh(experiment.layers, demand)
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
        warn(f"{rupture.name}: {problem}", AccuracyWarning)
