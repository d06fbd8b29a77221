"""The absorbing borders.

In a convolutional perfectly matched layer (Komatitsch and Martin 2007) ∂ becomes ∂/s, with s = κ + d/(α + iω). In time
that is ∂/κ + ψ, with ψ ← decay ψ + gain ∂ at each step.

Such a layer amplifies guided waves whose energy runs against their phase, and a plain soil or crust has those. An edge
along which the medium varies is therefore a supergrid (Appelö and Colonius 2009): s = κ is real and grows until every
wave is a few nodes long, and sixth differences of velocity damp it there. That can only take energy away.

κ must grow slowly. Near a frequency where a guided mode has no group velocity, its forward and backward branches have
nearly the same wavenumber, and any quick change in the grid turns one into the other.
"""

from typing import NamedTuple

import numpy as np

from synthseis.solvers.fd2d.scheme.grid import LANES, MATCHED, Grid

_LOSS = 16.0  # the fastest wave loses exp(−_LOSS) on its way in and out at right angles
_POWER = 3
_STRETCH = 4.0
_SHIFT = 0.5
_RAMP = 6.0  # nodes over which a supergrid's growth sets in
_FRICTION = 0.04  # times the Courant number: just enough to absorb the fastest wave before the grid turns it back
_LENGTH = 0.55  # of a supergrid, over the way that the fastest wave goes in the whole run
_LEAST_LENGTH = 300.0  # steps
_HIGHEST_COURANT = 0.6  # up to which the friction is stable

DECAY, GAIN, SQUEEZE, FRICTION = range(4)  # a border's coefficients at one place; the squeeze is 1/κ
COEFFICIENTS = 4


class Absorber(NamedTuple):
    """The coefficients, as [whole | half, coefficient, column] and [row, whole | half, coefficient]."""

    across: np.ndarray
    down: np.ndarray


def make_absorber(grid: Grid, dt: float, fastest: float, omega: float, duration: float) -> Absorber:
    """For steps of `dt` s, speeds to `fastest` km/s, and waves of about `omega` rad/s that last `duration` s.

    α falls from near `omega` to the slowest rate that the run can show, so that every frequency is absorbed somewhere.
    """

    def matched(count: int, has_start: bool) -> list[np.ndarray]:
        share = _inside(count, MATCHED, has_start) / (MATCHED + 0.5)
        damping = (_POWER + 1) * _LOSS * fastest / (2 * (MATCHED + 0.5) * grid.spacing) * share**_POWER
        stretch = 1 + (_STRETCH - 1) * share**_POWER
        shift = _SHIFT * omega * (1 - share) ** 2 + 1 / duration
        decay = np.exp(-(damping / stretch + shift) * dt)
        return [decay, damping * (decay - 1) / (stretch * (damping + stretch * shift)), 1 / stretch, 0 * share]

    def supergrid(count: int, width: int, has_start: bool) -> list[np.ndarray]:
        growth = _growth(width, _length(grid.spacing, fastest, duration))
        squeeze = np.exp(-growth * _ramp(_inside(count, width, has_start)))
        # Friction sits on the third difference from node − 1 to node + 2, which must lie within the border.
        from_edge = np.minimum(np.arange(count) - 1 if has_start else count, np.arange(count)[::-1] - 2)
        middle = np.maximum(_inside(count, width, has_start, shift=0.5) - 2, 0)
        friction = _FRICTION * min(fastest * dt / grid.spacing, _HIGHEST_COURANT) * -np.expm1(-growth * _ramp(middle))
        friction *= (from_edge >= 0) & (from_edge <= width - 4)
        return [0 * squeeze, 0 * squeeze, squeeze, friction]

    def border(count: int, width: int, has_start: bool) -> list[np.ndarray]:
        return matched(count, has_start) if width == MATCHED else supergrid(count, width, has_start)

    across = np.stack(border(grid.columns, grid.side, True), axis=1)
    down = np.transpose(border(grid.rows, grid.end, not grid.is_free), (2, 1, 0))
    return Absorber(np.ascontiguousarray(across, np.float32), np.ascontiguousarray(down, np.float32))


def supergrid_width(growth: float, spacing: float, fastest: float, duration: float) -> int:
    """The nodes of a supergrid whose ln κ grows by at most `growth` per node. Units are as for `make_absorber`."""
    width = MATCHED + LANES
    while _growth(width, _length(spacing, fastest, duration)) > growth:
        width += LANES
    return width


def _length(spacing: float, fastest: float, duration: float) -> float:
    """The stretched length of a supergrid, in steps: waves too long for its friction come back after the run's end."""
    return max(_LENGTH * fastest * duration / spacing, _LEAST_LENGTH)


def _ramp(inside: np.ndarray) -> np.ndarray:
    """ln κ over its growth per node, `inside` nodes into a supergrid."""
    return np.asarray(np.hypot(inside, _RAMP) - _RAMP)


def _growth(width: int, length: float) -> float:
    """The growth of ln κ per node, to within 2 %, that stretches `width` nodes over `length` steps."""
    growths = np.geomspace(0.01, 2.0, 270)
    lengths = np.logaddexp.reduce(growths[:, None] * _ramp(np.arange(width)), axis=1)
    return float(growths[min(int(np.searchsorted(lengths, np.log(length))), len(growths) - 1)])


def step_share(grid: Grid) -> float:
    """The share of the medium's stable step that the borders allow. Friction in depth acts half a step late."""
    return 0.88 if grid.end > MATCHED else 1.0


def _inside(count: int, border: int, has_start: bool, shift: float = 0.0) -> np.ndarray:
    """[whole | half, node]: how many steps each point lies inside the border."""
    place = np.arange(count) + np.array([[0.0], [0.5]]) + shift
    return np.maximum(np.maximum((border - place) * has_start, place - (count - 1 - border)), 0)
