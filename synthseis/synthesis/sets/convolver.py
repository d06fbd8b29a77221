"""From a set's records to one receiver's traces: pick or interpolate them, weigh them, apply the source's history."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from synthseis.errors import InputError
from synthseis.experiment import Experiment, PointSource, Receiver
from synthseis.experiment.sources.fault_cells import Demand, wave_slowness
from synthseis.experiment.sources.time_functions import TimeFunction
from synthseis.numerics.band_filter import PASS_BAND, STOP_BAND, band_filter
from synthseis.numerics.fourier import fast_size, fourier_series
from synthseis.parallel import Progress, require_memory
from synthseis.synthesis.band import highest_needed
from synthseis.synthesis.basis import FORCES, Basis
from synthseis.synthesis.frequencies import FrequencyGrid
from synthseis.synthesis.paths import by_depth, offsets, path_weights
from synthseis.synthesis.sets.greens_set import AXES, END_MARGIN, GreensSet
from synthseis.synthesis.sets.interpolation import Window, growth, interpolate, stencil
from synthseis.synthesis.timing import (
    earliest_pulses,
    history_spectra,
    onset,
    rest_time,
    window_starts,
)

CAUSES = (
    *(f"greens.{axis} are too far apart" for axis in AXES),
    "its records end too soon",
    "the rounding of its samples shows (a tolerance below 1e-4 stores them in double precision)",
    "the errors of its records are too large for so faint a signal (make it with a lower dwn.tolerance)",
)
"""Of error, in the order in which they are estimated."""

_STENCILS = (8, 6, 6)
_ROUNDING = 0.4  # bounds the rms of a stored sample's relative error, over the spacing of its type's numbers
_TYPICAL_SHARE = 0.5  # of the band limit: the frequency at which errors of interpolation lie
_NARROW_BAND = 2.0  # by which a set's relative errors may be larger in a part of its band
_NOISE_FLOOR = 1e-8  # of the strongest function of a node; a weaker one is rounding
_SLOWEST_WAVE = 0.8  # share of the slowest body wave's speed


@dataclass(frozen=True)
class _Ending:
    """A smooth hand-over from a record to the constant that stands for all later time."""

    kept: np.ndarray  # falls from 1 to 0

    @classmethod
    def between(cls, times: np.ndarray, first: float, last: float) -> "_Ending":
        x = np.clip((times - first) / (last - first), 0, 1)
        bell = np.cumsum(np.exp(-((8 * x - 4) ** 2)) * (x > 0) * (x < 1))
        return cls(1 - bell / bell[-1])

    def apply(self, records: np.ndarray, size: int) -> np.ndarray:
        """The records, held at their mean level in the hand-over until they are `size` long."""
        level = records[..., 1:] @ -np.diff(self.kept)
        held = np.repeat(level[..., None], size, axis=-1)
        held[..., : len(self.kept)] += (records - level[..., None]) * self.kept
        return held


class Convolver:
    """What all receivers share: the frequencies, the sources' histories, and how records are ended."""

    def __init__(self, experiment: Experiment, greens: GreensSet, basis: Basis) -> None:
        self.experiment, self.greens, self.basis = experiment, greens, basis
        self.layout = layout = greens.layout
        self.time = time = experiment.require_time()
        self.starts = window_starts(experiment)
        is_force = np.array([function.source in FORCES for function in layout.basis.functions])
        is_heard = np.array([function.field == experiment.output.field for function in layout.basis.functions])
        self._kinds = [kind for kind in (is_heard & is_force, is_heard & ~is_force) if kind.any()]
        self._gains: dict[TimeFunction, np.ndarray] = {}
        self.rest = rest_time(experiment.layers, onset(experiment.sources, 1e-3), time.band_limit)
        self.columns = [layout.basis.functions.index(function) for function in basis.functions]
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
        self.ending = _Ending.between(times, last - 0.8 * own_margin, last)
        self.early_ending = _Ending.between(times, last - own_margin, last - 0.3 * own_margin)
        signs = np.random.default_rng(0).choice([-1.0, 1.0], len(times))
        self.rounding = _ROUNDING * float(np.finfo(layout.dtype).eps) * signs * self.ending.kept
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

    def _spectra(self, held: np.ndarray) -> np.ndarray:
        damped = held * self.damping
        if math.isclose(self.layout.time.dt, self.time.dt, rel_tol=1e-12):
            return np.fft.fft(damped, self.grid.size)[..., : self.grid.count]
        return fourier_series(damped, -self.layout.time.dt / self.grid.period, self.grid.count)

    def receiver(self, index: int) -> tuple[np.ndarray, np.ndarray]:
        """One receiver's records, and their relative errors from each of the causes."""
        receiver = self.experiment.receivers[index]
        window = Window(self.grid, self.starts[index], self.time.npts)
        total = np.zeros((3, len(self.basis.components), self.grid.count), complex)
        errors = np.zeros(len(CAUSES))
        for number, source in enumerate(self.experiment.sources):
            try:
                spectra, path_errors = self._path(source, receiver, self.histories[number], window)
            except _Outside as problem:
                raise InputError(f"source {number + 1} to receiver {receiver.name!r}: {problem}") from None
            total += spectra
            errors[: len(AXES)] += path_errors[:-1]
            errors[-1] += path_errors[-1]
        traces = self._traces(total[0], window)
        errors[len(AXES) : -1] = np.linalg.norm(window.traces(total[1:]), axis=(1, 2))
        errors /= max(float(np.linalg.norm(traces)), 1e-300)
        return traces, errors

    def _traces(self, spectra: np.ndarray, window: Window) -> np.ndarray:
        traces = window.traces(spectra[None])[0]
        if self.rest is not None and not self.experiment.output.derivatives:
            traces -= self.grid.to_time(spectra[None], self.rest, 1)[0]
        return traces

    def all_at_once(
        self, threads: int | None, progress: Progress | None
    ) -> Callable[[int], tuple[np.ndarray, np.ndarray]]:
        """Sum very many sources, and return what `receiver` is for a few."""
        from synthseis.synthesis.sets.many_from_set import ManySources  # it needs the compiler

        experiment, count = self.experiment, len(self.ending.kept)
        size = 64.0 * len(experiment.receivers) * len(self.basis.components) * self.grid.count
        require_memory(3 * size + self.histories.nbytes, "lower time.npts or use fewer receivers")

        def transform(records: np.ndarray) -> np.ndarray:
            return self._spectra(self.ending.apply(records[..., :count], self.held_size))

        try:
            sums = ManySources(experiment, self.greens, self.basis, transform, self.histories)
            total, inherited, reaches = sums.spectra(threads, progress)
        except InputError as problem:
            raise InputError(f"among the paths from the sources, {problem}") from None
        first = int(np.argmin([source.delay for source in experiment.sources]))
        depths = list(by_depth(experiment.sources))
        sent = max(self._slowness_range(1, depth)[1] for depth in depths)

        def finish(index: int) -> tuple[np.ndarray, np.ndarray]:
            window = Window(self.grid, self.starts[index], self.time.npts)
            traces = self._traces(total[0, index], window)
            depth = experiment.receivers[index].place.depth
            heard, decay = self._slowness_range(2, depth)[1], self._decay(depths, depth)
            slownesses = self._slowness_range(0, 0.0)[1], max(sent, decay), max(heard, decay)
            terms = zip(window.traces(total[1:, index]), slownesses, reaches[index], strict=True)
            errors = [
                np.linalg.norm(term) * growth(term, self.grid.dt, slowness * reach, nearness)
                for term, slowness, (reach, nearness) in terms
            ]
            # The end of the records matters most for the source that starts first. Its other errors stand for all.
            earliest = self._path(experiment.sources[first], experiment.receivers[index], self.histories[first], window)
            signal, *flaws = (max(float(np.linalg.norm(part)), 1e-300) for part in window.traces(earliest[0]))
            scale, own = max(float(np.linalg.norm(traces)), 1e-300), earliest[1][-1]
            return traces, np.array(
                [
                    *(error / scale for error in errors),
                    *(min(flaw / signal, flaw * len(experiment.sources) / scale) for flaw in flaws),
                    max(inherited[index], min(own / signal, own * len(experiment.sources) / scale)),
                ]
            )

        return finish

    def _path(
        self, source: PointSource, receiver: Receiver, history: np.ndarray, window: Window
    ) -> tuple[np.ndarray, np.ndarray]:
        """Spectra of a path and of its errors from ending and rounding; errors on each axis, and the set's own."""
        distance, azimuth = offsets([source], [receiver])
        point = float(distance[0, 0]), source.place.depth, receiver.place.depth
        axes = [getattr(self.layout, name) for name in AXES]
        stencils = self._stencils(point)
        nodes = np.meshgrid(*stencils, indexing="ij")
        weights = np.zeros((len(self.basis.components), len(self.layout.basis.functions)))
        weights[:, self.columns] = path_weights(self.basis, [source], [receiver], azimuth)[0, 0]
        count = len(self.ending.kept)
        records = np.array(
            [weights @ self.greens.record(*node) for node in zip(*map(np.ravel, nodes), strict=True)]
        ).reshape(*nodes[0].shape, -1, self.layout.npts)
        typical, records = self._typical_size(records[0, 0, 0], source), records[..., :count]
        separation = math.hypot(point[0], point[1] - point[2])
        spreading = np.hypot(axes[0][nodes[0]], axes[1][nodes[1]] - axes[2][nodes[2]]) / separation
        held = self.ending.apply(records * spreading[..., None, None], self.held_size)
        ending_error = self._spectra(
            held[0, 0, 0] - self.early_ending.apply(records[0, 0, 0] * spreading[0, 0, 0], self.held_size)
        )
        nearest = self.greens.record(*(indices[0] for indices in stencils))[:, :count].astype(float)
        noise = np.zeros_like(held[0, 0, 0])
        noise[:, :count] = np.sqrt(weights**2 @ nearest**2) * self.rounding
        spectra, errors = self._spectra(held) * history, np.zeros(len(AXES) + 1)
        for axis, (values, indices) in enumerate(zip(axes, stencils, strict=True)):
            if len(indices) == 1:
                spectra = spectra[0]
                continue
            nearest_line = spectra.reshape(len(indices), -1, *ending_error.shape)[:, 0]
            slowness = self._slowness_range(axis, point[axis])
            decay = self._decay(point[1:2], point[2]) if axis else 0.0
            factors, errors[axis] = interpolate(
                nearest_line, values[indices] - point[axis], slowness, decay, separation, window
            )
            spectra = np.einsum("nf,n...f->...f", factors, spectra)
        errors[-1] = max(_NARROW_BAND * typical, float(np.linalg.norm(window.traces(spectra[None]))))
        errors[-1] *= self.greens.errors[tuple(nodes)].max()
        errors[-1] += typical * _NOISE_FLOOR * self._weakness(weights, nearest)
        return np.array([spectra, ending_error * history, self._spectra(noise) * history]), errors

    def _typical_size(self, record: np.ndarray, source: PointSource) -> float:
        """The L2 norm that a window would have if the motion were as strong in it as in the set's window on average.

        A set's errors refer to that average. A window that holds only the faint start of the motion, perhaps because
        the source is slow to rise, has errors of the same size against a smaller signal.
        """
        record, dt = record[:, : self.layout.window_npts], self.layout.time.dt
        count = fast_size(2 * record.shape[1])  # mirrored, so that a permanent offset makes no jump
        mirrored = np.pad(record, ((0, 0), (0, count - record.shape[1])), "symmetric")
        if source.stf not in self._gains:
            omega = 2 * np.pi * np.maximum(np.fft.rfftfreq(count, dt), 0.1 / (count * dt)) + 0j
            history = history_spectra(
                [source], omega, 0.0, self.time.band_limit, self.experiment.output.derivatives + 1
            )
            self._gains[source.stf] = np.abs(history[0])
        return (
            float(np.linalg.norm(np.fft.rfft(mirrored) * self._gains[source.stf])) * math.sqrt(self.time.npts) / count
        )

    def _weakness(self, weights: np.ndarray, functions: np.ndarray) -> float:
        """By how much the strongest mechanism of this size would exceed the source's, as S exceeds an explosion's."""
        strongest = sum(np.abs(weights[:, kind]).max() * np.linalg.norm(functions[kind]) for kind in self._kinds)
        return float(strongest / own) if (own := np.linalg.norm(weights @ functions)) else 0.0

    def _stencils(self, point: tuple[float, float, float]) -> list[np.ndarray]:
        """Depths come from the point's own layer, since the functions jump or kink at an interface."""
        layout, layer_at = self.layout, self.layout.model.layer_at
        try:
            depths = [
                stencil(nodes, point[axis], _STENCILS[axis], AXES[axis], layer_at(nodes) == layer_at(point[axis]))
                for axis, nodes in ((1, layout.source_depths), (2, layout.receiver_depths))
            ]
            is_usable = np.logical_not(layout.is_singular[:, depths[0][:, None], depths[1]].any(axis=(1, 2)))
            return [stencil(layout.distances, point[0], _STENCILS[0], AXES[0], is_usable), *depths]
        except InputError as problem:
            raise _Outside(problem) from None

    def _decay(self, source_depths: Sequence[float], receiver_depth: float) -> float:
        """The largest slowness (s/km) of waves between these depths. In fast rock a slow layer's waves die quickly."""
        demand = Demand(_TYPICAL_SHARE * self.time.band_limit, np.array([[0, 0, receiver_depth]]), 0.0, False)
        return float(wave_slowness(self.layout.model, np.array(source_depths), demand).max())

    def _slowness_range(self, axis: int, position: float) -> tuple[float, float]:
        model = self.layout.model
        slowness = 1 / (_SLOWEST_WAVE * np.where(model.is_fluid, model.vp, model.vs))
        if axis == 0:
            return 0.0, float(slowness.max())
        local = float(slowness[model.layer_at(position)])
        return -local, local


class _Outside(Exception):
    """A point that the set's nodes do not cover."""
