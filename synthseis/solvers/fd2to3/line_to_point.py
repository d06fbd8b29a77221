"""The filter from a line source of unit strength per metre to a unit point source. All quantities here are SI.

    u3(ω) = √(iω / 2πσ) u2(ω)   for exp(+iωt),   σ = ∫v ds along the ray

This is Feskova et al. eqs 9 to 12, with σ in place of their c r, and without their Δx, which turns a point source on
each node into a strength per metre.

It holds in the far field. The half derivative √(iω) is common to all phases, and removes the long tail that each has
in 2-D. The gain 1/√(2πσ) comes after it, so that it may change from one phase to the next.
"""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np

_CONTINUED = 64  # samples


def half_derivative(samples: np.ndarray, dt: float) -> np.ndarray:
    """√(iω) times a trace that was constant before its first sample. Nothing wraps round, and no end is tapered.

    This is the operator d/dt [H(t)/√t ∗ ·] of Feskova et al. eqs 10 and 12, over √π.
    """
    count = len(samples)
    extra = min(_CONTINUED, count - 1)
    shifted = samples - samples[0]
    mirrored = 2 * shifted[-1] - shifted[-2::-1][:extra]  # keeps the last value and slope
    continued = np.append(shifted, mirrored * np.cos(np.pi / 2 * np.linspace(0, 1, extra + 1)[1:] ** 2) ** 2)
    size = 2 ** math.ceil(math.log2(2 * len(continued)))
    return np.fft.irfft(np.fft.rfft(continued, size) * _response(size), size)[:count] / math.sqrt(dt)


@lru_cache(maxsize=4)
def _response(size: int) -> np.ndarray:
    """The spectrum of the exact kernel h[n] = (1/π) ∫ √ω cos(ωn + π/4) dω from 0 to π, for |n| up to size/2."""
    from scipy.special import fresnel

    lag = np.fft.fftfreq(size, 1 / size)[1:].round()
    sine, cosine = fresnel(np.sqrt(2 * np.abs(lag)))
    edge = (1 - 2 * (lag % 2)) / math.sqrt(2)
    kernel = (edge - (np.sign(lag) * sine + cosine) / (2 * np.sqrt(np.abs(lag)))) / (math.sqrt(np.pi) * lag)
    return np.fft.rfft(np.append(math.sqrt(2 * np.pi) / 3, kernel))


def gain_of(sigma: np.ndarray | float) -> np.ndarray:
    """1/√(2πσ), for σ in m²/s: the size of the inverse of Feskova et al. eq 9, without √ω, for σ = c r."""
    return 1 / np.sqrt(2 * np.pi * np.asarray(sigma))


def path_gain(factor: str, *, time: float, sigma: float, length: float, distance: float) -> float:
    """The gain for a ray with a travel time (s), σ (m²/s) and length (m), between points `distance` m apart.

    With r the "traced" or the "straight" length, σ = r²/T gives Feskova et al. eq 13, corrected: its factor is √T/(√2 π
    r), as in eq 12. That overstates a wave whose speed changes along the ray, so the default is the true σ.

    Vidale and Helmberger's r^(−1/2) d/dt [t^(−1/2) ∗ u2], which is Feskova et al. eq 1, is √(π/r) times the half
    derivative.
    """
    if factor == "vidale-helmberger":
        return math.sqrt(np.pi / length)
    return float(gain_of({"sigma": sigma, "traced": length**2 / time, "straight": distance**2 / time}[factor]))


def blend(times: np.ndarray, arrivals: np.ndarray, gains: np.ndarray) -> np.ndarray:
    """The gain at `times`: each arrival's own around it, and a smooth step in the middle half between two arrivals."""
    order = np.argsort(arrivals, kind="stable")
    position = np.interp(times, arrivals[order], np.arange(len(order)))
    share = np.clip(2 * (position % 1) - 0.5, 0, 1)
    return np.interp(np.floor(position) + np.sin(np.pi / 2 * share) ** 2, np.arange(len(order)), gains[order])


def shape_spectrum(samples: np.ndarray, dt: float, gain: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """The trace after a real `gain` of frequency (Hz). It is continued by its mirror image, so that it has no jump."""
    both = np.append(samples, samples[::-1])
    return np.fft.irfft(np.fft.rfft(both) * gain(np.fft.rfftfreq(len(both), dt)), len(both))[: len(samples)]
