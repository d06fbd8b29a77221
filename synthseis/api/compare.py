"""Misfits between two sets of traces."""

import math

import numpy as np

from synthseis.api.trace_sources import Sources, as_traces, each_source, is_path, source_name
from synthseis.errors import InputError
from synthseis.processing.headers import with_samples
from synthseis.processing.misfit import misfit_table


def compare(
    traces: Sources,
    reference: Sources,
    *,
    common: bool = False,
    each_trace: bool = False,
    align: float | None = None,
    window: tuple[float, float] | None = None,
    scale: float = 1.0,
) -> dict[str, np.ndarray]:
    """Columns `receiver`, `components`, `misfit` (relative L2) and `peak_error`, with a row a receiver or a trace.

    Traces that are missing, or differ in sampling, start, length, unit or direction, raise an `InputError`.
    With `common`, only the traces and the time that both sides have are compared. `scale` multiplies the reference.

    With `align`, the traces are synthetics for the recordings in `reference`. They are interpolated to its samples and
    shifted by up to `align` s, within `window` (s after the origin). The table gains `variance_reduction` (%),
    `time_shift` (s, positive if the recording is later), `correlation`, `amplitude_ratio`, `start` and `end`.
    """
    if align is not None and not 0 <= align < math.inf:
        raise InputError(f"align is the largest shift in s, 0 or more, not {align:g}")
    if window is not None and not window[0] < window[1]:
        raise InputError(f"the window must start before it ends, not run from {window[0]:g} to {window[1]:g} s")
    if not 1e-100 < abs(scale) < 1e100:
        raise InputError(f"scale must be a finite number other than 0, not {scale:g}")
    each_source([side for side in (traces, reference) if is_path(side)])
    names = source_name(traces, "the first input"), source_name(reference, "the reference")
    ours, theirs = as_traces(traces), as_traces(reference)
    if scale != 1:
        theirs = [with_samples(trace, scale * trace.data) for trace in theirs]
    if align is None and window is None:
        return misfit_table(ours, theirs, names, common, each_trace)
    from synthseis.processing.alignment import alignment_table

    return alignment_table(
        ours, theirs, names, common=common, each_trace=each_trace, most_shift=align or 0.0, window=window
    )
