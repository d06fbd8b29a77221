"""Complete seismograms by discrete wavenumber summation."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

from synthseis.api.inputs import as_experiment
from synthseis.experiment import Experiment
from synthseis.parallel import Progress
from synthseis.synthesis.seismograms import to_stream, warn_of_sampling
from synthseis.wavenumber.cost import Plan
from synthseis.wavenumber.seismograms import SeismogramRun

if TYPE_CHECKING:
    from obspy import Stream


def dwn(
    config: Experiment | str | os.PathLike,
    *,
    overrides: Sequence[str] = (),
    threads: int | None = None,
    progress: Progress | None = None,
) -> "Stream":
    """The traces of an experiment, or of a config file with `overrides` such as "time.dt=0.02", in SI units.

    Each trace's `stats.estimated_error` is its receiver's estimated relative L2 error. An `AccuracyWarning` is issued
    if that exceeds the tolerance.
    """
    experiment = as_experiment(config, overrides)
    run = SeismogramRun(experiment)
    warn_of_sampling(experiment)
    return to_stream(experiment, *run.compute(threads, progress))


def plan_dwn(
    config: Experiment | str | os.PathLike, *, overrides: Sequence[str] = (), threads: int | None = None
) -> Plan:
    """The sampling that `dwn` would choose, and the time and memory it is expected to take."""
    experiment = as_experiment(config, overrides)
    run = SeismogramRun(experiment)
    warn_of_sampling(experiment)
    return run.plan(threads)
