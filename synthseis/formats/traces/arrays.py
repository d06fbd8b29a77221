"""Traces as plain columns of numbers: CSV for any program, and .npz, which loses nothing."""

import io
import json
import re
import zipfile
from collections.abc import Iterator, Sequence
from typing import Any
from urllib.parse import unquote

import numpy as np
from obspy import Trace

from synthseis.errors import InputError
from synthseis.formats.stored.run_record import record_entry
from synthseis.formats.text.decoding import failing_as
from synthseis.formats.text.table import parse_table, table_text
from synthseis.formats.traces.sac import trace_from_header
from synthseis.processing.headers import code_of, current_header, start_times

ZIP_MARK = b"PK\x03\x04"

_VERSION = 1
_HEADERS = "trace_headers"
_TIME_COLUMN = re.compile(r"time(_\d+)?")
_CSV_START = re.compile(rb'(\xef\xbb\xbf)?"?time"?,"?([^,.\n]*\.){3}')
_COPY_MARK = re.compile(r"#\d+$")
_UNEVEN = 1e-3  # of a sample


def column_names(traces: Sequence[Trace]) -> list[str]:
    """NET.STA.LOC.CHA, with %2E for a dot within a code and so on, and #2 after the second trace of a name."""
    names, seen = [], dict[str, int]()
    for trace in traces:
        codes = (*code_of(trace), trace.stats.channel)
        name = ".".join(re.sub(r"[.,%#/\\\x00-\x1f]", lambda match: f"%{ord(match[0]):02X}", code) for code in codes)
        seen[name] = seen.get(name, 0) + 1
        names.append(name if seen[name] == 1 else f"{name}#{seen[name]}")
    return names


def trace_columns(traces: Sequence[Trace]) -> dict[str, np.ndarray]:
    """`time` (s after the origin) and a column a trace. A new time axis gets a new column: `time_2` and so on."""
    columns, axis, axes = {}, None, 0
    for name, trace, start in zip(column_names(traces), traces, start_times(traces), strict=True):
        if axis != (axis := (start, trace.stats.delta, len(trace.data))):
            axes += 1
            columns["time" if axes == 1 else f"time_{axes}"] = start + trace.stats.delta * np.arange(len(trace.data))
        columns[name] = np.asarray(trace.data, float)
    rows = max(map(len, columns.values()))
    return {name: np.append(column, np.full(rows - len(column), np.nan)) for name, column in columns.items()}


def encode_csv(traces: Sequence[Trace]) -> Iterator[str]:
    return table_text(trace_columns(traces))


def is_trace_csv(content: bytes) -> bool:
    return _CSV_START.match(content[:1024]) is not None


def decode_csv(content: bytes, name: str) -> list[Trace]:
    if not content.endswith((b"\n", b"\r")):
        raise InputError(f"{name} seems cut short: its last line has no line end")
    traces, times = [], np.empty(0)
    for heading, column in parse_table(content, name, text=()).items():
        if column.dtype.kind == "U":
            raise InputError(f"{name}: column {heading!r} holds text where numbers are needed")
        if _TIME_COLUMN.fullmatch(heading):
            times = column[: np.count_nonzero(np.isfinite(column))].astype(float)
            timing = {"delta": _interval(times, f"{name}: column {heading!r}"), "b": float(times[0]), "o": 0.0}
            continue
        codes = [unquote(code) for code in _COPY_MARK.sub("", heading).split(".")]
        if len(codes) != 4:
            raise InputError(f"{name}: column {heading!r} must be named NET.STA.LOC.CHA")
        if not np.isnan(column[len(times) :]).all():
            raise InputError(f"{name}: column {heading!r} has samples with no time")
        header = timing | dict(zip(("knetwk", "kstnm", "khole", "kcmpnm"), codes, strict=True))
        traces.append(trace_from_header(column[: len(times)], header, name))
    return traces


def _interval(times: np.ndarray, where: str) -> float:
    """The step of evenly spaced times: the shortest decimal, or one over a shorter one, that fits them."""
    if len(times) < 2 or not np.isfinite(times).all():
        raise InputError(f"{where} needs at least two times, with no empty cell between")
    step = float(times[-1] - times[0]) / (len(times) - 1)
    if not step > 0 or np.abs(times - times[0] - step * np.arange(len(times))).max() > _UNEVEN * step:
        raise InputError(f"{where} must rise in even steps")
    slack = 1e-11 * np.abs(times).max() / (len(times) - 1)
    guesses = (guess for n in range(12) for guess in (float(f"{step:.{n}e}"), 1 / float(f"{1 / step:.{n}e}")))
    return next((guess for guess in guesses if abs(guess - step) <= slack), step)


def encode_npz(traces: Sequence[Trace]) -> bytes:
    """One float64 array a trace, the SAC headers as JSON, and `time` if the traces share it."""
    names = column_names(traces)
    headers = {name: current_header(trace) for name, trace in zip(names, traces, strict=True)}
    index = {"version": _VERSION, "traces": headers} | record_entry()
    arrays: dict[str, Any] = {_HEADERS: np.array(json.dumps(index).encode())}
    axes = {(start, t.stats.delta, len(t.data)) for start, t in zip(start_times(traces), traces, strict=True)}
    if len(axes) == 1:
        start, delta, count = axes.pop()
        arrays["time"] = start + delta * np.arange(count)
    arrays |= {name: np.asarray(trace.data, float) for name, trace in zip(names, traces, strict=True)}
    file = io.BytesIO()
    np.savez(file, **arrays)
    return file.getvalue()


def is_trace_npz(content: bytes) -> bool:
    if not content.startswith(ZIP_MARK):
        return False
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return f"{_HEADERS}.npy" in archive.namelist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        return False


def decode_npz(content: bytes, name: str) -> list[Trace]:
    file = io.BytesIO(content)
    with failing_as(f"{name} is a damaged .npz file of traces"), np.load(file, allow_pickle=False) as arrays:
        index = json.loads(arrays[_HEADERS].item())
        if index["version"] > _VERSION:
            raise InputError(f"{name} was written by a newer synthseis (format {index['version']}); upgrade")
        return [trace_from_header(arrays[key], header, name) for key, header in index["traces"].items()]
