"""What a layer is made of: the columns of a model, the kinds of medium that they describe, and their checks.

Flattening, cutting, the Q law, the model file and stored sets all work from `COLUMNS`.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np


class Column(NamedTuple):
    """One property of a layer.

    Attributes:
        unit: As a file's header spells it; None for a pure number.
        speed_power: How often a speed is a factor of it: 1 for vp, 2 for a modulus. Flattening and the Q law scale it
            by this power of what they do to a speed. A speed is averaged over a gradient as a slowness, and any
            other column is taken at the middle of the layer.
        density_power: How often the density is a factor of it: 1 for rho and for a modulus.
        quality: The column that holds its Q, if it is attenuated.
        is_quality: Whether it is a Q itself, which is infinite where there is no loss.
    """

    unit: str | None = None
    speed_power: int = 0
    density_power: int = 0
    quality: str | None = None
    is_quality: bool = False


COLUMNS = {
    "thickness": Column("km"),
    "vp": Column("km/s", speed_power=1, quality="qp"),
    "vs": Column("km/s", speed_power=1, quality="qs"),
    "rho": Column("g/cm³", density_power=1),
    "qp": Column(is_quality=True),
    "qs": Column(is_quality=True),
}
BASIC_COLUMNS = ("thickness", "vp", "vs", "rho", "qp", "qs")
"""Those that every model has, in the order of a file with no header. Any other is optional, and follows."""

KINDS: dict[str, Callable[[Mapping[str, np.ndarray]], np.ndarray]] = {
    "fluid": lambda columns: columns["vs"] == 0,
    "isotropic": lambda columns: columns["vs"] > 0,
}
"""Each kind of medium, and which layers of a model are of it. The first that fits a layer counts."""

FASTEST_SPEED = 30.0  # km/s; diamond has 18
GREATEST_DENSITY = 30.0  # g/cm³; osmium has 22.6
_SLOWEST_SPEED, _LEAST_DENSITY = 1e-9, 1e-30  # flattening makes deep layers very light


def layer_problem(names: Iterable[str], values: Sequence[float], depth_in_radii: float, is_last: bool) -> str | None:
    """What is wrong with one layer's `values` in the columns `names`, in words; None if nothing is."""
    thickness, vp, vs, rho, qp, qs, *further = values
    if not math.isfinite(thickness + vp + vs + rho + sum(further)) or math.isnan(qp + qs):
        for name, value in zip(names, values, strict=True):
            if math.isnan(value) or (math.isinf(value) and not COLUMNS[name].is_quality):
                return f"{name} is {value}, which is not a finite number"
    if thickness <= 0 and not is_last:
        return f"thickness must be positive, not {thickness:g}; only the last row is the half-space"
    if vp <= 0 or vs < 0 or rho <= 0:
        return f"vp and rho must be positive and vs must not be negative, but they are {vp:g}, {rho:g} and {vs:g}"
    if min(vp, vs or vp) < _SLOWEST_SPEED or rho < _LEAST_DENSITY:
        return f"vp = {vp:g}, vs = {vs:g} and rho = {rho:g} are not all of a physical size; a fluid has vs = 0"
    if max(vp, vs) > FASTEST_SPEED * math.exp(min(depth_in_radii, 10)):  # as flattening raises it
        return f"a speed of {max(vp, vs):g} looks like m/s; speeds are in km/s and thickness is in km"
    if rho > GREATEST_DENSITY:
        return f"rho = {rho:g} looks like kg/m³; density is in g/cm³"
    if vs >= vp:
        return f"vs = {vs:g} is not below vp = {vp:g}; the columns are thickness vp vs rho"
    if 3 * vp**2 <= 4 * vs**2:
        return f"vp = {vp:g} and vs = {vs:g} give a negative bulk modulus; vp/vs must exceed 1.155"
    if min(qp, qs) < 1:
        return f"qp and qs must be at least 1, not {min(qp, qs):g}; give Q rather than 1/Q, and inf for no loss"
    return None
