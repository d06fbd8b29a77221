"""The files that the release stored open whole, and give what a new run gives."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from synthseis import info, read_traces
from synthseis.formats.stored.checkpoint import Checkpoint
from synthseis.formats.stored.parts import Parts
from tests.parallel.jobs import numbers
from tests.released.stored import RESULTS, SHARED, SMALL
from tests.released.surface import INPUTS

STORED = Path(__file__).with_name("version-1")


@pytest.fixture(autouse=True)
def later_release(synthseis, tmp_path, monkeypatch):
    shutil.copytree(INPUTS, tmp_path, dirs_exist_ok=True)
    monkeypatch.setattr("synthseis.formats.stored.run_record.__version__", "99.0")


def watch(monkeypatch, store):
    """The keys that are read from a kind of store."""
    keys, load = set(), store.load
    monkeypatch.setattr(store, "load", lambda self, key: (load(self, key), keys.add(key))[0])
    return keys


def samples(path):
    return np.array([trace.data for trace in read_traces(path)])


def assert_close(path, reference, tolerance):
    found, expected = numbers(path), numbers(reference)
    assert found.keys() >= expected.keys()
    assert any(np.abs(array).max() > 0 for array in expected.values())
    for name, array in expected.items():
        assert np.linalg.norm(found[name] - array) <= tolerance * np.linalg.norm(array), name


@pytest.mark.parametrize("name", RESULTS)
def test_results_are_described_and_drawn(synthseis, name):
    assert str(info(STORED / name))
    if "greens" not in name and name != "modes.npz":
        assert synthseis("plot", STORED / name, "-o", "figure.png").status == 0


@pytest.mark.parametrize("name", ["traces.npz", "traces.tar"])
def test_traces_keep_their_samples_and_headers(synthseis, name):
    assert synthseis(*RESULTS[name], "-o", name).status == 0
    for old, new in zip(read_traces(STORED / name), read_traces(name), strict=True):
        assert (old.id, old.stats.starttime, old.stats.delta) == (new.id, new.stats.starttime, new.stats.delta)
        assert np.linalg.norm(old.data - new.data) < 1e-3 * np.linalg.norm(new.data)
        assert all(old.stats.sac[key] == new.stats.sac[key] for key in ("dist", "az", "evdp", "idep", "o", "kuser1"))


@pytest.mark.parametrize(
    ("command", "name", "solver", "tolerance"),
    [
        ("synth", "greens.npz", "dwn", 1e-3),
        ("synth", "mode-greens.npz", "modes", 0.02),
        ("modes", "modes.npz", "modes", 0.02),
    ],
)
def test_sets_give_the_seismograms(synthseis, command, name, solver, tolerance):
    assert synthseis(command, SMALL, STORED / name, "-o", "read.npz").status == 0
    assert synthseis(solver, SMALL, "-o", "own.npz").status == 0
    read, own = samples("read.npz"), samples("own.npz")
    assert np.linalg.norm(read - own) < tolerance * np.linalg.norm(own)


@pytest.mark.parametrize("name", ["map.npz", "section.npz"])
def test_snapshots_keep_every_array(name):
    from synthseis.formats.stored.snapshots import read_snapshots

    with (STORED / name).open("rb") as file:
        snapshots = read_snapshots(file, name)
    for key, array in numbers(STORED / name).items():
        assert np.array_equal(np.nan_to_num(getattr(snapshots, key)), array)


@pytest.mark.parametrize("job", [job for job in SHARED if job != "beams"])
def test_parts_merge(synthseis, monkeypatch, job):
    loaded, result = watch(monkeypatch, Parts), f"result.{SHARED[job][1]}"
    assert synthseis("merge", STORED / job / "parts", "-o", result).status == 0
    # A merge takes from a set's records the offset that wraps round, which the release left in.
    assert_close(result, STORED / job / result, 2e-5 if job == "greens" else 1e-6)
    assert loaded


@pytest.mark.parametrize("job", [job for job in SHARED if job != "beams"])
def test_checkpoints_resume(synthseis, monkeypatch, job):
    loaded, result = watch(monkeypatch, Checkpoint), f"result.{SHARED[job][1]}"
    shutil.unpack_archive(STORED / job / "checkpoint.zip", "kept")
    stored = len(list(Path("kept/pieces").rglob("*.npz")))
    assert synthseis(*SHARED[job][0], "--checkpoint", "kept", "-o", result).status == 0
    assert_close(result, STORED / job / result, 1e-6)
    assert len(loaded) == stored > 0


def test_beams_open_and_are_computed_again_with_their_errors(synthseis):
    """The release's beams had no estimate of their error, without which a run cannot say whether it is right."""
    parts = sorted((STORED / "beams" / "parts").iterdir())
    shutil.unpack_archive(STORED / "beams" / "checkpoint.zip", "kept")
    assert synthseis(*SHARED["beams"][0], "-o", "new.npz").status == 0
    assert synthseis(*SHARED["beams"][0], "--checkpoint", "kept", "-o", "resumed.npz").status == 0
    assert synthseis("merge", *parts, "-o", "merged.npz").status == 0
    assert_close("resumed.npz", "new.npz", 1e-6)
    assert_close("merged.npz", "new.npz", 1e-6)
    with Parts(parts) as store:
        keys = [key for path in parts for key in json.loads(str(np.load(path)["outlines"]))]
        assert keys
        assert all(np.abs(store.load(key).spectra).max() > 0 for key in keys)


def test_a_set_with_a_long_header_is_not_taken_for_traces(refused):
    assert "is a Green's function set; give --format" in refused("convert", STORED / "greens.npz", "-o", "x.sac")
