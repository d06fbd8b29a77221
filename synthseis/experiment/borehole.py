"""The `[borehole]` table of a config: a fluid-filled hole with concentric layers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from synthseis.errors import InputError
from synthseis.experiment.checks import require_positive
from synthseis.experiment.earth.model import LayerError, Model
from synthseis.experiment.earth.section import Section
from synthseis.experiment.place import Place
from synthseis.experiment.receiver import Receiver
from synthseis.experiment.sources.point import PointSource

_WIDEST = 0.02  # km; wider than any shaft, and less than any hole given in metres
_ROUNDING = 1e-9


@dataclass(frozen=True, kw_only=True)
class Shell:
    """A uniform cylinder in or around a borehole: a tool, a casing, cement or altered rock.

    Args:
        radius: The outer radius, km. The shell begins where the one inside it ends.
        vp: The P speed, km/s.
        vs: The S speed, km/s; 0 is a fluid.
        rho: The density, g/cm³.
        qp: The quality factor of P waves.
        qs: The quality factor of S waves.

    Example:
        >>> from synthseis.experiment import Borehole, Shell
        >>> steel = Shell(radius=8.9e-5, vp=5.9, vs=3.2, rho=7.85)
        >>> cased = Borehole(radius=7.9e-5, vp=1.5, rho=1.0, layer=(steel,))
        >>> (np.diff(cased.radii) * 1e6).round(1)  # the casing's thickness in mm
        array([10.])
    """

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
    """A vertical, endless column of fluid about north = east = 0, which holds the sources and receivers of `dwn`.

    The formation is the experiment's model, which must have one row and `top="halfspace"`.

    Args:
        radius: The fluid's outer radius, km, so that 10 cm is 1e-4.
        vp: The fluid's speed of sound, km/s.
        rho: The fluid's density, g/cm³.
        qp: The fluid's quality factor.
        tool: The shells that fill the hole from the axis outward.
        layer: The shells (casing, cement, altered rock) from the wall outward. Beyond them is the formation.

    Example:
        >>> from synthseis.experiment import Borehole, Experiment, Model, Place, Receiver, Shell
        >>> tool = Shell(radius=4.5e-5, vp=5.9, vs=3.2, rho=7.85)
        >>> hole = Borehole(radius=1e-4, vp=1.5, rho=1.0, tool=(tool,))
        >>> formation = Model(0, vp=4.0, vs=2.3, rho=2.3, top="halfspace")
        >>> on_the_tool = Receiver("A", Place(north=hole.tool_radius, depth=0.003))
        >>> log = Experiment(formation, receivers=[on_the_tool], borehole=hole)
        >>> [shell.vs for shell in log.borehole.shells]
        [3.2, 0.0]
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
        """The outer radius of each of `shells`, km."""
        return np.array([shell.radius for shell in self.shells])

    @property
    def tool_radius(self) -> float:
        """Where the fluid begins, km from the axis; 0 with no tool."""
        return self.tool[-1].radius if self.tool else 0.0

    def unrolled(self, formation: Model) -> Model:
        """The shells and the formation as flat layers, in which depth stands for the distance from the axis.

        Args:
            formation: The rock around the hole, of which the first row and the Q law are used.

        Returns:
            A layer for each shell, with its thickness in km, over the formation as the half-space.

        Example:
            >>> from synthseis.experiment import Borehole, Model
            >>> Borehole(radius=1e-4, vp=1.5, rho=1.0).unrolled(Model(0, 4.0, 2.3, 2.3)).vp
            array([1.5, 4. ])
        """
        columns: dict[str, Any] = {
            name: [*(getattr(shell, name) for shell in self.shells), values[0]]
            for name, values in formation.columns.items()
            if name != "thickness"
        }
        return Model([*np.diff(self.radii, prepend=0.0), 0.0], **columns, attenuation=formation.attenuation)

    def check(self, model: Model | Section, sources: Sequence[PointSource], receivers: Sequence[Receiver]) -> None:
        """Refuse an experiment that this hole cannot be part of. An `Experiment` does so when it is made.

        Args:
            model: The formation, which must be uniform and have no free surface.
            sources: Point explosions or forces, in the fluid.
            receivers: Receivers in the fluid.

        Raises:
            InputError: If one of them is anything else.

        Example:
            >>> from synthseis.experiment import Borehole, Model
            >>> Borehole(radius=1e-4, vp=1.5, rho=1.0).check(Model(0, 4.0, 2.3, 2.3), [], [])
            Traceback (most recent call last):
            synthseis.errors.InputError: [borehole] needs a uniform formation: ...
        """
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
