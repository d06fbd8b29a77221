"""The `[beams]` table of a config."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class BeamsOptions:
    wave: str | None = None
