"""A section built from layers, lenses and anomalies."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from synthseis.errors import InputError
from synthseis.experiment.earth.attenuation import Attenuation
from synthseis.experiment.earth.model import Model
from synthseis.experiment.earth.section import PROPERTIES, Section, check_material
from synthseis.experiment.earth.section_parts import Anomaly, Filling, Interface, Layer, Lens

MOST_PARTS = 1000
_CHECKED_POINTS = 129  # along each axis
_ROUNDING = 1e-12


class BuiltSection(Section):
    """A section of layers, lenses laid over them, and anomalies that scale both. A config's `[model]` describes one.

    A region is a layer or a lens, counted from 0 with the layers first. `planes[name][region]` is (a, b, c) for a
    property a + b north + c depth. A layer's stated values hold at north = 0 and the shallowest depth of its top, and
    a lens's at its centre, unless `at` names another point. A point on an interface is in the layer below.

    Args:
        north_range: The southern and northern edges, km.
        depth_range: The upper and lower edges, km.
        layers: The layers from the top down, each with a `bottom` but the last.
        lenses: Elliptical bodies with sharp edges, each of which replaces the layers and the earlier lenses.
        anomalies: Smooth elliptical bumps, which multiply the properties.
        attenuation: The Q law, or None for the default one.
        top: "free" if the upper edge is a free surface, or "halfspace" if it reflects nothing.

    Example:
        >>> layers = "model.layer=[{vp=4, bottom={north=[0, 100], depth=[2, 12]}}, {vp=6}]"
        >>> edges = ["model.north=[-10, 100]", "model.depth=[0, 30]"]
        >>> section = synthseis.read_config("quake.toml", ["model.file=", layers, *edges]).model
        >>> type(section).__name__, section.sample(north=[0, 100], depth=5).vp
        ('BuiltSection', array([6., 4.]))
    """

    def __init__(
        self,
        north_range: tuple[float, float],
        depth_range: tuple[float, float],
        layers: Sequence[Layer],
        lenses: Sequence[Lens] = (),
        anomalies: Sequence[Anomaly] = (),
        *,
        attenuation: Attenuation | None = None,
        top: str = "free",
    ) -> None:
        self.layers, self.lenses, self.anomalies = tuple(layers), tuple(lenses), tuple(anomalies)
        if not layers or len(layers) + len(lenses) + len(anomalies) > MOST_PARTS:
            raise InputError(f"a section needs at least one layer, and at most {MOST_PARTS} parts in all")
        fillings: list[Filling] = [*layers, *lenses]
        given = [name for name in PROPERTIES if any(getattr(part, name) is not None for part in fillings)]
        super().__init__(north_range, depth_range, given, attenuation, top)
        for region, part in enumerate(fillings):
            self._check_complete(region, part)
        self.bottoms = tuple(self._bottom(number, layer) for number, layer in enumerate(self.layers[:-1], 1))
        if self.layers[-1].bottom is not None:
            raise InputError(f"layer {len(layers)} is the last, which reaches the model's lower edge: drop its bottom")
        tops = [self.depth_range[0], *(max(min(bottom.depth), self.depth_range[0]) for bottom in self.bottoms)]
        points = [(0.0, depth) for depth in tops] + [(lens.north, lens.depth) for lens in lenses]
        self.planes = {
            name: np.array([part.plane(name, point) for part, point in zip(fillings, points, strict=True)])
            for name in given
        }
        self._check_values()

    def region_at(self, north: np.ndarray, depth: np.ndarray) -> np.ndarray:
        """Which layer or lens holds each of some points.

        Args:
            north: Positions along the section, km.
            depth: Depths (km) that broadcast with them.

        Returns:
            The number of each point's region, from 0 with the layers first.

        Example:
            >>> parts = ["model.layer=[{vp=4, bottom=2}, {vp=6}]", "model.lens=[{vp=5, depth=9, width=8, height=4}]"]
            >>> edges = ["model.north=[-10, 100]", "model.depth=[0, 30]"]
            >>> section = synthseis.read_config("quake.toml", ["model.file=", *parts, *edges]).model
            >>> section.region_at(np.array(0.0), np.array([1.0, 2.0, 9.0]))
            array([0, 1, 2])
        """
        region = np.full(np.broadcast_shapes(np.shape(north), np.shape(depth)), len(self.bottoms))
        for layer, bottom in reversed(list(enumerate(self.bottoms))):
            level = bottom.depth_at(north)
            np.copyto(region, layer, where=depth < level - _ROUNDING * np.abs(level))
        for number, lens in enumerate(self.lenses, len(self.layers)):
            np.copyto(region, number, where=lens.radius_squared(north, depth) < 1)
        return region

    def _inside(self, north: np.ndarray, depth: np.ndarray) -> dict[str, np.ndarray]:
        return self._in_regions(self.region_at(north, depth), north, depth)

    def _in_regions(self, region: np.ndarray, north: np.ndarray, depth: np.ndarray) -> dict[str, np.ndarray]:
        values = {name: p[region, 0] + p[region, 1] * north + p[region, 2] * depth for name, p in self.planes.items()}
        for anomaly in self.anomalies:
            strength = np.exp2(-anomaly.radius_squared(north, depth))
            values = {name: value * (1 + getattr(anomaly.change, name) * strength) for name, value in values.items()}
        return {name: np.asarray(value) for name, value in values.items()}

    def _label(self, region: int) -> str:
        return f"layer {region + 1}" if region < len(self.layers) else f"lens {region + 1 - len(self.layers)}"

    def _check_complete(self, region: int, part: Filling) -> None:
        for name in PROPERTIES:
            if getattr(part, name) is not None:
                continue
            if name in self.given and not (name == "qs" and part.vs == 0):
                raise InputError(f"{self._label(region)}: {name} is missing; other parts of the model have it")
            if getattr(part.gradient, name) or getattr(part.north_gradient, name):
                raise InputError(f"{self._label(region)}: {name} has a gradient but no value")

    def _bottom(self, number: int, layer: Layer) -> Interface:
        if layer.bottom is None:
            raise InputError(f"layer {number}: bottom is missing; only the last layer has none")
        if isinstance(layer.bottom, Interface):
            return layer.bottom
        return Interface(north=(0.0,), depth=(layer.bottom,))

    def _check_values(self) -> None:
        """Try a lattice, with rows on both sides of each interface and through each centre, so that no part escapes."""
        centres = [*self.lenses, *self.anomalies]
        knots = [value for bottom in self.bottoms for value in bottom.north]
        north = np.unique([*np.linspace(*self.north_range, _CHECKED_POINTS), *knots, *(c.north for c in centres)])
        north = np.clip(north[:: len(north) // 1000 + 1], *self.north_range)
        extremes = [level for bottom in self.bottoms for level in (min(bottom.depth), max(bottom.depth))]
        levels = [level * (1 + side) for level in extremes for side in (-1e-9, 0)]
        depth = np.unique([*np.linspace(*self.depth_range, _CHECKED_POINTS), *levels, *(c.depth for c in centres)])
        depth = np.clip(depth, *self.depth_range)
        regions = self.region_at(north, depth[:, None])
        with np.errstate(all="ignore"):
            check_material(self._in_regions(regions, north, depth[:, None]), north, depth)
        for region in sorted(set(range(len(self.layers) + len(self.lenses))) - set(np.unique(regions).tolist())):
            advice = "bottom is a depth, not a thickness" if region < len(self.layers) else "check its place"
            raise InputError(f"{self._label(region)} is outside the model's edges or hidden by other parts; {advice}")


def section_around(model: Model, north: ArrayLike, depth: ArrayLike) -> BuiltSection:
    """Flat layers as a section that holds every interface and the points (km), with a margin."""
    north, depth = np.asarray(north, float), np.append(depth, model.tops)
    size = max(np.ptp(north), np.ptp(depth)) or 1.0
    margin = 0.15 * (np.ptp(depth) or size)
    top = 0.0 if model.top == "free" else depth.min() - margin
    bottoms, names = [*model.tops[1:].tolist(), None], PROPERTIES[: 3 if model.is_elastic else 5]
    layers = [
        Layer(**{name: getattr(model, name)[row] for name in names}, bottom=bottom)
        for row, bottom in enumerate(bottoms)
    ]
    side = max(0.05 * size, (size - np.ptp(north)) / 2)
    return BuiltSection((north.min() - side, north.max() + side), (top, depth.max() + margin), layers, top=model.top)
