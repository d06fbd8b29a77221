"""The global matrix of Knopoff (1964) and Schmidt and Tango (1986): every wave of every layer is an unknown.

Each wave is counted from the side of its layer that it leaves, so no exponential grows. No layer is ever left out.
"""

from typing import NamedTuple

import numba
import numpy as np

from tests.oracle.media import MOTIONS

NAMES = [name for names in MOTIONS.values() for name in names]


class Layer(NamedTuple):
    """A medium between two depths, which are infinite at the ends of the stack."""

    medium: object
    top: float
    bottom: float

    def state(self, leaving, depth):
        """{name: [wave, k]} at a depth in the layer, of the waves that are `leaving` its two sides."""
        sides = (depth - self.top, 1), (self.bottom - depth, -1)
        waves = [leaving(z, sign) for z, sign in sides if np.isfinite(z)]
        return {name: np.concatenate([some[name] for some in waves]) for name in waves[0]}


def index_at(layers, depth):
    """A depth on an interface is in the layer below."""
    return max(index for index, layer in enumerate(layers) if layer.top <= depth)


def responses(layers, k, source_depth, receiver_depths):
    """For each receiver, {name: [jump, k]}: the state there when one of NAMES jumps by 1 at the source's depth."""
    cut = index_at(layers, source_depth)
    halves = layers[cut]._replace(bottom=source_depth), layers[cut]._replace(top=source_depth)
    layers = [*layers[:cut], *halves, *layers[cut + 1 :]]
    results = [{name: np.zeros((len(NAMES), len(k)), (1j * k).dtype) for name in NAMES} for _ in receiver_depths]
    for motion, names in MOTIONS.items():
        waves = {medium: medium.waves(motion, k) for medium in {layer.medium for layer in layers}}
        amplitudes = _amplitudes(layers, waves, names, k, cut)
        jumps = [NAMES.index(name) for name in names]
        for result, depth in zip(results, receiver_depths, strict=True):
            index = index_at(layers, depth)
            for name, state in layers[index].state(waves[layers[index].medium], depth).items():
                result[name][jumps] = (state[:, None] * amplitudes[index]).sum(axis=0)
    return results


def _amplitudes(layers, waves, names, k, cut):
    """For each layer [wave, jump, k]. The jumps are at the bottom of layer `cut`.

    A traction is continuous, and is zero in a medium that lacks it. A displacement is continuous if both sides have it.
    """
    above = [layer.state(waves[layer.medium], layer.bottom) for layer in layers[:-1]]
    below = [layer.state(waves[layer.medium], layer.top) for layer in layers[1:]]
    counts = [len(next(iter(state.values()), ())) for state in (above[0], *below)]
    ends = np.cumsum([0, *counts])
    matrix = np.zeros((len(k), ends[-1], ends[-1]), (1j * k).dtype)
    jumps, row, band = np.zeros((len(k), ends[-1], len(names)), complex), 0, 1
    for index, (upper, lower) in enumerate(zip(above, below, strict=True)):
        for column, name in enumerate(names):
            if (name in upper) + (name in lower) >= (2 if name.startswith("u") else 1):
                matrix[:, row, ends[index] : ends[index + 1]] = -np.transpose(upper.get(name, 0))
                matrix[:, row, ends[index + 1] : ends[index + 2]] = np.transpose(lower.get(name, 0))
                jumps[:, row, column] = index == cut
                row, band = row + 1, max(band, row + 1 - ends[index], ends[index + 2] - row)
    assert row == ends[-1]
    return np.split(solve(matrix, jumps, band).transpose(1, 2, 0), ends[1:-1])


def solve(matrix, right, band):
    """Many systems at once. A matrix in extended precision gets a solution in it, by iterative refinement."""
    if matrix.dtype == complex:
        return _eliminate(matrix, right, band)
    solution = np.zeros(right.shape, matrix.dtype)
    for _ in range(3):
        solution += _eliminate(matrix.astype(complex), (right - matrix @ solution).astype(complex), band)
    return solution


@numba.njit(cache=True, error_model="numpy", fastmath={"contract"})
def _eliminate(matrices, rights, band):
    """Gauss's elimination with scaled partial pivoting, in place. Entries lie less than `band` off the diagonal."""
    size, count = rights.shape[1:]
    weights = np.empty(size)
    for system in range(len(matrices)):
        a, b = matrices[system], rights[system]
        for i in range(size):
            largest = 0.0
            for j in range(max(i - band, 0), min(i + band, size)):
                largest = max(largest, abs(a[i, j].real) + abs(a[i, j].imag))
            weights[i] = 1 / largest
        for j in range(size):
            rows, columns, pivot, best = min(j + band, size), min(j + 2 * band, size), j, 0.0
            for i in range(j, rows):
                value = (abs(a[i, j].real) + abs(a[i, j].imag)) * weights[i]
                if value > best:
                    pivot, best = i, value
            weights[pivot], inverse = weights[j], 1 / a[pivot, j]
            for m in range(j, columns):
                a[pivot, m], a[j, m] = a[j, m], a[pivot, m] * inverse
            for m in range(count):
                b[pivot, m], b[j, m] = b[j, m], b[pivot, m] * inverse
            for i in range(j + 1, rows):
                factor = a[i, j]
                if factor != 0:
                    for m in range(j + 1, columns):
                        a[i, m] -= factor * a[j, m]
                    for m in range(count):
                        b[i, m] -= factor * b[j, m]
        for i in range(size - 1, -1, -1):
            for j in range(i + 1, min(i + 2 * band, size)):
                factor = a[i, j]
                if factor != 0:
                    for m in range(count):
                        b[i, m] -= factor * b[j, m]
    return rights
