"""Exact complex roots, followed from the elastic ones as the loss is turned up from nothing to its full size.

First-order theory, Panza (1988) eqs 95 to 98, only gives the first guess. It fails once the loss moves a root by more
than the distance to the next, as it does for high modes under soft sediments.
"""

import cmath

import numpy as np

from synthseis.numerics.compiler import compiled, internal
from synthseis.numerics.elementary import inverse, root
from synthseis.solvers.modes.roots.arithmetic import size, whole
from synthseis.solvers.modes.roots.layers import CUTOFF, FIELDS, deepest_row, fill_table
from synthseis.solvers.modes.roots.stiffness import RECORD, sweep

LOST, TRAPPED, LEAKING = range(3)
_VP, _VS, _TRIAL_VP, _TRIAL_VS = range(4)  # the rows of `speeds`: at the full loss, and at a share of it
_SAME, _CLUSTER = 1e-9, 1e-7  # of k
_STEP_SCALES = (1.0, 0.2, 0.04)  # roots that end on top of each other are followed again in smaller steps


@internal
def _secants(
    table: np.ndarray,
    is_love: bool,
    guess: complex,
    probe: float,
    goal: float,
    known: np.ndarray,
    record: np.ndarray,
) -> complex:
    """A root near `guess`, to within `goal`, or NaN. The first secant is `probe` long.

    With no `known` roots the secants must close in from the start. Otherwise those are divided out, and any other will
    do, however slowly it is reached: a multiple root is.
    """
    anchor, is_strict = (guess * guess).real, not len(known)
    bottom = deepest_row(table, np.sqrt(max(anchor, 0.0)))
    nu, step, longest, before, first_growth = guess, complex(probe), np.inf, 0j, 0j
    for turn in range(12 if is_strict else 500):
        _, value, growth = sweep(table, is_love, nu, bottom, whole(0), anchor, record)
        if value == 0:
            return nu
        first_growth = growth if turn == 0 else first_growth
        growth -= first_growth
        value *= cmath.exp(complex(min(growth.real, 100.0), growth.imag))
        # Deflation: divide out the roots that are known.
        for other in known:
            if not np.isnan(other.real):
                value *= (guess - other) * inverse(nu - other)
        if turn:
            # The secant through the last two values.
            step *= inverse(before * inverse(value) - 1)
            if size(step) < goal:
                return nu + step
            if not size(step) < longest:
                break
            longest = 0.3 * size(step) if is_strict else np.inf
        nu, before = nu + step, value
    return nu if size(step) < 1e3 * goal and size(step) < 1e-9 * size(nu) else complex(np.nan)  # rounding stopped it


@internal
def _follow(
    column: np.ndarray,
    speeds: np.ndarray,
    omega: float,
    is_love: bool,
    roots: np.ndarray,
    rates: np.ndarray,
    mode: int,
    step_scale: float,
    table: np.ndarray,
    record: np.ndarray,
) -> complex:
    """One root at full loss, or NaN. `rates` are dν/d(share of the loss).

    Each guess extends the parabola through the last three points, and must miss by much less than the roots' spacing.
    """
    nu, slope, bend = complex(roots[mode]), rates[mode], 0j
    k, low, high = size(root(nu * nu + table[0, CUTOFF])), max(mode - 2, 0), min(mode + 2, len(roots) - 1)
    allowed = min(0.2 * (roots[low] - roots[high]) / (high - low) if high > low else np.inf, 0.02 * k)
    allowed, step = step_scale * max(allowed, 1e-5 * k), 1.0
    for other in range(low, high + 1):
        if other != mode:
            step = min(step, 0.5 * abs(roots[other] - roots[mode]) / (size(rates[other] - slope) + 1e-300))
    share, step, last_step = 0.0, step_scale * max(step, 1 / 16), 0.0
    for _ in range(int(100 / step_scale)):
        is_last = share + 1.2 * step > 1
        step = 1 - share if is_last else step
        for row in range(len(column)):
            for kind in range(2):
                full = speeds[kind, row]
                speeds[_TRIAL_VP + kind, row] = full if is_last else complex(full.real, (share + step) * full.imag)
        fill_table(table, column, speeds[_TRIAL_VP], speeds[_TRIAL_VS], omega, is_love)
        # Predict from the parabola, and correct by secants.
        move = step * (slope + (step + last_step) * bend)
        probe, goal = 1e-4 * min(size(move), allowed) + 1e-11 * k, 1e-12 * k if is_last else 1e-3 * allowed
        found = _secants(table, is_love, nu + move, probe, goal, rates[:0], record)
        error = size(found - nu - move)
        if not error < allowed:
            step *= 0.35
            if step < 1e-9:
                break
        elif is_last:
            return found
        else:
            chord = (found - nu) * (1 / step)
            nu, slope, bend = found, chord, (chord - slope) * (1 / (step + last_step))
            share, last_step = share + step, step
            step = min(step * (2.0 if error < 0.2 * allowed else 1.0), step_scale)
    return complex(np.nan)


@internal
def _unresolved(starts: np.ndarray, ends: np.ndarray, cutoff: float, same: float, apart: float) -> np.ndarray:
    """The roots that were lost, and those that began `apart` but ended at the `same` place; both are shares of k."""
    is_unresolved = np.zeros(len(ends), np.bool_)
    for mode in range(len(ends)):
        k = np.sqrt(starts[mode] ** 2 + cutoff)
        is_unresolved[mode] = np.isnan(ends[mode].real)
        for other in range(mode):
            if size(ends[mode] - ends[other]) < same * k and starts[other] - starts[mode] >= apart * k:
                is_unresolved[mode] = is_unresolved[other] = True
    return is_unresolved


@internal
def _settle(
    column: np.ndarray,
    speeds: np.ndarray,
    omega: float,
    is_love: bool,
    roots: np.ndarray,
    rates: np.ndarray,
    results: np.ndarray,
    table: np.ndarray,
    record: np.ndarray,
) -> None:
    """Put into `results` one frequency's complex roots, all different, with NaN for any that cannot be found."""
    cutoff, is_unresolved = abs(table[0, CUTOFF]), np.ones(len(roots), np.bool_)
    for step_scale in _STEP_SCALES:
        for mode in range(len(roots)):
            if is_unresolved[mode]:
                results[mode] = _follow(column, speeds, omega, is_love, roots, rates, mode, step_scale, table, record)
        is_unresolved = _unresolved(roots, results, cutoff, _SAME, _CLUSTER)
        if not is_unresolved.any():
            break
    # Like channels have like modes. Those, and any still unresolved, are found by dividing out all the others.
    is_unresolved, guesses = _unresolved(roots, results, cutoff, _CLUSTER, 0.0), results.copy()
    for mode in range(len(roots)):
        if is_unresolved[mode]:
            results[mode] = np.nan
    fill_table(table, column, speeds[_VP], speeds[_VS], omega, is_love)
    for mode in range(len(roots)):
        if is_unresolved[mode]:
            k = np.sqrt(roots[mode] ** 2 + cutoff)
            guess = roots[mode] + rates[mode] if np.isnan(guesses[mode].real) else guesses[mode] + 10j * _CLUSTER * k
            results[mode] = _secants(table, is_love, guess, 0.1 * _CLUSTER * k, 1e-14 * k, results, record)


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

    k is the complex wavenumber of Panza (1988) eq 111. It is an exact root, where his eqs 97 and 98 are of first order.
    """
    table, record = np.zeros((len(column), FIELDS), np.complex128), np.zeros((len(column), RECORD), np.complex128)
    speeds = np.zeros((4, len(column)), np.complex128)
    results, wavenumbers = np.zeros(len(roots), np.complex128), np.zeros(len(roots), np.complex128)
    rates, fates, first = np.zeros(len(roots), np.complex128), np.zeros(len(roots), np.int64), 0
    for index in range(len(omega)):
        for row in range(len(column)):
            speeds[_VP, row], speeds[_VS, row] = vp[index, row], vs[index, row]
        fill_table(table, column, speeds[_VP], speeds[_VS], omega[index], is_love)
        cutoff, end = table[0, CUTOFF], first + counts[index]
        slowness = inverse(root(cutoff))
        elastic, loss = 1 / slowness.real**2, slowness.imag / slowness.real
        for mode in range(first, end):
            # ν² = k² − k_c², so δν = (k δk − k_c δk_c)/ν.
            rates[mode] = 1j * (np.sqrt(roots[mode] ** 2 + elastic) * shifts[mode] + elastic * loss) * (1 / roots[mode])
        some = slice(first, end)
        _settle(column, speeds, omega[index], is_love, roots[some], rates[some], results[some], table, record)
        for mode in range(first, end):
            fates[mode] = LOST if np.isnan(results[mode].real) else TRAPPED
            nu = results[mode] = roots[mode] + rates[mode] if fates[mode] == LOST else results[mode]
            k = wavenumbers[mode] = root(nu * nu + cutoff)
            if nu.real <= 0 or (nu * nu * inverse(k + root(cutoff))).real <= 0:
                fates[mode] = LEAKING
        first = end
    return results, wavenumbers, fates
