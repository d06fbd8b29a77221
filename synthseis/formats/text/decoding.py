"""Text as people, Windows and spreadsheets save it. Every reader gets its characters and numbers from here."""

import codecs
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from synthseis.errors import InputError, SynthseisWarning, warn
from synthseis.formats.input_file import input_name

LARGEST_FILE = 128 * 2**20  # bytes

_MARKS = (  # UTF-32's little-endian mark starts with UTF-16's, so it comes first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f]")
_NUMBER = re.compile(r"[-+]?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?|inf|infinity|nan)")


@contextmanager
def blame(where: str) -> Iterator[None]:
    """Put `where` in front of the message of any InputError."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


@contextmanager
def failing_as(message: str) -> Iterator[None]:
    """Make an InputError, that starts with `message`, of whichever error a library raises over a bad file."""
    try:
        yield
    except (InputError, MemoryError, SynthseisWarning):  # a filter can make an exception of a warning
        raise
    except Exception as error:  # each library has errors of its own, and ObsPy raises the plain Exception too
        raise InputError(f"{message}: {error}") from None


def excerpt(value: object) -> str:
    """A user's value in quotes, short enough for a message."""
    text = repr(value)
    return text if len(text) <= 70 else text[:67] + "..."


def read_text(path: str | os.PathLike) -> str:
    """The characters of a file, or of stdin for "-", with every line ending in "\\n"."""
    name = input_name(path)
    with blame(name):
        return decode_text(_read_bytes(path), name)


def file_text(file: BinaryIO, name: str) -> str:
    """Likewise for the rest of an open file."""
    with blame(name):
        return decode_text(file.read(), name)


def parse_number(text: str) -> float | None:
    """The value of `1.5`, `.5`, `1e3`, Fortran's `1.0D+03`, `inf` or `nan`; None for anything else."""
    plain = text.lower().replace("d", "e").replace("−", "-")
    return float(plain) if _NUMBER.fullmatch(plain) else None


def _read_bytes(path: str | os.PathLike) -> bytes:
    if os.fspath(path) == "-" and (sys.stdin is None or sys.stdin.isatty()):
        raise InputError("nothing is piped in; name a file")
    if os.fspath(path) == "-" and not hasattr(sys.stdin, "buffer"):
        return sys.stdin.read().encode()
    try:
        if os.fspath(path) == "-":
            data = sys.stdin.buffer.read(LARGEST_FILE + 1)
        else:
            with Path(path).open("rb") as file:
                data = file.read(LARGEST_FILE + 1)
    except FileNotFoundError:
        raise InputError("no such file") from None
    except IsADirectoryError:
        raise InputError("is a directory, not a file") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None
    if len(data) > LARGEST_FILE:
        raise InputError(f"is larger than {LARGEST_FILE >> 20} MB, the limit for a text file")
    return data


def decode_text(data: bytes, name: str) -> str:
    marked = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None) or _unmarked_utf16(data)
    doubtful = None
    try:
        text = data.decode(marked or "utf-8")
    except UnicodeDecodeError:
        if marked not in (None, "utf-8"):
            raise InputError(f"starts as {marked} text, but is damaged, cut short or binary") from None
        text, doubtful = _decode_by_line(data)
    text = text.replace("\ufeff", "").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if data.startswith(b"PK\x03\x04"):
        raise InputError("is a zip archive or a spreadsheet; save it as CSV")
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(f"is binary, not text: line {line} has the control character {control[0]!r}")
    if not text.strip():
        raise InputError("is empty")
    if doubtful:
        warn(f"{name}: {doubtful}")
    return text if text.endswith("\n") else text + "\n"


def _decode_by_line(data: bytes) -> tuple[str, str | None]:
    """UTF-8 where it can be, else Windows-1252; and a warning if that guess reaches a letter outside a comment."""
    lines, doubtful = [], None
    for number, raw in enumerate(data.splitlines(keepends=True), 1):
        try:
            lines.append(raw.decode("utf-8"))
        except UnicodeDecodeError:
            line = raw.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
            lines.append(line)
            if not doubtful and any(letter.isalpha() and not letter.isascii() for letter in line.partition("#")[0]):
                doubtful = f"line {number} is not UTF-8, and is read as Windows-1252: {excerpt(line.strip())}"
    return "".join(lines), doubtful


def _unmarked_utf16(data: bytes) -> str | None:
    """Mostly ASCII text in UTF-16 has a zero in every other byte."""
    even, odd = data[0:2000:2], data[1:2000:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 10:
            return encoding
    return None
