"""The `[fd2d]` table of a config."""

from dataclasses import dataclass

from synthseis.errors import InputError
from synthseis.experiment.checks import require_between, require_choice, require_finite, require_positive


@dataclass(frozen=True, kw_only=True)
class Fd2dOptions:
    """The settings of `fd2d` and `fd2d_snapshots`: the `[fd2d]` table of a config.

    Args:
        spacing: The grid step, km; by default it is chosen to meet `tolerance`.
        tolerance: The relative L2 error aimed at in each receiver's traces, from 0.002 to 0.5.
        spreading: "line" for one 2-D run, or "point" for the exact 2.5-D sum of runs.
        snapshot_times: The times of the snapshots, in s after the origin; by default six across the window.

    Example:
        >>> from dataclasses import replace
        >>> from synthseis.experiment import Fd2dOptions
        >>> quake = synthseis.read_config("quake.toml", ["receivers=", "source.line=true", "receiver.east=0"])
        >>> synthseis.plan_fd2d(replace(quake, fd2d=Fd2dOptions(spacing=0.1))).spacing
        0.1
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
