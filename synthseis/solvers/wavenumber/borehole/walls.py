"""The reflection from a borehole's concentric layers, for waves that go as cos(nθ) exp(−ikz) exp(iωt).

In a solid u = ∇φ + ∇×(χ ẑ) + ∇×∇×(ψ ẑ), and each potential is I_n or K_n of r √(k² − ω²/v²). As in flat layers, an
impedance (traction = Z · displacement, both r, θ, z) is carried toward the source: in from the formation, and out from
the axis. Each wave is measured at the side of its layer where it is largest, so nothing grows. A fluid carries the
radial entry alone and lets a solid slip. Lengths are in km and moduli in GPa; arrays are [order, frequency, k, ...].
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from synthseis.experiment import Model
from synthseis.solvers.wavenumber.borehole.cylinder_waves import Radial, bessel_i, bessel_k

Kind = Callable[[np.ndarray, float, int], Radial]


class _Waves(NamedTuple):
    """The waves of one kind in a layer, at one radius. The matrices are [..., component, wave]."""

    radials: list[Radial]
    displacement: np.ndarray
    traction: np.ndarray

    @property
    def impedance(self) -> np.ndarray:
        return _divide(self.traction, self.displacement)

    def transfer(self, start: "_Waves") -> np.ndarray:
        """From the displacement of these waves at the radius `start` to theirs here."""
        ratios = [here.over(there) for here, there in zip(self.radials, start.radials, strict=True)]
        return _divide(self.displacement * np.stack(ratios + ratios[1:], axis=-1)[..., None, :], start.displacement)


class Walls:
    """The layers of an unrolled borehole at the frequencies `omega`, wavenumbers `k` and orders below `count`."""

    def __init__(self, model: Model, omega: np.ndarray, k: np.ndarray, count: int) -> None:
        self._model, self._squared, self._k, self.count = model, omega[:, None] ** 2, k, count
        self._vp, self._vs = (speed.T[..., None] for speed in model.speeds(omega))

    def radial_wavenumber(self, layer: int) -> np.ndarray:
        """√(k² − ω²/vp²), 1/km."""
        return np.sqrt(self._k**2 - self._squared / self._vp[layer] ** 2)

    def slope_outside(self, fluid: int) -> np.ndarray:
        """(dp/dr)/p (1/km) that the layers beyond impose at the outer wall of the layer `fluid`."""
        tops, last = self._model.tops, len(self._model) - 1
        crossed = [(layer, tops[layer + 1], tops[layer]) for layer in range(last - 1, fluid, -1)]
        return self._slope(fluid, self._waves(last, bessel_k, tops[last]), crossed, bessel_k, bessel_i)

    def slope_inside(self, fluid: int) -> np.ndarray:
        """The same for the layers within, at the inner wall."""
        tops = self._model.tops
        crossed = [(layer, tops[layer], tops[layer + 1]) for layer in range(1, fluid)]
        return self._slope(fluid, self._waves(0, bessel_i, tops[1]), crossed, bessel_i, bessel_k)

    def _slope(
        self, fluid: int, start: _Waves, crossed: Iterable[tuple[int, float, float]], away: Kind, back: Kind
    ) -> np.ndarray:
        """`crossed` holds each layer with its radius far from the source and that near to it."""
        impedance = start.impedance
        for layer, far, near in crossed:
            away_far, away_near, back_far, back_near = (
                self._waves(layer, kind, radius) for kind in (away, back) for radius in (far, near)
            )
            size = away_far.traction.shape[-1]
            impedance = _resized(impedance, size)
            # Displacements are reflected: the potentials become alike at low frequency, and theirs would cancel.
            reflection = np.linalg.solve(back_far.impedance - impedance, impedance - away_far.impedance)
            reflection = back_near.transfer(back_far) @ reflection @ away_far.transfer(away_near)
            impedance = _divide(away_near.impedance + back_near.impedance @ reflection, np.eye(size) + reflection)
        return -self._model.rho[fluid] * self._squared / _resized(impedance, 1)[..., 0, 0]

    def _waves(self, layer: int, kind: Kind, radius: float) -> _Waves:
        p, inertia = self.radial_wavenumber(layer), self._model.rho[layer] * self._squared
        compression = kind(p, radius, self.count)
        if self._model.is_fluid[layer]:
            return _Waves([compression], _matrix([[compression.slope]]), _matrix([[-inertia]]))
        k, ik, rigidity = self._k, 1j * self._k, self._model.rho[layer] * self._vs[layer] ** 2
        s2 = k**2 - self._squared / self._vs[layer] ** 2
        shear = kind(np.sqrt(s2), radius, self.count)
        around, dp, ds = shear.orders / radius, compression.slope, shear.slope
        (bend_p, twist_p), (bend_s, twist_s) = _second_derivatives(compression), _second_derivatives(shear)
        # Rows are r, θ, z and columns are φ, χ, ψ, each divided by its Bessel function.
        displacement = [[dp, around, -ik * ds], [-around, -ds, ik * around], [-ik, 0, -s2]]
        # σ_rr, σ_rθ and σ_rz over the rigidity, by Hooke's law.
        traction = [
            [k**2 + s2 + 2 * bend_p, 2 * twist_s, -2 * ik * (s2 + bend_s)],
            [-2 * twist_p, -s2 - 2 * bend_s, 2 * ik * twist_s],
            [-2 * ik * dp, -ik * around, -(k**2 + s2) * ds],
        ]
        return _Waves([compression, shear], _matrix(displacement), rigidity[..., None, None] * _matrix(traction))


def _second_derivatives(radial: Radial) -> tuple[np.ndarray, np.ndarray]:
    """Z''/Z − q² and (nZ/r)'/Z, in forms that do not cancel near the axis."""
    n, r = radial.orders, radial.radius
    return n * (n - 1) / r**2 - radial.excess / r, n * ((n - 1) / r**2 + radial.excess / r)


def _matrix(rows: list[list]) -> np.ndarray:
    entries = np.broadcast_arrays(*(entry for row in rows for entry in row))
    return np.stack(entries, axis=-1).reshape(*entries[0].shape, len(rows), len(rows))


def _divide(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    """top · bottom⁻¹."""
    if bottom.shape[-1] == 1:
        return top / bottom
    return np.linalg.solve(bottom.swapaxes(-1, -2), top.swapaxes(-1, -2)).swapaxes(-1, -2)


def _resized(impedance: np.ndarray, size: int) -> np.ndarray:
    """The impedance as the next layer meets it. Between a fluid and a solid there is no shear traction."""
    if impedance.shape[-1] == size:
        return impedance
    if size == 3:
        return impedance * np.diag([1.0, 0.0, 0.0])
    (a, b, c), (d, e, f), (g, h, i) = np.moveaxis(impedance, (-2, -1), (0, 1))
    return (a - (b * (i * d - f * g) + c * (e * g - h * d)) / (e * i - f * h))[..., None, None]


class Reflection:
    """The reflected part of a line's field between two radii of the layer `fluid`.

    The whole field of order n is I_n(f r<) K_n(f r>) plus

        [A I(r) I(r') + B K(r) K(r') + AB (I(r) K(r') + K(r) I(r'))] / (1 − AB)

    where K + A I meets the outer wall's condition, and I + B K the tool's.
    """

    def __init__(self, model: Model, fluid: int, omega: np.ndarray, k: np.ndarray, count: int) -> None:
        walls = Walls(model, omega, k, count)
        self._f, self._count = walls.radial_wavenumber(fluid), count
        self._shapes: dict[float, list[list[np.ndarray]]] = {}
        wall = model.tops[fluid + 1]
        regular, singular = bessel_i(self._f, wall, count), bessel_k(self._f, wall, count)
        slope = walls.slope_outside(fluid)
        outer, product = (slope - singular.slope) / (regular.slope - slope), _product(regular, singular)
        self._measures: list[tuple[Kind, Radial]] = [(bessel_i, regular)]
        self._strengths = [[outer * product]]
        if fluid:
            tool = model.tops[fluid]
            tool_regular, tool_singular = bessel_i(self._f, tool, count), bessel_k(self._f, tool, count)
            slope = walls.slope_inside(fluid)
            inner = (slope - tool_regular.slope) / (tool_singular.slope - slope)
            crossed = outer * inner * tool_regular.over(regular)
            repeats = 1 / (1 - crossed * singular.over(tool_singular))
            both, inner = repeats * crossed * product, repeats * inner * _product(tool_regular, tool_singular)
            self._measures.append((bessel_k, tool_singular))
            self._strengths = [[repeats * outer * product, both], [both, inner]]

    def between(self, radius: float, derivatives: int, other_radius: float, other_derivatives: int) -> np.ndarray:
        """[order, frequency, k]: the reflection, differentiated 0 or 1 times by each of the two radii (km)."""
        ours, theirs = self._shapes_at(radius)[derivatives], self._shapes_at(other_radius)[other_derivatives]
        terms = [
            strength * first * second
            for strengths, first in zip(self._strengths, ours, strict=True)
            for strength, second in zip(strengths, theirs, strict=True)
        ]
        return sum(terms[1:], terms[0])

    def _shapes_at(self, radius: float) -> list[list[np.ndarray]]:
        """[derivative][kind]: I over its value at the wall, and K over its value at the tool."""
        if radius not in self._shapes:
            radials = [kind(self._f, radius, self._count) for kind, _ in self._measures]
            values = [radial.over(measure) for radial, (_, measure) in zip(radials, self._measures, strict=True)]
            self._shapes[radius] = [values, [v * radial.slope for v, radial in zip(values, radials, strict=True)]]
        return self._shapes[radius]


def _product(regular: Radial, singular: Radial) -> np.ndarray:
    """I_n K_n, from their Wronskian."""
    return 1 / (regular.radius * (regular.excess - singular.excess))
