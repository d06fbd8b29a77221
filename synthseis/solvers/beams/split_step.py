"""The Green's function of ∇²G + k²G = −δ on a grid, with no ray approximation, for where beams fall short.

With H = ∇² + k² and exp(+iωt), G = −1/H δ = −i ∫ exp(−iHt) δ dt from t = 0 on, which is Fock's proper time t (km²).
Only the part of δ with wavenumbers near k travels, as a ring that grows by 2k dt. It is advanced by split steps: ∇² in
the wavenumber domain and k² in space. These are exact in a uniform medium, so the medium's smoothness sets their
length, and one step may cover many wavelengths. Adding dt² |∇k²|²/12 to k², and moving the source and receivers by
−dt² ∇k²/6, removes their error of order dt² (Takahashi and Imada). A frame round the periodic grid absorbs the ring.
"""

import math
from collections import deque
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from synthseis.solvers.beams.fan import Pattern
from synthseis.solvers.beams.medium import Medium, Point

_CLEARANCE = 5.0  # steps from the source, within which the part of δ that does not travel matters
_BEND, _RIPPLE = 0.6, 3.0  # the most that a step s may have of s² |∇k| and of s⁵ |∇⁴k|
_ALIASED = 0.02  # the slowness's relative fourth difference from node to node, above which it is filtered first
_SHORTEST_STEP = 0.3  # wavelengths
_FRAME_STEPS, _FRAME_WAVELENGTHS, _FRAME_FRESNEL = 3.0, 4.0, 1.3  # the frame's least width; the last in √(λ × path)
_ABSORPTION = 11.0  # a wave that crosses the frames on two opposite sides falls by exp(−11)
_TAPER = 6.0  # steps, and wavelengths, over which the sum ends; what does not travel then leaves no trace
_FADED = 0.003  # the ring has passed a receiver when the last steps add less than this share of the field
_POINTS_AT_ONCE = 512
_CALLS = 3000  # nodes that take as long as a step's calls do


class Axis(NamedTuple):
    """The `nodes` (km) of a periodic axis, and how far each lies into the frame, from 0 to 1."""

    nodes: np.ndarray
    depth: np.ndarray

    @classmethod
    def around(cls, low: float, high: float, frame: float, cell: float) -> "Axis":
        from scipy.fft import next_fast_len

        length = high - low + 2 * frame
        count = next_fast_len(math.ceil(length / cell), real=True)
        nodes = low - frame + (np.arange(count) + 0.5) * (length / count)
        return cls(nodes, np.abs(nodes - np.clip(nodes, low, high)) / frame)

    @property
    def cell(self) -> float:
        return float(self.nodes[1] - self.nodes[0])

    @property
    def wavenumbers(self) -> np.ndarray:
        return 2 * np.pi * np.fft.fftfreq(len(self.nodes), self.cell)

    def nearest(self, places: np.ndarray) -> np.ndarray:
        return np.rint((places - self.nodes[0]) / self.cell).astype(int)

    def waves(self, places: np.ndarray) -> np.ndarray:
        """[place, wavenumber]: the terms of the Fourier series at `places`."""
        return _turn(np.outer(places - self.nodes[0], self.wavenumbers))


class SplitStep:
    """A grid for waves of `omega` rad/s from a `source` that reaches `extent` km from its place.

    It holds every path to `points` [receiver, 2] that is no longer than their `lengths` (km), and runs for at least
    the proper time `sigma`/2ω, where σ = ∫c ds. `fineness` above 1 shortens the steps and widens the frame.
    It `serves` the farthest point and all that are not much nearer, at a `cost` in nodes times steps.
    """

    def __init__(
        self,
        medium: Medium,
        omega: float,
        source: Point,
        extent: float,
        points: np.ndarray,
        lengths: np.ndarray,
        sigma: np.ndarray,
        fineness: float = 1.0,
    ) -> None:
        self._medium, self._omega, self._source = medium, omega, np.array(source)
        gaps = np.hypot(*(points - source).T) - extent
        slowest, fastest, slope, ripple = medium.extremes(medium.box(source, points, lengths))
        k, longest_wave = omega / medium.speed_at(source), 2 * np.pi * fastest / omega
        smooth = min(_root(_BEND, omega * slope, 2), _root(_RIPPLE, omega * ripple, 5)) * slowest * k / omega
        step = min(max(smooth, _SHORTEST_STEP * 2 * np.pi / k), max(gaps.min(), gaps.max() / 4) / _CLEARANCE)
        self.serves, step = gaps >= _CLEARANCE * step * (1 - 1e-9), step / fineness
        self._points, self._dt = points[self.serves], step / (2 * k)
        low, high = medium.box(source, self._points, lengths[self.serves])
        low = np.minimum(low, self._source - extent - 2 * step)
        high = np.maximum(high, self._source + extent + 2 * step)
        fresnel = math.sqrt(longest_wave * lengths[self.serves].max())
        self._frame = fineness * max(_FRAME_STEPS * step, _FRAME_WAVELENGTHS * longest_wave, _FRAME_FRESNEL * fresnel)
        highest = math.sqrt(max((1.1 * omega / slowest) ** 2, k * k + 1.7 * np.pi / self._dt) + (fineness - 1) * k * k)
        sides = high - low + 2 * self._frame
        self._steps = math.ceil(sigma[self.serves].max() / (2 * omega * self._dt) + extent / step + 2)
        self._taper = math.ceil(_TAPER * max(1.0, 2 * np.pi / (k * step)))
        self.nodes = float(np.prod(sides * highest / np.pi))
        self.cost = (self.nodes + _CALLS) * (self._steps + self._taper + 10)  # making the arrays counts as ten steps
        self._bounds, self._cell = np.column_stack([low, high]), np.pi / highest
        self._is_aliased = ripple * self._cell**4 * slowest > _ALIASED

    def field(self, loss: complex, pattern: Pattern | None) -> tuple[np.ndarray, np.ndarray]:
        """At the points that it serves: G and (i/k) ∇G [point, 3], and the size of what was still arriving.

        `loss` (1/s) is the exponent per second of travel where the medium's rate of loss is 1.
        """
        from scipy.fft import fft2, ifft2

        x, z = (Axis.around(low, high, self._frame, self._cell) for low, high in self._bounds)
        dt, places = self._dt, np.vstack([self._source, self._points])
        k = self._medium.wavenumbers(self._omega, loss, places)
        nodes = z.nearest(places[:, 1]), x.nearest(places[:, 0])
        speed, rate = self._medium.continued(x.nodes, z.nodes, self._frame / 2)
        if self._is_aliased:
            speed = np.maximum(speed**-2.0 - self._medium.aliasing(x.nodes, z.nodes), 0.1 * speed**-2.0) ** -0.5
        real, imag = (self._omega + loss.imag * rate) / speed, -loss.real * rate / speed  # of k
        square = real * real - imag * imag
        by_z, by_x = np.gradient(square, z.cell, x.cell)
        places = places - dt**2 / 6 * np.column_stack([by_x[nodes], by_z[nodes]])
        imag -= (x.depth**3 + z.depth[:, None] ** 3) * (2 * _ABSORPTION / self._frame)
        half_step = _turn(-dt / 2 * (square + dt**2 / 12 * (by_x * by_x + by_z * by_z)))
        half_step *= np.exp(np.maximum(dt * real * imag, -20.0), dtype=np.float32)
        ring = _ring(x, z, k[0], dt, pattern) * x.waves(places[:1, 0]).conj() * z.waves(places[:1, 1]).conj().T
        in_spectrum = _turn(dt * x.wavenumbers**2) * _turn(dt * z.wavenumbers**2)[:, None]
        rings = _rings(ifft2(ring, overwrite_x=True) * half_step, in_spectrum, half_step * half_step)
        total, last = self._sum(rings, (nodes[0][1:], nodes[1][1:]))
        scale = -1j * dt / (x.cell * z.cell)
        values = _interpolated(fft2(total * half_step, overwrite_x=True), x, z, places[1:]) * scale
        values[:, 1:] *= 1j / k[1:, None]
        return values, last * abs(scale)

    def _sum(self, rings: Iterator[np.ndarray], nodes: tuple[np.ndarray, np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        """The sum of `rings`, and its change at `nodes` had it ended a quarter of a taper sooner.

        While that change is large, the sum runs on, up to twice as long.
        """
        total, count, shift = next(rings).copy(), self._taper, math.ceil(self._taper / 4)
        recent: deque[np.ndarray] = deque(maxlen=count + shift)
        for ring in islice(rings, self._steps + shift - 1):
            total += ring
            recent.append(ring[nodes])
        angles = 2 * np.pi * (np.arange(count) + 0.5) / count
        taper = 1 - (angles - np.sin(angles)) / (2 * np.pi)
        later = np.append(np.ones(shift), taper) - np.append(taper, np.zeros(shift))
        for _ in range(math.ceil(self._steps / count)):
            tapered = total.copy()
            for weight, ring in zip(taper.tolist(), rings, strict=False):
                total += ring
                tapered += weight * ring
                recent.append(ring[nodes])
            last, sizes = np.abs(later @ np.array(recent)), np.abs(tapered[nodes])
            if (last <= _FADED * np.maximum(sizes, np.median(sizes))).all():
                break
        return tapered, last


def _rings(ring: np.ndarray, in_spectrum: np.ndarray, in_space: np.ndarray) -> Iterator[np.ndarray]:
    """The ring half a step in space before each whole step. The array is written over."""
    from scipy.fft import fft2, ifft2

    while True:
        ring = fft2(ring, overwrite_x=True)
        ring *= in_spectrum
        ring = ifft2(ring, overwrite_x=True)
        yield ring
        ring *= in_space


def _root(limit: float, size: float, power: int) -> float:
    return float((limit / size) ** (1 / power)) if size > 0 else math.inf


def _turn(angle: np.ndarray) -> np.ndarray:
    """exp(i `angle`) in single precision."""
    small = (angle - 2 * np.pi * np.rint(angle / (2 * np.pi))).astype(np.float32)
    result = np.empty(angle.shape, np.complex64)
    result.real, result.imag = np.cos(small), np.sin(small)
    return result


def _ring(x: Axis, z: Axis, k: complex, dt: float, pattern: Pattern | None) -> np.ndarray:
    """The source's spectrum [z, x]: whole near the circle |p| = k, and zero where a step turns the phase by 2π."""
    from scipy.special import erfc

    turns = np.abs(k.real**2 - x.wavenumbers**2 - z.wavenumbers[:, None] ** 2) * (dt / (2 * np.pi))
    rows, columns = np.nonzero(turns < 0.95)
    ring, strength = np.zeros(turns.shape, np.complex64), erfc((turns[rows, columns] - 0.5) / 0.15) / 2
    if pattern:
        strength = strength * pattern(-x.wavenumbers[columns] / k, -z.wavenumbers[rows] / k)
    ring[rows, columns] = strength
    return ring


def _interpolated(spectrum: np.ndarray, x: Axis, z: Axis, points: np.ndarray) -> np.ndarray:
    """[point, 3]: the Fourier series with this `spectrum` [z, x], and its derivatives by x and z."""
    values = np.empty((len(points), 3), complex)
    for first in range(0, len(points), _POINTS_AT_ONCE):
        some = slice(first, first + _POINTS_AT_ONCE)
        along_x, along_z = x.waves(points[some, 0]), z.waves(points[some, 1])
        terms = (along_z @ spectrum) * along_x
        by_z = ((along_z * z.wavenumbers.astype(np.float32)) @ spectrum) * along_x
        values[some] = np.column_stack([terms.sum(axis=1), 1j * (terms @ x.wavenumbers), 1j * by_z.sum(axis=1)])
    return values / spectrum.size
