"""A named point at which motion is recorded."""

from dataclasses import KW_ONLY, dataclass

from synthseis.errors import InputError
from synthseis.experiment.checks import require_finite
from synthseis.experiment.place import Place


@dataclass(frozen=True)
class Receiver:
    """`name` becomes the station code. `azimuth` (degrees) is where R points if the receiver is at zero distance.

    `start` (s after the origin) and `npts` give it a window of its own, in place of the time axis's. It may be shorter
    than that one, but not longer.
    """

    name: str
    place: Place
    _: KW_ONLY
    network: str = "SY"
    location: str = ""
    azimuth: float = 0.0
    start: float | None = None
    npts: int | None = None

    def __post_init__(self) -> None:
        require_finite(azimuth=self.azimuth, start=self.start)
        if self.npts is not None and self.npts < 1:
            raise InputError(f"npts must be positive, not {self.npts}")
        if not self.name.strip():
            raise InputError("name must not be empty")

    @property
    def code(self) -> tuple[str, str, str]:
        """What no two receivers may share."""
        return self.network, self.name, self.location
