"""The steps of `filter` on whole traces: check what is asked, work on the samples, keep the headers true."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from synthseis.errors import InputError, warn
from synthseis.processing import filters
from synthseis.processing.headers import (
    SAC_QUANTITIES,
    SAC_UNKNOWN,
    differentiated_unit,
    sac_of,
    start_times,
    unit_of,
    with_samples,
)

if TYPE_CHECKING:
    from obspy import Trace

_MOST_CORNERS = 16
_BATCH = 1 << 17  # samples handled at once
_MOST_SAMPLES = 500_000_000  # in a resampled stream
_LONGEST_TRACE = 20_000_000
_ON_SAMPLE = 1e-3  # of a sample


def check_bands(
    bandpass: tuple[float, float] | None, highpass: float | None, lowpass: float | None, corners: int, zerophase: bool
) -> list[tuple[float | None, float | None]]:
    """The lower and the upper corner (Hz) of each filter that the arguments of `filter_traces` ask for."""
    given = [("highpass", highpass), ("lowpass", lowpass), *(("bandpass", corner) for corner in bandpass or ())]
    for name, corner in given:
        if corner is not None and not 0 < corner < math.inf:
            raise InputError(f"{name} needs a positive frequency in Hz, not {corner:g}")
    if bandpass and not bandpass[0] < bandpass[1]:
        raise InputError(f"bandpass takes the lower corner first, in Hz, not {bandpass[0]:g} and then {bandpass[1]:g}")
    if highpass and lowpass and highpass >= lowpass:
        raise InputError(f"highpass at {highpass:g} Hz and lowpass at {lowpass:g} Hz leave no band")
    if corners not in range(1, _MOST_CORNERS + 1):
        raise InputError(f"corners must be a whole number from 1 to {_MOST_CORNERS}, not {corners}")
    bands = [band for band in (bandpass or (None, None), (highpass, None), (None, lowpass)) if any(band)]
    if zerophase and not bands:
        raise InputError("zerophase needs a filter: bandpass, highpass or lowpass")
    return list(bands)


def filter_band(
    traces: Sequence["Trace"], low: float | None, high: float | None, corners: int, zerophase: bool
) -> list["Trace"]:
    """A Butterworth filter from `low` to `high` Hz; None leaves that side open."""
    corner = max(low or 0, high or 0)
    for trace in traces:
        if corner * trace.stats.delta >= 0.5 * (1 - 1e-6):
            raise InputError(
                f"the corner at {corner:g} Hz must lie below the Nyquist frequency of {trace.id}, "
                f"{0.5 / trace.stats.delta:g} Hz"
            )
    size = sum(len(trace.data) for trace in traces)
    pairs = _batched(traces, lambda rows, delta: filters.butterworth(rows, delta, low, high, corners, zerophase, size))
    return [with_samples(trace, samples) for trace, samples in pairs]


def differentiate(traces: Sequence["Trace"], times: int) -> list["Trace"]:
    """Differentiate `times` times, or integrate if that is negative. The unit and SAC's `idep` follow."""

    def repeated(samples: np.ndarray, delta: float) -> np.ndarray:
        for _ in range(abs(times)):
            samples = (filters.differentiate if times > 0 else filters.integrate)(samples, delta)
        return samples

    _require_samples(traces, "integrate or differentiate")
    pairs = _batched(traces, repeated)
    return [with_samples(trace, samples, **_unit_fields(trace, times)) for trace, samples in pairs]


def _unit_fields(trace: "Trace", times: int) -> dict[str, Any]:
    kind = sac_of(trace).get("idep")
    fields: dict[str, Any] = {}
    if kind is not None:
        fields["idep"] = kind + times if {kind, kind + times} <= SAC_QUANTITIES.keys() else SAC_UNKNOWN
    if unit := unit_of(trace):
        fields["kuser0"] = differentiated_unit(unit, times)
        fields["idep"] = dict(zip(("m", "m/s", "m/s2"), SAC_QUANTITIES, strict=True)).get(fields["kuser0"], SAC_UNKNOWN)
    return fields


def resample(traces: Sequence["Trace"], delta: float) -> list["Trace"]:
    """Samples `delta` s apart, from each trace's first."""
    _require_samples(traces, "resample")
    spans = [(trace.stats.npts - 1) * trace.stats.delta for trace in traces]
    if min(spans) < delta * (1 - 1e-9):
        raise InputError(
            f"resampling to an interval of {delta:g} s would leave one sample of {traces[int(np.argmin(spans))].id}, "
            f"which lasts {min(spans):g} s; the value is an interval, not a rate"
        )
    if max(spans) / delta > _LONGEST_TRACE or sum(spans) / delta > _MOST_SAMPLES:
        raise InputError(
            f"resampling to {delta:g} s would make {sum(spans) / delta:.3g} samples; the limits are "
            f"{_LONGEST_TRACE:.0e} a trace and {_MOST_SAMPLES:.0e} in all"
        )
    growth = max(trace.stats.delta for trace in traces) / delta
    pairs = _batched(traces, lambda samples, old: filters.resample(samples, old, delta), max(growth, 1))
    return [with_samples(trace, samples, delta=delta) for trace, samples in pairs]


def cut(traces: Sequence["Trace"], first: float, last: float) -> list["Trace"]:
    """The samples from `first` to `last` s after the origin, both included. Nothing is padded."""
    kept, short = [], []
    for trace, start in zip(traces, start_times(traces), strict=True):
        delta, count = trace.stats.delta, len(trace.data)
        span = f"{trace.id}, which runs from {start:g} to {start + (count - 1) * delta:g} s"
        low, high = np.clip([(first - start) / delta, (last - start) / delta], -2, count + 1)
        begin, end = math.ceil(low - _ON_SAMPLE), math.floor(high + _ON_SAMPLE) + 1
        if max(begin, 0) >= min(end, count):
            raise InputError(f"the window from {first:g} to {last:g} s holds no sample of {span}")
        if (begin < 0 and math.isfinite(first)) or (end > count + 1 and math.isfinite(last)):
            short.append(span)
        kept.append(with_samples(trace, trace.data[max(begin, 0) : end], max(begin, 0)))
    if short:
        others = f", and beyond {len(short) - 1} more traces" if len(short) > 1 else ""
        message = f"the window from {first:g} to {last:g} s reaches beyond {short[0]}{others}; nothing was padded"
        warn(message)
    return kept


def _require_samples(traces: Sequence["Trace"], purpose: str) -> None:
    for trace in traces:
        if len(trace.data) < 3:
            raise InputError(f"{trace.id} has too few samples to {purpose}: {len(trace.data)}")


def _batched(
    traces: Sequence["Trace"], work: Callable[[np.ndarray, float], np.ndarray], growth: float = 1
) -> list[tuple["Trace", np.ndarray]]:
    """Each trace with its result of `work(samples, delta)`, done on those of like sampling together."""
    alike = defaultdict(list)
    for index, trace in enumerate(traces):
        alike[len(trace.data), trace.stats.delta].append(index)
    results: dict[int, np.ndarray] = {}
    for (count, delta), indices in alike.items():
        rows = max(1, int(_BATCH / (count * growth)))
        for start in range(0, len(indices), rows):
            batch = indices[start : start + rows]
            samples = work(np.array([traces[index].data for index in batch], float), delta)
            results.update(zip(batch, samples, strict=True))
    return [(trace, results[index]) for index, trace in enumerate(traces)]
