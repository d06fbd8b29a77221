"""`rays`: the rays of `[rays] phases` from the first source, as tables."""

import math
from dataclasses import dataclass

import numpy as np

from synthseis.errors import InputError, first_few, notice, warn
from synthseis.experiment import Experiment, Model, Place
from synthseis.parallel import Progress
from synthseis.solvers.protocol import Columns, Solver
from synthseis.solvers.rays.arrival import Arrival
from synthseis.solvers.rays.layered import NO_SHEAR
from synthseis.solvers.rays.two_point import spread_rays, survey_rays

_NUMBERS = ("time", "length", "takeoff", "sigma", "incidence", "spreading")
_FAN_RAYS = 120
_MOST_NAMED = 6


@dataclass
class Fan(Solver):
    """The points of rays that leave at even angles, whatever the receivers."""

    def __post_init__(self) -> None:
        sources = self.experiment.sources
        if not sources:
            self.experiment.require_geometry()
        self._source = sources[0].place
        if any(other.place != self._source for other in sources):
            warn("the rays are those of the first source only")

    def sizes(self) -> dict[str, object]:
        return {"receivers": len(self.experiment.receivers), "phases": ", ".join(self.experiment.rays.phases)}

    def compute(self, progress: Progress | None) -> Columns:
        model, options = self.experiment.model, self.experiment.rays
        places = [receiver.place for receiver in self.experiment.receivers]
        found = list(spread_rays(model, self._source, options.phases, _FAN_RAYS, places, options.gradients))
        paths = [np.insert(path, 1, self._source.east, axis=1) for _, path in found]
        return _path_table([""] * len(found), [phase for phase, _ in found], paths)


class Arrivals(Fan):
    """A row for each ray that reaches a receiver."""

    def __post_init__(self) -> None:
        experiment = self.experiment
        experiment.require_geometry()
        super().__post_init__()
        self._places = [receiver.place for receiver in experiment.receivers]
        if experiment.sources[0].line:
            self._places = [Place(place.north, self._source.east, place.depth) for place in self._places]
        elif not isinstance(experiment.model, Model):
            _check_in_plane(experiment, self._source)

    def _survey(self, with_paths: bool) -> tuple[list[str], list[str], list[Arrival]]:
        """Each ray's receiver, its phase, and itself."""
        experiment, options = self.experiment, self.experiment.rays
        settings = {"all_arrivals": options.all_arrivals, "gradients": options.gradients, "with_paths": with_paths}
        found, missing = survey_rays(
            experiment.model, self._source, self._places, options.phases, **settings, threads=self.threads
        )
        _report_missing(experiment, missing)
        rays = [ray for _, ray in found]
        return [experiment.receivers[ray.receiver].name for ray in rays], [phase for phase, _ in found], rays

    def compute(self, progress: Progress | None) -> Columns:
        names, phases, rays = self._survey(with_paths=False)
        numbers = {key: np.array([getattr(ray, key) for ray in rays], float) for key in _NUMBERS}
        return {"receiver": np.array(names, str), "phase": np.array(phases, str), **numbers}


class RayPaths(Arrivals):
    """A row for each point of those rays."""

    def compute(self, progress: Progress | None) -> Columns:
        names, phases, rays = self._survey(with_paths=True)
        return _path_table(names, phases, [_in_space(self.experiment, self._places[ray.receiver], ray) for ray in rays])


def _report_missing(experiment: Experiment, missing: dict[tuple[str, int], str]) -> None:
    """One sentence. It is a warning if a direct wave has no ray though it could travel there, and else a notice."""
    groups: dict[tuple[str, str], list[str]] = {}
    for (phase, receiver), reason in missing.items():
        groups.setdefault((phase, reason), []).append(experiment.receivers[receiver].name)
    clauses = []
    for (phase, reason), names in list(groups.items())[:_MOST_NAMED]:
        clauses.append(f"{phase} has no row at {first_few(names, _MOST_NAMED)}: {reason}")
    if others := sum(map(len, list(groups.values())[_MOST_NAMED:])):
        clauses.append(f"{others} more rows are missing")
    if any(phase in ("P", "S") and reason != NO_SHEAR for phase, reason in groups):
        warn("; ".join(clauses))
    elif clauses:
        notice("; ".join(clauses))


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


def _path_table(receivers: list[str], phases: list[str], paths: list[np.ndarray]) -> Columns:
    paths = [path[np.append(True, np.diff(path[:, 3]) > 1e-12 * path[-1, 3])] for path in paths]  # corners come twice
    labels = {"receiver": np.array(receivers, str), "phase": np.array(phases, str), "ray": np.arange(1, len(paths) + 1)}
    points = np.vstack([np.empty((0, 4)), *paths])
    counts = np.array([len(path) for path in paths], int)
    columns = {key: np.repeat(values, counts) for key, values in labels.items()}
    return columns | dict(zip(("north", "east", "depth", "time"), points.T, strict=True))
