"""The hot loop: sweep the layers from both ends, then find the response of every pair of depths and form its rows.

The column is cut into *sublayers* at every interface, source and receiver. It is laid out in two *directions*: DOWNWARD
counts the levels from the top, and UPWARD is its mirror image. So one code serves for Hisada (1994) eqs A21 and A22.
A pair takes the direction in which its receiver is at or beyond its source. Sublayer n lies beyond level n, and the
last one is a half-space or a vacuum.
"""

import math

import numpy as np

from synthseis.numerics.compiler import borrowing, compiled, internal
from synthseis.numerics.lanes import LANES, ROW
from synthseis.solvers.wavenumber.layers import media
from synthseis.solvers.wavenumber.layers.impedance import (
    LEVEL_ROWS,
    chain_transfers,
    clear,
    displacement_response,
    put_identity,
    traction_response,
)
from synthseis.solvers.wavenumber.layers.integrands import RESPONSE_SIZE
from synthseis.solvers.wavenumber.layers.media import FLUID, SLOWEST_K2, VACUUM, WAVE_ROWS

DOWNWARD, UPWARD = range(2)
# Columns of the table of pairs, and of the table of terms. INDEX is a pair's place in the job's own order.
INDEX, DIRECTION, SOURCE, RECEIVER, NO_SHEAR_U, NO_SHEAR_W = range(6)
TERM_ROW, TERM_RESPONSE, TERM_POWER = range(3)
_IDENTITY = 2  # the transfer that follows the two which are worked in by turns
_POWERS = 4


@compiled
def sweep(
    wavenumbers: np.ndarray,
    counts: np.ndarray,
    sublayers: np.ndarray,
    thickness: np.ndarray,
    shells: np.ndarray,
    kinds: np.ndarray,
    materials: np.ndarray,
    pairs: np.ndarray,
    terms: np.ndarray,
    coefficients: np.ndarray,
    has_tractions: bool,
    cutoff: float,
    rows: np.ndarray,
) -> None:
    """Fill `rows` [pair, row, frequency, real or imaginary, wavenumber], for each pair up to `counts[pair]`.

    wavenumbers   rising, 1/km, a whole number of blocks
    sublayers     [direction, sublayer]: the model's layer, or VACUUM; `thickness` likewise, km
    shells        [direction, sublayer, entry], from `shell_table`
    kinds         [layer], from `media.kinds_of`
    materials     [frequency, layer, entry], from `media.materials_of`
    coefficients  [frequency, pair, term]
    cutoff        sublayers whose echo is weaker than exp(−cutoff) are not swept
    """
    last = sublayers.shape[1] - 1
    levels = np.empty((2, last + 1, LEVEL_ROWS * ROW))
    waves = np.empty(WAVE_ROWS * ROW)
    transfers = np.empty((_IDENTITY + 1, LEVEL_ROWS * ROW))
    scratch = np.empty(LEVEL_ROWS * ROW)
    response = np.empty(RESPONSE_SIZE * ROW)
    powers = np.empty((_POWERS, LANES))
    put_identity(transfers[_IDENTITY])

    for offset in range(0, len(wavenumbers), LANES):
        k = wavenumbers[offset : offset + LANES]
        for i in range(LANES):
            powers[0, i], powers[1, i], powers[2, i], powers[3, i] = 1.0, k[i], k[i] * k[i], k[i] * k[i] * k[i]
        top_source, bottom_source, top, bottom = _extent(pairs, counts, offset, last)
        if top > bottom:
            continue
        for frequency in range(len(materials)):
            # The impedance and the transfer at each level, looking down and looking up.
            for direction in range(2):
                near, far = (top_source, bottom) if direction == DOWNWARD else (last - bottom_source, last - top)
                _sweep_direction(
                    k,
                    sublayers[direction],
                    thickness[direction],
                    shells[direction],
                    kinds,
                    materials[frequency],
                    near,
                    far,
                    cutoff,
                    waves,
                    scratch,
                    levels[direction],
                )
            direction, near, far, current = -1, 0, 0, _IDENTITY
            for pair in pairs:
                index, source, receiver = pair[INDEX], pair[SOURCE], pair[RECEIVER]
                if counts[index] <= offset:
                    continue
                if pair[DIRECTION] != direction or source > near or receiver < far:
                    direction, near, far, current = pair[DIRECTION], source, source, _IDENTITY
                ahead = levels[direction]
                # The transfer from the source to the receiver. Pairs come nested, so the last one is only extended.
                while far < receiver or near > source:
                    target = 1 if current == 0 else 0
                    if far < receiver:
                        chain_transfers(ahead[far], transfers[current], transfers[target])
                        far += 1
                    else:
                        near -= 1
                        chain_transfers(transfers[current], ahead[near], transfers[target])
                    current = target
                # The state at the receiver for a unit jump in each entry of the state at the source.
                behind = levels[1 - direction, last - source]
                no_shear_u, no_shear_w = float(pair[NO_SHEAR_U]), float(pair[NO_SHEAR_W])
                displacement_response(ahead[source], behind, transfers[current], no_shear_u, no_shear_w, response)
                if has_tractions:
                    traction_response(ahead[receiver], response)
                _form_rows(response, powers, terms, coefficients[frequency, index], rows[index], frequency, offset)


@internal
def _extent(pairs: np.ndarray, counts: np.ndarray, offset: int, last: int) -> tuple[int, int, int, int]:
    """The highest and lowest source level, then the highest and lowest level of all, among the pairs still at work."""
    top_source, bottom_source, top, bottom = last + 1, -1, last + 1, -1
    for pair in pairs:
        if counts[pair[INDEX]] > offset:
            source = last - pair[SOURCE] if pair[DIRECTION] == UPWARD else pair[SOURCE]
            receiver = last - pair[RECEIVER] if pair[DIRECTION] == UPWARD else pair[RECEIVER]
            top_source, bottom_source = min(top_source, source), max(bottom_source, source)
            top, bottom = min(top, min(source, receiver)), max(bottom, max(source, receiver))
    return top_source, bottom_source, top, bottom


@borrowing
def _sweep_direction(
    k: np.ndarray,
    sublayers: np.ndarray,
    thickness: np.ndarray,
    shells: np.ndarray,
    kinds: np.ndarray,
    materials: np.ndarray,
    near: int,
    far: int,
    cutoff: float,
    waves: np.ndarray,
    scratch: np.ndarray,
    levels: np.ndarray,
) -> None:
    """Impedance and transfer at the levels from `near` to `far`, starting where waves from `far` no longer reach.

    Both P and S decay with depth at a rate of at least √(k² − |kb²|). The real part of kb² would not do: at a damped
    frequency it can be negative, and P, which is faster and so less damped, then gets much further than S.
    """
    # The first sublayer whose echo is too weak to count is taken as the half-space.
    start, loss = far, 0.0
    while start < len(sublayers) - 1:
        kb2 = materials[sublayers[start], SLOWEST_K2]
        loss += 2 * thickness[start] * math.sqrt(max(k[0] * k[0] - math.sqrt(kb2.real**2 + kb2.imag**2), 0.0))
        if loss > cutoff:
            break
        start += 1
    for at in range(start, near - 1, -1):
        layer = sublayers[at]
        if layer == VACUUM:
            # A free surface bears no traction, so Z = 0. This stands for the first line of Hisada (1994) eq A18.
            clear(levels[at])
            continue
        kind, material = kinds[layer], materials[layer]
        if at == start or layer != sublayers[at + 1]:
            media.vertical_wavenumbers(kind, k, material, waves)
        if at == start:
            media.half_space(kind, k, material, shells[at], waves, levels[at])
        else:
            on_solid = sublayers[at + 1] != VACUUM and kinds[sublayers[at + 1]] != FLUID
            media.cross(
                kind, k, material, thickness[at], shells[at], on_solid, waves, levels[at + 1], scratch, levels[at]
            )


@internal
def _form_rows(
    response: np.ndarray,
    powers: np.ndarray,
    terms: np.ndarray,
    coefficients: np.ndarray,
    rows: np.ndarray,
    frequency: int,
    offset: int,
) -> None:
    """row = Σ coefficient × k^power × an entry of the response: the integrands of Hisada (1994) eqs 11 and 12."""
    term = 0
    for row in range(len(rows)):
        real, imag = rows[row, frequency, 0, offset:], rows[row, frequency, 1, offset:]
        for i in range(LANES):
            real[i] = imag[i] = 0.0
        while term < len(terms) and terms[term, TERM_ROW] == row:
            entry, power = response[terms[term, TERM_RESPONSE] * ROW :], powers[terms[term, TERM_POWER]]
            a, b = coefficients[term].real, coefficients[term].imag
            for i in range(LANES):
                real[i] += power[i] * (a * entry[i] - b * entry[LANES + i])
                imag[i] += power[i] * (a * entry[LANES + i] + b * entry[i])
            term += 1
