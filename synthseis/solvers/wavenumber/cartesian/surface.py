"""The field on a whole horizontal plane at a few times: Bouchon (2003) eq 11 summed by FFT.

The rows of each shell are first turned from frequency to those times, so only one transform is needed for a picture.
"""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from synthseis.experiment import Experiment, Place, PointSource, Receiver
from synthseis.parallel import Progress, parallel_map
from synthseis.solvers.wavenumber.cartesian.lattice import (
    Band,
    Lattice,
    Ring,
    band_rows,
    plan_bands,
    sweep_seconds,
    wave_weights,
)
from synthseis.solvers.wavenumber.control import share_of
from synthseis.solvers.wavenumber.cost import Cost
from synthseis.solvers.wavenumber.layers.column import Column, Kernels
from synthseis.solvers.wavenumber.layers.integrands import Expansion
from synthseis.solvers.wavenumber.sampling import Sampling
from synthseis.synthesis.basis import Basis
from synthseis.synthesis.frequencies import FrequencyGrid
from synthseis.synthesis.paths import DepthPair
from synthseis.synthesis.timing import history_spectra

_RING_NODES = 3e4
_STRIP_NODES = 1 << 15
_PER_PRODUCT, _PER_NODE, _PER_VALUE = 0.15e-9, 0.4e-6, 60e-9  # seconds


class MapGrid(NamedTuple):
    """A square of nodes `spacing` km apart, `reach` of them to each side of `centre`, at some `times` (s).

    The field may be smoothed within `blur` km of a source.
    """

    centre: Place
    spacing: float
    reach: int
    times: np.ndarray
    blur: float

    @property
    def offsets(self) -> np.ndarray:
        return self.spacing * np.arange(-self.reach, self.reach + 1)


class SurfaceSum:
    """The pictures of some point sources. `sampling.period` must be a whole number of the map's spacings."""

    def __init__(
        self, experiment: Experiment, sources: Sequence[PointSource], map_grid: MapGrid, sampling: Sampling
    ) -> None:
        self._experiment, self._sources, self._map_grid, self._sampling = experiment, sources, map_grid, sampling
        self._lattice, self._size = Lattice(2 * np.pi / sampling.period), round(sampling.period / map_grid.spacing)
        depths, self._pair_of = np.unique([source.place.depth for source in sources], return_inverse=True)
        pairs = [DepthPair(depth, map_grid.centre.depth, np.zeros(1)) for depth in depths.tolist()]
        self._column = Column(experiment.layers, pairs, Expansion(Basis.for_sources(["displacement"], sources)))
        self._bands = self._plan(len(pairs))
        self._end = max(band.end for band in self._bands)
        self._label = f"{sampling.grid.damping:.10g} {sampling.period:.10g} {sampling.cutoff:.10g}"  # of this try

    def _plan(self, count: int) -> list[Band]:
        """A fade is the same at all frequencies, so that it only smooths the picture and adds nothing in time."""
        plain, faded = (
            plan_bands(self._column, self._sampling.grid.omega, 0, self._sampling.cutoff, [nearest] * count)
            for nearest in (0.0, self._map_grid.blur)
        )
        tops = faded[-1].limits
        return [
            band._replace(limits=[top if top.width else own for own, top in zip(band.limits, tops, strict=True)])
            for band in plain
        ]

    @property
    def smoothed(self) -> list[PointSource]:
        """The sources so close to the plane that the field is smoothed round them."""
        limits = self._bands[-1].limits
        return [source for source, pair in zip(self._sources, self._pair_of, strict=True) if limits[pair].width]

    @property
    def cost(self) -> Cost:
        lattice, times, sources = self._lattice, len(self._map_grid.times), len(self._sources)
        kept, across = sources * times * len(self._column.expansion.orders), self._end / lattice.step
        points = sum(len(band.frequencies) * lattice.shells(band.end) for band in self._bands)
        seconds = points * (sweep_seconds(self._column) + _PER_PRODUCT * kept)
        seconds += 2 * across**2 * sources * (_PER_NODE + _PER_VALUE * times)
        seconds += _PER_VALUE * times * self._size * (across + 2 * self._map_grid.reach)
        strips = 48 * times * (2 * self._map_grid.reach * across + 4 * max(_STRIP_NODES, self._size))
        transform = 48 * self._map_grid.reach * 2 * (across + self._size)
        return Cost(across, points, seconds, 16 * kept * lattice.shells(self._end) + strips + transform)

    def pictures(self, threads: int | None, progress: Progress | None) -> np.ndarray:
        """[time, component, north, east], with components north, east, down.

        This is Bouchon (2003) eq 11, by one FFT over ky and one over kx.
        """
        count = math.ceil(self._end / self._lattice.step) + 1
        at_once = max(1, _STRIP_NODES // max(2 * count, self._size))
        strips = [np.arange(first, min(first + at_once, count)) for first in range(0, count, at_once)]
        work = partial(self._strip, count, *self._rows_in_time(threads, share_of(progress, 0, 2)), self._weights())
        halfway = np.empty((len(self._map_grid.times), 3, len(self._map_grid.offsets), count), complex)
        parts = parallel_map(work, strips, threads, shared=self._label, progress=share_of(progress, 1, 2))
        for strip, values in zip(strips, parts, strict=True):
            halfway[..., strip] = values
        scale = self._lattice.step**2 / np.pi  # Δk²/2π, and twice that for the half-plane kx < 0
        return np.array([[scale * self._transform(picture, 0).real.T for picture in frame] for frame in halfway])

    def _rows_in_time(self, threads: int | None, progress: Progress | None) -> tuple[np.ndarray, np.ndarray]:
        """The norms of all shells, and the rows [source, shell, time, row]. A last shell of zeros is for all beyond."""
        experiment, sampling = self._experiment, self._sampling
        grid, derivatives = sampling.grid, experiment.output.derivatives
        inverse = _inverse(grid, self._map_grid.times)
        if sampling.rest_time is not None and not derivatives:
            inverse -= _inverse(grid, np.array([sampling.rest_time]))
        fmax = experiment.require_time().band_limit
        histories = history_spectra(self._sources, grid.omega, grid.begin, fmax, derivatives)
        weights = (inverse * histories[:, None]).conj()  # real and imaginary parts then multiply those of the rows
        kernels = [Kernels(self._column, grid.omega[band.frequencies], band.cutoff) for band in self._bands]
        shape = len(self._map_grid.times), len(self._column.expansion.orders)

        def in_time(bounds: tuple[int, int]) -> tuple[np.ndarray, np.ndarray]:
            norms = Ring.between(*bounds).norms
            k, total = self._lattice.wavenumbers(norms), np.zeros((len(self._sources), *shape[::-1], len(norms)))
            for band, layers in zip(self._bands, kernels, strict=True):
                factors = np.ascontiguousarray(weights[..., band.frequencies]).view(float)
                for pair, shells, rows in band_rows(layers, band, k):
                    for source in np.flatnonzero(self._pair_of == pair).tolist():
                        total[source, ..., shells] += factors[source] @ rows
            return norms, total.transpose(0, 3, 2, 1)

        rings = self._lattice.rings(self._end, _RING_NODES)
        norms, rows = zip(*parallel_map(in_time, rings, threads, shared=self._label, progress=progress), strict=True)
        return np.concatenate(norms), np.concatenate([*rows, np.zeros((len(self._sources), 1, *shape))], axis=1)

    def _weights(self) -> np.ndarray:
        """[source, cosine or sine, row, component], with the factor iⁿ."""
        expansion, receivers = self._column.expansion, [Receiver("centre", self._map_grid.centre)]
        weights = [
            wave_weights(expansion, self._column.scales[pair], [source], receivers)[0, 0].T
            for source, pair in zip(self._sources, self._pair_of, strict=True)
        ]
        return np.ascontiguousarray(np.array(weights) * 1j ** expansion.orders[:, None])

    def _strip(
        self, count: int, norms: np.ndarray, rows: np.ndarray, weights: np.ndarray, strip: np.ndarray
    ) -> np.ndarray:
        """[time, component, east, kx]: for some of the positive kx, the sum over 2 × `count` values of ky."""
        north, east = strip[:, None] + 0.5, np.arange(-count, count) + 0.5
        shells = np.searchsorted(norms, (4 * (north**2 + east**2)).astype(np.int64)).ravel()
        orders, centre = self._column.expansion.orders, self._map_grid.centre
        turns = np.vander(((north + 1j * east) / np.hypot(north, east)).ravel(), orders[-1] + 1, increasing=True)
        turns = turns[:, None, orders]
        total = np.zeros((len(self._map_grid.times), 3, len(strip), 2 * count), complex)
        for source, own, (cosine, sine) in zip(self._sources, rows, weights, strict=True):
            gathered = own[shells]
            waves = (gathered * turns.real).reshape(-1, len(orders)) @ cosine.view(float)
            waves += (gathered * turns.imag).reshape(-1, len(orders)) @ sine.view(float)
            shift = np.exp(1j * self._lattice.step * north * (source.place.north - centre.north))
            shift = shift * np.exp(1j * self._lattice.step * east * (source.place.east - centre.east))
            total += waves.view(complex).reshape(*shift.shape, -1, 3).transpose(2, 3, 0, 1) * shift
        return self._transform(total, -count).swapaxes(-1, -2)

    def _transform(self, values: np.ndarray, first: int) -> np.ndarray:
        """Σ values exp(−ikx) along the last axis, whose wavenumbers are (`first` + ½, `first` + 1½, ...) steps.

        Wavenumbers beyond the map's Nyquist fold over, so its nodes are exact samples at any spacing.
        """
        size, nodes = self._size, np.arange(-self._map_grid.reach, self._map_grid.reach + 1)
        folded = np.zeros((*values.shape[:-1], size), complex)
        for start in range(0, values.shape[-1], size):
            part = values[..., start : start + size]
            folded[..., : part.shape[-1]] += part
        return np.fft.fft(folded)[..., nodes % size] * np.exp(-2j * np.pi * (first + 0.5) * nodes / size)


def _inverse(grid: FrequencyGrid, times: np.ndarray) -> np.ndarray:
    """[time, frequency]: w such that the motion at each time (s after the origin) is Re Σ w × spectrum.

    This is Bouchon (2003) eq 7 at a few times.
    """
    clock = times[:, None] - grid.begin
    regular = 2 / grid.period * np.exp(1j * grid.regular * np.maximum(clock, 0)) * (clock >= 0)
    on_cut = 1j * np.eye(len(grid.omega) - grid.count, len(grid.omega), grid.count)[:, None]
    if not len(on_cut):
        return regular
    return np.hstack([regular, [-1j * grid.to_time(on_cut, time, 1).ravel() for time in times]])
