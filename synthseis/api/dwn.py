"""Complete seismograms by discrete wavenumber summation."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

from synthseis.api.inputs import as_experiment
from synthseis.experiment import Experiment
from synthseis.parallel import Progress
from synthseis.solvers.wavenumber.cost import Plan
from synthseis.solvers.wavenumber.cylindrical.seismograms import SeismogramRun
from synthseis.synthesis.accuracy_warnings import warn_of_sampling
from synthseis.synthesis.stream import to_stream
from synthseis.synthesis.validity.gravity import warn_of_gravity
from synthseis.synthesis.validity.sphere_limits import warn_of_sphere

if TYPE_CHECKING:
    from obspy import Stream

    from synthseis.synthesis.snapshots import Snapshots


def dwn(
    config: Experiment | str | os.PathLike,
    *,
    overrides: Sequence[str] = (),
    threads: int | None = None,
    progress: Progress | None = None,
) -> "Stream":
    """The traces of an experiment, or of a config file with `overrides` such as "time.dt=0.02", in SI units.

    Each trace's `stats.estimated_error` is its receiver's estimated relative L2 error. An `AccuracyWarning` is issued
    if that exceeds the tolerance. The sum is the one that `dwn.scheme` names, or that for a `[borehole]`.
    """
    experiment = as_experiment(config, overrides, takes_borehole=True)
    records, errors = _trace_run(experiment).compute(threads, progress)
    warn_of_gravity(experiment, records)
    stream = to_stream(experiment, records, errors)
    if experiment.borehole:
        from synthseis.solvers.wavenumber.borehole.seismograms import mark_arrivals

        mark_arrivals(experiment, stream)
    return stream


def dwn_snapshots(
    config: Experiment | str | os.PathLike,
    *,
    overrides: Sequence[str] = (),
    threads: int | None = None,
    progress: Progress | None = None,
) -> "Snapshots":
    """Maps of the motion at `dwn.snapshot_times`, or else at six times that divide the window evenly."""
    from synthseis.solvers.wavenumber.cartesian.snapshots import SnapshotRun

    return SnapshotRun(as_experiment(config, overrides, takes_borehole=True)).compute(threads, progress)


def plan_dwn(
    config: Experiment | str | os.PathLike,
    *,
    overrides: Sequence[str] = (),
    threads: int | None = None,
    snapshots: bool = False,
) -> Plan:
    """The sampling that `dwn` or `dwn_snapshots` would choose, and the time and memory it is expected to take."""
    experiment = as_experiment(config, overrides, takes_borehole=True)
    if snapshots:
        from synthseis.solvers.wavenumber.cartesian.snapshots import SnapshotRun

        return SnapshotRun(experiment).plan(threads)
    return _trace_run(experiment).plan(threads)


def _trace_run(experiment: Experiment) -> SeismogramRun:
    run: SeismogramRun
    if experiment.borehole:
        from synthseis.solvers.wavenumber.borehole.seismograms import BoreholeRun

        run = BoreholeRun(experiment)
    elif experiment.dwn.scheme == "cartesian" and not all(source.line for source in experiment.sources):
        from synthseis.solvers.wavenumber.cartesian.seismograms import CartesianRun

        run = CartesianRun(experiment)
    else:  # for line sources the two schemes are one
        run = SeismogramRun(experiment)
    warn_of_sampling(experiment)
    warn_of_sphere(experiment)
    return run
