"""A fluid: its half-space's impedance, and the way across a layer, for a block of wavenumbers at once.

It has one wave, with the vertical wavenumber na = √(k² − ka²), where ka = ω/α. It bears no shear, so Z = diag(0, z),
and it has no SH impedance. A half-space has z = ρω²/na.
"""

import math

import numpy as np

from synthseis.experiment import Model
from synthseis.numerics.compiler import inline, internal
from synthseis.numerics.elementary import decay, inverse, root, scaled
from synthseis.numerics.lanes import LANES, get, put
from synthseis.solvers.wavenumber.layers.curvature import CURVATURE, FAR, NEAR
from synthseis.solvers.wavenumber.layers.impedance import (
    TRANSFER_UV,
    TRANSFER_VV,
    Z_UU,
    Z_UV,
    Z_VV,
    clear,
    cross_scalar,
)

# Entries of the material, and rows of the block that describes its waves.
_KA2, _INERTIA, MATERIAL_SIZE = range(3)
_NA, _EA, WAVE_ROWS = range(3)


def materials(model: Model, layers: np.ndarray, omega: np.ndarray) -> list[np.ndarray]:
    """ka² (1/km²) and ρω² (GPa/km²), each [frequency, layer], of some `layers` at `omega` (rad/s)."""
    squared = omega[:, None] ** 2
    return [squared / model.attenuated("vp", omega)[:, layers] ** 2, model.rho[layers] * squared]


@internal
def vertical_wavenumbers(k: np.ndarray, material: np.ndarray, waves: np.ndarray) -> None:
    """na, which is ν_α of Hisada (1994) eq A6."""
    ka2 = material[_KA2]
    for i in range(LANES):
        put(waves, _NA, i, root(k[i] * k[i] - ka2))


@inline
def _inertia(material: np.ndarray, shell: np.ndarray, end: int) -> complex:
    """The ρω² that gives a flat fluid the impedance of a spherical shell at this `end`."""
    return scaled(math.exp(-4.0 * shell[CURVATURE] * shell[end]), material[_INERTIA])


@internal
def half_space(k: np.ndarray, material: np.ndarray, shell: np.ndarray, waves: np.ndarray, level: np.ndarray) -> None:
    """The impedance of a half-space, z = ρω²/na, after `vertical_wavenumbers`."""
    clear(level)
    inertia = _inertia(material, shell, NEAR)
    for i in range(LANES):
        put(level, Z_VV, i, inertia * inverse(get(waves, _NA, i)))


@internal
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
    """The impedance and the transfer at a layer's `top`, after `vertical_wavenumbers`."""
    clear(top)
    inertia = _inertia(material, shell, FAR)
    # On a sphere V exp(−2κz) and τV exp(2κz) obey the flat equations. In a flat layer the growth is 1.
    growth = math.exp(2.0 * shell[CURVATURE] * (shell[FAR] - shell[NEAR]))
    no_shear = 0.0 if is_on_solid else 1.0  # without a solid, Z_UU and Z_UV are both 0
    # ea = exp(−na h).
    for i in range(LANES):
        put(waves, _EA, i, decay(scaled(thickness, get(waves, _NA, i))))
    for i in range(LANES):
        # A solid below slips by the U that leaves no shear traction: U/V = −Z_UV/Z_UU.
        mixed = get(bottom, Z_UV, i)
        slip = -mixed * inverse(get(bottom, Z_UU, i) + no_shear)
        # Sound, of impedance ρω²/na, then meets a floor of impedance Z_VV + Z_UV U/V.
        own = inertia * inverse(get(waves, _NA, i))
        z, transfer = cross_scalar(own, get(bottom, Z_VV, i) + mixed * slip, get(waves, _EA, i))
        put(top, Z_VV, i, scaled(growth * growth, z))
        put(top, TRANSFER_UV, i, scaled(growth, slip * transfer))
        put(top, TRANSFER_VV, i, scaled(growth, transfer))
