"""A source time function in a file: two columns, time (s) and either the rate (any scale) or the history itself."""

import os
from itertools import pairwise

from synthseis.errors import InputError, warn
from synthseis.experiment.checks import require_choice
from synthseis.experiment.sources.time_functions import History, Sampled
from synthseis.formats.input_file import input_name
from synthseis.formats.text.columns import NOTES, Column, parse_sheet
from synthseis.formats.text.decoding import blame, excerpt, read_text

_TIME = Column("s", ("t",))
_HEADINGS = {"rate": ("moment_rate", "force_rate", "slip_rate"), "history": ("force", "moment", "slip")}
_NEUTRAL_HEADINGS = "amplitude", "value", "stf"


def read_time_function(path: str | os.PathLike, holds: str = "rate") -> Sampled | History:
    """Straight lines between the file's points. A "rate" is scaled to unit area, and a "history" is used as it is."""
    require_choice("holds", holds, _HEADINGS)
    text, name = read_text(path), input_name(path)
    (other,) = set(_HEADINGS) - {holds}
    columns = {"time": _TIME, holds: Column(None, _HEADINGS[holds] + _NEUTRAL_HEADINGS)}
    with blame(name):
        sheet = parse_sheet(text, {**columns, other: Column(None, _HEADINGS[other]), "notes": NOTES}, name)
        first = sheet.rows[0]
        if other in sheet.names and holds not in sheet.names:
            problem = f"line {sheet.header_line} names a {other}, but it is read as a {holds}"
            warn(f'{name}: {problem}; set holds = "{other}"')
            sheet.names[sheet.names.index(other)] = holds
        sheet.names = sheet.names or list(columns)
        if len(first.cells) != len(sheet.names) or set(sheet.names) - {"notes", other} != set(columns):
            raise InputError(f"line {first.line} needs two columns, time and {holds}, but is {excerpt(first.cells)}")
        points = []
        for row, time, value in zip(sheet.rows, *sheet.numbers(list(columns)).values(), strict=True):
            if time is None or value is None:
                raise InputError(f"line {row.line} needs both a time and a {holds}")
            points.append((row.line, time, value))
        for (_, before, _), (line, time, _) in pairwise(points):
            if time <= before:
                raise InputError(f"line {line}: times must rise, but {time:g} follows {before:g}")
        _, times, values = zip(*points, strict=True)
        return (Sampled if holds == "rate" else History)(times, values, name=name)
