"""Green's function sets from a sum of modes."""

import math
from collections.abc import Iterator

import numpy as np

from synthseis.errors import InputError
from synthseis.experiment import Experiment
from synthseis.modes.sampling import Span, hertz
from synthseis.modes.sets import find_set, select
from synthseis.modes.summation import ModeSum, check_distances
from synthseis.parallel import Progress, batch_bytes, parallel_map, require_memory
from synthseis.synthesis.band import band_filter, reach
from synthseis.synthesis.greens_set import Block, Layout
from synthseis.synthesis.harmonics import Expansion
from synthseis.synthesis.mode_set import ModeSet

_BATCH_BYTES = 400e6


class ModeLibrary:
    """The set on an experiment's nodes, from `mode_set` or from modes found when its blocks are asked for."""

    def __init__(self, experiment: Experiment, mode_set: ModeSet | None) -> None:
        self._options = options = experiment.modes
        if options.rupture:
            raise InputError("modes.rupture depends on the azimuth, so a Green's function set cannot hold it")
        settings = {"wave": options.wave, "first_mode": options.first_mode, "max_modes": options.max_modes}
        self.layout = layout = Layout.of(experiment, "modes", settings)
        check_distances(layout.model, layout.distances[0], layout.distances[-1])
        self._span = Span(layout.time, layout.start, layout.end - layout.start, reach(layout.time.band_limit, 1e-4))
        self._grid = self._span.grid() if mode_set is None else self._span.grid_of(mode_set.frequencies)
        self._mode_set = mode_set and select(mode_set, layout.model, options, hertz(self._grid))
        self._distance_bytes = math.prod(layout.shape[1:-1]) * (16.0 * self._grid.count + 12.0 * layout.npts)
        require_memory(3 * self._distance_bytes, "use fewer greens.source_depths, or lower time.npts")

    def blocks(self, threads: int | None, progress: Progress | None) -> Iterator[Block]:
        """Errors are given as zero: the sum is exact for its modes, and what they lack is not estimated."""
        layout, grid = self.layout, self._grid
        mode_set = self._mode_set or find_set(layout.model, hertz(grid), self._options, threads)
        expansion, omega = Expansion(layout.basis), grid.regular
        step = band_filter(omega, layout.time.band_limit) * np.exp(1j * omega * grid.begin) / (1j * omega)
        at_once = max(1, int(batch_bytes(_BATCH_BYTES) // self._distance_bytes))
        for first in range(0, len(layout.distances), at_once):
            total = ModeSum(mode_set, expansion, layout.pairs(slice(first, first + at_once)), self._span.late(grid))
            count, pieces = len(total.pairs[0].distances), total.pieces()
            spectra = np.empty((count, len(total.pairs), layout.shape[3], grid.count), complex)
            results = parallel_map(total.functions, pieces, threads, shared=f"{first} {count}")
            for piece, functions in zip(pieces, results, strict=True):
                spectra[..., piece] = np.stack(functions, axis=1) * step[piece]
                if progress:
                    progress((first + count * piece.stop / grid.count) / len(layout.distances))
            samples = grid.to_time(spectra.reshape(-1, *spectra.shape[2:]), layout.start, layout.npts)
            yield samples.reshape(count, *layout.shape[1:]), np.zeros((count, *layout.nodes[1:]))
