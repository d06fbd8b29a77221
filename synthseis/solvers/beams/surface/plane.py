"""The plane in which surface waves are traced, and maps laid onto it.

Places are at their true distance and azimuth from the first source. With `flatten` the sphere is instead projected
stereographically about that source. This keeps angles, so the wave equation keeps its form and its Green's function
if the speed is multiplied by the local scale, 1 + (ρ/2a)².
"""

import math
from collections.abc import Sequence

import numpy as np

from synthseis.errors import InputError
from synthseis.experiment import Experiment, Place
from synthseis.experiment.earth.maps import MapGrid
from synthseis.experiment.earth.model import EARTH_RADIUS
from synthseis.experiment.earth.projection import figure_of
from synthseis.solvers.rays.spline import fit_spline, spline_values

FARTHEST = 120.0  # degrees
_MARGIN = 0.3  # of the array's size
_NODES = 4, 1000  # along each axis


class Plane:
    """Even axes `north` and `east` (km) that suit `grids`, the `scale` [east, north], and the places [number, 2]."""

    def __init__(self, experiment: Experiment, grids: Sequence[MapGrid]) -> None:
        self._origin, self._is_sphere = experiment.sources[0].place, experiment.layers.flatten
        self._radius = experiment.layers.radius
        self._centre = complex(self._origin.north, self._origin.east)
        named = [(f"source {number}", source.place) for number, source in enumerate(experiment.sources, 1)]
        named += [(f"receiver {receiver.name!r}", receiver.place) for receiver in experiment.receivers]
        places = np.array([complex(place.north, place.east) for _, place in named])
        for grid in grids:
            self._check_inside(grid, places, [name for name, _ in named])
        points = self._projected(places)
        self.places = np.column_stack([points.real, points.imag])
        self.sources, self.receivers = np.split(self.places, [len(experiment.sources)])
        self._own = grids[0] if grids and not self._is_sphere and all(_same(grid, grids[0]) for grid in grids) else None
        if self._own:
            self.north, self.east = self._own.north, self._own.east
        else:
            cell = min((self._cell(grid) for grid in grids), default=math.inf)
            margin = _MARGIN * (np.ptp(self.places, axis=0).max() or 1.0)
            self.north, self.east = (_axis(ends.min() - margin, ends.max() + margin, cell) for ends in self.places.T)
        nodes = self.north + 1j * self.east[:, None]
        self.scale = self.scale_at(nodes)
        self._nodes = {kind: self._coordinates(self.true(nodes), kind) for kind in {g.is_geographic for g in grids}}

    def scale_at(self, points: np.ndarray) -> np.ndarray:
        """Length in the plane over true length, at `points` north + i east."""
        return np.asarray(1 + self._is_sphere * np.abs((points - self._centre) / (2 * self._radius)) ** 2)

    def _projected(self, places: np.ndarray) -> np.ndarray:
        if not self._is_sphere:
            return places
        half_angle = np.abs(places - self._centre) / (2 * self._radius)
        if np.degrees(2 * half_angle.max()) > FARTHEST:
            raise InputError(f"beams reach {FARTHEST:g}° on a sphere, not {np.degrees(2 * half_angle.max()):.4g}°")
        return self._centre + (places - self._centre) * np.sinc(half_angle / np.pi) / np.cos(half_angle)

    def true(self, points: np.ndarray) -> np.ndarray:
        """north + i east (km), as a config has them, of `points` of the plane."""
        if not self._is_sphere:
            return points
        tangent = np.maximum(np.abs(points - self._centre) / (2 * self._radius), 1e-30)
        return np.asarray(self._centre + (points - self._centre) * np.arctan(tangent) / tangent)

    def _coordinates(self, places: np.ndarray, is_geographic: bool) -> tuple[np.ndarray, np.ndarray]:
        if not is_geographic:
            return places.real, places.imag
        if self._origin.latitude is None:
            raise InputError("a map in longitude and latitude needs a first source that has them too")
        return destination(self._origin, places - self._centre, self._radius)

    def _check_inside(self, grid: MapGrid, places: np.ndarray, names: Sequence[str]) -> None:
        north, east = self._coordinates(places, grid.is_geographic)
        east, slack = _turned(grid, east), 1e-6 * (grid.north[1] - grid.north[0])
        is_outside = np.abs(north - np.clip(north, *grid.north[[0, -1]])) > slack
        if not _is_global(grid):
            is_outside |= np.abs(east - np.clip(east, *grid.east[[0, -1]])) > slack
        for index in np.flatnonzero(is_outside)[:1]:
            raise InputError(
                f"{names[index]} at {grid.names[0]} {north[index]:.6g}, {grid.names[1]} {east[index]:.6g} is outside "
                f"the map, which runs from {grid.node(0, 0)} to {grid.node(-1, -1)}"
            )

    def _cell(self, grid: MapGrid) -> float:
        steps = grid.north[1] - grid.north[0], grid.east[1] - grid.east[0]
        if not grid.is_geographic:
            return float(min(steps))
        narrowing = max(math.cos(math.radians(self._origin.latitude or 0.0)), 0.5)
        return self._radius * math.radians(min(steps[0], steps[1] * narrowing))

    def laid(self, grid: MapGrid, values: np.ndarray) -> np.ndarray:
        """`values` [north, east] of a map at the plane's nodes, [east, north]. Beyond its edges they stay the same."""
        if self._own:
            return np.ascontiguousarray(values.T)
        axis, (north, east) = grid.east, self._nodes[grid.is_geographic]
        if _is_global(grid):
            step = axis[1] - axis[0]
            around = np.arange(-4, round(360 / step) + 5)
            axis, values = axis[0] + step * around, values[:, around % round(360 / step)]
            east = grid.east[0] + (east - grid.east[0]) % 360
        else:
            east = np.clip(_turned(grid, east), axis[0], axis[-1])
        return spline_values(fit_spline(grid.north, axis, values.T), np.clip(north, *grid.north[[0, -1]]), east)

    def at(self, field: np.ndarray, points: np.ndarray) -> np.ndarray:
        """The spline through `field` [east, north] at `points` [number, 2], kept within the field's range."""
        return np.clip(spline_values(fit_spline(self.north, self.east, field), *points.T), field.min(), field.max())


def _same(grid: MapGrid, other: MapGrid) -> bool:
    return not grid.is_geographic and np.array_equal(grid.north, other.north) and np.array_equal(grid.east, other.east)


def _axis(low: float, high: float, cell: float) -> np.ndarray:
    count = max(math.ceil((high - low) / cell) + 1, _NODES[0])
    if count > _NODES[1]:
        raise InputError(f"the paths cross {count} cells of the map, and the limit is {_NODES[1]}; use a coarser map")
    return np.linspace(low, high, count)


def _is_global(grid: MapGrid) -> bool:
    return grid.is_geographic and np.ptp(grid.east) + 1.001 * (grid.east[1] - grid.east[0]) >= 360


def _turned(grid: MapGrid, east: np.ndarray) -> np.ndarray:
    """Longitudes within half a turn of the grid's middle."""
    middle = grid.east.mean()
    return (east - middle + 180) % 360 - 180 + middle if grid.is_geographic else east


def destination(origin: Place, offsets: np.ndarray, radius: float = EARTH_RADIUS) -> tuple[np.ndarray, np.ndarray]:
    """Latitude and longitude at north + i east (km) from `origin`, on a planet of this `radius` (km)."""
    assert origin.latitude is not None and origin.longitude is not None
    steps = offsets * np.exp(-1j * math.radians(origin.meridian))
    latitude, eastward = figure_of(radius).destination(math.radians(origin.latitude), steps)
    return np.degrees(latitude), origin.longitude + np.degrees(eastward)
