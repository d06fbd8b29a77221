"""When things happen: the sources' histories, the receivers' windows, and the first arrivals."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from synthseis.experiment import Experiment, Model, PointSource
from synthseis.experiment.sources.time_functions import Dirac, TimeFunction
from synthseis.numerics.band_filter import band_filter, reach
from synthseis.synthesis.arrivals import first_arrival
from synthseis.synthesis.paths import by_depth, offsets, reference_source

_MOST_SHAPES, _ARRIVAL_NODES = 64, 400


def onset(sources: Sequence[PointSource], level: float) -> float:
    """The time (s after the origin) before which every source is below `level` times its peak."""
    return min(source.delay + source.stf.onset(level) for source in sources)


def rest_time(model: Model, source_onset: float, fmax: float) -> float | None:
    """When displacement counts as zero (s after the origin) if the Q law is acausal; None for the other laws.

    Loss without dispersion makes a step's response grow as ln|t| both ways, so that only differences have a meaning.
    """
    if model.attenuation.law != "nondispersive" or model.is_elastic:
        return None
    return min(0.0, source_onset) - reach(fmax, 1e-4)


def history_spectra(
    sources: Sequence[PointSource], omega: np.ndarray, begin: float, fmax: float | None, derivatives: int = 0
) -> np.ndarray:
    """[source, frequency]: each history, differentiated and limited to `fmax` (Hz), timed from `begin` (s)."""
    common = (1j * omega) ** (derivatives - 1) * (band_filter(omega, fmax) if fmax else 1)
    members: dict[TimeFunction, list[int]] = {}
    for index, source in enumerate(sources):
        members.setdefault(source.stf, []).append(index)
    delays = np.array([source.delay for source in sources])[:, None]
    spectra = np.empty((len(sources), len(omega)), complex)
    for stf, rows in members.items():
        start = stf.onset(1e-3)  # a shape timed from its own start cannot overflow
        spectra[rows] = common * stf.spectrum(omega, -start) * np.exp(-1j * omega * (delays[rows] + start - begin))
    return spectra


def earliest_pulses(sources: Sequence[PointSource]) -> dict[TimeFunction, float]:
    """Each time function with its earliest delay (s). An impulse, with its whole band, stands for very many."""
    delays: dict[TimeFunction, float] = {}
    for source in sources:
        delays[source.stf] = min(source.delay, delays.get(source.stf, np.inf))
    return delays if len(delays) <= _MOST_SHAPES else {Dirac(): onset(sources, 1e-15)}


def window_starts(experiment: Experiment) -> np.ndarray:
    """Time of each receiver's first sample, s after the origin."""
    starts = experiment.require_time().starts(offsets([reference_source(experiment)], experiment.receivers)[0][0])
    return np.array([s if r.start is None else r.start for s, r in zip(starts, experiment.receivers, strict=True)])


def window_ends(experiment: Experiment) -> np.ndarray:
    """Time of each receiver's last sample, s after the origin."""
    time = experiment.require_time()
    return window_starts(experiment) + (time.npts - 1) * time.dt


def arrival_times(
    experiment: Experiment, wave: str, sources: Sequence[PointSource], frequency: float = 0.0
) -> np.ndarray:
    """When the first "P" or "S" wave from any of `sources` reaches each receiver: travel time plus `delay`, s.

    Speeds are the stated ones, or those at a `frequency` (Hz).
    """
    times, sources_at = np.full(len(experiment.receivers), np.inf), by_depth(sources)
    for depth, here in by_depth(experiment.receivers).items():
        receivers = [experiment.receivers[i] for i in here.tolist()]
        for source_depth, rows in sources_at.items():
            level = [sources[i] for i in rows.tolist()]
            time_at = partial(first_arrival, experiment.layers, wave, source_depth, depth, frequency=frequency)
            distance, _ = offsets(level, receivers)
            if len(level) > 1 and distance.size > _ARRIVAL_NODES:  # only warnings hang on the times of many sources
                nodes = np.linspace(distance.min(), distance.max(), _ARRIVAL_NODES)
                travel = np.interp(distance, nodes, time_at(nodes))
            else:
                travel = time_at(distance)
            times[here] = np.minimum(times[here], (travel + [[source.delay] for source in level]).min(axis=0))
    return times


def silent_receivers(experiment: Experiment) -> np.ndarray:
    """Whether each receiver's window ends before the first P wave."""
    return window_ends(experiment) < wave_onsets(experiment, "P")


def wave_onsets(experiment: Experiment, wave: str) -> np.ndarray:
    """When the "P" or "S" wave starts to show at each receiver, s. With Q the top of the band is the first to come."""
    fmax = experiment.require_time().band_limit
    rise = min(source.stf.onset(0.1) for source in experiment.sources)  # to a tenth of the peak, not counting delays
    return arrival_times(experiment, wave, experiment.sources, fmax) + rise
