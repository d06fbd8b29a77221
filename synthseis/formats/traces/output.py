"""Traces in and out, in whichever format a path asks for."""

import os
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from synthseis.errors import InputError
from synthseis.formats.destination import (
    PathName,
    check_folder,
    check_output,
    choose_format,
    is_folder,
    is_standard,
    open_output,
)
from synthseis.formats.file_format import TraceFormat
from synthseis.formats.input_file import input_name
from synthseis.formats.registry import formats_of, trace_outputs
from synthseis.formats.traces.codes import check_sac_codes
from synthseis.formats.traces.sac_files import write_sac_folder
from synthseis.processing.headers import code_of

if TYPE_CHECKING:
    from obspy import Stream, Trace

_FOLDER = "folder"


def check_destination(path: PathName | None, format: str | None = None, codes: Iterable[Sequence[str]] = ()) -> str:
    """Refuse now, before any long computation, what `write_traces` would refuse; return the format it would use.

    `codes` are the receivers' (network, station, location), each perhaps with a channel.
    """
    distinct = list(dict.fromkeys(map(tuple, codes)))
    if path is not None and is_folder(path):
        if format is not None and format.lower() != "sac":
            raise InputError(f"{path} is a folder, which takes SAC files; for --format {format}, name a file")
        check_folder(path)
        check_sac_codes(distinct)
        return _FOLDER
    try:
        chosen = choose_format(path, format, trace_outputs(), default="tar")
    except InputError as error:
        raise InputError(f"{error}; a folder of SAC files ends in /") from None
    check_output(path, binary=not chosen.is_text)
    if chosen.check_codes:
        chosen.function(chosen.check_codes)(distinct)
    return chosen.name


def write_traces(stream: Iterable["Trace"], path: PathName | None, format: str | None = None) -> None:
    """Write traces to a folder of SAC files (a path that ends in /), to a file, or to stdout (None or "-").

    `format` names a `TraceFormat` of the table; by default it goes by the ending, and stdout gets tar.
    """
    traces = list(stream)
    format = check_destination(path, format, [(*code_of(trace), trace.stats.channel) for trace in traces])
    check_samples(traces)
    if path is not None and format == _FOLDER:
        write_sac_folder(traces, path)
        return
    chosen = formats_of(TraceFormat)[format]
    content = chosen.writer(traces)
    with open_output(path, binary=not chosen.is_text) as file:
        for chunk in [content] if isinstance(content, bytes | str) else content:
            file.write(chunk)


def read_traces(paths: PathName | Iterable[PathName | None] | None = None) -> "Stream":
    """Read seismograms, whose format is told from their content.

    Args:
        paths: A file or a folder, or several. "-" or None is stdin. A file may be SAC, miniSEED, our tar, .npz or CSV,
            Seismic Unix or SPECFEM2D's text (these two by their names), or any other format that ObsPy reads but its
            pickles. It may be compressed, or be a tar or zip archive. Of a folder or an archive the SAC, miniSEED,
            Seismic Unix and SPECFEM2D files are taken.

    Returns:
        An ObsPy stream with the traces in the order given, as float64 in the files' own units. Geometry and the origin
        time are in each trace's `stats.sac`, where the format has them.

    Raises:
        InputError: If a file is missing, cut short or of no known format, or has gaps or samples that are not finite.

    Example:
        >>> stream = synthseis.dwn("quake.toml", overrides=["time.dt=0.25", "time.duration=30"])
        >>> synthseis.convert(stream, "quake.npz")
        >>> trace = synthseis.read_traces("quake.npz")[0]
        >>> trace.stats.station, trace.stats.delta, round(trace.stats.sac.dist, 3)
        ('ST01', 0.25, 15.0)
        >>> np.array_equal(trace.data, stream[0].data)
        True
    """
    from obspy import Stream

    from synthseis.formats.traces.input import read_path

    traces = []
    for path in input_paths(paths):
        found = read_path(path)
        check_samples(found, input_name(path))
        traces += found
    return Stream(traces)


def input_paths(paths: PathName | Iterable[PathName | None] | None) -> list[PathName | None]:
    """One path or several as a list that is never empty and names stdin at most once."""
    listed: list[PathName | None] = [paths] if paths is None or isinstance(paths, str | os.PathLike) else list(paths)
    if sum(map(is_standard, listed)) > 1:
        raise InputError("stdin (-) can be read only once")
    return listed or [None]


def check_samples(traces: Sequence["Trace"], name: str = "") -> None:
    """Refuse no traces, empty traces, gaps and samples that are not finite. `name` is their file's."""
    where = f"{name}: " if name else ""
    if not traces:
        raise InputError(f"{where}there are no traces")
    for trace in traces:
        if not len(trace.data):
            raise InputError(f"{where}{trace.id} has no samples")
        if hasattr(trace.data, "mask") and trace.data.mask.any():
            raise InputError(f"{where}{trace.id} has gaps (masked samples)")
        if not (finite := np.isfinite(trace.data)).all():
            index = int(np.argmin(finite))
            raise InputError(f"{where}{trace.id} is not finite: sample {index + 1} is {trace.data[index]}")
