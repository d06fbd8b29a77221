"""Green's function sets by discrete wavenumber summation. Many depths share each sweep."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from synthseis.errors import AccuracyWarning, InputError, warn
from synthseis.experiment.sources.time_functions import Dirac
from synthseis.numerics.band_filter import band_filter
from synthseis.parallel import Progress, batch_bytes, batch_map, require_memory
from synthseis.solvers.protocol import SetSolver
from synthseis.solvers.wavenumber.control import Job, Reduction, run_job, share_of
from synthseis.solvers.wavenumber.cost import PROCESS_BYTES, Plan, pairs_worth_a_sweep, plan_jobs
from synthseis.solvers.wavenumber.geometry import POINT
from synthseis.solvers.wavenumber.hankel import HankelSum, TableCache
from synthseis.solvers.wavenumber.layers.integrands import Expansion
from synthseis.solvers.wavenumber.sampling import Extent, Precision, Sampling, choose_sampling
from synthseis.synthesis.arrivals import first_arrival
from synthseis.synthesis.basis import FORCES
from synthseis.synthesis.paths import DepthPair
from synthseis.synthesis.sets.greens_set import Block, Layout
from synthseis.synthesis.timing import rest_time

_BATCH_BYTES = 750e6
_REPEATED_SHARE = 0.2  # of a batch's work that may be the sweep, which every batch repeats
_FEWEST_PAIRS = 4


@dataclass(frozen=True)
class _NodeJob(Job):
    """Its records are the nodes of some distances and depth pairs, in storage order."""

    pairs: Sequence[DepthPair]
    table_cache: TableCache
    window_npts: int

    margin = 4.0  # a source picks a part of the band, in which the errors may be larger

    def judged_npts(self) -> int:
        return self.window_npts  # a large wave in the margin after the window must not hide errors within it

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
            yield self.hankel_sum([self.pairs[slot] for slot in slots], sampling, POINT, self.table_cache), arrange


def _remove_wrapped_offset(records: np.ndarray, quiet: int) -> None:
    """Take off the mean of the first `quiet` samples, under a bell that rejects the band filter's ringing.

    Nothing has moved by then, so that is the permanent offset, wrapped round. It is a small part of a record, but no
    smooth source filters it out, and it can swamp the faint start of the motion that `synth` is asked for.
    """
    bell = np.exp(-(np.linspace(-5, 5, quiet) ** 2))
    records -= records[..., :quiet] @ (bell / bell.sum()).astype(records.dtype)[:, None]


class _Batch(NamedTuple):
    """Some distances, and some depth pairs by their place in storage order."""

    distances: slice
    slots: np.ndarray


@dataclass
class Library(SetSolver):
    """`greens`: the set on the nodes of `[greens]`.

    It is split into batches, so that memory stays bounded and ranks can each take a batch from start to end.
    The batches follow from the layout and --max-memory alone, so every number of ranks gives the same samples.
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        self.layout = layout = Layout.of(self.experiment, "wavenumber")
        if layout.is_singular.all():
            raise InputError("the set's only node has the receiver exactly at the source, where motion is infinite")
        self._expansion, self._table_cache = Expansion(layout.basis), TableCache()
        sampling = choose_sampling(layout.model, self._extent(slice(None)), Precision.of(layout.tolerance))
        self._stored = math.prod(layout.shape[1:]) * layout.dtype.itemsize  # for one distance, as are the next
        tables = 8 * len(self._expansion.order_slices) * sampling.most_wavenumbers
        room = batch_bytes(_BATCH_BYTES)
        self._groups = self._depth_groups(min(len(layout.distances), room / (2 * self._stored + tables)))
        spectra = 16 * len(self._groups[0]) * layout.shape[-2] * len(sampling.omega)
        per_distance = self._stored + spectra + tables
        require_memory(PROCESS_BYTES + 3 * per_distance, "use fewer greens.source_depths, or lower time.npts")
        count = math.ceil(len(layout.distances) / max(1, room // per_distance))
        self._runs = [slice(run[0], run[-1] + 1) for run in np.array_split(np.arange(len(layout.distances)), count)]
        self._batches = [_Batch(run, slots) for run in self._runs for slots in self._groups]

    def _depth_groups(self, distances: float) -> list[np.ndarray]:
        """As many groups as cost little more than one. Each takes every nth depth, so that they cost about alike."""
        slots = np.arange(math.prod(self.layout.nodes[1:])).reshape(self.layout.nodes[1:])
        slots = slots if len(slots) >= slots.shape[1] else slots.T
        worth = pairs_worth_a_sweep(len(self.layout.model), len(self._expansion.orders), distances)
        count = int(np.clip(slots.size / max(worth / _REPEATED_SHARE, _FEWEST_PAIRS), 1, len(slots)))
        count = count if count >= 8 else 1 << (count.bit_length() - 1)  # a few should divide among 2 or 4 ranks
        return [np.sort(slots[first::count], axis=None) for first in range(count)]

    def _extent(self, some: slice) -> Extent:
        layout = self.layout
        depths = np.concatenate([layout.source_depths, layout.receiver_depths])
        reached = layout.distances[some][-1], (depths.min(), depths.max())
        return Extent(layout.time, layout.start, layout.end, *reached, [(Dirac(), 0.0)], slope=2.5)

    def _job(self, batch: _Batch) -> _NodeJob:
        layout, some = self.layout, batch.distances
        every_pair, distances = layout.pairs(some), layout.distances[some]
        pairs, functions = [every_pair[slot] for slot in batch.slots.tolist()], layout.basis.functions
        p_time = partial(first_arrival, layout.model, "P", distance=distances, frequency=layout.time.band_limit)
        arrivals = np.array([p_time(pair.source_depth, pair.receiver_depth) for pair in pairs]).T.ravel()
        kinds = [(function.field, function.source in FORCES) for function in functions]
        return _NodeJob(
            model=layout.model,
            expansion=self._expansion,
            extent=self._extent(some),
            starts=np.full(len(arrivals), layout.start),
            npts=layout.npts,
            groups=np.array([[kind == group for kind in kinds] for group in set(kinds)], float),
            is_silent=arrivals > layout.window_end,
            has_offsets=True,
            pairs=pairs,
            table_cache=self._table_cache,
            window_npts=layout.window_npts,
        )

    def plan(self) -> Plan:
        jobs, kept_bytes = map(self._job, self._batches), self._runs[0].stop * self._stored
        return replace(plan_jobs(jobs, self.layout.tolerance, self.threads, kept_bytes), output_size=self.layout.nbytes)

    def _compute(self, progress: Progress | None, numbered: tuple[int, _Batch]) -> Block:
        """Samples [distance, slot, function, sample] and errors [distance, slot]."""
        layout, (number, batch) = self.layout, numbered
        samples = np.empty((len(layout.distances[batch.distances]), len(batch.slots), *layout.shape[-2:]), layout.dtype)
        out, share = samples.reshape(-1, *layout.shape[-2:]), share_of(progress, number, len(self._batches))
        errors = run_job(self._job(batch), layout.tolerance, out, self.threads, share)
        if rest_time(layout.model, 0.0, layout.time.band_limit) is None:
            _remove_wrapped_offset(out, round(-layout.start / layout.time.dt) // 2)
        return samples, errors.reshape(samples.shape[:2])

    def blocks(self, progress: Progress | None) -> Iterator[Block]:
        """One distance at a time."""
        layout, missed, worst = self.layout, 0, 0.0
        parts, pairs = [], math.prod(layout.nodes[1:])
        for part in batch_map(partial(self._compute, progress), list(enumerate(self._batches)), progress=progress):
            parts.append(part)
            if len(parts) < len(self._groups):
                continue
            for index in range(len(part[0])):
                block, errors = np.empty((pairs, *layout.shape[-2:]), layout.dtype), np.empty(pairs)
                for slots, (samples, estimates) in zip(self._groups, parts, strict=True):
                    block[slots], errors[slots] = samples[index], estimates[index]
                missed, worst = missed + int((errors > layout.tolerance).sum()), max(worst, errors.max())
                yield block.reshape(1, *layout.shape[1:]), errors.reshape(1, *layout.nodes[1:])
            parts.clear()
        if missed:
            warn(
                f"tolerance {layout.tolerance:g} was not met at {missed} of {math.prod(layout.nodes)} nodes: the error "
                f"may reach {worst:.1e} of the signal, which is too faint there for double precision",
                AccuracyWarning,
            )
