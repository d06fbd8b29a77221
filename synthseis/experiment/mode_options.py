"""The `[modes]` table of a config."""

from dataclasses import dataclass

from synthseis.experiment.checks import require_choice


@dataclass(frozen=True, kw_only=True)
class ModesOptions:
    """Which modes are wanted, and for tables at which `frequencies` (Hz) or `periods` (s)."""

    wave: str = "both"
    frequencies: tuple[float, ...] | None = None
    periods: tuple[float, ...] | None = None
    max_modes: int | None = None

    def __post_init__(self) -> None:
        require_choice("wave", self.wave, ("both", "love", "rayleigh"))
