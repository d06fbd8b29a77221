"""Modified Bessel functions of many orders, held only as ratios so that no order or frequency overflows.

Arrays are [order, ...], for the orders from 0 up. Arguments have a positive real part.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

_UNDERFLOW = 1e-200
_EXTRA_ORDERS = 20  # over which the downward recurrence forgets a rough start


class Radial(NamedTuple):
    """Z_n(q r) at one radius r (km), where Z is I or K."""

    radius: float
    logarithm: np.ndarray  # of Z_0
    steps: np.ndarray  # Z_(n+1) / Z_n
    excess: np.ndarray  # (dZ_n/dr) / Z_n − n/r, 1/km

    @property
    def orders(self) -> np.ndarray:
        return np.arange(len(self.steps), dtype=float).reshape(-1, *[1] * self.logarithm.ndim)

    @property
    def slope(self) -> np.ndarray:
        """(dZ_n/dr) / Z_n, 1/km."""
        return self.orders / self.radius + self.excess

    def over(self, other: "Radial") -> np.ndarray:
        """Z_n here over Z_n at another radius, where it should be larger."""
        first = np.exp(self.logarithm - other.logarithm)
        return np.cumprod(np.concatenate([first[None], self.steps[:-1] / other.steps[:-1]]), axis=0)


def bessel_k(q: np.ndarray, radius: float, count: int) -> Radial:
    """The outgoing wave K_n(q r) for n < `count`, by the upward recurrence."""
    x = q * radius
    scaled = special.kve(0, x)
    steps = np.empty((count, *x.shape), complex)
    steps[0] = special.kve(1, x) / scaled
    for n in range(1, count):
        steps[n] = 2 * n / x + 1 / steps[n - 1]
    return Radial(radius, np.log(scaled) - x, steps, -q * steps)


def bessel_i(q: np.ndarray, radius: float, count: int) -> Radial:
    """The standing wave I_n(q r) for n < `count`, by the downward recurrence."""
    x = q * radius
    steps = np.empty((count, *x.shape), complex)
    last, beyond = special.ive(count - 1, x), special.ive(count, x)
    is_lost = np.abs(beyond) < _UNDERFLOW  # then the order is far above |x|, and the continued fraction is quick
    steps[-1] = beyond / np.where(is_lost, 1, last)
    if is_lost.any():
        small, step = x[is_lost], np.zeros(is_lost.sum(), complex)
        for n in range(2 * count + _EXTRA_ORDERS, count - 1, -1):
            step = small / (2 * n + small * step)
        steps[-1][is_lost] = step
    for n in range(count - 1, 0, -1):
        steps[n - 1] = x / (2 * n + x * steps[n])
    return Radial(radius, np.log(last if count == 1 else special.ive(0, x)) + x.real, steps, q * steps)
