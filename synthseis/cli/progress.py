"""Progress on stderr: a bar for people, and plain lines for logs."""

import contextlib
import logging
import os
import sys
import time
from collections.abc import Callable, Iterator
from datetime import timedelta
from typing import TYPE_CHECKING

from synthseis.errors import InputError, notice

if TYPE_CHECKING:
    from synthseis.parallel import Progress

_LAYOUT = "{desc} {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
_DELAY = 0.5  # s; a short job shows no bar
_FIRST_LINE, _LONGEST_SILENCE = 10.0, 300.0  # s


@contextlib.contextmanager
def progress_bar(label: str) -> Iterator["Progress | None"]:
    """A callback that shows the share of work done, or None if notices are off."""
    if logging.getLogger("synthseis").level > logging.INFO or sys.stderr is None:
        yield None
    elif not sys.stderr.isatty():
        lines = _Lines(label)
        yield _Local(lines.report)
        lines.finish()
    else:
        from tqdm import tqdm

        with tqdm(desc=label, total=1.0, bar_format=_LAYOUT, delay=_DELAY, leave=False, miniters=0) as bar:
            yield _Local(lambda share: bar.update(min(share, 1.0) - bar.n))


class _Local:
    """A callback that does nothing once it has been sent to another rank."""

    def __init__(self, show: Callable[[float], object] | None = None) -> None:
        self._show = show

    def __call__(self, share: float) -> None:
        if self._show:
            self._show(share)

    def __reduce__(self) -> tuple:
        return _Local, ()


class _Lines:
    """Lines at doubling intervals, or every SYNTHSEIS_PROGRESS seconds. A short run has none."""

    def __init__(self, label: str) -> None:
        self._label, self._began = label, time.monotonic()
        self._due: float | None = None
        self._has_spoken = False
        self._pause, self._longest = _FIRST_LINE, _LONGEST_SILENCE
        if given := os.environ.get("SYNTHSEIS_PROGRESS"):
            try:
                self._pause = self._longest = float(given)
            except ValueError:
                raise InputError(f"SYNTHSEIS_PROGRESS must be a number of seconds, not {given!r}") from None

    def report(self, share: float) -> None:
        now = time.monotonic()
        if self._due is None:  # from the first report, so that compiling does not count
            self._due = now + self._pause
        if now >= self._due and 0 < share < 1:
            self._pause = min(2 * self._pause, self._longest)
            self._due, self._has_spoken, spent = now + self._pause, True, now - self._began
            self._say(f"{int(100 * share)}% after {_clock(spent)}, about {_clock(spent * (1 / share - 1))} to go")

    def finish(self) -> None:
        if self._has_spoken:
            self._say(f"100% after {_clock(time.monotonic() - self._began)}")

    def _say(self, text: str) -> None:
        notice(f"{self._label}: {text}")


def _clock(seconds: float) -> str:
    return str(timedelta(seconds=round(min(seconds, 1e9))))
