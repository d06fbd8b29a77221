"""`modes` beside PyGRT and disba: every root as a whole process on one thread, and a warm fundamental-mode call."""

import subprocess
import sys

import peers
from timing import HERE, SYNTHSEIS, report, run_jobs, timed

ALL_MODES, ROOTS = HERE / "all-modes.toml", 32597
ROUNDS = 5

# Each prints the seconds that one warm call takes: 10 layers, 60 periods, the fundamental Rayleigh mode.
_SETUP = f"""
import timeit, numpy
layers, periods = numpy.loadtxt({str(HERE / "crust10.txt")!r})[:, :4].T.copy(), numpy.geomspace(1, 100, 60)
"""
_TIMING = "\ncall(); print(min(timeit.repeat(call, number=10, repeat=100)) / 10)"
_OURS = (
    "from synthseis.api.dispersion import dispersion\ncall = lambda: dispersion(*layers, periods=periods).{}_velocity"
)
_DISBA = "import disba\ncall = lambda: disba.{}Dispersion(*layers)(periods, mode=0, wave='rayleigh')"


def all_modes(folder, options):
    command = [SYNTHSEIS, "modes", ALL_MODES, "--emit", "dispersion", "--threads", "1", "-o", "modes.csv"]
    first = timed(command, folder, environment={"NUMBA_CACHE_DIR": str(folder)})
    report("all modes, first run with compilation", first)
    ours = timed(command, folder, repeats=7)
    roots = len((folder / "modes.csv").read_text().splitlines()) - 1
    if roots != ROOTS:
        sys.exit(f"there are {ROOTS} roots, but {roots} were found")
    report(f"all {roots} modes, with group velocity", ours)
    if options.pygrt:
        common = [peers.pygrt_program(options.pygrt), "eigenv", f"-M{HERE / 'irpi.txt'}", "-F0.05/10.001/0.05", "-N"]
        theirs = sum(timed([*common, f"-S{wave}", f"-C{wave}.nc", "-P1", "-s"], folder).seconds for wave in "RL")
        report("  PyGRT, phase velocity alone", f"{theirs:.3g} s: {theirs / ours.seconds:.1f} times as long")
    report("  with IRPI's Q", timed([*command, "--set", f"model.file='{HERE.parent / 'models/irpi.txt'}'"], folder, 3))


def _warm_call(python, script):
    return float(subprocess.run([python, "-c", _SETUP + script + _TIMING], capture_output=True, check=True).stdout)


def fundamental(folder, options):
    for kind in ("phase", "group"):
        runs = [(sys.executable, _OURS.format(kind))]
        if options.disba:
            runs.append((options.disba, _DISBA.format(kind.capitalize())))
        rounds = [[_warm_call(*run) for run in runs] for _ in range(ROUNDS)]  # in turn, so that both meet the same load
        ours, *theirs = map(min, zip(*rounds, strict=True))
        report(f"fundamental {kind} velocity, warm call", f"{1e3 * ours:.3g} ms")
        for seconds in theirs:
            report("  disba", f"{1e3 * seconds:.3g} ms: {seconds / ours:.1f} times as long")


JOBS = {"all-modes": all_modes, "fundamental": fundamental}


if __name__ == "__main__":
    run_jobs(JOBS, __doc__, pygrt="a Python that has pygrt-kit", disba="a Python that has disba")
