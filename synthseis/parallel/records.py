"""The records that a task may return, by the labels under which checkpoints and parts store them.

A label is part of the file format: it stays the same when its class is renamed or moved.
"""

from collections.abc import Callable
from typing import TypeVar

Kind = TypeVar("Kind", bound=type)

RECORDS: dict[str, type] = {}


def stored_as(label: str) -> Callable[[Kind], Kind]:
    """Let a dataclass or named tuple be stored. Its fields' names are stored too, so a new field needs a default."""

    def register(kind: Kind) -> Kind:
        if RECORDS.setdefault(label, kind) is not kind:
            raise ValueError(f"two classes are stored as {label!r}")
        return kind

    return register
