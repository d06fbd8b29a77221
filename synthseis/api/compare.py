"""Misfits between two sets of traces."""

import numpy as np

from synthseis.api.trace_sources import Sources, as_traces, each_source, is_path, source_name
from synthseis.synthesis.misfit import misfit_table


def compare(
    traces: Sources, reference: Sources, *, common: bool = False, each_trace: bool = False
) -> dict[str, np.ndarray]:
    """Columns `receiver`, `components`, `misfit` (relative L2) and `peak_error`, with a row a receiver or a trace.

    Traces that are missing, or differ in sampling, start, length, unit or direction, raise an `InputError`.
    With `common`, only the traces and the time that both sides have are compared.
    """
    each_source([side for side in (traces, reference) if is_path(side)])
    names = source_name(traces, "the first input"), source_name(reference, "the reference")
    return misfit_table(as_traces(traces), as_traces(reference), names, common, each_trace)
