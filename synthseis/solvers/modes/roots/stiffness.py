"""The dynamic stiffness of a stack of layers, its determinant, and the count of Wittrick and Williams.

With the state (U, V, τU, τV) of `wavenumber.layers.integrands`, the stack beyond a level has a symmetric 2 × 2
stiffness, τ = −S u. Adding a layer is one step of Gaussian elimination in which nothing grows. The negative pivots,
plus the modes that each layer would have with its faces clamped, are the number of modes below this frequency at this
wavenumber.

SH motion, and P waves in a fluid, have one unknown a level; it takes the place of V.
"""

import math

import numpy as np

from synthseis.numerics.compiler import inline, internal
from synthseis.solvers.modes.roots.arithmetic import FAINTEST, Number, fade, reciprocal, size, square_root, wave
from synthseis.solvers.modes.roots.layers import CUTOFF, INERTIA, P_GAP, RIGIDITY, S_GAP, THICKNESS

# What a sweep records for each row: S at its near face, and the matrix that takes u from there to its far face.
UU, UV, VV, U_FROM_U, U_FROM_V, V_FROM_U, V_FROM_V = range(7)
RECORD = 7
ROUNDING = 2.0**-53
_LARGE = 1e60

Symmetric = tuple[Number, Number, Number]
Transfer = tuple[Number, Number, Number, Number]


@inline
def decay_rate(nu: Number, gap: Number) -> Number:
    """The vertical wavenumber in a half-space. In the one that sets the cut-off it is ν itself, on either sheet."""
    return nu if gap == 0 else square_root(nu * nu + gap)


@internal
def _half_space(table: np.ndarray, row: int, is_love: bool, nu: Number, k: Number) -> tuple[Symmetric, Number]:
    """Its stiffness, and a factor that vanishes where that is infinite.

    It holds only the waves that decay with depth, as in Panza (1988) eq 15.
    """
    zero, rigidity, inertia = 0 * nu, table[row, RIGIDITY], table[row, INERTIA].real
    if rigidity == 0 and (is_love or inertia == 0):
        return (zero, zero, zero), zero + 1
    if is_love:
        return (zero, zero, rigidity * decay_rate(nu, table[row, S_GAP])), zero + 1
    a = decay_rate(nu, table[row, P_GAP])
    if rigidity == 0:
        return (zero, zero, -inertia * reciprocal(a)), a
    b = decay_rate(nu, table[row, S_GAP])
    # With a and b the vertical wavenumbers of P and S, det S = 0 is Rayleigh's equation.
    q = inertia * reciprocal(k * k - a * b)
    return (q * a, k * (2 * rigidity - q), q * b), zero + 1


@inline
def _nonzero(pivot: Number, scale: float) -> Number:
    """At the root of a mode in a deep channel a pivot vanishes to rounding, and may vanish exactly."""
    return pivot if pivot != 0 else pivot + (ROUNDING * scale + 1e-100)


@inline
def _pivot(p11: Number, p12: Number, p22: Number) -> tuple[Number, int]:
    """The determinant of a symmetric matrix, and its number of negative eigenvalues."""
    determinant = _nonzero(p11 * p22 - p12 * p12, size(p12 * p12))
    return determinant, 1 if determinant.real < 0 else 2 if (p11 + p22).real < 0 else 0


@inline
def _solid_step(
    stack: Symmetric, k: Number, a2: Number, b2: Number, half: float, inertia: float, rigidity: Number
) -> tuple[Symmetric, Transfer, Number, int, Number, Number]:
    """(stiffness, transfer, factor of the determinant, count, P growth, S growth) on adding a solid layer.

    Motion even and odd about the mid-plane has stiffnesses A + B and A − B, with poles where `even` and `odd` vanish.
    B is written out so that it keeps its digits when it is exponentially small. The step imposes the continuity of
    motion and traction, Panza (1988) eq 13.
    """
    # cosh and sinh over half the layer, for P (a) and S (b).
    ca, sa, round_trip_a, growth_a, turns_a = wave(a2, half)
    cb, sb, round_trip_b, growth_b, turns_b = wave(b2, half)
    if 2 * growth_a.real > FAINTEST and growth_a.real > growth_b.real:
        round_trip_a = round_trip_b * fade(2 * (growth_a - growth_b))
    # The period equations of the layer with both faces clamped, for even and odd motion.
    k2, cc, ss, cs, sc = k * k, ca * cb, sa * sb, ca * sb, sa * cb
    even, odd = _nonzero(k2 * cs - a2 * sc, size(k2 * cs)), _nonzero(k2 * sc - b2 * cs, size(k2 * sc))
    scale = 0.5 * inertia * reciprocal(even * odd)
    # A: the traction on a face for motion of that face, with the other clamped.
    even_11, odd_11 = scale * a2 * ss * odd, scale * cc * even
    a11 = even_11 + odd_11
    a12 = k * (scale * (cs * odd + sc * even) - 2 * rigidity)
    a22 = scale * (cc * odd + b2 * ss * even)
    # B: the traction on a face for motion of the other face.
    p_part, s_part = scale * sa * round_trip_b, scale * sb * round_trip_a
    b11 = a2 * ca * p_part - k2 * cb * s_part
    b12 = k * (a2 * sa * p_part - b2 * sb * s_part)
    b22 = k2 * ca * p_part - b2 * cb * s_part
    # The pivot P = A + S, at the face that the layer shares with the stack.
    p11, p12, p22 = a11 + stack[UU], a12 + stack[UV], a22 + stack[VV]
    determinant, count = _pivot(p11, p12, p22)
    # With sliding faces the layer's modes are plain P and S resonances; clamping takes away those counted here.
    count += turns_a + 1 + max(turns_b, 0) - (even_11.real < 0) - (odd_11.real < 0)
    # X = P⁻¹B, which up to signs takes the motion of the new face to the shared one.
    over = reciprocal(determinant)
    x11, x12 = (p22 * b11 - p12 * b12) * over, (p22 * b12 - p12 * b22) * over
    x21, x22 = (p11 * b12 - p12 * b11) * over, (p11 * b22 - p12 * b12) * over
    # The new stiffness A − BᵀP⁻¹B, with the sign of its coupling turned for the opposite face.
    stack = a11 - b11 * x11 - b12 * x21, b11 * x12 + b12 * x22 - a12, a22 - b12 * x12 - b22 * x22
    # det P, with the poles of the clamped layer multiplied out.
    factor = determinant * even * odd * (4 / (inertia * inertia))
    return stack, (-x11, x12, -x21, x22), factor, count, growth_a, growth_b


@inline
def _scalar_step(
    stiffness: Number, square: Number, half: float, p: Number, q: Number
) -> tuple[Number, Number, Number, int, Number]:
    """(stiffness, transfer, factor, turns, growth) on adding a layer in which u' = pτ and τ' = qu."""
    c, s, round_trip, growth, turns = wave(square, half)
    # cosh(ad) and sinh(ad)/a for the whole layer, from those for half of it.
    cosh, sinh = c * c + square * s * s, 2 * s * c
    # The new stiffness is (cosh S + sinh q) / (cosh + sinh p S).
    factor = _nonzero(cosh + sinh * p * stiffness, size(cosh))
    over = reciprocal(factor)
    if growth.real > 1:  # the other form is 0/0 for a mode trapped beyond this layer
        return (cosh - round_trip * round_trip * over) * reciprocal(sinh * p), round_trip * over, factor, turns, growth
    return (cosh * stiffness + sinh * q) * over, round_trip * over, factor, turns, growth


@internal
def sweep(
    table: np.ndarray, is_love: bool, nu: Number, first: int, last: int, smooth_below: float, record: np.ndarray
) -> tuple[int, Number, Number]:
    """Eliminate from the half-space in row `first` to that in row `last`; downward, V and τV have the other sign.

    Returns (count, value, growth). The count holds for real input only. value × exp(growth) is the secular function:
    it has no poles, and its zeros are the modes. Waves that are evanescent at ν² = `smooth_below` are left out of the
    growth, which removes a steep trend; give −inf to keep them all.

    The secular function has the zeros of the dispersion function of Panza (1988) eq 17. He forms that by Knopoff's
    products of minors (eqs 18 to 30), which give no count of the modes.
    """
    nu2, zero = nu * nu, 0 * nu
    k = square_root(nu2 + table[0, CUTOFF])
    stack, value = _half_space(table, first, is_love, nu, k)
    record[first, UU], record[first, UV], record[first, VV] = stack
    count, growth, step = 0, zero, 1 if last > first else -1
    for row in range(first + step, last, step):
        half, inertia, rigidity = 0.5 * table[row, THICKNESS].real, table[row, INERTIA].real, table[row, RIGIDITY]
        a2, b2 = nu2 + table[row, P_GAP], nu2 + table[row, S_GAP]
        on_solid = table[row - step, RIGIDITY] != 0
        growth_a = growth_b = zero
        if rigidity != 0 and not is_love:
            # P-SV waves in a solid.
            stack, transfer, factor, more, growth_a, growth_b = _solid_step(stack, k, a2, b2, half, inertia, rigidity)
        elif rigidity != 0:
            # SH waves in a solid: W' = τW/μ and τW' = μb²W.
            scalar, passed, factor, turns, growth_b = _scalar_step(
                stack[VV], b2, half, reciprocal(rigidity), rigidity * b2
            )
            turns = max(turns, 0)
            more = turns + ((factor.real < 0) != (turns % 2 == 1))
            stack, transfer = (zero, zero, scalar), (zero, zero, zero, passed)
        elif is_love:
            # A fluid ends the SH waves, and leaves the solid beside it free.
            factor, more = stack[VV] if on_solid else zero + 1, int(stack[VV].real < 0)
            stack, transfer = (zero, zero, zero), (zero, zero, zero, zero)
        else:
            # A solid slips under a fluid. A level that no solid touches has a gravity mode at zero frequency.
            slipping = _nonzero(stack[UU], size(stack[UV])) if on_solid else zero + 1
            slip = -stack[UV] * reciprocal(slipping)
            # P waves in a fluid: V' = −a²τV/ρω² and τV' = −ρω²V.
            scalar, passed, factor, turns, growth_a = _scalar_step(
                stack[VV] + slip * stack[UV], a2, half, a2 * (-1 / inertia), zero - inertia
            )
            more = turns + 1 + ((factor.real < 0) != (turns % 2 == 1)) + (slipping.real < 0) - (not on_solid)
            factor *= slipping
            stack, transfer = (zero, zero, scalar), (zero, slip * passed, zero, passed)
        record[row, UU], record[row, UV], record[row, VV] = stack
        record[row, U_FROM_U], record[row, U_FROM_V], record[row, V_FROM_U], record[row, V_FROM_V] = transfer
        count += more
        value *= factor
        if (smooth_below + table[row, P_GAP].real) * half * half < 1:
            growth += 2 * growth_a
        if (smooth_below + table[row, S_GAP].real) * half * half < 1:
            growth += 2 * growth_b
        if not 1 / _LARGE < size(value) < _LARGE and value != 0:
            growth += math.log(size(value))
            value *= 1 / size(value)
    # The last pivot joins the stack to the other half-space. For a vacuum that is the free surface, Panza's eq 11.
    end, factor = _half_space(table, last, is_love, nu, k)
    record[last, UU], record[last, UV], record[last, VV] = end
    on_solid = table[last, RIGIDITY] != 0 or table[last - step, RIGIDITY] != 0
    if on_solid and not is_love:
        determinant, more = _pivot(stack[UU] + end[UU], stack[UV] - end[UV], stack[VV] + end[VV])
    elif on_solid or not is_love:
        determinant = stack[VV] + end[VV]
        more = (determinant.real < 0) - (not on_solid)
    else:
        determinant, more = zero + 1, 0
    return count + more, value * factor * determinant, growth
