"""Blocks of complex numbers laid out for SIMD, and 2 × 2 matrices of them.

A block is a flat float array. Its row n holds LANES real parts and then LANES imaginary parts. A matrix is a tuple of
its four entries by rows.
"""

import numpy as np

from synthseis.numerics.compiler import inline
from synthseis.numerics.elementary import inverse

LANES = 64
ROW = 2 * LANES

Matrix = tuple[complex, complex, complex, complex]


@inline
def get(block: np.ndarray, row: int, lane: int) -> complex:
    return complex(block[row * ROW + lane], block[row * ROW + LANES + lane])


@inline
def put(block: np.ndarray, row: int, lane: int, value: complex) -> None:
    block[row * ROW + lane] = value.real
    block[row * ROW + LANES + lane] = value.imag


@inline
def get_matrix(block: np.ndarray, row: int, lane: int) -> Matrix:
    return get(block, row, lane), get(block, row + 1, lane), get(block, row + 2, lane), get(block, row + 3, lane)


@inline
def put_pair(block: np.ndarray, row: int, lane: int, first: complex, second: complex) -> None:
    put(block, row, lane, first)
    put(block, row + 1, lane, second)


@inline
def put_matrix(block: np.ndarray, row: int, lane: int, matrix: Matrix) -> None:
    put_pair(block, row, lane, matrix[0], matrix[1])
    put_pair(block, row + 2, lane, matrix[2], matrix[3])


@inline
def product(a: Matrix, b: Matrix) -> Matrix:
    return a[0] * b[0] + a[1] * b[2], a[0] * b[1] + a[1] * b[3], a[2] * b[0] + a[3] * b[2], a[2] * b[1] + a[3] * b[3]


@inline
def invert(a: Matrix) -> Matrix:
    factor = inverse(a[0] * a[3] - a[1] * a[2])
    return a[3] * factor, -a[1] * factor, -a[2] * factor, a[0] * factor
