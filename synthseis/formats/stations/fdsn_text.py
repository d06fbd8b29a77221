"""The text that FDSN station services return, at station or channel level.

ObsPy's reader drops a channel whose depth is empty, and refuses a file with a title or a byte order mark.
"""

import csv
import re
from datetime import datetime, timezone

from synthseis.errors import InputError
from synthseis.formats.stations.epochs import Epoch
from synthseis.formats.text.columns import Row, Sheet
from synthseis.formats.text.decoding import excerpt

_HEADER = re.compile(
    r'^[ \t"]*#?[ \t]*network[ \t"]*([|,;\t])[ \t"]*station[ \t"]*\1.*latitude.*longitude.*starttime.*',
    re.IGNORECASE | re.MULTILINE,
)
_NUMBERS = ("latitude", "longitude", "elevation", "depth")
_FREE_TEXT = ("sitename", "sensordescription", "instrument")
_TIME = re.compile(r"(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d*)?)?)?Z?", re.IGNORECASE)


def is_fdsn_text(text: str, name: str) -> bool:
    return bool(_HEADER.search(text[: 1 << 14]))


def parse_fdsn_text(text: str, name: str) -> list[Epoch]:
    if not (header := _HEADER.search(text[: 1 << 14])):
        raise InputError(
            "has no header such as #Network|Station|Latitude|Longitude|Elevation|SiteName|StartTime|EndTime"
        )
    delimiter, first = header[1], text.count("\n", 0, header.start()) + 1
    sheet = Sheet([cell.strip('#" \t').lower() for cell in header[0].split(delimiter)], delimiter=";")
    for column in ("latitude", "longitude", "starttime"):
        if column not in sheet.names:
            raise InputError(f"line {first}: the header has no {column}")
    for line, raw in enumerate(text.split("\n")[first:], first + 1):
        if raw.replace(delimiter, "").strip() and not raw.lstrip().startswith("#"):
            sheet.rows.append(Row(line, _cells(raw, delimiter, sheet.names, line)))
    numbers = sheet.numbers([column for column in _NUMBERS if column in sheet.names])
    epochs = []
    for index, (line, cells) in enumerate(sheet.rows):
        row = dict(zip(sheet.names, cells, strict=True))
        latitude, longitude, elevation, depth = (numbers[key][index] if key in numbers else None for key in _NUMBERS)
        if latitude is None or longitude is None:
            raise InputError(f"line {line}: {'latitude' if latitude is None else 'longitude'} is empty")
        codes = row["network"], row["station"], "" if row.get("location") == "--" else row.get("location", "")
        start, end = (_time(row.get(key, ""), line) for key in ("starttime", "endtime"))
        epochs.append(Epoch(*codes, latitude, longitude, elevation or 0.0, depth or 0.0, start, end))
    return epochs


def _cells(raw: str, delimiter: str, names: list[str], line: int) -> list[str]:
    """A site's name or a sensor's description may hold the delimiter."""
    try:
        cells = raw.split("|") if delimiter == "|" else next(csv.reader([raw], delimiter=delimiter))
    except csv.Error as error:
        raise InputError(f"line {line}: {error}") from None
    free = next((index for index, name in enumerate(names) if name in _FREE_TEXT), None)
    if free is not None and delimiter == "|" and len(cells) > len(names):
        del cells[free : free + len(cells) - len(names)]
    if len(cells) != len(names):
        raise InputError(f"line {line} has {len(cells)} columns, but the header has {len(names)}")
    return [cell.strip() for cell in cells]


def _time(text: str, line: int) -> datetime | None:
    if not text:
        return None
    try:
        if match := _TIME.fullmatch(text):
            year, month, day, hour, minute, second = (int(part or 0) for part in match.groups())
            return datetime(year, month, day, hour, minute, min(second, 59), tzinfo=timezone.utc)
    except ValueError:
        pass
    raise InputError(f"line {line}: {excerpt(text)} is not a time such as 2013-01-01T00:00:00")
