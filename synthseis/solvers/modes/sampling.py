"""The frequencies of a mode sum, and which waves come too late to keep.

Trapped modes alone are not causal, so their spectrum cannot be taken at complex frequencies, and damping cannot
suppress wrap-around. Instead the period is at least twice the time to the window's end, and each mode is faded out
where its group velocity would bring it in late in the period. Where that fade is too abrupt it rings through the whole
period. The last part, which should be quiet, shows how much, and the period is lengthened until that is small.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from synthseis.errors import AccuracyWarning, InputError, warn
from synthseis.experiment import Experiment, PointSource, TimeAxis
from synthseis.experiment.sources.time_functions import Dirac, History, Sampled, TimeFunction
from synthseis.numerics.band_filter import reach
from synthseis.numerics.fourier import fast_size
from synthseis.synthesis.band import highest_needed
from synthseis.synthesis.frequencies import FrequencyGrid
from synthseis.synthesis.sets.mode_set import Modes, ModeSet
from synthseis.synthesis.timing import onset, window_starts

MOST_SAMPLES = 2**22
_LEVEL = 1e-4  # of a source's peak, in time and in frequency
_SPANS, _FEWEST_SPANS = 2.0, 1.5  # in one period: as planned, and as accepted from a mode set
_FADE, _QUIET = (0.25, 0.65), (0.7, 0.85)  # shares of the time between the window's end and the period's
WRAP_TOLERANCE = 0.01
_DEAD = 6.0  # γr
_MOST_SPANS = 100.0
_AFFORDABLE_ROOTS = 2e7  # beyond which the period is not lengthened


@dataclass(frozen=True)
class Span:
    """From `begin` (s after the origin), before which nothing moves, `length` s go by until the last sample.

    `source` (s) is how long the sources, with the band filter's ringing, go on.
    """

    time: TimeAxis
    begin: float
    length: float
    source: float

    @classmethod
    def of(cls, experiment: Experiment) -> "Span":
        """For the experiment's seismograms. Without sources or receivers, for an impulse seen at zero distance."""
        time, sources, rupture = experiment.require_time(), experiment.sources, experiment.modes.rupture
        ringing = reach(time.band_limit, _LEVEL)
        first, last = (onset(sources, _LEVEL), _ending(sources, time.band_limit)) if sources else (0.0, 0.0)
        if rupture:
            speeds = np.where(experiment.layers.is_fluid, experiment.layers.vp, experiment.layers.vs)
            last += rupture.length * (1 / rupture.velocity + 1 / speeds.min())
        start = window_starts(experiment).max() if sources and experiment.receivers else time.start
        length = max(start + (time.npts - 1) * time.dt - first, ringing) + ringing
        return cls(time, first - ringing, float(length), last - first + ringing)

    def grid(self) -> FrequencyGrid:
        """The whole band, with no damping."""
        samples = (_SPANS * self.length + self.source) / self.time.dt
        if not samples <= MOST_SAMPLES:
            raise InputError(
                f"the job is too large for memory and time: a mode sum needs {samples:.3g} samples, and the limit is "
                f"{MOST_SAMPLES}; lower time.npts, time.start or the sources' delays, or raise time.dt"
            )
        return self._grid(fast_size(math.ceil(samples)))

    def grid_for(self, mode_set: ModeSet | None) -> FrequencyGrid:
        """The grid whose frequencies a mode set holds, or without a set the usual one."""
        if mode_set is None:
            return self.grid()
        frequencies = mode_set.frequencies
        period, advice = 0.5 / frequencies[0], "make the set with this config's [time], sources and receivers"
        if not np.allclose(frequencies * period, np.arange(len(frequencies)) + 0.5, rtol=1e-9, atol=0):
            raise InputError(f"the mode set has listed frequencies, which serve tables but not seismograms; {advice}")
        size = round(period / self.time.dt)
        if size > MOST_SAMPLES or abs(size * self.time.dt / period - 1) > 1e-10:
            raise InputError(
                f"time.dt = {self.time.dt:g} s does not suit the mode set's period, {period:g} s; {advice}"
            )
        if period < (needed := _FEWEST_SPANS * self.length + self.source):
            raise InputError(f"the mode set's period is {period:g} s, and this window needs {needed:.4g} s; {advice}")
        return self._grid(size)

    def _grid(self, size: int) -> FrequencyGrid:
        count = math.ceil(self.time.band_limit * size * self.time.dt - 1e-9)
        return FrequencyGrid(self.time.dt, size, 0.0, count, self.begin)

    def late(self, grid: FrequencyGrid) -> tuple[float, float]:
        """The travel times (s) between which a wave is faded out."""
        first, last = (float(self.length + share * self._room(grid)) for share in _FADE)
        return first, last

    def _room(self, grid: FrequencyGrid) -> float:
        return grid.period - self.length - self.source

    def wrap_errors(
        self, grid: FrequencyGrid, mode_set: ModeSet, spectra: np.ndarray, ranges: np.ndarray
    ) -> np.ndarray:
        """For spectra [record, component, frequency]: the motion where there should be none, over that in the window.

        It is 0 if no mode both outlasts the window and survives the way, whose least and greatest length (km) are in
        `ranges` [record, 2]. What the quiet part then holds is the modes' own lack of causality.
        """
        first, last = (round((self.length + self.source + share * self._room(grid)) / grid.dt) for share in _QUIET)
        modes = Modes.join(list(mode_set.waves.values()))
        modes = modes[np.abs(modes.slowness.real) * ranges.max() > self.length]
        errors = np.zeros(len(spectra))
        for index, (record, (nearest, farthest)) in enumerate(zip(spectra, ranges, strict=True)):
            is_late = np.abs(modes.slowness.real) * farthest > self.length
            if not (modes.attenuation[is_late] * nearest < _DEAD).any():
                continue
            power = (grid.to_time(record[None], grid.begin, last + 1)[0] ** 2).sum(axis=0)
            signal = max(power[: math.ceil(self.length / grid.dt)].mean(), 1e-3 * power.mean())
            errors[index] = math.sqrt(power[first:].mean() / signal) if signal else 0.0
        return errors

    def longer(self, grid: FrequencyGrid, error: float, mode_set: ModeSet) -> FrequencyGrid | None:
        """The whole band of the next grid to try after one with this wrap error; None without need or room."""
        factor = 3 if error > 3 * WRAP_TOLERANCE else 2
        is_affordable = factor * sum(map(len, mode_set.waves.values())) <= _AFFORDABLE_ROOTS
        has_room = factor * grid.size <= MOST_SAMPLES and factor * grid.period <= _MOST_SPANS * self.length
        return self._grid(factor * grid.size) if error > WRAP_TOLERANCE and is_affordable and has_room else None


def warn_of_wrap(error: float, where: str, is_from_set: bool) -> None:
    if error > 2 * WRAP_TOLERANCE:
        cure = "make the mode set with a larger time.npts" if is_from_set else "dwn does not suffer from this"
        warn(
            f"waves too slow for the period of the mode sum ring through the window at {where}, with about "
            f"{error:.0%} of the signal; {cure}",
            AccuracyWarning,
        )


def hertz(grid: FrequencyGrid) -> np.ndarray:
    return (np.arange(grid.count) + 0.5) / grid.period


def needed_part(grid: FrequencyGrid, experiment: Experiment) -> FrequencyGrid:
    """The grid without the high frequencies that the sources do not excite."""
    output, fmax = experiment.output, experiment.require_time().band_limit
    slope = 0.5 + output.derivatives + (output.field != "displacement")
    return grid.first(highest_needed({s.stf for s in experiment.sources}, grid.regular, fmax, slope, _LEVEL))


def _ending(sources: Sequence[PointSource], fmax: float) -> float:
    """The time (s after the origin) by which the sources have stopped changing."""
    durations = {stf: _duration(stf, fmax) for stf in {source.stf for source in sources}}
    return max(source.delay + source.stf.onset(_LEVEL) + durations[source.stf] for source in sources)


def _duration(stf: TimeFunction, fmax: float) -> float:
    """Two periods of the frequency at which the spectrum has first fallen to 0.7 of its peak so far, s.

    A sampled function's own end is taken instead, since the spectrum of a sweep or a train of pulses hides its length.
    """
    if isinstance(stf, Dirac):
        return 0.0
    if isinstance(stf, Sampled | History):
        return stf.end - stf.onset(_LEVEL)
    frequencies = fmax * np.geomspace(1 / MOST_SAMPLES, 1, 200)
    size = np.abs(stf.spectrum(2 * np.pi * frequencies + 0j))
    return float(2 / frequencies[size < 0.7 * np.maximum.accumulate(size)].min(initial=fmax))
