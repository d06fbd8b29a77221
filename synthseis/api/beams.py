"""Gaussian beams: seismograms, harmonic fields and fans of rays.

Each function takes an experiment, or a config file with `overrides` such as "beams.method=rays". For surface waves a
`mode_set` of the reference model, in memory or in a file ("-" is stdin), saves the search for its modes.
"""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from synthseis.api.inputs import as_experiment
from synthseis.api.modes import as_mode_set
from synthseis.experiment import Experiment
from synthseis.parallel import Progress
from synthseis.solvers.beams.solver import beam_records, checked, harmonic_field
from synthseis.synthesis.reference_frequency import note_reference_frequency
from synthseis.synthesis.sets.mode_set import ModeSet

if TYPE_CHECKING:
    from obspy import Stream


def _inputs(
    config: Experiment | str | os.PathLike, overrides: Sequence[str], mode_set: ModeSet | str | os.PathLike | None
) -> tuple[Experiment, ModeSet | None]:
    experiment = checked(as_experiment(config, overrides, takes_acoustic=True), mode_set is not None)
    return experiment, as_mode_set(mode_set)


def sum_beams(
    config: Experiment | str | os.PathLike,
    *,
    mode_set: ModeSet | str | os.PathLike | None = None,
    overrides: Sequence[str] = (),
    threads: int | None = None,
    progress: Progress | None = None,
) -> "Stream":
    """Traces of pressure in a section, or of surface waves over a map, in SI units.

    An `AccuracyWarning` names the receivers that may be off by more than 5 %. Each trace has `stats.estimated_error`.
    """
    from synthseis.synthesis.accuracy_warnings import warn_of_undersampling
    from synthseis.synthesis.stream import to_stream
    from synthseis.synthesis.validity.sphere_limits import warn_of_sphere

    experiment, modes = _inputs(config, overrides, mode_set)
    records, errors = beam_records(experiment, modes, threads, progress)
    warn_of_undersampling(experiment)
    warn_of_sphere(experiment, has_body_waves=False)
    return to_stream(experiment, records, errors)


def beam_field(
    config: Experiment | str | os.PathLike,
    frequency: float,
    *,
    mode_set: ModeSet | str | os.PathLike | None = None,
    overrides: Sequence[str] = (),
    threads: int | None = None,
    progress: Progress | None = None,
) -> dict[str, np.ndarray]:
    """The amplitude U of Re[U exp(iωt)] for sources that go as cos ωt at `frequency` Hz.

    The columns are receiver, component, real, imag, the receiver's north, east and depth (km), and its relative
    estimated_error. The component is p (Pa), or un, ue and ud (m).
    """
    experiment, modes = _inputs(config, overrides, mode_set)
    names = ["p"] if experiment.beams.wave == "acoustic" else ["un", "ue", "ud"]
    values, errors = harmonic_field(experiment, frequency, modes, threads, progress)
    note_reference_frequency(experiment.model, frequency)
    rows = [(receiver, name) for receiver in experiment.receivers for name in names]
    return {
        "receiver": np.array([receiver.name for receiver, _ in rows]),
        "component": np.array([name for _, name in rows]),
        "real": values.real.ravel(),
        "imag": values.imag.ravel(),
        **{axis: np.array([getattr(r.place, axis) for r, _ in rows], float) for axis in ("north", "east", "depth")},
        "estimated_error": errors.repeat(len(names)),
    }


def beam_rays(
    config: Experiment | str | os.PathLike,
    frequency: float,
    *,
    mode_set: ModeSet | str | os.PathLike | None = None,
    overrides: Sequence[str] = (),
    threads: int | None = None,
) -> dict[str, np.ndarray]:
    """A fan of rays from each source at `frequency` Hz, with the speeds that they cross.

    The columns are wave, mode, frequency, item ("map", "ray", "source" or "receiver"), ray, north, east, depth (km),
    speed (km/s), time (s) and spreading (km per radian, whose sign changes at a caustic). NaN has no meaning there.
    """
    from synthseis.solvers.beams.paths import fan_table

    experiment, modes = _inputs(config, overrides, mode_set)
    return fan_table(experiment, frequency, modes, threads)
