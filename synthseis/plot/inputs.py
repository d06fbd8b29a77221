"""Source files, and the sources of configs, as inputs of `info` and `plot`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from synthseis.api import section_inputs
from synthseis.errors import InputError
from synthseis.experiment.fault_points import ruptures_of
from synthseis.formats.description import Description
from synthseis.formats.sources.description import describe_sources
from synthseis.formats.sources.files import HEAD, choose_event, parse_events, source_format
from synthseis.formats.text.decoding import blame, decode_text
from synthseis.plot.choices import Choices

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from synthseis.api.kinds import Spool
    from synthseis.experiment import Experiment
    from synthseis.formats.sources.event import SourceEvent


def holds_events(spool: "Spool") -> bool:
    """The signs of all formats are ASCII, so dropping zeros and marks is enough to see them in any encoding."""
    head = spool.file.read(HEAD).replace(b"\0", b"").replace(b"\r", b"\n")
    return source_format(head.decode("ascii", errors="ignore")) is not None


def read_source_input(spool: "Spool") -> list["SourceEvent"]:
    with blame(spool.name):
        text = decode_text(spool.file.read(), spool.name)
    return parse_events(text, spool.name)


def draw_events(inputs: Sequence[Sequence["SourceEvent"]], choices: Choices) -> "Figure":
    from synthseis.plot.slip import draw_slip

    try:
        return draw_slip([choose_event(events, None).rupture() for events in inputs])
    except InputError as error:
        raise InputError(f"{', '.join(choices.names)}: {error} in a config, and plot that") from None


def describe_config(inputs: Sequence["Experiment"]) -> Description:
    """The model and the totals of the sources. The table is that of the sources if any is extended."""
    model, experiment = section_inputs.describe_model(inputs), inputs[0]
    if not experiment.sources:
        return model
    sources = describe_sources(experiment)
    return Description({**model.facts, **sources.facts}, (sources if ruptures_of(experiment.sources) else model).table)


def draw_config(inputs: Sequence["Experiment"], choices: Choices) -> "Figure":
    """The slip, if there is a fault and no property of the model is asked for."""
    ruptures = ruptures_of(inputs[0].sources)
    if len(inputs) > 1 or choices.field or not any(len(r.subfaults.time) > 1 or r.has_area for r in ruptures):
        return section_inputs.draw_model(inputs, choices)
    from synthseis.plot.slip import draw_slip

    return draw_slip(ruptures)
