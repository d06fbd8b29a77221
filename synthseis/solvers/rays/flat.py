"""Two-point rays in flat, uniform layers, where a ray is a chain of straight legs with one horizontal slowness p.

A leg of height h and speed v covers the offset h v p/√(1 − v²p²).
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from synthseis.experiment import Model
from synthseis.experiment.options.rays import Phase
from synthseis.solvers.rays.arrival import Arrival

_THINNEST = 1e-13  # km; a point on an interface is this far into the layer below
_BLOCK = 2**20  # legs times receivers that are solved at once


class _Leg(NamedTuple):
    """`sense` is 1 going down, −1 going up, and 0 for the run of a head wave."""

    speed: float
    height: float
    sense: int


def flat_arrivals(
    model: Model, phase: Phase, source_depth: float, offsets: np.ndarray, depth: float, with_paths: bool = False
) -> Iterator[Arrival]:
    """The one ray of `phase` to each offset (km, not negative) at `depth` that it reaches. A path's x is offset."""
    source_depth = float(model.snap(source_depth))
    legs = _legs(model, phase, source_depth, float(model.snap(depth)))
    if legs and all(leg.speed > 0 for leg in legs):
        for block in np.array_split(np.arange(len(offsets)), len(offsets) * len(legs) // _BLOCK + 1):
            yield from _solve(legs, source_depth, block, offsets[block], with_paths)


def _legs(model: Model, phase: Phase, depth: float, receiver_depth: float) -> list[_Leg] | None:
    """The legs in order, or None if the events cannot follow one another."""
    speeds = {"P": model.vp, "S": model.vs}
    tops, bottoms = np.append(-np.inf, model.tops[1:]), np.append(model.tops[1:], np.inf)
    legs: list[_Leg] = []
    layer, wave, heading = int(model.layer_at(depth)), phase.wave, 0

    def travel(last: int, end: float, sense: int) -> bool:
        if heading == -sense or (last - layer) * sense < 0:
            return False
        for crossed in range(layer, last + sense, sense):
            height = min(bottoms[crossed], max(depth, end)) - max(tops[crossed], min(depth, end))
            legs.append(_Leg(speeds[wave][crossed], max(height, _THINNEST), sense))
        return True

    for event in phase.events:
        above, below = event.number - 1, event.number
        is_downward = event.kind in "rh" or (event.kind == "t" and layer <= above)
        if not travel(above if is_downward else below, model.tops[below], 1 if is_downward else -1):
            return None
        if event.kind == "h":
            legs.append(_Leg(speeds[event.gliding][below], 0.0, 0))
        goes_down = is_downward == (event.kind == "t")
        layer, heading = (below, 1) if goes_down else (above, -1)
        depth, wave = model.tops[below], event.leaving
    sense = int(np.sign(receiver_depth - depth)) or heading or 1
    return legs if travel(int(model.layer_at(receiver_depth)), receiver_depth, sense) else None


def _solve(
    legs: list[_Leg], source_depth: float, receivers: np.ndarray, offsets: np.ndarray, with_paths: bool
) -> Iterator[Arrival]:
    speed, height, sense = (np.array(column, float) for column in zip(*legs, strict=True))
    ratio = speed / speed.max()
    slack = (1 - ratio) * (1 + ratio)
    is_run = sense == 0
    if is_run.any():
        if (slack[~is_run] <= 0).any():
            return
        slopes = np.tile(ratio / np.sqrt(np.where(is_run, 1, slack)), (len(offsets), 1))
        spans = height * slopes
        spans[:, is_run] = (offsets - spans.sum(axis=1))[:, None]
        spreading = np.full(len(offsets), np.nan)
    else:
        slopes = _slopes(height, ratio, slack, offsets)
        spans = height * slopes
        secants = np.hypot(1, slopes)
        spreading = (height * speed * secants**3).sum(axis=1) / (speed[0] * secants[:, 0] * secants[:, -1])
    lengths = np.hypot(spans, height)
    times, total, sigma = np.cumsum(lengths / speed, axis=1), lengths.sum(axis=1), lengths @ speed
    takeoff, incidence = (np.degrees(np.arctan2(slopes[:, end], sense[end])) for end in (0, -1))
    for i in np.flatnonzero((spans.min(axis=1) >= -1e-12 * offsets) & (total > 1e3 * _THINNEST)):
        path = None
        if with_paths:
            corners = np.column_stack([np.cumsum(spans[i]), source_depth + np.cumsum(height * sense), times[i]])
            path = np.vstack([(0.0, source_depth, 0.0), corners.round(11)])
        yield Arrival(receivers[i], times[i, -1], total[i], takeoff[i], sigma[i], incidence[i], spreading[i], path)


def _slopes(height: np.ndarray, ratio: np.ndarray, slack: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """tan(angle) of each leg. The offset is concave in q, that of the fastest leg, so Newton's method cannot fail."""
    q = np.zeros((len(offsets), 1))
    for _ in range(200):
        shrink = 1 / np.sqrt(1 + slack * q * q)
        slopes = ratio * q * shrink
        shortfall = offsets - slopes @ height
        if (shortfall <= 1e-14 * offsets).all():
            break
        q += (np.maximum(shortfall, 0) / ((ratio * shrink**3) @ height))[:, None]
    return slopes
