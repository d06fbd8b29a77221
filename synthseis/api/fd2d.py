"""Seismograms by finite differences in a vertical section."""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from synthseis.api.inputs import as_experiment
from synthseis.experiment import Experiment, Model
from synthseis.parallel import Progress, refuse_shard
from synthseis.solvers.fd2d.plan import GridPlan, plan_of
from synthseis.solvers.fd2d.refinement import checked_traces
from synthseis.solvers.fd2d.seismograms import TraceRun
from synthseis.solvers.fd2d.simulation import as_spread
from synthseis.solvers.fd2d.snapshots import SnapshotRun
from synthseis.solvers.fd2d.spreading import warn_of_east
from synthseis.synthesis.accuracy_warnings import warn_of_sampling, warn_of_undersampling
from synthseis.synthesis.snapshots import Snapshots
from synthseis.synthesis.stream import to_stream
from synthseis.synthesis.validity.gravity import warn_of_gravity

if TYPE_CHECKING:
    from obspy import Stream


def fd2d(
    config: Experiment | str | os.PathLike,
    *,
    overrides: Sequence[str] = (),
    threads: int | None = None,
    progress: Progress | None = None,
) -> "Stream":
    """The traces of an experiment, or of a config file with `overrides` such as "fd2d.spacing=0.05", in SI units.

    Every source is a line along east, or with `fd2d.spreading = "point"` a point. An `AccuracyWarning` is issued if
    `fd2d.tolerance` may be missed, and a `SynthseisWarning` if a point becomes a line and so loses its `east`.
    """
    run = _trace_run(_as_experiment(config, overrides), threads)
    records = checked_traces(run, progress)
    warn_of_gravity(run.experiment, records)
    return to_stream(run.experiment, records)


def fd2d_snapshots(
    config: Experiment | str | os.PathLike,
    *,
    overrides: Sequence[str] = (),
    threads: int | None = None,
    progress: Progress | None = None,
) -> Snapshots:
    """The wavefield of `fd2d` at `fd2d.snapshot_times`, or else at six times that divide the window evenly."""
    return _snapshot_run(_as_experiment(config, overrides), threads).compute(progress)


def plan_fd2d(
    config: Experiment | str | os.PathLike,
    *,
    overrides: Sequence[str] = (),
    threads: int | None = None,
    snapshots: bool = False,
) -> GridPlan:
    """The grid and steps that `fd2d` or `fd2d_snapshots` would try first, and the error, time and memory to expect."""
    experiment = as_experiment(config, overrides)
    run = _snapshot_run(experiment, threads) if snapshots else _trace_run(experiment, threads)
    return plan_of(run.simulation, run.tasks)


def _as_experiment(config: Experiment | str | os.PathLike, overrides: Sequence[str]) -> Experiment:
    experiment = as_experiment(config, overrides)
    if experiment.fd2d.spreading == "line":
        refuse_shard()
    return experiment


def _snapshot_run(experiment: Experiment, threads: int | None) -> SnapshotRun:
    run = SnapshotRun(as_spread(experiment), threads)
    warn_of_east(replace(experiment, receivers=()))
    return run


def _trace_run(experiment: Experiment, threads: int | None) -> TraceRun:
    run = TraceRun(as_spread(experiment), threads)
    warn_of_east(experiment)
    run.warn_of_accuracy()
    if isinstance(experiment.model, Model):
        warn_of_sampling(run.experiment)
    else:
        warn_of_undersampling(run.experiment)
    return run
