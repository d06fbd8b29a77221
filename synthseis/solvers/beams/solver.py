"""`beams`: seismograms, a harmonic field or a fan of rays, for either kind of wave, after Lokchtanov.

A sum of beams is not causal, so its spectrum cannot be damped. As in a sum of modes, the period is twice the time to
the window's end, and a beam that would come in after the period is faded out.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from synthseis.errors import InputError
from synthseis.experiment import Experiment, Section
from synthseis.experiment.options.modes import FREQUENCY_RANGE
from synthseis.parallel import Progress, require_memory
from synthseis.solvers.beams.acoustic import Pressure
from synthseis.solvers.beams.job import Job, Result, reference_modes
from synthseis.solvers.beams.surface.waves import motion_spectra
from synthseis.solvers.modes.sampling import Span, hertz, needed_part
from synthseis.solvers.protocol import Columns, Records, SeismogramSolver, Solver, field_table
from synthseis.synthesis.accuracy_warnings import warn_of_undersampling
from synthseis.synthesis.reference_frequency import note_reference_frequency
from synthseis.synthesis.sets.mode_set import ModeSet
from synthseis.synthesis.timing import history_spectra, window_starts
from synthseis.synthesis.validity.sphere_limits import warn_of_sphere

_WRAP = 7.0  # a causal field is damped by exp(−7) in a period


def _checked(experiment: Experiment, has_mode_set: bool) -> Experiment:
    """The experiment with `beams.wave` filled in, and `[modes]` set to match. What beams cannot do is refused."""
    options, kinds = experiment.beams, {kind == "acoustic" for kind in experiment.source_kinds}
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
        if "line" in experiment.source_kinds:
            raise InputError("surface-wave beams take point sources, not line = true")
        if output.field != "displacement":
            raise InputError(f"surface-wave beams give displacement, velocity or acceleration, not {output.quantity}")
        modes = replace(modes, wave=wave)
    return replace(experiment, beams=replace(options, wave=wave), modes=modes)


def _motion(job: Job, frequencies: np.ndarray, mode_set: ModeSet | None) -> Result:
    return motion_spectra(job, reference_modes(job.experiment, frequencies, mode_set, job.threads))


@dataclass
class Seismograms(SeismogramSolver):
    """Of pressure, or of surface waves. A `mode_set` of the reference model saves the search for its modes."""

    mode_set: ModeSet | None = None
    quantities = None
    warns_first = False

    def __post_init__(self) -> None:
        self.experiment = experiment = _checked(self.experiment, self.mode_set is not None)
        super().__post_init__()
        self._span = span = Span.of(experiment)
        self._grid = needed_part(span.grid_for(self.mode_set), experiment)

    def warn_of_setup(self) -> None:
        warn_of_undersampling(self.experiment)
        warn_of_sphere(self.experiment, has_body_waves=False)

    def sizes(self) -> dict[str, object]:
        return super().sizes() | {"frequencies": f"{self._grid.count}, up to {hertz(self._grid)[-1]:.4g} Hz"}

    def records(self, progress: Progress | None) -> Records:
        experiment, time, grid = self.experiment, self.experiment.require_time(), self._grid
        require_memory(len(experiment.receivers) * 60.0 * time.npts, "lower time.npts or use fewer receivers")
        histories = history_spectra(
            experiment.sources, grid.regular, grid.begin, time.band_limit, experiment.output.derivatives
        )
        starts = window_starts(experiment)
        window = starts.max() + (time.npts - 1) * time.dt - min(source.delay for source in experiment.sources)
        job = Job(experiment, grid.regular.real, histories, window, self._span.late(grid), self.threads, progress)
        if experiment.beams.wave != "acoustic":
            spectra, errors = _motion(job, hertz(grid), self.mode_set)
            return grid.to_time(spectra, starts, time.npts), errors
        pressure, damped = Pressure(job), replace(grid, damping=_WRAP / grid.period)
        spectra, errors = pressure.spectra()
        return grid.to_time(spectra, starts, time.npts) + pressure.uniform_records(damped), errors


@dataclass
class Fan(Solver):
    """The rays from each source at `frequency` Hz, with the speeds that they cross."""

    frequency: float = field(kw_only=True)
    mode_set: ModeSet | None = None

    def __post_init__(self) -> None:
        self.experiment = _checked(self.experiment, self.mode_set is not None)
        if not FREQUENCY_RANGE[0] <= self.frequency <= FREQUENCY_RANGE[1]:
            raise InputError(
                f"frequency must lie between 1e-8 and 1e8 Hz, not {self.frequency:g}; beams have no static limit"
            )

    def sizes(self) -> dict[str, object]:
        return super().sizes() | {"frequency": f"{self.frequency:g} Hz"}

    def compute(self, progress: Progress | None) -> Columns:
        from synthseis.solvers.beams.paths import fan_table

        return fan_table(self.experiment, self.frequency, self.mode_set, self.threads)


class Field(Fan):
    """Pressure (Pa), or north, east and down motion (m), for sources that go as cos ωt."""

    def __post_init__(self) -> None:
        self.experiment.require_geometry()
        super().__post_init__()

    def compute(self, progress: Progress | None) -> Columns:
        experiment, frequencies = self.experiment, np.array([float(self.frequency)])
        histories, is_acoustic = np.ones((len(experiment.sources), 1), complex), experiment.beams.wave == "acoustic"
        job = Job(experiment, 2 * np.pi * frequencies, histories, threads=self.threads, progress=progress)
        spectra, errors = Pressure(job).spectra() if is_acoustic else _motion(job, frequencies, self.mode_set)
        note_reference_frequency(experiment.model, self.frequency)
        names = ["p"] if is_acoustic else ["un", "ue", "ud"]
        return field_table(experiment, names, spectra[..., 0]) | {"estimated_error": errors.repeat(len(names))}
