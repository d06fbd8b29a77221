"""A smooth speed field as beams see it: a section, or one mode's phase velocity at one frequency."""

import math
from functools import cached_property

import numpy as np

from synthseis.numerics.compiler import compiled
from synthseis.parallel import require_memory
from synthseis.solvers.beams.tracing import FOOT_SIZE, find_feet, ripple, roughness
from synthseis.solvers.rays.spline import Spline, evaluate, fit_spline, spline_values

_FEWEST_STEPS, _MOST_STEPS = 48, 4000  # across the grid
_WELL_SAMPLED = 0.4  # radians a cell, of the shortest wave in the speed
_KINK = 6.0  # a slope that turns round at the mirror counts so many times
_MOST_FALL = 0.2  # of the speed, beyond an edge
_EVERY_RECEIVER = np.zeros(0, np.int64)

Point = tuple[float, float]


class Medium:
    """`speed` [z, x] (km/s) on even axes (km).

    A step of a ray is a cell long, or two if the speed changes little from cell to cell. If the field `is_mirrored` in
    its middle row, the steps are shorter, and the kink there does not count as roughness.

    `rates` [4, z, x] are integrated over each ray's travel time: the loss, phase over group velocity, whether the
    wave is cut off, and the relative error of the speed. Their `ripple` is taken over `width` km.
    """

    def __init__(
        self,
        x: np.ndarray,
        z: np.ndarray,
        speed: np.ndarray,
        rates: np.ndarray,
        width: float,
        is_mirrored: bool = False,
    ) -> None:
        self.x, self.z, self.speed = x, z, np.ascontiguousarray(speed)
        self.width, self._is_mirrored = width, is_mirrored
        self.spline = fit_spline(x, z, speed)
        cells, sides = (x[1] - x[0], z[1] - z[0]), (x[-1] - x[0], z[-1] - z[0])
        # An even gradient of either the speed or the squared slowness diffracts nothing.
        ripples = ripple(self.speed, *cells, width), ripple(1 / self.speed**2, *cells, width) / 2
        self._rates = np.concatenate([rates, np.minimum(*ripples)[None]])
        self._roughness = roughness(self.speed, *cells)
        fewest = _FEWEST_STEPS if self._roughness.any() else 4
        stride = 0.5 if is_mirrored else 2.0 if _is_well_sampled(self.speed) else 1.0
        if is_mirrored:
            self._roughness[len(z) // 2] = self._roughness[len(z) // 2 + 1] * (len(z) > 3)
        self.step = float(max(min(stride * min(cells), max(sides) / fewest), max(sides) / _MOST_STEPS))
        self.longest = 2.0 * sum(sides)  # km, after which a trapped ray is given up

    def speed_at(self, point: Point) -> float:
        return float(spline_values(self.spline, *point))

    def wavenumbers(self, omega: float, loss: complex, points: np.ndarray) -> np.ndarray:
        """Complex k (1/km) at `points` [number, 2], for a `loss` (1/s) at a rate of 1."""
        rate = spline_values(self._loss, *points.T) if loss else 0.0
        return np.asarray((omega - 1j * loss * rate) / spline_values(self.spline, *points.T))

    @cached_property
    def _loss(self) -> Spline:
        return fit_spline(self.x, self.z, self._rates[0])

    def continued(self, x: np.ndarray, z: np.ndarray, reach: float) -> tuple[np.ndarray, np.ndarray]:
        """The speed and the rate of loss [z, x]. Beyond an edge the speed keeps its slope for about `reach` km."""
        near_x, near_z = np.clip(x, *self.x[[0, -1]]), np.clip(z, *self.z[[0, -1]])
        beyond_x, beyond_z = reach * np.tanh((x - near_x) / reach), reach * np.tanh((z - near_z) / reach)
        speed, rate = _continued(self.spline, self._loss, near_x, near_z, beyond_x, beyond_z)
        return np.maximum(speed, self.speed.min() / 2), rate  # a spline may overshoot at a jump

    def aliasing(self, x: np.ndarray, z: np.ndarray) -> np.ndarray:
        """[z, x], s²/km²: what samples of the squared slowness on these axes owe to structure finer than a cell."""
        (fine_x, across), (fine_z, down) = _low_pass(x, self.x), _low_pass(z, self.z)
        near = np.clip(x, *self.x[[0, -1]]), np.clip(z, *self.z[[0, -1]])[:, None]
        fine, sampled = (
            np.maximum(spline_values(self.spline, *at), self.speed.min() / 2) ** -2.0
            for at in ((fine_x, fine_z[:, None]), near)
        )
        return np.asarray(sampled - down @ fine @ across.T)

    @cached_property
    def mean_rates(self) -> np.ndarray:
        return np.asarray(self._rates[:2].mean(axis=(1, 2)))

    def box(self, source: Point, points: np.ndarray, lengths: np.ndarray) -> np.ndarray:
        """The corners [(low, high), (x, z)] of its part that holds all paths to `points` no longer than `lengths`."""
        half = np.sqrt(np.maximum(lengths[:, None] ** 2 - (points - source)[:, ::-1] ** 2, 0.0)) / 2
        middle = (points + source) / 2
        corners = np.array([(middle - half).min(axis=0), (middle + half).max(axis=0)])
        return np.clip(corners, (self.x[0], self.z[0]), (self.x[-1], self.z[-1]))

    def _nodes_in(self, box: np.ndarray) -> tuple[slice, slice]:
        (left, right), (top, bottom) = self.x.searchsorted(box[:, 0]), self.z.searchsorted(box[:, 1])
        return slice(max(top - 3, 0), bottom + 3), slice(max(left - 3, 0), right + 3)

    def greatest_ripple(self, box: np.ndarray) -> float:
        return float(self._rates[-1][self._nodes_in(box)].max())

    def extremes(self, box: np.ndarray) -> tuple[float, float, float, float]:
        """In a `box`: the least and greatest speed, and the greatest first and fourth derivative of 1/speed."""
        rows, columns = self._nodes_in(box)
        if self._is_mirrored:
            middle = len(self.z) // 2
            rows = slice(middle, max(rows.stop, len(self.z) - rows.start))
        slowness, cells = 1 / self.speed[rows, columns], (self.z[1] - self.z[0], self.x[1] - self.x[0])
        slope, ripple = (
            max(np.abs(np.diff(slowness, n, axis)).max(initial=0.0) / cell**n for axis, cell in enumerate(cells))
            for n in (1, 4)
        )
        if self._is_mirrored:
            slope = max(slope, _KINK * np.abs(slowness[1] - slowness[0]).max() / cells[0])
        return 1 / slowness.max(), 1 / slowness.min(), slope, ripple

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


@compiled
def _continued(
    speed: Spline, loss: Spline, x: np.ndarray, z: np.ndarray, beyond_x: np.ndarray, beyond_z: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Beyond an edge, a blend of an even gradient of the speed and one of the squared slowness keeps the curvature."""
    speeds, rates = np.empty((len(z), len(x))), np.empty((len(z), len(x)))
    for i in range(len(z)):
        for j in range(len(x)):
            v, v_x, v_z, v_xx, _, v_zz = evaluate(speed, x[j], z[i])
            dx, dz = beyond_x[j], beyond_z[i]
            change = (v_x * dx + v_z * dz) / v
            if abs(change) > 1e-9:
                blend = min(max((v_xx * dx * dx + v_zz * dz * dz) / (3 * v * change * change), 0.0), 1.0)
                change /= math.sqrt(1 + (min(change, 0.0) / _MOST_FALL) ** 2)
                v /= math.sqrt((1 - blend) / (1 + change) ** 2 + blend * max(1 - 2 * change, 1e-4))
            speeds[i, j] = v
            rates[i, j] = max(evaluate(loss, x[j], z[i])[0], 0.0)
    return speeds, rates


def fresnel_width(wavelength: float, distance: float) -> float:
    """The `width` (km) over which a medium's ripple is taken: 0.4 of the Fresnel zone's, √(λr)/2."""
    return 0.2 * math.sqrt(wavelength * distance)


def _low_pass(axis: np.ndarray, own: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Places as close as the medium's `own` nodes, and weights [node, place] that keep the waves that `axis` resolves.

    The first and last place stand for all that lies beyond them.
    """
    cell, ends = axis[1] - axis[0], np.clip(axis[[0, -1]], own[0], own[-1])
    places = np.linspace(ends[0], ends[1], math.ceil(np.ptp(ends) / min(own[1] - own[0], cell / 3)) + 1)
    lags = np.linspace(-8, 8, 1601)  # cells
    kernel = np.sinc(lags) * np.exp(-((lags / 3) ** 2))
    borders = np.concatenate([[-np.inf], (places[1:] + places[:-1]) / 2, [np.inf]])
    shares = np.interp((borders - axis[:, None]) / cell, lags, (np.cumsum(kernel) - kernel / 2) / kernel.sum(), 0, 1)
    return places, np.diff(shares)


def _is_well_sampled(speed: np.ndarray) -> bool:
    bends = [np.diff(speed, 2, axis) for axis in (0, 1)]
    third = max(np.abs(np.diff(bend, 1, axis)).max(initial=0.0) for axis, bend in enumerate(bends))
    return bool(third <= _WELL_SAMPLED * max(np.abs(bend).max(initial=0.0) for bend in bends))
