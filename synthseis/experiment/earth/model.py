"""A stack of flat, uniform layers over a half-space."""

import copy
import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from synthseis.errors import InputError
from synthseis.experiment.checks import require_between, require_choice
from synthseis.experiment.earth.attenuation import Attenuation

if TYPE_CHECKING:
    from synthseis.experiment.earth.cutting import Cut

COLUMNS = ("thickness", "vp", "vs", "rho", "qp", "qs")
EARTH_RADIUS = 6371.0  # km
CORE_DEPTH = 0.1  # of the radius; a deeper fluid is a planet's core, and a shallower one an ocean
_RADII = 1e-3, 1e6  # km; the Sun has 7e5
_FASTEST_SPEED = 30.0  # km/s; diamond has 18
_GREATEST_DENSITY = 30.0  # g/cm³; osmium has 22.6
_SLOWEST_SPEED, _LEAST_DENSITY = 1e-9, 1e-30  # flattening makes deep layers very light
_ROUNDING = 1e-12


def is_earth(radius: float) -> bool:
    """Whether a planet of this radius (km) is ours. A model may leave out the ocean, or round the radius."""
    return abs(radius - EARTH_RADIUS) < 30.0


class LayerError(InputError):
    """A bad row of a model. A reader turns `row` (from 0) into a line of its file."""

    def __init__(self, row: int, problem: str) -> None:
        super().__init__(f"layer {row + 1}: {problem}")
        self.row = row
        self.problem = problem


@dataclass(frozen=True, eq=False, init=False)
class Model:
    """Layers from the top down; the last is the half-space, and its thickness is stored as 0.

    Thickness is in km, speeds in km/s, density in g/cm³. A layer with vs = 0 is a fluid, and its qs plays no part.
    Without qp and qs the model is elastic, and they are stored as infinity. `top` is "free", or "halfspace" if the
    first layer goes on upward for ever. With `flatten` the layers are shells of a sphere (see `flattening`),
    whose `radius` (km) is that at depth 0.
    """

    thickness: np.ndarray
    vp: np.ndarray
    vs: np.ndarray
    rho: np.ndarray
    qp: np.ndarray
    qs: np.ndarray
    attenuation: Attenuation = field(default_factory=Attenuation)
    top: str = "free"
    flatten: bool = False
    radius: float = EARTH_RADIUS

    def __init__(
        self,
        thickness: ArrayLike,
        vp: ArrayLike,
        vs: ArrayLike,
        rho: ArrayLike,
        qp: ArrayLike | None = None,
        qs: ArrayLike | None = None,
        *,
        attenuation: Attenuation | None = None,
        top: str = "free",
        flatten: bool = False,
        radius: float = EARTH_RADIUS,
    ) -> None:
        require_choice("top", top, ("free", "halfspace"))
        require_between(*_RADII, radius=radius)
        if (qp is None) != (qs is None):
            raise InputError("qp and qs go together: give both or neither")
        if qp is None or qs is None:
            qp = qs = np.full(np.size(vp), np.inf)
        columns = [np.array(column, float, ndmin=1) for column in (thickness, vp, vs, rho, qp, qs)]
        count = len(columns[0])
        if not count or any(column.shape != (count,) for column in columns):
            raise InputError("a model needs at least one layer, and columns of equal length")
        columns[0][-1] = 0.0
        columns[5][columns[2] == 0] = np.inf
        depth = 0.0
        for row, values in enumerate(zip(*(column.tolist() for column in columns), strict=True)):
            if problem := _problem(values, depth / radius, is_last=row == count - 1):
                raise LayerError(row, problem)
            depth += values[0]
        if flatten and columns[0].sum() >= radius:
            raise InputError(f"flatten needs a model that ends above the sphere's centre, at {radius:g} km")
        for column in columns:
            column.flags.writeable = False
        self.__dict__.update(zip(COLUMNS, columns, strict=True))
        self.__dict__.update(attenuation=attenuation or Attenuation(), top=top, flatten=flatten, radius=float(radius))

    def __len__(self) -> int:
        return len(self.vp)

    @cached_property
    def tops(self) -> np.ndarray:
        """Depth to the top of each layer, km."""
        return np.concatenate([[0.0], np.cumsum(self.thickness[:-1])])

    @property
    def cut(self) -> "Cut | None":
        """How the layers were cut from gradients, if they were, so that another job can cut them to its own needs."""
        return self.__dict__.get("_cut")

    def with_cut(self, cut: "Cut") -> "Model":
        """The same layers, with a `cut`."""
        model = copy.copy(self)
        model.__dict__["_cut"] = cut
        return model

    @property
    def is_fluid(self) -> np.ndarray:
        return self.vs == 0

    @property
    def is_elastic(self) -> bool:
        return self.attenuation.law == "none" or bool(np.isinf(self.qp).all() and np.isinf(self.qs).all())

    @property
    def speed_profile(self) -> np.ndarray | None:
        """Rows `depth vp vs` of the gradients that the layers were cut from, if these are known. Rays follow them."""
        return self.__dict__.get("_speed_profile")

    def with_speed_profile(self, points: np.ndarray) -> "Model":
        """The same layers, with a `speed_profile`."""
        model = copy.copy(self)
        model.__dict__["_speed_profile"] = points
        return model

    def layer_at(self, depth: ArrayLike) -> np.ndarray:
        """Index of the layer that holds each depth (km). A depth on an interface, to rounding, is in the lower one."""
        return np.searchsorted(self.tops[1:] * (1 - _ROUNDING), depth, side="right")

    def snap(self, depth: ArrayLike) -> np.ndarray:
        """The depths (km), with those that miss an interface only by rounding moved onto it."""
        top = self.tops[self.layer_at(depth)]
        return np.where(np.abs(depth - top) <= _ROUNDING * top, top, depth)

    def speeds(self, omega: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """Complex vp and vs (km/s) at angular frequencies `omega`, with the layers along a new last axis."""
        column = np.asarray(omega)[..., None]
        return self.vp * self.attenuation.factor(column, self.qp), self.vs * self.attenuation.factor(column, self.qs)

    def as_dict(self) -> dict:
        """Plain values for JSON, which `from_dict` turns back into the model. An infinite Q becomes None."""
        columns = {name: [v if np.isfinite(v) else None for v in getattr(self, name).tolist()] for name in COLUMNS}
        options = {"attenuation": dict(vars(self.attenuation)), "top": self.top, "flatten": self.flatten}
        return columns | options | ({} if self.radius == EARTH_RADIUS else {"radius": self.radius})

    @classmethod
    def from_dict(cls, values: dict) -> "Model":
        columns = [[np.inf if v is None else v for v in values[name]] for name in COLUMNS]
        attenuation = Attenuation(**values["attenuation"])
        radius = values.get("radius", EARTH_RADIUS)
        return cls(*columns, attenuation=attenuation, top=values["top"], flatten=values["flatten"], radius=radius)

    def difference(self, other: "Model") -> str | None:
        """The first way in which waves in `other` would differ, in words; None if the models act alike."""
        if len(self) != len(other):
            return f"{len(self)} layers against {len(other)}"
        elastic = self.is_elastic and other.is_elastic
        for name in COLUMNS[:4] if elastic else COLUMNS:
            ours, theirs = getattr(self, name), getattr(other, name)
            for row in np.flatnonzero(~np.isclose(ours, theirs, rtol=1e-9, atol=0)):
                return f"{name} of layer {row + 1} is {ours[row]:.10g} against {theirs[row]:.10g}"
        settings = [(name, getattr(self, name), getattr(other, name)) for name in ("top", "flatten")]
        if self.flatten:
            settings.append(("radius", self.radius, other.radius))
        if not elastic:
            settings += [(name, value, vars(other.attenuation)[name]) for name, value in vars(self.attenuation).items()]
        for name, ours, theirs in settings:
            if ours != theirs:
                return f"{'attenuation' if name == 'law' else name} is {ours} against {theirs}"
        return None


def _problem(values: tuple[float, ...], depth_in_radii: float, is_last: bool) -> str | None:
    thickness, vp, vs, rho, qp, qs = values
    for name, value in zip(COLUMNS, values, strict=True):
        if math.isnan(value) or (math.isinf(value) and name not in ("qp", "qs")):
            return f"{name} is {value}, which is not a finite number"
    if thickness <= 0 and not is_last:
        return f"thickness must be positive, not {thickness:g}; only the last row is the half-space"
    if vp <= 0 or vs < 0 or rho <= 0:
        return f"vp and rho must be positive and vs must not be negative, but they are {vp:g}, {rho:g} and {vs:g}"
    if min(vp, vs or vp) < _SLOWEST_SPEED or rho < _LEAST_DENSITY:
        return f"vp = {vp:g}, vs = {vs:g} and rho = {rho:g} are not all of a physical size; a fluid has vs = 0"
    if max(vp, vs) > _FASTEST_SPEED * math.exp(min(depth_in_radii, 10)):  # as flattening raises it
        return f"a speed of {max(vp, vs):g} looks like m/s; speeds are in km/s and thickness is in km"
    if rho > _GREATEST_DENSITY:
        return f"rho = {rho:g} looks like kg/m³; density is in g/cm³"
    if vs >= vp:
        return f"vs = {vs:g} is not below vp = {vp:g}; the columns are thickness vp vs rho"
    if 3 * vp**2 <= 4 * vs**2:
        return f"vp = {vp:g} and vs = {vs:g} give a negative bulk modulus; vp/vs must exceed 1.155"
    if min(qp, qs) < 1:
        return f"qp and qs must be at least 1, not {min(qp, qs):g}; give Q rather than 1/Q, and inf for no loss"
    return None
