"""The direction in which the first P or S wave leaves its source."""

import numpy as np
from numpy.typing import ArrayLike

from synthseis.experiment import Model
from synthseis.experiment.earth.flattening import flat_depth
from synthseis.synthesis.arrivals import first_arrival

_STEP = 1e-5  # km


def takeoff_angle(
    model: Model, wave: str, source_depth: float, receiver_depth: float, distance: ArrayLike
) -> np.ndarray:
    """Degrees from straight down, at each distance (km). The slowness at the source is (∂T/∂distance, −∂T/∂depth)."""
    distance = np.asarray(distance, float)
    layer = int(model.layer_at(source_depth))
    room = model.tops[layer + 1] - source_depth if layer + 1 < len(model) else np.inf
    deeper = source_depth + min(_STEP, room / 2)
    time = first_arrival(model, wave, source_depth, receiver_depth, distance)
    outward = (first_arrival(model, wave, source_depth, receiver_depth, distance + _STEP) - time) / _STEP
    descent = flat_depth(model, deeper) - flat_depth(model, source_depth)
    downward = (time - first_arrival(model, wave, deeper, receiver_depth, distance)) / descent
    return np.degrees(np.arctan2(np.maximum(outward, 0), downward))
