"""One layer's algebra, for a block of wavenumbers at once.

The impedance Z gives traction = Z · displacement for the waves that the ground below a level allows. It is a symmetric
2 × 2 matrix for P-SV and a number for SH. This is Hisada's generalized reflection method in a form with no growing
exponential, in which nothing cancels for k ≫ ω/β, so that ω → 0 is the static solution. With ka = ω/α, kb = ω/β,
g = ka²/kb², na = √(k² − ka²), nb likewise, J = diag(1, −1), and a layer of thickness h:

    q  = (k² + na nb) / (k² (1 + g) − ka²)
    Zd = −μ [[q na, k (2 − q)], [k (2 − q), q nb]]        Zu = −J Zd J        D = Zd − Zu
    T  = [[eb + d k², −d k nb], [d k na, ea − d k²]]      ea = exp(−na h),  eb = exp(−nb h),  d = q (ea − eb)/kb²
    W  = (Z_bottom − Zu)⁻¹ D        R = J T J (W − I) T
    Z_top = Zu + D (I + R)⁻¹        u_bottom = W T (I + R)⁻¹ u_top

A fluid has Z = diag(0, z) and no SH impedance. Wavenumbers are in 1/km, lengths in km, moduli in GPa.
"""

import numpy as np

from synthseis.numerics.compiler import inline, internal
from synthseis.numerics.elementary import EXPREL_RADIUS, decay, exprel, inverse, root, scaled
from synthseis.numerics.lanes import LANES, Matrix, get, get_matrix, invert, product, put, put_matrix, put_pair

# Rows of a level's block: the transfer of displacement to the next level down, then the impedance.
TRANSFER, TRANSFER_SH, Z_UU, Z_UV, Z_VV, Z_SH, LEVEL_ROWS = 0, 4, 5, 6, 7, 8, 9
# Rows of the block that describes the waves in one layer.
_NA, _NB, _Q, _EA, _EB, _D, WAVE_ROWS = range(7)
# Entries of a layer's material at one frequency. A fluid has kb² = ka², and ρω² in place of μ.
KA2, KB2, MODULUS = range(3)

_FAR_EVANESCENT = 25.0  # k²/|kb²| beyond which ea − eb would lose digits that matter


@internal
def describe_waves(k: np.ndarray, material: np.ndarray, waves: np.ndarray) -> None:
    """na, nb and q."""
    ka2, kb2 = material[KA2], material[KB2]
    one_plus_g = 1.0 + ka2 * inverse(kb2)
    for i in range(LANES):
        k2 = k[i] * k[i]
        na, nb = root(k2 - ka2), root(k2 - kb2)
        put_pair(waves, _NA, i, na, nb)
        put(waves, _Q, i, (k2 + na * nb) * inverse(scaled(k2, one_plus_g) - ka2))


@internal
def describe_decay(k: np.ndarray, material: np.ndarray, thickness: float, waves: np.ndarray) -> None:
    """ea, eb and d, after `describe_waves`."""
    ka2, kb2 = material[KA2], material[KB2]
    over_kb2 = inverse(kb2)
    for row in range(2):
        source, target = waves[2 * LANES * (_NA + row) :], waves[2 * LANES * (_EA + row) :]
        for i in range(LANES):
            put(target, 0, i, decay(scaled(thickness, get(source, 0, i))))
    for i in range(LANES):
        put(waves, _D, i, get(waves, _Q, i) * (get(waves, _EA, i) - get(waves, _EB, i)) * over_kb2)
    if k[LANES - 1] ** 2 > _FAR_EVANESCENT * abs(kb2.real):
        contrast = scaled(thickness, ka2 * over_kb2 - 1.0)
        for i in range(LANES):
            slope = contrast * inverse(get(waves, _NA, i) + get(waves, _NB, i))
            x = slope * kb2  # ea = eb exp(x)
            series, plain = get(waves, _Q, i) * get(waves, _EB, i) * slope * exprel(x), get(waves, _D, i)
            put(waves, _D, i, series if x.real * x.real + x.imag * x.imag < EXPREL_RADIUS**2 else plain)


@internal
def start_half_space(k: np.ndarray, rigidity: complex, waves: np.ndarray, level: np.ndarray) -> None:
    """Z = Zd for a solid."""
    for i in range(LANES):
        mu_q = rigidity * get(waves, _Q, i)
        put_pair(level, Z_UU, i, -mu_q * get(waves, _NA, i), scaled(k[i], mu_q - rigidity - rigidity))
        put_pair(level, Z_VV, i, -mu_q * get(waves, _NB, i), -rigidity * get(waves, _NB, i))


@internal
def start_fluid(inertia: complex, waves: np.ndarray, level: np.ndarray) -> None:
    """z = ρω²/na for a fluid half-space."""
    clear(level)
    for i in range(LANES):
        put(level, Z_VV, i, inertia * inverse(get(waves, _NA, i)))


@internal
def clear(block: np.ndarray) -> None:
    for i in range(len(block)):
        block[i] = 0.0


@inline
def _cross_scalar(own: complex, bottom: complex, e: complex) -> tuple[complex, complex]:
    """Impedance at the top and transfer to the bottom, for one kind of wave whose half-space has impedance `own`."""
    direct, echo = bottom + own, e * e * (bottom - own)
    factor = own * inverse(direct - echo)
    return factor * (direct + echo), factor * (e + e)


@internal
def cross_solid(k: np.ndarray, rigidity: complex, waves: np.ndarray, bottom: np.ndarray, top: np.ndarray) -> None:
    """Carry the impedance from the bottom of a solid layer to its top, and keep the transfer of displacement."""
    for i in range(LANES):
        na, nb, dk = get(waves, _NA, i), get(waves, _NB, i), scaled(k[i], get(waves, _D, i))
        down = (get(waves, _EB, i) + scaled(k[i], dk), -dk * nb, dk * na, get(waves, _EA, i) - scaled(k[i], dk))
        mu_q = rigidity * get(waves, _Q, i)
        up_uu, up_uv, up_vv = mu_q * na, scaled(k[i], mu_q - rigidity - rigidity), mu_q * nb
        d_uu, d_vv = scaled(-2.0, up_uu), scaled(-2.0, up_vv)
        mixed = get(bottom, Z_UV, i) - up_uv
        w = invert((get(bottom, Z_UU, i) - up_uu, mixed, mixed, get(bottom, Z_VV, i) - up_vv))
        through = product((w[0] * d_uu, w[1] * d_vv, w[2] * d_uu, w[3] * d_vv), down)
        reflected = (through[0] - down[0], through[1] - down[1], through[2] - down[2], through[3] - down[3])
        r = product((down[0], -down[1], -down[2], down[3]), reflected)
        v = invert((1.0 + r[0], r[1], r[2], 1.0 + r[3]))
        put_pair(top, Z_UU, i, up_uu + d_uu * v[0], up_uv + d_uu * v[1])
        put(top, Z_VV, i, up_vv + d_vv * v[3])
        put_matrix(top, TRANSFER, i, product(through, v))
    for i in range(LANES):
        z, transfer = _cross_scalar(-rigidity * get(waves, _NB, i), get(bottom, Z_SH, i), get(waves, _EB, i))
        put(top, Z_SH, i, z)
        put(top, TRANSFER_SH, i, transfer)


@internal
def cross_fluid(inertia: complex, is_on_solid: bool, waves: np.ndarray, bottom: np.ndarray, top: np.ndarray) -> None:
    """The same for a fluid layer. A solid below it slips, by the U that leaves no shear traction."""
    clear(top)
    absent = 0.0 if is_on_solid else 1.0  # without a solid Z_UU and Z_UV are both 0
    for i in range(LANES):
        mixed = get(bottom, Z_UV, i)
        slip = -mixed * inverse(get(bottom, Z_UU, i) + absent)
        own = inertia * inverse(get(waves, _NA, i))
        z, transfer = _cross_scalar(own, get(bottom, Z_VV, i) + mixed * slip, get(waves, _EA, i))
        put(top, Z_VV, i, z)
        put(top, TRANSFER + 1, i, slip * transfer)
        put(top, TRANSFER + 3, i, transfer)


@internal
def chain(later: np.ndarray, earlier: np.ndarray, both: np.ndarray) -> None:
    """The transfer over two stretches in turn."""
    for i in range(LANES):
        put_matrix(both, TRANSFER, i, product(get_matrix(later, TRANSFER, i), get_matrix(earlier, TRANSFER, i)))
        put(both, TRANSFER_SH, i, get(later, TRANSFER_SH, i) * get(earlier, TRANSFER_SH, i))


@inline
def _impedance(level: np.ndarray, lane: int) -> Matrix:
    return get(level, Z_UU, lane), get(level, Z_UV, lane), get(level, Z_UV, lane), get(level, Z_VV, lane)


@internal
def excite(
    ahead: np.ndarray, behind: np.ndarray, transfer: np.ndarray, idle_u: float, idle_w: float, response: np.ndarray
) -> None:
    """The displacement rows of the response: u = transfer (Z_ahead − Z_behind)⁻¹ ([τ] − Z_behind [u]).

    `ahead` looks from the source toward the receiver, and `behind` the other way, in its own mirrored frame.
    In a fluid, U or W is no unknown: `idle_u` or `idle_w` is then 1, which keeps the matrix regular.
    """
    for i in range(LANES):
        near, far = _impedance(ahead, i), _impedance(behind, i)
        mixed = near[1] - far[1]
        forced = product(
            get_matrix(transfer, TRANSFER, i), invert((near[0] + far[0] + idle_u, mixed, mixed, near[3] + far[3]))
        )
        moved = product(forced, (far[0], -far[1], -far[2], far[3]))
        put_matrix(response, 0, i, (moved[0], moved[1], forced[0], forced[1]))
        put_matrix(response, 4, i, (moved[2], moved[3], forced[2], forced[3]))
        sheared = get(transfer, TRANSFER_SH, i) * inverse(get(ahead, Z_SH, i) + get(behind, Z_SH, i) + idle_w)
        put_pair(response, 16, i, sheared * get(behind, Z_SH, i), sheared)


@internal
def add_tractions(level: np.ndarray, response: np.ndarray) -> None:
    """The traction rows of the response, τ = Z u, from the impedance at the receiver."""
    for i in range(LANES):
        z, u, v = _impedance(level, i), get_matrix(response, 0, i), get_matrix(response, 4, i)
        moved, forced = product(z, (u[0], u[1], v[0], v[1])), product(z, (u[2], u[3], v[2], v[3]))
        put_matrix(response, 8, i, (moved[0], moved[1], forced[0], forced[1]))
        put_matrix(response, 12, i, (moved[2], moved[3], forced[2], forced[3]))
        shear = get(level, Z_SH, i)
        put_pair(response, 18, i, shear * get(response, 16, i), shear * get(response, 17, i))
