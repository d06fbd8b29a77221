"""A layered model against depth."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from synthseis.experiment import Model
from synthseis.plot.figure import COLOURS, house_style, new_figure

_P_COLOUR, _S_COLOUR, _WATER = COLOURS[2], COLOURS[1], "#e3f1fa"
_HALF_SPACE_SHARE = 0.2  # how far the picture goes on, below the deepest interface or source
_TIGHT_LEGEND = {"handlelength": 1.3, "handletextpad": 0.4, "columnspacing": 0.8}


def draw_model(model: Model, *, title: str = "", source_depths: Sequence[float] = ()) -> Figure:
    """Panels of speed, density and, unless the model is elastic, Q. Fluids are shaded and source depths (km) marked."""
    panels = {
        "Speed (km/s)": [("vp", model.vp, _P_COLOUR, "-"), ("vs", model.vs, _S_COLOUR, "-")],
        "Density (g/cm³)": [("", model.rho, COLOURS[0], "-")],
    }
    if not model.is_elastic:
        panels["Q"] = [("qp", model.qp, _P_COLOUR, "-"), ("qs", model.qs, _S_COLOUR, "--")]
    deepest = max([model.tops[-1], *source_depths]) or 1.0
    highest = min([0.0, *source_depths]) - (_HALF_SPACE_SHARE * deepest if model.top == "halfspace" else 0.0)
    edges = np.array([highest, *model.tops[1:], deepest * (1 + _HALF_SPACE_SHARE)])
    depths = np.repeat(edges, 2)[1:-1]
    with house_style():
        figure = new_figure(1 + 2.4 * len(panels), 5.5)
        row = figure.subplots(1, len(panels), sharey=True)
        for axes, (label, curves) in zip(row, panels.items(), strict=True):
            for name, values, colour, dashes in curves:
                finite = np.where(np.isfinite(values), values, np.nan)
                axes.plot(np.repeat(finite, 2), depths, dashes, color=colour, linewidth=1.4, label=name)
            for number, layer in enumerate(np.flatnonzero(model.is_fluid)):
                name = "fluid" if axes is row[0] and not number else ""
                axes.axhspan(edges[layer], edges[layer + 1], color=_WATER, linewidth=0, zorder=0, label=name)
            for number, depth in enumerate(sorted(set(source_depths))):
                name = "source" if axes is row[0] and not number else ""
                axes.axhline(depth, color=COLOURS[-1], linestyle=":", label=name)
            greatest = max(values[np.isfinite(values)].max(initial=0) for _, values, _, _ in curves)
            axes.set_xlim(-0.02 * greatest, 1.08 * greatest)
            axes.set_xlabel(label)
            axes.grid()
            if len(curves) > 1:
                axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=4, borderaxespad=0.2, **_TIGHT_LEGEND)
        row[0].set(ylim=(edges[-1], edges[0]), ylabel="Depth (km)")
        if title:
            figure.suptitle(title)
    return figure
