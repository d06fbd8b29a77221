"""The spectra of very many sources from a set: each record is transformed once, and polynomials do the rest."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from synthseis.errors import InputError
from synthseis.experiment.fault_points import positions
from synthseis.parallel import Progress, parallel_map, require_memory
from synthseis.synthesis.basis import strengths
from synthseis.synthesis.nodes import SET_ORDER
from synthseis.synthesis.path_sum import PathGroup, bytes_per_path
from synthseis.synthesis.paths import by_depth, meridians, offsets, turns
from synthseis.synthesis.sets.greens_set import AXES, GreensSet
from synthseis.synthesis.sets.interpolation import ON_NODE, TERM_BEFORE, growth, last_two_terms, stencil
from synthseis.synthesis.sets.single_paths import SinglePaths

_STENCILS = (SET_ORDER, 8, 6)
_FREQUENCIES_AT_ONCE, _NODES_AT_ONCE = 32, 32
_GROUP_BYTES = 100e6


def all_at_once(
    paths: SinglePaths, threads: int | None, progress: Progress | None
) -> Callable[[int], tuple[np.ndarray, np.ndarray]]:
    """Sum very many sources, and return what `paths.receiver` is for a few."""
    experiment, convolver = paths.experiment, paths.convolver
    size = 64.0 * len(experiment.receivers) * len(paths.basis.components) * convolver.grid.count
    require_memory(3 * size + convolver.histories.nbytes, "lower time.npts or use fewer receivers")
    try:
        total, inherited, reaches = ManySources(paths).spectra(threads, progress)
    except InputError as problem:
        raise InputError(f"among the paths from the sources, {problem}") from None
    first = int(np.argmin([source.delay for source in experiment.sources]))
    depths = list(by_depth(experiment.sources))
    sent = max(paths.slowness_range(1, depth)[1] for depth in depths)

    def finish(index: int) -> tuple[np.ndarray, np.ndarray]:
        receiver, window = experiment.receivers[index], convolver.window(index)
        traces = convolver.traces(total[0, index], window)
        depth = receiver.place.depth
        heard, decay = paths.slowness_range(2, depth)[1], paths.decay(depths, depth)
        slownesses = paths.slowness_range(0, 0.0)[1], max(sent, decay), max(heard, decay)
        terms = zip(window.traces(total[1:, index]), slownesses, reaches[index], strict=True)
        errors = [
            np.linalg.norm(term) * growth(term, convolver.grid.dt, slowness * reach, nearness)
            for term, slowness, (reach, nearness) in terms
        ]
        # The end of the records matters most for the source that starts first. Its other errors stand for all.
        earliest = paths.path(first, receiver, window)
        signal, *flaws = (max(float(np.linalg.norm(part)), 1e-300) for part in window.traces(earliest[0]))
        scale, own = max(float(np.linalg.norm(traces)), 1e-300), earliest[1][-1]
        *flaws, own = (min(flaw / signal, flaw * len(experiment.sources) / scale) for flaw in (*flaws, own))
        return traces, np.array([*(error / scale for error in errors), *flaws, max(inherited[index], own)])

    return finish


class _Rule(NamedTuple):
    """For each point: the first of its consecutive nodes, and their shares in the polynomial and in its last term.

    `reach` (km) is the offset of the farthest node over the number of nodes, or 0 for a point on a node.
    """

    first: np.ndarray
    shares: np.ndarray
    last_shares: np.ndarray
    reach: np.ndarray


def _rule(nodes: np.ndarray, points: np.ndarray, size: int) -> _Rule:
    above = np.searchsorted(nodes, points - ON_NODE * (1 + np.abs(points)))
    nearest = np.minimum(above, len(nodes) - 1)
    is_on = np.abs(nodes[nearest] - points) <= ON_NODE * (1 + np.abs(points))
    if is_on.all():
        return _Rule(nearest, np.ones((len(points), 1)), np.zeros((len(points), 1)), np.zeros(len(points)))
    size = min(size, len(nodes))
    first = np.clip(above - size // 2, 0, len(nodes) - size)
    windows = np.lib.stride_tricks.sliding_window_view(nodes, size)
    leading = 1 / (windows[:, :, None] - windows[:, None] + np.eye(size)).prod(axis=2)
    gaps = np.where(is_on[:, None], 1.0, points[:, None] - windows[first])
    terms = leading[first] * gaps.prod(axis=1, keepdims=True)
    shares = np.where(is_on[:, None], np.arange(size) == (nearest - first)[:, None], terms / gaps)
    farthest = np.abs(gaps).max(axis=1)
    return _Rule(first, shares, terms * (~is_on / farthest)[:, None], farthest / size * ~is_on)


def _depth_shares(greens: GreensSet, axis: int, depths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Shares [value or last terms, point, node], and each point's `_Rule.reach`.

    Nodes come from a point's own layer, since the functions kink at its ends.
    """
    nodes, layer_at = getattr(greens.layout, AXES[axis]), greens.layout.model.layer_at
    distinct, index = np.unique(depths, return_inverse=True)
    matrix, reach = np.zeros((2, len(distinct), len(nodes))), np.zeros(len(distinct))
    wavenumbers = 2 * np.pi * greens.layout.time.band_limit / greens.layout.model.vp[layer_at(distinct)]
    for row, depth in enumerate(distinct):
        used = stencil(nodes, depth, _STENCILS[axis], AXES[axis], layer_at(nodes) == layer_at(depth))
        if len(used) == 1:
            matrix[0, row, used] = 1.0
            continue
        gaps = nodes[used] - depth
        last, before = last_two_terms(gaps)
        reach[row], step = abs(gaps[-1]) / len(used), abs(gaps[-2]) / (len(used) - 1)
        weight = TERM_BEFORE * min(wavenumbers[row] * step, 1.0)
        matrix[:, row, used] = last * gaps[-1] / gaps, last + weight * before
    return matrix[:, index], reach[index]


class ManySources:
    """Sums all the paths of `paths` together, one pair of the set's depths at a time."""

    def __init__(self, paths: SinglePaths) -> None:
        self.sources, self.receivers = paths.experiment.sources, paths.experiment.receivers
        self.greens, self.basis, self._columns = paths.greens, paths.basis, paths.columns
        self.convolver, self.histories = paths.convolver, paths.convolver.histories
        self._strength = strengths(self.sources)
        self._depths = positions(self.sources)[:, 2], positions(self.receivers)[:, 2]
        self._sent, self._sent_reach = _depth_shares(self.greens, 1, self._depths[0])
        self._heard, self._heard_reach = _depth_shares(self.greens, 2, self._depths[1])
        self._is_singular = self.greens.layout.is_singular

    def spectra(self, threads: int | None, progress: Progress | None) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """[sum, then its last terms on each axis; receiver, component, frequency], and the worst error of a node used.

        Last comes [receiver, axis, 2]: the largest reach (km) of any path, and the largest over the path's length.
        """
        total = np.zeros((4, len(self.receivers), len(self.basis.components), self.histories.shape[1]), complex)
        inherited, reaches = np.zeros(len(self.receivers)), np.zeros((len(self.receivers), len(AXES), 2))
        sent, heard = (np.flatnonzero(shares.any(axis=(0, 1))).tolist() for shares in (self._sent, self._heard))
        pairs = [(i, j) for i in sent for j in heard]
        for receiver_indices, part, error, reach in parallel_map(self._pair, pairs, threads, progress=progress):
            total[:, receiver_indices] += part
            inherited[receiver_indices] = np.maximum(inherited[receiver_indices], error)
            reaches[receiver_indices] = np.maximum(reaches[receiver_indices], reach)
        return total, inherited, reaches

    def _pair(self, depths: tuple[int, int]) -> tuple[np.ndarray, np.ndarray, float, np.ndarray]:
        """What one source depth and one receiver depth of the set add, at the receivers that use them."""
        sent, heard = self._sent[..., depths[0]], self._heard[..., depths[1]]
        source_indices, receiver_indices = np.flatnonzero(sent.any(axis=0)), np.flatnonzero(heard.any(axis=0))
        receivers = [self.receivers[i] for i in receiver_indices.tolist()]
        usable = np.flatnonzero(~self._is_singular[:, depths[0], depths[1]])
        if not len(nodes := self.greens.layout.distances[usable]):
            raise InputError("the set has no distance but 0")
        total = np.zeros((3, len(receivers), len(self.basis.components), self.histories.shape[1]), complex)
        known: dict[int, np.ndarray] = {}
        reaches = np.zeros((len(receivers), len(AXES), 2))
        size = len(source_indices) * len(receivers) * bytes_per_path(self.basis, 4 * _STENCILS[0])
        for some in np.array_split(source_indices, min(len(source_indices), 1 + int(size / _GROUP_BYTES))):
            sources = [self.sources[i] for i in some.tolist()]
            distance, azimuth = (values.ravel() for values in offsets(sources, receivers))
            order = np.argsort(distance)
            for extreme in distance[order[[0, -1]]]:
                stencil(nodes, extreme, 2, AXES[0])  # refuses a distance that the set does not reach
            rule, ends = _rule(nodes, distance[order], _STENCILS[0]), np.divmod(order, len(receivers))
            arrival = azimuth + turns(sources, receivers).ravel()
            angles = azimuth[order] - meridians(sources)[ends[0]], arrival[order] - meridians(receivers)[ends[1]]
            path_group = PathGroup.of(self.basis, ends, self._strength[some][ends[0]], *angles)
            source, receiver = some[ends[0]], receiver_indices[ends[1]]
            reach = np.column_stack([rule.reach, self._sent_reach[source], self._heard_reach[receiver]])
            length = np.hypot(distance[order], self._depths[0][source] - self._depths[1][receiver])
            np.maximum.at(reaches, ends[1], np.dstack([reach, reach / length[:, None]]))
            needed = np.unique(np.unique(rule.first)[:, None] + np.arange(rule.shares.shape[1]))
            functions, first = self._functions(usable[needed], depths, known), np.searchsorted(needed, rule.first)
            for low in range(0, total.shape[-1], _FREQUENCIES_AT_ONCE):
                band = slice(low, low + _FREQUENCIES_AT_ONCE)
                values, part = functions[..., band].copy(), total[..., band].copy()
                histories, versions = self.histories[some, band], 1 + sent[1].any()
                path_group.add_to(part[:versions], values, first, rule.shares, histories, sent[:versions, some].T)
                if rule.reach.any():
                    path_group.add_to(part[2:], values, first, rule.last_shares, histories, sent[:1, some].T)
                total[..., band] = part
        share, last = heard[:, receiver_indices, None, None]
        error = float(self.greens.errors[list(known), depths[0], depths[1]].max())
        parts = np.array([total[0] * share, total[2] * share, total[1] * share, total[0] * last])
        return receiver_indices, parts, error, reaches

    def _functions(self, distances: np.ndarray, depths: tuple[int, int], known: dict[int, np.ndarray]) -> np.ndarray:
        missing = [node for node in distances.tolist() if node not in known]
        for first in range(0, len(missing), _NODES_AT_ONCE):
            some = missing[first : first + _NODES_AT_ONCE]
            records = np.array([self.greens.record(node, *depths)[self._columns] for node in some])
            held = self.convolver.ending.apply(records, self.convolver.held_size)
            known |= zip(some, self.convolver.spectra(held).copy(), strict=True)
        return np.array([known[node] for node in distances.tolist()])
