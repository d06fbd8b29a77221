"""Traces by finite differences."""

import warnings
from collections.abc import Callable

import numpy as np

from synthseis.errors import AccuracyWarning
from synthseis.experiment import Experiment
from synthseis.fd import layout
from synthseis.fd.out_of_plane import Piece
from synthseis.fd.points import receiver_patches
from synthseis.fd.quantities import COMPONENTS, output_spectra
from synthseis.fd.simulation import Simulation
from synthseis.fd.stepping import Wavefield
from synthseis.parallel import Progress
from synthseis.synthesis.paths import refuse_receivers_at_sources
from synthseis.synthesis.seismograms import name_some, window_starts

_SPECTRA_AT_ONCE = 1 << 21
_BYTES_PER_SERIES = 6e3  # of its taps and headers


class TraceRun:
    """The traces of an experiment whose sources are all lines or all points. Making it refuses what cannot be done."""

    def __init__(self, experiment: Experiment, threads: int | None) -> None:
        experiment.require_geometry()
        self.experiment, self.time = experiment, experiment.require_time()
        refuse_receivers_at_sources(experiment)
        self._starts = window_starts(experiment)
        self._with_slopes = experiment.output.field != "displacement"
        self._per_receiver = 9 if self._with_slopes else 3
        end = float(self._starts.max()) + (self.time.npts - 1) * self.time.dt
        self.simulation = simulation = Simulation(experiment, end, threads, self._kept_bytes)
        patches = list(receiver_patches(experiment.model, simulation.grid, experiment.receivers, self._with_slopes))
        self._receivers = simulation.tap_sets(patches)
        self.pieces = [piece for piece in simulation.pieces if self._pattern(piece).any()]
        simulation.warn_of_accuracy()
        self._warn_of_close_receivers()

    def _kept_bytes(self, simulation: Simulation) -> float:
        records = simulation.clock.samples * (24 + 16 * simulation.runs_at_once) + _BYTES_PER_SERIES
        traces = 20.0 * self.time.npts * COMPONENTS[self.experiment.output.field]
        transform = 100.0 * simulation.clock.steps * simulation.clock.dt / self.time.dt + 8e3 * simulation.clock.samples
        return len(self.experiment.receivers) * (self._per_receiver * records + traces) + transform

    def _warn_of_close_receivers(self) -> None:
        experiment, spacing = self.experiment, self.simulation.grid.spacing
        least = (layout.NEAREST_STEPS - 1) * spacing
        if self.simulation.region.nearest >= least:
            return
        scale = np.array([1, experiment.fd2d.spreading == "point", 1])
        places, is_close = layout.positions(experiment.receivers), np.zeros(len(experiment.receivers), bool)
        for source in layout.positions(experiment.sources):
            is_close |= np.linalg.norm((places - source) * scale, axis=1) < least
        warnings.warn(
            f"the grid does not resolve the field at {name_some(experiment.receivers, is_close)}, less than "
            f"{layout.NEAREST_STEPS - 1} steps of {spacing:g} km from a source; "
            f"set fd2d.spacing to {self.simulation.region.nearest / layout.NEAREST_STEPS:.2g} to use those traces",
            AccuracyWarning,
            stacklevel=2,
        )

    def _pattern(self, piece: Piece) -> np.ndarray:
        taps = self._receivers[piece.system]
        values = piece.pattern(taps.east, taps.is_sine)
        if self._with_slopes:
            return np.where(taps.series % 3 == 1, piece.pattern(taps.east, taps.is_sine, derivative=1), values)
        return values

    def _record(
        self, piece: Piece, wavefield: Callable[..., Wavefield], advance: Callable[[Wavefield, int], None]
    ) -> np.ndarray:
        clock = self.simulation.clock
        records = np.zeros((clock.samples, self._per_receiver * len(self.experiment.receivers)), np.float32)
        advance(wavefield(self._receivers[piece.system].taps(self._pattern(piece), records, clock.stride)), clock.steps)
        return records

    def compute(self, progress: Progress | None) -> np.ndarray:
        """Records [receiver, component, sample] in north, east, down, SI units."""
        experiment, clock, count = self.experiment, self.simulation.clock, len(self.experiment.receivers)
        traces = np.zeros((count, COMPONENTS[experiment.output.field], self.time.npts))
        if not self.pieces:
            return traces
        total = self.simulation.total(self._record, self.pieces, self.simulation.wavelets(), progress)
        records = np.reshape(total, (clock.samples, count, self._per_receiver))
        grid = clock.frequencies(self.time.dt)
        at_once = max(1, _SPECTRA_AT_ONCE // (grid.count * self._per_receiver))
        for first in range(0, count, at_once):
            batch = slice(first, first + at_once)
            velocity = clock.spectra(records[:, batch].reshape(clock.samples, -1), grid.omega)
            spectra = output_spectra(experiment, experiment.receivers[batch], velocity, grid.omega)
            traces[batch] = grid.to_time(spectra, self._starts[batch], self.time.npts)
        return traces
