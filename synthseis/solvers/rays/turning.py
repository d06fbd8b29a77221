"""Two-point rays where the speed varies with depth alone: in gradients, and in a sphere.

A phase has a few branches: it may leave the source up or down, and pass the receiver's depth up or down. The values of
η at the nodes part the slownesses into intervals, within which a ray passes through the same shells and its offset is
smooth. Each interval is sampled, and every receiver between two samples is homed in on.
"""

import math
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from synthseis.experiment import Model
from synthseis.experiment.options.rays import Phase
from synthseis.solvers.rays.arrival import Arrival
from synthseis.solvers.rays.gradients import ends_in_gradient
from synthseis.solvers.rays.roots import bracketed_roots
from synthseis.solvers.rays.shells import FLAT_SIGMA, LENGTH, SIGMA, TIME, Leg, Shells, Slowness

_INSIDE = 1e-11  # of the model's size; a point on an interface is this far into the layer below
_HIT = 1e-8  # of the offset
_SAMPLES, _FEWEST_SAMPLES, _MOST_SAMPLES = 1000, 5, 32  # of a branch, and the limits for one interval
_LEVEL = np.geomspace(1e-15, 1e-3, 13)  # more samples, for rays that are almost level in a uniform layer
_CAUSTIC_STEPS = 8
_ROUNDS = 20  # of a channel, beyond the fewest that reach a receiver
_BLOCK = 2**17  # shells times rays that are summed at once


class _Roots(NamedTuple):
    """Rays of a branch: an interval, a place t in it, the rounds of a channel, and the index of the offset reached."""

    interval: np.ndarray
    t: np.ndarray
    rounds: np.ndarray
    target: np.ndarray


class _Branch:
    """The rays along `legs`. In an interval, p = limit − width t² for t from 0 to 1, which makes the offset smooth."""

    def __init__(self, shells: Shells, legs: list[Leg], limits: np.ndarray, widths: np.ndarray) -> None:
        self.shells, self.legs = shells, legs
        is_possible = np.ones(len(limits), bool)
        counts = {leg.wave: np.zeros((len(limits), len(shells.shrink)), np.int16) for leg in legs}
        for leg in legs:
            is_complete, passes, channel = shells.crossings(leg, limits)
            is_possible &= is_complete
            counts[leg.wave] += passes
        self.limits, self.widths, self.channel = limits[is_possible], widths[is_possible], channel[is_possible]
        self.counts = {wave: passes[is_possible] for wave, passes in counts.items()}
        self.has_level = np.zeros(len(self.limits), bool)
        for wave, passes in self.counts.items():
            self.has_level |= ((passes > 0) & (shells.limits[wave].max(axis=1) == self.limits[:, None])).any(axis=1)

    def slowness(self, interval: np.ndarray, t: np.ndarray) -> Slowness:
        return Slowness(self.limits[interval], self.widths[interval] * t * t)

    def sums(self, interval: np.ndarray, t: np.ndarray, rounds: np.ndarray) -> np.ndarray:
        """[integral, ray]."""
        total = np.zeros((4, len(t)))
        size = max(_BLOCK // self.channel.shape[1], 1)
        for first, (wave, counts) in product(range(0, len(t), size), self.counts.items()):
            block = slice(first, first + size)
            passes = counts[interval[block]]
            if wave == self.legs[-1].wave and rounds[block].any():
                passes = passes + rounds[block, None] * self.channel[interval[block]]
            ray, shell = np.nonzero(passes)
            terms = self.shells.integrals(wave, shell, self.slowness(interval[block][ray], t[block][ray]))[0][..., 0]
            total[:, block] += [np.bincount(ray, term, len(passes)) for term in terms * passes[ray, shell]]
        return total

    def offset(self, interval: np.ndarray, t: np.ndarray, rounds: np.ndarray) -> np.ndarray:
        return self.sums(interval, t, rounds)[FLAT_SIGMA] * self.slowness(interval, t).p

    def fan(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The interval, t and offset of samples in order. They crowd in on each caustic, where the offset turns."""
        count = int(np.clip(_SAMPLES // len(self.limits), _FEWEST_SAMPLES, _MOST_SAMPLES))
        even = np.linspace(0, 1, count)[1:]
        places = [np.append(_LEVEL if is_level else _LEVEL[[0, -1]], even) for is_level in self.has_level]
        interval, t = np.repeat(np.arange(len(places)), [len(own) for own in places]), np.concatenate(places)
        x = self.offset(interval, t, np.zeros(len(t), int))
        for _ in range(_CAUSTIC_STEPS):
            rises = np.where((np.diff(interval) == 0) & (np.abs(np.diff(x)) > _HIT * x[1:]), np.diff(x), 0)
            turns = np.flatnonzero(rises[:-1] * rises[1:] < 0)
            if not len(i := np.union1d(turns, turns + 1)):
                break
            middles = (t[i] + t[i + 1]) / 2
            x = np.insert(x, i + 1, self.offset(interval[i], middles, np.zeros(len(i), int)))
            interval, t = np.insert(interval, i + 1, interval[i]), np.insert(t, i + 1, middles)
        return interval, t, x

    def roots(self, targets: np.ndarray) -> tuple[_Roots, float]:
        """Every ray to the offsets `targets` (km), and the farthest offset that the branch reaches."""
        interval, t, x = self.fan()
        trapped = np.flatnonzero(self.channel.sum(axis=1)[interval])
        cycle = self.offset(interval[trapped], t[trapped], np.ones(len(trapped), int)) - x[trapped]
        brackets = []
        for block in np.array_split(np.arange(len(targets)), len(targets) * len(t) // (8 * _BLOCK) + 1):
            i, k, *misses = _brackets(interval, x[:, None], targets[block])
            brackets.append((i, block[k], np.zeros(len(i), int), *misses))
            if len(trapped):
                needed = (targets[block] - x[trapped, None]) / np.maximum(cycle, _HIT * x.max())[:, None]
                for rounds in np.ceil(np.clip(needed.min(axis=0), 1, 1e9)).astype(int) + np.arange(_ROUNDS)[:, None]:
                    reached = x[trapped, None] + rounds * cycle[:, None]
                    i, k, *misses = _brackets(interval[trapped], reached, targets[block])
                    brackets.append((trapped[i], block[k], rounds[k], *misses))
        i, target, rounds, at_low, at_high = map(np.concatenate, zip(*brackets, strict=True))
        scale = np.where(targets[target] > 0, targets[target], 1.0)

        def miss(trial: np.ndarray, which: np.ndarray) -> np.ndarray:
            return (self.offset(interval[i[which]], trial, rounds[which]) - targets[target[which]]) / scale[which]

        found, _ = bracketed_roots(miss, t[i], t[i + 1], at_low / scale, at_high / scale, _HIT / 100)
        return _Roots(interval[i], found, rounds, target), math.inf if len(trapped) else float(x.max())

    def ends(self, interval: np.ndarray, t: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The angles (radians) from straight down at which the rays start and end."""
        slowness, first, last = self.slowness(interval, t), self.legs[0], self.legs[-1]
        angles = []
        for wave, node, heading in ((first.wave, first.start, first.leaving), (last.wave, last.end, last.arriving)):
            eta = self.shells.limits[wave][node, 0]
            vertical = np.sqrt(np.maximum(eta - slowness.limit + slowness.gap, 0) * (eta + slowness.p))
            angles.append(np.arctan2(slowness.p, heading * vertical))
        return angles[0], angles[1]

    def spreading(self, interval: np.ndarray, t: np.ndarray, rounds: np.ndarray) -> np.ndarray:
        """The width of the ray tube, km per radian of take-off, from a neighbouring ray."""
        t = np.maximum(t, np.where(self.has_level[interval], 0.0, 1e-4))
        slope = (self.offset(interval, t, rounds) - self.offset(interval, t * (1 - 1e-6), rounds)) / 1e-6
        slope /= 2 * self.slowness(interval, t).gap  # now −d(offset)/dp
        takeoff, incidence = self.ends(interval, t)
        first, last = self.legs[0], self.legs[-1]
        scale = self.shells.limits[first.wave][first.start, 0] * self.shells.shrink[last.end, 0]
        return np.abs(slope * scale * np.cos(takeoff) * np.cos(incidence))


def _brackets(interval: np.ndarray, x: np.ndarray, targets: np.ndarray) -> tuple[np.ndarray, ...]:
    """The samples and targets for which x passes the target before the next sample, and the misses at the two."""
    misses = x - targets
    misses[np.abs(misses) <= _HIT * targets] = 0.0
    i, k = np.nonzero((misses[:-1] * misses[1:] <= 0) & (np.diff(interval) == 0)[:, None])
    return i, k, misses[i, k], misses[i + 1, k]


class TurningRays:
    """The rays of one phase from one depth (km) to another, out to the offset `reach` (km along the surface).

    `points` holds each of the phase's waves, as `speed_points` gives them.
    """

    def __init__(
        self, model: Model, points: dict[str, np.ndarray], phase: Phase, source: float, receiver: float, reach: float
    ) -> None:
        self.phase, self.reach, self.radius = phase, reach, model.radius if model.flatten else math.inf
        known = np.concatenate([rows[:, 0] for rows in points.values()])
        size = model.radius if model.flatten else max(known.max(), abs(source), abs(receiver), reach)
        nearest = [(known[np.abs(known - top).argmin()], top) for top in model.tops[[e.number for e in phase.events]]]
        interfaces = [near if abs(near - top) < _INSIDE * size / 2 else top for near, top in nearest]
        self.depths = source, receiver
        ends = source + _INSIDE * size, receiver + 2 * _INSIDE * size
        margin = 0.15 * max(known.max(), *ends) or size
        edges = [min(0.0, *ends) - margin * (model.top != "free"), max(known.max(), *ends, *interfaces) + margin]
        self.shells = Shells(points, [*ends, *interfaces, *edges], self.radius)
        self.source, self.receiver, *self.interfaces = map(self.shells.node, (*ends, *interfaces))
        # A sphere whose gradients break off is not known below them, unless something is put there.
        is_cut = model.speed_profile is not None or any(map(ends_in_gradient, points.values()))
        is_unknown = model.flatten and is_cut and max([*ends, *interfaces]) <= known.max()
        self.floor = known.max() if is_unknown else math.inf
        self.farthest = 0.0

    def legs(self, leaving: int, arriving: int) -> list[Leg]:
        legs, wave, node = [], self.phase.wave, self.source
        for event, end in zip(self.phase.events, self.interfaces, strict=True):
            ahead = leaving if (end - node) * leaving > 0 else -leaving
            heading = {"r": 1, "h": 1, "u": -1, "t": ahead}[event.kind]
            legs.append(Leg(wave, node, leaving, end, heading))
            wave, node, leaving = event.leaving, end, heading if event.kind == "t" else -heading
        return [*legs, Leg(wave, node, leaving, self.receiver, arriving)]

    def arrivals(self, offsets: np.ndarray, with_paths: bool) -> Iterator[tuple[Arrival, bool]]:
        """Every ray to the offsets (km), some of them twice, and whether it dives below `floor`. Sets `farthest`."""
        receivers, targets = np.arange(len(offsets)), offsets
        if math.isfinite(self.radius):  # also the long way round
            circle = 2 * math.pi * self.radius
            receivers, targets = np.tile(receivers, 2), np.append(offsets % circle, circle - offsets % circle)
        limits = np.unique(np.concatenate([eta[eta > 0] for eta in self.shells.limits.values()]))
        widths = np.diff(limits, prepend=0.0)
        if head := self._head():
            limits, widths = np.array([self.shells.limits[head[0]][head[1], 0]]), np.zeros(1)
        is_deep = self.shells.depths[:-1] >= self.floor
        for headings in product((1, -1), repeat=2):
            branch = _Branch(self.shells, self.legs(*headings), limits[limits > 0], widths[limits > 0])
            if not len(branch.limits):
                continue
            roots, runs, sums, spreading = (self._head_waves if head else self._body_waves)(branch, targets)
            takeoff, incidence = np.degrees(branch.ends(roots.interval, roots.t))
            dives = np.any([passes[:, is_deep].any(axis=1) for passes in branch.counts.values()], axis=0)
            for i, target in enumerate(roots.target.tolist()):
                path = None
                if with_paths:
                    slowness = branch.slowness(roots.interval[[i]], roots.t[[i]])
                    path = self._path(branch.legs, slowness, int(roots.rounds[i]), runs[i])
                    path[:, 0] *= 1 if target < len(offsets) else -1
                    path[-1, 1] = self.depths[1]
                time, length, sigma, flat = sums[[TIME, LENGTH, SIGMA, FLAT_SIGMA], i]
                if length > 100 * _INSIDE * self.reach or not self.phase.events:
                    numbers = time, length, takeoff[i], sigma, incidence[i], spreading[i]
                    yield Arrival(receivers[target], *numbers, path, flat), bool(dives[roots.interval[i]])

    def spread(self, count: int) -> Iterator[np.ndarray]:
        """The paths, rows (signed offset, depth, time), of those among `count` even rays that complete the phase."""
        eta, head = self.shells.limits[self.phase.wave][self.source, 0], self._head()
        for share in (2 * np.arange(count) + 1) / count - 1:
            p = self.shells.limits[head[0]][head[1], 0] if head else eta * abs(math.sin(math.pi * share))
            slowness, legs = Slowness(np.array([p]), np.zeros(1)), self.legs(1 if head or abs(share) < 0.5 else -1, 1)
            if 0 < p < eta and all(self.shells.crossings(leg, slowness.limit)[0][0] for leg in legs[:-1]):
                path = self._path(legs, slowness, None, abs(share) * self.reach)
                is_inside = (path[:, 0] <= self.reach) & (path[:, 1] <= self.floor)
                yield path[np.logical_and.accumulate(is_inside)] * (np.sign(share), 1, 1)

    def _head(self) -> tuple[str, int] | None:
        """The wave that runs along an interface, and its node."""
        pairs = zip(self.phase.events, self.interfaces, strict=True)
        return next(((event.gliding, node) for event, node in pairs if event.kind == "h"), None)

    def _body_waves(self, branch: _Branch, targets: np.ndarray) -> tuple[_Roots, np.ndarray, np.ndarray, np.ndarray]:
        """The rays, their runs along an interface (km at the surface), their integrals and their spreading."""
        roots, farthest = branch.roots(targets)
        self.farthest = max(self.farthest, farthest)
        return roots, np.zeros(len(roots.t)), branch.sums(*roots[:3]), branch.spreading(*roots[:3])

    def _head_waves(self, branch: _Branch, targets: np.ndarray) -> tuple[_Roots, np.ndarray, np.ndarray, np.ndarray]:
        """As `_body_waves`."""
        head, zero, p = self._head(), np.zeros(1, int), branch.limits[0]
        assert head is not None
        sums, shrink = branch.sums(zero, zero, zero), self.shells.shrink[head[1], 0]
        runs = targets - p * sums[FLAT_SIGMA]
        (reached,) = np.nonzero((runs >= 0) & (targets <= math.pi * self.radius))
        zero, runs, self.farthest = np.zeros(len(reached), int), runs[reached], math.inf
        sums = sums + np.outer([p, shrink, shrink**2 / p, 1 / p], runs)
        return _Roots(zero, zero, zero, reached), runs, sums, np.full(len(runs), np.nan)

    def _path(self, legs: list[Leg], slowness: Slowness, rounds: int | None, run: float) -> np.ndarray:
        """Rows (offset, depth, time)."""
        steps = [np.array([(0.0, self.depths[0], 0.0)])]
        for leg, event in zip(legs, self.phase.events, strict=False):
            steps.append(self.shells.steps(leg, slowness, 0))
            if event.kind == "h":
                steps.append(np.array([(run, self.shells.depths[leg.end], run * slowness.p[0])]))
        path = np.vstack([*steps, self.shells.steps(legs[-1], slowness, rounds)])
        path[:, ::2] = np.cumsum(path[:, ::2], axis=0)
        return path
