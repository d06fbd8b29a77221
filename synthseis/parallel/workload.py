"""One map's work, in the form in which it goes to threads and ranks."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from synthseis.errors import InputError
from synthseis.parallel.resources import default_threads

Progress = Callable[[float], None]
"""Called now and then with the share of the work that is done, from 0 to 1."""


class Workload(NamedTuple):
    """A batch has maps of its own inside, which use the threads, so a process does one batch at a time."""

    work: Callable[[Any], Any]
    tasks: Sequence
    threads: int | None
    prepare: Callable[[int | None], None] | None = None
    is_batch: bool = False

    def at_once(self, threads: int | None = None) -> int:
        """How many tasks a process does at a time, if its default is `threads`."""
        if self.threads is not None and self.threads < 1:
            raise InputError(f"threads must be at least 1, not {self.threads}")
        return 1 if self.is_batch else self.threads or threads or default_threads()

    def only(self, indices: Sequence[int]) -> "Workload":
        return self._replace(tasks=[self.tasks[index] for index in indices])
