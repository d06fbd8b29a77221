"""The (kx, ky) sum against the cylindrical one, with which it shares the layers' response and nothing else."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import synthseis
from synthseis.cli.main import run
from synthseis.experiment import DwnOptions, Experiment, Model, Output, Place, PointSource, TimeAxis
from synthseis.experiment.sources.time_functions import Gaussian
from synthseis.solvers.wavenumber.cartesian import seismograms as cartesian
from synthseis.solvers.wavenumber.cartesian.lattice import Ring
from synthseis.solvers.wavenumber.geometry import POINT
from tests import ROOT
from tests.solvers.wavenumber.helpers import CRUST, FORCE, LOSSY, OCEAN, TENSOR, misfits, quietly, receivers_at, records

LOH1 = str(ROOT / "tests" / "reference" / "dwn-loh1" / "case.toml")
TIME, PULSE = TimeAxis(0.1, 100), Gaussian(0.6, 2.5)
DEEP = PointSource(Place(1, -2, 5), tensor=TENSOR, force=FORCE, stf=PULSE)
RECEIVERS = receivers_at((9, 4, 0), (-3, -7, 0), (1, -2, 1))
SPHERE = Model(CRUST.thickness, CRUST.vp, CRUST.vs, CRUST.rho, flatten=True)


def double_sum(experiment, threads=1):
    experiment = replace(experiment, dwn=DwnOptions(scheme="cartesian"))
    return quietly(cartesian.CartesianRun(experiment).compute, threads, None)[0]


@pytest.mark.parametrize(
    ("model", "quantity"),
    [(LOSSY, "displacement"), (CRUST, "strain"), (SPHERE, "stress"), (CRUST, "rotation"), (OCEAN, "pressure")],
)
def test_every_field_agrees_and_no_bessel_function_is_used(model, quantity, monkeypatch):
    receivers = receivers_at((9, 4, 1), (-3, -7, 1)) if model is OCEAN else RECEIVERS
    experiment = Experiment(model, [DEEP], receivers, TIME, Output(quantity))
    expected = records(experiment, 1e-5)
    monkeypatch.delattr(type(POINT), "tables")
    assert misfits(double_sum(experiment), expected).max() < 1e-4


def test_equal_depths_converge_by_fading():
    source = PointSource(Place(), force=FORCE, stf=PULSE)
    experiment = Experiment(CRUST, [source], receivers_at((14, 9, 0), (-11, 13, 0)), TIME, Output("velocity"))
    assert misfits(double_sum(experiment), records(experiment, 1e-5)).max() < 1e-4


def test_several_sources_lines_rings_and_threads(monkeypatch):
    others = [replace(DEEP, place=Place(-4, 3, depth), delay=0.7) for depth in (5, 8)]
    line = PointSource(Place(2, 0, 3), force=(1e9, 1e9, 1e9), stf=PULSE, line=True)
    experiment = Experiment(CRUST, [DEEP, *others, line], RECEIVERS, TIME)
    monkeypatch.setattr(cartesian, "_MOST_RING_NODES", 5000)
    assert misfits(double_sum(experiment, threads=2), records(experiment, 1e-5)).max() < 1e-4


@given(st.integers(0, 3000), st.integers(1, 3000))
def test_a_ring_holds_each_of_its_nodes_once(low, size):
    ring = Ring.between(low, low + size)
    odd = (2 * np.arange(45) + 1) ** 2
    norms = odd[:, None] + odd
    inside = (low <= norms) & (norms < low + size)
    assert sorted(zip(ring.north, ring.east, strict=True)) == sorted(zip(*np.nonzero(inside), strict=True))
    assert ring.norms.tolist() == np.unique(norms[inside]).tolist()


def test_the_scheme_is_chosen_by_the_config(capsys):
    assert run(["dwn", LOH1, "--set", "dwn.scheme=cartesian", "--dry-run"]) == 0
    assert "source spacing" in capsys.readouterr().out


@pytest.mark.parametrize(
    "overrides", [["time.npts=40000"], ["source.depth=0", "receiver.1.north=0.001", "receiver.1.east=0"]]
)
def test_too_large_a_sum_is_refused(overrides):
    with pytest.raises(synthseis.InputError, match=r"too large.*cylindrical"):
        synthseis.dwn(LOH1, overrides=["dwn.scheme=cartesian", *overrides])
