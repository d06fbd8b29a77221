"""Outputs that appear whole or not at all."""

import contextlib
import os
import shutil
import stat
import sys
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import IO, Any, TypeVar

from synthseis.errors import InputError
from synthseis.formats.file_format import FigureFormat, Format
from synthseis.formats.registry import endings, formats_of, trace_outputs

PathName = str | os.PathLike[str]

_Format = TypeVar("_Format", bound=Format)
_LONGEST_NAME = 255  # bytes


def is_standard(path: PathName | None) -> bool:
    """Whether `path` stands for stdin or stdout."""
    return path is None or os.fspath(path) == "-"


def is_folder(path: PathName | None) -> bool:
    """Whether `path` is a folder, or asks for one by a final slash."""
    if path is None or is_standard(path):
        return False
    return os.fspath(path).endswith(("/", os.sep)) or (os.fspath(path) != "" and stat.S_ISDIR(_mode(path)))


def is_stream(path: PathName | None) -> bool:
    """Whether `path` is written in place: stdout, a device, a FIFO or an open descriptor."""
    if path is None or is_standard(path) or os.fspath(path).startswith(("/dev/stdout", "/dev/stderr", "/dev/fd/")):
        return True
    mode = _mode(path)
    return bool(mode) and not (stat.S_ISREG(mode) or stat.S_ISDIR(mode))


def choose_format(path: PathName | None, format: str | None, formats: Collection[_Format], default: str) -> _Format:
    """That of the `formats` which `format` names, else the one of the path's ending, else `default` for a stream."""
    known = {each.name: each for each in formats}
    if format is not None:
        if format.lower() not in known:
            raise InputError(f"format cannot be {format!r}; choose from {', '.join(known)}")
        return known[format.lower()]
    for each in formats:
        if Path(path or "").suffix.lower() in each.suffixes:
            return each
    if is_stream(path):
        return known[default]
    choices = ", ".join(endings(formats))
    raise InputError(f"cannot tell the format of {os.fspath(path or '')!r}: end it in {choices}, or give --format")


def check_ending(path: PathName | None, result: str, ending: str, others: Iterable[str]) -> None:
    """Refuse to write a `result` that has one `ending` under the name of traces, of a picture, or of `others`."""
    taken = {*endings(trace_outputs()), *endings(formats_of(FigureFormat).values()), *others} - {ending}
    if path is not None and not is_stream(path) and Path(path).suffix.lower() in taken:
        raise InputError(f"cannot write {path}: this result is {result}, so end the name in {ending}")


def check_output(path: PathName | None, binary: bool) -> None:
    """Refuse now, before any long computation, what `open_output` would refuse. Nothing is created."""
    if path is None or is_standard(path) or os.fspath(path) == "/dev/stdout":
        if sys.stdout is None:
            raise InputError("stdout is closed; give -o PATH")
        _refuse_terminal(sys.stdout, binary)
    elif is_folder(path):
        raise InputError(f"cannot write {path}: it is a folder, and a file name is needed")
    elif not is_stream(path):
        _check_place(path)
    elif not os.access(path, os.W_OK):
        raise InputError(f"cannot write {path}: permission denied")


def require_space(path: PathName | None, size: float) -> None:
    """Refuse an output of `size` bytes that its disk cannot hold."""
    if path is not None and not is_stream(path):
        free = shutil.disk_usage(next(place for place in Path(path).resolve().parents if _mode(place))).free
        if size > free:
            raise InputError(f"cannot write {path}: it takes {size / 1e9:.3g} GB, and {free / 1e9:.3g} GB is free")


def check_folder(path: PathName) -> None:
    """Likewise for `write_folder`."""
    if (mode := _mode(Path(path))) and not stat.S_ISDIR(mode):
        raise InputError(f"cannot write into {path}: it is a file, not a folder")
    _check_place(path)


@contextlib.contextmanager
def open_output(path: PathName | None, binary: bool) -> Iterator[IO[Any]]:
    """A file to write, UTF-8 if it is text; stdout for None or "-".

    A regular file appears, or replaces the old one, only when the block ends without an error.
    """
    check_output(path, binary)
    if path is None or is_standard(path):
        sys.stdout.flush()
        yield sys.stdout.buffer if binary else sys.stdout
        sys.stdout.flush()
    elif is_stream(path):
        with _blame(path), _open(Path(path), "a", binary) as file:
            _refuse_terminal(file, binary)
            yield file
    else:
        target = Path(path).resolve()  # a symbolic link is written through
        draft = _draft_in(target.parent)
        try:
            with _blame(path):
                target.parent.mkdir(parents=True, exist_ok=True)
                with _open(draft, "x", binary) as file:
                    yield file
                if target.exists():
                    shutil.copymode(target, draft)
                draft.replace(target)
        finally:
            with contextlib.suppress(OSError):
                draft.unlink()


def write_folder(path: PathName, files: Iterable[tuple[str, bytes]]) -> None:
    """Put (name, content) files into a folder. None shows until all are written; other files there are kept."""
    check_folder(path)
    target = Path(path).resolve()
    is_new = not target.exists()
    draft = _draft_in(target.parent if is_new else target)
    try:
        with _blame(path):
            draft.mkdir(parents=True)
            for name, content in files:
                if not is_new and (target / name).is_dir():
                    raise InputError(f"cannot write {Path(path, name)}: it is a folder")
                (draft / name).write_bytes(content)
            if is_new and not target.exists():
                draft.rename(target)
            else:
                for file in list(draft.iterdir()):
                    file.replace(target / file.name)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _mode(path: PathName) -> int:
    """The file's type and permissions, or 0 if it cannot be reached."""
    try:
        return Path(path).stat().st_mode
    except (OSError, ValueError):
        return 0


def _check_place(path: PathName) -> None:
    if not os.fspath(path):
        raise InputError("the output path is empty")
    if any(len(os.fsencode(part)) > _LONGEST_NAME for part in Path(path).parts):
        raise InputError(f"cannot write {path}: the name is too long")
    target = Path(os.path.realpath(path))
    if stat.S_ISREG(_mode(target)):
        if not os.access(target, os.W_OK):
            raise InputError(f"cannot write {path}: the file is read-only")
        target = target.parent
    nearest = next(place for place in (target, *target.parents) if _mode(place))
    if not nearest.is_dir():
        raise InputError(f"cannot write {path}: {nearest} is not a folder")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(f"cannot write {path}: no permission to write in {nearest}")


def _refuse_terminal(file: IO[Any], binary: bool) -> None:
    if binary and file.isatty():
        raise InputError("binary data is not written to a terminal: give -o PATH, or pipe it into another command")


def _draft_in(folder: Path) -> Path:
    return folder / f".synthseis-{os.urandom(6).hex()}.part"


def _open(path: Path, mode: str, binary: bool) -> IO[Any]:
    return path.open(mode + "b") if binary else path.open(mode, encoding="utf-8", newline="")


@contextlib.contextmanager
def _blame(path: PathName) -> Iterator[None]:
    """Make a failure such as a full disk name the user's path, not the draft's."""
    try:
        yield
    except OSError as error:
        if error.filename is None or ".synthseis-" in str(error.filename):
            error.filename, error.filename2 = os.fspath(path), None
        raise
