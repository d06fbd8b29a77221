"""When the traces are sampled."""

from dataclasses import KW_ONLY, dataclass
from datetime import datetime, timezone

import numpy as np
from numpy.typing import ArrayLike

from synthseis.errors import InputError
from synthseis.experiment.checks import require_finite, require_positive


@dataclass(frozen=True)
class TimeAxis:
    """When the traces are sampled: the `[time]` table of a config.

    Args:
        dt: The sampling interval, s.
        npts: The number of samples, which need not be a power of two.
        fmax: The frequency (Hz) to which the traces are band-limited; by default the Nyquist frequency.
        start: The time of the first sample, in s after the origin.
        origin: The origin time, UTC.
        reduction_velocity: A speed in km/s. Each trace then starts later by its distance over this speed.

    Example:
        >>> from synthseis.experiment import TimeAxis
        >>> time = TimeAxis(dt=0.1, npts=601, start=-5.0)
        >>> time.band_limit, float(time.ends(0))
        (5.0, 55.0)
    """

    dt: float
    npts: int
    _: KW_ONLY
    fmax: float | None = None
    start: float = 0.0
    origin: datetime = datetime(1970, 1, 1, tzinfo=timezone.utc)
    reduction_velocity: float | None = None

    def __post_init__(self) -> None:
        require_positive(dt=self.dt, npts=self.npts, fmax=self.fmax, reduction_velocity=self.reduction_velocity)
        require_finite(start=self.start)
        if self.npts != int(self.npts):
            raise InputError(f"npts must be a whole number, not {self.npts}")
        object.__setattr__(self, "npts", int(self.npts))
        if self.fmax is not None and self.fmax * self.dt > 0.5 * (1 + 1e-6):
            raise InputError(f"fmax = {self.fmax:g} Hz is above the Nyquist frequency of dt, {0.5 / self.dt:g} Hz")

    @property
    def band_limit(self) -> float:
        """`fmax`, or else the Nyquist frequency, Hz."""
        return self.fmax or 0.5 / self.dt

    def starts(self, distance: ArrayLike) -> np.ndarray:
        """When the traces begin.

        Args:
            distance: Horizontal distances from the first source, km.

        Returns:
            The time of the first sample at each distance, in s after the origin.

        Example:
            >>> from synthseis.experiment import TimeAxis
            >>> TimeAxis(0.1, 601, start=-5.0, reduction_velocity=8.0).starts([0, 80, 160])
            array([-5.,  5., 15.])
        """
        return self.start + np.asarray(distance) / (self.reduction_velocity or np.inf)

    def ends(self, distance: ArrayLike) -> np.ndarray:
        """When the traces end.

        Args:
            distance: Horizontal distances from the first source, km.

        Returns:
            The time of the last sample at each distance, in s after the origin.

        Example:
            >>> from synthseis.experiment import TimeAxis
            >>> TimeAxis(0.1, 601, start=-5.0, reduction_velocity=8.0).ends([0, 80, 160])
            array([55., 65., 75.])
        """
        return self.starts(distance) + (self.npts - 1) * self.dt
