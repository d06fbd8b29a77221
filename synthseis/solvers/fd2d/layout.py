"""The choice of a grid: how fine it must be for the tolerance, and how far it must reach."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce

import numpy as np

from synthseis.errors import InputError
from synthseis.experiment import BuiltSection, Experiment, GriddedSection, Model, Section
from synthseis.experiment.fault_points import positions
from synthseis.solvers.fd2d.scheme.absorber import supergrid_width
from synthseis.solvers.fd2d.scheme.grid import LANES, MATCHED, Grid
from synthseis.solvers.fd2d.scheme.medium import material_at
from synthseis.solvers.fd2d.scheme.signal import Signal
from synthseis.synthesis.arrivals import thickness_between

NEAREST_STEPS = 6  # between a source and a receiver, for the field not to depend on how the source is spread
SURFACE_WAVE = 0.9  # its speed over that of S
_MOST_REFINEMENT = 3.0  # for the sake of a close receiver
_DISPERSION = 3 / 640  # relative error of a wave's speed, over (kh)⁴
_SURFACE, _INTERFACE = 7e-4, 4.5e-3  # likewise over (kh)³ and (kh)², for waves bound to them; from runs against dwn
_LOCAL = 0.03  # relative error of an amplitude over (kh)²
_GRAZING = 0.15  # clearance of an edge over the length of the paths along it
_CLEARANCE = 8  # least steps from a source or receiver to the border
_MOST_NODES = 1e10
_ROOM = 0.9
_SLOW = 1.15  # times the least S speed
_THIN = 6.0  # radians across a slow zone, beyond which its interfaces count less
_LATTICE = 257
_GUIDING = 0.1
_RINGING, _RINGING_IF_WET, _WET = 0.6, 0.3, 2.5  # contrast; the same where vp/vs is above the last
# Of a supergrid's ln κ per node. Its error goes as the fourth power of that, and rises with the spread of the speeds.
_GROWTH, _GROWTH_TOLERANCE, _GROWTH_SPEEDS = 0.25, 0.02, (3.0, 30.0)  # at this tolerance; vp over vs, between these
_GENTLER = 0.7  # for each step of margin


def _distances(experiment: Experiment) -> Iterator[np.ndarray]:
    """From each source to the receivers, km."""
    receivers, counts = positions(experiment.receivers), np.array([1, experiment.fd2d.spreading == "point", 1])
    return (np.linalg.norm((receivers - source) * counts, axis=1) for source in positions(experiment.sources))


def nearest_source(experiment: Experiment) -> np.ndarray:
    """How far (km) each receiver is from a source."""
    return np.asarray(reduce(np.minimum, _distances(experiment)))


def too_close(experiment: Experiment, spacing: float) -> np.ndarray:
    """Whether each receiver is so near a source that a grid step of `spacing` km does not resolve its field."""
    return nearest_source(experiment) < (NEAREST_STEPS - 1) * spacing


@dataclass(frozen=True)
class Survey:
    """What the waves can meet in the time given: the box (km) that holds it, its extremes, and the paths' lengths."""

    north: tuple[float, float]
    depth: tuple[float, float]
    slowest: float  # km/s
    fastest: float
    contrast: float  # from 0 in a uniform medium towards 1
    vp_over_vs: float  # the greatest
    thickness: float  # km of the slowest material, down one column
    least_q: float
    nearest: float  # km from a source to a receiver
    farthest: float

    @property
    def may_ring(self) -> bool:
        """Whether soft ground can trap waves, so that they travel for the whole run however short the paths are."""
        return self.contrast > (_RINGING_IF_WET if self.vp_over_vs > _WET else _RINGING)

    def travel_time(self, signal: Signal) -> float:
        """How long (s) the slowest wave travels. Where speeds differ, guided waves lag behind the direct ones."""
        return min(signal.duration, self.farthest * (1 + self.contrast) / (SURFACE_WAVE * self.slowest))


def survey(experiment: Experiment, signal: Signal, whole: bool) -> Survey:
    """With `whole`, all that the waves reach counts, and not only what they can return from."""
    model = experiment.model
    sources, receivers = positions(experiment.sources), positions(experiment.receivers)
    points = np.vstack([sources, receivers])
    distances = [(row.min(), row.max()) for row in _distances(experiment) if len(row)]
    time = signal.duration * (1.0 if whole else 0.5) * 1.1  # Q makes high frequencies faster than stated
    low, high = points.min(axis=0), points.max(axis=0)
    if isinstance(model, Section):
        model.require("vp", "vs", "rho", *(() if model.is_elastic else ("qp", "qs")), user="fd2d")
        reach = time * float(_section_values(model, model.north_range, model.depth_range)[0].max())
        north = max(model.north_range[0], low[0] - reach), min(model.north_range[1], high[0] + reach)
        depth = max(model.depth_range[0], low[2] - reach), min(model.depth_range[1], high[2] + reach)
        vp, vs, qp, qs = _section_values(model, north, depth)
        lattice = model.sample(np.linspace(*north, _LATTICE), np.linspace(*depth, _LATTICE)[:, None]).vs
        thickness = float((lattice < _SLOW * vs.min()).mean(axis=0).max() * (depth[1] - depth[0]))
    else:
        north, depth = (low[0], high[0]), _layer_reach(model, low[2], high[2], time)
        used = slice(0 if model.top == "free" else int(model.layer_at(depth[0] - 1e-9)), model.layer_at(depth[1]) + 1)
        vp, vs, qp, qs = model.vp[used], model.vs[used], model.qp[used], model.qs[used]
        thickness = float(model.thickness[used][vs < _SLOW * vs.min()].sum())
        if whole:  # a picture is framed by the receivers, or else by the waves
            reach = np.ptp(points, axis=0).max() / 4 if len(receivers) else time * vp.max() / 2
            north = north[0] - reach, north[1] + reach
            depth = min(depth[0], low[2] - reach), max(depth[1], high[2] + reach)
    if vs.min() == 0:
        raise InputError("the model has a fluid (vs = 0), and fd2d takes only solids; dwn takes fluid layers")
    return Survey(
        north,
        depth,
        slowest=float(vs.min()),
        fastest=float(vp.max()),
        contrast=float(1 - vs.min() / vs.max()),
        vp_over_vs=float((vp / vs).max()),
        thickness=thickness,
        least_q=math.inf if model.is_elastic else float(min(qp.min(), qs.min())),
        nearest=min((least for least, _ in distances), default=math.inf),
        farthest=max((most for _, most in distances), default=math.hypot(np.ptp(north), np.ptp(depth)) / 2),
    )


def _layer_reach(model: Model, shallowest: float, deepest: float, time: float) -> tuple[float, float]:
    """The depths between which lie the given ones, and the interfaces within `time` s of them."""
    interfaces = model.tops[1:]
    below = interfaces[thickness_between(model, deepest, interfaces) @ (1 / model.vp) < time]
    above = interfaces[thickness_between(model, interfaces, shallowest) @ (1 / model.vp) < time]
    return float(above.min(initial=shallowest)), float(below.max(initial=deepest))


def _section_values(section: Section, north: tuple[float, float], depth: tuple[float, float]) -> list[np.ndarray]:
    """vp, vs, qp and qs at enough points of a box to hold their extremes."""
    if section.top == "free":
        depth = section.depth_range[0], depth[1]
    names = "vp", "vs", "qp", "qs"
    norths, depths = np.linspace(*north, _LATTICE), np.linspace(*depth, _LATTICE)
    found = [section.sample(norths, depths[:, None])]
    if isinstance(section, BuiltSection):
        for bottom in section.bottoms:
            found += [section.sample(norths, np.clip(bottom.depth_at(norths) + gap, *depth)) for gap in (-1e-9, 1e-9)]
        centres = np.array([(part.north, part.depth) for part in (*section.lenses, *section.anomalies)]).reshape(-1, 2)
        found.append(section.sample(np.clip(centres[:, 0], *north), np.clip(centres[:, 1], *depth)))
    values = {name: [getattr(material, name).ravel() for material in found] for name in names}
    if isinstance(section, GriddedSection):
        box = slice(*np.searchsorted(section.depth, depth)), slice(*np.searchsorted(section.north, north))
        for name in set(names) & set(section.values):
            values[name].append(section.values[name][box].ravel())
    return [np.concatenate(values[name]) for name in names]


def estimated_error(spacing: float, region: Survey, signal: Signal) -> float:
    """The relative L2 error that a step of `spacing` km gives the slowest wave on the longest path."""
    kh = signal.omega * spacing / (SURFACE_WAVE * region.slowest)
    interface = _INTERFACE * region.contrast**2 / (1 + kh * region.thickness / (_THIN * spacing))
    phase = signal.omega * region.travel_time(signal)
    return signal.norm(phase * (_DISPERSION * kh**4 + _SURFACE * kh**3 + interface * kh**2) + _LOCAL * kh**2)


def default_spacing(region: Survey, signal: Signal, tolerance: float) -> float:
    """The longest step (km) that is expected to meet the tolerance."""
    spacing = 2 * region.slowest / signal.quantile(0.5)
    while estimated_error(spacing, region, signal) > _ROOM * tolerance:
        spacing *= 0.98
    spacing = min(spacing, max(region.nearest / NEAREST_STEPS, min(spacing, region.farthest / 10) / _MOST_REFINEMENT))
    return rounded(spacing)


def rounded(spacing: float) -> float:
    """Rounded down to two digits."""
    unit = 10.0 ** (math.floor(math.log10(spacing)) - 1)
    return float(f"{math.floor(spacing / unit + 1e-9) * unit:.2g}")


def choose_grid(experiment: Experiment, region: Survey, signal: Signal, spacing: float, margin: int = 0) -> Grid:
    """A grid that holds the region, with its border far enough out that no path grazes it.

    Each step of `margin` moves the borders out, and makes supergrids wider.
    """
    model, border = experiment.model, MATCHED
    points = positions((*experiment.sources, *experiment.receivers))
    low, high = points.min(axis=0), points.max(axis=0)
    along = high[1] - low[1] if experiment.fd2d.spreading == "point" else 0.0
    clearances = (max(_CLEARANCE * spacing, _GRAZING * math.hypot(high[i] - low[i], along)) for i in (2, 0))
    side, end = ((1 + margin) * clearance for clearance in clearances)
    west, east = min(region.north[0], low[0] - side), max(region.north[1], high[0] + side)
    top, bottom = min(region.depth[0], low[2] - end), max(region.depth[1], high[2] + end)
    origin = (0.0, 0.0)
    if isinstance(model, Section):
        origin = model.north_range[0], model.depth_range[0]
    else:  # head waves run along the outer interfaces
        top, bottom = region.depth[0] - end, region.depth[1] + end
    if isinstance(model, Section):  # the region's own edges move out too
        extra = margin * _CLEARANCE * spacing
        west, east = min(west, region.north[0] - extra), max(east, region.north[1] + extra)
        top, bottom = min(top, region.depth[0] - extra), max(bottom, region.depth[1] + extra)
    is_free = model.top == "free"
    top = origin[1] if is_free else top
    if not (east - west) / spacing * (bottom - top) / spacing < _MOST_NODES:
        raise InputError(
            f"a grid step of {spacing:g} km is too fine for a region of {east - west:.4g} by {bottom - top:.4g} km: "
            "raise fd2d.spacing, lower time.fmax, or use a longer source time function"
        )
    first_column = math.floor((west - origin[0]) / spacing) - border
    first_row = 0 if is_free else math.floor((top - origin[1]) / spacing) - border
    columns = math.ceil((east - origin[0]) / spacing) + border + 1 - first_column
    rows = math.ceil((bottom - origin[1]) / spacing) + border + 1 - first_row
    spare = -columns % LANES
    north, depth = origin[0] + (first_column - spare // 2) * spacing, origin[1] + first_row * spacing
    grid = Grid(spacing, north, depth, rows, columns + spare, border, border, is_free)
    sides, ends = grid.box
    depths = np.linspace(*ends, 8 * grid.rows)
    if isinstance(model, Model):
        depths = np.append(depths, np.clip(model.tops, *ends))

    def width(north: np.ndarray, depth: np.ndarray) -> int:
        """Of the border beyond some edges [point, edge]: a supergrid if the medium varies enough to guide waves."""
        edges = material_at(model, north, depth)
        if not any((np.ptp(values, axis=0) > _GUIDING * values.min(axis=0)).any() for values in edges[:3]):
            return MATCHED
        speeds = float(np.clip(edges.vp.max() / max(edges.vs.min(), region.slowest), *_GROWTH_SPEEDS))
        growth = _GROWTH * (experiment.fd2d.tolerance / _GROWTH_TOLERANCE) ** 0.25 * (_GROWTH_SPEEDS[0] / speeds) ** 0.5
        growths = min(growth, _GROWTH), min(growth, _GROWTH) * _GENTLER**margin
        plain, gentle = (supergrid_width(each, spacing, region.fastest, signal.duration) for each in growths)
        return max(gentle, plain + margin * LANES)

    return grid.with_borders(
        width(np.array(sides), depths[:, None]),
        width(np.linspace(*sides, 8 * grid.columns)[:, None], np.array(ends[is_free:])),
    )
