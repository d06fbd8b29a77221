"""`greens` on one and two MPI ranks; the cost of its tasks; and from those, estimates for many ranks."""

import argparse
import math
import os
import sys
import tempfile
import time
from collections import defaultdict
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np
from timing import HERE, SYNTHSEIS, in_turn, report, timed

import synthseis
from synthseis.solvers.wavenumber import control, cost
from synthseis.solvers.wavenumber.cylindrical.library import Library
from synthseis.solvers.wavenumber.hankel import HankelSum

LIBRARY = HERE / "library.toml"
MPIEXEC = [Path(sys.executable).with_name("mpiexec"), "-launcher", "fork", "-hosts", "127.0.0.1", "-n"]
ON_THIS_MACHINE = {"UCX_TLS": "self,sm", "FI_PROVIDER": "shm"}
RANKS = (64, 1024)
LARGER = {
    "40 depths, 1000 distances, 4 Hz": (40, 1000, 4096, 0.125),
    "80 depths, 2000 distances, 10 Hz": (80, 2000, 8192, 0.05),
}


def overrides(depths, distances, npts, dt):
    return [
        f"greens.source_depths={{start=1.0, stop=40.0, count={depths}}}",
        f"greens.distances={{start=1.0, stop=1000.0, count={distances}}}",
        *(f"time.{key}={value}" for key, value in (("npts", npts), ("dt", dt), ("fmax", 0.5 / dt))),
    ]


def library_run(*changes):
    return Library(synthseis.read_config(LIBRARY, changes))


def processor_times(output):
    """Seconds of each call of the stages of one run on one thread, and under "all" of the whole."""
    calls = defaultdict(list)

    def clocked(owner, name):
        function = getattr(owner, name)

        def call(*arguments):
            start = time.process_time()
            result = function(*arguments)
            calls[name].append(time.process_time() - start)
            return result

        return patch.object(owner, name, call)

    with clocked(Library, "_compute"), clocked(control, "_reduced"), clocked(HankelSum, "prepare"):
        start = time.process_time()
        synthseis.greens(LIBRARY, output=output, threads=1)
        calls["all"].append(time.process_time() - start)
    return {name: np.array(times) for name, times in calls.items()}


def planned_seconds(run, batch):
    return cost.plan_jobs([run._job(batch)], run.layout.tolerance, 1, 0).seconds - cost._START_UP


def by_batches(ranks, batches, start, writing):
    """Seconds if each rank but the writer takes whole batches. A round is written while the next is computed."""
    rounds = math.ceil(len(batches) / (ranks - 1))
    last_round = len(batches) - (rounds - 1) * (ranks - 1)
    computing = max(batches.max(), rounds * batches.mean())
    return start + max(computing + writing * last_round / len(batches), batches.mean() + writing)


def estimates(name, alone, seconds):
    texts = (f"{seconds(ranks):.3g} s, {alone / seconds(ranks) / ranks:.1%}" for ranks in RANKS)
    report(f"  {name}", f"{alone:.3g} s; " + "; ".join(texts))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=7)
    repeats = parser.parse_args().repeats
    with tempfile.TemporaryDirectory() as folder:
        synthseis.compile_solvers("dwn")
        command = [SYNTHSEIS, "greens", LIBRARY, "-o", "set.npz"]
        runs = [partial(timed, [*MPIEXEC, count, *command], folder, 1, ON_THIS_MACHINE) for count in (1, 2)]
        one, two = in_turn(repeats, *runs)
        report("greens library, one and two ranks", f"{one:.3g} s, {two:.3g} s: {one / two:.2f} times faster")
        before = os.times()
        timed([*command, "--dry-run"], folder)
        start = sum(os.times()[2:4]) - sum(before[2:4])
        times = processor_times(Path(folder, "set.npz"))

    run = library_run()
    batches, tasks, tables = times["_compute"], times["_reduced"], times["prepare"]
    writing, transforms = times["all"][0] - batches.sum(), batches.sum() - tasks.sum() - tables.sum()
    alone = start + times["all"][0]
    report("processor time: start-up", f"{start:.2g} s")
    report(f"  {len(batches)} batches", f"{batches.min():.3g} to {batches.max():.3g} s each")
    report(
        f"    {len(tasks)} runs of frequencies",
        f"{tasks.min():.2g} to {tasks.max():.2g} s, {tasks.sum():.3g} s in all",
    )
    report("    Bessel tables; transforms and error estimates", f"{tables.sum():.2g} s; {transforms:.2g} s")
    report(f"  writing {run.layout.nbytes / 1e6:.0f} MB", f"{writing:.2g} s")
    report("serial share, by batches", f"{(start + writing) / alone:.1%}, or {writing / alone:.1%} without start-up")
    report("serial share, by frequencies", f"{1 - tasks.sum() / alone:.1%}")

    report("estimates: one rank; time and efficiency at", " and ".join(map(str, RANKS)))
    serial = start + writing + transforms + len(batches) * tables.max()
    estimates("library", alone, lambda ranks: serial + max(len(batches) * tasks.max(), tasks.sum() / (ranks - 1)))
    calibration = batches.sum() / sum(planned_seconds(run, batch) for batch in run._batches)
    for name, sizes in LARGER.items():
        large = library_run(*overrides(*sizes))
        count, sampled = len(large._batches), np.linspace(0, len(large._batches) - 1, 7).astype(int)
        costs = calibration * np.array([planned_seconds(large, large._batches[index]) for index in sampled])
        costs, written = np.interp(np.arange(count), sampled, costs), writing * large.layout.nbytes / run.layout.nbytes
        name = f"{name}: {large.layout.nbytes / 1e9:.0f} GB, {count} batches"
        estimates(
            name, start + costs.sum() + written, lambda ranks, job=(costs, start, written): by_batches(ranks, *job)
        )


if __name__ == "__main__":
    main()
