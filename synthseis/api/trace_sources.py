"""Traces as the public functions take them: in memory, in files, or both."""

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, TypeAlias

from synthseis.formats.input_file import input_name
from synthseis.formats.traces.output import check_samples, input_paths, read_traces

if TYPE_CHECKING:
    from obspy import Stream, Trace

Source: TypeAlias = "Stream | Trace | str | os.PathLike[str] | None"
"""A stream, a trace, or the path of a file or folder; None and "-" are stdin."""

Sources: TypeAlias = "Source | Iterable[Source]"


def is_path(source: Any) -> bool:
    """Whether it names a file, a folder or stdin, and is not traces in memory."""
    return source is None or isinstance(source, str | os.PathLike)


def each_source(sources: Sources) -> list[Source]:
    """One source or several as a list. An empty list is stdin; an empty stream is not."""
    if is_path(sources) or hasattr(sources, "traces") or hasattr(sources, "stats"):
        return [sources]
    listed = list(sources)  # type: ignore[arg-type]
    input_paths(filter(is_path, listed))
    return listed or [None]


def source_name(source: Sources, default: str) -> str:
    """What a message or a legend calls it."""
    return input_name(source) if is_path(source) else default  # type: ignore[arg-type]


def as_traces(sources: Sources) -> list["Trace"]:
    """All their traces, checked. Those given in memory are not copied, so they must not be changed."""
    traces: list[Trace] = []
    for source in each_source(sources):
        if is_path(source):
            traces += read_traces([source])
        else:
            given: list[Any] = list(getattr(source, "traces", [source]))
            check_samples(given)
            traces += given
    return traces
