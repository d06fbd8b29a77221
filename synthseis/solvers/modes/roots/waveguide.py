"""A model as a guide for one type of wave: its modes, their shapes and their sensitivity kernels."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from synthseis.errors import AccuracyWarning, InputError, warn
from synthseis.experiment import Model
from synthseis.experiment.earth.flattening import DENSITY_EXPONENTS, flat_depth, flat_model, shells
from synthseis.solvers.modes.roots.anelastic import LEAKING, LOST, add_loss
from synthseis.solvers.modes.roots.eigenfunctions import ELLIPTICITY, GROUND_MOTION, SHIFT, SLOPE, solve_shapes
from synthseis.solvers.modes.roots.search import find_roots
from synthseis.synthesis.sets.mode_set import Modes

MOST_AT_ONE_FREQUENCY = 50_000
_ALL = 2**62
_SPARE_MODES = 2  # loss can move a mode past its neighbours
_LOG_STEP = 1e-4  # of frequency, for the slope of a Q law
_NO_ROWS, _NO_OFFSETS = np.zeros(0, np.int64), np.zeros(0)


class Roots(NamedTuple):
    """For each root: which frequency it belongs to, and the first entries of `Modes`."""

    at: np.ndarray
    number: np.ndarray
    decay: np.ndarray
    wavenumber: np.ndarray


class Shapes(NamedTuple):
    """Eigenfunctions with ∫ρ u·u dz = 1, in the convention of `wavenumber.layers.integrands`, and their weights.

    `states` [mode, depth, 4] holds (U, V, τU, τV), or (0, W, 0, τW) for Love waves. Near a mode the response to a force
    f at z' is u(z) u(z')·f `residue` / (k − k_mode). In an elastic model `residue` = 1/(2ω × group velocity).
    """

    states: np.ndarray
    residue: np.ndarray


def bounding_speed(model: Model) -> tuple[int, str]:
    """The layer and the property whose speed no trapped mode exceeds."""
    speeds = np.where(model.is_fluid, model.vp, model.vs)
    layer = 0 if model.top == "halfspace" and speeds[0] < speeds[-1] else len(model) - 1
    return layer, "vp" if model.is_fluid[layer] else "vs"


class Waveguide:
    """`wave` is "love" or "rayleigh". With `model.flatten`, shapes are those of the flattened model."""

    def __init__(self, model: Model, wave: str) -> None:
        self.model, self.wave, self.flat = model, wave, flat_model(model, wave)
        flat, self._is_elastic, self._is_love = self.flat, model.is_elastic, wave == "love"
        self._layers = np.arange(-1, len(flat))  # of each row; row 0 is what lies above
        self._layers[0] = 0
        self._column = np.empty((len(flat) + 1, 2))
        self._column[1:, 0], self._column[1:, 1] = flat.thickness, flat.rho
        self._column[0] = 0.0, flat.rho[0] * (flat.top == "halfspace")

    def _speeds(self, omega: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """vp and vs [frequency, row], and their d ln v/dω [frequency, row, 2]. An elastic model has one frequency."""
        flat = self.flat
        if self._is_elastic:
            return flat.vp[self._layers][None], flat.vs[self._layers][None], np.zeros((1, len(self._layers), 2))
        qualities = np.stack([flat.qp, flat.qs], axis=-1)[self._layers]
        steps = np.exp([-_LOG_STEP, 0, _LOG_STEP])[:, None, None, None]
        lower, factors, higher = flat.attenuation.factor(steps * omega[:, None, None], qualities)
        vp, vs = flat.vp[self._layers] * factors[..., 0], flat.vs[self._layers] * factors[..., 1]
        is_unphysical = (factors.real < 0.1).any(axis=-1) | (3 * vp.real**2 <= 4 * vs.real**2)
        if is_unphysical.any():
            at, row = np.argwhere(is_unphysical)[0]
            raise InputError(
                f'layer {self._parents()[row] + 1}: Q is too low for attenuation = "{flat.attenuation.law}", which '
                f"leaves no physical speeds at {omega[at] / (2 * np.pi):.3g} Hz"
            )
        return vp, vs, (higher - lower) / (factors * 2 * _LOG_STEP * omega[:, None, None])

    def _parents(self) -> np.ndarray:
        """The layer of the true model that each row comes from."""
        return shells(self.model)[0][self._layers] if self.model.flatten else self._layers

    def expected_counts(self, frequencies: np.ndarray, end_mode: int | None = None) -> np.ndarray:
        """About how many modes each frequency (Hz) has: the half wavelengths in the layers, at the cut-off."""
        flat = self.flat
        speeds = flat.vs[None] if self._is_love else np.array([flat.vs, flat.vp])
        slowness = 1 / np.where(speeds > 0, speeds, np.inf) ** 2 - 1 / (flat.vs[-1] or flat.vp[-1]) ** 2
        counts = 1 + 2 * frequencies * (np.sqrt(np.maximum(slowness, 0)) @ flat.thickness).sum()
        counts = np.minimum(counts, end_mode or np.inf)
        if counts.max() > MOST_AT_ONE_FREQUENCY:
            raise InputError(
                f"there are about {counts.max():.3g} {self.wave} modes at {frequencies.max():g} Hz, and the limit is "
                f"{MOST_AT_ONE_FREQUENCY}; lower the frequency or set modes.max_modes (thickness is in km)"
            )
        return counts

    def find(self, frequencies: np.ndarray, first_mode: int = 0, end_mode: int | None = None) -> Modes:
        """The modes numbered from `first_mode` to below `end_mode` (None: all), at rising `frequencies` (Hz)."""
        return self.complete(frequencies, self.search(frequencies, first_mode, end_mode))

    def search(self, frequencies: np.ndarray, first_mode: int = 0, end_mode: int | None = None) -> Roots:
        """The first half of `find`, which gives phase velocity and attenuation."""
        omega = 2 * np.pi * frequencies
        vp, vs, _ = self._speeds(omega)
        real = (vp, vs) if self._is_elastic else (vp.real.copy(), vs.real.copy())
        wanted = _ALL if end_mode is None else end_mode + _SPARE_MODES * (not self._is_elastic)
        counts, decays, wavenumbers = find_roots(self._column, *real, omega, self._is_love, wanted)
        index = np.arange(len(omega)).repeat(counts)
        if not self._is_elastic:
            losses = np.stack([speed.imag / np.where(speed == 0, 1, speed.real) for speed in (vp, vs)], axis=-1)
            # First-order loss on the elastic modes, from which the exact complex roots are followed.
            shifts = self._solve(*real, losses, omega, index, decays)[0][:, SHIFT].copy()
            decays, wavenumbers, fates = add_loss(self._column, vp, vs, omega, self._is_love, counts, decays, shifts)
            self._warn_of_lost(frequencies[index[fates == LOST]])
            order = np.lexsort((-wavenumbers.real, index))
            order = order[fates[order] != LEAKING]
            index, decays, wavenumbers = index[order], decays[order], wavenumbers[order]
        roots = Roots(index, np.arange(len(index)) - index.searchsorted(index), decays, wavenumbers)
        if not first_mode and wanted == end_mode:
            return roots
        is_kept = (roots.number >= first_mode) & (roots.number < (end_mode or _ALL))
        return Roots(*(values[is_kept] for values in roots))

    def complete(self, frequencies: np.ndarray, roots: Roots) -> Modes:
        """The second half of `find`: what needs the modes' shapes.

        The group velocity is Panza (1988) eq 31, with dk/dω from the energy integrals in place of his eqs 32 to 44. It
        includes the dispersion of the body waves.
        """
        omega = 2 * np.pi * frequencies
        results = self._solve(*self._speeds(omega), omega, roots.at, roots.decay)[0].T
        slowness = 2 * omega[roots.at] / results[SLOPE] + results[SHIFT]
        return Modes(frequencies[roots.at], *roots[1:], slowness, results[ELLIPTICITY], results[GROUND_MOTION])

    def _warn_of_lost(self, frequencies: np.ndarray) -> None:
        if len(frequencies):
            warn(
                f"some {self.wave} modes could not be followed to the model's full loss, and have first-order values; "
                f"the first is at {frequencies[0]:.6g} Hz",
                AccuracyWarning,
            )

    def _solve(
        self,
        vp: np.ndarray,
        vs: np.ndarray,
        changes: np.ndarray,
        omega: np.ndarray,
        index: np.ndarray,
        roots: np.ndarray,
        places: tuple[np.ndarray, np.ndarray] = (_NO_ROWS, _NO_OFFSETS),
        has_kernels: bool = False,
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        samples = np.empty((len(roots), len(places[0]), 4), roots.dtype)
        kernels = np.zeros((len(roots) * has_kernels, len(self._column), 4), roots.dtype)
        results = solve_shapes(
            self._column, vp, vs, changes, omega, self._is_love, index, roots, *places, samples, kernels
        )
        return results, samples, kernels

    def shapes(self, modes: Modes, depths: ArrayLike) -> Shapes:
        """The eigenfunctions of `modes` at true `depths` (km).

        k times the residue, 1/(2 c u I1) with I1 = 1, is the factor G of Panza (1988) eq 105.
        """
        flat_depths = self.flat.snap(flat_depth(self.model, np.array(depths, float, ndmin=1)))
        layers = self.flat.layer_at(flat_depths)
        places = np.where(flat_depths < 0, 0, layers + 1), flat_depths - self.flat.tops[layers]
        omega, index = np.unique(2 * np.pi * modes.frequency, return_inverse=True)
        roots = np.array(modes.decay)
        results, samples, _ = self._solve(*self._speeds(omega), omega, index, roots, places)
        return Shapes(samples, 1 / results[:, SLOPE])

    def kernels(self, modes: Modes) -> np.ndarray:
        """[mode, layer, 4]: ∂k (1/km) by each layer's stated vp, vs, density and thickness, at fixed frequency and Q.

        A thicker layer pushes down those below it. The phase velocity changes by −(c²/ω) Re ∂k.
        """
        omega, index = np.unique(2 * np.pi * modes.frequency, return_inverse=True)
        by_row = self._solve(*self._speeds(omega), omega, index, np.array(modes.decay), has_kernels=True)[2]
        model = self.model
        kernels = np.zeros((len(modes), len(model), 4), by_row.dtype)
        np.add.at(kernels.swapaxes(0, 1), self._parents(), by_row.swapaxes(0, 1))
        kernels[..., :3] /= np.stack([model.vp, np.where(model.is_fluid, 1, model.vs), model.rho], axis=-1)
        if model.flatten:
            kernels[..., 3] = self._shell_thickness_kernels(by_row)
        return kernels

    def _shell_thickness_kernels(self, by_row: np.ndarray) -> np.ndarray:
        """A shell that moves down also gets thicker, faster and lighter in the flattened model."""
        parent, tops = shells(self.model)
        share = (tops - self.model.tops[parent]) / np.where(self.model.thickness, self.model.thickness, 1)[parent]
        layer = np.arange(len(self.model))
        top_moves = (parent[:, None] > layer) + (parent[:, None] == layer) * share[:, None]
        top_moves /= 1 - tops[:, None] / self.model.radius
        base_moves = np.concatenate([top_moves[1:], top_moves[-1:]])
        by_depth = by_row[..., :3] @ np.array([1, 1, -DENSITY_EXPONENTS[self.wave]]) / self.model.radius
        middle_moves = ((top_moves + base_moves) / 2)[self._layers]
        return by_row[:, 1:, 3] @ (base_moves - top_moves) + by_depth @ middle_moves
