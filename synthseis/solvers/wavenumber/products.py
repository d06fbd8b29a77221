"""Kernels times Bessel tables, for one tile of wavenumbers."""

import numpy as np

from synthseis.numerics.blas import add_product
from synthseis.numerics.compiler import compiled

_UNPACKED_PRODUCT = 1e6  # multiplications up to which OpenBLAS works in place, and half as fast again
_BYTES = 8


@compiled
def add_products(
    dgemm: int,
    rows: np.ndarray,
    widths: np.ndarray,
    first: int,
    runs: np.ndarray,
    distances: np.ndarray,
    tables: np.ndarray,
    sums: np.ndarray,
) -> None:
    """Add each pair's `rows`, at its `widths[pair]` wavenumbers from number `first` on, times its tables.

    rows       [pair, row, frequency, real or imaginary, wavenumber]
    runs       [order, 2]: the first row of each Bessel order, and the one after its last
    distances  [pair]: how many
    tables     [pair, order]: addresses of arrays [wavenumber, distance]
    sums       [pair]: addresses of arrays [row, frequency, real or imaginary, distance]
    """
    height, stride = 2 * rows.shape[2], rows.shape[4]
    for pair in range(len(rows)):
        width, count = widths[pair], distances[pair]
        for order in range(len(runs) if width else 0):
            begin, end = runs[order, 0], runs[order, 1]
            together = end - begin if height * width * count > _UNPACKED_PRODUCT else 1
            table = tables[pair, order] + _BYTES * first * count
            # sums[row, distance] += Σ_k rows[row, k] × table[k, distance], where the table holds weight × J_order(kr).
            for row in range(begin, end, together):
                values, total = np.int64(rows[pair, row].ctypes.data), sums[pair] + _BYTES * row * height * count
                add_product(dgemm, (together * height, width, count), values, stride, table, total)
