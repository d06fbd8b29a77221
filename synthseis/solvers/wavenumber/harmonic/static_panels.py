"""Static Green's functions for many depths from one sweep.

A static kernel has no poles, so it is a polynomial on each octave of wavenumber. Distances come in octaves too, and
the Bessel function sees only their product, so that one small table serves every pair of octaves.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np

from synthseis.experiment import Model
from synthseis.solvers.wavenumber.geometry import POINT, Tables
from synthseis.solvers.wavenumber.harmonic.adaptive import CUTOFF, STATIC
from synthseis.solvers.wavenumber.layers.column import Column, Kernels
from synthseis.solvers.wavenumber.layers.integrands import Expansion
from synthseis.solvers.wavenumber.quadrature import (
    PANEL_NODES,
    fade,
    fade_width,
    gauss_panels,
    interpolation,
    subdivide,
)
from synthseis.synthesis.nodes import ORDER, UNIT_NODES, Panels
from synthseis.synthesis.paths import DepthPair

_LOWEST, _HIGHEST = -96, 8  # octaves of k r; at the top the fade is over
_NEGLIGIBLE = 22  # octaves below 1/size from where wavenumbers add (k size)², or nothing
_STRETCHES = (1.0, 1.13)  # of the wavenumbers, in the two runs


@cache
def _table(stretch: float, is_first: bool) -> Tables:
    """[distance, octave and node of k]: weights for ∫ row J k dk at distances from 1 to 2 km, or from 0 to 1 km."""
    distances, parts = UNIT_NODES + (not is_first), []
    for low in stretch * 2.0 ** np.arange(_LOWEST, _HIGHEST):
        edges = subdivide(np.array([low, 2 * low]), 2.0)
        k, weights = (values.ravel() for values in gauss_panels(edges[:-1], edges[1:]))
        weights = weights * k * fade(k, 0.0, stretch * fade_width(1.0))
        parts.append((k, weights, interpolation(k, low, 2 * low)))
    tables = [(POINT.tables(range(5), distances, k, weights), shares) for k, weights, shares in parts]
    return {order: np.hstack([table[order] @ shares for table, shares in tables]) for order in range(5)}


def static_functions(
    model: Model,
    expansion: Expansion,
    depths: Sequence[tuple[float, ...]],
    wanted: Sequence[tuple[Panels, np.ndarray]],
    turn: int,
) -> list[np.ndarray]:
    """For each pair of `depths`, [node, function, 1] on some rising panels that double in width.

    The `turn`, 0 or 1, picks one of two sets of wavenumbers, of which the second reaches lower. The integrals are
    Hisada (1994) eqs 11 and 12 at zero frequency.
    """
    column = Column(model.without_q(), [DepthPair(pair[0], pair[1], np.ones(1)) for pair in depths], expansion)
    kernels = Kernels(column, np.array([STATIC]), CUTOFF)
    # A panel is named by the octave of its scale, and by whether it starts at 0.
    names = [
        [(round(np.log2(panels.edges[max(index, 1)])), index == 0) for index in used.tolist()]
        for panels, used in wanted
    ]
    every = sorted({name for some in names for name in some})
    size = max(2.0 ** (every[-1][0] + 1), column.model.tops[-1], np.abs(depths).max())
    octaves = np.arange(-round(np.log2(size)) - _NEGLIGIBLE - 2 * turn, _HIGHEST - every[0][0])
    sums = np.empty((len(depths), len(every) * ORDER, len(expansion.orders), 1))
    stretch = _STRETCHES[turn]
    lows = stretch * 2.0**octaves
    rows = kernels.at(gauss_panels(lows, 2 * lows)[0].ravel())[:, :, 0].real
    for order, run in expansion.order_slices.items():
        weights = np.zeros((len(every), ORDER, rows.shape[-1]))
        for block, (scale, is_first) in zip(weights, every, strict=True):
            part = _table(stretch, is_first)[order][:, PANEL_NODES * (octaves[0] + scale - _LOWEST) :]
            block[:, : part.shape[1]] = part * 4.0**-scale
        products = rows[:, run].reshape(-1, rows.shape[-1]) @ weights.reshape(-1, rows.shape[-1]).T
        sums[:, :, run, 0] = products.reshape(len(depths), -1, sums.shape[1]).transpose(0, 2, 1)
    results = []
    for values, some, scales, (panels, used) in zip(sums, names, column.scales, wanted, strict=True):
        by_panel = values.reshape(len(every), ORDER, -1, 1)
        own = by_panel[[every.index(name) for name in some]].reshape(-1, *values.shape[1:])
        spreading = POINT.spreading(model, panels.nodes(used))[:, None, None]
        results.append((expansion.assembly * scales[:, None]) @ own * spreading)
    return results
