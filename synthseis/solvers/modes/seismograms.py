"""Seismograms from a sum of modes, for an experiment's sources and receivers."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from synthseis.errors import AccuracyWarning, InputError, warn
from synthseis.experiment import Experiment, PointSource, Receiver
from synthseis.parallel import Progress, parallel_map, require_memory
from synthseis.solvers.modes.comparison import measure_misfits
from synthseis.solvers.modes.completeness import warn_of_lack
from synthseis.solvers.modes.sampling import WRAP_TOLERANCE, Span, hertz, needed_part, warn_of_wrap
from synthseis.solvers.modes.sets import find_set, select
from synthseis.solvers.modes.summation import ModeSum, check_distances
from synthseis.solvers.wavenumber.layers.integrands import Expansion
from synthseis.synthesis.accuracy_warnings import name_some
from synthseis.synthesis.basis import Basis
from synthseis.synthesis.fault_error import Solution, solve_checked
from synthseis.synthesis.frequencies import FrequencyGrid
from synthseis.synthesis.paths import DepthPair, Paths, by_depth, offsets, path_weights, source_groups
from synthseis.synthesis.sets.mode_set import ModeSet
from synthseis.synthesis.timing import history_spectra, window_starts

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
        self._levels = by_depth(receivers)
        self.pairs = [DepthPair(source.place.depth, depth, distance[0, level]) for depth, level in self._levels.items()]
        angles = azimuth[0] - np.radians(direction + source.place.meridian)
        self.cosines = [np.cos(angles[level]) for level in self._levels.values()]

    def combine(self, functions: Sequence[np.ndarray], histories: np.ndarray) -> np.ndarray:
        total = np.zeros((*self._weights.shape[:2], histories.shape[1]), complex)
        for level, values in zip(self._levels.values(), functions, strict=True):
            total[level] = self._weights[level] @ values * histories[0]
        return total


def mode_records(
    experiment: Experiment, given: ModeSet | None, threads: int | None, progress: Progress | None
) -> np.ndarray:
    """Records [receiver, component, sample] in north, east, down, from the `given` set or from modes found now.

    If they hold every mode, they are measured against the complete wavefield, to warn of what they lack.
    """
    time, model, options = experiment.require_time(), experiment.layers, experiment.modes
    ranges, steepest = nearness(experiment)
    span, report = Span.of(experiment), progress or (lambda share: None)
    longer: FrequencyGrid | None = span.grid_for(given)
    while longer:
        grid = needed_part(longer, experiment)
        size = 6 * len(experiment.receivers) * (24.0 * grid.count + 20 * time.npts)
        require_memory(size, "lower time.npts or use fewer receivers")
        if given:
            mode_set = select(given, model, options, hertz(grid))
        else:
            mode_set = find_set(model, hertz(grid), options, threads, lambda share: report(_SEARCH_SHARE * share))
        spectra = _sum(experiment, mode_set, grid, span.late(grid), threads, report)
        errors = span.wrap_errors(grid, mode_set, spectra, ranges)
        longer = None if given else span.longer(grid, errors.max(), mode_set)
    warn_of_wrap(errors.max(), name_some(experiment.receivers, errors > WRAP_TOLERANCE), bool(given))

    def solve(each: Experiment, _: Progress | None) -> Solution:
        """The same modes, summed for any points of the faults."""
        own = spectra if each is experiment else _sum(each, mode_set, grid, span.late(grid), threads, lambda _: None)
        return Solution(grid.to_time(own, window_starts(each), time.npts), np.zeros(len(own)), "")

    records = solve_checked(experiment, solve, None)[0]
    numbers = max(modes.number.max(initial=-1) + 1 for modes in mode_set.waves.values())
    is_whole = not options.first_mode and numbers < (options.end_mode or np.inf) and not options.rupture
    misfits = measure_misfits(experiment, records, options.wave, threads) if is_whole and records.any() else None
    _warn(experiment, mode_set, spectra, ranges[:, 0], steepest, misfits)
    return records


def _groups(experiment: Experiment) -> list[Sequence[PointSource]]:
    most = 1 if experiment.modes.rupture else max(1, _PATHS_AT_ONCE // len(experiment.receivers))
    return source_groups(experiment.sources, most)


def _sum(
    experiment: Experiment,
    mode_set: ModeSet,
    grid: FrequencyGrid,
    late: tuple[float, float],
    threads: int | None,
    report: Progress,
) -> np.ndarray:
    """Spectra [receiver, component, frequency]."""
    receivers, rupture, groups = experiment.receivers, experiment.modes.rupture, _groups(experiment)
    expansion = Expansion(Basis.for_sources([experiment.output.field], experiment.sources))
    spectra = np.zeros((len(receivers), len(expansion.basis.components), grid.count), complex)
    for done, sources in enumerate(groups):
        paths: Paths | _Rays
        if rupture:
            paths = _Rays(expansion.basis, sources[0], receivers, rupture.direction)
            total = ModeSum(mode_set, expansion, paths.pairs, late, False, rupture, paths.cosines)
        else:
            paths = Paths(expansion.basis, sources, receivers)
            total = ModeSum(mode_set, expansion, paths.pairs, late, sources[0].line)
        fmax, derivatives = experiment.require_time().band_limit, experiment.output.derivatives
        histories, tasks = history_spectra(sources, grid.regular, grid.begin, fmax, derivatives), total.tasks()
        parts = parallel_map(partial(_spectra, total, paths, histories), tasks, threads, shared=f"{grid.size}")
        for task, part in zip(tasks, parts, strict=True):
            spectra[..., task] += part
            report(_SEARCH_SHARE + (1 - _SEARCH_SHARE) * (done + task.stop / grid.count) / len(groups))
    return spectra


def _spectra(total: ModeSum, paths: Paths | _Rays, histories: np.ndarray, task: slice) -> np.ndarray:
    return paths.combine(total.functions(task), histories[:, task])


def nearness(experiment: Experiment) -> tuple[np.ndarray, np.ndarray]:
    """For each receiver: the least and greatest distance (km) to a source, and the greatest depth over distance.

    Paths that a sum of modes cannot do are refused.
    """
    if experiment.modes.rupture and "line" in experiment.source_kinds:
        raise InputError("modes.rupture applies to point sources, not to line = true")
    depths = np.array([receiver.place.depth for receiver in experiment.receivers])
    ranges, steepest = np.tile([np.inf, 0], (len(depths), 1)), np.zeros(len(depths))
    for sources in _groups(experiment):
        distance, _ = offsets(sources, experiment.receivers)
        check_distances(experiment.layers, distance.min(), distance.max())
        ranges[:, 0] = np.minimum(ranges[:, 0], distance.min(axis=0))
        ranges[:, 1] = np.maximum(ranges[:, 1], distance.max(axis=0))
        drops = np.abs(np.array([[source.place.depth] for source in sources]) - depths)
        steepest = np.maximum(steepest, (drops / distance).max(axis=0))
    return ranges, steepest


def _warn(
    experiment: Experiment,
    mode_set: ModeSet,
    spectra: np.ndarray,
    nearest: np.ndarray,
    steepest: np.ndarray,
    misfits: np.ndarray | None,
) -> None:
    receivers, rupture = experiment.receivers, experiment.modes.rupture
    wavenumbers = np.zeros(len(mode_set.frequencies))  # of the slowest mode
    for modes in mode_set.waves.values():
        np.maximum.at(wavenumbers, mode_set.frequencies.searchsorted(modes.frequency), modes.wavenumber.real)
    energy = (spectra.real**2 + spectra.imag**2).sum(axis=1)
    is_silent = ~energy.any(axis=1)
    if is_silent.any():
        warn(
            f"none of the chosen modes reaches {name_some(receivers, is_silent)} in this band and window, so the "
            "traces are zero; dwn gives the complete wavefield"
        )
    near_energy = (energy * (nearest[:, None] * wavenumbers < FAR_FIELD)).sum(axis=1)
    reasons = {
        f"much of the signal has kr < {FAR_FIELD:g}": near_energy > _NEAR_SHARE * energy.sum(axis=1),
        f"the distance is under {_DEPTHS_AWAY:g} times the depth to a source": steepest > 1 / _DEPTHS_AWAY,
    }
    warn_of_lack(receivers, None if misfits is None else misfits * ~is_silent, reasons)
    if rupture and (is_near := nearest < _RUPTURES_AWAY * rupture.length).any():
        warn(
            f"too near for the finiteness factor at {name_some(receivers, is_near)}: it needs a distance of "
            f"{_RUPTURES_AWAY:g} times modes.rupture.length; describe the rupture by several sources instead",
            AccuracyWarning,
        )
