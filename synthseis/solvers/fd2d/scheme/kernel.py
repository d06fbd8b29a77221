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

from synthseis.numerics.compiler import compiled, inline
from synthseis.solvers.fd2d.scheme.absorber import COEFFICIENTS, DECAY, FRICTION, GAIN, SQUEEZE
from synthseis.solvers.fd2d.scheme.grid import CLOSURE_REACH, CLOSURE_ROWS, FAR, HALO, LANES, NEAR
from synthseis.solvers.fd2d.scheme.vectors import Pointer, Vector, load, pointer, spread, store

LAG = 3  # rows between one half step and the next: the reach of the surface's differences
TAP_WIDTH = 8
_ROWS_TOGETHER = 4  # in one half step, so that the nearest cache serves the differences in depth
_RATIO = FAR / NEAR

# The order of storage in a coupled run. An SH run lacks the P-SV entries, those before VY, XY, BY and C66.
VX, VZ, SXX, SZZ, SXZ, VY, SXY, SYZ, SYY = range(9)  # fields
XX, ZZ, XZ, XY, YZ, YY = range(6)  # strain rates, stresses, and memory variables ξ
BX, BZ, BY = range(3)  # buoyancies, 1/ρ at each velocity
C11, C13, C33, C55, C66, C44, C12, C22, C23 = range(9)  # moduli
WHOLE, HALF = 0, 1  # where a derivative is taken: at the nodes, or half a step beyond them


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
    is_supergrid: bool  # at the sides
    has_supergrid_ends: bool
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


class _Run(NamedTuple):
    """A `State` as bare pointers and strides, in floats."""

    fields: Pointer
    width: int
    pitch: int  # from a row to the next
    blocks: int
    medium: Pointer
    medium_row: int
    medium_block: int
    relaxing: Pointer
    gains: Pointer
    mechanisms: int
    absorbed: Pointer
    across: Pointer
    down: Pointer
    is_supergrid: bool
    closure: Pointer
    k: Vector


class _Spot(NamedTuple):
    """A block of one row, as the differences need it."""

    run: _Run
    at: int  # in the first field
    row: int
    column: int
    memory: int  # in `absorbed`
    is_side: bool
    is_end: bool
    is_closure: bool


@inline
def _stretch(spot: Any, slot: int, slope: Vector, decay: Vector, gain: Vector, squeeze: Vector) -> Vector:
    """A derivative in a perfectly matched layer: ∂/κ + ψ, after ψ ← decay ψ + gain ∂."""
    at = spot.memory + slot * LANES
    memory = decay * load(spot.run.absorbed, at) + gain * slope
    store(spot.run.absorbed, at, memory)
    return squeeze * slope + memory


@inline
def _difference(fields: Pointer, at: int, step: int) -> Vector:
    """The staggered difference of fourth order, (f₊½ − f₋½) − (FAR/NEAR) (f₊₃⁄₂ − f₋₃⁄₂)."""
    near = load(fields, at) - load(fields, at - step)
    return near - _RATIO * (load(fields, at + step) - load(fields, at - 2 * step))


@inline
def _dx(spot: Any, field: int, half: int, slot: int) -> Vector:
    """∂x of a field, at WHOLE or HALF columns. `slot` numbers the half step's derivatives, for the border's ψ."""
    slope = _difference(spot.run.fields, spot.at + field * spot.run.width + half, 1)
    if spot.is_side:
        table, step = spot.run.across, spot.run.blocks * LANES
        at = COEFFICIENTS * half * step + spot.column
        squeeze = load(table, at + SQUEEZE * step)
        if spot.run.is_supergrid:
            return squeeze * slope
        return _stretch(spot, slot, slope, load(table, at + DECAY * step), load(table, at + GAIN * step), squeeze)
    return slope


@inline
def _dz(spot: Any, field: int, half: int, slot: int) -> Vector:
    """Likewise ∂z. Next to a free surface it has the one-sided weights of `grid.surface_closure`."""
    at = spot.at + field * spot.run.width
    if spot.is_closure:
        slope = spread(0.0)
        for row in range(CLOSURE_REACH):
            weight = spot.run.closure[(half * CLOSURE_ROWS + spot.row) * CLOSURE_REACH + row]
            slope = slope + weight * load(spot.run.fields, at + (row - spot.row) * spot.run.pitch)
        return slope
    slope = _difference(spot.run.fields, at + half * spot.run.pitch, spot.run.pitch)
    if spot.is_end:
        at, table = (2 * spot.row + half) * COEFFICIENTS, spot.run.down
        decay, gain, squeeze = spread(table[at + DECAY]), spread(table[at + GAIN]), spread(table[at + SQUEEZE])
        return _stretch(spot, slot, slope, decay, gain, squeeze)
    return slope


@inline
def _value(spot: Any, field: int) -> Vector:
    return load(spot.run.fields, spot.at + field * spot.run.width)


@inline
def _add(spot: Any, field: int, change: Vector) -> None:
    store(spot.run.fields, spot.at + field * spot.run.width, _value(spot, field) + change)


@inline
def _velocity(spot: Any, medium: Pointer, at: int, k: Vector, in_plane: int, anti_plane: int) -> None:
    absent = VY * (1 - in_plane)
    if in_plane:
        # ρ v̇x = ∂x σxx + ∂z σxz + k σxy and ρ v̇z = ∂x σxz + ∂z σzz + k σyz.
        north = _dx(spot, SXX, HALF, 0) + _dz(spot, SXZ, WHOLE, 1)
        down = _dx(spot, SXZ, WHOLE, 2) + _dz(spot, SZZ, HALF, 3)
        if anti_plane:
            north, down = north + k * _value(spot, SXY), down + k * _value(spot, SYZ)
        _add(spot, VX, load(medium, at + BX * LANES) * north)
        _add(spot, VZ, load(medium, at + BZ * LANES) * down)
    if anti_plane:
        # ρ v̇y = ∂x σxy + ∂z σyz − k σyy.
        east = _dx(spot, SXY - absent, WHOLE, 4 * in_plane) + _dz(spot, SYZ - absent, WHOLE, 4 * in_plane + 1)
        if in_plane:
            east = east - k * _value(spot, SYY)
        _add(spot, VY - absent, load(medium, at + BY * in_plane * LANES) * east)


@inline
def _strain_rates(spot: Any, k: Vector, in_plane: int, anti_plane: int) -> tuple:
    vy = VY * in_plane
    xx = zz = xz = xy = yz = yy = spread(0.0)
    if in_plane:
        # ėxx = ∂x vx, ėzz = ∂z vz and 2ėxz = ∂x vz + ∂z vx.
        xx, zz = _dx(spot, VX, WHOLE, 0), _dz(spot, VZ, WHOLE, 1)
        xz = _dx(spot, VZ, HALF, 2) + _dz(spot, VX, HALF, 3)
    if anti_plane:
        # 2ėxy = ∂x vy − k vx, 2ėyz = ∂z vy − k vz and ėyy = k vy.
        xy, yz = _dx(spot, vy, HALF, 4 * in_plane), _dz(spot, vy, HALF, 4 * in_plane + 1)
        if in_plane:
            xy, yz, yy = xy - k * _value(spot, VX), yz - k * _value(spot, VZ), k * _value(spot, vy)
    return xx, zz, xz, xy, yz, yy


@inline
def _hooke(stress: tuple, strain: tuple, medium: Pointer, at: int, in_plane: int, anti_plane: int) -> tuple:
    """`stress` plus moduli times `strain`, for an orthorhombic solid."""
    sxx, szz, sxz, sxy, syz, syy = stress
    xx, zz, xz, xy, yz, yy = strain
    if in_plane:
        c13 = load(medium, at + C13 * LANES)
        sxx = sxx + load(medium, at + C11 * LANES) * xx + c13 * zz
        szz = szz + c13 * xx + load(medium, at + C33 * LANES) * zz
        sxz = sxz + load(medium, at + C55 * LANES) * xz
    if anti_plane:
        at -= C66 * (1 - in_plane) * LANES
        sxy = sxy + load(medium, at + C66 * LANES) * xy
        syz = syz + load(medium, at + C44 * LANES) * yz
        if in_plane:
            c12, c23 = load(medium, at + C12 * LANES), load(medium, at + C23 * LANES)
            sxx, szz = sxx + c12 * yy, szz + c23 * yy
            syy = syy + c12 * xx + load(medium, at + C22 * LANES) * yy + c23 * zz
    return sxx, szz, sxz, sxy, syz, syy


@inline
def _relax(relaxing: Pointer, at: int, gain: Vector, rate: Vector) -> Vector:
    """Move ξ on by the trapezoid rule for ξ̇ = ω_l (ė − ξ), and return its mean over the step."""
    before = load(relaxing, at)
    change = gain * (rate - before)
    store(relaxing, at, before + 2.0 * change)
    return before + change


@inline
def _relax_all(relaxing: Pointer, at: int, gain: Vector, rates: tuple, in_plane: int, anti_plane: int) -> tuple:
    xx, zz, xz, xy, yz, yy = rates
    if in_plane:
        xx, zz = _relax(relaxing, at + XX * LANES, gain, xx), _relax(relaxing, at + ZZ * LANES, gain, zz)
        xz = _relax(relaxing, at + XZ * LANES, gain, xz)
    if anti_plane:
        at -= XY * (1 - in_plane) * LANES
        xy, yz = _relax(relaxing, at + XY * LANES, gain, xy), _relax(relaxing, at + YZ * LANES, gain, yz)
        if in_plane:
            yy = _relax(relaxing, at + YY * LANES, gain, yy)
    return xx, zz, xz, xy, yz, yy


@inline
def _add_stress(spot: Any, change: tuple, in_plane: int, anti_plane: int) -> None:
    if in_plane:
        _add(spot, SXX, change[XX])
        _add(spot, SZZ, change[ZZ])
        _add(spot, SXZ, change[XZ])
    if anti_plane:
        absent = VY * (1 - in_plane)
        _add(spot, SXY - absent, change[XY])
        _add(spot, SYZ - absent, change[YZ])
        if in_plane:
            _add(spot, SYY, change[YY])


@inline
def _third_difference(values: Pointer, at: int, step: int) -> Vector:
    outer = load(values, at + 2 * step) - load(values, at - step)
    return outer - 3.0 * (load(values, at + step) - load(values, at))


@inline
def _damp_sides(run: Any, row: int, side: int, scratch: Pointer, in_plane: int, count: int) -> None:
    """The friction on a row of the `count` velocities, in `side` blocks at each end: v −= D₃ᵀ(friction D₃ v)/κ."""
    fields, across, columns, at = run.fields, run.across, run.blocks * LANES, (row + HALO) * run.pitch + LANES
    for is_second_pass in range(2):
        for number in range(count):
            field, half = (number + (VY - 2) * (number // 2)) * in_plane, in_plane * (number == VX)  # VX, VZ, VY
            for block in range(2 * side):
                column = block * LANES + (block >= side) * (columns - 2 * side * LANES)
                here, table = at + field * run.width + column, COEFFICIENTS * half * columns + column
                kept = (2 * side * number + block + 1) * LANES
                if is_second_pass:
                    change = load(across, table + SQUEEZE * columns) * _third_difference(scratch, kept - 1, 1)
                    store(fields, here, load(fields, here) + change)
                else:
                    store(scratch, kept, load(across, table + FRICTION * columns) * _third_difference(fields, here, 1))


@inline
def _damp_ends(run: Any, row: int, is_stress: int, in_plane: int, count: int) -> None:
    """Likewise in depth. The rows below are a half step behind, so the two differences take a half step each."""
    fields, pitch = run.fields, run.pitch
    for number in range(count):
        field, half = (number + (VY - 2) * (number // 2)) * in_plane, in_plane * (number == VZ)
        at = (2 * row + half) * COEFFICIENTS
        squeeze, friction = run.down[at + SQUEEZE], run.down[at + FRICTION]
        for column in range(LANES, run.width, LANES):
            here = (row + HALO) * pitch + field * run.width + column
            kept = (row + HALO + 1) * pitch + (number - count) * run.width + column
            if is_stress:
                store(fields, kept, friction * _third_difference(fields, here, pitch))
            else:
                store(fields, here, load(fields, here) + squeeze * _third_difference(fields, kept - pitch, pitch))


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
def _update(run: Any, row: int, block: int, is_stress: int, edge: tuple, in_plane: int, anti_plane: int) -> None:
    """One half step of one block. `edge` is the last four items of its `_Spot`."""
    both, zero = in_plane * anti_plane, spread(0.0)
    spot = _Spot(run, (row + HALO) * run.pitch + (block + 1) * LANES, row, block * LANES, *edge)
    here = row * run.medium_row + block * run.medium_block
    if not is_stress:
        _velocity(spot, run.medium, here, run.k, in_plane, anti_plane)
        return
    here += (2 * in_plane + anti_plane) * LANES
    strains, moduli = 3 * in_plane + 2 * anti_plane + both, 4 * in_plane + 2 * anti_plane + 3 * both
    # σ̇ = C ė − Σ Y_l ξ_l, with a memory variable ξ_l for each mechanism of relaxation.
    rates = _strain_rates(spot, run.k, in_plane, anti_plane)
    change = _hooke((zero, zero, zero, zero, zero, zero), rates, run.medium, here, in_plane, anti_plane)
    for mechanism in range(run.mechanisms):
        at = ((row * run.blocks + block) * run.mechanisms + mechanism) * strains * LANES
        lagging = _relax_all(run.relaxing, at, spread(run.gains[mechanism]), rates, in_plane, anti_plane)
        change = _hooke(change, lagging, run.medium, here + (mechanism + 1) * moduli * LANES, in_plane, anti_plane)
    _add_stress(spot, change, in_plane, anti_plane)


@inline
def _sweep(state: Any, sources: Any, receivers: Any, span: tuple, in_plane: Any, anti_plane: Any) -> None:
    """The last two are constants, 0 or 1, which the compiler folds. As `np.intp` they share one typed copy of this."""
    first_step, last_step, first_front, last_front = span
    rows, blocks, mechanisms = state.relaxing.shape[:3]
    width, side, slots = state.fields.shape[2], state.side_blocks, (4 * in_plane + 2 * anti_plane) * LANES
    medium_block = state.medium.shape[2] * LANES * (state.medium.shape[1] > 1)
    run = _Run(
        pointer(state.fields), width, state.fields.shape[1] * width, blocks,
        pointer(state.medium), state.medium.strides[0] // 4, medium_block,
        pointer(state.relaxing), pointer(state.gains), mechanisms,
        pointer(state.absorbed), pointer(state.across), pointer(state.down), state.is_supergrid,
        pointer(state.closure), spread(state.wavenumber),
    )  # fmt: skip
    scratch, no, zero = np.zeros((6 * side + 2) * LANES, np.float32), np.bool_(False), np.intp(0)
    for front in range(first_front, last_front, _ROWS_TOGETHER):
        together = min(_ROWS_TOGETHER, last_front - front)
        for stage in range(2 * (last_step - first_step)):
            step, is_stress, first_row = first_step + stage // 2, stage % 2, front - LAG * stage
            for row in range(max(first_row, 0), min(first_row + together, rows)):
                at = 2 * row * COEFFICIENTS + SQUEEZE
                is_end, is_closure = min(run.down[at], run.down[at + COEFFICIENTS]) < 1, row < state.closure.shape[1]
                plain = 0 if is_end or is_closure else blocks - 2 * side
                for block in range(side, side + plain):  # with no branches left, this is the fast path
                    _update(run, row, block, is_stress, (zero, no, no, no), in_plane, anti_plane)
                memory = (2 * state.first_absorbed[row] + is_stress) * slots
                for number in range(blocks - plain):
                    block = number + plain * (number >= side)
                    is_side = (block < side) | (block >= blocks - side)
                    _update(run, row, block, is_stress, (memory, is_side, is_end, is_closure), in_plane, anti_plane)
                    memory += 2 * slots * (is_side | is_end)
                if is_end and state.has_supergrid_ends:
                    _damp_ends(run, row, is_stress, in_plane, 2 * in_plane + anti_plane)
                if run.is_supergrid and not is_stress:
                    _damp_sides(run, row, side, pointer(scratch), in_plane, 2 * in_plane + anti_plane)
                _inject(run.fields, sources, 2 * row + is_stress, step)
                _record(run.fields, receivers, 2 * row + is_stress, step)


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
