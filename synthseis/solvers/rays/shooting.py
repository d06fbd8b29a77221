"""One ray through a section with interfaces, and how far it passes from given points."""

import math
from typing import NamedTuple

import numpy as np

from synthseis.numerics.compiler import compiled, inline, internal
from synthseis.solvers.rays.equations import (
    DIRECTION_X,
    DIRECTION_Z,
    SIGMA,
    STATE_SIZE,
    TIME,
    State,
    X,
    Z,
    across_interface,
    between,
    launch,
    state_of,
    stepper,
)
from synthseis.solvers.rays.medium import BOTTOM, OUTSIDE, TOP, Medium, bottom_at, region_at, shape_at, speed_at
from synthseis.solvers.rays.spline import VALUE, Derivatives

KINDS = "ruth"
_FROM_ABOVE, _FROM_BELOW, _THROUGH, _HEAD = range(4)
_KIND, _INTERFACE, _GLIDING, _LEAVING = range(4)  # an event of a `Route`

LENGTH, WAVE, REGION = range(STATE_SIZE, STATE_SIZE + 3)
POINT_SIZE = STATE_SIZE + 3
"""A point of a path is a state, then these."""

_TURN = 0.04  # the greatest relative change of speed in a step
_SLOWEST = 1e-4  # km/s; a ray ends in anything slower, such as S in a fluid
_AT_ONCE = 1e-9
_GAUSS = (0.5 - 0.5 / math.sqrt(3), 0.5 + 0.5 / math.sqrt(3))

_advance_inline = stepper(speed_at)


class Route(NamedTuple):
    """A source, its wave, and a phase's events as rows (kind, interface, gliding wave, leaving wave)."""

    x: float
    z: float
    wave: int
    events: np.ndarray
    longest: float  # km, after which a trapped ray is given up


class Outcome(NamedTuple):
    """The rows from `final` to `rows` of the path come after the last event; `final` is −1 if the ray ended before.

    Rays with equal `history` met the same interfaces. `excess` is v_below p − 1 where the ray met its head wave's
    interface, so 0 at the critical angle; NaN if it never did.
    """

    rows: int
    final: int
    history: int
    excess: float


@internal
def _advance(medium: Medium, wave: int, region: int, state: State, step: float) -> State:
    return _advance_inline((medium, wave, region), state, step)


@internal
def _speed(medium: Medium, wave: int, region: int, x: float, z: float) -> Derivatives:
    return speed_at((medium, wave, region), x, z)


@internal
def _record(path: np.ndarray, row: int, state: State, length: float, wave: int, region: int) -> int:
    for i in range(STATE_SIZE):
        path[row, i] = state[i]
    path[row, LENGTH], path[row, WAVE], path[row, REGION] = length, wave, region
    return row + 1


@inline
def _placed(state: State, x: float, z: float) -> State:
    return (x, z) + state[DIRECTION_X:]  # noqa: RUF005 (Numba cannot unpack into a tuple)


@internal
def _shoot(medium: Medium, route: Route, angle: float, run: float, path: np.ndarray) -> Outcome:
    """Fill `path` with the ray that leaves at `angle` from down towards north. A head wave runs `run` km of north."""
    wave, region, events = route.wave, region_at(medium, route.x, route.z), route.events
    speed = _speed(medium, wave, region, route.x, route.z)[VALUE]
    state = launch(route.x, route.z, math.sin(angle), math.cos(angle), speed)
    length, done, history, excess, final = 0.0, 0, 0, math.nan, -1 if len(events) else 0
    count = _record(path, 0, state, length, wave, region)
    while length < route.longest and count < len(path) - 3:
        v, v_x, v_z, _, _, _ = _speed(medium, wave, region, state[X], state[Z])
        if not v > _SLOWEST:
            break
        step = min(medium.step, _TURN * v / math.sqrt(v_x * v_x + v_z * v_z))
        state, step, beyond, far_x, far_z = _step_in_region(medium, wave, region, state, step)
        length += step
        count = _record(path, count, state, length, wave, region)
        if beyond == region:
            continue
        # The ray has met an interface. It passes through, unless the phase's next event is here.
        is_at_once = length < _AT_ONCE * medium.step  # from a source on an edge; it parts them from those that dive
        history = (history * 4099 + 2 * (beyond + 2) + is_at_once) % 1_000_000_007
        is_event = done < len(events) and _matches(medium, events[done], region, beyond, far_z)
        if beyond == OUTSIDE and not is_event:
            break
        kind, leaving = (events[done, _KIND], events[done, _LEAVING]) if is_event else (_THROUGH, wave)
        is_lens = max(region, beyond) >= len(medium.starts)
        shape = shape_at(medium, max(region, beyond) if is_lens and beyond >= 0 else min(region, beyond), far_x, far_z)
        before = _speed(medium, wave, region, state[X], state[Z])
        if kind == _HEAD:
            # At the critical angle, sin i × v_below / v = 1.
            sine = state[DIRECTION_X] * shape[1] - state[DIRECTION_Z] * shape[0]
            excess = abs(sine) * _speed(medium, events[done, _GLIDING], beyond, far_x, far_z)[VALUE] / before[VALUE] - 1
            if not run >= 0:
                break
            goes_on, state, length, count = _glide(medium, events[done], state, math.copysign(run, sine), path, count)
            region = events[done, _INTERFACE]
        else:
            if kind == _THROUGH:
                region, state = beyond, _placed(state, far_x, far_z)
            after = _speed(medium, leaving, region, state[X], state[Z])
            goes_on, state = across_interface(state, shape, before, after, kind != _THROUGH)
        if not goes_on:
            history = -history
            break
        wave, done = leaving, done + is_event
        if is_event and done == len(events):
            final = count
        count = _record(path, count, state, length, wave, region)
    return Outcome(count, final, history, excess)


@internal
def _step_in_region(
    medium: Medium, wave: int, region: int, state: State, step: float
) -> tuple[State, float, int, float, float]:
    """A step that stops just short of the region's edge: the state, the step taken, and the region and point beyond."""
    end = _advance(medium, wave, region, state, step)
    beyond = region_at(medium, end[X], end[Z])
    if beyond == region:
        return end, step, region, end[X], end[Z]
    inside, near, far = 0.0, (state[X], state[Z]), (end[X], end[Z])
    for halving in range(1, 42):
        trial = inside + math.ldexp(1.0, -halving)
        point = between(state, end, step, trial)
        found = region_at(medium, point[0], point[1])
        if found == region:
            inside, near = trial, point
        else:
            beyond, far = found, point
    end = _advance(medium, wave, region, state, inside * step)
    return _placed(end, near[0], near[1]), inside * step, beyond, far[0], far[1]


@inline
def _matches(medium: Medium, event: np.ndarray, region: int, beyond: int, z: float) -> bool:
    """Whether passing from `region` to `beyond` is the event. A pinched-out layer's bottom still counts."""
    kind, interface = event[_KIND], event[_INTERFACE]
    if interface == OUTSIDE or beyond == OUTSIDE:
        return interface == beyond and z < medium.edges[TOP]
    low, high = min(region, beyond), max(region, beyond)
    is_here = interface == high if high >= len(medium.starts) else low <= interface < high
    return is_here and (kind == _THROUGH or (kind == _FROM_BELOW) == (region > beyond))


@internal
def _glide(
    medium: Medium, event: np.ndarray, state: State, run: float, path: np.ndarray, count: int
) -> tuple[bool, State, float, int]:
    """Follow an interface at the speed beneath it, then leave at the critical angle, if the layer above allows."""
    layer, gliding, leaving = event[_INTERFACE], event[_GLIDING], event[_LEAVING]
    x, z, time, sigma, length = state[X], state[Z], state[TIME], state[SIGMA], path[count - 1, LENGTH]
    gap = 1e-9 * (medium.edges[BOTTOM] - medium.edges[TOP])
    sense, left, below = math.copysign(1.0, run), abs(run), 0.0
    while True:
        step = min(left, medium.step)
        for share in (_GAUSS[0], _GAUSS[1], 1.0):
            here = x + sense * step * share
            z, slope, _ = bottom_at(medium, layer, here)
            under = region_at(medium, here, z + gap)
            if not layer < under < len(medium.starts) or count >= len(path) - 3:
                return False, state, length, count
            below = _speed(medium, gliding, under, here, z)[VALUE]
            if not below > _SLOWEST:
                return False, state, length, count
            # T = ∫ds/v and σ = ∫v ds, by Gauss's rule of two points.
            arc = step * math.sqrt(1 + slope * slope) / 2 if share < 1 else 0.0
            time, sigma, length = time + arc / below, sigma + arc * below, length + arc
        x, left = x + sense * step, left - step
        state = (x, z - gap, sense, 0.0, time, sigma, math.nan, math.nan, math.nan, math.nan)
        count = _record(path, count, state, length, gliding, layer)
        if left <= 0:
            break
    sine = sense * _speed(medium, leaving, layer, x, z)[VALUE] / below
    if not 0 < abs(sine) < 1 or region_at(medium, x, z - gap) != layer:
        return False, state, length, count
    nx, nz, _ = shape_at(medium, layer, x, z)
    cosine = -math.sqrt(1 - sine * sine)
    return True, (x, z - gap, sine * nz + cosine * nx, cosine * nz - sine * nx) + state[TIME:], length, count  # noqa: RUF005


@internal
def _closest(
    medium: Medium, path: np.ndarray, ray: Outcome, x: float, z: float, point: np.ndarray
) -> tuple[float, int]:
    """The signed distance from (x, z) to the ray's last leg, and the row before the nearest `point`, which is set."""
    least, row, reach = math.inf, -1, 0.0
    for k in range(max(ray.final, 0), ray.rows - 1 if ray.final >= 0 else 0):
        span = path[k + 1, LENGTH] - path[k, LENGTH]
        chord_x, chord_z = path[k + 1, X] - path[k, X], path[k + 1, Z] - path[k, Z]
        off_x, off_z = x - path[k, X], z - path[k, Z]
        if span > 0:
            share = min(max((off_x * chord_x + off_z * chord_z) / (span * span), 0.0), 1.0)
            square = (off_x - share * chord_x) ** 2 + (off_z - share * chord_z) ** 2
            if square < least:
                least, row, reach = square, k, share * span
    if row < 0:
        return math.nan, row
    for attempt in range(4):  # Newton's method on the true ray, which may move into a neighbouring step
        p = path[row]
        wave, region, span = int(p[WAVE]), int(p[REGION]), path[row + 1, LENGTH] - p[LENGTH]
        state = _advance(medium, wave, region, state_of(p), reach)
        if reach == span:
            state = _placed(state, path[row + 1, X], path[row + 1, Z])
        _record(point, 0, state, p[LENGTH] + reach, wave, region)
        off_x, off_z = x - state[X], z - state[Z]
        ahead = off_x * state[DIRECTION_X] + off_z * state[DIRECTION_Z]
        if attempt == 3 or least > span * span + medium.step**2:
            break
        reach += ahead
        if reach > span and row + 2 < ray.rows and path[row + 2, LENGTH] > path[row + 1, LENGTH]:
            row, reach = row + 1, reach - span
        elif reach < 0 and row > ray.final and path[row - 1, LENGTH] < p[LENGTH]:
            row, reach = row - 1, reach + p[LENGTH] - path[row - 1, LENGTH]
        reach = min(max(reach, 0.0), path[row + 1, LENGTH] - path[row, LENGTH])
    side = off_z * state[DIRECTION_X] - off_x * state[DIRECTION_Z]
    return math.copysign(math.sqrt(off_x * off_x + off_z * off_z), side), row


END_X, END_Z, HISTORY, EXCESS, COUNT, NEAREST_ROW = range(6)
"""What `shoot` says of each ray."""


@compiled
def shoot(
    medium: Medium, route: Route, shots: np.ndarray, targets: np.ndarray, path: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Trace `shots`, rows (angle, run), past `targets` of shape (shots or 1, any, 2). `path` keeps the last ray.

    Returns a summary of each ray, its signed distances from its targets (NaN if it never completes the phase), and its
    point nearest to its last target.
    """
    summary, misses = np.empty((len(shots), 6)), np.empty((len(shots), targets.shape[1]))
    points = np.zeros((len(shots), POINT_SIZE))
    for i in range(len(shots)):
        ray, row, own = _shoot(medium, route, shots[i, 0], shots[i, 1], path), -1, min(i, len(targets) - 1)
        for j in range(targets.shape[1]):
            misses[i, j], row = _closest(medium, path, ray, targets[own, j, 0], targets[own, j, 1], points[i : i + 1])
        summary[i, END_X], summary[i, END_Z] = path[ray.rows - 1, X], path[ray.rows - 1, Z]
        summary[i, HISTORY], summary[i, EXCESS] = ray.history, ray.excess
        summary[i, COUNT], summary[i, NEAREST_ROW] = ray.rows, row
    return summary, misses, points
