"""CMTSOLUTION: blocks of a hypocentre line and twelve `key: value` lines, with moments in dyn·cm."""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta, timezone
from functools import cache
from typing import NamedTuple

import numpy as np

from synthseis.errors import InputError
from synthseis.experiment import Place
from synthseis.experiment.checks import require_between
from synthseis.experiment.time_functions import TimeFunction
from synthseis.formats.source_event import (
    SourceEvent,
    centred_triangle,
    geographic_place,
    north_east_down,
    number_in,
    tensor_event,
)
from synthseis.formats.text import blame, excerpt

SIGN = re.compile(r"^\s*(?:Mrr|event name|half duration)\s*:", re.MULTILINE | re.IGNORECASE)
_TENSOR = ("mrr", "mtt", "mpp", "mrt", "mrp", "mtp")
_KEYS = ("event name", "time shift", "half duration", "latitude", "longitude", "depth", *_TENSOR)
_ALIASES = {"latorutm": "latitude", "longorutm": "longitude"}
_REAL = r"([-+]?\d+\.?\d*)"
_HYPOCENTRE = re.compile(r"\D*(\d{4})" + r"\s+(\d{1,2})" * 4 + rf"\s+{_REAL}" + rf"\s*{_REAL}" * 3)
_DYNE_CENTIMETRE = 1e-7  # N·m


class _Block(NamedTuple):
    hypocentre: tuple[datetime, Place] | None
    name: str
    point: tuple[Place, np.ndarray, float, TimeFunction]


def parse_cmtsolution(text: str) -> list[SourceEvent]:
    """Blocks that have the same hypocentre line, or none, are the points of one event."""
    groups: dict[tuple[datetime, Place] | None, list[_Block]] = {}
    for block in _blocks(text):
        groups.setdefault(block.hypocentre, []).append(block)
    events = []
    for hypocentre, blocks in groups.items():
        origin, place = hypocentre or (None, None)
        if place is None or len(blocks) == 1:
            place = min(blocks, key=lambda block: block.point[2]).point[0]
        events.append(tensor_event(blocks[0].name, place, origin, [block.point for block in blocks]))
    return events


def _blocks(text: str) -> Iterator[_Block]:
    triangle = cache(centred_triangle)
    values: dict[str, tuple[int, str]] = {}
    hypocentre, first = None, 0
    for number, line in enumerate(text.split("\n"), 1):
        if not line.strip() or line.lstrip().startswith("#"):
            continue
        label, _, value = line.partition(":")
        key = " ".join(label.lower().split())
        key = _ALIASES.get(key, key)
        if key in values or (key not in _KEYS and first):
            raise InputError(f"line {number}: expected {_missing(values)!r}, not {excerpt(line.strip())}")
        first = first or number
        if key not in _KEYS:
            with blame(f"line {number}"):
                hypocentre = _hypocentre(line)
            continue
        values[key] = number, value
        if len(values) == len(_KEYS):
            shift, half, latitude, longitude, depth, *tensor = (
                number_in(values[key][1], f"line {values[key][0]}: {key}") for key in _KEYS[1:]
            )
            with blame(f"the block from line {first}"):
                require_between(-1e9, 1e9, **{"time shift": shift})
                place, stf = geographic_place(latitude, longitude, depth), triangle(2 * half)
            point = place, _DYNE_CENTIMETRE * north_east_down(*tensor), shift, stf
            yield _Block(hypocentre, values["event name"][1].strip(), point)
            values, hypocentre, first = {}, None, 0
    if first:
        raise InputError(f"is cut short: the block from line {first} has no {_missing(values)!r}")


def _missing(values: dict) -> str:
    return next(key for key in _KEYS if key not in values)


def _hypocentre(line: str) -> tuple[datetime, Place]:
    if match := _HYPOCENTRE.match(line):
        year, month, day, hour, minute = map(int, match.groups()[:5])
        second, latitude, longitude, depth = map(float, match.groups()[5:])
        try:
            time = datetime(year, month, day, tzinfo=timezone.utc) + timedelta(0, second, minutes=minute, hours=hour)
        except (ValueError, OverflowError):
            raise InputError(f"there is no date such as {year}-{month}-{day}, second {second:g}") from None
        return time, geographic_place(latitude, longitude, depth)
    raise InputError(
        f"{excerpt(line.strip())} is not a hypocentre line: catalogue, year, month, day, hour, minute, second, "
        "latitude, longitude, depth"
    )
