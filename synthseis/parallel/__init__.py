"""One map over independent tasks, on threads, MPI ranks and shards, and what the machine offers for it.

It may import only `errors`.
"""

from synthseis.parallel.pool import batch_map, parallel_map
from synthseis.parallel.resources import batch_bytes, default_threads, require_memory
from synthseis.parallel.sharing import Withheld, in_every_shard, refuse_shard, revise_keys
from synthseis.parallel.workload import Progress

__all__ = [
    "Progress",
    "Withheld",
    "batch_bytes",
    "batch_map",
    "default_threads",
    "in_every_shard",
    "parallel_map",
    "refuse_shard",
    "require_memory",
    "revise_keys",
]
