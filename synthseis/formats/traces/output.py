"""Traces in and out, in whichever format a path asks for."""

import logging
import os
import re
import time
from collections.abc import Iterable, Sequence
from pathlib import Path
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
    write_folder,
)
from synthseis.formats.traces import miniseed, sac
from synthseis.processing.headers import code_of

if TYPE_CHECKING:
    from obspy import Stream, Trace

_ENDINGS = {".mseed": "mseed", ".miniseed": "mseed", ".sac": "sac", ".csv": "csv", ".npz": "npz", ".tar": "tar"}
_FOLDER = "folder"
_SAC_LIMITS = ("SAC", sac.CODE_LENGTHS)
_CODE_LIMITS = {
    _FOLDER: _SAC_LIMITS,
    "sac": _SAC_LIMITS,
    "tar": _SAC_LIMITS,
    "mseed": ("miniSEED", miniseed.CODE_LENGTHS),
}
_CODE_NAMES = ("network", "station", "location", "channel")
_UNSAFE_IN_NAMES = re.compile(r'[/\\:*?"<>|]')


def check_destination(path: PathName | None, format: str | None = None, codes: Iterable[Sequence[str]] = ()) -> str:
    """Refuse now, before any long computation, what `write_traces` would refuse; return the format it would use.

    `codes` are the receivers' (network, station, location), each perhaps with a channel.
    """
    if path is not None and is_folder(path):
        if format is not None and format.lower() != "sac":
            raise InputError(f"{path} is a folder, which takes SAC files; for --format {format}, name a file")
        check_folder(path)
        format = _FOLDER
    else:
        try:
            format = choose_format(path, format, _ENDINGS, default="tar")
        except InputError as error:
            raise InputError(f"{error}; a folder of SAC files ends in /") from None
        check_output(path, binary=format != "csv")
    distinct = dict.fromkeys(map(tuple, codes))
    if format in _CODE_LIMITS:
        for code in distinct:
            _check_code(code, *_CODE_LIMITS[format])
    if format == "sac" and len(distinct) > 1:
        raise _too_many_for_sac()
    return format


def write_traces(stream: Iterable["Trace"], path: PathName | None, format: str | None = None) -> None:
    """Write traces to a folder of SAC files (a path that ends in /), to a file, or to stdout (None or "-").

    `format` is "tar", "sac", "mseed", "csv" or "npz"; by default it goes by the ending, and stdout gets tar.
    """
    traces = list(stream)
    format = check_destination(path, format, [(*code_of(trace), trace.stats.channel) for trace in traces])
    check_samples(traces)
    if _CODE_LIMITS.get(format) is _SAC_LIMITS:
        sac.check_range(traces)
    if path is not None and format == _FOLDER:
        _write_sac_files(traces, path)
        return
    chunks = _encode(traces, format)
    with open_output(path, binary=format != "csv") as file:
        for chunk in chunks:
            file.write(chunk)


def read_traces(paths: PathName | Iterable[PathName | None] | None = None) -> "Stream":
    """The traces of files and folders, as float64, in the order given. No path, or "-", is stdin."""
    from obspy import Stream

    from synthseis.formats.traces.input import read_path

    traces = []
    for path in input_paths(paths):
        found = read_path(path)
        check_samples(found, "stdin" if is_standard(path) else str(path))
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


def _check_code(code: Sequence[str], format: str, lengths: Sequence[int]) -> None:
    for kind, text, length, in_sac in zip(_CODE_NAMES, code, lengths, sac.CODE_LENGTHS, strict=False):
        if not (text.isascii() and text.isprintable()):
            fault = f"has characters that {format} cannot hold (it takes plain ASCII)"
        elif len(text) > length:
            fault = f"is longer than the {length} characters that {format} holds"
        elif text != text.strip() or (" " in text if format != "SAC" else text.startswith("-12345")):
            fault = f"would not read back from {format}, which drops blanks and takes -12345 for no value"
        else:
            continue
        others = "SAC files, .npz or .csv" if length < len(text) <= in_sac else ".npz or .csv"
        raise InputError(f"the {kind} code {text!r} {fault}; rename it, or write {others} (in a pipe, --format npz)")


def _too_many_for_sac() -> InputError:
    return InputError("a SAC file holds one trace, and there are more: give -o DIR/ for a file each, or write .tar")


def _file_names(traces: Sequence["Trace"]) -> list[str]:
    """NET.STA.LOC.CHA.sac: never a path, never hidden, and distinct even where letter case does not count."""
    names, taken = [], set()
    for trace in traces:
        stem = _UNSAFE_IN_NAMES.sub(lambda match: f"%{ord(match[0]):02X}", trace.id)
        stem = "_" + stem if stem.startswith((".", "-")) else stem
        name, copy = f"{stem}.sac", 1
        while name.lower() in taken:
            copy += 1
            name = f"{stem}.{copy}.sac"
        taken.add(name.lower())
        names.append(name)
    return names


def _write_sac_files(traces: Sequence["Trace"], folder: PathName) -> None:
    names = _file_names(traces)
    write_folder(folder, ((name, sac.encode_sac(trace)[0]) for name, trace in zip(names, traces, strict=True)))
    if others := sorted({path.name for path in Path(folder).glob("*.sac")} - set(names)):
        message = "%s also holds %d SAC files from before, such as %s; whatever reads the folder will take them too"
        logging.getLogger("synthseis").info(message, folder, len(others), others[0])


def _encode(traces: Sequence["Trace"], format: str) -> Iterable[bytes] | Iterable[str]:
    """The file in chunks. Whatever can be refused is refused before the first."""
    if format == "sac":
        if len(traces) > 1:
            raise _too_many_for_sac()
        return [sac.encode_sac(traces[0])[0]]
    if format == "mseed":
        return [miniseed.encode_miniseed(traces)]
    if format == "tar":
        from synthseis.formats.traces.tar_stream import encode_tar

        members = [(name, *sac.encode_sac(trace)) for name, trace in zip(_file_names(traces), traces, strict=True)]
        return encode_tar(members, int(time.time()))
    from synthseis.formats.text.table import table_text
    from synthseis.formats.traces.arrays import encode_npz, trace_columns

    return [encode_npz(traces)] if format == "npz" else table_text(trace_columns(traces))
