"""The absorbing borders.

In a convolutional perfectly matched layer (Komatitsch and Martin 2007) ∂ becomes ∂/s, with s = κ + d/(α + iω). In time
that is ∂/κ + ψ, with ψ ← decay ψ + gain ∂ at each step.

Such a layer amplifies guided waves whose energy runs against their phase, and a plain soil or crust has those. An edge
along which the medium varies is therefore a supergrid (Appelö and Colonius 2009): s = κ is real and grows until every
wave is a few nodes long, and sixth differences of velocity damp it there. That can only take energy away.
"""

from typing import NamedTuple

import numpy as np

from synthseis.fd.grid import BORDER, SUPERGRID, Grid

_LOSS = 16.0  # the fastest wave loses exp(−_LOSS) on its way in and out at right angles
_POWER = 3
_STRETCH = 4.0
_SHIFT = 0.5
# These give the least reflection in one dimension, for waves 8 to 6000 nodes long and speeds over a range of ten.
_SUPERGRID_STRETCH, _SUPERGRID_POWER = 11.0, 1.8  # ln κ at the outer edge, and its power of the distance
_FRICTION, _FRICTION_POWER = 0.5, 1.6
_HIGHEST_COURANT = 0.6  # up to which the friction is stable


class Absorber(NamedTuple):
    """(decay, gain, 1/κ, friction), as [whole | half, coefficient, column] and [row, whole | half, coefficient]."""

    across: np.ndarray
    down: np.ndarray


def make_absorber(grid: Grid, dt: float, fastest: float, omega: float, duration: float) -> Absorber:
    """For steps of `dt` s, speeds to `fastest` km/s, and waves of about `omega` rad/s that last `duration` s.

    α falls from near `omega` to the slowest rate that the run can show, so that every frequency is absorbed somewhere.
    """

    def matched(count: int, has_start: bool) -> list[np.ndarray]:
        share = _inside(count, BORDER, has_start) / (BORDER + 0.5)
        damping = (_POWER + 1) * _LOSS * fastest / (2 * (BORDER + 0.5) * grid.spacing) * share**_POWER
        stretch = 1 + (_STRETCH - 1) * share**_POWER
        shift = _SHIFT * omega * (1 - share) ** 2 + 1 / duration
        decay = np.exp(-(damping / stretch + shift) * dt)
        return [decay, damping * (decay - 1) / (stretch * (damping + stretch * shift)), 1 / stretch, 0 * share]

    def supergrid(count: int, has_start: bool) -> list[np.ndarray]:
        share = _inside(count, SUPERGRID, has_start) / SUPERGRID
        # Friction sits on the third difference from node − 1 to node + 2, which must lie within the border.
        from_edge = np.minimum(np.arange(count) - 1 if has_start else count, np.arange(count)[::-1] - 2)
        middle = np.maximum(_inside(count, SUPERGRID, has_start, shift=0.5) - 1, 0) / SUPERGRID
        friction = _FRICTION * min(fastest * dt / grid.spacing, _HIGHEST_COURANT) * middle**_FRICTION_POWER
        friction *= (from_edge >= 0) & (from_edge <= SUPERGRID - 4)
        return [0 * share, 0 * share, np.exp(-_SUPERGRID_STRETCH * share**_SUPERGRID_POWER), friction]

    kinds = {BORDER: matched, SUPERGRID: supergrid}
    across = np.stack(kinds[grid.side](grid.columns, True), axis=1)
    down = np.transpose(kinds[grid.end](grid.rows, not grid.is_free), (2, 1, 0))
    return Absorber(np.ascontiguousarray(across, np.float32), np.ascontiguousarray(down, np.float32))


def step_share(grid: Grid) -> float:
    """The share of the medium's stable step that the borders allow. Friction in depth acts half a step late."""
    return 0.88 if grid.end == SUPERGRID else 1.0


def _inside(count: int, border: int, has_start: bool, shift: float = 0.0) -> np.ndarray:
    """[whole | half, node]: how many steps each point lies inside the border."""
    place = np.arange(count) + np.array([[0.0], [0.5]]) + shift
    return np.maximum(np.maximum((border - place) * has_start, place - (count - 1 - border)), 0)
