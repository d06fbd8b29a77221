"""One map over independent pieces of work, and what the machine offers for it."""

from synthseis.parallel.pool import Progress, parallel_map
from synthseis.parallel.resources import default_threads, require_memory

__all__ = ["Progress", "default_threads", "parallel_map", "require_memory"]
