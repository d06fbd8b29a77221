"""The processors and memory that this process may use."""

import contextlib
import math
import os
from pathlib import Path

from synthseis.errors import InputError

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def default_threads() -> int:
    """The number of CPUs that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def memory_limit() -> float:
    """Bytes: the least of the physical memory, the container's share and the process's own limit."""
    limits = [math.inf]
    with contextlib.suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for name in _CONTAINER_LIMITS:
        with contextlib.suppress(ValueError, OSError):
            limits.append(int(Path(name).read_text()))
    with contextlib.suppress(ImportError):
        import resource

        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    return min(limit for limit in limits if limit > 0)


def require_memory(size: float, advice: str) -> None:
    """Refuse a job that needs `size` bytes unless it fits. `advice` names the keys that would make it smaller."""
    limit = memory_limit()
    if not size <= limit:
        raise InputError(
            f"the job needs about {size / 1e9:.3g} GB of memory, and {limit / 1e9:.3g} GB is all there is: {advice}"
        )
