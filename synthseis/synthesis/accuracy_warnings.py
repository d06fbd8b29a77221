"""The warnings that all solvers share: of a short window, a long time step, and a missed tolerance."""

from collections.abc import Sequence

import numpy as np

from synthseis.errors import AccuracyWarning, first_few, warn
from synthseis.experiment import Experiment, Receiver
from synthseis.experiment.fault_points import described_sources, ruptures_of, warn_of_rupture
from synthseis.experiment.sources.time_functions import Dirac, History, Sampled, TimeFunction
from synthseis.synthesis.band import share_beyond
from synthseis.synthesis.reference_frequency import note_reference_frequency_in_band
from synthseis.synthesis.timing import silent_receivers, wave_onsets, window_ends

_UNDERSAMPLED = 0.02  # share of a source's energy above Nyquist
_MOST_WINDOWS = 3.0  # that a time function may take to rise
_ROWS_IN_A_PULSE = 5


def warn_of_sampling(experiment: Experiment) -> None:
    """Warn if the window ends before the waves arrive, or if `dt` is too long for a source."""
    ends, silent = window_ends(experiment), silent_receivers(experiment)
    for wave, missed in (("P", silent), ("S", ~silent)):
        arrivals = wave_onsets(experiment, wave)
        missed = missed & (ends < arrivals)
        if missed.any():
            worst = int(np.argmax(np.where(missed, arrivals - ends, -np.inf)))
            warn(
                f"the window ends before the {wave} wave arrives at {name_some(experiment.receivers, missed)}: at "
                f"{experiment.receivers[worst].name!r} it ends at {ends[worst]:.4g} s and {wave} comes at "
                f"{arrivals[worst]:.4g} s; raise time.npts to see it"
            )
    if not silent.any():
        _warn_of_milliseconds(experiment, float(ends.max()), arrivals)
    warn_of_undersampling(experiment)


def _warn_of_milliseconds(experiment: Experiment, end: float, s_arrivals: np.ndarray) -> None:
    """Warn of a source that lasts many windows, and of a step whose waves all come within one sample."""
    time, stf = experiment.require_time(), experiment.sources[0].whole.typical_stf
    if isinstance(stf, History | Sampled):  # a record may well go on long after the window, but not in such long steps
        length, words = _ROWS_IN_A_PULSE * float(np.diff(stf.times).min()), f"has {_ROWS_IN_A_PULSE} rows in"
    else:
        with np.errstate(invalid="ignore", divide="ignore"):  # a pulse of months has no spectrum to find a centre in
            length, words = stf.centre - min(stf.onset(0.1), 0), "rises for"
    if length > _MOST_WINDOWS * max(end, time.npts * time.dt):
        problem = f"the time function of source 1 {words} {length:.4g} s, but the window ends at {end:.4g} s"
    elif isinstance(stf, Dirac) and 0 < s_arrivals.max() < time.dt / 2:
        problem = f"time.dt = {time.dt:g} s is so long that P and S reach every receiver within the first sample"
    else:
        return
    warn(f"{problem}; times are in s, not ms")


def warn_of_undersampling(experiment: Experiment) -> None:
    """The part of `warn_of_sampling` that concerns only the sources."""
    time, described = experiment.require_time(), described_sources(experiment.sources)
    note_reference_frequency_in_band(experiment)
    for rupture in ruptures_of(experiment.sources):
        warn_of_rupture(rupture, experiment, rupture.demand(experiment.survey))
    if time.band_limit < 0.5 / time.dt:  # the band was chosen, and a shorter dt would not widen it
        return
    numbers: dict[TimeFunction, int] = {}
    for number, source in enumerate(described, 1):
        numbers.setdefault(source.typical_stf, number)
    for stf, number in numbers.items():
        share = 0.0 if isinstance(stf, Dirac) else share_beyond(stf, 0.5 / time.dt, isinstance(stf, History))
        if share > _UNDERSAMPLED:
            warn(
                f"time.dt = {time.dt:g} s undersamples source {number}: {share:.0%} of the energy of its time "
                "function lies above the Nyquist frequency and is filtered out"
            )
            break


def warn_of_misses(receivers: Sequence[Receiver], errors: np.ndarray, tolerance: float, cause: str) -> None:
    """Say which receivers' estimated relative errors exceed the tolerance, if any do."""
    if errors.max() > tolerance:
        warn(
            f"tolerance {tolerance:g} was not met at {name_some(receivers, errors > tolerance)}: the error may reach "
            f"{errors.max():.1e}, because {cause}",
            AccuracyWarning,
        )


def name_some(receivers: Sequence[Receiver], chosen: np.ndarray) -> str:
    """The chosen receivers in a few words, for a message."""
    return first_few([repr(receivers[index].name) for index in np.flatnonzero(chosen).tolist()])
