"""The inputs of `info` and `plot`, which may have any format that the table can describe."""

from pathlib import Path
from typing import Any, BinaryIO

from synthseis.api.trace_sources import Sources, as_traces, each_source, is_path, source_name
from synthseis.errors import InputError
from synthseis.formats.destination import is_folder, is_standard
from synthseis.formats.file_format import TEXT_HEAD, InputFormat, SourceFormat, TraceFormat
from synthseis.formats.input_file import open_input
from synthseis.formats.registry import FORMATS
from synthseis.formats.text.decoding import file_text
from synthseis.formats.traces.input import read_file
from synthseis.formats.traces.output import check_samples

_TRACES = TraceFormat("traces")  # in memory or in any format, for all are described and drawn alike


def read_inputs(sources: Sources) -> tuple[InputFormat, list[str], list[Any]]:
    """The format of the first input, and the names and contents of all, which must hold the same kind of thing."""
    listed = each_source(sources)
    names = [source_name(source, f"input {number}") for number, source in enumerate(listed, 1)]
    formats, contents = zip(*map(_read_input, listed, names), strict=True)
    for format, name in zip(formats, names, strict=True):
        if format.holds != formats[0].holds:
            first = f"{names[0]} holds {formats[0].holds}"
            raise InputError(f"{first} and {name} holds {format.holds}; give one kind at a time")
    return formats[0], names, list(contents)


def _read_input(source: Any, name: str) -> tuple[InputFormat, Any]:
    if not is_path(source) or is_folder(source):
        return _TRACES, as_traces(source)
    with open_input(source) as file:
        format = _format_of(file, name)
        file.seek(0)
        if isinstance(format, SourceFormat):
            from synthseis.formats.sources.files import parse_events

            return format, parse_events(file_text(file, name), name)
        if format is not _TRACES:
            return format, format.reader(file, name)
        traces = read_file(file, name, None if is_standard(source) else Path(source))
    check_samples(traces, name)
    return _TRACES, traces


def _format_of(file: BinaryIO, name: str) -> InputFormat:
    """What nothing else recognizes is taken for traces, whose reader unpacks archives and also asks ObsPy."""
    # Signs are ASCII, so dropping zeros and marks is enough to see them in any encoding.
    text = file.read(TEXT_HEAD).replace(b"\0", b"").replace(b"\r", b"\n").decode("ascii", errors="ignore")
    for format in FORMATS:
        if isinstance(format, InputFormat) and not isinstance(format, TraceFormat):
            file.seek(0)
            if format.recognizes(text) if isinstance(format, SourceFormat) else format.recognizes(file, name):
                return format
    return _TRACES
