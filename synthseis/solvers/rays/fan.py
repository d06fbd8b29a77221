"""A fan of rays through a smooth speed field, on plain arrays. The axes x and z are any two at right angles."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from synthseis.numerics.compiler import compiled
from synthseis.solvers.rays.equations import STATE_SIZE, TIME, X, Z, launch, stepper
from synthseis.solvers.rays.spline import VALUE, Spline, evaluate

advance = stepper(evaluate)
"""For compiled callers: advance(spline, state, ds), which also takes a part of a step, or a step back."""


class Fan(NamedTuple):
    """`states[ray, k]`, for k below `counts[ray]`, is the ray at arc length k × `step`; later rows are not set.

    The last axis is indexed by X, Z, DIRECTION_X, DIRECTION_Z, TIME, SIGMA, Q1, P1, Q2 and P2 of `equations`.
    """

    states: np.ndarray
    counts: np.ndarray
    step: float


def trace_fan(speed: Spline, source: tuple[float, float], angles: ArrayLike, *, step: float, length: float) -> Fan:
    """Rays that leave `source` (x, z) along (sin, cos) of `angles` (radians), in steps of arc length.

    A ray's last point is its first one off the grid or beyond `length`, or the last at which the speed is positive.
    A step of one grid cell suits a field that the grid resolves. The interpreter lock is released.
    """
    angles = np.array(angles, float, ndmin=1)
    states = np.empty((len(angles), math.ceil(length / step) + 1, STATE_SIZE))
    counts = np.zeros(len(angles), np.int64)
    _trace(speed, float(source[0]), float(source[1]), angles, float(step), states, counts)
    return Fan(states, counts, step)


@compiled
def _trace(
    speed: Spline, x: float, z: float, angles: np.ndarray, step: float, states: np.ndarray, counts: np.ndarray
) -> None:
    rows, columns = speed.coefficients.shape
    half_width, half_height = (columns - 3) / speed.x_density / 2, (rows - 3) / speed.z_density / 2
    for ray in range(len(angles)):
        state = launch(x, z, math.sin(angles[ray]), math.cos(angles[ray]), evaluate(speed, x, z)[VALUE])
        for i in range(STATE_SIZE):
            states[ray, 0, i] = state[i]
        count = 1
        while count < states.shape[1]:
            elapsed = state[TIME]
            state = advance(speed, state, step)
            if not elapsed < state[TIME] < math.inf:
                break
            for i in range(STATE_SIZE):
                states[ray, count, i] = state[i]
            count += 1
            off_x, off_z = abs(state[X] - speed.x0 - half_width), abs(state[Z] - speed.z0 - half_height)
            if not (off_x <= half_width * (1 + 1e-12) and off_z <= half_height * (1 + 1e-12)):
                break
        counts[ray] = count
