"""A finite fault as a table of subfaults, and the point sources that stand for it."""

from dataclasses import KW_ONLY, dataclass, field
from datetime import datetime
from typing import Any

import numpy as np

from synthseis.errors import InputError
from synthseis.experiment.earth.model import Model
from synthseis.experiment.place import Place
from synthseis.experiment.sources.fault_cells import HIGHEST_ORDER, Demand, Mesh
from synthseis.experiment.sources.point import STRONGEST, SubSource
from synthseis.experiment.sources.source import Source, Survey
from synthseis.experiment.sources.subfaults import Front, Subfaults, scalar_moments
from synthseis.experiment.sources.time_functions import TimeFunction

_FILTER_EDGE = 0.92  # share of fmax at which the band filter has fallen to a sixth
_MOST_SHAPES = 32


@dataclass(frozen=True, eq=False)
class Rupture(Source):
    """A finite fault, or the contents of a source file. A config's `type = "fault"` and `type = "file"` make one.

    Args:
        name: What messages call it: "fault", or its file.
        place: The hypocentre.
        subfaults: Its parts, with their slip or moment tensors and their time functions.
        has_area: Whether the subfaults are rectangles, to be integrated over, and not points.
        front: When the rupture reaches each point, if the subfaults' own times do not say.
        spacing: The step of an even grid that takes the place of that integration, km.
        delay: Added to all of its times, s.
        origin: The date and time from which its times count, if its file says.
        is_timed: False if all of it slips at once only because its file gives no times.
        facts: What `info` says of it.

    Example:
        A fault of 2 by 1 km slips by 0.5 m. The experiment holds its points, and each of them knows the `whole`.

        >>> fault = 'type="fault", depth=8, strike=0, dip=90, rake=0, length=2, width=1, slip=0.5, rise_time=1'
        >>> quake = synthseis.read_config("quake.toml", [f"source={{{fault}, rupture_velocity=2.5}}"])
        >>> rupture = quake.sources[0].whole
        >>> rupture.kind, rupture.place.depth, rupture.summary(quake.layers)["potency"]
        ('fault', 8.0, 1000000.0)
        >>> np.round(rupture.time_span, 2).tolist()  # the front takes 0.45 s to the corners
        [0.0, 1.45]
        >>> round(sum(point.moment for point in quake.sources) / rupture.total_moment(quake.layers), 6)
        1.0
    """

    name: str = field()
    place: Place
    subfaults: Subfaults
    _: KW_ONLY
    has_area: bool = True
    front: Front | None = None
    spacing: float | None = None
    delay: float = 0.0
    origin: datetime | None = None
    is_timed: bool = True
    facts: dict[str, str] = field(default_factory=dict)

    kind = "fault"

    @property
    def active(self) -> Subfaults:
        """The subfaults that slip, open or have a moment."""
        return self.subfaults.take(self.subfaults.is_active)

    @property
    def shallowest(self) -> float:
        return float(self.subfaults.depth.min())

    @property
    def typical_stf(self) -> TimeFunction:
        """That of the subfault that slips most."""
        parts = self.subfaults
        return parts.stf[np.argmax(np.abs(parts.slip) + np.abs(parts.opening) + scalar_moments(parts.tensor))]

    @property
    def start(self) -> float:
        """When the hypocentre slips, s after the origin."""
        return self.delay + (0.0 if self.front else float(self.subfaults.time.min()))

    @property
    def time_span(self) -> tuple[float, float]:
        """From the first slip to the last, s. A front is followed to the corners of each patch."""
        parts = self.active
        spans = {stf: stf.time_span for stf in set(parts.stf.tolist())}
        begins, ends = np.array([spans[stf] for stf in parts.stf]).T
        centres, sizes = np.array([parts.along, parts.down]), np.array([parts.length, parts.width])
        first, last = centres - sizes / 2, centres + sizes / 2
        nearest = np.clip(np.array(self.front.hypocentre)[:, None], first, last) if self.front else first
        places = [first, last, (first[0], last[1]), (last[0], first[1]), nearest]
        times = np.array([self.times(parts._replace(along=along, down=down)) for along, down in places]) + self.delay
        return float((times + begins).min()), float((times + ends).max())

    def times(self, parts: Subfaults) -> np.ndarray:
        """When some parts of it start to slip.

        Args:
            parts: Its subfaults, or points that were sampled from them.

        Returns:
            A time for each, s, without `delay`.
        """
        return parts.time + (self.front.times(parts.along, parts.down) if self.front else 0.0)

    def check(self, model: Model) -> None:
        """Refuse a fault that cannot be in a model.

        Args:
            model: The layers around it.

        Raises:
            InputError: If nothing slips, or if it reaches above the free surface or into a fluid.
        """
        parts = self.active
        if not len(parts.depth):
            raise InputError("nothing slips: every slip or moment is zero")
        reach = parts.width * np.sin(np.radians(parts.dip)) * (0.5 - 1e-9) * self.has_area
        shallow, deep = parts.depth - reach, parts.depth + reach
        if model.top == "free" and shallow.min() < 0:
            raise InputError(f"it reaches {-shallow.min():.4g} km above the free surface; give a greater depth")
        fluids_above = np.concatenate([[0], np.cumsum(model.is_fluid)])
        is_wet = fluids_above[model.layer_at(deep) + 1] > fluids_above[model.layer_at(shallow)]
        if is_wet.any():
            raise InputError(
                f"it reaches into a fluid near {shallow[is_wet].min():.4g} km; depth starts at the top of the model, "
                "water included"
            )
        if not 0 < np.abs(parts.tensors(model)).max() <= STRONGEST:
            raise InputError("its moment is zero, or beyond any source")

    def total_moment(self, model: Model | None) -> float:
        """The sum of the scalar moments of its parts.

        Args:
            model: The layers that give the rigidity, where the subfaults do not state it.

        Returns:
            The moment, N·m; NaN if that needs a model and there is none.

        Example:
            >>> fault = 'type="fault", depth=8, strike=0, dip=90, rake=0, length=2, width=1, slip=0.5, rise_time=1'
            >>> quake = synthseis.read_config("quake.toml", [f"source={{{fault}}}"])
            >>> f"{quake.sources[0].whole.total_moment(quake.layers):.3g}"  # 33.1 GPa × 2 km² × 0.5 m
            '3.31e+16'
        """
        parts = self.subfaults if model is None else self.sample(model, Demand(0.0, np.zeros((0, 3)), 1e-3, False))
        return float(scalar_moments(parts.tensors(model)).sum())

    def summary(self, model: Model | None) -> dict[str, Any]:
        origin, parts = self.origin and self.origin.isoformat().replace("+00:00", "Z"), self.subfaults
        row = {"name": self.name, "moment": self.total_moment(model), "origin": origin, "subfaults": len(parts.time)}
        if parts.area.any():
            net = parts.net()
            slips = np.hypot(net.slip, net.opening)
            row |= {"subfaults": len(slips), "potency": float(slips @ net.area), "largest_slip": float(slips.max())}
        return row

    def highest_frequency(self, survey: Survey, power: float = 0.5 / HIGHEST_ORDER) -> float:
        """The frequency that its points must be sampled for.

        Args:
            survey: The band and the quantity that are recorded.
            power: The error at a frequency f goes as the spectrum's height times f^(1/`power`).

        Returns:
            The frequency, Hz; 0 with no band.
        """
        if not survey.band:
            return 0.0
        frequencies = _FILTER_EDGE * survey.band * np.geomspace(1e-4, 1, 400)
        shapes = set(self.subfaults.stf.tolist())
        if len(shapes) > _MOST_SHAPES:
            return float(frequencies[-1])
        slope = survey.derivatives + survey.has_gradients
        heights = np.array([np.abs(stf.spectrum(2 * np.pi * frequencies)) * frequencies**slope for stf in shapes])
        return float((frequencies * (heights / np.maximum(heights.max(axis=1, keepdims=True), 1e-300)) ** power).max())

    def demand(self, survey: Survey) -> Demand:
        """What seismograms ask of its points. Static and harmonic runs, with no band, make their own demands.

        Args:
            survey: What the experiment records.

        Returns:
            The frequency (Hz), the receivers (km) and the tolerance that the points must serve.
        """
        places = [(r.place.north, r.place.east, r.place.depth) for r in survey.receivers if survey.band]
        needs = survey.tolerance, survey.has_gradients, survey.refinement, survey.keeps_depths
        return Demand(self.highest_frequency(survey), np.array(places, float).reshape(-1, 3), *needs)

    def mesh(self, model: Model, demand: Demand) -> Mesh:
        """Its rectangles, ready to be cut into cells.

        Args:
            model: The layers around it.
            demand: What the cells must serve.

        Returns:
            The mesh of the subfaults that are active.
        """
        return Mesh(self.active, self.front, self.spacing, model, demand)

    def sample(self, model: Model, demand: Demand) -> Subfaults:
        """One set of points for all receivers.

        Args:
            model: The layers around it.
            demand: What the points must serve.

        Returns:
            The points, as small subfaults.
        """
        return self.mesh(model, demand).shared_points() if self.has_area else self.active

    def points(self, survey: Survey) -> list[SubSource]:
        """Its Gauss points, or those of its file, as point sources.

        Args:
            survey: The band, receivers and tolerance that they must serve.

        Returns:
            The points, the earliest first.

        Raises:
            InputError: If the model is a section, or the points would be too many.

        Example:
            >>> fault = 'type="fault", depth=8, strike=0, dip=90, rake=0, length=2, width=1, slip=0.5, rise_time=1'
            >>> quake = synthseis.read_config("quake.toml", [f"source={{{fault}}}"])
            >>> len(quake.sources[0].whole.points(quake.survey._replace(band=0.2))) < len(quake.sources)
            True
        """
        if not isinstance(model := survey.model, Model):
            raise InputError(f"{self.name} needs flat layers, but the model is a 2-D section")
        points = self.sample(model, self.demand(survey))
        times = self.times(points) + self.delay
        order = np.argsort(times, kind="stable")
        points = points.take(order)
        columns = (*points[:4], points.tensors(model), points.stf, times[order])
        return [
            SubSource(
                Place(north, east, depth, meridian=meridian, projection=self.place.projection),
                tensor=tuple(tensor),
                stf=stf,
                delay=delay,
                parent=self,
                band=survey.band,
            )
            for north, east, depth, meridian, tensor, stf, delay in zip(*(c.tolist() for c in columns), strict=True)
        ]
