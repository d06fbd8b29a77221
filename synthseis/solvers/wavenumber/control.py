"""Runs a job, measures its errors, and runs it again more carefully if they exceed the tolerance."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import numpy as np

from synthseis.experiment import Model
from synthseis.parallel import Progress, Withheld, parallel_map
from synthseis.solvers.wavenumber.geometry import Geometry
from synthseis.solvers.wavenumber.hankel import HankelSum, TableCache, Task
from synthseis.solvers.wavenumber.layers.integrands import Expansion
from synthseis.solvers.wavenumber.sampling import Extent, Precision, Sampling, choose_sampling
from synthseis.synthesis.paths import DepthPair

_TRIES = 3
_TRUSTED_SHARE = 0.3  # of the tolerance; the estimates come from samples
_ELEMENTS_AT_ONCE = 1 << 16

Reduction = Callable[[list[np.ndarray], np.ndarray], np.ndarray]
"""From each pair's functions at some frequencies, and the indices of those, to spectra [record, channel, frequency]."""


@dataclass(frozen=True)
class Job(ABC):
    """Records that are computed together, each with several channels.

    `groups` [group, channel] says which channels are judged together. Errors are not judged where `is_silent`.
    """

    model: Model
    expansion: Expansion
    extent: Extent
    starts: np.ndarray
    npts: int
    groups: np.ndarray
    is_silent: np.ndarray
    has_offsets: bool

    margin: ClassVar[float] = 1.0  # by how much more the errors must be below the tolerance

    @abstractmethod
    def sums(self, sampling: Sampling) -> Iterator[tuple[HankelSum, Reduction]]:
        """Sums over wavenumber whose reductions add up to the records' spectra at `sampling.omega`."""

    def judged_npts(self) -> int:
        """How many of the first samples the tolerance refers to."""
        return self.npts

    def sum_count(self, sampling: Sampling) -> int:
        return 1

    def hankel_sum(
        self, pairs: Sequence[DepthPair], sampling: Sampling, geometry: Geometry, table_cache: TableCache | None = None
    ) -> HankelSum:
        settings = sampling.omega, sampling.period, sampling.cutoff, len(sampling.checks)
        return HankelSum(self.model, pairs, self.expansion, *settings, geometry, table_cache)


def run_job(job: Job, tolerance: float, out: np.ndarray, threads: int | None, progress: Progress | None) -> np.ndarray:
    """Fill `out` [record, channel, sample], and return the estimated relative L2 error of each record."""
    precision = Precision.of(tolerance)
    for _ in range(_TRIES):
        sampling = choose_sampling(job.model, job.extent, precision)
        wrapped, noise = _attempt(job, sampling, out, threads, progress)
        errors = np.hypot(wrapped, noise)
        if job.margin * errors.max() <= _TRUSTED_SHARE * tolerance:
            break
        precision = precision.tightened(job.margin * wrapped.max(), job.margin * noise.max())
    return errors


def _attempt(
    job: Job, sampling: Sampling, out: np.ndarray, threads: int | None, progress: Progress | None
) -> np.ndarray:
    spectra = _spectra(job, sampling, threads, progress)
    grid, errors = sampling.grid, np.zeros((2, len(out)))
    on_grid = len(grid.omega)

    def finish(records: slice) -> None:
        values = spectra[records]
        traces = grid.to_time(values[..., :on_grid], job.starts[records], job.npts)
        if sampling.rest_time is not None and job.has_offsets:
            traces -= grid.to_time(values[..., :on_grid], sampling.rest_time, 1)
        out[records] = traces
        judged = traces[..., : job.judged_npts()]
        signal = grid.dt * np.einsum("rcs,rcs->rc", judged, judged) @ job.groups.T
        energies = _error_energies(sampling, values, job.starts[records] + judged.shape[-1] * grid.dt) @ job.groups.T
        errors[:, records] = np.sqrt(energies / np.maximum(signal, 1e-12 * energies + 1e-300)).max(axis=-1)

    at_once = max(1, _ELEMENTS_AT_ONCE // (grid.size * out.shape[1]))
    list(parallel_map(finish, [slice(first, first + at_once) for first in range(0, len(out), at_once)], threads))
    if not np.isfinite(errors).all():
        raise FloatingPointError("the result is not finite; nothing was written")
    return errors * ~job.is_silent


def _spectra(job: Job, sampling: Sampling, threads: int | None, progress: Progress | None) -> np.ndarray:
    """[record, channel, frequency]."""
    spectra = np.zeros((len(job.starts), job.groups.shape[1], len(sampling.omega)), complex)
    grid, is_withheld = sampling.grid, False
    # A retry follows from errors that other processors round differently, so its tasks are known by their settings.
    settings = grid.size, grid.count, grid.damping, grid.begin, sampling.period, sampling.cutoff
    label = " ".join(f"{value:.10g}" for value in settings)
    for number, (hankel, reduction) in enumerate(job.sums(sampling)):
        done, total = 0, sum(task.points for task in hankel.tasks)
        work = partial(_reduced, hankel, reduction)
        results = parallel_map(work, hankel.tasks, threads, shared=label, prepare=hankel.prepare)
        try:
            for values, task in zip(results, hankel.tasks, strict=True):
                spectra[..., _as_slice(task.frequencies)] += values
                done += task.points
                if progress:
                    progress((number + done / total) / job.sum_count(sampling))
        except Withheld:  # a shard goes on to its share of the other sums
            is_withheld = True
    if is_withheld:
        raise Withheld
    return spectra


def _reduced(hankel: HankelSum, reduction: Reduction, task: Task) -> np.ndarray:
    return reduction(hankel.functions(task), task.frequencies)


def _as_slice(indices: np.ndarray) -> slice | np.ndarray:
    """Consecutive indices as a slice, which NumPy can update in place."""
    return slice(indices[0], indices[-1] + 1) if (np.diff(indices) == 1).all() else indices


def _error_energies(sampling: Sampling, spectra: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """[kind, record, channel]: ∫ error² dt in the window, from wrapping round and from noise, by Parseval's theorem.

    The probes give E = ∫ u² exp(−2σ't) dt over all time, so what wraps into a window that ends at t is at most
    E exp(2σ'(T + t) − 2σT). The checks give the energy of the noise, which is spread over the period T and then grows
    as exp(σt). The frequencies left out above the grid are noise too, of about the size of the last one kept.
    """
    grid, probes, checks = sampling.grid, sampling.probes, sampling.checks
    ends = np.maximum(ends - grid.begin, 0)[:, None]
    probed, checked = np.split(spectra[..., len(grid.omega) :], [len(probes)], axis=-1)
    wrapped = np.abs(probed) ** 2 @ _band_weights(probes.real)
    wrapped *= np.exp(-2 * probes[0].imag * (grid.period + ends) - 2 * grid.damping * grid.period)
    weights = _band_weights(grid.regular[checks].real)
    noise = np.abs(checked - spectra[..., checks]) ** 2 @ weights + np.abs(checked[..., -1]) ** 2 * weights[-1]
    noise *= np.expm1(2 * grid.damping * ends) / (2 * grid.damping * grid.period)
    return np.array([wrapped, noise])


def _band_weights(omega: np.ndarray) -> np.ndarray:
    """Weights of the trapezoid rule for (1/π) ∫ dω from 0 to the last of `omega`."""
    return np.diff(np.concatenate([[0], (omega[1:] + omega[:-1]) / 2, omega[-1:]])) / np.pi


def share_of(progress: Progress | None, index: int, count: int) -> Progress | None:
    """The progress callback for one of `count` equal jobs."""
    return progress and (lambda done: progress((index + done) / count))
