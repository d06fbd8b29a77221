import mpmath
import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy import special

from synthseis.solvers.wavenumber.bessel import bessel_table
from synthseis.solvers.wavenumber.geometry import POINT


@given(st.integers(0, 6), st.floats(0, 60) | st.floats(0, 1e6) | st.floats(24.999, 25.001) | st.floats(1e-30, 1e-2))
def test_values_are_right_to_the_rounding_of_the_argument(highest, x):
    got = bessel_table(highest, np.array([2.0]), np.array([x / 2]), np.array([3.0]))[:, 0, 0] / 3
    for order, value in enumerate(got):
        expected = float(mpmath.besselj(order, x))
        size = abs(expected) if x < 1 else x**-0.5
        assert abs(value - expected) <= 1e-15 * (4 + x) * size + 1e-300


def test_a_table_matches_scipy():
    distances, nodes = np.array([0, 0.3, 7, 900]), np.random.default_rng(1).uniform(0, 40, 3001)
    expected = special.jv(np.arange(5)[:, None, None], np.outer(distances, nodes)) * nodes
    np.testing.assert_allclose(bessel_table(4, distances, nodes, nodes), expected, rtol=0, atol=1e-12)


def test_the_head_lies_on_the_zeros_of_j0():
    zeros = special.jn_zeros(0, 100)
    for first in (0, 30, 50):
        nodes, weights = POINT.head_rule(2.0, 100 - first, first)
        np.testing.assert_allclose(nodes, zeros[first:], rtol=1e-15)
        np.testing.assert_allclose(weights, 2 / special.j1(zeros[first:]) ** 2, rtol=1e-13)
