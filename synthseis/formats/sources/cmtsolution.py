"""CMTSOLUTION: blocks of a hypocentre line and twelve `key: value` lines, with moments in dyn·cm.

ObsPy's reader fails on the blank hypocentre lines of the USGS's finite faults.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta, timezone
from functools import cache
from typing import NamedTuple

import numpy as np

from synthseis.errors import InputError
from synthseis.experiment import Place
from synthseis.experiment.checks import require_between
from synthseis.experiment.earth.model import EARTH_RADIUS
from synthseis.experiment.sources.subfaults import magnitude_of, scalar_moments
from synthseis.experiment.sources.time_functions import TimeFunction
from synthseis.formats.sources.event import (
    SourceEvent,
    centred_triangle,
    geographic_place,
    north_east_down,
    number_in,
    tensor_event,
)
from synthseis.formats.text.decoding import blame, excerpt

_TENSOR = ("mrr", "mtt", "mpp", "mrt", "mrp", "mtp")
_KEYS = ("event name", "time shift", "half duration", "latitude", "longitude", "depth", *_TENSOR)
_ALIASES = {"latorutm": "latitude", "longorutm": "longitude"}
_REAL = r"([-+]?\d+\.?\d*)"
_HYPOCENTRE = re.compile(r"\D*(\d{4})" + r"\s+(\d{1,2})" * 4 + rf"\s+{_REAL}" + rf"\s*{_REAL}" * 3)
_MAGNITUDES = re.compile(_HYPOCENTRE.pattern + r"\s+(\d\.\d+)" * 2)
_DYNE_CENTIMETRE = 1e-7  # N·m
_MAGNITUDE_GAP = 1.0
_NEIGHBOURS, _MOST_TRIED = 9, 40  # points that show the local plane; points at which it is tried


class _Block(NamedTuple):
    hypocentre: tuple[datetime, Place] | None
    magnitude: float  # the larger of the hypocentre line's mb and Ms; 0 if it has none
    name: str
    point: tuple[Place, np.ndarray, float, TimeFunction]


def parse_cmtsolution(text: str, name: str) -> list[SourceEvent]:
    """Blocks that have the same hypocentre line, or none, are the points of one event."""
    groups: dict[tuple[datetime, Place] | None, list[_Block]] = {}
    for block in _blocks(text):
        groups.setdefault(block.hypocentre, []).append(block)
    events = []
    for hypocentre, blocks in groups.items():
        origin, place = hypocentre or (None, None)
        if place is None or len(blocks) == 1:
            place = min(blocks, key=lambda block: block.point[2]).point[0]
        event = tensor_event(blocks[0].name, place, origin, [block.point for block in blocks])
        events.append(_checked(event, blocks[0].magnitude))
    return events


def _checked(event: SourceEvent, magnitude: float) -> SourceEvent:
    """With what its magnitude and the shape of its fault say against the tensors.

    Hypocentre lines are often copied from another event, so a magnitude counts only if it fits a tensor in N·m.
    """
    parts, mismatches = event.subfaults, []
    moment = float(scalar_moments(parts.tensor).sum())
    if magnitude > 0 and moment > 0 and abs(magnitude_of(moment / _DYNE_CENTIMETRE) - magnitude) < _MAGNITUDE_GAP:
        mismatches.append(
            f"the tensor is read as dyn·cm, which gives Mw {magnitude_of(moment):.1f}, but the hypocentre line has a "
            f"magnitude of {magnitude:g}; if the tensor is in N·m, multiply it by 1e7"
        )
    if len(parts.depth) > _NEIGHBOURS:
        nn, ee, dd, ne, nd, ed = parts.tensor.T
        as_written = np.column_stack([dd, nn, ee, nd, -ed, -ne])
        if _is_slip_on_the_fault(event, as_written) and not _is_slip_on_the_fault(event, parts.tensor, 0.9):
            parts = parts._replace(tensor=as_written)
            mismatches.append(
                "Mrr to Mtp are read as Mnn, Mee, Mdd, Mne, Mnd and Med, as some USGS finite-fault files have them: "
                "only so are the tensors slip on the fault that the points lie on"
            )
    return replace(event, subfaults=parts, mismatches=tuple(mismatches))


def _is_slip_on_the_fault(event: SourceEvent, tensors: np.ndarray, least: float = 0.98) -> bool:
    """Whether most tensors have the plane of their neighbouring points as a nodal plane, with more than one rake."""
    latitude, longitude = np.radians(event.coordinates - (0, event.coordinates[0, 1])).T
    longitude = (longitude + np.pi) % (2 * np.pi) - np.pi
    moments, fits, directions = scalar_moments(tensors), [], []
    for row in np.argsort(-moments)[: min(_MOST_TRIED, np.count_nonzero(moments))]:
        north, east = latitude - latitude[row], (longitude - longitude[row]) * np.cos(latitude[row])
        steps = np.column_stack([EARTH_RADIUS * north, EARTH_RADIUS * east, event.subfaults.depth])
        near = steps[np.argsort(np.linalg.norm(steps - steps[row], axis=1))[:_NEIGHBOURS]]
        _, spread, (_, _, normal) = np.linalg.svd(near - near.mean(axis=0))
        if spread[2] < 0.1 * spread[1] and abs(normal[2]) < 0.9999:  # a level grid of points need not be a fault
            traction = tensors[row][[[0, 3, 4], [3, 1, 5], [4, 5, 2]]] @ normal / moments[row]
            fits.append(np.linalg.norm(np.cross(traction, normal)))  # 1 for slip on the plane
            directions.append(tensors[row] / moments[row])
    if len(fits) < _NEIGHBOURS:
        return False
    return bool(least < np.median(fits) < 2 - least and np.ptp(directions, axis=0).max() > 0.02)


def _blocks(text: str) -> Iterator[_Block]:
    triangle = cache(centred_triangle)
    values: dict[str, tuple[int, str]] = {}
    hypocentre, magnitude, first = None, 0.0, 0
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
                hypocentre, magnitude = _hypocentre(line), _magnitude(line)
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
            yield _Block(hypocentre, magnitude, values["event name"][1].strip(), point)
            values, hypocentre, magnitude, first = {}, None, 0.0, 0
    if first:
        raise InputError(f"is cut short: the block from line {first} has no {_missing(values)!r}")


def _missing(values: dict) -> str:
    return next(key for key in _KEYS if key not in values)


def _magnitude(line: str) -> float:
    match = _MAGNITUDES.match(line)
    return max(map(float, match.groups()[-2:])) if match else 0.0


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
