"""The kinds of medium that the sweep knows, and the three things that it asks of each.

A medium is a module of algebra, like `solid`, and an entry in `MEDIA`. Its *material* is a few complex numbers for each
layer and frequency. The first of them is ω²/v² of its slowest wave, and the rest are its own affair. Its compiled
functions have the arguments that those of `solid` have, work in the blocks that they are given, and make no arrays.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from synthseis.experiment import Model
from synthseis.numerics.compiler import inline
from synthseis.solvers.wavenumber.layers import fluid, solid

MEDIA = {"isotropic": solid, "fluid": fluid}  # by the names in `Model.kinds`
FLUID = list(MEDIA).index("fluid")
VACUUM = -1  # lies beyond a free surface
SLOWEST_K2 = 0  # the first entry of every material
WAVE_ROWS = max(medium.WAVE_ROWS for medium in MEDIA.values())
_MATERIAL_SIZE = max(medium.MATERIAL_SIZE for medium in MEDIA.values())


def kinds_of(model: Model) -> np.ndarray:
    """The place of each layer's medium in `MEDIA`."""
    return np.array([list(MEDIA).index(kind) for kind in model.kinds.tolist()])


def materials_of(model: Model, kinds: np.ndarray, omega: np.ndarray) -> np.ndarray:
    """[frequency, layer, entry] at `omega` (rad/s), for layers of these `kinds`."""
    table = np.zeros((len(omega), len(model), _MATERIAL_SIZE), complex)
    for kind, medium in enumerate(MEDIA.values()):
        if len(layers := np.flatnonzero(kinds == kind)):
            table[:, layers, : medium.MATERIAL_SIZE] = np.stack(medium.materials(model, layers, omega), axis=-1)
    return table


def _by_kind(name: str, first: int = 0) -> Callable[..., None]:
    """A compiled function of (kind, ...) that calls the function `name` of that medium.

    Compiled code cannot look a function up in a table, so this builds the chain of branches, from the `first` kind on.
    """
    own, is_last = getattr(list(MEDIA.values())[first], name), first == len(MEDIA) - 1
    if is_last:
        return inline(lambda kind, *arguments: own(*arguments))
    others = _by_kind(name, first + 1)

    @inline
    def choose(kind: int, *arguments: Any) -> None:
        if kind == first:
            own(*arguments)
        else:
            others(kind, *arguments)

    return choose


vertical_wavenumbers = _by_kind("vertical_wavenumbers")
"""Puts into `waves` what the other two need, and all the sublayers of one layer share."""
half_space = _by_kind("half_space")
"""Puts into `level` the impedance of a half-space."""
cross = _by_kind("cross")
"""Puts into the level `top` its impedance and its transfer to the level `bottom`, which is `thickness` km beyond."""
