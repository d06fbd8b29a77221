import json
import os
import sys
import tarfile
from pathlib import Path

import numpy as np
import obspy
import pytest

from synthseis import __version__
from synthseis.api.compile import compile_solvers, entry_points
from synthseis.formats.stored.run_record import ATTRIBUTE
from synthseis.parallel import default_threads, resources
from tests.parallel.jobs import JOBS, LIBRARY, QUAKE, finish, numbers, start

KERNEL = """
import sys
from synthseis.numerics.compiler import compiled

@compiled
def double(x):
    return 2 * x

assert [double(value) for value in map(eval, sys.argv[1:])] == [2 * eval(value) for value in sys.argv[1:]]
print(sum(double.stats.cache_misses.values()))
"""


@pytest.mark.parametrize(
    ("variables", "neighbours", "threads"),
    [
        ({}, 1, 16),
        ({}, 4, 4),
        ({}, 32, 1),
        ({"OMP_NUM_THREADS": "3,2"}, 1, 3),
        ({"OMP_NUM_THREADS": "99"}, 1, 16),
        ({"OMP_NUM_THREADS": "0", "SLURM_CPUS_PER_TASK": "many"}, 1, 16),
        ({"SLURM_CPUS_PER_TASK": "6", "SLURM_CPUS_ON_NODE": "12"}, 1, 6),
        ({"SLURM_CPUS_ON_NODE": "8"}, 2, 4),
    ],
)
def test_default_threads(monkeypatch, variables, neighbours, threads):
    monkeypatch.setattr(os, "environ", variables)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(16), raising=False)
    monkeypatch.setattr(resources, "_CONTAINER_QUOTA", "no such file")
    monkeypatch.setattr(resources, "ALLOWANCE", resources.Allowance(neighbours=neighbours, node_ranks=neighbours))
    assert default_threads() == threads


def test_max_memory_makes_batches_smaller_or_refuses(synthseis, refused, alone):
    plans = [synthseis("greens", *LIBRARY, "--dry-run", *more).out for more in ([], ["--max-memory", "210M"])]
    usual, small = (int(plan.split(b" batch")[0].split()[-1]) for plan in plans)
    assert small > usual > 1
    assert synthseis("greens", *LIBRARY, "--max-memory", "210M", "-o", "set.npz").status == 0
    found, expected = (numbers(path)["samples"] for path in ("set.npz", alone("greens")))
    assert np.linalg.norm(found - expected) < 1e-3 * np.linalg.norm(expected)
    assert "--max-memory allows" in refused("greens", *LIBRARY, "--max-memory", "100MiB", "-o", "set.npz")
    assert "such as 800M" in refused("dwn", QUAKE, "--max-memory", "4")


def test_a_log_gets_plain_progress_lines_from_long_runs_only(synthseis, monkeypatch):
    words = *JOBS["dwn"][0], "-o", "out.npz"
    assert "%" not in synthseis(*words).err
    monkeypatch.setenv("SYNTHSEIS_PROGRESS", "0")
    err = synthseis(*words).err
    shares = [int(line.removeprefix("dwn: ").partition("%")[0]) for line in err.splitlines()]
    assert len(shares) > 2 and shares == sorted(shares) and shares[-1] == 100
    assert "\r" not in err and "\033" not in err
    assert synthseis("-q", *words).err == ""


def test_results_record_their_version_and_settings(synthseis):
    words = QUAKE, "--set", "dwn.tolerance=0.002", "-o"
    for name in ("out.tar", "out.npz", "out/"):
        assert synthseis("dwn", *words, name).status == 0
    assert synthseis("greens", *words, "set.npz").status == 0
    assert synthseis("greens", "--frequency", 0, *words, "out.csv").status == 0
    assert {trace.stats.sac.kuser2 for name in ("out.tar", "out/*") for trace in obspy.read(name)} == {__version__[:8]}
    with tarfile.open("out.tar") as tar, np.load("out.npz") as traces, np.load("set.npz") as greens:
        texts = tar.pax_headers["comment"], traces["trace_headers"].item(), greens["header"].item()
    records = [json.loads(text)["run"] for text in texts]
    try:
        os.setxattr(".", "user.test", b"")
    except (AttributeError, OSError):
        pass
    else:
        records += [json.loads(os.getxattr(name, ATTRIBUTE)) for name in ("out", "out.csv")]
    for record in records:
        assert (record["version"], record["config"]["dwn"]["tolerance"]) == (__version__, "0.002")
        assert len(record["files"]["layers.txt"]) == 64
    assert Path("out.csv").read_text().startswith("receiver,component,")


def test_the_compile_cache_is_filled_once_and_survives_damage_and_a_read_only_home(tmp_path):
    (script := tmp_path / "kernel.py").write_text(KERNEL)

    def compilations(*runs, **environment):
        environment = {"NUMBA_CACHE_DIR": str(tmp_path / "cache")} | environment
        outcomes = [
            finish(each) for each in [start(sys.executable, script, *run, environment=environment) for run in runs]
        ]
        assert not any(status for status, _, _ in outcomes), outcomes
        return sum(int(out) for _, out, _ in outcomes)

    assert compilations(["1", "1.5"], ["1.5", "1"]) == 2
    file = next(tmp_path.rglob("*.bin"))
    file.write_bytes(file.read_bytes()[:-1] + b"?")
    assert compilations(["1", "1.5"]) == 1
    no_home = {"NUMBA_CACHE_DIR": "", "XDG_CACHE_HOME": str(script), "TMPDIR": str(tmp_path)}  # not even root can
    assert compilations(["1"], ["1"], **no_home) == 1


@pytest.mark.slow
def test_the_samples_reach_all_compiled_code():
    assert compile_solvers().is_dir()
    assert [name for name, code in entry_points().items() if not code.signatures] == []


def test_compile_names_its_solvers(synthseis, refused):
    status, out, _ = synthseis("compile", "dwn")
    assert status == 0 and list(Path(out.decode().strip()).glob("layers-sweep-*/*.bin"))
    assert "choose from" in refused("compile", "axitra")
