"""A map over threads. The work is compiled code and matrix products, which release the interpreter lock."""

import sys
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import lru_cache
from typing import Any

from threadpoolctl import ThreadpoolController

_QUEUED_PER_THREAD = 4


@lru_cache(maxsize=1)
def _libraries(modules: int) -> ThreadpoolController:
    """The search for them takes milliseconds, so it is repeated only when more `modules` have been imported."""
    return ThreadpoolController()


def thread_map(work: Callable[[Any], Any], tasks: Sequence, threads: int) -> Iterator:
    """Yield `work(task)` in order, holding only a few results at a time. BLAS is held to one thread meanwhile."""
    with _libraries(len(sys.modules)).limit(limits=1, user_api="blas"):
        if threads == 1 or len(tasks) < 2:
            yield from map(work, tasks)
            return
        pool = ThreadPoolExecutor(threads)
        try:
            queue: deque[Future] = deque()
            for task in tasks:
                queue.append(pool.submit(work, task))
                if len(queue) >= _QUEUED_PER_THREAD * threads:
                    yield queue.popleft().result()
            while queue:
                yield queue.popleft().result()
        finally:
            pool.shutdown(cancel_futures=True)
