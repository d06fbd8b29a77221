"""Slip on a fault, seen from the hanging wall, with the rupture front; and a map for sources that have no plane."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import Normalize
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from matplotlib.tri import TriAnalyzer, Triangulation

from synthseis.errors import InputError
from synthseis.experiment.sources.rupture import Rupture
from synthseis.experiment.sources.subfaults import Subfaults, scalar_moments
from synthseis.plot.figure import new_figure

_MOST_PANELS = 16
_ARROWS = 24  # along the longer side
_FRONT_SAMPLES = 200
_WIDTH = 9.0  # inches
_CORNERS = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) / 2
_COLOURS, _INK = "YlOrRd", "#1a1a1a"


def draw_slip(ruptures: Sequence[Rupture]) -> Figure:
    """A panel for each fault of a config, unfolded, and for each segment of a file. All share one scale."""
    panels: list[tuple[Rupture, Subfaults, str]] = []
    for rupture in ruptures:
        parts = rupture.subfaults.net() if rupture.subfaults.area.any() else rupture.subfaults
        segments = np.unique(parts.segment)
        if rupture.front or len(segments) == 1:
            panels.append((rupture, parts, rupture.name))
        else:
            panels += [(rupture, parts.take(parts.segment == n), f"{rupture.name}, segment {n + 1}") for n in segments]
    if len(panels) > _MOST_PANELS:
        raise InputError(f"a figure holds {_MOST_PANELS} segments, not {len(panels)}")
    shapes = [_extent(parts) if parts.area.any() else np.ones(2) for _, parts, _ in panels]
    heights = [float(np.clip(0.8 * _WIDTH * width / length, 1.2, 5.0)) + 0.9 for length, width in shapes]
    figure = new_figure(_WIDTH, sum(heights))
    every = figure.subplots(len(panels), squeeze=False, height_ratios=heights)[:, 0]
    scale = Normalize(0, max(np.hypot(parts.slip, parts.opening).max() for _, parts, _ in panels) or 1)
    for axes, (rupture, parts, title) in zip(every, panels, strict=True):
        if parts.area.any():
            _draw_plane(axes, rupture, parts, scale)
            strike, dip = (np.unique(np.round(angles)) for angles in (parts.strike, parts.dip))
            title += f": strike {strike[0]:g}°, dip {dip[0]:g}°" if len(strike) == len(dip) == 1 else ""
        else:
            _draw_points(axes, rupture)
        axes.set_title(title, loc="left")
    return figure


def _corners(parts: Subfaults) -> np.ndarray:
    centres, sizes = np.column_stack([parts.along, parts.down]), np.column_stack([parts.length, parts.width])
    return centres[:, None] + sizes[:, None] * _CORNERS


def _extent(parts: Subfaults) -> np.ndarray:
    return np.ptp(_corners(parts).reshape(-1, 2), axis=0)


def _draw_plane(axes: Axes, rupture: Rupture, parts: Subfaults, scale: Normalize) -> None:
    corners = _corners(parts)
    patches = PolyCollection(list(corners), cmap=_COLOURS, norm=scale, edgecolors="face", linewidths=0.4)
    patches.set_array(np.hypot(parts.slip, parts.opening))
    patches.set_rasterized(len(corners) > 2000)
    axes.add_collection(patches)
    low, high = corners.min(axis=(0, 1)), corners.max(axis=(0, 1))
    label = "slip and opening (m)" if parts.opening.any() else "slip (m)"
    axes.figure.colorbar(patches, cax=axes.inset_axes((1.02, 0, 0.018, 1)), label=label)
    _draw_front(axes, rupture, parts, low, high)
    step = (high - low).max() / _ARROWS
    _, shown = np.unique(np.floor((corners.mean(axis=1) - low) / step), axis=0, return_index=True)
    arrows = parts.slip[shown] / scale.vmax * 0.8 * step * np.exp(-1j * np.radians(parts.rake[shown]))
    style: dict = {"angles": "xy", "scale_units": "xy", "scale": 1, "pivot": "middle", "width": 0.002, "color": _INK}
    axes.quiver(parts.along[shown], parts.down[shown], arrows.real, arrows.imag, **style)
    focus = rupture.front.hypocentre if rupture.front else (0.0, 0.0)
    if (low - 1e-6 <= focus).all() and (focus <= high + 1e-6).all():
        axes.plot(*focus, "*", color="white", markeredgecolor=_INK, markersize=13, clip_on=False, zorder=5)
    if rupture.front:
        for segment in np.unique(parts.segment)[1:]:
            axes.axvline(corners[parts.segment == segment, :, 0].min(), color=_INK, linestyle="--")
    start = "" if rupture.front else " from the hypocentre"
    axes.set(xlim=(low[0], high[0]), ylim=(high[1], low[1]), aspect="equal")
    axes.set(xlabel=f"along strike{start} (km)", ylabel="down dip (km)")


def _draw_front(axes: Axes, rupture: Rupture, parts: Subfaults, low: np.ndarray, high: np.ndarray) -> None:
    """Contours of the rupture time."""
    style: dict = {"colors": "#0072b2", "linewidths": 0.7, "levels": 8}
    if rupture.front:
        along, down = np.meshgrid(*np.linspace(low, high, _FRONT_SAMPLES).T)
        times = np.full(along.shape, np.nan)
        for segment in np.unique(parts.segment):
            own = parts.take(parts.segment == segment)
            (left, _), (right, bottom) = _corners(own).min(axis=(0, 1)), _corners(own).max(axis=(0, 1))
            inside = (along >= left) & (along <= right) & (down <= bottom)
            times[inside] = rupture.front.times(along[inside], down[inside]) + own.time[0]
        lines: ContourSet = axes.contour(along, down, times, **style)
    else:
        parts = parts.take(parts.is_active)
        _, distinct = np.unique(np.round([parts.along, parts.down], 9), axis=1, return_index=True)
        parts = parts.take(distinct)
        spread = np.linalg.svd(np.cov(parts.along, parts.down), compute_uv=False) if len(distinct) > 3 else np.zeros(2)
        if spread[1] <= 1e-4 * spread[0] or not np.ptp(parts.time):
            return
        mesh = Triangulation(parts.along, parts.down)
        mesh.set_mask(TriAnalyzer(mesh).get_flat_tri_mask())  # rounded coordinates leave slivers along the edges
        lines = axes.tricontour(mesh, parts.time, **style)
    for label in axes.clabel(lines, fmt="%g s", fontsize=7):
        label.set_path_effects([withStroke(linewidth=1.8, foreground="white")])


def _draw_points(axes: Axes, rupture: Rupture) -> None:
    """Each point's area goes with its moment."""
    parts = rupture.subfaults
    moments = scalar_moments(parts.tensor)
    sizes = 4 + 200 * moments / moments.max()
    marks = axes.scatter(parts.east, parts.north, sizes, parts.time, cmap="viridis", edgecolors=_INK, linewidths=0.3)
    axes.figure.colorbar(marks, ax=axes, label=f"centroid time (s); the largest point has {moments.max():.2g} N·m")
    axes.plot(rupture.place.east, rupture.place.north, "*", color="white", markeredgecolor=_INK, markersize=13)
    axes.set(xlabel="east (km)", ylabel="north (km)")
    axes.set_aspect("equal", adjustable="datalim")
