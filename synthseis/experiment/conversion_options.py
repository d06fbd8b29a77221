"""The `[fd2to3]` table of a config."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Fd2to3Options:
    phase: str | None = None
