"""Samples of the model in each cell of the grid, and the weights with which they are averaged.

Stiffness along the layering needs weights of its own. Between two rows of nodes, horizontal motion changes in
proportion to the shear compliance ∫ dz/μ (Tikhonov and Samarskii 1962), so rock just under soil moves with the node in
the rock, whichever cell it lies in. Left in the cell of a node in the soil, it would hold that node like a membrane.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from synthseis.experiment import BuiltSection, Model, Section
from synthseis.experiment.earth.section import Material
from synthseis.solvers.fd2d.scheme.grid import Grid
from synthseis.synthesis.arrivals import thickness_between

JUMP = 2.0  # the ratio of rigidity between two rows from which on a section has an interface there
_ACROSS, _DOWN = 4, 16  # samples of a cell that is not smooth
_ROUGH = 2e-3  # departure from a plane, relative
_SAMPLES_AT_ONCE = 1 << 18
_NORTHS = ((np.arange(_ACROSS) + 0.5) / _ACROSS)[:, None]  # of the samples, as shares of a cell
_DEPTHS = (np.arange(_DOWN) + _NORTHS[[1, 3, 0, 2]]) / _DOWN  # no two samples share a depth


class Cells(NamedTuple):
    """Some cells of the grid. Weights are in heights of the cell."""

    where: tuple  # rows and columns
    material: Material  # [..., across, down]
    shares: np.ndarray  # how much of the cell each sample fills
    stiffening: np.ndarray  # how much of each sample's stiffness along the layering acts on the cell's node


def cells_of(model: Model | Section, grid: Grid, stagger: tuple[int, int]) -> Iterator[Cells]:
    """The cells around the points that lie `stagger` half steps north of and below the nodes. Later ones overrule."""
    return _section_cells(model, grid, stagger) if isinstance(model, Section) else _layer_cells(model, grid, stagger)


def _lower_shares(compliance: np.ndarray, edge: np.ndarray) -> np.ndarray:
    """How much of each sample between two rows moves with the lower, from their `compliance` [..., down] in order.

    That is the mean of sᵖ, where s is the compliance above a point over the whole. p is 1 if the cells' `edge` is half
    way between the rows, and near the surface it is such that a uniform solid is shared as the cells share it.
    """
    steps = compliance / compliance.sum(axis=-1, keepdims=True)
    below, power = steps.cumsum(axis=-1), 1 / (1 - edge)
    means = (below**power - np.maximum(below - steps, 0) ** power) / (power * np.maximum(steps, 1e-300))
    return np.asarray(np.clip(means, 0, 1))


def _layer_cells(model: Model, grid: Grid, stagger: tuple[int, int]) -> Iterator[Cells]:
    edges, depths = grid.cell_edges(stagger[1]), grid.depths()
    filling = stiffening = thickness_between(model, edges[:-1], edges[1:])
    if not stagger[1]:
        bounds = np.concatenate([edges[:1], depths, edges[-1:]])
        parts = thickness_between(model, bounds[:-1], bounds[1:])
        compliance = parts[1:-1] / np.maximum(model.rho * model.vs**2, 1e-30)  # a fluid out of reach has no part
        lower = parts[1:-1] * _lower_shares(compliance, (edges[1:-1] - depths[:-1])[:, None] / grid.spacing)
        stiffening = np.vstack([parts[:1], lower]) + np.vstack([parts[1:-1] - lower, parts[-1:]])
    used, heights = filling.any(axis=0), np.diff(edges)[:, None]
    material = Material(*(getattr(model, name)[None, None, used] for name in Material._fields))
    yield Cells((slice(None), 0), material, *((values / heights)[:, None, used] for values in (filling, stiffening)))


def _sample(section: Section, grid: Grid, north: np.ndarray, depth: np.ndarray) -> Material:
    """A border absorbs well only if nothing changes on the way through it."""
    return section.sample(np.clip(north, *grid.box[0]), np.clip(depth, *grid.box[1]))


def _section_cells(section: Section, grid: Grid, stagger: tuple[int, int]) -> Iterator[Cells]:
    """Every cell by its centre, and then by many samples those whose corners show that this will not do."""
    norths, edges = grid.norths(stagger[0]), grid.cell_edges(stagger[1])
    sides = np.append(norths, norths[-1] + grid.spacing) - grid.spacing / 2
    at_once, even = max(1, _SAMPLES_AT_ONCE // grid.columns), np.full(_DOWN, 1 / _DOWN)
    rigidity = np.empty((grid.rows, grid.columns), np.float32)
    for first in range(0, grid.rows, at_once):
        levels, some = edges[first : first + at_once + 1, None], slice(first, first + at_once)
        centres = _sample(section, grid, norths, (levels[1:] + levels[:-1]) / 2)
        corners = _sample(section, grid, sides, levels)
        rigidity[some] = centres.rho * centres.vs**2
        yield Cells((some,), Material(*(values[..., None, None] for values in centres)), np.ones(1), np.ones(1))
        is_rough = np.zeros(centres.vp.shape, bool)
        for centre, corner in zip(_linear(centres), _linear(corners), strict=True):
            for pair in (corner[1:, 1:] + corner[:-1, :-1], corner[1:, :-1] + corner[:-1, 1:]):
                is_rough |= abs(pair / 2 - centre) > _ROUGH * centre
        for bottom in section.bottoms if isinstance(section, BuiltSection) else ():
            depth = bottom.depth_at(np.clip(np.clip(norths, *grid.box[0]), *section.north_range))
            is_rough |= (levels[:-1] < depth) & (depth < levels[1:])
        for rows, columns in _batches(is_rough, first):
            north = sides[columns, None, None] + grid.spacing * _NORTHS
            depth = edges[rows, None, None] + np.diff(edges)[rows, None, None] * _DEPTHS
            yield Cells((rows, columns), _sample(section, grid, north, depth), even, even)
    if not stagger[1]:
        yield from _cells_at_jumps(section, grid, sides, abs(np.diff(np.log(rigidity), axis=0)) > np.log(JUMP))


def _cells_at_jumps(section: Section, grid: Grid, sides: np.ndarray, jumps: np.ndarray) -> Iterator[Cells]:
    """The cells of whole rows next to `jumps` [row above, column], sampled from the row above to the row below.

    `sides` are the norths (km) between which the columns lie.
    """
    jumps = np.pad(jumps, ((1, 1), (0, 0)))
    edges, depths = grid.cell_edges(0), grid.depths()
    nodes = np.concatenate([depths[:1] - grid.spacing, depths, depths[-1:] + grid.spacing])
    for rows, columns in _batches(jumps[:-1] | jumps[1:]):
        # [cell, across, above | below the node, sample]: each of the two intervals is sampled on each side of its edge
        pair = (rows[:, None] + np.arange(2))[:, None, :, None]
        edge, top = (edges[pair] - nodes[pair]) / grid.spacing, nodes[pair]
        is_lower = np.arange(2 * _DOWN) >= _DOWN
        lengths = np.where(is_lower, 1 - edge, edge)
        depth = top + grid.spacing * (is_lower * edge + lengths * np.tile(_DEPTHS, 2)[:, None])
        material = _sample(section, grid, (sides[columns, None, None] + grid.spacing * _NORTHS)[..., None], depth)
        by_compliance = _lower_shares(lengths / (material.rho * material.vs**2), np.minimum(edge, 0.9))
        moving = np.where(jumps[pair, columns[:, None, None, None]], by_compliance, is_lower)
        size = lengths * grid.spacing / (_DOWN * np.diff(edges)[rows, None, None, None])
        is_below = np.arange(2)[:, None] == 1
        weights = (size * np.where(is_below, 1.0 - lower, lower) for lower in (is_lower, moving))
        flat = len(rows), -1, 4 * _DOWN
        material = Material(*(values.reshape(flat) for values in material))
        yield Cells((rows, columns), material, *(values.reshape(flat) for values in weights))


def _batches(chosen: np.ndarray, first_row: int = 0) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The rows and columns of the chosen cells, as many at a time as can be sampled at once."""
    rows, columns = np.nonzero(chosen)
    count = _SAMPLES_AT_ONCE // _DEPTHS.size
    return ((rows[at : at + count] + first_row, columns[at : at + count]) for at in range(0, len(rows), count))


def _linear(material: Material) -> tuple[np.ndarray, ...]:
    return material.vp, material.vs, material.rho, 1 + 10 / material.qp, 1 + 10 / material.qs
