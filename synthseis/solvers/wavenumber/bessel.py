"""Bessel functions J_n of a real argument, all orders at once.

SciPy's `jv` takes 50 times as long for such a table, and importing it takes an eighth of a regional run.
"""

import math

import numpy as np

from synthseis.numerics.compiler import compiled, inline, internal
from synthseis.numerics.elementary import decay, polynomial

_ASYMPTOTIC_FROM = 25.0  # Hankel's series is then good to rounding
_TERMS = 18


def _hankel_series(order: int) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """P and xQ as polynomials in 1/x², in J_n = √(2/πx) (P cos χ − Q sin χ) with χ = x − nπ/2 − π/4."""
    terms = [1.0]
    for m in range(1, _TERMS):
        terms.append(terms[-1] * (4 * order**2 - (2 * m - 1) ** 2) / (8 * m) * (1 if m % 2 else -1))
    return tuple(terms[::2][::-1]), tuple(terms[1::2][::-1])


(_P0, _Q0), (_P1, _Q1) = _hankel_series(0), _hankel_series(1)


def bessel_table(highest: int, distances: np.ndarray, nodes: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """[n, distance, node]: weight × J_n(node × distance) for n from 0 to `highest`, which is below 20."""
    table = np.empty((max(highest, 1) + 1, len(distances), len(nodes)))
    _fill(table, np.array(distances, float), np.array(nodes, float), np.ones(len(nodes)) * weights)
    return table


@compiled
def _fill(table: np.ndarray, distances: np.ndarray, nodes: np.ndarray, weights: np.ndarray) -> None:
    over, small = np.empty(len(nodes)), np.empty(len(table))
    for place in range(len(distances)):
        distance, first, second = distances[place], table[0, place], table[1, place]
        # J_0 and J_1 from Hankel's asymptotic series.
        for i in range(len(nodes)):
            x = max(distance * nodes[i], _ASYMPTOTIC_FROM)
            over[i] = 1 / x
            first[i], second[i] = _far(x, over[i], weights[i])
        # J_n = 2(n − 1)/x J_(n−1) − J_(n−2), which is stable while n is below x.
        for n in range(2, len(table)):
            row, last, before = table[n, place], table[n - 1, place], table[n - 2, place]
            for i in range(len(nodes)):
                row[i] = 2 * (n - 1) * over[i] * last[i] - before[i]
        # Small arguments are done again, by the downward recurrence.
        for i in range(len(nodes)):
            if distance * nodes[i] < _ASYMPTOTIC_FROM:
                _near(distance * nodes[i], weights[i], small)
                for n in range(len(table)):
                    table[n, place, i] = small[n]


@inline
def _far(x: float, over: float, weight: float) -> tuple[float, float]:
    turned, square, size = decay(complex(0.0, x)), over * over, weight * math.sqrt(over * (1 / math.pi))
    cos, sin = size * (turned.real - turned.imag), -size * (turned.real + turned.imag)  # of x − π/4
    return (
        polynomial(_P0, square) * cos - over * polynomial(_Q0, square) * sin,
        polynomial(_P1, square) * sin + over * polynomial(_Q1, square) * cos,
    )


@internal
def _near(x: float, weight: float, values: np.ndarray) -> None:
    """Miller's downward recurrence on J_n/(x/2)ⁿ, which holds at x = 0 too, scaled so that J_0 + 2 J_2 + … = 1."""
    square, higher, value, total = 0.25 * x * x, 0.0, 1.0, 0.0
    for n in range(2 * int(0.5 * x + 2.6 * math.sqrt(x)) + 2 * len(values) + 6, 0, -1):
        if n % 2 == 0:
            total = (total + value) * square
        higher, value = value, n * value - square * higher
        if n <= len(values):
            values[n - 1] = value
    scale = weight / (value + 2 * total)
    for n in range(len(values)):
        values[n] *= scale
        scale *= 0.5 * x
