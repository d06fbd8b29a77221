"""The check of a run against others on coarser grids and with other borders, and its refinement.

No formula foresees how long a basin rings, how much a thin layer matters, or what a border does to a trapped wave, but
a change of grid and of border shows it. A 2.5-D sum is checked on its line sources, which cost a hundredth as much.
"""

from dataclasses import replace
from itertools import compress

import numpy as np

from synthseis.errors import AccuracyWarning, InputError, notice, warn
from synthseis.experiment import Experiment
from synthseis.parallel import Progress
from synthseis.solvers.fd2d import layout
from synthseis.solvers.fd2d.seismograms import TraceRun
from synthseis.solvers.fd2d.simulation import as_spread
from synthseis.synthesis.accuracy_warnings import name_some
from synthseis.synthesis.timing import onset, window_starts

_COARSER = (1.75, 1.45)  # two, since where an interface falls in its cell may make one grid agree by chance
_ORDERS = (1.7, 3.3)  # of convergence, a little below those seen at strong contrasts and in a uniform half-space
_FAINT = 3e-3  # of the largest receiver's traces: errors at fainter ones count against this
_MOST_ROUNDS = 3
_MOST_UPDATES = 3e11  # nodes times steps of a refined run: some minutes
_POINT_MARGIN = 0.7  # a point source's waves are richer in high frequencies
_BORDER_SHARE = 0.25  # of the tolerance, which the borders and the fit to the Q law may take


def checked_traces(run: TraceRun, progress: Progress | None) -> np.ndarray:
    """What `run.compute` gives, from a better run if this one misses the tolerance. A stated spacing is kept."""
    experiment, simulation = run.experiment, run.simulation
    options, spacing = experiment.fd2d, simulation.grid.spacing
    is_stated = options.spacing is not None
    if not run.tasks or not simulation.needs_check:
        return run.compute(progress)
    if options.spreading == "line":
        return _refine(run, options.tolerance, is_stated, progress)[1]
    lines = as_spread(replace(experiment, fd2d=replace(options, spreading="line")))
    apart = list(compress(lines.receivers, ~layout.too_close(lines, spacing)))
    if apart:
        pilot = _run(replace(lines, receivers=apart), simulation.threads, spacing, 0)
        best = _refine(pilot, _POINT_MARGIN * options.tolerance, is_stated, None)[0].simulation
        if best is not pilot.simulation:
            run = _run(experiment, simulation.threads, best.grid.spacing, best.margin)
    return run.compute(progress)


def _run(experiment: Experiment, threads: int, spacing: float, margin: int) -> TraceRun:
    return TraceRun(replace(experiment, fd2d=replace(experiment.fd2d, spacing=spacing)), threads, margin)


def _refine(run: TraceRun, tolerance: float, is_stated: bool, progress: Progress | None) -> tuple[TraceRun, np.ndarray]:
    """The run that meets the tolerance, or the best that is affordable and allowed, and its traces."""
    experiment, region, time = run.experiment, run.simulation.region, run.experiment.require_time()
    order = _ORDERS[0] + (_ORDERS[1] - _ORDERS[0]) * (1 - region.contrast) ** 2
    arrivals = onset(experiment.sources, 0.5) + layout.nearest_source(experiment) / region.fastest
    counted = window_starts(experiment) + time.npts * time.dt > arrivals
    counted &= ~layout.too_close(experiment, run.simulation.grid.spacing)
    if not counted.any():
        return run, run.compute(progress)
    for rounds_left in range(_MOST_ROUNDS, -1, -1):
        spacing, margin, traces = run.simulation.grid.spacing, run.simulation.margin, run.compute(progress)
        of_grid, of_borders = _errors(run, traces, counted, order, tolerance)
        errors = of_grid + of_borders
        if errors.max() <= tolerance:
            break
        is_wider, needed = bool(of_borders.max() > _BORDER_SHARE * tolerance), spacing
        allowed = tolerance - min(of_borders.max() / (4 if is_wider else 1), _BORDER_SHARE * tolerance)
        if of_grid.max() > allowed:
            needed = layout.rounded(spacing * min(0.9 * (allowed / of_grid.max()) ** (1 / order), 0.75))
        finer = spacing if is_stated else max(needed, layout.rounded(spacing / 2.5))
        may_improve = rounds_left and (is_wider or finer < spacing)
        better = _affordable(run, finer, margin + is_wider) if may_improve else None
        if better is None:
            fault = "the grid is too coarse for fd2d.tolerance" if is_stated else "fd2d.tolerance was not met"
            advice = f"set fd2d.spacing = {needed:g} for a longer and better run"
            if needed == spacing or of_borders.max() > of_grid.max():
                fault = "fd2d.tolerance was not met"
                advice = "the grid's edges or the fit to the Q law are the cause: shorten the window or lower time.fmax"
            warn(
                f"{fault} at {name_some(experiment.receivers, errors > tolerance)}: at a spacing of "
                f"{spacing:g} km the error may reach {min(errors.max(), 1):.1%}; {advice}",
                AccuracyWarning,
            )
            break
        changes = [f"refining it to {finer:g} km"] * (finer < spacing) + ["widening the borders"] * is_wider
        notice(f"a spacing of {spacing:g} km errs by about {min(errors.max(), 1):.1%}; {' and '.join(changes)}")
        run = better
    return run, traces


def _errors(
    run: TraceRun, traces: np.ndarray, counted: np.ndarray, order: float, tolerance: float
) -> tuple[np.ndarray, np.ndarray]:
    """The relative L2 errors [receiver] of a run's `traces` that come from its step, and from its borders and Q fit.

    The first are Richardson's estimate for an error that goes as the step to the power `order`. One of the two coarser
    runs has more margin. Only if it differs by more than `tolerance` is a third run made to tell the causes apart.
    """
    simulation, sizes = run.simulation, np.linalg.norm(traces, axis=(1, 2)) * counted
    scale = counted / np.maximum(sizes, _FAINT * sizes.max() or 1.0)

    def coarser(ratio: float, more_margin: int) -> np.ndarray:
        spacing, margin = ratio * simulation.grid.spacing, simulation.margin + more_margin
        return _run(run.experiment, simulation.threads, spacing, margin).compute(None)

    def change(first: np.ndarray, second: np.ndarray) -> np.ndarray:
        return np.asarray(np.linalg.norm(first - second, axis=(1, 2)) * scale)

    others, of_borders = [coarser(_COARSER[0], 0), coarser(_COARSER[1], 1)], np.zeros(len(traces))
    if change(traces, others[1]).max() > tolerance:
        of_borders = change(coarser(_COARSER[1], 0), others[1])
    of_grid = [change(traces, other) / (ratio**order - 1) for ratio, other in zip(_COARSER, others, strict=True)]
    return np.max(of_grid, axis=0), of_borders


def _affordable(run: TraceRun, spacing: float, margin: int) -> TraceRun | None:
    grid = run.simulation.grid
    if grid.nodes * run.simulation.clock.steps * (grid.spacing / spacing) ** 3 > _MOST_UPDATES:
        return None
    try:
        return _run(run.experiment, run.simulation.threads, spacing, margin)
    except InputError:  # too large for the memory
        return None
