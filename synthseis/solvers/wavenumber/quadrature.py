"""Integration where the kernel is smooth, as tables by which the kernel's values are multiplied.

The *head* holds the poles, and is sampled at the discrete wavenumbers. Beyond the last pole the kernel is smooth but,
at close depths, does not decay. There the *tail* rule replaces it by polynomials on panels that double in width, and
integrates those against the Bessel function. The oscillating remainder far out is faded away under an error function:
that blurs the field near r = 0 only, and changes it at distance r by exp(−(r × the fade's width)²/4).
"""

from functools import cache

import numpy as np
from numpy.polynomial.legendre import leggauss, legvander

from synthseis.numerics.fourier import erfc_taper
from synthseis.solvers.wavenumber.geometry import Geometry, Tables

PANEL_NODES = 16
POLE_CLEARANCE = 1.06  # the tail starts this far beyond the last pole
_FADE_SPAN = 6.0  # widths from the middle of a fade to either end; erfc(6)/2 is 1e-17
_FADE_PHASE = 12.0  # width × the least distance that the fade must not affect
_HANDOVER_WIDTH = 12.0  # in steps of the head
_PANEL_PHASE = 16.0  # radians of a Bessel function that one Gauss panel integrates


@cache
def _gauss() -> tuple[np.ndarray, np.ndarray]:
    return leggauss(PANEL_NODES)


@cache
def legendre_transform() -> np.ndarray:
    """[degree, node]: Legendre coefficients from the values at a panel's Gauss nodes."""
    return np.linalg.inv(legvander(_gauss()[0], PANEL_NODES - 1))


def gauss_panels(low: np.ndarray, high: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Nodes and weights [panel, node] on the panels from `low` to `high`."""
    points, weights = _gauss()
    half = (high - low)[:, None] / 2
    return low[:, None] + half * (1 + points), half * weights


def interpolation(points: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """[..., node]: the share of each Gauss node of the panel from `low` to `high` in the value at `points`."""
    return legvander((2 * points - low - high) / (high - low), PANEL_NODES - 1) @ legendre_transform()


def fade(k: np.ndarray, start: float, width: float) -> np.ndarray:
    """Falls from 1 at `start` to 0 at `fade_end`."""
    return erfc_taper((k - start) / width - _FADE_SPAN)


def fade_end(start: float, width: float) -> float:
    return start + 2 * _FADE_SPAN * width


def fade_width(distance: float) -> float:
    """The width (1/km) of a fade that leaves the field alone from `distance` km on."""
    return _FADE_PHASE / distance if distance else np.inf


def octaves(distances: np.ndarray) -> list[slice]:
    """Runs of the rising distances that span a factor of 2 at most."""
    runs, first = [], 0
    while first < len(distances):
        runs.append(slice(first, int(np.searchsorted(distances, 2 * distances[first], side="right"))))
        first = runs[-1].stop
    return runs


def subdivide(edges: np.ndarray, distance: float) -> np.ndarray:
    """More edges, so that each panel can integrate a Bessel function of k × `distance`."""
    cuts = np.maximum(np.ceil(np.diff(edges) * distance / _PANEL_PHASE), 1).astype(int)
    marks = np.concatenate([[0], np.cumsum(cuts)])
    return np.interp(np.arange(marks[-1] + 1), marks, edges)


class Tail:
    """The rule for everything beyond the first `head_count` nodes of the head.

    The head's own nodes go on a little further and fade out while an exact integral fades in. Both take the kernel
    from the same polynomials.
    """

    def __init__(self, geometry: Geometry, period: float, head_count: int) -> None:
        self._geometry = geometry
        self._width = _HANDOVER_WIDTH * 2 * np.pi / period
        extra = int(2 * _FADE_SPAN * _HANDOVER_WIDTH) + 1
        self._fine, weights = geometry.head_rule(period, extra, head_count)
        self._start = float(self._fine[0])
        self._fine_weights = weights * fade(self._fine, self._start, self._width)
        self._handed_over = fade_end(self._start, self._width)
        self._clearance = self._start * (1 - 1 / POLE_CLEARANCE)

    def panel_count(self, decay_limit: float, nearest: float) -> int:
        """How many panels it takes for a kernel that is dead at `decay_limit` (1/km), from `nearest` km on."""
        end = max(min(decay_limit, fade_end(self._handed_over, fade_width(nearest))), self._fine[-1])
        return int(np.log2((end - self._start) / self._clearance + 1)) + 1

    def _edges(self, panels: int) -> np.ndarray:
        return self._start + self._clearance * (2.0 ** np.arange(panels + 1) - 1)

    def nodes(self, panels: int) -> np.ndarray:
        edges = self._edges(panels)
        return gauss_panels(edges[:-1], edges[1:])[0].ravel()

    def tables(self, orders: list[int], distances: np.ndarray, panels: int) -> Tables:
        edges = self._edges(panels)
        tables = _project(self._geometry.tables(orders, distances, self._fine, self._fine_weights), self._fine, edges)
        handover = np.linspace(self._start, self._handed_over, 7)
        for run in octaves(distances[distances * self._width < _FADE_PHASE]):
            width = fade_width(distances[run.start])
            end = min(edges[-1], fade_end(self._handed_over, width))
            breaks = subdivide(np.array(sorted({*edges[edges < end], *handover, end})), distances[run.stop - 1])
            k, weights = (values.ravel() for values in gauss_panels(breaks[:-1], breaks[1:]))
            fading_in, fading_out = 1 - fade(k, self._start, self._width), fade(k, self._handed_over, width)
            weights = weights * self._geometry.measure(k) * fading_in * fading_out
            for order, table in _project(self._geometry.tables(orders, distances[run], k, weights), k, edges).items():
                tables[order][run] += table
        return tables


def _project(tables: Tables, k: np.ndarray, edges: np.ndarray) -> Tables:
    """A rule with nodes `k`, restated for the Gauss nodes of the panels between `edges`."""
    panel = np.clip(np.searchsorted(edges, k) - 1, 0, len(edges) - 2)
    shares = np.zeros((len(k), len(edges) - 1, PANEL_NODES))
    shares[np.arange(len(k)), panel] = interpolation(k, edges[panel], edges[panel + 1])
    return {n: table @ shares.reshape(len(k), -1) for n, table in tables.items()}
