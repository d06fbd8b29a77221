"""The wavenumber integral at one undamped frequency, where poles lie on or next to the path.

A path through the complex plane would pass on the wrong side of the pole of a backward wave. So the path stays real,
the frequency gets a trace of damping, and panels are halved until the kernel is a polynomial on each. That work does
not depend on distance: the result is restated on a few coarse panels, where it meets the Bessel functions.
"""

from dataclasses import dataclass

import numpy as np

from synthseis.errors import InputError
from synthseis.experiment import Model
from synthseis.solvers.wavenumber.geometry import Geometry
from synthseis.solvers.wavenumber.layers.column import Column, Kernels
from synthseis.solvers.wavenumber.layers.integrands import Expansion
from synthseis.solvers.wavenumber.limits import decay_limit, pole_limit, shear_wavenumbers
from synthseis.solvers.wavenumber.quadrature import (
    PANEL_NODES,
    POLE_CLEARANCE,
    fade,
    fade_end,
    fade_width,
    gauss_panels,
    interpolation,
    legendre_transform,
    subdivide,
)
from synthseis.synthesis.basis import FORCES
from synthseis.synthesis.paths import DepthPair

MOST_PANELS = 200_000
STATIC = -1e-20j  # rad/s: the inertia of a fluid must not be exactly zero
CUTOFF = 42.0
_LEAST_DAMPING = 1e-10  # relative to the frequency; with less, rounding hides the shape of a pole
_ROUNDING = 3e-14  # of a pole's position
_PATIENCE = 200  # panels per coarse panel, after which rougher ones are accepted, so that noise cannot stall the run
_FINER = 3.2  # interpolating a Bessel function takes shorter panels than integrating it
_PANELS_AT_ONCE = 512
_TABLE_ENTRIES = 1 << 19


@dataclass(frozen=True)
class Effort:
    """A panel is smooth when its last coefficients are below `roughness` times the kernel.

    The damping changes the slowest wave by about `loss`. `stretch` moves every panel and limit, for a second run that
    shares no shortcut with the first and leaves out no layer.
    """

    roughness: float
    loss: float
    stretch: float = 1.0

    @classmethod
    def of(cls, tolerance: float) -> "Effort":
        return cls(float(np.clip(1e-4 * tolerance, 1e-10, 1e-7)), 1e-2 * min(tolerance, 1e-3))

    def rougher(self) -> "Effort":
        return Effort(3 * self.roughness, 3 * self.loss, 1.13)


class Integrand:
    """The rows of one depth pair at `frequency` Hz. At 0 the model's stated speeds hold, with no Q."""

    def __init__(
        self, model: Model, pair: DepthPair, expansion: Expansion, geometry: Geometry, frequency: float, effort: Effort
    ) -> None:
        if not frequency:
            model = model.without_q()
        self.column = column = Column(model, [pair], expansion)
        self.geometry, self.effort = geometry, effort
        self.omega = np.array([2 * np.pi * frequency or STATIC], complex)
        self.last_pole = float(pole_limit(column.model, self.omega)[0])
        self._size = pair.distances[-1] + max(column.model.tops[-1], abs(pair.source_depth), abs(pair.receiver_depth))
        damping = max(effort.loss / (1 + 3 * self.last_pole * self._size), _LEAST_DAMPING)
        self._finest = damping * 2 * np.pi * frequency / (4 * column.model.vp.max())  # no pole is nearer to the path
        self.omega -= 1j * damping * self.omega.real
        self.kernels = Kernels(column, self.omega, CUTOFF if effort.stretch == 1 else np.inf)
        body = shear_wavenumbers(column.model, self.omega)[0]
        self.dead = float(decay_limit(column.model, body, column.source_depths, column.receiver_depths, CUTOFF)[0])
        sources = expansion.basis.sources
        self._judged = [
            np.array([row.field == "displacement" and row.source == source for row in expansion.rows])
            for source in sources
        ]
        is_force = np.isin(sources, FORCES)
        self._is_same_unit = (is_force[:, None] == is_force)[..., None]

    def at(self, k: np.ndarray) -> np.ndarray:
        """measure × row, as [row, ...] for wavenumbers [...] (1/km) that rise."""
        return (self.kernels.at(k.ravel())[0, :, 0] * self.geometry.measure(k.ravel())).reshape(-1, *k.shape)

    def panels(self, marks: np.ndarray, distance: float) -> np.ndarray:
        """Edges from 0 to the last of `marks` (1/km), through all of them, close enough for `distance` km."""
        end = marks.max()
        if end * distance > MOST_PANELS * 5:
            raise InputError(
                f"--frequency is too high for a distance of {distance:g} km: "
                f"{end * distance / (2 * np.pi):.3g} wavelengths, and the limit is {MOST_PANELS * 5 / (2 * np.pi):.3g}"
            )
        halvings = np.arange(max(np.log2(30 * end * self._size), 1))
        return subdivide(np.unique([0, *marks, *(end / (2 * self.effort.stretch) ** halvings)]), _FINER * distance)

    def moments(self, edges: np.ndarray, fade_from: float = 0.0, width: float = np.inf) -> np.ndarray:
        """[row, panel, node]: weights at the panels' Gauss nodes for ∫ at(k) fade(k) f(k) dk, for any smooth f."""
        total = np.zeros((len(edges) - 1, len(self.column.expansion.rows), PANEL_NODES), complex)
        pending = [(edges[:-1], edges[1:], np.arange(len(total)))]
        tried = 0
        while pending:
            low, high, parent = pending.pop()
            if len(low) > _PANELS_AT_ONCE:
                pending += zip(*(np.array_split(part, 2) for part in (low, high, parent)), strict=True)
                continue
            k, weights = gauss_panels(low, high)
            values = self.at(k)
            tried += len(low)
            allowed = self.effort.roughness * 10 ** (tried / (_PATIENCE * (len(total) + 100)))
            done = self._is_smooth(values, allowed + _ROUNDING * high / (high - low)) | (high - low < self._finest)
            shares = interpolation(k[done], edges[parent[done], None], edges[parent[done] + 1, None])
            weighted = (values * (weights * fade(k, fade_from, width)))[:, done]
            np.add.at(total, parent[done], weighted.transpose(1, 0, 2) @ shares)
            if not done.all():
                cuts = np.array([low, (low + high) / 2, high]).T[~done]
                pending.append((cuts[:, :2].ravel(), cuts[:, 1:].ravel(), np.repeat(parent[~done], 2)))
        return total.transpose(1, 0, 2)

    def _is_smooth(self, values: np.ndarray, enough: np.ndarray) -> np.ndarray:
        """Displacement decides: stress has the same poles, and some of its rows are nothing but rounding.

        So is all that a vertical dip slip sends through a boundary without shear traction on which it lies.
        """
        size, rest = (
            np.array([part[rows].max(axis=(0, 2)) for rows in self._judged])
            for part in (np.abs(values), np.abs(values @ legendre_transform()[-2:].T))
        )
        return (rest <= enough * size + _ROUNDING * (self._is_same_unit * size).max(axis=1)).all(axis=0)

    def functions(self, distances: np.ndarray) -> np.ndarray:
        """[distance, function] in the flat model, for distances (km) that span a factor of 2 at most.

        These are Hisada (1994) eqs 11 and 12. His eqs 20 and 21 make them converge at close depths by taking off an
        asymptote. Here the integrand is faded out beyond the last pole instead, which also serves near an interface.
        """
        start = self.effort.stretch * POLE_CLEARANCE * self.last_pole
        width = self.effort.stretch * fade_width(distances[0])
        end = min(self.effort.stretch * self.dead, fade_end(start, width))
        edges = self.panels(np.array([end]), distances[-1])
        nodes = gauss_panels(edges[:-1], edges[1:])[0].ravel()
        moments = self.moments(edges, start, width).reshape(-1, len(nodes))
        expansion = self.column.expansion
        sums = np.empty((len(distances), len(moments)), complex)
        at_once = max(1, _TABLE_ENTRIES // len(nodes))
        for some in (slice(first, first + at_once) for first in range(0, len(distances), at_once)):
            tables = self.geometry.tables(expansion.order_slices, distances[some], nodes, np.ones(1))
            for order, run in expansion.order_slices.items():
                sums[some, run] = (tables[order] @ moments[run].T.copy().view(float)).view(complex)
        return sums @ expansion.assembly.T * self.column.scales[0]
