"""The checks of the double sum share none of its shortcuts, so they notice one that is made too bold."""

import numpy as np
import pytest

from synthseis.errors import AccuracyWarning
from synthseis.experiment import Experiment, Model, Output, Place, PointSource, TimeAxis
from synthseis.experiment.sources.time_functions import Gaussian
from synthseis.solvers.wavenumber import control
from synthseis.solvers.wavenumber.cartesian import lattice
from synthseis.solvers.wavenumber.cartesian import seismograms as cartesian
from synthseis.solvers.wavenumber.periodic import Limit
from tests.solvers.wavenumber.helpers import CRUST, TENSOR, misfits, receivers_at, records

SOURCE = PointSource(Place(depth=4), tensor=TENSOR, stf=Gaussian(0.6, 2.5))
TIME = TimeAxis(0.1, 80)


def fewer_layers(monkeypatch):
    kernels = cartesian.Kernels
    monkeypatch.setattr(cartesian, "Kernels", lambda column, omega, cutoff: kernels(column, omega, cutoff / 1e3))


def an_early_end(monkeypatch):
    limit = lattice.decay_limit
    monkeypatch.setattr(lattice, "decay_limit", lambda *arguments: limit(*arguments) / 5)


def a_sharp_fade(monkeypatch):
    of = Limit.of
    monkeypatch.setattr(Limit, "of", lambda dead, pole, nearest, cutoff: of(dead, pole, 30 * nearest, cutoff))


@pytest.mark.parametrize("embolden", [fewer_layers, an_early_end, a_sharp_fade])
def test_a_bold_shortcut_is_noticed(monkeypatch, embolden):
    experiment = Experiment(CRUST, [SOURCE], receivers_at((6, 4, 0)), TIME, Output("velocity"))
    expected = records(experiment, 1e-5)
    assert misfits(cartesian.CartesianRun(experiment).compute(1, None)[0], expected)[0] < 1e-4
    embolden(monkeypatch)
    monkeypatch.setattr(control, "_TRIES", 1)
    with pytest.warns(AccuracyWarning, match="was not met"):
        assert misfits(cartesian.CartesianRun(experiment).compute(1, None)[0], expected)[0] > 1e-3


@pytest.mark.slow
@pytest.mark.parametrize("npts", [45, 100])
@pytest.mark.parametrize("speed", [0.03, 0.3])
def test_a_buried_slow_layer_in_short_and_long_windows(speed, npts):
    model = Model([5, 0.05, 0], [5, 1.5, 6], [2.9, speed, 3.5], [2.6, 1.6, 2.8])
    experiment = Experiment(model, [SOURCE], receivers_at((6, 4, 0)), TimeAxis(0.1, npts), Output("velocity"))
    got, estimates = cartesian.CartesianRun(experiment).compute(1, None)
    assert np.max([misfits(got, records(experiment, 1e-6)), estimates]) < 1e-3
