"""The `[fd2d]` table of a config."""

from dataclasses import dataclass

from synthseis.errors import InputError
from synthseis.experiment.checks import require_between, require_choice, require_finite, require_positive


@dataclass(frozen=True, kw_only=True)
class Fd2dOptions:
    """`spacing` is the grid step in km; without it the step is chosen for a relative L2 error of about `tolerance`.

    `spreading` is "line" for one 2-D run, or "point" for the exact 2.5-D sum of runs. `snapshot_times` are in s.
    """

    spacing: float | None = None
    tolerance: float = 0.02
    spreading: str = "line"
    snapshot_times: tuple[float, ...] | None = None

    def __post_init__(self) -> None:
        require_positive(spacing=self.spacing)
        require_between(0.002, 0.5, tolerance=self.tolerance)
        require_choice("spreading", self.spreading, ("line", "point"))
        if self.snapshot_times is not None and not len(self.snapshot_times):
            raise InputError("snapshot_times must not be empty")
        for time in () if self.snapshot_times is None else self.snapshot_times:
            require_finite(snapshot_times=time)
