"""The error from sampling a fault, measured: any solver runs again on other points, and on finer ones if need be."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from synthseis.errors import AccuracyWarning, InputError, warn
from synthseis.experiment import Experiment
from synthseis.experiment.fault_points import is_on_fault, resampled, sampled_ruptures
from synthseis.experiment.sources.fault_cells import MOST_REFINEMENTS
from synthseis.parallel import Progress, Withheld
from synthseis.synthesis.accuracy_warnings import warn_of_misses
from synthseis.synthesis.timing import silent_receivers

TRUSTED_SHARE = 0.4  # of the tolerance
_OWN_ERROR = 2.0  # the usual rule's error over the difference; the finer one shares up to half, at the hypocentre
_FIRST_SHARE = 0.55  # of the progress bar


class Solution(NamedTuple):
    """Records [receiver, component, sample], each receiver's estimated relative error, and why the worst is so."""

    records: np.ndarray
    errors: np.ndarray
    cause: str


Solver = Callable[[Experiment, Progress | None], Solution]
"""It raises InputError for points that it cannot serve."""


def check_experiment(experiment: Experiment, refinement: int = 1, keeps_depths: bool = False) -> Experiment | None:
    """The experiment with its faults on a finer rule, less the receivers on them; None if nothing is to be checked."""
    if not sampled_ruptures(experiment.sources):
        return None
    apart = [each for each, is_on in zip(experiment.receivers, is_on_fault(experiment), strict=True) if not is_on]
    return resampled(replace(experiment, receivers=apart), refinement, keeps_depths) if apart else None


def with_check(experiment: Experiment) -> list[Experiment]:
    """What `solve_checked` is expected to solve. The usual points seldom suffice for a table of rupture speeds."""
    ruptures, experiments = sampled_ruptures(experiment.sources), [experiment]
    has_kinks = any(rupture.front and rupture.front.slowness.size > 1 and not rupture.spacing for rupture in ruptures)
    with contextlib.suppress(InputError):
        for refinement in (1, 2) if has_kinks else (1,):
            experiments += filter(None, [check_experiment(experiment, refinement)])
    return experiments


def sampling_cause(experiment: Experiment) -> str:
    """Why a fault's points miss the tolerance, for a warning."""
    if any(rupture.spacing for rupture in sampled_ruptures(experiment.sources)):
        return "a fault's points are too far apart; leave out spacing, or lower it"
    return "the sum over a fault's points has not converged"


def solve_checked(experiment: Experiment, solve: Solver, progress: Progress | None) -> tuple[np.ndarray, np.ndarray]:
    """The records, and their relative errors with that of the faults' sampling. Misses are warned of."""
    receivers, tolerance = experiment.receivers, experiment.dwn.tolerance
    if not sampled_ruptures(experiment.sources):
        records, errors, cause = solve(experiment, progress)
        warn_of_misses(receivers, errors, tolerance, cause)
        return records, errors
    late = progress and (lambda done: progress(_FIRST_SHARE + (1 - _FIRST_SHARE) * done))
    finer = _finer_solutions(experiment, solve, late)
    try:
        records, errors, cause = solve(experiment, progress and (lambda done: progress(_FIRST_SHARE * done)))
    except Withheld:  # a shard goes on to its share of the check
        next(finer, None)
        raise
    apart, sampling = ~is_on_fault(experiment), np.zeros(len(receivers))
    is_heard = ~silent_receivers(experiment)[apart]
    may_refine = not any(rupture.spacing for rupture in sampled_ruptures(experiment.sources))
    last, count = Solution(records[apart], errors[apart], cause), 0
    for count, solution in enumerate(finer, 1):
        difference = _relative_difference(last.records, solution.records) * is_heard
        sampling[apart] = difference
        # More points cannot cure a difference that comes from the solver's own errors.
        is_done = (difference <= np.maximum(TRUSTED_SHARE * tolerance, last.errors + solution.errors)).all()
        if may_refine and (count > 1 or not is_done):  # the usual points stand unless they have failed
            records[apart], errors[apart], cause = solution
        elif may_refine:
            sampling[sampling <= TRUSTED_SHARE * tolerance] *= _OWN_ERROR
        if is_done or not may_refine:
            break
        last = solution
    if apart.any() and not count:
        message = "the error from sampling the fault is unknown, because no finer rule could be computed to measure it"
        warn(message, AccuracyWarning)
    total = np.hypot(errors, sampling) * apart
    is_sampling = sampling[total.argmax()] > 2 * errors[total.argmax()] or errors.max() <= TRUSTED_SHARE * tolerance
    warn_of_misses(receivers, total, tolerance, sampling_cause(experiment) if is_sampling else cause)
    return records, np.where(apart, total, 1.0)  # a receiver on the fault has a warning of its own


def _finer_solutions(experiment: Experiment, solve: Solver, progress: Progress | None) -> Iterator[Solution]:
    """On ever finer rules, as long as the solver can serve them. A set may serve only more points along strike."""
    for refinement in range(1, MOST_REFINEMENTS + 1):
        for keeps_depths in (False, True) if refinement == 1 else (False,):
            with contextlib.suppress(InputError):
                if not (finer := check_experiment(experiment, refinement, keeps_depths)):
                    return
                solution = solve(finer, progress if refinement == 1 else None)
                break
        else:
            return
        yield solution


def _relative_difference(records: np.ndarray, finer: np.ndarray) -> np.ndarray:
    difference, size = (np.linalg.norm(part.reshape(len(part), -1), axis=1) for part in (records - finer, finer))
    return difference / np.maximum(size, 1e-6 * difference + 1e-300)
