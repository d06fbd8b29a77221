"""Flattened models against the free oscillations of uniform spherical shells, in spherical Bessel functions."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import spherical_jn, spherical_yn

from synthseis.api.modes import mode_table
from synthseis.experiment import Experiment, Model, ModesOptions
from synthseis.experiment.earth.model import EARTH_RADIUS

CRUST, MANTLE = (6.3, 3.6, 2.8), (8.2, 4.6, 3.4)  # vp, vs, density
MOHO = EARTH_RADIUS - 35


def toroidal(order, omega, radius, material, bessel):
    """[(W, traction), 1 solution]."""
    _, vs, rho = material
    x = omega * radius / vs
    return np.array([[bessel(order, x)], [rho * vs**2 * (x * bessel(order, x, True) - bessel(order, x)) / radius]])


def spheroidal(order, omega, radius, material, bessel):
    """[(radial and tangential motion, then traction), (P, S)], with no gravity."""
    vp, vs, rho = material
    a, b, n = omega * radius / vp, omega * radius / vs, order * (order + 1)
    p, dp, s, ds = bessel(order, a), a * bessel(order, a, True), bessel(order, b), b * bessel(order, b, True)
    tractions = [[(2 * n - b * b) * p - 4 * dp, 2 * n * (ds - s)], [2 * (dp - p), (2 * n - 2 - b * b) * s - 2 * ds]]
    return np.vstack([[[dp, n * s], [p, s + ds]], rho * vs**2 / radius * np.array(tractions)])


def fundamental(solutions, order):
    """The lowest frequency (Hz) of a crust on a uniform ball."""

    def determinant(omega):
        def crust(radius):
            return np.hstack([solutions(order, omega, radius, CRUST, f) for f in (spherical_jn, spherical_yn)])

        ball = solutions(order, omega, MOHO, MANTLE, spherical_jn)
        half = ball.shape[1]
        matrix = np.block([[crust(MOHO), -ball], [crust(EARTH_RADIUS)[half:], np.zeros((half, half))]])
        return np.linalg.det(matrix / np.abs(matrix).max(axis=0))

    trials = order / EARTH_RADIUS * np.linspace(3.5, 5.6, 60)
    first = np.flatnonzero(np.diff(np.sign([determinant(omega) for omega in trials])))[0]
    return brentq(determinant, trials[first], trials[first + 1], xtol=1e-14) / (2 * np.pi)


def table(wave, frequency, flatten, emit="dispersion", depths=None):
    model = Model([35, 3000, 0], *np.transpose([CRUST, MANTLE, MANTLE]), flatten=flatten)
    options = ModesOptions(wave=wave, frequencies=(frequency,), max_modes=1, depths=depths)
    return mode_table(Experiment(model, modes=options), emit=emit)


@pytest.mark.parametrize(("order", "limit"), [(40, 1e-3), (100, 2e-4), (250, 2e-4)])
def test_love_waves_are_toroidal_modes(order, limit):
    frequency = fundamental(toroidal, order)
    exact = 2 * np.pi * frequency * EARTH_RADIUS / (order + 0.5)
    flattened, flat = (table("love", frequency, flatten)["phase_velocity"][0] / exact - 1 for flatten in (True, False))
    assert abs(flattened) < limit < 0.1 * abs(flat)


@pytest.mark.parametrize(("order", "limit"), [(40, 1.6e-3), (100, 1.2e-3), (250, 7e-4)])
def test_rayleigh_waves_are_nearly_spheroidal_modes(order, limit):
    frequency = fundamental(spheroidal, order)
    exact = 2 * np.pi * frequency * EARTH_RADIUS / (order + 0.5)
    flattened, flat = (table("rayleigh", frequency, f)["phase_velocity"][0] / exact - 1 for f in (True, False))
    assert abs(flattened) < limit < 0.2 * abs(flat)


def test_a_love_wave_has_the_shape_of_its_toroidal_mode():
    frequency, depths = fundamental(toroidal, 60), (100.0, 400.0, 800.0)
    shape = table("love", frequency, True, "eigenfunctions", depths)
    exact = np.hstack([toroidal(60, 2 * np.pi * frequency, EARTH_RADIUS - z, MANTLE, spherical_jn) for z in depths])
    exact *= shape["horizontal"][0] / exact[0, 0]
    np.testing.assert_allclose(shape["horizontal"], exact[0], rtol=2e-3)
    np.testing.assert_allclose(shape["shear_stress"], -1e6 * exact[1], rtol=5e-3)
