"""Tables in text files: rows of cells between spaces, tabs, commas or semicolons, under an optional header."""

import csv
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from synthseis.errors import InputError, notice
from synthseis.formats.text.decoding import excerpt, parse_number

_COMMENT = re.compile(r'("[^"]*")|(?:^|(?<=[\s,;]))#(?!N/A\b|[A-Z/0]+[!?]).*')  # but not #N/A or #DIV/0!
_WORD = re.compile(r'"([^"]*)"(?!\S)|(\S+)')
_BRACKETS = re.compile(r"(.*?)[\s_]*[(\[](.*)[)\]]")
_SEPARATING_COMMA = re.compile(r"(?<![0-9]),|,(?![0-9])|,[^\s,]*,")
_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}")
_DELIMITERS = (";", "|", ",", "\t", " ")
_SPELLINGS = {
    "km": ("km",),
    "km/s": ("km/s", "km/sec", "kms", "km_s", "kms-1"),
    "g/cm³": ("g/cm³", "g/cm3", "g/cm^3", "g/cc", "gm/cc", "gcc", "g_cm3", "gcm3", "t/m3"),
    "degrees": ("degrees", "degree", "deg", "°"),
    "s": ("s", "sec"),
    "m": ("m",),
    "ms": ("ms",),
    "ft": ("ft",),
    "m/s": ("m/s", "m/sec", "m_s"),
    "kg/m³": ("kg/m³", "kg/m3", "kg/m^3", "kg_m3"),
    "radians": ("radians", "rad"),
    "": ("", "-"),
}
_UNITS = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings}


class Column(NamedTuple):
    """A column's unit (None if any will do), and what else a header may call it."""

    unit: str | None = None
    aliases: tuple[str, ...] = ()


NOTES = Column(None, ("note", "remark", "remarks", "comment", "comments", "description"))
"""A column of free text, which any table may have."""


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass
class Sheet:
    """Rows of equal length. `names` are the header's, in standard spelling where known, or empty with no header."""

    names: list[str] = field(default_factory=list)
    header_line: int = 0
    header_is_comment: bool = False
    delimiter: str = " "
    rows: list[Row] = field(default_factory=list)

    def numbers(self, names: Sequence[str], *, infinite: Sequence[str] = ()) -> dict[str, list[float | None]]:
        """The named columns, with None for an empty cell. Only those in `infinite` may hold inf."""
        indices = {name: self.names.index(name) for name in names}
        self._check_decimal_marks(list(indices.values()))
        columns: dict[str, list[float | None]] = {name: [] for name in names}
        for line, cells in self.rows:
            for name, index in indices.items():
                cell = cells[index]
                value = parse_number(cell.replace(",", "."))
                if cell and (value is None or not (math.isfinite(value) or (value > 0 and name in infinite))):
                    raise InputError(f"line {line}: {name} is {excerpt(cell)}, which is not a finite number")
                columns[name].append(value)
        return columns

    def _check_decimal_marks(self, indices: list[int]) -> None:
        """Refuse commas that could be marking thousands."""
        commas = [(line, cells[index]) for line, cells in self.rows for index in indices if "," in cells[index]]
        if not commas:
            return
        has_points = any("." in cells[index] for _, cells in self.rows for index in indices)
        if has_points or (self.delimiter != ";" and all(_THOUSANDS.fullmatch(cell) for _, cell in commas)):
            line, cell = commas[0]
            raise InputError(
                f"line {line}: the comma in {excerpt(cell)} could mark decimals, thousands or columns; "
                "write every number with a decimal point and no commas"
            )


def parse_sheet(text: str, columns: Mapping[str, Column], name: str) -> Sheet:
    """Split a table that has some of these `columns`. Comments, blank rows and titles above it are dropped.

    With no header row, a comment above the table that holds just column names serves as one, as NumPy writes it.
    """
    sheet = Sheet()
    titles: list[Row] = []
    for line, raw in enumerate(text.split("\n"), 1):
        content = strip_comment(raw)
        if not content.replace(",", "").replace(";", "").replace('"', "").strip():
            if not sheet.rows and (sheet.header_is_comment or not sheet.names):
                _take_header(sheet, raw.lstrip().lstrip("#").partition("#")[0], line, columns, is_comment=True)
            continue
        cells = row_cells(content, sheet, line)
        if _may_all_be_titles(sheet, len(cells)) and _take_header(sheet, content, line, columns, is_comment=False):
            titles, sheet.rows = titles + sheet.rows, []
        elif sheet.rows or looks_like_data(cells, sheet):
            sheet.delimiter = ";" if ";" in content and not sheet.names else sheet.delimiter
            sheet.rows.append(Row(line, cells))
        elif sheet.names and (units := _units(cells)):
            for column, unit in zip(sheet.names, units, strict=False):
                _check_unit(column, unit, columns, line)
        elif sheet.names and not sheet.header_is_comment:
            sheet.rows.append(Row(line, cells))
        elif not _take_header(sheet, content, line, columns, is_comment=False):
            titles.append(Row(line, cells))
    if not sheet.rows:
        raise InputError("has no rows of numbers")
    if sheet.header_is_comment and len(sheet.rows[0].cells) != len(sheet.names):
        sheet.names, sheet.header_is_comment = [], False
    _check_widths(sheet)
    for title in titles:
        _skip_title(title, sheet, columns, name)
    return sheet


def _may_all_be_titles(sheet: Sheet, width: int) -> bool:
    """Whether the rows so far, such as a date, are too few and too narrow to be part of a table of this width."""
    return not sheet.names and 0 < len(sheet.rows) <= 3 and all(len(row.cells) < width for row in sheet.rows)


def strip_comment(line: str) -> str:
    """A `#` inside a word, as in the station `W#2`, is part of it, unless the word is a number."""
    if "#" not in line:
        return line
    before = line.partition("#")[0]
    last_word = re.split(r"[\s,;]", before)[-1]
    is_comment = before.strip() == '"' or (before.strip() != last_word and parse_number(last_word) is not None)
    return before if is_comment else _COMMENT.sub(lambda match: match[1] or "", line)


def _split(content: str, delimiter: str, line: int) -> list[str]:
    if '"' not in content:
        return content.split() if delimiter == " " else [cell.strip() for cell in content.split(delimiter)]
    if delimiter == " ":
        return [quoted or plain for quoted, plain in _WORD.findall(content)]
    try:
        return [cell.strip() for cell in next(csv.reader([content], delimiter=delimiter, skipinitialspace=True))]
    except csv.Error as error:
        raise InputError(f"line {line}: {error}") from None


def row_cells(content: str, sheet: Sheet, line: int) -> list[str]:
    """A row split as its header is, or failing that, as it looks itself."""
    if sheet.names:
        cells = _trim(_split(content, sheet.delimiter, line), len(sheet.names))
        if len(cells) == len(sheet.names) and not (sheet.delimiter == " " and re.search(r"[,;](\s|$)", content)):
            return cells
    delimiter = next((mark for mark in ";|" if mark in content), " ")
    if delimiter == " " and "," in content and (len(content.split()) == 1 or _SEPARATING_COMMA.search(content)):
        delimiter = ","
    return _trim(_split(content, delimiter, line), len(sheet.names))


def _trim(cells: list[str], width: int) -> list[str]:
    """Drop the empty cells that spreadsheets leave at the end of a row."""
    while len(cells) > width and not cells[-1]:
        cells.pop()
    return cells


def looks_like_data(cells: list[str], sheet: Sheet) -> bool:
    """Generous, since a first row with a slip in it must not pass for a title."""
    words = " ".join(cells).split()
    numbers = [parse_number(word.replace(",", ".")) is not None for word in words]
    starts = [bool(re.match(r"[-+−]?[.,]?[0-9]", word)) for word in words]
    return sum(numbers) >= 2 * len(words) / 3 or (sum(starts) >= 2 and 2 * sum(starts) >= len(words)) or all(starts)


def _units(cells: list[str]) -> list[str] | None:
    """The cells of a row of units, or None if the row is something else."""
    units = [cell.strip("()[]").lower() for cell in cells]
    return units if all(unit in _UNITS for unit in units) else None


def _heading(cell: str, columns: Mapping[str, Column]) -> tuple[str, str]:
    """The standard name and the unit in a heading such as `Vp (km/s)` or `depth_m`."""
    word, unit = cell.strip().lower(), ""
    if match := _BRACKETS.fullmatch(word[:100]):
        word, unit = match[1], match[2].replace(" ", "")
    word = re.sub(r"[\s-]+", "_", word)
    for name, column in columns.items():
        for alias in (name, *column.aliases):
            if word == alias:
                return name, unit
            if word.startswith(alias + "_") and word[len(alias) + 1 :] in _UNITS:
                return name, word[len(alias) + 1 :]
    return cell, unit


def _take_header(sheet: Sheet, content: str, line: int, columns: Mapping[str, Column], *, is_comment: bool) -> bool:
    content = re.sub(r" +(?=[(\[])", "", content[:10_000])
    splits = {mark: [_heading(cell, columns) for cell in _trim(_split(content, mark, line), 0)] for mark in _DELIMITERS}
    known = {mark: sum(name in columns for name, _ in headings) for mark, headings in splits.items()}
    delimiter = max(known, key=known.__getitem__)
    headings = splits[delimiter]
    share = 1 if is_comment else 0.5 if delimiter == " " else 0
    if known[delimiter] < max(2, share * len(headings)) or (is_comment and len(dict(headings)) < len(headings)):
        return False
    sheet.names = [name for name, _ in headings]
    sheet.header_line, sheet.header_is_comment, sheet.delimiter = line, is_comment, delimiter
    for name, unit in headings:
        if unit in _UNITS or not is_comment:  # a comment's brackets may hold anything
            _check_unit(name, unit, columns, line)
        if name in columns and sheet.names.count(name) > 1:
            raise InputError(f"line {line}: the header has {name} twice")
    return True


def _check_unit(name: str, unit: str, columns: Mapping[str, Column], line: int) -> None:
    wanted = columns.get(name, Column()).unit
    if wanted is not None and _UNITS.get(unit) not in (wanted, ""):
        raise InputError(f"line {line}: {name} is in {unit}, but must be in {wanted}")


def _check_widths(sheet: Sheet) -> None:
    first = sheet.rows[0]
    width = len(sheet.names or first.cells)
    for line, cells in sheet.rows:
        if len(cells) != width:
            other = f"the header on line {sheet.header_line}" if sheet.names else f"line {first.line}"
            raise InputError(
                f"line {line} has {len(cells)} of the {width} columns of {other}: {excerpt(cells)}"
                if len(cells) < width
                else f"line {line} has {len(cells)} columns, but {other} has {width}: {excerpt(cells)}"
            )


def _skip_title(title: Row, sheet: Sheet, columns: Mapping[str, Column], name: str) -> None:
    """Refuse what may be a misspelt header or a damaged first row: skipping either would change the result."""
    words = excerpt(" ".join(title.cells))
    width = len(sheet.rows[0].cells)
    numbers = sum(parse_number(cell.replace(",", ".")) is not None for cell in title.cells)
    if units := _units(title.cells):
        for column, unit in zip(sheet.names or columns, units, strict=False):
            _check_unit(column, unit, columns, title.line)
    elif (sheet.header_is_comment or not sheet.names) and (len(title.cells) == width or numbers >= max(2, width - 2)):
        raise InputError(
            f"line {title.line}: {words} is neither numbers nor known column names ({', '.join(columns)}); "
            "if it is a title, start it with #"
        )
    notice(f"{name}: line {title.line} is taken as a title: {words}")
