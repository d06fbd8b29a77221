"""The speed against depth that a layered model stands for: its gradients, and the jumps between them."""

from itertools import pairwise

import numpy as np

from synthseis.errors import notice
from synthseis.experiment import Model

_FEWEST_LAYERS = 8  # of a gradient that has no other in the table to vouch for it
_USUAL_STEP, _LARGEST_STEP = 0.1, 0.25  # the median and the greatest change of ln(speed) between its layers
_UNEVEN = 3.001  # a thickness or a slope this many times its neighbours' ends a gradient
_STRAIGHT = 2e-5  # of the speed


def speed_points(model: Model, wave: str) -> np.ndarray:
    """Rows (depth in km, speed in km/s) of the wave "P" or "S", as in a .tvel file.

    The speed is linear between rows, jumps where a depth is repeated, and stays as it is beyond both ends. If the
    model does not know the gradients that it was cut from, they are found from its runs of thin layers.
    """
    if model.speed_profile is not None:
        return model.speed_profile[:, [0, 1 if wave == "P" else 2]]
    tops, speeds = _distinct_layers(model, wave)
    spans = [
        np.array([(top, v), (bottom, v)]) for top, bottom, v in zip(tops, [*tops[1:], tops[-1]], speeds, strict=True)
    ]
    runs = _runs(tops, speeds)
    for first, end in runs:
        spans[first:end] = [_through_middles(tops[first : end + 1], speeds[first:end])] * (end - first)
    starts = sorted(set(range(len(spans))) - {layer for first, end in runs for layer in range(first + 1, end)})
    for upper, lower in pairwise(starts):
        _join(spans[upper], spans[lower])
    return np.vstack([_without_straight_rows(spans[layer]) for layer in starts])


def layer_points(model: Model, wave: str) -> np.ndarray:
    """As `speed_points`, but every layer is uniform."""
    tops, speeds = _distinct_layers(model, wave)
    return np.column_stack([np.repeat(tops, 2)[1:], np.repeat(speeds, 2)[:-1]])


def has_gradient(points: np.ndarray) -> bool:
    return bool((np.diff(points, axis=0) != 0).all(axis=1).any())


def ends_in_gradient(points: np.ndarray) -> bool:
    """Whether a table's half-space only carries on the last value of a gradient."""
    return has_gradient(points[-4:-2]) and abs(points[-1, 1] - points[-3, 1]) <= 2 * abs(points[-3, 1] - points[-4, 1])


def report_gradients(model: Model, points: dict[str, np.ndarray]) -> None:
    """Say which of a table's layers are not taken as they stand."""
    depths = [row[:, 0] for rows in points.values() for row in map(np.array, pairwise(rows)) if has_gradient(row)]
    if depths and model.speed_profile is None:
        span = f"between {np.min(depths):g} and {np.max(depths):g} km"
        notice(f"thin layers {span} are taken as gradients; rays.gradients = false keeps them uniform")


def _distinct_layers(model: Model, wave: str) -> tuple[np.ndarray, np.ndarray]:
    """Tops and speeds, with neighbours of one speed as one layer."""
    speeds = model.vp if wave == "P" else model.vs
    is_new = np.append(True, np.diff(speeds) != 0)
    return model.tops[is_new], speeds[is_new]


def _runs(tops: np.ndarray, speeds: np.ndarray) -> list[tuple[int, int]]:
    """(first, one past the last) of each run of layers that samples a gradient. The half-space is in none."""
    if len(speeds) <= _FEWEST_LAYERS:
        return []
    thickness, speeds = np.diff(tops), speeds[:-1]
    steps = np.diff(np.log(np.maximum(speeds, 1e-30)))
    slopes = np.abs(steps) / (thickness[:-1] + thickness[1:])
    nearby = np.median(np.lib.stride_tricks.sliding_window_view(np.pad(slopes, 3), 3), axis=1)
    is_break = (np.abs(steps) > _LARGEST_STEP) | (slopes > _UNEVEN * np.maximum(nearby[:-4], nearby[4:]))
    is_break |= np.abs(np.diff(np.log(thickness))) > np.log(_UNEVEN)

    def is_steady(own: np.ndarray) -> bool:
        """Whether the steps are small and mostly keep their sign, as those of a stack of beds do not."""
        return len(own) > 1 and np.median(np.abs(own)) <= _USUAL_STEP and np.mean(own[1:] * own[:-1] < 0) <= 0.25

    edges = [0, *(np.flatnonzero(is_break) + 1).tolist(), len(speeds)]
    runs = [(first, end) for first, end in pairwise(edges) if is_steady(steps[first : end - 1])]
    thickest = max((thickness[first:end].max() for first, end in runs if end - first >= _FEWEST_LAYERS), default=0.0)
    return [(first, end) for first, end in runs if thickness[first:end].max() <= 1.5 * thickest]


def _through_middles(edges: np.ndarray, speeds: np.ndarray) -> np.ndarray:
    """Each layer's speed holds at its middle, and the first and last slopes go on to the ends of the run."""
    middles = (edges[:-1] + edges[1:]) / 2
    slopes = np.diff(speeds) / np.diff(middles)
    ends = speeds[[0, -1]] + slopes[[0, -1]] * (edges[[0, -1]] - middles[[0, -1]])
    return np.array([(edges[0], ends[0]), *zip(middles, speeds, strict=True), (edges[-1], ends[1])])


def _join(upper: np.ndarray, lower: np.ndarray) -> None:
    """Close a jump that comes only from carrying a gradient on to its end: the least fall in speed casts a shadow."""
    halves = upper[-1, 1] - upper[-2, 1], lower[1, 1] - lower[0, 1]
    jump, step = lower[0, 1] - upper[-1, 1], 2 * max(halves, key=abs)
    if step and -1 < jump / step < 0.25:
        upper[-1, 1] = lower[0, 1] = upper[-1, 1] + jump * abs(halves[0]) / np.abs(halves).sum()


def _without_straight_rows(points: np.ndarray) -> np.ndarray:
    """Douglas and Peucker's rule drops the rows that leave a line only by the rounding of the table's speeds."""
    depth, speed = points.T
    if len(points) == 2:
        return points
    table = speed[1:-1]
    unit = next((10.0**-digits for digits in range(1, 6) if np.abs(table.round(digits) - table).max() < 1e-9), 0.0)
    tolerance = max(min(unit, 0.5 * np.median(np.abs(np.diff(table)))), _STRAIGHT * speed.min())
    kept, spans = {0, 1, len(points) - 2, len(points) - 1}, [(1, len(points) - 2)]
    while spans:
        first, last = spans.pop()
        misses = np.abs(speed[first:last] - np.interp(depth[first:last], depth[[first, last]], speed[[first, last]]))
        if misses.max() > tolerance:
            kept.add(worst := first + int(misses.argmax()))
            spans += [(first, worst), (worst, last)]
    return points[sorted(kept)]
