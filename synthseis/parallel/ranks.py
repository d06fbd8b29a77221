"""MPI ranks. The first runs the command, and deals the tasks of its shared maps to whichever rank is free."""

import os
import socket
import threading
import time
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from synthseis.errors import InputError
from synthseis.parallel import worker
from synthseis.parallel.resources import ALLOWANCE, default_threads, usable_cpus
from synthseis.parallel.worker import FETCH, LONGEST_PAUSE, SHORTEST_PAUSE, START, STOP, TASK, Report, ThreadPool
from synthseis.parallel.workload import Workload

_ALONE = "to run independent copies on purpose, set SYNTHSEIS_MPI=0"
_MOST_WITH_WORKING_WRITER = 16  # with more ranks the first only deals and writes
_LAST_WORDS = 0.3  # s for the launcher to pass on the error message
_AHEAD = 3  # how far dealing may run ahead of the writer, in tasks for each thread of the job
_FETCHED_AHEAD = 64e6  # bytes


class Ranks:
    """All ranks of a launch. Each makes this object; then rank 0 calls `map` and `dismiss`, and the others `serve`."""

    def __init__(self, launched: int) -> None:
        try:
            import cloudpickle  # noqa: F401 (needed later, and missed now)
            import mpi4py

            mpi4py.rc.thread_level, mpi4py.rc.finalize = "serialized", False
            from mpi4py import MPI
            from mpi4py.util import pkl5
        except (ImportError, RuntimeError) as error:
            raise InputError(
                f"started as {launched} MPI ranks, but mpi4py cannot be used ({str(error).splitlines()[0]}): "
                f"pip install 'synthseis[mpi]'; {_ALONE}"
            ) from None
        self._mpi, self.world = MPI, pkl5.Intracomm(MPI.COMM_WORLD)
        self.rank, self.size = self.world.Get_rank(), self.world.Get_size()
        self.threads: list[int] = []
        self._deal: _Deal | None = None
        if self.size == 1:
            MPI.Finalize()
            raise InputError(
                f"started as {launched} ranks, but MPI sees each alone: mpi4py uses another MPI than the launcher "
                f"(with srun, try --mpi=pmi2 or --mpi=pmix); {_ALONE}"
            )

    def introduce(self, arguments: Sequence[str]) -> InputError | None:
        """Share out the CPUs of each node. Rank 0 gets an error to raise if the ranks were given different jobs."""
        node = self.world.Split_type(self._mpi.COMM_TYPE_SHARED)
        host, cpus = socket.gethostname(), usable_cpus()
        others = [theirs for name, theirs in node.allgather((host, cpus)) if name == host]
        node.Free()
        ALLOWANCE.node_ranks, ALLOWANCE.neighbours = len(others), sum(bool(cpus & theirs) for theirs in others)
        everyone = self.world.gather((default_threads(), list(arguments)), root=0)
        for rank, (threads, command) in enumerate(everyone or ()):
            self.threads.append(threads)
            if command != list(arguments):
                return InputError(f"ranks 0 and {rank} were given different command lines; {_ALONE}")
        return None

    def serve(self) -> None:
        worker.serve(self.world)

    @property
    def is_free(self) -> bool:
        return self._deal is None

    def map(self, workload: Workload) -> Iterator:
        """The results in order. The ranks are busy from this call until the last is taken."""
        workload.at_once()
        packed = worker.pack(workload)
        self._call(START)
        self.world.bcast(packed, root=0)
        self._deal = _Deal(self, workload)
        return self._results(self._deal, len(workload.tasks))

    def _results(self, deal: "_Deal", count: int) -> Iterator:
        try:
            for number in range(count - 1):
                yield deal.take(number)
            last = deal.take(count - 1)
        finally:
            self._end(deal)
        yield last

    def _end(self, deal: "_Deal | None") -> None:
        if deal and deal is self._deal:
            self._deal = None
            deal.close()

    def _call(self, order: int) -> None:
        """Give every rank the order, and drop whatever it sends before its answer."""
        for rank in range(1, self.size):
            self.world.send((order, 0), dest=rank)
        for rank in range(1, self.size):
            while self.world.recv(source=rank) is not None:
                pass

    def dismiss(self) -> None:
        self._end(self._deal)
        self._call(STOP)

    def abort(self, status: int) -> None:
        """End all ranks at once. A plain exit will not do: after MPI_Finalize, MPICH's launcher may lose the status."""
        time.sleep(_LAST_WORDS)
        if self._deal:
            self._deal.close()
        os.dup2(os.open(os.devnull, os.O_WRONLY), 2)  # MPI would add a message of its own
        self._mpi.COMM_WORLD.Abort(status)

    def finalize(self) -> None:
        self._mpi.Finalize()


class _Deal:
    """One map under way. A thread of its own does all the talking, so that writing never leaves a rank idle."""

    def __init__(self, ranks: Ranks, workload: Workload) -> None:
        self._world, self._status, self._count = ranks.world, ranks._mpi.Status(), len(workload.tasks)
        self._slots = {rank: workload.at_once(threads) for rank, threads in enumerate(ranks.threads)}
        if ranks.size > _MOST_WITH_WORKING_WRITER:
            del self._slots[0]
        self._all_slots, self._is_batch = sum(self._slots.values()), workload.is_batch
        self._busy: Counter[int] = Counter()
        self._dealt = self._wanted = 0
        self._results: dict[int, Any] = {}
        self._held: dict[int, tuple[int, int]] = {}  # rank and bytes
        self._fetching: set[int] = set()
        self._warnings: list[Warning] = []
        self._error: BaseException | None = None
        self._is_open, self._changed, self._news = True, threading.Condition(), threading.Event()
        self._pool = ThreadPool(workload, lambda report: self._hear(0, report))
        self._thread = threading.Thread(target=self._talk, daemon=True)
        self._thread.start()

    def take(self, number: int) -> Any:
        with self._changed:
            self._wanted = number
            self._news.set()
            self._changed.wait_for(lambda: self._error or number in self._results)
            while self._warnings:
                warnings.warn(self._warnings.pop(0), stacklevel=1)
            if self._error:
                raise self._error
            return self._results.pop(number)

    def close(self) -> None:
        self._is_open = False
        self._news.set()
        self._pool.dismiss()
        self._thread.join()

    def _hear(self, rank: int, report: Report) -> None:
        with self._changed:
            if report.number not in self._fetching:
                self._busy[rank] -= 1
            self._fetching.discard(report.number)
            self._warnings += report.warnings
            self._error = self._error or report.error
            if report.held:
                self._held[report.number] = rank, report.held
            else:
                self._results[report.number] = report.result
            self._changed.notify()
        self._news.set()

    def _talk(self) -> None:
        pause = SHORTEST_PAUSE
        self._news.set()
        try:
            while self._is_open:
                if self._world.iprobe(status=self._status):
                    rank = self._status.Get_source()
                    self._hear(rank, self._world.recv(source=rank))
                if self._news.wait(pause):
                    self._news.clear()
                    with self._changed:
                        self._give_orders()
                    pause = SHORTEST_PAUSE
                else:
                    pause = min(2 * pause, LONGEST_PAUSE)
        except BaseException as error:
            self._hear(0, Report(-1, error=error))

    def _give_orders(self) -> None:
        while self._is_open and not self._error and self._dealt < min(self._count, self._horizon):
            # While much is left, a rank also gets its next task, so as not to wait for it.
            spare = not self._is_batch and self._count - self._dealt > 2 * self._all_slots
            rank = min(self._slots, key=lambda rank: (self._busy[rank] / self._slots[rank], -rank))
            if self._busy[rank] >= self._slots[rank] + spare:
                break
            if rank:
                self._world.send((TASK, self._dealt), dest=rank)
            else:
                self._pool.give(self._dealt)
            self._busy[rank] += 1
            self._dealt += 1
        for number, (rank, size) in sorted(self._held.items()):
            if number <= self._wanted + 1 + _FETCHED_AHEAD // size:
                del self._held[number]
                self._fetching.add(number)
                self._world.send((FETCH, number), dest=rank)

    @property
    def _horizon(self) -> int:
        return self._wanted + _AHEAD * self._all_slots
