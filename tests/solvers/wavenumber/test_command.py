"""`dwn`, `greens` and `synth` as a user runs them."""

import os
import signal
import subprocess
import sys
import time
from functools import partial

import numpy as np
import obspy
import pytest
from obspy.geodetics import gps2dist_azimuth

import synthseis
from synthseis.cli.main import run

PROGRAM = [sys.executable, "-m", "synthseis"]
CONFIG = """
[model]
file = "crust.txt"
[time]
dt = 0.125
npts = 160
origin = 2024-03-01T12:00:00.25
[[source]]
type = "explosion"
moment = 1e15
latitude = 60.0
longitude = 10.0
depth = 2.0
stf = { type = "gaussian", sigma = 0.3, peak_time = 1.5 }
[[receiver]]
name = "EAST"
latitude = 60.1
longitude = 10.6
[output]
quantity = "velocity"
components = "ZRT"
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "crust.txt").write_text("1 4 2.2 2.4\n0 6 3.5 2.7\n")
    (tmp_path / "quake.toml").write_text(CONFIG)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_sac_headers_as_obspy_reads_them():
    assert run(["dwn", "quake.toml", "--set", "time.start=-1.5", "-o", "out/"]) == 0
    radial, transverse, vertical = obspy.read("out/*.sac").sort()
    metres, azimuth, back_azimuth = gps2dist_azimuth(60, 10, 60.1, 10.6)
    header = radial.stats.sac
    assert radial.id == "SY.EAST..MXR"
    assert radial.stats.starttime == obspy.UTCDateTime("2024-03-01T11:59:58.75")
    assert (header.o, header.b, header.evdp, header.evla, header.kuser0) == (0, -1.5, 2, 60, "m/s")
    assert (header.dist, header.az, header.baz) == pytest.approx((metres / 1e3, azimuth, back_azimuth), rel=1e-6)
    assert (header.cmpaz, transverse.stats.sac.cmpaz) == pytest.approx((back_azimuth - 180, back_azimuth - 90))
    first = np.flatnonzero(np.abs(vertical.data) > 0.02 * np.abs(vertical.data).max())[0]
    assert vertical.data[first] > 0 < radial.data[first], "an explosion first pushes up and away"
    assert first * 0.125 - 1.5 == pytest.approx(header.a + 0.8, abs=0.4)
    assert np.abs(transverse.data).max() < 1e-9 * np.abs(radial.data).max()


def test_north_and_east_are_true_at_the_receiver():
    turned = synthseis.dwn("quake.toml", overrides=["output.components=ZNE"])
    turned.rotate("NE->RT", back_azimuth=gps2dist_azimuth(60, 10, 60.1, 10.6)[2])
    for ours, theirs in zip(synthseis.dwn("quake.toml"), turned, strict=True):
        assert np.abs(ours.data - theirs.data).max() < 1e-6 * np.abs(turned[0].data).max()


def test_the_pipe_from_greens_to_synth_gives_dwn():
    line = "{0} greens quake.toml | {0} synth quake.toml | {0} compare - direct.mseed --tolerance 1e-3"
    assert run(["dwn", "quake.toml", "-o", "direct.mseed"]) == 0
    done = subprocess.run(line.format(subprocess.list2cmdline(PROGRAM)), shell=True, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "EAST" in done.stdout


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("time.npts=20", "ends before the P wave arrives at 'EAST'"),
        ("time.npts=70", "ends before the S wave arrives at 'EAST'"),
        ("source.stf.sigma=0.03", "undersamples source 1"),
    ],
)
def test_warnings(setting, message, capsys, folder):
    assert run(["dwn", "quake.toml", "--set", setting, "-o", "out.tar"]) == 0
    assert message in capsys.readouterr().err
    assert (folder / "out.tar").exists()


def test_a_chosen_band_is_not_called_undersampled(capsys, folder):
    assert run(["dwn", "quake.toml", "--set", "source.stf.sigma=0.03", "--set", "time.fmax=1", "-o", "out.tar"]) == 0
    assert "undersamples" not in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["dwn", "quake.toml", "--set", "time.npts=2000000000"], "memory"),
        (["dwn", "quake.toml", "--set", "dwn.tolerence=1"], "did you mean 'tolerance'"),
        (["greens", "quake.toml", "--frequency", "-1"], "--frequency"),
        (["greens", "quake.toml", "--frequency", "nan"], "--frequency"),
        (["greens", "quake.toml", "--frequency", "1e7"], "too high"),
        (["greens", "quake.toml", "--emit", "integrand"], "needs --frequency"),
        (["synth", "quake.toml", "crust.txt"], "not a synthseis Green's function set"),
    ],
)
def test_bad_input(arguments, message, capsys, folder):
    assert run([*arguments, "-o", "out.csv"]) == 2
    assert message in capsys.readouterr().err
    assert not (folder / "out.csv").exists()


@pytest.mark.parametrize("command", ["dwn", "greens"])
def test_a_dry_run_writes_nothing(command, capsys, folder):
    assert run([command, "quake.toml", "--dry-run", "-o", "out.npz"]) == 0
    assert {"frequencies", "wavenumbers", "time", "memory"} <= set(capsys.readouterr().out.split())
    assert not (folder / "out.npz").exists()


@pytest.mark.skipif(os.name != "posix", reason="signals")
def test_ctrl_c_ends_a_long_run_quietly(folder):
    synthseis.dwn("quake.toml")  # so that the compiler has nothing to say
    command = [*PROGRAM, "-q", "greens", "quake.toml", "--set", "time.npts=60000", "-o", "set.npz"]
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a shell's background job inherits SIG_IGN
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, preexec_fn=heed) as process:
        while process.poll() is None and len(list(folder.iterdir())) < 3:
            time.sleep(0.05)
        time.sleep(0.3)
        process.send_signal(signal.SIGINT)
        assert process.communicate()[1] == ""
    assert process.returncode == -signal.SIGINT
    assert sorted(path.name for path in folder.iterdir()) == ["crust.txt", "quake.toml"]


def test_every_public_name_exists():
    assert all(getattr(synthseis, name) for name in synthseis.__all__)
