"""What a rank does with the tasks that it is dealt, and the life of every rank but the first."""

import contextlib
import importlib
import io
import pickle
import queue
import threading
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from synthseis.parallel.resources import ALLOWANCE
from synthseis.parallel.workload import Workload

START, TASK, FETCH, STOP = range(4)  # the first rank's orders
# MPI's own waiting keeps a core busy, so ranks look for messages and sleep, ever longer, between these times in s.
SHORTEST_PAUSE, LONGEST_PAUSE = 1e-4, 4e-3
_SENT_UNASKED = 1 << 20  # bytes; a larger result stays with its rank until the writer is ready for it


class Report(NamedTuple):
    """News of task `number`: its result, or its error, or that a result of `held` bytes waits to be fetched."""

    number: int
    result: Any = None
    error: BaseException | None = None
    held: int = 0
    warnings: tuple[Warning, ...] = ()


class ThreadPool:
    """Threads that do tasks as they are given. They are daemons, so that an error need not wait for a long task."""

    def __init__(self, workload: Workload, report: Callable[[Report], None]) -> None:
        self._workload, self._report = workload, report
        self._waiting: queue.SimpleQueue[int | None] = queue.SimpleQueue()
        self._preparing, self._prepare = threading.Lock(), workload.prepare
        self._size, self._is_dismissed = workload.at_once(), False
        for _ in range(self._size):
            threading.Thread(target=self._serve, daemon=True).start()

    def give(self, number: int) -> None:
        self._waiting.put(number)

    def dismiss(self) -> None:
        self._is_dismissed = True
        for _ in range(self._size):
            self._waiting.put(None)

    def _serve(self) -> None:
        while (number := self._waiting.get()) is not None and not self._is_dismissed:
            try:
                with self._preparing:
                    if self._prepare:
                        self._prepare(self._workload.threads)
                        self._prepare = None
                self._report(Report(number, self._workload.work(self._workload.tasks[number])))
            except BaseException as error:
                self._report(Report(number, error=error))


def pack(workload: Workload) -> bytes:
    """The workload with all that its closures hold. It goes from rank to rank, and never to a disk."""
    import cloudpickle

    class Packer(cloudpickle.Pickler):
        def reducer_override(self, value: Any) -> Any:
            if hasattr(type(value), "get_call_template"):  # a copy of a compiled function would be compiled again
                return _named, (value.py_func.__module__, value.py_func.__name__)
            return super().reducer_override(value)

    file = io.BytesIO()
    Packer(file).dump((workload, ALLOWANCE.memory))
    return file.getvalue()


def _named(module: str, name: str) -> Any:
    return getattr(importlib.import_module(module), name)


def serve(world: Any) -> None:
    """Follow the orders of rank 0 in the communicator `world` until it says STOP."""
    reports: queue.SimpleQueue[Report] = queue.SimpleQueue()
    held: dict[int, Any] = {}
    warned: list[Warning] = []
    warnings.showwarning = lambda message, *_, **__: warned.append(message)
    pool, pause = None, SHORTEST_PAUSE
    threadpool_limits(1, user_api="blas")
    while True:
        while world.iprobe(source=0):
            (order, number), pause = world.recv(source=0), SHORTEST_PAUSE
            if order == TASK and pool:
                pool.give(number)
            elif order == FETCH:
                world.send(Report(number, held.pop(number)), dest=0)
            elif order in (START, STOP):
                if pool:
                    pool.dismiss()
                world.send(None, dest=0)
                if order == STOP:
                    return
                pool, reports, held = None, queue.SimpleQueue(), {}
                packed = world.bcast(None, root=0)
                try:
                    workload, ALLOWANCE.memory = pickle.loads(packed)
                    pool = ThreadPool(workload, reports.put)
                except Exception as error:
                    reports.put(Report(-1, error=error))
        pause = min(2 * pause, LONGEST_PAUSE)
        with contextlib.suppress(queue.Empty):
            report = reports.get(timeout=pause)
            if (size := _size(report.result)) > _SENT_UNASKED:
                held[report.number], report = report.result, Report(report.number, held=size)
            heard = tuple(warned.pop(0) for _ in range(len(warned)))
            world.send(report._replace(error=report.error and _sendable(report.error), warnings=heard), dest=0)
            pause = SHORTEST_PAUSE


def _size(result: Any) -> int:
    if isinstance(result, tuple | list):
        return sum(map(_size, result))
    return result.nbytes if isinstance(result, np.ndarray) else 0


def _sendable(error: BaseException) -> BaseException:
    try:
        return pickle.loads(pickle.dumps(error))
    except Exception:
        return RuntimeError(f"{type(error).__name__}: {error}")
