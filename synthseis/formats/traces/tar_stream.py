"""The tar stream of SAC files that traces travel in.

A member's `comment` record, which other programs ignore, holds `delta` and `b` in full where float32 rounds them.
The stream ends with tar's two empty blocks and no further padding, so a cut anywhere shows.
"""

import io
import json
import tarfile
from collections.abc import Iterable, Iterator, Mapping

from synthseis.errors import InputError
from synthseis.formats.stored.run_record import record_entry

Member = tuple[str, bytes, Mapping[str, float]]
"""File name, content, and exact header values."""

_BLOCK = tarfile.BLOCKSIZE
_END = bytes(2 * _BLOCK)
_COMMENT = "synthseis 1 "


def is_tar(head: bytes) -> bool:
    return head[257:262] == b"ustar"


def encode_tar(members: Iterable[Member], time: int) -> Iterator[bytes]:
    """The stream, in chunks. Members are dated `time`, in s since 1970."""
    if entry_of_run := record_entry():
        yield tarfile.TarInfo.create_pax_global_header({"comment": json.dumps(entry_of_run)})
    for name, content, exact in members:
        entry = tarfile.TarInfo(name)
        entry.size, entry.mtime = len(content), time
        entry.pax_headers = {"comment": _COMMENT + json.dumps(exact)} if exact else {}
        yield entry.tobuf(tarfile.PAX_FORMAT) + content + bytes(-len(content) % _BLOCK)
    yield _END


def decode_tar(content: bytes, name: str) -> list[Member]:
    """The regular files of an archive, or of several that were joined end to end. Nothing is written to disk."""
    cut = InputError(f"{name} is cut short or damaged: the tar stream does not reach its end mark")
    members: list[Member] = []
    file, position = io.BytesIO(content), 0
    while position < len(content):
        file.seek(position)
        try:
            with tarfile.open(fileobj=file, mode="r:") as archive:
                entries, end = archive.getmembers(), archive.offset
        except (tarfile.TarError, ValueError, OverflowError):
            raise cut from None
        if content[end : end + len(_END)] != _END:
            raise cut
        for entry in entries:
            if entry.issparse():
                raise InputError(f"{name}: {entry.name} is a sparse member; pack it without tar's --sparse")
            if entry.isfile():
                members.append((entry.name, content[entry.offset_data : entry.offset_data + entry.size], _exact(entry)))
            elif not entry.isdir():
                raise InputError(f"{name}: {entry.name} is a link, not a file; pack it with tar's --dereference")
        position = end
        while content[position : position + _BLOCK] == _END[:_BLOCK]:
            position += _BLOCK
    return members


def _exact(entry: tarfile.TarInfo) -> dict[str, float]:
    comment = entry.pax_headers.get("comment", "")
    try:
        values = json.loads(comment.removeprefix(_COMMENT)) if comment.startswith(_COMMENT) else {}
        return {key: float(values[key]) for key in ("delta", "b") if key in values}
    except (ValueError, TypeError):
        return {}
