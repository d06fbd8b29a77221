"""The filter that limits every seismogram to `fmax`.

    H(f) = ½ erf((f + fc)/s) − ½ erf((f − fc)/s),        fc = 0.9 fmax,   s = fmax/35

It has zero phase, and is within 4e-7 of 1 below 0.8 fmax and of 0 above fmax. Its impulse response is a sinc under
a Gaussian. Being entire, it can be evaluated at a complex frequency, where a plain cut would be magnified when the
damping is undone.
"""

import math

import numpy as np
from numpy.polynomial.chebyshev import chebval

PASS_BAND = 0.8
STOP_BAND = 1.08  # H is below 1e-18 from here on
_CORNER = 0.9
_WIDTH = 1 / 35
_TAP_SPACING = 0.25  # in units of 1/fmax


def band_filter(omega: np.ndarray, fmax: float) -> np.ndarray:
    """H at complex angular frequencies (rad/s, Re ≥ 0), as the transform of its impulse response."""
    share = omega.real / (2 * np.pi * fmax)
    gain = (share < _CORNER).astype(complex)
    edge = abs(share - _CORNER) < STOP_BAND - _CORNER
    times = np.arange(0, reach(1.0, 1e-20), _TAP_SPACING)
    taps = 4 * _CORNER * _TAP_SPACING * np.sinc(2 * _CORNER * times) * np.exp(-((np.pi * _WIDTH * times) ** 2))
    taps[0] /= 2
    gain[edge] = chebval(np.cos(omega[edge] * _TAP_SPACING / fmax), taps)
    return gain


def reach(fmax: float, level: float) -> float:
    """How long (s) before or after a pulse the filter's ringing has fallen to `level`."""
    return math.sqrt(-math.log(level)) / (math.pi * _WIDTH * fmax)
