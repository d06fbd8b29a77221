"""Each spectrum against a numerical transform of the function's definition in time."""

from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import quad

from synthseis.errors import InputError
from synthseis.experiment.sources.time_functions import (
    Boxcar,
    Brune,
    Dirac,
    Gaussian,
    Ricker,
    Sampled,
    Tanh,
    Trapezoid,
    Triangle,
    Yoffe,
)

OMEGAS = np.array([-0.3j, 1e-4 - 1e-4j, 0.7, 2 - 0.1j, 9 - 0.6j, 25 - 0.05j])


def ricker_rate(t):
    a = np.pi * 1.2 * (t - 0.5)
    return np.pi * 1.2 * (4 * a**3 - 6 * a) * np.exp(-(a**2))


def yoffe(t):
    return 2 / (np.pi * 1.5) * np.sqrt((1.5 - t) / t)


# the function, its rate in time, and times that bracket it and mark its corners
CASES = [
    (Boxcar(0.8), lambda t: 1 / 0.8, [0, 0.8]),
    (Triangle(0.8), lambda t: np.interp(t, [0, 0.4, 0.8], [0, 2.5, 0]), [0, 0.4, 0.8]),
    (Trapezoid(2.5, 0.5), lambda t: np.interp(t, [0, 0.5, 2, 2.5], [0, 0.5, 0.5, 0]), [0, 0.5, 2, 2.5]),
    (Gaussian(0.2, 1.0), lambda t: np.exp(-((t - 1) ** 2) / 0.08) / (0.2 * np.sqrt(2 * np.pi)), [-1, 1, 3]),
    (Brune(0.1), lambda t: t / 0.01 * np.exp(-t / 0.1), [0, 1, 4]),
    (Tanh(0.2, 0.5), lambda t: 2.5 / np.cosh((t - 0.5) / 0.2) ** 2, [-3, 0.5, 4]),
    (Yoffe(1.5), yoffe, [0, 0.2, 1.5]),
    (Ricker(1.2, 0.5), ricker_rate, [-2, 0.5, 3]),
    (Sampled((-0.5, 0.0, 2.0), (4.0, 8.0, -1.0)), lambda t: np.interp(t, [-0.5, 0, 2], [0.4, 0.8, -0.1]), [-0.5, 0, 2]),
]
each_case = pytest.mark.parametrize(("stf", "rate", "times"), CASES, ids=[type(case[0]).__name__ for case in CASES])


def transform(rate, times, delay=0.0):
    def integral(omega, start, end):
        return quad(lambda t: rate(t) * np.exp(-1j * omega * (t + delay)), start, end, complex_func=True, limit=200)[0]

    return np.array([sum(integral(omega, *ends) for ends in pairwise(times)) for omega in OMEGAS])


@each_case
def test_spectrum_is_the_transform_of_the_definition(stf, rate, times):
    np.testing.assert_allclose(stf.spectrum(OMEGAS, 0.3), transform(rate, times, 0.3), atol=1e-8, rtol=0)


@each_case
def test_area_is_one_except_for_ricker(stf, rate, times):
    assert stf.spectrum(np.array([-1e-9j]))[0] == pytest.approx(0 if isinstance(stf, Ricker) else 1, abs=1e-8)


@each_case
@pytest.mark.parametrize("level", [1e-2, 1e-4, 1e-8])
def test_nothing_comes_before_the_onset(stf, rate, times, level):
    t = np.linspace(times[0], times[-1], 2001)[1:]
    size = np.abs(np.vectorize(rate)(t))
    assert (size[t < stf.onset(level)] <= level * size.max()).all()


@each_case
def test_spectrum_stays_finite_at_extreme_frequencies(stf, rate, times):
    assert np.isfinite(stf.spectrum(np.array([1e6 - 1j, 1e4, 1e-12]))).all()


def test_dirac_is_a_pure_delay():
    np.testing.assert_allclose(Dirac().spectrum(np.array([np.pi, -1j]), 0.5), [-1j, np.exp(-0.5)], atol=1e-15)


def test_smoothed_yoffe_is_convolved_with_a_triangle():
    triangle = transform(lambda t: np.interp(t, [0, 0.1, 0.2], [0, 10, 0]), [0, 0.1, 0.2])
    expected = transform(yoffe, [0, 0.2, 1.5]) * triangle
    np.testing.assert_allclose(Yoffe(1.5, 0.1).spectrum(OMEGAS), expected, atol=1e-8, rtol=0)


def test_finely_sampled_gaussian_is_the_gaussian():
    t = np.linspace(-1, 3, 4001)
    sampled = Sampled(tuple(t), tuple(7e15 * np.exp(-((t - 1) ** 2) / 0.08)))
    np.testing.assert_allclose(sampled.spectrum(OMEGAS), Gaussian(0.2, 1.0).spectrum(OMEGAS), atol=2e-6, rtol=0)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Boxcar(0.0), "duration must be positive"),
        (lambda: Trapezoid(1.0, 0.6), "at most half"),
        (lambda: Gaussian(1.0, np.nan), "peak_time"),
        (lambda: Yoffe(1.0, -0.1), "smoothing_time"),
        (lambda: Sampled((0.0, 0.0), (1.0, 1.0)), "must rise"),
        (lambda: Sampled((0.0, 1.0, 2.0), (1.0, 0.0, -1.0)), "no area"),
    ],
)
def test_impossible_shapes_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()
