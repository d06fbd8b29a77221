"""The one map over independent tasks. A task is a share of the work that needs no other: a run of frequencies, say."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from synthseis.parallel.sharing import current_sharing, local_results
from synthseis.parallel.workload import Workload

Task = TypeVar("Task")
Result = TypeVar("Result")


def parallel_map(
    work: Callable[[Task], Result],
    tasks: Sequence[Task],
    threads: int | None = None,
    *,
    shared: bool | str = False,
    prepare: Callable[[int | None], None] | None = None,
) -> Iterator[Result]:
    """Yield `work(task)` in the order of `tasks`, holding only a few results at a time.

    Put the dearest tasks first, so that all finish together. `prepare(threads)` is called before its first task by
    each process that does any.

    A `shared` map also goes over the run's MPI ranks and shards, and into its checkpoint. Its `work` must change
    nothing, and return numbers and arrays, in tuples, lists or dataclasses if need be. Its tasks must not depend on
    the number of threads. If they depend on anything but the inputs, such as the errors of a first try, give as
    `shared` a text that says how.
    """
    return _results(Workload(work, tasks, threads, prepare), shared)


def batch_map(work: Callable[[Task], Result], batches: Sequence[Task], label: str = "") -> Iterator[Result]:
    """A shared map whose tasks have maps of their own inside, and so are done one at a time in each process.

    Ranks and shards take whole batches if there are enough to go round, and otherwise share the maps inside.
    """
    return _results(Workload(work, batches, None, is_batch=True), label or True)


def _results(workload: Workload, shared: bool | str) -> Iterator:
    sharing = current_sharing()
    if shared and sharing:
        return sharing.results(workload, str(shared))
    return local_results(workload)
