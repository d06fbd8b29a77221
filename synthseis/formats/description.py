"""What `info` says of an input: a few facts and a table."""

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from synthseis.formats.destination import PathName, check_output, choose_format, open_output
from synthseis.formats.file_format import ReportFormat
from synthseis.formats.registry import formats_of
from synthseis.formats.text.table import table_text
from synthseis.processing.headers import code_of, geometry_of, origin_ns, sac_of, start_times, unit_of

if TYPE_CHECKING:
    from obspy import Trace

_TRACE_HEADINGS = (
    *("network", "station", "location", "channel", "npts", "dt", "start", "end"),
    *("distance", "azimuth", "depth", "peak", "unit", "peak_time"),
)


@dataclass(frozen=True)
class Description:
    """What `info` says of its inputs. `str()` lays it out for reading.

    Attributes:
        facts: Short texts about the whole, by name, with their units.
        table: Columns of one length, by heading, with a row for each part, such as a trace. None or NaN is no value.
    """

    facts: Mapping[str, str]
    table: Mapping[str, Any] = field(default_factory=dict)

    def __str__(self) -> str:
        width = max(map(len, self.facts), default=0)
        lines = [f"{name:<{width}}  {_visible(value)}" for name, value in self.facts.items()]
        columns = [_aligned(name, values) for name, values in self.table.items() if any(map(_cell, values))]
        if columns:
            lines += ["", *("  ".join(row).rstrip() for row in zip(*columns, strict=True))]
        return "\n".join(lines)


def _visible(text: str) -> str:
    return text if text.isprintable() else repr(text)


def _cell(value: object) -> str:
    if isinstance(value, float | np.floating):
        return "" if math.isnan(value) else f"{value + 0.0:.6g}"
    return "" if value is None else _visible(str(value))


def _aligned(heading: str, values: Sequence) -> list[str]:
    cells = [heading, *map(_cell, values)]
    width, is_text = max(map(len, cells)), any(isinstance(value, str) for value in values)
    return [cell.ljust(width) if is_text else cell.rjust(width) for cell in cells]


def describe_traces(inputs: Sequence[Sequence["Trace"]]) -> Description:
    """A row a trace. Times are s after the origin, lengths km, and `peak` is the sample of the largest size."""
    from obspy import UTCDateTime

    traces = [trace for traces in inputs for trace in traces]
    rows = []
    for trace, start in zip(traces, start_times(traces), strict=True):
        delta, count, peak = trace.stats.delta, len(trace.data), int(np.argmax(np.abs(trace.data)))
        distance, azimuth, _ = geometry_of(trace)
        depth = sac_of(trace)["stdp"] / 1e3 if "stdp" in sac_of(trace) else None
        timing = count, delta, start, start + (count - 1) * delta
        size = float(trace.data[peak]), unit_of(trace), start + peak * delta
        rows.append((*code_of(trace), trace.stats.channel, *timing, distance, azimuth, depth, *size))
    table = {heading: list(column) for heading, column in zip(_TRACE_HEADINGS, zip(*rows, strict=True), strict=True)}
    receivers = len({code_of(trace) for trace in traces})
    facts = {"traces": f"{len(traces)} at {receivers} receiver{'s' if receivers > 1 else ''}"}
    if origins := sorted({origin for trace in traces if (origin := origin_ns(trace)) is not None}):
        facts["origin"] = " to ".join(dict.fromkeys(str(UTCDateTime(ns=ns)) for ns in (origins[0], origins[-1])))
    else:
        facts["first sample"] = str(min(trace.stats.starttime for trace in traces))
    facts["interval"] = _span(table["dt"], "s")
    facts["time"] = _span(table["start"] + table["end"], "s")
    facts["distance"] = _span(table["distance"], "km")
    facts["unit"] = ", ".join(dict.fromkeys(unit or "not stated" for unit in table["unit"]))
    return Description({name: value for name, value in facts.items() if value}, table)


def _span(values: Iterable[float | None], unit: str) -> str:
    known = [value for value in values if value is not None]
    return (
        " to ".join(dict.fromkeys(f"{value:.6g}" for value in (min(known), max(known)))) + f" {unit}" if known else ""
    )


def describe_table(inputs: Sequence[Mapping[str, np.ndarray]]) -> Description:
    """A row a column: how many cells are filled, how many differ, and the range of the numbers."""
    rows = []
    for name, column in (item for table in inputs for item in table.items()):
        is_text = column.dtype.kind == "U"
        filled = column[column != ""] if is_text else column[~np.isnan(column)]
        least, most = (None, None) if is_text or not len(filled) else (filled.min(), filled.max())
        rows.append((name, len(filled), len(set(filled.tolist())), least, most))
    sizes = "; ".join(f"{len(next(iter(table.values())))} rows, {len(table)} columns" for table in inputs)
    headings = ("column", "filled", "distinct", "least", "most")
    return Description({"table": sizes}, dict(zip(headings, map(list, zip(*rows, strict=True)), strict=True)))


def check_description_destination(path: PathName | None, format: str | None) -> ReportFormat:
    """Refuse now what `write_description` would refuse; return the format it would use."""
    chosen = choose_format(path, format, formats_of(ReportFormat).values(), default="text")
    check_output(path, binary=False)
    return chosen


def write_description(description: Description, path: PathName | None, format: str | None) -> None:
    text = check_description_destination(path, format).writer(description)
    with open_output(path, binary=False) as file:
        file.write(text)


def as_text(description: Description) -> str:
    return f"{description}\n"


def as_csv(description: Description) -> str:
    """Its table, or else its facts."""
    facts = description.facts
    return "".join(table_text(description.table or {"name": list(facts), "value": list(facts.values())}))


def as_json(description: Description) -> str:
    table = {name: list(map(_plain, values)) for name, values in description.table.items()}
    return json.dumps({"facts": dict(description.facts), "table": table}) + "\n"


def _plain(value: object) -> object:
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value
