"""An extended source as a table of subfaults, and the point sources that stand for it."""

from dataclasses import KW_ONLY, dataclass, field
from datetime import datetime

import numpy as np

from synthseis.experiment.place import Place
from synthseis.experiment.sources.point import PointSource
from synthseis.experiment.sources.subfaults import Front, Subfaults, scalar_moments
from synthseis.experiment.sources.time_functions import TimeFunction


@dataclass(frozen=True, eq=False)
class Rupture:
    """A finite fault, or the contents of a source file.

    With `has_area` the subfaults are rectangles, to be integrated over; without, they are points. `spacing` (km) puts
    an even grid in place of that integration. `delay` (s) adds to all times. `facts` are for `info`.
    """

    name: str
    hypocentre: Place
    subfaults: Subfaults
    _: KW_ONLY
    has_area: bool = True
    front: Front | None = None
    spacing: float | None = None
    delay: float = 0.0
    origin: datetime | None = None  # from which its times count, if a file says
    is_timed: bool = True
    facts: dict[str, str] = field(default_factory=dict)

    @property
    def place(self) -> Place:
        """As for a point source: where distances are measured from."""
        return self.hypocentre

    @property
    def start(self) -> float:
        """When the hypocentre slips, s, without `delay`."""
        return 0.0 if self.front else float(self.subfaults.time.min())

    @property
    def typical_stf(self) -> TimeFunction:
        """That of the subfault that slips most."""
        parts = self.subfaults
        return parts.stf[np.argmax(np.abs(parts.slip) + np.abs(parts.opening) + scalar_moments(parts.tensor))]

    def times(self, parts: Subfaults) -> np.ndarray:
        """When some parts of it start to slip, s, without `delay`."""
        return parts.time + (self.front.times(parts.along, parts.down) if self.front else 0.0)


@dataclass(frozen=True, kw_only=True)
class SubSource(PointSource):
    """One of the points of a `rupture` that was sampled for waves up to `band` Hz."""

    rupture: Rupture = field(repr=False)
    band: float = 0.0

    def __post_init__(self) -> None:
        """The rupture's columns were checked all at once."""

    @property
    def kind(self) -> str:
        return "fault"

    @property
    def hub(self) -> Place:
        return self.rupture.hypocentre

    @property
    def has_shear(self) -> bool:
        return max(self.tensor[:3]) > min(self.tensor[:3]) or any(self.tensor[3:])
