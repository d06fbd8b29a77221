"""Seismic Unix files as 2-D solvers write them: for each trace a 240-byte header and float32 samples.

The geometry goes into the SAC header. SPECFEM2D has whole metres, with heights in `sy` and `gy`. SOFI2D has
millimetres, with depths in `sdepth` and `gelev`, and its relatives write the scale −1000 as −3.

ObsPy's reader takes `dt` for µs where SPECFEM2D has written ms, and so turns 0.06 s into 60 µs.
"""

import math
import re
from collections.abc import Iterator
from pathlib import PurePath
from typing import Any

import numpy as np
from obspy import Trace

from synthseis.errors import InputError, warn
from synthseis.formats.traces.sac import trace_from_header
from synthseis.formats.traces.specfem import EPOCH, quantity_header

_HEADER_SIZE = 240
_FIELDS = {
    "offset": ("i4", 36),
    "gelev": ("i4", 40),
    "sdepth": ("i4", 48),
    "scalel": ("i2", 68),
    "scalco": ("i2", 70),
    "sx": ("i4", 72),
    "sy": ("i4", 76),
    "gx": ("i4", 80),
    "gy": ("i4", 84),
    "delrt": ("i2", 108),
    "ns": ("u2", 114),
    "dt": ("u2", 116),
    "ntr": ("i4", 204),
}
_TOO_MANY = 2**16 - 9999  # SPECFEM2D's ns from 32768 samples up
_MOST_TRACES = 10**6  # more is some other use of the bytes of ntr
_FASTEST = 15e3  # m/s
_SPECFEM_NAME = re.compile(r"U([xyzp])_file_(?:single|double)(?:_([dvap]))?")
_SOFI_NAME = re.compile(r"_v?([xyzp])\.su", re.IGNORECASE)


def is_su(name: str) -> bool:
    """SU has no mark of its own, so it goes by the name. SOFI2D adds the shot's number after the ending."""
    return bool(re.search(r"\.su(\.shot[0-9]+)?(\.gz)?$", name, re.IGNORECASE))


def decode_su(content: bytes, name: str) -> list[Trace]:
    """The traces, as stations S0001, S0002 and so on. The file's name gives the component and the quantity."""
    layouts = [layout for order in "<>" if (layout := _layout(content, order)) is not None]
    if not layouts:
        raise InputError(f"{name} is cut short, or is not SU: its size is no whole number of the header's traces")
    records = min((np.frombuffer(content, layout) for layout in layouts), key=_wildness)
    file_name = PurePath(name).name
    specfem, sofi = _SPECFEM_NAME.match(file_name), _SOFI_NAME.search(file_name)
    named = specfem or sofi
    common: dict[str, Any] = EPOCH | {"knetwk": "SU", "kcmpnm": "BX" + (named[1].upper() if named else "1")}
    common |= quantity_header(specfem[2]) if specfem and specfem[2] else {}
    places = [_geometry(record) for record in records]
    common["delta"] = _interval(records, places, name)
    for mismatch in _mismatches(records, places):
        warn(f"{name}: {mismatch}")
    traces = []
    for number, (record, place) in enumerate(zip(records, places, strict=True), 1):
        header = common | place | {"kstnm": f"S{number:04d}", "b": int(record["delrt"]) / 1e3, "o": 0.0}
        traces.append(trace_from_header(record["samples"], header, name))
        traces[-1].stats.su_number = number
    return traces


def _layout(content: bytes, order: str) -> np.dtype | None:
    """The type of a header with its samples, if the file is a row of them in this byte order."""
    if len(content) <= _HEADER_SIZE:
        return None
    stated = int(np.frombuffer(content, order + "u2", 1, _FIELDS["ns"][1])[0])
    count = stated
    if stated == _TOO_MANY:  # the trace ends where the next header repeats the timing fields
        first, last = _FIELDS["delrt"][1], _FIELDS["dt"][1] + 2
        repeat = content.find(content[first:last], 4 * 2**15)
        count = ((len(content) if repeat < 0 else repeat - first) - _HEADER_SIZE) // 4
    fields: Any = {key: (order + kind, at) for key, (kind, at) in _FIELDS.items()}
    if count < 1 or len(content) % (_HEADER_SIZE + 4 * count):
        return None
    layout = np.dtype(fields | {"samples": ((order + "f4", (count,)), _HEADER_SIZE)})
    records = np.frombuffer(content, layout)
    return layout if (records["ns"] == stated).all() and (records["dt"] == records["dt"][0]).all() else None


def _wildness(records: np.ndarray) -> float:
    """How much the samples' exponents jump about, as they do in the wrong byte order."""
    with np.errstate(invalid="ignore"):
        return float(np.abs(np.diff(np.frexp(records["samples"][:100])[1])).sum())


def _geometry(record: np.void) -> dict[str, float]:
    across, down = (_scale(int(record[key])) for key in ("scalco", "scalel"))
    sx, sy, gx, gy = (float(record[key]) * across for key in ("sx", "sy", "gx", "gy"))
    source, receiver = float(record["sdepth"]) * down, float(record["gelev"]) * down
    if not any((sx, sy, gx, gy, source, receiver)):
        return {}
    if source == receiver == 0:  # heights above an unknown level: depths count from the higher end
        source, receiver = max(sy, gy) - sy, max(sy, gy) - gy
    else:
        receiver = abs(receiver) if record["scalel"] in (-1000, -3) else -receiver
    return {"dist": abs(gx - sx) / 1e3, "az": 180.0 * (gx < sx), "evdp": source / 1e3, "stdp": receiver}


def _mismatches(records: np.ndarray, places: list[dict[str, float]]) -> Iterator[str]:
    """The count of traces against `ntr`, and their places against `offset`: level or slant, in m or in mm."""
    stated = int(records["ntr"][0])
    if len(records) < stated < _MOST_TRACES and (records["ntr"] == stated).all():
        yield f"has {len(records)} traces, but the headers' ntr is {stated}; it may be cut short"
    for number, (offset, place) in enumerate(zip(np.abs(records["offset"].astype(float)), places, strict=True), 1):
        if offset and place:
            level = 1e3 * place["dist"]
            slant = math.hypot(level, 1e3 * place["evdp"] - place["stdp"])
            if not any(0.99 * level - 2 <= metres <= 1.01 * slant + 2 for metres in (offset, offset / 1e3)):
                yield f"trace {number} has offset = {offset:g}, but sx and gx, which are used, are {level:g} m apart"
                return


def _scale(code: int) -> float:
    if code == -3:
        return 1e-3
    return -1 / code if code < 0 else code or 1


def _interval(records: np.ndarray, places: list[dict[str, float]], name: str) -> float:
    """dt is in µs, but SPECFEM2D writes ms from 32.768 ms up, and s from 32.768 s up."""
    stated, count = int(records["dt"][0]), records["samples"].shape[1]
    if not stated:
        raise InputError(f"{name} has no sampling interval: dt is 0 in its header")
    distances = [math.hypot(1e3 * p["dist"], 1e3 * p["evdp"] - p["stdp"]) for p in places if p]
    if 32 <= stated < 2**15 and not records["scalco"].any() and not records["delrt"].any():
        for unit, seconds in (("µs", 1e-6), ("ms", 1e-3), ("s", 1.0)):
            if stated * seconds * count * _FASTEST < min(distances, default=0):
                continue
            if seconds > 1e-6:
                warn(
                    f"{name}: dt = {stated} is read as {unit}, as SPECFEM2D writes long steps; in µs the traces "
                    "would end before any wave could arrive"
                )
            return round(stated * seconds, 6)
    return stated / 1e6
