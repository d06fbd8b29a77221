"""Where a source or a receiver is."""

import math
from dataclasses import KW_ONLY, dataclass, field, replace

from synthseis.errors import InputError
from synthseis.experiment.checks import require_between, require_finite
from synthseis.experiment.earth.model import EARTH_RADIUS, is_earth
from synthseis.experiment.earth.projection import Ellipsoid, Projection


@dataclass(frozen=True)
class Place:
    """Where a source or a receiver is. Use `locate` to place a point by its latitude and longitude.

    Args:
        north: The distance north of the origin of the plane, km.
        east: The distance east of it, km.
        depth: The depth below the top of the first layer, km.
        latitude: Degrees north. It labels the point, and does not move it.
        longitude: Degrees east, likewise.
        meridian: The angle from the plane's north to true north at this point, in degrees clockwise, by which
            mechanisms and components refer to true north everywhere.
        projection: How the plane maps a sphere or another planet. An `Experiment` gives its sources one.

    Example:
        >>> from synthseis.experiment import Place
        >>> hypocentre = Place(depth=8, latitude=46.0, longitude=7.0)
        >>> station = hypocentre.locate(46.5, 7.0)
        >>> round(station.north, 1), station.depth
        (55.6, 0.0)
    """

    north: float = 0.0
    east: float = 0.0
    depth: float = 0.0
    _: KW_ONLY
    latitude: float | None = None
    longitude: float | None = None
    meridian: float = 0.0
    projection: Projection | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        if not math.isfinite(self.north + self.east + self.depth + self.meridian):  # one test, for large grids
            require_finite(north=self.north, east=self.east, depth=self.depth, meridian=self.meridian)
        if self.latitude is not None or self.longitude is not None:
            _check_coordinates(self.latitude, self.longitude)

    def projection_for(self, radius: float, is_curved: bool) -> Projection | None:
        """The projection in which paths from this point are measured.

        Args:
            radius: The planet's radius, km.
            is_curved: Whether the model is a sphere.

        Returns:
            Its own projection if that suits the planet, or else one about this point. A flat Earth needs None.

        Example:
            >>> from synthseis.experiment import Place
            >>> Place().projection_for(3389.5, is_curved=True).radius, Place().projection_for(6371.0, is_curved=False)
            (3389.5, None)
        """
        if not is_curved and is_earth(radius):
            return None
        if self.projection and (self.projection.radius, self.projection.is_curved) == (radius, is_curved):
            return self.projection
        return Projection(radius, is_curved, complex(self.north, self.east), self.latitude, self.meridian)

    def projected(self, projection: Projection | None) -> "Place":
        """The same point under another projection.

        Args:
            projection: One from `projection_for`, or None for a flat Earth.

        Returns:
            A place with the same coordinates and this `projection`.

        Example:
            >>> from synthseis.experiment import Place
            >>> lander = Place(latitude=0.0, longitude=0.0)
            >>> on_mars = lander.projected(lander.projection_for(3389.5, is_curved=True))
            >>> round(on_mars.locate(1.0, 0.0).north, 1)  # km in a degree
            59.2
        """
        return self if projection == self.projection else replace(self, projection=projection)

    def toward(self, distance: float, azimuth: float, depth: float = 0.0) -> "Place":
        """The point at a distance and an azimuth from this epicentre.

        Args:
            distance: The horizontal distance, km.
            azimuth: Degrees clockwise from true north.
            depth: The new point's depth, km.

        Returns:
            The point on the plane, with no latitude or longitude.

        Example:
            >>> from synthseis.experiment import Place
            >>> station = Place(north=1, depth=8).toward(distance=20, azimuth=60)
            >>> round(station.north, 2), round(station.east, 2), station.depth
            (11.0, 17.32, 0.0)
        """
        require_finite(distance=distance, azimuth=azimuth)
        if distance < 0:
            raise InputError(f"distance must not be negative, but is {distance:g}")
        angle = math.radians(azimuth + self.meridian)
        return Place(self.north + distance * math.cos(angle), self.east + distance * math.sin(angle), depth)

    def locate(self, latitude: float, longitude: float, depth: float = 0.0) -> "Place":
        """The point with these coordinates. The Earth is WGS84, and another planet is a sphere.

        Args:
            latitude: Degrees north.
            longitude: Degrees east.
            depth: The new point's depth, km.

        Returns:
            The point on the plane at its true distance and azimuth from this epicentre, with its own `meridian`.

        Raises:
            InputError: If this place has no latitude and longitude, or the point is at its antipode.

        Example:
            >>> from synthseis.experiment import Place
            >>> station = Place(latitude=60.0, longitude=10.0).locate(60.0, 12.0)
            >>> round(station.north, 1), round(station.east, 1), round(station.meridian, 2)
            (1.7, 111.6, -1.73)
        """
        from obspy.geodetics import calc_vincenty_inverse

        if self.latitude is None or self.longitude is None:
            raise InputError("latitude and longitude need a first source that has them too")
        _check_coordinates(latitude, longitude)
        eastward = math.remainder(longitude - self.longitude, 360)  # the iteration loses digits across the date line
        radius = self.projection.radius if self.projection else EARTH_RADIUS
        try:
            if is_earth(radius):
                metres, azimuth, back_azimuth = calc_vincenty_inverse(self.latitude, 0.0, latitude, eastward)
            else:
                ends = map(math.radians, (self.latitude, latitude, eastward))
                metres, *angles = Ellipsoid(1e3 * radius).geodesic(*ends)
                metres, azimuth, back_azimuth = float(metres), math.degrees(angles[0]), math.degrees(angles[1]) + 180
        except StopIteration:
            raise InputError(f"latitude {latitude:g}, longitude {longitude:g} is at the source's antipode") from None
        except ZeroDivisionError:  # the points are too close to tell apart
            metres = 0.0
        if metres < 1e-6:  # the epicentre itself, perhaps as longitude −180 for 180
            return replace(self, depth=depth, latitude=latitude, longitude=longitude)
        meridian = self.meridian + ((azimuth - back_azimuth) % 360 - 180)
        flat = self.toward(metres / 1e3, azimuth, depth)
        return replace(flat, latitude=latitude, longitude=longitude, meridian=meridian, projection=self.projection)


def _check_coordinates(latitude: float | None, longitude: float | None) -> None:
    if (latitude is None) != (longitude is None):
        raise InputError("latitude and longitude go together: give both or neither")
    require_between(-90, 90, latitude=latitude)
    require_between(-360, 360, longitude=longitude)
