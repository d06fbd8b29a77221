"""Lengths that suit the FFT, Fourier series at any time step, and a taper whose spectrum dies like a Gaussian.

SciPy has `fft.next_fast_len`, `signal.czt` and `special.erfc`, but importing any of them adds 0.15 to 0.7 s to a run.
"""

import math

import numpy as np

_erfc = np.vectorize(math.erfc, otypes=[float])


def fast_size(least: int) -> int:
    """The smallest length from `least` up with no prime factor above 5."""
    odd = (3**i * 5**j for i in range(8) for j in range(5))
    return min(part << max(0, math.ceil(least / part) - 1).bit_length() for part in odd)


def fourier_series(terms: np.ndarray, step: float, count: int) -> np.ndarray:
    """Σ_k terms[..., k] exp(2πi k j step) for j < count, as a convolution with a chirp (Bluestein's method)."""
    size = terms.shape[-1]
    length = fast_size(size + count)
    chirp = np.exp(1j * np.pi * step * np.arange(max(size, count), dtype=float) ** 2)
    kernel = np.zeros(length, complex)
    kernel[:count], kernel[length - size + 1 :] = chirp[:count].conj(), chirp[1:size][::-1].conj()
    sums = np.fft.ifft(np.fft.fft(terms * chirp[:size], length) * np.fft.fft(kernel))
    return sums[..., :count] * chirp[:count]


def erfc_taper(x: np.ndarray) -> np.ndarray:
    """½ erfc(x), which falls from 1 to 0 about x = 0."""
    return _erfc(x) / 2
