"""The one map over independent tasks. A task is a share of the work that needs no other: a run of frequencies, say."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from synthseis.parallel.sharing import current_sharing, local_results
from synthseis.parallel.workload import Progress, Workload

Task = TypeVar("Task")
Result = TypeVar("Result")


def parallel_map(
    work: Callable[[Task], Result],
    tasks: Sequence[Task],
    threads: int | None = None,
    *,
    shared: bool | str = False,
    prepare: Callable[[int | None], None] | None = None,
    progress: Progress | None = None,
) -> Iterator[Result]:
    """Yield `work(task)` in the order of `tasks`, holding only a few results at a time.

    Put the dearest tasks first, so that all finish together. `prepare(threads)` is called before its first task by
    each process that does any. `progress` is told the share of the results that have been taken.

    A `shared` map also goes over the run's MPI ranks and shards, and into its checkpoint. Its `work` must change
    nothing, and return numbers and arrays, in tuples, lists or dataclasses if need be. Its tasks must not depend on
    the number of threads. If they depend on anything but the inputs, such as the errors of a first try, give as
    `shared` a text that says how.
    """
    return _results(Workload(work, tasks, threads, prepare), shared, progress)


def batch_map(
    work: Callable[[Task], Result], batches: Sequence[Task], label: str = "", progress: Progress | None = None
) -> Iterator[Result]:
    """A shared map whose tasks have maps of their own inside, and so are done one at a time in each process.

    Ranks and shards take whole batches if there are enough to go round, and otherwise share the maps inside.
    """
    return _results(Workload(work, batches, None, is_batch=True), label or True, progress)


def _results(workload: Workload, shared: bool | str, progress: Progress | None) -> Iterator:
    sharing = current_sharing()
    results = sharing.results(workload, str(shared)) if shared and sharing else local_results(workload)
    return _reported(results, len(workload.tasks), progress) if progress else results


def _reported(results: Iterator, count: int, progress: Progress) -> Iterator:
    for done, result in enumerate(results, 1):
        yield result
        progress(done / count)
