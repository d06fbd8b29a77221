"""Rays from one source, and their feet: the points at which a receiver's perpendicular meets them.

A ray ends where it leaves the grid. Its beam still covers receivers near the edge, whose feet lie beyond it, so it is
followed on through a linear continuation of the speed, but never back in.
"""

import math

import numpy as np

from synthseis.numerics.compiler import compiled, inline, internal
from synthseis.solvers.rays.equations import (
    DIRECTION_X,
    DIRECTION_Z,
    Q2,
    SIGMA,
    STATE_SIZE,
    TIME,
    State,
    X,
    Z,
    launch,
    state_of,
    stepper,
)
from synthseis.solvers.rays.spline import VALUE, Derivatives, Spline, evaluate

RATES = 5
LOSS, GROUP_TIME, CUT_OFF, MISTIMING, RIPPLE, ROUGHNESS, CAUSTICS, RECEIVER, ANGLE, ORDINAL, OFFSET, SPEED = range(
    STATE_SIZE, STATE_SIZE + 12
)
"""A foot is a ray's state, then the integrals over time of the medium's five rates, the greatest roughness so far, the
number of caustics passed, the receiver, the take-off angle, the number of earlier feet of that receiver on that ray,
the receiver's distance q along the normal, and the speed."""
FOOT_SIZE = SPEED + 1
_POINT_SIZE = CAUSTICS + 1


@inline
def _edges(speed: Spline) -> tuple[float, float, float, float]:
    rows, columns = speed.coefficients.shape
    return speed.x0, speed.x0 + (columns - 3) / speed.x_density, speed.z0, speed.z0 + (rows - 3) / speed.z_density


@inline
def _continued(speed: Spline, x: float, z: float) -> Derivatives:
    left, right, top, bottom = _edges(speed)
    near_x, near_z = min(max(x, left), right), min(max(z, top), bottom)
    v, v_x, v_z, v_xx, v_xz, v_zz = evaluate(speed, near_x, near_z)
    dx, dz = x - near_x, z - near_z
    v += v_x * dx + (v_z + v_xz * dx) * dz
    return v, v_x + v_xz * dz, v_z + v_xz * dx, v_xx * (dx == 0), v_xz, v_zz * (dz == 0)


_advance_inline = stepper(_continued)


@internal
def _advance(speed: Spline, state: State, step: float) -> State:
    return _advance_inline(speed, state, step)


@internal
def _speed(speed: Spline, x: float, z: float) -> float:
    return _continued(speed, x, z)[VALUE]


@compiled
def roughness(speed: np.ndarray, dx: float, dz: float) -> np.ndarray:
    """At each node, the greater of |∇v| and 3 √(v |∇∇v|), 1/s. Over the frequency, it is the change in a wavelength.

    Curvature counts more: an even gradient only bends a beam, while a bump scatters it.
    """
    rows, columns = speed.shape
    result = np.empty((rows, columns))
    for i in range(rows):
        row = min(max(i, 1), rows - 2)
        above = max(row - 1, 0)
        for j in range(columns):
            column = min(max(j, 1), columns - 2)
            before = max(column - 1, 0)
            v_x = (speed[i, column + 1] - speed[i, before]) / ((column + 1 - before) * dx)
            v_z = (speed[row + 1, j] - speed[above, j]) / ((row + 1 - above) * dz)
            v_xx = (speed[i, column + 1] - 2 * speed[i, column] + speed[i, before]) * (columns > 2) / (dx * dx)
            v_zz = (speed[row + 1, j] - 2 * speed[row, j] + speed[above, j]) * (rows > 2) / (dz * dz)
            result[i, j] = math.sqrt(max(v_x * v_x + v_z * v_z, 9 * speed[i, j] * max(abs(v_xx), abs(v_zz))))
    return result


@compiled
def ripple(v: np.ndarray, dx: float, dz: float, width: float) -> np.ndarray:
    """At each node |∂⁴v/∂x⁴ + ∂⁴v/∂z⁴|/v, 1/km⁴: what a beam's expansion about its ray lacks of the field v.

    The differences span about `width` km, so that a smaller body, or noise, counts by its contrast alone.
    """
    rows, columns = v.shape
    down, across = min(max(round(width / dz), 1), (rows - 1) // 4), min(max(round(width / dx), 1), (columns - 1) // 4)
    per_z, per_x = 1 / (down * dz) ** 4 if down else 0.0, 1 / (across * dx) ** 4 if across else 0.0
    result = np.empty((rows, columns))
    for i in range(rows):
        row = min(max(i, 2 * down), rows - 1 - 2 * down)
        for j in range(columns):
            column = min(max(j, 2 * across), columns - 1 - 2 * across)
            by_z = v[row - 2 * down, j] + v[row + 2 * down, j] + 6 * v[row, j]
            by_z -= 4 * (v[row - down, j] + v[row + down, j])
            by_x = v[i, column - 2 * across] + v[i, column + 2 * across] + 6 * v[i, column]
            by_x -= 4 * (v[i, column - across] + v[i, column + across])
            result[i, j] = abs(by_z * per_z + by_x * per_x) / v[i, j]
    return result


@internal
def _trace(
    speed: Spline, rates: np.ndarray, rough: np.ndarray, state: State, step: float, box: np.ndarray, path: np.ndarray
) -> int:
    """Fill `path` from the `state` at the source, and return its length. `box` [2, 2] holds all the receivers."""
    left, right, top, bottom = _edges(speed)
    rounding, has_left, longest = 1e-9 * (right - left + bottom - top), False, math.inf
    rows, columns = rough.shape
    for count in range(len(path)):
        x, z, before = state[X], state[Z], max(count - 1, 0)
        for i in range(STATE_SIZE):
            path[count, i] = state[i]
        across = min(max((x - left) * speed.x_density, 0.0), columns - 1 - 1e-9)
        down = min(max((z - top) * speed.z_density, 0.0), rows - 1 - 1e-9)
        column, row = int(across), int(down)
        u, w, elapsed = across - column, down - row, state[TIME] - path[before, TIME]
        # Each rate, bilinear between nodes, is integrated over time by the trapezoid rule.
        for i in range(RATES):
            rate = (1 - w) * ((1 - u) * rates[i, row, column] + u * rates[i, row, column + 1])
            rate += w * ((1 - u) * rates[i, row + 1, column] + u * rates[i, row + 1, column + 1])
            gain = 0.5 * (rate + path[before, _POINT_SIZE + i]) * elapsed
            path[count, LOSS + i], path[count, _POINT_SIZE + i] = path[before, LOSS + i] + gain if count else 0.0, rate
        here = rough[int(down + 0.5), int(across + 0.5)]
        path[count, ROUGHNESS] = max(here, path[before, ROUGHNESS]) if count else here
        path[count, CAUSTICS] = _caustics(path[before, CAUSTICS], state[Q2]) if count else 0.0
        # Off the grid the ray goes on only while a receiver may lie ahead of it.
        if max(left - x, x - right, top - z, z - bottom) > rounding:
            tx, tz = state[DIRECTION_X], state[DIRECTION_Z]
            if max((box[0, 0] - x) * tx, (box[1, 0] - x) * tx) + max((box[0, 1] - z) * tz, (box[1, 1] - z) * tz) < 0:
                return count + 1
            has_left, longest = True, min(longest, 3 * elapsed)  # the continued speed may fall to nothing
        elif has_left:
            return count + 1
        state = _advance(speed, state, step)
        if not 0 < state[TIME] - path[count, TIME] < longest:
            return count + 1
    return len(path)


@inline
def _caustics(earlier: float, spreading: float) -> float:
    """Q2 changes sign at each caustic."""
    return earlier + ((spreading < 0) != (int(earlier) % 2 == 1))


@inline
def _ahead(path: np.ndarray, row: int, x: float, z: float) -> float:
    return (x - path[row, X]) * path[row, DIRECTION_X] + (z - path[row, Z]) * path[row, DIRECTION_Z]


@inline
def _corridor(path: np.ndarray, last: int) -> tuple[float, float, float, float]:
    """The ray's direction half way, and how far the ray gets behind the source and to either side of that line."""
    chord_x, chord_z, behind, aside = path[last // 2, DIRECTION_X], path[last // 2, DIRECTION_Z], 0.0, 0.0
    for k in range(last + 1):
        x, z = path[k, X] - path[0, X], path[k, Z] - path[0, Z]
        behind, aside = max(behind, -x * chord_x - z * chord_z), max(aside, abs(z * chord_x - x * chord_z))
    return chord_x, chord_z, behind, aside


@internal
def _fill_foot(
    speed: Spline, path: np.ndarray, k: int, share: float, step: float, x: float, z: float, foot: np.ndarray
) -> None:
    """The ray's state a `share` of the way through step `k`, and the distance q of (x, z) from it."""
    p = path[k]
    state = _advance(speed, state_of(p), share * step)
    for i in range(STATE_SIZE):
        foot[i] = state[i]
    for i in range(LOSS, CAUSTICS):
        foot[i] = path[k, i] + share * (path[k + 1, i] - path[k, i])
    off_x, off_z, tx, tz = x - state[X], z - state[Z], state[DIRECTION_X], state[DIRECTION_Z]
    foot[SPEED], foot[OFFSET] = _speed(speed, state[X], state[Z]), off_z * tx - off_x * tz
    foot[TIME] += (off_x * tx + off_z * tz) / foot[SPEED]
    foot[CAUSTICS] = _caustics(p[CAUSTICS], state[Q2])


@compiled
def find_feet(
    speed: Spline,
    rates: np.ndarray,
    rough: np.ndarray,
    source: tuple[float, float],
    angles: np.ndarray,
    owners: np.ndarray,
    points: np.ndarray,
    box: np.ndarray,
    step: float,
    steps: int,
    spread: float,
    feet: np.ndarray,
) -> int:
    """Fill `feet` with those of `points` [receiver, 2] that have q² < `spread` × σ. Returns how many there are.

    That may be more than `feet` holds. Rays leave along (cos, sin) of `angles`, and take up to `steps` steps. If there
    are `owners`, each ray serves only that receiver.

    A foot gives the receiver's ray-centred coordinates (s, q), which Lokchtanov (1990) eq 21 needs.
    """
    path, found, start = np.zeros((steps + 1, _POINT_SIZE + RATES)), 0, _speed(speed, source[0], source[1])
    for ray in range(len(angles)):
        state = launch(source[0], source[1], math.cos(angles[ray]), math.sin(angles[ray]), start)
        last = _trace(speed, rates, rough, state, step, box, path) - 1
        reach, per_step = math.sqrt(spread * path[last, SIGMA]), 1 / step
        chord_x, chord_z, behind, aside = _corridor(path, last)
        first, end = (owners[ray], owners[ray] + 1) if len(owners) else (0, len(points))
        for receiver in range(first, end):
            x, z, k, ordinal = points[receiver, 0], points[receiver, 1], 0, 0
            off_x, off_z = x - source[0], z - source[1]
            along, across = off_x * chord_x + off_z * chord_z, abs(off_z * chord_x - off_x * chord_z)
            if across > aside + reach or along < -behind - reach:
                continue
            while k < last:
                ahead = _ahead(path, k, x, z)
                clear = max(math.sqrt((x - path[k, X]) ** 2 + (z - path[k, Z]) ** 2) - reach, 0.5 * abs(ahead))
                if clear > step:  # no foot can lie in the steps that are skipped
                    k += int(clear * per_step)
                    continue
                beyond = _ahead(path, k + 1, x, z)
                side = (z - path[k, Z]) * path[k, DIRECTION_X] - (x - path[k, X]) * path[k, DIRECTION_Z]
                # The receiver's perpendicular meets this step, and the beam is not yet negligible there.
                if ahead > 0 >= beyond and side * side < spread * path[k + 1, SIGMA]:
                    if found < len(feet):
                        _fill_foot(speed, path, k, ahead / (ahead - beyond), step, x, z, feet[found])
                        feet[found, RECEIVER], feet[found, ANGLE], feet[found, ORDINAL] = receiver, angles[ray], ordinal
                    found, ordinal = found + 1, ordinal + 1
                k += 1
    return found
