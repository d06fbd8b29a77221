import subprocess
import sys
from pathlib import Path

import pytest

from synthseis.cli.mpi import find_launch
from tests.parallel.jobs import JOBS, PROGRAM, QUAKE, SAMPLES, assert_same, finish, needs_mpi, on_ranks, start

TOY = [sys.executable, Path(__file__).with_name("toy.py")]
QUICK = [("greens", 2), ("dwn", 4)]
SLOW = [
    pytest.param(job, count, marks=pytest.mark.slow) for job in JOBS for count in (2, 4) if (job, count) not in QUICK
]


@needs_mpi
@pytest.mark.parametrize(("job", "count"), QUICK + SLOW)
def test_ranks_give_the_lone_result(tmp_path, alone, job, count):
    """The config comes on stdin and the result goes to stdout, so a second reader or writer would show."""
    (command, config, *words), ending = JOBS[job]
    expected = alone(job)
    process = start(*on_ranks(count), command, "-", *words, "--format", ending, stdin=subprocess.PIPE, cwd=SAMPLES)
    status, out, lines = finish(process, config.read_bytes())
    assert status == 0, lines
    assert len(lines) == len(set(lines))
    (tmp_path / f"out.{ending}").write_bytes(out)
    assert_same(tmp_path / f"out.{ending}", expected)


@needs_mpi
def test_work_is_balanced_and_in_order_and_held_by_its_rank():
    assert finish(start(*on_ranks(3, TOY), "dwn", "balance")) == (0, b"3 ranks\n", ["warning: from another rank"])


@needs_mpi
@pytest.mark.parametrize(
    ("case", "status", "message"),
    [("refusal", 2, "error: bad on rank 1"), ("bug", 1, "error: ZeroDivisionError"), ("writer", 1, "error: disk full")],
)
def test_an_error_on_any_rank_ends_all_with_one_message(case, status, message):
    """The other ranks are in tasks that would take an hour."""
    found, _, lines = finish(start(*on_ranks(3, TOY), "dwn", case))
    assert (found, len(lines)) == (status, 1) and lines[0].startswith(message)


@needs_mpi
def test_a_rank_that_dies_ends_the_job():
    assert finish(start(*on_ranks(2, TOY), "dwn", "death"))[0] != 0


@needs_mpi
def test_bad_usage_and_unlike_command_lines_give_one_message():
    status, _, lines = finish(start(*on_ranks(2), "dwn", "--no-such-option"))
    assert (status, len(lines)) == (2, 1)
    status, _, lines = finish(start(*on_ranks(1), "dwn", "a.toml", ":", "-n", 1, *PROGRAM, "dwn", "b.toml"))
    assert (status, len(lines)) == (2, 1) and "different command lines" in lines[0]


def test_a_launch_without_mpi4py_is_refused(tmp_path):
    (tmp_path / "mpi4py.py").write_text("raise ImportError('No module named mpi4py')")
    launch = {"PYTHONPATH": str(tmp_path), "PMI_SIZE": "64"}
    words = *PROGRAM, "dwn", QUAKE, "-o", tmp_path / "out.npz"
    first, other = (start(*words, environment=launch | {"PMI_RANK": rank}) for rank in "07")
    status, _, lines = finish(first)
    assert status == 2 and len(lines) == 1 and "synthseis[mpi]" in lines[0]
    assert finish(other) == (2, b"", [])
    assert not (tmp_path / "out.npz").exists()


@pytest.mark.parametrize(
    ("variables", "launch"),
    [
        ({"SLURM_PROCID": 0, "SLURM_NTASKS": 64}, (0, 1)),  # a batch script
        ({"SLURM_PROCID": 0, "SLURM_NTASKS": 64, "SLURM_STEP_NUM_TASKS": 1}, (0, 1)),  # srun -n 1 within it
        ({"SLURM_PROCID": 5, "SLURM_STEP_NUM_TASKS": 64}, (5, 64)),
        ({"SLURM_PROCID": 1, "SLURM_STEP_NUM_TASKS": 2, "PMI_RANK": 9, "PMI_SIZE": 16}, (9, 16)),  # mpiexec in a job
        ({"OMPI_COMM_WORLD_RANK": 3, "OMPI_COMM_WORLD_SIZE": 4}, (3, 4)),
        ({"PMI_RANK": 3, "PMI_SIZE": 4, "SYNTHSEIS_MPI": 0}, (0, 1)),
    ],
)
def test_launches_are_told_from_plain_jobs(monkeypatch, variables, launch):
    for name, value in variables.items():
        monkeypatch.setenv(name, str(value))
    assert find_launch() == launch
