"""A named point at which motion is recorded."""

from dataclasses import KW_ONLY, dataclass

from synthseis.errors import InputError
from synthseis.experiment.checks import require_finite
from synthseis.experiment.place import Place


@dataclass(frozen=True)
class Receiver:
    """A named point at which motion is recorded.

    Args:
        name: The station code.
        place: Where it is.
        network: The network code.
        location: The location code.
        azimuth: Where R points if the receiver is at zero distance, in degrees clockwise from north.
        start: The time of its first sample, in s after the origin, in place of the time axis's.
        npts: Its number of samples, in place of the time axis's. It may be fewer, but not more.

    Example:
        >>> from synthseis.experiment import Place, Receiver
        >>> ring = [Receiver(f"A{angle}", Place().toward(50, angle), network="XX") for angle in range(0, 360, 90)]
        >>> ring[1].code, ring[1].place.east
        (('XX', 'A90', ''), 50.0)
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
        """The network, name and location, which no two receivers may share."""
        return self.network, self.name, self.location
