"""The `[fd2d]` table of a config."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Fd2dOptions:
    spacing: float | None = None
