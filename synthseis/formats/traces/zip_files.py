"""A zip archive of trace files."""

import io
import zipfile

from synthseis.errors import InputError
from synthseis.formats.text.decoding import failing_as
from synthseis.formats.traces.arrays import ZIP_MARK, is_trace_npz
from synthseis.formats.traces.tar_stream import Member


def is_zip(content: bytes) -> bool:
    return content.startswith(ZIP_MARK) and not is_trace_npz(content)


def decode_zip(content: bytes, name: str) -> list[Member]:
    with failing_as(f"{name} is cut short or damaged"), zipfile.ZipFile(io.BytesIO(content)) as archive:
        entries = [entry for entry in archive.infolist() if not entry.is_dir()]
        if any(entry.filename.endswith(".npy") for entry in entries):
            raise InputError(f"{name} holds NumPy arrays but no traces; `synthseis info` may tell what it is")
        return [(entry.filename, archive.read(entry), {}) for entry in entries]
