"""Sums of modes, and sets made of them, set beside the wavenumber solver's complete wavefield."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from synthseis.errors import AccuracyWarning, InputError, warn
from synthseis.experiment import DwnOptions, Experiment, Output, Place, PointSource, Receiver
from synthseis.experiment.sources.point import double_couple, explosion
from synthseis.experiment.sources.time_functions import Ricker
from synthseis.solvers.modes.completeness import LACKING, lack_message, warn_of_lack
from synthseis.synthesis.paths import offsets, reference_source
from synthseis.synthesis.sets.from_set import synthesize
from synthseis.synthesis.sets.greens_set import Block, GreensSet, Layout

_MOST_RECEIVERS, _MOST_DISTANCES = 48, 8
_VERTICALS = {"displacement": slice(2, 3), "pressure": slice(None)}  # the components that Love waves have no part in
_OBLIQUE = 20.0, 55.0, 40.0  # a strike, dip and rake that send every kind of wave north


def measure_misfits(
    experiment: Experiment, records: np.ndarray, wave: str, threads: int | None = None
) -> np.ndarray | None:
    """Each receiver's misfit to the complete wavefield; None if Love or Rayleigh waves cannot be told apart in it.

    Of many receivers some are measured, and each of the others gets the misfit of the next in depth and distance.
    """
    components = {"both": slice(None), "rayleigh": _VERTICALS.get(experiment.output.field)}.get(wave)
    if components is None:
        return None
    from synthseis.solvers.wavenumber.cylindrical.comparison import misfits_to_complete

    receivers = experiment.receivers
    distances = offsets([reference_source(experiment)], receivers)[0][0]
    order = np.lexsort((distances, [receiver.place.depth for receiver in receivers]))
    ranks = np.linspace(0, len(order) - 1, min(len(order), _MOST_RECEIVERS)).round().astype(int)
    sample = replace(experiment, receivers=[receivers[index] for index in order[ranks]])
    try:
        measured = misfits_to_complete(sample, records[order[ranks]], components, threads)
    except InputError:  # a job that only modes can do
        return None
    return measured[ranks.searchsorted(order.argsort())]


def _wave_of(layout: Layout) -> str | None:
    """The `modes.wave` of a set that holds every mode; None for other sets."""
    is_whole = not layout.settings.get("first_mode") and layout.settings.get("max_modes") is None
    return layout.settings.get("wave") if is_whole else None


def warn_of_records(experiment: Experiment, records: np.ndarray, layout: Layout, threads: int | None) -> None:
    """For records that were made from a set of modes."""
    if wave := _wave_of(layout):
        warn_of_lack(experiment.receivers, measure_misfits(experiment, records, wave, threads), {})


def with_lack_warning(
    blocks: Iterable[Block], layout: Layout, experiment: Experiment, threads: int | None
) -> Iterator[Block]:
    """A set's blocks, and then a warning if a trial source at some of its nodes lacks the signal."""
    chosen = np.unique(np.linspace(0, len(layout.distances) - 1, _MOST_DISTANCES).round().astype(int))
    source = _trial_source(layout, experiment)
    level = int(np.abs(layout.source_depths - source.place.depth).argmin())
    kept, first = [], 0
    for samples, errors in blocks:
        kept.append(samples[chosen[(chosen >= first) & (chosen < first + len(samples))] - first, level : level + 1, :1])
        first += len(samples)
        yield samples, errors
    if not (wave := _wave_of(layout)):
        return
    nodes = replace(
        layout,
        distances=layout.distances[chosen],
        source_depths=layout.source_depths[level : level + 1],
        receiver_depths=layout.receiver_depths[:1],
    )
    depth, field = float(layout.receiver_depths[0]), layout.basis.fields[0]
    receivers = [Receiver(f"R{index}", Place(each, 0.0, depth)) for index, each in enumerate(nodes.distances.tolist())]
    output = experiment.output if experiment.output.field in layout.basis.fields else Output(field)
    trial = Experiment(layout.model, [source], receivers, layout.time, output, dwn=DwnOptions(tolerance=0.5))
    try:
        records, _ = synthesize(trial, GreensSet(nodes, np.concatenate(kept), np.zeros(nodes.nodes)), threads)
    except InputError:  # the set is sound, though it cannot serve this trial
        return
    misfits = measure_misfits(trial, records, wave, threads)
    if misfits is not None and (is_lacking := misfits > LACKING).any():
        ends = dict.fromkeys(f"{distance:g}" for distance in nodes.distances[is_lacking][[0, -1]])
        where = f"{' to '.join(ends)} km from a source at depth {source.place.depth:g} km"
        warn(lack_message(where, misfits.max()), AccuracyWarning)


def _trial_source(layout: Layout, experiment: Experiment) -> PointSource:
    """The experiment's first source on the nearest node; or else a wavelet in mid-band, at the middle depth."""
    depths, model, fmax = layout.source_depths, layout.model, layout.time.band_limit
    if experiment.sources:
        first = experiment.sources[0]
        depth = float(depths[np.abs(depths - first.place.depth).argmin()])
        if not (first.has_shear and model.is_fluid[model.layer_at(depth)]):
            return PointSource(Place(depth=depth), force=first.force, tensor=first.tensor, stf=first.stf)
    depth = float(depths[len(depths) // 2])
    tensor = explosion(1.0) if model.is_fluid[model.layer_at(depth)] else double_couple(*_OBLIQUE, 1.0)
    return PointSource(Place(depth=depth), tensor=tensor, stf=Ricker(fmax / 3, 6 / fmax))
