"""One experiment, which every solver takes."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property

from synthseis.errors import InputError
from synthseis.experiment.borehole import Borehole
from synthseis.experiment.earth.model import Model
from synthseis.experiment.earth.section import Section
from synthseis.experiment.options.beams import BeamsOptions
from synthseis.experiment.options.fd2d import Fd2dOptions
from synthseis.experiment.options.fd2to3 import Fd2to3Options
from synthseis.experiment.options.modes import ModesOptions
from synthseis.experiment.options.rays import RaysOptions
from synthseis.experiment.options.wavenumber import DwnOptions, GreensOptions
from synthseis.experiment.output import Output
from synthseis.experiment.place import Place
from synthseis.experiment.receiver import Receiver
from synthseis.experiment.sources.point import PointSource, points_of
from synthseis.experiment.sources.source import Survey, by_whole
from synthseis.experiment.time_axis import TimeAxis


@dataclass(frozen=True)
class Experiment:
    """A model, with as much of the rest as the job needs: a table of modes, for one, needs no source.

    It is frozen, and checked when it is made; `dataclasses.replace` gives a changed copy. `read_config` makes one from
    a file, in which each argument is a table.

    Args:
        model: Flat layers, or a 2-D section.
        sources: They act together. Distances, azimuths and headers refer to the first. A fault is kept as the point
            sources that stand for it, each of which knows the `whole`. To change a fault, give a changed `whole`.
            Points that are changed or left out make the rest plain point sources, whose sampling is not checked.
        receivers: Each with a code of its own.
        time: When the traces are sampled. Static and harmonic fields need none.
        output: The quantity that is recorded, and its components.
        borehole: A fluid-filled hole that holds the sources and receivers, for `dwn`.
        dwn: The options of the sums over wavenumber, with the tolerance that faults are sampled for too.
        greens: The depths and distances of a set of Green's functions.
        modes: The options of mode summation.
        fd2d: The options of finite differences.
        rays: The options of ray tracing.
        fd2to3: The options of the conversion from line to point sources.
        beams: The options of Gaussian beams.

    Raises:
        InputError: If a receiver's code is repeated, a place is outside the model, or a fluid holds a shear source.

    Example:
        A downward force of 1 GN on the surface of a half-space pushes the ground down 5 km away.

        >>> from synthseis.experiment import Experiment, Model, Place, PointSource, Receiver, TimeAxis, Triangle
        >>> load = PointSource(Place(), force=(0, 0, 1e9), stf=Triangle(2.0))
        >>> station = Receiver("A", Place(north=5.0))
        >>> experiment = Experiment(Model(0.0, 6.0, 3.5, 2.7), [load], [station], TimeAxis(dt=0.2, npts=64))
        >>> up = synthseis.dwn(experiment).select(component="Z")[0]
        >>> round(1e6 * float(up.data[-1]), 2)  # µm
        -0.73
    """

    model: Model | Section
    sources: Sequence[PointSource] = ()
    receivers: Sequence[Receiver] = ()
    time: TimeAxis | None = None
    output: Output = field(default_factory=Output)
    _: KW_ONLY
    borehole: Borehole | None = None
    dwn: DwnOptions = field(default_factory=DwnOptions)
    greens: GreensOptions = field(default_factory=GreensOptions)
    modes: ModesOptions = field(default_factory=ModesOptions)
    fd2d: Fd2dOptions = field(default_factory=Fd2dOptions)
    rays: RaysOptions = field(default_factory=RaysOptions)
    fd2to3: Fd2to3Options = field(default_factory=Fd2to3Options)
    beams: BeamsOptions = field(default_factory=BeamsOptions)

    def __post_init__(self) -> None:
        object.__setattr__(self, "receivers", tuple(self.receivers))
        for (_, name, _), count in Counter(receiver.code for receiver in self.receivers).items():
            if count > 1:
                raise InputError(f"the receiver name {name!r} is repeated: {count} receivers have it")
        object.__setattr__(self, "sources", self._points())
        if self.borehole:
            self.borehole.check(self.model, self.sources, self.receivers)
        is_section = isinstance(self.model, Section)
        for number, (_, points) in enumerate(by_whole(self.sources), 1):  # a fault's many points have few depths
            for point in {(p.place.depth, is_section and p.place.north, p.has_shear): p for p in points}.values():
                self._check_source(f"source {number}", point)
        for receiver in self.receivers:
            self._check_place(f"receiver {receiver.name!r}", receiver.place)
        for name in ("source_depths", "receiver_depths"):
            depths = getattr(self.greens, name)
            for depth in () if depths is None else depths:
                self._check_depth(f"greens.{name}:", depth)

    def _points(self) -> tuple[PointSource, ...]:
        """Each carries the projection about the first source, so that any of them can measure its paths."""
        if not (points := points_of(self.sources, self.survey)):
            return ()
        projection = points[0].whole.place.projection_for(self.model.radius, self.model.flatten)
        return tuple(point.projected(projection) for point in points)

    @property
    def survey(self) -> Survey:
        """What it records: the model, receivers, band (Hz) and accuracy for which extended sources are sampled."""
        band, has_gradients = self.time.band_limit if self.time else 0.0, self.output.field != "displacement"
        return Survey(self.model, self.receivers, band, self.output.derivatives, has_gradients, self.dwn.tolerance)

    @cached_property
    def source_kinds(self) -> frozenset[str]:
        """The kinds of its sources, among "point", "line", "acoustic" and "fault"."""
        return frozenset(source.kind for source in self.sources)

    @property
    def layers(self) -> Model:
        """The model, for a solver that needs flat layers. A 2-D section raises an InputError."""
        if isinstance(self.model, Section):
            raise InputError(
                "this command needs flat layers ([model] file), but the model is a 2-D section; "
                "fd2d, rays and beams take one"
            )
        return self.model

    def is_fluid(self, place: Place) -> bool:
        """Whether a place is in a fluid.

        Args:
            place: A point in the model. On an interface it belongs to the layer below.

        Returns:
            True where the S speed is zero.

        Example:
            >>> from synthseis.experiment import Experiment, Model, Place
            >>> sea = Experiment(Model([3.0, 0.0], [1.5, 6.0], [0.0, 3.5], [1.0, 2.7]))
            >>> sea.is_fluid(Place(depth=2.9)), sea.is_fluid(Place(depth=3.0))
            (True, False)
        """
        if isinstance(self.model, Section):
            return bool(self.model.sample(place.north, place.depth).vs == 0)
        return bool(self.model.is_fluid[self.model.layer_at(place.depth)])

    def _check_source(self, subject: str, source: PointSource) -> None:
        self._check_place(subject, source.place)
        if source.has_shear and self.is_fluid(source.place):
            raise InputError(
                f"{subject}: depth {source.place.depth:g} km is in a fluid, which holds only an explosion or a force"
            )

    def _check_place(self, subject: str, place: Place) -> None:
        if not isinstance(self.model, Section):
            self._check_depth(f"{subject}: depth", place.depth)
        elif not self.model.contains(place.north, place.depth):
            (south, north), (top, bottom) = self.model.north_range, self.model.depth_range
            edges = f"north {south:g} to {north:g} km, depth {top:g} to {bottom:g} km"
            raise InputError(
                f"{subject} at north {place.north:g} km, depth {place.depth:g} km is outside the model ({edges})"
            )

    def _check_depth(self, subject: str, depth: float) -> None:
        if depth < 0 and self.model.top == "free":
            raise InputError(f"{subject} {depth:g} km is above the free surface; depth is positive down")
        if abs(depth) >= self.model.radius:
            raise InputError(
                f"{subject} {depth:g} is beyond the planet's radius, {self.model.radius:g} km; depths are in km"
            )

    def require_time(self) -> TimeAxis:
        """The time axis, for a job that cannot do without one.

        Returns:
            Its `time`.

        Raises:
            InputError: If it has none.

        Example:
            >>> synthseis.read_config("quake.toml").require_time().npts
            600
        """
        if self.time is None:
            raise InputError("seismograms need a [time] table with dt and npts")
        return self.time

    def require_geometry(self) -> None:
        """Refuse an experiment that has no path from a source to a receiver.

        Raises:
            InputError: If it lacks sources or receivers.

        Example:
            >>> synthseis.read_config("quake.toml", ["source="]).require_geometry()
            Traceback (most recent call last):
            synthseis.errors.InputError: there is no [[source]]
        """
        if not self.sources:
            raise InputError("there is no [[source]]")
        if not self.receivers:
            raise InputError("there is no [[receiver]] or [receivers]")
