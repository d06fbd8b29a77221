"""One earthquake as a source file gives it, and the numbers and times that the readers of such files share."""

import math
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np

from synthseis.errors import InputError, warn
from synthseis.experiment import Place
from synthseis.experiment.checks import require_between
from synthseis.experiment.earth.model import EARTH_RADIUS
from synthseis.experiment.sources.rupture import Rupture
from synthseis.experiment.sources.subfaults import Subfaults
from synthseis.experiment.sources.time_functions import Dirac, SlipRate, TimeFunction
from synthseis.formats.text.decoding import excerpt, parse_number

LARGEST_NUMBER = 1e40
_SHORTEST = 1e-9  # s


@dataclass(frozen=True, eq=False, kw_only=True)
class SourceEvent:
    """`place` is the hypocentre (the centroid of a lone tensor), and `origin` the time from which `subfaults` count.

    Each subfault lies its `north` and `east` (km) from its row of `coordinates` (latitude, longitude). Times that are
    NaN follow from `rupture_velocity` (km/s), for a front that starts `front_offset` (km north, east and down) from
    `place`. `problem` says why a listed event cannot serve as a source. `mismatches` say where a catalogue's entry
    contradicts itself; they become warnings only when the event is used.
    """

    name: str
    place: Place
    coordinates: np.ndarray
    subfaults: Subfaults
    origin: datetime | None = None
    has_area: bool = False
    rupture_velocity: float | None = None
    front_offset: tuple[float, ...] = (0.0, 0.0, 0.0)
    facts: dict[str, str] = field(default_factory=dict)
    problem: str | None = None
    mismatches: tuple[str, ...] = ()

    def rupture(self, place: Place | None = None, rupture_velocity: float | None = None) -> Rupture:
        """The event with its hypocentre at `place`, which has its latitude and longitude but may be deeper."""
        if self.problem:
            raise InputError(f"event {excerpt(self.name)} {self.problem}")
        for mismatch in self.mismatches:
            warn(mismatch)
        place, parts = place or self.place, self.subfaults
        distinct, index = np.unique(self.coordinates, axis=0, return_inverse=True)
        located = [place.locate(*pair) for pair in distinct.tolist()]
        north, east, meridian = np.array([(p.north, p.east, p.meridian) for p in located])[index.ravel()].T
        flat = north + 1j * east + (parts.north + 1j * parts.east) * np.exp(1j * np.radians(meridian))
        depth = parts.depth + (place.depth - self.place.depth)
        parts = parts._replace(north=flat.real, east=flat.imag, depth=depth, meridian=meridian)
        steps = np.column_stack(parts[:3]) - (place.north, place.east, place.depth) - self.front_offset
        travel = np.linalg.norm(steps, axis=1) / (rupture_velocity or self.rupture_velocity or np.inf)
        time = np.where(np.isnan(parts.time), travel, parts.time)
        parts = parts._replace(time=time, **_unfolded(parts, steps))
        return Rupture(self.name, place, parts, has_area=self.has_area, origin=self.origin, facts=self.facts)


def _unfolded(parts: Subfaults, steps: np.ndarray) -> dict[str, np.ndarray]:
    """Places on each segment's mean plane, km from where the hypocentre falls on it."""
    axes, flat = parts.axes(), np.zeros((len(steps), 2))
    for segment in np.unique(parts.segment):
        rows = parts.segment == segment
        mean = axes[rows, :2].mean(axis=0)
        flat[rows] = steps[rows] @ (mean / np.maximum(np.linalg.norm(mean, axis=1, keepdims=True), 1e-9)).T
    return {"along": flat[:, 0], "down": flat[:, 1]}


def number_in(text: str, what: str) -> float:
    value = parse_number(text.strip())
    if value is None or not abs(value) < LARGEST_NUMBER:
        raise InputError(f"{what} must be a number, not {excerpt(text.strip())}")
    return value


def geographic_place(latitude: float, longitude: float, depth: float) -> Place:
    require_between(-EARTH_RADIUS, EARTH_RADIUS, depth=depth)
    return Place(0.0, 0.0, depth, latitude=latitude, longitude=longitude)


def centred_triangle(duration: float) -> TimeFunction:
    """A triangle of this whole `duration` (s) that peaks at time 0; an impulse if it is 0."""
    require_between(0, 1e9, duration=duration)
    return SlipRate(duration / 2, np.ones(1)) if duration > _SHORTEST else Dirac()


def north_east_down(rr: float, tt: float, pp: float, rt: float, rp: float, tp: float) -> np.ndarray:
    """(nn, ee, dd, ne, nd, ed) of a tensor on the axes up, south, east."""
    return np.array([tt, pp, rr, -tp, rt, -rp])


def tensor_event(
    name: str, place: Place, origin: datetime | None, points: list[tuple[Place, np.ndarray, float, TimeFunction]]
) -> SourceEvent:
    """An event made of `points`: each a place, a tensor (N·m), a time (s after `origin`) and a time function."""
    places, tensors, times, shapes = zip(*points, strict=True)
    depths = [point.depth for point in places]
    return SourceEvent(
        name=name,
        place=place,
        origin=origin,
        coordinates=np.array([(point.latitude, point.longitude) for point in places]),
        subfaults=Subfaults.of(len(points), depth=depths, tensor=tensors, time=times, stf=shapes),
        facts={"points": str(len(points))},
        problem=None if math.fsum(np.abs(tensors).ravel()) else "has no moment tensor or focal mechanism",
    )
