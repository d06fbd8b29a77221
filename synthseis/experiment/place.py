"""Where a source or a receiver is."""

import math
from dataclasses import KW_ONLY, dataclass

from synthseis.errors import InputError
from synthseis.experiment.checks import require_between, require_finite


@dataclass(frozen=True)
class Place:
    """A point in km north, east and down.

    A point given by latitude and longitude keeps them. Its `meridian` is the angle (degrees, clockwise) from the
    plane's north to true north there, so that mechanisms and components refer to true north everywhere.
    """

    north: float = 0.0
    east: float = 0.0
    depth: float = 0.0
    _: KW_ONLY
    latitude: float | None = None
    longitude: float | None = None
    meridian: float = 0.0

    def __post_init__(self) -> None:
        if not math.isfinite(self.north + self.east + self.depth + self.meridian):  # one test, for large grids
            require_finite(north=self.north, east=self.east, depth=self.depth, meridian=self.meridian)
        if self.latitude is not None or self.longitude is not None:
            _check_coordinates(self.latitude, self.longitude)

    def toward(self, distance: float, azimuth: float, depth: float = 0.0) -> "Place":
        """The point `distance` km from this epicentre, at `azimuth` degrees clockwise from north."""
        require_finite(distance=distance, azimuth=azimuth)
        if distance < 0:
            raise InputError(f"distance must not be negative, but is {distance:g}")
        angle = math.radians(azimuth + self.meridian)
        return Place(self.north + distance * math.cos(angle), self.east + distance * math.sin(angle), depth)

    def locate(self, latitude: float, longitude: float, depth: float = 0.0) -> "Place":
        """The point with these coordinates, at its true WGS84 distance and azimuth from this epicentre."""
        from obspy.geodetics import calc_vincenty_inverse

        if self.latitude is None or self.longitude is None:
            raise InputError("latitude and longitude need a first source that has them too")
        _check_coordinates(latitude, longitude)
        eastward = math.remainder(longitude - self.longitude, 360)  # the iteration loses digits across the date line
        try:
            metres, azimuth, back_azimuth = calc_vincenty_inverse(self.latitude, 0.0, latitude, eastward)
        except StopIteration:
            raise InputError(f"latitude {latitude:g}, longitude {longitude:g} is at the source's antipode") from None
        except ZeroDivisionError:  # the points are too close to tell apart
            metres = 0.0
        if metres < 1e-6:  # the epicentre itself, perhaps as longitude −180 for 180
            return Place(self.north, self.east, depth, latitude=latitude, longitude=longitude, meridian=self.meridian)
        turn = (azimuth - back_azimuth) % 360 - 180
        flat = self.toward(metres / 1e3, azimuth)
        return Place(
            flat.north, flat.east, depth, latitude=latitude, longitude=longitude, meridian=self.meridian + turn
        )


def _check_coordinates(latitude: float | None, longitude: float | None) -> None:
    if (latitude is None) != (longitude is None):
        raise InputError("latitude and longitude go together: give both or neither")
    require_between(-90, 90, latitude=latitude)
    require_between(-360, 360, longitude=longitude)
