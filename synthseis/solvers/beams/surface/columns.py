"""Each mode's phase velocity and attenuation over a map of columns, from the exact modes of some or all of them.

A mode's speed is a smooth function of a column's changes, wherever on the map the column lies. So columns are solved in
batches, each time those that differ most from all before, and radial basis functions of the changes give the rest.
Every batch is foretold before it is used, and the solving ends when that succeeds.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from synthseis.parallel import require_memory

_FIRST_BATCH, _GROWTH, _MOST_COLUMNS = 16, 1.5, 1000
_SAME = 1e-6  # columns whose speeds differ by less are one
_PHASE_ERROR = 0.05  # rad over the longest path, if all of it had the misfit of the least known columns
_AVERAGING = 0.25  # of that misfit is left along a path, once those columns are known too
_NEGLIGIBLE = 1e-3  # rad
_FLATNESS = 4.0  # spacings
_VALUES_AT_ONCE = 2_000_000


class Interpolation(NamedTuple):
    """A term's values at the nodes are its `rows` [term, rank] times `fields` [rank, node], to within `errors` [term].

    `is_absent` [term, solved column] tells where it is cut off, and `nearest` [node] is the most similar such column.
    """

    rows: np.ndarray
    fields: np.ndarray
    errors: np.ndarray
    is_absent: np.ndarray
    nearest: np.ndarray


def interpolate(
    changes: np.ndarray, solve: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]], phases: np.ndarray
) -> Interpolation:
    """`changes` [node, change] are scaled to the relative change of speed that each may cause.

    `solve(nodes)` gives complex relative changes of speed [term, node], a term being a mode at a frequency, and whether
    the mode is absent. `phases` [term] is kr of the longest path, which turns an error of speed into one of phase.
    """
    points = changes - changes.mean(axis=0)
    picker, size = _Farthest(points), max(np.linalg.norm(points, axis=1).max(), _SAME)
    points = points / size
    nodes = picker.take(_FIRST_BATCH + points.shape[1])
    (values, is_absent), errors = solve(nodes), np.zeros(len(phases))
    while picker.gap > _SAME and len(nodes) < _MOST_COLUMNS:
        more = picker.take(round((_GROWTH - 1) * len(nodes)))
        guess, (found, is_lost) = _Basis(points[nodes], values.T)(points[more]).T, solve(more)
        errors = np.sqrt(np.mean(np.abs(guess - found) ** 2 * ~is_lost, axis=1))
        nodes, values, is_absent = np.append(nodes, more), np.hstack([values, found]), np.hstack([is_absent, is_lost])
        if np.quantile(errors * phases, 0.95) < _PHASE_ERROR:
            break

    # The terms are much alike, so a few fields hold them all.
    weighted = values * phases[:, None]
    _, strengths, shapes = np.linalg.svd(np.vstack([weighted.real, weighted.imag]), full_matrices=False)
    shapes = shapes[: max(np.count_nonzero(strengths > _NEGLIGIBLE * np.sqrt(len(nodes))), 1)]
    require_memory(8.0 * len(shapes) * len(points), "set modes.max_modes, or use a coarser map")
    basis, runs = _Basis(points[nodes], shapes.T), -(-len(points) * len(nodes) // _VALUES_AT_ONCE)
    fields = np.hstack([basis(run).T.astype(np.float32) for run in np.array_split(points, runs)])
    return Interpolation(
        values @ shapes.T, fields, _AVERAGING * errors * (picker.gap > _SAME), is_absent, picker.nearest
    )


class _Farthest:
    """Picks among `points` [node, axis], each time the farthest from all that it has picked. That distance is `gap`."""

    def __init__(self, points: np.ndarray) -> None:
        self._points, self._squares, self._count = points, (points**2).sum(axis=1), 0
        self._gaps, self.nearest = np.full(len(points), np.inf), np.zeros(len(points), int)

    @property
    def gap(self) -> float:
        return float(np.sqrt(max(self._gaps.max(), 0.0)))

    def take(self, count: int) -> np.ndarray:
        nodes: list[int] = []
        while len(nodes) < count and self.gap > _SAME:
            nodes.append(node := int((self._gaps if self._count else self._squares).argmax()))
            gaps = self._squares + self._squares[node] - 2 * (self._points @ self._points[node])
            self.nearest[gaps < self._gaps] = self._count
            self._gaps, self._count = np.minimum(gaps, self._gaps), self._count + 1
        return np.array(nodes)


class _Basis:
    """A linear function plus a sum of (r² + c²)^(3/2) through `values` [centre, field]; c is a few spacings.

    SciPy's `RBFInterpolator` lacks this kernel, and refuses centres that do not differ in some direction.
    """

    def __init__(self, centres: np.ndarray, values: np.ndarray) -> None:
        self._centres, count = centres, len(centres)
        spacings = (self._squares(centres) + 4 * np.eye(count)).min(axis=1)
        self._flatness = _FLATNESS**2 * float(np.median(spacings))
        terms, extra = self._terms(centres), centres.shape[1] + 1
        # The small diagonal makes a slope zero in directions in which the centres do not differ.
        system = np.vstack([terms, np.hstack([terms[:, count:].T, 1e-10 * np.eye(extra)])])
        self._weights = np.linalg.solve(system, np.vstack([values, np.zeros((extra, values.shape[1]))]))

    def _squares(self, points: np.ndarray) -> np.ndarray:
        squares = (points**2).sum(axis=1)[:, None] + (self._centres**2).sum(axis=1) - 2 * points @ self._centres.T
        return np.asarray(np.maximum(squares, 0.0))

    def _terms(self, points: np.ndarray) -> np.ndarray:
        squares = self._squares(points) + self._flatness
        return np.column_stack([squares * np.sqrt(squares), np.ones(len(points)), points])

    def __call__(self, points: np.ndarray) -> np.ndarray:
        return np.asarray(self._terms(points) @ self._weights)
