"""From a config's tables to an experiment."""

import dataclasses
import logging
import os
import warnings
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any

from synthseis.errors import InputError
from synthseis.experiment import Attenuation, Experiment, Model, Output, Place, PointSource, TimeAxis
from synthseis.experiment.earth.section import Section
from synthseis.experiment.sources.rupture import Rupture
from synthseis.formats.config.beams import read_beams
from synthseis.formats.config.capture import noted_text
from synthseis.formats.config.faults import add_ruptures
from synthseis.formats.config.model import FILE_KEYS, OPTION_KEYS, ModelFile, read_attenuation, read_top
from synthseis.formats.config.receivers import GROUP_KEYS, RECEIVER_KEYS, name_sites, read_group, read_receiver
from synthseis.formats.config.section import SECTION_KEYS, is_section, read_section
from synthseis.formats.config.sources import SOURCE_KEYS, STF_KEYS, read_source
from synthseis.formats.config.table import Table, keys_of
from synthseis.formats.config.time import read_time
from synthseis.formats.stations.placing import Site, check_count
from synthseis.formats.text.decoding import blame, display_name, excerpt, read_text
from synthseis.formats.text.document import apply_overrides, parse_document

_MODEL_KEYS = ("file", *FILE_KEYS, *OPTION_KEYS, *SECTION_KEYS)
_TABLES = ("model", "time", "source", "receiver", "receivers", "output")


def read_config(path: str | os.PathLike, overrides: Sequence[str] = ()) -> Experiment:
    """The experiment in a TOML file, or on stdin for "-".

    `overrides` are strings such as "time.dt=0.02", "output.quantity=velocity" or "source.2.depth=5".
    """
    return parse_config(noted_text(read_text(path)), path, overrides)


def read_steady_config(path: str | os.PathLike, overrides: Sequence[str] = ()) -> Experiment:
    """The same without its time axis, whose band would otherwise decide how faults and gradients are sampled."""
    return parse_config(noted_text(read_text(path)), path, overrides, is_steady=True)


def parse_config(
    text: str, path: str | os.PathLike, overrides: Sequence[str] = (), *, is_steady: bool = False
) -> Experiment:
    """The experiment in the text of the file `path`. One that `is_steady`, static or harmonic, has no time axis."""
    name = display_name(path)
    is_stream = name == "stdin" or name.startswith("/dev/fd/") or name == "/dev/stdin" or not Path(path).is_file()
    with blame(name):
        document = parse_document(text)
        apply_overrides(document, overrides)
    with blame(f"{name} with --set" if overrides else name):
        return _experiment(Table(document, Path() if is_stream else Path(path).parent, _homes()), is_steady)


def _solver_tables() -> dict[str, Any]:
    """Each keyword-only field of Experiment is a solver's table; these are their type hints."""
    hints = keys_of(Experiment)
    return {field.name: hints[field.name] for field in dataclasses.fields(Experiment) if field.kw_only}


def _homes() -> dict[str, Collection[str]]:
    solvers = {name: hint for name, hint in _solver_tables().items() if dataclasses.is_dataclass(hint)}
    return {
        "[model]": _MODEL_KEYS,
        "[time]": (*keys_of(TimeAxis), "duration"),
        "[[source]]": SOURCE_KEYS,
        "a source's stf": STF_KEYS,
        "[[receiver]]": RECEIVER_KEYS,
        "[receivers]": GROUP_KEYS,
        "[output]": keys_of(Output),
        **{f"[{name}]": keys_of(hint) for name, hint in solvers.items()},
    }


def _experiment(config: Table, is_steady: bool) -> Experiment:
    _check_tables(config, [*_TABLES, *_solver_tables()])
    if "model" not in config:
        raise InputError('[model] is missing; it names the model, as in file = "crust.txt"')
    with blame("[model]"):
        table = config.child(config.values["model"])
        table.allow(_MODEL_KEYS)
        file = None if is_section(table) else ModelFile.named_in(table)
    draft = None
    if file is not None and file.has_gradients:  # its layers depend on the rest, which in turn needs a model
        with _silence():
            with blame("[model]"):
                rough = file.rough_model()
            draft = _experiment_in(rough, config, is_steady)
    with blame("[model]"):
        model = _section(table) if file is None else file.model(draft)
    return _experiment_in(model, config, is_steady)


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


def _experiment_in(model: Model | Section, config: Table, is_steady: bool) -> Experiment:
    solvers = _solver_tables()
    with blame("[time]"):
        timing = config.child(config.values["time"]) if "time" in config else None
        when = None if timing is None else timing.get("origin", datetime)
    sources: list[PointSource | Rupture] = []
    for label, values in _entries(config, "source", "[[source]]"):
        with blame(label):
            origin = sources[0].place if sources else None
            sources.append(_projected(read_source(config.child(values), model, origin), model, origin))
    sites = _sites(config, sources[0].place if sources else Place(), when)
    with blame("[time]"):
        time, receivers = read_time(timing, name_sites(sites), [site.recording for site in sites])
    options = {key: _options(config, key, hint) for key, hint in {"output": Output, **solvers}.items() if key in config}
    points = [source for source in sources if isinstance(source, PointSource)]
    experiment = Experiment(model, points, receivers, None if is_steady else time, **options)
    return add_ruptures(experiment, sources, has_origin="origin" in config.values.get("time", {}))


def _projected(source: PointSource | Rupture, model: Model | Section, origin: Place | None) -> PointSource | Rupture:
    """The source with the projection about `origin`, or about itself if it is the first."""
    place = source.place.projected((origin or source.place).projection_for(model.radius, model.flatten))
    if place is source.place:
        return source
    return (
        dataclasses.replace(source, hypocentre=place)
        if isinstance(source, Rupture)
        else dataclasses.replace(source, place=place)
    )


def _check_tables(config: Table, known: list[str]) -> None:
    for key, value in config.values.items():
        if key in known:
            continue
        is_table = isinstance(value, dict) or (isinstance(value, list) and value and isinstance(value[0], dict))
        raise InputError(f"unknown {'table' if is_table else 'key'} {excerpt(key)}; {config.advice(key, known)}")


def _entries(config: Table, key: str, heading: str) -> Iterator[tuple[str, Any]]:
    """Each of a repeated table, with what messages call it."""
    values = config.values.get(key, [])
    entries = values if isinstance(values, list) else [values]
    for number, entry in enumerate(entries, 1):
        yield f"{heading} {number}" if len(entries) > 1 else heading, entry


def _options(config: Table, key: str, hint: Any) -> Any:
    with blame(f"[{key}]"):
        if key == "beams":
            return read_beams(config.child(config.values[key]))
        if dataclasses.is_dataclass(hint) and isinstance(hint, type):
            return config.child(config.values[key]).build(hint)
    return config.get(key, hint)


def _sites(config: Table, origin: Place, when: datetime | None) -> list[Site]:
    sites: list[Site] = []
    for label, values in _entries(config, "receiver", "[[receiver]]"):
        with blame(label):
            sites.append(read_receiver(config.child(values), origin))
    for label, values in _entries(config, "receivers", "[receivers]"):
        with blame(label):
            sites += read_group(config.child(values), origin, when)
            check_count(len(sites))
    return sites
