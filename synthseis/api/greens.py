"""Green's function sets: compute once with `greens`, apply any source with `synth`."""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from synthseis.api.inputs import as_experiment
from synthseis.experiment import Experiment
from synthseis.formats.destination import open_output, require_space
from synthseis.formats.input_file import input_name, open_input
from synthseis.formats.stored.archive import check_archive_destination
from synthseis.formats.stored.greens_set import read_greens_set, write_greens_set
from synthseis.parallel import Progress, require_memory
from synthseis.synthesis.accuracy_warnings import warn_of_sampling
from synthseis.synthesis.reference_frequency import note_reference_frequency_in_band
from synthseis.synthesis.sets.from_set import synthesize
from synthseis.synthesis.sets.greens_set import GreensSet, Layout
from synthseis.synthesis.stream import to_stream
from synthseis.synthesis.validity.gravity import warn_of_gravity, with_gravity_warning
from synthseis.synthesis.validity.sphere_limits import warn_of_sphere

if TYPE_CHECKING:
    from obspy import Stream

    from synthseis.solvers.wavenumber.cost import Plan
    from synthseis.solvers.wavenumber.cylindrical.library import LibraryRun


def _library_run(experiment: Experiment) -> "LibraryRun":
    from synthseis.solvers.wavenumber.cylindrical.library import LibraryRun  # `synth` is spared the compiler's start-up

    note_reference_frequency_in_band(experiment)
    return LibraryRun(Layout.of(experiment, "wavenumber"))


def greens(
    config: Experiment | str | os.PathLike,
    *,
    output: str | os.PathLike | None = None,
    overrides: Sequence[str] = (),
    threads: int | None = None,
    progress: Progress | None = None,
) -> GreensSet | None:
    """The set on the nodes of `[greens]`. With `output` ("-" is stdout) it is written as it comes, and not returned."""
    run = _library_run(experiment := as_experiment(config, overrides))
    blocks = with_gravity_warning(run.blocks(threads, progress), run.layout, experiment)
    if output is None:
        require_memory(run.layout.nbytes + 1e9, "give an output, so that the set need not be held")
        return GreensSet.gather(run.layout, blocks)
    check_archive_destination(output)
    require_space(output, run.layout.nbytes)
    with open_output(output, binary=True) as file:
        write_greens_set(file, run.layout, blocks)
    return None


def plan_greens(
    config: Experiment | str | os.PathLike, *, overrides: Sequence[str] = (), threads: int | None = None
) -> "Plan":
    """The sampling that `greens` would choose, and the time, memory and disk space it is expected to take."""
    run = _library_run(as_experiment(config, overrides))
    return replace(run.plan(threads), output_size=run.layout.nbytes)


def read_greens(path: str | os.PathLike) -> GreensSet:
    """The set in a file, or on stdin for "-". Records are read when they are used."""
    with open_input(path) as file:
        return read_greens_set(file, input_name(path))


def synth(
    config: Experiment | str | os.PathLike,
    greens_set: GreensSet | str | os.PathLike,
    *,
    overrides: Sequence[str] = (),
    threads: int | None = None,
    progress: Progress | None = None,
) -> "Stream":
    """The traces of a config's sources and receivers, from a set. Without `[time]` the set's own window is used.

    Each trace's `stats.estimated_error` is its receiver's estimated relative L2 error, interpolation included.
    """
    experiment = as_experiment(config, overrides)
    experiment.require_geometry()
    if not isinstance(greens_set, GreensSet):
        greens_set = read_greens(greens_set)
    experiment = replace(experiment, time=experiment.time or greens_set.layout.time)
    records, errors = synthesize(experiment, greens_set, threads, progress)
    if greens_set.layout.method == "modes":
        from synthseis.api.completeness import warn_of_records

        warn_of_records(experiment, records, greens_set.layout, threads)
    warn_of_sampling(experiment)
    warn_of_sphere(experiment)
    warn_of_gravity(experiment, records)
    return to_stream(experiment, records, errors)
