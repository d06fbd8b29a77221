"""The checks of the borehole's sum notice a shortcut that is made too bold."""

from dataclasses import replace

import numpy as np
import pytest

from synthseis.errors import AccuracyWarning
from synthseis.experiment import DwnOptions, Experiment, Model, Output, Shell, TimeAxis
from synthseis.experiment.sources.time_functions import Ricker
from synthseis.solvers.wavenumber import control
from synthseis.solvers.wavenumber.borehole import axial_sum as borehole_sum
from synthseis.solvers.wavenumber.borehole.axial_sum import BoreholeSum
from synthseis.solvers.wavenumber.borehole.seismograms import BoreholeRun
from synthseis.solvers.wavenumber.periodic import Limit
from tests.solvers.wavenumber.borehole.helpers import SHALE, WATER, field, receivers_at, source_at
from tests.solvers.wavenumber.helpers import misfits


def a_sharp_fade(monkeypatch):
    of = Limit.of
    monkeypatch.setattr(Limit, "of", lambda dead, pole, nearest, cutoff: of(dead, pole, 100 * nearest, cutoff))


def an_early_end(monkeypatch):
    of = Limit.of
    monkeypatch.setattr(Limit, "of", lambda dead, pole, nearest, cutoff: of(dead / 12, pole, nearest, cutoff))


def fewer_orders(monkeypatch):
    count = BoreholeSum._order_count
    monkeypatch.setattr(BoreholeSum, "_order_count", lambda *arguments: count(*arguments) // 12)


def log(tolerance):
    source = source_at((0.05, 0, 0), moment=1.0, stf=Ricker(1500.0, 1e-3))
    time, options = TimeAxis(2e-5, 100), DwnOptions(tolerance=tolerance)
    experiment = Experiment(
        SHALE, [source], receivers_at((0.05, 0, 0.25)), time, Output("pressure"), borehole=WATER, dwn=options
    )
    return BoreholeRun(experiment).compute(1, None)[0]


@pytest.fixture(scope="module")
def converged():
    expected = log(1e-5)
    assert misfits(log(1e-3), expected)[0] < 1e-4
    return expected


@pytest.mark.slow
@pytest.mark.parametrize("embolden", [a_sharp_fade, an_early_end, fewer_orders])
def test_a_bold_shortcut_is_noticed(monkeypatch, converged, embolden):
    embolden(monkeypatch)
    monkeypatch.setattr(control, "_TRIES", 1)
    with pytest.warns(AccuracyWarning, match="was not met"):
        assert misfits(log(1e-3), converged)[0] > 1e-3


@pytest.mark.parametrize(
    ("formation", "hole"),
    [
        (Model(0, 1.7, 0.06, 1.6, top="halfspace"), replace(WATER, rho=2.2)),
        (SHALE, replace(WATER, layer=[Shell(radius=1.2e-4, vp=1.6, vs=0.1, rho=1.3)])),
    ],
    ids=["mud", "soft liner"],
)
def test_no_guided_wave_lies_beyond_the_fade_in_a_very_slow_wall(monkeypatch, formation, hole):
    arguments = formation, hole, source_at((0, 0, 0), moment=1.0), [(0.05, 0, 2.0)], 40.0
    usual, limit = field(*arguments), borehole_sum.pole_limit
    monkeypatch.setattr(borehole_sum, "pole_limit", lambda model, omega: 4 * limit(model, omega))
    np.testing.assert_allclose(usual, field(*arguments), rtol=1e-5)
