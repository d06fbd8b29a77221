"""Green's function sets by discrete wavenumber summation. All depths share each sweep."""

import math
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from synthseis.errors import AccuracyWarning, InputError
from synthseis.experiment.time_functions import Dirac
from synthseis.parallel import Progress, require_memory
from synthseis.synthesis.arrivals import first_arrival
from synthseis.synthesis.band import band_filter
from synthseis.synthesis.basis import FORCES
from synthseis.synthesis.greens_set import Block, Layout
from synthseis.synthesis.harmonics import Expansion
from synthseis.synthesis.paths import DepthPair
from synthseis.wavenumber.control import Job, Reduction, run_job, share_of
from synthseis.wavenumber.cost import PROCESS_BYTES, Plan, plan_jobs
from synthseis.wavenumber.geometry import POINT
from synthseis.wavenumber.hankel import HankelSum
from synthseis.wavenumber.sampling import Extent, Precision, Sampling, choose_sampling

_BATCH_BYTES = 750e6


@dataclass(frozen=True)
class _NodeJob(Job):
    """Its records are the nodes of some distances, in storage order."""

    pairs: Sequence[DepthPair]

    def sums(self, sampling: Sampling) -> Iterator[tuple[HankelSum, Reduction]]:
        omega = sampling.omega
        step = band_filter(omega, self.extent.time.band_limit) * np.exp(1j * omega * sampling.grid.begin) / (1j * omega)
        slots = [slot for slot, pair in enumerate(self.pairs) if len(pair.distances)]

        def arrange(functions: list[np.ndarray], frequencies: np.ndarray) -> np.ndarray:
            spectra = np.zeros((len(self.starts), *functions[0].shape[1:]), complex)
            by_pair = spectra.reshape(-1, len(self.pairs), *spectra.shape[1:])
            for slot, values in zip(slots, functions, strict=True):
                np.multiply(values, step[frequencies], out=by_pair[-len(values) :, slot])
            return spectra

        if slots:
            yield self.hankel_sum([self.pairs[slot] for slot in slots], sampling, POINT), arrange


class LibraryRun:
    """A set split into batches of distances, so that memory stays bounded however many there are."""

    def __init__(self, layout: Layout) -> None:
        if layout.is_singular.all():
            raise InputError("the set's only node has the receiver exactly at the source, where motion is infinite")
        self.layout, self._expansion = layout, Expansion(layout.basis)
        sampling = choose_sampling(layout.model, self._extent(slice(None)), Precision.of(layout.tolerance))
        records = math.prod(layout.shape[1:-1])
        self._stored = records * layout.npts * layout.dtype.itemsize
        tables = 8 * len(self._expansion.order_slices) * sampling.most_wavenumbers
        per_distance = self._stored + 16 * records * len(sampling.omega) + tables
        require_memory(PROCESS_BYTES + 3 * per_distance, "use fewer greens.source_depths, or lower time.npts")
        count = math.ceil(len(layout.distances) / max(1, _BATCH_BYTES // per_distance))
        self._batches = [slice(run[0], run[-1] + 1) for run in np.array_split(np.arange(len(layout.distances)), count)]

    def _extent(self, some: slice) -> Extent:
        layout = self.layout
        depths = np.concatenate([layout.source_depths, layout.receiver_depths])
        reached = layout.distances[some][-1], (depths.min(), depths.max())
        return Extent(layout.time, layout.start, layout.end, *reached, [(Dirac(), 0.0)], slope=2.5)

    def _job(self, some: slice) -> _NodeJob:
        layout, distances = self.layout, self.layout.distances[some]
        pairs, functions = layout.pairs(some), layout.basis.functions
        arrivals = np.array([first_arrival(layout.model, "P", *pair[:2], distances) for pair in pairs]).T.ravel()
        kinds = [(function.field, function.source in FORCES) for function in functions]
        return _NodeJob(
            model=layout.model,
            expansion=self._expansion,
            extent=self._extent(some),
            starts=np.full(len(arrivals), layout.start),
            npts=layout.npts,
            groups=np.array([[kind == group for kind in kinds] for group in set(kinds)], float),
            is_silent=arrivals > layout.end,
            has_offsets=True,
            pairs=pairs,
        )

    def plan(self, threads: int | None) -> Plan:
        largest = self._batches[0].stop - self._batches[0].start
        return plan_jobs(map(self._job, self._batches), self.layout.tolerance, threads, largest * self._stored)

    def blocks(self, threads: int | None, progress: Progress | None) -> Iterator[Block]:
        layout, missed, worst = self.layout, 0, 0.0
        room = np.empty((self._batches[0].stop, *layout.shape[1:]), layout.dtype)
        for index, some in enumerate(self._batches):
            block = room[: some.stop - some.start]
            share = share_of(progress, index, len(self._batches))
            errors = run_job(self._job(some), layout.tolerance, block.reshape(-1, *layout.shape[-2:]), threads, share)
            missed, worst = missed + int((errors > layout.tolerance).sum()), max(worst, errors.max())
            yield block, errors.reshape(block.shape[:3])
        if missed:
            warnings.warn(
                f"tolerance {layout.tolerance:g} was not met at {missed} of {math.prod(layout.nodes)} nodes: the error "
                f"may reach {worst:.1e} of the signal, which is too faint there for double precision",
                AccuracyWarning,
                stacklevel=2,
            )
