"""Two-point rays."""

import logging
import math
import os
import warnings
from collections.abc import Sequence

import numpy as np

from synthseis.api.inputs import as_experiment
from synthseis.errors import InputError, SynthseisWarning
from synthseis.experiment import Experiment, Model, Place
from synthseis.experiment.checks import require_choice
from synthseis.solvers.rays.arrival import Arrival
from synthseis.solvers.rays.layered import NO_SHEAR
from synthseis.solvers.rays.two_point import spread_rays, survey_rays

_NUMBERS = ("time", "length", "takeoff", "sigma", "incidence", "spreading")
_FAN_RAYS = 120
_MOST_NAMED = 6


def trace_rays(
    config: Experiment | str | os.PathLike,
    *,
    emit: str = "arrivals",
    overrides: Sequence[str] = (),
    threads: int | None = None,
) -> dict[str, np.ndarray]:
    """The rays of `[rays] phases` from the first source, as named columns.

    "arrivals" has a row for each ray: `receiver`, `phase`, `time` (s), `length` (km), `takeoff` (degrees from down),
    `sigma` (∫v ds, km²/s), `incidence` (degrees from down) and `spreading` (km per radian). "paths" has a row for each
    point of these rays: `receiver`, `phase`, `ray`, `north`, `east`, `depth` and `time`. "fan" has the same for rays
    that leave at even angles, whatever the receivers.
    """
    require_choice("emit", emit, ("arrivals", "paths", "fan"))
    experiment = as_experiment(config, overrides)
    if emit != "fan" or not experiment.sources:
        experiment.require_geometry()
    source, options = experiment.sources[0], experiment.rays
    if any(other.place != source.place for other in experiment.sources):
        warnings.warn("the rays are those of the first source only", SynthseisWarning, stacklevel=2)
    if emit == "fan":
        return _fan(experiment, source.place)
    places = [receiver.place for receiver in experiment.receivers]
    if source.line:
        places = [Place(place.north, source.place.east, place.depth) for place in places]
    elif not isinstance(experiment.model, Model):
        _check_in_plane(experiment, source.place)
    settings = {"all_arrivals": options.all_arrivals, "gradients": options.gradients, "with_paths": emit == "paths"}
    found, missing = survey_rays(experiment.model, source.place, places, options.phases, **settings, threads=threads)
    names = [experiment.receivers[ray.receiver].name for _, ray in found]
    _report_missing(experiment, missing)
    phases = [phase for phase, _ in found]
    if emit == "paths":
        return _path_table(names, phases, [_in_space(experiment, places[ray.receiver], ray) for _, ray in found])
    numbers = {key: np.array([getattr(ray, key) for _, ray in found], float) for key in _NUMBERS}
    return {"receiver": np.array(names, str), "phase": np.array(phases, str), **numbers}


def _report_missing(experiment: Experiment, missing: dict[tuple[str, int], str]) -> None:
    """One sentence. It is a warning if a direct wave has no ray though it could travel there, and else a notice."""
    groups: dict[tuple[str, str], list[str]] = {}
    for (phase, receiver), reason in missing.items():
        groups.setdefault((phase, reason), []).append(experiment.receivers[receiver].name)
    clauses = []
    for (phase, reason), names in list(groups.items())[:_MOST_NAMED]:
        more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
        clauses.append(f"{phase} has no row at {', '.join(names[:_MOST_NAMED])}{more}: {reason}")
    if others := sum(map(len, list(groups.values())[_MOST_NAMED:])):
        clauses.append(f"{others} more rows are missing")
    if any(phase in ("P", "S") and reason != NO_SHEAR for phase, reason in groups):
        warnings.warn("; ".join(clauses), SynthseisWarning, stacklevel=3)
    elif clauses:
        logging.getLogger("synthseis").info("%s", "; ".join(clauses))


def _check_in_plane(experiment: Experiment, source: Place) -> None:
    for receiver in experiment.receivers:
        place = receiver.place
        if abs(place.east - source.east) > 1e-4 * math.hypot(place.north - source.north, place.depth - source.depth):
            raise InputError(
                f"receiver {receiver.name!r} is {abs(place.east - source.east):g} km off the source's plane, and rays "
                "in a section stay in it; with line = true in the source, east plays no part"
            )


def _in_space(experiment: Experiment, receiver: Place, ray: Arrival) -> np.ndarray:
    """The path as rows (north, east, depth, time)."""
    assert ray.path is not None
    source = experiment.sources[0].place
    if not isinstance(experiment.model, Model):
        return np.insert(ray.path, 1, source.east, axis=1)
    azimuth, offset = math.atan2(receiver.east - source.east, receiver.north - source.north), ray.path[:, 0]
    north, east = source.north + offset * math.cos(azimuth), source.east + offset * round(math.sin(azimuth), 15)
    return np.column_stack([north, east, ray.path[:, 1:]])


def _fan(experiment: Experiment, source: Place) -> dict[str, np.ndarray]:
    options, places = experiment.rays, [receiver.place for receiver in experiment.receivers]
    found = list(spread_rays(experiment.model, source, options.phases, _FAN_RAYS, places, options.gradients))
    paths = [np.insert(path, 1, source.east, axis=1) for _, path in found]
    return _path_table([""] * len(found), [phase for phase, _ in found], paths)


def _path_table(receivers: list[str], phases: list[str], paths: list[np.ndarray]) -> dict[str, np.ndarray]:
    paths = [path[np.append(True, np.diff(path[:, 3]) > 1e-12 * path[-1, 3])] for path in paths]  # corners come twice
    labels = {"receiver": np.array(receivers, str), "phase": np.array(phases, str), "ray": np.arange(1, len(paths) + 1)}
    points = np.vstack([np.empty((0, 4)), *paths])
    counts = np.array([len(path) for path in paths], int)
    columns = {key: np.repeat(values, counts) for key, values in labels.items()}
    return columns | dict(zip(("north", "east", "depth", "time"), points.T, strict=True))
