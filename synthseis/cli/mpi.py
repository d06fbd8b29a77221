"""A command under an MPI launcher: the first rank runs it and alone speaks, and the others work for it."""

import contextlib
import importlib
import os
import signal
import time
from collections.abc import Callable, Sequence

from synthseis.errors import InputError
from synthseis.solvers.table import METHODS

COMMANDS = {name: method.module for name, method in METHODS.items() if method.uses_ranks}
"""The commands that use all ranks, each with what the others import while the first reads the config."""
COMMANDS |= {"synth": "synthseis.api.catalogue", "merge": "synthseis.parallel"}

_RANK_AND_SIZE = (
    ("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"),
    ("MV2_COMM_WORLD_RANK", "MV2_COMM_WORLD_SIZE"),
    ("PMI_RANK", "PMI_SIZE"),
    ("SLURM_PROCID", "SLURM_STEP_NUM_TASKS"),  # a batch script has the first and SLURM_NTASKS, but is in no step
)
_GRACE = 2.0  # s that a rank gives the first to speak and tidy up, since a launcher kills all when one ends


def find_launch() -> tuple[int, int]:
    """This process's rank and the number of ranks, as the launcher's variables tell it without MPI."""
    for names in () if os.environ.get("SYNTHSEIS_MPI") == "0" else _RANK_AND_SIZE:
        with contextlib.suppress(KeyError, ValueError):
            return int(os.environ[names[0]]), int(os.environ[names[1]])
    return 0, 1


def run_on_ranks(arguments: Sequence[str], run: Callable[..., int]) -> int:
    """This rank's exit status. `run(arguments, refusal)` runs the command line, or reports the refusal instead."""
    command = next((word for word in arguments if not word.startswith("-")), "")
    rank, size = find_launch()
    if command not in COMMANDS or size < 2:
        return run(arguments)

    from synthseis.parallel.ranks import Ranks
    from synthseis.parallel.sharing import Sharing, sharing_by

    try:
        ranks = Ranks(size)
    except InputError as error:
        if rank:
            time.sleep(_GRACE)
            return 2
        return run(arguments, error)
    if ranks.rank:
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, _die_late)
        ranks.introduce(arguments)
        with contextlib.suppress(ImportError):
            importlib.import_module(COMMANDS[command])
        ranks.serve()
    else:
        refusal = ranks.introduce(arguments)
        with sharing_by(Sharing(ranks)):
            status = run(arguments, refusal)
        if status - 128 in (signal.SIGINT, signal.SIGTERM):  # the others may be gone; the launcher ends the rest
            return status
        if status:
            ranks.abort(status)
        ranks.dismiss()
    ranks.finalize()
    return 0


def _die_late(number: int, frame: object) -> None:
    time.sleep(_GRACE)
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)
