"""What a run will do and roughly cost, for `--dry-run`."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from synthseis.parallel import default_threads
from synthseis.parallel.resources import PROCESS_BYTES
from synthseis.solvers.protocol import cost_lines, plan_text
from synthseis.solvers.wavenumber.control import Job
from synthseis.solvers.wavenumber.hankel import HankelSum
from synthseis.solvers.wavenumber.sampling import Precision, Sampling, choose_sampling

# Seconds on one core of a current server.
_START_UP = 0.6
_PER_SUBLAYER = 18e-9  # for one frequency and wavenumber
_PER_ROW = 1.5e-9
_PER_PRODUCT = 0.12e-9  # for one row and distance
_PER_BESSEL = 90e-9
_PER_SAMPLE = 30e-9


class Cost(NamedTuple):
    """Of a sum: the most wavenumbers along one axis, kernel values, seconds of one core, and working bytes."""

    wavenumbers: float
    points: float
    seconds: float
    memory: float


@dataclass(frozen=True, kw_only=True)
class Plan:
    """The sampling chosen for the first try, and its cost. Sizes are the largest of any batch.

    Attributes:
        tolerance: The relative error allowed.
        frequencies: The number of frequencies.
        highest_frequency: The last of them, Hz.
        period: The time after which the Fourier series repeats, s.
        damping: The size of the imaginary part of the angular frequency, 1/s.
        ring_spacing: The distance between the fictitious sources, km; the wavenumber step is 2π over it.
        wavenumbers: The most wavenumbers at one frequency.
        points: Frequencies times wavenumbers, over all batches.
        batches: The number of sums that the job is cut into.
        threads: The number of threads.
        seconds: The time expected on them, s.
        memory: The memory expected, bytes.
        output_size: The size of a Green's function set, bytes.
    """

    tolerance: float
    frequencies: int
    highest_frequency: float
    period: float
    damping: float
    ring_spacing: float
    wavenumbers: int
    points: int
    batches: int
    threads: int
    seconds: float
    memory: float
    output_size: float = 0.0

    @classmethod
    def of(
        cls, samplings: Sequence[Sampling], costs: Sequence[Cost], tolerance: float, threads: int | None, kept: float
    ) -> "Plan":
        """`kept` is the memory (bytes) that outlasts a sum: the results."""
        threads = threads or default_threads()
        grid = max((sampling.grid for sampling in samplings), key=lambda grid: grid.count)
        return cls(
            tolerance=tolerance,
            frequencies=grid.count,
            highest_frequency=grid.regular[-1].real / (2 * np.pi),
            period=grid.period,
            damping=grid.damping,
            ring_spacing=max(sampling.period for sampling in samplings),
            wavenumbers=math.ceil(max(cost.wavenumbers for cost in costs)),
            points=int(sum(cost.points for cost in costs)),
            batches=len(costs),
            threads=threads,
            seconds=_START_UP + sum(cost.seconds for cost in costs) / min(threads, default_threads()),
            memory=PROCESS_BYTES + kept + max(cost.memory for cost in costs),
        )

    def __str__(self) -> str:
        lines = {
            "tolerance": f"{self.tolerance:g}",
            "frequencies": f"{self.frequencies}, up to {self.highest_frequency:.4g} Hz",
            "period": f"{self.period:.4g} s, damped by {self.damping:.3g} /s",
            "ring spacing": f"{self.ring_spacing:.4g} km",
            "wavenumbers": f"up to {self.wavenumbers}, {2 * np.pi / self.ring_spacing:.3g} /km apart",
            "points": f"{self.points:.3g} in {self.batches} batch{'es' * (self.batches > 1)}",
            **cost_lines(self.seconds, self.threads, self.memory),
        }
        if self.output_size:
            lines["size of the set"] = f"{self.output_size / 1e6:.3g} MB"
        return plan_text(lines)


def pairs_worth_a_sweep(layers: int, rows: int, distances: float) -> float:
    """The number of depth pairs that cost as much as the sweep through the layers which they share."""
    return _PER_SUBLAYER * layers / (2 * _PER_SUBLAYER + rows * (_PER_ROW + _PER_PRODUCT * distances))


def plan_jobs(jobs: Iterable[Job], tolerance: float, threads: int | None, kept_bytes: float) -> Plan:
    """The plan of cylindrical sums. `kept_bytes` is the memory of the results."""
    samplings, costs = [], []
    for job in jobs:
        samplings.append(sampling := choose_sampling(job.model, job.extent, Precision.of(tolerance)))
        costs += [_cost(job, sampling, hankel) for hankel, _ in job.sums(sampling)]
    return Plan.of(samplings, costs, tolerance, threads, kept_bytes)


def _cost(job: Job, sampling: Sampling, hankel: HankelSum) -> Cost:
    """Of one sum, with its share of the job's transforms."""
    channels, points = len(job.starts) * job.groups.shape[1], sum(task.points for task in hankel.tasks)
    distances = np.array([len(pair.distances) for pair in hankel.pairs])
    per_point = len(job.expansion.orders) * (_PER_ROW + _PER_PRODUCT * distances)
    seconds = _PER_SUBLAYER * hankel.column.sublayers.shape[1] * points + _PER_BESSEL * hankel.table_size
    seconds += sum(len(p.frequencies) * (p.head_counts + p.tail_counts) @ per_point for p in hankel.tasks)
    seconds += _PER_SAMPLE * channels * sampling.grid.size / job.sum_count(sampling)
    tables = 8 * len(job.expansion.order_slices) * hankel.table_size
    return Cost(hankel.most_wavenumbers, points, seconds, tables + 16 * channels * len(sampling.omega))
