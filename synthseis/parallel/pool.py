"""The one map over independent pieces of work."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from synthseis.parallel.sharing import current_sharing, local_results
from synthseis.parallel.task import Task

Piece = TypeVar("Piece")
Result = TypeVar("Result")


def parallel_map(
    work: Callable[[Piece], Result],
    pieces: Sequence[Piece],
    threads: int | None = None,
    *,
    shared: bool | str = False,
    prepare: Callable[[int | None], None] | None = None,
) -> Iterator[Result]:
    """Yield `work(piece)` in the order of `pieces`, holding only a few results at a time.

    Put the dearest pieces first, so that all finish together. `prepare(threads)` is called before its first piece by
    each process that does any.

    A `shared` map also goes over the run's MPI ranks and shards, and into its checkpoint. Its `work` must change
    nothing, and return numbers and arrays, in tuples, lists or dataclasses if need be. Its pieces must not depend on
    the number of threads. If they depend on anything but the inputs, such as the errors of a first try, give as
    `shared` a text that says how.
    """
    return _results(Task(work, pieces, threads, prepare), shared)


def batch_map(work: Callable[[Piece], Result], batches: Sequence[Piece], label: str = "") -> Iterator[Result]:
    """A shared map whose pieces have maps of their own inside, and so are done one at a time in each process.

    Ranks and shards take whole batches if there are enough to go round, and otherwise share the maps inside.
    """
    return _results(Task(work, batches, None, is_batch=True), label or True)


def _results(task: Task, shared: bool | str) -> Iterator:
    sharing = current_sharing()
    if shared and sharing:
        return sharing.results(task, str(shared))
    return local_results(task)
