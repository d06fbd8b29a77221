"""What the Cartesian and borehole sums share: evenly spaced wavenumbers, cut off or faded out, and their cost.

Both repeat the source at intervals along straight lines, and both run under the error control of the cylindrical sum.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from synthseis.errors import InputError
from synthseis.experiment import Experiment
from synthseis.parallel import require_memory
from synthseis.solvers.wavenumber.cost import PROCESS_BYTES, Cost, Plan
from synthseis.solvers.wavenumber.cylindrical.seismograms import ReceiverJob, SeismogramRun
from synthseis.solvers.wavenumber.sampling import Precision, Sampling, choose_sampling
from synthseis.synthesis.fault_error import with_check

MOST_SECONDS = 86400.0  # of one core
STRICTER = 1.25  # for the frequencies that are done twice
_GROWTH = 6.0  # the logarithm of what powers of k add to the far end of a kernel
_POLE_CLEARANCE = 1.1


class Limit(NamedTuple):
    """Where a sum over wavenumber ends, 1/km. From `start` on its terms fade out under an error function.

    A fade of width w beyond the last pole changes the field at distance r by exp(−(r w)²/4) only.
    """

    start: float
    end: float
    width: float = 0.0

    @classmethod
    def of(cls, dead: float, last_pole: float, nearest: float, cutoff: float) -> "Limit":
        """A plain cut where the kernel is `dead`, or if that is sooner a fade which leaves `nearest` km alone."""
        start, root = _POLE_CLEARANCE * last_pole, math.sqrt(cutoff + _GROWTH)
        width = 2 * root / nearest if nearest else math.inf
        return cls(start, start + 2 * root * width, width) if start + 2 * root * width < dead else cls(dead, dead)

    def gain(self, k: np.ndarray) -> np.ndarray:
        if not self.width:
            return np.ones(k.shape)
        return special.erfc((k - (self.start + self.end) / 2) / self.width) / 2


class Run(NamedTuple):
    """Neighbouring frequencies, and the `strictness` by which their cutoff and last pole are raised."""

    frequencies: np.ndarray
    strictness: float


def frequency_runs(omega: np.ndarray, checks: int, size: int) -> list[Run]:
    """Runs of at most `size` by rising frequency. The last `checks` frequencies are kept apart, and are stricter."""
    plain, strict = np.split(np.arange(len(omega)), [len(omega) - checks])
    plain = plain[np.argsort(np.abs(omega[plain]))]
    return [
        Run(indices[first : first + count], strictness)
        for indices, strictness, count in ((plain, 1.0, size), (strict, STRICTER, min(size, 2)))
        for first in range(0, len(indices), count)
    ]


class PeriodicSum(ABC):
    """A sum that `run_job` drives as it does a HankelSum. A task has `frequencies` (indices) and a size, `points`."""

    tasks: Sequence[Any]

    def prepare(self, threads: int | None) -> None:  # noqa: B027 (most sums have nothing to prepare)
        """Compute what all tasks share."""

    @abstractmethod
    def spectra(self, task: Any) -> np.ndarray:
        """[receiver, component, frequency] at the task's frequencies, with components north, east, down."""

    def functions(self, task: Any) -> list[np.ndarray]:
        return [self.spectra(task)]


def already_reduced(functions: list[np.ndarray], frequencies: np.ndarray) -> np.ndarray:
    """The reduction that goes with a PeriodicSum."""
    return functions[0]


@dataclass(frozen=True)
class PeriodicJob(ReceiverJob):
    def interpolates(self, sampling: Sampling) -> bool:
        return False

    @abstractmethod
    def costs(self, sampling: Sampling) -> Iterator[Cost]:
        """Of each group of sources, found without making the sums."""


class PeriodicPlan(Plan):
    """Its `ring_spacing` is the distance between the repeats of the source, and `wavenumbers` counts one half-axis."""

    def __str__(self) -> str:
        return super().__str__().replace("ring spacing  ", "source spacing")


def affordable(costs: Iterator[Cost], advice: str) -> list[Cost]:
    """The costs, unless they are too much. `advice` says what would make the job smaller."""
    listed, seconds = [], 0.0
    for cost in costs:
        listed.append(cost)
        seconds += cost.seconds
        if not seconds <= MOST_SECONDS:
            raise InputError(
                f"the job is too large: with up to {cost.wavenumbers:.3g} wavenumbers along an axis it would take at "
                f"least {seconds / 3600:.3g} hours of one core, and the limit is {MOST_SECONDS / 3600:g}; {advice}"
            )
        require_memory(PROCESS_BYTES + cost.memory, advice)
    return listed


class PeriodicRun(SeismogramRun, ABC):
    """A run whose jobs use another sum than the cylindrical one. Making it refuses what is too large."""

    advice: str

    def __init__(self, experiment: Experiment) -> None:
        super().__init__(experiment)
        precision, jobs = Precision.of(experiment.dwn.tolerance), list(self.jobs())
        self._samplings = [choose_sampling(job.model, job.extent, precision) for job in jobs]
        costs = (cost for job, sampling in zip(jobs, self._samplings, strict=True) for cost in job.costs(sampling))
        self._costs = affordable(costs, self.advice)

    @abstractmethod
    def _job(self, fields: dict[str, Any]) -> PeriodicJob:
        """The job that stands in for a cylindrical one with these fields."""

    def jobs(self) -> Iterator[PeriodicJob]:
        return (self._job(dict(vars(job))) for job in super().jobs())

    def plan(self, threads: int | None) -> Plan:
        costs = [cost for experiment in with_check(self.experiment) for cost in self._run_of(experiment)._costs]
        return PeriodicPlan.of(self._samplings, costs, self.experiment.dwn.tolerance, threads, self._kept_bytes)
