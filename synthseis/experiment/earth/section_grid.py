"""A section given by its values at the nodes of a regular grid."""

import numpy as np
from numpy.typing import ArrayLike

from synthseis.errors import InputError
from synthseis.experiment.earth.attenuation import Attenuation
from synthseis.experiment.earth.section import PROPERTIES, Section, check_material

_UNEVENNESS = 1e-3  # of a step: axes stored in single precision pass


class GriddedSection(Section):
    """A section given at the nodes of a regular grid. It is bilinear between them, in 1/Q for Q, and never overshoots.

    `values` holds the arrays that were given, by name. One of `vp` and `vs` is needed.

    Args:
        north: An increasing, evenly spaced axis, km.
        depth: Another, km.
        vp: The P speed [depth, north], km/s.
        vs: The S speed [depth, north], km/s; 0 is a fluid.
        rho: The density [depth, north], g/cm³.
        qp: The quality factor of P waves [depth, north].
        qs: The quality factor of S waves [depth, north].
        interfaces: The depths [interface, north] of sharp boundaries, for rays, in km and from the top down.
        attenuation: The Q law, or None for the default one.
        top: "free" if the upper edge is a free surface, or "halfspace" if it reflects nothing.

    Example:
        >>> from synthseis.experiment import GriddedSection
        >>> north, depth = np.linspace(0, 40, 81), np.linspace(0, 10, 21)
        >>> vp = 4 + 0.2 * depth[:, None] + 0.01 * north
        >>> section = GriddedSection(north, depth, vp, vs=vp / 1.75, rho=np.full_like(vp, 2.6))
        >>> section.sample(north=[0, 20], depth=5.25).vp
        array([5.05, 5.25])
    """

    def __init__(
        self,
        north: ArrayLike,
        depth: ArrayLike,
        vp: ArrayLike | None = None,
        vs: ArrayLike | None = None,
        rho: ArrayLike | None = None,
        qp: ArrayLike | None = None,
        qs: ArrayLike | None = None,
        *,
        interfaces: ArrayLike | None = None,
        attenuation: Attenuation | None = None,
        top: str = "free",
    ) -> None:
        self.north, self.depth = even_axis("north", north), even_axis("depth", depth)
        given = zip(PROPERTIES, (vp, vs, rho, qp, qs), strict=True)
        self.values = {name: np.array(array, float, order="C") for name, array in given if array is not None}
        shape = (len(self.depth), len(self.north))
        for name, array in self.values.items():
            if array.shape != shape:
                advice = "; transpose it" if array.shape == shape[::-1] else ""
                raise InputError(f"{name} has shape {array.shape}, but (depth, north) is {shape}{advice}")
        north_range, depth_range = (self.north[0], self.north[-1]), (self.depth[0], self.depth[-1])
        super().__init__(north_range, depth_range, self.values, attenuation, top)
        check_material(self.values, self.north, self.depth)
        if "vs" in self.values and "qs" in self.values:
            self.values["qs"][self.values["vs"] == 0] = np.inf
        self.interfaces = np.empty((0, shape[1])) if interfaces is None else np.array(interfaces, float, ndmin=2)
        if self.interfaces.shape[1:] != shape[1:] or not np.isfinite(self.interfaces).all():
            raise InputError(f"interfaces must hold finite depths, a row of {shape[1]} for each interface")
        for array in (self.north, self.depth, self.interfaces, *self.values.values()):
            array.flags.writeable = False

    def _inside(self, north: np.ndarray, depth: np.ndarray) -> dict[str, np.ndarray]:
        (column, across), (row, down) = _cell(self.north, north), _cell(self.depth, depth)

        def blend(nodes: np.ndarray) -> np.ndarray:
            upper, lower = (nodes[r, column] * (1 - across) + nodes[r, column + 1] * across for r in (row, row + 1))
            return np.asarray(upper * (1 - down) + lower * down)

        with np.errstate(divide="ignore"):
            return {name: 1 / blend(1 / v) if name[0] == "q" else blend(v) for name, v in self.values.items()}


def even_axis(name: str, values: ArrayLike) -> np.ndarray:
    axis = np.array(values, float)
    if axis.ndim != 1 or len(axis) < 2 or not np.isfinite(axis).all():
        raise InputError(f"{name} must be a list of at least 2 finite numbers, but has shape {axis.shape}")
    if (np.diff(axis) <= 0).any():
        raise InputError(f"{name} must increase")
    even = np.linspace(axis[0], axis[-1], len(axis))
    if np.abs(axis - even).max() > _UNEVENNESS * (even[1] - even[0]):
        steps = np.diff(axis)
        raise InputError(f"{name} must be evenly spaced, but its steps run from {steps.min():g} to {steps.max():g}")
    return even


def _cell(axis: np.ndarray, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The node before each point, and the fraction of a step from it."""
    position = (points - axis[0]) / (axis[-1] - axis[0]) * (len(axis) - 1)
    node = np.clip(position.astype(int), 0, len(axis) - 2)
    return node, np.clip(position - node, 0.0, 1.0)
