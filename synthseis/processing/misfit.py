"""How far traces a lie from reference traces b.

    misfit = ‖a − b‖ / ‖b‖            peak error = |max|a| − max|b|| / max|b|

The peak error is eq 14 of Feskova et al. Both run over all the components of a receiver together, so that a nodal
component's rounding noise does not count as a large relative error.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence

import numpy as np
from obspy import Trace

from synthseis.errors import InputError, first_few, notice
from synthseis.processing.headers import (
    Code,
    code_of,
    components_of,
    family_of,
    origin_ns,
    quantity_of,
    receiver_names,
    sac_of,
    start_times,
    unit_of,
)

Names = tuple[str, str]
"""What messages call a and b."""

_KEYS: dict[str, Callable[[Trace, str], tuple]] = {
    "code": lambda trace, component: (*code_of(trace), trace.stats.channel),
    "network, station, location and component": lambda trace, component: (*code_of(trace), component),
    "station and component": lambda trace, component: (trace.stats.station, component),
}
_SAME_TIME = 1e-3  # of a sample
_SINGLE = 2e-7  # what a float32 header may be off by
_SAME_ANGLE = 0.05  # degrees
_USE_COMMON = "--common compares the time both cover"


def relative_errors(samples: np.ndarray, reference: np.ndarray) -> tuple[float, float]:
    """The misfit, and the peak error of Feskova et al. eq 14. Against a reference of zeros they are 0 or infinite.

    Example:
        >>> relative_errors(np.array([0.0, -2.0]), np.array([0.0, 2.0]))  # only the misfit sees a reversed sign
        (2.0, 0.0)
    """
    peak, reference_peak = float(np.abs(samples).max()), float(np.abs(reference).max())
    if reference_peak == 0:
        return (math.inf, math.inf) if peak else (0.0, 0.0)
    scale = max(peak, reference_peak)  # so that no square overflows or vanishes
    ratio = float(np.linalg.norm(samples / scale - reference / scale) / np.linalg.norm(reference / reference_peak))
    return ratio * (scale / reference_peak), abs(peak - reference_peak) / reference_peak


def misfit_table(
    traces: Sequence[Trace], reference: Sequence[Trace], names: Names, common: bool, each_trace: bool
) -> dict[str, np.ndarray]:
    """A row for each receiver (or trace) of `reference`. With `common`, only what both have is compared."""
    starts, reference_starts, rows = start_times(traces), start_times(reference), []
    for receiver, members in paired_groups(traces, reference, names, common, each_trace):
        shared = [
            _shared_samples(traces[a], reference[b], (starts[a], reference_starts[b]), names, common)
            for _, a, b in members
        ]
        samples, reference_samples = (np.concatenate(side, dtype=float) for side in zip(*shared, strict=True))
        rows.append((receiver, " ".join(member[0] for member in members), *relative_errors(samples, reference_samples)))
    return as_columns(("receiver", "components", "misfit", "peak_error"), rows)


def as_columns(headings: Sequence[str], rows: Sequence[tuple]) -> dict[str, np.ndarray]:
    """A table by heading, from its rows."""
    return {heading: np.array(column) for heading, column in zip(headings, zip(*rows, strict=True), strict=True)}


def paired_groups(
    traces: Sequence[Trace], reference: Sequence[Trace], names: Names, common: bool, each_trace: bool
) -> list[tuple[str, list[tuple[str, int, int]]]]:
    """For each row of a table: the receiver's name, and each (component, index in `traces`, index in `reference`)."""
    components, receivers = components_of(reference), receiver_names(reference)
    groups: dict[tuple[Code, object], list] = defaultdict(list)
    for a, b in _match(traces, reference, names, common):
        _check_alike(traces[a], reference[b], names)
        groups[code_of(reference[b]), b if each_trace else family_of(components[b])].append((components[b], a, b))
    return [(receivers[code], members) for (code, _), members in groups.items()]


def start_lag(a: Trace, b: Trace, starts: tuple[float, float]) -> float:
    """How many s after b the trace a starts. If one has no date (origin 1970), times count from each one's origin."""
    if _is_dated(a, starts[0]) != _is_dated(b, starts[1]):
        return starts[0] - starts[1]
    return (a.stats.starttime.ns - b.stats.starttime.ns) / 1e9


def _is_dated(trace: Trace, start: float) -> bool:
    return abs(trace.stats.starttime.ns / 1e9 - start) > 1


def _match(traces: Sequence[Trace], reference: Sequence[Trace], names: Names, common: bool) -> list[tuple[int, int]]:
    """Indices of pairs, by the strictest key that pairs the most traces and that no two traces of a side share."""
    sides = (traces, reference)
    for side, name in zip(sides, names, strict=True):
        code, count = Counter(trace.id for trace in side).most_common(1)[0]
        if count > 1:
            raise InputError(f"{name} has {count} traces called {code}, so it is not clear which to compare")
    components = [components_of(side) for side in sides]
    choices = []
    for label, key in _KEYS.items():
        a, b = (
            {key(*pair): index for index, pair in enumerate(zip(side, letters, strict=True))}
            for side, letters in zip(sides, components, strict=True)
        )
        if (len(a), len(b)) == (len(traces), len(reference)):
            choices.append((label, [(a[name], index) for name, index in b.items() if name in a]))
    label, pairs = max(choices, key=lambda choice: len(choice[1]))
    faults = []
    for which, side in enumerate(sides):
        paired = {pair[which] for pair in pairs}
        if alone := [trace.id for index, trace in enumerate(side) if index not in paired]:
            faults.append(f"{names[1 - which]} lacks {first_few(alone)}")
    if not pairs:
        raise InputError(f"the inputs have no trace in common: {'; '.join(faults)}")
    if faults and not common:
        raise InputError(f"{'; '.join(faults)}; --common compares what both have")
    if label != "code":
        notice(f"the codes differ, so traces were paired by {label}")
    if faults:
        notice(f"left out: {'; '.join(faults)}")
    return pairs


def _check_alike(a: Trace, b: Trace, names: Names) -> None:
    for describe in (unit_of, quantity_of):
        if (first := describe(a)) and (second := describe(b)) and first != second:
            raise _mismatch(b, "unit", first, second, names, "filter --integrate or --differentiate one of them")
    headers = sac_of(a), sac_of(b)
    if not b.stats.channel.endswith(("Z", "R", "T")) and all("cmpaz" in header for header in headers):
        one, other = (float(header["cmpaz"]) for header in headers)
        if abs((one - other + 180) % 360 - 180) > _SAME_ANGLE:
            raise _mismatch(b, "direction", f"{one:g}°", f"{other:g}°", names, "filter --rotate both")


def _shared_samples(
    a: Trace, b: Trace, starts: tuple[float, float], names: Names, common: bool
) -> tuple[np.ndarray, np.ndarray]:
    """The samples of both at the same instants."""
    delta = b.stats.delta
    if not math.isclose(a.stats.delta, delta, rel_tol=_SINGLE):
        one, other = (f"{trace.stats.delta:.9g} s" for trace in (a, b))
        raise _mismatch(b, "sampling interval", one, other, names, "filter --resample one of them, or give --align")
    slack = _SAME_TIME + _SINGLE * max(map(abs, starts)) / delta
    lag = start_lag(a, b, starts) / delta
    shift = round(lag)
    if abs(lag - shift) > slack or (shift and not common):
        times = [str(trace.stats.starttime) for trace in (a, b)]
        if origin_ns(a) == origin_ns(b) or _is_dated(a, starts[0]) != _is_dated(b, starts[1]):
            times = [f"{start:.9g} s" for start in starts]
        advice = _USE_COMMON if abs(lag - shift) <= slack else "their samples fall apart; --align 0 interpolates"
        raise _mismatch(b, "start", times[0], times[1], names, advice)
    if len(a.data) != len(b.data) and not common:
        counts = [f"{len(trace.data)} samples" for trace in (a, b)]
        raise _mismatch(b, "length", counts[0], counts[1], names, _USE_COMMON)
    first, second = a.data[max(-shift, 0) :], b.data[max(shift, 0) :]
    count = min(len(first), len(second))
    if not count:
        raise InputError(f"{b.id}: {names[0]} and {names[1]} cover no time in common")
    return first[:count], second[:count]


def _mismatch(trace: Trace, what: str, first: str, second: str, names: Names, advice: str) -> InputError:
    return InputError(f"the {what} of {trace.id} is {first} in {names[0]} and {second} in {names[1]}; {advice}")
