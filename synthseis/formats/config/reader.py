"""From a config's tables to an experiment, in one pass: model, sources, receivers, time, then the other tables."""

import dataclasses
import logging
import os
import warnings
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple, cast

from synthseis.errors import InputError
from synthseis.experiment import Attenuation, Experiment, Model, Output, Place, PointSource, Receiver, TimeAxis
from synthseis.experiment.earth.section import Section
from synthseis.experiment.fault_points import ruptures_of
from synthseis.experiment.sources.source import Source
from synthseis.formats.config.beams import read_beams
from synthseis.formats.config.capture import noted_text
from synthseis.formats.config.model import FILE_KEYS, OPTION_KEYS, ModelFile, read_attenuation, read_top
from synthseis.formats.config.receivers import GROUP_KEYS, RECEIVER_KEYS, name_sites, read_group, read_receiver
from synthseis.formats.config.section import SECTION_KEYS, is_section, read_section
from synthseis.formats.config.source_table import STF_KEYS
from synthseis.formats.config.sources import on_one_clock, read_sources, source_keys
from synthseis.formats.config.table import Table, keys_of
from synthseis.formats.config.time import TIME_KEYS, read_time
from synthseis.formats.input_file import input_name
from synthseis.formats.stations.placing import Site, check_count
from synthseis.formats.text.decoding import blame, excerpt, read_text
from synthseis.formats.text.document import apply_overrides, parse_document
from synthseis.synthesis.nodes import set_distances

_MODEL_KEYS = ("file", *FILE_KEYS, *OPTION_KEYS, *SECTION_KEYS)
_TABLES = ("model", "time", "source", "receiver", "receivers", "output")
# Each keyword-only field of Experiment is a solver's table. These are their type hints.
_KEYWORDS = {field.name for field in dataclasses.fields(Experiment) if field.kw_only}
_SOLVER_TABLES = {name: hint for name, hint in keys_of(Experiment).items() if name in _KEYWORDS}


def read_config(path: str | os.PathLike, overrides: Sequence[str] = ()) -> Experiment:
    """The experiment that a config describes.

    Args:
        path: A TOML file, or "-" for stdin. The files that it names are relative to it.
        overrides: Changes as for `--set`, such as "time.dt=0.02", "output.quantity=velocity" or "source.2.depth=5".
            An empty value removes a key or a table.

    Returns:
        The checked experiment, which every solver takes. Its lengths are in km and its times in s.

    Raises:
        InputError: If a file cannot be read, or a key is unknown, missing or wrong. The message names both.

    Example:
        >>> quake = synthseis.read_config("quake.toml", ["source.depth=12", "time.dt=0.05"])
        >>> quake.sources[0].place.depth, quake.time.npts, [receiver.name for receiver in quake.receivers][:2]
        (12.0, 1200, ['ST01', 'R0001'])
    """
    return parse_config(noted_text(read_text(path)), path, overrides)


def read_steady_config(path: str | os.PathLike, overrides: Sequence[str] = ()) -> Experiment:
    """The same without its time axis, whose band would otherwise decide how faults and gradients are sampled."""
    return parse_config(noted_text(read_text(path)), path, overrides, is_steady=True)


def parse_config(
    text: str, path: str | os.PathLike, overrides: Sequence[str] = (), *, is_steady: bool = False
) -> Experiment:
    """The experiment in the text of the file `path`. One that `is_steady`, static or harmonic, has no time axis."""
    name = input_name(path)
    is_stream = name == "stdin" or name.startswith("/dev/fd/") or name == "/dev/stdin" or not Path(path).is_file()
    with blame(name):
        document = parse_document(text)
        apply_overrides(document, overrides)
    with blame(f"{name} with --set" if overrides else name):
        return _experiment(Table(document, Path() if is_stream else Path(path).parent, _homes()), is_steady)


def _homes() -> dict[str, Collection[str]]:
    solvers = {name: hint for name, hint in _SOLVER_TABLES.items() if dataclasses.is_dataclass(hint)}
    return {
        "[model]": _MODEL_KEYS,
        "[time]": TIME_KEYS,
        "[[source]]": source_keys(),
        "a source's stf": STF_KEYS,
        "[[receiver]]": RECEIVER_KEYS,
        "[receivers]": GROUP_KEYS,
        "[output]": keys_of(Output),
        **{f"[{name}]": keys_of(hint) for name, hint in solvers.items()},
    }


def _experiment(config: Table, is_steady: bool) -> Experiment:
    _check_tables(config, [*_TABLES, *_SOLVER_TABLES])
    if "model" not in config:
        raise InputError('[model] is missing; it names the model, as in file = "crust.txt"')
    with blame("[model]"):
        table = config.child(config.values["model"])
        table.allow(_MODEL_KEYS)
        file = None if is_section(table) else ModelFile.named_in(table)
    if file is not None and file.has_gradients:
        return _with_gradients(config, file, is_steady)
    with blame("[model]"):
        model = _section(table) if file is None else file.model()
    sources = read_sources(config, model)
    return _read_setup(config, sources, is_steady).experiment(model, sources)


def _with_gradients(config: Table, file: ModelFile, is_steady: bool) -> Experiment:
    """Gradients are cut into layers to suit the experiment, whose sources in turn need layers for their moduli.

    So the sources alone are read twice, the first time in silence and in a rough cut.
    """
    with _silence():
        with blame("[model]"):
            rough = file.rough_model()
        sources = read_sources(config, rough)
    setup = _read_setup(config, sources, is_steady)
    with _silence():
        draft = setup.experiment(rough, sources)
    with blame("[model]"):
        model = file.model(draft)
    return setup.experiment(model, read_sources(config, model))


class _Setup(NamedTuple):
    """All of a config but its model and sources. `has_origin` says that `[time]` states the origin."""

    receivers: list[Receiver]
    time: TimeAxis | None
    has_origin: bool
    options: dict[str, Any]

    def experiment(self, model: Model | Section, sources: Sequence[Source]) -> Experiment:
        sources, time = on_one_clock(sources, self.time, self.has_origin)
        # An experiment takes any source, and keeps its points.
        experiment = Experiment(model, cast(list[PointSource], sources), self.receivers, time, **self.options)
        if experiment.greens.distances is None and ruptures_of(sources):
            greens = dataclasses.replace(experiment.greens, distances=set_distances(experiment))
            return dataclasses.replace(experiment, greens=greens)
        return experiment


def _read_setup(config: Table, sources: Sequence[Source], is_steady: bool) -> _Setup:
    with blame("[time]"):
        timing = config.child(config.values["time"]) if "time" in config else None
        when = None if timing is None else timing.get("origin", datetime)
    sites = _sites(config, sources[0].place if sources else Place(), when)
    with blame("[time]"):
        time, receivers = read_time(timing, name_sites(sites), [site.recording for site in sites])
    hints = {"output": Output, **_SOLVER_TABLES}
    options = {key: _options(config, key, hint) for key, hint in hints.items() if key in config}
    return _Setup(receivers, None if is_steady else time, when is not None, options)


@contextmanager
def _silence() -> Iterator[None]:
    logger = logging.getLogger("synthseis")
    was_disabled, logger.disabled = logger.disabled, True
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    finally:
        logger.disabled = was_disabled


def _section(table: Table) -> Section:
    for key in FILE_KEYS:
        if key in table and key != "format":
            raise InputError(f"{key} belongs to a file of layers, not to a 2-D section")
    return read_section(table, read_attenuation(table, Attenuation()), read_top(table, "free"))


def _check_tables(config: Table, known: list[str]) -> None:
    for key, value in config.values.items():
        if key in known:
            continue
        is_table = isinstance(value, dict) or (isinstance(value, list) and value and isinstance(value[0], dict))
        raise InputError(f"unknown {'table' if is_table else 'key'} {excerpt(key)}; {config.advice(key, known)}")


def _options(config: Table, key: str, hint: Any) -> Any:
    with blame(f"[{key}]"):
        if key == "beams":
            return read_beams(config.child(config.values[key]))
        if dataclasses.is_dataclass(hint) and isinstance(hint, type):
            return config.child(config.values[key]).build(hint)
    return config.get(key, hint)


def _sites(config: Table, origin: Place, when: datetime | None) -> list[Site]:
    sites: list[Site] = []
    for label, values in config.labelled("receiver", "[[receiver]]"):
        with blame(label):
            sites.append(read_receiver(config.child(values), origin))
    for label, values in config.labelled("receivers", "[receivers]"):
        with blame(label):
            sites += read_group(config.child(values), origin, when)
            check_count(len(sites))
    return sites
