"""The Standard Rupture Format, 1.0 and 2.0: points with areas in cm², slips in cm, and their own slip rates."""

import math
from bisect import bisect_right
from collections.abc import Iterator

import numpy as np

from synthseis.errors import InputError, notice, warn
from synthseis.experiment.checks import require_between, require_positive
from synthseis.experiment.sources.subfaults import Subfaults
from synthseis.experiment.sources.time_functions import Dirac, SlipRate, TimeFunction
from synthseis.formats.sources.event import LARGEST_NUMBER, SourceEvent, geographic_place, number_in
from synthseis.formats.text.decoding import blame, excerpt, parse_number

_PLANE_NUMBERS = 11
_MISMATCH = 0.05  # between a slip and the sum of its rates
_NEGLIGIBLE = 1e-3  # share of all slip
_AREA_FACTOR = 1.2  # a rough fault is larger than its plane
_RIGIDITIES = 2e7, 1e12  # Pa; the stiffest rock of a fault lies between
_COLUMNS = ("longitude", "latitude", "depth", "strike", "dip", "area", "time", "rigidity", "point", "segment")


class _Words:
    """The words of a file, taken in order."""

    def __init__(self, text: str) -> None:
        self.words: list[str] = []
        self.at, self._ends = 0, []
        for line in text.split("\n"):
            self.words += line.partition("#")[0].split()
            self._ends.append(len(self.words))

    @property
    def line(self) -> int:
        return min(bisect_right(self._ends, self.at) + 1, len(self._ends) - 1)

    @property
    def left_on_line(self) -> int:
        return self._ends[self.line - 1] - self.at

    def peek(self) -> str:
        return self.words[self.at].upper() if self.at < len(self.words) else ""

    def numbers(self, count: int, what: str) -> list[float]:
        words = self.words[self.at : self.at + count]
        if len(words) < count:
            raise InputError(f"is cut short in {what}")
        try:
            values = list(map(float, words))
            if sum(map(abs, values)) < LARGEST_NUMBER:
                self.at += count
                return values
        except ValueError:
            pass
        values = []
        for word in words:
            values.append(number_in(word, f"line {self.line}: each value of {what}"))
            self.at += 1
        return values

    def count(self, what: str) -> int:
        line, (value,) = self.line, self.numbers(1, what)
        return _whole(value, f"line {line}: {what}")


def _whole(value: float, what: str) -> int:
    if value < 0 or value != int(value):
        raise InputError(f"{what} must be a whole number, not {value:g}")
    return int(value)


def parse_srf(text: str, name: str) -> list[SourceEvent]:
    """The file's one event, with the hypocentre at the point that starts first."""
    words = _Words(text)
    version = words.numbers(1, "the version")[0] if parse_number(words.peek()) is not None else None
    if version is not None and not 1 <= version < 3:
        raise InputError(f"is SRF version {version:g}; 1.0 and 2.0 are supported")
    header: list[float] = []
    rows: list[tuple] = []
    errors: list[float] = []
    points = blocks = 0
    while words.peek() in ("PLANE", "POINTS"):
        keyword, words.at = words.peek(), words.at + 1
        count = words.count(f"the count after {keyword}")
        if keyword == "PLANE":
            header += words.numbers(_PLANE_NUMBERS * count, "the PLANE lines")
            continue
        for _ in range(count):
            point, slips, error = _point(words, f"point {points + 1}", version)
            rows += [(*point, points, blocks, *slip) for slip in slips]
            errors.append(error)
            points += 1
        blocks += 1
        _skip_stray_line(words, name, points)
    planes = [x * y for x, y in zip(header[2::_PLANE_NUMBERS], header[3::_PLANE_NUMBERS], strict=True)]
    if not points:
        raise InputError(f"line {words.line}: expected POINTS with at least one point, not {excerpt(words.peek())}")
    if sum(errors) > _NEGLIGIBLE * sum(abs(slip) + abs(opening) for *_, slip, _, opening, _ in rows):
        warn(
            f"{name}: at {np.count_nonzero(errors)} points the slip rates do not add up to the slip; they are scaled "
            "to it, and a point with no rates slips at once"
        )
    if blocks > 1 and len(planes) > blocks:
        raise InputError(f"is cut short: it has {len(planes)} planes but {blocks} POINTS blocks")
    if blocks == 1 < len(planes) and points == planes[0] != sum(planes):
        raise InputError(f"is cut short: it has the points of only the first of {len(planes)} planes")
    event = _event(name, rows, planes if sum(planes) == points else [], version)
    _, first = np.unique([row[_COLUMNS.index("point")] for row in rows], return_index=True)
    for mismatch in _mismatches(name, np.reshape(header, (-1, _PLANE_NUMBERS)), event.subfaults.take(first)):
        warn(f"{name}: {mismatch}")
    return [event]


def _mismatches(name: str, planes: np.ndarray, points: Subfaults) -> Iterator[str]:
    """The points against the counts, sizes and depths of the PLANE lines, and against the units of the format."""
    rigidity = points.rigidity[~np.isnan(points.rigidity)]
    if len(rigidity) and not _RIGIDITIES[0] < rigidity.max() < _RIGIDITIES[1]:
        yield f"vs and den give a rigidity of up to {rigidity.max() / 1e9:.3g} GPa; they must be in cm/s and g/cm³"
    _, _, along, down, length, width, _, dip, top, _, _ = planes.T
    count, stated, area = float(along @ down), float(length @ width), points.area.sum() / 1e6
    if not (count > 0 and stated > 0):
        return
    is_whole = count == len(points.depth)
    if not is_whole:  # points may be left out, or the planes be only an outline
        counted = f"its PLANE lines count {count:g} points and {stated:.4g} km²"
        notice(f"{name}: {counted}, and the {len(points.depth)} points that are read cover {area:.4g} km²")
    # a plane may reach only from the first point to the last
    most = float((length * along / np.maximum(along - 1, 1)) @ (width * down / np.maximum(down - 1, 1)))
    least, most = (stated / _AREA_FACTOR, most * _AREA_FACTOR) if is_whole else (stated / count / 100, 10 * stated)
    if not least <= area <= most:
        yield f"the areas (cm²), which are used, add up to {area:.4g} km², but its PLANE lines give {stated:.4g} km²"
    bottom, slack = (top + width * np.abs(np.sin(np.radians(dip)))).max(), 1 + width.max() / 4
    if is_whole and not top.min() - slack <= points.depth.min() <= points.depth.max() <= bottom + slack:
        yield (
            f"the points, which are used, lie {points.depth.min():.4g} to {points.depth.max():.4g} km deep, "
            f"but its PLANE lines give {top.min():.4g} to {bottom:.4g} km"
        )


def _skip_stray_line(words: _Words, name: str, points: int) -> None:
    """A lone line may follow a block. More than that holds a point, which the count has left out."""
    line = words.line
    if words.peek() not in ("", "PLANE", "POINTS"):
        words.at += words.left_on_line
        if words.peek() not in ("", "PLANE", "POINTS"):
            raise InputError(f"line {line}: more follows point {points}, where POINTS says that the block ends")
        message = f"{name}: line {line} follows the last point of a block, and is ignored"
        warn(message)


def _point(words: _Words, what: str, version: float | None) -> tuple[tuple, list[tuple], float]:
    """Where and when it is; slip (m), rake, opening (m) and time function of each part.

    Last is the slip (m) by which the sum of its rates is off, if that is more than rounding.
    """
    line, left = words.line, words.left_on_line
    has_medium = left in (10, 17) or (left not in (8, 15) and (version or 1) >= 2)
    longitude, latitude, depth, strike, dip, area, time, dt, *medium = words.numbers(10 if has_medium else 8, what)
    rake, *sizes = words.numbers(7, what)
    slips: list[tuple] = []
    error = 0.0
    counts = [_whole(count, f"line {line}: {what}: a count of samples") for count in sizes[1::2]]
    series = [np.array(words.numbers(count, what)) for count in counts]
    with blame(f"line {line}: {what}"):
        geographic_place(latitude, longitude, depth)
        require_between(0, 180, dip=dip)
        require_between(-1e9, 1e9, tinit=time, dt=dt)
        require_positive(area=area)
        for kind, (slip, rates) in enumerate(zip(sizes[::2], series, strict=True)):
            if (off := abs(dt * rates.sum() - slip)) > _MISMATCH * abs(slip) + 0.01:  # a slip may be rounded to 0
                error += off / 100
            if slip:
                stf = _slip_rate(rates, dt)
                slips.append((slip / 100 * (kind < 2), rake + 90 * (kind == 1), slip / 100 * (kind == 2), stf))
    rigidity = 0.1 * medium[1] * medium[0] ** 2 if medium and min(medium) > 0 else math.nan  # g/cm³, cm/s to Pa
    place = longitude, latitude, depth, strike, dip, 1e-4 * area, time, rigidity
    return place, slips or [(0.0, rake, 0.0, Dirac())], error


def _slip_rate(rates: np.ndarray, dt: float) -> TimeFunction:
    if not rates.any():
        return Dirac()
    require_between(1e-9, 1e9, dt=dt)
    if abs(rates.sum()) <= 1e-6 * np.abs(rates).sum():
        raise InputError("its slip rates add up to zero, but its slip is not zero")
    return SlipRate(dt, rates)


def _event(name: str, rows: list[tuple], planes: list[float], version: float | None) -> SourceEvent:
    names = (*_COLUMNS, "slip", "rake", "opening", "stf")
    columns = dict(zip(names, map(np.array, zip(*rows, strict=True)), strict=True))
    longitude, latitude, point = (columns.pop(key) for key in ("longitude", "latitude", "point"))
    side = np.sqrt(columns.pop("area")) / 1e3
    if planes:
        columns["segment"] = np.searchsorted(np.cumsum(planes), point, side="right")
    parts = Subfaults.of(len(rows), length=side, width=side, **columns)
    is_timed = parts.is_active | (parts.time > 0) | ~parts.is_active.any()  # idle points may carry a time of 0 or −1
    first = int(np.argmin(np.where(is_timed, parts.time, np.inf)))
    facts = {
        "format": f"SRF {version:.1f}" if version else "SRF",
        "points": f"{point[-1] + 1}, {point[-1] + 1 - len(set(point[parts.is_active].tolist()))} without slip",
    }
    place = geographic_place(float(latitude[first]), float(longitude[first]), float(parts.depth[first]))
    coordinates = np.column_stack([latitude, longitude])
    return SourceEvent(name=name, place=place, coordinates=coordinates, subfaults=parts, facts=facts)
