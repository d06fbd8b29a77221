"""The modes of single columns: how they move a receiver, how a source excites them, and how fast they are.

A mode that runs along t has the motion (−iU t − V ẑ) or W n, times exp(−ik t·x), with ẑ down. Scaled by
√(2k × residue) = 1/√(c × group velocity) at both ends of a path, the shapes multiply the scalar Green's function.
This is Lokchtanov (1990) eqs 38 and 41. Arrays are [mode, frequency, ...], with NaN where a column lacks the mode.
"""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from synthseis.errors import InputError
from synthseis.experiment import Model, PointSource
from synthseis.experiment.earth.flattening import amplitude_factor, flat_depth
from synthseis.solvers.modes.roots.waveguide import Waveguide
from synthseis.synthesis.sets.mode_set import Modes, ModeSet

_STRIDE = 8  # between the frequencies that are solved first
_SPEED_TOLERANCE, _SHAPE_TOLERANCE = 2e-5, 2e-3
_TO_SI = 1e-12  # m/N, from 1/(g/cm³ × km × km²/s²)


class Reference:
    """One `wave`'s modes in the reference model, which decide the modes that are carried, and their signs."""

    def __init__(self, mode_set: ModeSet, wave: str) -> None:
        self.model, self.wave, self.frequencies = mode_set.model, wave, mode_set.frequencies
        self.first, self._end = mode_set.first_mode, mode_set.end_mode
        self.modes = mode_set.waves[wave]
        self.count = int(self.modes.number.max(initial=self.first - 1)) + 1 - self.first
        self._every = np.arange(len(self.frequencies))
        self.wavenumber = self.dense(self.modes.wavenumber)

    def dense(self, values: np.ndarray, modes: Modes | None = None, chosen: np.ndarray | None = None) -> np.ndarray:
        """`values` [root, ...] of `modes` (default: the reference's) as [mode, `chosen` frequency, ...].

        A backward mode, whose rays would run against its phase, counts as absent.
        """
        modes, frequencies = self.modes if modes is None else modes, self.frequencies[... if chosen is None else chosen]
        table = np.full((self.count, len(frequencies), *values.shape[1:]), np.nan, complex)
        kept = ~modes.is_backward & (modes.number < self.first + self.count)
        table[modes.number[kept] - self.first, frequencies.searchsorted(modes.frequency[kept])] = values[kept]
        return table

    def _find(self, column: Model, chosen: np.ndarray) -> tuple[Waveguide, Modes]:
        guide = Waveguide(column, self.wave)
        if column is self.model:
            return guide, self.modes[np.isin(self.modes.frequency, self.frequencies[chosen])]
        return guide, guide.find(self.frequencies[chosen], self.first, self.first + self.count)

    def _shapes(self, column: Model, depth: float, chosen: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Scaled states [mode, frequency, (ground, depth), 4], and the wavenumbers.

        The scale is that by the group velocity and the energy integral in Lokchtanov (1990) eqs 38 and 41.
        """
        guide, modes = self._find(column, chosen)
        states, residue = guide.shapes(modes, [column.tops[np.argmax(~column.is_fluid)], depth])
        states = states * np.sqrt(2 * modes.wavenumber * residue + 0j)[:, None, None]
        return self.dense(states, modes, chosen), self.dense(modes.wavenumber, modes, chosen)

    @cached_property
    def _ground(self) -> np.ndarray:
        return self._shapes(self.model, 0.0, self._every)[0][:, :, 0, :2]

    def _states(self, column: Model, depth: float, chosen: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """States [mode, frequency, 4] with the sign that agrees with the reference's on the ground, and wavenumbers."""
        states, wavenumber = self._shapes(column, depth, chosen)
        overlap = (states[:, :, 0, :2] * self._ground[:, chosen].conj()).sum(axis=-1).real
        return states[:, :, 1] * np.where(overlap < 0, -1, 1)[..., None], wavenumber

    def anomaly(self, column: Model) -> np.ndarray:
        """k_reference/k − 1 in a column: the relative change of the complex phase velocity."""

        def solve(chosen: np.ndarray) -> np.ndarray:
            modes = self._find(column, chosen)[1]
            return (self.wavenumber[:, chosen] / self.dense(modes.wavenumber, modes, chosen) - 1)[..., None]

        with np.errstate(invalid="ignore"):
            return sampled(solve, len(self.frequencies), _SPEED_TOLERANCE)[..., 0]

    def motion(self, depth: float) -> np.ndarray:
        """[mode, frequency, 2]: the horizontal and the downward motion at `depth` (km) in the reference model."""
        return self._motion(self.model, depth, self._every)

    def _motion(self, column: Model, depth: float, chosen: np.ndarray) -> np.ndarray:
        states = self._states(column, depth, chosen)[0] * amplitude_factor(column, depth, "displacement", self.wave)
        return states[..., [1, 0]] * [1, 0] if self.wave == "love" else states[..., :2] * [-1j, -1]

    def local_motion(self, column: Model, depth: float, usual: np.ndarray) -> np.ndarray:
        """`motion` in a column. It is interpolated in frequency where it differs smoothly from the `usual` one."""
        size = np.maximum(np.linalg.norm(usual, axis=-1, keepdims=True), 1e-100)

        def solve(chosen: np.ndarray) -> np.ndarray:
            return (self._motion(column, depth, chosen) - usual[:, chosen]) / size[:, chosen]

        with np.errstate(invalid="ignore"):
            return usual + size * sampled(solve, len(self.frequencies), _SHAPE_TOLERANCE)

    def excitation(self, column: Model, source: PointSource) -> np.ndarray:
        """[mode, frequency, 5]: the source's factors of 1, cos γ, sin γ, cos 2γ and sin 2γ, for motion in m.

        They are F·e + M:∇e, where e is the mode that runs towards the source from the azimuth γ. These are
        Lokchtanov (1990) eqs 42 and 43, corrected: the print lacks a factor i for Love waves, and the term −K r₂ beside
        dr₁/dz for Rayleigh waves.
        """
        depth, flat = source.place.depth, Waveguide(column, self.wave).flat
        states, k = self._states(column, depth, self._every)
        u, v, traction_u, traction_v = np.moveaxis(states, -1, 0)
        layer = flat.layer_at(flat_depth(column, depth))
        if source.has_shear and flat.is_fluid[layer]:
            raise InputError(f"at a source, the map puts depth {depth:g} km in a fluid, which holds no shear")
        vp, vs = (speed[:, layer] for speed in flat.speeds(2 * np.pi * self.frequencies))
        rigidity, stiffness = flat.rho[layer] * vs**2, flat.rho[layer] * vp**2
        compliance = 0.0 if flat.is_fluid[layer] else 1 / rigidity
        north, east, down = np.multiply(source.force, amplitude_factor(column, depth, "displacement", self.wave))
        per_km = 1e-3 * amplitude_factor(column, depth, "gradient", self.wave)
        nn, ee, dd, ne, nd, ed = np.multiply(source.tensor, per_km)
        if self.wave == "love":
            # Eq 42, with dW/dz = τW/μ.
            shear, twist = traction_v * compliance, 1j * k * v
            terms = 0 * v, v * east + shear * ed, -v * north - shear * nd, twist * ne, twist * (ee - nn) / 2
        else:
            # Eq 43, with the derivatives in depth taken from the tractions.
            shear, stretch = traction_u * compliance, -k * u
            squeeze = (traction_v + (stiffness - 2 * rigidity) * stretch) / stiffness
            even = stretch * (nn + ee) / 2 - squeeze * dd - v * down
            odd = 1j * (u * north + shear * nd), 1j * (u * east + shear * ed)
            terms = even, *odd, stretch * (nn - ee) / 2, stretch * ne
        return _TO_SI * np.stack(terms, axis=-1)

    def share_lacking(self, column: Model) -> float:
        """The share of a column's wanted modes that the reference lacks, judged at some of the frequencies."""
        some = self.frequencies[:: math.ceil(len(self.frequencies) / 32)]
        found = len(Waveguide(column, self.wave).find(some, self.first, self._end))
        return 1 - np.isin(self.modes.frequency, some).sum() / found if found else 0.0


def sampled(solve: Callable[[np.ndarray], np.ndarray], count: int, tolerance: float) -> np.ndarray:
    """`solve(range(count))` [mode, frequency, value], from few frequencies where cubics give the rest.

    Intervals are halved until their middle is foretold to within `tolerance`, NaN included.
    """
    if count <= 4 * _STRIDE:
        return solve(np.arange(count))
    every, first = np.arange(count), np.unique([*range(_STRIDE), *range(0, count, _STRIDE), count - 1])
    solved = solve(first)
    values, is_known = np.full((len(solved), count, solved.shape[2]), np.nan, complex), np.isin(every, first)
    values[:, first] = solved
    trials = first[-2:0:-2][::-1]  # from the end, so that the last interval is tried
    while len(trials):
        knots = np.setdiff1d(every[is_known], trials)
        guess, truth = _cubic(knots, values[:, knots], trials), values[:, trials]
        is_wrong = (np.abs(guess - truth) > tolerance) | (np.isnan(guess) != np.isnan(truth))
        wrong, knots = trials[is_wrong.any(axis=(0, 2))], every[is_known]
        at = knots.searchsorted(wrong)
        trials = np.setdiff1d(np.concatenate([wrong + knots[at - 1], wrong + knots[at + 1]]) // 2, knots)
        if len(trials):
            values[:, trials], is_known[trials] = solve(trials), True
    knots, rest = every[is_known], every[~is_known]
    values[:, rest] = _cubic(knots, values[:, knots], rest)
    at = knots.searchsorted(rest)
    is_absent = np.isnan(values[:, knots[at - 1]]) & np.isnan(values[:, knots[at]])
    if len(near_cut_off := rest[(np.isnan(values[:, rest]) & ~is_absent).any(axis=(0, 2))]):
        values[:, near_cut_off] = solve(near_cut_off)
    return values


def _cubic(knots: np.ndarray, values: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Lagrange's cubic through the four `knots` about each point."""
    near = np.clip(knots.searchsorted(points) - 2, 0, len(knots) - 4)[:, None] + np.arange(4)
    nodes, is_other = knots[near], ~np.eye(4, dtype=bool)
    above = np.where(is_other, (points[:, None] - nodes)[:, None, :], 1.0).prod(axis=-1)
    below = np.where(is_other, nodes[:, :, None] - nodes[:, None, :], 1.0).prod(axis=-1)
    return np.asarray((values[:, near] * (above / below)[..., None]).sum(axis=2))
