"""Maps by FFT against seismograms at their nodes."""

from dataclasses import replace

import numpy as np
import pytest

import synthseis
from synthseis.cli.main import run
from synthseis.experiment import Attenuation, DwnOptions, Experiment, Model, Output, Place, PointSource
from synthseis.formats.stored.snapshots import read_snapshots
from synthseis.solvers.wavenumber.cartesian.surface import SurfaceSum
from tests.solvers.wavenumber.cartesian.test_traces import DEEP, LOH1, PULSE, TIME
from tests.solvers.wavenumber.helpers import CRUST, FORCE, LOSSY, quietly, receivers_at, records

OPTIONS = DwnOptions(snapshot_times=(4.0, 6.52), snapshot_radius=12.0, snapshot_spacing=1.5)
ACAUSAL = Model(0, 6.0, 3.5, 2.7, 400, 200, attenuation=Attenuation("nondispersive"))


def misfit_at_nodes(experiment, snapshots):
    nodes = np.array([(0, 0), (3, 16), (11, 6), (16, 9)])
    points = [(snapshots.north[i], snapshots.east[j], snapshots.depth[0]) for i, j in nodes]
    north, east, down = records(replace(experiment, receivers=receivers_at(*points)), 1e-5)[..., [40, 65]].swapaxes(
        0, 1
    )
    expected = np.array([-down, north, east]).transpose(2, 0, 1)
    return np.linalg.norm(snapshots.motion[..., nodes[:, 0], nodes[:, 1]] - expected) / np.linalg.norm(expected)


@pytest.mark.parametrize(("quantity", "depth"), [("displacement", 0.0), ("acceleration", 1.0)])
def test_nodes_hold_what_receivers_there_record(quantity, depth):
    sources = [DEEP, replace(DEEP, place=Place(-4.3, 3.1, 7), delay=0.7)]
    experiment = Experiment(LOSSY, sources, (), TIME, Output(quantity), dwn=replace(OPTIONS, snapshot_depth=depth))
    shares = []
    snapshots = quietly(synthseis.dwn_snapshots, experiment, threads=2, progress=shares.append)
    np.testing.assert_allclose(snapshots.times, [4.0, 6.5])
    assert misfit_at_nodes(experiment, snapshots) < 1e-4
    assert shares == sorted(shares)
    assert shares[-1] == 1


def test_loss_without_dispersion():
    source = replace(DEEP, place=Place(depth=12))
    experiment = Experiment(ACAUSAL, [source], (), TIME, dwn=replace(OPTIONS, tolerance=1e-2))
    assert misfit_at_nodes(experiment, quietly(synthseis.dwn_snapshots, experiment, threads=1)) < 2e-3


def test_a_source_in_the_plane_is_smoothed_and_that_is_said():
    options = replace(OPTIONS, snapshot_radius=40.0, snapshot_spacing=5.0, tolerance=0.03)
    experiment = Experiment(CRUST, [PointSource(Place(), force=FORCE, stf=PULSE)], (), TIME, dwn=options)
    with pytest.warns(synthseis.SynthseisWarning, match="smoothed within 4 km"):
        snapshots = synthseis.dwn_snapshots(experiment, threads=1)
    assert misfit_at_nodes(experiment, snapshots) < 3e-3


def test_a_wrong_picture_is_noticed(monkeypatch):
    pictures = SurfaceSum.pictures
    monkeypatch.setattr(SurfaceSum, "pictures", lambda *arguments: 1.01 * pictures(*arguments))
    with pytest.warns(synthseis.AccuracyWarning, match="err by 1.0e-02"):
        synthseis.dwn_snapshots(Experiment(CRUST, [DEEP], (), TIME, dwn=OPTIONS), threads=1)


def test_maps_go_through_a_file_to_info_and_plot(tmp_path, capsys):
    path = tmp_path / "maps.npz"
    small = ["source.stf.sigma=0.4", "source.depth=5", "dwn.snapshot_spacing=0.5", "dwn.snapshot_times=3"]
    assert run(["dwn", LOH1, "--emit", "snapshots", *(f"--set={text}" for text in small), "-o", str(path)]) == 0
    with path.open("rb") as file:
        snapshots = read_snapshots(file, "maps")
    assert snapshots.motion.shape == (1, 3, 37, 37)
    assert snapshots.receivers[-1].tolist() == [6.0, 8.0]
    assert run(["info", str(path)]) == 0
    assert "east" in capsys.readouterr().out
    assert run(["plot", str(path), "--components", "Z", "-o", str(tmp_path / "maps.png")]) == 0


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("output.quantity=strain", "not strain"),
        ("source.line=true", "use fd2d"),
        ("model.flatten=true", "remove model.flatten"),
        ("dwn.snapshot_depth=-1", "above the free surface"),
        ("dwn.snapshot_spacing=1e-6", "raise dwn.snapshot_spacing"),
        ("dwn.snapshot_times=1000", "too large"),
    ],
)
def test_refusals(override, message):
    with pytest.raises(synthseis.InputError, match=message):
        synthseis.dwn_snapshots(LOH1, overrides=[override])
