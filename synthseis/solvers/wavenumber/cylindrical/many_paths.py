"""Very many paths at the cost of a few: sum over wavenumber at nodes in distance, and interpolate from those."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from synthseis.experiment import Model, PointSource, Receiver
from synthseis.experiment.earth.flattening import flat_depth, flat_model
from synthseis.solvers.wavenumber.limits import decay_limit, pole_limit, shear_wavenumbers
from synthseis.synthesis.basis import Basis, strengths
from synthseis.synthesis.nodes import ORDER, Panels, last_terms
from synthseis.synthesis.path_sum import PathGroup
from synthseis.synthesis.paths import DepthPair, by_depth, meridians, offsets, turns

_LADDER = 1.25  # ratio of the largest wavenumbers that sets of nodes are made for; each set needs its own tables
_GAP_LADDER = 8.0  # likewise of the gaps in depth, which decide how finely the nodes are graded
_TABLE_COST, _SET_COST = 800.0, 3e4  # of one distance's tables and of any set of them, in frequencies at one distance
LEAST_PATHS = 200


def largest_wavenumbers(model: Model, omega: complex, depths: np.ndarray, tolerance: float) -> np.ndarray:
    """For `depths` [pair, 2] (km), the wavenumber (1/km) beyond which no wave gets from one to the other."""
    flat, frequency = flat_model(model), np.array([omega])
    body = shear_wavenumbers(flat, frequency)[0]
    sent, heard = flat_depth(model, depths).T
    dead = decay_limit(flat, body, sent, heard, np.log(300 / tolerance))
    return np.minimum(dead, pole_limit(flat, frequency)[0])


class _Level(NamedTuple):
    """The indices of the sources and receivers of one pair of depths, and the panels that its paths fall in."""

    depths: tuple[float, float]
    sources: np.ndarray
    receivers: np.ndarray
    rung: int


class NodePlan:
    """Nodes for all paths from `sources`, which are all points or all lines, for waves up to `omega` (rad/s)."""

    def __init__(
        self,
        model: Model,
        sources: Sequence[PointSource],
        receivers: Sequence[Receiver],
        omega: complex,
        farthest: float,
        tolerance: float,
    ) -> None:
        self.sources, self.receivers = sources, receivers
        ends = [(*sent, *heard) for sent in by_depth(sources).items() for heard in by_depth(receivers).items()]
        depths = np.array([end[::2] for end in ends])
        wavenumbers = largest_wavenumbers(model, omega, depths, tolerance)
        gaps = np.ptp(depths, axis=1)
        steps = np.log(wavenumbers.max() / wavenumbers) / np.log(_LADDER)
        nearness = -np.log(np.clip(gaps * wavenumbers, 1e-9, 1)) / np.log(_GAP_LADDER)
        rungs = np.unique(np.floor([steps, nearness]), axis=1, return_inverse=True)[1].ravel()
        self.levels = [_Level(end[::2], end[1], end[3], rung) for end, rung in zip(ends, rungs.tolist(), strict=True)]
        self.panels = {
            rung: Panels(gaps[rungs == rung].min(), wavenumbers[rungs == rung].max(), farthest, tolerance)
            for rung in set(rungs.tolist())
        }
        used = {rung: np.zeros(len(panels.edges), bool) for rung, panels in self.panels.items()}
        self._distinct = 0
        for level in self.levels:
            distance = offsets(*self.ends(level))[0]
            used[level.rung][self.panels[level.rung].locate(distance)] = True
            self._distinct += len(np.unique(distance))
        self.used = {rung: np.flatnonzero(is_used) for rung, is_used in used.items()}
        self.nodes = {rung: self.panels[rung].nodes(panels) for rung, panels in self.used.items()}

    def ends(self, level: _Level) -> tuple[list[PointSource], list[Receiver]]:
        return [self.sources[i] for i in level.sources.tolist()], [self.receivers[i] for i in level.receivers.tolist()]

    @property
    def size(self) -> int:
        """How many distances need tables."""
        return sum(map(len, self.nodes.values()))

    def is_cheaper(self, frequencies: int) -> bool:
        """Whether the nodes cost less than every distance by itself."""
        products = sum(len(self.nodes[level.rung]) for level in self.levels)
        cost = frequencies * products + _TABLE_COST * self.size + _SET_COST * len(self.nodes)
        return cost < (frequencies + _TABLE_COST) * self._distinct + _SET_COST * len(self.levels)


class NodePaths:
    """Like `Paths`, but its `pairs` hold the nodes of a plan."""

    def __init__(self, basis: Basis, plan: NodePlan) -> None:
        self.shape = len(plan.receivers), len(basis.components)
        self.pairs = [DepthPair(*level.depths, plan.nodes[level.rung]) for level in plan.levels]
        self._groups = list(self._gather(basis, plan))

    @staticmethod
    def _gather(basis: Basis, plan: NodePlan) -> Iterator[tuple]:
        strength, sent, heard = strengths(plan.sources), meridians(plan.sources), meridians(plan.receivers)
        for level in plan.levels:
            ends = plan.ends(level)
            distance, azimuth = (values.ravel() for values in offsets(*ends))
            order = np.argsort(distance)
            distance, azimuth, panels = distance[order], azimuth[order], plan.panels[level.rung]
            rows, columns = np.divmod(order, len(level.receivers))
            source, receiver, panel = level.sources[rows], level.receivers[columns], panels.locate(distance)
            angles = azimuth - sent[source], azimuth + turns(*ends).ravel()[order] - heard[receiver]
            group = PathGroup.of(basis, (source, receiver), strength[source], *angles)
            index = np.searchsorted(plan.used[level.rung], panel)
            yield group, index, panels.shares(distance, panel), panels.error_shares(distance, panel)

    def combine(self, functions: Sequence[np.ndarray], histories: np.ndarray) -> np.ndarray:
        """Spectra [receiver, component, frequency], as `Paths.combine` gives them.

        As many components again follow those, and hold the estimated error of the interpolation.
        """
        total = np.zeros((2, *self.shape, histories.shape[1]), complex)
        histories, ones = np.ascontiguousarray(histories), np.ones((len(histories), 1))
        for (group, panel, shares, error_shares), values in zip(self._groups, functions, strict=True):
            group.add_to(total[:1], values, ORDER * panel, shares, histories, ones)
            group.add_to(total[1:], last_terms(values), panel, error_shares, histories, ones)
        return np.hstack(list(total))
