"""A config or a grid as an input of `info` and `plot`: how to recognize, read and describe it."""

import re
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

import numpy as np

from synthseis.errors import InputError
from synthseis.formats.description import Description
from synthseis.formats.file_format import TEXT_HEAD
from synthseis.formats.text.decoding import file_text

if TYPE_CHECKING:
    from synthseis.experiment import Experiment

_MODEL_TABLE = re.compile(rb"^[ \t]*\[+[ \t]*model\b", re.MULTILINE)
_SAMPLES = 301  # along each axis


def is_config(name: str, head: bytes) -> bool:
    """Whether a file is a config, by its name or its first bytes."""
    return name.lower().endswith(".toml") or (b"\0" not in head and bool(_MODEL_TABLE.search(head)))


def holds_config(file: BinaryIO, name: str) -> bool:
    head = file.read(TEXT_HEAD)
    return not head.startswith(b"PK") and is_config(name, head)


def holds_grid(file: BinaryIO, name: str) -> bool:
    try:
        members = zipfile.ZipFile(file).namelist() if file.read(2) == b"PK" else []
    except zipfile.BadZipFile:
        return False
    arrays = {member.removesuffix(".npy") for member in members}
    return {"north", "depth"} <= arrays and bool({"vp", "vs"} & arrays)


def config_experiment(file: BinaryIO, name: str) -> "Experiment":
    from synthseis.formats.config.reader import parse_config

    return parse_config(file_text(file, name), Path(name))


def grid_experiment(file: BinaryIO, name: str) -> "Experiment":
    from synthseis.experiment import Experiment
    from synthseis.formats.models.grid import decode_grid

    return Experiment(decode_grid(file, name))


def describe_model(experiment: "Experiment") -> Description:
    """The model's size, and the range of each property."""
    from synthseis.experiment import GriddedSection, Model
    from synthseis.experiment.earth.section import PROPERTIES

    model, values = experiment.model, {}
    if isinstance(model, Model):
        facts = {"model": f"{len(model)} flat layer{'s' * (len(model) > 1)}"}
        values = {name: getattr(model, name) for name in PROPERTIES}
    else:
        facts = {"model": "a built section"}
        if isinstance(model, GriddedSection):
            facts, values = {"model": f"a grid of {len(model.north)} x {len(model.depth)} nodes"}, model.values
        spans = {"north": model.north_range, "depth": model.depth_range}
        facts |= {name: f"{low:g} to {high:g} km" for name, (low, high) in spans.items()}
        north, depth = (np.linspace(low, high, _SAMPLES) for low, high in spans.values())
        values = values or model.sample(north, depth[:, None])._asdict()
    counts = {"sources": len(experiment.sources), "receivers": len(experiment.receivers)}
    known = {name: array for name, array in values.items() if np.isfinite(array).any()}
    ranges = {"least": [a.min() for a in known.values()], "most": [a.max() for a in known.values()]}
    return Description(facts | {name: str(n) for name, n in counts.items() if n}, {"property": list(known), **ranges})


def describe_experiment(inputs: Sequence["Experiment"]) -> Description:
    """The model and the totals of the sources. The table is that of the sources if any is extended."""
    from synthseis.experiment.fault_points import ruptures_of
    from synthseis.formats.sources.description import describe_sources

    model, experiment = describe_model(only_one(inputs)), inputs[0]
    if not experiment.sources:
        return model
    sources = describe_sources(experiment)
    return Description({**model.facts, **sources.facts}, (sources if ruptures_of(experiment.sources) else model).table)


def only_one(inputs: Sequence[Any]) -> Any:
    if len(inputs) > 1:
        raise InputError(f"give one model or one table of rays at a time, not {len(inputs)}")
    return inputs[0]
