"""Kernels, integrands and partial integrals against wavenumber, as in Hisada's Figs 3 to 12."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from synthseis.errors import InputError
from synthseis.plot.choices import Choices
from synthseis.plot.fields import Table, chosen_components, require_numbers
from synthseis.plot.figure import COLOURS, new_figure

_SUMS = ("integrand", "integral")


def draw_integrand(tables: Sequence[Table], choices: Choices) -> Figure:
    """A panel for each chosen kernel, and two for each component. Solid lines are plain and dashed ones reduced.

    "integrand" or "integral" among the components keeps just that one of the two.
    """
    if len(tables) > 1:
        raise InputError("integrand tables are drawn one at a time")
    table = tables[0]
    require_numbers(table, choices.names[0], ["real", "imag", "reduced_real", "reduced_imag"])
    present = list(dict.fromkeys(table["component"].tolist()))
    kernels = set(table["component"][table["curve"] == "kernel"].tolist())
    suffix = "z" if "V2z" in kernels else min(kernels, default="")[2:]
    names = chosen_components([*present, *_SUMS], choices.components, [f"V2{suffix}", f"V4{suffix}", "ud", "sdd"])
    curves = [curve for curve in _SUMS if curve in names] or _SUMS
    names = [name for name in names if name not in _SUMS] or ["ud", "sdd"]
    panels = [("kernel", name) for name in names if name in kernels]
    panels += [(curve, name) for curve in curves for name in names if name not in kernels]
    across = len(panels) if len(panels) < 3 else 2 if len(panels) < 7 and len(names) % 3 else 3
    down = -(-len(panels) // across)
    figure = new_figure(max(4.6 * across, 8), max(2.9 * down + 0.5, 4.5))
    for index, (curve, name) in enumerate(panels):
        _draw_panel(figure.add_subplot(down, across, index + 1), table, curve, name, choices)
    handles, labels = figure.axes[-1].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=min(len(labels) // 2, max(2 * across, 4)))
    return figure


def _draw_panel(axes: Axes, table: Table, curve: str, name: str, choices: Choices) -> None:
    is_named = table["component"] == name
    in_panel = is_named & (table["curve"] == curve)
    for number, receiver in enumerate(dict.fromkeys(table["receiver"].tolist())):
        here, colour = table["receiver"] == receiver, COLOURS[number % len(COLOURS)]
        k = table["wavenumber"][in_panel & here]
        for prefix, line, label in (("", "-", receiver), ("reduced_", "--", f"{receiver} less asymptote")):
            values = table[f"{prefix}real"] + 1j * table[f"{prefix}imag"]
            shown = np.abs(values) if curve == "integral" else values.real
            axes.plot(
                k, shown[in_panel & here], line, color=colour, label=f" {label}", linewidth=1.3 if prefix else 0.7
            )
        for limit in shown[is_named & here & (table["curve"] == "limit")] if curve == "integral" else ():
            axes.plot(k[-1:], [limit], "o", color=colour, clip_on=False, markersize=4)
    unit = "Pa" if name[0] == "s" or name[:2] in ("V3", "V4", "H2") else "m"
    per_source = f" per {'N' if name[2:] in ('x', 'z') else 'N·m'}" if curve == "kernel" else ""
    heading = {"kernel": "Re {}", "integrand": "Re integrand of {}", "integral": "|{}| summed to k; dot: the limit"}
    axes.set(xlabel="wavenumber k (1/km)", ylabel=f"{unit}{'·km' * (curve != 'integral')}{per_source}")
    axes.set_title(heading[curve].format(name), loc="right")
    axes.set_xlim(choices.window or (0, np.nanmax(table["wavenumber"])))
    axes.grid(True)
