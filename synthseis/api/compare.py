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
    """How far traces a lie from reference traces b, over each receiver's components together.

    Args:
        traces: A stream, a trace, the path of a file or folder, or a list of these.
        reference: Likewise, the traces to measure against.
        common: Whether to compare only the traces and the time that both sides have.
        each_trace: Whether to give a row to each trace, and not to each receiver.
        align: The largest time shift, s. The traces are then synthetics for the recordings in `reference`: they are
            interpolated to its samples, and shifted to correlate best with it.
        window: The first and the last time to compare, s after the origin. Without `align` it implies `align=0`.
        scale: A factor on the reference, such as 0.01 for data in cm.

    Returns:
        A table of the columns `receiver`, `components`, `misfit` = ‖a − b‖/‖b‖ and `peak_error` =
        |max|a| − max|b||/max|b|. With `align` or `window` it also has `variance_reduction` (%), `time_shift` (s,
        positive if the recording is later), `correlation`, `amplitude_ratio` (‖a‖/‖b‖), and the `start` and `end` of
        what was compared (s after the origin).

    Raises:
        InputError: If the sides differ in unit or direction, or in which traces they have (see `common`), or in
            sampling, start or length (see `common` and `align`).

    Example:
        >>> from obspy import Trace
        >>> def pulse(centre):
        ...     return Trace(np.exp(-((0.1 * np.arange(200) - centre) ** 2)), {"delta": 0.1, "channel": "BHZ"})
        >>> synthseis.compare(pulse(10.0), pulse(10.25))["misfit"].round(2)
        array([0.25])
        >>> table = synthseis.compare(pulse(10.0), pulse(10.25), align=1.0)
        >>> table["time_shift"].round(3), table["variance_reduction"].round(1)
        (array([0.25]), array([100.]))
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
