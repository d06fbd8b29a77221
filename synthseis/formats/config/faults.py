"""Sources of `type = "fault"` and `type = "file"`."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from synthseis.errors import InputError
from synthseis.experiment import Model, Place, Section
from synthseis.experiment.checks import require_positive
from synthseis.experiment.sources.fault import Segment, Speeds, build_fault
from synthseis.experiment.sources.rupture import Rupture
from synthseis.formats.config.points import read_moment
from synthseis.formats.config.source_table import SourceType, read_place, read_stf
from synthseis.formats.config.table import Numbers, Table
from synthseis.formats.sources.event import number_in
from synthseis.formats.sources.files import choose_event, read_events
from synthseis.formats.text.decoding import blame, parse_number, read_text
from synthseis.formats.text.document import Word

_SHARED_KEYS = ("strike", "dip", "length", "width", "slip", "opening", "rake", "rise_time", "rupture_velocity")
SEGMENT_KEYS = (*_SHARED_KEYS, "stf", "offset", "top_depth", "delay")
FAULT_KEYS = (*_SHARED_KEYS, "moment", "magnitude", "hypocentre", "top_depth", "spacing", "segment")
FILE_KEYS = ("file", "event", "spacing", "rupture_velocity")
_DURATION_KEYS = {"boxcar": "duration", "triangle": "duration", "trapezoid": "duration", "yoffe": "rise_time"}
_SHEAR_SHARE = 0.8  # the default rupture speed over the S speed at the hypocentre


def _layers(table: Table, model: Model | Section) -> Model:
    """The model, once it is seen to suit a rupture."""
    kind = table.require("type", str)
    if isinstance(model, Section):
        raise InputError(f'type = "{kind}" needs flat layers ([model] file), but the model is a 2-D section')
    return model


def _read_fault(table: Table, model: Model | Section, origin: Place | None) -> Rupture:
    model = _layers(table, model)
    depth = table.require(table.either("depth", "top_depth"), float)
    place = read_place(table.child(table.values | {"depth": depth}), origin)
    entries = table.entries("segment") if "segment" in table else [{}]
    if not entries:
        raise InputError("segment must not be empty")
    speeds = None
    if isinstance(value := table.values.get("rupture_velocity"), dict) and "start" not in value:
        speeds = table.get("rupture_velocity", Speeds)
    has_size = "moment" in table or "magnitude" in table
    inherited = {key: value for key, value in table.values.items() if key in (*_SHARED_KEYS, "stf")}

    def build(speed: float) -> Rupture:
        defaults = {"rupture_velocity": speed} | inherited | ({"rupture_velocity": speed} if speeds else {})
        segments = []
        for number, entry in enumerate(entries, 1):
            try:
                own = table.child(entry)
                own.allow(SEGMENT_KEYS)
                if speeds and "rupture_velocity" in own:
                    raise InputError("rupture_velocity conflicts with the fault's forward and backward speeds")
                if "top_depth" in own and "top_depth" not in table:
                    raise InputError("top_depth needs the fault to have top_depth too, in place of depth")
                segments.append(_segment(table.child(defaults | entry), place.depth, has_size))
            except InputError as error:
                raise InputError(f"segment {number}: {error}" if "segment" in table else str(error)) from None
        hypocentre = table.get("hypocentre", tuple[float, float])
        is_top, has_surface = "top_depth" in table, model.top == "free"
        return build_fault(segments, place, hypocentre, is_top=is_top, has_surface=has_surface, speeds=speeds)

    rupture = build(1.0)
    rupture.check(model)
    if "rupture_velocity" not in table:
        solid = ~model.is_fluid
        nearest = np.abs(np.flatnonzero(solid) - model.layer_at(rupture.place.depth)).argmin()
        rupture = build(_SHEAR_SHARE * float(model.vs[solid][nearest]))
    rupture = _finished(rupture, table)
    if has_size:
        moment = read_moment(table)
        require_positive(moment=moment)
        factor, parts = moment / replace(rupture, spacing=None).total_moment(model), rupture.subfaults
        rupture = replace(rupture, subfaults=parts._replace(slip=factor * parts.slip, opening=factor * parts.opening))
        rupture.check(model)
    return rupture


def _segment(table: Table, top: float, has_size: bool) -> Segment:
    if not (has_size or "slip" in table or "opening" in table):
        raise InputError("slip is missing (or give moment or magnitude)")
    slip = _grid(table, "slip", 0.0 if "opening" in table else 1.0)
    if slip.any() and "rake" not in table:
        raise InputError("rake is missing")
    return Segment(
        **{key: table.require(key, float) for key in ("strike", "dip", "length", "width")},
        opening=_grid(table, "opening", 0.0),
        rake=_grid(table, "rake", 0.0),
        rupture_velocity=_grid(table, "rupture_velocity", 0.0),
        slip=slip,
        stf=_time_functions(table),
        offset=table.get("offset", tuple[float, float], (0.0, 0.0)),
        sunk=table.get("top_depth", float, top) - top,
        delay=table.get("delay", float, 0.0),
    )


def _grid(table: Table, key: str, default: float) -> np.ndarray:
    """[down dip, along strike] from a number, a list along strike, a list of such rows, or a file of them."""
    value = table.values.get(key, default)
    is_text = isinstance(value, str) and parse_number(value.split(",")[0].strip()) is None
    if is_text:
        rows = _read_rows(table.path(key))
    else:
        is_nested = isinstance(value, list) and any(isinstance(item, list) for item in value)
        rows = [table.child({key: row}).require(key, Numbers) for row in (value if is_nested else [value])]
    if not rows or len({len(row) for row in rows}) > 1 or not rows[0]:
        raise InputError(f"{key} must be a number, a list along strike, or rows of equal length from the top down")
    return np.array(rows, float)


def _read_rows(path: Path) -> list[Sequence[float]]:
    rows: list[Sequence[float]] = []
    for number, line in enumerate(read_text(path).split("\n"), 1):
        line = line.partition("#")[0].strip().rstrip(",;")
        if line:
            separator = next((mark for mark in ";\t" if mark in line and "," in line), None)
            words = line.replace(",", ".").split(separator) if separator else re.split(r"\s*[,;]\s*|\s+", line)
            rows.append([number_in(word, f"{path}: line {number}: each value") for word in words])
    return rows


def _time_functions(table: Table) -> np.ndarray:
    """`stf` everywhere; or with `rise_time` its shape, lasting that long."""
    if "rise_time" not in table:
        return np.full((1, 1), read_stf(table))
    shape = table.values.get("stf", "boxcar")
    shape = {"type": shape} if isinstance(shape, str | Word) else table.child(shape).values
    key = _DURATION_KEYS.get(str(shape.get("type")))
    if key is None or key in shape:
        raise InputError(f"rise_time sets how long stf lasts, so stf is just one of {', '.join(_DURATION_KEYS)}")
    durations = _grid(table, "rise_time", 0.0)
    require_positive(rise_time=durations.min())
    lasting = cache(lambda duration: read_stf(table.child({"stf": shape | {key: duration}})))
    return np.array([[lasting(duration) for duration in row] for row in durations.tolist()])


def _finished(rupture: Rupture, table: Table) -> Rupture:
    spacing = table.get("spacing", float)
    require_positive(spacing=spacing)
    return replace(rupture, spacing=spacing, delay=table.get("delay", float, 0.0))


def _read_file(table: Table, model: Model | Section, origin: Place | None) -> Rupture:
    model = _layers(table, model)
    if moved := [key for key in ("latitude", "longitude", "distance", "azimuth") if key in table]:
        raise InputError(f"{moved[0]} does not go with a source file; north, east and depth move its hypocentre")
    path = table.path("file")
    events, speed = read_events(path), table.get("rupture_velocity", float)
    require_positive(rupture_velocity=speed)
    with blame(str(path)):
        event = choose_event(events, table.get("event", str))
        place = replace(event.place, **table.given(["north", "east", "depth"], float))
        if origin is not None and "north" not in table and "east" not in table:
            if origin.latitude is None:
                raise InputError("the first source has no latitude and longitude, so give this one north and east")
            place = origin.locate(event.place.latitude or 0.0, event.place.longitude or 0.0, place.depth)
        if "spacing" in table and not event.has_area:
            raise InputError("holds points, so spacing does not apply")
        is_untimed = bool(np.isnan(event.subfaults.time).any())
        if speed and not is_untimed:
            raise InputError("has its own rupture times, so rupture_velocity does not apply")
        rupture = event.rupture(place.projected(place.projection_for(model.radius, model.flatten)), speed)
        rupture.check(model)
    rupture = replace(rupture, name=str(path), is_timed=not is_untimed or bool(speed or event.rupture_velocity))
    if "stf" in table:
        shapes = np.full(len(rupture.subfaults.stf), read_stf(table))
        rupture = replace(rupture, subfaults=rupture.subfaults._replace(stf=shapes))
    return _finished(rupture, table)


FAULT, SOURCE_FILE = SourceType(FAULT_KEYS, _read_fault), SourceType(FILE_KEYS, _read_file)
