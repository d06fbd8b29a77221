"""One source's field at many points: how many rays to shoot, and which of them to sum."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from synthseis.errors import InputError
from synthseis.experiment.options.beams import MOST_BEAMS, BeamsOptions
from synthseis.solvers.beams import summation as sums
from synthseis.solvers.beams.medium import Medium, Point
from synthseis.solvers.beams.tracing import ANGLE, OFFSET, ORDINAL, RECEIVER
from synthseis.solvers.rays.equations import Q2, X, Z

Pattern = Callable[[np.ndarray, np.ndarray], np.ndarray]
"""A source's strength from the take-off direction (x, z): the wavenumber vector over the wavenumber at the source."""

NEVER_LATE = 1e300, 2e300
_BEAMS_PER_ROOT = 10.0  # times √(kr); in a uniform medium every other beam is then enough for 1 %
_FEWEST = 48
_DOUBLINGS, _DOUBLINGS_FOR_SHADOWS = 5, 2
_ALIASING, _ALTERNATION = 1e-3, 0.2  # the error of the whole sum is near the fourth power of half the second
_LIT = math.exp(-1)
_NEWTON_STEPS = 10
_FEET_AT_ONCE, _VALUES_AT_ONCE = 1_000_000, 200_000


class Sums(NamedTuple):
    """What `summation.add_beams` gives, [receiver, frequency, what]."""

    values: np.ndarray
    tallies: np.ndarray

    @classmethod
    def none(cls, receivers: int, frequencies: int) -> "Sums":
        shape = receivers, frequencies
        return cls(np.zeros((*shape, sums.ALTERNATING + 1), complex), np.zeros((*shape, sums.RIPPLED + 1)))

    def mean(self, what: int) -> np.ndarray:
        """The average over the beams, each weighted by its size at the receiver."""
        return self.tallies[..., what] / np.maximum(self.tallies[..., sums.WEIGHT], 1e-300)

    @property
    def is_undersampled(self) -> np.ndarray:
        is_uneven = np.abs(self.values[..., sums.ALTERNATING]) > _ALTERNATION * self.tallies[..., sums.WEIGHT]
        return is_uneven | (self.mean(sums.ALIASING) > _ALIASING)


def first_count(options: BeamsOptions, phase: float) -> int:
    """The number of rays round the circle that suits a uniform medium, out to kr = `phase`."""
    count = options.count or max(_FEWEST, 4 * math.ceil(_BEAMS_PER_ROOT * math.sqrt(phase) / 4))
    if count > MOST_BEAMS:
        raise InputError(
            f"a receiver is {phase / (2 * math.pi):.3g} wavelengths away, which takes {count:.3g} beams, and the limit "
            f"is {MOST_BEAMS:,}; lower the frequency (lengths are in km)"
        )
    return count


def receiver_runs(receivers: int, rays: int, frequencies: int) -> list[slice]:
    """Runs of receivers that are few enough for one fan."""
    most = max(1, min(_FEET_AT_ONCE // rays, _VALUES_AT_ONCE // frequencies))
    return [slice(first, min(first + most, receivers)) for first in range(0, receivers, most)]


@dataclass(frozen=True)
class Fan:
    """Rays from `source` to `points` [receiver, 2]. The source has a `pattern`, and reaches `extent` km.

    Waves whose group times are in the range `late` (s) are faded out.
    """

    medium: Medium
    source: Point
    points: np.ndarray
    options: BeamsOptions
    pattern: Pattern | None = None
    late: tuple[float, float] = NEVER_LATE
    extent: float = 0.0

    @property
    def distances(self) -> np.ndarray:
        return np.asarray(np.hypot(*(self.points - self.source).T))

    def field(self, omega: np.ndarray, loss: np.ndarray) -> Sums:
        """At rising `omega` (rad/s). The rays are doubled until they sample the highest frequency well."""
        count = first_count(self.options, omega[-1] * self.distances.max() / self.medium.speed_at(self.source))
        is_fixed = self._kind == sums.FIXED_AT_RECEIVER
        spread = 2 * sums.FAINTEST / (sums.TIGHTNESS * omega[0]) if is_fixed else math.inf
        if self._kind == sums.SINGLE_RAYS:
            count *= 1 if self.options.count else 4
            return self._sum(self._single_rays(self._feet(count, 0.0, spread), count), count, omega, loss)
        feet = self._feet(count, 0.0, spread)
        highest = self._sum(feet, count, omega[-1:], loss[-1:])
        for doubling in range(0 if self.options.count else _DOUBLINGS):
            is_dark = highest.tallies[..., sums.NEAREST] < _LIT  # perhaps only in a gap between rays
            is_wanting = (highest.is_undersampled & ~is_dark) | (is_dark & (doubling < _DOUBLINGS_FOR_SHADOWS))
            if not is_wanting.any() or 2 * count > MOST_BEAMS:
                break
            feet, count = np.vstack([feet, self._feet(count, 0.5, spread)]), 2 * count
            highest = self._sum(feet, count, omega[-1:], loss[-1:])
        return highest if len(omega) == 1 else self._sum(feet, count, omega, loss)

    @property
    def _kind(self) -> int:
        if self.options.method != "beams":
            return sums.SINGLE_RAYS
        return sums.NARROWEST if self.options.width == "narrowest" else sums.FIXED_AT_RECEIVER

    def _feet(self, count: int, shift: float, spread: float) -> np.ndarray:
        return self.medium.feet(self.source, (np.arange(count) + shift) * (2 * np.pi / count), self.points, spread)

    def _sum(self, feet: np.ndarray, count: int, omega: np.ndarray, loss: np.ndarray) -> Sums:
        result = Sums.none(len(self.points), len(omega))
        angles = feet[:, ANGLE]
        pattern = self.pattern(np.cos(angles), np.sin(angles)) if self.pattern else np.ones(len(feet), complex)
        sums.add_beams(feet, pattern, omega, loss, self._kind, 2 * np.pi / count, self.late, *result)
        return result

    def _single_rays(self, feet: np.ndarray, count: int) -> np.ndarray:
        """A foot for each pair of neighbouring rays that have a receiver between them: that of the nearer ray.

        For `method = "rays"` that ray is then turned by Newton's method, dq/dγ = −Q2, until it meets the receiver.
        """
        spacing = 2 * np.pi / count
        rays = np.rint(feet[:, ANGLE] / spacing).astype(np.int64)
        branches = (feet[:, ORDINAL] * len(self.points) + feet[:, RECEIVER]).astype(np.int64) * count
        _, own, following = np.intersect1d(branches + (rays + 1) % count, branches + rays, True, return_indices=True)
        low, high = feet[own], feet[following]
        gap = np.hypot(low[:, X] - high[:, X], low[:, Z] - high[:, Z])
        is_one_tube = gap <= 2 * spacing * (np.abs(low[:, Q2]) + np.abs(high[:, Q2])) + self.medium.step
        is_between = is_one_tube & ((low[:, OFFSET] > 0) != (high[:, OFFSET] > 0))
        low, high = low[is_between], high[is_between]
        high[:, ANGLE] = low[:, ANGLE] + spacing
        best = np.where((np.abs(low[:, OFFSET]) <= np.abs(high[:, OFFSET]))[:, None], low, high)
        if self.options.method == "paraxial" or not len(best):
            return best
        ends, own_points = np.column_stack([low[:, ANGLE], high[:, ANGLE]]), self.points[low[:, RECEIVER].astype(int)]
        each = np.arange(len(best))
        for _ in range(_NEWTON_STEPS):
            angles = best[:, ANGLE] + best[:, OFFSET] / np.where(best[:, Q2] == 0, 1e-300, best[:, Q2])
            angles = np.where((ends[:, 0] <= angles) & (angles <= ends[:, 1]), angles, ends.mean(axis=1))
            found = self.medium.feet(self.source, angles, own_points, math.inf, each)
            pairs = found[:, RECEIVER].astype(int)
            is_same = found[:, ORDINAL] == low[pairs, ORDINAL]
            found, pairs = found[is_same], pairs[is_same]
            ends[pairs, ((found[:, OFFSET] > 0) != (low[pairs, OFFSET] > 0)).astype(int)] = angles[pairs]
            is_better = np.abs(found[:, OFFSET]) < np.abs(best[pairs, OFFSET])
            best[pairs[is_better]] = found[is_better]
        best[:, RECEIVER] = low[:, RECEIVER]
        return best
