import os
import shutil
import signal
import time
from pathlib import Path

import numpy as np
import pytest

from synthseis.formats.stored.checkpoint import Checkpoint
from synthseis.solvers.wavenumber.hankel import HankelSum
from tests import ROOT
from tests.parallel.jobs import JOBS, LIBRARY, PROGRAM, QUAKE, assert_same, finish, needs_mpi, on_ranks, start


@pytest.fixture
def interrupted(synthseis, monkeypatch):
    """Run a command line until its checkpoint has saved so many tasks."""

    def call(words, tasks):
        save, saved = Checkpoint.save, []

        def counted(self, key, result):
            save(self, key, result)
            saved.append(key)
            if len(saved) == tasks:
                raise KeyboardInterrupt

        with monkeypatch.context() as patch:
            patch.setattr(Checkpoint, "save", counted)
            assert synthseis(*words).status == 130

    return call


@pytest.mark.parametrize("job", ["dwn in batches", "greens", "static", "modes", "beams", "fd2d"])
def test_an_interrupted_run_resumes(synthseis, interrupted, alone, job):
    words, output = [*JOBS[job][0], "--checkpoint", "kept"], f"out.{JOBS[job][1]}"
    interrupted([*words, "-o", output], 2)
    assert [path.name for path in Path().iterdir()] == ["kept"]
    status, _, err = synthseis(*words, "--threads", 3, "-o", output)
    assert status == 0 and "2 finished tasks" in err
    assert_same(output, alone(job))


def test_only_lost_and_damaged_work_is_done_again(synthseis, interrupted, alone, monkeypatch):
    functions, calls = HankelSum.functions, []
    monkeypatch.setattr(HankelSum, "functions", lambda *given: calls.append(1) or functions(*given))
    synthseis("dwn", QUAKE, "-o", "out.npz")
    everything, words = len(calls), ["dwn", QUAKE, "--checkpoint", "kept", "--threads", 1, "-o", "out.npz"]
    interrupted(words, 4)
    next(Path("kept/pieces").rglob("*.npz")).write_bytes(b"PK\x03\x04 cut short")
    for expected in (everything - 3, 0):
        calls.clear()
        assert synthseis(*words).status == 0
        assert len(calls) == expected
        assert_same("out.npz", alone("dwn"))


def test_shards_resume_from_one_folder(synthseis, interrupted, alone):
    for index in (1, 2):
        words = ["dwn", QUAKE, "--shard", f"{index}/2", "--checkpoint", "kept", "-o", f"parts/{index}.npz"]
        interrupted(words, 1)
        assert not Path(words[-1]).exists()
        assert synthseis(*words).status == 0
    assert synthseis("merge", "parts/", "-o", "out.npz") == (0, b"", "")
    assert_same("out.npz", alone("dwn"))


def test_less_memory_on_resuming_takes_no_batch_of_another_size(synthseis, interrupted):
    words = [*JOBS["dwn in batches"][0][:-1], "206M"]
    assert synthseis(*words, "-o", "alone.npz").status == 0
    assert synthseis(*JOBS["dwn in batches"][0], "--checkpoint", "kept", "-o", "out.npz").status == 0
    assert synthseis(*words, "--checkpoint", "kept", "-o", "out.npz").status == 0
    assert_same("out.npz", "alone.npz")


@pytest.mark.parametrize(
    "stored", sorted(Path(__file__).with_name("data").glob("version-*")), ids=lambda path: path.name
)
def test_a_later_release_goes_on_from_a_stored_checkpoint(synthseis, monkeypatch, stored):
    monkeypatch.setattr("synthseis.formats.stored.run_record.__version__", "99.0")
    config, loaded, load = ROOT / "tests/formats/stored/data/small.toml", set(), Checkpoint.load
    monkeypatch.setattr(Checkpoint, "load", lambda self, key: (load(self, key), loaded.add(key))[0])
    shutil.copytree(stored, "kept")
    assert synthseis("dwn", config, "--checkpoint", "kept", "-o", "out.npz").status == 0
    assert len(loaded) == len(list((stored / "pieces").rglob("*.npz"))) > 0
    assert synthseis("dwn", config, "-o", "alone.npz").status == 0
    assert_same("out.npz", "alone.npz")


def test_foreign_checkpoints_are_refused(synthseis, refused):
    assert synthseis("dwn", QUAKE, "--checkpoint", "kept", "-o", "out.npz").status == 0
    message = refused("dwn", QUAKE, "--set", "source.strike=31", "--checkpoint", "kept", "-o", "other.npz")
    assert "kept is the checkpoint of another run: here source.1.strike is 31, not 30" in message
    assert "the command is greens" in refused("greens", QUAKE, "--checkpoint", "kept", "-o", "other.npz")
    assert "is not a checkpoint" in refused("dwn", QUAKE, "--checkpoint", ".", "-o", "other.npz")
    assert "is a file" in refused("dwn", QUAKE, "--checkpoint", "out.npz", "-o", "other.npz")


@pytest.mark.parametrize("extra", [[], ["--shard", "1/2"]])
def test_a_full_disk_leaves_the_old_output_and_no_other(tmp_path, extra):
    import resource

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000))

    (output := tmp_path / "set.npz").write_text("old")
    status, _, lines = finish(start(*PROGRAM, "greens", *LIBRARY, *extra, "-o", output, preexec_fn=limit))
    assert (status, lines[-1]) == (1, f"error: {output}: File too large")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.slow
@needs_mpi
def test_a_run_killed_at_20_random_points_resumes_with_any_number_of_ranks(tmp_path):
    """Each kill comes a random time after a random number of files has appeared in the checkpoint."""
    words, random = ["greens", *LIBRARY, "--set", "time.npts=64"], np.random.default_rng(20)
    assert finish(start(*PROGRAM, *words, "-o", tmp_path / "alone.npz"))[0] == 0
    kills, attempt = 0, 0
    while kills < 20:
        attempt += 1
        kept, output = tmp_path / f"kept-{attempt}", tmp_path / f"{attempt}.npz"
        first, second = (on_ranks(count) if count > 1 else PROGRAM for count in random.choice([1, 1, 2, 3], 2))
        process = start(*first, *words, "--checkpoint", kept, "-o", output)
        wanted, seen = random.integers(1, 60 if first is PROGRAM else 4), set()
        while process.poll() is None and len(seen) < wanted:
            seen |= {name for _, _, names in os.walk(kept) for name in names if name.endswith(".npz")}
            time.sleep(0.005)
        time.sleep(random.uniform(0, 0.05))
        process.send_signal(random.choice([signal.SIGTERM, signal.SIGKILL]))
        kills += finish(process)[0] != 0 or not output.exists()
        if output.exists():
            assert_same(output, tmp_path / "alone.npz")
        status, _, lines = finish(start(*second, *words, "--checkpoint", kept, "-o", output))
        assert status == 0, lines
        assert_same(output, tmp_path / "alone.npz")
        output.unlink()
