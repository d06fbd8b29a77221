"""The `[rays]` table of a config."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class RaysOptions:
    phases: tuple[str, ...] = ("P", "S")
