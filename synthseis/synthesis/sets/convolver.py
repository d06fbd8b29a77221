"""From a set's records to spectra and back to traces: the frequencies, the sources' histories, the records' ends."""

import math

import numpy as np

from synthseis.errors import InputError
from synthseis.experiment import Experiment
from synthseis.numerics.band_filter import PASS_BAND, STOP_BAND, band_filter
from synthseis.numerics.fourier import fourier_series
from synthseis.parallel import require_memory
from synthseis.synthesis.band import highest_needed
from synthseis.synthesis.frequencies import FrequencyGrid
from synthseis.synthesis.sets.greens_set import END_MARGIN, Layout
from synthseis.synthesis.sets.interpolation import Window
from synthseis.synthesis.timing import earliest_pulses, history_spectra, onset, rest_time, window_starts


class _Ending:
    """A smooth hand-over from a record to the constant that stands for all later time."""

    def __init__(self, times: np.ndarray, first: float, last: float) -> None:
        x = np.clip((times - first) / (last - first), 0, 1)
        bell = np.cumsum(np.exp(-((8 * x - 4) ** 2)) * (x > 0) * (x < 1))
        self.kept = 1 - bell / bell[-1]  # falls from 1 to 0

    def apply(self, records: np.ndarray, size: int) -> np.ndarray:
        """The records, held at their mean level in the hand-over until they are `size` long."""
        records = records[..., : len(self.kept)]
        level = records[..., 1:] @ -np.diff(self.kept)
        held = np.repeat(level[..., None], size, axis=-1)
        held[..., : len(self.kept)] += (records - level[..., None]) * self.kept
        return held


class Convolver:
    """What all receivers share: the frequencies, the sources' histories, and how records are ended."""

    def __init__(self, experiment: Experiment, layout: Layout) -> None:
        self.experiment, self.layout = experiment, layout
        self.time = time = experiment.require_time()
        self.starts = window_starts(experiment)
        self.rest = rest_time(experiment.layers, onset(experiment.sources, 1e-3), time.band_limit)
        fmax, own_fmax = time.band_limit, layout.time.band_limit
        level = experiment.dwn.tolerance * 1e-7

        # Twice the span keeps the magnification of rounding at the square root of the damping.
        margin = END_MARGIN / min(fmax, own_fmax)
        first = onset(experiment.sources, level)
        begin = first + layout.start - margin
        latest = max(self.starts.max() + (time.npts - 1) * time.dt, first)
        last = min(layout.end, latest - first + margin + END_MARGIN / own_fmax)
        period = 2 * (max(latest, first + last) - begin)
        require_memory(2e3 * period / min(time.dt, layout.time.dt), "raise time.dt or lower time.npts")
        grid = FrequencyGrid.covering(time.dt, fmax, begin, period, math.log(1e3 / experiment.dwn.tolerance))
        self.grid = grid = self._fit_band(grid)

        times = layout.start + layout.time.dt * np.arange(round((last - layout.start) / layout.time.dt) + 1)
        own_margin = END_MARGIN / own_fmax
        self.ending = _Ending(times, last - 0.8 * own_margin, last)
        self.early_ending = _Ending(times, last - own_margin, last - 0.3 * own_margin)
        self.held_size = math.floor(grid.period / layout.time.dt + 1e-6)
        clock = layout.time.dt * np.arange(self.held_size)
        self.damping = layout.time.dt * np.exp(-1j * grid.regular[0] * clock)

        # The records already hold the step and the set's own filter.
        derivatives = experiment.output.derivatives + 1
        self.histories = history_spectra(experiment.sources, grid.omega, begin - layout.start, None, derivatives)
        if fmax < own_fmax * (1 - 1e-9):
            own_gain = band_filter(grid.omega, own_fmax)
            self.histories *= band_filter(grid.omega, fmax) * own_gain.conj() / (np.abs(own_gain) ** 2 + 1e-20)

    def _fit_band(self, grid: FrequencyGrid) -> FrequencyGrid:
        """The grid cut to the band that the sources need, which the set must hold."""
        output, own = self.experiment.output, self.layout.time
        fmax, pulses = self.time.band_limit, list(earliest_pulses(self.experiment.sources))
        slope = output.derivatives + (output.field != "displacement")
        if fmax > own.band_limit * (1 + 1e-9):
            top = grid.regular[highest_needed(pulses, grid.regular, fmax, slope, self.experiment.dwn.tolerance) - 1]
            if top.real > 2 * np.pi * (PASS_BAND + 0.05) * own.band_limit:
                raise InputError(
                    f"the set reaches {own.band_limit:g} Hz, but the config needs {top.real / (2 * np.pi):.3g} Hz; "
                    f"set time.fmax = {own.band_limit:g}"
                )
        held = math.ceil(min(STOP_BAND * own.band_limit, 0.5 / own.dt) * grid.period - 0.5 - 1e-6)
        return grid.first(min(held, highest_needed(pulses, grid.regular, fmax, slope + 1, 1e-14)))

    def spectra(self, held: np.ndarray) -> np.ndarray:
        """The spectra on the grid of records that are `held_size` long."""
        damped = held * self.damping
        if math.isclose(self.layout.time.dt, self.time.dt, rel_tol=1e-12):
            return np.fft.fft(damped, self.grid.size)[..., : self.grid.count]
        return fourier_series(damped, -self.layout.time.dt / self.grid.period, self.grid.count)

    def window(self, receiver: int) -> Window:
        return Window(self.grid, self.starts[receiver], self.time.npts)

    def traces(self, spectra: np.ndarray, window: Window) -> np.ndarray:
        """The motion in a window. Displacement counts from its level at rest."""
        traces = window.traces(spectra[None])[0]
        if self.rest is not None and not self.experiment.output.derivatives:
            traces -= self.grid.to_time(spectra[None], self.rest, 1)[0]
        return traces
