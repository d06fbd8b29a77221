"""A progress bar on stderr, for people and not for logs."""

import contextlib
import logging
import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from synthseis.parallel import Progress

_LAYOUT = "{desc} {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
_DELAY = 0.5  # s; a short job shows no bar


@contextlib.contextmanager
def progress_bar(label: str) -> Iterator["Progress | None"]:
    """A callback that draws the share of work done, or None if stderr is no terminal or notices are off."""
    quiet = logging.getLogger("synthseis").level > logging.INFO
    if quiet or sys.stderr is None or not sys.stderr.isatty():
        yield None
        return
    from tqdm import tqdm

    with tqdm(desc=label, total=1.0, bar_format=_LAYOUT, delay=_DELAY, leave=False, miniters=0) as bar:
        yield lambda share: bar.update(min(share, 1.0) - bar.n)
