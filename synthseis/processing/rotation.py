"""Turning a receiver's two horizontal components to north and east, or to radial and transverse.

ObsPy's rotations are not used, since importing `obspy.signal` takes 0.9 s, twice as long as a `filter` command.
"""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from obspy import Trace

from synthseis.errors import InputError
from synthseis.processing.headers import code_of, components_of, geometry_of, sac_of, with_samples

_HORIZONTALS = ("N", "R", "1", "E", "T", "2")
_LEAST_SINE = 0.5  # of the angle between two sensors; they are meant to be at right angles
_ALIGNED = 1e-2  # of a sample


def rotate(traces: Sequence[Trace], components: str) -> list[Trace]:
    """The traces in "ZNE" or "ZRT", in their old places. Vertical components and scalars pass unchanged."""
    pairs = defaultdict(list)
    for index, (trace, component) in enumerate(zip(traces, components_of(traces), strict=True)):
        if len(component) == 3:
            raise InputError(f"{trace.id} is part of a tensor, and only vectors can be rotated to {components}")
        if component[-1:] in _HORIZONTALS:
            pairs[code_of(trace), trace.stats.channel[:-1]].append(index)
    if not pairs:
        raise InputError("there is nothing to rotate: no channel ends in N, E, R, T, 1 or 2")
    rotated = {}
    for indices in pairs.values():
        pair = sorted((traces[index] for index in indices), key=lambda t: _HORIZONTALS.index(t.stats.channel[-1]))
        _check_pair(pair)
        rotated[indices[0]], rotated[indices[1]] = _rotate_pair(pair, components)
    return [rotated[index] if index in rotated else with_samples(t, t.data) for index, t in enumerate(traces)]


def _check_pair(pair: Sequence[Trace]) -> None:
    if len(pair) != 2:
        channels = ", ".join(trace.stats.channel for trace in pair)
        raise InputError(
            f"rotation needs two horizontal components, and {pair[0].id[:-1]}? has {len(pair)}: {channels}"
        )
    first, second = (trace.stats for trace in pair)
    drift = abs(first.starttime.ns - second.starttime.ns) / 1e9 + abs(first.delta - second.delta) * first.npts
    if first.npts != second.npts or drift > _ALIGNED * first.delta:
        raise InputError(f"{pair[0].id} and {pair[1].id} are not sampled at the same times; --cut them alike first")


def _rotate_pair(pair: Sequence[Trace], components: str) -> list[Trace]:
    angles = np.radians([_heading(trace) for trace in pair])
    if abs(math.sin(angles[1] - angles[0])) < _LEAST_SINE:
        raise InputError(f"{pair[0].id} and {pair[1].id} point nearly the same way; check their cmpaz headers")
    heading = _radial(pair[0]) if components == "ZRT" else 0.0
    angles -= math.radians(heading)
    along, across = np.linalg.inv(np.stack([np.cos(angles), np.sin(angles)], axis=1)) @ [t.data for t in pair]
    rotated = []
    for trace, samples, letter, turn in zip(pair, (along, across), components[1:], (0, 90), strict=True):
        result = with_samples(trace, samples, cmpaz=round(heading + turn, 10) % 360, cmpinc=90.0)
        result.stats.channel = result.stats.sac["kcmpnm"] = trace.stats.channel[:-1] + letter
        rotated.append(result)
    return rotated


def _heading(trace: Trace) -> float:
    """The direction of a horizontal component, degrees east of north."""
    letter = trace.stats.channel[-1]
    if "cmpaz" in sac_of(trace):
        return float(sac_of(trace)["cmpaz"])
    if letter in "12":
        raise InputError(f"the direction of {trace.id} is unknown: it needs the SAC header cmpaz")
    return (_radial(trace) if letter in "RT" else 0.0) + (90.0 if letter in "ET" else 0.0)


def _radial(trace: Trace) -> float:
    _, _, back_azimuth = geometry_of(trace)
    if back_azimuth is None:
        raise InputError(
            f"the radial direction at {trace.id} is unknown: it needs the SAC header baz, or coordinates "
            "(miniSEED and CSV hold neither)"
        )
    return back_azimuth + 180
