"""The hot loop: sweep the layers from both ends, then excite every pair of depths and form its rows.

The column is cut at every interface, source and receiver. There are two *views* of it: view 0 counts the levels
downward, and view 1 is its mirror image. One code serves both, and a pair uses the view in which its receiver is at
or beyond its source. Slab n of a view lies beyond level n; the last slab is a half-space, or a vacuum.
"""

import math

import numpy as np

from synthseis.numerics.compiler import compiled, internal
from synthseis.numerics.lanes import LANES, ROW
from synthseis.solvers.wavenumber.layers.curvature import (
    CURVATURE,
    NEAR,
    add_springs,
    cross_fluid_shell,
    cross_solid_shell,
    fluid_inertia,
)
from synthseis.solvers.wavenumber.layers.impedance import (
    KB2,
    LEVEL_ROWS,
    MODULUS,
    TRANSFER,
    TRANSFER_SH,
    WAVE_ROWS,
    add_tractions,
    chain,
    clear,
    cross_fluid,
    cross_solid,
    describe_decay,
    describe_waves,
    excite,
    start_fluid,
    start_half_space,
)
from synthseis.solvers.wavenumber.layers.integrands import RESPONSE_SIZE

VACUUM = -1
# Columns of the table of pairs, and of the table of terms.
SLOT, VIEW, SOURCE, RECEIVER, IDLE_U, IDLE_W = range(6)
TERM_ROW, TERM_RESPONSE, TERM_POWER = range(3)
_POWERS = 4


@compiled
def sweep(
    wavenumbers: np.ndarray,
    counts: np.ndarray,
    slabs: np.ndarray,
    thickness: np.ndarray,
    shells: np.ndarray,
    is_fluid: np.ndarray,
    materials: np.ndarray,
    pairs: np.ndarray,
    terms: np.ndarray,
    coefficients: np.ndarray,
    has_tractions: bool,
    cutoff: float,
    rows: np.ndarray,
) -> None:
    """Fill `rows` [slot, row, frequency, real or imaginary, wavenumber], for each slot up to `counts[slot]`.

    wavenumbers   rising, 1/km, a whole number of blocks
    slabs         [view, slab]: the model's layer, or VACUUM; `thickness` likewise, km
    shells        [view, slab, entry], from `shell_table`
    materials     [frequency, layer, KA2 | KB2 | MODULUS]
    coefficients  [frequency, slot, term]
    cutoff        slabs whose echo is weaker than exp(−cutoff) are not swept
    """
    last = slabs.shape[1] - 1
    levels = np.empty((2, last + 1, LEVEL_ROWS * ROW))
    waves = np.empty(WAVE_ROWS * ROW)
    transfers = np.empty((3, LEVEL_ROWS * ROW))  # two to work in by turns, and the identity
    spare = np.empty(LEVEL_ROWS * ROW)
    response = np.empty(RESPONSE_SIZE * ROW)
    powers = np.empty((_POWERS, LANES))
    clear(transfers[2])
    for i in range(LANES):
        transfers[2, TRANSFER * ROW + i] = transfers[2, (TRANSFER + 3) * ROW + i] = 1.0
        transfers[2, TRANSFER_SH * ROW + i] = 1.0

    for offset in range(0, len(wavenumbers), LANES):
        k = wavenumbers[offset : offset + LANES]
        for i in range(LANES):
            powers[0, i], powers[1, i], powers[2, i], powers[3, i] = 1.0, k[i], k[i] * k[i], k[i] * k[i] * k[i]
        top_source, bottom_source, top, bottom = _extent(pairs, counts, offset, last)
        if top > bottom:
            continue
        for frequency in range(len(materials)):
            for view in range(2):
                near, far = (top_source, bottom) if view == 0 else (last - bottom_source, last - top)
                _sweep_view(
                    k,
                    slabs[view],
                    thickness[view],
                    shells[view],
                    is_fluid,
                    materials[frequency],
                    near,
                    far,
                    cutoff,
                    waves,
                    spare,
                    levels[view],
                )
            view, near, far, current = -1, 0, 0, 2
            for pair in pairs:
                slot, source, receiver = pair[SLOT], pair[SOURCE], pair[RECEIVER]
                if counts[slot] <= offset:
                    continue
                if pair[VIEW] != view or source > near or receiver < far:
                    view, near, far, current = pair[VIEW], source, source, 2
                ahead = levels[view]
                while far < receiver or near > source:  # pairs come nested, so the last transfer is only extended
                    target = 1 if current == 0 else 0
                    if far < receiver:
                        chain(ahead[far], transfers[current], transfers[target])
                        far += 1
                    else:
                        near -= 1
                        chain(transfers[current], ahead[near], transfers[target])
                    current = target
                behind = levels[1 - view, last - source]
                excite(ahead[source], behind, transfers[current], float(pair[IDLE_U]), float(pair[IDLE_W]), response)
                if has_tractions:
                    add_tractions(ahead[receiver], response)
                _form_rows(response, powers, terms, coefficients[frequency, slot], rows[slot], frequency, offset)


@internal
def _extent(pairs: np.ndarray, counts: np.ndarray, offset: int, last: int) -> tuple[int, int, int, int]:
    """The highest and lowest source level, then the highest and lowest level of all, among the pairs still at work."""
    top_source, bottom_source, top, bottom = last + 1, -1, last + 1, -1
    for pair in pairs:
        if counts[pair[SLOT]] > offset:
            source = last - pair[SOURCE] if pair[VIEW] else pair[SOURCE]
            receiver = last - pair[RECEIVER] if pair[VIEW] else pair[RECEIVER]
            top_source, bottom_source = min(top_source, source), max(bottom_source, source)
            top, bottom = min(top, min(source, receiver)), max(bottom, max(source, receiver))
    return top_source, bottom_source, top, bottom


@internal
def _sweep_view(
    k: np.ndarray,
    slabs: np.ndarray,
    thickness: np.ndarray,
    shells: np.ndarray,
    is_fluid: np.ndarray,
    materials: np.ndarray,
    near: int,
    far: int,
    cutoff: float,
    waves: np.ndarray,
    spare: np.ndarray,
    levels: np.ndarray,
) -> None:
    """Impedance and transfer at the levels from `near` to `far`, starting where waves from `far` no longer reach.

    Both P and S decay with depth at a rate of at least √(k² − |kb²|). The real part of kb² would not do: at a damped
    frequency it can be negative, and P, which is faster and so less damped, then gets much further than S.
    """
    start, loss = far, 0.0
    while start < len(slabs) - 1:
        kb2 = materials[slabs[start], KB2]
        loss += 2 * thickness[start] * math.sqrt(max(k[0] * k[0] - math.sqrt(kb2.real**2 + kb2.imag**2), 0.0))
        if loss > cutoff:
            break
        start += 1
    for slab in range(start, near - 1, -1):
        layer = slabs[slab]
        if layer == VACUUM:
            clear(levels[slab])
            continue
        material, is_shell = materials[layer], shells[slab, CURVATURE] != 0
        if slab == start or layer != slabs[slab + 1]:
            describe_waves(k, material, waves)
        if slab == start:
            if is_fluid[layer]:
                start_fluid(fluid_inertia(material, shells[slab], NEAR), waves, levels[slab])
            else:
                start_half_space(k, material[MODULUS], waves, levels[slab])
                if is_shell:
                    add_springs(k, material, shells[slab], NEAR, levels[slab])
            continue
        describe_decay(k, material, thickness[slab], waves)
        if is_fluid[layer]:
            is_on_solid = slabs[slab + 1] != VACUUM and not is_fluid[slabs[slab + 1]]
            if is_shell:
                cross_fluid_shell(material, shells[slab], is_on_solid, waves, levels[slab + 1], levels[slab])
            else:
                cross_fluid(material[MODULUS], is_on_solid, waves, levels[slab + 1], levels[slab])
        elif is_shell:
            cross_solid_shell(k, material, shells[slab], waves, levels[slab + 1], spare, levels[slab])
        else:
            cross_solid(k, material[MODULUS], waves, levels[slab + 1], levels[slab])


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
