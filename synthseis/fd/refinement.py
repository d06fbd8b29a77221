"""The check of a default spacing against coarser grids, and its refinement.

No formula foresees how long a basin rings, or how much a thin layer matters, but a change of grid shows it.
A 2.5-D sum is checked on its line sources, which cost a hundredth as much.
"""

import logging
import warnings
from dataclasses import replace

import numpy as np

from synthseis.errors import AccuracyWarning, InputError
from synthseis.experiment import Experiment
from synthseis.fd import layout
from synthseis.fd.seismograms import TraceRun
from synthseis.fd.simulation import as_spread
from synthseis.parallel import Progress
from synthseis.synthesis.cautions import name_some
from synthseis.synthesis.timing import onset, window_starts

_COARSER = (1.75, 1.45)  # two, since where an interface falls in its cell may make one grid agree by chance
_ORDERS = (1.7, 3.3)  # of convergence, a little below those seen at strong contrasts and in a uniform half-space
_FAINT = 3e-3  # of the largest receiver's traces: errors at fainter ones count against this
_MOST_ROUNDS = 3
_MOST_UPDATES = 3e11  # nodes times steps of a refined run: some minutes
_POINT_MARGIN = 0.7  # a point source's waves are richer in high frequencies


def checked_traces(run: TraceRun, progress: Progress | None) -> np.ndarray:
    """What `run.compute` gives, on a finer grid if the spacing was left open and misses the tolerance."""
    experiment, threads, spacing = run.experiment, run.simulation.threads, run.simulation.grid.spacing
    options = experiment.fd2d
    if options.spacing is not None or not run.pieces:
        return run.compute(progress)
    if options.spreading == "line":
        return _refine(run, options.tolerance, progress)[1]
    lines = as_spread(replace(experiment, fd2d=replace(options, spreading="line")))
    apart = [
        receiver
        for receiver, is_close in zip(lines.receivers, layout.too_close(lines, spacing), strict=True)
        if not is_close
    ]
    if apart:
        pilot = TraceRun(_with_spacing(replace(lines, receivers=apart), spacing), threads)
        if (finer := _refine(pilot, _POINT_MARGIN * options.tolerance, None)[0]) < spacing:
            run = TraceRun(_with_spacing(experiment, finer), threads)
    return run.compute(progress)


def _with_spacing(experiment: Experiment, spacing: float) -> Experiment:
    return replace(experiment, fd2d=replace(experiment.fd2d, spacing=spacing))


def _refine(run: TraceRun, tolerance: float, progress: Progress | None) -> tuple[float, np.ndarray]:
    """The spacing that meets the tolerance, or the finest that is affordable, and its traces."""
    experiment, threads, spacing = run.experiment, run.simulation.threads, run.simulation.grid.spacing
    region, time = run.simulation.region, experiment.require_time()
    order = _ORDERS[0] + (_ORDERS[1] - _ORDERS[0]) * (1 - region.contrast) ** 2
    arrivals = onset(experiment.sources, 0.5) + layout.nearest_source(experiment) / region.fastest
    counted = ~layout.too_close(experiment, spacing) & (window_starts(experiment) + time.npts * time.dt > arrivals)
    if not counted.any():
        return spacing, run.compute(progress)
    for rounds_left in range(_MOST_ROUNDS, -1, -1):
        traces = run.compute(progress)
        sizes = np.linalg.norm(traces, axis=(1, 2)) * counted
        coarse = (TraceRun(_with_spacing(experiment, ratio * spacing), threads).compute(None) for ratio in _COARSER)
        changes = [
            np.linalg.norm(traces - other, axis=(1, 2)) / (ratio**order - 1)
            for ratio, other in zip(_COARSER, coarse, strict=True)
        ]
        errors = np.max(changes, axis=0) * counted / np.maximum(sizes, _FAINT * sizes.max() or 1.0)
        if errors.max() <= tolerance:
            break
        needed = layout.rounded(spacing * min(0.9 * (tolerance / errors.max()) ** (1 / order), 0.75))
        finer = max(needed, layout.rounded(spacing / 2.5))
        refined = _affordable(run, finer) if rounds_left else None
        if refined is None:
            warnings.warn(
                f"fd2d.tolerance was not met at {name_some(experiment.receivers, errors > tolerance)}: at a spacing of "
                f"{spacing:g} km the error may reach {min(errors.max(), 1):.1%}; set fd2d.spacing = {needed:g} for a "
                "longer and better run",
                AccuracyWarning,
                stacklevel=2,
            )
            break
        logging.getLogger("synthseis").info(
            f"a spacing of {spacing:g} km errs by about {min(errors.max(), 1):.1%}; refining it to {finer:g} km"
        )
        run, spacing = refined, finer
    return spacing, traces


def _affordable(run: TraceRun, spacing: float) -> TraceRun | None:
    grid = run.simulation.grid
    if grid.nodes * run.simulation.clock.steps * (grid.spacing / spacing) ** 3 > _MOST_UPDATES:
        return None
    try:
        return TraceRun(_with_spacing(run.experiment, spacing), run.simulation.threads)
    except InputError:  # too large for the memory
        return None
