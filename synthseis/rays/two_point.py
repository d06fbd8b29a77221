"""The rays of an experiment, in whichever kind of model it has."""

import math
import warnings
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from synthseis.errors import InputError, SynthseisWarning
from synthseis.experiment import BuiltSection, GriddedSection, Model, Place, Section
from synthseis.experiment.ray_options import Phase, parse_phase
from synthseis.rays.arrival import Arrival
from synthseis.rays.flat import flat_arrivals

if TYPE_CHECKING:
    from synthseis.rays.search import Search

_COINCIDENT = 1e-9  # km


def find_rays(
    model: Model | Section,
    source: Place,
    receivers: Sequence[Place],
    phases: Sequence[str],
    *,
    all_arrivals: bool = False,
    with_paths: bool = False,
    threads: int | None = None,
) -> list[tuple[str, Arrival]]:
    """Phase names with their rays: by receiver, then in the order of `phases`, then by time.

    In flat layers the rays run in the vertical plane through both ends, and a path's x is the offset from the source.
    In a section `east` plays no part, and x is north.
    """
    if model.flatten:
        raise InputError("rays are traced in a flat Earth; drop flatten = true")
    north, east, depth = np.array([(place.north, place.east, place.depth) for place in receivers], float).T
    offsets = np.hypot(north - source.north, east - source.east if isinstance(model, Model) else 0)
    is_at_source = np.hypot(offsets, depth - source.depth) < _COINCIDENT
    apart, wanted = np.flatnonzero(~is_at_source), _possible(model, phases)
    found: list[tuple[str, Arrival]] = []
    searches = {} if isinstance(model, Model) else _searches(model, wanted, source)
    for phase in wanted:
        which = np.arange(len(depth)) if phase.events else apart
        if not phase.events:
            path = np.array([(source.north if searches else 0.0, source.depth, 0.0)]) if with_paths else None
            still = np.flatnonzero(is_at_source).tolist()
            found += [(phase.name, Arrival(i, 0.0, 0.0, math.nan, 0.0, math.nan, 0.0, path)) for i in still]
        if not len(which):
            continue
        if isinstance(model, Model):
            arrivals = flat_arrivals(model, phase, source.depth, offsets[which], depth[which], with_paths)
        else:
            arrivals = searches[phase.name].arrivals(np.column_stack([north, depth])[which], with_paths, threads)
        found += [(phase.name, arrival._replace(receiver=int(which[arrival.receiver]))) for arrival in arrivals]
    found.sort(key=lambda row: (row[1].receiver, phases.index(row[0]), row[1].time))
    keys = [(name, arrival.receiver) for name, arrival in found]
    return [row for i, row in enumerate(found) if all_arrivals or i == 0 or keys[i] != keys[i - 1]]


def spread_rays(section: Section, source: Place, phases: Sequence[str], count: int) -> Iterator[tuple[str, np.ndarray]]:
    """Phase names with paths, rows (north, depth, time), of `count` rays that leave at even angles."""
    for name, search in _searches(section, _possible(section, phases), source).items():
        yield from ((name, path) for path in search.spread(count))


def _searches(section: Section, phases: list[Phase], source: Place) -> dict[str, "Search"]:
    from synthseis.rays.medium import medium_of  # flat layers do without the compiler
    from synthseis.rays.search import Search

    medium = medium_of(section, {wave for phase in phases for wave in phase.waves})
    return {phase.name: Search(medium, phase, (source.north, source.depth)) for phase in phases}


def _possible(model: Model | Section, names: Sequence[str]) -> list[Phase]:
    """The phases whose interfaces the model has. The others have no rays, which is probably not what was meant."""
    if isinstance(model, BuiltSection):
        bottoms, lenses = len(model.bottoms), len(model.lenses)
    elif isinstance(model, GriddedSection):
        bottoms, lenses = len(model.interfaces), 0
    else:
        assert isinstance(model, Model)
        bottoms, lenses = len(model) - 1, 0
    phases = []
    for phase in map(parse_phase, names):
        for event in phase.events:
            if event.number > (lenses if event.is_lens else bottoms) or (event.number == 0 and model.top != "free"):
                part = f"lens {event.number}" if event.is_lens else f"interface at the bottom of layer {event.number}"
                message = f"{phase.name} has no rays: the model has no {part if event.number else 'free surface'}"
                warnings.warn(message, SynthseisWarning, stacklevel=2)
                break
        else:
            phases.append(phase)
    return phases
