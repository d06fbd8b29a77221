"""What `info` says of source files and of a config's sources: moment, magnitude, duration and counts."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from synthseis.experiment import Experiment, Model, PointSource
from synthseis.experiment.fault_points import described_sources, total_moment
from synthseis.experiment.sources.rupture import Rupture, SubSource
from synthseis.experiment.sources.subfaults import magnitude_of, scalar_moments
from synthseis.experiment.sources.time_functions import Brune, Delayed, History, Sampled, SlipRate, TimeFunction, Yoffe
from synthseis.formats.description import Description
from synthseis.formats.sources.event import SourceEvent

_FAINT = 0.01  # share of its peak at which a time function with no ends is said to start or stop
_BRUNE_END = 7.64  # time constants at which it has fallen to that
_HEADINGS = (
    *("source", "name", "origin", "latitude", "longitude", "depth", "subfaults", "points"),
    *("moment", "magnitude", "potency", "largest_slip", "start", "duration"),
)


def time_span(stf: TimeFunction) -> tuple[float, float]:
    """When a time function starts and stops, s."""
    start = stf.onset(_FAINT)
    if isinstance(stf, Delayed):
        return start, time_span(stf.shape)[1] + stf.shift
    if isinstance(stf, SlipRate | Sampled | History):
        return start, stf.end
    if isinstance(stf, Brune | Yoffe):
        return start, _BRUNE_END * stf.time_constant if isinstance(
            stf, Brune
        ) else stf.rise_time + 2 * stf.smoothing_time
    return start, getattr(stf, "duration", 2 * getattr(stf, "peak_time", 0.0) - start)


def _rupture_span(rupture: Rupture) -> tuple[float, float]:
    """From the first slip to the last, s. A front is followed to the corners of each patch."""
    parts = rupture.subfaults.take(rupture.subfaults.is_active)
    spans = {stf: time_span(stf) for stf in set(parts.stf.tolist())}
    begins, ends = np.array([spans[stf] for stf in parts.stf]).T
    first, last = (
        np.array([parts.along + side * parts.length, parts.down + side * parts.width]) for side in (-0.5, 0.5)
    )
    nearest = np.clip(np.array(rupture.front.hypocentre)[:, None], first, last) if rupture.front else first
    places = [first, last, (first[0], last[1]), (last[0], first[1]), nearest]
    times = np.array([rupture.times(parts._replace(along=along, down=down)) for along, down in places]) + rupture.delay
    return float((times + begins).min()), float((times + ends).max())


def _row(source: Rupture | PointSource, model: Model | None) -> dict:
    place = source.place
    row: dict = {"latitude": place.latitude, "longitude": place.longitude, "depth": place.depth}
    if isinstance(source, PointSource):
        start, end = (source.delay + time for time in time_span(source.stf))
        moment = 0.0 if source.line else source.moment * source.stf.peak
        row |= {"name": "line" if source.line else "point", "points": 1, "moment": moment}
    else:
        (start, end), parts = _rupture_span(source), source.subfaults
        row |= {"name": source.name, "moment": total_moment(source, model)}
        row["origin"] = source.origin and source.origin.isoformat().replace("+00:00", "Z")
        row["subfaults"] = len(parts.time)
        if parts.area.any():
            net = parts.net()
            slips = np.hypot(net.slip, net.opening)
            row |= {"subfaults": len(slips), "potency": float(slips @ net.area), "largest_slip": float(slips.max())}
    if not row["moment"] > 0:
        del row["moment"]
    else:
        row["magnitude"] = magnitude_of(row["moment"])
    return row | {"start": start, "duration": end - start}


def _table(rows: Sequence[dict]) -> dict[str, list]:
    numbered = [row | {"source": number} for number, row in enumerate(rows, 1)]
    return {heading: [row.get(heading) for row in numbered] for heading in _HEADINGS}


def _totals(rows: Sequence[dict]) -> dict[str, str]:
    facts: dict[str, str] = {}
    if moment := math.fsum(row.get("moment", 0.0) for row in rows):
        facts |= {"moment": f"{moment:.5g} N·m", "magnitude": f"Mw {magnitude_of(moment):.2f}"}
    start, end = min(row["start"] for row in rows), max(row["start"] + row["duration"] for row in rows)
    return facts | {"duration": f"{end - start:.4g} s, from {start + 0.0:.4g} s"}


def describe_events(inputs: Sequence[Sequence[SourceEvent]]) -> Description:
    """A row an event. Moments are N·m, potency (area × slip) m³, slip m, depth km, and times s after `origin`."""
    events = [event for events in inputs for event in events]
    ruptures = [None if event.problem or not event.subfaults.is_active.any() else event.rupture() for event in events]
    rows = [
        _row(rupture, None) if rupture else {"name": event.name}
        for event, rupture in zip(events, ruptures, strict=True)
    ]
    if len(events) > 1 or ruptures[0] is None:
        facts = {
            "format": ", ".join(dict.fromkeys(event.facts["format"] for event in events)),
            "events": str(len(events)),
        }
        if unusable := ruptures.count(None):
            facts["without a source"] = str(unusable)
        return Description(facts, _table(rows))
    parts, (row,) = ruptures[0].subfaults, rows
    facts = {**events[0].facts, "depths": f"{parts.depth.min():.6g} to {parts.depth.max():.6g} km, at the centres"}
    if "potency" in row:
        facts |= {"potency": f"{row['potency']:.6g} m³", "largest slip": f"{row['largest_slip']:.6g} m"}
    if "moment" not in row:
        typical = replace(ruptures[0], subfaults=parts._replace(rigidity=np.full(len(parts.time), 3e10)))
        guess = total_moment(typical, None)
        facts["moment"] = f"depends on the model; at a rigidity of 30 GPa {guess:.5g} N·m, Mw {magnitude_of(guess):.2f}"
    facts |= _totals(rows)
    if "moment" in row and len(parts.time) > 1:
        facts["summed tensor"] = f"{scalar_moments(parts.tensors(None).sum(axis=0)):.5g} N·m"
    return Description(facts, _table(rows))


def describe_sources(experiment: Experiment) -> Description:
    """Totals over a config's sources, and a row for each. `points` are those that stand for it in seismograms."""
    model = experiment.model if isinstance(experiment.model, Model) else None
    described = described_sources(experiment.sources)
    rows = [_row(source, model) for source in described]
    owners = [source.rupture for source in experiment.sources if isinstance(source, SubSource)]
    for row, source in zip(rows, described, strict=True):
        if isinstance(source, Rupture):
            row["points"] = owners.count(source)
    count = f"{len(rows)}, as {len(experiment.sources)} points" if owners else str(len(rows))
    return Description({"sources": count} | _totals(rows), _table(rows))
