"""The sum over very many paths, each of which interpolates its Green's functions between distances."""

from typing import NamedTuple

import numpy as np

from synthseis.numerics.compiler import compiled, internal
from synthseis.synthesis.basis import ORDERS, Basis
from synthseis.synthesis.paths import frame_matrices


class PathGroup(NamedTuple):
    """Paths between one pair of depths, best sorted by distance. Every array has a row for each path."""

    sources: np.ndarray
    receivers: np.ndarray
    weights: np.ndarray  # [path, function]: of each function in its own cylindrical component
    frames: np.ndarray  # [path, out, in]: from those components to north, east, down
    components: np.ndarray  # [function]

    @classmethod
    def of(
        cls,
        basis: Basis,
        ends: tuple[np.ndarray, np.ndarray],
        strength: np.ndarray,
        leaving: np.ndarray,
        arriving: np.ndarray,
    ) -> "PathGroup":
        """`ends` index sources and receivers; `strength` [path, 6] comes from `strengths`.

        `leaving` and `arriving` are the path's azimuths (radians) from true north at either end.
        """
        turned = strength * np.exp(-1j * leaving)[:, None] ** np.array(list(ORDERS.values()))
        columns = [2 * list(ORDERS).index(function.source) + function.is_odd for function in basis.functions]
        components = np.array([basis.components.index(function[:2]) for function in basis.functions])
        weights = np.ascontiguousarray(turned).view(float).take(columns, axis=1)
        sources, receivers = map(np.ascontiguousarray, ends)
        return cls(sources, receivers, weights, frame_matrices(basis, arriving), components)

    def add_to(
        self,
        total: np.ndarray,
        functions: np.ndarray,
        first: np.ndarray,
        shares: np.ndarray,
        histories: np.ndarray,
        scales: np.ndarray,
    ) -> None:
        """Add the paths to `total` [version, receiver, component, frequency].

        A path takes `shares` [path, n] of the `functions` [node, function, frequency] from node `first` on, and its
        source's row of `histories`. `scales` [source, version] multiplies that.
        """
        values = np.ascontiguousarray(functions, complex).view(float).reshape(len(functions), -1)
        shares, histories, scales = map(np.ascontiguousarray, (shares, histories, scales))
        _add_paths(*self, values, first, shares, histories, scales, total)


def bytes_per_path(basis: Basis, order: int) -> int:
    return 8 * (len(basis.functions) + len(basis.components) ** 2 + order + 4)


@compiled
def _add_paths(
    sources: np.ndarray,
    receivers: np.ndarray,
    weights: np.ndarray,
    frames: np.ndarray,
    components: np.ndarray,
    values: np.ndarray,
    first: np.ndarray,
    shares: np.ndarray,
    histories: np.ndarray,
    scales: np.ndarray,
    total: np.ndarray,
) -> None:
    count, size = total.shape[3], frames.shape[1]
    line, cylindrical, turned = np.empty(values.shape[1]), np.empty((size, 2 * count)), np.empty(2 * count)
    for path in range(len(first)):
        # The Green's functions at this distance: Σ share × the functions at a node.
        _interpolate(values[first[path] :], shares[path], line)
        # Each cylindrical component: Σ c(φ) × function, over the elementary sources of `basis`.
        for component in range(size):
            for i in range(2 * count):
                cylindrical[component, i] = 0.0
        for function in range(len(components)):
            weight = weights[path, function]
            target, part = cylindrical[components[function]], line[2 * count * function :]
            for i in range(2 * count):
                target[i] += weight * part[i]
        history = histories[sources[path]]
        # Rotate to north, east, down, and convolve with the source's history.
        for out in range(size):
            for i in range(2 * count):
                turned[i] = 0.0
            for component in range(size):
                weight = frames[path, out, component]
                if weight != 0:
                    for i in range(2 * count):
                        turned[i] += weight * cylindrical[component, i]
            for version in range(len(total)):
                scale, spectrum = scales[sources[path], version], total[version, receivers[path], out]
                for i in range(count):
                    spectrum[i] += complex(scale * turned[2 * i], scale * turned[2 * i + 1]) * history[i]


@internal
def _interpolate(values: np.ndarray, shares: np.ndarray, line: np.ndarray) -> None:
    """Four nodes at a time, which saves three quarters of the stores."""
    for i in range(len(line)):
        line[i] = 0.0
    whole = len(shares) // 4 * 4
    for node in range(0, whole, 4):
        a, b, c, d = shares[node], shares[node + 1], shares[node + 2], shares[node + 3]
        p, q, r, s = values[node], values[node + 1], values[node + 2], values[node + 3]
        for i in range(len(line)):
            line[i] += a * p[i] + b * q[i] + c * r[i] + d * s[i]
    for node in range(whole, len(shares)):
        a, p = shares[node], values[node]
        for i in range(len(line)):
            line[i] += a * p[i]
