"""A model cut at the depths of sources and receivers, laid out for the compiled sweep."""

import copy
from collections.abc import Sequence

import numpy as np

from synthseis.experiment import Model
from synthseis.experiment.earth.flattening import flat_depth, flat_model
from synthseis.numerics.lanes import LANES
from synthseis.solvers.wavenumber.layers.curvature import CURVATURE, shell_table
from synthseis.solvers.wavenumber.layers.integrands import TRACTION_U, TRACTION_V, TRACTION_W, Expansion, Medium
from synthseis.solvers.wavenumber.layers.media import VACUUM, kinds_of, materials_of
from synthseis.solvers.wavenumber.layers.sweep import DOWNWARD, UPWARD, sweep
from synthseis.synthesis.paths import DepthPair

_MIRROR_SIGNS = np.array([1, -1, -1, 1, 1, -1])  # of U, V, τU, τV, W, τW when z is turned over


class Column:
    """The layers and the depth pairs of one job. `model` and the depths are those of the flattened Earth."""

    def __init__(self, model: Model, pairs: Sequence[DepthPair], expansion: Expansion) -> None:
        self.expansion = expansion
        self.model = flat = flat_model(model)
        self.kinds = kinds_of(flat)
        self.source_depths = flat.snap(flat_depth(model, np.array([pair.source_depth for pair in pairs], float)))
        self.receiver_depths = flat.snap(flat_depth(model, np.array([pair.receiver_depth for pair in pairs], float)))
        self.scales = np.array([expansion.basis.flattening_factors(model, *pair[:2]) for pair in pairs])

        levels = np.array(sorted({*flat.tops, *self.source_depths, *self.receiver_depths}))
        below, gaps = flat.layer_at(levels), np.diff(levels)
        self.sublayers = np.array([below, [*below[-2::-1], VACUUM if flat.top == "free" else 0]])
        self.thickness = np.array([[*gaps, 0.0], [*gaps[::-1], 0.0]])
        self.shells = shell_table(model, flat, levels)

        source, receiver = np.searchsorted(levels, self.source_depths), np.searchsorted(levels, self.receiver_depths)
        self.source_layers, self.receiver_layers = below[source], below[receiver]
        self.curvatures = self.shells[DOWNWARD, source, CURVATURE], self.shells[DOWNWARD, receiver, CURVATURE]
        self.is_mirrored = receiver < source
        in_fluid = flat.is_fluid[self.source_layers]
        above = self.sublayers[UPWARD, len(levels) - 1 - source]
        under_solid = (above != VACUUM) & ~flat.is_fluid[above]

        # The table of pairs, whose columns `sweep` names, in an order that lets each extend the last one's transfer.
        source, receiver = (np.where(self.is_mirrored, len(levels) - 1 - at, at) for at in (source, receiver))
        anchor = source if len(set(self.source_depths)) < len(set(self.receiver_depths)) else receiver
        table = [np.arange(len(pairs)), self.is_mirrored, source, receiver, in_fluid & ~under_solid, in_fluid]
        self.pairs = np.array(table, np.int64).T[np.lexsort((receiver - source, anchor, self.is_mirrored))].copy()


class Kernels:
    """The rows of a column at some frequencies (rad/s), as functions of wavenumber.

    Sublayers whose echo is weaker than exp(−`cutoff`) are left out.
    """

    def __init__(self, column: Column, omega: np.ndarray, cutoff: float) -> None:
        self.column, self.cutoff = column, float(cutoff)
        model = column.model
        self._materials = materials_of(model, column.kinds, omega)
        terms = column.expansion.terms(
            Medium.of(model, column.source_layers, omega, column.curvatures[0]),
            Medium.of(model, column.receiver_layers, omega, column.curvatures[1]),
        )
        self._terms = np.array([terms.row, terms.response, terms.power], np.int64).T.copy()
        mirror = -_MIRROR_SIGNS[terms.state] * _MIRROR_SIGNS[terms.jump]
        self._coefficients = terms.coefficient * np.where(column.is_mirrored[:, None], mirror, 1)
        self._has_tractions = bool({TRACTION_U, TRACTION_V, TRACTION_W} & set(terms.state))

    def only(self, frequencies: np.ndarray, cutoff: float) -> "Kernels":
        """The kernels at some of these frequencies, given by their indices."""
        some = copy.copy(self)
        some.cutoff, some._materials = float(cutoff), self._materials[frequencies]
        some._coefficients = self._coefficients[frequencies]
        return some

    def buffer(self, width: int) -> np.ndarray:
        """Room for the rows at `width` wavenumbers: [pair, row, frequency, real or imaginary, wavenumber]."""
        return np.empty((len(self.column.pairs), len(self.column.expansion.orders), len(self._materials), 2, width))

    def fill(self, rows: np.ndarray, wavenumbers: np.ndarray, counts: np.ndarray) -> None:
        """Put into `rows` each pair's values at the first `counts[pair]` of the rising `wavenumbers` (1/km).

        The width of `rows` must be a multiple of LANES.
        """
        column = self.column
        if lacking := -len(wavenumbers) % LANES:
            wavenumbers = np.concatenate([wavenumbers, np.full(lacking, wavenumbers[-1])])
        sweep(
            np.ascontiguousarray(wavenumbers),
            counts,
            column.sublayers,
            column.thickness,
            column.shells,
            column.kinds,
            self._materials,
            column.pairs,
            self._terms,
            self._coefficients,
            self._has_tractions,
            self.cutoff,
            rows,
        )

    def at(self, wavenumbers: np.ndarray) -> np.ndarray:
        """Complex rows [pair, row, frequency, wavenumber] at rising `wavenumbers` (1/km)."""
        count = len(wavenumbers)
        rows = self.buffer(count + -count % LANES)
        self.fill(rows, wavenumbers, np.full(len(rows), count))
        return rows[..., 0, :count] + 1j * rows[..., 1, :count]
