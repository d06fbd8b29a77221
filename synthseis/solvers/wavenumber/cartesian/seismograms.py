"""Seismograms by the double sum over (kx, ky), Bouchon (2003) eq 11. It has plane waves and no Bessel function."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from synthseis.experiment import PointSource
from synthseis.experiment.earth.flattening import spreading_factor
from synthseis.solvers.wavenumber.cartesian.lattice import (
    Band,
    Lattice,
    Ring,
    band_rows,
    plan_bands,
    sweep_seconds,
    wave_weights,
)
from synthseis.solvers.wavenumber.cost import Cost
from synthseis.solvers.wavenumber.layers.column import Column, Kernels
from synthseis.solvers.wavenumber.periodic import PeriodicJob, PeriodicRun, PeriodicSum, already_reduced
from synthseis.solvers.wavenumber.sampling import Sampling
from synthseis.synthesis.paths import DepthPair, by_depth, offsets
from synthseis.synthesis.timing import history_spectra

_RING_BYTES = 150e6  # of a ring's tables, if each node were a shell
_MOST_RING_NODES = 2e5
_ELEMENTS_AT_ONCE = 1 << 18
_PER_PRODUCT, _PER_WAVE = 0.2e-9, 25e-9  # seconds: for a row, shell, frequency and path; for a node, order and path


class _Level(NamedTuple):
    """The paths between one depth of sources and one of receivers."""

    sources: np.ndarray
    receivers: np.ndarray
    distances: np.ndarray  # [source, receiver]
    azimuths: np.ndarray


class _Task(NamedTuple):
    frequencies: np.ndarray
    points: int
    band: Band


class _PlaneWaves:
    """The plan of the sum for some point sources, and what its rings share."""

    def __init__(self, job: PeriodicJob, sources: Sequence[PointSource], sampling: Sampling) -> None:
        self.job, self.sources, self.sampling = job, sources, sampling
        self.lattice = Lattice(2 * np.pi / sampling.period)
        distances, azimuths = offsets(sources, job.receivers)
        self.levels, pairs = [], []
        for (above, senders), (below, listeners) in product(by_depth(sources).items(), by_depth(job.receivers).items()):
            paths = np.ix_(senders, listeners)
            self.levels.append(_Level(senders, listeners, distances[paths], azimuths[paths]))
            pairs.append(DepthPair(above, below, np.unique(distances[paths])))
        self.column = Column(job.model, pairs, job.expansion)
        nearest = [pair.distances[0] for pair in pairs]
        self.bands = plan_bands(self.column, sampling.omega, len(sampling.checks), sampling.cutoff, nearest)
        self._end = max(band.end for band in self.bands)
        self._tables = 2 * len(job.expansion.order_slices) * distances.size

    @property
    def rings(self) -> list[tuple[int, int]]:
        return self.lattice.rings(self._end, np.clip(_RING_BYTES / (8 * self._tables), 64, _MOST_RING_NODES))

    @property
    def cost(self) -> Cost:
        points = sum(len(band.frequencies) * self.lattice.shells(band.end) for band in self.bands)
        products = len(self.job.expansion.orders) * len(self.sources) * len(self.job.receivers)
        seconds = points * (sweep_seconds(self.column) + _PER_PRODUCT * products)
        seconds += _PER_WAVE / 2 * self._tables * self.lattice.nodes(self._end)
        tables = min(_RING_BYTES / 2, 8 * self._tables * self.lattice.shells(self._end))
        spectra = 16 * len(self.job.receivers) * self.job.groups.shape[1] * len(self.sampling.omega)
        return Cost(self._end / self.lattice.step, points, seconds, tables + spectra)

    def sums(self) -> Iterator["_RingSum"]:
        job, sampling = self.job, self.sampling
        band_limit = job.extent.time.band_limit
        histories = history_spectra(self.sources, sampling.omega, sampling.grid.begin, band_limit, job.derivatives)
        weights = []
        for level, scales in zip(self.levels, self.column.scales, strict=True):
            ends = [self.sources[i] for i in level.sources], [job.receivers[i] for i in level.receivers]
            spreading = spreading_factor(job.model, level.distances)[..., None, None, None]
            weights.append(wave_weights(job.expansion, scales, *ends) * spreading)
        return (_RingSum(self, Ring.between(*bounds), weights, histories) for bounds in self.rings)


class _RingSum(PeriodicSum):
    """One ring's part of the sum. Its plane waves are added up by shells once, for all frequencies."""

    def __init__(self, waves: _PlaneWaves, ring: Ring, weights: list[np.ndarray], histories: np.ndarray) -> None:
        self._waves, self._ring, self._weights, self._histories = waves, ring, weights, histories
        self._k = waves.lattice.wavenumbers(ring.norms)
        counts = np.searchsorted(self._k, [band.end for band in waves.bands]).tolist()
        tasks = (
            _Task(band.frequencies, len(band.frequencies) * count, band)
            for band, count in zip(waves.bands, counts, strict=True)
        )
        self.tasks = sorted((task for task in tasks if task.points), key=lambda task: -task.points)

    def prepare(self, threads: int | None) -> None:
        self._tables = [self._shell_sums(level) for level in self._waves.levels] if self.tasks else []

    def _shell_sums(self, level: _Level) -> dict[int, np.ndarray]:
        """For each order n, [shell, path × cosine or sine]: Σ (cos nθ, sin nθ) iⁿ exp(−i k·x) Δk²/2π over a shell.

        With a = kx x − nπ/2 and b = ky y, a node and its mirrors give 4 cos nθ cos a cos b, −4 sin nθ sin a sin b.

        These are the plane waves of Bouchon (2003) eq 11.
        """
        ring, step = self._ring, self._waves.lattice.step
        offset = (level.distances * np.exp(1j * level.azimuths)).ravel()
        direction = np.arctan2(ring.east + 0.5, ring.north + 0.5)
        orders = self._waves.job.expansion.order_slices
        turns = {n: 2 * step**2 / np.pi * np.exp(-1j * n * direction) for n in orders}
        tables = {n: np.empty((len(self._k), len(offset), 2)) for n in orders}
        axis = step * (np.arange(ring.north.max() + 1) + 0.5)
        at_once = max(1, _ELEMENTS_AT_ONCE // len(direction))
        for first in range(0, len(offset), at_once):
            paths = slice(first, first + at_once)
            along = np.exp(1j * np.outer(offset[paths].real, axis))[:, ring.north]
            across = np.exp(1j * np.outer(offset[paths].imag, axis))[:, ring.east]
            for n, table in tables.items():
                shifted = along * (-1j) ** n
                for index, part in enumerate((np.real, np.imag)):
                    terms = part(turns[n]) * part(shifted) * part(across)
                    table[:, paths, index] = np.add.reduceat(terms, ring.firsts, axis=1).T
        return {n: table.reshape(len(table), -1) for n, table in tables.items()}

    def spectra(self, task: _Task) -> np.ndarray:
        """Bouchon (2003) eq 11 over this ring, with the layers' response in place of exp(−iν|z|)/ν."""
        waves, count = self._waves, len(task.frequencies)
        expansion = waves.job.expansion
        kernels = Kernels(waves.column, waves.sampling.omega[task.frequencies], task.band.cutoff)
        sums = [np.zeros((len(expansion.orders), 2 * count, 2 * level.distances.size)) for level in waves.levels]
        runs = expansion.order_slices.items()
        for pair, shells, rows in band_rows(kernels, task.band, self._k):
            for order, run in runs:
                sums[pair][run] += rows[run] @ self._tables[pair][order][shells]
        spectra = np.zeros((len(waves.job.receivers), len(expansion.basis.components), count), complex)
        for level, weights, total in zip(waves.levels, self._weights, sums, strict=True):
            by_path = total.reshape(len(total), 2 * count, *level.distances.shape, 2).transpose(2, 3, 0, 4, 1)
            parts = weights.reshape(*weights.shape[:3], -1) @ by_path.reshape(*level.distances.shape, -1, 2 * count)
            histories = self._histories[np.ix_(level.sources, task.frequencies)]
            spectra[level.receivers] += (parts.view(complex) * histories[:, None, None]).sum(axis=0)
        return spectra


@dataclass(frozen=True)
class _CartesianJob(PeriodicJob):
    """A line source has ky = 0 only. What is left of the double sum is eq 4, which the cylindrical scheme uses too."""

    def _plane_waves(self, sampling: Sampling) -> Iterator[_PlaneWaves]:
        return (_PlaneWaves(self, sources, sampling) for sources in self._groups(sampling) if not sources[0].line)

    def _lines(self, sampling: Sampling) -> list[Sequence[PointSource]]:
        return [sources for sources in self._groups(sampling) if sources[0].line]

    def costs(self, sampling: Sampling) -> Iterator[Cost]:
        return (waves.cost for waves in self._plane_waves(sampling))

    def sum_count(self, sampling: Sampling) -> int:
        return len(self._lines(sampling)) + sum(len(waves.rings) for waves in self._plane_waves(sampling))

    def sums(self, sampling: Sampling) -> Iterator[Any]:
        yield from (self._sum(sources, sampling) for sources in self._lines(sampling))
        yield from ((ring, already_reduced) for waves in self._plane_waves(sampling) for ring in waves.sums())


class CartesianRun(PeriodicRun):
    """For an experiment with at least one point source."""

    advice = (
        "the double sum grows as the cube of the band, and as a receiver comes close to a source; "
        'lower time.fmax or time.npts, or use dwn.scheme = "cylindrical"'
    )

    def _job(self, fields: dict[str, Any]) -> PeriodicJob:
        return _CartesianJob(**fields)
