"""What all `[[source]]` tables share: a place, a time function, and the record that describes a `type`."""

from collections.abc import Callable
from typing import NamedTuple

from synthseis.errors import InputError
from synthseis.experiment import Model, Place, Section
from synthseis.experiment.sources.source import Source
from synthseis.experiment.sources.time_functions import TIME_FUNCTIONS, TimeFunction
from synthseis.formats.config.table import Table, keys_of
from synthseis.formats.sources.rate_table import read_time_function
from synthseis.formats.stations.placing import PLACE_KEYS, place_of, way_of
from synthseis.formats.text.decoding import blame

COMMON_KEYS = ("type", *PLACE_KEYS, "delay", "stf")
_STF_KEYS = {
    kind: ("file", "holds") if kind == "file" else tuple(keys_of(shape)) for kind, shape in TIME_FUNCTIONS.items()
}
STF_KEYS = tuple(dict.fromkeys(key for keys in _STF_KEYS.values() for key in keys))


class SourceType(NamedTuple):
    """One `type` of source, with the `keys` that it takes beside the common ones.

    `read` is given the table, the model, and the place of the first source, or None if this is the first.
    """

    keys: tuple[str, ...]
    read: Callable[[Table, Model | Section, Place | None], Source]


def read_place(table: Table, origin: Place | None) -> Place:
    """Where the source is. `origin` is the place of the first source, or None if this is the first."""
    depth = table.require("depth", float)
    values = table.given(PLACE_KEYS, float)
    if origin is not None:
        return place_of(origin, values)
    if "distance" in values or "azimuth" in values:
        raise InputError("distance and azimuth are measured from the first source, so it cannot have them")
    if "latitude" in way_of(values):
        return Place(0.0, 0.0, depth, latitude=values["latitude"], longitude=values["longitude"])
    return place_of(Place(), values)


def read_stf(source: Table) -> TimeFunction:
    """The source's `stf`, which is an impulse if it has none."""
    values = source.values.get("stf", "dirac")
    with blame("stf"):
        table = source.child({"type": values} if isinstance(values, str) else values)
        kind = table.type_among(_STF_KEYS, ("type",))
        if kind == "file":
            return read_time_function(table.path("file"), table.get("holds", str, "rate"))
        return table.build(TIME_FUNCTIONS[kind], also=["type"])
