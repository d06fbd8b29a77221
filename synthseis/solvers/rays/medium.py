"""A section as the tracer sees it: regions of smooth speed, and the sharp interfaces between them.

Regions count from 0, layers before lenses. Interface k is the bottom of layer k, or the edge of the lens that is
region k. Wave 0 is P and wave 1 is S.
"""

import math
from typing import NamedTuple

import numpy as np

from synthseis.errors import InputError, warn
from synthseis.experiment import BuiltSection, GriddedSection, Section
from synthseis.experiment.earth.section_parts import Interface
from synthseis.numerics.compiler import inline, internal
from synthseis.solvers.rays.spline import Derivatives, Spline, evaluate, fit_spline

OUTSIDE = -1
SPEEDS = {"P": "vp", "S": "vs"}
LEFT, RIGHT, TOP, BOTTOM = range(4)  # the `edges`
_NORTH, _DEPTH, _XX, _XZ, _ZZ, _CHANGE = range(6)  # an ellipse: its centre, its quadratic form, and its change of vp
_CONSTANT, _BY_NORTH, _BY_DEPTH = range(3)  # a plane of speed

_MOST_COEFFICIENTS = 2**28
_SUDDEN = 0.1  # a second difference of this share of the speed is a jump, which makes a spline ring
_ROUNDING = 1e-12


class Medium(NamedTuple):
    """Plain arrays for compiled code. A built section has `planes` and `anomalies`, and a gridded one `splines`."""

    edges: tuple[float, float, float, float]  # least and greatest north, then depth
    step: float  # the longest, km
    segments: np.ndarray  # of all layers' bottoms, as from Interface.segments
    starts: np.ndarray  # each bottom's first row in segments, then their number
    lenses: np.ndarray  # rows (north, depth, a, b, c)
    planes: np.ndarray  # (wave, region, 3)
    anomalies: np.ndarray  # rows (north, depth, a, b, c, change of vp, change of vs)
    splines: np.ndarray  # (wave, region, nz + 2, nx + 2)


def medium_of(section: Section, waves: set[str]) -> Medium:
    """The medium for some of the `waves` "P" and "S"."""
    section.require(*(SPEEDS[wave] for wave in sorted(waves)), user="a ray of that wave")
    edges = (*section.north_range, *section.depth_range)
    size = max(edges[RIGHT] - edges[LEFT], edges[BOTTOM] - edges[TOP])
    lenses, planes, anomalies, splines = np.empty((0, 5)), np.empty((0, 0, 3)), np.empty((0, 7)), np.empty((0, 0, 0, 0))
    if isinstance(section, BuiltSection):
        bottoms = section.bottoms
        lenses = np.array([(e.north, e.depth, *e.form()) for e in section.lenses], float).reshape(-1, 5)
        rows = [(e.north, e.depth, *e.form(), e.change.vp, e.change.vs) for e in section.anomalies]
        anomalies = np.array(rows, float).reshape(-1, 7)
        absent = np.zeros((len(section.layers) + len(lenses), 3))
        planes = np.array([section.planes.get(name, absent) for name in SPEEDS.values()], float)
        scales = [min(e.width, e.height) / 16 for e in (*section.lenses, *section.anomalies)]
        scales += [np.diff(bottom.north).min() / 4 for bottom in bottoms if len(bottom.north) > 1]
        step = max(min([size / 100, *scales]), size / 1e4)
    else:
        assert isinstance(section, GriddedSection)
        bottoms = tuple(Interface(north=tuple(section.north), depth=tuple(row)) for row in section.interfaces)
        splines = _splines(section, waves)
        step = min(size / 100, (section.north[1] - section.north[0]) / 2, (section.depth[1] - section.depth[0]) / 2)
        step = max(step, size / 1e4)
    segments = [np.empty((0, 5)), *(bottom.segments() for bottom in bottoms)]
    starts = np.cumsum([len(rows) for rows in segments], dtype=np.int64)
    return Medium(edges, float(step), np.vstack(segments), starts, lenses, planes, anomalies, splines)


def _splines(section: GriddedSection, waves: set[str]) -> np.ndarray:
    shape = (2, len(section.interfaces) + 1, len(section.depth) + 2, len(section.north) + 2)
    if math.prod(shape) > _MOST_COEFFICIENTS:
        raise InputError(f"rays take up to {_MOST_COEFFICIENTS // 2:,} grid nodes times layers; use a coarser grid")
    region = np.full((len(section.depth), len(section.north)), len(section.interfaces))
    for layer, level in reversed(list(enumerate(section.interfaces))):
        region[section.depth[:, None] < level - _ROUNDING * np.abs(level)] = layer
    splines = np.zeros(shape)
    for wave in sorted(waves):
        values = section.values[SPEEDS[wave]]
        _warn_of_jumps(section, SPEEDS[wave], region)
        for layer in range(shape[1]):
            if not (region == layer).any():
                raise InputError(f"interfaces: layer {layer + 1} holds no grid node, so its speed is unknown")
            filled = _continued(values, region == layer)
            splines["PS".index(wave), layer] = fit_spline(section.north, section.depth, filled).coefficients
    return splines


def _continued(values: np.ndarray, inside: np.ndarray) -> np.ndarray:
    """A layer's values, continued linearly up and down each column, and sideways to the columns that it misses."""
    if inside.all():
        return values
    everywhere = np.arange(values.shape[1])
    rows, columns = np.arange(len(values))[:, None], np.flatnonzero(inside.any(axis=0))
    values, inside, each = values[:, columns], inside[:, columns], np.arange(len(columns))
    first, last = inside.argmax(axis=0), len(values) - 1 - inside[::-1].argmax(axis=0)
    top_slope = values[np.minimum(first + 1, last), each] - values[first, each]
    bottom_slope = values[last, each] - values[np.maximum(last - 1, first), each]
    nearest = np.clip(rows, first, last)
    filled = values[nearest, each] + (rows - nearest) * np.where(rows < first, top_slope, bottom_slope)
    return np.array([np.interp(everywhere, columns, row) for row in filled])


def _warn_of_jumps(section: GriddedSection, name: str, region: np.ndarray) -> None:
    for values, regions, is_turned in ((section.values[name], region, False), (section.values[name].T, region.T, True)):
        is_jump = (np.abs(np.diff(values, 2, axis=0)) > _SUDDEN * values[1:-1]) & (regions[2:] == regions[:-2])
        if is_jump.any():
            along, across = np.argwhere(is_jump)[0]
            row, column = (across, along + 1) if is_turned else (along + 1, across)
            message = (
                f"{name} jumps between grid nodes near north {section.north[column]:g} km, depth "
                f"{section.depth[row]:g} km, and its spline overshoots there; give the grid an interfaces array"
            )
            warn(message)
            return


@inline
def speed_at(field: tuple[Medium, int, int], x: float, z: float) -> Derivatives:
    """The speed of (medium, wave, region), which goes on smoothly beyond the region."""
    medium, wave, region = field
    if medium.splines.size:
        left, right, top, bottom = medium.edges
        rows, columns = medium.splines.shape[2:]
        densities = (columns - 3) / (right - left), (rows - 3) / (bottom - top)
        return evaluate(Spline(medium.splines[wave, region], left, top, densities[0], densities[1]), x, z)
    v_x, v_z = medium.planes[wave, region, _BY_NORTH], medium.planes[wave, region, _BY_DEPTH]
    v, v_xx, v_xz, v_zz = medium.planes[wave, region, _CONSTANT] + v_x * x + v_z * z, 0.0, 0.0, 0.0
    # Each anomaly multiplies v by f = 1 + change × 2^(−r²), and the derivatives follow by the product rule.
    for k in range(len(medium.anomalies)):
        square, half_x, half_z = _ellipse(medium.anomalies, k, x, z)
        rate = -2 * math.log(2)
        bump = medium.anomalies[k, _CHANGE + wave] * math.exp(rate * square / 2)
        f, f_x, f_z = 1 + bump, bump * rate * half_x, bump * rate * half_z
        v_xx = v_xx * f + 2 * v_x * f_x + v * rate * (bump * medium.anomalies[k, _XX] + f_x * half_x)
        v_xz = v_xz * f + v_x * f_z + v_z * f_x + v * rate * (bump * medium.anomalies[k, _XZ] + f_x * half_z)
        v_zz = v_zz * f + 2 * v_z * f_z + v * rate * (bump * medium.anomalies[k, _ZZ] + f_z * half_z)
        v, v_x, v_z = v * f, v_x * f + v * f_x, v_z * f + v * f_z
    return v, v_x, v_z, v_xx, v_xz, v_zz


@inline
def _ellipse(table: np.ndarray, k: int, x: float, z: float) -> tuple[float, float, float]:
    """r², which is 1 on the outline, and half its gradient."""
    x, z = x - table[k, _NORTH], z - table[k, _DEPTH]
    half_x, half_z = table[k, _XX] * x + table[k, _XZ] * z, table[k, _XZ] * x + table[k, _ZZ] * z
    return x * half_x + z * half_z, half_x, half_z


@inline
def bottom_at(medium: Medium, layer: int, x: float) -> tuple[float, float, float]:
    """The depth of a layer's bottom, and its first and second derivative along north."""
    segments, low, high = medium.segments, medium.starts[layer], medium.starts[layer + 1]
    if x < segments[low, 0]:
        return segments[low, 1], 0.0, 0.0
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if segments[middle, 0] <= x else (low, middle)
    u, c0, c1, c2, c3 = x - segments[low, 0], segments[low, 1], segments[low, 2], segments[low, 3], segments[low, 4]
    return c0 + u * (c1 + u * (c2 + u * c3)), c1 + u * (2 * c2 + 3 * u * c3), 2 * c2 + 6 * u * c3


@internal
def region_at(medium: Medium, x: float, z: float) -> int:
    left, right, top, bottom = medium.edges
    if not (left <= x <= right and top <= z <= bottom):
        return OUTSIDE
    layers = len(medium.starts)
    for lens in range(len(medium.lenses) - 1, -1, -1):
        if _ellipse(medium.lenses, lens, x, z)[0] < 1:
            return layers + lens
    for layer in range(layers - 1):
        level = bottom_at(medium, layer, x)[0]
        if z < level - _ROUNDING * abs(level):
            return layer
    return layers - 1


@internal
def shape_at(medium: Medium, interface: int, x: float, z: float) -> tuple[float, float, float]:
    """The unit normal, down or out of a lens, and the curvature towards it (1/km). OUTSIDE stands for the surface."""
    if interface == OUTSIDE:
        return 0.0, 1.0, 0.0
    lens = interface - len(medium.starts)
    if lens < 0:
        _, slope, bend = bottom_at(medium, interface, x)
        cosine = 1 / math.sqrt(1 + slope * slope)
        return -slope * cosine, cosine, bend * cosine**3
    _, half_x, half_z = _ellipse(medium.lenses, lens, x, z)
    size = math.sqrt(half_x * half_x + half_z * half_z)
    nx, nz = half_x / size, half_z / size
    lenses = medium.lenses
    bend = lenses[lens, _XX] * nz * nz - 2 * lenses[lens, _XZ] * nx * nz + lenses[lens, _ZZ] * nx * nx
    return nx, nz, -bend / size
