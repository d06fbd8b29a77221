"""From an experiment to seismograms, a harmonic field or a fan of rays, for either kind of wave.

A sum of beams is not causal, so its spectrum cannot be damped. As in a sum of modes, the period is twice the time to
the window's end, and a beam that would come in after the period is faded out.
"""

from dataclasses import replace

import numpy as np

from synthseis.errors import InputError
from synthseis.experiment import Experiment, Section
from synthseis.experiment.options.modes import FREQUENCY_RANGE
from synthseis.experiment.sources.acoustic import AcousticSource
from synthseis.parallel import Progress, in_every_shard, require_memory
from synthseis.solvers.beams.acoustic import Pressure
from synthseis.solvers.beams.job import Job, Result
from synthseis.solvers.beams.surface.waves import motion_spectra
from synthseis.solvers.modes.sampling import Span, hertz, needed_part
from synthseis.solvers.modes.sets import find_set, select
from synthseis.synthesis.sets.mode_set import ModeSet
from synthseis.synthesis.timing import history_spectra, window_starts

_WRAP = 7.0  # a causal field is damped by exp(−7) in a period


def checked(experiment: Experiment, has_mode_set: bool) -> Experiment:
    """The experiment with `beams.wave` filled in, and `[modes]` set to match. What beams cannot do is refused."""
    options, kinds = experiment.beams, {isinstance(source, AcousticSource) for source in experiment.sources}
    if not kinds:
        raise InputError("there is no [[source]]")
    wave = options.wave or ("acoustic" if True in kinds else experiment.modes.wave)
    if kinds != {wave == "acoustic"}:
        need = 'only sources of type = "acoustic"' if wave == "acoustic" else "forces or moment tensors, not acoustic"
        raise InputError(f'beams.wave = "{wave}" takes {need}{" sources" * (wave != "acoustic")}')
    output, modes = experiment.output, experiment.modes
    if wave == "acoustic":
        if options.map or options.phase_map or has_mode_set:
            raise InputError("maps and mode sets are for surface waves; acoustic beams take only [model]")
        if output.quantity != "pressure":
            raise InputError(f'acoustic beams give pressure, not {output.quantity}; set output.quantity = "pressure"')
        modes = replace(modes, rupture=None)
    else:
        if isinstance(experiment.model, Section):
            raise InputError(
                'surface waves need flat layers ([model] file) and a [beams] map; a section takes type = "acoustic"'
            )
        if any(source.line for source in experiment.sources):
            raise InputError("surface-wave beams take point sources, not line = true")
        if output.field != "displacement":
            raise InputError(f"surface-wave beams give displacement, velocity or acceleration, not {output.quantity}")
        modes = replace(modes, wave=wave)
    return replace(experiment, beams=replace(options, wave=wave), modes=modes)


def check_frequency(frequency: float) -> None:
    if not FREQUENCY_RANGE[0] <= frequency <= FREQUENCY_RANGE[1]:
        raise InputError(f"frequency must lie between 1e-8 and 1e8 Hz, not {frequency:g}; beams have no static limit")


def reference_modes(
    experiment: Experiment, frequencies: np.ndarray, mode_set: ModeSet | None, threads: int | None
) -> ModeSet:
    if mode_set is None:
        with in_every_shard():
            return find_set(experiment.layers, frequencies, experiment.modes, threads)
    return select(mode_set, experiment.layers, experiment.modes, frequencies)


def _motion(job: Job, frequencies: np.ndarray, mode_set: ModeSet | None) -> Result:
    return motion_spectra(job, reference_modes(job.experiment, frequencies, mode_set, job.threads))


def harmonic_field(
    experiment: Experiment, frequency: float, mode_set: ModeSet | None, threads: int | None, progress: Progress | None
) -> Result:
    """[receiver, component]: pressure (Pa) or north, east and down motion (m), for sources that go as cos ωt."""
    experiment.require_geometry()
    check_frequency(frequency)
    frequencies, histories = np.array([float(frequency)]), np.ones((len(experiment.sources), 1), complex)
    job = Job(experiment, 2 * np.pi * frequencies, histories, threads=threads, progress=progress)
    spectra = Pressure(job).spectra() if experiment.beams.wave == "acoustic" else _motion(job, frequencies, mode_set)
    return Result(spectra.values[..., 0], spectra.errors)


def beam_records(
    experiment: Experiment, mode_set: ModeSet | None, threads: int | None, progress: Progress | None
) -> Result:
    """Records [receiver, component, sample] of pressure, or of motion in north, east, down."""
    experiment.require_geometry()
    time, span = experiment.require_time(), Span.of(experiment)
    grid = needed_part(span.grid() if mode_set is None else span.grid_of(mode_set.frequencies), experiment)
    require_memory(len(experiment.receivers) * 60.0 * time.npts, "lower time.npts or use fewer receivers")
    histories = history_spectra(
        experiment.sources, grid.regular, grid.begin, time.band_limit, experiment.output.derivatives
    )
    starts = window_starts(experiment)
    window = starts.max() + (time.npts - 1) * time.dt - min(source.delay for source in experiment.sources)
    job = Job(experiment, grid.regular.real, histories, window, span.late(grid), threads, progress)
    if experiment.beams.wave != "acoustic":
        spectra, errors = _motion(job, hertz(grid), mode_set)
        return Result(grid.to_time(spectra, starts, time.npts), errors)
    pressure, damped = Pressure(job), replace(grid, damping=_WRAP / grid.period)
    spectra, errors = pressure.spectra()
    return Result(grid.to_time(spectra, starts, time.npts) + pressure.uniform_records(damped), errors)
