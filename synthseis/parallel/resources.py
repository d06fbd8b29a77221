"""The processors and memory that this process may use."""

import contextlib
import math
import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from synthseis.errors import InputError

PROCESS_BYTES = 200e6  # the interpreter with its libraries
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
_CONTAINER_QUOTA = "/sys/fs/cgroup/cpu.max"
_THREAD_LIMITS = ("OMP_NUM_THREADS", "SLURM_CPUS_PER_TASK")


@dataclass
class Allowance:
    """What the command line and the launch add to the machine's own limits."""

    memory: float = math.inf  # bytes, from --max-memory
    neighbours: int = 1  # ranks that run on the same CPUs, this one included
    node_ranks: int = 1


ALLOWANCE = Allowance()


def _number_in(name: str) -> int | None:
    """The first number in an environment variable such as "4", "4,2" or "16(x2)"."""
    text = os.environ.get(name, "").strip().partition(",")[0].partition("(")[0]
    return int(text) if text.isascii() and text.isdigit() else None


def usable_cpus() -> frozenset[int]:
    return frozenset(os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else range(os.cpu_count() or 1))


def default_threads() -> int:
    """This process's share of the CPUs it may run on, within OMP_NUM_THREADS, Slurm's allocation and a CPU quota."""
    limits = [len(usable_cpus()) // ALLOWANCE.neighbours, *filter(None, map(_number_in, _THREAD_LIMITS))]
    if allocated := _number_in("SLURM_CPUS_ON_NODE"):
        limits.append(allocated // ALLOWANCE.node_ranks)
    with contextlib.suppress(ValueError, OSError, ZeroDivisionError):
        quota, period = map(int, Path(_CONTAINER_QUOTA).read_text().split())
        limits.append(math.ceil(quota / period) // ALLOWANCE.node_ranks)
    return max(1, min(limits))


def memory_limit() -> float:
    """Bytes: the least of the physical memory, the container's or Slurm's share, ulimit and --max-memory."""
    limits = [math.inf, ALLOWANCE.memory]
    with contextlib.suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for name in _CONTAINER_LIMITS:
        with contextlib.suppress(ValueError, OSError):
            limits.append(int(Path(name).read_text()))
    limits.append(2**20 * (_number_in("SLURM_MEM_PER_NODE") or 0))
    limits.append(2**20 * (_number_in("SLURM_MEM_PER_CPU") or 0) * (_number_in("SLURM_CPUS_ON_NODE") or 0))
    with contextlib.suppress(ImportError):
        import resource

        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    return min(limit for limit in limits if limit > 0)


@contextlib.contextmanager
def memory_held_to(size: float | None) -> Iterator[None]:
    """Meanwhile, plan for at most `size` bytes in this process."""
    before = ALLOWANCE.memory
    ALLOWANCE.memory = size or before
    try:
        yield
    finally:
        ALLOWANCE.memory = before


def batch_bytes(usual: float) -> float:
    """The size to make a batch. Only --max-memory lowers it, so that results do not depend on the machine."""
    return min(usual, max(ALLOWANCE.memory - PROCESS_BYTES, 2.0) / 2)


def require_memory(size: float, advice: str) -> None:
    """Refuse a job that needs `size` bytes unless it fits. `advice` names the keys that would make it smaller."""
    limit = memory_limit()
    if not size <= limit:
        why = "is all that --max-memory allows" if limit == ALLOWANCE.memory < math.inf else "is all there is"
        raise InputError(f"the job needs about {size / 1e9:.3g} GB of memory, and {limit / 1e9:.3g} GB {why}: {advice}")
