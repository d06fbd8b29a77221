"""The square lattice of wavenumbers in Bouchon (2003) eq 11, and the layers' response on it.

Its nodes are (kx, ky) = (i + ½, j + ½) 2π/L, for sources repeated every L km along north and east with alternating
sign. The half step keeps k = 0 out and makes the four quadrants alike. The layers answer to |k| alone, so each *shell*
of equal |k| is swept once. A *ring* is a run of shells, given by bounds on (2i + 1)² + (2j + 1)².
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from synthseis.experiment import PointSource, Receiver
from synthseis.solvers.wavenumber.layers.column import Column, Kernels
from synthseis.solvers.wavenumber.layers.integrands import Expansion
from synthseis.solvers.wavenumber.limits import decay_limit, pole_limit, shear_wavenumbers
from synthseis.solvers.wavenumber.periodic import Limit, Run, frequency_runs
from synthseis.synthesis.paths import path_weights

_TILE_WIDTH = 256  # shells in one sweep
_TILE_BYTES = 16e6
_MOST_FREQUENCIES = 12  # in one band
_PER_SUBLAYER, _PER_ROW = 18e-9, 1.5e-9  # seconds, for one frequency and shell


class Ring(NamedTuple):
    """The nodes (`north`, `east`: i and j) of the first quadrant by rising |k|, and the shells that they form."""

    north: np.ndarray
    east: np.ndarray
    firsts: np.ndarray  # each shell's first node
    norms: np.ndarray  # each shell's (2i + 1)² + (2j + 1)²

    @classmethod
    def between(cls, low: int, high: int) -> "Ring":
        """The shells with `low` ≤ norm < `high`."""
        squares = (2 * np.arange(math.isqrt(high) // 2 + 1) + 1) ** 2
        begins, ends = (np.searchsorted(squares, bound - squares) for bound in (low, high))
        north = np.repeat(np.arange(len(squares)), ends - begins)
        east = np.arange(len(north)) + np.repeat(ends - np.cumsum(ends - begins), ends - begins)
        norms = squares[north] + squares[east]
        order = np.argsort(norms, kind="stable")
        firsts = np.flatnonzero(np.diff(norms[order], prepend=0))
        return cls(north[order], east[order], firsts, norms[order[firsts]])


class Lattice(NamedTuple):
    step: float  # 1/km

    def wavenumbers(self, norms: np.ndarray) -> np.ndarray:
        return self.step / 2 * np.sqrt(norms)

    def nodes(self, k: float) -> float:
        """About how many nodes of one quadrant lie within `k`."""
        return math.pi / 4 * (k / self.step) ** 2

    def shells(self, k: float) -> float:
        """About how many shells lie within `k`, by Landau's count of the sums of two squares."""
        return 1.1 * self.nodes(k) / math.sqrt(math.log(3 + min(self.nodes(k), 1e300)))

    def rings(self, k: float, nodes: float) -> list[tuple[int, int]]:
        """Bounds of rings, with about so many nodes in a quadrant, that cover everything within `k`."""
        end, size = math.ceil((2 * k / self.step) ** 2) + 3, math.ceil(16 / math.pi * nodes)
        return [(low, min(low + size, end)) for low in range(0, end, size)]


class Band(NamedTuple):
    """Frequencies (indices) that share their shells, and where the sum ends for each depth pair."""

    frequencies: np.ndarray
    cutoff: float
    limits: list[Limit]

    @property
    def end(self) -> float:
        return max(limit.end for limit in self.limits)


def plan_bands(column: Column, omega: np.ndarray, checks: int, cutoff: float, nearest: Sequence[float]) -> list[Band]:
    """`nearest` is the least horizontal distance (km) at which each depth pair is wanted."""
    fitting = _TILE_BYTES / (16 * len(column.expansion.orders) * len(nearest) * _TILE_WIDTH)
    body, poles = shear_wavenumbers(column.model, omega), pole_limit(column.model, omega)

    def band(run: Run) -> Band:
        loss, pole = run.strictness * cutoff, run.strictness * poles[run.frequencies].max()
        depths = column.source_depths, column.receiver_depths
        dead = decay_limit(column.model, body[run.frequencies].max(axis=0), *depths, loss)
        limits = [Limit.of(k, pole, r, loss) for k, r in zip(dead, nearest, strict=True)]
        return Band(run.frequencies, np.inf if run.strictness > 1 else loss, limits)  # a check sweeps every layer

    return [band(run) for run in frequency_runs(omega, checks, int(np.clip(fitting, 1, _MOST_FREQUENCIES)))]


def sweep_seconds(column: Column) -> float:
    """What one frequency and shell costs."""
    return _PER_SUBLAYER * column.sublayers.shape[1] + _PER_ROW * len(column.expansion.orders) * len(column.pairs)


def band_rows(kernels: Kernels, band: Band, k: np.ndarray) -> Iterator[tuple[int, slice, np.ndarray]]:
    """(depth pair, some of the shells `k`, their faded rows [row, frequency × real or imaginary, shell])."""
    counts = np.searchsorted(k, [limit.end for limit in band.limits])
    buffer = kernels.buffer(_TILE_WIDTH)
    rows = buffer.reshape(*buffer.shape[:2], -1, _TILE_WIDTH)
    for first in range(0, counts.max(), _TILE_WIDTH):
        widths = np.clip(counts - first, 0, _TILE_WIDTH)
        kernels.fill(buffer, k[first : first + widths.max()], widths)
        for pair in np.flatnonzero(widths).tolist():
            shells, values = slice(first, first + widths[pair]), rows[pair, ..., : widths[pair]]
            if k[shells.stop - 1] > band.limits[pair].start:
                values *= band.limits[pair].gain(k[shells])
            yield pair, shells, values


def wave_weights(
    expansion: Expansion, scales: np.ndarray, sources: Sequence[PointSource], receivers: Sequence[Receiver]
) -> np.ndarray:
    """[source, receiver, component, row, cosine or sine]: A and B of each row's part in a plane wave.

    A row of order n reaches north, east and down as (A cos nφ + B sin nφ) ∫ row J_n(kr) k dk. That is the integral of
    (A cos nθ + B sin nθ) iⁿ row exp(−i k·x) / 2π over the plane of wavenumbers, in which θ is the direction of k.
    This is how Bouchon (2003) eq 12, the Sommerfeld integral, turns into his eq 10, the Weyl integral.
    """
    assembly = expansion.assembly * scales[:, None]

    def toward(azimuth: float) -> np.ndarray:
        return path_weights(expansion.basis, sources, receivers, np.full((len(sources), len(receivers)), azimuth))

    cosine = toward(0.0) @ assembly
    sine = np.zeros_like(cosine)
    for order, run in expansion.order_slices.items():
        if order:
            sine[..., run] = toward(np.pi / (2 * order)) @ assembly[:, run]
    return np.stack([cosine, sine], axis=-1)
