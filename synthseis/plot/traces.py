"""Figures of traces: a few on axes of their own, many stacked by name, or a record section by distance."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter

from synthseis.errors import InputError
from synthseis.plot.choices import Choices
from synthseis.plot.curves import Curve, component_order, make_curves, unit_label
from synthseis.plot.figure import COLOURS, new_figure

if TYPE_CHECKING:
    from obspy import Trace

_FEWEST_IN_SECTION = 3
_MOST_ON_OWN_AXES = 6  # receivers
_MOST_LABELLED = 60
_MOST_WIGGLES = 150  # more receivers are drawn as an image
_IMAGE_WIDTH = 2000  # samples
_MOST_COMPONENTS = 12
_LEAST_HEIGHT = 1 / 120  # of a peak, as a share of the panel
_GREY = "#666666"
_DASHES = ((0, (3, 2)), (0, (1, 1.5)))
_SCALE_KEYS: dict[str, Callable[[Curve], Hashable]] = {
    "receiver": lambda curve: (curve.receiver, curve.family),
    "trace": lambda curve: (curve.receiver, curve.component),
    "true": lambda curve: curve.family,
}


def draw_traces(inputs: Sequence[Sequence["Trace"]], choices: Choices) -> Figure:
    """The figure that suits these traces, unless `choices` names one."""
    curves = make_curves(inputs, choices)
    components = component_order(curves)
    layers = sorted({curve.layer for curve in curves})
    if len(components) > _MOST_COMPONENTS:
        raise InputError(f"a figure holds {_MOST_COMPONENTS} components, not {len(components)}; give --components")
    if layers[-1] >= len(COLOURS):
        raise InputError(f"an overlay holds {len(COLOURS)} inputs, not {layers[-1] + 1}")
    receivers = list(dict.fromkeys(curve.receiver for curve in curves))
    axis = _section_axis(curves, False if choices.stack else choices.section)
    if axis is None and len(receivers) <= _MOST_ON_OWN_AXES:
        figure = _draw_apart(curves, receivers, components, choices)
    else:
        figure = _draw_stacked(curves, receivers, components, axis, choices)
    if len(layers) > 1 or (choices.labels and not choices.stack):
        handles = [
            Line2D([], [], color=COLOURS[layer], linewidth=1.5, linestyle=_dashes(layer, len(receivers)))
            for layer in layers
        ]
        names = [(choices.labels or choices.names)[layer] for layer in layers]
        place: Any = "outside lower center" if choices.title else "outside upper right"
        columns = min(len(layers), 4)
        if choices.title and figure.get_supxlabel():  # both the top and the bottom are taken
            place, columns = "outside right upper", 1
        legend = figure.legend(handles, ["-"] * len(names), loc=place, ncols=columns)
        for text, name in zip(legend.get_texts(), names, strict=True):
            text.set_text(name)  # the legend itself would drop a name that starts with _
    return figure


def _section_axis(curves: Sequence[Curve], section: bool | None) -> str | None:
    """What orders a section: "distance", or "depth" for receivers above one another. None means no section."""
    if section is False:
        return None
    receivers = len({curve.receiver for curve in curves})
    counts = {}
    for axis in ("distance", "depth"):
        values = {getattr(curve, axis) for curve in curves}
        counts[axis] = 0 if None in values else len({float(f"{value:.5g}") for value in values})
    axis = "depth" if counts["distance"] <= 1 < counts["depth"] else "distance"
    if section and not counts[axis]:
        name = next(curve.receiver for curve in curves if curve.distance is None)
        raise InputError(f"a record section needs distances, and {name!r} has none (miniSEED and CSV hold none)")
    return axis if section or counts[axis] >= max(_FEWEST_IN_SECTION, receivers / 2) else None


def _peaks(curves: Sequence[Curve], scale: str) -> dict[Hashable, float]:
    """The largest sample among the curves that share a scale. The layers of an overlay always do."""
    peaks: dict[Hashable, float] = defaultdict(float)
    for curve in curves:
        key = _SCALE_KEYS[scale](curve)
        peaks[key] = max(peaks[key], curve.peak)
    return peaks


def _draw_apart(curves: Sequence[Curve], receivers: list[str], components: list[str], choices: Choices) -> Figure:
    """Each trace on axes with true amplitudes: a column a component, or a row if they are few or many."""
    is_column = len(receivers) == 1 or len(components) > 4
    rows, columns = (len(components), len(receivers)) if is_column else (len(receivers), len(components))
    figure = new_figure(max(8, 3.7 * columns), 1.1 + 1.35 * max(rows, 2))
    grid = figure.subplots(rows, columns, sharex=True, squeeze=False)
    scale = choices.scale or "receiver"
    peaks = _peaks(curves, scale)
    for (row, column), axes in np.ndenumerate(grid):
        receiver, component = receivers[column if is_column else row], components[row if is_column else column]
        here = [curve for curve in curves if (curve.receiver, curve.component) == (receiver, component)]
        axes.set_title(f"{receiver}  {component}".strip(), loc="right", fontsize=9, pad=3)
        if not here:
            axes.set_yticks([])
            continue
        for curve in here:
            style: dict = {"color": COLOURS[curve.layer], "linestyle": _dashes(curve.layer, len(receivers))}
            marker = "." if len(curve.times) == 1 else ""
            axes.plot(curve.times, curve.values, marker=marker, lw=_weight(curve, curves), **style)
        if peak := peaks[_SCALE_KEYS[scale](here[0])]:
            axes.set_ylim(-1.08 * peak / choices.gain, 1.08 * peak / choices.gain)
        axes.ticklabel_format(axis="y", scilimits=(-2, 4))
        axes.set_ylabel(unit_label(here) or "amplitude")
        for phase, time in here[0].picks.items():
            if here[0].times[0] <= time <= here[0].times[-1]:
                axes.axvline(time, color="#bbbbbb", linewidth=0.6, zorder=0)
                axes.text(time, 0.02, f" {phase}", transform=axes.get_xaxis_transform(), color=_GREY, fontsize=7)
    _time_axis(grid[-1], curves, choices)
    return figure


def _weight(curve: Curve, curves: Sequence[Curve]) -> float:
    """The first layer of an overlay is wider, so that it shows beneath an equal curve."""
    return 1.5 if curve.layer == curves[0].layer != curves[-1].layer else 1.1 if curve.layer else 0.9


def _dashes(layer: int, receivers: int) -> Any:
    """An overlay's later layers are broken lines, unless the traces are too many for that to show."""
    return "-" if not layer or receivers > _MOST_ON_OWN_AXES else _DASHES[(layer - 1) % len(_DASHES)]


def _draw_stacked(
    curves: Sequence[Curve], receivers: list[str], components: list[str], axis: str | None, choices: Choices
) -> Figure:
    """A panel a component, with each trace at its distance, its depth or, without an `axis`, its place in the list."""
    numbers = {name: float(number) for number, name in enumerate(receivers)}
    levels = np.array([getattr(curve, axis) if axis else numbers[curve.receiver] for curve in curves])
    factor, length_unit = (1e3, "m") if axis and 0 < np.abs(levels).max() < 1 else (1.0, "km")
    levels *= factor
    upward = 1 if axis == "distance" else -1
    span = np.ptp(levels) or max(abs(levels[0]) / 5, 1.0)
    height = 0.9 * span * max(1 / max(len(receivers) - 1, 3), _LEAST_HEIGHT)
    scale = choices.scale or "receiver"
    peaks = _peaks(curves, scale)
    places = {(curve.component, level) for curve, level in zip(curves, levels, strict=True)}
    is_image = len(receivers) > _MOST_WIGGLES and len(places) == len(curves) and curves[0].layer == curves[-1].layer

    columns = len(components) if len(components) <= 4 else 3
    rows = math.ceil(len(components) / columns)
    tall = float(np.clip(2.5 + 0.17 * len(receivers), 4.5, 11))
    figure = new_figure(max(8, 1 + 4 * columns), tall if rows == 1 else 0.7 * tall * rows)
    grid = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False)
    thickness = float(np.clip(4.5 / math.sqrt(len(receivers)), 0.25, 0.85))
    for axes, component in zip(grid.flat, components, strict=False):
        here = [(curve, level) for curve, level in zip(curves, levels, strict=True) if curve.component == component]
        sizes = [choices.gain * curve.values / (peaks[_SCALE_KEYS[scale](curve)] or 1) for curve, _ in here]
        if is_image:
            _draw_image(axes, here, sizes)
        else:
            lines = [
                np.column_stack([curve.times, level + upward * height * size])
                for (curve, level), size in zip(here, sizes, strict=True)
            ]
            colours, weights = [COLOURS[c.layer] for c, _ in here], [thickness * _weight(c, curves) for c, _ in here]
            dashes = [_dashes(curve.layer, len(receivers)) for curve, _ in here]
            wiggles = LineCollection(lines, colors=colours, linewidths=weights, linestyles=dashes or "-")
            axes.add_collection(wiggles, autolim=False)
        axes.set_title(component)
        if scale != "true" and len(receivers) <= _MOST_LABELLED:
            _label_peaks(axes, here, span / _MOST_LABELLED)
    for axes in grid.flat[len(components) :]:
        axes.set_visible(False)
    grid[0, 0].set_ylim((levels.min() - 1.3 * height, levels.max() + 1.3 * height)[::upward])
    for axes in grid[:, 0]:
        if axis:
            axes.set_ylabel(f"{axis} ({length_unit})")
        else:
            step = math.ceil(len(receivers) / _MOST_LABELLED * rows)
            axes.set_yticks(range(0, len(receivers), step), receivers[::step], fontsize=8)
    _time_axis(grid[-1], curves, choices)
    drawn = f"{height * choices.gain:.3g} {length_unit if axis else 'rows'}"
    note = _scale_note(curves, scale, "the peak" if is_image else f"drawn as {drawn}", len(receivers))
    if is_image:
        note += f" Red is positive, blue negative; the colour is full from {100 / choices.gain:.3g} % of the peak."
    figure.supxlabel(note, fontsize=8, color=_GREY)
    return figure


def _draw_image(axes: Axes, here: Sequence[tuple[Curve, float]], sizes: Sequence[np.ndarray]) -> None:
    """A row of colour a trace, no wider than the usual spacing. A pixel takes the extreme of the samples in it."""
    first, last = min(curve.times[0] for curve, _ in here), max(curve.times[-1] for curve, _ in here)
    edges = np.linspace(first, last if last > first else first + 1, _IMAGE_WIDTH + 1)
    levels = np.array([level for _, level in here])
    order = np.argsort(levels)
    gaps = np.diff(levels[order]) if len(here) > 1 else np.ones(1)
    reach = np.minimum(np.concatenate([gaps[:1], gaps, gaps[-1:]]), 2 * np.median(gaps)) / 2
    image = np.zeros((2 * len(here) - 1, _IMAGE_WIDTH))  # every other row is a gap, usually of no height
    for row, index in zip(image[::2], order, strict=True):
        times, size = here[index][0].times, sizes[index]
        row[:] = np.interp((edges[:-1] + edges[1:]) / 2, times, size, left=0, right=0)
        rising = np.argsort(np.abs(size))
        row[np.clip(np.searchsorted(edges, times[rising]) - 1, 0, _IMAGE_WIDTH - 1)] = size[rising]
    bounds = np.column_stack([levels[order] - reach[: len(here)], levels[order] + reach[1 : len(here) + 1]]).ravel()
    axes.pcolorfast(edges, np.maximum.accumulate(bounds), image, cmap="seismic", vmin=-1, vmax=1)


def _label_peaks(axes: Axes, here: Sequence[tuple[Curve, float]], room: float) -> None:
    """Write each receiver's peak at the right edge, where there is room."""
    peaks: dict[str, tuple[float, float]] = {}
    for curve, level in here:
        peaks[curve.receiver] = level, max(curve.peak, peaks.get(curve.receiver, (0, 0))[1])
    last = -math.inf
    for level, peak in sorted(peaks.values()):
        if level - last >= room:
            place = axes.get_yaxis_transform()
            axes.text(1.01, level, f"{peak:.1e}" if peak else "0", transform=place, va="center", size=6.5, color=_GREY)
            last = level


def _scale_note(curves: Sequence[Curve], scale: str, size: str, receivers: int) -> str:
    if scale == "true":
        families = {family: [curve for curve in curves if curve.family == family] for family in _peaks(curves, scale)}
        sizes = " or ".join(f"{max(c.peak for c in same):.3g} {unit_label(same)}".strip() for same in families.values())
        return f"True relative amplitudes: {sizes} is {size}."
    note = "Each receiver is scaled to its own peak" if scale == "receiver" else "Each trace is scaled to its own peak"
    if scale == "receiver" and len({curve.component for curve in curves}) > 1:
        note += ", its components alike"
    if receivers > _MOST_LABELLED:
        return note + "."
    return f"{note}. At right: each trace's peak{f' in {unit}' if (unit := unit_label(curves)) else ''}."


def _time_axis(bottom: Sequence[Axes], curves: Sequence[Curve], choices: Choices) -> None:
    """Limits and label. The data stay in s; a short record's ticks are in ms or µs."""
    first, last = choices.window or (min(c.times[0] for c in curves), max(c.times[-1] for c in curves))
    if first == last:
        first, last = first - 1, last + 1
    reach = max(abs(first), abs(last))
    factor, unit = (1e6, "µs") if reach < 1e-3 else (1e3, "ms") if reach < 0.2 else (1.0, "s")
    name = f"time − distance / {choices.reduction_velocity:g} km/s" if choices.reduction_velocity else "time"
    for axes in bottom:
        axes.set_xlim(first, last)
        axes.set_xlabel(f"{name} ({unit})")
        axes.xaxis.set_major_formatter(FuncFormatter(lambda time, _: f"{time * factor:.9g}".replace("-", "−")))
