"""The kinds of input that `info` and `plot` take, told apart by their content.

To add a kind, put an entry in `KINDS`. Its functions import what they need when they are called.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

from synthseis.api import section_inputs as sections
from synthseis.api import source_inputs as faults
from synthseis.api.trace_sources import Sources, as_traces, each_source, is_path, source_name
from synthseis.errors import InputError
from synthseis.formats.description import Description, describe_table, describe_traces
from synthseis.formats.destination import is_folder, is_standard
from synthseis.formats.input_file import open_input
from synthseis.formats.sources.description import describe_events
from synthseis.formats.stored import greens_set, mode_set, snapshots
from synthseis.formats.stored.archive import archive_kind
from synthseis.formats.text.table import parse_table
from synthseis.formats.traces.arrays import is_trace_csv
from synthseis.formats.traces.input import HEAD_SIZE, read_file
from synthseis.formats.traces.output import check_samples
from synthseis.plot.choices import Choices

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TABLE_HEADER = re.compile(rb"(?:\xef\xbb\xbf)?([A-Za-z_]\w*(?:,\w+)+)\r?\n")


@dataclass(frozen=True)
class Spool:
    """An input, read once if it is a pipe. `file` can seek, and is at its start whenever a kind gets it."""

    name: str
    file: BinaryIO
    head: bytes
    path: Path | None

    @property
    def headings(self) -> list[str]:
        """The names of the columns, if this is one of our tables."""
        match = _TABLE_HEADER.match(self.head)
        return match[1].decode().split(",") if match and not is_trace_csv(self.head) else []


@dataclass(frozen=True)
class Kind:
    """`describe` and `draw` get what `read` gave for each input. The file is closed by then."""

    name: str
    matches: Callable[[Spool], bool]
    read: Callable[[Spool], Any]
    describe: Callable[[Sequence[Any]], Description]
    draw: Callable[[Sequence[Any], Choices], "Figure"] | None = None


def _read_traces(spool: Spool) -> Any:
    traces = read_file(spool.file, spool.name, spool.path)
    check_samples(traces, spool.name)
    return traces


def _draw_traces(inputs: Sequence[Any], choices: Choices) -> "Figure":
    from synthseis.plot.peaks import draw_peaks
    from synthseis.plot.traces import draw_traces

    return (draw_peaks if choices.peaks else draw_traces)(inputs, choices)


def _read_table(spool: Spool) -> Any:
    return parse_table(spool.file.read(), spool.name)


def _draw_fields(inputs: Sequence[Any], choices: Choices) -> "Figure":
    from synthseis.plot.fields import draw_fields

    return draw_fields(inputs, choices)


def _draw_integrand(inputs: Sequence[Any], choices: Choices) -> "Figure":
    from synthseis.plot.integrand import draw_integrand

    return draw_integrand(inputs, choices)


def _draw_snapshots(inputs: Sequence[Any], choices: Choices) -> "Figure":
    from synthseis.plot.snapshots import draw_snapshots

    return draw_snapshots(inputs, choices)


def _draw_fans(inputs: Sequence[Any], choices: Choices) -> "Figure":
    from synthseis.plot.beams import draw_fans

    return draw_fans(inputs, choices)


def _mode_figure(name: str) -> Callable[[Sequence[Any], Choices], "Figure"]:
    def draw(inputs: Sequence[Any], choices: Choices) -> "Figure":
        from synthseis.plot import modes

        return getattr(modes, f"draw_{name}")(inputs, choices)

    return draw


def _has_columns(*names: str) -> Callable[[Spool], bool]:
    return lambda spool: set(names) <= set(spool.headings)


_FIELD = ("receiver", "component", "real", "imag")
_INTEGRAND = (*_FIELD, "curve", "wavenumber", "reduced_real", "reduced_imag")
_FAN = ("wave", "mode", "frequency", "item", "ray", "north", "east", "depth", "speed", "spreading")
_MODE_TABLES = {
    "dispersion": ("phase_velocity", "group_velocity", "attenuation", "ellipticity"),
    "eigenfunctions": ("depth", "horizontal", "vertical", "shear_stress", "normal_stress"),
    "kernels": ("top", "thickness", "dc_dvp", "dc_dvs", "dc_drho", "dc_dthickness"),
}
TRACES = Kind("traces", lambda spool: True, _read_traces, describe_traces, _draw_traces)
KINDS = (  # the first that matches is taken, so the general ones come last
    Kind(
        "a Green's function set",
        lambda spool: archive_kind(spool.file) == greens_set.KIND,
        lambda spool: greens_set.read_greens_set(spool.file, spool.name),
        greens_set.describe_greens_sets,
    ),
    Kind(
        "snapshots",
        lambda spool: archive_kind(spool.file) == snapshots.KIND,
        lambda spool: snapshots.read_snapshots(spool.file, spool.name),
        snapshots.describe_snapshots,
        _draw_snapshots,
    ),
    Kind(
        "a mode set",
        lambda spool: archive_kind(spool.file) == mode_set.KIND,
        lambda spool: mode_set.read_mode_set(spool.file, spool.name),
        mode_set.describe_mode_sets,
    ),
    *(
        Kind(
            f"modes' {name}",
            _has_columns("wave", "mode", "frequency", *own),
            _read_table,
            describe_table,
            _mode_figure(name),
        )
        for name, own in _MODE_TABLES.items()
    ),
    Kind("an integrand table", _has_columns(*_INTEGRAND), _read_table, describe_table, _draw_integrand),
    Kind("a field table", _has_columns(*_FIELD), _read_table, describe_table, _draw_fields),
    Kind("a fan of rays", _has_columns(*_FAN), _read_table, describe_table, _draw_fans),
    Kind("ray paths", _has_columns("phase", "ray", "north", "depth"), _read_table, describe_table, sections.draw_paths),
    Kind("a model", sections.holds_model, sections.read_model, faults.describe_config, faults.draw_config),
    Kind("a source file", faults.holds_events, faults.read_source_input, describe_events, faults.draw_events),
    Kind("a table", lambda spool: bool(spool.headings), _read_table, describe_table),
    TRACES,
)


def read_inputs(sources: Sources) -> tuple[Kind, list[str], list[Any]]:
    """The inputs' one kind, their names and their contents."""
    listed = each_source(sources)
    names = [source_name(source, f"input {number}") for number, source in enumerate(listed, 1)]
    kinds, contents = zip(*map(_read_input, listed, names), strict=True)
    for kind, name in zip(kinds, names, strict=True):
        if kind is not kinds[0]:
            raise InputError(f"{names[0]} holds {kinds[0].name} and {name} holds {kind.name}; give one kind at a time")
    return kinds[0], names, list(contents)


def _read_input(source: Any, name: str) -> tuple[Kind, Any]:
    if not is_path(source) or is_folder(source):
        return TRACES, as_traces(source)
    with open_input(source) as file:
        spool = Spool(name, file, file.read(HEAD_SIZE), None if is_standard(source) else Path(source))
        for kind in KINDS:
            file.seek(0)
            if kind.matches(spool):
                break
        file.seek(0)
        return kind, kind.read(spool)
