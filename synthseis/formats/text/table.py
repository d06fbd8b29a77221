"""Tables: CSV with one header row, held in memory as named columns.

Text that a spreadsheet would run as a formula is written with an apostrophe in front, which reading takes off again.
"""

import csv
import io
import math
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import BinaryIO

import numpy as np

from synthseis.errors import InputError
from synthseis.formats.destination import PathName, check_ending, check_output, open_output

Columns = Mapping[str, Sequence | np.ndarray]

NAME_COLUMNS = ("receiver", "station", "network", "location", "channel", "component", "name", "phase", "wave")
"""Columns that are text even where they look like numbers."""

_NUMBER = "%.12g"
_CELLS_PER_BLOCK = 200_000
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]|^[\s#]|\s$')
_FORMULA = re.compile(r"['\s]*[-=+@\t\r]")  # with apostrophes already in front too, so that the mark can be undone
_HEADER = re.compile(rb"(?:\xef\xbb\xbf)?([A-Za-z_]\w*(?:,\w+)+)\r?\n")


def check_table_destination(path: PathName | None) -> None:
    """Refuse now what `write_table` would refuse."""
    check_ending(path, "a CSV table", ".csv", others=(".xlsx", ".json"))
    check_output(path, binary=False)


def write_table(columns: Columns, path: PathName | None) -> None:
    """Write columns of equal length to `path`, or stdout. Numbers get 12 digits; NaN and None are empty cells."""
    check_table_destination(path)
    with open_output(path, binary=False) as file:
        for block in table_text(columns):
            file.write(block)


def table_text(columns: Columns) -> Iterator[str]:
    """The CSV text, in chunks."""
    lengths = {len(column) for column in columns.values()}
    if len(lengths) != 1:
        raise ValueError(f"a table needs columns of one length, not {sorted(lengths)}")
    yield ",".join(map(_quote, columns)) + "\n"
    rows = max(1, _CELLS_PER_BLOCK // len(columns))
    for start in range(0, lengths.pop(), rows):
        layouts, cells = zip(*(_cells(column[start : start + rows]) for column in columns.values()), strict=True)
        layout = ",".join(layouts) + "\n"
        yield "".join([layout % row for row in zip(*cells, strict=True)])


def _cells(column: Sequence | np.ndarray) -> tuple[str, list]:
    """A % layout and the values for it. Plain numbers are left to the layout, which formats a whole row at once."""
    if isinstance(column, np.ndarray) and column.dtype.kind in "iu":
        return "%d", column.tolist()
    if isinstance(column, np.ndarray) and column.dtype.kind == "f":
        values = (column + 0.0).tolist()  # no negative zero
        if not np.isnan(column).any():
            return _NUMBER, values
        return "%s", [_NUMBER % value if value == value else "" for value in values]
    values = column.tolist() if isinstance(column, np.ndarray) else list(column)
    cell_of = {value: _cell(value) for value in set(values)}
    return "%s", [cell_of[value] for value in values]


def _cell(value: object) -> str:
    if isinstance(value, float | np.floating):
        return "" if math.isnan(value) else _NUMBER % (value + 0.0)
    if isinstance(value, int | np.integer):
        return str(value)
    return "" if value is None else _quote(str(value))


def unmarked(cell: str) -> str:
    """The text in a cell, without the apostrophe that keeps a spreadsheet from taking it for a formula."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def _quote(text: str) -> str:
    text = "'" + text if _FORMULA.match(text) else text
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def headings(file: BinaryIO) -> list[str]:
    """The names of the columns, if the file starts as one of our tables does."""
    match = _HEADER.match(file.read(1024))
    return match[1].decode().split(",") if match else []


def decode_table(file: BinaryIO, name: str) -> dict[str, np.ndarray]:
    return parse_table(file.read(), name)


def parse_table(content: bytes, name: str, text: Collection[str] = NAME_COLUMNS) -> dict[str, np.ndarray]:
    """The columns of a CSV file: integers, floats (NaN where empty) or text. Those in `text` stay text."""
    try:
        reader = csv.reader(io.StringIO(content.decode("utf-8-sig"), newline=""), strict=True)
        header = [unmarked(cell) for cell in next((row for row in reader if row), [])]
        rows = []
        for row in filter(None, reader):
            if len(row) != len(header):
                raise InputError(f"{name}, line {reader.line_num}: {len(row)} cells under {len(header)} headings")
            rows.append(row)
    except (UnicodeDecodeError, csv.Error) as error:
        raise InputError(f"{name} is not a CSV table: {error}") from None
    if not header or len(set(header)) < len(header):
        raise InputError(f"{name} needs a header row that names each column once")
    cells = zip(*rows, strict=True) if rows else [()] * len(header)
    return {key: _column(column, key in text) for key, column in zip(header, cells, strict=True)}


def _column(cells: Sequence[str], is_text: bool) -> np.ndarray:
    if not is_text:
        try:
            return np.array(list(map(int, cells)), np.int64)
        except (ValueError, OverflowError):
            pass
        try:
            return np.array([float(cell) if cell else math.nan for cell in cells])
        except ValueError:
            pass
    return np.array(list(map(unmarked, cells)), str)
