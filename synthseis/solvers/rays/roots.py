"""Many roots at once, each in its own bracket.

SciPy's root finders stop where the function is NaN, and importing them takes 0.3 s.
"""

from collections.abc import Callable

import numpy as np

_FAR = 1e30


def bracketed_roots(
    function: Callable[[np.ndarray, np.ndarray], np.ndarray],
    low: np.ndarray,
    high: np.ndarray,
    at_low: np.ndarray,
    at_high: np.ndarray,
    tolerance: float,
) -> tuple[np.ndarray, np.ndarray]:
    """The best point in each bracket, and |function| there. `function` takes points and their brackets' indices.

    False position alternates with bisection, since a bracket may hold a jump, or a gap where the function is NaN.
    """
    for turn in range(110):
        is_open = np.minimum(np.abs(at_low), np.abs(at_high)) > tolerance
        is_open &= high - low > 4 * np.spacing(np.abs(high))
        if not len(which := np.flatnonzero(is_open)):
            break
        share = 0.5 if turn % 2 else at_low[which] / (at_low[which] - at_high[which])
        trial = low[which] + share * (high[which] - low[which])
        value = function(trial, which)
        is_low = value * at_low[which] > 0
        value = np.where(np.isnan(value), -np.sign(at_low[which]) * _FAR, value)
        low[which[is_low]], at_low[which[is_low]] = trial[is_low], value[is_low]
        high[which[~is_low]], at_high[which[~is_low]] = trial[~is_low], value[~is_low]
    is_low = np.abs(at_low) <= np.abs(at_high)
    return np.where(is_low, low, high), np.abs(np.where(is_low, at_low, at_high))
