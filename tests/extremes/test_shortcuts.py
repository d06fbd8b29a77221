"""Every shortcut of the sums over wavenumber, on a job that depends on it.

As it stands, the first try meets the oracle. Made too bold it does not, and the run's own estimate shows that.
"""

import math
import warnings
from dataclasses import replace
from functools import cache

import pytest

from synthseis.errors import AccuracyWarning
from synthseis.experiment import Attenuation, Experiment, Model, Output, Place, PointSource, TimeAxis
from synthseis.experiment.sources.time_functions import Gaussian, Ricker
from synthseis.solvers.wavenumber import control, hankel, quadrature, sampling
from synthseis.solvers.wavenumber.cylindrical.seismograms import SeismogramRun
from synthseis.solvers.wavenumber.harmonic import adaptive
from synthseis.solvers.wavenumber.harmonic.fields import harmonic_fields
from synthseis.solvers.wavenumber.layers import column
from tests.extremes.truth import true_fields, true_records
from tests.solvers.wavenumber.helpers import FORCE, TENSOR, misfits, receivers_at

SOIL = Model([0.05, 0], [1.55, 3.5], [0.1, 1.8], [1.8, 2.3])
ROCK = Model([0.3, 0], [3.0, 6.0], [1.6, 3.5], [2.2, 2.7], [12, 20], [6, 10], attenuation=Attenuation("futterman", 0.3))
ICE = Model([0.002, 0.05, 0], [3.8, 1.45, 3.0], [1.9, 0, 1.5], [0.92, 1.03, 2.2], [200] * 3, [100] * 3)


def job(model, depth, point, stf, npts, quantity="velocity", **mechanism):
    source = PointSource(Place(depth=depth), stf=stf, **mechanism or {"force": FORCE})
    return Experiment(model, [source], receivers_at(point), TimeAxis(stf.peak_time / 12, npts), Output(quantity))


JOBS = {
    "hammer": job(SOIL, 0.0, (0.05, 0, 0), Gaussian(0.008, 0.04), 60),
    "level": job(ROCK, 0.1, (0.5, 0.2, 0.1), Gaussian(0.05, 0.25), 50, "stress", tensor=TENSOR),
    "buried": job(ROCK, 0.8, (0.5, 0.2, 0), Ricker(2.0, 0.6), 50),
    "far": job(ROCK, 0.8, (4, 2, 0), Ricker(4.0, 0.3), 160),
    "ice": job(ICE, 0.0, (0.1, 0, 0), Ricker(3.0, 0.4), 60),
}


@cache
def truth(name, frequency=None):
    return true_records(JOBS[name]) if frequency is None else true_fields(JOBS[name], frequency)["displacement"]


def scale(owner, name, factor):
    """Multiply a constant, or what a function returns."""

    def patch(monkeypatch):
        old = getattr(owner, name)
        monkeypatch.setattr(owner, name, (lambda *given: factor * old(*given)) if callable(old) else factor * old)

    return patch


def leave_out_layers(monkeypatch):
    sweep = column.sweep
    monkeypatch.setattr(column, "sweep", lambda *given: sweep(*given[:-2], given[-2] / 8, given[-1]))


def cut_the_band(monkeypatch):
    needed = sampling.highest_needed
    monkeypatch.setattr(sampling, "highest_needed", lambda *given: math.ceil(0.6 * needed(*given)))


def damp_less(monkeypatch):
    usual = sampling.Precision.of(1e-3)
    monkeypatch.setattr(sampling.Precision, "of", lambda _: replace(usual, wrap=2.0, gain=2.0))


def first_try(monkeypatch, name):
    """The true and the estimated error."""
    monkeypatch.setattr(control, "_TRIES", 1)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", AccuracyWarning)
        records, estimates = SeismogramRun(JOBS[name]).compute(1, None)
    return misfits(records, truth(name))[0], estimates[0]


@pytest.mark.parametrize("name", JOBS)
def test_seismograms_as_they_stand(monkeypatch, name):
    assert first_try(monkeypatch, name)[0] < 3e-4


@pytest.mark.parametrize(
    ("name", "make_bold"),
    [
        pytest.param("level", leave_out_layers, id="layers left out"),
        pytest.param("far", scale(hankel, "decay_limit", 0.25), id="largest wavenumber"),
        pytest.param("hammer", scale(hankel, "pole_limit", 0.4), id="start of the tail"),
        pytest.param("ice", scale(hankel, "pole_limit", 0.1), id="start of the tail, under a plate"),
        pytest.param("level", scale(quadrature, "_FADE_PHASE", 0.1), id="end of the tail"),
        pytest.param("level", scale(quadrature, "_HANDOVER_WIDTH", 0.04), id="handover to the tail"),
        pytest.param("level", scale(quadrature, "_PANEL_PHASE", 8), id="panels of the tail"),
        pytest.param("buried", cut_the_band, id="highest frequency"),
        pytest.param("hammer", damp_less, id="damping"),
    ],
)
def test_a_bold_shortcut_is_noticed(monkeypatch, name, make_bold):
    make_bold(monkeypatch)
    error, estimate = first_try(monkeypatch, name)
    assert error > 1e-3
    assert estimate > 0.3 * min(error, 1)


def test_the_rings_could_not_be_nearer(monkeypatch):
    """Their spacing rests on causality and is not measured in a run, so only the oracle would see a fault in it."""
    scale(sampling, "farthest_reach", 0.3)(monkeypatch)
    assert first_try(monkeypatch, "far")[0] > 1e-3


@pytest.mark.parametrize(
    ("name", "frequency", "make_bold"),
    [
        pytest.param("level", 0.0, leave_out_layers, id="layers left out"),
        pytest.param("buried", 0.0, scale(adaptive, "decay_limit", 0.1), id="largest wavenumber"),
        pytest.param("ice", 60.0, scale(adaptive, "pole_limit", 0.02), id="start of the fade"),
        pytest.param("level", 3.0, scale(quadrature, "_FADE_PHASE", 0.1), id="width of the fade"),
        pytest.param("level", 3.0, scale(adaptive, "_FINER", 0.05), id="coarse panels"),
    ],
)
def test_single_frequencies(monkeypatch, name, frequency, make_bold):
    def error():
        return misfits(
            harmonic_fields(JOBS[name], frequency, ["displacement"], 1)["displacement"], truth(name, frequency)
        )

    assert error() < 1e-5
    make_bold(monkeypatch)
    with pytest.warns(AccuracyWarning):
        assert error() > 1e-3
