"""A smooth speed field as beams see it: a section, or one mode's phase velocity at one frequency."""

import math

import numpy as np

from synthseis.beams.tracing import FOOT_SIZE, find_feet, roughness
from synthseis.parallel import require_memory
from synthseis.rays.spline import fit_spline, spline_values

_FEWEST_STEPS, _MOST_STEPS = 48, 4000  # across the grid
_WELL_SAMPLED = 0.4  # radians a cell, of the shortest wave in the speed
_EVERY_RECEIVER = np.zeros(0, np.int64)

Point = tuple[float, float]


class Medium:
    """`speed` [z, x] (km/s) on even axes (km).

    A step of a ray is a cell long, or two if the speed changes little from cell to cell. If the field `is_mirrored` in
    its middle row, the steps are shorter, and the kink there does not count as roughness.

    `rates` [4, z, x] are integrated over each ray's travel time: the loss, phase over group velocity, whether the
    wave is cut off, and the relative error of the speed.
    """

    def __init__(
        self, x: np.ndarray, z: np.ndarray, speed: np.ndarray, rates: np.ndarray, is_mirrored: bool = False
    ) -> None:
        self.x, self.z, self.speed, self._rates = x, z, np.ascontiguousarray(speed), np.ascontiguousarray(rates)
        self.spline = fit_spline(x, z, speed)
        cells, sides = (x[1] - x[0], z[1] - z[0]), (x[-1] - x[0], z[-1] - z[0])
        self._roughness = roughness(self.speed, *cells)
        fewest = _FEWEST_STEPS if self._roughness.any() else 4
        stride = 0.5 if is_mirrored else 2.0 if _is_well_sampled(self.speed) else 1.0
        if is_mirrored:
            self._roughness[len(z) // 2] = self._roughness[len(z) // 2 + 1] * (len(z) > 3)
        self.step = float(max(min(stride * min(cells), max(sides) / fewest), max(sides) / _MOST_STEPS))
        self.longest = 2.0 * sum(sides)  # km, after which a trapped ray is given up

    def speed_at(self, point: Point) -> float:
        return float(spline_values(self.spline, *point))

    def feet(
        self, source: Point, angles: np.ndarray, points: np.ndarray, spread: float, owners: np.ndarray = _EVERY_RECEIVER
    ) -> np.ndarray:
        """The feet [foot, FOOT_SIZE] of `points` with q² < `spread` × σ. With `owners`, each ray serves one point."""
        box, steps = np.array([points.min(axis=0), points.max(axis=0)]), math.ceil(self.longest / self.step)
        fields = self.spline, self._rates, self._roughness
        room = 2 * len(angles) if len(owners) else len(angles) * (len(points) + 8) // 2
        while True:
            feet = np.empty((room, FOOT_SIZE))
            found = find_feet(*fields, source, angles, owners, points, box, self.step, steps, spread, feet)
            if found <= room:
                return feet[:found]
            room = found
            require_memory(24.0 * FOOT_SIZE * room, "lower the frequency or beams.count")


def _is_well_sampled(speed: np.ndarray) -> bool:
    bends = [np.diff(speed, 2, axis) for axis in (0, 1)]
    third = max(np.abs(np.diff(bend, 1, axis)).max(initial=0.0) for axis, bend in enumerate(bends))
    return bool(third <= _WELL_SAMPLED * max(np.abs(bend).max(initial=0.0) for bend in bends))
