"""What `info` says of source files and of a config's sources: moment, magnitude, duration and counts."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from synthseis.experiment import Experiment, Model
from synthseis.experiment.sources.source import Source, by_whole
from synthseis.experiment.sources.subfaults import magnitude_of, scalar_moments
from synthseis.formats.description import Description
from synthseis.formats.sources.event import SourceEvent

_HEADINGS = (
    *("source", "name", "origin", "latitude", "longitude", "depth", "subfaults", "points"),
    *("moment", "magnitude", "potency", "largest_slip", "start", "duration"),
)


def _row(source: Source, model: Model | None) -> dict:
    place, row, (start, end) = source.place, source.summary(model), source.time_span
    if (moment := row.pop("moment", 0.0)) > 0:
        row |= {"moment": moment, "magnitude": magnitude_of(moment)}
    row |= {"latitude": place.latitude, "longitude": place.longitude, "depth": place.depth}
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
        guess = typical.total_moment(None)
        facts["moment"] = f"depends on the model; at a rigidity of 30 GPa {guess:.5g} N·m, Mw {magnitude_of(guess):.2f}"
    facts |= _totals(rows)
    if "moment" in row and len(parts.time) > 1:
        facts["summed tensor"] = f"{scalar_moments(parts.tensors(None).sum(axis=0)):.5g} N·m"
    return Description(facts, _table(rows))


def describe_sources(experiment: Experiment) -> Description:
    """Totals over a config's sources, and a row for each. `points` are those that stand for it in seismograms."""
    model = experiment.model if isinstance(experiment.model, Model) else None
    groups = by_whole(experiment.sources)
    rows = [_row(source, model) | {"points": len(points)} for source, points in groups]
    is_sampled = any(source is not points[0] for source, points in groups)
    count = f"{len(rows)}, as {len(experiment.sources)} points" if is_sampled else str(len(rows))
    return Description({"sources": count} | _totals(rows), _table(rows))
