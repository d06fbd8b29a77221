"""Seismograms from a Green's function set: check that it fits the experiment, and judge the result."""

import math
from collections.abc import Callable

import numpy as np

from synthseis.errors import AccuracyWarning, InputError, warn
from synthseis.experiment import Experiment
from synthseis.experiment.earth.cutting import is_earlier_cut
from synthseis.experiment.fault_points import fit_to_band
from synthseis.parallel import Progress, parallel_map, require_memory
from synthseis.synthesis.basis import Basis
from synthseis.synthesis.fault_error import TRUSTED_SHARE, Solution, solve_checked
from synthseis.synthesis.paths import refuse_receivers_at_sources
from synthseis.synthesis.sets.greens_set import AXES, GreensSet, Layout, refuse_lines
from synthseis.synthesis.sets.single_paths import CAUSES, SinglePaths
from synthseis.synthesis.timing import silent_receivers, window_ends

WORST_INTERPOLATION = 0.05
_FEW_SOURCES, _FEW_PATHS = 16, 100  # up to either, each path is interpolated by itself, along its moveout


def synthesize(
    experiment: Experiment, greens: GreensSet, threads: int | None = None, progress: Progress | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Records [receiver, component, sample] in north, east, down, and each receiver's estimated relative error."""
    experiment.require_geometry()
    experiment = fit_to_band(experiment)
    _check_fit(experiment, greens.layout)
    refuse_lines(experiment)
    worst: list[float] = []

    def solve(each: Experiment, share: Progress | None) -> Solution:
        solution = _solve(each, greens, threads, share)
        worst.append(solution.errors.max())
        if worst[-1] > max(3 * worst[0], TRUSTED_SHARE * experiment.dwn.tolerance):
            raise InputError("the set serves a fault's usual points, but not those of a finer rule")
        return solution

    return solve_checked(experiment, solve, progress)


def _solve(experiment: Experiment, greens: GreensSet, threads: int | None, progress: Progress | None) -> Solution:
    time, receivers = experiment.require_time(), experiment.receivers
    refuse_receivers_at_sources(experiment)
    basis = Basis.for_sources([experiment.output.field], experiment.sources)
    shape = len(receivers), len(basis.components), time.npts
    require_memory(20.0 * math.prod(shape), "lower time.npts or use fewer receivers")
    paths = SinglePaths(experiment, greens, basis)
    records, causes = np.empty(shape), np.empty((len(receivers), len(CAUSES)))
    is_many = len(experiment.sources) > _FEW_SOURCES and len(experiment.sources) * len(receivers) > _FEW_PATHS
    compute: Callable[[int], tuple[np.ndarray, np.ndarray]] = paths.receiver
    if is_many:
        from synthseis.synthesis.sets.many_from_set import all_at_once  # it needs the compiler

        compute = all_at_once(paths, threads, progress)
    results = parallel_map(compute, range(len(receivers)), threads, progress=None if is_many else progress)
    for index, result in enumerate(results):
        records[index], causes[index] = result
    causes *= ~silent_receivers(experiment)[:, None]
    _refuse_coarse(experiment, causes)
    errors = np.linalg.norm(causes, axis=1)
    worst = causes[errors.argmax()]
    # The last cause is only a bound, so any other that misses the tolerance by itself is the one to mend.
    chief = worst[:-1].argmax() if worst[:-1].max() > experiment.dwn.tolerance else worst.argmax()
    return Solution(records, errors, f"in the set {CAUSES[chief]}")


def _check_fit(experiment: Experiment, layout: Layout) -> None:
    difference = layout.model.difference(experiment.layers)
    if difference and not is_earlier_cut(experiment.layers, layout.model):
        raise InputError(f"the set was made for another model: {difference} in the config")
    if experiment.output.field not in layout.basis.fields:
        raise InputError(
            f"the set holds {' and '.join(layout.basis.fields)}, not {experiment.output.field}; "
            f'make it with greens.quantities = ["{experiment.output.quantity}"]'
        )
    time, end, valid_end = experiment.require_time(), window_ends(experiment).max(), layout.window_end
    if end - max(min(source.delay for source in experiment.sources), 0) > valid_end + max(time.dt, layout.time.dt):
        raise InputError(f"the window ends at {end:g} s, but the set's ends at {valid_end:g} s; lower time.npts")
    if (tolerance := experiment.dwn.tolerance) < layout.tolerance:
        message = f"the set was made to a tolerance of {layout.tolerance:g}, so {tolerance:g} is not assured"
        warn(message, AccuracyWarning)


def _refuse_coarse(experiment: Experiment, causes: np.ndarray) -> None:
    coarse = np.linalg.norm(causes[:, : len(AXES)], axis=1)
    if coarse.max() > max(WORST_INTERPOLATION, experiment.dwn.tolerance):
        worst = coarse.argmax()
        raise InputError(
            f"the set is too coarse for this band: {CAUSES[causes[worst, : len(AXES)].argmax()]} to interpolate at "
            f"receiver {experiment.receivers[worst].name!r} (error about {min(coarse[worst], 1):.0%}); "
            "make a finer set, or use a longer source or a lower time.fmax"
        )
