"""Seismograms from a sum of modes, for an experiment's sources and receivers."""

import warnings
from collections.abc import Sequence
from functools import partial

import numpy as np

from synthseis.errors import AccuracyWarning, InputError, SynthseisWarning
from synthseis.experiment import Experiment, PointSource, Receiver
from synthseis.modes.sampling import Span, hertz, needed_part
from synthseis.modes.sets import find_set, select
from synthseis.modes.summation import ModeSum, check_distances
from synthseis.parallel import Progress, parallel_map, require_memory
from synthseis.synthesis.basis import Basis
from synthseis.synthesis.harmonics import Expansion
from synthseis.synthesis.mode_set import ModeSet
from synthseis.synthesis.paths import DepthPair, Paths, offsets, path_weights, source_groups
from synthseis.synthesis.seismograms import history_spectra, name_some, window_starts

FAR_FIELD = 10.0  # Panza's least kr
_NEAR_SHARE = 0.2  # of a receiver's energy that may lie below that
_DEPTHS_AWAY = 4.0  # nearer than this many times the depth between them, most waves are too steep to be trapped
_RUPTURES_AWAY = 10.0
_PATHS_AT_ONCE = 20_000
_SEARCH_SHARE = 0.6  # of the progress bar


class _Rays:
    """Like `Paths` for one source, but each receiver has its own distance, since a rupture has a direction."""

    def __init__(self, basis: Basis, source: PointSource, receivers: Sequence[Receiver], direction: float) -> None:
        distance, azimuth = offsets([source], receivers)
        self._weights = path_weights(basis, [source], receivers, azimuth)[0]
        depths = np.array([receiver.place.depth for receiver in receivers])
        self._levels = [np.flatnonzero(depths == depth) for depth in np.unique(depths)]
        self.pairs = [DepthPair(source.place.depth, depths[level[0]], distance[0, level]) for level in self._levels]
        angles = azimuth[0] - np.radians(direction + source.place.meridian)
        self.cosines = [np.cos(angles[level]) for level in self._levels]

    def combine(self, functions: Sequence[np.ndarray], histories: np.ndarray) -> np.ndarray:
        total = np.zeros((*self._weights.shape[:2], histories.shape[1]), complex)
        for level, values in zip(self._levels, functions, strict=True):
            total[level] = self._weights[level] @ values * histories[0]
        return total


def mode_records(
    experiment: Experiment, mode_set: ModeSet | None, threads: int | None, progress: Progress | None
) -> np.ndarray:
    """Records [receiver, component, sample] in north, east, down, from `mode_set` or from modes found now."""
    experiment.require_geometry()
    time, model, receivers = experiment.require_time(), experiment.layers, experiment.receivers
    rupture, span = experiment.modes.rupture, Span.of(experiment)
    expansion = Expansion(Basis.for_sources([experiment.output.field], experiment.sources))
    groups = source_groups(experiment.sources, 1 if rupture else max(1, _PATHS_AT_ONCE // len(receivers)))
    if rupture and any(source.line for source in experiment.sources):
        raise InputError("modes.rupture applies to point sources, not to line = true")
    nearest, steepest = _nearness(experiment, groups)
    grid = needed_part(span.grid() if mode_set is None else span.grid_of(mode_set.frequencies), experiment)
    shape = len(receivers), len(expansion.basis.components)
    require_memory(shape[0] * shape[1] * (24.0 * grid.count + 20 * time.npts), "lower time.npts or use fewer receivers")
    report = progress or (lambda share: None)
    if mode_set is None:
        mode_set = find_set(model, hertz(grid), experiment.modes, threads, lambda share: report(_SEARCH_SHARE * share))
    mode_set = select(mode_set, model, experiment.modes, hertz(grid))

    spectra = np.zeros((*shape, grid.count), complex)
    for done, sources in enumerate(groups):
        paths: Paths | _Rays
        if rupture:
            paths = _Rays(expansion.basis, sources[0], receivers, rupture.direction)
            total = ModeSum(mode_set, expansion, paths.pairs, span.late(grid), False, rupture, paths.cosines)
        else:
            paths = Paths(expansion.basis, sources, receivers)
            total = ModeSum(mode_set, expansion, paths.pairs, span.late(grid), sources[0].line)
        histories = history_spectra(sources, grid.regular, grid.begin, time.band_limit, experiment.output.derivatives)
        pieces = total.pieces()
        parts = parallel_map(partial(_spectra, total, paths, histories), pieces, threads, shared=True)
        for piece, part in zip(pieces, parts, strict=True):
            spectra[..., piece] += part
            report(_SEARCH_SHARE + (1 - _SEARCH_SHARE) * (done + piece.stop / grid.count) / len(groups))
    _warn(experiment, mode_set, spectra, nearest, steepest)
    return grid.to_time(spectra, window_starts(experiment), time.npts)


def _spectra(total: ModeSum, paths: Paths | _Rays, histories: np.ndarray, piece: slice) -> np.ndarray:
    return paths.combine(total.functions(piece), histories[:, piece])


def _nearness(experiment: Experiment, groups: Sequence[Sequence[PointSource]]) -> tuple[np.ndarray, np.ndarray]:
    """For each receiver: the distance (km) of the nearest source, and the greatest ratio of depth to distance."""
    depths = np.array([receiver.place.depth for receiver in experiment.receivers])
    nearest, steepest = np.full(len(depths), np.inf), np.zeros(len(depths))
    for sources in groups:
        distance, _ = offsets(sources, experiment.receivers)
        check_distances(experiment.layers, distance.min(), distance.max())
        drops = np.abs(np.array([[source.place.depth] for source in sources]) - depths)
        nearest, steepest = (
            np.minimum(nearest, distance.min(axis=0)),
            np.maximum(steepest, (drops / distance).max(axis=0)),
        )
    return nearest, steepest


def _warn(
    experiment: Experiment, mode_set: ModeSet, spectra: np.ndarray, nearest: np.ndarray, steepest: np.ndarray
) -> None:
    receivers, rupture = experiment.receivers, experiment.modes.rupture
    wavenumbers = np.zeros(len(mode_set.frequencies))  # of the slowest mode
    for modes in mode_set.waves.values():
        np.maximum.at(wavenumbers, mode_set.frequencies.searchsorted(modes.frequency), modes.wavenumber.real)
    energy = (spectra.real**2 + spectra.imag**2).sum(axis=1)
    is_silent = ~energy.any(axis=1)
    if is_silent.any():
        warnings.warn(
            f"none of the chosen modes reaches {name_some(receivers, is_silent)} in this band and window, so the "
            "traces are zero; dwn gives the complete wavefield",
            SynthseisWarning,
            stacklevel=4,
        )
    near_energy = (energy * (nearest[:, None] * wavenumbers < FAR_FIELD)).sum(axis=1)
    reasons = {
        f"much of the signal has kr < {FAR_FIELD:g}": near_energy > _NEAR_SHARE * energy.sum(axis=1),
        f"the distance is under {_DEPTHS_AWAY:g} times the depth to a source": steepest > 1 / _DEPTHS_AWAY,
    }
    if (is_near := np.any(list(reasons.values()), axis=0)).any():
        warnings.warn(
            f"too near for a mode sum at {name_some(receivers, is_near)}: "
            f"{' and '.join(reason for reason, where in reasons.items() if where.any())}, so the near field and the "
            "steep body waves that modes lack are strong; dwn has them",
            AccuracyWarning,
            stacklevel=4,
        )
    if rupture and (is_near := nearest < _RUPTURES_AWAY * rupture.length).any():
        warnings.warn(
            f"too near for the finiteness factor at {name_some(receivers, is_near)}: it needs a distance of "
            f"{_RUPTURES_AWAY:g} times modes.rupture.length; describe the rupture by several sources instead",
            AccuracyWarning,
            stacklevel=4,
        )
