"""Source files of any format, told apart by their content; and the choice among a file's events."""

import os
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from synthseis.errors import InputError, notice
from synthseis.experiment.sources.subfaults import Subfaults
from synthseis.formats.file_format import SourceFormat
from synthseis.formats.input_file import input_name
from synthseis.formats.registry import formats_of
from synthseis.formats.sources.event import SourceEvent
from synthseis.formats.text.decoding import blame, excerpt, read_text

_SAME_TIME, _SAME_PLACE = 120.0, 500.0  # s and km within which entries are parts of one earthquake
_MOST_LISTED = 5


def read_events(path: str | os.PathLike) -> list[SourceEvent]:
    """The separate events of a source file, in its order."""
    return parse_events(read_text(path), input_name(path))


def parse_events(text: str, name: str) -> list[SourceEvent]:
    """The events in the text of the file `name`."""
    formats = formats_of(SourceFormat)
    format = next((each for each in formats.values() if each.recognizes(text)), None)
    with blame(name):
        if format is None:
            raise InputError(f"is not a source file; the formats are {', '.join(formats)}")
        return list(_catalogue(format, text, name)) if format.is_catalogue else format.reader(text, name)


@lru_cache(maxsize=1)
def _catalogue(format: SourceFormat, text: str, name: str) -> tuple[SourceEvent, ...]:
    """Kept, because `synth --events` reads the config, and so this file, again for each event."""
    events = format.reader(text, name)
    if not events:
        raise InputError("holds no event")
    return tuple(
        replace(
            event,
            facts={"format": format.name, **event.facts},
            mismatches=tuple(f"{name}: event {excerpt(event.name)}: {each}" for each in event.mismatches),
        )
        for event in events
    )


def choose_event(events: Sequence[SourceEvent], choice: str | None) -> SourceEvent:
    """The event of this name or number (from 1), or for "all" their sum. With no choice they must be one earthquake."""
    names = [event.name for event in events]
    if choice is not None and names.count(choice) == 1:
        return events[names.index(choice)]
    if choice is not None and choice.isdecimal() and len(choice) < 10 and 1 <= int(choice) <= len(events):
        return events[int(choice) - 1]
    if choice == "all" or (choice is None and _are_one(events)):
        return _joined(events)
    listed = ", ".join(map(excerpt, names[:_MOST_LISTED])) + ", ..." * (len(names) > _MOST_LISTED)
    problem = f"holds {len(events)} separate events" if choice is None else f"has no single event {excerpt(choice)}"
    raise InputError(f'{problem}; set event to a number from 1 to {len(events)}, a name ({listed}), or "all"')


def _are_one(events: Sequence[SourceEvent]) -> bool:
    times = [event.origin for event in events if event.origin]
    if times and (max(times) - min(times)).total_seconds() > _SAME_TIME:
        return False
    places = (events[0].place.locate(*event.coordinates[0].tolist()) for event in events[1:])
    return all(np.hypot(place.north, place.east) <= _SAME_PLACE for place in places)


def _joined(events: Sequence[SourceEvent]) -> SourceEvent:
    """One event with all their points, each at its true time. An event with no origin counts from the earliest."""
    if len(events) == 1:
        return events[0]
    if faulty := [event for event in events if event.problem]:
        return faulty[0]
    first = min((event for event in events if event.origin), key=lambda event: event.origin or 0, default=events[0])
    parts = []
    for event in events:
        lag = (event.origin - first.origin).total_seconds() if event.origin and first.origin else 0.0
        parts.append(event.subfaults._replace(time=event.subfaults.time + lag))
    subfaults = Subfaults(*map(np.concatenate, zip(*parts, strict=True)))
    notice(f"adding the file's {len(events)} events, each at its own time")
    coordinates = np.concatenate([event.coordinates for event in events])
    facts = first.facts | {"points": str(len(coordinates))}
    mismatches = tuple(each for event in events for each in event.mismatches)[:_MOST_LISTED]
    return replace(first, coordinates=coordinates, subfaults=subfaults, facts=facts, mismatches=mismatches)
