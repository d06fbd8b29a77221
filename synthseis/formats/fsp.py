"""Finite-source rupture models of SRCMOD and the USGS: a `%` header, then a row for each rectangular subfault."""

import math
import re
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from synthseis.errors import InputError
from synthseis.experiment.checks import require_between
from synthseis.experiment.rupture import Delayed, Subfaults
from synthseis.experiment.time_functions import Boxcar, Dirac, TimeFunction, Triangle
from synthseis.formats.source_event import SourceEvent, geographic_place, number_in
from synthseis.formats.text import blame, parse_number

SIGN = re.compile(r"^\s*%.*(?:FINITE-SOURCE RUPTURE|\bLoc\s*:\s*LAT\b|\bLAT\s+LON\s)", re.MULTILINE | re.IGNORECASE)
_SETTING = re.compile(r"\b(\w+)\s*=\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:E[-+]?\d+)?)")
_WINDOW_SLIP, _WINDOW_RAKE = re.compile(r"(?:SLIP_?)?TW(\d+)"), ("RKTW{}", "RAKETW{}", "RAKE_TW{}")
_UNKNOWN = (999.0, 9999.0, -99.0, -999.0, -9999.0)
_TYPICAL_RIGIDITY = 3e10  # Pa; only to keep the moment of a slip that was rounded to 0
_ROUNDING = 0.02  # share of a subfault's width by which its top may miss the surface


@dataclass
class _Segment:
    settings: dict[str, float] = field(default_factory=dict)
    headings: list[str] = field(default_factory=list)
    rows: list[list[float]] = field(default_factory=list)


def parse_fsp(text: str, name: str) -> list[SourceEvent]:
    """The file's one event."""
    header, segments = _scan(text)
    if len(segments) < header.get("NSG", 1) and segments[0].settings is not header:
        raise InputError(f"is cut short: it has {len(segments)} of its {header['NSG']:g} segments")
    if missing := [key for key in ("LAT", "LON", "DEP") if key not in header]:
        raise InputError(f"the header's Loc line does not give the hypocentre's {missing[0]}")
    given = re.search(r"coordinates\s+are\s+given\s+for\s+(?:the\s+)?(top)?", text, re.IGNORECASE)
    is_top = not given or bool(given[1])
    shape = Boxcar if re.search(r"^\W*SVF\s*:\s*(box|ramp|rect)", text, re.IGNORECASE | re.MULTILINE) else Triangle
    parts, coordinates = [], []
    for number, segment in enumerate(segments):
        with blame(f"segment {number + 1}"):
            columns = _columns(segment)
            windows = _windows(columns, _rectangles(header | segment.settings, columns, number, is_top), header, shape)
        parts += windows
        coordinates += [np.column_stack([columns["LAT"], columns["LON"]])] * len(windows)
    counts = [len(segment.rows) for segment in segments]
    facts = {"format": "FSP", "subfaults": f"{sum(counts)}, given by their {'top ' * is_top}centres"}
    if len(counts) > 1:
        facts["segments"] = f"{len(counts)}, of {' + '.join(map(str, counts))} subfaults"
    if "MO" in header:
        facts["header moment"] = f"{header['MO']:.5g} N·m"
    tag = re.search(r"EventTAG\s*:[ \t]*(\S+)", text, re.IGNORECASE)
    speed = header.get("AVVR", 0.0)
    event = SourceEvent(
        name=tag[1] if tag else name,
        place=geographic_place(header["LAT"], header["LON"], header["DEP"]),
        coordinates=np.concatenate(coordinates),
        subfaults=Subfaults(*map(np.concatenate, zip(*parts, strict=True))),
        has_area=True,
        rupture_velocity=speed if speed > 0 else None,
        facts=facts,
    )
    return [event]


def _scan(text: str) -> tuple[dict[str, float], list[_Segment]]:
    """The header's settings by upper-case name, less the unknown ones; and the segments."""
    header: dict[str, float] = {}
    segments = [_Segment(header)]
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
            segments[len(segments) - is_first :] = [_Segment(dict(_settings(line)), headings)]
        elif current.headings and not raw.lstrip().startswith("%") and "=" not in line and line.strip("-"):
            if len(words) != len(current.headings):
                raise InputError(f"line {number} has {len(words)} values for {len(current.headings)} columns")
            pairs = zip(words, current.headings, strict=True)
            current.rows.append([number_in(word, f"line {number}: {heading}") for word, heading in pairs])
        else:
            for key, value in _settings(line):
                current.settings.setdefault("WINDOW" if key == "LEN" and "SHF" in line else key, value)
    return header, segments


def _settings(line: str) -> list[tuple[str, float]]:
    pairs = ((key, parse_number(value) or 0.0) for key, value in _SETTING.findall(line))
    literal = ("LON", "NSBFS")  # −99 is a longitude too
    return [(key, value) for key, value in pairs if math.isfinite(value) and (key in literal or value not in _UNKNOWN)]


def _columns(segment: _Segment) -> dict[str, np.ndarray]:
    count = len(segment.rows)
    if not count:
        raise InputError("has no subfaults under a line of headings that starts LAT LON")
    if count != segment.settings.get("NSBFS", count):
        raise InputError(f"has {count} subfaults, but Nsbfs says {segment.settings['NSBFS']:g}")
    columns = dict(zip(segment.headings, np.array(segment.rows).T, strict=True))
    for key in ("Z", "SLIP"):
        if key not in columns:
            raise InputError(f"has no {key} column")
    for extreme in (np.min, np.max):
        geographic_place(*(float(extreme(columns[key])) for key in ("LAT", "LON", "Z")))
    return columns


def _known(columns: dict[str, np.ndarray], key: str, default: float | np.ndarray) -> np.ndarray:
    """A column, with `default` where it is absent or unknown. A rake of −99 among known ones is a rake."""
    values = columns.get(key, np.full(len(columns["Z"]), _UNKNOWN[0]))
    is_unknown = np.isin(values, _UNKNOWN)
    if key.startswith(("RAKE", "RK")) and not is_unknown.all():
        is_unknown &= values != -99
    return np.where(is_unknown, default, values)


def _rectangles(settings: dict[str, float], columns: dict[str, np.ndarray], number: int, is_top: bool) -> Subfaults:
    count = len(columns["Z"])
    strike = _known(columns, "STRIKE", settings.get("STRIKE", settings.get("STRK", np.nan)))
    dip, rake = (_known(columns, key, settings.get(key, np.nan)) for key in ("DIP", "RAKE"))
    square = math.sqrt(abs(settings.get("LEN", 0.0) * settings.get("WID", 0.0)) / count)
    length, width = settings.get("DX", square), settings.get("DZ", square)
    for key, values in (("strike", strike), ("dip", dip), ("rake", rake)):
        if np.isnan(values).any():
            raise InputError(f"neither the header nor a column gives the {key}")
    for extreme in (dip.min(), dip.max()):
        require_between(0, 180, dip=extreme)
    require_between(1e-9, 5000, Dx=length, Dz=width)
    slip, moment = _known(columns, "SLIP", 0.0), _known(columns, "SF_MOMENT", np.nan)
    area = 1e6 * length * width
    slip = np.where((slip == 0) & (moment > 0), moment / (_TYPICAL_RIGIDITY * area), slip)
    parts = Subfaults.of(
        count,
        strike=strike,
        dip=dip,
        length=length,
        width=width,
        segment=number,
        slip=slip,
        rake=rake,
        rigidity=np.abs(moment / (area * np.where(slip != 0, slip, 1))),
        time=_known(columns, "TRUP", np.nan),
    )
    half = width / 2 * parts.axes()[:, 1]
    north, east, depth = (half * is_top).T
    depth = depth + columns["Z"]
    is_grazing = (depth < half[:, 2]) & (depth > half[:, 2] - _ROUNDING * width)
    return parts._replace(north=north, east=east, depth=np.where(is_grazing, half[:, 2], depth))


def _windows(
    columns: dict[str, np.ndarray], whole: Subfaults, header: dict[str, float], shape: type[Boxcar | Triangle]
) -> list[Subfaults]:
    """The subfaults once for each time window, or just once. A window's shift is part of its time function."""

    @cache
    def pulse(duration: float, shift: float = 0.0) -> TimeFunction:
        require_between(0, 1e9, **{"a rise time": duration, "SHF": shift})
        stf = shape(duration) if duration > 1e-9 else Dirac()
        return Delayed(stf, shift) if shift else stf

    keys = {int(match[1]): key for key in columns if (match := _WINDOW_SLIP.fullmatch(key))}
    if len(keys) < 2:
        rise = _known(columns, "RISE", max(header.get("AVTR", header.get("WINDOW", 0.0)), 0.0))
        return [whole._replace(stf=np.array([pulse(duration) for duration in rise.tolist()]))]
    if "WINDOW" not in header or "SHF" not in header:
        raise InputError("has time windows, but the header does not give their LEN and SHF")
    windows = []
    for number, key in sorted(keys.items()):
        rake = next((name for form in _WINDOW_RAKE if (name := form.format(number)) in columns), "RAKE")
        stf = np.full(len(whole.slip), pulse(header["WINDOW"], (number - min(keys)) * header["SHF"]))
        windows.append(whole._replace(slip=_known(columns, key, 0.0), rake=_known(columns, rake, whole.rake), stf=stf))
    return windows
