"""Traces by finite differences."""

import numpy as np

from synthseis.errors import AccuracyWarning, warn
from synthseis.experiment import Experiment
from synthseis.parallel import Progress
from synthseis.solvers.fd2d import layout
from synthseis.solvers.fd2d.out_of_plane import Task
from synthseis.solvers.fd2d.quantities import output_spectra
from synthseis.solvers.fd2d.scheme.points import receiver_patches
from synthseis.solvers.fd2d.simulation import Runner, Simulation
from synthseis.synthesis.accuracy_warnings import name_some
from synthseis.synthesis.basis import COMPONENTS
from synthseis.synthesis.paths import refuse_receivers_at_sources
from synthseis.synthesis.timing import window_starts

_SPECTRA_AT_ONCE = 1 << 21
_BYTES_PER_SERIES = 6e3  # of its taps and headers


class TraceRun:
    """The traces of an experiment whose sources are all lines or all points. Making it refuses what cannot be done.

    `margin` is as for `Simulation`.
    """

    def __init__(self, experiment: Experiment, threads: int | None, margin: int = 0) -> None:
        experiment.require_geometry()
        self.experiment, self.time = experiment, experiment.require_time()
        refuse_receivers_at_sources(experiment)
        self._starts = window_starts(experiment)
        self._with_slopes = experiment.output.field != "displacement"
        self._per_receiver = 9 if self._with_slopes else 3
        end = float(self._starts.max()) + (self.time.npts - 1) * self.time.dt
        self.simulation = simulation = Simulation(experiment, end, threads, self._kept_bytes, margin=margin)
        patches = list(receiver_patches(experiment.model, simulation.grid, experiment.receivers, self._with_slopes))
        self._receivers = simulation.tap_sets(patches)
        self.tasks = [task for task in simulation.tasks if self._pattern(task).any()]

    def _kept_bytes(self, simulation: Simulation) -> float:
        records = simulation.clock.samples * (24 + 16 * simulation.runs_at_once) + _BYTES_PER_SERIES
        traces = 20.0 * self.time.npts * len(COMPONENTS[self.experiment.output.field])
        transform = 100.0 * simulation.clock.steps * simulation.clock.dt / self.time.dt + 8e3 * simulation.clock.samples
        return len(self.experiment.receivers) * (self._per_receiver * records + traces) + transform

    def warn_of_accuracy(self) -> None:
        self.simulation.warn_of_accuracy()
        spacing, nearest = self.simulation.grid.spacing, self.simulation.region.nearest
        if (is_close := layout.too_close(self.experiment, spacing)).any():
            warn(
                f"the grid does not resolve the field at {name_some(self.experiment.receivers, is_close)}, "
                f"{nearest / spacing:.2g} steps of {spacing:g} km from a source; "
                f"set fd2d.spacing = {layout.rounded(nearest / layout.NEAREST_STEPS):g} to use those traces",
                AccuracyWarning,
            )

    def _pattern(self, task: Task) -> np.ndarray:
        taps = self._receivers[task.system]
        values = task.pattern(taps.east, taps.is_sine)
        if self._with_slopes:
            return np.where(taps.series % 3 == 1, task.pattern(taps.east, taps.is_sine, derivative=1), values)
        return values

    def record(self, task: Task, runner: Runner) -> np.ndarray:
        """[sample, series]: the velocity that one task gives at the receivers."""
        clock = self.simulation.clock
        records = np.zeros((clock.samples, self._per_receiver * len(self.experiment.receivers)), np.float32)
        taps = self._receivers[task.system].taps(self._pattern(task), records, clock.stride)
        runner.advance(runner.start(taps), clock.steps)
        return records

    def compute(self, progress: Progress | None) -> np.ndarray:
        """Records [receiver, component, sample] in north, east, down, SI units."""
        experiment, clock, count = self.experiment, self.simulation.clock, len(self.experiment.receivers)
        traces = np.zeros((count, len(COMPONENTS[experiment.output.field]), self.time.npts))
        if not self.tasks:
            return traces
        total = self.simulation.total(self.record, self.tasks, self.simulation.wavelets(), progress)
        records = np.reshape(total, (clock.samples, count, self._per_receiver))
        grid = clock.frequencies(self.time.dt)
        at_once = max(1, _SPECTRA_AT_ONCE // (grid.count * self._per_receiver))
        for first in range(0, count, at_once):
            batch = slice(first, first + at_once)
            velocity = clock.spectra(records[:, batch].reshape(clock.samples, -1), grid.omega)
            spectra = output_spectra(experiment, experiment.receivers[batch], velocity, grid.omega)
            traces[batch] = grid.to_time(spectra, self._starts[batch], self.time.npts)
        return traces
