"""Fans of rays over the speed that bends them: a panel for each wave and mode."""

from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from synthseis.errors import InputError
from synthseis.plot.choices import Choices
from synthseis.plot.fields import Table, require_numbers, rows_where
from synthseis.plot.figure import COLOURS, new_figure

MOST_PANELS = 12
_MANY_RECEIVERS = 300  # more would hide the rays


def draw_fans(tables: Sequence[Table], choices: Choices) -> Figure:
    panels = []
    for table, name in zip(tables, choices.names, strict=True):
        require_numbers(table, name, ["frequency", "north", "speed"])
        modes = np.char.mod(" mode %g", table["mode"]) if table["mode"].dtype.kind in "if" else table["mode"]
        titles = np.char.add(table["wave"], np.char.replace(modes, " mode nan", ""))
        for title in dict.fromkeys(titles.tolist()):
            rows = rows_where(table, titles == title)
            plane = ("north", "depth") if rows["wave"][0] == "acoustic" else ("east", "north")
            require_numbers(rows, name, plane)
            panels.append((f"{title.capitalize()}, {rows['frequency'][0]:g} Hz", rows, plane))
    if len(panels) > MOST_PANELS:
        raise InputError(f"a figure takes {MOST_PANELS} fans, not {len(panels)}; set modes.max_modes")
    _, first, plane = panels[0]
    shape = float(np.clip((np.ptp(first[plane[1]]) or 1.0) / (np.ptp(first[plane[0]]) or 1.0), 0.3, 1.5))
    across = min(len(panels), 1 if shape < 0.7 and len(panels) < 4 else 2)
    down, width = -(-len(panels) // across), 7.5 if across == 1 and shape < 1 else 5.0
    figure = new_figure((width + 1.3) * across, (width * shape + 0.8) * down + 0.3)
    for number, (title, rows, plane) in enumerate(panels, 1):
        axes = figure.add_subplot(down, across, number, title=title)
        _draw_fan(axes, rows, plane)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return figure


def _draw_fan(axes: Axes, rows: Table, plane: tuple[str, str]) -> None:
    points, item = np.column_stack([rows[name] for name in plane]).astype(float), rows["item"]
    side = round((item == "map").sum() ** 0.5)
    if side < 2 or side**2 != (item == "map").sum():
        raise InputError("the table's speed map is not whole; draw it as `beams --emit rays` wrote it")
    x, y, speed = (values[item == "map"].reshape(side, side) for values in (*points.T, rows["speed"]))
    pale = ListedColormap(colormaps["RdYlBu"](np.linspace(0.2, 0.85, 256)))  # slow is red, and rays show on all of it
    limits = speed.min() * (1 - 1e-4), speed.max() * (1 + 1e-4)
    mesh = axes.pcolormesh(x, y, speed, cmap=pale, vmin=limits[0], vmax=limits[1], shading="gouraud", rasterized=True)
    label = "vp (km/s)" if "depth" in plane else "Phase velocity (km/s)"
    axes.figure.colorbar(mesh, cax=axes.inset_axes((1.02, 0, 0.03, 1)), label=label)
    path, rays, spreading = points[item == "ray"], rows["ray"][item == "ray"], rows["spreading"][item == "ray"]
    is_same = rays[1:] == rays[:-1]
    axes.plot(*np.insert(path, np.flatnonzero(~is_same) + 1, np.nan, axis=0).T, color=COLOURS[0], linewidth=0.35)
    marks: dict = {"linestyle": "", "markeredgecolor": "black", "markeredgewidth": 0.5, "clip_on": False, "zorder": 5}
    if (is_caustic := is_same & (spreading[1:] * spreading[:-1] < 0)).any():
        axes.plot(*path[1:][is_caustic].T, ".", color="#b0006d", markersize=4, label="caustic")
    axes.plot(*points[item == "source"].T, marker="*", markersize=12, color="#ffd92f", label="source", **marks)
    if 0 < (item == "receiver").sum() <= _MANY_RECEIVERS:
        axes.plot(*points[item == "receiver"].T, marker="v", markersize=5, color="white", label="receiver", **marks)
    axes.set(xlim=(x.min(), x.max()), ylim=(y.max(), y.min()) if "depth" in plane else (y.min(), y.max()))
    axes.set(xlabel=f"{plane[0].capitalize()} (km)", ylabel=f"{plane[1].capitalize()} (km)")
    axes.spines[:].set_visible(True)
    if 0.2 < np.ptp(y) / (np.ptp(x) or 1.0) < 5:
        axes.set_aspect("equal")
