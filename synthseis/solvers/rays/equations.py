"""The ray equations in arc length s, and their Runge-Kutta step.

With t the unit direction, n = (−t_z, t_x) its normal, and v the speed:

    dx/ds = t     dt/ds = −n v_n/v     dT/ds = 1/v     dσ/ds = v     dQ/ds = v P     dP/ds = −v_nn Q/v²

At the source Q1 = 1, P1 = 0 (a plane wave) and Q2 = 0, P2 = 1/v (a point source). Q2 is therefore the width of the ray
tube per radian of take-off, and Q1 P2 − Q2 P1 stays 1/v at the source.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from synthseis.numerics.compiler import inline
from synthseis.solvers.rays.spline import BY_X, BY_Z, VALUE, Derivatives

State = tuple[float, ...]
X, Z, DIRECTION_X, DIRECTION_Z, TIME, SIGMA, Q1, P1, Q2, P2 = range(10)
"""What a state holds, in km, s and km²/s."""
STATE_SIZE = 10


@inline
def launch(x: float, z: float, direction_x: float, direction_z: float, speed: float) -> State:
    """The state at the source. Q and P start as the plane wave and the point source of Lokchtanov (1990) eq 28."""
    return x, z, direction_x, direction_z, 0.0, 0.0, 1.0, 0.0, 0.0, 1 / speed


@inline
def state_of(p: np.ndarray) -> State:
    """The state with which a row of a path starts."""
    return p[X], p[Z], p[DIRECTION_X], p[DIRECTION_Z], p[TIME], p[SIGMA], p[Q1], p[P1], p[Q2], p[P2]


def stepper(speed_at: Callable[[Any, float, float], Derivatives]) -> Callable[[Any, State, float], State]:
    """The compiled function advance(field, state, ds), of fourth order, for speeds from speed_at(field, x, z)."""

    @inline
    def advance(field: Any, state: State, step: float) -> State:
        trial = total = state
        for weight, reach in ((1 / 6, 0.5), (1 / 3, 0.5), (1 / 3, 1.0), (1 / 6, 0.0)):
            rate = _rates(trial, speed_at(field, trial[X], trial[Z]))
            trial, total = _moved(state, rate, reach * step), _moved(total, rate, weight * step)
        x, z, along_x, along_z, time, sigma, q1, p1, q2, p2 = total
        scale = 1.5 - 0.5 * (along_x * along_x + along_z * along_z)  # back to unit length
        return x, z, along_x * scale, along_z * scale, time, sigma, q1, p1, q2, p2

    return advance


@inline
def _rates(state: State, speed: Derivatives) -> State:
    """d/ds of a state: Lokchtanov (1990) eq 14 for the ray, eq 17 for its time, and eq 22 for Q and P."""
    _, _, tx, tz, _, _, q1, p1, q2, p2 = state
    v, v_x, v_z, v_xx, v_xz, v_zz = speed
    slowness = 1 / v
    # Eq 14, for the direction t = v p: the ray turns by −v_n/v per km.
    turn = (v_x * tz - v_z * tx) * slowness
    # Eq 22: dP/ds = focus × Q, with focus = −v_nn/v².
    focus = -(v_xx * tz * tz - 2 * v_xz * tx * tz + v_zz * tx * tx) * slowness * slowness
    return tx, tz, -tz * turn, tx * turn, slowness, v, v * p1, focus * q1, v * p2, focus * q2


@inline
def _moved(a: State, rate: State, h: float) -> State:
    return (
        a[X] + h * rate[X],
        a[Z] + h * rate[Z],
        a[DIRECTION_X] + h * rate[DIRECTION_X],
        a[DIRECTION_Z] + h * rate[DIRECTION_Z],
        a[TIME] + h * rate[TIME],
        a[SIGMA] + h * rate[SIGMA],
        a[Q1] + h * rate[Q1],
        a[P1] + h * rate[P1],
        a[Q2] + h * rate[Q2],
        a[P2] + h * rate[P2],
    )


@inline
def between(start: State, end: State, step: float, u: float) -> tuple[float, float]:
    """The point a fraction u along a step, on the cubic that has both ends' places and directions."""
    rise, lead, trail = u * u * (3 - 2 * u), step * u * (1 - u) ** 2, step * u * u * (u - 1)
    return (
        start[X] + rise * (end[X] - start[X]) + lead * start[DIRECTION_X] + trail * end[DIRECTION_X],
        start[Z] + rise * (end[Z] - start[Z]) + lead * start[DIRECTION_Z] + trail * end[DIRECTION_Z],
    )


@inline
def across_interface(
    state: State, shape: tuple[float, float, float], before: Derivatives, after: Derivatives, is_reflected: bool
) -> tuple[bool, State]:
    """Whether a wave leaves an interface, and its state. `shape` is the unit normal and the curvature towards it.

    The travel times of both waves agree along the interface. Their first derivative gives Snell's law, and the second
    the jump in P.
    """
    x, z, tx, tz, time, sigma, q1, p1, q2, p2 = state
    nx, nz, curvature = shape
    sine, cosine = tx * nz - tz * nx, tx * nx + tz * nz
    # Snell's law.
    new_sine = sine * after[VALUE] / before[VALUE]
    if not (abs(new_sine) < 1 and after[VALUE] > 0 and cosine != 0):
        return False, state
    new_cosine = (1 - new_sine * new_sine) ** 0.5 * (1 if (cosine > 0) != is_reflected else -1)
    new_x, new_z = new_sine * nz + new_cosine * nx, new_cosine * nz - new_sine * nx
    # The tube's width Q goes as the cosine, and the interface acts on P as a thin lens.
    jump = _bend(before, tx, tz, sine, cosine, curvature) - _bend(after, new_x, new_z, new_sine, new_cosine, curvature)
    widening, lens = new_cosine / cosine, jump / (cosine * new_cosine)
    p1, p2 = p1 / widening + lens * q1, p2 / widening + lens * q2
    return True, (x, z, new_x, new_z, time, sigma, q1 * widening, p1, q2 * widening, p2)


@inline
def _bend(speed: Derivatives, tx: float, tz: float, sine: float, cosine: float, curvature: float) -> float:
    """The second derivative of a plane wave's travel time along the interface."""
    v, v_x, v_z = speed[VALUE], speed[BY_X], speed[BY_Z]
    along, across = v_x * tx + v_z * tz, v_z * tx - v_x * tz
    return (2 * across * cosine - along * sine) * sine / (v * v) + curvature * cosine / v
