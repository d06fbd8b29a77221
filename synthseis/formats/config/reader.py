"""From a config's tables to an experiment."""

import dataclasses
import math
import os
import warnings
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import Any

from synthseis.errors import InputError, SynthseisWarning
from synthseis.experiment import Attenuation, Experiment, Model, Output, Place, PointSource, Receiver, TimeAxis
from synthseis.experiment.checks import require_choice, require_positive
from synthseis.experiment.section import Section
from synthseis.formats.config.document import apply_overrides, parse_document
from synthseis.formats.config.receivers import GROUP_KEYS, RECEIVER_KEYS, name_sites, read_group, read_receiver
from synthseis.formats.config.section import SECTION_KEYS, is_section, read_section
from synthseis.formats.config.sources import SOURCE_KEYS, STF_KEYS, read_source
from synthseis.formats.config.table import Table, keys_of
from synthseis.formats.model_table import LAYOUT, has_q, read_model
from synthseis.formats.placing import Site, check_count
from synthseis.formats.text import blame, display_name, excerpt, read_text

MOST_SAMPLES = 2**31 - 1  # what a SAC header can count
_MODEL_KEYS = ("file", "attenuation", "reference_frequency", "q_exponent", "top", "flatten", *SECTION_KEYS)
_TABLES = ("model", "time", "source", "receiver", "receivers", "output")
_UNSUPPORTED_TABLES = ("beams", "rays", "fd2d", "fd2to3")


def read_config(path: str | os.PathLike, overrides: Sequence[str] = ()) -> Experiment:
    """The experiment in a TOML file, or on stdin for "-".

    `overrides` are strings such as "time.dt=0.02", "output.quantity=velocity" or "source.2.depth=5".
    """
    return parse_config(read_text(path), path, overrides)


def parse_config(text: str, path: str | os.PathLike, overrides: Sequence[str] = ()) -> Experiment:
    """The experiment in the text of the file `path`."""
    name = display_name(path)
    is_stream = name == "stdin" or name.startswith("/dev/fd/") or name == "/dev/stdin" or not Path(path).is_file()
    with blame(name):
        document = parse_document(text)
        apply_overrides(document, overrides)
    with blame(f"{name} with --set" if overrides else name):
        return _experiment(Table(document, Path() if is_stream else Path(path).parent, _homes()), name)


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


def _experiment(config: Table, name: str) -> Experiment:
    solvers = _solver_tables()
    _check_tables(config, [*_TABLES, *solvers])
    if "model" not in config:
        raise InputError('[model] is missing; it names the model, as in file = "crust.txt"')
    with blame("[model]"):
        model = _model(config.child(config.values["model"]), name)
    with blame("[time]"):
        time = _time(config.child(config.values["time"])) if "time" in config else None
    sources: list[PointSource] = []
    for label, values in _entries(config, "source", "[[source]]"):
        with blame(label):
            sources.append(read_source(config.child(values), model, sources[0].place if sources else None))
    receivers = _receivers(config, sources[0].place if sources else Place())
    options = {key: _options(config, key, hint) for key, hint in {"output": Output, **solvers}.items() if key in config}
    return Experiment(model, sources, receivers, time, **options)


def _check_tables(config: Table, known: list[str]) -> None:
    for key, value in config.values.items():
        if key in known:
            continue
        if key in _UNSUPPORTED_TABLES:
            raise InputError(f"[{key}] is not supported; the tables are {', '.join(known)}")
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
        if dataclasses.is_dataclass(hint) and isinstance(hint, type):
            return config.child(config.values[key]).build(hint)
    return config.get(key, hint)


def _model(table: Table, name: str) -> Model | Section:
    if "format" in table and not is_section(table):
        layout = excerpt(table.get("format", str))
        raise InputError(f"format = {layout}: other programs' layouts are not supported; write the layers as {LAYOUT}")
    table.allow(_MODEL_KEYS)
    law = table.get("attenuation", str, Attenuation.law)
    attenuation = Attenuation(law, **table.given(["reference_frequency", "q_exponent"], float))
    top = table.get("top", str, "free")
    require_choice("top", top, ("free", "halfspace"))
    if is_section(table):
        return read_section(table, attenuation, top)
    path = table.path("file")
    model = read_model(path, attenuation=attenuation, top=top, flatten=table.get("flatten", bool, False))
    if "attenuation" in table and law != "none" and not has_q(model):
        message = f'{name}: attenuation = "{law}" has no effect, since {path} has no qp and qs columns'
        warnings.warn(message, SynthseisWarning, stacklevel=2)
    return model


def _time(table: Table) -> TimeAxis:
    table.allow(table.homes["[time]"])
    dt = table.require("dt", float)
    key = table.either("npts", "duration")
    length = table.require(key, int if key == "npts" else float)
    require_positive(dt=dt, **{key: length})
    samples = length if key == "npts" else length / dt * (1 - 1e-12)
    if samples > MOST_SAMPLES:
        raise InputError(f"{key} asks for {samples:.3g} samples; the limit is {MOST_SAMPLES:,}")
    return table.build(TimeAxis, also=["duration"], npts=max(math.ceil(samples), 1))


def _receivers(config: Table, origin: Place) -> list[Receiver]:
    sites: list[Site] = []
    for label, values in _entries(config, "receiver", "[[receiver]]"):
        with blame(label):
            sites.append(read_receiver(config.child(values), origin))
    for label, values in _entries(config, "receivers", "[receivers]"):
        with blame(label):
            sites += read_group(config.child(values), origin)
            check_count(len(sites))
    return name_sites(sites)
