"""The absorbing border: a convolutional perfectly matched layer (Komatitsch and Martin 2007).

Within it ∂ becomes ∂/s, with s = κ + d/(α + iω). In time that is ∂/κ + ψ, with ψ ← decay ψ + gain ∂ at each step.
"""

from typing import NamedTuple

import numpy as np

from synthseis.fd.grid import Grid

BORDER = 15  # nodes
_LOSS = 16.0  # the fastest wave loses exp(−_LOSS) on its way in and out at right angles
_POWER = 3
_STRETCH = 4.0
_SHIFT = 0.5


class Absorber(NamedTuple):
    """(decay, gain, 1/κ), as [whole | half, coefficient, column] and as [row, whole | half, coefficient]."""

    across: np.ndarray
    down: np.ndarray


def make_absorber(grid: Grid, dt: float, fastest: float, omega: float, duration: float) -> Absorber:
    """For steps of `dt` s, speeds to `fastest` km/s, and waves of about `omega` rad/s that last `duration` s.

    α falls from near `omega` to the slowest rate that the run can show, so that every frequency is absorbed somewhere.
    """

    def coefficients(count: int, has_start: bool) -> np.ndarray:
        place = np.arange(count) + np.array([[0.0], [0.5]])
        inside = np.maximum((grid.border - place) * has_start, place - (count - 1 - grid.border))
        share = np.clip(inside / (grid.border + 0.5), 0, 1)
        damping = (_POWER + 1) * _LOSS * fastest / (2 * (grid.border + 0.5) * grid.spacing) * share**_POWER
        stretch = 1 + (_STRETCH - 1) * share**_POWER
        shift = _SHIFT * omega * (1 - share) ** 2 + 1 / duration
        decay = np.exp(-(damping / stretch + shift) * dt)
        gain = damping * (decay - 1) / (stretch * (damping + stretch * shift))
        return np.stack([decay, gain, 1 / stretch], axis=1).astype(np.float32)

    down = np.moveaxis(coefficients(grid.rows, not grid.is_free), 2, 0)
    return Absorber(coefficients(grid.columns, True), np.ascontiguousarray(down))
