"""Synthetics s laid on recordings d: each receiver's synthetics are delayed by the τ that correlates them best.

    correlation = Σ d(t) s(t − τ) / (‖d‖ ‖s‖)            variance reduction = 100 (1 − ‖d − s‖²/‖d‖²) %

The sums run over the recording's own samples and a receiver's components. Amplitudes are never rescaled.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from obspy import Trace

from synthseis.errors import InputError, notice, warn
from synthseis.processing import filters
from synthseis.processing.headers import origin_ns, start_times
from synthseis.processing.misfit import Names, as_columns, paired_groups, relative_errors, start_lag

_HEADINGS = ("receiver", "components", "misfit", "peak_error", "variance_reduction", "time_shift", "correlation")
_STEPS = 8  # shifts tried within a sample; a parabola does the rest
_ON_SAMPLE = 1e-3  # of a sample
_OTHER_UNITS = 30.0  # a ratio of amplitudes


class _Pair(NamedTuple):
    """The recording's samples in the window, `delta` apart from `start` s after the origin; `lead` s after s begins."""

    synthetic: Trace
    data: np.ndarray
    delta: float
    start: float
    lead: float

    def shifted(self, shift: float, extra: int = 0) -> np.ndarray:
        """s(t − shift) at the recording's times, and at `extra` more on each side."""
        samples, first = self.synthetic.data[None].astype(float), self.lead - shift - extra * self.delta
        return filters.sample_at(samples, self.synthetic.stats.delta, first, self.delta, len(self.data) + 2 * extra)[0]


def alignment_table(
    traces: Sequence[Trace],
    reference: Sequence[Trace],
    names: Names,
    *,
    common: bool,
    each_trace: bool,
    most_shift: float,
    window: tuple[float, float] | None,
) -> dict[str, np.ndarray]:
    """A row for each receiver (or trace) of `reference`, with shifts of up to `most_shift` s, within `window` (s)."""
    starts, reference_starts = start_times(traces), start_times(reference)
    rows, powers = [], []
    for receiver, members in paired_groups(traces, reference, names, common, each_trace):
        pairs = [
            _pair(traces[a], reference[b], (starts[a], reference_starts[b]), most_shift, window) for _, a, b in members
        ]
        shift = _best_shift(pairs, most_shift)
        data = np.concatenate([pair.data for pair in pairs])
        synthetic = np.concatenate([pair.shifted(shift) for pair in pairs])
        misfit, peak_error = relative_errors(synthetic, data)
        size, power = _norm(synthetic), _norm(data)
        correlation = float(synthetic / size @ (data / power)) if size and power else 0.0
        row = receiver, " ".join(member[0] for member in members), misfit, peak_error, 100 * (1 - misfit * misfit)
        end = max(pair.start + (len(pair.data) - 1) * pair.delta for pair in pairs)
        ratio = size / power if power else math.inf
        rows.append((*row, shift, correlation, ratio, min(pair.start for pair in pairs), end))
        powers.append(power * math.sqrt(pairs[0].delta))
    table = as_columns((*_HEADINGS, "amplitude_ratio", "start", "end"), rows)
    _report(table, np.array(powers), names, most_shift)
    return table


def _norm(samples: np.ndarray) -> float:
    peak = float(np.abs(samples).max())
    return peak * float(np.linalg.norm(samples / peak)) if peak else 0.0


def _pair(
    a: Trace, b: Trace, starts: tuple[float, float], most_shift: float, window: tuple[float, float] | None
) -> _Pair:
    """The recording within the window, where the synthetic covers it at every shift."""
    lag, delta = start_lag(a, b, starts), b.stats.delta
    start = starts[0] - lag if origin_ns(b) is None and origin_ns(a) is not None else starts[1]
    first, last = lag + most_shift, lag + (len(a.data) - 1) * a.stats.delta - most_shift
    if window is not None:
        first, last = max(first, window[0] - start), min(last, window[1] - start)
    low, high = np.clip([first / delta, last / delta], -1, len(b.data))
    begin, end = max(math.ceil(low - _ON_SAMPLE), 0), min(math.floor(high + _ON_SAMPLE) + 1, len(b.data))
    if end - begin < 2 or len(a.data) < 3:
        raise InputError(
            f"{b.id} runs from {start:g} to {start + (len(b.data) - 1) * delta:g} s and its synthetic from "
            f"{start + lag:g} to {start + lag + (len(a.data) - 1) * a.stats.delta:g} s; with the window and shifts of "
            f"{most_shift:g} s, nothing is left to compare"
        )
    return _Pair(a, b.data[begin:end].astype(float), delta, start + begin * delta, begin * delta - lag)


def _best_shift(pairs: Sequence[_Pair], most_shift: float) -> float:
    delta = pairs[0].delta
    if any(not math.isclose(pair.delta, delta, rel_tol=1e-6) for pair in pairs):
        raise InputError(f"the recordings of {pairs[0].synthetic.stats.station} differ in sampling; give --each-trace")
    sizes = max(_norm(pair.data) for pair in pairs), max(_norm(pair.synthetic.data) for pair in pairs)
    if not (most_shift and all(sizes)):
        return 0.0
    extra = math.ceil(most_shift / delta) + 1
    products, energies = np.zeros((2, 2 * extra + 1, _STEPS))
    for pair in pairs:
        length = len(pair.data) + 2 * extra
        recording = np.fft.rfft(pair.data / sizes[0], length).conj()
        for step in range(_STEPS):
            synthetic = pair.shifted(step * delta / _STEPS, extra) / sizes[1]
            products[::-1, step] += np.fft.irfft(np.fft.rfft(synthetic) * recording, length)[: 2 * extra + 1]
            running = np.concatenate([[0.0], np.cumsum(synthetic**2)])
            energies[::-1, step] += running[len(pair.data) :] - running[: 2 * extra + 1]
    shifts = (np.arange(products.size) / _STEPS - extra) * delta
    scores = products.ravel() / np.sqrt(np.maximum(energies.ravel(), 1e-12 * energies.max() + 1e-300))
    best = int(np.where(np.abs(shifts) <= most_shift * (1 + 1e-9), scores, -np.inf).argmax())
    before, peak, after = scores[best - 1 : best + 2]
    bend = before - 2 * peak + after
    refinement = np.clip((before - after) / (2 * bend), -1, 1) if bend < 0 else np.sign(after - before)
    return float(np.clip(shifts[best] + refinement * delta / _STEPS, -most_shift, most_shift))


def _report(table: dict[str, np.ndarray], powers: np.ndarray, names: Names, most_shift: float) -> None:
    if most_shift and len(stuck := table["receiver"][np.abs(table["time_shift"]) >= most_shift]):
        warn(f"the shift is at its limit of {most_shift:g} s for {', '.join(dict.fromkeys(stuck))}")
    ratio = float(np.median(table["amplitude_ratio"]))
    if 0 < ratio < math.inf and not 1 / _OTHER_UNITS < ratio < _OTHER_UNITS:
        message = f"{names[0]} is {ratio:.3g} times the size of {names[1]}; if their units differ, give --scale"
        warn(message)
    if powers.all():
        weights = (powers / powers.max()) ** 2
        total = float(weights @ table["variance_reduction"] / weights.sum())
        notice(f"variance reduction {total:.2f} % in all, from {table['start'].min():g} to {table['end'].max():g} s")
