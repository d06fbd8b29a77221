"""Maps of peak motion."""

from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from synthseis.errors import InputError
from synthseis.plot.choices import Choices
from synthseis.plot.curves import RAISED, wanted_components
from synthseis.plot.figure import new_figure
from synthseis.processing import headers

if TYPE_CHECKING:
    from obspy import Trace

_MOST_NAMED = 30  # more receivers that cover an area are drawn as a surface
_LINEAR_RANGE, _WIDEST_RANGE = 20.0, 1e4  # of the peaks, largest over least
_INK = "#1a1a1a"


def peak_motion(traces: Sequence["Trace"], choices: Choices) -> dict[str, dict[headers.Code, float]]:
    """By component and receiver. Unless components are chosen, two horizontals count as one vector."""
    components = headers.components_of(traces)
    wanted = wanted_components(choices.components, components)
    low, high = choices.window or (-np.inf, np.inf)
    series: dict[headers.Code, dict[str, tuple[float, np.ndarray]]] = defaultdict(dict)
    for trace, component, start in zip(traces, components, headers.start_times(traces), strict=True):
        times = start + trace.stats.delta * np.arange(len(trace.data))
        inside = (times >= low) & (times <= high)
        if not inside.any():
            raise InputError(f"the window holds no samples of {trace.id}")
        if component in series[headers.code_of(trace)]:
            raise InputError(f"{trace.id} comes twice; a map of peaks takes one trace of each component")
        if component in wanted:
            series[headers.code_of(trace)][component] = times[inside][0], np.asarray(trace.data, float)[inside]
    peaks: dict[str, dict[headers.Code, float]] = defaultdict(dict)
    for code, own in series.items():
        for pair in () if choices.components else ("NE", "RT"):
            if set(pair) <= set(own) and len({(own[name][0], len(own[name][1])) for name in pair}) == 1:
                peaks["horizontal"][code] = float(np.hypot(*(own.pop(name)[1] for name in pair)).max())
        for name, (_, values) in own.items():
            peaks["vertical" if name == "Z" else name][code] = float(np.abs(values).max())
    return peaks


def draw_peaks(inputs: Sequence[Sequence["Trace"]], choices: Choices) -> Figure:
    """A map for each component, with the receivers at their distance and azimuth from the epicentre."""
    traces = [trace for traces in inputs for trace in traces]
    places, names = {}, headers.receiver_names(traces)
    for trace in traces:
        distance, azimuth, _ = headers.geometry_of(trace)
        if distance is None or azimuth is None:
            raise InputError(f"{trace.id} has no distance and azimuth to place it on a map; SAC headers carry them")
        places[headers.code_of(trace)] = distance * np.exp(1j * np.radians(azimuth))
    if len(set(places.values())) < len(places):
        raise InputError("some receivers lie above one another; a map takes one depth at a time")
    units = dict(zip(headers.components_of(traces), map(headers.unit_of, traces), strict=True))
    units |= {"vertical": units.get("Z", ""), "horizontal": units.get("N", units.get("R", ""))}
    peaks = peak_motion(traces, choices)
    points = np.array(list(places.values()))
    shape = float(np.clip(np.ptp([0, *points.real]) / (np.ptp([0, *points.imag]) or 1e-9), 0.3, 1.4))
    across = 1 if shape < 0.55 and len(peaks) <= 3 else min(len(peaks), 3)
    down, width = -(-len(peaks) // across), 8.0 if across == 1 and shape < 0.55 else 5.0
    figure = new_figure(width * across, (0.75 * width * shape + 0.8) * down)
    for index, (component, values) in enumerate(peaks.items(), 1):
        axes = figure.add_subplot(down, across, index)
        mark = _draw_map(axes, np.array([places[code] for code in values]), np.array(list(values.values())))
        for code in values if len(values) <= _MOST_NAMED else ():
            where = places[code].imag, places[code].real
            turn = 90 * (len(values) > _MOST_NAMED / 2)
            axes.annotate(names[code], where, (0, 7), textcoords="offset points", ha="center", size=7, rotation=turn)
        unit = f" ({units[component].translate(RAISED)})" if units[component] else ""
        figure.colorbar(mark, ax=axes, label=f"peak {component}{unit}")
    return figure


def _draw_map(axes: Axes, places: np.ndarray, peaks: np.ndarray) -> ScalarMappable:
    most = float(peaks.max()) or 1.0
    least = max(float(peaks.min()), most / _WIDEST_RANGE)
    scale = LogNorm(least, most, clip=True) if most > _LINEAR_RANGE * least else Normalize(0, most)
    style: dict = {"cmap": "magma_r", "norm": scale}
    spread = np.linalg.svd(np.cov(places.imag, places.real), compute_uv=False) if len(places) > _MOST_NAMED else (1, 0)
    east, north, shown = places.imag, places.real, np.maximum(peaks, least)
    mark: ScalarMappable
    if spread[1] > 1e-6 * spread[0]:
        mark = axes.tripcolor(east, north, shown, shading="gouraud", rasterized=True, **style)
        axes.margins(0)
        axes.set_aspect("equal")
    else:
        mark = axes.scatter(east, north, 70, shown, edgecolors=_INK, linewidths=0.4, **style)
        axes.margins(0.1)
        axes.set_aspect("equal", adjustable="datalim")
    axes.plot(0, 0, "*", color="white", markeredgecolor=_INK, markersize=12)
    axes.set(xlabel="east of the epicentre (km)", ylabel="north (km)")
    return mark
