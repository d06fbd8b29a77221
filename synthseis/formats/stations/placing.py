"""The three ways in which configs and receiver files place a point."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from synthseis.errors import InputError
from synthseis.experiment import Place

WAYS = (("north", "east"), ("distance", "azimuth"), ("latitude", "longitude"))
PLACE_KEYS = (*(key for way in WAYS for key in way), "depth")
CODE_KEYS = ("name", "network", "location")
MOST_RECEIVERS = 1_000_000


class Recording(NamedTuple):
    """When a receiver's data start (ns since 1970), the s from first to last sample, and its channels' intervals.

    `origin` is the event's time in the headers, likewise in ns; it is only their reference time unless it is marked.
    """

    start: int
    span: float
    intervals: tuple[float, ...]
    origin: int | None
    is_origin_marked: bool


class Site(NamedTuple):
    """A receiver that may still lack its name. `codes` holds those of CODE_KEYS that were given."""

    place: Place
    azimuth: float
    codes: Mapping[str, str]
    recording: Recording | None = None


def way_of(keys: Collection[str]) -> tuple[str, str]:
    """The one pair of coordinates among `keys`. North and east each default to 0; the others come in pairs.

    A receiver may add an azimuth to any pair, to point R where its distance is zero.
    """
    used = [way for way in WAYS if way[0] in keys or (way[1] in keys and way[1] != "azimuth")]
    if len(used) > 1:
        raise InputError(f"{'/'.join(used[0])} and {'/'.join(used[1])} conflict: place a point in one way only")
    way = used[0] if used else WAYS[1] if "azimuth" in keys else WAYS[0]
    if way != WAYS[0] and not (way[0] in keys and way[1] in keys):
        given, missing = way if way[0] in keys else way[::-1]
        raise InputError(f"{missing} is missing: it goes with {given}")
    return way


def place_at(origin: Place, way: tuple[str, str], first: float, second: float, depth: float) -> Place:
    """The point with these two coordinates, where `origin` is the first source."""
    if way == WAYS[0]:
        return Place(first, second, depth)
    return origin.toward(first, second, depth) if way == WAYS[1] else origin.locate(first, second, depth)


def place_of(origin: Place, values: Mapping[str, float]) -> Place:
    """The point that some of PLACE_KEYS describe."""
    way = way_of(values)
    place = place_at(origin, way, values.get(way[0], 0.0), values.get(way[1], 0.0), values.get("depth", 0.0))
    if "azimuth" in values and way != WAYS[1] and (place.north, place.east) != (origin.north, origin.east):
        raise InputError(f"azimuth conflicts with {'/'.join(way)}: it goes with distance, or with the epicentre")
    return place


def check_count(count: int) -> None:
    if count > MOST_RECEIVERS:
        raise InputError(f"{count:,} receivers are too many; the limit is {MOST_RECEIVERS:,}")
