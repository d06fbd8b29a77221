"""What two-point tracing gives."""

from typing import NamedTuple

import numpy as np

from synthseis.parallel.records import stored_as


@stored_as("ray")
class Arrival(NamedTuple):
    """One ray from the source to the receiver with index `receiver`.

    `time` is in s, `length` in km, and `sigma` = ∫v ds in km²/s. `takeoff` and `incidence` are the angles (degrees)
    from straight down at which the ray travels at its two ends. `spreading` is the width of the ray tube in the plane,
    in km per radian of take-off; a head wave has NaN. `path`, if asked for, has rows (x, depth, time).
    `flat_sigma` is offset over slowness (km²/s) for a ray in a sphere: the σ of the same ray in the flattened Earth.
    """

    receiver: int
    time: float
    length: float
    takeoff: float
    sigma: float
    incidence: float
    spreading: float
    path: np.ndarray | None = None
    flat_sigma: float | None = None
