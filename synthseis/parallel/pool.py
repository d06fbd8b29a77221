"""A map over threads. The work is compiled code and matrix products, which release the interpreter lock."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from threadpoolctl import threadpool_limits

from synthseis.errors import InputError
from synthseis.parallel.resources import default_threads

Piece = TypeVar("Piece")
Result = TypeVar("Result")

Progress = Callable[[float], None]
"""Called now and then with the share of the work that is done, from 0 to 1."""

_QUEUED_PER_THREAD = 4


def parallel_map(
    work: Callable[[Piece], Result], pieces: Sequence[Piece], threads: int | None = None
) -> Iterator[Result]:
    """Yield `work(piece)` in the order of `pieces`, holding only a few results at a time.

    Put the dearest pieces first, so that the threads finish together. BLAS is held to one thread meanwhile.
    """
    threads = default_threads() if threads is None else threads
    if threads < 1:
        raise InputError(f"threads must be at least 1, not {threads}")
    with threadpool_limits(1, user_api="blas"):
        if threads == 1 or len(pieces) < 2:
            yield from map(work, pieces)
            return
        pool = ThreadPoolExecutor(threads)
        try:
            queue: deque[Future[Result]] = deque()
            for piece in pieces:
                queue.append(pool.submit(work, piece))
                if len(queue) >= _QUEUED_PER_THREAD * threads:
                    yield queue.popleft().result()
            while queue:
                yield queue.popleft().result()
        finally:
            pool.shutdown(cancel_futures=True)
