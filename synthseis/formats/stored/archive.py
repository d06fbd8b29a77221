"""Versioned, self-describing `.npz` archives that can be written to a pipe and read in part.

An archive is an uncompressed zip of `.npy` members, so `numpy.load` opens it. The member `header` is a JSON text
whose keys `format` and `version` say what the rest means.
"""

import contextlib
import io
import json
import math
import struct
import zipfile
from collections.abc import Iterator
from typing import IO, Any

import numpy as np

from synthseis._version import __version__
from synthseis.errors import InputError
from synthseis.formats.destination import PathName, check_ending, check_output
from synthseis.formats.stored.run_record import record_entry

_ZIP_MARK = b"PK\x03\x04"
_LOCAL_HEADER = struct.Struct("<26xHH")  # ends with the lengths of the name and of the extra field


def check_archive_destination(path: PathName | None) -> None:
    """Refuse now, before any long computation, a place where an archive cannot go."""
    check_ending(path, "a NumPy archive", ".npz", others=(".toml", ".txt"))
    check_output(path, binary=True)


class ArchiveWriter:
    """Adds members one after another; made by `write_archive`."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive

    @contextlib.contextmanager
    def streamed(self, name: str, shape: tuple[int, ...], dtype: np.dtype) -> Iterator[IO[bytes]]:
        """A member whose values the caller writes as bytes, in C order."""
        with self._archive.open(zipfile.ZipInfo(f"{name}.npy"), "w", force_zip64=True) as member:
            description = {"descr": np.lib.format.dtype_to_descr(dtype), "fortran_order": False, "shape": shape}
            np.lib.format.write_array_header_1_0(member, description)
            yield member

    def add(self, name: str, array: np.ndarray) -> None:
        with self.streamed(name, array.shape, array.dtype) as member:
            member.write(array.tobytes())


class _Forward:
    """A file that shows only `write`, so that the zip never seeks: stdout may be open for appending."""

    def __init__(self, file: IO[bytes]) -> None:
        self.write, self.flush = file.write, file.flush


@contextlib.contextmanager
def write_archive(file: IO[bytes], kind: str, version: int, header: dict) -> Iterator[ArchiveWriter]:
    """Write to `file`, which need not be seekable. `header` holds plain values."""
    forward: Any = _Forward(file)
    archive = zipfile.ZipFile(forward, "w")
    try:
        writer = ArchiveWriter(archive)
        described = {"format": kind, "version": version, "written_by": f"synthseis {__version__}"}
        writer.add("header", np.array(json.dumps(described | record_entry() | header)))
        yield writer
    except BaseException:
        forward.write, forward.flush = len, lambda: None  # with no directory at its end, no reader takes it for whole
        raise
    finally:
        archive.close()


def archive_kind(file: IO[bytes]) -> str | None:
    """The `format` of the archive in a seekable file, or None. A cut archive still shows its kind."""
    try:
        file.seek(0)
        start = file.read(_LOCAL_HEADER.size)
        name_length, extra_length = _LOCAL_HEADER.unpack(start)
        if not start.startswith(_ZIP_MARK) or file.read(name_length) != b"header.npy":
            return None
        file.seek(extra_length, 1)
        return str(json.loads(str(np.lib.format.read_array(file)))["format"])
    except Exception:  # damage can break any step, in any way
        return None
    finally:
        file.seek(0)


class Archive:
    """An archive of a known `kind`, in versions up to `newest`, in a seekable file. `name` is for messages."""

    def __init__(self, file: IO[bytes], name: str, kind: str, newest: int) -> None:
        self._file, self.name, self.kind = file, name, kind
        file.seek(0)
        if file.read(len(_ZIP_MARK)) != _ZIP_MARK:
            raise InputError(f"{name}: not a {kind}")
        with self.checking():
            self._archive = zipfile.ZipFile(file)
            if "header.npy" not in self._archive.namelist():
                raise InputError(f"{name}: not a {kind}, or a damaged one: it has no header")
            self.header: dict[str, Any] = json.loads(str(self.array("header")))
            if self.header["format"] != kind:
                raise InputError(f"{name}: this is a {self.header['format']}, not a {kind}")
            if self.header["version"] > newest:
                raise InputError(
                    f"{name}: version {self.header['version']} of the {kind} format is newer than this program's, "
                    f"{newest}; upgrade synthseis"
                )

    @contextlib.contextmanager
    def checking(self) -> Iterator[None]:
        """Turns whatever goes wrong in making sense of the content into one message."""
        try:
            yield
        except MemoryError:
            raise
        except Exception as problem:
            if isinstance(problem, InputError) and str(problem).startswith(f"{self.name}: "):
                raise
            raise self.damage(str(problem)) from None

    def damage(self, detail: str) -> InputError:
        return InputError(f"{self.name}: the {self.kind} is cut short or damaged ({detail})")

    def array(self, name: str) -> np.ndarray:
        """A whole member, checked against its CRC."""
        with self.checking(), self._archive.open(f"{name}.npy") as member:
            array = np.lib.format.read_array(member)
            member.read()
            return array

    def mapped(self, name: str) -> np.ndarray:
        """A member that is read from disk only where it is used, and is not checked."""
        with self.checking():
            entry = self._archive.getinfo(f"{name}.npy")
            if entry.compress_type != zipfile.ZIP_STORED or isinstance(self._file, io.BytesIO):
                return self.array(name)
            self._file.seek(entry.header_offset)
            self._file.seek(sum(_LOCAL_HEADER.unpack(self._file.read(_LOCAL_HEADER.size))), 1)
            np.lib.format.read_magic(self._file)
            shape, is_fortran, dtype = np.lib.format.read_array_header_1_0(self._file)
            if is_fortran or dtype.hasobject or math.prod(shape) * dtype.itemsize > entry.file_size:
                raise self.damage(f"the layout of {name} is wrong")
            return np.asarray(np.memmap(self._file, dtype, "r", self._file.tell(), shape))
