"""The kinds of medium that the sweep knows, and the three things that it asks of each.

A medium is a module of algebra, with an entry in `MEDIA` and a branch in each compiled function here. Its *material* is
a few complex numbers for each layer and frequency. The first of them is ω²/v² of its slowest wave, and the rest are its
own affair. Its compiled functions work in the blocks that they are given, and make no arrays.
"""

import numpy as np

from synthseis.experiment import Model
from synthseis.numerics.compiler import inline
from synthseis.solvers.wavenumber.layers import fluid, solid

MEDIA = {"isotropic": solid, "fluid": fluid}  # by the names in `Model.kinds`
ISOTROPIC, FLUID = range(len(MEDIA))
VACUUM = -1  # lies beyond a free surface
SLOWEST_K2 = 0  # the first entry of every material
WAVE_ROWS = max(medium.WAVE_ROWS for medium in MEDIA.values())
_MATERIAL_SIZE = max(medium.MATERIAL_SIZE for medium in MEDIA.values())


def kinds_of(model: Model) -> np.ndarray:
    """The number of each layer's medium: ISOTROPIC or FLUID."""
    return np.array([list(MEDIA).index(kind) for kind in model.kinds.tolist()])


def materials_of(model: Model, kinds: np.ndarray, omega: np.ndarray) -> np.ndarray:
    """[frequency, layer, entry] at `omega` (rad/s), for layers of these `kinds`."""
    table = np.zeros((len(omega), len(model), _MATERIAL_SIZE), complex)
    for kind, medium in enumerate(MEDIA.values()):
        if len(layers := np.flatnonzero(kinds == kind)):
            table[:, layers, : medium.MATERIAL_SIZE] = np.stack(medium.materials(model, layers, omega), axis=-1)
    return table


@inline
def vertical_wavenumbers(kind: int, k: np.ndarray, material: np.ndarray, waves: np.ndarray) -> None:
    """Put into `waves` what the two functions below need, and all the sublayers of one layer share."""
    if kind == ISOTROPIC:
        solid.vertical_wavenumbers(k, material, waves)
    else:
        fluid.vertical_wavenumbers(k, material, waves)


@inline
def half_space(
    kind: int, k: np.ndarray, material: np.ndarray, shell: np.ndarray, waves: np.ndarray, level: np.ndarray
) -> None:
    """Put into `level` the impedance of a half-space."""
    if kind == ISOTROPIC:
        solid.half_space(k, material, shell, waves, level)
    else:
        fluid.half_space(material, shell, waves, level)


@inline
def cross(
    kind: int,
    kind_beyond: int,
    k: np.ndarray,
    material: np.ndarray,
    thickness: float,
    shell: np.ndarray,
    waves: np.ndarray,
    bottom: np.ndarray,
    scratch: np.ndarray,
    top: np.ndarray,
) -> None:
    """Put into the level `top` its impedance and its transfer to the level `bottom`, which is `thickness` km beyond."""
    if kind == ISOTROPIC:
        solid.cross(k, material, thickness, shell, waves, bottom, scratch, top)
    else:
        fluid.cross(material, thickness, shell, kind_beyond not in (VACUUM, FLUID), waves, bottom, top)
