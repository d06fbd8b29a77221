"""The half derivative and the gains."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from synthseis.experiment.sources.time_functions import (
    Boxcar,
    Brune,
    Dirac,
    Gaussian,
    Ricker,
    Sampled,
    Triangle,
)
from synthseis.solvers.fd2to3.line_to_point import blend, half_derivative


def test_the_half_derivative_of_a_power_holds_to_the_last_sample():
    times = 0.01 * np.arange(500)
    assert half_derivative(7 + times**2, 0.01) == pytest.approx(8 / (3 * np.sqrt(np.pi)) * times**1.5, abs=2e-3)


@given(st.floats(1e-6, 10), st.floats(4, 20))
def test_twice_is_the_derivative(dt, width):
    x = (np.arange(400) - 150) / width
    twice = half_derivative(half_derivative(np.exp(-(x**2)), dt), dt)
    assert twice * width * dt == pytest.approx(-2 * x * np.exp(-(x**2)), abs=1e-4)


@pytest.mark.parametrize("count", [1, 2, 3])
def test_the_shortest_traces_stay_finite(count):
    assert np.isfinite(half_derivative(np.arange(count, dtype=float), 1.0)).sum() == count


def test_each_arrival_has_its_own_gain_around_it():
    gains = blend(np.array([0, 9, 12, 15, 18, 22, 99.0]), np.array([20, 10.0]), np.array([3, 1.0]))
    assert gains == pytest.approx([1, 1, 1, 2, 3, 3, 3])


@pytest.mark.parametrize(
    ("stf", "centre"),
    [
        (Dirac(), 0),
        (Boxcar(3), 1.5),
        (Triangle(200), 100),
        (Gaussian(1, -4), -4),
        (Brune(2), 4),
        (Ricker(8e3, 2e-4), 2e-4),
        (Ricker(0.01, 300), 300),
        (Sampled((1, 4), (1, 0)), 2),
    ],
)
def test_the_centre_of_a_pulse(stf, centre):
    assert stf.centre == pytest.approx(centre, rel=1e-5)
