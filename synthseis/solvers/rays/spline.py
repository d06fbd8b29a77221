"""Bicubic splines on an even grid. Their not-a-knot ends make them exact for cubic fields.

SciPy's splines cannot be called from the compiled loop that traces a ray.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from synthseis.numerics.compiler import compiled, inline

Derivatives = tuple[float, float, float, float, float, float]
"""A value f and f_x, f_z, f_xx, f_xz, f_zz."""
VALUE, BY_X, BY_Z = range(3)


class Spline(NamedTuple):
    """B-spline coefficients (nz + 2, nx + 2), the first node, and the nodes per unit length. Compiled code takes it."""

    coefficients: np.ndarray
    x0: float
    z0: float
    x_density: float
    z_density: float


def fit_spline(x: np.ndarray, z: np.ndarray, values: ArrayLike) -> Spline:
    """The spline through `values` (nz, nx) on increasing, even axes of at least two nodes."""
    coefficients = _fit(np.array(values, float, order="C"))
    return Spline(
        coefficients, float(x[0]), float(z[0]), (len(x) - 1) / float(x[-1] - x[0]), (len(z) - 1) / float(z[-1] - z[0])
    )


def spline_values(spline: Spline, x: ArrayLike, z: ArrayLike) -> np.ndarray:
    """The values at points that broadcast together. Beyond the grid the last cubic goes on."""
    x, z = np.broadcast_arrays(np.asarray(x, float), np.asarray(z, float))
    return _values(spline, x.flatten(), z.flatten()).reshape(x.shape)


@compiled
def _fit(values: np.ndarray) -> np.ndarray:
    return _fit_columns(_fit_columns(values))


@inline
def _fit_columns(y: np.ndarray) -> np.ndarray:
    """The coefficients c = y − m/6 of each column, transposed; m solves m[i−1] + 4 m[i] + m[i+1] = 6 Δ²y[i]."""
    count, width = y.shape
    m, ratio = np.zeros((count, width)), np.zeros(count)
    for i in range(1, count - 1):
        is_inner = 1 < i < count - 2  # beside an end, not-a-knot gives m = Δ²y outright
        ratio[i] = 1 / (4 - ratio[i - 1]) if is_inner else 0.0
        for j in range(width):
            bend = y[i - 1, j] - 2 * y[i, j] + y[i + 1, j]
            m[i, j] = (6 * bend - m[i - 1, j]) * ratio[i] if is_inner else bend
    for i in range(count - 3, 1, -1):
        for j in range(width):
            m[i, j] -= ratio[i] * m[i + 1, j]
    c = np.empty((width, count + 2))
    for j in range(width):
        if count > 2:
            m[0, j] = 2 * m[1, j] - m[min(2, count - 2), j]
            m[-1, j] = 2 * m[-2, j] - m[max(count - 3, 1), j]
        for i in range(count):
            c[j, i + 1] = y[i, j] - m[i, j] / 6
        c[j, 0] = m[0, j] + 2 * c[j, 1] - c[j, 2]
        c[j, -1] = m[-1, j] + 2 * c[j, -2] - c[j, -3]
    return c


@compiled
def _values(spline: Spline, x: np.ndarray, z: np.ndarray) -> np.ndarray:
    values = np.empty(len(x))
    for i in range(len(x)):
        values[i] = evaluate(spline, x[i], z[i])[VALUE]
    return values


@inline
def evaluate(spline: Spline, x: float, z: float) -> Derivatives:
    """For compiled callers: the value and derivatives at a point."""
    c, kx, kz = spline.coefficients, spline.x_density, spline.z_density
    column, u = _locate((x - spline.x0) * kx, c.shape[1] - 4)
    row, w = _locate((z - spline.z0) * kz, c.shape[0] - 4)
    # A cubic along x in each of four rows, and then cubics along z through their values and derivatives.
    a, b, d, e = (
        _row(c, row, column, u),
        _row(c, row + 1, column, u),
        _row(c, row + 2, column, u),
        _row(c, row + 3, column, u),
    )
    f, f_z, f_zz = _cubic(a[0], b[0], d[0], e[0], w)
    f_x, f_xz, _ = _cubic(a[1], b[1], d[1], e[1], w)
    f_xx = _cubic(a[2], b[2], d[2], e[2], w)[0]
    return f, f_x * kx, f_z * kz, f_xx * kx * kx, f_xz * kx * kz, f_zz * kz * kz


@inline
def _locate(position: float, last: int) -> tuple[int, float]:
    cell = int(min(position, last)) if position > 0 else 0  # NaN lands in cell 0
    return cell, position - cell


@inline
def _row(c: np.ndarray, row: int, column: int, u: float) -> tuple[float, float, float]:
    return _cubic(c[row, column], c[row, column + 1], c[row, column + 2], c[row, column + 3], u)


@inline
def _cubic(a: float, b: float, c: float, d: float, u: float) -> tuple[float, float, float]:
    """A cubic with four B-spline coefficients, and its two derivatives, a fraction u into the cell."""
    first, second, third = (c - a) * 0.5, a + c - 2 * b, d - a + 3 * (b - c)
    value = b + second * (1 / 6) + u * (first + u * (0.5 * second + u * third * (1 / 6)))
    return value, first + u * (second + 0.5 * u * third), second + u * third
