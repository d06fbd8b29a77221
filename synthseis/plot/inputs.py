"""The figure that suits an input, where there is a choice of several."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.figure import Figure

from synthseis.errors import InputError
from synthseis.experiment import Experiment
from synthseis.experiment.fault_points import ruptures_of
from synthseis.formats.experiment_input import only_one
from synthseis.formats.sources.event import SourceEvent
from synthseis.formats.sources.files import choose_event
from synthseis.plot.choices import Choices
from synthseis.plot.peaks import draw_peaks
from synthseis.plot.section import draw_section
from synthseis.plot.slip import draw_slip
from synthseis.plot.traces import draw_traces

if TYPE_CHECKING:
    from obspy import Trace


def draw_seismograms(inputs: Sequence[Sequence["Trace"]], choices: Choices) -> Figure:
    return (draw_peaks if choices.peaks else draw_traces)(inputs, choices)


def draw_paths(inputs: Sequence[dict[str, np.ndarray]], choices: Choices) -> Figure:
    return draw_section(choices.model, only_one(inputs), field=choices.field)


def draw_events(inputs: Sequence[Sequence[SourceEvent]], choices: Choices) -> Figure:
    try:
        return draw_slip([choose_event(events, None).rupture() for events in inputs])
    except InputError as error:
        raise InputError(f"{', '.join(choices.names)}: {error} in a config, and plot that") from None


def draw_experiment(inputs: Sequence[Experiment], choices: Choices) -> Figure:
    """The slip, if there is a fault and no property of the model is asked for."""
    ruptures = ruptures_of(inputs[0].sources)
    if len(inputs) > 1 or choices.field or not any(len(r.subfaults.time) > 1 or r.has_area for r in ruptures):
        return draw_section(only_one(inputs), field=choices.field)
    return draw_slip(ruptures)
