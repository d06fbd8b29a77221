"""Timing of whole processes, for all benchmarks."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from statistics import median, median_high
from typing import NamedTuple

HERE = Path(__file__).resolve().parent
SYNTHSEIS = str(Path(sys.executable).with_name("synthseis"))
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"), "1")


class Timing(NamedTuple):
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.3g} s, {self.megabytes:.0f} MB"


def timed(command: list, folder: Path | None = None, repeats: int = 1, environment: dict | None = None) -> Timing:
    """The median wall time of some runs, and that run's peak memory. Libraries are held to one thread."""
    timings = []
    for _ in range(repeats):
        with tempfile.TemporaryFile() as log:
            start = time.perf_counter()
            process = subprocess.Popen(
                [str(word) for word in command],
                cwd=folder,
                env=os.environ | ONE_THREAD | (environment or {}),
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=log,
            )
            _, status, usage = os.wait4(process.pid, 0)
            timings.append(
                Timing(time.perf_counter() - start, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3))
            )
            process.returncode = os.waitstatus_to_exitcode(status)
            if process.returncode:
                log.seek(0)
                sys.exit(f"{command[0]} failed: {log.read().decode(errors='replace')[-500:]}")
    return median_high(timings)


def _seconds(function) -> float:
    start = time.perf_counter()
    function()
    return time.perf_counter() - start


def best_of(repeats, function, *arguments, **options) -> float:
    """The least seconds of some calls in this process."""
    return min(_seconds(partial(function, *arguments, **options)) for _ in range(repeats))


def in_turn(rounds, *functions) -> list[float]:
    """The median seconds of each function. They take turns, so that all meet the same drift of a shared machine."""
    times = [[_seconds(function) for function in functions] for _ in range(rounds)]
    return [median(own) for own in zip(*times, strict=True)]


def around(ours, theirs) -> tuple[Timing, Timing]:
    """A peer's long run, and the median of our short ones just before and after it."""
    before, peer = [ours() for _ in range(4)], theirs()
    return median_high(before + [ours() for _ in range(3)]), peer


def beside(ours: Timing, theirs: Timing) -> str:
    return f"{theirs} against {ours.seconds:.3g} s: {theirs.seconds / ours.seconds:.1f} times as long"


def run_jobs(jobs: dict, description: str, **peers: str) -> None:
    """The command line of a benchmark: any of `jobs`, each in an empty folder, and the paths of its `peers`."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("jobs", nargs="*", metavar="JOB", help=f"any of {', '.join(jobs)}; default all")
    for name, what in peers.items():
        parser.add_argument(f"--{name}", type=Path, help=what)
    options = parser.parse_args()
    if unknown := set(options.jobs) - set(jobs):
        parser.error(f"there is no job {min(unknown)!r}")
    for name in options.jobs or jobs:
        with tempfile.TemporaryDirectory() as folder:
            jobs[name](Path(folder), options)


def report(what: str, result: object) -> None:
    print(f"{what:52} {result}", flush=True)
