"""Green's function sets from a sum of modes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from synthseis.errors import InputError
from synthseis.numerics.band_filter import band_filter, reach
from synthseis.parallel import Progress, batch_bytes, parallel_map, require_memory
from synthseis.solvers.modes.comparison import with_lack_warning
from synthseis.solvers.modes.sampling import Span, hertz, warn_of_wrap
from synthseis.solvers.modes.sets import find_set, select
from synthseis.solvers.modes.summation import ModeSum, check_distances
from synthseis.solvers.protocol import SetBlocks, SetSolver
from synthseis.solvers.wavenumber.layers.integrands import Expansion
from synthseis.synthesis.frequencies import FrequencyGrid
from synthseis.synthesis.sets.greens_set import Block, Layout
from synthseis.synthesis.sets.mode_set import ModeSet

_BATCH_BYTES = 400e6
_ADVICE = "use fewer greens.source_depths, or lower time.npts"


@dataclass
class Library(SetSolver):
    """The set on an experiment's nodes, from `mode_set` or from modes found when its blocks are asked for."""

    mode_set: ModeSet | None = None

    def __post_init__(self) -> None:
        options, mode_set = self.experiment.modes, self.mode_set
        if options.rupture:
            raise InputError("modes.rupture depends on the azimuth, so a Green's function set cannot hold it")
        settings = {"wave": options.wave, "first_mode": options.first_mode, "max_modes": options.max_modes}
        self.layout = layout = Layout.of(self.experiment, "modes", settings)
        check_distances(layout.model, layout.distances[0], layout.distances[-1])
        self._span = Span(layout.time, layout.start, layout.end - layout.start, reach(layout.time.band_limit, 1e-4))
        self._grid = self._span.grid_for(mode_set)
        self.mode_set = mode_set and select(mode_set, layout.model, options, hertz(self._grid))
        require_memory(3 * self._distance_bytes(self._grid), _ADVICE)
        super().__post_init__()

    def _distance_bytes(self, grid: FrequencyGrid) -> float:
        return math.prod(self.layout.shape[1:-1]) * (16.0 * grid.count + 12.0 * self.layout.npts)

    def _spectra(self, mode_set: ModeSet, grid: FrequencyGrid, some: slice) -> np.ndarray:
        """[node, function, frequency] of the band-limited response to an impulse, at `some` distances."""
        layout = self.layout
        total = ModeSum(mode_set, Expansion(layout.basis), layout.pairs(some), self._span.late(grid))
        pulse = band_filter(grid.regular, layout.time.band_limit) * np.exp(1j * grid.regular * grid.begin)
        spectra = np.empty((len(layout.distances[some]), len(total.pairs), layout.shape[3], grid.count), complex)
        tasks = total.tasks()
        results = parallel_map(total.functions, tasks, self.threads, shared=f"{grid.size} {some.start} {len(spectra)}")
        for task, functions in zip(tasks, results, strict=True):
            spectra[..., task] = np.stack(functions, axis=1) * pulse[task]
        return spectra.reshape(-1, *spectra.shape[2:])

    def _long_enough(self) -> tuple[ModeSet, FrequencyGrid]:
        """The modes, on a grid whose period suits the farthest nodes."""
        layout, grid = self.layout, self._grid
        while True:
            require_memory(3 * self._distance_bytes(grid), _ADVICE)
            mode_set = self.mode_set or find_set(layout.model, hertz(grid), self.experiment.modes, self.threads)
            spectra = self._spectra(mode_set, grid, slice(-1, None))
            ranges = np.tile(layout.distances[[0, -1]], (len(spectra), 1))
            error = self._span.wrap_errors(grid, mode_set, spectra, ranges).max()
            if self.mode_set or not (longer := self._span.longer(grid, error, mode_set)):
                warn_of_wrap(error, f"{layout.distances[-1]:g} km", bool(self.mode_set))
                return mode_set, grid
            grid = longer

    def blocks(self, progress: Progress | None) -> Iterator[Block]:
        """Errors are given as zero: what the modes lack is not estimated."""
        layout, (mode_set, grid) = self.layout, self._long_enough()
        at_once = max(1, int(batch_bytes(_BATCH_BYTES) // self._distance_bytes(grid)))
        for first in range(0, len(layout.distances), at_once):
            spectra = self._spectra(mode_set, grid, slice(first, first + at_once))
            spectra /= 1j * grid.regular
            samples = grid.to_time(spectra, layout.start, layout.npts).reshape(-1, *layout.shape[1:])
            if progress:
                progress((first + len(samples)) / len(layout.distances))
            yield samples, np.zeros(samples.shape[:3])

    def compute(self, progress: Progress | None) -> SetBlocks:
        layout, blocks = super().compute(progress)
        return SetBlocks(layout, with_lack_warning(blocks, layout, self.experiment, self.threads))
