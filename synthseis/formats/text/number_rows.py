"""Rows of bare numbers, as the layouts of other programs have them."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from synthseis.errors import InputError, notice
from synthseis.formats.text.columns import Row, Sheet, looks_like_data, row_cells, strip_comment
from synthseis.formats.text.decoding import excerpt

_MOST_COLUMNS = 100


class Numbers(NamedTuple):
    line: int
    values: list[float]


def split_rows(text: str, first_line: int = 1) -> list[Row]:
    """The rows of a layout that has no header, each split as it looks. Comments (# or !) and blank rows are dropped."""
    rows = []
    for line, raw in enumerate(text.split("\n")[first_line - 1 :], first_line):
        cells = row_cells(strip_comment(re.sub(r"(^|\s)!.*", "", raw)), Sheet(), line)
        if cells:
            rows.append(Row(line, cells))
    return rows


def without_titles(rows: list[Row], name: str) -> list[Row]:
    """The rows from the first that looks like numbers."""
    for index, (line, cells) in enumerate(rows):
        if looks_like_data(cells, Sheet()):
            return rows[index:]
        notice(f"{name}: line {line} is taken as a title: {excerpt(' '.join(cells))}")
    raise InputError("has no rows of numbers")


def as_numbers(rows: Sequence[Row], text: str) -> list[Numbers]:
    """The values of some rows of `text`, which may differ in length. Every cell must be a finite number."""
    names = [f"column {number + 1}" for number in range(max((len(row.cells) for row in rows), default=0))]
    for line, cells in rows:
        if "" in cells:
            raise InputError(f"line {line}: column {cells.index('') + 1} is empty")
    if len(names) > _MOST_COLUMNS:
        raise InputError(f"line {max(rows, key=lambda row: len(row.cells)).line} has {len(names)} columns")
    lines = text.split("\n")
    delimiter = ";" if any(";" in lines[row.line - 1] for row in rows) else " "
    padded = [Row(line, cells + [""] * (len(names) - len(cells))) for line, cells in rows]
    columns = Sheet(names, delimiter=delimiter, rows=padded).numbers(names).values()
    return [
        Numbers(row.line, [value for value in values if value is not None])
        for row, *values in zip(rows, *columns, strict=True)
    ]


def number_rows(text: str, name: str, widths: Collection[int], layout: str, first_line: int = 1) -> list[Numbers]:
    """The rows of numbers under any titles, all of one of these `widths`. `layout` names the columns for a message."""
    rows = as_numbers(without_titles(split_rows(text, first_line), name), text)
    check_widths(rows, widths, layout)
    return rows


def check_widths(rows: Sequence[Numbers], widths: Collection[int], layout: str) -> None:
    for line, values in rows:
        if len(values) not in widths:
            raise InputError(f"line {line} has {len(values)} columns, but a row is {layout}")
        if len(values) != len(rows[0].values):
            raise InputError(
                f"line {line} has {len(values)} columns, but line {rows[0].line} has {len(rows[0].values)}"
            )
