import io
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from synthseis.api import solving
from synthseis.formats.stored import parts
from synthseis.formats.stored.archive import Archive, write_archive
from synthseis.formats.stored.results import read_task, write_task
from synthseis.parallel.sharing import Shard
from synthseis.solvers.wavenumber import control
from synthseis.solvers.wavenumber.layers import column
from tests.parallel.jobs import JOBS, QUAKE, SAMPLES, assert_same


def shard(synthseis, words, count, folder="parts", stdin=b""):
    for index in range(1, count + 1):
        status, _, err = synthseis(*words, "--shard", f"{index}/{count}", "-o", f"{folder}/{index}.npz", stdin=stdin)
        assert status == 0, err
    return [f"{folder}/{index}.npz" for index in range(1, count + 1)]


@pytest.mark.parametrize("job", JOBS)
def test_threads_and_merged_shards_give_the_lone_result(synthseis, alone, job):
    words, ending = JOBS[job]
    assert synthseis(*words, "--threads", 3, "-o", f"threads.{ending}").status == 0
    assert_same(f"threads.{ending}", alone(job))
    status, _, err = synthseis("merge", *shard(synthseis, words, 3)[::-1], "-o", f"merged.{ending}")
    assert status == 0, err
    assert_same(f"merged.{ending}", alone(job))
    assert ("computing" in err) == (job in ("modes", "mode greens"))  # only their second stage is left to merge


def test_more_shards_than_batches_or_open_files(synthseis, alone, monkeypatch):
    monkeypatch.setattr(parts, "_MOST_OPEN", 2)
    shard(synthseis, JOBS["greens"][0], 7)
    assert synthseis("merge", "parts", "-o", "set.npz") == (0, b"", "")
    assert_same("set.npz", alone("greens"))


def test_merge_does_the_retry_that_the_shards_could_not_foresee(synthseis, alone, monkeypatch):
    monkeypatch.setattr(control, "_TRUSTED_SHARE", 0.0)
    words = ["dwn", QUAKE, "--set", "dwn.tolerance=1e-7"]
    monkeypatch.setattr(control.Precision, "tightened", lambda old, *_: control.Precision.of(old.tolerance / 2))
    assert synthseis(*words, "-o", "alone.npz").status == 0
    status, _, err = synthseis("merge", *shard(synthseis, words, 2), "-o", "merged.npz")
    assert (status, err.count("a retry")) == (0, 1)
    with np.load("alone.npz") as expected, np.load("merged.npz") as found:
        assert np.array_equal(found["SY.A..MXZ"], expected["SY.A..MXZ"])


def test_parts_from_flat_shells_are_not_mixed_with_curved_ones(synthseis, monkeypatch):
    words = ["dwn", QUAKE, "--set", "model.flatten=true"]
    with monkeypatch.context() as released:
        released.setattr(solving, "revise_keys", lambda _: None)
        released.setattr(column, "shell_table", lambda model, flat, levels: np.zeros((2, len(levels), 4)))
        names = shard(synthseis, words, 2)
    assert synthseis("merge", *names, "-o", "merged.npz").status == synthseis(*words, "-o", "alone.npz").status == 0
    assert_same("merged.npz", "alone.npz")


def test_parts_need_neither_the_config_nor_its_files(synthseis, alone):
    shutil.copy(SAMPLES / "layers.txt", ".")
    names = shard(synthseis, ["dwn", "-"], 2, stdin=QUAKE.read_bytes())
    Path("layers.txt").unlink()
    assert synthseis("merge", *names, "-o", "merged.npz").status == 0
    assert_same("merged.npz", alone("dwn"))


def test_parts_carry_a_piped_mode_set(synthseis):
    modes = synthseis("modes", QUAKE, "--emit", "modes").out
    assert synthseis("modes", QUAKE, "-", "-o", "alone.npz", stdin=modes).status == 0
    status, _, err = synthseis("merge", *shard(synthseis, ["modes", QUAKE, "-"], 2, stdin=modes), "-o", "merged.npz")
    assert status == 0 and "computing" not in err
    assert_same("merged.npz", "alone.npz")


def test_wrong_parts_are_refused_by_name(synthseis, refused):
    one, two, three = shard(synthseis, ["dwn", QUAKE], 3)
    deeper = shard(synthseis, ["dwn", QUAKE, "--set", "source.depth=4"], 3, "deeper")
    halves = shard(synthseis, ["dwn", QUAKE], 2, "halves")
    shutil.copy(two, "copy.npz")
    Path("cut.npz").write_bytes(Path(two).read_bytes()[:-40])
    assert "part 2/3" in refused("merge", one, three, "-o", "x.npz")
    assert f"{two} and copy.npz" in refused("merge", one, two, "copy.npz", three, "-o", "x.npz")
    assert f"{deeper[0]} is from another run than {two}: source.1.depth is 4" in refused("merge", deeper[0], two, three)
    assert f"{halves[1]} is from another run" in refused("merge", one, halves[1], three)
    assert "cut.npz: the synthseis part is cut short" in refused("merge", one, "cut.npz", three)
    assert "not a synthseis part" in refused("merge", QUAKE)
    content = bytearray(Path(two).read_bytes())
    content[content.index(b"pieces/0.npy") + 200] ^= 1
    Path(two).write_bytes(content)
    assert f"{two}: the synthseis part is cut short or damaged" in refused("merge", one, two, three, "-o", "x.npz")
    assert not Path("x.npz").exists()


def test_a_run_is_known_by_the_content_of_its_files(synthseis, refused):
    Path("moved.txt").write_bytes((SAMPLES / "layers.txt").read_bytes())
    Path("moved.toml").write_text("# a comment\n" + QUAKE.read_text().replace("layers.txt", "moved.txt"))
    first = shard(synthseis, ["dwn", QUAKE], 2)[0]
    assert synthseis("merge", first, shard(synthseis, ["dwn", "moved.toml"], 2, "b")[1], "-o", "x.npz").status == 0
    Path("moved.txt").write_text(Path("moved.txt").read_text().replace("2.3", "2.2"))
    other = shard(synthseis, ["dwn", "moved.toml"], 2, "c")[1]
    assert "model.file has other content" in refused("merge", first, other, "-o", "y.npz")


@pytest.mark.parametrize("text", ["0/4", "5/4", "1", "1/0", "-1/2", "a/b", "1/2/3"])
def test_bad_shards_are_refused(refused, text):
    assert "I from 1 to N" in refused("dwn", QUAKE, "--shard", text, "-o", "part.npz")


def test_a_job_in_one_task_cannot_be_sharded(refused):
    assert "one piece" in refused("fd2d", SAMPLES / "fd2d-fd2d-line.toml", "--shard", "1/2", "-o", "part.npz")
    assert not Path("part.npz").exists()


@given(st.integers(1, 9), st.lists(st.integers(0, 30), max_size=4))
def test_every_task_goes_to_one_shard_and_loads_are_even(count, maps):
    shards = [Shard(index, count, print) for index in range(1, count + 1)]
    dealt = [[each.take(tasks) for each in shards] for tasks in maps]
    for tasks, hands in zip(maps, dealt, strict=True):
        assert sorted(task for hand in hands for task in hand) == list(range(tasks))
    assert np.ptp([sum(len(hands[index]) for hands in dealt) for index in range(count)]) <= 1


def test_results_come_back_as_they_were_and_name_no_foreign_class():
    result = (np.arange(6.0).reshape(2, 3).T * 1j, [np.float32(2), None, "=A1", np.zeros((0, 2), bool)], 3)
    with write_archive(file := io.BytesIO(), "test", 1, {}) as archive:
        outline = json.loads(json.dumps(write_task(archive, "x", result)))
    archive = Archive(file, "file", "test", 1)
    assert repr(read_task(archive, outline)) == repr(result)
    for name in ("pathlib:Path", "synthseis.formats.parts:Path", "synthseis.formats.parts:Parts"):
        for key in ("class", "record"):
            with pytest.raises(ValueError, match="no kind of result"):
                read_task(archive, {key: name, "fields": {}})
