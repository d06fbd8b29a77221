"""An isotropic solid: its half-space's impedance, and the way across a layer, for a block of wavenumbers at once.

With ka = ω/α, kb = ω/β, the vertical wavenumbers na = √(k² − ka²) and nb = √(k² − kb²), J = diag(1, −1), and a layer
of thickness h:

    q  = kb² / (k² − na nb)
    Zd = −μ [[q na, k (2 − q)], [k (2 − q), q nb]]        Zu = −J Zd J        D = Zd − Zu
    T  = [[eb + d k², −d k nb], [d k na, ea − d k²]]      ea = exp(−na h),  eb = exp(−nb h),  d = q (ea − eb)/kb²
    W  = (Z_bottom − Zu)⁻¹ D        R = J T J (W − I) T
    Z_top = Zu + D (I + R)⁻¹        u_bottom = W T (I + R)⁻¹ u_top

In the matrices of Hisada (1994) eqs A4 and A5, the impedance of downgoing waves is Zd = E21 E11⁻¹, that of upgoing
waves is Zu = E22 E12⁻¹, and T = E11 Λd E11⁻¹. His E becomes singular for k ≫ kb, but these products do not, and so they
also serve for his static eqs A11 to A14.
"""

import numpy as np

from synthseis.experiment import Model
from synthseis.numerics.compiler import inline, internal
from synthseis.numerics.elementary import EXPREL_RADIUS, decay, exprel, inverse, root, scaled
from synthseis.numerics.lanes import LANES, ROW, get, invert, product, put, put_matrix, put_pair
from synthseis.solvers.wavenumber.layers.curvature import CURVATURE, FAR, NEAR, THICKNESS
from synthseis.solvers.wavenumber.layers.impedance import TRANSFER, TRANSFER_SH, Z_SH, Z_UU, Z_UV, Z_VV, cross_scalar

# Entries of the material, and rows of the block that describes its waves.
_KB2, _KA2, _RIGIDITY, MATERIAL_SIZE = range(4)
_NA, _NB, _Q, _EA, _EB, _D, WAVE_ROWS = range(7)

_FAR_EVANESCENT = 25.0  # k²/|kb²| beyond which ea − eb would lose digits that matter
# A rigid turn of the sphere costs no energy, so at k = 0 the static problem is singular. A little more of B's first
# term (see `curvature`) holds it, and changes the wavenumber of angular order l by 0.025/l².
_TURN_STIFFENING = 1.05
_FADED = 2.5  # wavenumber times thickness at which half of B is left


def materials(model: Model, layers: np.ndarray, omega: np.ndarray) -> list[np.ndarray]:
    """kb² and ka² (1/km²) and μ (GPa), each [frequency, layer], of some `layers` at `omega` (rad/s)."""
    vp, vs = (speed[:, layers] for speed in model.speeds(omega))
    squared = omega[:, None] ** 2
    return [squared / vs**2, squared / vp**2, model.rho[layers] * vs**2]


@internal
def vertical_wavenumbers(k: np.ndarray, material: np.ndarray, waves: np.ndarray) -> None:
    """na, nb and q. The first two are ν_α and ν_β of Hisada (1994) eq A6, and iν and iγ of Bouchon (2003) eq 16."""
    ka2, kb2 = material[_KA2], material[_KB2]
    one_plus_ratio = 1.0 + ka2 * inverse(kb2)
    for i in range(LANES):
        k2 = k[i] * k[i]
        na, nb = root(k2 - ka2), root(k2 - kb2)
        put_pair(waves, _NA, i, na, nb)
        # q = (k² + na nb) / (k² (1 + ka²/kb²) − ka²), in which nothing cancels.
        put(waves, _Q, i, (k2 + na * nb) * inverse(scaled(k2, one_plus_ratio) - ka2))


@inline
def half_space(k: np.ndarray, material: np.ndarray, shell: np.ndarray, waves: np.ndarray, level: np.ndarray) -> None:
    """The impedance of a half-space, after `vertical_wavenumbers`."""
    _downgoing_impedance(k, material[_RIGIDITY], waves, level)
    if shell[CURVATURE] != 0:
        _add_springs(k, material, shell, NEAR, level)


@inline
def cross(
    k: np.ndarray,
    material: np.ndarray,
    thickness: float,
    shell: np.ndarray,
    is_on_solid: bool,
    waves: np.ndarray,
    bottom: np.ndarray,
    scratch: np.ndarray,
    top: np.ndarray,
) -> None:
    """The impedance and the transfer at a layer's `top`, after `vertical_wavenumbers`. `scratch` holds a level."""
    _phase_factors(k, material, thickness, waves)
    if shell[CURVATURE] == 0:
        _cross_flat(k, material[_RIGIDITY], waves, bottom, top)
        return
    # A spherical shell is the flat layer with a spring on each face.
    for i in range(len(scratch)):
        scratch[i] = bottom[i]
    _add_springs(k, material, shell, FAR, scratch)
    _cross_flat(k, material[_RIGIDITY], waves, scratch, top)
    _add_springs(k, material, shell, NEAR, top)


@internal
def _downgoing_impedance(k: np.ndarray, rigidity: complex, waves: np.ndarray, level: np.ndarray) -> None:
    """Z = E21 E11⁻¹ of Hisada (1994) eqs A4 and A9, since nothing comes up from a half-space (eq A15)."""
    for i in range(LANES):
        # Zd = −μ [[q na, k (2 − q)], [k (2 − q), q nb]], and Z_SH = −μ nb.
        mu_q = rigidity * get(waves, _Q, i)
        put(level, Z_UU, i, -mu_q * get(waves, _NA, i))
        put(level, Z_UV, i, scaled(k[i], mu_q - rigidity - rigidity))
        put(level, Z_VV, i, -mu_q * get(waves, _NB, i))
        put(level, Z_SH, i, -rigidity * get(waves, _NB, i))


@internal
def _phase_factors(k: np.ndarray, material: np.ndarray, thickness: float, waves: np.ndarray) -> None:
    """ea and eb, which are Λd of Hisada (1994) eqs A5 and A10 at the layer's bottom, and d."""
    ka2, kb2 = material[_KA2], material[_KB2]
    over_kb2 = inverse(kb2)
    # ea = exp(−na h), and then eb = exp(−nb h).
    for wave in range(2):
        vertical, phase = waves[ROW * (_NA + wave) :], waves[ROW * (_EA + wave) :]
        for i in range(LANES):
            put(phase, 0, i, decay(scaled(thickness, get(vertical, 0, i))))
    # d = q (ea − eb)/kb².
    for i in range(LANES):
        put(waves, _D, i, get(waves, _Q, i) * (get(waves, _EA, i) - get(waves, _EB, i)) * over_kb2)
    if k[LANES - 1] ** 2 > _FAR_EVANESCENT * abs(kb2.real):
        contrast = scaled(thickness, ka2 * over_kb2 - 1.0)
        for i in range(LANES):
            # ea = eb exp(x), with x = (nb − na) h = (ka² − kb²) h/(na + nb).
            slope = contrast * inverse(get(waves, _NA, i) + get(waves, _NB, i))
            x = slope * kb2
            # Where x is small, d = q eb (x/kb²) (exp(x) − 1)/x comes from a series.
            series, plain = get(waves, _Q, i) * get(waves, _EB, i) * slope * exprel(x), get(waves, _D, i)
            put(waves, _D, i, series if x.real * x.real + x.imag * x.imag < EXPREL_RADIUS**2 else plain)


@internal
def _cross_flat(k: np.ndarray, rigidity: complex, waves: np.ndarray, bottom: np.ndarray, top: np.ndarray) -> None:
    """One step of the recurrence of Hisada (1994) eq A22, or in the mirrored column of eq A21, for the impedance.

    Z is continuous at an interface, so the coefficients of his eq A18 are never formed.
    """
    for i in range(LANES):
        # T carries the displacement of downgoing waves from the top to the bottom.
        na, nb, dk = get(waves, _NA, i), get(waves, _NB, i), scaled(k[i], get(waves, _D, i))
        down = (get(waves, _EB, i) + scaled(k[i], dk), -dk * nb, dk * na, get(waves, _EA, i) - scaled(k[i], dk))
        # Zu = μ [[q na, k (q − 2)], [k (q − 2), q nb]], and D = Zd − Zu is diagonal.
        mu_q = rigidity * get(waves, _Q, i)
        up_uu, up_uv, up_vv = mu_q * na, scaled(k[i], mu_q - rigidity - rigidity), mu_q * nb
        d_uu, d_vv = scaled(-2.0, up_uu), scaled(-2.0, up_vv)
        # W T = (Z_bottom − Zu)⁻¹ D T is the whole displacement at the bottom, for a unit downgoing one at the top.
        mixed = get(bottom, Z_UV, i) - up_uv
        w = invert((get(bottom, Z_UU, i) - up_uu, mixed, mixed, get(bottom, Z_VV, i) - up_vv))
        through = product((w[0] * d_uu, w[1] * d_vv, w[2] * d_uu, w[3] * d_vv), down)
        # Its upgoing part (W − I) T returns to the top as R = J T J (W − I) T, the generalized reflection matrix.
        reflected = (through[0] - down[0], through[1] - down[1], through[2] - down[2], through[3] - down[3])
        r = product((down[0], -down[1], -down[2], down[3]), reflected)
        # (I + R)⁻¹ gives the downgoing part of the displacement at the top.
        downgoing = invert((1.0 + r[0], r[1], r[2], 1.0 + r[3]))
        # Z_top = Zu + D (I + R)⁻¹, and the transfer is W T (I + R)⁻¹.
        put(top, Z_UU, i, up_uu + d_uu * downgoing[0])
        put(top, Z_UV, i, up_uv + d_uu * downgoing[1])
        put(top, Z_VV, i, up_vv + d_vv * downgoing[3])
        put_matrix(top, TRANSFER, i, product(through, downgoing))
    # SH is a single wave, of impedance −μ nb.
    for i in range(LANES):
        z, transfer = cross_scalar(-rigidity * get(waves, _NB, i), get(bottom, Z_SH, i), get(waves, _EB, i))
        put(top, Z_SH, i, z)
        put(top, TRANSFER_SH, i, transfer)


@internal
def _add_springs(k: np.ndarray, material: np.ndarray, shell: np.ndarray, end: int, level: np.ndarray) -> None:
    """Z + F at the NEAR `end` of a shell, from the flat layer's Z; or Z − F at the FAR end, from the true Z.

    F = S + B (z − z_middle) is derived in `curvature`.
    """
    rigidity = material[_RIGIDITY]
    lame = rigidity * (material[_KB2] * inverse(material[_KA2]) - 2.0)
    curvature, fading = shell[CURVATURE], (shell[THICKNESS] / _FADED) ** 4
    spring = curvature if end == NEAR else -curvature
    for i in range(LANES):
        # The lever z − z_middle, faded out at short wavelengths.
        lever = shell[end] / (1.0 + fading * (k[i] * k[i]) ** 2)
        # F_UU = F_SH = μκ (1 + κ lever), F_VV = 4 (λ + μ) κ² lever − 2λκ, and F_UV = −(2λ + 3μ) κk lever.
        shear = scaled(spring * (1.0 + _TURN_STIFFENING * curvature * lever), rigidity)
        normal = scaled(4.0 * spring * curvature * lever, lame + rigidity) - scaled(2.0 * spring, lame)
        mixed = scaled(spring * lever * k[i], scaled(2.0, lame) + scaled(3.0, rigidity))
        put(level, Z_UU, i, get(level, Z_UU, i) + shear)
        put(level, Z_UV, i, get(level, Z_UV, i) - mixed)
        put(level, Z_VV, i, get(level, Z_VV, i) + normal)
        put(level, Z_SH, i, get(level, Z_SH, i) + shear)
