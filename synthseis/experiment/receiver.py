"""A named point at which motion is recorded."""

from dataclasses import KW_ONLY, dataclass

from synthseis.errors import InputError
from synthseis.experiment.checks import require_finite
from synthseis.experiment.place import Place


@dataclass(frozen=True)
class Receiver:
    """`name` becomes the station code. `azimuth` (degrees) is where R points if the receiver is at zero distance."""

    name: str
    place: Place
    _: KW_ONLY
    network: str = "SY"
    location: str = ""
    azimuth: float = 0.0

    def __post_init__(self) -> None:
        require_finite(azimuth=self.azimuth)
        if not self.name.strip():
            raise InputError("name must not be empty")

    @property
    def code(self) -> tuple[str, str, str]:
        """What no two receivers may share."""
        return self.network, self.name, self.location
