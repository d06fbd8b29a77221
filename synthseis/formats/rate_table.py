"""A source time function in a file: two columns, time (s) and rate (any scale)."""

import os
from itertools import pairwise

from synthseis.errors import InputError
from synthseis.experiment.time_functions import Sampled
from synthseis.formats.columns import NOTES, Column, parse_sheet
from synthseis.formats.text import blame, display_name, excerpt, read_text

_COLUMNS = {"time": Column("s", ("t",)), "rate": Column(None, ("moment_rate", "amplitude", "value", "stf"))}


def read_time_function(path: str | os.PathLike) -> Sampled:
    """Straight lines between the file's points, scaled to unit area."""
    text, name = read_text(path), display_name(path)
    with blame(name):
        sheet = parse_sheet(text, {**_COLUMNS, "notes": NOTES}, name)
        first = sheet.rows[0]
        sheet.names = sheet.names or list(_COLUMNS)
        if len(first.cells) != len(sheet.names) or set(sheet.names) - {"notes"} != set(_COLUMNS):
            raise InputError(f"line {first.line} needs two columns, time and rate, but is {excerpt(first.cells)}")
        points = []
        for row, time, rate in zip(sheet.rows, *sheet.numbers(list(_COLUMNS)).values(), strict=True):
            if time is None or rate is None:
                raise InputError(f"line {row.line} needs both a time and a rate")
            points.append((row.line, time, rate))
        for (_, before, _), (line, time, _) in pairwise(points):
            if time <= before:
                raise InputError(f"line {line}: times must rise, but {time:g} follows {before:g}")
        _, times, rates = zip(*points, strict=True)
        return Sampled(times, rates)
