"""What a spherical shell has that its flattened layer lacks, added to the sweep's impedances.

Flattening with density ρ s³ leaves motion as it is. The strains of the sphere are then those of the flat model but for
terms in κ = 1/radius: the horizontal compression is kU − 2κV, and the shears are U' + κU − kV and W' + κW. Twice the
strain energy gains dS/dz + B, with

    S = μκ (U² + W²) − 2λκ V²        B = μκ² (U² + W²) + 4 (λ + μ) κ² V² − (4λ + 6μ) κk UV

S is exactly a spring on each face of a layer. B is summed by the trapezoidal rule, and faded out at wavelengths too
short for that, where it is a share κ/k of the energy. So both join the impedance, as F = S + B (z − z_middle) at each
end of a slab, and a cut within a layer changes nothing. In a fluid, V exp(−2κz) and τV exp(2κz) obey the flat
equations.

No single power of s in the density does this: Love waves need 5, Rayleigh waves about 2.3 and sound −1. Nor would a
medium for each do, because SH and P-SV must cancel at k = 0 for the near field to be causal.
"""

import math

import numpy as np

from synthseis.experiment import Model
from synthseis.numerics.compiler import internal
from synthseis.numerics.elementary import inverse, scaled
from synthseis.numerics.lanes import LANES, ROW, get, put
from synthseis.solvers.wavenumber.layers.impedance import (
    KA2,
    KB2,
    MODULUS,
    TRANSFER,
    Z_SH,
    Z_UU,
    Z_UV,
    Z_VV,
    cross_fluid,
    cross_solid,
)

# Entries of a slab's shell: κ (1/km), negative when looking up; its ends from its layer's middle, and that layer's
# thickness (km).
CURVATURE, NEAR, FAR, THICKNESS = range(4)
# A rigid turn of the sphere costs no energy, so at k = 0 the static problem is singular. A little more of B's first
# term holds it, and changes the wavenumber of angular order l by 0.025/l².
_TETHER = 1.05
_FADED = 2.5  # wavenumber times thickness at which half of B is left


def shell_table(model: Model, flat: Model, levels: np.ndarray) -> np.ndarray:
    """[view, slab, entry] for the slabs between `levels` (km) of `flat`. Half-spaces are flat, and have zeros."""
    table = np.zeros((2, len(levels), 4))
    if model.flatten:
        layers = flat.layer_at(levels[:-1])
        thickness = flat.thickness[layers]
        middle = flat.tops[layers] + thickness / 2
        is_shell = (thickness > 0) & (levels[:-1] >= 0)
        down = np.column_stack([is_shell / model.radius, levels[:-1] - middle, levels[1:] - middle, thickness])
        table[:, :-1] = down, down[::-1, [CURVATURE, FAR, NEAR, THICKNESS]] * [-1, -1, -1, 1]
    return table


@internal
def add_springs(k: np.ndarray, material: np.ndarray, shell: np.ndarray, end: int, level: np.ndarray) -> None:
    """Z + F at the NEAR `end` of a solid slab, from the flat layer's Z; or Z − F at the FAR end, from the true Z."""
    rigidity = material[MODULUS]
    lame = rigidity * (material[KB2] * inverse(material[KA2]) - 2.0)
    curvature, fading = shell[CURVATURE], (shell[THICKNESS] / _FADED) ** 4
    spring = curvature if end == NEAR else -curvature
    for i in range(LANES):
        lever = shell[end] / (1.0 + fading * (k[i] * k[i]) ** 2)
        shear = scaled(spring * (1.0 + _TETHER * curvature * lever), rigidity)
        normal = scaled(4.0 * spring * curvature * lever, lame + rigidity) - scaled(2.0 * spring, lame)
        mixed = scaled(spring * lever * k[i], scaled(2.0, lame) + scaled(3.0, rigidity))
        put(level, Z_UU, i, get(level, Z_UU, i) + shear)
        put(level, Z_UV, i, get(level, Z_UV, i) - mixed)
        put(level, Z_VV, i, get(level, Z_VV, i) + normal)
        put(level, Z_SH, i, get(level, Z_SH, i) + shear)


@internal
def cross_solid_shell(
    k: np.ndarray,
    material: np.ndarray,
    shell: np.ndarray,
    waves: np.ndarray,
    bottom: np.ndarray,
    spare: np.ndarray,
    top: np.ndarray,
) -> None:
    """`cross_solid` for a spherical shell. `spare` is room for one level."""
    for i in range(len(spare)):
        spare[i] = bottom[i]
    add_springs(k, material, shell, FAR, spare)
    cross_solid(k, material[MODULUS], waves, spare, top)
    add_springs(k, material, shell, NEAR, top)


@internal
def fluid_inertia(material: np.ndarray, shell: np.ndarray, end: int) -> complex:
    """The ρω² that gives a flat fluid the shell's impedance at this `end`."""
    return scaled(math.exp(-4.0 * shell[CURVATURE] * shell[end]), material[MODULUS])


@internal
def cross_fluid_shell(
    material: np.ndarray, shell: np.ndarray, is_on_solid: bool, waves: np.ndarray, bottom: np.ndarray, top: np.ndarray
) -> None:
    """`cross_fluid` for a spherical shell."""
    cross_fluid(fluid_inertia(material, shell, FAR), is_on_solid, waves, bottom, top)
    growth = math.exp(2.0 * shell[CURVATURE] * (shell[FAR] - shell[NEAR]))
    for i in range(ROW):
        top[Z_VV * ROW + i] *= growth * growth
        top[(TRANSFER + 1) * ROW + i] *= growth
        top[(TRANSFER + 3) * ROW + i] *= growth
