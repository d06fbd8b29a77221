"""The sum over wavenumber and order, at single frequencies."""

from dataclasses import replace

import numpy as np
import pytest

from synthseis.experiment import Borehole, Model, Shell
from tests.solvers.wavenumber.borehole.helpers import (
    CEMENT,
    LIMESTONE,
    MUD,
    SHALE,
    STEEL,
    WATER,
    damped,
    field,
    source_at,
)

MIXED = source_at((0.06, -0.03, 0), moment=1.0, force=(30, 10, -20))
POINTS = [(0.05, 0.05, 0.4), (-0.07, 0.0, 0.0), (0.0, 0.1, -0.3)]
LOGGING = replace(
    WATER,
    qp=30.0,
    tool=[Shell(radius=4e-5, **STEEL)],
    layer=[Shell(radius=1.1e-4, **STEEL), Shell(radius=1.15e-4, **MUD), Shell(radius=1.4e-4, qs=20.0, **CEMENT)],
)


def test_with_no_contrast_there_is_only_the_direct_wave_with_its_loss():
    hole, sea = replace(WATER, qp=20.0), Model(0, 1.5, 0, 1.0, 20, 20, top="halfspace")
    omega, offsets = damped(6e3), np.array(POINTS) - (0.06, -0.03, 0)
    kappa, distance = omega / (1e3 * sea.speeds(omega)[0][0]), np.linalg.norm(offsets, axis=1)
    strength = -(kappa**2) + offsets @ (30, 10, -20) / distance * (1j * kappa + 1 / distance)
    exact = strength * np.exp(-1j * kappa * distance) / (4 * np.pi * distance)
    np.testing.assert_allclose(field(sea, hole, MIXED, POINTS, 6e3)[:, 0], exact, rtol=1e-9)


@pytest.mark.parametrize("formation", [LIMESTONE, SHALE], ids=["fast", "slow"])
def test_a_casing_of_the_formation_and_a_tool_of_the_fluid_change_nothing(formation):
    rock = {name: getattr(formation, name)[0] for name in ("vp", "vs", "rho", "qp", "qs")}
    lined = replace(WATER, layer=[Shell(radius=1.3e-4, **rock)], tool=[Shell(radius=3e-5, **MUD)])
    open_hole, cased = (field(formation, hole, MIXED, POINTS, 8e3) for hole in (WATER, lined))
    np.testing.assert_allclose(cased, open_hole, rtol=1e-6)


def test_air_does_not_move_into_a_steel_wall_or_tool():
    """The echo of all orders must cancel the direct wave, which is in closed form."""
    hole = Borehole(radius=1e-4, vp=0.34, rho=1e-5, tool=[Shell(radius=4e-5, **STEEL)])
    angles, radii = np.array([0.3, 2.0, -0.5, 4.0]), np.array([0.1, 0.1, 0.04, 0.04])
    points = np.transpose([radii * np.cos(angles), radii * np.sin(angles), [0.0, 0.15, 0.1, -0.2]])
    motion = field(Model(0, **STEEL, top="halfspace"), hole, MIXED, points, 5e3, is_vector=True, cutoff=14.0)
    radial = motion[:, 0] * np.cos(angles) + motion[:, 1] * np.sin(angles)
    assert (abs(radial) < 1e-4 * np.linalg.norm(motion, axis=1)).all()


def test_reciprocity_between_pressure_and_displacement():
    here, there, force = (0.05, 0.02, 0.0), (-0.03, 0.07, 0.5), np.array([1.0, -2.0, 1.5])
    pressure = field(SHALE, LOGGING, source_at(here, force=force), [there], 5e3, cutoff=14.0)[0, 0]
    motion = field(SHALE, LOGGING, source_at(there, moment=1.0), [here], 5e3, is_vector=True, cutoff=14.0)[0]
    modulus = 1e9 * LOGGING.unrolled(SHALE).speeds(damped(5e3))[0][1] ** 2
    assert pressure == pytest.approx(-modulus * force @ motion, rel=1e-6)


def test_displacement_is_the_gradient_of_pressure():
    point, steps = np.array([0.02, -0.05, 0.2]), 1e-5 * np.eye(3)
    pressure = field(LIMESTONE, WATER, MIXED, [*(point + steps), *(point - steps)], 8e3)[:, 0]
    motion = field(LIMESTONE, WATER, MIXED, [point], 8e3, is_vector=True)[0]
    np.testing.assert_allclose(motion, (pressure[:3] - pressure[3:]) / 2e-5 / (1e3 * damped(8e3) ** 2), rtol=1e-5)


@pytest.mark.parametrize("is_vector", [False, True])
def test_the_axis_is_no_special_place(is_vector):
    def at(shift):
        source = source_at((shift, 0, 0), moment=1.0, force=(30, 10, -20))
        return field(SHALE, WATER, source, [(0, shift, 0.5), (0.03, 0.04, 0.3)], 4e3, is_vector)

    np.testing.assert_allclose(at(0.0), at(1e-8), rtol=1e-5)


def test_a_dipole_has_no_pressure_on_the_axis():
    assert not field(SHALE, WATER, source_at((0, 0, 0), force=(1, 2, 0)), [(0, 0, 0.5)], 4e3).any()


def test_fading_loses_no_slow_wave_of_a_free_pipe():
    """A receiver at the source's depth rules out the fade, so the sum goes on until the echo has died."""
    hole, source = replace(LOGGING, tool=()), source_at((0, 0, 0), moment=1.0, force=(30, 10, -20))
    points = [(0.03, 0, 1.5), (0, 0.03, 0)]
    faded, whole = (field(SHALE, hole, source, points[:count], 1e3, is_vector=True)[0] for count in (1, 2))
    np.testing.assert_allclose(faded, whole, rtol=1e-6)
