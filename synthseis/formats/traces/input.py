"""Reading traces: tell the format from the content, and look inside folders, archives and compressed files."""

import importlib
import re
import warnings
from collections.abc import Sequence
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING, BinaryIO

from synthseis.errors import InputError, first_few, notice
from synthseis.formats.destination import PathName, is_standard
from synthseis.formats.file_format import TraceFormat
from synthseis.formats.input_file import input_name, open_input
from synthseis.formats.registry import formats_of, listed
from synthseis.formats.text.decoding import failing_as
from synthseis.formats.traces.miniseed import without_logs
from synthseis.formats.traces.sac import decode_sac, is_sac
from synthseis.formats.traces.tar_stream import Member

if TYPE_CHECKING:
    from obspy import Trace

_HEAD = 1024  # bytes by which a folder's files are told apart
_COMPRESSIONS = {b"\x1f\x8b\x08": "gzip", b"BZh": "bz2", b"\xfd7zXZ": "lzma"}
_DEEPEST = 4  # archives within archives


def read_path(path: PathName | None) -> list["Trace"]:
    """The traces of one file or folder, or of stdin."""
    if path is not None and not is_standard(path) and Path(path).is_dir():
        return _decode_members(_folder_members(Path(path)), input_name(path), 0)
    with open_input(path) as file:
        return read_file(file, input_name(path), None if path is None or is_standard(path) else Path(path))


def read_file(file: BinaryIO, name: str, path: Path | None = None) -> list["Trace"]:
    """The traces in an open file. `path` serves the formats that keep their samples in a second file."""
    return _decode(file.read(), name, 0, path)


def _decode(content: bytes, name: str, depth: int, path: Path | None = None) -> list["Trace"]:
    if depth > _DEEPEST:
        raise InputError(f"{name} is packed more than {_DEEPEST} archives deep; unpack it first")
    formats = formats_of(TraceFormat).values()
    if format := next((each for each in formats if each.recognizes(content)), None):
        found = format.reader(content, name)
        return _decode_members(found, name, depth + 1) if format.is_archive else found
    for magic, module in _COMPRESSIONS.items():
        if content.startswith(magic):
            with failing_as(f"{name} is cut short or damaged"):
                plain = importlib.import_module(module).decompress(content)
            return _decode(plain, name, depth + 1)
    if format := next((each for each in formats if not each.recognize and each.is_named(name)), None):
        return format.reader(content, name)
    return _decode_with_obspy(content, name, path)


def _folder_members(folder: Path) -> list[Member]:
    """The folder's files, in the order in which a person would count them. Only traces are read in full."""
    try:
        paths = sorted((path for path in folder.iterdir() if path.is_file()), key=lambda path: _natural(path.name))
        members: list[Member] = []
        formats = _in_folders()
        for path in paths:
            with path.open("rb") as file:
                head = file.read(_HEAD)
                rest = file.read() if _is_trace_file(path.name, head, formats) else b""
                members.append((path.name, head + rest, {}))
        return members
    except OSError as error:
        raise InputError(f"cannot read {error.filename}: {(error.strerror or 'failed').lower()}") from None


def _natural(name: str) -> list[str | int]:
    return [int(part) if index % 2 else part for index, part in enumerate(re.split(r"([0-9]+)", name))]


def _is_trace_file(name: str, head: bytes, formats: Sequence[TraceFormat]) -> bool:
    file_name = PurePosixPath(name).name
    if file_name.startswith(".synthseis-"):  # left by a run that was killed
        return False
    is_resource_fork = file_name.startswith("._")  # macOS puts one, of the same ending, beside a file
    return any(each.recognizes(head) or (each.is_named(name) and not is_resource_fork) for each in formats)


def _in_folders() -> list[TraceFormat]:
    return [format for format in formats_of(TraceFormat).values() if format.in_folders]


def _decode_members(members: Sequence[Member], name: str, depth: int) -> list["Trace"]:
    """The traces in those files of a folder or archive whose formats are taken from there."""
    traces, skipped, formats = [], [], _in_folders()
    titles = listed(format.title for format in formats if format.title)
    for member, content, exact in members:
        where = f"{name.rstrip('/')}/{member}"
        if not _is_trace_file(member, content, formats):
            skipped += [] if PurePosixPath(member).name.startswith(".") else [member]
        elif is_sac(content):
            traces.append(decode_sac(content, where, exact))
        else:
            traces += _decode(content, where, depth)
    if not traces:
        raise InputError(f"{name} holds no {titles} files; files of other formats must be named one by one")
    if skipped:
        notice(f"{name}: skipped what is not {titles}: {first_few(skipped)}")
    return traces


def _decode_with_obspy(content: bytes, name: str, path: Path | None) -> list["Trace"]:
    """Any other format that ObsPy knows, except its pickles, which can run code."""
    import glob
    import tempfile

    import obspy
    from obspy.core.util.base import ENTRY_POINTS
    from obspy.core.util.misc import buffered_load_entry_point

    with tempfile.TemporaryDirectory() as scratch:
        if path is None or not path.is_file():
            (path := Path(scratch, "input")).write_bytes(content)
        for format, entry in ENTRY_POINTS["waveform"].items():
            if format in ("PICKLE", "SAC"):  # a SAC file that got here is damaged
                continue
            try:
                with warnings.catch_warnings():
                    warnings.simplefilter("ignore")
                    sniff = buffered_load_entry_point(entry.dist.name, f"obspy.plugin.waveform.{format}", "isFormat")
                    if not sniff(str(path)):
                        continue
            except Exception:  # a sniffer that trips over a file has not recognized it
                continue
            with failing_as(f"{name} looks like {format} but cannot be read"):
                stream = obspy.read(glob.escape(str(path.resolve())), format=format, check_compression=False)
            traces = without_logs(stream, name)
            for trace in traces:
                if trace.stats.npts != len(trace.data):
                    raise InputError(f"{name} is cut short: {len(trace.data)} of {trace.stats.npts} samples are there")
                trace.data = trace.data.astype(float)
            return traces
    formats = sorted(formats_of(TraceFormat).values(), key=lambda each: (not each.in_folders, each.is_text))
    titles = listed([*(each.title for each in formats if each.title), "a format ObsPy reads"])
    raise InputError(f"{name} is not traces ({titles}), or is cut short")
