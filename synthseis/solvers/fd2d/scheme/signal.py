"""The frequencies that a run must carry, and the way into and out of its time steps.

Leapfrog steps of dt answer at ω̃ exactly as continuous time does at ω = (2/dt) sin(ω̃ dt/2). Warping the sources' spectra
one way and the records' the other removes the error of time stepping (Koene and others 2018), at any stable step.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from synthseis.experiment import Experiment, PointSource
from synthseis.numerics.band_filter import STOP_BAND, band_filter, reach
from synthseis.numerics.fourier import erfc_taper, fast_size
from synthseis.synthesis.frequencies import FrequencyGrid
from synthseis.synthesis.timing import history_spectra, onset

_FAINT = 1e-4  # of a spectrum's peak
_RINGING = 3e-3  # envelope of the band filter's ringing at which a run may start
_MARGIN = 0.75  # of the highest frequency: room for the leakage of the taper that ends a record
_TAPER_SIGMAS = 4.5
_WRAP = 9.0
_SAMPLES_AT_ONCE = 256


class Drive(NamedTuple):
    """The history of a source, times a function of angular frequency if there is a `gain`."""

    source: PointSource
    gain: Callable[[np.ndarray], np.ndarray] | None = None


class Signal:
    """What the sources send out between `begin` and `end` (s after the origin).

    `omega` (rad/s) samples the band, and `energy` [time function, frequency] is the share of the output's energy that
    each sample stands for. The band ends at `highest` rad/s.
    """

    def __init__(self, experiment: Experiment, end: float) -> None:
        self.fmax, output = experiment.require_time().band_limit, experiment.output
        first = onset(experiment.sources, _FAINT / 10)
        self.end = max(end, onset(experiment.sources, 0.1) + 1 / self.fmax)
        self.damping = 1 / (self.end - first)
        top = 2 * np.pi * self.fmax * STOP_BAND
        self.omega = np.geomspace(min(0.2 * self.damping, top / 100), top, 600)
        damped = self.omega - 1j * self.damping
        # Waves go as the history times ω^−½ from a line force, ω more from a moment, and ω^½ more from a point.
        # Below ω^−½ the static field would hide the waves.
        is_point = experiment.fd2d.spreading != "line"
        slope = output.derivatives - 1.5 + (output.field != "displacement") + 0.5 * is_point
        shapes = {(source.stf, max(slope + any(source.tensor), -0.5)) for source in experiment.sources}
        sizes = np.array([abs(stf.spectrum(damped, -stf.onset(1e-3))) * abs(damped) ** power for stf, power in shapes])
        limited = sizes * abs(band_filter(self.omega + 0j, self.fmax))
        peaks = limited.max(axis=1, keepdims=True)
        self.highest = float(self.omega[(limited > _FAINT * peaks).any(axis=0)][-1])
        self.energy = (limited / peaks) ** 2 * self.omega
        self.energy /= self.energy.sum(axis=1, keepdims=True)
        at_edge = (sizes / peaks)[:, self.omega > 0.75 * top].max()
        self.begin = first - (reach(self.fmax, _RINGING / min(at_edge, 1.0)) if at_edge > _RINGING else 0.0)

    @property
    def duration(self) -> float:
        return self.end - self.begin

    def norm(self, error: np.ndarray) -> float:
        """The relative L2 error of traces that are wrong by the share `error` at each frequency."""
        return float(np.sqrt(self.energy @ np.minimum(abs(error), math.sqrt(2)) ** 2).max())

    def quantile(self, share: float) -> float:
        """The frequency (rad/s) below which every time function has `share` of its energy."""
        return float(self.omega[np.argmax(self.energy.cumsum(axis=1).min(axis=0) >= share)])


class Clock:
    """The `steps` of `dt` s that cover a signal. Receivers are read at every `stride`-th step, `samples` times.

    If the step is too long for the band, which happens only on a grid that is too coarse for it, the band is cut.
    """

    def __init__(self, signal: Signal, dt: float) -> None:
        self.dt, self.begin = dt, signal.begin
        self.fmax, self._highest = signal.fmax, signal.highest
        if signal.highest * dt > 1:
            self._highest, self.fmax = 1 / dt, 1 / (2 * np.pi * dt)
            self.begin = min(self.begin, signal.begin - reach(self.fmax, _RINGING) + reach(signal.fmax, _RINGING))
        self._sigma = _TAPER_SIGMAS / (_MARGIN * self._highest)
        self._taper_time = signal.end - self.begin + _TAPER_SIGMAS * self._sigma
        self.stride = max(1, int(np.pi / (2 * math.asin((1 + _MARGIN) * self._highest * dt / 2))))
        self.steps = math.ceil((self._taper_time + _TAPER_SIGMAS * self._sigma) / dt)
        self.samples = (self.steps - 1) // self.stride + 1

    def wavelets(self, drives: Sequence[Drive], derivatives: int = 0, is_warped: bool = True) -> np.ndarray:
        """[step, drive, 2]: each history at the whole steps, and its rate half a step later."""
        size = fast_size(2 * self.steps)
        count = math.ceil(1.2 * STOP_BAND * self.fmax * size * self.dt)
        grid = FrequencyGrid(self.dt, size, 1.5 * _WRAP / (size * self.dt), count, self.begin)
        omega = 2 / self.dt * np.sin(grid.omega * self.dt / 2) if is_warped else grid.omega
        wavelets = np.empty((self.steps, len(drives), 2))
        for number, (source, gain) in enumerate(drives):
            history = history_spectra([source], omega, self.begin, self.fmax, derivatives)[0]
            history = history * gain(omega) if gain else history
            both = np.array([history, 1j * omega * history * np.exp(0.5j * grid.omega * self.dt)])
            wavelets[:, number] = grid.to_time(both, self.begin, self.steps).T
        return wavelets

    def frequencies(self, dt: float) -> FrequencyGrid:
        """The grid on which records become traces that are sampled `dt` s apart."""
        size = fast_size(math.ceil(2 * self.steps * self.dt / dt) + 1)
        count = math.ceil((1 + _MARGIN) * self._highest * size * dt / (2 * np.pi))
        return FrequencyGrid(dt, size, _WRAP / (size * dt), min(count, size), self.begin)

    def spectra(self, records: np.ndarray, omega: np.ndarray) -> np.ndarray:
        """[series, frequency]: transforms at `omega` of velocity records [sample, series], timed from `begin`."""
        interval = self.stride * self.dt
        times = np.arange(self.samples) * interval + self.dt / 2
        taper = erfc_taper((times - self._taper_time) / (math.sqrt(2) * self._sigma))
        warped = 2 / self.dt * np.arcsin(omega * self.dt / 2)
        within = np.exp(-1j * np.outer(np.arange(_SAMPLES_AT_ONCE) * interval, warped)).view(float)
        spectra = np.zeros((records.shape[1], len(omega)), complex)
        for first in range(0, self.samples, _SAMPLES_AT_ONCE):
            block = slice(first, first + _SAMPLES_AT_ONCE)
            part = records[block].T * taper[block]
            spectra += (part @ within[: part.shape[1]]).view(complex) * np.exp(-1j * warped * times[first])
        return spectra * interval
