"""Two-point rays in a section, by shooting.

A phase is a family of rays with one parameter: the take-off angle, or for a head wave the length of its run. A fan is
refined until neighbours end close together, and a receiver between two neighbours is then homed in on.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from synthseis.errors import AccuracyWarning, warn
from synthseis.experiment.options.rays import Phase
from synthseis.parallel import parallel_map
from synthseis.solvers.rays.arrival import Arrival
from synthseis.solvers.rays.equations import DIRECTION_X, DIRECTION_Z, Q2, SIGMA, TIME, X, Z
from synthseis.solvers.rays.medium import Medium
from synthseis.solvers.rays.roots import bracketed_roots
from synthseis.solvers.rays.shooting import (
    COUNT,
    END_X,
    END_Z,
    EXCESS,
    HISTORY,
    KINDS,
    LENGTH,
    NEAREST_ROW,
    POINT_SIZE,
    Route,
    shoot,
)

Family = Callable[[np.ndarray], np.ndarray]
"""From parameters to shots, rows (angle, run)."""

_FIRST_RAYS = 720
_MOST_RAYS = 50_000
_RECEIVERS_AT_ONCE = 64
_FINEST = 1e-11  # of the parameter's range
_SAME = 1e-6  # likewise
# The rest are shares of the model's size.
_GAP = 0.01  # between the ends of neighbours
_NEAR = 0.05  # a change of side farther away than this is no crossing
_HIT = 1e-8
_NO_TARGETS = np.empty((1, 0, 2))


class Search:
    """The rays of one phase from one source (north, depth)."""

    def __init__(self, medium: Medium, phase: Phase, source: tuple[float, float]) -> None:
        left, right, top, bottom = medium.edges
        self.medium, self.phase, self.size = medium, phase, max(right - left, bottom - top)
        rows = [
            (KINDS.index(e.kind), e.number - 1 + e.is_lens * len(medium.starts), e.gliding == "S", e.leaving == "S")
            for e in phase.events
        ]
        longest = (2 + len(rows)) * (right - left + bottom - top)
        x, z = self._clipped(np.array(source, float)).tolist()
        self.route = Route(x, z, int(phase.wave == "S"), np.array(rows, np.int64).reshape(-1, 4), longest)
        self.has_head = any(event.kind == "h" for event in phase.events)

    def arrivals(
        self, receivers: np.ndarray, with_paths: bool = False, threads: int | None = None
    ) -> Iterator[Arrival]:
        """Every ray to each of `receivers`, rows (north, depth)."""
        receivers = self._clipped(receivers)
        fans = [(family, self._fan(family, low, high)) for family, low, high in self._families()]

        def find(first: int) -> list[Arrival]:
            block = receivers[first : first + _RECEIVERS_AT_ONCE]
            found = [arrival for family, fan in fans for arrival in self._hits(family, fan, block, with_paths)]
            return [arrival._replace(receiver=first + arrival.receiver) for arrival in found]

        for arrivals in parallel_map(find, range(0, len(receivers), _RECEIVERS_AT_ONCE), threads, shared=True):
            yield from arrivals

    def spread(self, count: int) -> Iterator[np.ndarray]:
        """The paths, rows (north, depth, time), of those among `count` evenly spread rays that complete the phase."""
        path, anywhere = self._buffer(), np.zeros((1, 1, 2))
        for family, low, high in self._families():
            for shot in family(low + (high - low) * (np.arange(count) + 0.5) / count):
                summary, misses, _ = shoot(self.medium, self.route, shot[None], anywhere, path)
                if np.isfinite(misses[0, 0]):
                    yield path[: int(summary[0, COUNT]), [X, Z, TIME]]

    def _clipped(self, points: np.ndarray) -> np.ndarray:
        return np.clip(points, self.medium.edges[::2], self.medium.edges[1::2])

    def _buffer(self) -> np.ndarray:
        return np.empty((int(2 * self.route.longest / self.medium.step) + 5000, POINT_SIZE))

    def _shoot(self, shots: np.ndarray, targets: np.ndarray = _NO_TARGETS) -> tuple[np.ndarray, ...]:
        return shoot(self.medium, self.route, shots, np.ascontiguousarray(targets), self._buffer())

    def _families(self) -> list[tuple[Family, float, float]]:
        def by_angle(angles: np.ndarray) -> np.ndarray:
            return np.column_stack([angles, np.full(len(angles), np.nan)])

        def by_run(angle: float) -> Family:
            return lambda runs: np.column_stack([np.full(len(runs), angle), runs])

        def excess(angles: np.ndarray, _: np.ndarray | None = None) -> np.ndarray:
            return self._shoot(by_angle(angles))[0][:, EXCESS]

        if not self.has_head:
            return [(by_angle, -math.pi, math.pi)]
        fan = self._fan(by_angle, -math.pi, math.pi)
        values = excess(fan)
        i = np.flatnonzero((values[:-1] * values[1:] <= 0) & (values[:-1] != 0))
        angles, errors = bracketed_roots(excess, fan[i], fan[i + 1], values[i], values[i + 1], 1e-13)
        return [(by_run(angle), 0.0, self.medium.edges[1] - self.medium.edges[0]) for angle in angles[errors < 1e-8]]

    def _fan(self, family: Family, low: float, high: float) -> np.ndarray:
        """Parameters so dense that neighbours meet the same interfaces and end close together, or cannot be parted."""
        fan = np.linspace(low, high, _FIRST_RAYS + 1)
        ends = self._shoot(family(fan))[0]
        while True:
            gaps = np.hypot(np.diff(ends[:, END_X]), np.diff(ends[:, END_Z]))
            is_apart = (gaps > _GAP * self.size) | (np.diff(ends[:, HISTORY]) != 0)
            i = np.flatnonzero(is_apart & (np.diff(fan) > _FINEST * (high - low)))
            if not len(i):
                return fan
            if len(fan) + len(i) > _MOST_RAYS:
                message = f"the rays of {self.phase.name} scatter too much for {_MOST_RAYS:,} to find every arrival"
                warn(f"{message}; smooth the model", AccuracyWarning)
                return fan
            middles = (fan[i] + fan[i + 1]) / 2
            fan, ends = np.insert(fan, i + 1, middles), np.insert(ends, i + 1, self._shoot(family(middles))[0], axis=0)

    def _hits(self, family: Family, fan: np.ndarray, receivers: np.ndarray, with_paths: bool) -> Iterator[Arrival]:
        misses = self._shoot(family(fan), receivers[None])[1]
        distances = np.abs(misses)
        is_near = np.minimum(distances[:-1], distances[1:]) < _NEAR * self.size
        i, crossed = np.nonzero((misses[:-1] * misses[1:] < 0) & is_near)

        def miss(parameters: np.ndarray, which: np.ndarray) -> np.ndarray:
            return self._shoot(family(parameters), receivers[crossed[which], None])[1][:, 0]

        roots, errors = bracketed_roots(
            miss, fan[i], fan[i + 1], misses[i, crossed], misses[i + 1, crossed], 1e-13 * self.size
        )
        scale = self.size if self.phase.events else np.hypot(*(receivers - self.route[:2]).T)
        grazing, grazed = np.nonzero(distances < _HIT * scale)  # such as a ray along an edge, with no other side
        is_hit = errors < _HIT * self.size
        parameters, reached = np.append(roots[is_hit], fan[grazing]), np.append(crossed[is_hit], grazed)
        kept = _distinct(
            parameters / (fan[-1] - fan[0]), reached, np.append(errors[is_hit], distances[grazing, grazed])
        )
        shots, reached = family(parameters[kept]), reached[kept]
        path = self._buffer()
        for shot, receiver in zip(shots, reached.tolist(), strict=True):
            summary, _, (end,) = shoot(self.medium, self.route, shot[None], receivers[None, [receiver]].copy(), path)
            if end[LENGTH] < 2 * _HIT * self.size and self.phase.events:
                continue
            points = np.vstack([path[: int(summary[0, NEAREST_ROW]) + 1], end])[:, [X, Z, TIME]] if with_paths else None
            takeoff, incidence = abs(shot[0]), math.atan2(abs(end[DIRECTION_X]), end[DIRECTION_Z])
            angles = math.degrees(takeoff), math.degrees(incidence)
            yield Arrival(receiver, end[TIME], end[LENGTH], angles[0], end[SIGMA], angles[1], abs(end[Q2]), points)


def _distinct(turns: np.ndarray, receivers: np.ndarray, errors: np.ndarray) -> list[int]:
    """The index of the best among each receiver's hits that are one ray; `turns` a whole number apart are the same."""
    kept: dict[int, list[int]] = {}
    for hit in np.argsort(errors).tolist():
        others = kept.setdefault(receivers[hit], [])
        if all(abs((turns[hit] - turns[other] + 0.5) % 1 - 0.5) > _SAME for other in others):
            others.append(hit)
    return [hit for hits in kept.values() for hit in hits]
