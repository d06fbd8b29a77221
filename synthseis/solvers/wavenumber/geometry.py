"""What differs between a point source and a line source: the horizontal wave function and its discrete wavenumbers.

Both use the same rows. Adding point sources along a line turns J_n(kr) k dk into 2 cos(kx − nπ/2) dk.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable

import numpy as np

from synthseis.experiment import Model
from synthseis.experiment.earth.flattening import spreading_factor
from synthseis.solvers.wavenumber.bessel import bessel_table

Tables = dict[int, np.ndarray]
"""For each order n, an array [distance, node]."""

_INEXACT_ZEROS = 40  # by McMahon's series


class Geometry(ABC):
    """Functions are ∫ row(k) wave_n(k, r) measure(k) dk, with k in 1/km."""

    @abstractmethod
    def head_rule(self, period: float, count: int, first: int = 0) -> tuple[np.ndarray, np.ndarray]:
        """Nodes about 2π/`period` apart, and weights with the measure, for a source repeated every `period` km."""

    @abstractmethod
    def measure(self, k: np.ndarray) -> np.ndarray: ...

    @abstractmethod
    def tables(self, orders: Iterable[int], distances: np.ndarray, nodes: np.ndarray, weights: np.ndarray) -> Tables:
        """weights × wave_n."""

    def spreading(self, model: Model, distances: np.ndarray) -> np.ndarray:
        """True amplitude over that in the flattened Earth."""
        return np.ones(len(distances))


class _Point(Geometry):
    """A point source, whose waves are J_n(kr): the Sommerfeld integral of Bouchon (2003) eq 12."""

    def head_rule(self, period: float, count: int, first: int = 0) -> tuple[np.ndarray, np.ndarray]:
        """Bouchon (2003) eq 13, corrected by the factor 1/L that the print lacks, and on other nodes.

        His k_n = 2πn/L err at k = 0, which adds a false plane wave. With j_n the zeros of J0, the rule here has no such
        error:

            ∫ f(k) k dk = Σ 8 f(k_n) / (L J1(j_n))²,    k_n = 2 j_n / L
        """
        beta = (np.arange(first, first + count) + 0.75) * np.pi
        x = 1 / (8 * beta)
        zeros = beta + x * (1 - x**2 * (124 / 3 - x**2 * (120928 / 15 - x**2 * 401743168 / 105)))  # McMahon's series
        inexact, one = zeros[: max(_INEXACT_ZEROS - first, 0)], np.ones(1)
        for _ in range(3):  # Newton's steps
            inexact += np.divide(*bessel_table(1, one, inexact, one)[:, 0])
        return 2 * zeros / period, 8 / (period * bessel_table(1, one, zeros, one)[1, 0]) ** 2

    def measure(self, k: np.ndarray) -> np.ndarray:
        return k

    def tables(self, orders: Iterable[int], distances: np.ndarray, nodes: np.ndarray, weights: np.ndarray) -> Tables:
        orders = list(orders)
        table = bessel_table(max(orders), distances, nodes, weights)
        return {n: table[n] for n in orders}

    def spreading(self, model: Model, distances: np.ndarray) -> np.ndarray:
        return spreading_factor(model, distances)


class _Line(Geometry):
    """A line source, whose waves are plane: Bouchon (2003) eq 1. Strengths are per metre, and a km holds 1000."""

    def head_rule(self, period: float, count: int, first: int = 0) -> tuple[np.ndarray, np.ndarray]:
        """Bouchon (2003) eq 4, folded onto k > 0, at k_n = (n + ½) 2π/L.

        The half step keeps k = 0 out, and gives the repeated sources alternating signs.
        """
        nodes = (np.arange(first, first + count) + 0.5) * (2 * np.pi / period)
        return nodes, self.measure(nodes) * (2 * np.pi / period)

    def measure(self, k: np.ndarray) -> np.ndarray:
        return np.full(k.shape, 2e3)

    def tables(self, orders: Iterable[int], distances: np.ndarray, nodes: np.ndarray, weights: np.ndarray) -> Tables:
        x = np.outer(distances, nodes)
        waves = np.cos(x), np.sin(x)
        return {n: waves[n % 2] * (weights * (-1) ** (n // 2)) for n in orders}


POINT, LINE = _Point(), _Line()


def geometry_of(is_line: bool) -> Geometry:
    return LINE if is_line else POINT
