"""The algebra that holds for every medium, for a block of wavenumbers at once.

A *level* is the depth of an interface, a source or a receiver. Its *impedance* Z gives traction = Z · displacement for
the waves that the ground beyond it allows. Z is a symmetric 2 × 2 matrix for P-SV and a number for SH. Its *transfer*
takes the displacement at that level to the displacement at the next. In the terms of Hisada (1994) eq A27, Z is B A⁻¹.
So this is his generalized reflection method, in a form in which nothing cancels for k ≫ ω/β, and ω → 0 is the static
solution. Wavenumbers are in 1/km, lengths in km and moduli in GPa.
"""

import numpy as np

from synthseis.numerics.compiler import inline, internal
from synthseis.numerics.elementary import inverse
from synthseis.numerics.lanes import LANES, Matrix, get, get_matrix, invert, product, put, put_matrix, put_pair
from synthseis.solvers.wavenumber.layers.integrands import TRACTION_U, TRACTION_V, TRACTION_W, U, V, W, response_index

# Rows of a level's block: the transfer, whose P-SV matrix starts at TRANSFER, and then the impedance.
TRANSFER_UU, TRANSFER_UV, TRANSFER_VU, TRANSFER_VV, TRANSFER_SH, Z_UU, Z_UV, Z_VV, Z_SH, LEVEL_ROWS = range(10)
TRANSFER = TRANSFER_UU
# The first rows of the response for each entry of the receiver's state. Four rows hold the answers to unit jumps in
# U, V, τU and τV, and for SH two rows hold those to jumps in W and τW.
_U_ROWS, _V_ROWS, _TRACTION_U_ROWS, _TRACTION_V_ROWS = (response_index(at, U) for at in (U, V, TRACTION_U, TRACTION_V))
_W_ROWS, _TRACTION_W_ROWS = response_index(W, W), response_index(TRACTION_W, W)
_W_FROM_TRACTION = response_index(W, TRACTION_W)


@internal
def clear(block: np.ndarray) -> None:
    for i in range(len(block)):
        block[i] = 0.0


@internal
def put_identity(level: np.ndarray) -> None:
    """The transfer over no distance."""
    clear(level)
    for i in range(LANES):
        put_matrix(level, TRANSFER, i, (1 + 0j, 0j, 0j, 1 + 0j))
        put(level, TRANSFER_SH, i, 1 + 0j)


@inline
def cross_scalar(own: complex, bottom: complex, phase: complex) -> tuple[complex, complex]:
    """The impedance at a layer's top and the transfer to its bottom, for a single kind of wave: SH, or sound.

    `own` is the impedance of the layer's half-space, and `phase` is exp(−nh). This is one step of Hisada (1994) eq A22.
    """
    # The reflection coefficient at the bottom is r = (own − bottom)/(own + bottom), and echo/direct = −r phase².
    direct, echo = bottom + own, phase * phase * (bottom - own)
    factor = own * inverse(direct - echo)
    # Z_top = own (1 − r phase²)/(1 + r phase²), and the transfer is (1 + r) phase/(1 + r phase²).
    return factor * (direct + echo), factor * (phase + phase)


@internal
def chain_transfers(later: np.ndarray, earlier: np.ndarray, both: np.ndarray) -> None:
    """The transfer over two stretches in turn, as Hisada (1994) eqs A19 and A20 lead from layer to layer."""
    for i in range(LANES):
        put_matrix(both, TRANSFER, i, product(get_matrix(later, TRANSFER, i), get_matrix(earlier, TRANSFER, i)))
        put(both, TRANSFER_SH, i, get(later, TRANSFER_SH, i) * get(earlier, TRANSFER_SH, i))


@inline
def _impedance(level: np.ndarray, lane: int) -> Matrix:
    return get(level, Z_UU, lane), get(level, Z_UV, lane), get(level, Z_UV, lane), get(level, Z_VV, lane)


@internal
def displacement_response(
    ahead: np.ndarray,
    behind: np.ndarray,
    transfer: np.ndarray,
    no_shear_u: float,
    no_shear_w: float,
    response: np.ndarray,
) -> None:
    """The displacement at the receiver for unit jumps [u] and [τ] at the source:

        u = transfer (Z_ahead − Z_behind)⁻¹ ([τ] − Z_behind [u])

    This solves Hisada (1994) eq A23, as his eqs A26, A29 and A32 do, with a jump in displacement too, for a dipole.
    `ahead` looks from the source toward the receiver. `behind` looks the other way, and holds −J Z_behind J, with
    J = diag(1, −1). In a fluid no shear stiffness resists U or W. `no_shear_u` or `no_shear_w` is then 1 instead of 0,
    and stands in for that stiffness, which keeps the matrix regular.
    """
    for i in range(LANES):
        near, far = _impedance(ahead, i), _impedance(behind, i)
        # The stiffness of the whole stack at the source is Z_ahead − Z_behind.
        mixed = near[1] - far[1]
        stiffness = (near[0] + far[0] + no_shear_u, mixed, mixed, near[3] + far[3])
        # A jump in traction gives u = transfer stiffness⁻¹ [τ].
        forced = product(get_matrix(transfer, TRANSFER, i), invert(stiffness))
        # A jump in displacement acts as the traction −Z_behind [u].
        moved = product(forced, (far[0], -far[1], -far[2], far[3]))
        put_matrix(response, _U_ROWS, i, (moved[0], moved[1], forced[0], forced[1]))
        put_matrix(response, _V_ROWS, i, (moved[2], moved[3], forced[2], forced[3]))
        # SH takes the same steps with numbers.
        sheared = get(transfer, TRANSFER_SH, i) * inverse(get(ahead, Z_SH, i) + get(behind, Z_SH, i) + no_shear_w)
        put_pair(response, _W_ROWS, i, sheared * get(behind, Z_SH, i), sheared)


@internal
def traction_response(level: np.ndarray, response: np.ndarray) -> None:
    """The traction at the receiver, τ = Z u, from its `level` and the displacement that is in `response`."""
    for i in range(LANES):
        # P-SV, for jumps in displacement and then for jumps in traction.
        z, u, v = _impedance(level, i), get_matrix(response, _U_ROWS, i), get_matrix(response, _V_ROWS, i)
        moved, forced = product(z, (u[0], u[1], v[0], v[1])), product(z, (u[2], u[3], v[2], v[3]))
        put_matrix(response, _TRACTION_U_ROWS, i, (moved[0], moved[1], forced[0], forced[1]))
        put_matrix(response, _TRACTION_V_ROWS, i, (moved[2], moved[3], forced[2], forced[3]))
        # SH: τW = Z_SH W.
        shear, moved_w, forced_w = get(level, Z_SH, i), get(response, _W_ROWS, i), get(response, _W_FROM_TRACTION, i)
        put_pair(response, _TRACTION_W_ROWS, i, shear * moved_w, shear * forced_w)
