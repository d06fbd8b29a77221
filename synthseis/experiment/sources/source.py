"""The questions that every source answers: what kind it is, where it is, when it acts, and what stands for it."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any, ClassVar, NamedTuple, TypeVar

from synthseis.experiment.earth.model import Model
from synthseis.experiment.earth.projection import Projection
from synthseis.experiment.earth.section import Section
from synthseis.experiment.place import Place
from synthseis.experiment.receiver import Receiver
from synthseis.experiment.sources.time_functions import TimeFunction

AnySource = TypeVar("AnySource", bound="Source")


class Survey(NamedTuple):
    """What an experiment records, which decides how finely an extended source is sampled.

    `band` is the highest frequency (Hz), or 0 with no time axis. `derivatives` counts those in time, and
    `has_gradients` says that the quantity is made of those in space. The last two ask for a finer rule; see `Demand`.
    """

    model: Model | Section
    receivers: Sequence[Receiver]
    band: float
    derivatives: int
    has_gradients: bool
    tolerance: float
    refinement: int = 0
    keeps_depths: bool = False


class Source(ABC):
    """A source as a config states it. Each is a frozen dataclass with a `place` and a `delay`.

    Solvers see only point sources, so a new one needs `kind`, `typical_stf` and (unless it is one) `points`.

    Attributes:
        place: Where distances are measured from: the point itself, or the hypocentre.
        delay: Added to all of its times, s.
        name: What messages and `info` call it.
        origin: The date and time from which its times count, if it brings its own, as a catalogue's event does.
        is_timed: False if all of it acts at once only because its file gives no times.
        band: For one of the `points` of a larger source, the highest frequency that they were chosen for, Hz.
    """

    __dataclass_fields__: ClassVar[dict[str, Any]]
    place: Place
    delay: float
    name: str = "an extended source"
    origin: datetime | None = None
    is_timed: bool = True
    band: float | None = None

    @property
    @abstractmethod
    def kind(self) -> str:
        """The word by which a solver takes or refuses it: "point", "line", "acoustic" or "fault"."""

    @property
    @abstractmethod
    def typical_stf(self) -> TimeFunction:
        """Its time function, or that of its strongest part."""

    @property
    def start(self) -> float:
        """When the time function at its `place` is set going, s after the origin."""
        return self.delay

    @property
    def time_span(self) -> tuple[float, float]:
        """When the first of it starts and the last of it stops, s after the origin."""
        first, last = self.typical_stf.time_span
        return self.delay + first, self.delay + last

    @property
    def shallowest(self) -> float:
        """The depth of its highest point or subfault, km."""
        return self.place.depth

    @property
    def whole(self) -> "Source":
        """The source as the config states it: itself, or the larger one among whose `points` it is."""
        return self

    def points(self, survey: Survey) -> Sequence["Source"]:
        """What solvers take in its stead. A source that they take as it is stands for itself.

        Args:
            survey: What is to be recorded, as `Experiment.survey` gives it.

        Returns:
            The sources whose fields add up to its own.

        Example:
            >>> quake = synthseis.read_config("quake.toml")
            >>> quake.sources[0].points(quake.survey) == [quake.sources[0]]
            True
        """
        return [self]

    def summary(self, model: Model | None) -> dict[str, Any]:
        """Its own entries in the table of sources that `info` prints.

        Args:
            model: The layers that give the rigidity, where a moment depends on it.

        Returns:
            Its "name", and where it has them its "moment" (N·m), "potency" (m³) and so on, by their headings.

        Example:
            >>> from synthseis.experiment import Place, PointSource
            >>> PointSource(Place(), tensor=(0, 0, 0, 1e15, 0, 0)).summary(None)
            {'name': 'point', 'moment': 1000000000000000.0}
        """
        return {"name": self.name}

    def label(self, number: int) -> str:
        """What a message calls it.

        Args:
            number: Its position among the experiment's sources, from 1.

        Returns:
            Words such as "source 2" or "a point of fault".

        Example:
            >>> synthseis.read_config("quake.toml").sources[0].label(1)
            'source 1'
        """
        return f"source {number}" if self.whole is self else f"a point of {self.whole.name}"

    def projected(self: AnySource, projection: Projection | None) -> AnySource:
        """The same source, whose place carries a map projection.

        Args:
            projection: That of the experiment, or None for a flat Earth.

        Returns:
            A copy, or the source itself if it has that projection already.

        Example:
            >>> source = synthseis.read_config("quake.toml").sources[0]
            >>> source.projected(source.place.projection_for(3389.5, True)).place.projection.radius
            3389.5
        """
        return self if self.place.projection == projection else replace(self, place=self.place.projected(projection))


def by_whole(sources: Sequence[AnySource]) -> list[tuple[Source, list[AnySource]]]:
    """Each source as a config states it, with those of `sources` that stand for it."""
    groups: dict[object, tuple[Source, list[AnySource]]] = {}
    for number, source in enumerate(sources):
        whole = source.whole
        groups.setdefault((number,) if whole is source else id(whole), (whole, []))[1].append(source)
    return list(groups.values())
