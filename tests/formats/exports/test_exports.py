"""Each export, put together by the formulas that its readers use, must give the seismograms of `dwn`."""

import struct
from dataclasses import replace
from pathlib import Path

import numpy as np
import obspy
import pytest

from synthseis.api.convert import convert
from synthseis.api.dwn import dwn
from synthseis.api.greens import greens
from synthseis.errors import InputError, SynthseisWarning
from synthseis.experiment import Experiment, Model, Output, Place, PointSource, Receiver, TimeAxis
from synthseis.experiment.options.wavenumber import GreensOptions
from synthseis.formats.stored.greens_set import write_greens_set
from synthseis.synthesis.sets.greens_set import GreensSet
from synthseis.synthesis.takeoff import takeoff_angle

MODEL = Model([10, 0], [5.5, 7.5], [3.2, 4.3], [2.6, 3.2], [400, 800], [200, 400])
NN, EE, DD, NE, ND, ED = TENSOR = (1.0e15, -2.2e15, 0.7e15, 1.3e15, -0.9e15, 0.5e15)
FN, FE, FD = FORCE = (2e11, -1e11, 3e11)
PHI = np.radians(50)
A2, B2 = (NN - EE) / 2 * np.cos(2 * PHI) + NE * np.sin(2 * PHI), (NN - EE) / 2 * np.sin(2 * PHI) - NE * np.cos(2 * PHI)
A1, B1 = ND * np.cos(PHI) + ED * np.sin(PHI), ND * np.sin(PHI) - ED * np.cos(PHI)
A0, E = (2 * DD - NN - EE) / 6, (NN + EE + DD) / 3
QUAKE = Experiment(
    MODEL,
    [PointSource(Place(depth=6), tensor=TENSOR)],
    [Receiver("001", Place().toward(30, 50), network="BK", location="00")],
    TimeAxis(0.5, 80),
    Output(components="ZRT"),
    greens=GreensOptions(source_depths=(4.0, 6.0), distances=(20.0, 30.0)),
)


@pytest.fixture(scope="module")
def library():
    return greens(QUAKE, threads=1)


def assert_is_dwn(zrt, quantity, start=0.0, force=(0, 0, 0)):
    sources = [replace(QUAKE.sources[0], force=force)]
    changed = replace(QUAKE, sources=sources, time=replace(QUAKE.time, start=start), output=Output(quantity, "ZRT"))
    for ours, trace in zip(zrt, dwn(changed, threads=1), strict=True):
        assert np.linalg.norm(ours - trace.data) < 2e-3 * np.linalg.norm(trace.data)


def read(path):
    return obspy.read(str(path), round_sampling_interval=False)[0]


@pytest.mark.parametrize(
    ("stem", "options", "quantity"),
    [("0060/003000060", {}, "velocity"), ("BK.001.00.6.0000", {"stations": QUAKE}, "displacement")],
)
def test_cps(library, tmp_path, stem, options, quantity):
    convert(library, tmp_path, format="cps", **options)
    g = {path.suffix[1:]: read(path).data.astype(float) for path in tmp_path.glob(f"{stem}.*")}
    along, across = FN * np.cos(PHI) + FE * np.sin(PHI), FN * np.sin(PHI) - FE * np.cos(PHI)
    z, r = (
        (A2 * g[c + "SS"] + A1 * g[c + "DS"] + A0 * g[c + "DD"] + E * g[c + "EX"]) / 1e15
        + (along * g[c + "HF"] + FD * g[c + "VF"]) / 1e12
        for c in "ZR"
    )
    t = (B2 * g["TSS"] + B1 * g["TDS"]) / 1e15 + across * g["THF"] / 1e12
    assert_is_dwn([z, r, t], quantity, force=FORCE)
    assert read(tmp_path / f"{stem}.ZSS").stats.starttime == obspy.UTCDateTime(0)


def test_fk(library, tmp_path):
    convert(library, tmp_path / "crust", format="fk")
    traces = {n: read(tmp_path / "crust" / "crust_6" / f"30.grn.{n}") for n in "012345678abc"}
    g = {n: trace.data.astype(float) / 1e15 for n, trace in traces.items()}
    header, start = traces["5"].stats.sac, traces["0"].stats.starttime.timestamp
    assert (header.t1, header.t2) == pytest.approx(np.hypot(30, 6) / np.array([5.5, 3.2]), rel=1e-5)
    assert header.user1 == pytest.approx(180 - np.degrees(np.arctan(30 / 6)), abs=0.01)
    assert start == header.b == pytest.approx(header.t1 - 50 * 0.5, abs=0.25)
    z, r = (-A2 * g[ss] - A1 * g[ds] + A0 * g[dd] + E * g[ex] for ss, ds, dd, ex in ("630a", "741b"))
    assert_is_dwn([z, r, -B2 * g["8"] - B1 * g["5"]], "velocity", start)
    assert not g["2"].any() and not g["c"].any()


def test_a_head_wave_leaves_at_the_critical_angle():
    assert takeoff_angle(MODEL, "P", 6.0, 0.0, [200.0, 0.0]) == pytest.approx(
        [np.degrees(np.arcsin(5.5 / 7.5)), 180], abs=0.01
    )


def test_pyrocko(library, tmp_path):
    convert(library, tmp_path / "crust", format="pyrocko")
    index, data, config = ((tmp_path / "crust" / name).read_bytes() for name in ("index", "traces", "config"))
    assert struct.unpack_from("<Qf", index) == (40, 0.5)
    assert b"source_depth_min: 4000.0\n" in config and b"distance_delta: 10000.0\n" in config
    entries = list(struct.iter_unpack("<QiIff", index[12:]))[30:]
    g = [np.frombuffer(data, "<f4", count, at)[-first:][:80].astype(float) for at, first, count, _, _ in entries]
    f0, f5 = (NN + EE) / 2 + A2, (NN + EE) / 2 - A2
    r, down = (f0 * g[i] + A1 * g[i + 1] + DD * g[i + 2] + f5 * g[j] for i, j in ((0, 8), (5, 9)))
    assert_is_dwn([-down, r, -B2 * g[3] - B1 * g[4]], "displacement")


def moved(library, **axes):
    layout = replace(library.layout, **{name: np.array(values) for name, values in axes.items()})
    return GreensSet(layout, np.ones(layout.shape, "f4"), np.zeros(layout.nodes))


@pytest.mark.parametrize(
    ("axes", "options", "message"),
    [
        ({"distances": [20.01, 20.04]}, {"format": "cps"}, "would share one name"),
        ({"distances": [10.0, 20.0, 40.0]}, {"format": "pyrocko"}, "evenly spaced distances"),
        ({"receiver_depths": [0.0, 1.0]}, {"format": "fk"}, "one receiver depth"),
        ({"distances": [900.0]}, {"format": "fk"}, "before its last P"),
        ({"distances": [28.0]}, {"format": "cps", "stations": QUAKE}, "no node for receiver '001'"),
        ({}, {"format": "cps", "stations": replace(QUAKE, receivers=[Receiver("../x", Place(30))])}, "file's name"),
        ({}, {"format": "pyrocko", "name": "a b"}, "store's id"),
        ({}, {"format": "fk", "name": "../x"}, "cannot name"),
    ],
)
def test_refusals_write_nothing(library, tmp_path, axes, options, message):
    with pytest.raises(InputError, match=message):
        convert(moved(library, **axes), tmp_path / "out", **options)
    assert not list(tmp_path.iterdir())


def test_names_that_mtuq_would_miss_warn(library, tmp_path):
    with pytest.warns(SynthseisWarning, match="whole km"):
        convert(moved(library, distances=[20.5]), tmp_path / "crust", format="fk")


def test_the_command_reads_a_set_from_a_pipe(library, synthseis, refused):
    with Path("set.npz").open("wb") as file:
        write_greens_set(file, library.layout, library.blocks())
    assert "--format cps" in refused("convert", "set.npz", "-o", "out/")
    assert "-o DIR/" in refused("convert", "set.npz", "--format", "fk")
    assert synthseis("convert", "--format", "cps", "-o", "out/", stdin=Path("set.npz").read_bytes()).status == 0
    assert len(list(Path("out").glob("*/*"))) == 4 * 15
