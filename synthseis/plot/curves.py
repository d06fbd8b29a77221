"""Traces made ready to draw: chosen, put on one time axis, windowed and thinned."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from synthseis.errors import InputError, warn
from synthseis.plot.choices import Choices
from synthseis.processing import headers

if TYPE_CHECKING:
    from obspy import Trace

RAISED = str.maketrans("234*", "²³⁴·")  # for the powers and products in a unit
_COMPONENT_ORDER = "ZNRET"
_MOST_POINTS = 6000  # of a curve; a longer one keeps the least and greatest sample of each stretch


@dataclass(frozen=True)
class Curve:
    """One trace. `layer` numbers the inputs of an overlay; `times` and `picks` are s on the figure's axis."""

    layer: int
    receiver: str
    component: str
    unit: str
    distance: float | None
    depth: float | None
    times: np.ndarray
    values: np.ndarray
    peak: float
    picks: dict[str, float]

    @property
    def family(self) -> str:
        return headers.family_of(self.component)


def make_curves(inputs: Sequence[Sequence["Trace"]], choices: Choices) -> list[Curve]:
    """The curves of all inputs, by layer. Inputs that share a trace's code are overlaid even if that was not asked."""
    traces = [trace for traces in inputs for trace in traces]
    layers = [layer for layer, traces in enumerate(inputs) for _ in traces]
    owners = Counter(code for traces in inputs for code in {trace.id for trace in traces})
    is_overlay = choices.overlay or bool(choices.labels) or max(owners.values()) > 1
    layers = layers if is_overlay or choices.stack else [0] * len(traces)
    names = _receiver_names(traces, layers)
    if choices.stack:
        names, layers = _row_names(names, layers, choices.labels or choices.names), [0] * len(traces)
    components = headers.components_of(traces)
    wanted = wanted_components(choices.components, components)
    geometry = [headers.geometry_of(trace)[0] for trace in traces]
    distances = {name: distance for name, distance in zip(names, geometry, strict=True) if distance is not None}
    curves = []
    for index, (trace, start) in enumerate(zip(traces, headers.start_times(traces), strict=True)):
        if components[index] in wanted:
            distance = distances.get(names[index]) if geometry[index] is None else geometry[index]
            curves += _curve(trace, start, layers[index], names[index], components[index], distance, choices)
    if not curves:
        raise InputError("the window holds no samples")
    scales: dict[tuple[str, str], set[str]] = defaultdict(set)
    for curve in curves:
        scales[curve.family, "" if choices.scale == "true" else curve.receiver] |= {curve.unit} - {""}
    for units in dict.fromkeys(" and ".join(sorted(units)) for units in scales.values() if len(units) > 1):
        warn(f"traces in {units} are drawn on the same scale")
    return curves


def component_order(curves: Sequence[Curve]) -> list[str]:
    """The components: each family together, and a vector's as Z, N, E or Z, R, T."""
    present = list(dict.fromkeys(curve.component for curve in curves))
    families = list(dict.fromkeys(map(headers.family_of, present)))

    def rank(component: str) -> tuple[int, int]:
        place = _COMPONENT_ORDER.find(component[-1:]) if len(component) < 3 else 0
        return families.index(headers.family_of(component)), place % (len(_COMPONENT_ORDER) + 1)

    return sorted(present, key=rank)


def unit_label(curves: Sequence[Curve]) -> str:
    """Their units as a figure writes them; empty if none is stated."""
    units = dict.fromkeys(curve.unit for curve in curves if curve.unit)
    return ", ".join(units).translate(RAISED)


def _receiver_names(traces: Sequence["Trace"], layers: Sequence[int]) -> list[str]:
    """Layers meet at the station code, whatever their networks, unless it repeats within one of them."""
    receivers = {(layer, headers.code_of(trace)) for layer, trace in zip(layers, traces, strict=True)}
    if len({(layer, code[1]) for layer, code in receivers}) == len(receivers):
        return [trace.stats.station for trace in traces]
    names = headers.receiver_names(traces)
    return [names[headers.code_of(trace)] for trace in traces]


def _row_names(receivers: Sequence[str], inputs: Sequence[int], labels: Sequence[str]) -> list[str]:
    """A stack's rows are named by their input's label, and by the receiver if there are several."""
    if len(set(labels)) < len(labels):
        raise InputError("--stack needs a different label for each input")
    has_many = len(set(receivers)) > 1
    return [f"{labels[i]}: {name}" if has_many else labels[i] for name, i in zip(receivers, inputs, strict=True)]


def wanted_components(text: str | None, components: Sequence[str]) -> set[str]:
    present = dict.fromkeys(components)
    if text is None:
        return set(present)
    words = text.upper().replace(",", " ").split()
    wanted = {part for word in words for part in ([word] if word in present else word)}
    if not wanted or not wanted <= present.keys():
        raise InputError(f"components cannot be {text!r}: the traces have {', '.join(present)}")
    return wanted


def _curve(
    trace: "Trace", start: float, layer: int, name: str, component: str, distance: float | None, choices: Choices
) -> list[Curve]:
    """The trace's curve, or nothing if it lies outside the window."""
    header, delta = headers.sac_of(trace), trace.stats.delta
    if choices.reduction_velocity:
        if distance is None:
            raise InputError(f"reduced time needs distances, and {trace.id} has none (miniSEED and CSV hold none)")
        start -= distance / choices.reduction_velocity
    times, values = start + delta * np.arange(len(trace.data)), np.asarray(trace.data, float)
    if choices.window:
        inside = (times > choices.window[0] - delta) & (times < choices.window[1] + delta)
        times, values = times[inside], values[inside]
    if not len(times):
        return []
    picks = {
        str(header[f"k{key}"]): start + header[key] - header["b"]
        for key in ("a", "t0")
        if all(field in header for field in (key, f"k{key}", "b"))
    }
    depth = header["stdp"] / 1e3 if "stdp" in header else None
    kept, peak = _extremes(values), float(np.abs(values).max())
    return [
        Curve(layer, name, component, headers.unit_of(trace), distance, depth, times[kept], values[kept], peak, picks)
    ]


def _extremes(values: np.ndarray) -> np.ndarray:
    """Indices of the samples that decide how the curve looks."""
    if len(values) <= _MOST_POINTS:
        return np.arange(len(values))
    width = math.ceil(2 * len(values) / _MOST_POINTS)
    stretches = np.pad(values, (0, -len(values) % width), "edge").reshape(-1, width)
    starts = width * np.arange(len(stretches))
    return np.unique(np.concatenate([[0, len(values) - 1], starts + stretches.argmin(1), starts + stretches.argmax(1)]))
