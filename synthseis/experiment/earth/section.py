"""Models that vary along north and depth, and not along east."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from synthseis.errors import InputError
from synthseis.experiment.checks import require_choice
from synthseis.experiment.earth.attenuation import Attenuation
from synthseis.experiment.earth.medium import FASTEST_SPEED, GREATEST_DENSITY
from synthseis.experiment.earth.model import EARTH_RADIUS

PROPERTIES = ("vp", "vs", "rho", "qp", "qs")
_ROUNDING = 1e-9


class Material(NamedTuple):
    """Speeds (km/s), density (g/cm³) and quality factors at some points."""

    vp: np.ndarray
    vs: np.ndarray
    rho: np.ndarray
    qp: np.ndarray
    qs: np.ndarray


class Section(ABC):
    """A 2-D model for `fd2d`, `rays` and `beams`: the base of `GriddedSection` and `BuiltSection`.

    Args:
        north_range: Its southern and northern edges, km.
        depth_range: Its upper and lower edges, km.
        given: The properties that it has, among "vp", "vs", "rho", "qp" and "qs".
        attenuation: The Q law, or None for the default one.
        top: "free" if the upper edge is a free surface, or "halfspace" if it reflects nothing.

    Example:
        >>> from synthseis.experiment import GriddedSection, Section
        >>> section = GriddedSection(north=[0, 10], depth=[0, 5], vp=[[4, 4], [6, 6]])
        >>> isinstance(section, Section), section.depth_range, section.given, section.is_elastic
        (True, (0.0, 5.0), ('vp',), True)
    """

    flatten = False
    radius = EARTH_RADIUS

    def __init__(
        self,
        north_range: tuple[float, float],
        depth_range: tuple[float, float],
        given: Collection[str],
        attenuation: Attenuation | None,
        top: str,
    ) -> None:
        require_choice("top", top, ("free", "halfspace"))
        for name, (low, high) in (("north", north_range), ("depth", depth_range)):
            if not (np.isfinite([low, high]).all() and low < high):
                raise InputError(f"{name} must run from a smaller to a greater number, not from {low:g} to {high:g}")
        if "vp" not in given and "vs" not in given:
            raise InputError("a section needs vp or vs")
        self.north_range = (float(north_range[0]), float(north_range[1]))
        self.depth_range = (float(depth_range[0]), float(depth_range[1]))
        self.given = tuple(name for name in PROPERTIES if name in given)
        self.attenuation = attenuation or Attenuation()
        self.top = top

    @property
    def is_elastic(self) -> bool:
        """Whether it has no Q, or a law that ignores Q."""
        return self.attenuation.law == "none" or not {"qp", "qs"} & set(self.given)

    def require(self, *names: str, user: str = "this solver") -> None:
        """Refuse a section that lacks a property.

        Args:
            *names: The properties that are needed.
            user: What needs them, for the message.

        Raises:
            InputError: If one of them is not given.

        Example:
            >>> section = synthseis.experiment.GriddedSection([0, 10], [0, 5], vp=[[4, 4], [6, 6]])
            >>> section.require("vp", "rho", user="an impedance")
            Traceback (most recent call last):
            synthseis.errors.InputError: the model has no rho, which an impedance needs
        """
        if missing := [name for name in names if name not in self.given]:
            raise InputError(f"the model has no {' or '.join(missing)}, which {user} needs")

    def contains(self, north: float, depth: float) -> bool:
        """Whether a point is in the section.

        Args:
            north: Its position along the section, km.
            depth: Its depth, km.

        Returns:
            True if it is inside the edges or, to rounding, on them.

        Example:
            >>> section = synthseis.experiment.GriddedSection([0, 10], [0, 5], vp=[[4, 4], [6, 6]])
            >>> section.contains(10, 0), section.contains(3, 5.1)
            (True, False)
        """
        pairs = ((north, self.north_range), (depth, self.depth_range))
        return all(abs(2 * value - low - high) <= (high - low) * (1 + _ROUNDING) for value, (low, high) in pairs)

    def sample(self, north: ArrayLike, depth: ArrayLike) -> Material:
        """The material at some points. Beyond an edge it stays as on the edge.

        Args:
            north: Positions along the section, km.
            depth: Depths (km) that broadcast with them.

        Returns:
            A named tuple of arrays: `vp` and `vs` (km/s), `rho` (g/cm³), `qp` and `qs`. A Q that is not given is
            infinite, and any other property that is not given is NaN: call `require` first.

        Example:
            >>> section = synthseis.experiment.GriddedSection([0, 10], [0, 5], vp=[[4, 4], [6, 6]])
            >>> section.sample(north=3, depth=[0, 2.5, 9]).vp
            array([4., 5., 6.])
        """
        north, depth = np.clip(np.asarray(north, float), *self.north_range), np.asarray(depth, float)
        values = self._inside(north, np.clip(depth, *self.depth_range))
        shape = np.broadcast_shapes(north.shape, depth.shape)
        absent = {"qp": np.inf, "qs": np.inf}
        return Material(*(values[n] if n in values else np.full(shape, absent.get(n, np.nan)) for n in PROPERTIES))

    @abstractmethod
    def _inside(self, north: np.ndarray, depth: np.ndarray) -> dict[str, np.ndarray]:
        """The given properties at points inside the edges."""


def check_material(values: Mapping[str, np.ndarray], north: np.ndarray, depth: np.ndarray) -> None:
    """Refuse the first impossible value of arrays (depth, north), and say where it is."""
    vp, vs, rho, qp, qs = (values.get(name, np.array(np.nan)) for name in PROPERTIES)
    faults = [
        (np.isnan(value) if name[0] == "q" else ~np.isfinite(value), f"{name} is not a finite number")
        for name, value in values.items()
    ]
    faults += [
        ((vp <= 0) | (vs < 0) | (rho <= 0), "vp and rho must be positive and vs must not be negative"),
        ((vp > FASTEST_SPEED) | (vs > FASTEST_SPEED), "the speed looks like m/s; speeds are in km/s"),
        (rho > GREATEST_DENSITY, "rho looks like kg/m³; density is in g/cm³"),
        (np.abs(vp) * 3**0.5 <= 2 * np.abs(vs), "vp/vs must exceed 1.155, or the bulk modulus is negative"),
        ((qp < 1) | ((qs < 1) & (vs != 0)), "qp and qs must be at least 1; give Q rather than 1/Q"),
    ]
    for is_bad, problem in faults:
        if is_bad.any():
            row, column = np.argwhere(is_bad)[0]
            found = ", ".join(f"{name} = {value[row, column]:g}" for name, value in values.items())
            raise InputError(f"at north {north[column]:g} km, depth {depth[row]:g} km ({found}): {problem}")
