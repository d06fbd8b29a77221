import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy.optimize import minimize_scalar
from scipy.special import erf

from synthseis.experiment import Model
from synthseis.numerics.band_filter import band_filter
from synthseis.numerics.fourier import fast_size
from synthseis.synthesis.arrivals import first_arrival
from synthseis.synthesis.frequencies import FrequencyGrid

TWO_LAYERS = Model([10, 0], [5, 8], [3, 4.5], [2.6, 3.3])


@given(st.floats(0, 3), st.floats(0, 0.2), st.floats(1e-3, 1e6))
def test_the_band_filter_is_the_documented_one(share, damping, fmax):
    f = share - 1j * damping / (2 * np.pi)
    expected = (erf(35 * (f + 0.9)) - erf(35 * (f - 0.9))) / 2
    assert abs(band_filter(np.array([2 * np.pi * fmax * f]), fmax)[0] - expected) < 1e-10


@given(st.floats(-3, 2), st.integers(1, 60))
def test_a_spectrum_returns_to_time_at_any_start(start, npts):
    grid = FrequencyGrid.covering(0.1, 5.0, begin=-1.0, period=12.0, wrap=10.0)
    spectrum = np.exp(-((0.25 * grid.omega) ** 2) / 2 - 1j * grid.omega * (2.0 - grid.begin)) / (1j * grid.omega)
    expected = (1 + erf((start + 0.1 * np.arange(npts) - 2.0) / (0.25 * np.sqrt(2)))) / 2
    assert np.abs(grid.to_time(spectrum[None], start, npts)[0] - expected).max() < 1e-4


@given(st.integers(1, 10**7))
def test_fast_sizes_waste_little(least):
    assert least <= fast_size(least) <= 1.2 * least + 1


@given(st.floats(0, 300), st.floats(0, 9.9))
@example(2e-313, 2e-313)
def test_direct_and_head_waves(distance, depth):
    direct = np.hypot(distance, depth) / 5
    is_beyond_critical = distance >= (20 - depth) * 5 / np.sqrt(39)
    head = distance / 8 + (20 - depth) * np.sqrt(1 / 25 - 1 / 64) if is_beyond_critical else np.inf
    assert first_arrival(TWO_LAYERS, "P", depth, 0.0, distance) == pytest.approx(min(direct, head), abs=1e-4)


@given(st.floats(0, 300))
def test_a_refracted_wave_obeys_fermat(distance):
    def time(x):
        return np.hypot(x, 10) / 3 + np.hypot(distance - x, 7) / 4.5

    least = minimize_scalar(time, bounds=(-1, distance + 1), method="bounded").fun
    assert first_arrival(TWO_LAYERS, "S", 17.0, 0.0, distance) == pytest.approx(least, abs=1e-4)
