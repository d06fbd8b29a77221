"""Splines, and fans in smooth fields against closed forms."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import RectBivariateSpline

from synthseis.solvers.rays.equations import DIRECTION_X, P1, P2, Q1, Q2, SIGMA, TIME, X, Z
from synthseis.solvers.rays.fan import trace_fan
from synthseis.solvers.rays.spline import fit_spline, spline_values


@given(st.integers(2, 9), st.integers(2, 9), st.integers(0, 1000))
def test_the_spline_is_scipys(columns, rows, seed):
    random = np.random.default_rng(seed)
    x, z, values = np.linspace(-3, 5, columns), np.linspace(1, 2, rows), random.normal(size=(rows, columns))
    other = RectBivariateSpline(z, x, values, kx=min(rows - 1, 3), ky=min(columns - 1, 3))
    at_x, at_z = random.uniform(-3, 5, 20), random.uniform(1, 2, 20)
    assert spline_values(fit_spline(x, z, values), at_x, at_z) == pytest.approx(other.ev(at_z, at_x), abs=1e-10)


def test_a_linear_field_gives_circles():
    x, z, gradient, start = np.linspace(-100, 100, 21), np.linspace(0, 80, 9), 0.05, 3.5
    angles = np.array([0.4, 1.0, -1.3, 2.0])
    fan = trace_fan(fit_spline(x, z, 3 + gradient * z[:, None] + 0 * x), (0, 10), angles, step=1.0, length=300)
    for angle, states, count in zip(angles, fan.states, fan.counts, strict=True):
        ray = states[:count].T
        speed, slowness = 3 + gradient * ray[Z], np.sin(angle) / start
        stretch = gradient**2 * (ray[X] ** 2 + (ray[Z] - 10) ** 2) / (2 * start * speed)
        assert ray[TIME] == pytest.approx(np.arccosh(1 + stretch) / gradient, rel=1e-7)
        assert ray[DIRECTION_X] / speed == pytest.approx(slowness, rel=1e-7)
        assert ray[SIGMA] == pytest.approx(ray[X] / slowness, rel=1e-7)
        assert ray[Q2] == pytest.approx(ray[SIGMA] / start, rel=1e-7)
        is_on_grid = (np.abs(ray[X]) <= 100) & (np.abs(ray[Z] - 40) <= 40)
        assert is_on_grid.tolist() == [True] * (count - 1) + [False]


def test_a_parabolic_channel_focuses_as_a_sine():
    x, z, scale = np.linspace(0, 200, 5), np.linspace(-10, 10, 7), 20.0
    speed = fit_spline(x, z, 4 * (1 + (z[:, None] / scale) ** 2 / 2) + 0 * x)
    fan = trace_fan(speed, (0, 0), [np.pi / 2], step=0.5, length=150)
    ray, phase = fan.states[0, : fan.counts[0]].T, 0.5 * np.arange(301) / scale
    expected = np.cos(phase), -np.sin(phase) / (4 * scale), scale * np.sin(phase), np.cos(phase) / 4
    assert ray[[Q1, P1, Q2, P2]] == pytest.approx(np.array(expected), abs=1e-6)


def test_the_ray_tube_is_the_gap_between_neighbours():
    x = np.linspace(0, 100, 51)
    speed = fit_spline(x, x, 3 + 0.4 * np.sin(x / 9 + x[:, None] / 13) * np.cos(x[:, None] / 7))
    fan = trace_fan(speed, (20, 30), 0.9 + np.array([-1e-5, 0, 1e-5]), step=0.25, length=70)
    before, ray, after = fan.states
    normal = np.column_stack([ray[:, DIRECTION_X + 1], -ray[:, DIRECTION_X]])
    assert ((after - before)[:, :2] * normal).sum(axis=1) / 2e-5 == pytest.approx(ray[:, Q2], abs=2e-3)
    assert ray[:, Q1] * ray[:, P2] - ray[:, Q2] * ray[:, P1] == pytest.approx(ray[0, P2], rel=1e-6)
