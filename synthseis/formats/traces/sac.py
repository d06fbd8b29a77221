"""Binary SAC, through ObsPy's array layer (`obspy.io.sac.arrayio`).

The layers above it change data without a word: `obspy.read` rounds `delta` to whole microseconds, and `Trace.write`
cuts codes, lets samples underflow and turns on `lcalda`.
"""

import functools
import io
import math
import struct
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from synthseis.errors import InputError, warn
from synthseis.processing.headers import as_attributes, current_header, reference_ns

if TYPE_CHECKING:
    from obspy import Trace

CODE_LENGTHS = (8, 8, 8, 8)
HEADER_SIZE = 632
_VERSION_AT = 304
_UNSET, _UNSET_TEXT = -12345, "-12345"
_TIME_SERIES = 1
_TIMES = ("delta", "b", "e", "o", "a", *(f"t{n}" for n in range(10)), "f")
_FOOTER = (*_TIMES, "evlo", "evla", "stlo", "stla", "sb", "sdelta")  # version 7 ends with these again, in float64
_FIXED = {"nvhdr": 6, "iftype": _TIME_SERIES, "leven": 1}
_DEFAULTS = {"lcalda": 0, "lovrok": 1, "lpspol": 0}
_SINGLE = np.finfo(np.float32)
_FAINTEST = 1e-4 * float(_SINGLE.tiny)  # below this, float32 keeps fewer than three digits


def is_sac(head: bytes) -> bool:
    """Whether these first bytes of a file are a SAC header's, in either byte order."""
    if len(head) < _VERSION_AT + 40:
        return False
    readings = (struct.unpack_from(order + "10i", head, _VERSION_AT) for order in "<>")
    return any(version in (6, 7) and (kind == _UNSET or 0 <= kind < 100) for version, *_, kind in readings)


def check_range(traces: Sequence["Trace"]) -> None:
    """Refuse samples that overflow float32, and warn of traces that it would wipe out."""
    advice = "write .mseed or .npz (--format npz in a pipe), which keep float64"
    peaks = [max(float(trace.data.max()), -float(trace.data.min())) for trace in traces]
    if max(peaks) > float(_SINGLE.max):
        raise InputError(f"{traces[int(np.argmax(peaks))].id} reaches {max(peaks):.3g}, beyond SAC's float32; {advice}")
    faint = [(trace.id, peak) for trace, peak in zip(traces, peaks, strict=True) if 0 < peak < _FAINTEST]
    if faint and max(peaks) < _FAINTEST:
        raise InputError(f"the largest sample is {max(peaks):.3g}, too small for SAC's float32; {advice}")
    if faint and max(peak for _, peak in faint) > float(_SINGLE.eps) * max(peaks):  # else it is a node's rounding noise
        name, peak = max(faint, key=lambda pair: pair[1])
        warn(f"{name} peaks at {peak:.3g}, where SAC's float32 loses its digits; {advice}")


def encode_sac(trace: "Trace") -> tuple[bytes, dict[str, float]]:
    """A little-endian SAC file, and the exact `delta` and `b` where its float32 fields cannot give them back."""
    from obspy.io.sac.arrayio import write_sac

    header = _DEFAULTS | current_header(trace) | _FIXED
    if (arrays := _as_arrays(header)) is None:
        name = next(name for name, value in header.items() if _as_arrays({name: value}) is None)
        raise InputError(f"{trace.id} has a header value that SAC cannot hold, {name} = {header[name]}")
    write_sac(file := io.BytesIO(), *arrays, trace.data.astype("<f4"))
    restored = {"delta": simplest_interval(header["delta"]), "b": _simplest(header["b"])}
    exact = {name: header[name] for name, value in restored.items() if value != header[name]}
    return file.getvalue(), exact


def decode_sac(content: bytes, name: str, exact: Mapping[str, float] | None = None) -> "Trace":
    """The trace in a SAC file. `exact` values replace the header's if they agree with them to float32."""
    from obspy.io.sac.arrayio import read_sac

    if not is_sac(content) or len(content) < HEADER_SIZE:
        raise InputError(f"{name} is cut short, or is not a binary SAC file")
    floats, integers, texts, _ = read_sac(io.BytesIO(content), headonly=True)
    header, order = _as_header(floats, integers, texts), floats.dtype.byteorder
    if header.get("iftype", _TIME_SERIES) != _TIME_SERIES or header.get("leven", 1) == 0:
        raise InputError(f"{name} is not an evenly sampled time series")
    count = header.get("npts", -1)
    size = HEADER_SIZE + 4 * count
    if len(content) < size or count < 0:
        raise InputError(f"{name} is cut short: it has {len(content)} bytes, and {count} samples take {size}")
    if header["nvhdr"] == 7 and len(content) == size + 8 * len(_FOOTER):
        exact = dict(zip(_FOOTER, struct.unpack_from(f"{order}{len(_FOOTER)}d", content, size), strict=True))
    elif len(content) > size + 8 * len(_FOOTER) * (header["nvhdr"] == 7):
        raise InputError(f"{name} has {len(content) - size} bytes after its samples; to join SAC files, use tar")
    if not 0 < header.get("delta", 0) < math.inf or not math.isfinite(header.setdefault("b", 0.0)):
        raise InputError(f"{name} has a damaged header: delta = {header.get('delta')}, b = {header.get('b')}")
    header["delta"] = simplest_interval(header["delta"])
    for key, value in (exact or {}).items():
        if key in header and math.isclose(value, header[key], rel_tol=2e-7, abs_tol=1e-37):
            header[key] = value
    trace = trace_from_header(np.frombuffer(content, order + "f4", count, HEADER_SIZE), header, name)
    _check_end(header, name)
    return trace


def _check_end(header: Mapping[str, Any], name: str) -> None:
    """Some writers put `e` one sample late, or leave it at 0."""
    begin, delta, stated = header["b"], header["delta"], header.get("e", 0.0)
    end = begin + (header["npts"] - 1) * delta
    if stated and abs(stated - end) > 1.5 * delta + 1e-4 * (end - begin) + 1e-6 * abs(end):
        message = f"{name}: b, delta and npts, which are used, end at {end:.7g} s, but the header's e is {stated:.7g} s"
        warn(message)


def trace_from_header(samples: np.ndarray, header: Mapping[str, Any], name: str) -> "Trace":
    """A float64 trace with the codes and timing of a SAC header."""
    from obspy import Trace, UTCDateTime

    codes = {"network": "knetwk", "station": "kstnm", "location": "khole", "channel": "kcmpnm"}
    stats = {key: header.get(field, "") for key, field in codes.items()}
    try:
        start = UTCDateTime(ns=(reference_ns(header) or 0) + round(header["b"] * 1e9))
        _ = [(start + lag).year for lag in (0, len(samples) * header["delta"], header.get("o", 0) - header["b"])]
    except (ValueError, OverflowError):
        raise InputError(f"{name} has a damaged header: its times are not dates") from None
    with np.errstate(invalid="ignore"):
        data = samples.astype(float)
    return Trace(data, stats | {"delta": header["delta"], "starttime": start, "sac": as_attributes(header)})


def _as_arrays(header: Mapping[str, Any]) -> tuple[np.ndarray, np.ndarray, np.ndarray] | None:
    """SAC's floats, integers and texts, or None if a value does not fit its field.

    ObsPy's `dict_to_header_arrays` would slow `convert` by a quarter.
    """
    from obspy.io.sac.header import FLOATHDRS, INTHDRS, STRHDRS

    try:
        with np.errstate(over="raise"):
            floats = np.array([float(header[name]) if name in header else _UNSET for name in FLOATHDRS], "<f4")
        integers = np.array([int(header[name]) if name in header else _UNSET for name in INTHDRS], "<i4")
    except (ArithmeticError, TypeError, ValueError):
        return None
    texts = {name: str(header.get(name) or _UNSET_TEXT).encode("ascii", "replace").ljust(16) for name in STRHDRS}
    texts["kevnm2"] = texts["kevnm"][8:]
    return floats, integers, np.array(list(texts.values()), "S8")


def _as_header(floats: np.ndarray, integers: np.ndarray, texts: np.ndarray) -> dict[str, Any]:
    """The fields that are set. ObsPy's `header_arrays_to_dict` would drop a space from the middle of `kevnm`."""
    from obspy.io.sac.header import FLOATHDRS, INTHDRS, STRHDRS

    header: dict[str, Any] = {
        name: value and _simplest(value)  # the cache cannot tell −0 from 0
        for name, value in zip(FLOATHDRS, floats.tolist(), strict=True)
        if value != _UNSET and (math.isfinite(value) or name in ("delta", "b"))
    }
    header |= {name: value for name, value in zip(INTHDRS, integers.tolist(), strict=True) if value != _UNSET}
    fields = dict(zip(STRHDRS, texts.tolist(), strict=True))
    fields["kevnm"] = fields["kevnm"].ljust(8, b"\0") + fields.pop("kevnm2")
    for name, field in fields.items():
        if field != b"-12345  ":  # most are unset
            text = field.partition(b"\0")[0].decode("latin-1").rstrip()
            if text and text.partition(" ")[0] != _UNSET_TEXT:
                header[name] = text
    return header


@functools.lru_cache(maxsize=256)
def _simplest(value: float) -> float:
    """The shortest decimal that rounds to the same float32."""
    return float(str(np.float32(value)))


@functools.lru_cache(maxsize=64)
def simplest_interval(delta: float) -> float:
    """The sampling interval that a float32 stood for: the shortest decimal, or one over a shorter one (1/3000)."""
    single = np.float32(delta)
    for digits in range(7):
        for candidate in (float(f"{delta:.{digits}e}"), 1 / float(f"{1 / delta:.{digits}e}")):
            if candidate < float(_SINGLE.max) and np.float32(candidate) == single:
                return candidate
    return _simplest(delta)
