"""Exact complex roots, followed from the elastic ones as the loss is turned up from nothing to its full size.

First-order theory (Panza's eqs 95 to 98) only gives the first guess. It fails once the loss moves a root by more than
the distance to the next, as it does for high modes under soft sediments.
"""

import cmath

import numpy as np

from synthseis.modes.arithmetic import size
from synthseis.modes.layers import CUTOFF, FIELDS, deepest_row, fill_table
from synthseis.modes.stiffness import RECORD, sweep
from synthseis.numerics.compiler import compiled, internal
from synthseis.numerics.elementary import inverse, root

LOST, TRAPPED, LEAKING = range(3)
_SAME = 1e-10  # of k
_CARES = (1.0, 0.2, 0.04, 0.008)  # roots that end on top of each other are followed again in smaller steps


@internal
def _correct(
    table: np.ndarray, is_love: bool, guess: complex, move: float, bottom: int, goal: float, record: np.ndarray
) -> complex:
    """The root near `guess`, to within `goal`, by secants; NaN unless they close in on it from the start."""
    anchor, roof = (guess * guess).real, np.int64(0)
    _, before, growth0 = sweep(table, is_love, guess, bottom, roof, anchor, record)
    step = complex(max(1e-4 * move, 1e-11 * size(guess)))
    nu, longest = guess + step, np.inf
    for _ in range(12):
        _, value, growth = sweep(table, is_love, nu, bottom, roof, anchor, record)
        value *= cmath.exp(complex(min((growth - growth0).real, 100.0), (growth - growth0).imag))
        if value == 0:
            return nu
        step *= inverse(before * inverse(value) - 1)
        nu, before = nu + step, value
        if size(step) < goal:
            return nu
        if not size(step) < longest:
            break
        longest = 0.3 * size(step)
    return nu if size(step) < 1e-9 * size(nu) else complex(np.nan)  # rounding stopped it


@internal
def _follow(
    column: np.ndarray,
    speeds: np.ndarray,
    omega: float,
    is_love: bool,
    roots: np.ndarray,
    rates: np.ndarray,
    mode: int,
    care: float,
    table: np.ndarray,
    record: np.ndarray,
) -> complex:
    """One root at full loss, or NaN. `rates` are dν/d(share of the loss); `speeds` is [vp, vs, room for both]."""
    nu, rate, bend = complex(roots[mode]), rates[mode], 0j
    low, high = max(mode - 2, 0), min(mode + 2, len(roots) - 1)
    gap = max((roots[low] - roots[high]) / (high - low), 1e-6 * roots[mode]) if high > low else np.inf
    step = 1.0
    for other in range(low, high + 1):
        if other != mode:
            step = min(step, 0.5 * abs(roots[other] - roots[mode]) / (size(rates[other] - rate) + 1e-300))
    share, step = 0.0, care * max(step, 1 / 16)
    for _ in range(int(400 / care)):
        step = 1 - share if share + 1.2 * step > 1 else step
        is_last = step == 1 - share
        for row in range(len(column)):
            for kind in range(2):
                full = speeds[kind, row]
                speeds[2 + kind, row] = full if is_last else complex(full.real, (share + step) * full.imag)
        fill_table(table, column, speeds[2], speeds[3], omega, is_love)
        move, k = step * (rate + step * bend), size(root(nu * nu + table[0, CUTOFF]))
        guess = nu + move
        bottom = deepest_row(table, np.sqrt(max((guess * guess).real, 0.0)))
        allowed = care * min(0.3 * size(move), 0.2 * gap) + 1e-7 * k
        found = _correct(table, is_love, guess, size(move), bottom, 1e-12 * k if is_last else 1e-3 * allowed, record)
        error = size(found - guess)
        if not error < allowed:
            step *= 0.35
            if step < 1e-9:
                break
        elif is_last:
            return found
        else:
            bend = ((found - nu) * (1 / step) - rate) * (1 / step)
            nu, rate, share = found, rate + 2 * step * bend, share + step
            step *= 2.0 if error < 0.25 * allowed else 1.0
    return complex(np.nan)


@compiled
def add_loss(
    column: np.ndarray,
    vp: np.ndarray,
    vs: np.ndarray,
    omega: np.ndarray,
    is_love: bool,
    counts: np.ndarray,
    roots: np.ndarray,
    shifts: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """ν, k and the fate of each mode, from its elastic ν and the first-order loss `shifts`, Im k.

    `vp` and `vs` are complex, [frequency, row], and `counts` holds each frequency's number of roots. A mode is LEAKING
    if the loss takes it beyond the cut-off. One that is LOST could not be followed, and keeps its first-order value.
    """
    table, record = np.zeros((len(column), FIELDS), np.complex128), np.zeros((len(column), RECORD), np.complex128)
    speeds = np.zeros((4, len(column)), np.complex128)
    results, wavenumbers = np.zeros(len(roots), np.complex128), np.zeros(len(roots), np.complex128)
    rates, fates, first = np.zeros(len(roots), np.complex128), np.zeros(len(roots), np.int64), 0
    for index in range(len(omega)):
        for row in range(len(column)):
            speeds[0, row], speeds[1, row] = vp[index, row], vs[index, row]
        fill_table(table, column, speeds[0], speeds[1], omega[index], is_love)
        cutoff, end = table[0, CUTOFF], first + counts[index]
        slowness = inverse(root(cutoff))
        elastic, loss = 1 / slowness.real**2, slowness.imag / slowness.real
        for mode in range(first, end):
            rates[mode] = 1j * (np.sqrt(roots[mode] ** 2 + elastic) * shifts[mode] + elastic * loss) * (1 / roots[mode])
        for care in _CARES:
            for mode in range(first, end):
                if fates[mode] == LOST:
                    some = roots[first:end], rates[first:end]
                    results[mode] = _follow(
                        column, speeds, omega[index], is_love, some[0], some[1], mode - first, care, table, record
                    )
            if _judge(roots[first:end], results[first:end], _SAME * np.sqrt(elastic), fates[first:end]):
                break
        for mode in range(first, end):
            nu = results[mode] = roots[mode] + rates[mode] if fates[mode] == LOST else results[mode]
            k = wavenumbers[mode] = root(nu * nu + cutoff)
            if nu.real <= 0 or (nu * nu * inverse(k + root(cutoff))).real <= 0:
                fates[mode] = LEAKING
        first = end
    return results, wavenumbers, fates


@internal
def _judge(starts: np.ndarray, ends: np.ndarray, same: float, fates: np.ndarray) -> bool:
    """Whether all roots were followed, and those that began apart also ended apart."""
    is_done = True
    for mode in range(len(ends)):
        fates[mode] = LOST if np.isnan(ends[mode].real) else TRAPPED
        near = same + _SAME * starts[mode]
        for other in range(mode):
            if size(ends[mode] - ends[other]) < near and starts[other] - starts[mode] > 10 * near:
                fates[mode] = fates[other] = LOST
        is_done = is_done and fates[mode] != LOST
    return is_done
