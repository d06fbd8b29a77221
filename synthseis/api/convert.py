"""From any trace format to any other."""

from synthseis.api.trace_sources import Sources, as_traces
from synthseis.formats.destination import PathName
from synthseis.formats.traces import check_destination, write_traces


def convert(traces: Sources, output: PathName | None, *, format: str | None = None) -> None:
    """Write a stream, or the traces of files and folders, to "DIR/" as SAC files, to a file, or to stdout (None).

    `format` is "tar", "sac", "mseed", "csv" or "npz"; by default it goes by the ending.
    """
    check_destination(output, format)
    write_traces(as_traces(traces), output, format)
