"""`synthseis modes` and what reads its output, as a user meets them."""

import io
from pathlib import Path

import numpy as np
import pytest

from synthseis.api.inputs import read_modes
from synthseis.formats.config import read_config
from synthseis.formats.stored.mode_set import VERSION
from synthseis.formats.text.table import parse_table
from synthseis.formats.traces.output import read_traces
from tests import ROOT

CONFIG = """
[model]
file = "model.txt"
[time]
dt = 1.0
npts = 200
[[source]]
type = "double-couple"
strike = 25.0
dip = 40.0
rake = 60.0
moment = 1e16
depth = 9.0
stf = { type = "gaussian", sigma = 1.0, peak_time = 5.0 }
[[receiver]]
name = "A"
distance = 400.0
azimuth = 40.0
[output]
quantity = "velocity"
"""


@pytest.fixture(autouse=True)
def files(synthseis):
    Path("case.toml").write_text(CONFIG)
    Path("model.txt").write_text("30 6 3.5 2.7\n0 8 4.5 3.3\n")
    Path("sea.txt").write_text("2 1.5 0 1.03 1000 1000\n10 6 3.5 2.7 200 100\n0 8 4.5 3.3 400 200\n")


def settings(*overrides):
    return [word for override in overrides for word in ("--set", override)]


@pytest.fixture
def table(synthseis):
    def call(emit, *overrides):
        status, out, err = synthseis("-q", "modes", "case.toml", "--emit", emit, *settings(*overrides))
        assert (status, err) == (0, "")
        assert b"nan" not in out and b"inf" not in out
        return parse_table(out, "stdout")

    return call


def test_frequencies_come_from_periods_or_the_time_axis(table):
    rows = table("dispersion", "modes.wave=love", "modes.max_modes=1")
    np.testing.assert_allclose(rows["frequency"], np.arange(1, 101) / 200)
    rows = table("dispersion", "modes.periods=[2,50,2,5]", "modes.first_mode=1", "modes.max_modes=2", "modes.wave=love")
    assert list(zip(rows["frequency"], rows["mode"], strict=True)) == [(0.2, 1), (0.2, 2), (0.5, 1), (0.5, 2)]


def test_the_tables_agree_with_each_other_in_si_units(table):
    chosen = "modes.periods=8", "modes.wave=rayleigh", "modes.max_modes=1"
    curve, kernels = table("dispersion", *chosen), table("kernels", *chosen)
    shape = table("eigenfunctions", *chosen, "modes.depths={start=0, stop=150, step=0.01}")
    up, along, metres = shape["vertical"], shape["horizontal"], 1e3 * shape["depth"]
    energy = np.where(metres < 30e3, 2700, 3300) * (up**2 + along**2)
    assert 10 * (energy.sum() - energy[0] / 2) == pytest.approx(1, rel=1e-4)
    assert along[0] / up[0] == pytest.approx(curve["ellipticity"][0]) and up[0] > 0
    assert curve["energy_integral"][0] == pytest.approx(1 / up[0] ** 2)
    k, (phase, group) = (
        2 * np.pi / 8e3 / curve["phase_velocity"][0],
        (curve[f"{n}_velocity"][0] for n in ("phase", "group")),
    )
    shear = 2700 * 3500**2 * (np.gradient(along, metres) + k * up)  # of u_r = −along sin θ and u_up = up cos θ
    np.testing.assert_allclose(shape["shear_stress"][1:2900], shear[1:2900], rtol=1e-3)
    assert kernels["dc_dvp"] @ [6, 8] + kernels["dc_dvs"] @ [3.5, 4.5] == pytest.approx(phase**2 / group)
    assert kernels["dc_drho"] @ [2.7, 3.3] == pytest.approx(0, abs=1e-9)
    assert 30 * kernels["dc_dthickness"][0] == pytest.approx(phase - phase**2 / group)


def test_cells_with_no_meaning_are_empty(table):
    chosen = "model.file=sea.txt", "modes.periods=5"
    assert np.isnan(table("dispersion", *chosen)["ellipticity"]).all()
    kernels, shapes = table("kernels", *chosen), table("eigenfunctions", *chosen)
    assert (np.isnan(kernels["dc_dvs"]) == (kernels["layer"] == 1)).all()
    assert (np.isnan(kernels["dc_dthickness"]) == (kernels["layer"] == 3)).all()
    assert (np.isnan(shapes["vertical_imag"]) == (shapes["wave"] == "love")).all()
    assert not len(table("eigenfunctions", *chosen, "modes.first_mode=50")["mode"])


@pytest.mark.parametrize("model", ["model.txt", "sea.txt"])
def test_a_mode_set_goes_through_a_pipe(synthseis, model):
    job = "-q", "modes", "case.toml", "--set", f"model.file={model}", "--set", "receiver.depth=2"
    mode_set = synthseis(*job, "--emit", "modes").out
    assert synthseis(*job, "-", "-o", "read.npz", stdin=mode_set).status == synthseis(*job, "-o", "own.npz").status == 0
    for read, own in zip(read_traces("read.npz"), read_traces("own.npz"), strict=True):
        np.testing.assert_allclose(read.data, own.data, atol=1e-8 * np.abs(own.data).max())
    listed = parse_table(synthseis(*job, "-", "--emit", "dispersion", stdin=mode_set).out, "stdout")
    arrays = np.load(io.BytesIO(mode_set))
    assert len(listed["mode"]) == len(arrays["love_number"]) + len(arrays["rayleigh_number"])
    assert f"{len(arrays['love_number'])}".encode() in synthseis("info", stdin=mode_set).out


@pytest.mark.parametrize(
    "stored", sorted(Path(__file__).with_name("data").glob("version-*")), ids=lambda path: path.stem
)
def test_every_released_version_of_a_set_still_gives_the_seismograms(synthseis, stored):
    job = "modes", ROOT / "tests/formats/stored/data/small.toml"
    assert synthseis(*job, stored, "-o", "read.npz").status == synthseis(*job, "-o", "own.npz").status == 0
    read, own = (np.array([trace.data for trace in read_traces(name)]) for name in ("read.npz", "own.npz"))
    assert np.linalg.norm(read - own) < 0.02 * np.linalg.norm(own)
    assert (stored.parent / f"version-{VERSION}.npz").exists()


def test_greens_functions_feed_synth(synthseis):
    greens = synthseis("modes", "case.toml", "--emit", "greens").out
    assert synthseis("synth", "case.toml", "-o", "set.npz", stdin=greens).status == 0
    assert synthseis("modes", "case.toml", "-o", "own.npz").status == 0
    for ours, theirs in zip(read_traces("set.npz"), read_traces("own.npz"), strict=True):
        assert np.linalg.norm(ours.data - theirs.data) < 0.01 * np.linalg.norm(theirs.data)


@pytest.mark.parametrize(
    ("made_with", "used_with", "message"),
    [
        ((), ["model.file=sea.txt"], "not the mode set's: 3 layers against 2"),
        (["modes.wave=love"], (), "no rayleigh waves"),
        (["modes.max_modes=2"], (), "holds only modes 0 to 1"),
        ((), ["time.npts=400"], "this window needs"),
        ((), ["time.dt=0.77"], "does not suit"),
        (["time.fmax=0.2"], (), "no modes at"),
    ],
)
def test_a_set_that_does_not_fit_is_refused(synthseis, refused, made_with, used_with, message):
    assert synthseis("modes", "case.toml", "--emit", "modes", *settings(*made_with), "-o", "set.npz").status == 0
    assert message in refused("modes", "case.toml", "set.npz", *settings(*used_with), "-o", "out/")
    assert not Path("out").exists()


def test_a_set_of_listed_frequencies_serves_tables_only(synthseis, refused):
    Path("list.toml").write_text('[model]\nfile = "model.txt"\n[modes]\nperiods = [5, 20]\n')
    assert synthseis("modes", "list.toml", "--emit", "modes", "-o", "set.npz").status == 0
    assert read_modes("set.npz").frequencies.tolist() == [0.05, 0.2]
    kernels = "modes", "list.toml", "--emit", "kernels"
    assert synthseis(*kernels, "set.npz").out == synthseis(*kernels).out
    assert "serve tables but not seismograms" in refused("modes", "case.toml", "set.npz", "-o", "out/")


def test_a_damaged_set_is_refused(synthseis, refused):
    whole = synthseis("modes", "case.toml", "--emit", "modes").out
    middle = len(whole) // 2
    for damaged in (whole[:middle], whole[:middle] + bytes(400) + whole[middle + 400 :]):
        assert "cut short or damaged" in refused("modes", "case.toml", "-", "-o", "out/", stdin=damaged)
    assert "not a synthseis mode set" in refused("modes", "case.toml", "model.txt", "-o", "out/")


@pytest.mark.parametrize(
    ("emit", "overrides", "message"),
    [
        ("dispersion", ["modes.frequencies=[1,-1]"], "frequencies must be positive"),
        ("dispersion", ["modes.max_modes=0"], "max_modes must be"),
        ("dispersion", ["modes.frequencies=1e6"], "modes at 1e+06 Hz"),
        ("dispersion", ["time.dt=1e-3", "time.npts=1e6"], "too large"),
        ("eigenfunctions", ["modes.depths=-1"], "outside the model"),
        ("traces", ["time.start=1e9"], "too large"),
        ("traces", ["modes.rupture={length=5, velocity=3}"], "direction"),
        ("greens", ["modes.rupture={length=5, velocity=3, direction=0}"], "cannot hold it"),
        ("greens", ["greens.distances=[0, 10]"], "zero distance"),
    ],
)
def test_bad_input_is_refused(refused, emit, overrides, message):
    assert message in refused("modes", "case.toml", "--emit", emit, *settings(*overrides))


@pytest.mark.parametrize(
    ("emit", "label"), [("dispersion", "Group velocity"), ("eigenfunctions", "0.1 Hz: stress"), ("kernels", "∂c/∂vs")]
)
def test_plot_draws_each_table(synthseis, emit, label):
    rows = synthseis("modes", "case.toml", "--emit", emit, "--set", "modes.periods=[10, 20]").out
    assert synthseis("plot", "-o", "figure.svg", stdin=rows) == (0, b"", "")
    assert label in Path("figure.svg").read_text()


@pytest.mark.parametrize("name", ["born", "bory", "braw", "irpi"])
def test_panzas_models_have_modes(table, name):
    rows = table("dispersion", f"model.file='{ROOT / 'models' / name}.txt'", "modes.frequencies=1")
    assert len(rows["mode"]) > 20 and (rows["attenuation"] > 0).all()


@pytest.mark.parametrize("path", sorted(ROOT.glob("configs/modes-*.toml")), ids=lambda path: path.stem)
def test_the_examples_can_be_read(path):
    assert len(read_config(path).layers) > 1
