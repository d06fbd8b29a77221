"""How the dear maps of a run are divided among ranks and shards, and kept in checkpoints.

A solver runs from start to end in one process, which makes every decision. Only the tasks of its shared maps are done
elsewhere or taken from a store. A task's key says where in the run it comes and what it is, so a run that takes
another course, as a retry does, never gets a wrong result: it computes what the store lacks.
"""

import contextlib
import dataclasses
import zlib
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from synthseis.errors import InputError
from synthseis.parallel.threads import thread_map
from synthseis.parallel.workload import Progress, Workload

if TYPE_CHECKING:
    from synthseis.parallel.ranks import Ranks

ONE_TASK = "this job is one piece of work, which shards cannot share; run it without --shard"
_ENOUGH_BATCHES = 8  # with fewer batches than this and than ranks, the ranks share the inside of each


class Store(Protocol):
    """Finished tasks by key. The key of a task inside a batch is the batch's, a slash, and its own."""

    def has(self, key: str) -> bool:
        """Whether it holds this task undamaged, or any inside it."""

    def load(self, key: str) -> Any:
        """The result; KeyError if it is not there."""

    def save(self, key: str, result: Any) -> None: ...


class Withheld(BaseException):
    """Ends a shard's run where it would need the other shards' results. Whatever is independent of them may go on."""


@dataclass
class Shard:
    """Number `index`, from 1, of `count`. `keep` takes the key and result of each of its tasks."""

    index: int
    count: int
    keep: Callable[[str, Any], None]
    progress: Progress | None = None
    does_all: bool = False
    _dealt: int = 0

    def take(self, tasks: int) -> list[int]:
        """Tasks are dealt back and forth, which evens out falling costs, and each map goes on from the last."""
        first, self._dealt = self._dealt, self._dealt + tasks
        turns = self.index - 1, 2 * self.count - self.index
        return [index for index in range(tasks) if (first + index) % (2 * self.count) in turns]


@dataclass
class Sharing:
    """The means that a run, or one batch of it, has."""

    ranks: "Ranks | None" = None
    store: Store | None = None
    shard: Shard | None = None
    revision: str = ""  # joins every label; see `revise_keys`
    _prefix: str = ""
    _maps: int = 0

    def results(self, workload: Workload, label: str) -> Iterator:
        self._maps += 1
        label, count = label + self.revision, len(workload.tasks)
        keys = [
            f"{self._prefix}{self._maps}-{index}-{zlib.crc32(_describe((label, count, task)).encode()):08x}"
            for index, task in enumerate(workload.tasks if self.store or self.shard else ())
        ] or [""] * count
        if not (shard := self.shard) or not keys:
            yield from self._gather(workload, keys)
            return
        if shard.does_all:
            for key, result in zip(keys, replace(self, shard=None)._gather(workload, keys), strict=True):
                if shard.index == 1:
                    shard.keep(key, result)
                yield result
            return
        if workload.is_batch and len(keys) < shard.count:
            for key, task in zip(keys, workload.tasks, strict=True):
                with contextlib.suppress(Withheld):
                    run_with(self._inside(key), workload.work, task)
        else:
            own = shard.take(len(keys))
            results = replace(self, shard=None)._gather(workload.only(own), [keys[index] for index in own])
            for done, (index, result) in enumerate(zip(own, results, strict=True), 1):
                shard.keep(keys[index], result)
                if shard.progress and not workload.is_batch:
                    shard.progress(done / len(own))
        raise Withheld

    def _inside(self, key: str) -> "Sharing":
        return replace(self, _prefix=f"{key}/", _maps=0)

    def _gather(self, workload: Workload, keys: list[str]) -> Iterator:
        is_begun = [self.store is not None and self.store.has(key) for key in keys]
        fresh = [index for index, begun in enumerate(is_begun) if not begun]
        ranks, others = self.ranks if self.ranks and self.ranks.is_free else None, None
        if ranks and len(fresh) >= (min(ranks.size, _ENOUGH_BATCHES) if workload.is_batch else 2):
            others = ranks.map(workload.only(fresh))
        elif not workload.is_batch:
            others = local_results(workload.only(fresh))
        for index, key in enumerate(keys):
            if self.store and is_begun[index]:
                try:
                    result = self.store.load(key)
                except KeyError:
                    pass
                else:
                    yield result
                    continue
            if others and not is_begun[index]:
                result = next(others)
            elif workload.is_batch:
                result = run_with(self._inside(key), workload.work, workload.tasks[index])
            else:
                raise InputError(f"the stored task {key} has gone; is another run using the same checkpoint?")
            if self.store:
                self.store.save(key, result)
            yield result


_CURRENT: ContextVar[Sharing | None] = ContextVar("sharing", default=None)


def current_sharing() -> Sharing | None:
    return _CURRENT.get()


@contextlib.contextmanager
def sharing_by(sharing: Sharing | None) -> Iterator[None]:
    """Meanwhile the shared maps of this thread use `sharing`, or with None only threads."""
    token = _CURRENT.set(sharing)
    try:
        yield
    finally:
        _CURRENT.reset(token)


@contextlib.contextmanager
def in_every_shard() -> Iterator[None]:
    """Meanwhile shards do not divide a shared map: it is a cheap stage whose results the dear one needs."""
    sharing = _CURRENT.get()
    if not sharing or not (shard := sharing.shard):
        yield
        return
    before, shard.does_all = shard.does_all, True
    try:
        yield
    finally:
        shard.does_all = before


def revise_keys(revision: str) -> None:
    """For a job whose inputs meant something else to an earlier release: its stored tasks must not join ours."""
    if sharing := _CURRENT.get():
        sharing.revision = revision


def refuse_shard() -> None:
    """For a job that has no shared map, before it starts."""
    if (sharing := _CURRENT.get()) and sharing.shard:
        raise InputError(ONE_TASK)


def run_with(sharing: Sharing | None, work: Callable[[Any], Any], task: Any) -> Any:
    with sharing_by(sharing):
        return work(task)


def local_results(workload: Workload) -> Iterator:
    """On this process's threads. Maps inside the tasks are not shared, whichever thread runs them."""
    at_once = workload.at_once()
    if workload.prepare and len(workload.tasks):
        run_with(None, workload.prepare, workload.threads)
    yield from thread_map(partial(run_with, None, workload.work), workload.tasks, at_once)


def _describe(task: Any) -> str:
    """What tells tasks apart and is the same on every processor: whole numbers and text, but no rounded number."""
    if isinstance(task, np.ndarray):
        return f"{task.shape}{zlib.crc32(task.astype('<i8').tobytes()) if task.dtype.kind in 'iub' else ''}"
    if isinstance(task, slice):
        task = task.start, task.stop, task.step
    elif dataclasses.is_dataclass(task):
        task = [getattr(task, field.name) for field in dataclasses.fields(task)]
    if isinstance(task, tuple | list):
        return f"({','.join(map(_describe, task))})"
    return str(task) if isinstance(task, int | np.integer | str | range) else ""
