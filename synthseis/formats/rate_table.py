"""A source time function in a file: two columns, time (s) and rate (any scale)."""

import os
from itertools import pairwise

from synthseis.errors import InputError
from synthseis.experiment.time_functions import Sampled
from synthseis.formats.columns import Column, parse_sheet
from synthseis.formats.text import blame, display_name, read_text

_COLUMNS = {"time": Column("s", ("t",)), "rate": Column(None, ("moment_rate", "amplitude", "value", "stf"))}


def read_time_function(path: str | os.PathLike) -> Sampled:
    """Straight lines between the file's points, scaled to unit area."""
    text, name = read_text(path), display_name(path)
    with blame(name):
        sheet = parse_sheet(text, _COLUMNS, name)
        first = sheet.rows[0]
        if len(first.cells) != 2:
            raise InputError(f"line {first.line} needs two columns, time and rate, but has {len(first.cells)}")
        sheet.names = sheet.names or list(_COLUMNS)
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
