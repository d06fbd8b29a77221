"""A mode's shape and its energy integrals, in closed form.

Sweeps from both ends meet at the level where the mode is largest, and the shape is carried outward from there, always
in the direction in which it decays. In a layer, with potentials φ'' = a²φ and ψ'' = b²ψ, R = ρω² and γ = 2μk² − R,

    U = kφ + ψ'        V = −φ' − kψ        τU = 2μkφ' + γψ        τV = −γφ − 2μkψ'

and for SH waves W = ψ. The Lagrangian L = ∫ [(λ + 2μ)(kU + V')² + μ(U' + kV)² − 4μk(UV)' − R(U² + V²)] dz is stationary
and zero at a mode, so δk = −δL/(∂L/∂k) for any change. Its derivatives need only ∫φ², ∫ψ² and values on the faces.
"""

import math

import numpy as np

from synthseis.numerics.compiler import compiled, inline, internal
from synthseis.solvers.modes.roots.arithmetic import Number, fade, reciprocal, size, square_root, wave, whole
from synthseis.solvers.modes.roots.layers import (
    CUTOFF,
    FIELDS,
    INERTIA,
    P_GAP,
    RIGIDITY,
    S_GAP,
    THICKNESS,
    deepest_row,
    fill_table,
)
from synthseis.solvers.modes.roots.stiffness import RECORD, ROUNDING, decay_rate, sweep

SLOPE, SHIFT, ELLIPTICITY, GROUND_MOTION = range(4)
_TWINS = 1e-11  # roots closer than this share of k cannot be told apart by their wavenumber
_SINH_SERIES = tuple(2 * 4.0**n / math.factorial(2 * n + 3) for n in range(8, -1, -1))
_COSH_SERIES = tuple(2 * 4.0**n / math.factorial(2 * n + 2) for n in range(8, -1, -1))


@internal
def _null_vector(
    table: np.ndarray, is_love: bool, bottom: int, up: np.ndarray, down: np.ndarray, taken: np.ndarray
) -> tuple[int, Number, Number]:
    """The level at which the whole stack is most nearly singular, and the motion there. Level i lies under row i.

    Levels that an inseparable twin has `taken` are shunned, so that two like channels each get their mode.
    """
    best, level, u, v = np.inf, 0, 0 * up[bottom, 0], 0 * up[bottom, 0] + 1
    for node in range(bottom):
        on_solid = table[node, RIGIDITY] != 0 or table[node + 1, RIGIDITY] != 0
        t11, t12, t22 = (
            up[node + 1, 0] + down[node, 0],
            up[node + 1, 1] - down[node, 1],
            up[node + 1, 2] + down[node, 2],
        )
        floor = ROUNDING * (size(up[node + 1, 0]) + size(up[node + 1, 2]) + size(down[node, 0]) + size(down[node, 2]))
        if on_solid and not is_love:
            residual = size(t11 * t22 - t12 * t12) / (size(t11) + size(t22))
            x, y = (-t12, t11) if size(t11) > size(t22) else (t22, -t12)
        elif on_solid or not is_love:
            residual, x, y = size(t22), 0 * t22, 0 * t22 + 1
        else:
            continue
        score = (residual + floor) * (1 + 1e8 * taken[node])
        if score < best:
            best, level, u, v = score, node, x, y
    scale = 1 / (size(u) + size(v))
    return level, u * scale, v * scale


@internal
def _carry(
    record: np.ndarray, level: int, end: int, step: int, u: Number, v: Number, states: np.ndarray
) -> tuple[Number, Number]:
    """Fill `states` [level, (U, V, τU, τV)] from `level` to `end`. Returns the direction of motion there."""
    scale, v = 1.0, step * v
    for node in range(level, end + step, step):
        row = node + (step > 0)
        states[node, 0], states[node, 1] = scale * u, step * scale * v
        states[node, 2] = -step * scale * (record[row, 0] * u + record[row, 1] * v)
        states[node, 3] = -scale * (record[row, 1] * u + record[row, 2] * v)
        if node != end:
            u, v = record[row, 3] * u + record[row, 4] * v, record[row, 5] * u + record[row, 6] * v
            length = size(u) + size(v) + 1e-300
            u, v, scale = u * (1 / length), v * (1 / length), scale * length
    return u, step * v


@internal
def _potentials(
    table: np.ndarray, row: int, is_love: bool, k: Number, states: np.ndarray, level: int
) -> tuple[Number, Number, Number, Number]:
    """(φ, φ', ψ, ψ') on one face of a row."""
    u, v, traction_u, traction_v = states[level, 0], states[level, 1], states[level, 2], states[level, 3]
    zero, rigidity, over = 0 * k, table[row, RIGIDITY], 1 / table[row, INERTIA].real
    if rigidity == 0:
        return (zero, zero, zero, zero) if is_love else (traction_v * over, -v, zero, zero)
    if is_love:
        return zero, zero, v, traction_v * reciprocal(rigidity)
    phi, psi = (2 * rigidity * k * u + traction_v) * over, -(2 * rigidity * k * v + traction_u) * over
    return phi, -v - k * psi, psi, u - k * phi


@internal
def _square_integral(
    square: Number, thickness: float, top: Number, top_slope: Number, base: Number, base_slope: Number
) -> tuple[Number, Number]:
    """∫f² dz across a layer in which f'' = `square` f, and the constant f'² − `square` f²."""
    if size(top) + size(top_slope) * thickness < size(base) + size(base_slope) * thickness:
        constant = top_slope * top_slope - square * top * top
    else:
        constant = base_slope * base_slope - square * base * base
    x2 = square * (thickness * thickness)
    if size(x2) > 0.25:
        return (base * base_slope - top * top_slope - constant * thickness) * reciprocal(2 * square), constant
    odd = even = 0 * x2
    for term in range(len(_SINH_SERIES)):
        odd, even = odd * x2 + _SINH_SERIES[term], even * x2 + _COSH_SERIES[term]
    rise = top_slope * thickness
    return (top * top * (1 + x2 * odd) + top * rise * even + rise * rise * odd) * thickness, constant


@internal
def _integrals(
    table: np.ndarray, is_love: bool, nu: Number, bottom: int, states: np.ndarray, parts: np.ndarray
) -> tuple[Number, Number]:
    """∫ρω²|u|² dz and ∂L/∂k. `parts` [row] gets ∂L by ln vp, ln vs, ln ρ and thickness."""
    cutoff, zero = table[0, CUTOFF], 0 * nu
    k = square_root(nu * nu + cutoff)
    energy = slope = zero
    for row in range(0 if table[0, INERTIA] != 0 else 1, bottom + 1):
        inertia, rigidity, thickness = table[row, INERTIA].real, table[row, RIGIDITY], table[row, THICKNESS].real
        p_gap, s_gap = table[row, P_GAP], table[row, S_GAP]
        top = _potentials(table, row, is_love, k, states, row - 1) if row else (zero, zero, zero, zero)
        base = _potentials(table, row, is_love, k, states, row) if row < bottom else (zero, zero, zero, zero)
        p_total = s_total = p_constant = s_constant = zero
        if not is_love:
            if 0 < row < bottom:
                p_total, p_constant = _square_integral(nu * nu + p_gap, thickness, top[0], top[1], base[0], base[1])
            else:
                p_total = (top[0] * top[0] + base[0] * base[0]) * reciprocal(2 * decay_rate(nu, p_gap))
        if rigidity != 0:
            if 0 < row < bottom:
                s_total, s_constant = _square_integral(nu * nu + s_gap, thickness, top[2], top[3], base[2], base[3])
            else:
                s_total = (top[2] * top[2] + base[2] * base[2]) * reciprocal(2 * decay_rate(nu, s_gap))
        s_faces = base[2] * base[3] - top[2] * top[3]
        if is_love:
            kinetic, p_strain = inertia * s_total, zero
            s_strain, by_thickness = kinetic + rigidity * s_faces, -rigidity * s_constant
            slope += 2 * rigidity * k * s_total
        else:
            mixed = base[0] * base[2] - top[0] * top[2]
            coupling = 4 * rigidity * (_motion_product(k, base) - _motion_product(k, top))
            p_strain, s_strain = inertia * (cutoff - p_gap) * p_total, inertia * (cutoff - s_gap) * s_total
            kinetic = p_strain + s_strain + inertia * (base[0] * base[1] - top[0] * top[1] + s_faces + 2 * k * mixed)
            s_strain, by_thickness = s_strain - k * coupling, -inertia * (p_constant + s_constant)
            slope += 2 * inertia * (k * (p_total + s_total) + mixed) - coupling
        energy += kinetic
        parts[row, 0], parts[row, 1] = 2 * p_strain, 2 * s_strain
        parts[row, 2], parts[row, 3] = p_strain + s_strain - kinetic, by_thickness
    return energy, slope


@inline
def _motion_product(k: Number, potentials: tuple[Number, Number, Number, Number]) -> Number:
    """UV."""
    return -(k * potentials[0] + potentials[3]) * (potentials[1] + k * potentials[2])


@internal
def _inside(
    square: Number, thickness: float, z: float, top: Number, top_slope: Number, base: Number, base_slope: Number
) -> tuple[Number, Number]:
    """f and f' at `z` below the top of a layer."""
    if wave(square, thickness)[3].real < 1:
        c, s, _, growth, _ = wave(square, z)
        undo = reciprocal(fade(growth))
        return (top * c + top_slope * s) * undo, (top * square * s + top_slope * c) * undo
    rate = square_root(square)
    sinking = 0.5 * (top - top_slope * reciprocal(rate)) * fade(rate * z)
    rising = 0.5 * (base + base_slope * reciprocal(rate)) * fade(rate * (thickness - z))
    return sinking + rising, rate * (rising - sinking)


@internal
def _state_at(
    table: np.ndarray, is_love: bool, nu: Number, states: np.ndarray, row: int, z: float
) -> tuple[Number, Number, Number, Number]:
    """(U, V, τU, τV) at `z` km from the top of a row; in row 0, from its base."""
    k, zero = square_root(nu * nu + table[0, CUTOFF]), 0 * nu
    inertia, rigidity, thickness = table[row, INERTIA].real, table[row, RIGIDITY], table[row, THICKNESS].real
    if z == 0 and rigidity != 0:
        return states[row - 1, 0], states[row - 1, 1], states[row - 1, 2], states[row - 1, 3]
    top = _potentials(table, row, is_love, k, states, max(row - 1, 0))
    phi = phi_slope = psi = psi_slope = zero
    if 0 < row < len(table) - 1:
        base = _potentials(table, row, is_love, k, states, row)
        phi, phi_slope = _inside(nu * nu + table[row, P_GAP], thickness, z, top[0], top[1], base[0], base[1])
        psi, psi_slope = _inside(nu * nu + table[row, S_GAP], thickness, z, top[2], top[3], base[2], base[3])
    else:
        if not is_love:
            rate = decay_rate(nu, table[row, P_GAP])
            phi = top[0] * fade(rate * abs(z))
            phi_slope = phi * (-rate if row else rate)
        if rigidity != 0:
            rate = decay_rate(nu, table[row, S_GAP])
            psi = top[2] * fade(rate * abs(z))
            psi_slope = psi * (-rate if row else rate)
    if is_love:
        return zero, psi, zero, rigidity * psi_slope
    shear = 2 * rigidity * k
    gamma = shear * k - inertia
    return k * phi + psi_slope, -phi_slope - k * psi, shear * phi_slope + gamma * psi, -gamma * phi - shear * psi_slope


@compiled
def solve_shapes(
    column: np.ndarray,
    vp: np.ndarray,
    vs: np.ndarray,
    changes: np.ndarray,
    omega: np.ndarray,
    is_love: bool,
    index: np.ndarray,
    roots: np.ndarray,
    rows: np.ndarray,
    offsets: np.ndarray,
    samples: np.ndarray,
    kernels: np.ndarray,
) -> np.ndarray:
    """[mode, quantity] for modes at `omega[index]` with ν = `roots`, scaled so that ∫ρu·u dz = 1.

    The quantities are ∂L/∂k; the shift in k if ln vp and ln vs change by `changes` [frequency, row, 2]; U/V at the
    top of the model; and V or W on the uppermost solid. `samples` [mode, depth, 4] gets the state at `offsets` into
    `rows`. `kernels` [mode, row, 4], unless empty, gets ∂k by ln vp, ln vs, ln ρ and thickness.
    """
    count, kind = len(column), roots.dtype
    table, up, down = np.zeros((count, FIELDS), kind), np.zeros((count, RECORD), kind), np.zeros((count, RECORD), kind)
    states, parts, taken = np.zeros((count, 4), kind), np.zeros((count, 4), kind), np.zeros(count)
    results = np.zeros((len(roots), 4), kind)
    ground, roof = 0, whole(0)
    while ground < count - 2 and vs[0, ground + 1] == 0:
        ground += 1
    for mode in range(len(roots)):
        nu, at = roots[mode], index[mode] % len(vp)
        is_first = mode == 0 or index[mode] != index[mode - 1]
        if is_first:
            fill_table(table, column, vp[at], vs[at], omega[index[mode]], is_love)
        k = square_root(nu * nu + table[0, CUTOFF])
        bottom = count - 1 if len(rows) else deepest_row(table, math.sqrt(max((nu * nu).real, 0.0)))
        is_twin = not is_first and size(nu - roots[mode - 1]) < _TWINS * size(k)
        for node in range(count):
            taken[node] = taken[node] + (size(states[node, 0]) + size(states[node, 1])) ** 2 if is_twin else 0.0
            states[node, 0] = states[node, 1] = 0
        sweep(table, is_love, nu, bottom, roof, 0.0, up)
        sweep(table, is_love, nu, roof, bottom, 0.0, down)
        level, u, v = _null_vector(table, is_love, bottom, up, down, taken)
        _carry(up, level, bottom - 1, whole(1), u, v, states)
        u, v = _carry(down, level, roof, whole(-1), u, v, states)
        energy, slope = _integrals(table, is_love, nu, bottom, states, parts)
        scale = square_root(omega[index[mode]] ** 2 * reciprocal(energy))
        if ((v if v != 0 else states[ground, 1]) * scale).real < 0:
            scale = -scale
        shift, over = 0 * nu, -reciprocal(slope)
        for row in range(bottom + 1):
            shift += parts[row, 0] * changes[at, row, 0] + parts[row, 1] * changes[at, row, 1]
            for part in range(4 if len(kernels) else 0):
                kernels[mode, row, part] = parts[row, part] * over
        results[mode, SLOPE], results[mode, SHIFT] = slope * scale * scale, shift * over
        results[mode, ELLIPTICITY] = -u * reciprocal(v) if v != 0 else v
        results[mode, GROUND_MOTION] = states[ground, 1] * scale
        for depth in range(len(rows)):
            state = _state_at(table, is_love, nu, states, rows[depth], offsets[depth])
            for part in range(4):
                samples[mode, depth, part] = state[part] * scale
    return results
