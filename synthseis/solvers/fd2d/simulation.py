"""An experiment on a grid: the choices made for it, and its runs."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from synthseis.errors import AccuracyWarning, InputError, warn
from synthseis.experiment import Experiment, Section
from synthseis.experiment.fault_points import positions
from synthseis.parallel import Progress, default_threads, parallel_map, require_memory
from synthseis.solvers.fd2d import layout
from synthseis.solvers.fd2d.out_of_plane import LINE_TASKS, Task, WavenumberSum
from synthseis.solvers.fd2d.scheme.absorber import make_absorber, step_share
from synthseis.solvers.fd2d.scheme.grid import ANTI_PLANE, COUPLED, FAR, IN_PLANE, NEAR, System, velocities_of
from synthseis.solvers.fd2d.scheme.kernel import Taps
from synthseis.solvers.fd2d.scheme.medium import BUOYANCIES, MODULI, Medium
from synthseis.solvers.fd2d.scheme.points import Patch, TapSet, source_patches
from synthseis.solvers.fd2d.scheme.relaxation import ELASTIC, fit_relaxation
from synthseis.solvers.fd2d.scheme.signal import Clock, Signal
from synthseis.solvers.fd2d.scheme.stepping import Wavefield, aligned_zeros, useful_threads

SMALLER = "raise fd2d.spacing, lower time.fmax or time.npts, or use a longer source time function"
_PROCESS_BYTES = 300e6
_MOST_STEPS = 10**7
_MOST_WAVENUMBERS = 10**5
_MOST_UPDATES = 1e15  # nodes times steps times runs: weeks on one core
_UPDATES_BETWEEN_REPORTS = 2e8


class Runner(NamedTuple):
    """`start` makes a task's wavefield, with the receivers' taps if any; `advance` steps it on to a step."""

    start: Callable[..., Wavefield]
    advance: Callable[[Wavefield, int], None]


def as_spread(experiment: Experiment) -> Experiment:
    """The experiment with all its sources lines or all points, as `fd2d.spreading` says."""
    is_line = experiment.fd2d.spreading == "line"
    return replace(experiment, sources=[replace(source, line=is_line) for source in experiment.sources])


class Simulation:
    """The grid, medium and clock that carry an experiment to the time `end` (s). Making it refuses what is too large.

    With `whole` the wavefield matters everywhere, and not only at the receivers. `kept_bytes` is the size of the
    result, given the simulation as far as its grid and a first guess of its clock. Each step of `margin` cuts about
    fourfold the errors that a finer grid leaves as they are: those of the borders and of the fit to the Q law.
    """

    def __init__(
        self,
        experiment: Experiment,
        end: float,
        threads: int | None,
        kept_bytes: Callable[["Simulation"], float],
        whole: bool = False,
        margin: int = 0,
    ) -> None:
        self.experiment, model, options = experiment, experiment.model, experiment.fd2d
        self.threads = default_threads() if threads is None else threads
        if self.threads < 1:
            raise InputError(f"threads must be at least 1, not {threads}")
        if model.flatten:
            raise InputError("fd2d works in a flat Earth: drop model.flatten")
        self.margin = margin
        self.signal = signal = Signal(experiment, end)
        self.region = region = layout.survey(experiment, signal, whole)
        spacing = options.spacing or layout.default_spacing(region, signal, options.tolerance)
        self.grid = layout.choose_grid(experiment, region, signal, spacing, margin)
        self.relaxation = ELASTIC
        if math.isfinite(region.least_q):
            travel_time = signal.duration if region.may_ring else region.travel_time(signal)
            goal = options.tolerance / (8 * 4**margin)
            self.relaxation = fit_relaxation(model.attenuation, region.least_q, signal, travel_time, goal)
        self.error = math.hypot(layout.estimated_error(spacing, region, signal), self.relaxation.error)
        fastest = region.fastest * math.sqrt(self.relaxation.levels.max())
        self.sum = self._wavenumber_sum(fastest) if options.spreading == "point" else None
        self._set_clock(spacing / (math.sqrt(2) * (NEAR + FAR) * fastest))
        self.memory = self._working_bytes() + kept_bytes(self)
        require_memory(self.memory, SMALLER)
        self.medium = Medium(model, self.grid, self.relaxation)
        stable = step_share(self.grid) * self.medium.stable_step(self.sum.last if self.sum else 0.0)
        self._set_clock(min(stable, signal.duration / 20))
        self._absorber = make_absorber(self.grid, self.clock.dt, fastest, signal.quantile(0.5), signal.duration)
        patches, self._drives = source_patches(model, self.medium, experiment.sources, self.clock.dt)
        self.systems = (COUPLED,) if self.sum else (IN_PLANE, ANTI_PLANE)
        self._sources = self.tap_sets(patches)
        candidates = self.sum.tasks() if self.sum else LINE_TASKS
        self.tasks = [task for task in candidates if self._source_pattern(task).any()]

    def _wavenumber_sum(self, fastest: float) -> WavenumberSum:
        sources, receivers = positions(self.experiment.sources), positions(self.experiment.receivers)
        nearest = layout.NEAREST_STEPS * self.grid.spacing
        period = fastest * self.signal.duration + np.ptp([*sources[:, 1], *receivers[:, 1]]) + 2 * nearest
        omega = self.signal.quantile(1 - (self.experiment.fd2d.tolerance / 2) ** 2)
        travelling = omega / (layout.SURFACE_WAVE * self.region.slowest)
        paths = (receivers - source for source in sources)
        wavenumbers = WavenumberSum.covering(period, travelling, paths, self.grid.spacing, nearest)
        if wavenumbers.count > _MOST_WAVENUMBERS:
            raise InputError(f"the 2.5-D sum would take {wavenumbers.count} wavenumbers: {SMALLER}")
        return wavenumbers

    def _set_clock(self, dt: float) -> None:
        self.clock = Clock(self.signal, dt)
        steps, runs = self.clock.steps, self.sum.count if self.sum else 1
        if steps > _MOST_STEPS or float(steps) * self.grid.nodes * runs > _MOST_UPDATES:
            raise InputError(
                f"the job would take {steps * runs:.3g} steps of {self.grid.columns} × {self.grid.rows} nodes, "
                f"{self.grid.spacing:g} km apart: {SMALLER}"
            )

    @property
    def runs_at_once(self) -> int:
        """Runs share the threads, unless they are few and each can use them."""
        if self.sum:
            return min(self.threads, 2 * self.sum.count)
        return min(self.threads, len(LINE_TASKS)) if useful_threads(self.grid) == 1 else 1

    def _working_bytes(self) -> float:
        system, grid, levels = COUPLED if self.sum else IN_PLANE, self.grid, len(self.relaxation.levels)
        speeds = len(velocities_of(system))
        run = grid.nodes * (grid.field_shape(system)[1] + (levels - 1) * (len(system) - speeds))
        run += 4 * speeds * 2 * ((grid.side + 1) * grid.rows + (grid.end + 1) * grid.columns)
        # The medium, its packed copy, and the scratch of finding the stable step.
        medium = 2 * (len(BUOYANCIES[COUPLED]) + levels * len(MODULI[COUPLED])) + 12
        medium *= grid.nodes if isinstance(self.experiment.model, Section) else 0
        histories = {(source.stf, source.delay) for source in self.experiment.sources}
        wavelets = self.clock.steps * (12 * len(histories) + 60)
        return _PROCESS_BYTES + 4.0 * (run * self.runs_at_once + medium + wavelets)

    @property
    def is_too_coarse(self) -> bool:
        """Whether the formula expects the grid to miss the tolerance."""
        return layout.estimated_error(self.grid.spacing, self.region, self.signal) > self.experiment.fd2d.tolerance

    @property
    def needs_check(self) -> bool:
        """A stated spacing is left to the formula, unless that accepts it in ground where it cannot be trusted."""
        return self.experiment.fd2d.spacing is None or (self.region.may_ring and not self.is_too_coarse)

    def warn_of_accuracy(self) -> None:
        options, region, spacing = self.experiment.fd2d, self.region, self.grid.spacing
        if not self.tasks:
            warn("nothing moves: along a line, a moment mee cancels itself")
        if self.is_too_coarse:
            frequency = self.signal.quantile(0.99) / (2 * np.pi)
            warn(
                f"the grid is too coarse for the band: fd2d.spacing = {spacing:g} km gives "
                f"{region.slowest / (frequency * spacing):.2g} nodes per S wavelength at {frequency:.3g} Hz, and the "
                f"error may reach {min(self.error, 1):.1%}; use "
                f"{layout.default_spacing(region, self.signal, options.tolerance):g} km, or lower time.fmax",
                AccuracyWarning,
            )
        if self.relaxation.error > options.tolerance:
            warn(
                f"the Q law cannot be followed closely at Q = {region.least_q:.3g}: "
                f"the error may reach {min(self.relaxation.error, 1):.1%}",
                AccuracyWarning,
            )

    def tap_sets(self, patches: Sequence[Patch]) -> dict[System, TapSet]:
        """With east counted from the first source."""
        patches = [patch._replace(east=patch.east - self.experiment.sources[0].place.east) for patch in patches]
        return {system: TapSet(patches, self.grid, system) for system in self.systems}

    def _source_pattern(self, task: Task) -> np.ndarray:
        taps = self._sources[task.system]
        return task.pattern(taps.east, taps.is_sine)

    def total(
        self,
        observe: Callable[[Task, Runner], np.ndarray],
        tasks: Sequence[Task],
        wavelets: np.ndarray,
        progress: Progress | None,
    ) -> np.ndarray | float:
        """The sum over `tasks` of what `observe` returns, in SI units, with the sources driven by `wavelets`."""
        dt, steps = self.clock.dt, self.clock.steps
        wavelets = wavelets.reshape(len(wavelets), -1)
        peaks = np.maximum(abs(wavelets).max(axis=0), 1e-300)
        samples = (wavelets / peaks).astype(np.float32)
        # Runs are made at a size near 1, which float32 holds whatever the sources' units.
        size = max((abs(taps.weights).T * peaks[taps.series]).max(initial=0.0) for taps in self._sources.values())
        media = {
            system: self.medium.pack(system, dt, aligned_zeros(*self.medium.packed_shape(system)))
            for system in {task.system for task in tasks}
        }
        gains = self.relaxation.rates * dt / (2 + self.relaxation.rates * dt)
        is_shared = len(tasks) > 1 and (self.runs_at_once > 1 or self.sum is not None)

        def work(number: int) -> np.ndarray:
            task, taps = tasks[number], self._sources[tasks[number].system]
            sources = taps.taps(self._source_pattern(task) * peaks[taps.series] / size, samples)

            def start(receivers: Taps | None = None) -> Wavefield:
                receivers = receivers or TapSet([], self.grid, task.system).taps(1.0, samples[:0])
                medium, absorber = media[task.system], self._absorber
                return Wavefield(self.grid, task.system, medium, gains, absorber, sources, receivers, task.wavenumber)

            def advance(field: Wavefield, last_step: int) -> None:
                for step in self._stops(field.step, last_step):
                    field.advance(step, 1 if is_shared else self.threads)
                    if progress and not is_shared:
                        progress((number + step / steps) / len(tasks))

            return observe(task, Runner(start, advance))

        total: np.ndarray | float = 0.0
        shared = self.sum is not None and f"{self.grid.spacing:.10g} {steps}"
        if shared and (self.margin or self.region.may_ring):  # the borders matter, so stored runs must have had these
            shared += f" {self.grid.side} {self.grid.end} {self.margin}"
        parts = parallel_map(work, range(len(tasks)), self.runs_at_once, shared=shared, progress=progress)
        for task, part in zip(tasks, parts, strict=True):
            total = total + part * np.float64(task.weight * size)
        return total

    def _stops(self, first: int, last: int) -> Iterator[int]:
        stride = max(96, int(_UPDATES_BETWEEN_REPORTS / self.grid.nodes))
        yield from range(first + stride, last, stride)
        yield last

    def wavelets(self, derivatives: int = 0, is_warped: bool = True) -> np.ndarray:
        return self.clock.wavelets(self._drives, derivatives, is_warped)
