"""A figure of whatever a command wrote."""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from synthseis.api.any_input import read_inputs
from synthseis.api.trace_sources import Sources
from synthseis.errors import InputError
from synthseis.experiment import Experiment
from synthseis.formats.file_format import load
from synthseis.plot.choices import Choices
from synthseis.plot.figure import house_style

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from obspy import Trace


def draw(
    inputs: Sources,
    *,
    section: bool | None = None,
    overlay: bool = False,
    stack: bool = False,
    labels: Sequence[str] = (),
    components: str | None = None,
    receivers: str | None = None,
    scale: str | None = None,
    gain: float = 1.0,
    reduction_velocity: float | None = None,
    window: tuple[float, float] | None = None,
    title: str | None = None,
    size: tuple[float, float] | None = None,
    model: Experiment | str | os.PathLike | None = None,
    field: str | None = None,
    peaks: bool = False,
) -> "Figure":
    """A Matplotlib figure of streams or files. Traces at three or more distances make a record `section` by default.

    `overlay` gives each input a colour and one of the `labels`; `stack` gives each input's traces rows of their own.
    `components` picks some, as in "ZT" or "SNN,SNE", and `receivers` some stations' traces, as in "A,B".
    `scale` is "receiver", "trace" or "true" (one for all), and `gain` multiplies it. `reduction_velocity` is in km/s,
    `window` in s on the time axis, and `size` in inches. Ray paths are drawn on the `model` of a config or grid.
    `field` is the model's property that is shown, such as "vs". With `peaks`, traces become maps of peak motion.
    """
    choices = Choices(
        section=section,
        overlay=overlay,
        stack=stack,
        labels=labels,
        components=components,
        receivers=receivers,
        scale=scale,
        gain=gain,
        reduction_velocity=reduction_velocity,
        window=window,
        title=title,
        size=size,
        field=field,
        peaks=peaks,
    )
    format, names, contents = read_inputs(inputs)
    holds = format.holds
    if not format.draw:
        raise InputError(f"{names[0]} holds {holds} for which there is no figure")
    if (model is not None and holds != "ray paths") or (field and holds not in ("ray paths", "a model")):
        raise InputError(f"--model goes with ray paths, and --field with a model too, but {names[0]} holds {holds}")
    if model is not None and not isinstance(model, Experiment):
        model_format, (name,), (model,) = read_inputs(model)
        if model_format.holds != "a model":
            raise InputError(f"--model takes a config or a grid, but {name} holds {model_format.holds}")
    if peaks and (holds != "traces" or section is not None or overlay or labels):
        raise InputError("--peaks makes maps of traces, and goes with none of --section, --traces, --overlay, --label")
    if (stack or receivers is not None) and holds != "traces":
        raise InputError(f"--stack and --receivers go with traces, but {names[0]} holds {holds}")
    if labels and len(labels) != len(names):
        raise InputError(f"give one label for each input: there are {len(labels)} for {len(names)}")
    if receivers is not None:
        contents = _at_stations(contents, receivers)
    with house_style():
        figure = load(format.draw, "synthseis.plot")(contents, replace(choices, names=names, model=model))
        if title is not None:
            figure.suptitle(title)
        if size is not None:
            figure.set_size_inches(size)
    return figure


def _at_stations(inputs: Sequence[Sequence["Trace"]], names: str) -> list[list["Trace"]]:
    present = {trace.stats.station for traces in inputs for trace in traces}
    wanted = {names} if names in present else set(names.split(","))
    if missing := wanted - present:
        raise InputError(f"no trace has the station code {min(missing)!r}")
    return [[trace for trace in traces if trace.stats.station in wanted] for traces in inputs]
