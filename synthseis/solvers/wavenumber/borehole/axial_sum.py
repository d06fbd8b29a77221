"""The field in a borehole's fluid, as a sum over axial wavenumber and azimuthal order: Bouchon (2003) eq 15.

With κ = ω/vp, an explosion M and a force F give the pressure p = (−Mκ² + F·∇') g, where ∇' acts on the source, and the
displacement is ∇p/(ρω²). Between the source at (r', θ', z') and the receiver at (r, θ, z),

    g = exp(−iκR)/(4πR) + 1/(2πL) Σ_k Σ_n reflection_n(k; r, r') exp(in(θ − θ')) exp(−ik(z − z'))

The wavenumbers are k = (m + ½) 2π/L, for sources repeated every L km along the hole with alternating sign.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from synthseis.errors import InputError
from synthseis.experiment import Model, PointSource, Receiver
from synthseis.experiment.fault_points import positions
from synthseis.solvers.wavenumber.borehole.walls import Reflection
from synthseis.solvers.wavenumber.cost import Cost
from synthseis.solvers.wavenumber.limits import pole_limit, shear_wavenumbers
from synthseis.solvers.wavenumber.periodic import Limit, PeriodicSum, Run, frequency_runs
from synthseis.solvers.wavenumber.sampling import Sampling
from synthseis.synthesis.paths import COINCIDENT

# How often a field is differentiated by radius, by angle and along the axis; and the field with its gradient.
_PLAIN, _RADIAL, _AROUND, _AXIAL = (0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)
_GRADIENT = (_RADIAL, _AROUND, _AXIAL)
_OFF_AXIS = 1e-12  # in radii of the hole; a point on the axis is put here, and needs no formulas of its own
_MARGIN = 4.0  # on the cutoff, since the reflection at a wall far exceeds the waves that travel along the hole
_FREQUENCIES_AT_ONCE = 4
_ELEMENTS_AT_ONCE = 1 << 14
_MOST_ORDERS = 2000
_MORE_ORDERS = 2  # that a check sums beyond its own count, and so would see a fault in that
# Seconds for one frequency and wavenumber.
_PER_BESSEL, _PER_SOLID_ORDER, _PER_KERNEL, _PER_PRODUCT = 0.9e-6, 1.2e-6, 30e-9, 0.3e-9


class _Points(NamedTuple):
    """Sources or receivers at one radius (km)."""

    radius: float
    is_on_axis: bool
    indices: np.ndarray
    angles: np.ndarray
    depths: np.ndarray


class _Task(NamedTuple):
    """Frequencies (indices), with the end of the sum and the number of orders for each pair of radii."""

    frequencies: np.ndarray
    limits: list[Limit]
    orders: list[int]
    wavenumbers: int

    @property
    def points(self) -> int:
        return len(self.frequencies) * self.wavenumbers * max(self.orders)


class BoreholeSum(PeriodicSum):
    """Pressure, or if `is_vector` displacement, in the layer `fluid` of an unrolled borehole.

    `histories` [source, frequency] are the spectra of the sources' histories at `sampling.omega`.
    """

    def __init__(
        self,
        model: Model,
        fluid: int,
        sources: Sequence[PointSource],
        receivers: Sequence[Receiver],
        is_vector: bool,
        sampling: Sampling,
        histories: np.ndarray,
    ) -> None:
        self._model, self._fluid, self._omega, self._histories = model, fluid, sampling.omega, histories
        self._step, self._is_vector = 2 * np.pi / sampling.period, is_vector
        self._tool, self._wall = model.tops[fluid : fluid + 2].tolist()
        self._moments = np.array([source.tensor[0] for source in sources])
        self._forces = np.array([source.force for source in sources])
        self._places = positions(sources), positions(receivers)
        self._pairs = list(product(*map(self._by_radius, self._places)))
        self._sound = shear_wavenumbers(model, self._omega)[:, fluid]
        self._poles = pole_limit(model, self._omega)  # unrolled, the layers are softer than as cylinders
        runs = frequency_runs(self._omega, len(sampling.checks), _FREQUENCIES_AT_ONCE)
        self.tasks = sorted((self._task(run, sampling.cutoff) for run in runs), key=lambda task: -task.points)

    def _by_radius(self, places: np.ndarray) -> list[_Points]:
        members = defaultdict(list)
        for index, radius in enumerate(np.hypot(places[:, 0], places[:, 1]).tolist()):
            members[round(radius / self._wall, 12)].append(index)
        return [
            _Points(
                min(max(max(share, _OFF_AXIS) * self._wall, self._tool), self._wall),
                not share,
                np.array(indices),
                np.arctan2(places[indices, 1], places[indices, 0]),
                places[indices, 2],
            )
            for share, indices in members.items()
        ]

    def _task(self, run: Run, cutoff: float) -> _Task:
        loss, pole = run.strictness * cutoff + _MARGIN, run.strictness * self._poles[run.frequencies].max()
        limits, orders = [], []
        for sources, receivers in self._pairs:
            nearest = float(np.abs(receivers.depths - sources.depths[:, None]).min())
            both = sources.radius + receivers.radius
            gap = min(2 * self._wall - both, both - 2 * self._tool if self._tool else np.inf)
            if max(gap, nearest) <= COINCIDENT:
                raise InputError(
                    "a receiver is at a source's depth and both touch the same wall, where the sum over wavenumber "
                    "does not converge; move one along the hole, or off the wall"
                )
            dead = math.hypot(self._sound[run.frequencies].max(), loss / gap) if gap > 0 else math.inf
            limits.append(Limit.of(dead, pole, nearest, loss))
            is_open = run.strictness > 1 and not (sources.is_on_axis or receivers.is_on_axis)
            orders.append(self._order_count(sources, receivers, nearest, pole, loss) + _MORE_ORDERS * is_open)
        return _Task(run.frequencies, limits, orders, math.ceil(max(limit.end for limit in limits) / self._step))

    def _order_count(self, sources: _Points, receivers: _Points, nearest: float, pole: float, loss: float) -> int:
        """Orders that carry waves fall off as J_n(kr), and the others as those of a static image in either wall."""
        if sources.is_on_axis:
            return 1 + bool(self._forces[sources.indices, :2].any() and (self._is_vector or not receivers.is_on_axis))
        if receivers.is_on_axis:
            return 1 + self._is_vector
        phase, radius = pole * min(sources.radius, receivers.radius), receivers.radius
        images = [wall**2 / sources.radius for wall in (self._tool, self._wall) if wall]
        half = min(math.hypot(nearest, radius - image) / math.sqrt(4 * radius * image) for image in images)
        count = 3 + math.ceil(phase + (loss**2 * phase) ** (1 / 3) + loss / (2 * math.asinh(half)))
        if count > _MOST_ORDERS:
            raise InputError(
                f"the job is too large: it needs {count} azimuthal orders, and the limit is {_MOST_ORDERS}; lower "
                "time.fmax, or move the sources and receivers apart or away from the wall"
            )
        return count

    @property
    def cost(self) -> Cost:
        is_solid, inner = ~self._model.is_fluid, len(self._model) - 2
        solves = is_solid.sum() + 5 * is_solid[1:-1].sum()
        radii = len({points.radius for pair in self._pairs for points in pair})
        bessel = _PER_BESSEL * (5 + 10 * inner + radii * (1 + bool(self._tool)))
        kinds = (1 + 3 * self._forces.any()) * (3 if self._is_vector else 1)
        paths = [len(sources.indices) * len(receivers.indices) for sources, receivers in self._pairs]
        per_order = _PER_SOLID_ORDER * solves + kinds * (_PER_KERNEL * len(paths) + _PER_PRODUCT * sum(paths))
        points = sum(len(task.frequencies) * task.wavenumbers for task in self.tasks)
        seconds = bessel * points + per_order * sum(task.points for task in self.tasks)
        spectra = 48 * len(self._places[1]) * len(self._omega)
        memory = spectra + _ELEMENTS_AT_ONCE * (2000 + 64 * radii)
        return Cost(max(task.wavenumbers for task in self.tasks), points, seconds, memory)

    def spectra(self, task: _Task) -> np.ndarray:
        """Bouchon (2003) eq 15, corrected: the argument of K0 is iνr = r √(k² − ω²/vp²), not νr.

        The direct wave, which is that sum, diverges on the axis and is taken in closed form. Only its reflection is
        summed.
        """
        omega, histories = self._omega[task.frequencies], self._histories[:, task.frequencies]
        kappa = omega / self._model.speeds(omega)[0][:, self._fluid]
        # In Pa km: the strengths [source, frequency] of g, and [source, axis, frequency] of its gradient.
        volumes = -1e-9 * self._moments[:, None] * kappa**2 * histories
        forces = 1e-6 * self._forces[..., None] * histories[:, None]
        field = self._direct(kappa, volumes, forces)
        count = max(task.orders)
        at_once = int(np.clip(_ELEMENTS_AT_ONCE // (count * len(omega)), 8, 1024))
        for first in range(0, task.wavenumbers, at_once):
            k = self._step * (np.arange(first, min(first + at_once, task.wavenumbers)) + 0.5)
            wanted = [plan for plan in zip(self._pairs, task.limits, task.orders, strict=True) if plan[1].end > k[0]]
            most_orders = max((orders for *_, orders in wanted), default=1)
            reflection = Reflection(self._model, self._fluid, omega, k, most_orders)
            for (sources, receivers), limit, orders in wanted:
                weights = self._step / (2 * np.pi**2) * limit.gain(k)
                field[receivers.indices] += self._reflected(
                    reflection, k, weights, orders, sources, receivers, volumes, forces
                )
        return field * 1e-6 / (self._model.rho[self._fluid] * omega**2) if self._is_vector else field

    def _direct(self, kappa: np.ndarray, volumes: np.ndarray, forces: np.ndarray) -> np.ndarray:
        """[receiver, component, frequency]: the pressure or its gradient in endless fluid.

        For an explosion this is Bouchon (2003) eq 9, as a pressure.
        """
        offset = (self._places[1] - self._places[0][:, None])[..., None]
        distance = np.linalg.norm(offset, axis=2, keepdims=True)
        unit, forces, volumes = offset / distance, forces[:, None], volumes[:, None, None]
        g = np.exp(-1j * kappa * distance) / (4 * np.pi * distance)
        slope, along = -(1j * kappa + 1 / distance) * g, (unit * forces).sum(axis=2, keepdims=True)
        if not self._is_vector:
            return (volumes * g - along * slope).sum(axis=0)
        outward = volumes * slope + along * (kappa**2 * g + 3 * slope / distance)
        return (outward * unit - forces * slope / distance).sum(axis=0)

    def _reflected(
        self,
        reflection: Reflection,
        k: np.ndarray,
        weights: np.ndarray,
        orders: int,
        sources: _Points,
        receivers: _Points,
        volumes: np.ndarray,
        forces: np.ndarray,
    ) -> np.ndarray:
        """[receiver, component, frequency]: the part of the wavenumbers `k` in the pressure or its gradient."""
        north, east, down = np.moveaxis(forces[sources.indices], 1, 0)
        turned = np.exp(1j * sources.angles)[:, None]
        strengths = {
            _PLAIN: volumes[sources.indices],
            _RADIAL: turned.real * north + turned.imag * east,
            _AROUND: (turned.imag * north - turned.real * east) / sources.radius,
            _AXIAL: -down,
        }
        n = np.arange(orders)[:, None, None]
        around = np.where(n, 2, 1) * np.exp(1j * n * (receivers.angles - sources.angles[:, None]))
        along = weights[:, None] * np.exp(1j * np.outer(k, receivers.depths - sources.depths[:, None]))
        seen = _GRADIENT if self._is_vector else (_PLAIN,)
        field = np.zeros((len(receivers.indices), len(seen), north.shape[1]), complex)
        kernels: dict[tuple[int, int], np.ndarray] = {}
        for (sent, strength), (component, kind) in product(strengths.items(), enumerate(seen)):
            if not strength.any():
                continue
            if (key := (sent[0], kind[0])) not in kernels:
                kernels[key] = reflection.between(sources.radius, sent[0], receivers.radius, kind[0])[:orders]
            sums = kernels[key] @ (along * (1j * k[:, None]) ** (sent[2] + kind[2])).real
            angular = (around * (1j * n) ** (sent[1] + kind[1])).real
            for points, (radial, turning, _) in ((sources, sent), (receivers, kind)):
                if points.is_on_axis:  # there only order 0 has a value, and only order 1 a horizontal gradient
                    angular = angular * (n == radial + turning)
            field[:, component] += np.einsum(
                "nfsr,nsr,sf->rf", sums.reshape(orders, -1, *angular.shape[1:]), angular, strength
            )
        if self._is_vector:
            cos, sin = np.cos(receivers.angles)[:, None], np.sin(receivers.angles)[:, None]
            outward, sideways = field[:, 0].copy(), field[:, 1] / receivers.radius
            field[:, 0], field[:, 1] = cos * outward - sin * sideways, sin * outward + cos * sideways
        return field
