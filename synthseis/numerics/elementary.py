"""Complex functions with no branch and no library call, so that a loop around them vectorizes."""

import math

import numpy as np

from synthseis.numerics.compiler import inline

_EXP = tuple(1 / math.factorial(n) for n in range(12, -1, -1))
_SIN = tuple((-1) ** n / math.factorial(2 * n + 1) for n in range(9, -1, -1))
_COS = tuple((-1) ** n / math.factorial(2 * n) for n in range(10, -1, -1))
_EXPREL = tuple(1 / math.factorial(n + 1) for n in range(9, -1, -1))
EXPREL_RADIUS = 0.1


@inline
def polynomial(coefficients: tuple[float, ...], x: float) -> float:
    """The highest power comes first."""
    total = 0.0
    for coefficient in coefficients:
        total = total * x + coefficient
    return total


@inline
def scaled(factor: float, z: complex) -> complex:
    """factor × z in two products; the compiler would promote `factor` to complex and use four."""
    return complex(factor * z.real, factor * z.imag)


@inline
def decay(z: complex) -> complex:
    """exp(−z) for Re z ≥ 0. Its size never falls below exp(−100), so that products of a few stay normal numbers."""
    x = -min(z.real, 100.0)
    doublings = np.rint(x * (1 / math.log(2)))
    size = polynomial(_EXP, x - doublings * math.log(2)) * np.int64((np.int32(doublings) + 1023) << 52).view(np.float64)
    half_turns = np.rint(z.imag * (1 / math.pi))
    y = z.imag - half_turns * math.pi
    size *= 1.0 - 2.0 * (half_turns - 2.0 * np.floor(0.5 * half_turns))
    return complex(size * polynomial(_COS, y * y), -size * y * polynomial(_SIN, y * y))


@inline
def exprel(z: complex) -> complex:
    """(exp(z) − 1)/z for |z| ≤ EXPREL_RADIUS."""
    total = 0j
    for coefficient in _EXPREL:
        total = total * z + coefficient
    return total


@inline
def root(z: complex) -> complex:
    """The principal square root of z ≠ 0."""
    large = math.sqrt(0.5 * (math.sqrt(z.real * z.real + z.imag * z.imag) + abs(z.real)))
    small = 0.5 * abs(z.imag) / large
    is_right = z.real >= 0.0
    return complex(large if is_right else small, math.copysign(small if is_right else large, z.imag))


@inline
def inverse(z: complex) -> complex:
    """1/z, for 1e-150 < |z| < 1e150."""
    factor = 1.0 / (z.real * z.real + z.imag * z.imag)
    return complex(z.real * factor, -z.imag * factor)
