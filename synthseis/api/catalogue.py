"""Many events against one Green's function set."""

import json
import os
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

# Not lazily: under MPI one thread would import ObsPy to compute, while another imports it to receive.
from obspy import Stream

from synthseis.api.greens import synth
from synthseis.api.inputs import read_greens
from synthseis.errors import InputError, SynthseisWarning, warn
from synthseis.formats.config.reader import parse_config
from synthseis.formats.destination import PathName, is_stream
from synthseis.formats.input_file import input_name
from synthseis.formats.text.decoding import read_text
from synthseis.parallel import Progress, batch_map
from synthseis.synthesis.sets.greens_set import GreensSet

_HOPELESS = 5  # events; if so many fail before any succeeds, the fault is not theirs


class _Event(NamedTuple):
    name: str
    config: PathName
    text: str
    overrides: Sequence[str]


def synth_catalogue(
    configs: PathName | Sequence[PathName],
    greens_set: GreensSet | PathName,
    *,
    events: PathName | None = None,
    overrides: Sequence[str] = (),
    threads: int | None = None,
    progress: Progress | None = None,
) -> Iterator[tuple[str, Stream]]:
    """Apply many events to one Green's function set, as `synth` applies one.

    Args:
        configs: Config files, each an event that is named by its file; or with `events`, one config.
        greens_set: A set from `greens` or `mode_greens`, or its file; "-" is stdin.
        events: A CMTSOLUTION or QuakeML file, each of whose events in turn replaces the config's sources.
        overrides: Changes to every config, such as "output.quantity=velocity".
        threads: How many threads to use; by default, one for each CPU that this process may use.
        progress: Called after each event with the share of the events that is done, from 0 to 1.

    Returns:
        An iterator over the name of each event and its traces, in SI units.

    Raises:
        InputError: At the end, if an event could not be done. Such an event gives a warning, and the others go on.

    Example:
        >>> band = ["time.fmax=0.5"]
        >>> library = synthseis.greens("quake.toml", overrides=band)
        >>> [(name, len(traces)) for name, traces in synthseis.synth_catalogue(["quake.toml"], library, overrides=band)]
        [('quake', 18)]
    """
    paths = [configs] if isinstance(configs, str | os.PathLike) else list(configs)
    listed = _from_configs(paths, overrides) if events is None else _from_catalogue(paths, events, overrides)
    worker = _Worker(greens_set, threads)
    worker.greens  # noqa: B018 (a bad set is refused once, and not for each event)
    results = batch_map(worker.run, listed) if worker.can_travel else map(worker.run, listed)
    failures: list[str] = []
    for done, (event, (outcome, warned)) in enumerate(zip(listed, results, strict=True), 1):
        for category, message in warned:
            warn(f"event {event.name}: {message}", category)
        if isinstance(outcome, str):
            failures.append(f"event {event.name}: {outcome}")
            if len(failures) == done == min(_HOPELESS, len(listed)):
                raise InputError(f"{failures[0]} (no event of the first {done} could be done)")
            if len(failures) < done:
                warn(f"skipping {failures[-1]}")
        else:
            for failure in failures if len(failures) == done - 1 else ():
                warn(f"skipping {failure}")
            yield event.name, outcome
        if progress:
            progress(done / len(listed))
    if failures:
        raise InputError(f"{len(failures)} of {len(listed)} events could not be done, first {failures[0]}")


def _from_configs(paths: Sequence[PathName], overrides: Sequence[str]) -> list[_Event]:
    by_name: dict[str, _Event] = {}
    for path in paths:
        event = _Event(Path(input_name(path)).stem, path, read_text(path), overrides)
        if (other := by_name.setdefault(event.name.lower(), event)) is not event:
            raise InputError(f"{other.config} and {path} would both be the event {event.name!r}; rename one")
    return list(by_name.values())


def _from_catalogue(paths: Sequence[PathName], catalogue: PathName, overrides: Sequence[str]) -> list[_Event]:
    """An event whose name is empty or repeated also gets its number."""
    from synthseis.formats.sources.files import read_events

    if len(paths) != 1:
        raise InputError(f"a catalogue goes with one config, not {len(paths)}")
    if is_stream(catalogue):
        raise InputError(f"the catalogue must be a plain file, not {input_name(catalogue)}")
    text, names = read_text(paths[0]), [event.name for event in read_events(catalogue)]
    file = json.dumps(os.fspath(Path(catalogue).absolute()), ensure_ascii=False)
    counts, events = Counter(name.lower() for name in names), []
    for number, name in enumerate(names, 1):
        choice = next(digits for width in range(10) if (digits := str(number).zfill(width)) not in counts)
        source = f'source={{type = "file", file = {file}, event = "{choice}"}}'
        unique = name if name and counts[name.lower()] == 1 else f"{name}#{number}"
        events.append(_Event(unique, paths[0], text, [source, *overrides]))
    return events


class _Worker:
    """Does one event at a time. On another rank it opens the set again, so that the set is not sent."""

    def __init__(self, source: GreensSet | PathName, threads: int | None) -> None:
        self._source, self._threads = source, threads
        self.can_travel = not isinstance(source, GreensSet) and not is_stream(source)

    def __reduce__(self) -> tuple:
        return _Worker, (self._source, self._threads)

    @cached_property
    def greens(self) -> GreensSet:
        return self._source if isinstance(self._source, GreensSet) else read_greens(self._source)

    def run(self, event: _Event) -> tuple[Stream | str, list[tuple[type[Warning], str]]]:
        """The traces or what is wrong, and the warnings."""
        with warnings.catch_warnings(record=True) as warned:
            warnings.simplefilter("always", SynthseisWarning)
            try:
                experiment = parse_config(event.text, event.config, event.overrides)
                outcome = synth(experiment, self.greens, threads=self._threads)
            except InputError as error:
                return str(error), []
        return outcome, [(warning.category, str(warning.message)) for warning in warned]
