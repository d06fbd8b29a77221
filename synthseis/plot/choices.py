"""What a user may ask of a figure."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from synthseis.errors import InputError
from synthseis.experiment import Experiment

SCALES = ("receiver", "trace", "true")
_SIZES = (2, 40)  # inches


@dataclass(frozen=True)
class Choices:
    """The options of `api.plot.draw`, and the inputs' `names`. None leaves a choice to the figure."""

    names: Sequence[str] = ()
    section: bool | None = None
    overlay: bool = False
    stack: bool = False
    labels: Sequence[str] = ()
    components: str | None = None
    receivers: str | None = None
    scale: str | None = None
    gain: float = 1.0
    reduction_velocity: float | None = None
    window: tuple[float, float] | None = None
    title: str | None = None
    size: tuple[float, float] | None = None
    model: Experiment | None = None
    field: str | None = None
    peaks: bool = False

    def __post_init__(self) -> None:
        if self.stack and (self.overlay or self.section or self.peaks):
            raise InputError("--stack goes with none of --overlay, --section, --peaks")
        if self.scale is not None and self.scale not in SCALES:
            raise InputError(f"scale cannot be {self.scale!r}; choose from {', '.join(SCALES)}")
        for name, value in (("gain", self.gain), ("the reduction velocity", self.reduction_velocity)):
            if value is not None and not 0 < value < math.inf:
                raise InputError(f"{name} must be positive, not {value:g}")
        if self.window is not None and not -math.inf < self.window[0] < self.window[1] < math.inf:
            raise InputError(f"window must be two rising times, not {self.window[0]:g} and {self.window[1]:g}")
        if self.size is not None and not all(_SIZES[0] <= side <= _SIZES[1] for side in self.size):
            raise InputError(f"size is in inches, from {_SIZES[0]} to {_SIZES[1]} each way")
