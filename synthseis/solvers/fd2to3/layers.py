"""Flat layers that stand in for a section between a source and a receiver."""

from collections.abc import Sequence

import numpy as np

from synthseis.experiment import BuiltSection, GriddedSection, Model, Section

_COLUMNS, _LEVELS = 24, 400  # at which a path is sampled
_STEP = 0.03  # cells whose slownesses and densities differ by less become one layer
_ALIKE = 0.02  # paths whose vertical travel times differ by less share their layers
_MOST_MODELS = 8
_USUAL_DENSITY = 2.5  # g/cm³


def mean_layers(section: Section, source: float, receivers: Sequence[float]) -> list[tuple[Model, list[int]]]:
    """Models with the mean slowness, density and 1/Q of the paths from north = `source` to each of `receivers` (km).

    Each comes with the indices of the receivers that it serves. Its depth 0 is the section's upper edge.
    """
    edges = _cell_edges(section, np.linspace(min(source, *receivers), max(source, *receivers), _COLUMNS))
    paths = [_mean_cells(section, source, north, edges) for north in receivers]
    times = np.array([np.cumsum(np.diff(edges) * np.maximum(cells[0], cells[1])) for cells in paths])
    tolerance = _ALIKE
    while len(groups := _groups(np.argsort(receivers), times, tolerance)) > _MOST_MODELS:
        tolerance *= 1.5
    return [(_merged(section, paths[group[len(group) // 2]], np.diff(edges)), group) for group in groups]


def _cell_edges(section: Section, north: np.ndarray) -> np.ndarray:
    """Depths that crowd toward the top, with those of the interfaces, so that a flat one stays where it is."""
    top, bottom = section.depth_range
    edges = [top + (bottom - top) * np.linspace(0, 1, _LEVELS) ** 2]
    if isinstance(section, BuiltSection):
        edges += [curve.depth_at(north) for curve in section.bottoms]
    elif isinstance(section, GriddedSection):
        edges += [np.interp(north, section.north, level) for level in section.interfaces]
    return np.unique(np.clip(np.concatenate(edges), top, bottom).round(12))


def _mean_cells(section: Section, start: float, end: float, edges: np.ndarray) -> np.ndarray:
    """[1/vp, 1/vs, rho, 1/qp, 1/qs; cell]. A cell is a fluid, with 0 for 1/vs, if most of it is."""
    north = start + (end - start) * (np.arange(_COLUMNS) + 0.5) / _COLUMNS
    vp, vs, rho, qp, qs = section.sample(north, (edges[:-1] + edges[1:])[:, None] / 2)
    is_fluid = vs == 0
    is_counted = is_fluid == (is_fluid.mean(axis=1, keepdims=True) > 0.5)
    values = 1 / vp, 1 / np.where(is_fluid, np.inf, vs), np.nan_to_num(rho, nan=_USUAL_DENSITY), 1 / qp, 1 / qs
    return np.mean(values, axis=2, where=is_counted)


def _groups(order: np.ndarray, times: np.ndarray, tolerance: float) -> list[list[int]]:
    groups: list[list[int]] = []
    for index in order.tolist():
        if not groups or np.abs(np.log(times[index] / times[groups[-1][0]])).max() > tolerance:
            groups.append([])
        groups[-1].append(index)
    return groups


def _merged(section: Section, cells: np.ndarray, heights: np.ndarray) -> Model:
    starts = [0]
    for cell in range(1, len(heights)):
        first = cells[:3, starts[-1]]
        if (np.abs(cells[:3, cell] - first) > _STEP * first).any():
            starts.append(cell)
    thickness = np.add.reduceat(heights, starts)
    slow_p, slow_s, rho, loss_p, loss_s = np.add.reduceat(cells * heights, starts, axis=1) / thickness
    with np.errstate(divide="ignore"):
        columns = 1 / slow_p, np.where(slow_s > 0, 1 / slow_s, 0.0), rho, 1 / loss_p, 1 / loss_s
    return Model(thickness, *columns, attenuation=section.attenuation, top=section.top)
