"""What a trace's SAC header says about its time, unit and place, whichever program wrote it."""

import re
from collections.abc import Mapping, Sequence
from datetime import date
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from obspy import Trace, UTCDateTime

Code = tuple[str, str, str]
"""Network, station and location."""

SAC_QUANTITIES = {6: "displacement", 7: "velocity", 8: "acceleration"}
SAC_UNKNOWN = 5
_SAC_BEGIN_TIME = 9
_RELATIVE_TIMES = ("a", "f", *(f"t{digit}" for digit in range(10)))
_REFERENCE_KEYS = ("nzyear", "nzjday", "nzhour", "nzmin", "nzsec", "nzmsec")
_UNIT = re.compile(r"(m/m|m|Pa|rad)(?:([/*])s(\d*))?")
_TENSOR_CHANNEL = re.compile(r"[SE](NN|EE|DD|NE|ND|ED)")
_EPOCH = date(1970, 1, 1).toordinal()
_DAY = 86_400 * 10**9  # ns


def sac_of(trace: "Trace") -> Mapping[str, Any]:
    """The trace's SAC header; empty if it has none."""
    header = trace.stats.get("sac") or {}
    return getattr(header, "__dict__", header)  # ObsPy's wrapper is slow to read


def as_attributes(header: Mapping[str, Any]) -> Mapping[str, Any]:
    """A SAC header as `stats.sac` holds it. ObsPy's own conversion checks every field, and is slow."""
    from obspy.core import AttribDict

    attributes = AttribDict()
    vars(attributes).update(header)
    return attributes


def code_of(trace: "Trace") -> Code:
    """The network, station and location, which a receiver's components share."""
    return trace.stats.network, trace.stats.station, trace.stats.location


def reference_ns(header: Mapping[str, Any]) -> int | None:
    """The header's reference time in ns since 1970, if it has one."""
    if not all(key in header for key in _REFERENCE_KEYS):
        return None
    year, day, hour, minute, second, millisecond = (int(header[key]) for key in _REFERENCE_KEYS)
    days = date(year + 1900 if 0 <= year < 100 else year, 1, 1).toordinal() - _EPOCH + day - 1
    return ((((days * 24 + hour) * 60 + minute) * 60 + second) * 1000 + millisecond) * 10**6


def current_header(trace: "Trace") -> dict[str, Any]:
    """The SAC header, with all that follows from the samples, the codes and the start time worked out afresh."""
    stats = trace.stats
    header = {key: value.item() if isinstance(value, np.generic) else value for key, value in sac_of(trace).items()}
    reference = reference_ns(header)
    if reference is None:
        reference = _set_reference(header, stats.starttime, header.get("b", 0.0))
        header.setdefault("iztype", _SAC_BEGIN_TIME)
    if _is_referred_to_start(header):  # the reference follows the first sample, or a cut would turn it into an origin
        before, reference = reference, _set_reference(header, stats.starttime, 0.0)
        header |= {key: header[key] + (before - reference) / 1e9 for key in _RELATIVE_TIMES if key in header}
    elif "o" not in header and header.get("iztype") == _SAC_BEGIN_TIME:  # or a cut at time 0 would lose the origin
        header["iztype"] = SAC_UNKNOWN
    begin = (stats.starttime.ns - reference) / 1e9
    if not abs(header.get("b", np.inf) - begin) <= 1e-9:  # b is finer than the start time, which counts whole ns
        header["b"] = begin
    header |= {"delta": stats.delta, "npts": len(trace.data), "e": header["b"] + (len(trace.data) - 1) * stats.delta}
    header |= {"knetwk": stats.network, "kstnm": stats.station, "khole": stats.location, "kcmpnm": stats.channel}
    if len(data := trace.data):
        header |= {"depmin": float(data.min()), "depmax": float(data.max()), "depmen": float(data.mean())}
    return header


def _set_reference(header: dict[str, Any], start: "UTCDateTime", begin: float) -> int:
    """Put the reference time at the last whole millisecond that is `begin` s before `start`; return it in ns."""
    reference = (start.ns - round(begin * 1e9)) // 10**6 * 10**6
    time = type(start)(ns=reference)
    fields = time.year, time.julday, time.hour, time.minute, time.second, time.microsecond // 1000
    header |= dict(zip(_REFERENCE_KEYS, fields, strict=True))
    return reference


def _is_referred_to_start(header: Mapping[str, Any]) -> bool:
    """Whether the reference time only dates the first sample. Writers leave `iztype` at IB, so `b` must agree."""
    return "o" not in header and header.get("iztype") == _SAC_BEGIN_TIME and -1e-9 < header.get("b", 0.0) < 1e-3


def with_samples(
    trace: "Trace", samples: np.ndarray, skipped: int = 0, delta: float | None = None, **changes: Any
) -> "Trace":
    """A new trace that starts `skipped` old samples later, with `changes` to its SAC header and the rest up to date."""
    stats, header = trace.stats, current_header(trace) | changes
    if not _is_referred_to_start(header):
        header["b"] += skipped * stats.delta
    start = type(stats.starttime)(ns=stats.starttime.ns + round(skipped * stats.delta * 1e9))
    codes = {key: stats[key] for key in ("network", "station", "location", "channel")}
    result = type(trace)(np.array(samples, float), codes | {"delta": delta or stats.delta, "starttime": start})
    result.stats.sac = as_attributes(header)
    result.stats.sac = as_attributes(current_header(result))
    return result


def origin_ns(trace: "Trace") -> int | None:
    """The origin time in ns since 1970: SAC's `o`, or else its reference time unless that is the first sample's."""
    header = sac_of(trace)
    reference = reference_ns(header)
    if reference is None and "b" in header:
        reference = trace.stats.starttime.ns - round(float(header["b"]) * 1e9)
    if reference is None or _is_referred_to_start(header):
        return None
    return reference + round(float(header.get("o", 0.0)) * 1e9)


def start_times(traces: Sequence["Trace"]) -> list[float]:
    """Each trace's first sample, s after the origin.

    Traces with no origin (miniSEED) take another trace's, or the default of 1970-01-01, if that is within a day.
    Otherwise they count from the earliest of their starts.
    """
    origins = [origin_ns(trace) for trace in traces]
    starts = [trace.stats.starttime.ns for trace in traces]
    earliest = min((start for start, origin in zip(starts, origins, strict=True) if origin is None), default=0)
    known = [origin for origin in (*origins, 0) if origin is not None and abs(origin - earliest) < _DAY]
    zero = known[0] if known else earliest
    return [(start - (zero if origin is None else origin)) / 1e9 for start, origin in zip(starts, origins, strict=True)]


def unit_of(trace: "Trace") -> str:
    """The SI unit in `kuser0`, or "" if that field holds none."""
    unit = str(sac_of(trace).get("kuser0", "")).strip()
    return unit if _UNIT.fullmatch(unit) else ""


def quantity_of(trace: "Trace") -> str:
    """Displacement, velocity or acceleration if `idep` says so, or else ""."""
    return SAC_QUANTITIES.get(sac_of(trace).get("idep", SAC_UNKNOWN), "")


def differentiated_unit(unit: str, times: int) -> str:
    """The unit after differentiating `times` times (integrating, if negative): m, m/s, m/s2; m*s."""
    match = _UNIT.fullmatch(unit)
    assert match is not None
    base, sign, digits = match.groups()
    power = times + (int(digits or 1) * (1 if sign == "/" else -1) if sign else 0)
    return base + (f"{'/' if power > 0 else '*'}s{abs(power) if abs(power) > 1 else ''}" if power else "")


def components_of(traces: Sequence["Trace"]) -> list[str]:
    """Each trace's component: "Z" for motion, "JZ" for rotation, "SNE" for a tensor, "P" for pressure.

    ENN and ENE also name an accelerometer's channels, so they are strain only by their unit or their company.
    """
    tensors = {
        (code_of(trace), trace.stats.channel[0])
        for trace in traces
        if _TENSOR_CHANNEL.fullmatch(trace.stats.channel)
        and (trace.stats.channel[1:] not in ("NN", "NE") or unit_of(trace).startswith(("Pa", "m/m")))
    }
    components = []
    for trace in traces:
        channel = trace.stats.channel
        if _TENSOR_CHANNEL.fullmatch(channel) and (code_of(trace), channel[0]) in tensors:
            components.append(channel)
        else:
            components.append(channel[-2:] if channel[-2:-1] == "J" else channel[-1:])
    return components


def family_of(component: str) -> str:
    """What components that share a unit have in common: "" for motion, "J", "S", "E", "P" or "C"."""
    return component[0] if len(component) > 1 or component in ("P", "C") else ""


def receiver_names(traces: Sequence["Trace"]) -> dict[Code, str]:
    """A name for each receiver: its station code, or NET.STA.LOC where that would not tell them apart."""
    codes = dict.fromkeys(code_of(trace) for trace in traces)
    distinct = len({station for _, station, _ in codes}) == len(codes)
    return {code: code[1] if distinct else ".".join(code).strip(".") for code in codes}


def geometry_of(trace: "Trace") -> tuple[float | None, float | None, float | None]:
    """Distance (km), azimuth and back azimuth (degrees): the header's, or else from its coordinates, or else None."""
    header = sac_of(trace)
    distance, azimuth, back = (float(header[key]) if key in header else None for key in ("dist", "az", "baz"))
    if None in (distance, azimuth, back) and all(key in header for key in ("evla", "evlo", "stla", "stlo")):
        from obspy.geodetics import gps2dist_azimuth

        if max(abs(header["evla"]), abs(header["stla"])) <= 90:
            metres, forward, backward = gps2dist_azimuth(header["evla"], header["evlo"], header["stla"], header["stlo"])
            distance = metres / 1e3 if distance is None else distance
            azimuth, back = forward if azimuth is None else azimuth, backward if back is None else back
    return distance, azimuth, back
