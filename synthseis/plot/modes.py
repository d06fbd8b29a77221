"""Dispersion curves, eigenfunctions and sensitivity kernels, from the tables of `modes`."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from synthseis.errors import InputError, warn
from synthseis.plot.choices import Choices
from synthseis.plot.fields import Table, rows_where
from synthseis.plot.figure import COLOURS, new_figure

_CURVES = {
    "phase_velocity": "Phase velocity (km/s)",
    "group_velocity": "Group velocity (km/s)",
    "attenuation": "Attenuation γ (1/km)",
    "ellipticity": "Ellipticity H/V",
}
_SHAPES = {"Displacement": ("horizontal", "vertical"), "Stress": ("shear_stress", "normal_stress")}
_KERNELS = {
    "dc_dvs": "∂c/∂vs per km",
    "dc_dvp": "∂c/∂vp per km",
    "dc_drho": "∂c/∂ρ per km (km/s per g/cm³)",
    "dc_dthickness": "∂c/∂thickness (1/s)",
}
_MOST_ROWS, _MOST_SHAPES = 4, 10
_ELLIPTICITY_SHOWN = 3.0  # it passes through infinity where vertical motion vanishes


def _checked(table: Table, name: str, numbers: Sequence[str]) -> Table:
    if not len(table["wave"]):
        raise InputError(f"{name}: the table has no rows, so there is nothing to draw")
    for column in ("mode", "frequency", *numbers):
        if table[column].dtype.kind not in "if":
            raise InputError(f"{name}: the column {column} holds something other than numbers")
    if not all(np.isfinite(table[column]).all() for column in ("mode", "frequency", numbers[0])):
        raise InputError(f"{name}: a cell is empty under mode, frequency or {numbers[0]}")
    return table


def _only(tables: Sequence[Table], choices: Choices, numbers: Sequence[str]) -> Table:
    if len(tables) > 1:
        raise InputError("tables of eigenfunctions or kernels are drawn one at a time")
    return _checked(tables[0], choices.names[0], numbers)


def _some(values: Sequence, most: int, what: str) -> list:
    """At most `most` of the values, evenly spread."""
    if len(values) <= most:
        return list(values)
    advice = "choose with modes.frequencies, first_mode and max_modes"
    warn(f"{most} of {len(values)} {what} are drawn; {advice}")
    return [values[index] for index in np.linspace(0, len(values) - 1, most).round().astype(int)]


def _branches(table: Table) -> tuple[Table, np.ndarray, np.ndarray]:
    """One wave type's rows in order along each branch, each row's branch, and the rows at which a line starts.

    Mode numbers jump where a backward wave appears. A branch does not: it turns round, and wavenumber rises along it.
    """
    table = rows_where(table, np.lexsort((table["mode"], table["frequency"])))
    frequency, is_backward = table["frequency"], table["group_velocity"] < 0
    before: np.ndarray = np.cumsum(is_backward) - is_backward
    branch = table["mode"] - 2 * (before - before[frequency.searchsorted(frequency)]) - is_backward
    order = np.lexsort((frequency / table["phase_velocity"], branch))
    step = np.unique(frequency, return_inverse=True)[1][order]
    starts = np.flatnonzero((np.diff(branch[order], prepend=-np.inf) != 0) | (np.abs(np.diff(step, prepend=0)) > 1))
    return rows_where(table, order), branch[order].astype(int), starts


def _draw_branches(axes: Axes, x: np.ndarray, y: np.ndarray, starts: np.ndarray, colours: list, width: float) -> None:
    lines = np.split(np.column_stack([x, y]), starts[1:])
    axes.add_collection(LineCollection(lines[::-1], colors=colours[::-1], linewidths=width))
    lone = [index for index, line in enumerate(lines) if len(line) == 1]
    if lone:
        axes.scatter(x[starts[lone]], y[starts[lone]], 9 * width, [colours[index] for index in lone], linewidths=0)
    axes.autoscale_view()


def draw_dispersion(tables: Sequence[Table], choices: Choices) -> Figure:
    """A column for each wave type and a row for each quantity. Several tables are told apart by colour."""
    tables = [_checked(table, name, list(_CURVES)) for table, name in zip(tables, choices.names, strict=True)]
    waves = list(dict.fromkeys(wave for table in tables for wave in table["wave"].tolist()))
    shown = [name for name in _CURVES if any(np.nan_to_num(table[name]).any() for table in tables)]
    is_crowded = max(table["mode"].max() - table["mode"].min() for table in tables) >= len(COLOURS) - 1
    if "rayleigh" in waves and "ellipticity" in shown and is_crowded:
        shown.remove("ellipticity")
    figure = new_figure(1.5 + 4.5 * len(waves), 0.9 + 2.5 * len(shown))
    grid = figure.subplots(len(shown), len(waves), sharex=True, sharey="row", squeeze=False)
    legend = dict(zip(choices.labels or choices.names, COLOURS * len(tables), strict=False)) if len(tables) > 1 else {}
    for number, table in enumerate(tables):
        lowest = int(table["mode"].min())
        for column, wave in zip(grid.T, waves, strict=True):
            if not (table["wave"] == wave).any():
                continue
            rows, branch, starts = _branches(rows_where(table, table["wave"] == wave))
            ranks = np.clip(branch[starts] - lowest, 0, len(COLOURS) - 1)
            colours = [COLOURS[number % len(COLOURS) if len(tables) > 1 else rank] for rank in ranks]
            for rank in sorted(set(ranks.tolist())) if len(tables) == 1 else ():
                legend["higher modes" if rank == len(COLOURS) - 1 else f"mode {lowest + rank}"] = COLOURS[rank]
            for axes, name in zip(column, shown, strict=True):
                values = rows[name]
                if name == "ellipticity":
                    values = np.where(np.abs(values) <= _ELLIPTICITY_SHOWN, values, np.nan)
                _draw_branches(axes, rows["frequency"], values, starts, colours, 0.5 if is_crowded else 1.2)
    frequencies = np.unique(np.concatenate([table["frequency"] for table in tables]))
    is_logarithmic = frequencies[0] > 0 and np.median(frequencies) < 0.25 * (frequencies[0] + frequencies[-1])
    for column, wave in zip(grid.T, waves, strict=True):
        column[0].set_title(wave.capitalize())
        column[-1].set(xlabel="Frequency (Hz)", xscale="log" if is_logarithmic else "linear")
        for axes, name in zip(column, shown, strict=True):
            axes.grid(True)
            if wave == waves[0]:
                axes.set_ylabel(_CURVES[name])
            if name == "ellipticity" and wave == "love":
                axes.text(0.5, 0.5, "none for Love waves", ha="center", color=COLOURS[-1], transform=axes.transAxes)
    grid[0, 0].set_xlim(choices.window)
    handles = [Line2D([], [], color=colour, linewidth=1.5) for colour in legend.values()]
    figure.legend(handles, [f" {label}" for label in legend], loc="outside lower center", ncols=4 * len(waves))
    return figure


def draw_eigenfunctions(tables: Sequence[Table], choices: Choices) -> Figure:
    """A row for each wave type and frequency, with the modes side by side, each scaled to its own peak."""
    table = _only(tables, choices, ["depth", *(name for names in _SHAPES.values() for name in names)])
    keys = list(dict.fromkeys(zip(table["wave"].tolist(), table["frequency"].tolist(), strict=True)))
    keys = _some(keys, _MOST_ROWS, "wave types and frequencies")
    groups = [
        rows_where(table, (table["wave"] == wave) & (table["frequency"] == frequency)) for wave, frequency in keys
    ]
    numbers = [_some(np.unique(rows["mode"]).tolist(), _MOST_SHAPES, "modes") for rows in groups]
    figure = new_figure(max(7.0, 1 + 1.1 * max(map(len, numbers))), 1.2 + 2.8 * len(keys))
    grid = figure.subplots(len(keys), 2, sharey="row", squeeze=False)
    for row, (wave, frequency), rows, modes in zip(grid, keys, groups, numbers, strict=True):
        for axes, (quantity, names) in zip(row, _SHAPES.items(), strict=True):
            for place, mode in enumerate(modes):
                shape = rows_where(rows, rows["mode"] == mode)
                order = np.argsort(shape["depth"], kind="stable")
                peak = max(np.abs(np.nan_to_num(shape[name])).max() for name in names) or 1.0
                axes.axvline(place, color="#cccccc", linewidth=0.5)
                for name, colour in zip(names, COLOURS[1:3], strict=True):
                    curve = place + 0.48 * choices.gain * shape[name][order] / peak
                    axes.plot(curve, shape["depth"][order], color=colour, marker="." if len(order) < 12 else "")
            axes.set_xticks(range(len(modes)), [f"{mode:g}" for mode in modes])
            axes.set(xlim=(-0.6, len(modes) - 0.4), xlabel="Mode")
            axes.set_title(f"{wave.capitalize()}, {frequency:.4g} Hz: {quantity.lower()}")
            axes.margins(y=0)
        row[0].set(ylabel="Depth (km)", ylim=(choices.window or row[0].get_ylim())[::-1])
    labels = "horizontal; shear stress", "vertical; normal stress"
    figure.legend(grid[0, 0].lines[1:3], labels, loc="outside lower center", ncols=2)
    return figure


def draw_kernels(tables: Sequence[Table], choices: Choices) -> Figure:
    """A row for each wave type. Kernels of speed and density are per km of depth, so the half-space's are not shown."""
    table = _only(tables, choices, ["top", "thickness", *_KERNELS])
    table = rows_where(table, np.isfinite(table["thickness"]))
    if not len(table["wave"]):
        raise InputError(f"{choices.names[0]}: a half-space alone has no kernels against depth to draw")
    waves = list(dict.fromkeys(table["wave"].tolist()))
    keys = sorted(set(zip(table["mode"].tolist(), table["frequency"].tolist(), strict=True)))
    keys = _some(keys, len(COLOURS), "modes and frequencies")
    figure = new_figure(11, 1.2 + 3.4 * len(waves))
    grid, legend = figure.subplots(len(waves), len(_KERNELS), sharey=True, squeeze=False), {}
    for row, wave in zip(grid, waves, strict=True):
        for (mode, frequency), colour in zip(keys, COLOURS, strict=False):
            rows = rows_where(
                table, (table["wave"] == wave) & (table["mode"] == mode) & (table["frequency"] == frequency)
            )
            depths = np.column_stack([rows["top"], rows["top"] + rows["thickness"]]).ravel()
            for axes, name in zip(row, _KERNELS, strict=True):
                values = rows[name] / (1 if name == "dc_dthickness" else rows["thickness"])
                (legend[mode, frequency],) = axes.plot(np.repeat(values, 2), depths, color=colour, linewidth=1.2)
        for axes, label in zip(row, _KERNELS.values(), strict=True):
            axes.set(xlabel=label, title=wave.capitalize())
            axes.locator_params(axis="x", nbins=4)
            axes.grid(True)
        row[0].set_ylabel("Depth (km)")
    grid[0, 0].set_ylim((choices.window or (0, (table["top"] + table["thickness"]).max()))[::-1])
    labels = [f"mode {mode:g}, {frequency:.4g} Hz" for mode, frequency in legend]
    figure.legend(legend.values(), labels, loc="outside lower center", ncols=4)
    return figure
