"""`dwn`, `greens` and `synth` beside AXITRA and PyGRT: whole processes on one thread, with a warm compile cache."""

from dataclasses import replace
from functools import partial

import numpy as np
import peers
from sweeps import bare_kernels
from timing import HERE, SYNTHSEIS, around, beside, in_turn, report, run_jobs, timed

import synthseis
from synthseis.experiment import Place
from synthseis.parallel import parallel_map

REGIONAL, LIBRARY = HERE / "regional.toml", HERE / "library.toml"
ONE = ("--threads", "1")


def regional(folder, options):
    command = [SYNTHSEIS, "dwn", REGIONAL, *ONE, "-o", "sac/"]
    report(
        "dwn regional, first run with compilation", timed(command, folder, environment={"NUMBA_CACHE_DIR": str(folder)})
    )
    ours = partial(timed, command, folder)
    report("dwn regional", ours(repeats=7))
    experiment = synthseis.read_config(REGIONAL)
    if options.axitra:
        distances = [abs(complex(r.place.north, r.place.east)) for r in experiment.receivers]
        theirs = partial(peers.axitra, options.axitra, folder, experiment.model, experiment.time, 10.0, distances)
        report("  AXITRA", beside(*around(ours, theirs)))
    if options.pygrt:
        theirs = partial(peers.pygrt_regional, options.pygrt, folder, HERE / "crust10.txt")
        report("  PyGRT on the matched grid", beside(*around(ours, theirs)))
    jobs = [partial(synthseis.dwn, experiment, threads=threads) for threads in (1, 2)]
    one, two, *ideal = in_turn(21, *jobs, *(partial(bare_sweeps, experiment.model, threads) for threads in (1, 2)))
    report("  computing alone, one and two threads", f"{one:.3g} s, {two:.3g} s: {one / two:.2f} times faster")
    report("    the bare sweep, with no serial work", f"{ideal[0] / ideal[1]:.2f} times faster")


def bare_sweeps(model, threads):
    """Nothing but long compiled calls, which never wait for each other."""
    kernels, k = bare_kernels(model, 400), np.linspace(0.01, 7, 128)

    def sweep(_):
        kernels.fill(kernels.buffer(len(k)), k, np.array([len(k)]))

    list(parallel_map(sweep, range(48), threads))


def equal_depths(folder, options):
    experiment = synthseis.read_config(REGIONAL)
    for depth in (0.0, 10.0):
        receivers = [replace(r, place=replace(r.place, depth=depth)) for r in experiment.receivers]
        sources = [replace(experiment.sources[0], place=Place(depth=depth + gap)) for gap in (0, 5)]
        jobs = [replace(experiment, sources=[source], receivers=receivers) for source in sources]
        level, deeper = in_turn(5, *(partial(synthseis.dwn, job, threads=1) for job in jobs))
        report(
            f"equal depths of {depth:g} km; source 5 km deeper",
            f"{level:.3g} s; {deeper:.3g} s: {level / deeper:.2f} times",
        )


def library(folder, options):
    ours = timed([SYNTHSEIS, "greens", LIBRARY, *ONE, "-o", "library.npz"], folder, repeats=3)
    report("greens library", ours)
    experiment = synthseis.read_config(LIBRARY)
    if options.axitra:
        nodes = experiment.greens
        theirs = sum(
            peers.axitra(options.axitra, folder, experiment.model, experiment.time, depth, nodes.distances).seconds
            for depth in nodes.source_depths
        )
        report("  AXITRA, a run for each depth", f"{theirs:.3g} s: {theirs / ours.seconds:.1f} times as long")
    dense = "greens.distances={start=0.5, stop=500, step=0.5}"
    more = timed([SYNTHSEIS, "greens", LIBRARY, *ONE, "--set", dense], folder)
    report("  ten times the distances", f"{more}: {more.seconds / ours.seconds:.1f} times as long")

    event = [SYNTHSEIS, "synth", REGIONAL, "library.npz", *ONE, "-o", "event/"]
    for setting in ("time={dt=0.25, npts=1024}", "source.depth=9", "source.stf.duration=2"):
        event += ["--set", setting]
    on_nodes = ["--set", "receivers.distances={start=5, stop=500, step=5}"]
    report("synth, 100 stations on nodes", timed(event + on_nodes, folder, repeats=5))
    between = ["--set", "receivers.distances={start=20.3, stop=475.7, count=100}", "--set", "source.depth=9.6"]
    between += ["--set", "source.stf={type='gaussian', sigma=3, peak_time=15}"]
    report("synth, 100 stations between nodes", timed(event + between, folder, repeats=3))


JOBS = {"regional": regional, "equal-depths": equal_depths, "library": library}


if __name__ == "__main__":
    run_jobs(JOBS, __doc__, axitra="AXITRA's program, moment version", pygrt="a Python that has pygrt-kit")
