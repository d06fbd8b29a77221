"""The text of an FSP file as the settings of its header and the named columns of each segment."""

import math
import re
from dataclasses import dataclass, field

import numpy as np

from synthseis.errors import InputError
from synthseis.formats.sources.event import geographic_place, number_in
from synthseis.formats.text.decoding import parse_number

Settings = dict[str, float]
Columns = dict[str, np.ndarray]

_SETTING = re.compile(r"\b(\w+)\)?\s*=\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[ED][-+]?\d+)?)")
_HYPOCENTRE = re.compile(r"HYPOCENT\w+ ON SEG\s*#?\s*(\d{1,6})")
_UNKNOWN = (999.0, 9999.0, -99.0, -999.0, -9999.0)


@dataclass
class Segment:
    """In a file with no SEGMENT line, the `settings` of the only segment are the header itself."""

    settings: Settings = field(default_factory=dict)
    headings: list[str] = field(default_factory=list)
    rows: list[list[float]] = field(default_factory=list)

    def columns(self) -> Columns:
        count = len(self.rows)
        if not count:
            raise InputError("has no subfaults under a line of headings that starts LAT LON")
        if count != self.settings.get("NSBFS", count):
            raise InputError(f"has {count} subfaults, but Nsbfs says {self.settings['NSBFS']:g}")
        columns = dict(zip(self.headings, np.array(self.rows).T, strict=True))
        for key in ("Z", "SLIP"):
            if key not in columns:
                raise InputError(f"has no {key} column")
        for extreme in (np.min, np.max):
            geographic_place(*(float(extreme(columns[key])) for key in ("LAT", "LON", "Z")))
        return columns


def scan(text: str) -> tuple[Settings, list[Segment]]:
    """The header's settings by upper-case name, less the unknown ones; and the segments.

    The LEN of a time window is named WINDOW. A line `hypocenter on SEG # k` gives HYPSEG, HYPX and HYPZ.
    """
    header: Settings = {}
    segments = [Segment(header)]
    for number, raw in enumerate(text.upper().split("\n"), 1):
        line, current = raw.strip().lstrip("% \t"), segments[-1]
        words = line.split()
        if not words:
            continue
        if words[:2] == ["LAT", "LON"]:
            if current.rows:
                raise InputError(f"line {number}: a second line of headings, with no SEGMENT line before it")
            current.headings = words
        elif re.match(r"SEGMENT\s*#?\s*\d", line):
            headings, is_first = current.headings, current.settings is header and not current.rows
            segments[len(segments) - is_first :] = [Segment(_settings(line), headings)]
        elif current.headings and not raw.lstrip().startswith("%") and "=" not in line and line.strip("-"):
            if len(words) != len(current.headings):
                raise InputError(f"line {number} has {len(words)} values for {len(current.headings)} columns")
            pairs = zip(words, current.headings, strict=True)
            current.rows.append([number_in(word, f"line {number}: {heading}") for word, heading in pairs])
        elif match := _HYPOCENTRE.match(line):
            header |= {"HYPSEG": float(match[1])} | {f"HYP{key}": value for key, value in _settings(line).items()}
        else:
            for key, value in _settings(line).items():
                current.settings.setdefault("WINDOW" if key == "LEN" and "SHF" in line else key, value)
    return header, segments


def _settings(line: str) -> Settings:
    pairs = ((key, parse_number(value) or 0.0) for key, value in _SETTING.findall(line))
    literal = ("LON", "NSBFS")  # −99 is a longitude too
    return {key: value for key, value in pairs if math.isfinite(value) and (key in literal or value not in _UNKNOWN)}


def known(columns: Columns, key: str, default: float | np.ndarray) -> np.ndarray:
    """A column, with `default` where it is absent or unknown. A rake of −99 among known ones is a rake."""
    values = columns.get(key, np.full(len(columns["Z"]), _UNKNOWN[0]))
    is_unknown = np.isin(values, _UNKNOWN)
    if key.startswith(("RAKE", "RK")) and not is_unknown.all():
        is_unknown &= values != -99
    return np.where(is_unknown, default, values)
