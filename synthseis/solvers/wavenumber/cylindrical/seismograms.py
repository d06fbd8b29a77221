"""Complete seismograms for an experiment's sources and receivers: the method of Bouchon (2003)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np

from synthseis.experiment import Experiment, PointSource, Receiver
from synthseis.experiment.fault_points import fit_to_band
from synthseis.parallel import Progress, batch_bytes, batch_map, require_memory
from synthseis.solvers.wavenumber.control import Job, Reduction, run_job, share_of
from synthseis.solvers.wavenumber.cost import PROCESS_BYTES, Plan, plan_jobs
from synthseis.solvers.wavenumber.cylindrical.many_paths import LEAST_PATHS, NodePaths, NodePlan
from synthseis.solvers.wavenumber.geometry import geometry_of
from synthseis.solvers.wavenumber.hankel import HankelSum
from synthseis.solvers.wavenumber.layers.integrands import Expansion
from synthseis.solvers.wavenumber.sampling import Extent, Precision, Sampling, choose_sampling
from synthseis.synthesis.basis import Basis
from synthseis.synthesis.fault_error import Solution, solve_checked, with_check
from synthseis.synthesis.nodes import ORDER, TIGHTEST_TOLERANCE
from synthseis.synthesis.path_sum import bytes_per_path
from synthseis.synthesis.paths import Paths, offsets, reference_source, refuse_receivers_at_sources, source_groups
from synthseis.synthesis.timing import earliest_pulses, history_spectra, silent_receivers, window_starts

_BATCH_BYTES = 300e6
_BYTES_PER_TRACE = 5e3  # of ObsPy's headers
_INTERPOLATION_SHARE = 0.5  # of the tolerance, beyond which a job is done again on narrower panels
_NARROWER = 1e-3  # their tolerance over that of the try before

_Run = TypeVar("_Run", bound="SeismogramRun")


@dataclass(frozen=True)
class ReceiverJob(Job):
    sources: Sequence[PointSource]
    receivers: Sequence[Receiver]
    derivatives: int
    tolerance: float = field(default=0.0, kw_only=True)  # of interpolating in distance; 0 forbids that
    _plans: dict = field(default_factory=dict, kw_only=True, repr=False, compare=False)

    def _groups(self, sampling: Sampling, sources: Sequence[PointSource] = ()) -> list[Sequence[PointSource]]:
        most = max(1, _paths_at_once(self.expansion, sampling) // len(self.receivers))
        return source_groups(sources or self.sources, most)

    def _cheapest_groups(self, sampling: Sampling) -> Iterator[Sequence[PointSource] | NodePlan]:
        """Sources that are summed together: by interpolation in distance if that is cheaper, else path by path."""
        basis, count = self.expansion.basis, len(self.receivers)
        per_source = count * bytes_per_path(basis, ORDER) + 32 * len(sampling.omega)
        top = sampling.grid.regular[-1]
        top = complex(min(top.real, 2 * np.pi * self.extent.time.band_limit), top.imag)
        for sources in source_groups(self.sources, max(1, int(batch_bytes(_BATCH_BYTES) / per_source))):
            if self.tolerance >= TIGHTEST_TOLERANCE and len(sources) * count >= LEAST_PATHS:
                plan = NodePlan(self.model, sources, self.receivers, top, self.extent.distance, self.tolerance)
                if plan.is_cheaper(len(sampling.omega)) and plan.size <= 3 * _paths_at_once(self.expansion, sampling):
                    yield plan
                    continue
            yield from self._groups(sampling, sources)

    def sum_count(self, sampling: Sampling) -> int:
        return len(self._kept_groups(sampling))

    def _kept_groups(self, sampling: Sampling) -> list[Sequence[PointSource] | NodePlan]:
        if sampling.grid not in self._plans:
            self._plans[sampling.grid] = list(self._cheapest_groups(sampling))
        return self._plans[sampling.grid]

    def sums(self, sampling: Sampling) -> Iterator[tuple[HankelSum, Reduction]]:
        return (self._sum(group, sampling) for group in self._kept_groups(sampling))

    def _sum(self, group: Sequence[PointSource] | NodePlan, sampling: Sampling) -> tuple[HankelSum, Reduction]:
        basis, sources = self.expansion.basis, group.sources if isinstance(group, NodePlan) else group
        paths = NodePaths(basis, group) if isinstance(group, NodePlan) else Paths(basis, sources, self.receivers)
        fmax = self.extent.time.band_limit
        histories = history_spectra(sources, sampling.omega, sampling.grid.begin, fmax, self.derivatives)
        hankel = self.hankel_sum(paths.pairs, sampling, geometry_of(sources[0].line))

        def reduce(functions: list[np.ndarray], frequencies: np.ndarray) -> np.ndarray:
            spectra = paths.combine(functions, histories[:, frequencies])
            lacks_errors = spectra.shape[1] < self.groups.shape[1]
            return np.hstack([spectra, np.zeros_like(spectra)]) if lacks_errors else spectra

        return hankel, reduce

    def interpolates(self, sampling: Sampling) -> bool:
        return any(isinstance(group, NodePlan) for group in self._kept_groups(sampling))

    def solve(self, tolerance: float, threads: int | None, progress: Progress | None) -> tuple[np.ndarray, np.ndarray]:
        """Records [receiver, component, sample] and their relative errors, with that of interpolating in distance."""
        job, (count, components) = self, (len(self.receivers), self.groups.shape[1])
        sampling = choose_sampling(self.model, self.extent, Precision.of(tolerance))
        while job.interpolates(sampling):
            # The interpolation's error goes through the transform in channels of its own, which are not judged.
            both = np.empty((count, 2 * components, self.npts))
            wide = replace(job, groups=np.hstack([job.groups, 0 * job.groups]))
            errors = run_job(wide, tolerance, both, threads, progress)
            signal, error = np.linalg.norm(both.reshape(count, 2, -1), axis=2).T
            error *= ~self.is_silent / np.maximum(signal, 1e-6 * error + 1e-300)
            if (error <= np.maximum(_INTERPOLATION_SHARE * tolerance, errors)).all():
                return both[:, :components], np.hypot(errors, error)
            job = replace(job, tolerance=_NARROWER * job.tolerance, _plans={})
        out = np.empty((count, components, self.npts))
        return out, run_job(replace(job, tolerance=0.0), tolerance, out, threads, progress)


def _paths_at_once(expansion: Expansion, sampling: Sampling) -> int:
    tables = 8 * len(expansion.order_slices) * sampling.most_wavenumbers
    spectra = 16 * len(expansion.basis.components) * len(sampling.omega)
    return max(1, int(batch_bytes(_BATCH_BYTES) / (tables + spectra)))


def extent_of(experiment: Experiment) -> Extent:
    time, sources, receivers = experiment.require_time(), experiment.sources, experiment.receivers
    starts = window_starts(experiment)
    depths = [point.place.depth for points in (sources, receivers) for point in points]
    delays = earliest_pulses(sources)
    at_once = max(1, 10**6 // len(receivers))
    distance = max(offsets(sources[i : i + at_once], receivers)[0].max() for i in range(0, len(sources), at_once))
    slope = 0.5 + experiment.output.derivatives + (experiment.output.field != "displacement")
    latest = starts.max() + (time.npts - 1) * time.dt
    return Extent(time, starts.min(), latest, distance, (min(depths), max(depths)), delays.items(), slope)


class SeismogramRun:
    """An experiment split into batches of receivers that fit in memory. Making it refuses what cannot be done."""

    def __init__(self, experiment: Experiment) -> None:
        experiment.require_geometry()
        experiment = fit_to_band(experiment)
        self.experiment, self.time = experiment, experiment.require_time()
        self._expansion = Expansion(Basis.for_sources([experiment.output.field], experiment.sources))
        self._shape = len(experiment.receivers), len(self._expansion.basis.components), self.time.npts
        self._kept_bytes = self._shape[0] * self._shape[1] * (20.0 * self.time.npts + _BYTES_PER_TRACE)
        needed = PROCESS_BYTES + batch_bytes(_BATCH_BYTES) + self._kept_bytes
        require_memory(needed, "lower time.npts or use fewer receivers")
        refuse_receivers_at_sources(experiment)
        sampling = choose_sampling(experiment.layers, extent_of(experiment), Precision.of(experiment.dwn.tolerance))
        require_memory(100 * sampling.most_wavenumbers, "lower time.npts or time.fmax")
        distance = offsets([reference_source(experiment)], experiment.receivers)[0][0]
        order = np.lexsort((distance, [receiver.place.depth for receiver in experiment.receivers]))
        self._batches = np.array_split(order, -(-len(order) // _paths_at_once(self._expansion, sampling)))

    def jobs(self) -> Iterator[ReceiverJob]:
        for batch in self._batches:
            part = replace(self.experiment, receivers=[self.experiment.receivers[index] for index in batch])
            yield ReceiverJob(
                model=part.layers,
                expansion=self._expansion,
                extent=extent_of(part),
                starts=window_starts(part),
                npts=self.time.npts,
                groups=np.ones((1, self._shape[1])),
                is_silent=silent_receivers(part),
                has_offsets=not part.output.derivatives,
                sources=part.sources,
                receivers=part.receivers,
                derivatives=part.output.derivatives,
                tolerance=part.dwn.tolerance,
            )

    def plan(self, threads: int | None) -> Plan:
        jobs = (job for experiment in with_check(self.experiment) for job in self._run_of(experiment).jobs())
        return plan_jobs(jobs, self.experiment.dwn.tolerance, threads, self._kept_bytes)

    def _run_of(self: _Run, experiment: Experiment) -> _Run:
        return self if experiment is self.experiment else type(self)(experiment)

    def compute(self, threads: int | None, progress: Progress | None) -> tuple[np.ndarray, np.ndarray]:
        """Records [receiver, component, sample] in north, east, down, and each receiver's estimated relative error."""
        return solve_checked(self.experiment, lambda each, share: self._run_of(each).solve(threads, share), progress)

    def solve(self, threads: int | None, progress: Progress | None) -> Solution:
        """For the experiment's points as they are, and with no warning."""
        tolerance = self.experiment.dwn.tolerance
        records, errors = np.empty(self._shape), np.empty(self._shape[0])
        jobs = dict(enumerate(self.jobs()))

        def run(index: int) -> tuple[np.ndarray, np.ndarray]:
            return jobs.pop(index).solve(tolerance, threads, share_of(progress, index, count))

        count = len(jobs)
        # Stored results of a job that may interpolate must have the channels of its error.
        may_interpolate = len(self.experiment.sources) * len(self.experiment.receivers) >= LEAST_PATHS
        label = f"{batch_bytes(_BATCH_BYTES)}{' with errors' * may_interpolate}"
        for batch, result in zip(self._batches, batch_map(run, range(count), label, progress), strict=True):
            records[batch], errors[batch] = result
        return Solution(records, errors, "the signal is too faint for double precision")
