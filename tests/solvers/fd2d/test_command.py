"""The `fd2d` command: refusals, warnings, headers, plans and snapshots."""

import io
import warnings
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from synthseis.api.fd2d import fd2d, fd2d_snapshots, plan_fd2d
from synthseis.api.plot import draw
from synthseis.errors import AccuracyWarning, InputError, SynthseisWarning
from synthseis.experiment import Attenuation, Fd2dOptions, GriddedSection, Model, Place, TimeAxis
from synthseis.experiment.sources.time_functions import Dirac
from synthseis.formats.stored.snapshots import describe_snapshots, read_snapshots, write_snapshots
from synthseis.formats.traces.output import read_traces
from tests.solvers.fd2d.cases import LAYERS, QUALITY, ROCK, experiment, quake, simulate

CONFIG = """
model.file = "rock.txt"
time = { dt = 0.1, npts = 50 }
receiver = [{ name = "A", north = 2.0, east = 5.0 }]
[[source]]
type = "explosion"
moment = 1e12
depth = 1.0
stf = { type = "gaussian", sigma = 0.3, peak_time = 1.3 }
"""
BARE = GriddedSection([-2.0, 4.0], [0.0, 3.0], np.full((2, 2), 3.0))


@pytest.fixture
def run(tmp_path, synthseis):
    (tmp_path / "rock.txt").write_text("0 3.5 2.0 2.5\n")
    (tmp_path / "case.toml").write_text(CONFIG)
    return partial(synthseis, "fd2d", "case.toml")


def test_traces_are_marked_as_a_lines_and_east_plays_no_part(run, tmp_path):
    done = run("-o", "out/")
    assert done.status == 0
    assert "'A' is 5 km east or west of source 1, so a path of 5.48 km becomes 2.24 km" in done.err
    stream = read_traces(tmp_path / "out")
    assert {(trace.stats.sac.kuser1, trace.stats.sac.dist) for trace in stream} == {("line", 2.0)}
    assert not stream.select(component="E")[0].data.any()
    assert stream.select(component="Z")[0].data.max() > 1e-3


def test_a_point_that_loses_its_east_warns_and_nothing_else_does():
    aside, second = [(3, 0, 0), (1, -2, 0)], replace(quake(), place=Place(1, 0.5, 2))
    with pytest.warns(SynthseisWarning, match="east plays no part.*'R1' is 2 km east or west of source 1"):
        plan_fd2d(experiment(ROCK, places=aside))
    with pytest.warns(SynthseisWarning, match="0.5 km east or west of source 2"):
        plan_fd2d(experiment(ROCK, [quake(), second]))
    with pytest.warns(SynthseisWarning, match="source 2 is 0.5 km east or west of source 1"):
        plan_fd2d(experiment(ROCK, [quake(), second]), snapshots=True)
    with warnings.catch_warnings(action="error"):
        plan_fd2d(experiment(ROCK, [quake(line=True)], aside))
        plan_fd2d(experiment(ROCK, places=aside, spreading="point"))
        plan_fd2d(experiment(ROCK, places=aside), snapshots=True)
        plan_fd2d(experiment(ROCK, [second], [(4, 0.5, 0), (-3, 0.51, 0)]))


def test_a_dry_run_writes_nothing(run, tmp_path):
    done = run("--dry-run", "--set", "fd2d.spacing=0.1", "-o", "out/")
    assert b"0.1 km apart" in done.out
    assert not (tmp_path / "out").exists()


def test_snapshots_go_to_a_file_that_plot_draws(run, tmp_path):
    assert run("--emit", "snapshots", "--set", "fd2d.snapshot_times=[2, 3]", "-o", "waves.npz").status == 0
    titles = [axes.get_title(loc="left")[:4] for axes in draw(tmp_path / "waves.npz").axes]
    assert [title for title in titles if title] == ["Z at", "N at"] * 2
    with pytest.raises(InputError, match="hold Z, N and E"):
        draw(tmp_path / "waves.npz", components="T")
    with pytest.raises(InputError, match="0 snapshots"):
        draw(tmp_path / "waves.npz", window=(5, 6))


def test_point_traces_are_marked_and_progress_reaches_the_end():
    shares = []
    case = experiment(ROCK, [quake(line=True)], [(3, 4, 0)], TimeAxis(0.1, 36), spacing=0.3, tolerance=0.5)
    stream = fd2d(replace(case, fd2d=replace(case.fd2d, spreading="point")), threads=2, progress=shares.append)
    assert stream[0].stats.sac.kuser1 == "point"
    assert stream[0].stats.sac.dist == pytest.approx(np.hypot(2.89, 4))
    assert shares == sorted(shares)
    assert shares[-1] == 1


@pytest.mark.parametrize(
    ("case", "message"),
    [
        (experiment(Model([1, 0], [1.5, 4], [0, 2], [1, 2.5])), "fluid"),
        (experiment(Model(*LAYERS, *QUALITY, attenuation=Attenuation("nondispersive"))), "not causal"),
        (experiment(Model(*LAYERS, flatten=True)), "flatten"),
        (experiment(BARE), "no vs or rho"),
        (experiment(places=[(0.11, 7, 1.13)]), "exactly at source 1"),
        (experiment(spacing=1e-9), "too fine"),
        (experiment(spacing=1e-4), "raise fd2d.spacing"),
        (experiment(time=TimeAxis(0.05, 100, start=1e9), spacing=0.1), "would take"),
        (experiment(sources=[quake(stf=Dirac())], time=TimeAxis(1e-5, 10**6)), "time.fmax"),
    ],
)
def test_refusals(case, message):
    with pytest.raises(InputError, match=message):
        fd2d(case)


def test_a_job_beyond_the_memory_is_refused(monkeypatch):
    monkeypatch.setattr("synthseis.parallel.resources.memory_limit", lambda: 4e8)
    with pytest.raises(InputError, match="GB of memory"):
        fd2d(experiment(spacing=0.002))


@pytest.mark.parametrize(
    "options",
    [{"spacing": 0.0}, {"spacing": np.nan}, {"tolerance": 1e-6}, {"spreading": "3d"}, {"snapshot_times": ()}],
    ids=str,
)
def test_bad_options_are_named(options):
    with pytest.raises(InputError, match=next(iter(options))):
        Fd2dOptions(**options)


def test_a_coarse_grid_warns_and_names_a_spacing_that_does_not():
    with pytest.warns(AccuracyWarning, match="too coarse") as caught:
        plan_fd2d(experiment(spacing=0.25))
    advised = float(str(caught[0].message).split("use ")[1].split()[0])
    assert plan_fd2d(experiment(spacing=advised)).error < 0.02


@pytest.mark.filterwarnings("ignore::synthseis.errors.SynthseisWarning")
@pytest.mark.parametrize(
    "case",
    [
        experiment(spacing=50.0),
        experiment(ROCK, [quake(stf=Dirac())], time=TimeAxis(0.001, 3000), spacing=0.3),
        experiment(time=TimeAxis(0.05, 1)),
        experiment(time=TimeAxis(0.01, 20, start=-50.0)),
        experiment(Model(0, 3.6, 2.0, 2.5, 1, 1), spacing=0.2),
    ],
)
def test_absurd_jobs_stay_finite_and_small(case):
    assert abs(simulate(case)).max() < 10


def test_a_receiver_within_the_sources_stencil_warns():
    with pytest.warns(AccuracyWarning, match="does not resolve the field at 'R1'"):
        plan_fd2d(experiment(ROCK, places=[(3, 0, 0), (0.2, 0, 1.2)], spacing=0.1))


def test_a_source_that_a_line_silences_warns():
    with pytest.warns(SynthseisWarning, match="nothing moves"):
        assert not simulate(experiment(ROCK, [quake(tensor=(0, 1, 0, 0, 0, 0))])).any()


@pytest.mark.parametrize("quantity", ["displacement", "velocity"])
def test_snapshots_agree_with_traces_at_the_nodes(quantity):
    places = [(2.0, 0, 0), (-1.5, 0, 2.0)]
    case = experiment(ROCK, places=places, quantity=quantity, spacing=0.1, snapshot_times=(2.8, 2.2, -9.0))
    snapshots, traces = fd2d_snapshots(case), simulate(replace(case, time=TimeAxis(0.005, 800)))
    assert snapshots.times == pytest.approx([-9.0, 2.2, 2.8], abs=0.01)
    assert not snapshots.motion[0].any()
    for (north, _, depth), records in zip(places, traces, strict=True):
        node = abs(snapshots.depth - depth).argmin(), abs(snapshots.north - north).argmin()
        expected = [np.interp(snapshots.times[1:], 0.005 * np.arange(800), record) for record in records]
        assert abs(snapshots.motion[1:, :, node[0], node[1]].T - expected).max() < 0.005 * abs(records).max()


def test_snapshots_need_no_receivers_and_survive_a_file():
    snapshots = fd2d_snapshots(replace(experiment(ROCK, time=TimeAxis(0.1, 30)), receivers=()))
    file = io.BytesIO()
    write_snapshots(file, snapshots)
    assert np.array_equal(read_snapshots(file, "waves").motion, snapshots.motion)
    assert len(describe_snapshots([snapshots]).table["time"]) == 6
    with pytest.raises(InputError, match="cut short"):
        read_snapshots(io.BytesIO(file.getvalue()[:-200]), "waves")
    write_snapshots(file := io.BytesIO(), replace(snapshots, north=snapshots.north[1:]))
    with pytest.raises(InputError, match="motion is not an array"):
        read_snapshots(file, "waves")
