"""Logs as a user makes them."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import synthseis
from synthseis.cli.main import run
from synthseis.experiment import DwnOptions, Experiment, Model, Output, Shell, TimeAxis
from synthseis.experiment.sources.time_functions import Ricker
from tests import ROOT
from tests.solvers.wavenumber.borehole.helpers import STEEL, WATER, receivers_at, source_at

CASE = str(ROOT / "tests" / "reference" / "dwn-borehole" / "case.toml")
SHORT = ["--set", "time.dt=1.25e-5", "--set", "time.npts=128", "--set", "dwn.tolerance=0.1"]


def test_the_tube_wave_of_a_cased_hole_has_its_speed_and_size():
    hole, rock = replace(WATER, layer=[Shell(radius=1.1e-4, **STEEL)]), Model(0, 2.6, 1.6, 2.0, top="halfspace")
    steel, wall, poisson = 7.85 * 3.2**2, 1 - 1 / 1.1**2, (5.9**2 - 2 * 3.2**2) / (2 * (5.9**2 - 3.2**2))
    soft = 2.0 * 1.6**2
    rigidity = (2 * (1 - poisson) * soft + (steel - soft) * wall) / (
        2 * (1 - poisson) - (1 - soft / steel) * (1 - 2 * poisson) * wall
    )
    speed, time = 1500 / np.sqrt(1 + 1.5**2 / rigidity), TimeAxis(5e-3, 64)
    source = source_at((0, 0, 0), moment=1.0, stf=Ricker(15.0, 0.1))
    experiment = Experiment(rock, [source], receivers_at((0, 0, 150)), time, Output("pressure"), borehole=hole)
    trace = synthseis.dwn(replace(experiment, dwn=DwnOptions(tolerance=1e-2)), threads=1)[0]
    # Half of the volume rate M'/K goes each way, through the impedance ρ × speed / area.
    phase = np.pi * 15 * (trace.times() - 0.1 - 150 / speed)
    rate = np.pi * 15 * (4 * phase**3 - 6 * phase) * np.exp(-(phase**2))
    exact = rate * speed / (2 * np.pi * 0.1**2 * 1500**2)
    assert np.linalg.norm(trace.data - exact) < 2e-3 * np.linalg.norm(exact)


def test_microsecond_steps_survive_the_pipe_and_the_files(tmp_path):
    line = [sys.executable, "-m", "synthseis", "dwn", CASE, *SHORT, "--set", "time.start=2.5e-5", "--threads", "2"]
    (tmp_path / "log.tar").write_bytes(subprocess.run(line, capture_output=True, check=True).stdout)
    first = synthseis.read_traces(tmp_path / "log.tar")
    head_wave = 1.5 / 5950 + 2 * 0.067 * np.sqrt(1830.0**-2 - 5950.0**-2)
    assert first[0].stats.sac.a == pytest.approx(head_wave, rel=1e-5)
    for name in ("log.mseed", "sac/"):
        assert run(["-q", "convert", str(tmp_path / "log.tar"), "-o", f"{tmp_path}/{name}"]) == 0
        for ours, theirs in zip(first, synthseis.read_traces(tmp_path / name), strict=True):
            assert theirs.stats.delta == pytest.approx(1.25e-5, rel=1e-9)
            assert theirs.stats.starttime.ns == 25_000
            np.testing.assert_allclose(theirs.data, ours.data, rtol=1e-6)
    assert run(["-q", "plot", str(tmp_path / "log.tar"), "-o", str(tmp_path / "log.png")]) == 0


def test_dry_run(capsys):
    assert run(["dwn", CASE, "--dry-run"]) == 0
    assert "source spacing" in capsys.readouterr().out


@pytest.mark.parametrize("command", ["greens", "synth", "modes", "fd2d", "rays"])
def test_other_solvers_refuse_a_borehole(command, tmp_path, capsys):
    assert run([command, CASE, "-o", str(tmp_path / ("out.csv" if command == "rays" else "out.npz"))]) == 2
    assert "only dwn can do a [borehole]" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        (["borehole.radius=0.067"], "looks like metres"),
        (["borehole.vp=1830"], "looks like m/s"),
        (["borehole.layer={radius=5e-5,vp=5.9,vs=3.2,rho=7.8}"], "layer 1, 5e-05 km, must exceed that of the hole"),
        (["borehole.layer={radius=8e-5,vp=5.9,rho=7.8}"], "vs is missing"),
        (["borehole.tool={radius=2e-5,vp=5.9,vs=3.2,rho=7.8}"], "source 1 is 0 km from the borehole's axis"),
        (["receiver.1.north=1e-4"], "receiver 'B01' is 0.0001 km from"),
        (["model.top=free"], "uniform formation"),
        (["source.1.line=true"], "only a point explosion or a point force"),
        (["output.quantity=strain"], "not strain"),
        (["dwn.scheme=cartesian"], "is for flat layers"),
        (["time.reduction_velocity=3"], "no use"),
        (["receiver.1.depth=0.01"], "exactly at source"),
        (["source.1.north=6.7e-5", "receiver.1.east=6.7e-5", "receiver.1.depth=0.01"], "touch the same wall"),
        (["time.npts=2000", "receiver.1.depth=5000"], "too large"),
    ],
)
def test_refusals(overrides, message, tmp_path, capsys):
    assert run(["dwn", CASE, *(f"--set={text}" for text in overrides), "-o", str(tmp_path / "out.tar")]) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out.tar").exists()
