"""Making a mode set on several threads, and taking from one what an experiment asks for."""

from collections.abc import Mapping

import numpy as np

from synthseis.errors import InputError
from synthseis.experiment import Model
from synthseis.experiment.earth.cutting import is_earlier_cut
from synthseis.experiment.options.modes import ModesOptions
from synthseis.parallel import Progress, parallel_map, require_memory
from synthseis.solvers.modes.roots.waveguide import Waveguide
from synthseis.synthesis.sets.mode_set import Modes, ModeSet

MOST_ROOTS = 1e8
_ROOTS_AT_ONCE = 2000
_BYTES_PER_ROOT = 250
_SAME_FREQUENCY = 1e-9


def runs(costs: np.ndarray, most: float) -> list[slice]:
    """Consecutive runs of items that cost about `most` each, or hold one item."""
    starts = np.flatnonzero(np.diff((np.cumsum(costs) - costs) // most, prepend=-1)).tolist()
    return [slice(start, end) for start, end in zip(starts, [*starts[1:], len(costs)], strict=True)]


def count_roots(model: Model, frequencies: np.ndarray, options: ModesOptions) -> Mapping[str, np.ndarray]:
    """About how many modes of each wave type each frequency has. A job that is too large is refused."""
    counts = {wave: Waveguide(model, wave).expected_counts(frequencies, options.end_mode) for wave in options.waves}
    total = sum(count.sum() for count in counts.values())
    advice = "use fewer or lower frequencies (time.npts, time.fmax), or set modes.max_modes"
    if total > MOST_ROOTS:
        raise InputError(f"the job is too large: about {total:.3g} roots, and the limit is {MOST_ROOTS:g}; {advice}")
    require_memory(_BYTES_PER_ROOT * total, advice)
    return counts


def find_set(
    model: Model,
    frequencies: np.ndarray,
    options: ModesOptions,
    threads: int | None = None,
    progress: Progress | None = None,
) -> ModeSet:
    """The modes that `options` asks for, at rising `frequencies` (Hz)."""
    counts = count_roots(model, frequencies, options)
    guides = {wave: Waveguide(model, wave) for wave in counts}
    tasks = [(wave, run) for wave in counts for run in runs(counts[wave], _ROOTS_AT_ONCE)]

    def find(task: tuple[str, slice]) -> Modes:
        return guides[task[0]].find(frequencies[task[1]], int(options.first_mode), options.end_mode)

    parts: dict[str, list[Modes]] = {wave: [] for wave in counts}
    label = " ".join(f"{value:.10g}" for value in (*frequencies[:1], *frequencies[-1:]))  # a retry has other ones
    results = parallel_map(find, tasks, threads, shared=label, progress=progress)
    for (wave, _), modes in zip(tasks, results, strict=True):
        parts[wave].append(modes)
    waves = {wave: Modes.join(found) for wave, found in parts.items()}
    return ModeSet(model, frequencies, waves, int(options.first_mode), options.end_mode)


def select(mode_set: ModeSet, model: Model, options: ModesOptions, frequencies: np.ndarray | None = None) -> ModeSet:
    """The part of a set that `options` and `frequencies` (Hz) ask for. What the set cannot serve is refused."""
    if (difference := model.difference(mode_set.model)) and not is_earlier_cut(model, mode_set.model):
        raise InputError(f"the config's model is not the mode set's: {difference}")
    for wave in options.waves:
        if wave not in mode_set.waves:
            raise InputError(f'the mode set has no {wave} waves; set modes.wave = "{next(iter(mode_set.waves))}"')
    if options.first_mode < mode_set.first_mode or (options.end_mode or np.inf) > (mode_set.end_mode or np.inf):
        last = "the last" if mode_set.end_mode is None else mode_set.end_mode - 1
        raise InputError(
            f"the mode set holds only modes {mode_set.first_mode} to {last}; "
            "keep modes.first_mode and modes.max_modes within that"
        )
    held = mode_set.frequencies
    if frequencies is not None:
        nearest = held[np.minimum(held.searchsorted(frequencies * (1 - _SAME_FREQUENCY)), len(held) - 1)]
        for missing in frequencies[np.abs(nearest / frequencies - 1) > _SAME_FREQUENCY]:
            raise InputError(f"the mode set has no modes at {missing:.10g} Hz; make it again with this config")
        held = np.unique(nearest)
    waves = {}
    for wave in options.waves:
        modes = mode_set.waves[wave]
        is_wanted = (modes.number >= options.first_mode) & (modes.number < (options.end_mode or np.inf))
        waves[wave] = modes[is_wanted & np.isin(modes.frequency, held)]
    return ModeSet(mode_set.model, held, waves, int(options.first_mode), options.end_mode)
