"""The `[borehole]` table of a config: a fluid-filled hole with concentric layers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from synthseis.errors import InputError
from synthseis.experiment.checks import require_positive
from synthseis.experiment.earth.model import COLUMNS, LayerError, Model
from synthseis.experiment.earth.section import Section
from synthseis.experiment.place import Place
from synthseis.experiment.receiver import Receiver
from synthseis.experiment.sources.point import PointSource

_WIDEST = 0.02  # km; wider than any shaft, and less than any hole given in metres
_ROUNDING = 1e-9


@dataclass(frozen=True, kw_only=True)
class Shell:
    """A uniform cylinder that ends at the outer `radius` (km). Speeds are in km/s, and vs = 0 is a fluid."""

    radius: float
    vp: float
    vs: float
    rho: float
    qp: float = math.inf
    qs: float = math.inf

    def __post_init__(self) -> None:
        require_positive(radius=self.radius)
        try:
            Model(0.0, self.vp, self.vs, self.rho, self.qp, self.qs)
        except LayerError as error:
            raise InputError(error.problem.removesuffix("; the columns are thickness vp vs rho")) from None


@dataclass(frozen=True, kw_only=True)
class Borehole:
    """A vertical, endless column of fluid (`vp`, `rho`, `qp`) of `radius` km about north = east = 0.

    The shells of `tool` fill it from the axis outward. Those of `layer` (casing, cement, altered rock) follow its
    wall outward, and beyond them is the formation.
    """

    radius: float
    vp: float
    rho: float
    qp: float = math.inf
    tool: tuple[Shell, ...] = ()
    layer: tuple[Shell, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "tool", tuple(self.tool))
        object.__setattr__(self, "layer", tuple(self.layer))
        radii = self.radii.tolist()
        if self.radius > _WIDEST:
            raise InputError(f"radius = {self.radius:g} looks like metres; it is in km, so 0.1 m is 1e-4")
        names = [f"tool {number}" for number in range(1, len(self.tool) + 1)]
        names += ["the hole", *(f"layer {number}" for number in range(1, len(self.layer) + 1))]
        for index in np.flatnonzero(np.diff(radii) <= 0).tolist():
            raise InputError(
                f"radius of {names[index + 1]}, {radii[index + 1]:g} km, must exceed that of {names[index]}, "
                f"{radii[index]:g} km: each is an outer radius, and they go from the axis outward"
            )

    @property
    def shells(self) -> tuple[Shell, ...]:
        """Everything inside the formation, from the axis outward. The fluid comes after the tool."""
        return (*self.tool, Shell(radius=self.radius, vp=self.vp, vs=0.0, rho=self.rho, qp=self.qp), *self.layer)

    @property
    def radii(self) -> np.ndarray:
        return np.array([shell.radius for shell in self.shells])

    @property
    def tool_radius(self) -> float:
        return self.tool[-1].radius if self.tool else 0.0

    def unrolled(self, formation: Model) -> Model:
        """The shells and the formation as flat layers, in which depth stands for the distance from the axis."""
        columns = [
            [*(getattr(shell, name) for shell in self.shells), getattr(formation, name)[0]] for name in COLUMNS[1:]
        ]
        return Model([*np.diff(self.radii, prepend=0.0), 0.0], *columns, attenuation=formation.attenuation)

    def check(self, model: Model | Section, sources: Sequence[PointSource], receivers: Sequence[Receiver]) -> None:
        """Refuse an experiment that this hole cannot be part of."""
        if isinstance(model, Section) or len(model) > 1 or model.top != "halfspace" or model.flatten:
            raise InputError(
                '[borehole] needs a uniform formation: a model file of one row, with top = "halfspace" and no flatten'
            )
        for number, source in enumerate(sources, 1):
            self._check_place(f"source {number}", source.place)
            if source.line or source.has_shear:
                raise InputError(f"source {number}: a borehole's fluid holds only a point explosion or a point force")
        for receiver in receivers:
            self._check_place(f"receiver {receiver.name!r}", receiver.place)

    def _check_place(self, subject: str, place: Place) -> None:
        distance = math.hypot(place.north, place.east)
        if not self.tool_radius * (1 - _ROUNDING) <= distance <= self.radius * (1 + _ROUNDING):
            raise InputError(
                f"{subject} is {distance:.10g} km from the borehole's axis, but must lie in its fluid, "
                f"{self.tool_radius:g} to {self.radius:g} km from north = east = 0"
            )
