"""First arrival times in flat layers."""

import numpy as np
from numpy.typing import ArrayLike

from synthseis.experiment import Model
from synthseis.experiment.earth.flattening import flat_depth, flat_model

_RAY_ANGLES = np.concatenate([np.linspace(0, 1.5, 400, endpoint=False), np.pi / 2 - np.geomspace(0.07, 1e-7, 112)])


def thickness_between(model: Model, shallow: ArrayLike, deep: ArrayLike) -> np.ndarray:
    """[..., layer]: how many km of each layer lie between two depths."""
    tops, bottoms = np.append(-np.inf, model.tops[1:]), np.append(model.tops[1:], np.inf)
    overlap = np.minimum(np.asarray(deep)[..., None], bottoms) - np.maximum(np.asarray(shallow)[..., None], tops)
    return np.maximum(overlap, 0)


def first_arrival(
    model: Model, wave: str, source_depth: float, receiver_depth: float, distance: ArrayLike, frequency: float = 0.0
) -> np.ndarray:
    """Time (s) of the first "P" or "S" wave at each distance (km): direct, or a head wave from above or below.

    The S wave crosses a fluid as sound. Speeds are the stated ones, or those that Q gives at a `frequency` (Hz).
    """
    shallow, deep = np.sort(flat_depth(model, np.array([source_depth, receiver_depth])))
    model = flat_model(model)
    vp, vs = np.abs(model.speeds(2 * np.pi * frequency)) if frequency else (model.vp, model.vs)
    slowness = 1 / (vp if wave == "P" else np.where(model.is_fluid, vp, vs))
    distance = np.asarray(distance, float)
    between = thickness_between(model, shallow, deep)
    time = _direct(slowness[between > 0], between[between > 0], distance) if deep > shallow else np.inf

    # A head wave runs along the near side of a layer that is faster than all it crosses on the way.
    tops, bottoms = np.append(-np.inf, model.tops[1:]), np.append(model.tops[1:], np.inf)
    legs = between + 2 * (thickness_between(model, deep, tops) + thickness_between(model, bottoms, shallow))
    vertical = np.sqrt(np.maximum(slowness**2 - slowness[:, None] ** 2, 0))
    for layer in np.flatnonzero(((vertical > 0) | (legs == 0)).all(axis=1)):
        crossed = legs[layer] > 0
        critical = slowness[layer] * (legs[layer, crossed] / vertical[layer, crossed]).sum()
        head = distance * slowness[layer] + legs[layer] @ vertical[layer]
        time = np.where(distance >= critical, np.minimum(time, head), time)
    return np.asarray(time)


def _direct(slowness: np.ndarray, thickness: np.ndarray, distance: np.ndarray) -> np.ndarray:
    """max over p of (p x + τ(p)), from a fan of rays: the time is stationary in p, so a near ray is near enough."""
    horizontal = slowness.min() * np.sin(_RAY_ANGLES)
    vertical = np.sqrt(slowness**2 - horizontal[:, None] ** 2)
    ray = np.fmin(np.interp(distance, horizontal * (thickness / vertical).sum(axis=1), horizontal), horizontal[-1])
    return ray * distance + np.sqrt(slowness**2 - ray[..., None] ** 2) @ thickness
