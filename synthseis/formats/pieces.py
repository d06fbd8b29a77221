"""The results of pieces of work as members of an archive: arrays, and a plain outline of how they nest."""

import dataclasses
import importlib
from typing import Any

import numpy as np

from synthseis.formats.archive import Archive, ArchiveWriter


def write_piece(archive: ArchiveWriter, name: str, result: Any) -> Any:
    """Add the result's arrays as members that start with `name`, and return its outline, which suits JSON."""
    if isinstance(result, np.ndarray | np.generic | complex):
        array = np.asarray(result, order="C")
        if array.dtype.hasobject:
            raise TypeError("a shared piece of work cannot return an array of objects")
        with archive.streamed(name, array.shape, array.dtype) as member:
            member.write(array.reshape(-1).view(np.uint8).data)
        return {"array" if isinstance(result, np.ndarray) else "scalar": name}
    if result is None or isinstance(result, int | float | str):
        return result
    kind = type(result)
    if dataclasses.is_dataclass(result):
        result = {field.name: getattr(result, field.name) for field in dataclasses.fields(result) if field.init}
    elif hasattr(result, "_asdict"):
        result = result._asdict()
    elif kind not in (tuple, list):
        raise TypeError(f"a shared piece of work cannot return a {kind.__name__}")
    if isinstance(result, dict):
        fields = {key: write_piece(archive, f"{name}.{key}", value) for key, value in result.items()}
        return {"class": f"{kind.__module__}:{kind.__name__}", "fields": fields}
    return {kind.__name__: [write_piece(archive, f"{name}.{index}", value) for index, value in enumerate(result)]}


def read_piece(archive: Archive, outline: Any) -> Any:
    """The result that `write_piece` outlined. Its arrays are checked against their CRC."""
    if not isinstance(outline, dict):
        return outline
    if "class" in outline:
        fields = {key: read_piece(archive, value) for key, value in outline["fields"].items()}
        return _own_class(outline["class"])(**fields)
    ((kind, content),) = outline.items()
    if kind in ("array", "scalar"):
        return archive.array(content) if kind == "array" else archive.array(content)[()]
    values = [read_piece(archive, value) for value in content]
    return tuple(values) if kind == "tuple" else values


def _own_class(name: str) -> Any:
    """A file can name only this package's plain records."""
    module, _, name = name.partition(":")
    if module.startswith("synthseis.") and "__" not in module:
        kind = getattr(importlib.import_module(module), name)
        is_record = dataclasses.is_dataclass(kind) or hasattr(kind, "_asdict")
        if isinstance(kind, type) and is_record and kind.__module__ == module:
            return kind
    raise ValueError(f"{name} is no kind of result")
