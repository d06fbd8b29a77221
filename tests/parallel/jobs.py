"""Small jobs for every solver, and ways to run and compare them."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import synthseis
from tests.formats.samples import read_table

SAMPLES = Path(synthseis.__file__).parent / "templates" / "samples"
PROGRAM = [sys.executable, "-m", "synthseis"]
MPIEXEC = shutil.which("mpiexec.hydra", path=Path(sys.executable).parent)
ON_THIS_MACHINE = {"UCX_TLS": "self,sm", "FI_PROVIDER": "shm"}
needs_mpi = pytest.mark.skipif(MPIEXEC is None, reason="needs the mpich package")

QUAKE = SAMPLES / "dwn-dwn-point.toml"
DEPTHS = ["--set", "greens.source_depths={start=3.0, stop=18.0, step=1.0}"]
LIBRARY = [QUAKE, *DEPTHS, "--set", "greens.distances={start=10.0, stop=40.0, step=1.0}"]
BROAD = ["--set", "time.dt=0.1", "--set", "time.npts=400", "--set", "source.stf.sigma=0.1"]

# The command line, and the ending of its output.
JOBS = {
    "dwn": (["dwn", QUAKE], "npz"),
    "dwn in batches": (
        ["dwn", SAMPLES / "dwn-dwn-many.toml", "--set", "receivers.distances.count=40", "--max-memory", "202M"],
        "npz",
    ),
    "cartesian": (
        ["dwn", QUAKE, "--set", "dwn.scheme=cartesian", "--set", "source.depth=30", "--set", "model.attenuation=none"],
        "npz",
    ),
    "greens": (["greens", *LIBRARY], "npz"),
    "one depth": (["greens", QUAKE], "npz"),
    "static": (["greens", QUAKE, "--frequency", "0"], "csv"),
    "modes": (["modes", QUAKE, *BROAD], "npz"),
    "dispersion": (["modes", QUAKE, *BROAD, "--emit", "dispersion"], "csv"),
    "mode greens": (["modes", QUAKE, "--emit", "greens"], "npz"),
    "beams": (["beams", SAMPLES / "beams-sum_beams-surface.toml"], "npz"),
    "fd2d": (["fd2d", SAMPLES / "fd2d-fd2d-point.toml"], "npz"),
}


def on_ranks(count, program=PROGRAM):
    return [MPIEXEC, "-launcher", "fork", "-hosts", "127.0.0.1", "-n", count, *program]


def start(*words, environment=None, **options):
    options = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    return subprocess.Popen(list(map(str, words)), env=os.environ | ON_THIS_MACHINE | (environment or {}), **options)


def finish(process, stdin=None):
    """The status, stdout, and the lines of stderr other than notices of compiling and progress."""
    try:
        out, err = process.communicate(stdin, timeout=300)
    finally:
        process.kill()
    lines = [line for line in err.decode().splitlines() if "compiling" not in line and "% after" not in line]
    return process.returncode, out, lines


def numbers(path):
    if Path(path).suffix == ".csv":
        arrays = read_table(path)
    else:
        with np.load(path) as archive:
            arrays = {name: archive[name] for name in archive if name != "errors"}
    return {name: np.nan_to_num(array) for name, array in arrays.items() if array.dtype.kind in "fc"}


def assert_same(path, reference):
    found, expected = numbers(path), numbers(reference)
    assert found.keys() == expected.keys()
    assert any(np.abs(array).max() > 0 for array in expected.values())
    for name, array in expected.items():
        error, size = (np.abs(values).max(axis=-1) for values in (found[name] - array, array))
        assert (error <= 1e-6 * size).all(), name
