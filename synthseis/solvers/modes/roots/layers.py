"""The layers at one frequency, as the table that the compiled code reads.

Row 0 is what lies above the model (nothing, or a half-space), and the last row is the half-space below. The unknown is
not the wavenumber k but ν = √(k² − k_c²), the rate at which a mode decays into the half-space whose speed is the
cut-off. In ν everything is smooth right up to the cut-off. Lengths are in km and moduli in GPa.
"""

import math

import numpy as np

from synthseis.numerics.compiler import internal
from synthseis.solvers.modes.roots.arithmetic import Number, reciprocal

THICKNESS = 0
INERTIA = 1  # ρω²; 0 in a vacuum
RIGIDITY = 2  # 0 in a fluid
P_GAP = 3  # k_c² − (ω/vp)², so that the P wave's vertical wavenumber is √(ν² + gap)
S_GAP = 4
CUTOFF = 5  # k_c², in every row
LIMIT = 6  # a k² above which the rows from here down can hold no mode
FIELDS = 7
DENSITY = 1  # in the `column` from which the table is filled, which has THICKNESS too

_OUT_OF_REACH = 20.0  # a layer behind a decay of exp(−20) reflects 4e-18
_RAYLEIGH_SHARE = 0.76, 0.47  # the least (c/vs)² of a half-space with λ ≥ 0, and of any


@internal
def fill_table(
    table: np.ndarray, column: np.ndarray, vp: np.ndarray, vs: np.ndarray, omega: float, is_love: bool
) -> None:
    """Fill `table` from `column` [row, (thickness, density)] and each row's speeds, real or complex, at `omega`."""
    last = len(table) - 1
    # The cut-off is the slowest body wave of the half-spaces: a faster mode would leak into one.
    speed = vs[last] if vs[last] != 0 else vp[last]
    above = vs[0] if vs[0] != 0 else vp[0]
    can_leak_up = column[0, DENSITY] > 0 and (vs[0] != 0 or not is_love)
    if can_leak_up and (above.real < speed.real or (is_love and vs[last] == 0)):
        speed = above
    cutoff = _squared_wavenumber(omega, speed)
    softest, heaviest, slowest, share = np.inf, 0.0, 0.0, _RAYLEIGH_SHARE[0]
    for row in range(last, -1, -1):
        inertia, rigidity = column[row, DENSITY] * omega * omega, column[row, DENSITY] * vs[row] * vs[row]
        p_square = _squared_wavenumber(omega, vp[row])
        s_square = _squared_wavenumber(omega, vs[row]) if vs[row] != 0 else p_square
        table[row, THICKNESS], table[row, INERTIA], table[row, RIGIDITY] = column[row, THICKNESS], inertia, rigidity
        table[row, P_GAP] = 0 if vp[row] == speed else cutoff - p_square
        table[row, S_GAP] = 0 if vs[row] == speed else cutoff - s_square
        table[row, CUTOFF] = cutoff
        softest, heaviest = min(softest, rigidity.real), max(heaviest, inertia)
        if vs[row] != 0:
            slowest = max(slowest, s_square.real)
        if 2 * p_square.real > s_square.real:
            share = _RAYLEIGH_SHARE[1]
        # No Love wave is slower than every S wave, and no Rayleigh wave than that of the softest, heaviest solid.
        table[row, LIMIT] = slowest if is_love else heaviest / (softest * share) if softest > 0 else np.inf


@internal
def _squared_wavenumber(omega: float, speed: Number) -> Number:
    wavenumber = omega * reciprocal(speed)
    return wavenumber * wavenumber


@internal
def deepest_row(table: np.ndarray, nu: float) -> int:
    """The row that can stand for the half-space for all modes from `nu` up.

    This is the structure minimization of Panza (1988) section 5.2. His eq 73 needs the eigenfunction, so the test here
    is the decay of S waves, Σ h √(ν² + gap), which is known beforehand.
    """
    decay = 0.0
    for row in range(1, len(table) - 1):
        if nu * nu + table[0, CUTOFF].real > table[row, LIMIT].real:
            if table[row, RIGIDITY] == 0:  # a fluid stops SH waves
                return row
            decay += table[row, THICKNESS].real * math.sqrt(max(nu * nu + table[row, S_GAP].real, 0.0))
            if decay > _OUT_OF_REACH:
                return row
    return len(table) - 1
