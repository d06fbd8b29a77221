"""The leapfrog update of velocity and stress, fourth order in space.

With fields (vx, vz, σxx, σyy, σzz, σxz) that go as cos ky and (vy, σxy, σyz) that go as sin ky, all is real:

    ρ v̇x = ∂x σxx + ∂z σxz + k σxy        ėxx = ∂x vx     2ėxz = ∂z vx + ∂x vz
    ρ v̇z = ∂x σxz + ∂z σzz + k σyz        ėzz = ∂z vz     2ėxy = ∂x vy − k vx
    ρ v̇y = ∂x σxy + ∂z σyz − k σyy        ėyy = k vy      2ėyz = ∂z vy − k vz
    σ̇ = C ė − Σ Y_l ξ_l                   ξ̇_l = ω_l (ė − ξ_l)

At k = 0 they part into P-SV and SH. Differences leave out the factor NEAR dt/h, which the medium's numbers carry.

Several steps go down the grid together, each a few rows behind the last, so that a row is fetched from memory once
for all of them.
"""

from typing import Any, NamedTuple

import numpy as np

from synthseis.fd.grid import CLOSURE_REACH, CLOSURE_ROWS, FAR, HALO, LANES, NEAR
from synthseis.fd.vectors import Pointer, Vector, load, pointer, spread, store
from synthseis.numerics.compiler import compiled, inline

LAG = 3  # rows between one half step and the next: the reach of the surface's differences
TAP_WIDTH = 8
_RATIO = FAR / NEAR


class State(NamedTuple):
    """One run. Arrays are float32 and contiguous; a block is LANES columns."""

    fields: np.ndarray  # [row, field, column], with halos
    medium: np.ndarray  # [row, block or 1, coefficient, lane]: buoyancies, then C, then each −Y_l
    relaxing: np.ndarray  # [row, block, mechanism, strain, lane]: ξ
    gains: np.ndarray  # [mechanism]: x/(1 + x) for x = ω_l dt/2
    absorbed: np.ndarray  # the absorbing border's memory: [block, half step, difference, lane]
    first_absorbed: np.ndarray  # [row]: the row's first block in `absorbed`
    across: np.ndarray  # [whole | half columns, coefficient, column]: the border's coefficients along x
    down: np.ndarray  # [row, whole | half, coefficient]: likewise along z
    side_blocks: int  # blocks that absorb at each end of a row
    closure: np.ndarray  # differences at the free surface; empty if there is none
    wavenumber: float  # k h / NEAR


class Taps(NamedTuple):
    """Short runs of columns that a source adds to, or a receiver sums, sorted by row and then by half step."""

    first: np.ndarray  # [2 row + half step]: the first tap
    places: np.ndarray  # [tap]: in the flat array of fields
    series: np.ndarray  # [tap]: column of `samples`
    weights: np.ndarray  # [tap, TAP_WIDTH]
    samples: np.ndarray  # [step / stride, series]
    stride: int


class _Spot(NamedTuple):
    """A block of one row, as the differences need it."""

    fields: Pointer
    at: int
    width: int
    pitch: int  # floats from a row to the next
    row: int
    closure: Pointer
    is_closure: bool
    absorbed: Pointer
    memory: int
    across: Pointer
    column: int
    columns: int
    down: Pointer
    is_side: bool
    is_end: bool


@inline
def _stretch(spot: Any, slot: int, slope: Vector, decay: Vector, gain: Vector, squeeze: Vector) -> Vector:
    at = spot.memory + slot * LANES
    memory = decay * load(spot.absorbed, at) + gain * slope
    store(spot.absorbed, at, memory)
    return squeeze * slope + memory


@inline
def _difference(fields: Pointer, at: int, step: int) -> Vector:
    near = load(fields, at) - load(fields, at - step)
    return near - _RATIO * (load(fields, at + step) - load(fields, at - 2 * step))


@inline
def _dx(spot: Any, field: int, half: int, slot: int) -> Vector:
    """∂x of a field, at whole (0) or half (1) columns. `slot` is its place in the border's memory."""
    slope = _difference(spot.fields, spot.at + field * spot.width + half, 1)
    if spot.is_side:
        at, table, step = 3 * half * spot.columns + spot.column, spot.across, spot.columns
        return _stretch(spot, slot, slope, load(table, at), load(table, at + step), load(table, at + 2 * step))
    return slope


@inline
def _dz(spot: Any, field: int, half: int, slot: int) -> Vector:
    at = spot.at + field * spot.width
    if spot.is_closure:
        slope = spread(0.0)
        for row in range(CLOSURE_REACH):
            weight = spot.closure[(half * CLOSURE_ROWS + spot.row) * CLOSURE_REACH + row]
            slope = slope + weight * load(spot.fields, at + (row - spot.row) * spot.pitch)
        return slope
    slope = _difference(spot.fields, at + half * spot.pitch, spot.pitch)
    if spot.is_end:
        at, table = 6 * spot.row + 3 * half, spot.down
        return _stretch(spot, slot, slope, spread(table[at]), spread(table[at + 1]), spread(table[at + 2]))
    return slope


@inline
def _value(spot: Any, field: int) -> Vector:
    return load(spot.fields, spot.at + field * spot.width)


@inline
def _add(spot: Any, field: int, change: Vector) -> None:
    store(spot.fields, spot.at + field * spot.width, _value(spot, field) + change)


@inline
def _velocity(spot: Any, medium: Pointer, at: int, k: Vector, in_plane: int, anti_plane: int) -> None:
    vx, vz, sxx, szz, sxz, vy = 0, 1, 2, 3, 4, 5 * in_plane
    sxy, syz, syy = vy + 1, vy + 2, vy + 3
    if in_plane:
        north = _dx(spot, sxx, 1, 0) + _dz(spot, sxz, 0, 1)
        down = _dx(spot, sxz, 0, 2) + _dz(spot, szz, 1, 3)
        if anti_plane:
            north, down = north + k * _value(spot, sxy), down + k * _value(spot, syz)
        _add(spot, vx, load(medium, at) * north)
        _add(spot, vz, load(medium, at + LANES) * down)
    if anti_plane:
        east = _dx(spot, sxy, 0, 4 * in_plane) + _dz(spot, syz, 0, 4 * in_plane + 1)
        if in_plane:
            east = east - k * _value(spot, syy)
        _add(spot, vy, load(medium, at + 2 * in_plane * LANES) * east)


@inline
def _strain_rates(spot: Any, k: Vector, in_plane: int, anti_plane: int) -> tuple:
    vx, vz, vy = 0, 1, 5 * in_plane
    xx = zz = xz = xy = yz = yy = spread(0.0)
    if in_plane:
        xx, zz = _dx(spot, vx, 0, 0), _dz(spot, vz, 0, 1)
        xz = _dx(spot, vz, 1, 2) + _dz(spot, vx, 1, 3)
    if anti_plane:
        xy, yz = _dx(spot, vy, 1, 4 * in_plane), _dz(spot, vy, 1, 4 * in_plane + 1)
        if in_plane:
            xy, yz, yy = xy - k * _value(spot, vx), yz - k * _value(spot, vz), k * _value(spot, vy)
    return xx, zz, xz, xy, yz, yy


@inline
def _hooke(stress: tuple, strain: tuple, medium: Pointer, at: int, in_plane: int, anti_plane: int) -> tuple:
    """`stress` plus moduli times `strain`. The moduli are c11 c13 c33 c55 | c66 c44 | c12 c22 c23."""
    sxx, szz, sxz, sxy, syz, syy = stress
    xx, zz, xz, xy, yz, yy = strain
    if in_plane:
        c13 = load(medium, at + LANES)
        sxx = sxx + load(medium, at) * xx + c13 * zz
        szz = szz + c13 * xx + load(medium, at + 2 * LANES) * zz
        sxz = sxz + load(medium, at + 3 * LANES) * xz
    if anti_plane:
        sxy = sxy + load(medium, at + 4 * in_plane * LANES) * xy
        syz = syz + load(medium, at + (4 * in_plane + 1) * LANES) * yz
        if in_plane:
            c12, c23 = load(medium, at + 6 * LANES), load(medium, at + 8 * LANES)
            sxx, szz = sxx + c12 * yy, szz + c23 * yy
            syy = syy + c12 * xx + load(medium, at + 7 * LANES) * yy + c23 * zz
    return sxx, szz, sxz, sxy, syz, syy


@inline
def _relax(relaxing: Pointer, at: int, gain: Vector, rate: Vector) -> Vector:
    """Move ξ on by the trapezoid rule, and return its mean over the step."""
    before = load(relaxing, at)
    change = gain * (rate - before)
    store(relaxing, at, before + 2.0 * change)
    return before + change


@inline
def _relax_all(relaxing: Pointer, at: int, gain: Vector, rates: tuple, in_plane: int, anti_plane: int) -> tuple:
    xx, zz, xz, xy, yz, yy = rates
    if in_plane:
        xx, zz = _relax(relaxing, at, gain, xx), _relax(relaxing, at + LANES, gain, zz)
        xz = _relax(relaxing, at + 2 * LANES, gain, xz)
    if anti_plane:
        xy = _relax(relaxing, at + 3 * in_plane * LANES, gain, xy)
        yz = _relax(relaxing, at + (3 * in_plane + 1) * LANES, gain, yz)
        if in_plane:
            yy = _relax(relaxing, at + 5 * LANES, gain, yy)
    return xx, zz, xz, xy, yz, yy


@inline
def _add_stress(spot: Any, change: tuple, in_plane: int, anti_plane: int) -> None:
    if in_plane:
        _add(spot, 2, change[0])
        _add(spot, 3, change[1])
        _add(spot, 4, change[2])
    if anti_plane:
        _add(spot, 5 * in_plane + 1, change[3])
        _add(spot, 5 * in_plane + 2, change[4])
        if in_plane:
            _add(spot, 8, change[5])


@inline
def _inject(fields: Pointer, taps: Any, stage: int, step: int) -> None:
    for tap in range(taps.first[stage], taps.first[stage + 1]):
        size = taps.samples[step, taps.series[tap]]
        for column in range(TAP_WIDTH):
            fields[taps.places[tap] + column] += size * taps.weights[tap, column]


@inline
def _record(fields: Pointer, taps: Any, stage: int, step: int) -> None:
    if taps.first[stage] < taps.first[stage + 1] and step % taps.stride == 0:
        sample = step // taps.stride
        for tap in range(taps.first[stage], taps.first[stage + 1]):
            total = np.float32(0.0)
            for column in range(TAP_WIDTH):
                total += fields[taps.places[tap] + column] * taps.weights[tap, column]
            taps.samples[sample, taps.series[tap]] += total


@inline
def _sweep(state: Any, sources: Any, receivers: Any, span: tuple, in_plane: int, anti_plane: int) -> None:
    first_step, last_step, first_front, last_front = span
    fields, medium, relaxing = pointer(state.fields), pointer(state.medium), pointer(state.relaxing)
    absorbed, across, down = pointer(state.absorbed), pointer(state.across), pointer(state.down)
    closure, gains, k = pointer(state.closure), pointer(state.gains), spread(state.wavenumber)
    rows, blocks, mechanisms = state.relaxing.shape[:3]
    width, closure_rows, side_blocks = state.fields.shape[2], state.closure.shape[1], state.side_blocks
    pitch = state.fields.shape[1] * width
    medium_row = state.medium.strides[0] // 4
    medium_block = state.medium.shape[2] * LANES * (state.medium.shape[1] > 1)
    both = in_plane * anti_plane
    buoyancies, slots = (2 * in_plane + anti_plane) * LANES, (4 * in_plane + 2 * anti_plane) * LANES
    strains, moduli = (3 * in_plane + 2 * anti_plane + both) * LANES, slots + 3 * both * LANES
    zero = spread(0.0)
    for front in range(first_front, last_front):
        for stage in range(max(0, (front - rows) // LAG + 1), min(2 * (last_step - first_step), front // LAG + 1)):
            row, step, is_stress = front - LAG * stage, first_step + stage // 2, stage % 2
            is_end, is_closure = down[6 * row + 1] + down[6 * row + 4] != 0, row < closure_rows
            memory = (2 * state.first_absorbed[row] + is_stress) * slots
            for block in range(blocks):
                is_side, column = block < side_blocks or block >= blocks - side_blocks, block * LANES
                at = (row + HALO) * pitch + LANES + column
                spot = _Spot(
                    fields, at, width, pitch, row, closure, is_closure,
                    absorbed, memory, across, column, blocks * LANES, down, is_side, is_end,
                )  # fmt: skip
                memory += 2 * slots * (is_side | is_end)
                here = row * medium_row + block * medium_block
                if not is_stress:
                    _velocity(spot, medium, here, k, in_plane, anti_plane)
                    continue
                here += buoyancies
                rates = _strain_rates(spot, k, in_plane, anti_plane)
                change = _hooke((zero, zero, zero, zero, zero, zero), rates, medium, here, in_plane, anti_plane)
                for mechanism in range(mechanisms):
                    at = ((row * blocks + block) * mechanisms + mechanism) * strains
                    lagging = _relax_all(relaxing, at, spread(gains[mechanism]), rates, in_plane, anti_plane)
                    change = _hooke(change, lagging, medium, here + (mechanism + 1) * moduli, in_plane, anti_plane)
                _add_stress(spot, change, in_plane, anti_plane)
            _inject(fields, sources, 2 * row + is_stress, step)
            _record(fields, receivers, 2 * row + is_stress, step)


# `span` is (first step, last step, first front, last front), the last ones left out. At front f, half step n of the
# span is at row f − LAG n.


@compiled
def sweep_in_plane(state: State, sources: Taps, receivers: Taps, span: tuple[int, int, int, int]) -> None:
    _sweep(state, sources, receivers, span, np.intp(1), np.intp(0))


@compiled
def sweep_anti_plane(state: State, sources: Taps, receivers: Taps, span: tuple[int, int, int, int]) -> None:
    _sweep(state, sources, receivers, span, np.intp(0), np.intp(1))


@compiled
def sweep_coupled(state: State, sources: Taps, receivers: Taps, span: tuple[int, int, int, int]) -> None:
    _sweep(state, sources, receivers, span, np.intp(1), np.intp(1))
