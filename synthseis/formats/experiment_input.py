"""Configs, grids and ray paths as inputs of `info` and `plot`."""

import re
import zipfile
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from synthseis.errors import InputError
from synthseis.formats.description import Description
from synthseis.plot.choices import Choices

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from synthseis.api.kinds import Spool
    from synthseis.experiment import Experiment

_MODEL_TABLE = re.compile(rb"^[ \t]*\[+[ \t]*model\b", re.MULTILINE)
CONFIG_HEAD = 1 << 16  # bytes
_SAMPLES = 301  # along each axis


def is_config(name: str, head: bytes) -> bool:
    """Whether a file is a config, by its name or its first bytes."""
    return name.lower().endswith(".toml") or (b"\0" not in head and bool(_MODEL_TABLE.search(head)))


def holds_model(spool: "Spool") -> bool:
    if spool.head.startswith(b"PK"):
        try:
            names = {name.removesuffix(".npy") for name in zipfile.ZipFile(spool.file).namelist()}
        except zipfile.BadZipFile:
            return False
        return {"north", "depth"} <= names and bool({"vp", "vs"} & names)
    return is_config(spool.name, spool.file.read(CONFIG_HEAD))


def read_model(spool: "Spool") -> "Experiment":
    from synthseis.experiment import Experiment
    from synthseis.formats.config.reader import parse_config
    from synthseis.formats.models.grid import decode_grid
    from synthseis.formats.text.decoding import blame, decode_text

    if spool.head.startswith(b"PK"):
        return Experiment(decode_grid(spool.file, spool.name))
    with blame(spool.name):
        text = decode_text(spool.file.read(), spool.name)
    return parse_config(text, spool.path or "-")


def describe_model(inputs: Sequence["Experiment"]) -> Description:
    """The model's size, and the range of each property."""
    from synthseis.experiment import GriddedSection, Model
    from synthseis.experiment.earth.section import PROPERTIES

    experiment = _only(inputs)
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


def draw_model(inputs: Sequence["Experiment"], choices: Choices) -> "Figure":
    from synthseis.plot.section import draw_section

    return draw_section(_only(inputs), field=choices.field)


def draw_paths(inputs: Sequence[dict[str, np.ndarray]], choices: Choices) -> "Figure":
    from synthseis.plot.section import draw_section

    return draw_section(choices.model, _only(inputs), field=choices.field)


def _only(inputs: Sequence[Any]) -> Any:
    if len(inputs) > 1:
        raise InputError(f"give one model or one table of rays at a time, not {len(inputs)}")
    return inputs[0]
