"""Peak error of `fd2d | fd2to3` against the 3-D answer, for isolated phases in the four settings of Feskova et al.

    python benchmarks/conversion_accuracy.py [uniform channel lens basin] [--keep DIR]

The 3-D answer is `dwn` in flat layers, and exact 2.5-D `fd2d` in the lens and the basin. A phase's error is that of
its worst component, among those that reach a third of the largest. With --keep, simulations are stored and reused.
Exits with 1 if the default factor errs by 5 % or more.
"""

import argparse
import sys
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
from obspy import Stream

from synthseis.api.compare import compare
from synthseis.api.dwn import dwn
from synthseis.api.fd2d import fd2d
from synthseis.api.fd2to3 import fd2to3
from synthseis.api.rays import trace_rays
from synthseis.errors import AccuracyWarning
from synthseis.experiment import Model
from synthseis.formats.config import read_config
from synthseis.formats.traces.output import read_traces, write_traces

CONFIGS = Path(__file__).parents[1] / "configs"
FACTORS = ("sigma", "traced", "straight")
LIMIT = 0.05
HALF_WINDOW = 2.0  # s, about one period of the wavelet
SPACING = 0.5  # km, the paper's, for the lens and the basin: coarse, but both runs share the grid and so its dispersion
# (receiver, phase, components). In the channel only SH is free of converted waves.
PHASES = {
    "uniform": [("A", "P", "ZN"), ("A", "S", "ZNE")],
    "channel": [("A", "P", "ZN"), ("A", "S", "E"), ("B", "P", "ZN"), ("B", "S", "E"), ("B", "Su1r2", "E")],
    "lens": [("A", "P", "ZN"), ("A", "S", "ZNE")],
    "basin": [("A", "P", "ZN"), ("A", "S", "ZNE")],
}


def simulated(label: str, run: Callable[[], Stream], folder: Path | None) -> Stream:
    if folder and (folder / f"{label}.tar").exists():
        return read_traces(folder / f"{label}.tar")
    start = time.process_time()
    stream = run()
    print(f"{label}: {time.process_time() - start:.0f} CPU seconds", file=sys.stderr)
    if folder:
        write_traces(stream, folder / f"{label}.tar")
    return stream


def windowed(stream: Stream, receiver: str, components: str, centre: float) -> Stream:
    chosen = stream.select(station=receiver, component=f"[{components}]")
    middle = chosen[0].stats.starttime + centre
    return chosen.slice(middle - HALF_WINDOW, middle + HALF_WINDOW)


def measure(name: str, folder: Path | None) -> float:
    """Print a row for each phase of one setting, and return the worst error of the default factor."""
    config = CONFIGS / f"feskova-{name}.toml"
    experiment = read_config(config)
    grid = [] if isinstance(experiment.model, Model) else [f"fd2d.spacing={SPACING}"]
    line = simulated(f"{name}-line", lambda: fd2d(config, overrides=grid), folder)
    if isinstance(experiment.model, Model):
        exact = simulated(f"{name}-point", lambda: dwn(config), folder)
    else:
        exact = simulated(f"{name}-point", lambda: fd2d(config, overrides=[*grid, "fd2d.spreading=point"]), folder)
    converted = [fd2to3(config, line, overrides=[f"fd2to3.factor={factor}"]) for factor in FACTORS]
    worst = 0.0
    for receiver, phase, components in PHASES[name]:
        table = trace_rays(config, overrides=[f"rays.phases={phase}"])
        centre = table["time"][table["receiver"] == receiver][0] + experiment.sources[0].stf.centre
        reference = windowed(exact, receiver, components, centre)
        peaks = np.abs(reference.max())
        strong = "".join(trace.id[-1] for trace, peak in zip(reference, peaks, strict=True) if peak >= max(peaks) / 3)
        reference = windowed(exact, receiver, strong, centre)
        errors = [
            compare(windowed(stream, receiver, strong, centre), reference, each_trace=True)["peak_error"].max()
            for stream in converted
        ]
        print(f"| {name} | {phase} at {receiver} | {strong} |", *(f"{100 * error:.1f} |" for error in errors))
        worst = max(worst, errors[0])
    return worst


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("settings", nargs="*", default=list(PHASES))
    parser.add_argument("--keep", type=Path, metavar="DIR")
    arguments = parser.parse_args()
    if unknown := set(arguments.settings) - set(PHASES):
        parser.error(f"there is no setting {min(unknown)!r}")
    warnings.filterwarnings("ignore", category=AccuracyWarning)  # of SPACING
    print("| setting | phase | components |", *(f"{factor}, % |" for factor in FACTORS))
    print("| --- " * (3 + len(FACTORS)) + "|")
    return int(max(measure(name, arguments.keep) for name in arguments.settings) >= LIMIT)


if __name__ == "__main__":
    sys.exit(main())
