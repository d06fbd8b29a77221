"""Rays through flat layers or spherical shells, in each of which the speed v is linear in depth.

With s = radius/(that of the surface), or 1 in a flat Earth, a ray keeps its slowness p = s sin(i)/v along the surface,
and runs level where p = η = s/v. So cos²(i) = q (s + p v)/s², where q = s − p v is linear in depth too. In terms of
u = √q the integrals along a ray are smooth, at a turning point as well, and a few Gauss points give them to 1e-9.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

TIME, LENGTH, SIGMA, FLAT_SIGMA = range(4)
"""∫ds/v, ∫ds, ∫v ds and ∫v/s² ds along a ray. The last, times p, is the offset along the surface."""

_GAUSS_POINTS, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(6)
_WIDEST = 1.5  # ratio of the speeds, or of the radii, at a shell's two sides
_CENTRE = 1e-9  # radii
_PATH_STEPS = 8  # in each shell
_MOST_TURNS = 200


class Slowness(NamedTuple):
    """p = `limit` − `gap`, s/km. No η lies between p and the limit, and η − p keeps its digits for a level ray."""

    limit: np.ndarray
    gap: np.ndarray

    @property
    def p(self) -> np.ndarray:
        return self.limit - self.gap


class Leg(NamedTuple):
    """A part of a ray as one wave, from one node to another. A heading is 1 for down and −1 for up."""

    wave: str
    start: int
    leaving: int
    end: int
    arriving: int


class Shells:
    """Shell j lies between nodes j and j + 1 of `depths` (km). The first and the last are walls that stop every ray.

    `speeds` (km/s) and `limits` (η, s/km) are, for each wave, [shell, top | bottom].
    """

    def __init__(self, points: dict[str, np.ndarray], depths: Sequence[float], radius: float) -> None:
        """`points` are as `speed_points` gives them, and `depths` become nodes. A flat Earth's radius is infinite."""
        nodes = [np.array(depths), *(rows[:, 0] for rows in points.values()), *map(_speed_cuts, points.values())]
        floor = radius * (1 - _CENTRE)
        if math.isfinite(radius):
            nodes += [radius * (1 - _WIDEST ** -np.arange(math.log(1 / _CENTRE, _WIDEST))), np.array([floor])]
        self.depths = np.pad(np.unique(np.minimum(np.concatenate(nodes), floor)), 1, mode="edge")
        sides = np.column_stack([self.depths[:-1], self.depths[1:]])
        self.shrink = 1 - sides / radius
        self.speeds = {wave: _at_sides(rows, sides) for wave, rows in points.items()}
        self.limits = {}
        for wave, speeds in self.speeds.items():
            speeds[[0, -1]] = 0.0
            self.limits[wave] = np.divide(self.shrink, speeds, out=np.full(speeds.shape, -1.0), where=speeds > 0)

    def node(self, depth: float) -> int:
        return 1 + int(np.abs(self.depths[1:-1] - depth).argmin())

    def crossings(self, leg: Leg, limit: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For rays with p just below each `limit`: whether they complete the leg; how often they pass through each
        shell on the way, [ray, shell]; and the same for one more round of a channel that traps them, or else zeros.
        """
        eta, shell = self.limits[leg.wave], np.arange(len(self.shrink))
        is_closed = eta.min(axis=1) < limit[:, None]
        low = leg.start + is_closed[:, leg.start :].argmax(axis=1)
        high = leg.start - 1 - is_closed[:, leg.start - 1 :: -1].argmax(axis=1)
        turns_low, turns_high = eta[low, 0] >= limit, eta[high, 1] >= limit  # else it is reflected, or leaves
        inside = (shell > (high - turns_high)[:, None]) & (shell < (low + turns_low)[:, None])
        start, end = ((shell >= node).astype(np.int8) for node in (leg.start, leg.end))
        is_trapped = turns_low & turns_high
        if leg.leaving != leg.arriving:
            counts, is_possible = (start + end, turns_low) if leg.leaving > 0 else (2 - start - end, turns_high)
        elif (leg.end - leg.start) * leg.leaving > 0:
            counts, is_possible = leg.leaving * (start - end), np.True_
        else:
            counts, is_possible = 2 + leg.leaving * (start - end), is_trapped
        is_possible = is_possible & (high < leg.end) & (leg.end <= low)
        return is_possible, inside * counts, (inside & is_trapped[:, None]) * np.int8(2)

    def integrals(
        self, wave: str, shell: np.ndarray, slowness: Slowness, steps: int = 1
    ) -> tuple[np.ndarray, np.ndarray]:
        """Over the part of each shell that its ray reaches, in `steps` from the top down: the four integrals,
        [integral, ray, step], and the depths between the steps, [ray, step + 1].
        """
        speed, shrink = self.speeds[wave][shell], self.shrink[shell]
        q = speed * (self.limits[wave][shell] - slowness.limit[:, None] + slowness.gap[:, None])
        u = np.sqrt(np.maximum(q, 0))
        with np.errstate(divide="ignore", invalid="ignore"):  # a level ray never leaves a uniform layer
            reached = np.where(q < 0, q[:, :1] / (q[:, :1] - q[:, 1:]), (0.0, 1.0))  # as shares of the thickness
            u0, u1, first, span = u[:, :1], u[:, 1:], reached[:, :1], np.diff(reached)
            stretch = np.where(span > 0, span / (u0 + u1), 0.0)

            def share(xi: np.ndarray) -> np.ndarray:
                """Of the thickness, where u is the share `xi` of the way from u0 to u1."""
                return first + stretch * xi * (2 * u0 + (u1 - u0) * xi)

            at = share(((np.arange(steps)[:, None] + (1 + _GAUSS_POINTS) / 2) / steps).ravel())
            v, s = (sides[:, :1] + at * np.diff(sides) for sides in (speed, shrink))
            thickness = np.diff(self.depths)[shell, None]
            ds = thickness * stretch / steps * s / np.sqrt(s + slowness.p[:, None] * v)
            terms = np.stack([ds / v, ds, ds * v, ds * v / (s * s)]).reshape(4, len(shell), steps, len(_GAUSS_WEIGHTS))
            return terms @ _GAUSS_WEIGHTS, self.depths[shell, None] + thickness * share(np.linspace(0, 1, steps + 1))

    def steps(self, leg: Leg, slowness: Slowness, rounds: int | None) -> np.ndarray:
        """One ray's leg as rows (offset gained, depth reached, time gained), with `rounds` more of its channel.

        With None the leg's end is ignored, and the ray goes on until it is reflected or leaves the model.
        """
        passes = np.array(list(self._passes(leg, float(slowness.limit[0]), rounds)), int).reshape(-1, 2)
        alike = Slowness(*(np.full(len(passes), part[0]) for part in slowness))
        sums, depths = self.integrals(leg.wave, passes[:, 0], alike, _PATH_STEPS)
        down = np.stack([sums[FLAT_SIGMA] * slowness.p, depths[:, 1:], sums[TIME]], axis=-1)
        up = np.stack([down[..., 0], depths[:, :-1], sums[TIME]], axis=-1)[:, ::-1]
        return np.where(passes[:, 1, None, None] > 0, down, up).reshape(-1, 3)

    def _passes(self, leg: Leg, limit: float, rounds: int | None) -> Iterator[tuple[int, int]]:
        """(shell, heading) in order."""
        eta, node, heading, turns = self.limits[leg.wave].tolist(), leg.start, leg.leaving, 0
        while rounds is not None or turns < _MOST_TURNS:
            shell = node if heading > 0 else node - 1
            near, far = eta[shell][::heading]
            if near < limit:
                return
            yield shell, heading
            if far < limit:
                heading, turns = -heading, turns + 1
                yield shell, heading
            else:
                node += heading
            if rounds is not None and (node, heading) == (leg.end, leg.arriving):
                if not rounds:
                    return
                rounds -= 1


def _speed_cuts(points: np.ndarray) -> np.ndarray:
    """Depths that part the strong gradients."""
    cuts = [np.empty(0)]
    for i in np.flatnonzero((np.diff(points[:, 0]) > 0) & (np.diff(points[:, 1]) != 0)):
        (top, upper), (bottom, lower) = points[i : i + 2]
        if (count := math.ceil(abs(math.log(lower / upper, _WIDEST)))) > 1:
            cuts.append(top + (bottom - top) * (np.geomspace(upper, lower, count + 1)[1:-1] - upper) / (lower - upper))
    return np.concatenate(cuts)


def _at_sides(points: np.ndarray, sides: np.ndarray) -> np.ndarray:
    """The speeds just inside each pair of depths. Two shells that meet with no jump get exactly the same there."""
    after = np.searchsorted(points[:, 0], sides[:, :1], side="right")
    (top, upper), (bottom, lower) = (points.T[:, np.clip(row, 0, len(points) - 1)] for row in (after - 1, after))
    share = (sides - top) / np.where(bottom > top, bottom - top, np.inf)
    return np.where(share == 1, lower, upper + share * (lower - upper))
