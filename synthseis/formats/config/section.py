"""The `[model]` keys of a 2-D section: a grid file, or layers, lenses and anomalies."""

from typing import TypeVar

from synthseis.errors import InputError
from synthseis.experiment import Attenuation, BuiltSection, Section
from synthseis.experiment.earth.section_parts import Anomaly, Interface, Layer, Lens
from synthseis.formats.config.table import Table
from synthseis.formats.models.grid import read_grid
from synthseis.formats.text.decoding import blame

Part = TypeVar("Part", Layer, Lens, Anomaly)

_BUILDING_KEYS = ("north", "depth", "layer", "lens", "anomaly")
SECTION_KEYS = ("grid", *_BUILDING_KEYS)


def is_section(table: Table) -> bool:
    return any(key in table for key in SECTION_KEYS)


def read_section(table: Table, attenuation: Attenuation, top: str) -> Section:
    own = next(key for key in SECTION_KEYS if key in table)
    for key in ("file", "format", "flatten", "radius", *(_BUILDING_KEYS if own == "grid" else ())):
        if key in table:
            raise InputError(f"{own} and {key} conflict: a model is a file of layers, a grid, or built from parts")
    if own == "grid":
        return read_grid(table.path("grid"), attenuation=attenuation, top=top)
    if "layer" not in table:
        raise InputError(f"{own} belongs to a built section, which needs at least one [[model.layer]]")
    for key in ("north", "depth"):
        if key not in table:
            raise InputError(f"{key} is missing; it gives the section's edges in km, as in {key} = [0.0, 100.0]")
    north, depth = (table.require(key, tuple[float, float]) for key in ("north", "depth"))
    parts = _parts(table, "layer", Layer), _parts(table, "lens", Lens), _parts(table, "anomaly", Anomaly)
    return BuiltSection(north, depth, *parts, attenuation=attenuation, top=top)


def _parts(model: Table, key: str, description: type[Part]) -> list[Part]:
    parts = []
    for number, entry in enumerate(model.entries(key), 1):
        with blame(f"{key} {number}"):
            table = Table(entry, model.folder)
            known = {}
            if description is Layer and "bottom" in table:
                is_curve = isinstance(table.values["bottom"], dict)
                known["bottom"] = table.require("bottom", Interface if is_curve else float)
            parts.append(table.build(description, **known))
    return parts
