"""Notes what a config's reader reads, so that a run can be told from any other, and be repeated elsewhere."""

import contextlib
from collections.abc import Iterator
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from synthseis.errors import InputError


@dataclass
class Capture:
    """The config's text, and its files by the names that it gives them. In a replay the files are set beforehand."""

    text: str | None = None
    files: dict[str, Path] = field(default_factory=dict)
    is_replay: bool = False


_CURRENT: ContextVar[Capture | None] = ContextVar("capture", default=None)


@contextlib.contextmanager
def capturing(capture: Capture) -> Iterator[None]:
    token = _CURRENT.set(capture)
    try:
        yield
    finally:
        _CURRENT.reset(token)


def noted_text(text: str) -> str:
    if (capture := _CURRENT.get()) and capture.text is None:
        capture.text = text
    return text


def noted_file(name: str, path: Path) -> Path:
    """Where to read the file that the config calls `name`, and that should be at `path`."""
    if not (capture := _CURRENT.get()):
        return path
    if capture.is_replay and name not in capture.files:
        raise InputError(f"{name} is not among the files that the parts carry")
    return capture.files.setdefault(name, path)
