"""The integral over a fault: cells with Gauss points, small enough for the waves and for the nearest receiver.

A rule of n points errs by (n!)⁴ φ²ⁿ / ((2n + 1) (2n)!³) on a wave whose phase turns by φ across the cell, and by about
ρ⁻²ⁿ on the near field of a receiver d away from a cell of size h, where ρ − 1/ρ = 4d/h. These bounds only choose the
points. Their error is measured against a finer rule, which has other points in every cell.
"""

import contextlib
import math
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss

from synthseis.errors import InputError
from synthseis.experiment.earth.model import Model
from synthseis.experiment.sources.subfaults import Front, Subfaults

MOST_POINTS = 500_000
ON_FAULT = 1e-6  # share of the fault's size within which a receiver is on it
HIGHEST_ORDER = 8
MOST_REFINEMENTS = 4
_HIGHEST_FINE_ORDER = 20  # long rules take fewer points for a wavelength, which keeps the finer rules cheap
_SHORTER_WAVES = 1.4  # by which each refinement after the first raises the wavenumbers
_SURFACE_WAVE = 1.12  # its slowness over the S wave's
_REACH = 5.0  # slow waves count at a depth until they have decayed by exp(−this)
_WAVE_SHARE, _NEAR_SHARE = 0.3, 0.02  # of the tolerance
_SLIVER = 1e-9  # km
_NEIGHBOURS = 12
_GRADING = 4.0
_FEW_POINTS = 1000


class Demand(NamedTuple):
    """What the points must serve: waves up to `frequency` Hz, at `receivers` [receiver, north or east or depth].

    Gradients of motion are differences of large terms near the fault, so `has_gradients` asks for more there.
    `refinement` counts the ever finer rules that follow the usual one; one that `keeps_depths` is finer only along
    strike.
    """

    frequency: float
    receivers: np.ndarray
    tolerance: float
    has_gradients: bool
    refinement: int = 0
    keeps_depths: bool = False


class Cells(NamedTuple):
    """Rectangles within subfaults. Pairs are along strike and down dip, in km from the subfault's centre."""

    parent: np.ndarray
    owner: np.ndarray  # the receiver that it serves, or −1 for all
    centre: np.ndarray  # [cell, 2]
    size: np.ndarray  # [cell, 2]
    wavenumber: np.ndarray  # [cell, 2], 1/km, the largest of the integrand

    def take(self, rows: np.ndarray) -> "Cells":
        return Cells(*(column[rows] for column in self))

    def divided(self, counts: np.ndarray) -> "Cells":
        """Each cut into `counts` [cell, 2] equal parts."""
        rows, places = _expand(counts)
        parts = self.take(rows)
        size = parts.size / counts[rows]
        return parts._replace(centre=parts.centre - parts.size / 2 + (places + 0.5) * size, size=size)

    def cut(self, axis: int, position: np.ndarray) -> "Cells":
        """Each cut in two where `position` [subfault] lies inside it."""
        before = position[self.parent] - (self.centre - self.size / 2)[:, axis]
        inside = np.flatnonzero((before > _SLIVER) & (before < self.size[:, axis] - _SLIVER))
        cells = self.take(np.concatenate([np.arange(len(before)), inside]))
        after = self.size[inside, axis] - before[inside]
        cells.size[inside, axis], cells.size[len(before) :, axis] = before[inside], after
        cells.centre[inside, axis] -= after / 2
        cells.centre[len(before) :, axis] += before[inside] / 2
        return cells


def _expand(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For grids of `counts` [grid, 2] items: each item's grid, and its two indices there."""
    totals = counts.prod(axis=1)
    rows = np.repeat(np.arange(len(counts)), totals)
    down, along = np.divmod(np.arange(len(rows)) - (np.cumsum(totals) - totals)[rows], counts[rows, 0])
    return rows, np.column_stack([along, down])


@cache
def _gauss_rules() -> np.ndarray:
    """[order, point, position or weight] on a cell from −½ to ½."""
    highest = _HIGHEST_FINE_ORDER + MOST_REFINEMENTS
    rules = np.zeros((highest + 1, highest, 2))
    for order in range(1, highest + 1):
        rules[order, :order] = np.transpose(leggauss(order)) / 2
    return rules


def _phase_limits(tolerance: float, highest: int) -> np.ndarray:
    """The phase (radians) that each order from 1 to the `highest` can integrate."""
    factors = [math.factorial(n) ** 4 / ((2 * n + 1) * math.factorial(2 * n) ** 3) for n in range(1, highest + 1)]
    return (_WAVE_SHARE * tolerance / np.array(factors)) ** (0.5 / np.arange(1, highest + 1))


def wave_slowness(model: Model, depths: np.ndarray, demand: Demand) -> np.ndarray:
    """The largest slowness (s/km) of the waves that go from each depth to some receiver.

    A slow layer counts only if its waves, which decay in faster rock, reach that depth.
    """
    body = _SURFACE_WAVE / np.where(model.is_fluid, model.vp, model.vs)
    distinct, index = np.unique(depths, return_inverse=True)
    bottoms, tops = np.append(model.tops[1:], np.inf), np.append(-np.inf, model.tops[1:])
    trials = np.geomspace(body.min(), body.max(), 40)
    vertical = 2 * np.pi * demand.frequency * np.sqrt(np.maximum(trials[:, None] ** 2 - (body / _SURFACE_WAVE) ** 2, 0))
    levels = demand.receivers[:, 2] if len(demand.receivers) else np.zeros(1)
    nearest = np.clip(distinct, levels.min(), levels.max())
    shallow, deep = np.minimum(distinct, nearest)[:, None], np.maximum(distinct, nearest)[:, None]
    loss = np.maximum(np.minimum(deep, bottoms) - np.maximum(shallow, tops), 0) @ vertical.T
    reaching = trials[np.minimum((loss < _REACH).sum(axis=1), len(trials) - 1)]
    return np.maximum(reaching, body[model.layer_at(distinct)])[index]


def _front_cuts(front: Front, axis: int, scale: float) -> np.ndarray:
    """Where (km along strike or down dip) the finer rules cut a fault of size `scale` km that has a table of speeds.

    The rupture time has a kink at each edge of the table. Beyond an edge at d from the hypocentre it goes as d over
    the distance from the hypocentre, so cells there grow by a constant ratio.
    """
    edges, cuts = front.edges[axis] - front.hypocentre[axis], [front.edges[axis]]
    for side in (-1, 1):
        beyond = np.sort(side * edges[side * edges > _SLIVER])
        if len(beyond):
            steps = max(beyond[0], 1e-5 * scale) * _GRADING ** np.arange(1, 9)
            cuts.append(front.hypocentre[axis] + side * steps[steps < np.append(beyond, scale)[1] / 2])
    return np.concatenate(cuts)


class Mesh:
    """The slipping rectangles of a rupture, cut at interfaces and to suit the waves. `Rupture.mesh` makes one."""

    def __init__(
        self, parents: Subfaults, front: Front | None, spacing: float | None, model: Model, demand: Demand
    ) -> None:
        self.parents, self.front, self.spacing, self.model, self.demand = parents, front, spacing, model, demand
        self._axes, self._centres = parents.axes(), np.column_stack(parents[:3])
        self.extra_orders = demand.refinement * np.array([1, not demand.keeps_depths])
        self._limits = _phase_limits(demand.tolerance, _HIGHEST_FINE_ORDER if self.extra_orders[1] else HIGHEST_ORDER)
        count, size = len(parents.depth), np.column_stack([parents.length, parents.width])
        self.scale = math.sqrt(size.prod(axis=1).sum())
        self.whole = Cells(np.arange(count), np.full(count, -1), np.zeros((count, 2)), size, np.zeros((count, 2)))

    def layered(self) -> Cells:
        """Cells that each lie in one layer, with their wavenumbers."""
        cells, parents, steepness = self.whole, self.parents, self._axes[:, 1, 2]
        for top in self.model.tops[1:]:
            cells = cells.cut(1, np.where(steepness > 0, (top - parents.depth) / np.maximum(steepness, 1e-30), np.inf))
        front = self.front
        if front and self.demand.frequency:  # the rupture time has a cusp at the hypocentre
            cells = cells.cut(0, front.hypocentre[0] - parents.along).cut(1, front.hypocentre[1] - parents.down)
        has_kinks = front and front.slowness.size > 1 and self.demand.frequency and self.extra_orders.all()
        if front and has_kinks:
            for axis, centres in enumerate((parents.along, parents.down)):
                for edge in _front_cuts(front, axis, self.scale):
                    cells = cells.cut(axis, edge - centres)
            # More kinks run askew, along the lines through the table's corners. Halves along strike cost no depths.
            cells = cells.divided(np.tile([2, 1], (len(cells.parent), 1)))
        depths = self._places(cells.parent, cells.centre)[:, 2]
        reach = 0.499 * cells.size[:, 1] * steepness[cells.parent]
        slowness = np.maximum(*(wave_slowness(self.model, depths + side * reach, self.demand) for side in (-1, 1)))
        steepest = np.full(2, front.steepest if front else 0.0)
        if front and has_kinks:
            steepest = np.maximum(steepest, self._time_gradients(front, cells))
        slowness = (slowness[:, None] + steepest) * _SHORTER_WAVES ** max(self.demand.refinement - 1, 0)
        return cells._replace(wavenumber=2 * np.pi * self.demand.frequency * slowness)

    def _time_gradients(self, front: Front, cells: Cells) -> np.ndarray:
        """[cell, 2]: the steepest change of the rupture time (s/km) between 5 × 5 places in each cell."""
        shares, parents = np.linspace(-0.499, 0.499, 5), self.parents
        centres = cells.centre + np.column_stack([parents.along, parents.down])[cells.parent]
        along, down = (centres[..., None] + cells.size[..., None] * shares).transpose(1, 0, 2)
        times = front.times(along.repeat(5, axis=1).ravel(), np.tile(down, 5).ravel()).reshape(-1, 5, 5)
        return 4 * np.column_stack([np.abs(np.diff(times, axis=axis)).max(axis=(1, 2)) for axis in (1, 2)]) / cells.size

    def coarse(self) -> Cells:
        """Cells that suit the waves, if no receiver is near."""
        cells = self.layered()
        counts = np.maximum(np.ceil(cells.size * cells.wavenumber / self._limits[-1]), 1)
        self._check_count(counts.prod(axis=1) @ self._orders(cells._replace(size=cells.size / counts)).prod(axis=1))
        return cells.divided(counts.astype(int))

    def even(self, spacing: float) -> Cells:
        """Cells of at most `spacing` km each way."""
        counts = np.ceil(self.whole.size / spacing * (1 - 1e-9))
        self._check_count(counts.prod(axis=1).sum())
        return self.whole.divided(counts.astype(int))

    def _check_count(self, count: float) -> None:
        if count > MOST_POINTS * (2 if self.demand.refinement else 1):
            need = f"spacing = {self.spacing:g}" if self.spacing else f"{self.demand.frequency:.3g} Hz"
            raise InputError(
                f"at {need} the fault takes {count:.3g} points, and the limit is {MOST_POINTS:,}; lower time.fmax, "
                "keep receivers further from the fault, or give a larger spacing"
            )

    def _orders(self, cells: Cells) -> np.ndarray:
        """[cell, 2]: the points that the waves need. Even a cell far from all receivers gets 3."""
        return np.clip(1 + np.searchsorted(self._limits, cells.size * cells.wavenumber), 3, len(self._limits))

    def _places(self, parent: np.ndarray, position: np.ndarray) -> np.ndarray:
        return self._centres[parent] + np.einsum("ca,cax->cx", position, self._axes[parent, :2])

    def distances(self, cells: Cells, points: np.ndarray) -> np.ndarray:
        """From each cell's nearest point to `points` [cell, ..., 3], km, as [cell, any]."""
        steps = points.reshape(len(points), -1, 3) - self._places(cells.parent, cells.centre)[:, None]
        local = np.abs(steps @ self._axes[cells.parent].transpose(0, 2, 1))
        local[..., :2] = np.maximum(local[..., :2] - cells.size[:, None] / 2, 0)
        return np.linalg.norm(local, axis=-1)

    def clearances(self) -> np.ndarray:
        """Each receiver's distance from the fault, km."""
        receivers, nearest = self.demand.receivers, np.full(len(self.demand.receivers), np.inf)
        count = len(self.whole.parent)
        for rows in np.array_split(np.arange(count), min(count, 1 + count * len(receivers) // 500_000)):
            points = np.broadcast_to(receivers, (len(rows), *receivers.shape))
            nearest = np.minimum(nearest, self.distances(self.whole.take(rows), points).min(axis=0))
        return nearest

    def _nearest(self, cells: Cells, receivers: np.ndarray) -> np.ndarray:
        if cells.owner[0] >= 0:
            return self.distances(cells, receivers[cells.owner])[:, 0]
        if len(receivers) <= 4 * _NEIGHBOURS:
            points = np.broadcast_to(receivers, (len(cells.parent), *receivers.shape))
        else:
            from scipy.spatial import KDTree

            points = receivers[KDTree(receivers).query(self._places(cells.parent, cells.centre), _NEIGHBOURS)[1]]
        return self.distances(cells, points).min(axis=1)

    def refined(self, cells: Cells, receivers: np.ndarray) -> tuple[Cells, np.ndarray]:
        """Cells halved until they suit their `owner` among `receivers`, or else all; and their orders [cell, 2]."""
        error = _NEAR_SHARE * self.demand.tolerance
        near_order = int(np.clip(round(-math.log10(error)) + self.demand.has_gradients - 1, 4, HIGHEST_ORDER))
        is_shared, done, total = cells.owner[0] < 0, [], 0
        while len(cells.parent):
            distance = self._nearest(cells, receivers)[:, None] if len(receivers) else np.full((1, 1), np.inf)
            distance = np.where(distance > ON_FAULT * self.scale, distance, np.inf)
            allowed = error * (np.minimum(distance / self.scale, 1) / 10 if self.demand.has_gradients else 1)
            needed = -np.log(allowed) / (2 * np.maximum(np.arcsinh(2 * distance / cells.size), 1e-30))
            orders = self._orders(cells)
            needed = needed * np.maximum(orders / HIGHEST_ORDER, 1)  # a long rule spends most of its order on waves
            orders = np.where(needed > orders, np.maximum(orders, near_order), orders)  # few orders make few depths
            is_large = needed > orders
            is_fit = ~is_large.any(axis=1)
            orders = orders + self.extra_orders
            done.append((*cells.take(is_fit), orders[is_fit]))
            total += is_shared * orders[is_fit].prod(axis=1).sum()
            self._check_count(total)
            cells = cells.take(~is_fit).divided(1 + is_large[~is_fit])
        *columns, orders = map(np.concatenate, zip(*done, strict=True))
        return Cells(*columns), orders

    def points(self, cells: Cells, orders: np.ndarray) -> tuple[Subfaults, np.ndarray]:
        """The Gauss points, as small subfaults whose areas are their weights; and the owner of each."""
        rows, places = _expand(orders)
        rule, size, parent = _gauss_rules()[orders[rows], places], cells.size[rows], cells.parent[rows]
        position = cells.centre[rows] + size * rule[..., 0]
        north, east, depth = self._places(parent, position).T
        length, width = (size * rule[..., 1]).T
        points = self.parents.take(parent)
        along, down = points.along + position[:, 0], points.down + position[:, 1]
        depth = np.round(depth, 12 - math.ceil(math.log10(self.scale + 1e-30)))  # so that rows share their depths
        changes = {"north": north, "east": east, "depth": depth, "length": length, "width": width}
        return points._replace(along=along, down=down, **changes), cells.owner[rows]

    def shared_points(self) -> Subfaults:
        """One set of points for all receivers: Gauss points, or the even grid of a given `spacing`."""
        if not self.spacing:
            return self._gauss_points()
        cells = self.even(self.spacing)
        orders = np.ones((len(cells.parent), 2), int) + self.extra_orders
        if self.extra_orders.all():  # an even grid is checked by the automatic points, unless those are many more
            with contextlib.suppress(InputError):
                if len((points := self._gauss_points()).depth) <= max(orders.prod(axis=1).sum(), _FEW_POINTS):
                    return points
        return self.points(cells, orders)[0]

    def _gauss_points(self) -> Subfaults:
        receivers = self.demand.receivers
        apart = receivers[self.clearances() > ON_FAULT * self.scale] if len(receivers) else receivers
        return self.points(*self.refined(self.coarse(), apart))[0]
