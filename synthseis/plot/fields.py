"""Static and harmonic fields: a map or a section for receivers that cover an area, else a profile."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure

from synthseis.errors import InputError
from synthseis.plot.choices import Choices
from synthseis.plot.figure import COLOURS, new_figure

Table = Mapping[str, np.ndarray]

_UNITS = {"u": "m", "s": "Pa", "e": "m/m", "r": "rad", "p": "Pa", "c": "Pa"}
_MOST_NAMES = 30


def chosen_components(present: Sequence[str], asked: str | None, default: Sequence[str]) -> list[str]:
    """The names in the comma-separated `asked`, in any letter case, or else `default`."""
    by_lower_case = {name.lower(): name for name in present}
    names = [name.strip().lower() for name in asked.split(",")] if asked else [name.lower() for name in default]
    for name in names:
        if name not in by_lower_case:
            raise InputError(f"the table has no component {name!r}; choose from {', '.join(present)}")
    return [by_lower_case[name] for name in names]


def rows_where(table: Table, chosen: np.ndarray) -> Table:
    """The rows that a mask or a list of indices picks."""
    return {name: column[chosen] for name, column in table.items()}


def require_numbers(table: Table, name: str, columns: Sequence[str]) -> None:
    for column in columns:
        if table[column].dtype.kind not in "if" or not len(table[column]) or not np.isfinite(table[column]).all():
            raise InputError(f"{name}: the column {column} must hold a number in every row")


def draw_fields(tables: Sequence[Table], choices: Choices) -> Figure:
    """A column for each component. A harmonic field gets two panels: its real part and its amplitude.

    Profiles of several tables with the same receivers get one more: their relative difference from the first.
    """
    axes_names = [axis for axis in ("east", "north", "depth") if all(axis in table for table in tables)]
    for table, name in zip(tables, choices.names, strict=True):
        require_numbers(table, name, ["real", "imag", *axes_names])
    first = tables[0]
    present = list(dict.fromkeys(first["component"].tolist()))
    asked_for = [name for name in present if name[0] not in "us"]
    components = chosen_components(present, choices.components, asked_for or present[:3])
    is_harmonic = any(table["imag"].any() for table in tables)
    plane = _plane(first, axes_names) if len(tables) == 1 else None
    across = min(len(components), 3)
    chosen = [[rows_where(table, table["component"] == component) for table in tables] for component in components]
    is_paired = len(tables) > 1 and all(_same_places(same, axes_names) for same in chosen)
    parts = 1 + is_harmonic + is_paired
    down = -(-len(components) // across) * parts
    columns = across
    if plane and len(components) == 1:  # a lone map's parts go side by side
        down, columns = 1, parts
    figure = new_figure(max(4.2 * columns, 7), (4.2 if plane else 3.2 if down < 3 else 2.3) * down)
    sources = choices.labels or choices.names
    for index, (component, same) in enumerate(zip(components, chosen, strict=True)):
        corner = index // across * parts * across + index % across + 1
        panels = [figure.add_subplot(down, columns, corner + part * across) for part in range(parts)]
        for part, axes in enumerate(panels[: 1 + is_harmonic]):
            label = (("Re {}", "|{}|")[part] if is_harmonic else "{}").format(component)
            label += f" ({_UNITS[component[0]]})" if component[:1] in _UNITS else ""
            for number, rows in enumerate(same):
                values = np.hypot(rows["real"], rows["imag"]) if part else rows["real"]
                if plane:
                    _draw_map(axes, rows, plane, values, label, is_signed=not part, gain=choices.gain)
                else:
                    _draw_profile(axes, rows, axes_names, values, label, number, sources[number])
        if is_paired:
            _draw_differences(panels[-1], same, axes_names, sources)
            panels[-1].sharex(panels[0])
    if len(tables) > 1:
        figure.axes[0].legend()
    return figure


def _same_places(tables: Sequence[Table], names: Sequence[str]) -> bool:
    return all(np.array_equal(table[key], tables[0][key]) for table in tables for key in names or ["receiver"])


def _draw_differences(axes: Axes, tables: Sequence[Table], names: Sequence[str], sources: Sequence[str]) -> None:
    """|b − a|/|a| of the complex values, for the first table a. Where that or a is zero, nothing is drawn."""
    first, *others = (table["real"] + 1j * table["imag"] for table in tables)
    for number, other in enumerate(others, 1):
        is_drawn = (first != 0) & (other != first)
        ratio = np.divide(np.abs(other - first), np.abs(first), out=np.full(len(first), np.nan), where=is_drawn)
        _draw_profile(axes, tables[0], names, ratio, "relative difference", number, sources[number])
        if is_drawn.any():
            axes.set_yscale("log")


def _plane(table: Table, names: Sequence[str]) -> tuple[str, str] | None:
    """The two coordinates of a map or a section, or None if the receivers lie on a line or are few."""
    if len(names) < 2:
        return None
    points = np.unique(np.column_stack([table[name] for name in names]), axis=0)
    spread = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
    if len(points) < 9 or spread[1] <= 1e-6 * spread[0]:
        return None
    widest = np.argsort(-np.ptp(points, axis=0), kind="stable")
    for pair in (sorted(widest[:2]), sorted(widest[::2])):
        if len(np.unique(points[:, pair], axis=0)) == len(points):
            return names[pair[0]], names[pair[1]]
    raise InputError("the receivers fill a volume; a figure takes one depth or one vertical plane at a time")


def _draw_map(
    axes: Axes, rows: Table, plane: tuple[str, str], values: np.ndarray, label: str, is_signed: bool, gain: float
) -> None:
    typical, high = np.percentile(np.abs(values), [85, 99.5])  # the field is infinite at a source, so colours saturate
    limit = float(min(5 * typical, high) or high) / gain or 1.0
    style: dict = {"cmap": "RdBu_r" if is_signed else "magma_r", "vmin": -limit * is_signed, "vmax": limit}
    (xs, columns), (ys, lines) = (np.unique(rows[name], return_inverse=True) for name in plane)
    mark: ScalarMappable
    if len(xs) * len(ys) <= 1.1 * len(values):
        grid = np.full((len(ys), len(xs)), np.nan)
        grid[lines, columns] = values
        mark = axes.pcolormesh(xs, ys, grid, shading="nearest", rasterized=True, **style)
    else:
        mark = axes.scatter(rows[plane[0]], rows[plane[1]], c=values, edgecolors="0.5", linewidths=0.3, **style)
    axes.set(xlabel=f"{plane[0]} (km)", ylabel=f"{plane[1]} (km)")
    if 0.2 < np.ptp(xs) / np.ptp(ys) < 5:
        axes.set_aspect("equal")
    if plane[1] == "depth":
        axes.invert_yaxis()
    axes.figure.colorbar(mark, label=label, location="bottom", extend="both" if is_signed else "max", shrink=0.85)


def _draw_profile(
    axes: Axes, rows: Table, names: Sequence[str], values: np.ndarray, label: str, number: int, source: str
) -> None:
    along = max(names, key=lambda name: np.ptp(rows[name]), default=None)
    style: dict = {"color": COLOURS[number % len(COLOURS)], "label": source, "markersize": 3}
    if along and len(set(rows[along].tolist())) == len(values) > 8:
        order = np.argsort(rows[along])
        axes.plot(rows[along][order], values[order], **style)
        axes.set_xlabel(f"{along} (km)")
    else:
        axes.plot(values, "o", **style)
        axes.set_xlabel("receiver")
        if len(values) <= _MOST_NAMES:
            axes.set_xticks(range(len(values)), rows["receiver"].tolist(), rotation=45)
    axes.set_ylabel(label)
    axes.grid(True)
