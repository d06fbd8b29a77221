"""The results of tasks as members of an archive: arrays, and a plain outline of how they nest."""

import dataclasses
from typing import Any

import numpy as np

from synthseis.formats.stored.archive import Archive, ArchiveWriter
from synthseis.parallel.records import RECORDS

# Version 1 of checkpoints and parts named a record by the place of its class in the package.
_LABELS_OF_VERSION_1 = {
    "synthseis.beams.doubts:Doubts": "beam reliability",
    "synthseis.beams.job:Part": "beam spectra",
    "synthseis.synthesis.mode_set:Modes": "modes",
}
_FIELDS_OF_VERSION_1 = {"doubts": "reliability"}


def write_task(archive: ArchiveWriter, name: str, result: Any) -> Any:
    """Add the result's arrays as members that start with `name`, and return its outline, which suits JSON."""
    if isinstance(result, np.ndarray | np.generic | complex):
        array = np.asarray(result, order="C")
        if array.dtype.hasobject:
            raise TypeError("a shared task cannot return an array of objects")
        with archive.streamed(name, array.shape, array.dtype) as member:
            member.write(array.reshape(-1).view(np.uint8).data)
        return {"array" if isinstance(result, np.ndarray) else "scalar": name}
    if result is None or isinstance(result, int | float | str):
        return result
    kind = type(result)
    if kind in (tuple, list):
        return {kind.__name__: [write_task(archive, f"{name}.{index}", value) for index, value in enumerate(result)]}
    label = next((label for label, record in RECORDS.items() if record is kind), None)
    if label is None:
        raise TypeError(f"a shared task cannot return a {kind.__name__}, which is not marked `stored_as`")
    keys = getattr(kind, "_fields", None) or [field.name for field in dataclasses.fields(kind) if field.init]
    fields = {key: write_task(archive, f"{name}.{key}", getattr(result, key)) for key in keys}
    return {"record": label, "fields": fields}


def read_task(archive: Archive, outline: Any) -> Any:
    """The result that `write_task` outlined. Its arrays are checked against their CRC."""
    if not isinstance(outline, dict):
        return outline
    if "fields" in outline:
        label = outline.get("record") or _LABELS_OF_VERSION_1.get(outline["class"], outline["class"])
        if label not in RECORDS:
            raise ValueError(f"{label} is no kind of result")
        fields = {_FIELDS_OF_VERSION_1.get(key, key): value for key, value in outline["fields"].items()}
        return RECORDS[label](**{key: read_task(archive, value) for key, value in fields.items()})
    ((kind, content),) = outline.items()
    if kind in ("array", "scalar"):
        return archive.array(content) if kind == "array" else archive.array(content)[()]
    values = [read_task(archive, value) for value in content]
    return tuple(values) if kind == "tuple" else values
