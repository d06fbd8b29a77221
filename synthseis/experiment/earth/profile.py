"""A planet given at points in depth, and how it is cut into uniform layers."""

import math
from dataclasses import dataclass

import numpy as np

from synthseis.errors import InputError
from synthseis.experiment.earth.medium import BASIC_COLUMNS, COLUMNS, Column
from synthseis.experiment.earth.model import CORE_DEPTH, EARTH_RADIUS, Model, is_earth

MOST_LAYERS = 5000
_PHASE_ERROR = 2e-4  # radians that a wave may gain on the gradient within one layer
_LARGEST_STEP = 0.02  # relative change from a layer to the next, however low the frequency
_SAME_RADIUS = 0.005  # a file may leave out the ocean, or round the radius
_DEEPEST = 0.81  # radii; flattening has then made speeds five times as high, and the centre is infinitely far
_EARTH_CORE = 2860.0, 2920.0  # km; the top of the core in any model of the Earth
_SMALLEST_PLANET = 200.0  # km; smaller bodies have no fluid core


@dataclass(frozen=True, eq=False)
class Profile:
    """`points` has rows `depth vp vs rho qp qs`, from depth 0. Values are linear between rows, or jump at one depth.

    `stated_radius` is the planet's radius in km, if the user gives it. A profile that `is_flat` is no planet,
    however deep it goes. `further_columns` names any columns of the model that follow qs in the rows.
    """

    points: np.ndarray
    stated_radius: float | None = None
    is_flat: bool = False
    further_columns: tuple[str, ...] = ()

    @property
    def bottom(self) -> float:
        return float(self.points[-1, 0])

    @property
    def is_whole_earth(self) -> bool:
        """Whether the last row is at the centre: at the stated radius, at the Earth's, or in or below a fluid core."""
        if self.is_flat:
            return False
        if self.stated_radius is not None:
            return self.bottom > (1 - _SAME_RADIUS) * self.stated_radius
        if is_earth(self.bottom):
            return True
        core = self._deep_fluid
        if not len(core) or self.bottom < _SMALLEST_PLANET or np.ptp(core) < 0.04 * self.bottom:
            return False
        is_part_of_earth = _EARTH_CORE[0] < core[0] < _EARTH_CORE[1] and self.bottom < 0.93 * EARTH_RADIUS  # not Venus
        return not is_part_of_earth

    @property
    def radius(self) -> float:
        """Of the planet, km."""
        return self.stated_radius or (self.bottom if self.is_whole_earth else EARTH_RADIUS)

    @property
    def _deep_fluid(self) -> np.ndarray:
        """The depths (km) of the rows of the deepest fluid, unless that is an ocean."""
        depth, is_fluid = self.points[:, 0], self.points[:, 2] == 0
        starts = np.flatnonzero(is_fluid[1:] & ~is_fluid[:-1]) + 1
        if not len(starts) or depth[starts[-1]] < CORE_DEPTH * self.bottom:
            return depth[:0]
        return depth[starts[-1] :][is_fluid[starts[-1] :]]

    @property
    def floor(self) -> float:
        """The depth (km) of a whole planet's fluid core; otherwise `deepest`."""
        core = self._deep_fluid
        return float(core[0]) if self.is_whole_earth and len(core) else self.deepest

    @property
    def deepest(self) -> float:
        """The most (km) that a job gets unasked: the last depth, or in a whole Earth the foot of the outer core."""
        if not self.is_whole_earth:
            return self.bottom
        core, limit = self._deep_fluid, float(f"{_DEEPEST * self.radius:.4g}")
        return float(min(core[-1], max(limit, core[0] + 0.1 * np.ptp(core)))) if len(core) else limit

    def fading_depth(self, frequency: float, level: float) -> float:
        """The first tabulated depth (km) whose echo Q weakens to `level` at `frequency` Hz, or else infinity."""
        depth, vp, _, _, qp, *_ = self.points.T
        loss = 2 * math.pi * frequency * np.cumsum(np.diff(depth) / np.maximum(vp[1:] * qp[1:], vp[:-1] * qp[:-1]))
        faded = depth[1:][loss > -math.log(level)]
        return float(faded[0]) if len(faded) else math.inf

    def reach(self, duration: float, deepest_source: float, deepest_receiver: float) -> float:
        """The first tabulated depth (km) from which no echo returns within `duration` s; infinity if there is none."""
        depth, vp = self.points[:, :2].T
        times = np.concatenate([[0.0], np.cumsum(np.diff(depth) / np.maximum(vp[1:], vp[:-1]))])
        echoes = 2 * times - np.interp([deepest_source, deepest_receiver], depth, times).sum()
        unheard = depth[(echoes > duration) & (depth > max(deepest_source, deepest_receiver))]
        return float(unheard[0]) if len(unheard) else math.inf

    def speeds_to(self, max_depth: float) -> np.ndarray:
        """Rows `depth vp vs`, which end with the values just above `max_depth` (km)."""
        if max_depth >= self.bottom:
            return self.points[:, :3]
        last = int(np.searchsorted(self.points[:, 0], max_depth))
        end = _between(self.points[last - 1], self.points[last], np.array([max_depth]))
        return np.vstack([self.points[:last], end])[:, :3]

    def layers(self, max_frequency: float, max_depth: float) -> Model:
        """Layers down to `max_depth` (km), over a half-space with the values just above that depth.

        A layer of thickness h has the mean slowness of its span. Where speed v changes by the share ε across it, a wave
        of frequency f gains at most 2πf h ε / (8v) on the gradient; layers are cut so thin that this is negligible.
        """
        max_depth = min(max_depth, self.bottom)
        names = (*BASIC_COLUMNS, *self.further_columns)
        columns = [COLUMNS[name] for name in names]
        spans = [
            (upper, _between(upper, lower, np.array([min(max_depth, lower[0])]))[0])
            for upper, lower in zip(self.points[:-1], self.points[1:], strict=True)
            if upper[0] < min(lower[0], max_depth)
        ]
        counts = [_count(upper, lower, columns, max_frequency) for upper, lower in spans]
        if sum(counts) > MOST_LAYERS:
            raise InputError(
                f"its gradients would take {sum(counts):.3g} layers at {max_frequency:g} Hz, and the limit is "
                f"{MOST_LAYERS}; lower model.max_frequency or model.max_depth"
            )
        half_space = self.points[-1] if max_depth == self.bottom else spans[-1][1]
        layers = [_cut(*span, columns, count) for span, count in zip(spans, counts, strict=True)]
        rows = np.vstack([*layers, half_space])
        if np.array_equal(rows[-2, 1:], rows[-1, 1:]):
            rows = rows[:-1]
        return Model(**dict(zip(names, rows.T, strict=True)), flatten=self.is_whole_earth, radius=self.radius)


def _between(upper: np.ndarray, lower: np.ndarray, depths: np.ndarray) -> np.ndarray:
    """Rows at these depths. A Q that is infinite at one end only is taken from the other."""
    share = ((depths - upper[0]) / (lower[0] - upper[0]))[:, None]
    start, end = (np.where(np.isinf(one), other, one) for one, other in ((upper, lower), (lower, upper)))
    return start + share * np.subtract(end, start, where=np.isfinite(start), out=np.zeros(len(start)))


def _count(upper: np.ndarray, lower: np.ndarray, columns: list[Column], frequency: float) -> int:
    """How many layers a span needs. Speeds, densities and moduli count."""
    counted = [bool(column.speed_power or column.density_power) for column in columns] & (upper > 0) & (lower > 0)
    change = float(np.abs(np.log(lower[counted]) - np.log(upper[counted])).max())
    slowest = float(min(upper[2] or upper[1], lower[2] or lower[1]))
    phase = 2 * math.pi * frequency * float(lower[0] - upper[0]) * change / (8 * slowest)
    return math.ceil(min(max(math.sqrt(phase / _PHASE_ERROR), change / _LARGEST_STEP, 1), 1e15))


def _cut(upper: np.ndarray, lower: np.ndarray, columns: list[Column], count: int) -> np.ndarray:
    """A row for each layer. Simpson's rule gives the mean slownesses, and other columns are taken at the middle."""
    points = _between(upper, lower, np.linspace(upper[0], lower[0], 2 * count + 1))
    rows = points[1::2].copy()
    rows[:, 0] = float(f"{(lower[0] - upper[0]) / count:.14g}")
    for index in np.flatnonzero(upper != lower)[1:].tolist():
        if columns[index].speed_power == 1:
            slowness = 1 / points[:, index]
            rows[:, index] = 6 / (slowness[:-1:2] + 4 * slowness[1::2] + slowness[2::2])
        rows[:, index] = [float(f"{value:.8g}") for value in rows[:, index]]  # so that a printed model can be read
    return rows
