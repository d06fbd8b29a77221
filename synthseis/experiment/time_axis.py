"""When the traces are sampled."""

from dataclasses import KW_ONLY, dataclass
from datetime import datetime, timezone

import numpy as np
from numpy.typing import ArrayLike

from synthseis.errors import InputError
from synthseis.experiment.checks import require_finite, require_positive


@dataclass(frozen=True)
class TimeAxis:
    """`npts` samples, `dt` s apart, from `start` + distance/`reduction_velocity` s after the `origin` time (UTC)."""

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
        """Time of the first sample (s after the origin) at each distance (km) from the first source."""
        return self.start + np.asarray(distance) / (self.reduction_velocity or np.inf)

    def ends(self, distance: ArrayLike) -> np.ndarray:
        """Time of the last sample, likewise."""
        return self.starts(distance) + (self.npts - 1) * self.dt
