"""The concentric layers against closed forms and known guided waves."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, special

from synthseis.experiment import Shell
from synthseis.solvers.wavenumber.borehole.cylinder_waves import bessel_i, bessel_k
from synthseis.solvers.wavenumber.borehole.walls import Walls
from tests.solvers.wavenumber.borehole.helpers import CEMENT, FIGURE_6, LIMESTONE, MUD, STEEL, WATER


def guided_speed(hole, order, frequency, slowest, fastest):
    """Phase speed (km/s) at which a field that is regular on the axis meets the wall's condition."""
    omega = 2 * np.pi * frequency

    def mismatch(speed):
        walls = Walls(hole.unrolled(LIMESTONE), np.array([omega + 0j]), np.array([omega / speed]), order + 1)
        regular = bessel_i(walls.radial_wavenumber(0), hole.radius, order + 1)
        return (regular.slope - walls.slope_outside(0))[order].real.item()

    return optimize.brentq(mismatch, slowest, fastest)


@pytest.mark.parametrize(
    ("order", "frequency", "speed"),
    [(0, 10, 1.67909), (0, 1e4, 1.7378), (1, 5e3, 3.0481), (1, 1e4, 2.3689), (1, 2e4, 1.8784)],
)
def test_tube_and_flexural_speeds_of_an_open_hole(order, frequency, speed):
    found = guided_speed(FIGURE_6, order, frequency, 0.97 * speed, min(1.03 * speed, 3.04999))
    assert found == pytest.approx(speed, abs=6e-5)


def test_tube_wave_of_a_cased_hole_has_its_low_frequency_speed():
    hole = replace(WATER, layer=[Shell(radius=1.1e-4, **STEEL)])
    rock, steel, wall = 2.3 * 3.05**2, 7.85 * 3.2**2, 1 - 1 / 1.1**2
    poisson = (5.9**2 - 2 * 3.2**2) / (2 * (5.9**2 - 3.2**2))
    # The static rigidity of a lined hole in plane strain.
    rigidity = (2 * (1 - poisson) * rock + (steel - rock) * wall) / (
        2 * (1 - poisson) - (1 - rock / steel) * (1 - 2 * poisson) * wall
    )
    assert guided_speed(hole, 0, 5.0, 1.3, 1.499) == pytest.approx(1.5 / np.sqrt(1 + 1.5**2 / rigidity), rel=1e-6)


def test_an_open_wall_yields_as_the_closed_form_says():
    omega, k, radius = 6e4 - 3e3j, np.linspace(1e3, 2e5, 30), FIGURE_6.radius
    p, s = (np.sqrt(k**2 - (omega / speed) ** 2) for speed in (5.95, 3.05))
    ratio_p, ratio_s = (special.kv(0, q * radius) / special.kv(1, q * radius) for q in (p, s))
    rigidity = 2.3 * 3.05**2
    stiffness = 2 / radius - (3.05 / omega) ** 2 * ((k**2 + s**2) ** 2 * ratio_p / p - 4 * k**2 * s * ratio_s)
    slope = Walls(FIGURE_6.unrolled(LIMESTONE), np.array([omega]), k, 1).slope_outside(0)
    np.testing.assert_allclose(slope[0, 0], 1.2 * omega**2 / (rigidity * stiffness), rtol=1e-10)


@pytest.mark.parametrize("frequency", [300.0, 1e4, 1e7])
def test_cutting_a_layer_in_two_changes_nothing_at_any_frequency(frequency):
    def slopes(tool, layer):
        hole = replace(WATER, tool=tool, layer=layer)
        omega = np.array([2 * np.pi * frequency * (1 - 0.02j)])
        walls = Walls(hole.unrolled(LIMESTONE), omega, np.geomspace(0.01, 10, 12) * frequency, 60)
        return walls.slope_inside(len(tool)), walls.slope_outside(len(tool))

    def shells(*parts):
        return [Shell(radius=1e-3 * radius, **material) for radius, material in parts]

    whole = slopes(shells((0.02, MUD), (0.05, STEEL)), shells((0.11, STEEL), (0.12, MUD), (0.15, CEMENT)))
    cut = slopes(
        shells((0.01, MUD), (0.02, MUD), (0.03, STEEL), (0.05, STEEL)),
        shells((0.105, STEEL), (0.11, STEEL), (0.113, MUD), (0.12, MUD), (0.13, CEMENT), (0.15, CEMENT)),
    )
    assert np.isfinite(whole).all()
    np.testing.assert_allclose(cut, whole, rtol=1e-6)


@given(st.floats(-6, 3), st.floats(-1.55, 1.55), st.integers(1, 400))
def test_bessel_ratios_obey_the_wronskian_and_match_scipy(size, phase, count):
    q = np.array([10**size * np.exp(1j * phase)])
    regular, singular = bessel_i(q, 1.0, count), bessel_k(q, 1.0, count)
    products = 1 / (regular.excess - singular.excess)
    np.testing.assert_allclose(products[1:] / products[:-1], (regular.steps * singular.steps)[:-1], rtol=1e-9)
    low = np.arange(min(count, 8))[:, None]
    np.testing.assert_allclose(regular.steps[:8], special.ive(low + 1, q) / special.ive(low, q), rtol=1e-9)
    np.testing.assert_allclose(singular.steps[:8], special.kve(low + 1, q) / special.kve(low, q), rtol=1e-9)
