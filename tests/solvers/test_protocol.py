"""A new solver is one module and one line, and has all that the others have."""

from pathlib import Path

import numpy as np
import pytest

from synthseis import read_traces
from synthseis.api.solving import prepare
from synthseis.solvers.table import METHODS, Method
from tests.parallel.jobs import QUAKE, SAMPLES, assert_same
from tests.solvers.whole_space import Explosion

CONFIG = """
model = { file = "rock.txt", top = "halfspace" }
time = { dt = 0.05, npts = 300 }
source = [{ type = "explosion", moment = 1e15, depth = 5.0, stf = { type = "gaussian", sigma = 0.3, peak_time = 2.0 } }]
receivers = { distances = [10.0, 15.0, 20.0, 25.0, 30.0], azimuth = 30.0 }
"""
BEAMS, RAYS = SAMPLES / "beams-sum_beams-surface.toml", SAMPLES / "rays-trace_rays-section.toml"


@pytest.fixture
def blast(synthseis, monkeypatch):
    monkeypatch.setitem(METHODS, "blast", Method("An explosion.", "tests.solvers.whole_space", {"traces": "Explosion"}))
    Path("rock.txt").write_text("0 6.0 3.5 2.7")
    Path("blast.toml").write_text(CONFIG)
    return lambda *words: synthseis("blast", "blast.toml", *words)


def test_it_has_a_command_that_writes_what_dwn_writes(blast, synthseis):
    assert b"blast    An explosion." in synthseis("--help").out
    assert blast("-o", "new/") == synthseis("dwn", "blast.toml", "-o", "old/") == (0, b"", "")
    new, old = read_traces(["new"]), read_traces(["old"])
    assert [(each.id, each.stats.starttime, each.stats.sac.az, each.stats.sac.a) for each in new] == [
        (each.id, each.stats.starttime, each.stats.sac.az, each.stats.sac.a) for each in old
    ]
    assert np.linalg.norm(np.array(new) - np.array(old)) < 1e-3 * np.linalg.norm(np.array(old))


def test_it_has_a_dry_run(blast, monkeypatch):
    monkeypatch.setattr(Explosion, "displacement", None)
    status, out, _ = blast("--dry-run", "-o", "out/")
    assert (status, Path("out").exists()) == (0, False)
    assert b"receivers        5\nsamples          300 of 0.05 s" in out


def test_it_has_shards_and_checkpoints(blast, synthseis, monkeypatch):
    assert blast("-o", "alone.npz", "--checkpoint", "kept") == (0, b"", "")
    for index in (1, 2):
        assert blast("--shard", f"{index}/2", "-o", f"parts/{index}.npz") == (0, b"", "")
    monkeypatch.setattr(Explosion, "displacement", None)
    assert synthseis("merge", "parts", "-o", "merged.npz") == (0, b"", "")
    assert "5 finished tasks" in blast("-o", "resumed.npz", "--checkpoint", "kept").err
    assert_same("merged.npz", "alone.npz")
    assert_same("resumed.npz", "alone.npz")


def test_it_has_progress_warnings_and_refusals(blast, refused):
    shares = []
    prepare("blast", "traces", "blast.toml", (), None).compute(shares.append)
    assert shares == pytest.approx([0.2, 0.4, 0.6, 0.8, 1.0])
    assert "the window ends before the P wave" in blast("--set", "time.npts=80", "-o", "short.npz").err
    assert "gives displacement, not velocity" in refused("blast", "blast.toml", "--set", "output.quantity=velocity")
    assert "one layer" in refused("blast", QUAKE, "--dry-run")
    assert "only beams can do" in refused("blast", SAMPLES / "beams-sum_beams-acoustic.toml")
    assert ".mseed" in refused("blast", "blast.toml", "-o", "traces.png")


def test_a_method_names_the_sources_that_it_takes(blast, refused):
    METHODS["blast"] = METHODS["blast"]._replace(takes=("point",))
    assert "only dwn, greens, modes, beams, fd2d, rays can do a line source" in refused(
        "blast", "blast.toml", "--set", "source.line=true"
    )


@pytest.mark.parametrize(
    ("words", "line"),
    [
        (["greens", QUAKE, "--frequency", "0.5"], "frequency        0.5 Hz"),
        (["greens", QUAKE, "--frequency", "0", "--emit", "integrand"], "frequency        0 Hz"),
        (["modes", QUAKE], "roots            about"),
        (["modes", QUAKE, "--emit", "kernels", "--set", "modes.periods=5,10"], "frequencies      2, up to 0.2 Hz"),
        (["modes", QUAKE, "--emit", "modes"], "roots            about"),
        (["modes", QUAKE, "--emit", "greens"], "size of the set"),
        (["beams", BEAMS], "frequencies"),
        (["beams", BEAMS, "--frequency", "0.1"], "frequency        0.1 Hz"),
        (["rays", RAYS, "--set", "rays.phases=P,S"], "phases           P, S"),
    ],
)
def test_every_product_has_a_dry_run(synthseis, words, line):
    status, out, _ = synthseis(*words, "--dry-run", "-o", "result")
    assert (status, list(Path().iterdir())) == (0, [])
    assert line in out.decode()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["greens", QUAKE, "--frequency", "1", "--emit", "integrand", "--max-wavenumber", "-1"], "--max-wavenumber"),
        (["modes", QUAKE, "--set", "receivers.distances=0"], "distance"),
        (["modes", QUAKE, "--emit", "eigenfunctions", "--set", "modes.depths=-1"], "outside the model"),
    ],
)
def test_a_dry_run_refuses_what_the_run_refuses(refused, words, message):
    assert message in refused(*words, "--dry-run") == refused(*words, "-o", "out.csv")


def test_shards_share_every_phase_of_the_rays_in_a_section(synthseis):
    many = "receivers={north={start=-2.0, stop=8.0, count=150}}"
    words = ["rays", RAYS, "--set", many, "--set", "rays.phases=P,S", "--emit", "paths"]
    for index in (1, 2):
        assert synthseis(*words, "--shard", f"{index}/2", "-o", f"parts/{index}.npz") == (0, b"", "")
    assert synthseis("merge", "parts") == synthseis(*words)
