"""Runs under mpiexec in place of a solver, with tasks that sleep or fail."""

import errno
import os
import signal
import sys
import time
import warnings

import click
import numpy as np

from synthseis.cli import main, mpi
from synthseis.errors import InputError, SynthseisWarning
from synthseis.parallel import parallel_map


def uneven(task):
    rank = mpi.find_launch()[0]
    time.sleep(0.5 if task == 0 else 0.01)
    if rank and task == 0:
        warnings.warn("from another rank", SynthseisWarning, stacklevel=1)
    return rank, np.full(300_000, task)


def failing(case):
    rank = mpi.find_launch()[0]
    if case == "writer":
        return np.zeros(300_000)
    if rank != 1:
        time.sleep(3600)
    if case == "death":
        os.kill(os.getpid(), signal.SIGKILL)
    if case == "refusal":
        raise InputError(f"bad on rank {rank}")
    return 1 / 0


@click.command()
@click.argument("command")
@click.argument("case")
def toy(command, case):
    if case != "balance":
        for _ in parallel_map(failing, [case] * 20, 1, shared=True):
            raise OSError(errno.ENOSPC, "disk full")
    ranks, arrays = zip(*parallel_map(uneven, range(9), 1, shared=True), strict=True)
    assert [array[-1] for array in arrays] == list(range(9))
    assert ranks.count(ranks[0]) <= 2  # the rank with the dear task gets no share of the rest
    print(len(set(ranks)), "ranks")


if __name__ == "__main__":
    main.cli, mpi.COMMANDS["dwn"] = toy, "sys"
    sys.exit(main.main())
