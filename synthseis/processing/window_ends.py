"""Whether a window's ends spoil a derivative or an integral.

Calculus continues a record past its ends by prediction. Inside strong waves near the Nyquist frequency the samples do
not determine that continuation. To see the effect, the record is shortened a little, so that known samples must be
predicted, and the change in the result is measured.
"""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from obspy import Trace

from synthseis.errors import AccuracyWarning, warn
from synthseis.processing import filters
from synthseis.processing.headers import code_of, unit_of

_TOLERATED = 3e-3  # relative L2 error of a receiver
_LOST = (1, 2)  # samples taken off each end
_NEAR = 400  # samples at each end that take part
_BATCH = 128  # traces


def warn_of_ends(traces: Sequence[Trace], results: Sequence[Trace], times: int) -> None:
    """`results` are the `traces` differentiated this many `times`, or integrated if that is negative."""
    alike = defaultdict(list)
    for trace, result in zip(traces, results, strict=True):
        alike[len(trace.data)].append((trace, result))
    totals: dict[tuple, np.ndarray] = defaultdict(lambda: np.zeros(2))
    for pairs in alike.values():
        for first in range(0, len(pairs), _BATCH):
            batch = pairs[first : first + _BATCH]
            errors = end_errors([trace.data for trace, _ in batch], times)
            for (trace, result), error in zip(batch, errors, strict=True):
                key = code_of(trace), unit_of(trace)
                totals[key] = np.hypot(totals[key], [error / trace.stats.delta**times, np.hypot.reduce(result.data)])
    shares = {code[1]: error / size for (code, _), (error, size) in totals.items() if error > _TOLERATED * size > 0}
    if shares:
        worst = max(shares, key=shares.__getitem__)
        others = f" and {len(shares) - 1} more" if len(shares) > 1 else ""
        warn(
            f"the {'derivative' if times > 0 else 'integral'} may be wrong by about {min(shares[worst], 1):.1%} at "
            f"{worst!r}{others}: the window starts or ends inside strong waves near the Nyquist frequency; use a "
            "longer window, low-pass the traces first, or ask the solver for the quantity",
            AccuracyWarning,
        )


def end_errors(records: Sequence[np.ndarray], times: int) -> np.ndarray:
    """The estimated L2 error of each record's result, for a sampling interval of 1. The records are equally long."""
    count = len(records[0])
    samples = np.array([row if count <= 2 * _NEAR else np.r_[row[:_NEAR], row[-_NEAR:]] for row in records], float)
    scale = np.abs(samples).max(axis=1, keepdims=True, initial=np.finfo(float).tiny)
    samples /= scale
    work = filters.differentiate if times > 0 else filters.integrate
    whole, errors = work(samples, 1.0), np.zeros(len(samples))
    for lost in (lost for lost in _LOST if count > 4 * lost + 3):
        change = work(samples[:, lost:-lost], 1.0) - whole[:, lost:-lost]
        if times > 0:  # the error lies near the Nyquist frequency, where each derivative multiplies it by π
            error = np.linalg.norm(change, axis=1) * math.pi ** (times - 1)
        else:  # an error at the first sample offsets the whole integral, and later integrals make a power of that
            change -= np.median(change, axis=1, keepdims=True)
            growth = math.sqrt(count / (-2 * times - 1)) * float(count) ** (-times - 1) / math.factorial(-times - 1)
            error = np.hypot(np.linalg.norm(change, axis=1), growth * change[:, 0])
        errors = np.maximum(errors, error)
    return errors * scale[:, 0]
