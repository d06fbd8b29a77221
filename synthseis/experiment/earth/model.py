"""A stack of flat, uniform layers over a half-space."""

import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from synthseis.errors import InputError
from synthseis.experiment.checks import require_between, require_choice
from synthseis.experiment.earth.attenuation import Attenuation
from synthseis.experiment.earth.medium import BASIC_COLUMNS, COLUMNS, KINDS, layer_problem

EARTH_RADIUS = 6371.0  # km
CORE_DEPTH = 0.1  # of the radius; a deeper fluid is a planet's core, and a shallower one an ocean
_RADII = 1e-3, 1e6  # km; the Sun has 7e5
_ROUNDING = 1e-12


def is_earth(radius: float) -> bool:
    """Whether a planet of this radius (km) is ours. A model may leave out the ocean, or round the radius."""
    return abs(radius - EARTH_RADIUS) < 30.0


class LayerError(InputError):
    """A bad row of a model. A reader turns `row` into a line of its file.

    Args:
        row: The layer's index, from 0. The message counts from 1.
        problem: What is wrong with the layer, in words.

    Example:
        >>> from synthseis.experiment import LayerError, Model
        >>> try:
        ...     Model([2, 0], vp=[4.0, 6.0], vs=[2.3, 3.5], rho=[2.4, 2700])
        ... except LayerError as error:
        ...     print(error.row, error.problem)
        1 rho = 2700 looks like kg/m³; density is in g/cm³
    """

    def __init__(self, row: int, problem: str) -> None:
        super().__init__(f"layer {row + 1}: {problem}")
        self.row = row
        self.problem = problem


@dataclass(frozen=True, eq=False, init=False)
class Model:
    """Uniform layers from the top down, of which the last is the half-space.

    Each argument is kept as an attribute of the same name, and the columns as read-only arrays with one value for each
    layer. `len(model)` counts the layers, with the half-space.

    Args:
        thickness: Thickness of each layer, km. That of the half-space is ignored, and stored as 0.
        vp: P speed, km/s, at the reference frequency of the Q law.
        vs: S speed, km/s. A layer with vs = 0 is a fluid.
        rho: Density, g/cm³.
        qp: Quality factor of P waves. Without `qp` and `qs` the model is elastic, and both are stored as infinity.
        qs: Quality factor of S waves. That of a fluid plays no part, and is stored as infinity.
        attenuation: The Q law. The default is Futterman's, with a reference frequency of 1 Hz.
        top: "free" for a free surface at depth 0, or "halfspace" if the first layer goes on upward for ever.
        flatten: Whether the layers are shells of a sphere, to which the solvers apply earth flattening.
        radius: Radius of that sphere at depth 0, km.
        **columns: Any further columns of the table `synthseis.experiment.earth.medium.COLUMNS`, in its units.

    Raises:
        LayerError: If a layer's values are impossible, or seem to be in other units.
        InputError: If the columns differ in length, or an option is out of range.

    Example:
        One kilometre of water and 30 km of crust, over the mantle:

        >>> from synthseis.experiment import Model
        >>> model = Model([1, 30, 0], vp=[1.5, 6.2, 8.0], vs=[0, 3.6, 4.5], rho=[1.0, 2.8, 3.3])
        >>> len(model), model.tops.tolist(), model.kinds.tolist()
        (3, [0.0, 1.0, 31.0], ['fluid', 'isotropic', 'isotropic'])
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
    _columns: dict[str, np.ndarray] = field(default_factory=dict, repr=False)  # `replace` passes all of them on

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
        **columns: Any,
    ) -> None:
        columns = columns.pop("_columns", {}) | columns
        if unknown := [name for name in columns if name not in COLUMNS]:
            raise TypeError(f"Model.__init__() got an unexpected keyword argument {unknown[0]!r}")
        require_choice("top", top, ("free", "halfspace"))
        require_between(*_RADII, radius=radius)
        if (qp is None) != (qs is None):
            raise InputError("qp and qs go together: give both or neither")
        if qp is None or qs is None:
            qp = qs = np.full(np.size(vp), np.inf)
        columns |= {"thickness": thickness, "vp": vp, "vs": vs, "rho": rho, "qp": qp, "qs": qs}
        table = {name: np.array(columns[name], float, ndmin=1) for name in COLUMNS if name in columns}
        count = len(table["thickness"])
        if not count or any(column.shape != (count,) for column in table.values()):
            raise InputError("a model needs at least one layer, and columns of equal length")
        table["thickness"][-1] = 0.0
        table["qs"][table["vs"] == 0] = np.inf
        depth = 0.0
        for row, values in enumerate(zip(*(column.tolist() for column in table.values()), strict=True)):
            if problem := layer_problem(table, values, depth / radius, is_last=row == count - 1):
                raise LayerError(row, problem)
            depth += values[0]
        if flatten and table["thickness"].sum() >= radius:
            raise InputError(f"flatten needs a model that ends above the sphere's centre, at {radius:g} km")
        for column in table.values():
            column.flags.writeable = False
        vars(self).update(table, _columns=table)
        vars(self).update(attenuation=attenuation or Attenuation(), top=top, flatten=flatten, radius=float(radius))

    def __len__(self) -> int:
        return len(self.vp)

    @property
    def columns(self) -> dict[str, np.ndarray]:
        """Every column that the model has, by name.

        Example:
            >>> list(synthseis.model("crust.txt").columns)
            ['thickness', 'vp', 'vs', 'rho', 'qp', 'qs']
        """
        return dict(self._columns)

    @property
    def kinds(self) -> np.ndarray:
        """The kind of medium in each layer: "fluid" or "isotropic"."""
        return np.array(list(KINDS))[np.argmax([fits(self._columns) for fits in KINDS.values()], axis=0)]

    @property
    def is_fluid(self) -> np.ndarray:
        """Whether each layer is a fluid."""
        return self.vs == 0

    @cached_property
    def has_q(self) -> bool:
        """Whether any layer has a finite Q, whatever the law."""
        return any(COLUMNS[name].is_quality and values.min() < np.inf for name, values in self.columns.items())

    @property
    def is_elastic(self) -> bool:
        """Whether nothing attenuates, because every Q is infinite or the law is "none"."""
        return self.attenuation.law == "none" or not self.has_q

    @cached_property
    def tops(self) -> np.ndarray:
        """Depth to the top of each layer, km."""
        return np.concatenate([[0.0], np.cumsum(self.thickness[:-1])])

    @property
    def speed_profile(self) -> np.ndarray | None:
        """Rows `depth vp vs` (km, km/s) of the gradients that the layers were cut from, or None. Rays follow them."""
        return vars(self).get("_speed_profile")

    @property
    def cut(self) -> object | None:
        """How the layers were cut from gradients, or None. The model only carries this record, for `cutting.cut_of`."""
        return vars(self).get("_cut")

    def replace(self, **changes: Any) -> "Model":
        """A model with some columns or options changed, and all the rest kept.

        Args:
            **changes: Any arguments of `Model`, in its units.

        Returns:
            A new, checked model. It is plain layers, with no `speed_profile` or `cut`.

        Example:
            >>> crust = synthseis.model("crust.txt")
            >>> slow = crust.replace(vs=0.9 * crust.vs)
            >>> crust.difference(slow)
            'vs of layer 1 is 2.6 against 2.34'
        """
        return replace(self, **changes)

    def take(self, layers: slice | ArrayLike, **changes: Any) -> "Model":
        """A model of some of the layers. The last of them becomes the half-space.

        Args:
            layers: A slice, or indices from 0, which may repeat.
            **changes: Arguments of `Model` to replace, in its units. A column has one value for each layer taken.

        Returns:
            A new, checked model, with every column and option that `changes` does not replace.

        Example:
            >>> crust = synthseis.model("crust.txt")
            >>> crust.take([0, -1], thickness=[5, 0]).vs.tolist()
            [2.6, 4.55]
        """
        chosen = layers if isinstance(layers, slice) else np.asarray(layers)
        return self.replace(**({name: values[chosen] for name, values in self.columns.items()} | changes))

    def without_q(self) -> "Model":
        """The elastic model in which the stated speeds hold at every frequency, as a static field needs.

        Returns:
            The same layers, with every Q infinite and the law "none".

        Example:
            >>> crust = synthseis.model("crust.txt")
            >>> crust.is_elastic, crust.without_q().is_elastic
            (False, True)
        """
        lossless = {name: np.full(len(self), np.inf) for name in self.columns if COLUMNS[name].is_quality}
        return self.replace(**lossless, attenuation=Attenuation("none"))

    def with_speed_profile(self, points: np.ndarray, cut: object | None = None) -> "Model":
        """The same layers, with the gradients that they stand for.

        Args:
            points: Rows `depth vp vs` (km, km/s) from depth 0. Speeds are linear between rows, or jump at one depth.
            cut: The record of how the layers were cut, with which another job can cut them to its own needs.

        Returns:
            A copy with this `speed_profile` and `cut`.

        Example:
            >>> from synthseis.experiment import Model
            >>> layers = Model([10, 0], vp=[5.5, 6.0], vs=[3.2, 3.5], rho=[2.6, 2.7])
            >>> layers.with_speed_profile(np.array([[0, 5.0, 2.9], [10, 6.0, 3.5]])).speed_profile[:, 1].tolist()
            [5.0, 6.0]
        """
        model = copy.copy(self)
        vars(model).update(_speed_profile=points, _cut=cut)
        return model

    def layer_at(self, depth: ArrayLike) -> np.ndarray:
        """Which layer holds each depth. A depth on an interface, to rounding, is in the lower one.

        Args:
            depth: One depth or many, km.

        Returns:
            Indices from 0, in the shape of `depth`.

        Example:
            >>> from synthseis.experiment import Model
            >>> Model([30, 0], [6.2, 8.0], [3.6, 4.5], [2.8, 3.3]).layer_at([0, 29.9, 30, 100]).tolist()
            [0, 0, 1, 1]
        """
        return np.searchsorted(self.tops[1:] * (1 - _ROUNDING), depth, side="right")

    def snap(self, depth: ArrayLike) -> np.ndarray:
        """Move onto an interface the depths that miss it only by rounding.

        Args:
            depth: One depth or many, km.

        Returns:
            The depths, km.

        Example:
            >>> from synthseis.experiment import Model
            >>> model = Model([0.1, 0.2, 0], [2.0, 3.0, 4.0], [1.0, 1.7, 2.3], [2.0, 2.2, 2.4])
            >>> model.snap([0.25, 0.3]).tolist()
            [0.25, 0.30000000000000004]
        """
        top = self.tops[self.layer_at(depth)]
        return np.where(np.abs(depth - top) <= _ROUNDING * top, top, depth)

    def attenuated(self, name: str, omega: ArrayLike) -> np.ndarray:
        """One column as the Q law makes it at some frequencies, for time dependence exp(+iωt).

        Args:
            name: The column. One that has no Q, such as "rho", is the same at every frequency.
            omega: Angular frequencies, rad/s, with Re ≥ 0 and Im ≤ 0, and not 0.

        Returns:
            Complex values in the column's unit, with the layers along a new last axis.

        Example:
            >>> from synthseis.experiment import Model
            >>> rock = Model(0, vp=6.0, vs=3.5, rho=2.7, qp=200, qs=100)
            >>> rock.attenuated("vs", 2 * np.pi * np.array([0.1, 1, 10])).real.round(3).tolist()
            [[3.474], [3.5], [3.526]]
        """
        column = COLUMNS[name]
        quality = getattr(self, column.quality) if column.quality else np.inf
        factor = self.attenuation.factor(np.asarray(omega)[..., None], quality)
        return getattr(self, name) * (factor if column.speed_power == 1 else factor**column.speed_power)

    def speeds(self, omega: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """The complex P and S speeds that the Q law gives, for time dependence exp(+iωt).

        Args:
            omega: Angular frequencies, rad/s, with Re ≥ 0 and Im ≤ 0, and not 0.

        Returns:
            vp and vs, km/s, each with the layers along a new last axis.

        Example:
            At the reference frequency the imaginary part is v/2Q:

            >>> from synthseis.experiment import Model
            >>> vp, vs = Model(0, vp=6.0, vs=3.5, rho=2.7, qp=200, qs=100).speeds(2 * np.pi)
            >>> vp.round(4).tolist(), vs.round(4).tolist()
            ([(6+0.015j)], [(3.5+0.0175j)])
        """
        return self.attenuated("vp", omega), self.attenuated("vs", omega)

    def as_dict(self) -> dict:
        """Plain values for JSON, which `from_dict` turns back into the model.

        Returns:
            A list for each column, in the model's units and with None for an infinite Q, and the options.

        Example:
            >>> from synthseis.experiment import Model
            >>> values = Model(0, vp=6.0, vs=3.5, rho=2.7).as_dict()
            >>> values["vp"], values["qp"], values["top"]
            ([6.0], [None], 'free')
        """
        columns = {name: [v if np.isfinite(v) else None for v in each.tolist()] for name, each in self.columns.items()}
        options = {"attenuation": dict(vars(self.attenuation)), "top": self.top, "flatten": self.flatten}
        return columns | options | ({} if self.radius == EARTH_RADIUS else {"radius": self.radius})

    @classmethod
    def from_dict(cls, values: dict) -> "Model":
        """The model that `as_dict` describes.

        Args:
            values: What `as_dict` returned.

        Returns:
            The model.

        Example:
            >>> crust = synthseis.model("crust.txt")
            >>> print(crust.difference(crust.from_dict(crust.as_dict())))
            None
        """
        names = [name for name in COLUMNS if name in values or name in BASIC_COLUMNS]
        columns: dict[str, Any] = {name: [np.inf if v is None else v for v in values[name]] for name in names}
        attenuation = Attenuation(**values["attenuation"])
        radius = values.get("radius", EARTH_RADIUS)
        return cls(**columns, attenuation=attenuation, top=values["top"], flatten=values["flatten"], radius=radius)

    def difference(self, other: "Model") -> str | None:
        """The first way in which waves in another model would differ.

        Args:
            other: The model to compare with. Columns count as equal within a relative 1e-9.

        Returns:
            The difference in words, or None if the models act alike.

        Example:
            >>> crust = synthseis.model("crust.txt")
            >>> crust.difference(crust.replace(top="halfspace"))
            'top is free against halfspace'
        """
        if len(self) != len(other):
            return f"{len(self)} layers against {len(other)}"
        if self.columns.keys() != other.columns.keys():
            return f"the columns are {' '.join(self.columns)} against {' '.join(other.columns)}"
        elastic = self.is_elastic and other.is_elastic
        for name in (name for name in self.columns if not (elastic and COLUMNS[name].is_quality)):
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
