"""The complex frequencies at which spectra are computed, and the way back to time: Bouchon (2003) eqs 5 to 8."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.polynomial.legendre import leggauss

from synthseis.numerics.band_filter import STOP_BAND
from synthseis.numerics.fourier import fast_size

_CUT_NODES = 10
_ELEMENTS_AT_ONCE = 1 << 17


@dataclass(frozen=True)
class FrequencyGrid:
    """ω_j = (j + ½) 2π/T − i `damping` for j < `count`, with the period T = `size` × `dt`.

    Spectra are transforms, ∫ u exp(−iωt) dt, on a clock that reads 0 at the time `begin` (s after the origin), before
    which nothing moves. What arrives after one period comes back weakened by exp(−damping T). The half step keeps
    ω = 0 out, and frequencies above Nyquist fold over, so the result is the band-limited motion sampled exactly.

    A spectrum that is not analytic across Re ω = 0 belongs to an acausal medium. With `has_cut` the grid gains nodes
    on that axis, ω = −is, for the missing term (1/π) ∫ Im U(−is) exp(st) / (1 + exp((s − damping) T)) ds.
    """

    dt: float
    size: int
    damping: float
    count: int
    begin: float = 0.0
    has_cut: bool = False

    @classmethod
    def covering(
        cls, dt: float, fmax: float, begin: float, period: float, wrap: float, has_cut: bool = False
    ) -> "FrequencyGrid":
        """A grid for the whole band to `fmax` (Hz), of at least `period` s, over which damping is exp(−`wrap`).

        The damping is −ω_I of Bouchon (2003) eq 6.
        """
        size = fast_size(math.ceil(period / dt) + 1)
        return cls(dt, size, wrap / (size * dt), math.ceil(STOP_BAND * fmax * size * dt), begin, has_cut)

    def first(self, count: int) -> "FrequencyGrid":
        """The same grid with only its lowest frequencies."""
        return replace(self, count=count)

    @property
    def period(self) -> float:
        return self.size * self.dt

    @property
    def regular(self) -> np.ndarray:
        return (np.arange(self.count) + 0.5) * (2 * np.pi / self.period) - 1j * self.damping

    @property
    def omega(self) -> np.ndarray:
        """Every frequency that `to_time` needs, rad/s: the regular ones, then those on the cut."""
        return np.concatenate([self.regular, -1j * self._cut[0]])

    @cached_property
    def _cut(self) -> tuple[np.ndarray, np.ndarray]:
        if not self.has_cut:
            return np.zeros(0), np.zeros(0)
        wrap = self.damping * self.period
        edges = np.concatenate([[0, 0.02, 0.15], np.arange(1, 3 * wrap + 4, 4)])
        points, weights = leggauss(_CUT_NODES)
        half = np.diff(edges)[:, None] / 2
        nodes = (edges[:-1, None] + half * (1 + points)).ravel()
        return nodes / self.period, (half * weights).ravel() / (np.pi * self.period * (1 + np.exp(nodes - wrap)))

    def to_time(self, spectra: np.ndarray, start: float | np.ndarray, npts: int) -> np.ndarray:
        """`npts` samples from `start` (s after the origin) of spectra [record, ..., frequency].

        `start` is one time, or one for each record. The window must end within a period of `begin`.
        This is Bouchon (2003) eq 7, corrected by the factor 1/2π that his eqs 5 and 7 lack.
        """
        traces = np.zeros((*spectra.shape[:-1], npts))
        starts = np.broadcast_to(start, len(spectra))
        at_once = max(1, _ELEMENTS_AT_ONCE // (self.size * math.prod(spectra.shape[1:-1])))
        changes = [0, *(np.flatnonzero(np.diff(starts)) + 1), len(spectra)]
        for low, high in pairwise(changes):
            for first in range(low, high, at_once):
                records = slice(first, min(first + at_once, high))
                self._invert(spectra[records], starts[first] - self.begin, traces[records])
        return traces

    def _invert(self, spectra: np.ndarray, start: float, traces: np.ndarray) -> None:
        skipped = math.floor(start / self.dt + 1e-9)
        offset = start - skipped * self.dt
        samples = np.arange(max(skipped, 0), skipped + traces.shape[-1])
        if not len(samples):
            return
        shifted = spectra[..., : self.count] * np.exp(1j * self.regular * offset)
        cycle = np.fft.ifft(shifted, self.size)[..., samples[0] : samples[-1] + 1]
        # exp(−ω_I t) undoes the damping, and the phase the half step. The 2 stands for the negative frequencies.
        undo = 2 / self.dt * np.exp((self.damping * self.dt + 1j * np.pi / self.size) * samples)
        window = traces[..., -len(samples) :]
        window[...] = cycle.real * undo.real - cycle.imag * undo.imag
        if self.has_cut:
            nodes, weights = self._cut
            window += (spectra[..., self.count :].imag * weights) @ np.exp(np.outer(nodes, samples * self.dt + offset))
