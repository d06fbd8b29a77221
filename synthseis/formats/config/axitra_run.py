"""An AXITRA run (axi.data, its source and station files, axi.hist and axi.date) as a config."""

import json
import math
import os
import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from synthseis.errors import InputError, notice, warn
from synthseis.experiment import Model, Place
from synthseis.formats.models.axitra import AxitraData, parse_axitra_data
from synthseis.formats.models.layers import rounded
from synthseis.formats.models.native import special_options
from synthseis.formats.text.decoding import blame, excerpt, read_text
from synthseis.formats.text.number_rows import Numbers, number_rows

_ABOVE = 1e-6  # km; AXITRA puts a point on an interface in the layer above, and we put it in the one below
_EXPLOSION, _CRACK = -1.0, -2.0  # as width times length
_HISTORY = "index moment strike dip rake width length delay, or for a force index fx fy fz size delay"
_ADVICE = """\
# convms asks for the source time function and the quantity, so the run's files do not hold them. As written, this is
# its true step (7) and displacement (1). For its ramp (5), give each source stf = { type = "boxcar", duration = T }.
"""

Keys = dict[str, Any]


@dataclass(frozen=True)
class AxitraRun:
    """The model, and the other tables of the config as (heading, keys)."""

    model: Model
    tables: list[tuple[str, Keys]]

    def config(self, model_file: str) -> str:
        """TOML that names `model_file` as its model."""
        lines = [_ADVICE, "[model]", f"file = {_toml(model_file)}", *special_options(self.model)]
        for heading, keys in self.tables:
            lines += ["", heading, *(f"{key} = {_toml(value)}" for key, value in keys.items())]
        return "\n".join(lines) + "\n"


def read_axitra_run(path: Path) -> AxitraRun:
    """The run whose `axi.data` this is; the other files lie beside it."""
    text, name = read_text(path), os.fspath(path)
    with blame(name):
        data = parse_axitra_data(text, name)
    if data.unit == 1:
        warn(f"{name}: the run is in km; its moments are taken as N·m and its slips as km, and results are in m")
    places, stations = (
        _points(path.parent / data.namelist.values.get(key, usual), data, count)
        for key, usual, count in (("sourcefile", "source", "ns"), ("statfile", "station", "nr"))
    )
    sources = _sources(path.with_suffix(".hist"), places, data)
    receivers = [{"name": str(index), **place} for index, place in stations.items()]
    with blame(name):
        time = _time(data, lambda: _farthest(list(places.values()), receivers))
    if (path.parent / "axi.date").exists():
        time["origin"] = _origin(path.parent / "axi.date")
    if "force" in sources[0]:
        notice(f"{name}: the force version of convms leaves its seismograms multiplied by dt, and ours are not")
    if "latitude" in sources[0]:
        notice(f"{name}: distances will be those on WGS84, which differ by up to 0.5 % from those of AXITRA's map")
    tables = [("[time]", time), *(("[[source]]", keys) for keys in sources)]
    return AxitraRun(data.model, tables + [("[[receiver]]", keys) for keys in receivers])


def _indexed(rows: list[Numbers]) -> dict[int, Numbers]:
    indexed: dict[int, Numbers] = {}
    for line, (index, *values) in rows:
        if index != int(index):
            raise InputError(f"line {line}: the index must be a whole number, not {index:g}")
        if (first := indexed.setdefault(int(index), Numbers(line, values)).line) != line:
            raise InputError(f"line {line}: the index {index:g} is repeated from line {first}")
    return indexed


def _points(path: Path, data: AxitraData, count_key: str) -> dict[int, Keys]:
    """Positions by index. Older versions have no index in the station file."""
    text, model, points = read_text(path), data.model, {}
    with blame(os.fspath(path)):
        rows = number_rows(text, os.fspath(path), (3, 4), "index x y z")
        rows = data.namelist.counted(count_key, rows, os.fspath(path))
        rows = [Numbers(line, [number, *values][-4:]) for number, (line, values) in enumerate(rows, 1)]
        for index, (line, (x, y, z)) in _indexed(rows).items():
            depth = rounded(z / data.unit)
            if depth < 0 and model.top == "free":
                raise InputError(f"line {line}: z is {z:g}, above the free surface; it is a depth")
            if depth > 0 and model.snap(depth) in model.tops:
                depth = rounded(depth - _ABOVE)
                notice(f"{path}: point {index} is on an interface; it is raised 1 mm, into AXITRA's layer")
            if not data.namelist.flag("latlon", False):
                points[index] = {"north": rounded(x / data.unit), "east": rounded(y / data.unit), "depth": depth}
            elif abs(x) > 90 or abs(y) > 360:
                raise InputError(f"line {line}: latlon is true, but {x:g} and {y:g} are no latitude and longitude")
            else:
                points[index] = {"latitude": x, "longitude": y, "depth": depth}
    return points


def _sources(path: Path, places: dict[int, Keys], data: AxitraData) -> list[Keys]:
    text, sources = read_text(path), []
    with blame(os.fspath(path)):
        histories = _indexed(number_rows(text, os.fspath(path), (6, 8), _HISTORY))
        for index, place in places.items():
            if index not in histories:
                raise InputError(f"has no row for source {index}")
            line, (*values, delay) = histories[index]
            with blame(f"line {line}"):
                mechanism = _force(*values) if len(values) == 4 else _moment(values, place["depth"], data)
            if mechanism:
                sources.append({**mechanism, **place, "delay": delay})
        if not sources:
            raise InputError("every source is zero")
    if spare := len(histories) - len(places):
        notice(f"{path}: {spare} of its {len(histories)} rows belong to no source, and are not used")
    return sources


def _force(north: float, east: float, up: float, size: float) -> Keys | None:
    force = [_finite(size * part) for part in (north, east, 0.0 - up)]
    return {"type": "force", "force": force} if any(force) else None


def _moment(values: list[float], depth: float, data: AxitraData) -> Keys | None:
    """With a width and a length, the first value is the slip. AXITRA uses zero to switch a source off."""
    size, strike, dip, rake, width, length = values
    area = width * length
    if not size:
        return None
    if area == _EXPLOSION:
        return {"type": "explosion", "moment": size}
    if area == _CRACK:
        raise InputError('AXITRA\'s tensile crack is not converted; write it as type = "tensile" in the config')
    if min(width, length) < 0:
        raise InputError(f"width times length is {area:g}; AXITRA has an explosion only where that is -1")
    if area:
        layer, metres = data.model.layer_at(depth), 1e3 / data.unit
        size = _finite(1e9 * float(data.model.rho[layer] * data.model.vs[layer] ** 2) * size * area * metres**3)
    if not 0 <= dip <= 180:
        raise InputError(f"dip must lie between 0 and 180, not {dip:g}")
    if dip > 90:  # the same plane and slip, seen from the other wall
        strike, dip, rake = (strike + 180) % 360, 180 - dip, -rake
    rake = rake if size > 0 else rake % 360 - 180
    return {"type": "double-couple", "strike": strike, "dip": dip, "rake": rake, "moment": abs(size)}


def _finite(value: float) -> float:
    if not math.isfinite(value):
        raise InputError("the source's size is beyond all numbers")
    return rounded(value)


def _time(data: AxitraData, farthest: Callable[[], float]) -> Keys:
    """convms writes twice the power of two that holds nfreq. With no tl, the window lets the slowest wave pass."""
    count, duration = data.namelist.number("nfreq"), data.namelist.number("tl", 0.0)
    if count < 1 or count > 2**30 or count != int(count):
        raise InputError(f"nfreq must be a positive whole number, not {count:g}")
    if duration <= 0:
        slowest = float(np.where(data.model.is_fluid, data.model.vp, data.model.vs).min())
        duration = 5.0 * (min(farthest() / (0.8 * slowest), 1e9) // 5 + 1)
    npts = 2 << (int(count) - 1).bit_length()
    return {"dt": duration / npts, "npts": npts} | ({"fmax": rounded(count / duration)} if 2 * count < npts else {})


def _farthest(sources: list[Keys], receivers: list[Keys]) -> float:
    """The greatest distance (km) between a source and a receiver."""
    points = [*sources, *receivers]
    if "latitude" in sources[0]:
        centre = Place(latitude=sources[0]["latitude"], longitude=sources[0]["longitude"])
        points = [vars(centre.locate(point["latitude"], point["longitude"])) for point in points]
    plane = np.array([complex(point["north"], point["east"]) for point in points])
    return max(float(np.abs(plane[len(sources) :] - source).max()) for source in plane[: len(sources)])


def _origin(path: Path) -> datetime:
    text = read_text(path).strip()
    try:
        *whole, seconds = re.split(r"[\s,]+", text)
        year, month, day, hour, minute = map(int, whole)
        return datetime(year, month, day, hour, minute) + timedelta(seconds=float(seconds))
    except (ValueError, OverflowError):
        raise InputError(f"{path}: {excerpt(text)} is not year,month,day,hour,minute,second") from None


def _toml(value: Any) -> str:
    return f"{value.isoformat()}Z" if isinstance(value, datetime) else json.dumps(value, ensure_ascii=False)
