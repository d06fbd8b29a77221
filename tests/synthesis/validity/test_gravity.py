"""The estimates of what gravity would change, against closed forms that have it."""

import re
import warnings
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import j0

import synthseis
from synthseis.errors import GravityWarning
from synthseis.experiment import (
    DwnOptions,
    Experiment,
    Model,
    ModesOptions,
    Output,
    Place,
    PointSource,
    Receiver,
    TimeAxis,
)
from synthseis.experiment.sources.time_functions import Gaussian, Ricker
from synthseis.synthesis.validity.gravity import warn_of_gravity

G = 9.81
ICE = Model([0.001, 0.05, 0], [3.8, 1.44, 5.5], [1.9, 0, 3], [0.917, 1.02, 2.6])
BENDING = 4 * 917 * 1900**2 * 0.75 / 12  # N·m
OCEAN = Model([4, 0], [1.5, 6.5], [0, 3.7], [1.03, 2.9])
MUD = Model([0], [1.0], [0.02], [1.5])
LOAD = PointSource(Place(), force=(0, 0, 1e4), stf=Gaussian(1.0, 5.0))
ON_ICE = Experiment(ICE, [LOAD], [Receiver("A", Place(0.005))], TimeAxis(0.4, 100))


def stated_change(function, *arguments, **options):
    """The share that the one warning gives: 0 without one, and 1 for "entirely"."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        function(*arguments, **options)
    messages = [str(each.message) for each in caught if each.category is GravityWarning]
    assert len(messages) <= 1
    return (
        0.0 if not messages else 1.0 if "entirely" in messages[0] else int(re.findall(r"(\d+)%", messages[0])[0]) / 100
    )


def assert_agrees(experiment, without, with_gravity):
    """A change of 4 % gets a warning, one of 0.3 % none, and the figure is right to a factor of 5."""
    true = np.linalg.norm(with_gravity - without) / np.linalg.norm(without)
    stated = stated_change(warn_of_gravity, experiment, np.array([[0 * without, 0 * without, without]]))
    assert stated > 0 or true < 0.04
    assert stated == 0 or true > 0.003
    assert stated in (0, 1) or true / 5 - 0.005 < stated < 5 * true
    assert stated < 1 or true > 0.1


def plate_frequency(k, gravity):
    inertia = 917 + 1020 / (k * np.tanh(50 * k))
    return np.sqrt((BENDING * k**4 + 1020 * gravity) / inertia), inertia


def summed(weights, omega, stf, time, power):
    """Σ weights s^power/(s² + ω²) × the history, by a damped Fourier transform."""
    period, times = 4 * time.npts * time.dt, time.dt * np.arange(time.npts)
    s = (8 + 2j * np.pi * (np.arange(2 * time.npts) + 0.5)) / period
    spectrum = stf.spectrum(s / 1j) * s ** (power - 1) * (1 / (s[:, None] ** 2 + omega**2) @ weights)
    return (np.exp(np.outer(times, s)) @ spectrum).real


@pytest.mark.parametrize("distance", [5, 100])
@pytest.mark.parametrize("seconds", [0.003, 0.03, 0.1, 1])
@pytest.mark.parametrize("is_pulse", [False, True])
def test_a_floating_plate(distance, seconds, is_pulse):
    """A thin plate on incompressible water, under a load that stays or a pulse."""
    stf = Ricker(0.2 / seconds, 6 * seconds) if is_pulse else Gaussian(seconds, 5 * seconds)
    time, k = TimeAxis(0.5 * seconds, 60), np.geomspace(1e-5, 3, 900)
    traces = [
        summed(k**2 * j0(k * distance) / inertia, omega, stf, time, 0)
        for omega, inertia in (plate_frequency(k, 0), plate_frequency(k, G))
    ]
    experiment = Experiment(ICE, [replace(LOAD, stf=stf)], [Receiver("A", Place(distance / 1e3))], time)
    if distance < 1e3 * time.npts * time.dt:  # else not even sound has come
        assert_agrees(experiment, *traces)


@pytest.mark.parametrize("distance", [5, 40])
@pytest.mark.parametrize("seconds", [5, 20, 60, 400])
def test_the_sea_surface_over_an_uplift(distance, seconds):
    """Incompressible water over a seafloor that a source 15 km below lifts."""
    time, k = TimeAxis(seconds / 60, 60), np.linspace(1e-7, 1e-3, 1500)
    stf, weights = (
        Gaussian(2 * time.dt, 10 * time.dt),
        k * j0(k * distance * 1e3) * np.exp(-15e3 * k) / np.cosh(4e3 * k),
    )
    traces = [summed(weights, np.sqrt(g * k * np.tanh(4e3 * k)), stf, time, 2) for g in (0, G)]
    source = PointSource(Place(depth=19), tensor=(1e18, 1e18, 1e18, 0, 0, 0), stf=stf)
    if seconds > distance / 3:
        assert_agrees(Experiment(OCEAN, [source], [Receiver("A", Place(distance))], time), *traces)


def rayleigh_change(model, frequency):
    columns = model.thickness, model.vp, model.vs, model.rho
    return stated_change(synthseis.dispersion, *columns, frequencies=[frequency])


def test_the_change_in_phase_velocity():
    free, heavy = (brentq(lambda k, g=g: plate_frequency(k, g)[0] - 2 * np.pi * 0.3, 1e-4, 1) for g in (0, G))
    assert rayleigh_change(ICE, 0.3) == pytest.approx(free / heavy - 1, abs=0.007) and free / heavy > 1.02
    assert rayleigh_change(MUD, 0.1) == pytest.approx(0.109 * G / (2 * np.pi * 0.1 / 19.1 * 20**2), abs=0.006)
    assert rayleigh_change(ICE, 5) == rayleigh_change(MUD, 3) == rayleigh_change(OCEAN, 0.005) == 0


def test_a_load_that_stays_on_ice():
    assert stated_change(synthseis.dwn, replace(ON_ICE, time=TimeAxis(0.4, 40))) == 1


@pytest.mark.slow
def test_every_route_says_it():
    on_mud = replace(
        ON_ICE, model=MUD, receivers=[Receiver("A", Place(0.3))], sources=[replace(LOAD, stf=Ricker(0.2, 9))]
    )
    with pytest.warns(GravityWarning, match="plate that floats on layer 2 would change the set's records at 0.005 km"):
        greens_set = synthseis.greens(ON_ICE)
    assert stated_change(synthseis.synth, ON_ICE, greens_set) == stated_change(synthseis.harmonic, ON_ICE, 0.02) == 1
    assert stated_change(synthseis.mode_table, replace(ON_ICE, modes=ModesOptions(frequencies=(0.2,)))) > 0.02
    assert 0.02 < stated_change(synthseis.sum_modes, on_mud) < 0.1
    assert 0.02 < stated_change(synthseis.sum_beams, on_mud) < 0.1
    assert stated_change(synthseis.harmonic, replace(on_mud, dwn=DwnOptions(tolerance=0.1)), 0.2) == 0


@pytest.mark.parametrize(
    ("model", "depths", "distance", "stf", "dt", "quantity"),
    [
        (ICE, (0, 0), 0.1, Ricker(30, 0.05), 0.004, "velocity"),
        (OCEAN, (12, 4), 30, Gaussian(0.8, 4), 0.4, "displacement"),
        (OCEAN, (0.5, 1), 5, Ricker(2, 1), 0.06, "pressure"),
        (Model([0.02, 0], [1.5, 3], [0.12, 1.5], [1.8, 2.3]), (0, 0), 0.1, Gaussian(0.03, 0.2), 0.015, "displacement"),
    ],
    ids=["a blow on ice", "a seafloor record", "sound in the sea", "soft soil"],
)
def test_ordinary_jobs_get_no_warning(model, depths, distance, stf, dt, quantity):
    source = PointSource(Place(depth=depths[0]), tensor=(1e9, 1e9, 1e9, 0, 0, 0), stf=stf)
    receivers = [Receiver("A", Place(distance, 0, depths[1]))]
    assert (
        stated_change(synthseis.dwn, Experiment(model, [source], receivers, TimeAxis(dt, 150), Output(quantity))) == 0
    )


@pytest.mark.slow
def test_finite_differences_say_it_too():
    source = replace(LOAD, stf=Ricker(0.2, 7), line=True)
    experiment = Experiment(Model(0, 0.05, 0.02, 1.5), [source], [Receiver("A", Place(0.15))], TimeAxis(0.4, 60))
    assert 0.02 < stated_change(synthseis.fd2d, experiment) < 0.1
