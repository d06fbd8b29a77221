"""The `[[receiver]]` and `[receivers]` tables of a config."""

import math
from collections.abc import Iterator
from datetime import datetime
from itertools import count, product
from string import ascii_uppercase

import numpy as np

from synthseis.errors import InputError
from synthseis.experiment import Place, Receiver
from synthseis.experiment.checks import require_between
from synthseis.formats.config.table import Numbers, Table
from synthseis.formats.stations.layouts import read_stations
from synthseis.formats.stations.placing import (
    CODE_KEYS,
    MOST_RECEIVERS,
    PLACE_KEYS,
    Site,
    check_count,
    place_at,
    place_of,
    way_of,
)
from synthseis.formats.text.decoding import blame

_PLURALS = {"distance": "distances", "azimuth": "azimuths", "depth": "depths"}
_FILE_KEYS = ("file", "format", "surface")
_LINE_KEYS = ("from", "to", "count")
_SHARED_KEYS = ("network", "location")
RECEIVER_KEYS = (*CODE_KEYS, *PLACE_KEYS)
GROUP_KEYS = (*_FILE_KEYS, *_PLURALS.values(), *PLACE_KEYS, *_LINE_KEYS, "names", *_SHARED_KEYS)


def read_receiver(table: Table, origin: Place) -> Site:
    """One `[[receiver]]`, placed about the first source `origin`."""
    table.allow(RECEIVER_KEYS)
    codes = table.given(CODE_KEYS, str)
    if not codes.get("name", "unnamed").strip():
        raise InputError("name must not be empty")
    values = _coordinates(table)
    return Site(place_of(origin, values), values.get("azimuth", 0.0), codes)


def read_group(table: Table, origin: Place, when: datetime | None = None) -> list[Site]:
    """The file, line or grid of one `[receivers]`. The origin time `when` picks among a station's epochs."""
    if "name" in table:
        raise InputError("unknown key 'name'; give names = [...] here, or put a single receiver under [[receiver]]")
    table.allow(GROUP_KEYS)
    if "file" in table:
        _refuse_others(table, "file", (*_FILE_KEYS, "depth"))
        lengths = table.given(["depth", "surface"], float)
        sites = read_stations(table.path("file"), origin, format=table.get("format", str), when=when, **lengths)
    elif stray := [key for key in _FILE_KEYS if key in table]:
        raise InputError(f"{stray[0]} goes with file")
    elif any(key in table for key in _LINE_KEYS):
        _refuse_others(table, "from, to and count", (*_LINE_KEYS, "names", "depth"))
        sites = _line(table, origin)
    else:
        sites = _grid(table, origin)
    if shared := table.given(_SHARED_KEYS, str):
        sites = [site._replace(codes={**shared, **site.codes}) for site in sites]
    if (names := table.get("names", tuple[str, ...])) is None:
        return sites
    if len(names) != len(sites):
        raise InputError(f"names has {len(names)} entries for {len(sites)} receivers")
    return [site._replace(codes={**site.codes, "name": name}) for site, name in zip(sites, names, strict=True)]


def name_sites(sites: list[Site]) -> list[Receiver]:
    """Receivers for the sites. Those without a name are numbered in order, passing over names that are taken."""
    taken = {site.codes["name"] for site in sites if "name" in site.codes}
    names = (name for name in _serial_names(len(sites)) if name not in taken)
    return [
        Receiver(
            codes["name"] if "name" in codes else next(names),
            place,
            network=codes.get("network", Receiver.network),
            location=codes.get("location", Receiver.location),
            azimuth=azimuth,
        )
        for place, azimuth, codes, _ in sites
    ]


def _serial_names(total: int) -> Iterator[str]:
    """Five characters, which miniSEED holds, that sort in order: R0001 to R9999, or for more A0001, AA001 or AAA01."""
    letters = next(letters for letters in count(1) if total < 26**letters * 10 ** (5 - letters))
    prefixes = ["R"] if total < 10_000 else map("".join, product(ascii_uppercase, repeat=letters))
    names = (f"{prefix}{number:0{5 - letters}}" for prefix in prefixes for number in range(10 ** (5 - letters)))
    next(names)  # numbers start at 1
    return names


def _coordinates(table: Table) -> dict[str, float]:
    if values := table.given(PLACE_KEYS, float):
        return values
    raise InputError("the position is missing: give north and east, distance and azimuth, or latitude and longitude")


def _refuse_others(table: Table, subject: str, keys: tuple[str, ...]) -> None:
    for key in table.values:
        if key not in (*keys, *_SHARED_KEYS):
            raise InputError(f"{key} conflicts with {subject}; for several groups, start each with [[receivers]]")


def _grid(table: Table, origin: Place) -> list[Site]:
    """Every combination. Depth varies slowest; then come north and east, or azimuth and distance."""
    axes = {}
    for name in PLACE_KEYS:
        key = table.either(name, _PLURALS[name]) if _PLURALS.get(name, "") in table else name
        if key in table:
            axes[name] = table.get(key, Numbers)
            if not axes[name]:
                raise InputError(f"{key} must not be empty")
    if not axes:
        raise InputError("give a file, distances and azimuth, north and east, or from, to and count")
    way = way_of(axes)
    if "azimuth" in axes and "azimuth" not in way:
        raise InputError(f"azimuth conflicts with {'/'.join(way)}: it goes with distances")
    check_count(math.prod(map(len, axes.values())))
    depths, firsts, seconds = (axes.get(name, (0.0,)) for name in ("depth", *way))
    if "azimuth" in way:
        return [
            Site(origin.toward(distance, azimuth, depth), azimuth, {})
            for depth, azimuth, distance in product(depths, seconds, firsts)
        ]
    return [
        Site(place_at(origin, way, first, second, depth), 0.0, {})
        for depth, first, second in product(depths, firsts, seconds)
    ]


def _line(table: Table, origin: Place) -> list[Site]:
    """Evenly spaced from one point to another; along the great circle if both have a latitude."""
    start, end = (_end_of_line(table, key, origin) for key in ("from", "to"))
    total = table.require("count", int)
    require_between(2, MOST_RECEIVERS, count=total)
    depths = np.linspace(start.depth, end.depth, total).tolist()
    if start.latitude is None or end.latitude is None:
        north, east = np.linspace([start.north, start.east], [end.north, end.east], total).T.tolist()
        places = list(map(Place, north, east, depths))
    else:
        latitudes, longitudes = _great_circle(start, end, total)
        places = list(map(origin.locate, latitudes, longitudes, depths))
    return [Site(place, 0.0, {}) for place in (start, *places[1:-1], end)]


def _end_of_line(line: Table, key: str, origin: Place) -> Place:
    if not isinstance(line.values.get(key), dict):
        raise InputError(f"{key} must be a point, such as {key} = {{ north = 0.0, east = 10.0 }}")
    with blame(key):
        table = line.child(line.values[key])
        table.allow(PLACE_KEYS)
        if "depth" in table and "depth" in line:
            raise InputError("depth conflicts with the depth of the whole line")
        return place_of(origin, _coordinates(table) | line.given(["depth"], float))


def _great_circle(start: Place, end: Place, total: int) -> tuple[list[float], list[float]]:
    latitude, longitude = np.radians(np.array([[start.latitude, end.latitude], [start.longitude, end.longitude]]))
    ends = np.array([np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)])
    turn = np.arccos(np.clip(ends[:, 0] @ ends[:, 1], -1, 1)) / np.pi
    shares = np.array([np.linspace(1, 0, total), np.linspace(0, 1, total)])
    x, y, z = ends @ (shares * np.sinc(shares * turn))
    return np.degrees(np.arctan2(z, np.hypot(x, y))).tolist(), np.degrees(np.arctan2(y, x)).tolist()
