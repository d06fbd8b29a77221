"""No mode is missed or repeated."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

from synthseis.api.dispersion import dispersion
from synthseis.errors import InputError
from synthseis.experiment import Attenuation, Model
from synthseis.solvers.modes.roots.waveguide import Waveguide
from tests.solvers.modes.roots import elements
from tests.solvers.modes.samples import CRUST, KINDS, SOIL, frequency_with, random_model, with_loss

WAVES = ("love", "rayleigh")
models = st.builds(random_model, st.sampled_from(KINDS), st.integers(0, 10**6))


def modes_at(model, wave, *frequencies, **limits):
    return Waveguide(model, wave).find(np.array(frequencies, float), **limits)


def assert_as_eigenproblem(model, wave, frequency):
    omega = 2 * np.pi * frequency
    found = modes_at(model, wave, frequency).wavenumber
    found = found[found > omega / elements.cutoff_speed(model, wave, omega).real * (1 + 1e-5)]
    expected = elements.wavenumbers(model, wave, frequency, margin=1e-5)
    assert len(found) == len(expected)
    np.testing.assert_allclose(found, expected, rtol=1e-6)


def assert_as_lossy_eigenproblem(model, wave, frequency):
    """Near the cut-off the elements are coarse, and a mode that only loss has trapped is not sought."""
    omega = 2 * np.pi * frequency
    least = 1.03 * (omega / elements.cutoff_speed(model, wave, omega)).real
    found = modes_at(model, wave, frequency).wavenumber
    expected = np.sqrt(elements.squared_wavenumbers(model, wave, frequency) + 0j)
    matches = [np.abs(expected - k).argmin() for k in found[found.real > least]]
    np.testing.assert_allclose(found[found.real > least], expected[matches], rtol=1e-6)
    assert len(set(matches)) == len(matches)
    assert set(np.flatnonzero((expected.real > least) & (np.abs(expected.imag) < 0.05 * expected.real))) <= set(matches)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seeds", [range(4), pytest.param(range(4, 150), marks=pytest.mark.slow)], ids=["few", "many"])
def test_random_models_have_the_modes_of_an_eigenproblem(kind, seeds):
    for seed in seeds:
        model = random_model(kind, seed)
        for wave in WAVES:
            assert_as_eigenproblem(model, wave, frequency_with(model, np.random.default_rng(seed).uniform(0.3, 12)))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seeds", [range(2), pytest.param(range(2, 50), marks=pytest.mark.slow)], ids=["few", "many"])
def test_lossy_models_have_the_complex_modes_of_an_eigenproblem(kind, seeds):
    for seed in seeds:
        model, rng = random_model(kind, seed), np.random.default_rng(seed)
        frequency = frequency_with(model, rng.uniform(3, 18))
        for wave in WAVES:
            assert_as_lossy_eigenproblem(with_loss(model, 10 ** rng.uniform(1, 2.8, len(model))), wave, frequency)


@pytest.mark.parametrize("law", ["futterman", "kjartansson", "power-law", "nondispersive"])
def test_every_q_law_gives_exact_roots_and_their_slope(law):
    attenuation = Attenuation(law, 3.0, 0.4 if law == "power-law" else None)
    model = with_loss(CRUST, [10, 50, 100, 80], attenuation=attenuation)
    for wave in WAVES:
        assert_as_lossy_eigenproblem(model, wave, 0.4)
        lower, modes, higher = (modes_at(model, wave, 0.4 + step) for step in (-1e-6, 0, 1e-6))
        np.testing.assert_allclose(modes.slowness, (higher.wavenumber - lower.wavenumber) / 4e-6 / np.pi, rtol=1e-5)


def test_love_modes_of_one_layer_obey_the_closed_form():
    model, omega = Model([30, 0], [6, 8], [3.5, 4.5], [2.7, 3.3]), 2 * np.pi * 40
    k = modes_at(model, "love", 40).wavenumber
    inside, below = np.sqrt((omega / 3.5) ** 2 - k**2), np.sqrt(k**2 - (omega / 4.5) ** 2)
    turns = (30 * inside - np.arctan(3.3 * 4.5**2 * below / (2.7 * 3.5**2 * inside))) / np.pi
    np.testing.assert_allclose(turns, np.arange(int(30 * omega * np.sqrt(3.5**-2 - 4.5**-2) / np.pi) + 1), atol=1e-9)


def test_a_half_space_has_one_rayleigh_wave_and_nothing_else():
    model = Model([0], [np.sqrt(3)], [1], [2])
    modes = modes_at(model, "rayleigh", 1e-6, 1, 1e6)
    np.testing.assert_allclose([modes.phase_velocity, modes.group_velocity], np.sqrt(2 - 2 / np.sqrt(3)), rtol=1e-13)
    np.testing.assert_allclose(modes.surface_ratio, 0.68125, rtol=1e-5)
    assert (len(modes), len(modes_at(model, "love", 1))) == (3, 0)
    for empty in (Model([1, 0], [2, 2], [1, 1], [2, 2], top="halfspace"), Model([1, 0], [1.5] * 2, [0, 0], [1, 1])):
        assert not any(len(modes_at(empty, wave, 0.3, 7)) for wave in WAVES)


def test_a_pair_is_found_within_a_hair_of_its_birth():
    counts = [len(modes_at(SOIL, "rayleigh", frequency)) for frequency in (3.4, 3.5)]
    assert counts == [2, 4]
    low, high = 3.4, 3.5
    while high - low > 1e-12:
        middle = (low + high) / 2
        low, high = (middle, high) if len(modes_at(SOIL, "rayleigh", middle)) == 2 else (low, middle)
    newborn = modes_at(SOIL, "rayleigh", high)
    assert np.sort(np.abs(newborn.group_velocity / newborn.phase_velocity))[1] < 1e-5  # so it is the true birth
    assert newborn.is_backward.tolist() == [False, False, True, False]
    for frequency in (low * (1 - 1e-6), high * (1 + 1e-6), 3.55):
        assert_as_eigenproblem(SOIL, "rayleigh", frequency)


def test_the_fundamental_is_the_slowest_even_on_a_backward_branch():
    model = Model([0.004, 0.002, 0], [3.5, 0.4, 5.0], [2.0, 0.1, 3.0], [2.4, 1.6, 2.6])
    frequencies = np.linspace(5, 60, 1500)
    every = Waveguide(model, "rayleigh").find(frequencies)
    assert every.is_backward.any()
    for number in (0, 1):
        alone = Waveguide(model, "rayleigh").find(frequencies, number, number + 1)
        np.testing.assert_allclose(alone.wavenumber, every.wavenumber[every.number == number], rtol=1e-11)


@pytest.mark.parametrize("qs", [np.inf, 30])
@pytest.mark.parametrize("wave", WAVES)
def test_like_channels_each_get_their_own_mode(wave, qs):
    vs = np.array([3, 1, 3, 1, 3, 1, 3.0])
    model = with_loss(Model([8, 1, 8, 1, 8, 1, 0], 1.8 * vs, vs, [2.5] * 7), np.where(vs == 1, qs, 10 * qs))
    guide = Waveguide(model, wave)
    triplet = guide.find(np.array([3.0]))[:3]
    np.testing.assert_allclose(triplet.wavenumber, triplet.wavenumber[0], rtol=1e-11)
    motion = np.abs(guide.shapes(triplet, [8.3, 17.3, 26.3]).states[..., 1])
    np.testing.assert_allclose(motion.T @ motion, motion.max() ** 2 * np.eye(3), atol=1e-6)


def test_floating_ice_bends_as_a_thin_plate():
    model, frequency = Model([0.001, 4, 0], [3.8, 1.45, 6], [1.9, 0, 3.5], [0.92, 1.03, 2.7]), 0.5
    rigidity = 0.92 * 1.9**2 * 0.001**3 / 3 * (1 - 0.5**2)
    expected = brentq(lambda k: rigidity * k**4 - (2 * np.pi * frequency) ** 2 * (0.92e-3 + 1.03 / k), 1, 1e4)
    modes = modes_at(model, "rayleigh", frequency)
    assert modes.wavenumber[0] == pytest.approx(expected, rel=5e-3)
    assert modes.group_velocity[0] / modes.phase_velocity[0] == pytest.approx(2.45, rel=0.02)


@given(models, st.sampled_from(WAVES), st.floats(0.1, 150), st.floats(0.01, 0.99))
def test_a_false_interface_and_other_units_change_nothing(model, wave, depth, share):
    frequency = frequency_with(model, depth)
    rows = [0, *range(len(model))]
    thickness = 1e-3 * model.thickness[rows] * [share, 1 - share, *[1] * (len(model) - 1)]
    cut = Model(thickness, model.vp[rows], model.vs[rows], 3 * model.rho[rows], top=model.top)
    ours, theirs = modes_at(model, wave, frequency), modes_at(cut, wave, 1e3 * frequency)
    np.testing.assert_allclose(theirs.phase_velocity, ours.phase_velocity, rtol=1e-7)
    np.testing.assert_allclose(theirs.group_velocity, ours.group_velocity, rtol=1e-5)


@pytest.mark.filterwarnings("ignore:there is no")
@given(models, st.sampled_from(WAVES), st.lists(st.floats(0.05, 30), min_size=3, max_size=8))
def test_other_frequencies_and_their_order_change_nothing(model, wave, depths):
    columns, frequencies = (model.thickness, model.vp, model.vs, model.rho), frequency_with(model, np.array(depths))
    together = dispersion(*columns, frequencies=frequencies, wave=wave, mode=[0, 3, 1]).phase_velocity
    for frequency, speeds in zip(frequencies, together.T, strict=True):
        alone = np.append(modes_at(Model(*columns), wave, frequency).phase_velocity, [np.nan] * 4)
        np.testing.assert_allclose(speeds, alone[[0, 3, 1]], rtol=1e-11)


def test_a_thousand_layers_neither_overflow_nor_lose_a_mode():
    rng = np.random.default_rng(1)
    vs = np.linspace(1, 4, 1000) * rng.uniform(0.7, 1, 1000)
    vs[-1] = 4.2
    model = Model(np.full(1000, 0.01), 1.8 * vs, vs, np.full(1000, 2.5))
    halved = Model(np.full(2000, 0.005), *(np.repeat(column, 2) for column in (model.vp, model.vs, model.rho)))
    for wave in WAVES:
        ours, theirs = modes_at(model, wave, 8), modes_at(halved, wave, 8)
        assert len(ours) > 50
        np.testing.assert_allclose(theirs.phase_velocity, ours.phase_velocity, rtol=1e-10)
        np.testing.assert_allclose(theirs.group_velocity, ours.group_velocity, rtol=1e-7)


def test_dispersion_gives_every_curve_in_the_order_asked():
    columns, periods = (CRUST.thickness, CRUST.vp, CRUST.vs, CRUST.rho), [50, 2, 10, 2]
    curves = dispersion(*columns, periods=periods, mode=1, qp=[200] * 4, qs=[100] * 4)
    modes = modes_at(with_loss(CRUST, 100), "rayleigh", 0.1, 0.5, first_mode=1, end_mode=2)[[1, 0, 1]]
    for name, expected in {"ellipticity": modes.surface_ratio.real, "attenuation": modes.attenuation}.items():
        np.testing.assert_allclose(getattr(curves, name), [np.nan, *expected], rtol=1e-9)
    np.testing.assert_allclose(curves.group_velocity, [np.nan, *modes.group_velocity], rtol=1e-9)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "either frequencies or periods"),
        ({"periods": [1, 0]}, "periods must be"),
        ({"frequencies": [np.nan]}, "frequencies must be"),
        ({"periods": []}, "periods must be"),
        ({"periods": 1, "mode": -1}, "mode must lie"),
        ({"periods": 1, "mode": 0.5}, "whole number"),
        ({"periods": 1, "wave": "Rayleigh"}, "did you mean 'rayleigh'"),
        ({"periods": 1e4, "qp": [2] * 4, "qs": [2] * 4}, "layer 1: Q is too low"),
    ],
)
def test_dispersion_refuses_bad_input(options, message):
    with pytest.raises(InputError, match=message):
        dispersion(CRUST.thickness, CRUST.vp, CRUST.vs, CRUST.rho, **options)
