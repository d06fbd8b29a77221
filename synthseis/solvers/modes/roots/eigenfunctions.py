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
from synthseis.solvers.modes.roots.stiffness import (
    RECORD,
    ROUNDING,
    U_FROM_U,
    U_FROM_V,
    UU,
    UV,
    V_FROM_U,
    V_FROM_V,
    VV,
    decay_rate,
    sweep,
)

U, V, TRACTION_U, TRACTION_V = range(4)  # a state
PHI, PHI_SLOPE, PSI, PSI_SLOPE = range(4)  # the potentials on a face
BY_VP, BY_VS, BY_DENSITY, BY_THICKNESS = range(4)  # a row's derivatives of L, and its kernels
SLOPE, SHIFT, ELLIPTICITY, GROUND_MOTION = range(4)  # a mode's results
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
    best, level, u, v = np.inf, 0, 0 * up[bottom, UU], 0 * up[bottom, UU] + 1
    for node in range(bottom):
        on_solid = table[node, RIGIDITY] != 0 or table[node + 1, RIGIDITY] != 0
        # The stiffness of the whole stack at this level. A mode is its null vector.
        t11, t12, t22 = (
            up[node + 1, UU] + down[node, UU],
            up[node + 1, UV] - down[node, UV],
            up[node + 1, VV] + down[node, VV],
        )
        floor = ROUNDING * (
            size(up[node + 1, UU]) + size(up[node + 1, VV]) + size(down[node, UU]) + size(down[node, VV])
        )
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
        states[node, U], states[node, V] = scale * u, step * scale * v
        # τ = −S u.
        states[node, TRACTION_U] = -step * scale * (record[row, UU] * u + record[row, UV] * v)
        states[node, TRACTION_V] = -scale * (record[row, UV] * u + record[row, VV] * v)
        if node != end:
            u, v = (
                record[row, U_FROM_U] * u + record[row, U_FROM_V] * v,
                record[row, V_FROM_U] * u + record[row, V_FROM_V] * v,
            )
            length = size(u) + size(v) + 1e-300
            u, v, scale = u * (1 / length), v * (1 / length), scale * length
    return u, step * v


@internal
def _potentials(
    table: np.ndarray, row: int, is_love: bool, k: Number, states: np.ndarray, level: int
) -> tuple[Number, Number, Number, Number]:
    """(φ, φ', ψ, ψ') on one face of a row.

    They stand for the layer constants of Panza (1988) eq 9, which he finds by Cramer's rule (eqs 45 to 64).
    """
    u, v, traction_u, traction_v = (
        states[level, U],
        states[level, V],
        states[level, TRACTION_U],
        states[level, TRACTION_V],
    )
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
        # (f f')' = 2 square f² + constant.
        return (base * base_slope - top * top_slope - constant * thickness) * reciprocal(2 * square), constant
    # In a thin layer that cancels, so the integrals of cosh², cosh sinh and sinh² are taken from their series.
    odd = even = 0 * x2
    for term in range(len(_SINH_SERIES)):
        odd, even = odd * x2 + _SINH_SERIES[term], even * x2 + _COSH_SERIES[term]
    rise = top_slope * thickness
    return (top * top * (1 + x2 * odd) + top * rise * even + rise * rise * odd) * thickness, constant


@internal
def _integrals(
    table: np.ndarray, is_love: bool, nu: Number, bottom: int, states: np.ndarray, parts: np.ndarray
) -> tuple[Number, Number]:
    """∫ρω²|u|² dz and ∂L/∂k. `parts` [row] gets ∂L by ln vp, ln vs, ln ρ and thickness.

    The first is the energy integral of Panza (1988) eqs 65 and 106, summed over layers as in his eqs 66 to 72. ∂L/∂k
    stands for I3 of eq 95, and the derivatives by the speeds for I4 of eq 96, both up to a factor.
    """
    cutoff, zero = table[0, CUTOFF], 0 * nu
    k = square_root(nu * nu + cutoff)
    energy = slope = zero
    for row in range(0 if table[0, INERTIA] != 0 else 1, bottom + 1):
        inertia, rigidity, thickness = table[row, INERTIA].real, table[row, RIGIDITY], table[row, THICKNESS].real
        p_gap, s_gap = table[row, P_GAP], table[row, S_GAP]
        top = _potentials(table, row, is_love, k, states, row - 1) if row else (zero, zero, zero, zero)
        base = _potentials(table, row, is_love, k, states, row) if row < bottom else (zero, zero, zero, zero)
        # ∫φ² dz and ∫ψ² dz. In a half-space each is its value on the face over twice the rate of decay.
        p_total = s_total = p_constant = s_constant = zero
        if not is_love:
            if 0 < row < bottom:
                p_total, p_constant = _square_integral(
                    nu * nu + p_gap, thickness, top[PHI], top[PHI_SLOPE], base[PHI], base[PHI_SLOPE]
                )
            else:
                p_total = (top[PHI] * top[PHI] + base[PHI] * base[PHI]) * reciprocal(2 * decay_rate(nu, p_gap))
        if rigidity != 0:
            if 0 < row < bottom:
                s_total, s_constant = _square_integral(
                    nu * nu + s_gap, thickness, top[PSI], top[PSI_SLOPE], base[PSI], base[PSI_SLOPE]
                )
            else:
                s_total = (top[PSI] * top[PSI] + base[PSI] * base[PSI]) * reciprocal(2 * decay_rate(nu, s_gap))
        s_faces = base[PSI] * base[PSI_SLOPE] - top[PSI] * top[PSI_SLOPE]
        if is_love:
            # ∫ρω²W² dz, and ∫μ(W'² + k²W²) dz by parts.
            kinetic, p_strain = inertia * s_total, zero
            s_strain, by_thickness = kinetic + rigidity * s_faces, -rigidity * s_constant
            slope += 2 * rigidity * k * s_total
        else:
            mixed = base[PHI] * base[PSI] - top[PHI] * top[PSI]
            coupling = 4 * rigidity * (_motion_product(k, base) - _motion_product(k, top))
            # ∫(λ + 2μ)(div u)² dz and ∫μ(curl u)² dz, since ∇²φ = −(ω/vp)²φ and ∇²ψ = −(ω/vs)²ψ.
            p_strain, s_strain = inertia * (cutoff - p_gap) * p_total, inertia * (cutoff - s_gap) * s_total
            # ∫ρω²(U² + V²) dz, by parts.
            kinetic = (
                p_strain
                + s_strain
                + inertia * (base[PHI] * base[PHI_SLOPE] - top[PHI] * top[PHI_SLOPE] + s_faces + 2 * k * mixed)
            )
            s_strain, by_thickness = s_strain - k * coupling, -inertia * (p_constant + s_constant)
            slope += 2 * inertia * (k * (p_total + s_total) + mixed) - coupling
        energy += kinetic
        # A modulus goes as ρv², and the kinetic term as ρ.
        parts[row, BY_VP], parts[row, BY_VS] = 2 * p_strain, 2 * s_strain
        parts[row, BY_DENSITY], parts[row, BY_THICKNESS] = p_strain + s_strain - kinetic, by_thickness
    return energy, slope


@inline
def _motion_product(k: Number, potentials: tuple[Number, Number, Number, Number]) -> Number:
    """UV."""
    return -(k * potentials[PHI] + potentials[PSI_SLOPE]) * (potentials[PHI_SLOPE] + k * potentials[PSI])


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
    """(U, V, τU, τV) at `z` km from the top of a row; in row 0, from its base.

    These are the eigenfunctions of Panza (1988) eq 8.
    """
    k, zero = square_root(nu * nu + table[0, CUTOFF]), 0 * nu
    inertia, rigidity, thickness = table[row, INERTIA].real, table[row, RIGIDITY], table[row, THICKNESS].real
    if z == 0 and rigidity != 0:
        return states[row - 1, U], states[row - 1, V], states[row - 1, TRACTION_U], states[row - 1, TRACTION_V]
    top = _potentials(table, row, is_love, k, states, max(row - 1, 0))
    phi = phi_slope = psi = psi_slope = zero
    if 0 < row < len(table) - 1:
        base = _potentials(table, row, is_love, k, states, row)
        phi, phi_slope = _inside(
            nu * nu + table[row, P_GAP], thickness, z, top[PHI], top[PHI_SLOPE], base[PHI], base[PHI_SLOPE]
        )
        psi, psi_slope = _inside(
            nu * nu + table[row, S_GAP], thickness, z, top[PSI], top[PSI_SLOPE], base[PSI], base[PSI_SLOPE]
        )
    else:
        if not is_love:
            rate = decay_rate(nu, table[row, P_GAP])
            phi = top[PHI] * fade(rate * abs(z))
            phi_slope = phi * (-rate if row else rate)
        if rigidity != 0:
            rate = decay_rate(nu, table[row, S_GAP])
            psi = top[PSI] * fade(rate * abs(z))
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

    With the loss for `changes`, the shift is the first-order attenuation of Panza (1988) eq 98. U/V is his ellipticity,
    eq 104, with the opposite sign.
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
            taken[node] = taken[node] + (size(states[node, U]) + size(states[node, V])) ** 2 if is_twin else 0.0
            states[node, U] = states[node, V] = 0
        # The stiffness below and above each level, the null vector where they meet, and the shape outward from there.
        sweep(table, is_love, nu, bottom, roof, 0.0, up)
        sweep(table, is_love, nu, roof, bottom, 0.0, down)
        level, u, v = _null_vector(table, is_love, bottom, up, down, taken)
        _carry(up, level, bottom - 1, whole(1), u, v, states)
        u, v = _carry(down, level, roof, whole(-1), u, v, states)
        energy, slope = _integrals(table, is_love, nu, bottom, states, parts)
        # Scale to ∫ρu·u dz = 1, with the vertical or transverse motion positive on top.
        scale = square_root(omega[index[mode]] ** 2 * reciprocal(energy))
        if ((v if v != 0 else states[ground, V]) * scale).real < 0:
            scale = -scale
        # δk = −δL / (∂L/∂k).
        shift, over = 0 * nu, -reciprocal(slope)
        for row in range(bottom + 1):
            shift += parts[row, BY_VP] * changes[at, row, BY_VP] + parts[row, BY_VS] * changes[at, row, BY_VS]
            for part in range(4 if len(kernels) else 0):
                kernels[mode, row, part] = parts[row, part] * over
        results[mode, SLOPE], results[mode, SHIFT] = slope * scale * scale, shift * over
        results[mode, ELLIPTICITY] = -u * reciprocal(v) if v != 0 else v
        results[mode, GROUND_MOTION] = states[ground, V] * scale
        for depth in range(len(rows)):
            state = _state_at(table, is_love, nu, states, rows[depth], offsets[depth])
            for part in range(4):
                samples[mode, depth, part] = state[part] * scale
    return results
