"""How far traces a lie from reference traces b.

    misfit = ‖a − b‖ / ‖b‖            peak error = |max|a| − max|b|| / max|b|

The peak error is eq 14 of Feskova et al. Both run over all the components of a receiver together, so that a nodal
component's rounding noise does not count as a large relative error.
"""

import logging
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from synthseis.errors import InputError
from synthseis.synthesis.headers import (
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

if TYPE_CHECKING:
    from obspy import Trace

Names = tuple[str, str]
"""What messages call a and b."""

_KEYS: dict[str, Callable[["Trace", str], tuple]] = {
    "code": lambda trace, component: (*code_of(trace), trace.stats.channel),
    "network, station, location and component": lambda trace, component: (*code_of(trace), component),
    "station and component": lambda trace, component: (trace.stats.station, component),
}
_SAME_TIME = 1e-3  # of a sample
_SINGLE = 2e-7  # what a float32 header may be off by
_SAME_ANGLE = 0.05  # degrees


def relative_errors(samples: np.ndarray, reference: np.ndarray) -> tuple[float, float]:
    """The misfit and the peak error. Against a reference of zeros they are 0 or infinite."""
    peak, reference_peak = float(np.abs(samples).max()), float(np.abs(reference).max())
    if reference_peak == 0:
        return (math.inf, math.inf) if peak else (0.0, 0.0)
    scale = max(peak, reference_peak)  # so that no square overflows or vanishes
    ratio = float(np.linalg.norm(samples / scale - reference / scale) / np.linalg.norm(reference / reference_peak))
    return ratio * (scale / reference_peak), abs(peak - reference_peak) / reference_peak


def misfit_table(
    traces: Sequence["Trace"], reference: Sequence["Trace"], names: Names, common: bool, each_trace: bool
) -> dict[str, np.ndarray]:
    """A row for each receiver (or trace) of `reference`. With `common`, only what both have is compared."""
    starts, reference_starts, components = start_times(traces), start_times(reference), components_of(reference)
    groups: dict[tuple[Code, object], list] = defaultdict(list)
    for index, reference_index in _match(traces, reference, names, common):
        a, b, component = traces[index], reference[reference_index], components[reference_index]
        _check_alike(a, b, names)
        samples = _shared_samples(a, b, (starts[index], reference_starts[reference_index]), names, common)
        groups[code_of(b), reference_index if each_trace else family_of(component)].append((component, *samples))
    receivers, rows = receiver_names(reference), []
    for (code, _), group in groups.items():
        letters, samples_a, samples_b = zip(*group, strict=True)
        errors = relative_errors(np.concatenate(samples_a, dtype=float), np.concatenate(samples_b, dtype=float))
        rows.append((receivers[code], " ".join(letters), *errors))
    headings = ("receiver", "components", "misfit", "peak_error")
    return {heading: np.array(column) for heading, column in zip(headings, zip(*rows, strict=True), strict=True)}


def _match(
    traces: Sequence["Trace"], reference: Sequence["Trace"], names: Names, common: bool
) -> list[tuple[int, int]]:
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
            some = ", ".join(alone[:3]) + (f" and {len(alone) - 3} more" if len(alone) > 3 else "")
            faults.append(f"{names[1 - which]} lacks {some}")
    if not pairs:
        raise InputError(f"the inputs have no trace in common: {'; '.join(faults)}")
    if faults and not common:
        raise InputError(f"{'; '.join(faults)}; --common compares what both have")
    if label != "code":
        logging.getLogger("synthseis").info("the codes differ, so traces were paired by %s", label)
    if faults:
        logging.getLogger("synthseis").info("left out: %s", "; ".join(faults))
    return pairs


def _check_alike(a: "Trace", b: "Trace", names: Names) -> None:
    for describe in (unit_of, quantity_of):
        if (first := describe(a)) and (second := describe(b)) and first != second:
            raise _mismatch(b, "unit", first, second, names, "filter --integrate or --differentiate one of them")
    if not math.isclose(a.stats.delta, b.stats.delta, rel_tol=_SINGLE):
        intervals = (f"{trace.stats.delta:.9g} s" for trace in (a, b))
        raise _mismatch(
            b, "sampling interval", next(intervals), next(intervals), names, "filter --resample one of them"
        )
    headers = sac_of(a), sac_of(b)
    if not b.stats.channel.endswith(("Z", "R", "T")) and all("cmpaz" in header for header in headers):
        one, other = (float(header["cmpaz"]) for header in headers)
        if abs((one - other + 180) % 360 - 180) > _SAME_ANGLE:
            raise _mismatch(b, "direction", f"{one:g}°", f"{other:g}°", names, "filter --rotate both")


def _shared_samples(
    a: "Trace", b: "Trace", starts: tuple[float, float], names: Names, common: bool
) -> tuple[np.ndarray, np.ndarray]:
    """The samples of both at the same instants. If one has no date (origin 1970), times count from the origin."""
    delta = b.stats.delta
    slack = _SAME_TIME + _SINGLE * max(map(abs, starts)) / delta
    lag = (a.stats.starttime.ns - b.stats.starttime.ns) / 1e9 / delta
    is_dated = [abs(t.stats.starttime.ns / 1e9 - start) > 1 for t, start in zip((a, b), starts, strict=True)]
    if is_dated[0] != is_dated[1]:
        lag = (starts[0] - starts[1]) / delta
    shift = round(lag)
    if abs(lag - shift) > slack or (shift and not common):
        times = [str(trace.stats.starttime) for trace in (a, b)]
        if origin_ns(a) == origin_ns(b) or is_dated[0] != is_dated[1]:
            times = [f"{start:.9g} s" for start in starts]
        advice = "--common compares the time both cover" if abs(lag - shift) <= slack else "their samples fall apart"
        raise _mismatch(b, "start", times[0], times[1], names, advice)
    if len(a.data) != len(b.data) and not common:
        counts = [f"{len(trace.data)} samples" for trace in (a, b)]
        raise _mismatch(b, "length", counts[0], counts[1], names, "--common compares the time both cover")
    first, second = a.data[max(-shift, 0) :], b.data[max(shift, 0) :]
    count = min(len(first), len(second))
    if not count:
        raise InputError(f"{b.id}: {names[0]} and {names[1]} cover no time in common")
    return first[:count], second[:count]


def _mismatch(trace: "Trace", what: str, first: str, second: str, names: Names, advice: str) -> InputError:
    return InputError(f"the {what} of {trace.id} is {first} in {names[0]} and {second} in {names[1]}; {advice}")
