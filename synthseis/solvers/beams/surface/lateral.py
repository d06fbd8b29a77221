"""Each mode's phase velocity over the map, at each frequency: from solved columns, kernels or given maps."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from synthseis.errors import AccuracyWarning, InputError, warn
from synthseis.experiment import Experiment, Model
from synthseis.experiment.earth.maps import PROPERTIES, PhaseMap
from synthseis.parallel import parallel_map, require_memory
from synthseis.solvers.beams.medium import Medium, fresnel_width
from synthseis.solvers.beams.surface.columns import interpolate
from synthseis.solvers.beams.surface.local_modes import Reference
from synthseis.solvers.beams.surface.plane import Plane
from synthseis.solvers.modes.roots.waveguide import Waveguide, bounding_speed

MOST_COLUMN_ROOTS = 1e9
_THINNEST = 1e-9  # km, for a layer that is pinched out
_SLOWEST = 0.2  # of the reference speed; first order can go below zero, and a warning then says that it fails
_COLUMNS_AT_ONCE = 16
_LEAST_EFFECT = 0.02  # on the speed, of a relative change whose kernel vanishes
_PERIOD_SLACK = 1.1


class Anomaly(NamedTuple):
    """Fields [east, north], or numbers: the relative change a of the complex speed, and what goes with it."""

    real: np.ndarray | float = 0.0
    imag: np.ndarray | float = 0.0
    slope: np.ndarray | float = 0.0  # d Re a / d ln ω
    is_cut_off: np.ndarray | bool = False
    error: np.ndarray | float = 0.0  # of Re a


Anomalies = Callable[[int, int], Anomaly]
"""Of a mode, counted from the first one wanted, at a frequency."""


class Earth:
    """The reference model and its map on a `plane`. `changes` [place, change] are those at sources, then receivers."""

    def __init__(self, experiment: Experiment) -> None:
        self.model, self.options = experiment.layers, experiment.beams
        columns = self.options.map
        self.plane = Plane(experiment, [columns.grid] if columns else [each.grid for each in self.options.phase_map])
        self._reach = float(np.hypot(*(self.plane.sources[:, None] - self.plane.receivers).T).max()) or 1.0  # km
        given = columns.absolute(self.model) if columns else {}
        self._layers, self._properties = np.array(list(given), int).reshape(-1, 2).T
        self._fields = np.empty((len(given), *self.plane.scale.shape))
        self.changes = np.empty((len(self.plane.places), len(given)))
        for index, values in enumerate(given.values()):
            assert columns is not None
            self._fields[index] = np.clip(self.plane.laid(columns.grid, values), values.min(), values.max())
            self.changes[:, index] = self.plane.at(self._fields[index], self.plane.places)

    def column(self, changes: np.ndarray) -> Model:
        model = self.model
        if not np.abs(changes).max(initial=0.0) > 1e-12:
            return model
        table = np.array([getattr(model, name) for name in PROPERTIES])
        table[self._properties, self._layers] += changes
        vp, vs, rho, thickness = table
        return model.replace(thickness=np.maximum(thickness, _THINNEST), vp=vp, vs=vs, rho=rho)

    def anomalies(self, reference: Reference, threads: int | None) -> Anomalies:
        if self.options.phase_map:
            return self._from_maps(reference)
        if not len(self._fields):
            return lambda mode, index: Anomaly()
        if self.options.phase_velocity == "columns":
            return self._from_columns(reference, threads)
        if self.options.phase_velocity == "kernels":
            return self._from_kernels(reference)
        return self._from_some_columns(reference, threads)

    def _kernels(self, reference: Reference) -> np.ndarray:
        """[mode, frequency, change]: ∂k (1/km)."""
        kernels = Waveguide(self.model, reference.wave).kernels(reference.modes)
        return reference.dense(kernels[:, self._layers, self._properties])

    def _solved(self, reference: Reference, changes: np.ndarray, threads: int | None) -> Iterator[np.ndarray]:
        """`reference.anomaly` [mode, frequency, column] for runs of columns with these `changes` [column, change]."""

        def solve(first: int) -> np.ndarray:
            some = changes[first : first + _COLUMNS_AT_ONCE]
            return np.stack([reference.anomaly(self.column(each)) for each in some], axis=-1)

        return parallel_map(solve, range(0, len(changes), _COLUMNS_AT_ONCE), threads)

    def _bounds(self, changes: np.ndarray) -> np.ndarray:
        """[column]: the speed (km/s) at which modes are cut off. Rays go on at that speed where a mode is absent."""
        layer, name = bounding_speed(self.model)
        is_bound = (self._layers == layer) & (self._properties == PROPERTIES.index(name))
        return np.asarray(getattr(self.model, name)[layer] + changes @ is_bound)

    def _from_some_columns(self, reference: Reference, threads: int | None) -> Anomalies:
        """As many columns are solved as it takes to interpolate the others."""
        k, frequencies, shape = reference.wavenumber, reference.frequencies, self._fields.shape[1:]
        changes, is_term = self._fields.reshape(len(self._fields), -1).T, ~np.isnan(k)
        if not is_term.any():
            return lambda mode, index: Anomaly()
        stated = np.array([getattr(self.model, name) for name in PROPERTIES])[self._properties, self._layers]
        effects = np.abs(self._kernels(reference)[is_term] / k[is_term, None]).max(axis=0)
        effects += _LEAST_EFFECT / (stated + np.abs(changes).max(axis=0))
        slowness = (k.real / (2 * np.pi * frequencies))[is_term, None]

        def solve(nodes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            require_memory(200.0 * k.size * len(nodes), "set modes.max_modes, or lower time.fmax")
            values = np.concatenate(list(self._solved(reference, changes[nodes], threads)), axis=-1)[is_term]
            return np.where(np.isnan(values), self._bounds(changes[nodes]) * slowness - 1, values), np.isnan(values)

        found = interpolate(changes * effects, solve, k[is_term].real * self._reach)
        rows, terms = np.full((*k.shape, len(found.fields)), np.nan, complex), np.cumsum(is_term).reshape(k.shape) - 1
        rows[is_term] = found.rows
        rows = np.stack([rows.real, rows.imag, _slopes(rows.real, frequencies)], axis=2).astype(np.float32)

        def anomaly(mode: int, index: int) -> Anomaly:
            real, imag, slope = (rows[mode, index] @ found.fields).astype(float).reshape(3, *shape)
            is_absent, error = found.is_absent[terms[mode, index]], found.errors[terms[mode, index]]
            return Anomaly(real, imag, slope, is_absent.any() and is_absent[found.nearest].reshape(shape), error)

        return anomaly

    def _from_kernels(self, reference: Reference) -> Anomalies:
        """To first order. The mode is cut off where its decay into the half-space, to first order too, would vanish.

        The column that differs most is also solved; the error elsewhere is taken to go as the square of the change.
        """
        model, modes, k = self.model, reference.modes, reference.wavenumber[..., None]
        kernels, decay = self._kernels(reference), reference.dense(modes.decay)[..., None]
        layer, name = bounding_speed(model)
        bound = (self._layers == layer) * (self._properties == PROPERTIES.index(name)) / getattr(model, name)[layer]
        with np.errstate(invalid="ignore"):
            weights, binding = -kernels / k, ((k * kernels + (k**2 - decay**2) * bound) / decay).real / decay.real
        fields = self._fields.reshape(len(self._fields), -1)
        size = np.nansum(np.abs(weights), axis=(0, 1)) @ np.abs(fields)
        probe, share = fields[:, size.argmax()], (size / (size.max() or 1.0)).reshape(self._fields.shape[1:]) ** 2
        errors = np.nan_to_num(np.abs((reference.anomaly(self.column(probe)) - weights @ probe).real))
        rows = np.stack([weights.real, weights.imag, _slopes(weights.real, reference.frequencies), binding], axis=2)
        rows, fields = rows.astype(np.float32), fields.astype(np.float32)  # small changes need few digits

        def anomaly(mode: int, index: int) -> Anomaly:
            real, imag, slope, binding = (rows[mode, index] @ fields).astype(float).reshape(4, *share.shape)
            return Anomaly(real, imag, slope, binding <= -1, errors[mode, index] * share)

        return anomaly

    def _from_columns(self, reference: Reference, threads: int | None) -> Anomalies:
        """Each distinct column is solved."""
        distinct, nodes = np.unique(self._fields.reshape(len(self._fields), -1).T, axis=0, return_inverse=True)
        nodes, roots = nodes.reshape(self._fields.shape[1:]), float(len(distinct)) * reference.wavenumber.size
        advice = 'set modes.max_modes, use a coarser map, or set beams.phase_velocity = "auto"'
        if roots > MOST_COLUMN_ROOTS:
            raise InputError(f"the columns have about {roots:.3g} roots; the limit is {MOST_COLUMN_ROOTS:g}: {advice}")
        require_memory(16 * roots, advice)

        table = np.empty((*reference.wavenumber.shape, len(distinct)), np.complex64)
        starts = range(0, len(distinct), _COLUMNS_AT_ONCE)
        for first, part in zip(starts, self._solved(reference, distinct, threads), strict=True):
            table[..., first : first + _COLUMNS_AT_ONCE] = part
        bound, frequencies = self._bounds(distinct), reference.frequencies

        def anomaly(mode: int, index: int) -> Anomaly:
            values, near = table[mode, index].astype(complex), slice(max(index - 1, 0), index + 2)
            slope = _slopes(table[None, mode, near].real, frequencies[near])[0, min(index, 1)]
            at_bound = bound * reference.wavenumber[mode, index].real / (2 * np.pi * frequencies[index]) - 1
            is_cut_off = np.isnan(values)
            values = np.where(is_cut_off, at_bound, values)[nodes]
            return Anomaly(values.real, values.imag, slope[nodes], is_cut_off[nodes])

        return anomaly

    def _maps(self, reference: Reference, mode: int) -> list[PhaseMap]:
        own = (m for m in self.options.phase_map if (m.wave, m.mode) == (reference.wave, reference.first + mode))
        return sorted(own, key=lambda each: -each.period)

    def _from_maps(self, reference: Reference) -> Anomalies:
        """Relative anomalies are linear in ln(period) between the maps, and constant beyond them."""
        branches, logarithm = {}, np.log(reference.frequencies)
        for mode in range(reference.count):
            if maps := self._maps(reference, mode):
                fields = np.array([self.plane.laid(each.grid, each.anomaly(self._usual(each))) for each in maps])
                knots = -np.log([each.period for each in maps])
                weights = np.array([np.interp(logarithm, knots, row) for row in np.eye(len(maps))]).T
                branches[mode] = np.stack([weights, _slopes(weights[None], reference.frequencies)[0]], axis=1), fields
        if bare := [reference.first + mode for mode in range(reference.count) if mode not in branches]:
            warn(
                f"no phase_map is given for {reference.wave} mode {bare[0]}{' and others' * (len(bare) > 1)}, so the "
                "reference model's speed is used everywhere; beams.wave and modes.max_modes choose the modes",
                AccuracyWarning,
            )

        def anomaly(mode: int, index: int) -> Anomaly:
            if mode not in branches:
                return Anomaly()
            real, slope = np.tensordot(branches[mode][0][index], branches[mode][1], 1)
            return Anomaly(real, slope=slope)

        return anomaly

    def _usual(self, each: PhaseMap) -> float:
        modes = Waveguide(self.model, each.wave).find(np.array([1 / each.period]), each.mode, each.mode + 1)
        if not len(modes):
            raise InputError(f"phase_map: the reference model has no {each.wave} mode {each.mode} at {each.period:g} s")
        return float(modes.phase_velocity[0])

    def is_unmapped(self, reference: Reference, mode: int) -> np.ndarray:
        """Whether each frequency lies beyond the periods of a mode's phase maps, if it has any."""
        periods, wanted = [each.period for each in self._maps(reference, mode)], 1 / reference.frequencies
        shortest, longest = min(periods, default=0), max(periods, default=np.inf)
        return (wanted > _PERIOD_SLACK * longest) | (wanted * _PERIOD_SLACK < shortest)

    def medium(self, anomaly: Anomaly, omega: float, wavenumber: complex, slowness: float) -> Medium:
        """For a mode whose `wavenumber` (1/km) and group `slowness` (s/km) in the reference model are given."""
        plane, speed = self.plane, omega / wavenumber.real
        ratio = np.maximum(1 + anomaly.real, _SLOWEST)
        local, rates = wavenumber / (ratio + 1j * anomaly.imag), np.empty((4, *plane.scale.shape))
        rates[0] = np.maximum(-local.imag / local.real, 0.0)
        rates[1] = np.maximum(speed * slowness - anomaly.slope / ratio, _SLOWEST)
        rates[2], rates[3] = anomaly.is_cut_off, anomaly.error
        width = fresnel_width(2 * np.pi / wavenumber.real, self._reach)
        return Medium(plane.north, plane.east, omega / local.real * plane.scale, rates, width)


def _slopes(values: np.ndarray, frequencies: Sequence[float] | np.ndarray) -> np.ndarray:
    """d/d ln f of `values` [mode, frequency, ...]; 0 where a neighbour is absent."""
    if len(frequencies) < 2:
        return np.zeros(values.shape)
    return np.nan_to_num(np.gradient(values, np.log(frequencies), axis=1))
