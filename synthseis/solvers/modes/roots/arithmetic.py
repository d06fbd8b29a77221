"""Functions with a real and a complex build, so that elastic and anelastic modes share all other code."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numba import types
from numba.extending import overload

from synthseis.numerics.compiler import inline
from synthseis.numerics.elementary import EXPREL_RADIUS, decay, exprel, inverse, root, scaled

Number = Any
"""A float in an elastic model, and a complex in an anelastic one."""

whole: Any = np.int64
"""Wraps a constant argument, which Numba would otherwise compile the callee once more for."""

FAINTEST = 100.0  # decay across one layer stops at exp(−100)


def _by_type(for_real: Callable, for_complex: Callable) -> Callable:
    """A function for compiled code that picks its build by the type of the first argument."""

    def generic(*arguments: Number) -> Number:
        raise TypeError("only compiled code can call this")

    def pick(*arguments):  # type: ignore[no-untyped-def]  # Numba wants the two signatures alike
        first = arguments[0][0] if isinstance(arguments[0], types.BaseTuple) else arguments[0]
        chosen = for_complex if isinstance(first, types.Complex) else for_real
        return lambda *arguments: chosen(*arguments)

    overload(generic, jit_options={"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True})(pick)
    return generic


@inline
def _real_inverse(x: float) -> float:
    return 1.0 / x


@inline
def _real_root(x: float) -> float:
    return math.sqrt(x)


@inline
def _real_decay(x: float) -> float:
    return decay(complex(x, 0.0)).real


@inline
def _real_wave(square: float, length: float) -> tuple[float, float, float, float, int]:
    rate = math.sqrt(abs(square))
    angle = rate * length
    if square > 0:
        round_trip = _real_decay(2 * angle)
        sine = (
            length * exprel(complex(-2 * angle, 0.0)).real
            if 2 * angle < EXPREL_RADIUS
            else (1 - round_trip) * (0.5 / rate)
        )
        return 0.5 + 0.5 * round_trip, sine, round_trip, angle, -1
    if square == 0:
        return 1.0, length, 1.0, 0.0, -1
    turned = decay(complex(0.0, -angle))
    cos, sin = turned.real, turned.imag
    nearest = int(angle * (2 / math.pi) + 0.5)
    is_short = (sin * cos < 0) != (nearest % 2 == 1)  # taken from the signs, so that rounding cannot miscount
    return cos, sin * (1 / rate), 1.0, 0.0, nearest - is_short


@inline
def _complex_wave(square: complex, length: float) -> tuple[complex, complex, complex, complex, int]:
    rate = root(square) if size(square) > 1e-140 else 0j
    twice = scaled(2 * length, rate)
    round_trip = decay(twice)
    sine = (
        scaled(length, exprel(-twice)) if size(twice) < EXPREL_RADIUS else scaled(0.5, (1 - round_trip) * inverse(rate))
    )
    return scaled(0.5, 1 + round_trip), sine, round_trip, scaled(length, rate), -1


@inline
def size(x: Number) -> float:
    """|Re x| + |Im x|."""
    return abs(x.real) + abs(x.imag)


reciprocal = _by_type(_real_inverse, inverse)
square_root = _by_type(_real_root, root)
fade = _by_type(_real_decay, decay)
"""exp(−x), down to exp(−FAINTEST)."""

wave = _by_type(_real_wave, _complex_wave)
"""(C, S, round_trip, growth, turns) for f'' = a² f over a length d, given a² and d.

C and S are cosh(ad) and sinh(ad)/a, both divided by exp(growth) so that they cannot overflow, and `round_trip` is
C² − a²S² = exp(−2 growth). For a real oscillating wave `turns` is the whole number of half wavelengths in 2d; otherwise
it is −1.
"""
