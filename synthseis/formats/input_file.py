"""Inputs that may be pipes."""

import contextlib
import os
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, cast

from synthseis.errors import InputError
from synthseis.formats.destination import PathName, is_standard

_SPOOL_IN_MEMORY = 1 << 27  # bytes of a pipe that are held before it moves to a temporary file


def input_name(path: PathName | None) -> str:
    """What a message calls this input."""
    return "stdin" if path is None or is_standard(path) else os.fspath(path)


def head_of(path: PathName | None, size: int) -> bytes:
    """The first bytes of a regular file, or none. A pipe is left unread, since it could not be read again."""
    with contextlib.suppress(OSError, ValueError):
        if path is not None and not is_standard(path) and Path(path).is_file():
            with Path(path).open("rb") as file:
                return file.read(size)
    return b""


@contextlib.contextmanager
def open_input(path: PathName | None) -> Iterator[BinaryIO]:
    """A binary file that can seek, at its start; stdin for None or "-". A pipe is read to its end first.

    A missing or empty input, and a terminal, are an `InputError`.
    """
    name = input_name(path)
    with contextlib.ExitStack() as stack:
        file: BinaryIO
        if path is None or is_standard(path):
            if sys.stdin is None or sys.stdin.isatty():
                raise InputError("there is no input: name a file, or pipe one in")
            file = sys.stdin.buffer
        else:
            try:
                file = stack.enter_context(Path(path).open("rb"))
            except OSError as error:
                raise InputError(f"cannot read {name}: {(error.strerror or 'failed').lower()}") from None
        if not file.seekable() or file.tell():
            import tempfile

            spool = stack.enter_context(tempfile.SpooledTemporaryFile(_SPOOL_IN_MEMORY))
            shutil.copyfileobj(file, spool)
            spool.seek(0)
            file = cast(BinaryIO, spool if sys.version_info >= (3, 11) else spool._file)
        if not file.read(1):
            raise InputError(f"{name} is empty" + (": did the command before it fail?" if is_standard(path) else ""))
        file.seek(0)
        yield file
