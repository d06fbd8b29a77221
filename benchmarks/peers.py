"""Runs AXITRA and PyGRT on the job that a config describes."""

import subprocess
from pathlib import Path

import numpy as np
from timing import Timing, timed

from synthseis.experiment import Model, TimeAxis
from synthseis.experiment.earth.medium import BASIC_COLUMNS


def axitra(program: Path, folder: Path, model: Model, time: TimeAxis, depth: float, distances: list[float]) -> Timing:
    """One source depth (km) at its defaults: it chooses its own ring spacing and where each sum ends."""
    duration = time.npts * time.dt
    rows = np.column_stack([getattr(model, name) for name in BASIC_COLUMNS]) * (1e3, 1e3, 1e3, 1e3, 1, 1)
    (folder / "axi.data").write_text(
        f"&input\nnfreq={round(time.band_limit * duration)},tl={duration},aw=2.,xl=0.,ikmax=100000,\n"
        'latlon=.false.,freesurface=.true.,sourcefile="source",statfile="station"\n/\n'
        + "".join(" ".join(map(str, row)) + "\n" for row in rows.tolist())
    )
    (folder / "source").write_text(f"1 0 0 {1e3 * depth}\n")
    (folder / "station").write_text("".join(f"{n} {1e3 * r} 0 0\n" for n, r in enumerate(distances, 1)))
    return timed([program.resolve()], folder)


def pygrt_program(python: Path) -> Path:
    """The program `grt` of the package pygrt-kit, in the environment of that interpreter."""
    find = "import importlib.util; print(importlib.util.find_spec('pygrt').origin)"
    package = subprocess.run([python, "-c", find], capture_output=True, text=True, check=True).stdout.strip()
    return Path(package).parent / "C_extension" / "bin" / "grt"


def pygrt_regional(python: Path, folder: Path, model_file: Path) -> Timing:
    """regional.toml on a grid of 3.2 million points, matched to ours; its own default has three times as many."""
    options = ["-D10/0", "-N2048/0.125", "-R10/500/10", "-Ogrt", "-P1", "-s", "-L5.2", "-K+s1.15+k4.5+f"]
    return timed([pygrt_program(python), "greenfn", f"-M{model_file}", *options], folder)
