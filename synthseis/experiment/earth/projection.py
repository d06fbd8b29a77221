"""What north and east mean on a planet, and the true paths between points that are given so.

North and east are the azimuthal equidistant projection about the first source: every point is at its true distance and
azimuth from there. Angles at a point count from the plane's north, which is the first source's, carried along the path.
Paths are geodesics, by Vincenty (1975, Survey Review 23, 88-93): of WGS84 if the first source has a latitude on the
Earth, and otherwise of a sphere.

ObsPy's Vincenty formula takes one pair of points at a time, which is 30 times slower for the paths from a fault, and it
does not give the end of a step.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from synthseis.experiment.earth.model import is_earth

_STEPS = 4  # each gains a factor of the flattening, but near the antipode


class Ellipsoid(NamedTuple):
    """`semi_major` is in km. Its methods take and give radians and km."""

    semi_major: float
    flattening: float = 0.0

    def destination(self, latitude: ArrayLike, steps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The latitude, and the gain in longitude, at the end of `steps`: distance × exp(i azimuth)."""
        f, azimuth = self.flattening, np.angle(steps)
        (sin_u, cos_u), sin_az, cos_az = self._reduced(latitude), np.sin(azimuth), np.cos(azimuth)
        start, clairaut = np.arctan2(sin_u, cos_u * cos_az), cos_u * sin_az
        length, b, c = self._series(1 - clairaut**2)
        arc = first = np.abs(steps) / length
        for _ in range(_STEPS):
            middle = np.cos(2 * start + arc)
            arc = first + b * np.sin(arc) * (middle + b / 4 * np.cos(arc) * (2 * middle**2 - 1))
        sin, cos = np.sin(arc), np.cos(arc)
        across = (1 - f) * np.hypot(clairaut, sin_u * sin - cos_u * cos * cos_az)
        lag = (1 - c) * f * clairaut * (arc + c * sin * middle)
        turn = np.arctan2(sin * sin_az, cos_u * cos - sin_u * sin * cos_az) - lag
        return np.arctan2(sin_u * cos + cos_u * sin * cos_az, across), turn

    def geodesic(self, start: ArrayLike, end: ArrayLike, eastward: ArrayLike) -> tuple[np.ndarray, ...]:
        """The distance, and the direction of travel at each end, between two latitudes that lie `eastward` apart."""
        (sin_1, cos_1), (sin_2, cos_2), turn = self._reduced(start), self._reduced(end), np.asarray(eastward)
        for _ in range(_STEPS if self.flattening else 1):
            sin_turn, cos_turn = np.sin(turn), np.cos(turn)
            north, east = cos_1 * sin_2 - sin_1 * cos_2 * cos_turn, cos_2 * sin_turn
            sin, cos = np.hypot(north, east), sin_1 * sin_2 + cos_1 * cos_2 * cos_turn
            arc, clairaut = np.arctan2(sin, cos), cos_1 * east / np.maximum(sin, 1e-300)
            middle = cos - 2 * sin_1 * sin_2 / np.maximum(1 - clairaut**2, 1e-15)
            length, b, c = self._series(1 - clairaut**2)
            turn = eastward + (1 - c) * self.flattening * clairaut * (arc + c * sin * middle)
        distance = length * (arc - b * sin * (middle + b / 4 * cos * (2 * middle**2 - 1)))
        return distance, np.arctan2(east, north), np.arctan2(cos_1 * sin_turn, cos_1 * sin_2 * cos_turn - sin_1 * cos_2)

    def _reduced(self, latitude: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        reduced = np.arctan2((1 - self.flattening) * np.sin(latitude), np.cos(latitude))
        return np.sin(reduced), np.cos(reduced)

    def _series(self, tilt: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Vincenty's bA, B and C, for `tilt` = cos²α."""
        f = self.flattening
        u2 = tilt * f * (2 - f) / (1 - f) ** 2
        length = self.semi_major * (1 - f) * (1 + u2 / 4 - 3 * u2**2 / 64 + 5 * u2**3 / 256)
        return length, u2 / 4 - u2**2 / 8, f / 16 * tilt * (4 + f * (4 - 3 * tilt))


WGS84 = Ellipsoid(6378.137, 1 / 298.257223563)


def figure_of(radius: float) -> Ellipsoid:
    """The surface on which latitudes and longitudes lie, for a planet of this radius (km)."""
    return WGS84 if is_earth(radius) else Ellipsoid(radius)


@dataclass(frozen=True)
class Projection:
    """The plane of an experiment on a planet of some `radius` (km). Its paths are geodesics if it `is_curved`.

    Points are north + i east in km. The first source is at `centre`, with its `latitude` and `meridian` in degrees.
    """

    radius: float
    is_curved: bool
    centre: complex
    latitude: float | None
    meridian: float

    def paths(self, hubs: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, ...]:
        """Distance (km), and the direction of travel at the start and at the end (radians from the plane's north).

        Each of `starts` is at its true distance and azimuth from its hub, as the points of a fault are from the
        hypocentre. The arrays are broadcast.
        """
        figure = Ellipsoid(self.radius) if self.latitude is None else figure_of(self.radius)
        origin = math.radians(self.latitude or 0.0), 0.0, math.radians(self.meridian)
        start = _moved(figure, _moved(figure, origin, hubs - self.centre), starts - hubs)
        end = _moved(figure, origin, ends - self.centre)
        distance, departure, arrival = figure.geodesic(start[0], end[0], end[1] - start[1])
        return distance, departure + start[2], arrival + end[2]


def _moved(figure: Ellipsoid, point: tuple, steps: np.ndarray) -> tuple[np.ndarray, ...]:
    """A `point` (latitude, longitude, meridian; radians) after `steps` (km) in the plane."""
    latitude, eastward = figure.destination(point[0], steps * np.exp(-1j * point[2]))
    _, departure, arrival = figure.geodesic(point[0], latitude, eastward)
    is_still = np.abs(steps) < 1e-9  # at a pole, any longitude would do
    turn, eastward = np.where(is_still, 0.0, departure - arrival), np.where(is_still, 0.0, eastward)
    return latitude, point[1] + eastward, point[2] + turn
