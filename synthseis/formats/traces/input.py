"""Reading traces: tell the format from the content, and look inside folders, archives and compressed files."""

import importlib
import io
import logging
import re
import warnings
import zipfile
import zlib
from collections.abc import Sequence
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING, BinaryIO

from synthseis.errors import InputError
from synthseis.formats.destination import PathName, is_standard
from synthseis.formats.input_file import input_name, open_input
from synthseis.formats.traces.arrays import decode_csv, decode_npz, is_trace_csv, is_trace_npz
from synthseis.formats.traces.miniseed import decode_miniseed, is_miniseed, without_logs
from synthseis.formats.traces.sac import decode_sac, is_sac
from synthseis.formats.traces.specfem import decode_specfem, is_specfem
from synthseis.formats.traces.su import decode_su, is_su
from synthseis.formats.traces.tar_stream import Member, decode_tar, is_tar

if TYPE_CHECKING:
    from obspy import Trace

HEAD_SIZE = 1024
"""How many bytes tell the formats apart."""

_COMPRESSIONS = {b"\x1f\x8b\x08": "gzip", b"BZh": "bz2", b"\xfd7zXZ": "lzma"}
_ZIP = b"PK\x03\x04"
_TRACE_ENDINGS = (".sac", ".mseed", ".miniseed")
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
    if is_tar(content):
        return _decode_members(decode_tar(content, name), name, depth + 1)
    if is_miniseed(content) and not is_sac(content):
        return decode_miniseed(content, name)
    if content.startswith(_ZIP):
        if is_trace_npz(io.BytesIO(content)):
            return decode_npz(content, name)
        return _decode_members(_zip_members(content, name), name, depth + 1)
    if is_sac(content):
        return [decode_sac(content, name)]
    if is_trace_csv(content[:HEAD_SIZE]):
        return decode_csv(content, name)
    for magic, module in _COMPRESSIONS.items():
        if content.startswith(magic):
            try:
                plain = importlib.import_module(module).decompress(content)
            except MemoryError:
                raise
            except Exception as error:  # each module has errors of its own
                raise InputError(f"{name} is cut short or damaged: {error}") from None
            return _decode(plain, name, depth + 1)
    if is_specfem(name):
        return [decode_specfem(content, name)]
    return decode_su(content, name) if is_su(name) else _decode_with_obspy(content, name, path)


def _folder_members(folder: Path) -> list[Member]:
    """The folder's files, in the order in which a person would count them. Only traces are read in full."""
    try:
        paths = sorted((path for path in folder.iterdir() if path.is_file()), key=lambda path: _natural(path.name))
        members: list[Member] = []
        for path in paths:
            with path.open("rb") as file:
                head = file.read(HEAD_SIZE)
                members.append((path.name, head + file.read() if _is_trace_file(path.name, head) else head, {}))
        return members
    except OSError as error:
        raise InputError(f"cannot read {error.filename}: {(error.strerror or 'failed').lower()}") from None


def _natural(name: str) -> list[str | int]:
    return [int(part) if index % 2 else part for index, part in enumerate(re.split(r"([0-9]+)", name))]


def _zip_members(content: bytes, name: str) -> list[Member]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            entries = [entry for entry in archive.infolist() if not entry.is_dir()]
            if any(entry.filename.endswith(".npy") for entry in entries):
                raise InputError(f"{name} holds NumPy arrays but no traces; `synthseis info` may tell what it is")
            return [(entry.filename, archive.read(entry), {}) for entry in entries]
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
        raise InputError(f"{name} is cut short or damaged: {error}") from None


def _is_trace_file(name: str, head: bytes) -> bool:
    file_name = PurePosixPath(name).name
    if file_name.startswith(".synthseis-"):  # left by a run that was killed
        return False
    is_named_so = file_name.lower().removesuffix(".gz").endswith(_TRACE_ENDINGS) or is_specfem(name) or is_su(name)
    return (is_named_so and not file_name.startswith("._")) or is_sac(head) or is_miniseed(head)


def _decode_members(members: Sequence[Member], name: str, depth: int) -> list["Trace"]:
    """The SAC and miniSEED files of a folder or archive."""
    traces, skipped = [], []
    for member, content, exact in members:
        where = f"{name.rstrip('/')}/{member}"
        if not _is_trace_file(member, content):
            skipped += [] if PurePosixPath(member).name.startswith(".") else [member]
        elif is_sac(content):
            traces.append(decode_sac(content, where, exact))
        else:
            traces += _decode(content, where, depth)
    if not traces:
        raise InputError(f"{name} holds no SAC or miniSEED files; files of other formats must be named one by one")
    if skipped:
        some = ", ".join(skipped[:3]) + (f" and {len(skipped) - 3} more" if len(skipped) > 3 else "")
        logging.getLogger("synthseis").info("%s: skipped what is not SAC or miniSEED: %s", name, some)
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
            try:
                stream = obspy.read(glob.escape(str(path.resolve())), format=format, check_compression=False)
            except MemoryError:
                raise
            except Exception as error:
                raise InputError(f"{name} looks like {format} but cannot be read: {error}") from None
            traces = without_logs(stream, name)
            for trace in traces:
                if trace.stats.npts != len(trace.data):
                    raise InputError(f"{name} is cut short: {len(trace.data)} of {trace.stats.npts} samples are there")
                trace.data = trace.data.astype(float)
            return traces
    raise InputError(f"{name} is not traces (SAC, miniSEED, tar, .npz, CSV or a format ObsPy reads), or is cut short")
