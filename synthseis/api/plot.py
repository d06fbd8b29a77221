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
    """Draw streams or files, as `synthseis plot` does.

    Args:
        inputs: An ObsPy stream or trace, a path, or several of these that hold the same kind of thing. A path names
            traces, a config, a grid, a source file, snapshots or one of our tables. "-" or None is stdin.
        section: Whether traces are placed by distance, as a record section, or by name. By default traces at three
            or more distances make a section.
        overlay: Whether each input gets its own colour, on a shared scale.
        stack: Whether each input's traces get rows of their own.
        labels: A name for each input, for the legend or its rows.
        components: The components to draw, as in "ZT" or "SNN,SNE". By default all are.
        receivers: The station codes whose traces are drawn, as in "A,B". By default all are.
        scale: "receiver" (the default) or "trace" scales each to its own peak, and "true" scales all alike.
        gain: A factor on the size of the traces.
        reduction_velocity: The time axis shows time minus distance over this speed, km/s.
        window: The limits of the time axis, s.
        title: A heading.
        size: The figure's width and height, inches.
        model: The experiment, config or grid on whose model ray paths are drawn.
        field: The property of a model to show: "vp", "vs", "rho", "qp" or "qs".
        peaks: Whether traces are drawn as maps of their peak motion.

    Returns:
        A Matplotlib figure, which pyplot does not know of. Its `savefig` writes it.

    Raises:
        InputError: If an input cannot be read or has no figure, or an option does not go with it.

    Example:
        >>> stream = synthseis.dwn("quake.toml", overrides=["time.dt=0.25", "time.duration=30"])
        >>> figure = synthseis.draw(stream, components="ZT", window=(0, 25))
        >>> [axes.get_title() for axes in figure.axes], figure.axes[0].get_ylabel()
        (['Z', 'T'], 'distance (km)')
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
