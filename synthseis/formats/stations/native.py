"""The receiver file: a header row that names the columns, then one receiver a row."""

import difflib
import math

from synthseis.errors import InputError, warn
from synthseis.experiment import Place
from synthseis.formats.stations.placing import CODE_KEYS, PLACE_KEYS, WAYS, Site, check_count, place_of, way_of
from synthseis.formats.text.columns import NOTES, Column, Sheet, parse_sheet
from synthseis.formats.text.decoding import blame, excerpt
from synthseis.formats.text.table import unmarked

_COLUMNS = {
    "name": Column(None, ("station", "sta", "receiver", "code", "station_name", "station_code")),
    "network": Column(None, ("net",)),
    "location": Column(None, ("loc",)),
    "north": Column("km", ("northing",)),
    "east": Column("km", ("easting",)),
    "distance": Column("km", ("dist",)),
    "azimuth": Column("degrees", ("az",)),
    "latitude": Column("degrees", ("lat",)),
    "longitude": Column("degrees", ("lon", "long")),
    "depth": Column("km"),
    "channel": Column(),
    "component": Column(),
    "notes": NOTES,
}


def parse_sites(text: str, name: str, origin: Place, depth: float | None = None) -> list[Site]:
    """The receivers in the file `name`, about the first source `origin`. `depth` (km) stands in for that column."""
    with blame(name):
        sheet = parse_sheet(text, _COLUMNS, name)
        check_count(len(sheet.rows))
        spare = _spare_way(sheet, origin)
        way = _check_header(sheet, name, spare)
        if depth is not None and "depth" in sheet.names:
            raise InputError("its depth column conflicts with depth in the config")
        numbers = sheet.numbers([key for key in PLACE_KEYS if key in sheet.names and key not in spare])
        code_columns = {key: sheet.names.index(key) for key in CODE_KEYS if key in sheet.names}
        sites, lines = [], dict[tuple, int]()
        for (line, cells), *row in zip(sheet.rows, *numbers.values(), strict=True):
            values = {key: value for key, value in zip(numbers, row, strict=True) if value is not None}
            codes = {key: unmarked(cells[index]) for key, index in code_columns.items() if cells[index]}
            try:
                for key in (*way, "name"):
                    if key in sheet.names and key not in values and key not in codes:
                        raise InputError(f"{key} is empty")
                if "name" in codes and (first := lines.setdefault(tuple(codes.items()), line)) != line:
                    raise InputError(f"the receiver name {excerpt(codes['name'])} is repeated from line {first}")
                values.setdefault("depth", depth or 0.0)
                sites.append(Site(place_of(origin, values), values.get("azimuth", 0.0), codes))
            except InputError as error:
                raise InputError(f"line {line}: {error}") from None
        if spare == WAYS[1]:
            _check_distances(sheet, sites, origin, name)
    if (last := sites[-1].codes.get("name", "")).lower() in ("total", "sum", "mean", "average"):
        warn(f"{name}: line {sheet.rows[-1].line}, {last!r}, is read as a receiver; remove it if it is a summary")
    return sites


def _spare_way(sheet: Sheet, origin: Place) -> tuple[str, ...]:
    """A list may give both coordinates and distances. The coordinates count, if the source has some too."""
    if not {*WAYS[1], *WAYS[2]} <= set(sheet.names):
        return ()
    return WAYS[2] if origin.latitude is None else WAYS[1]


def _check_distances(sheet: Sheet, sites: list[Site], origin: Place, name: str) -> None:
    for row, site, stated in zip(sheet.rows, sites, sheet.numbers(["distance"])["distance"], strict=True):
        distance = math.hypot(site.place.north - origin.north, site.place.east - origin.east)
        if stated is not None and abs(distance - stated) > 0.5 + 0.01 * distance:
            warn(
                f"{name}: line {row.line} gives a distance of {stated:g} km, but its coordinates, which are used, "
                f"are {distance:.1f} km from the source"
            )
            return


def _check_header(sheet: Sheet, name: str, spare: tuple[str, ...]) -> tuple[str, str]:
    """The pair of columns that places the receivers."""
    pairs = "north and east, distance and azimuth, or latitude and longitude"
    if not sheet.names:
        other = '; for SPECFEM\'s STATIONS, give format = "specfem"' * (len(sheet.rows[0].cells) == 6)
        raise InputError(f"needs a header row above line {sheet.rows[0].line} (with no #) that names {pairs}{other}")
    unknown = [heading for heading in sheet.names if heading and heading not in _COLUMNS]
    with blame(f"line {sheet.header_line}"):
        for heading in unknown:
            if close := difflib.get_close_matches(heading.lower(), set(_COLUMNS) - set(sheet.names), 1, 0.75):
                raise InputError(f"unknown column {excerpt(heading)}; did you mean {close[0]!r}?")
        if not any(key in sheet.names for way in WAYS for key in way):
            raise InputError(f"the header needs {pairs}")
        way = way_of(set(sheet.names) - set(spare))
        if unknown and not set(way) <= set(sheet.names):
            raise InputError(f"unknown column {excerpt(unknown[0])}; the header needs {pairs}")
    if unknown:
        warn(f"{name}: columns not used: {', '.join(map(excerpt, unknown))}")
    return way
