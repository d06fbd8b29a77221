"""Love and Rayleigh modes: tables, mode sets, seismograms and Green's function sets.

Each function takes an experiment, or a config file with `overrides` such as "modes.wave=love". Given a `mode_set`, in
memory or in a file ("-" is stdin), it takes the modes from there and does not search.
"""

import os
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from synthseis.api.inputs import as_experiment
from synthseis.experiment import Experiment
from synthseis.experiment.checks import require_choice
from synthseis.experiment.earth.cutting import cut_deepest
from synthseis.formats.destination import open_output, require_space
from synthseis.formats.input_file import input_name, open_input
from synthseis.parallel import Progress, require_memory
from synthseis.solvers.modes import tables
from synthseis.solvers.modes.sets import find_set, select
from synthseis.solvers.modes.table_warnings import warn_of_set
from synthseis.synthesis.reference_frequency import note_reference_frequency_in_band
from synthseis.synthesis.sets.mode_set import ModeSet
from synthseis.synthesis.validity.gravity import warn_of_gravity, with_gravity_warning

if TYPE_CHECKING:
    from obspy import Stream

    from synthseis.synthesis.sets.greens_set import GreensSet

TABLES = ("dispersion", "eigenfunctions", "kernels")


def read_modes(path: str | os.PathLike) -> ModeSet:
    """The mode set in a file, or on stdin for "-"."""
    from synthseis.formats.stored.mode_set import read_mode_set

    with open_input(path) as file:
        return read_mode_set(file, input_name(path))


def as_mode_set(mode_set: ModeSet | str | os.PathLike | None) -> ModeSet | None:
    return mode_set if mode_set is None or isinstance(mode_set, ModeSet) else read_modes(mode_set)


def mode_table(
    config: Experiment | str | os.PathLike,
    *,
    emit: str = "dispersion",
    mode_set: ModeSet | str | os.PathLike | None = None,
    overrides: Sequence[str] = (),
    threads: int | None = None,
    progress: Progress | None = None,
) -> dict[str, np.ndarray]:
    """The columns of the "dispersion", "eigenfunctions" or "kernels" table. NaN marks a value with no meaning."""
    require_choice("emit", emit, TABLES)
    experiment = as_experiment(config, overrides)
    model, options, given = experiment.layers, experiment.modes, as_mode_set(mode_set)
    if given is None:
        found = find_set(cut_deepest(model), tables.table_frequencies(experiment), options, threads, progress)
    else:
        found = select(given, model, options, tables.listed_frequencies(experiment))
    warn_of_set(found, experiment.dwn.tolerance)
    if emit == "eigenfunctions":
        return tables.eigenfunction_table(found, options.depths)
    return tables.kernel_table(found) if emit == "kernels" else tables.dispersion_table(found)


def find_modes(
    config: Experiment | str | os.PathLike,
    *,
    output: str | os.PathLike | None = None,
    overrides: Sequence[str] = (),
    threads: int | None = None,
    progress: Progress | None = None,
) -> ModeSet:
    """The mode set for the seismograms of `[time]`, or without that table for the frequencies that `[modes]` lists.

    It is also written to `output` ("-" is stdout), if that is given.
    """
    from synthseis.formats.stored.archive import check_archive_destination
    from synthseis.formats.stored.mode_set import write_mode_set
    from synthseis.solvers.modes.sampling import Span, hertz

    experiment = as_experiment(config, overrides)
    if output is not None:
        check_archive_destination(output)
    frequencies = hertz(Span.of(experiment).grid()) if experiment.time else tables.table_frequencies(experiment)
    found = find_set(experiment.layers, frequencies, experiment.modes, threads, progress)
    if experiment.time:
        note_reference_frequency_in_band(experiment)
    else:
        warn_of_set(found, experiment.dwn.tolerance)
    if output is not None:
        with open_output(output, binary=True) as file:
            write_mode_set(file, found)
    return found


def sum_modes(
    config: Experiment | str | os.PathLike,
    *,
    mode_set: ModeSet | str | os.PathLike | None = None,
    overrides: Sequence[str] = (),
    threads: int | None = None,
    progress: Progress | None = None,
) -> "Stream":
    """The traces of the trapped modes, in SI units. An `AccuracyWarning` names receivers whose signal they lack."""
    from synthseis.api.completeness import measure_misfits
    from synthseis.solvers.modes.seismograms import mode_records
    from synthseis.synthesis.accuracy_warnings import warn_of_sampling
    from synthseis.synthesis.stream import to_stream
    from synthseis.synthesis.validity.sphere_limits import warn_of_sphere

    experiment = as_experiment(config, overrides)
    records = mode_records(
        experiment, as_mode_set(mode_set), threads, progress, partial(measure_misfits, threads=threads)
    )
    warn_of_sampling(experiment)
    warn_of_sphere(experiment, has_body_waves=False)
    warn_of_gravity(experiment, records)
    return to_stream(experiment, records)


def mode_greens(
    config: Experiment | str | os.PathLike,
    *,
    mode_set: ModeSet | str | os.PathLike | None = None,
    output: str | os.PathLike | None = None,
    overrides: Sequence[str] = (),
    threads: int | None = None,
    progress: Progress | None = None,
) -> "GreensSet | None":
    """A Green's function set of the trapped modes, for `synth`. With `output` it is written, and not returned."""
    from synthseis.api.completeness import with_lack_warning
    from synthseis.formats.stored.archive import check_archive_destination
    from synthseis.formats.stored.greens_set import write_greens_set
    from synthseis.solvers.modes.library import ModeLibrary
    from synthseis.synthesis.sets.greens_set import GreensSet

    library = ModeLibrary(experiment := as_experiment(config, overrides), as_mode_set(mode_set))
    note_reference_frequency_in_band(experiment)
    blocks = with_gravity_warning(library.blocks(threads, progress), library.layout, experiment)
    blocks = with_lack_warning(blocks, library.layout, experiment, threads)
    if output is None:
        require_memory(library.layout.nbytes + 1e9, "give an output, so that the set need not be held")
        return GreensSet.gather(library.layout, blocks)
    check_archive_destination(output)
    require_space(output, library.layout.nbytes)
    with open_output(output, binary=True) as file:
        write_greens_set(file, library.layout, blocks)
    return None
