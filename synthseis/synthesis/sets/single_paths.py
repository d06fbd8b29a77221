"""A receiver's traces from a set, path by path: pick or interpolate the records, weigh them, estimate the errors."""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np

from synthseis.errors import InputError
from synthseis.experiment import Experiment, PointSource, Receiver
from synthseis.experiment.sources.fault_cells import Demand, wave_slowness
from synthseis.experiment.sources.time_functions import TimeFunction
from synthseis.numerics.fourier import fast_size
from synthseis.synthesis.basis import FORCES, Basis
from synthseis.synthesis.paths import offsets, path_weights
from synthseis.synthesis.sets.convolver import Convolver
from synthseis.synthesis.sets.greens_set import AXES, GreensSet
from synthseis.synthesis.sets.interpolation import Window, interpolate, stencil
from synthseis.synthesis.timing import history_spectra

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


class SinglePaths:
    """Interpolates each path by itself, along its moveout, which suits a few sources."""

    def __init__(self, experiment: Experiment, greens: GreensSet, basis: Basis) -> None:
        self.experiment, self.greens, self.basis = experiment, greens, basis
        self.layout = layout = greens.layout
        self.time, self.convolver = experiment.require_time(), Convolver(experiment, layout)
        is_force = np.array([function.source in FORCES for function in layout.basis.functions])
        is_heard = np.array([function.field == experiment.output.field for function in layout.basis.functions])
        self._kinds = [kind for kind in (is_heard & is_force, is_heard & ~is_force) if kind.any()]
        self._gains: dict[TimeFunction, np.ndarray] = {}
        self.columns = [layout.basis.functions.index(function) for function in basis.functions]
        signs = np.random.default_rng(0).choice([-1.0, 1.0], len(self.convolver.ending.kept))
        self._rounding = _ROUNDING * float(np.finfo(layout.dtype).eps) * signs * self.convolver.ending.kept

    def receiver(self, index: int) -> tuple[np.ndarray, np.ndarray]:
        """One receiver's records, and their relative errors from each of the causes."""
        receiver = self.experiment.receivers[index]
        window = self.convolver.window(index)
        total = np.zeros((3, len(self.basis.components), self.convolver.grid.count), complex)
        errors = np.zeros(len(CAUSES))
        for number in range(len(self.experiment.sources)):
            spectra, path_errors = self.path(number, receiver, window)
            total += spectra
            errors[: len(AXES)] += path_errors[:-1]
            errors[-1] += path_errors[-1]
        traces = self.convolver.traces(total[0], window)
        errors[len(AXES) : -1] = np.linalg.norm(window.traces(total[1:]), axis=(1, 2))
        errors /= max(float(np.linalg.norm(traces)), 1e-300)
        return traces, errors

    def path(self, number: int, receiver: Receiver, window: Window) -> tuple[np.ndarray, np.ndarray]:
        """Spectra of a path and of its errors from ending and rounding; errors on each axis, and the set's own."""
        source, history = self.experiment.sources[number], self.convolver.histories[number]
        convolver, (distance, azimuth) = self.convolver, offsets([source], [receiver])
        point = float(distance[0, 0]), source.place.depth, receiver.place.depth
        axes = [getattr(self.layout, name) for name in AXES]
        try:
            stencils = self._stencils(point)
        except InputError as problem:
            raise InputError(f"source {number + 1} to receiver {receiver.name!r}: {problem}") from None
        nodes = np.meshgrid(*stencils, indexing="ij")
        weights = np.zeros((len(self.basis.components), len(self.layout.basis.functions)))
        weights[:, self.columns] = path_weights(self.basis, [source], [receiver], azimuth)[0, 0]
        count = len(convolver.ending.kept)
        records = np.array([weights @ self.greens.record(*node) for node in product(*stencils)])
        typical = self._typical_size(records[0], source)
        records = records[..., :count].reshape(*nodes[0].shape, -1, count)
        separation = math.hypot(point[0], point[1] - point[2])
        spreading = np.hypot(axes[0][nodes[0]], axes[1][nodes[1]] - axes[2][nodes[2]]) / separation
        held = convolver.ending.apply(records * spreading[..., None, None], convolver.held_size)
        held_early = convolver.early_ending.apply(records[0, 0, 0] * spreading[0, 0, 0], convolver.held_size)
        ending_error = convolver.spectra(held[0, 0, 0] - held_early)
        nearest = self.greens.record(*(indices[0] for indices in stencils))[:, :count].astype(float)
        noise = np.zeros_like(held[0, 0, 0])
        noise[:, :count] = np.sqrt(weights**2 @ nearest**2) * self._rounding
        spectra, errors = convolver.spectra(held) * history, np.zeros(len(AXES) + 1)
        for axis, (values, indices) in enumerate(zip(axes, stencils, strict=True)):
            if len(indices) == 1:
                spectra = spectra[0]
                continue
            nearest_line = spectra.reshape(len(indices), -1, *ending_error.shape)[:, 0]
            slowness = self.slowness_range(axis, point[axis])
            decay = self.decay(point[1:2], point[2]) if axis else 0.0
            gaps = values[indices] - point[axis]
            factors, errors[axis] = interpolate(nearest_line, gaps, slowness, decay, separation, window)
            spectra = np.einsum("nf,n...f->...f", factors, spectra)
        errors[-1] = max(_NARROW_BAND * typical, float(np.linalg.norm(window.traces(spectra[None]))))
        errors[-1] *= self.greens.errors[tuple(nodes)].max()
        errors[-1] += typical * _NOISE_FLOOR * self._weakness(weights, nearest)
        return np.array([spectra, ending_error * history, convolver.spectra(noise) * history]), errors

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
            fmax, derivatives = self.time.band_limit, self.experiment.output.derivatives + 1
            self._gains[source.stf] = np.abs(history_spectra([source], omega, 0.0, fmax, derivatives)[0])
        size = float(np.linalg.norm(np.fft.rfft(mirrored) * self._gains[source.stf]))
        return size * math.sqrt(self.time.npts) / count

    def _weakness(self, weights: np.ndarray, functions: np.ndarray) -> float:
        """By how much the strongest mechanism of this size would exceed the source's, as S exceeds an explosion's."""
        strongest = sum(np.abs(weights[:, kind]).max() * np.linalg.norm(functions[kind]) for kind in self._kinds)
        return float(strongest / own) if (own := np.linalg.norm(weights @ functions)) else 0.0

    def _stencils(self, point: tuple[float, float, float]) -> list[np.ndarray]:
        """Depths come from the point's own layer, since the functions jump or kink at an interface."""
        layout, layer_at = self.layout, self.layout.model.layer_at
        depths = [
            stencil(nodes, point[axis], _STENCILS[axis], AXES[axis], layer_at(nodes) == layer_at(point[axis]))
            for axis, nodes in ((1, layout.source_depths), (2, layout.receiver_depths))
        ]
        is_usable = np.logical_not(layout.is_singular[:, depths[0][:, None], depths[1]].any(axis=(1, 2)))
        return [stencil(layout.distances, point[0], _STENCILS[0], AXES[0], is_usable), *depths]

    def decay(self, source_depths: Sequence[float], receiver_depth: float) -> float:
        """The largest slowness (s/km) of waves between these depths. In fast rock a slow layer's waves die quickly."""
        demand = Demand(_TYPICAL_SHARE * self.time.band_limit, np.array([[0, 0, receiver_depth]]), 0.0, False)
        return float(wave_slowness(self.layout.model, np.array(source_depths), demand).max())

    def slowness_range(self, axis: int, position: float) -> tuple[float, float]:
        """The least and the largest moveout (s/km) along an axis of the set, at a `position` (km) on it."""
        model = self.layout.model
        slowness = 1 / (_SLOWEST_WAVE * np.where(model.is_fluid, model.vp, model.vs))
        if axis == 0:
            return 0.0, float(slowness.max())
        local = float(slowness[model.layer_at(position)])
        return -local, local
