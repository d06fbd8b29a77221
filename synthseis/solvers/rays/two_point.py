"""The rays of an experiment, in whichever kind of model it has."""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from synthseis.errors import warn
from synthseis.experiment import BuiltSection, GriddedSection, Model, Place, Section
from synthseis.experiment.earth.section_built import section_around
from synthseis.experiment.options.rays import Phase, parse_phase
from synthseis.parallel import Withheld
from synthseis.solvers.rays.arrival import Arrival
from synthseis.solvers.rays.layered import NO_SHEAR, LayeredRays

if TYPE_CHECKING:
    from synthseis.solvers.rays.search import Search

_COINCIDENT = 1e-9  # km


class Rays(NamedTuple):
    """`found` has phase names with their rays: by receiver, then in the order of the phases, then by time.

    `missing` has the reason for each phase name and index of a receiver that has no ray.
    """

    found: list[tuple[str, Arrival]]
    missing: dict[tuple[str, int], str]


def survey_rays(
    model: Model | Section,
    source: Place,
    receivers: Sequence[Place],
    phases: Sequence[str],
    *,
    all_arrivals: bool = False,
    gradients: bool = True,
    with_paths: bool = False,
    threads: int | None = None,
) -> Rays:
    """The rays of each phase to each receiver. `all_arrivals` and `gradients` are as in `RaysOptions`.

    In layers the rays run in the vertical plane through both ends, and a path's x is the offset from the source.
    In a section `east` plays no part, and x is north.
    """
    north, east, depth = np.array([(place.north, place.east, place.depth) for place in receivers], float).T
    offsets = np.hypot(north - source.north, east - source.east if isinstance(model, Model) else 0)
    is_at_source = np.hypot(offsets, depth - source.depth) < _COINCIDENT
    apart, wanted = np.flatnonzero(~is_at_source), _possible(model, phases)
    found: list[tuple[str, Arrival]] = []
    missing: dict[tuple[str, int], str] = {}
    layers = LayeredRays(model, wanted, gradients) if isinstance(model, Model) else None
    searches = {} if isinstance(model, Model) else _searches(model, wanted, source)
    is_withheld = False
    for phase in wanted:
        which = np.arange(len(depth)) if phase.events else apart
        if not phase.events:
            path = np.array([(source.north if searches else 0.0, source.depth, 0.0)]) if with_paths else None
            still = np.flatnonzero(is_at_source).tolist()
            found += [(phase.name, Arrival(i, 0.0, 0.0, math.nan, 0.0, math.nan, 0.0, path)) for i in still]
        if not len(which):
            continue
        if layers:
            arrivals, reasons = layers.arrivals(phase, source.depth, offsets[which], depth[which], with_paths)
        else:
            assert isinstance(model, Section)
            ends = np.column_stack([north, depth])[which]
            try:
                arrivals = list(searches[phase.name].arrivals(ends, with_paths, threads))
            except Withheld:  # a shard goes on to its share of the other phases
                is_withheld = True
                continue
            unreached = sorted(set(range(len(which))) - {arrival.receiver for arrival in arrivals})
            reasons = {i: _section_reason(model, phase, source, receivers[which[i]]) for i in unreached}
        found += [(phase.name, arrival._replace(receiver=int(which[arrival.receiver]))) for arrival in arrivals]
        missing |= {(phase.name, int(which[i])): reason for i, reason in sorted(reasons.items())}
    if is_withheld:
        raise Withheld
    named = {phase.name: phase for phase in wanted}

    def order(row: tuple[str, Arrival]) -> tuple:
        name, ray = row
        is_last_resort = not all_arrivals and _bounces_at_an_end(named[name], ray, source.depth, depth[ray.receiver])
        return ray.receiver, phases.index(name), is_last_resort, ray.time

    found.sort(key=order)
    keys = [(name, arrival.receiver) for name, arrival in found]
    return Rays([row for i, row in enumerate(found) if all_arrivals or i == 0 or keys[i] != keys[i - 1]], missing)


def _bounces_at_an_end(phase: Phase, ray: Arrival, source_depth: float, receiver_depth: float) -> bool:
    """Whether it meets the free surface at the very source or receiver, as the direct ray does that hides pP or PP."""
    ends = (0, source_depth, ray.takeoff > 90), (-1, receiver_depth, ray.incidence < 90)
    return bool(phase.events) and any(not phase.events[i].number and not depth and is_in for i, depth, is_in in ends)


def spread_rays(
    model: Model | Section,
    source: Place,
    phases: Sequence[str],
    count: int,
    receivers: Sequence[Place] = (),
    gradients: bool = True,
) -> Iterator[tuple[str, np.ndarray]]:
    """Phase names with paths, rows (north, depth, time), of `count` rays that leave at even angles.

    In layers, which have no edges, the rays end a little beyond the `receivers`.
    """
    wanted = _possible(model, phases)
    if isinstance(model, Model):
        layers, places = LayeredRays(model, wanted, gradients), [source, *receivers]
        if not all(map(layers.is_straight, wanted)):
            reach = 1.05 * max(abs(place.north - source.north) for place in places) or model.tops[-1] or 1.0
            for phase in wanted:
                paths = layers.spread(phase, source.depth, reach, count)
                yield from ((phase.name, path + np.array([source.north, 0, 0])) for path in paths)
            return
        model = section_around(model, [place.north for place in places], [place.depth for place in places])
    for name, search in _searches(model, wanted, source).items():
        yield from ((name, path) for path in search.spread(count))


def _section_reason(section: Section, phase: Phase, source: Place, receiver: Place) -> str:
    ends = (phase.wave, source), (phase.events[-1].leaving if phase.events else phase.wave, receiver)
    if any(wave == "S" and section.sample(place.north, place.depth).vs == 0 for wave, place in ends):
        return NO_SHEAR
    return "it is in a shadow, or its ray would leave the section"


def _searches(section: Section, phases: list[Phase], source: Place) -> dict[str, "Search"]:
    from synthseis.solvers.rays.medium import medium_of  # flat layers do without the compiler
    from synthseis.solvers.rays.search import Search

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
                warn(message)
                break
        else:
            phases.append(phase)
    return phases
