"""Wavefield snapshots over the outline of their model."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from synthseis.errors import InputError
from synthseis.plot.choices import Choices
from synthseis.plot.figure import COLOURS, new_figure
from synthseis.synthesis.snapshots import Snapshots

_COMPONENTS = "ZNE"
_MOST_TIMES = 24
_PANEL_WIDTH = 3.6  # inches
_SHAPES = (0.2, 1.2)  # least and greatest height of a panel over its width; beyond them depth is not to scale
_SATURATED = 0.1  # per cent of the nodes: those at a source would hide the waves
_SHARP = 0.03  # change of vs from one node to the next that is drawn as an interface


def draw_snapshots(inputs: Sequence[Snapshots], choices: Choices) -> Figure:
    """A row for each time in `window`, and a column for each component that moves.

    Each row has its own colour scale, or with `scale` "true" they share one.
    """
    if len(inputs) > 1:
        raise InputError("snapshots are drawn one file at a time")
    snapshots = inputs[0]
    start, end = choices.window or (-np.inf, np.inf)
    frames = np.flatnonzero((snapshots.times >= start) & (snapshots.times <= end))
    if not 0 < len(frames) <= _MOST_TIMES:
        raise InputError(
            f"there are {len(frames)} snapshots to draw, and a figure takes 1 to {_MOST_TIMES}: give a --window "
            f"within {snapshots.times[0]:.4g} to {snapshots.times[-1]:.4g} s"
        )
    components = _components(snapshots, choices.components)
    motion = snapshots.motion[np.ix_(frames, np.array(components))]
    limits = np.array([np.percentile(abs(frame), 100 - _SATURATED) or abs(frame).max() for frame in motion])
    limits = np.maximum(limits, limits.max() * (1.0 if choices.scale == "true" else 1e-3) or 1.0) / choices.gain
    (row_name, rows), (column_name, columns) = snapshots.axes.items()
    shape = float(np.clip(np.ptp(rows) / np.ptp(columns), *_SHAPES))
    width = _PANEL_WIDTH * (1.5 if len(components) == 1 and shape < 0.5 else 1.0)
    figure = new_figure(width * len(components) + 1.6, (width * shape + 0.3) * len(frames) + 0.5)
    panels = figure.subplots(len(frames), len(components), sharex=True, sharey=True, squeeze=False)
    half = (columns[1] - columns[0]) / 2
    extent = (columns[0] - half, columns[-1] + half, rows[-1] + half, rows[0] - half)
    for row, frame, time, limit in zip(panels, motion, snapshots.times[frames], limits, strict=True):
        for axes, picture, component in zip(row, frame, components, strict=True):
            image = axes.imshow(picture, cmap="RdBu_r", vmin=-limit, vmax=limit, extent=extent, aspect="auto")
            axes.set_box_aspect(shape)
            axes.set_title(f"{_COMPONENTS[component]} at {time:.4g} s", loc="left")
            _draw_setting(axes, snapshots, extent)
        figure.colorbar(image, ax=row, label=snapshots.unit, aspect=8, pad=0.01, format="%.2g")
        row[0].set_ylabel(f"{row_name} (km)")
    for axes in panels[-1]:
        axes.set_xlabel(f"{column_name} (km)")
    if snapshots.east is None:
        figure.suptitle(snapshots.quantity)
    else:
        panels[0, 0].invert_yaxis()
        figure.suptitle(f"{snapshots.quantity} at depth {snapshots.depth[0]:g} km")
    return figure


def _components(snapshots: Snapshots, asked: str | None) -> list[int]:
    if asked is None:
        peaks = abs(snapshots.motion).max(axis=(0, 2, 3))
        return np.flatnonzero(peaks > 1e-6 * peaks.max()).tolist() or [0]
    letters = dict.fromkeys(asked.upper().replace(",", ""))
    if not letters or set(letters) - set(_COMPONENTS):
        raise InputError(f"components cannot be {asked!r}: snapshots hold Z, N and E")
    return [_COMPONENTS.index(letter) for letter in letters]


def _draw_setting(axes: Axes, snapshots: Snapshots, extent: tuple) -> None:
    """Interfaces, sources and receivers."""
    speed = np.log(np.maximum(snapshots.vs, 1e-9))
    outline = np.zeros((*speed.shape, 4), np.float32)
    outline[1:, :, 3] = 0.4 * (abs(np.diff(speed, axis=0)) > _SHARP)
    outline[:, 1:, 3] = np.maximum(outline[:, 1:, 3], 0.4 * (abs(np.diff(speed, axis=1)) > _SHARP))
    axes.imshow(outline, extent=extent, aspect="auto")
    for points, marker, size in ((snapshots.sources, "*", 7), (snapshots.receivers, "v", 4)):
        is_map = snapshots.east is not None  # which may leave points out
        x, y = points.T[::-1] if is_map else points.T
        axes.plot(x, y, marker, color=COLOURS[0], markersize=size, clip_on=is_map, scalex=False, scaley=False)
