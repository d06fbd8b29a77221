"""Eigenfunctions, energy integrals and kernels, against the equations of motion and finite differences."""

from itertools import pairwise

import numpy as np
import pytest
from numpy.polynomial.legendre import leggauss

from synthseis.experiment import Model
from synthseis.solvers.modes.roots.waveguide import Waveguide
from tests.solvers.modes.samples import CRUST, KINDS, frequency_with, random_model, with_loss

WAVES = ("love", "rayleigh")


def some_modes(kind, wave, is_lossy):
    model = random_model(kind, 3)
    frequency = frequency_with(model, 9)
    guide = Waveguide(with_loss(model, np.linspace(15, 200, len(model))) if is_lossy else model, wave)
    modes = guide.find(np.array([frequency]))
    modes = modes[modes.decay.real > 0.05 * modes.wavenumber.real]
    assert len(modes)
    return guide, modes


def quadrature(model, modes):
    """Depths and weights that cover every layer, and the half-spaces until the modes have died away."""
    tail = np.geomspace(0.1 / modes.wavenumber.real.max(), 20 / modes.decay.real.min(), 14)
    edges = [np.linspace(top, base, 5) for top, base in pairwise(model.tops)]
    edges = np.unique(np.concatenate([*edges, model.tops[-1] + tail, -tail * (model.top == "halfspace")]))
    points, weights = leggauss(16)
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (1 + points)).ravel(), (half * weights).ravel()


@pytest.mark.parametrize("is_lossy", [False, True], ids=["elastic", "lossy"])
@pytest.mark.parametrize("wave", WAVES)
@pytest.mark.parametrize("kind", KINDS)
class TestEveryKindOfModel:
    def test_shapes_have_unit_energy_and_obey_the_equations_of_motion(self, kind, wave, is_lossy):
        guide, modes = some_modes(kind, wave, is_lossy)
        model, omega, k = guide.model, 2 * np.pi * modes.frequency[0], modes.wavenumber[:, None]
        depths, weights = quadrature(model, modes)
        step, layer = 1e-6 / k.real.max(), model.layer_at(depths)
        above, states, below = (guide.shapes(modes, depths + shift).states for shift in (-step, 0, step))
        u, v, shear, normal = np.moveaxis(states, -1, 0)
        du, dv, dshear, dnormal = np.moveaxis(below - above, -1, 0) / (2 * step)
        rho = model.rho[layer]
        modulus, mu = (rho * speed[layer] ** 2 for speed in model.speeds(omega))
        lame, inertia = modulus - 2 * mu, rho * omega**2
        np.testing.assert_allclose((u**2 + v**2) @ (rho * weights), 1, rtol=1e-7)
        if wave == "love":
            stresses, forces = [normal - mu * dv], [dnormal - (mu * k**2 - inertia) * v]
        else:
            stresses = [shear - mu * (du - k * v), normal - modulus * dv - lame * k * u]
            forces = [dshear - k * (modulus * k * u + lame * dv) + inertia * u, dnormal + k * shear + inertia * v]
        scale = np.abs(k * modulus * states[..., 1]).max(axis=1)[:, None]
        assert np.abs(np.array(stresses) / scale).max() < 1e-5
        assert np.abs(np.array(forces) / (scale * k)).max() < 1e-4

    def test_shapes_are_continuous_and_leave_the_surface_free(self, kind, wave, is_lossy):
        guide, modes = some_modes(kind, wave, is_lossy)
        model = guide.model
        below, above = (guide.shapes(modes, model.tops[1:] * share).states for share in (1, 1 - 1e-10))
        scale = np.abs([below, above]).max(axis=(0, 2, 3))[:, None, None]
        jumps = np.abs(below - above) / scale
        can_slip = model.is_fluid[1:] | model.is_fluid[:-1]
        jumps[:, can_slip, int(wave == "love")] = 0
        assert jumps.max() < 1e-5
        if model.top == "free":
            assert np.abs(guide.shapes(modes, 0).states[..., 2:] / scale).max() < 1e-7

    def test_kernels_are_the_derivatives_of_the_roots(self, kind, wave, is_lossy):
        assert_kernels(*some_modes(kind, wave, is_lossy))


def assert_kernels(guide, modes):
    model, kernels = guide.model, guide.kernels(modes)
    columns = np.array([model.vp, model.vs, model.rho, model.thickness])
    for column, layer in np.argwhere(columns):
        sides = []
        for sign in (-1, 1):
            vp, vs, rho, thickness = changed = columns.copy()
            changed[column, layer] *= 1 + sign * 1e-6
            other = Model(thickness, vp, vs, rho, model.qp, model.qs, top=model.top, flatten=model.flatten)
            sides.append(Waveguide(other, guide.wave).find(modes.frequency[:1]).wavenumber[modes.number])
        change = kernels[:, layer, column] * columns[column, layer] / modes.wavenumber
        np.testing.assert_allclose(change, (sides[1] - sides[0]) / 2e-6 / modes.wavenumber, rtol=1e-4, atol=2e-6)


@pytest.mark.parametrize("wave", WAVES)
def test_kernels_of_a_flattened_earth_belong_to_the_true_layers(wave):
    model = Model([35, 190, 410, 0], [6.3, 8, 9.2, 11], [3.6, 4.4, 5, 6.2], [2.8, 3.3, 3.7, 4.4], flatten=True)
    guide = Waveguide(model, wave)
    assert_kernels(guide, guide.find(np.array([0.012])))


def test_love_modes_are_orthogonal():
    guide = Waveguide(CRUST, "love")
    modes = guide.find(np.array([0.5]))
    depths, weights = quadrature(CRUST, modes)
    shapes = guide.shapes(modes, depths).states[..., 1]
    products = shapes * (weights * (CRUST.rho * CRUST.vs**2)[CRUST.layer_at(depths)]) @ shapes.T
    np.testing.assert_allclose(products, np.diag(modes.phase_velocity * modes.group_velocity), atol=1e-7)


def test_a_mode_in_a_deep_channel_keeps_its_digits_at_the_surface():
    model = Model([20, 2, 0], [6.5, 4.5, 7], [3.7, 2.5, 4], [2.8, 2.5, 3])
    guide = Waveguide(model, "love")
    mode = guide.find(np.array([1.5]), 0, 1)
    surface, base = guide.shapes(mode, [0, 20]).states[0, :, 1]
    rate = np.sqrt(mode.wavenumber[0] ** 2 - (2 * np.pi * 1.5 / 3.7) ** 2)
    assert surface / base == pytest.approx(1 / np.cosh(20 * rate), rel=1e-9, abs=0)
    assert 0 < surface == mode.ground_motion[0] < 1e-20
    modes = Waveguide(model, "rayleigh").find(np.array([300.0]))
    assert all(np.isfinite(values).all() for values in vars(modes).values())
