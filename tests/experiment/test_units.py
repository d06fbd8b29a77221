"""An input that is off by a unit gets one warning, and the same input in the right unit gets none."""

import logging
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import synthseis
from synthseis.errors import SynthseisWarning
from synthseis.experiment import Attenuation, Experiment, History, Model, Place, PointSource, Receiver, TimeAxis

CRUST = "1 2 0.8 2 80 40\n27 6.2 3.55 2.8 600 300\n0 8 4.5 3.3 900 450"
JOB = '[model]\nfile="m.txt"\n[time]\ndt=0.5\nnpts=80\n[receivers]\ndistances=[30]\nazimuth=10\n[[source]]\ndepth=12\n'
PLANE = "strike=200\ndip=40\nrake=88\n"
CMT = """ PDE 2020  1  2  3  4  5.00  10.0000  20.0000  12.0 0.0 0.0 NOWHERE
event name: A
time shift: 0
half duration: 2
latitude: 10
longitude: 20
depth: 12
Mrr: 0
Mtt: 0
Mpp: 0
Mrt: 0
Mrp: 0
Mtp: {}
"""
SOURCES = {
    "point": f'type="double-couple"\n{PLANE}moment=1e16\nstf={{type="triangle",duration=4}}',
    "explosion": 'type="explosion"\nmoment=1e17',
    "tensor": 'type="moment-tensor"\ntensor=[1e19,-1e19,0,0,0,0]',
    "file": 'type="file"\nfile="CMTSOLUTION"',
    "force": 'type="force"\nforce=[0,0,1e13]',
    "crack": 'type="tensile"\nstrike=30\ndip=90\nvolume=1e8',
    "fault": f'type="fault"\n{PLANE}length=10\nwidth=8\nslip=0.5\nrupture_velocity=2.8\nrise_time=4\nstf="triangle"',
}


def said(synthseis, source, *settings, model=CRUST, command=("dwn", "--dry-run")):
    Path("m.txt").write_text(model)
    Path("c.toml").write_text(JOB + SOURCES[source])
    status, _, err = synthseis(command[0], "c.toml", *command[1:], *(f"--set={each}" for each in settings))
    assert status == 0, err
    return err.splitlines()


@pytest.mark.parametrize("source", [name for name in SOURCES if name != "file"])
def test_right_inputs_get_no_word(synthseis, source):
    assert said(synthseis, source) == []


@pytest.mark.parametrize(
    ("source", "settings", "words"),
    [
        ("point", ["source.moment=3.9e29"], "magnitude 13.7, is beyond any earthquake; moments are in N·m"),
        ("point", ["source.moment=1e23"], "would break the rock at every receiver"),
        ("explosion", ["source.moment=1e25"], "dyn·cm"),
        ("tensor", ["source.tensor=1e26,-1e26,0,0,0,0"], "dyn·cm"),
        ("force", ["source.force=0,0,1e18"], "forces are in N, not dyn"),
        ("crack", ["source.volume=1e14"], "beyond any earthquake"),
        ("point", ["source.strike=3.49", "source.dip=0.7", "source.rake=1.54"], "look like radians"),
        ("crack", ["source.strike=0.52", "source.dip=1.5708"], "look like radians"),
        ("fault", ["source.strike=3.49", "source.dip=0.7", "source.rake=1.54"], "look like radians"),
        ("fault", ["source.slip=50"], "slip of up to 50 m on 80 km²"),
        ("fault", ["source.slip=", "source.moment=1e25"], "dyn·cm"),
        ("fault", ["source.rupture_velocity=2800"], "looks like m/s"),
        ("point", ["time.reduction_velocity=6000"], "looks like m/s"),
        ("point", ["source.depth=1500", "time.dt=4", "time.npts=200", "source.stf=dirac"], "depths are in km"),
        ("point", ["source.stf.duration=4000"], "rises for 2000 s, but the window ends at 39.5 s; times are in s"),
        ("point", ['source.stf={type="gaussian",sigma=500}'], "times are in s, not ms"),
        ("explosion", ["time.dt=50", "model.attenuation=none"], "within the first sample; times are in s"),
    ],
)
def test_a_slip_of_unit_gets_one_warning(synthseis, source, settings, words):
    (line,) = said(synthseis, source, *settings)
    assert line.startswith("warning: ") and words in line


@pytest.mark.parametrize(("size", "count"), [("3e24", 0), ("3e32", 1)])
def test_a_source_file_whose_moment_was_converted_twice(synthseis, size, count):
    Path("CMTSOLUTION").write_text(CMT.format(size))
    lines = said(synthseis, "file", "source.depth=", command=["model"])
    assert len(lines) == count and all("beyond any earthquake" in line for line in lines)


@pytest.mark.parametrize("top", ["20 1.5 0.9 1.9", "100 1.5 0 1.03", "500 4 2.2 2.4\n14500 4.5 2.5 2.5"])
def test_thickness_in_metres(synthseis, top):
    (line,) = said(synthseis, "force", "time.npts=400", model=f"{top}\n0 5 2.8 2.6")
    assert "thickness is in km, not m" in line


@pytest.mark.parametrize(
    ("settings", "words"),
    [(["source.depth=0"], "sends out nothing"), (["output.quantity=pressure"], "pressure is zero")],
)
def test_the_surface_of_water_is_silent(synthseis, settings, words):
    (line,) = said(synthseis, "explosion", *settings, "time.npts=400", model="2 1.5 0 1.03\n0 5 2.8 2.6")
    assert words in line


def test_a_long_noisy_record_of_a_short_blow_gets_none(synthseis):
    times = np.arange(0, 400, 0.2)
    blow = np.exp(-(((times - 8) / 2) ** 2)) + 0.002 * np.random.default_rng(0).normal(size=len(times)) * (times > 0)
    np.savetxt("blow.txt", np.c_[times, blow])
    assert said(synthseis, "force", 'source.stf={type="file",file="blow.txt",holds="history"}') == []


def test_the_largest_earthquake_gets_none(synthseis):
    sizes = "source.length=900", "source.width=150", "source.slip=35", "source.dip=15", "source.depth=30"
    assert said(synthseis, "fault", *sizes, "source.spacing=50", command=["model"]) == []


def test_a_history_counts_toward_the_moment():
    source = PointSource(Place(depth=5), tensor=(0, 0, 0, 1, 0, 0), stf=History((0, 4), (0, 3e26)))
    with pytest.warns(SynthseisWarning, match=r"history's peak of 3e\+26"):
        synthseis.plan_dwn(Experiment(Model(0, 6, 3.5, 2.7), [source], [Receiver("A", Place(9))], TimeAxis(0.2, 50)))


FAST = "time.dt=0.005", "time.npts=40", "receivers.distances=0.02", "source.depth=0.005", "modes.max_modes=1"


@pytest.mark.parametrize(
    "command",
    [
        ["dwn", "--dry-run"],
        ["greens", "--dry-run"],
        ["greens", "--frequency", "30"],
        pytest.param(["fd2d", "--dry-run"], marks=pytest.mark.slow),
        ["modes", "--emit", "kernels"],
        ["modes", "-o", "out.npz"],
        pytest.param(["modes", "--emit", "greens", "-o", "out.npz"], marks=pytest.mark.slow),
    ],
    ids=" ".join,
)
def test_every_solver_notes_the_default_reference_frequency(synthseis, command):
    def notices(*more):
        lines = said(synthseis, "force", *FAST, *more, model="0.01 1 0.4 2 20 10\n0 2 1 2 40 20", command=command)
        return [line for line in lines if "reference_frequency" in line]

    (line,) = notices()
    assert "higher at" in line and "where Q = 10" in line
    assert notices("model.reference_frequency=1") == []


def test_the_notice_gives_futtermans_change(caplog):
    def notices(frequency, attenuation=None):
        caplog.clear()
        with caplog.at_level(logging.INFO, "synthseis"):
            synthseis.dispersion(0, 2, 1, 2, qp=20, qs=10, frequencies=frequency, attenuation=attenuation)
        return " ".join(message for message in caplog.messages if "reference" in message)

    assert "10.8% higher at 30 Hz" in notices(30) and "7.3% lower at 0.1 Hz" in notices(0.1)
    assert notices(30, replace(Attenuation(), law="kjartansson"))
    assert (
        not notices(2) + notices(30, Attenuation("nondispersive")) + notices(30, Attenuation(reference_frequency=1.0))
    )
