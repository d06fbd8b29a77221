"""Every real root at one frequency, with no search step.

The count brackets each root, however close the next. A backward branch counts −1, so that it and its forward partner
can hide between two samples. But then they are still zeros of the secular function after the known roots are divided
out. The logarithm of that quotient is otherwise smooth, and samples are added until it is.

Earlier frequencies only suggest where to look first inside a bracket, so their order and spacing cannot matter.
"""

import math
from typing import Final

import numpy as np

from synthseis.numerics.compiler import compiled, internal
from synthseis.solvers.modes.roots.arithmetic import whole
from synthseis.solvers.modes.roots.layers import CUTOFF, FIELDS, LIMIT, S_GAP, deepest_row, fill_table
from synthseis.solvers.modes.roots.stiffness import RECORD, ROUNDING, sweep

NEAREST_TO_CUTOFF = 1e-10  # ν/k_c; the phase velocity is then within 1e-20 of the cut-off
_STRIDE = 1.47  # ratio of wavenumbers among the first samples
_BEND = 0.35  # a pair hidden among evenly spaced samples bends the logarithm by at least 1.1
_MOST_SAMPLES = 200  # for each root; more are asked for only where rounding has roughened the function
_FINEST = 1e-7  # of k: a pair closer than this is within 1e-14 of the frequency at which it is born

# A sample is (ν, count, value, growth, root), where the root, or NaN, lies between it and the next slower sample.
Sample = tuple[float, int, float, float, float]
NU: Final = 0
COUNT: Final = 1
VALUE: Final = 2
GROWTH: Final = 3
ROOT: Final = 4


@internal
def _sample(table: np.ndarray, is_love: bool, nu: float, bottom: int, record: np.ndarray) -> Sample:
    count, value, growth = sweep(table, is_love, nu, bottom, whole(0), -np.inf, record)
    return nu, count, (abs(value) + 1e-300) * (1 - 2 * (count % 2)), growth, np.nan


@internal
def _polish(
    table: np.ndarray, is_love: bool, slow: Sample, fast: Sample, guess: float, bottom: int, record: np.ndarray
) -> float:
    """The root between two samples, by Chandrupatla's blend of bisection and inverse quadratic interpolation."""
    x1, f1, x2, f2 = slow[NU], slow[VALUE], fast[NU], fast[VALUE]
    needed = deepest_row(table, x2)
    if needed < 0.7 * bottom:
        bottom = needed
        f1 = math.copysign(_sample(table, is_love, x1, bottom, record)[VALUE], f1)
        f2 = math.copysign(_sample(table, is_love, x2, bottom, record)[VALUE], f2)
    share = (guess - x1) / (x2 - x1) if x2 < guess < x1 else min(max(f1 / (f1 - f2), 0.1), 0.9)
    while True:
        x = x1 + share * (x2 - x1)
        f = _sample(table, is_love, x, bottom, record)[VALUE]
        if (f > 0) == (f1 > 0):
            x3, f3 = x1, f1
        else:
            x3, f3, x2, f2 = x2, f2, x1, f1
        x1, f1 = x, f
        least = 16 * ROUNDING * x / abs(x2 - x1)
        if not least < 0.5:
            return x1 + f1 / (f1 - f2) * (x2 - x1)
        place, height, share = (x1 - x2) / (x3 - x2), (f1 - f2) / (f3 - f2), 0.5
        if height * height < place and (1 - height) ** 2 < 1 - place:
            # Inverse quadratic interpolation through the last three points.
            share = f1 / (f2 - f1) * f3 / (f2 - f3) + (x3 - x1) / (x2 - x1) * f1 / (f3 - f1) * f2 / (f3 - f2)
            # Other roots lie outside the first bracket, so the function is straight over the distance to its ends.
            if abs(share) * min(abs(x2 - x1), abs(x3 - x1)) < 0.1 * least * min(slow[NU] - x, x - fast[NU]):
                return x1 + share * (x2 - x1)
        share = min(max(share, least), 1 - least)


@internal
def _first_samples(table: np.ndarray, is_love: bool, wanted: int, record: np.ndarray) -> tuple[list[Sample], int]:
    """Samples from below the slowest mode to beyond the last one wanted, fastest first, and the last row they use."""
    cutoff, start = table[0, CUTOFF], table[1, LIMIT]
    if np.isinf(start):  # a fluid; a floating plate bends at any low speed, so the count has the last word
        start = 0.0
        for row in range(1, len(table)):
            start = max(start, 5 * (cutoff - table[row, S_GAP]))
    square, least = 1.001 * max(start, cutoff), NEAREST_TO_CUTOFF * math.sqrt(cutoff)
    while True:
        bottom = deepest_row(table, math.sqrt(square / _STRIDE**4 - cutoff) if square > cutoff * _STRIDE**4 else least)
        samples = [_sample(table, is_love, math.sqrt(square - cutoff), bottom, record)]
        if samples[0][COUNT] <= 0 or square > 1e12 * cutoff:
            break
        square *= _STRIDE**4
    outdated = 0
    while samples[-1][COUNT] < wanted and samples[-1][NU] > least:
        square /= _STRIDE**2
        nu = math.sqrt(square - cutoff) if square > 1.1 * cutoff else least
        needed = deepest_row(table, nu)
        if needed > bottom:
            bottom, outdated = needed, len(samples)
        samples.append(_sample(table, is_love, nu, bottom, record))
    for index in range(outdated):
        samples[index] = _sample(table, is_love, samples[index][NU], bottom, record)
    samples.reverse()
    return samples, bottom


@internal
def _bends(samples: list[Sample], roots: np.ndarray, cutoff: float) -> np.ndarray:
    """How far the logarithm of the deflated secular function is from straight, before each sample."""
    bends = np.zeros(len(samples) + 1)
    used, before, x0, x1, y1, slope1 = 0, 0, 0.0, 0.0, 0.0, 0.0
    for index in range(len(samples)):
        x, _, value, y, _ = samples[index]
        scale, product, nearest = 1 / math.sqrt(x * x + cutoff), 1.0, 1.0
        for root in roots:
            distance = abs(x - root) * scale
            product, nearest = product * distance, min(nearest, distance)
            if not 1e-200 < product < 1e200:
                y, product = y - math.log(product), 1.0
        if nearest < 1e-2 * _FINEST or (used > 0 and (x1 - x) * scale < 1e-2 * _FINEST):
            continue  # mostly rounding
        y += math.log(abs(value)) - math.log(product) + len(roots) * math.log(scale)
        slope = (y - y1) / (x - x1) if used else 0.0
        if used > 1:
            curvature = abs((slope - slope1) / (x - x0))
            for near in range(before, index + 1):
                bends[near] = max(bends[near], curvature * (samples[near - 1][NU] - samples[near][NU]) ** 2)
        while before < index and (before == 0 or samples[before][NU] >= x1):
            before += 1
        used, x0, x1, y1, slope1 = used + 1, x1, x, y, slope
    if used < 3 and len(samples) < 64:
        bends[:] = np.inf
    return bends


@internal
def _roots(table: np.ndarray, is_love: bool, wanted: int, guesses: np.ndarray, record: np.ndarray) -> np.ndarray:
    """ν of the slowest `wanted` modes, falling."""
    pending, bottom = _first_samples(table, is_love, wanted, record)
    while True:
        samples, found = [pending.pop()], 0
        while len(pending) and found < wanted:
            slow, fast = samples[-1], pending.pop()
            # The count changes by one at each root: halve the bracket until it holds one, and then polish that.
            jump, middle = abs(fast[COUNT] - slow[COUNT]), 0.5 * (slow[NU] + fast[NU])
            if jump > 1 and slow[NU] - fast[NU] > 32 * ROUNDING * middle:
                pending.append(fast)
                pending.append(_sample(table, is_love, middle, bottom, record))
                continue
            root = fast[ROOT]
            if jump and not fast[NU] <= root <= slow[NU]:
                guess = guesses[found] if found < len(guesses) else np.nan
                root = _polish(table, is_love, slow, fast, guess, bottom, record) if jump == 1 else middle
            samples.append((fast[NU], fast[COUNT], fast[VALUE], fast[GROWTH], root))
            found += jump
        roots, found = np.empty(found), 0
        for index in range(1, len(samples)):
            for _ in range(abs(samples[index][COUNT] - samples[index - 1][COUNT])):
                roots[found] = samples[index][ROOT]
                found += 1
        if is_love or len(samples) > _MOST_SAMPLES * (found + 4):  # no Love wave runs backward
            return roots[:wanted]
        # Sample again wherever the deflated secular function hints at a hidden pair.
        bends = _bends(samples, roots, table[0, CUTOFF])
        pending.clear()
        for index in range(len(samples) - 1, -1, -1):
            fast, slow = samples[index], samples[max(index - 1, 0)]
            pending.append(fast)
            if bends[index] > _BEND and (slow[NU] - fast[NU]) ** 2 > _FINEST**2 * (slow[NU] ** 2 + table[0, CUTOFF]):
                nu, count, value, growth, _ = _sample(table, is_love, 0.5 * (slow[NU] + fast[NU]), bottom, record)
                pending.append((nu, count, value, growth, fast[ROOT]))
        if len(pending) == len(samples):
            return roots[:wanted]


@compiled
def find_roots(
    column: np.ndarray, vp: np.ndarray, vs: np.ndarray, omega: np.ndarray, is_love: bool, wanted: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The roots at each of `omega` (rad/s), slowest first and up to `wanted`: their number, and each one's ν and k.

    `vp` and `vs` are real, [frequency, row], or [1, row] if they do not change.

    These are the roots of Panza (1988) eq 17. Counting them takes the place of his mode follower (section 5.1), and
    goes right up to the cut-off, where he stops at 0.98 of its speed.
    """
    table, record = np.empty((len(column), FIELDS)), np.empty((len(column), RECORD))
    counts, decays, wavenumbers = np.empty(len(omega), np.int64), [0.0][:0], [0.0][:0]
    roots = guesses = np.empty(0)
    for index in range(len(omega)):
        fill_table(table, column, vp[index % len(vp)], vs[index % len(vp)], omega[index], is_love)
        before, roots = roots, _roots(table, is_love, wanted, guesses, record)
        counts[index] = len(roots)
        for root in roots:
            decays.append(root)
            wavenumbers.append(math.sqrt(root * root + table[0, CUTOFF]))
        # Each mode's ν, extrapolated linearly to the next frequency.
        guesses = np.empty(min(len(before), len(roots)) if index + 1 < len(omega) else 0)
        for mode in range(len(guesses)):
            ahead = (omega[index + 1] - omega[index]) / (omega[index] - omega[index - 1])
            guesses[mode] = roots[mode] + ahead * (roots[mode] - before[mode])
    return counts, np.array(decays), np.array(wavenumbers)
