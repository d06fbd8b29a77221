"""Green's functions of very many paths from those at a few distances: polynomials on panels of Chebyshev nodes.

The nodes serve every frequency, so interpolating spectra is interpolating traces, and undoing the damping magnifies
nothing.
"""

import math

import numpy as np

from synthseis.experiment import Experiment
from synthseis.experiment.fault_points import described_sources, positions, ruptures_of
from synthseis.experiment.sources.fault_cells import Demand, wave_slowness

ORDER = 16
SET_ORDER = 12  # nodes in the interpolation between a set's distances
_GRADING = 0.12  # step over distance, near the source
TIGHTEST_TOLERANCE = 1e-8  # below this, panels that double in width are not enough for the near field
_SHARE = 0.03  # of the tolerance, for the shortest wave
_FINEST = 2.0**-40  # km
_ANGLES = np.pi * (ORDER - 0.5 - np.arange(ORDER)) / ORDER
UNIT_NODES = (1 + np.cos(_ANGLES)) / 2  # on a panel from 0 to 1
_TO_SHARES = np.cos(np.arange(ORDER)[:, None] * _ANGLES) * np.append(1, np.full(ORDER - 1, 2))[:, None] / ORDER


class Panels:
    """Panels up to `farthest` km. They double in width away from the source, whose near field changes over the `gap`
    in depth (km), until they are as wide as the largest `wavenumber` (1/km) allows.

    A wave that turns by 2a radians across a panel is interpolated to 2 (a/2)ⁿ/n!.
    """

    def __init__(self, gap: float, wavenumber: float, farthest: float, tolerance: float) -> None:
        phase = 4 * (_SHARE * tolerance * math.factorial(ORDER) / 2) ** (1 / ORDER)
        widest = phase / wavenumber if wavenumber else np.inf
        edges = [0.0, min(2.0 ** math.floor(math.log2(max(gap / 2, _FINEST))), widest)]
        while edges[-1] < min(widest, farthest):
            edges.append(2 * edges[-1])
        more = math.ceil(max(farthest - edges[-1], 0) / widest)
        self.edges = np.append(edges, edges[-1] + widest * np.arange(1, more + 1))

    def locate(self, distances: np.ndarray) -> np.ndarray:
        """The panel of each distance (km)."""
        return np.searchsorted(self.edges[1:-1], distances)

    def nodes(self, panels: np.ndarray) -> np.ndarray:
        """The distances (km) at which these rising panels need the functions."""
        low, high = self.edges[panels, None], self.edges[panels + 1, None]
        return (low + (high - low) * UNIT_NODES).ravel()

    def shares(self, distances: np.ndarray, panels: np.ndarray) -> np.ndarray:
        """[distance, node of its panel]: the weights of the interpolation."""
        return np.polynomial.chebyshev.chebvander(self._positions(distances, panels), ORDER - 1) @ _TO_SHARES

    def error_shares(self, distances: np.ndarray, panels: np.ndarray) -> np.ndarray:
        """[distance, 1]: the first Chebyshev polynomial left out. Times `last_terms` it stands for the error."""
        return np.cos(ORDER * np.arccos(np.clip(self._positions(distances, panels), -1, 1)))[:, None]

    def _positions(self, distances: np.ndarray, panels: np.ndarray) -> np.ndarray:
        low, high = self.edges[panels], self.edges[panels + 1]
        return (2 * distances - low - high) / (high - low)


def last_terms(values: np.ndarray) -> np.ndarray:
    """[panel, ...]: the highest Chebyshev coefficient of `values` [node, ...] on each panel."""
    return np.einsum("n,pn...->p...", _TO_SHARES[-1], values.reshape(-1, ORDER, *values.shape[1:]))


def set_distances(experiment: Experiment) -> tuple[float, ...] | None:
    """Distances (km) between which `synth` can interpolate a rupture's paths; None if the paths are fewer.

    A polynomial through n nodes h apart errs by about (kh/2)ⁿ⁻¹ at wavenumber k.
    """
    if experiment.time is None or not experiment.receivers:
        return None
    sent, heard, tolerance = positions(experiment.sources), positions(experiment.receivers), experiment.dwn.tolerance
    low, high = sent.min(axis=0), sent.max(axis=0)
    nearest = np.hypot(*(heard - np.clip(heard, low, high)).T[:2]).min()
    farthest = np.hypot(*np.maximum(heard - low, high - heard).T[:2]).max()
    power = 1 / (SET_ORDER - 1)
    frequency = max(rupture.highest_frequency(experiment.survey, power) for rupture in ruptures_of(experiment.sources))
    if len(described_sources(experiment.sources)) > len(ruptures_of(experiment.sources)):
        frequency = experiment.time.band_limit
    slowness = wave_slowness(experiment.layers, sent[:, 2], Demand(frequency, heard, tolerance, False)).max()
    phase = 2 * (tolerance / 3) ** power
    widest = phase / (2 * np.pi * frequency * slowness)
    gap = max(np.abs(np.unique(sent[:, 2])[:, None] - np.unique(heard[:, 2])).min(), 1e-3 * widest)
    nodes, beyond = [max(nearest - SET_ORDER / 2 * min(widest, _GRADING * nearest), 0.0)], 0
    while beyond < SET_ORDER / 2:
        if len(nodes) >= len(sent) * len(heard):
            return None
        nodes.append(nodes[-1] + min(widest, _GRADING * phase * (nodes[-1] + gap / 8)))
        beyond += nodes[-1] > farthest
    return tuple(map(float, nodes))
