"""Finite-source rupture models of SRCMOD and the USGS: a `%` header, then a row for each rectangular subfault.

The header repeats much of what the rows hold: size, counts, moment, duration and hypocentre. The reading is checked
against each, and a mismatch is a warning that says which of the two is used.
"""

import re

import numpy as np

from synthseis.errors import InputError, warn
from synthseis.experiment.sources.subfaults import Subfaults
from synthseis.experiment.sources.time_functions import Boxcar, Triangle
from synthseis.formats.sources.event import SourceEvent, geographic_place
from synthseis.formats.sources.fsp.geometry import nearest_point, rectangles, stated_point
from synthseis.formats.sources.fsp.moment import moment_mismatch
from synthseis.formats.sources.fsp.segments import Columns, Segment, Settings, known, scan
from synthseis.formats.sources.fsp.windows import (
    disagreement,
    in_one_pulse,
    in_windows,
    read_windows,
    scaled_to,
    window_step,
)
from synthseis.formats.text.decoding import blame

_TYPICAL_RIGIDITY = 3e10  # Pa; only to keep the moment of a slip that was rounded to 0
_ON_FAULT = 0.15, 1.0  # km; least and most by which a hypocentre may miss the fault, by the fault's size


def parse_fsp(text: str, name: str) -> list[SourceEvent]:
    """The file's one event."""
    header, segments = scan(text)
    if missing := [key for key in ("LAT", "LON", "DEP") if key not in header]:
        raise InputError(f"the header's Loc line does not give the hypocentre's {missing[0]}")
    place = geographic_place(header["LAT"], header["LON"], header["DEP"])
    mismatches = _count_mismatches(header, segments)
    is_top = _is_top(text, header, segments[0])
    planes = _planes(header, segments, is_top, mismatches)
    columns = [each for each, _ in planes]
    whole = _joined([parts for _, parts in planes])
    counts = [len(segment.rows) for segment in segments]
    facts = {"format": "FSP", "subfaults": f"{sum(counts)}, given by their {'top ' * is_top}centres"}
    if len(counts) > 1:
        facts["segments"] = f"{len(counts)}, of {' + '.join(map(str, counts))} subfaults"
    if "MO" in header:
        facts["header moment"] = f"{header['MO']:.5g} N·m"
    parts = _slipping(text, header, columns, whole, facts, mismatches)
    front_offset = _front_offset(header, planes, whole, facts, mismatches)
    tag = re.search(r"EventTAG\s*:[ \t]*(\S+)", text, re.IGNORECASE)
    speed = header.get("AVVR", 0.0)
    coordinates = np.concatenate([np.column_stack([each["LAT"], each["LON"]]) for each in columns])
    event = SourceEvent(
        name=tag[1] if tag else name,
        place=place,
        coordinates=np.tile(coordinates, (len(parts), 1)),
        subfaults=_joined(parts),
        has_area=True,
        rupture_velocity=speed if speed > 1e-9 else None,
        front_offset=front_offset,
        facts=facts,
    )
    for mismatch in mismatches:
        warn(f"{name}: {mismatch}")
    return [event]


def _joined(parts: list[Subfaults]) -> Subfaults:
    return Subfaults(*map(np.concatenate, zip(*parts, strict=True)))


def _count_mismatches(header: Settings, segments: list[Segment]) -> list[str]:
    count = sum(len(segment.rows) for segment in segments)
    if segments[0].settings is not header:
        stated = header.get("NSG", len(segments))
        if len(segments) < stated:
            raise InputError(f"is cut short: it has {len(segments)} of its {stated:g} segments")
        if len(segments) > stated:
            return [f"has {len(segments)} segments, but Nsg is {stated:g}; all are used"]
        if count < header.get("NSBFS", 0):
            return [f"its segments have {count} subfaults, but the header's Nsbfs is {header['NSBFS']:g}"]
    elif "NSBFS" not in header and (stated := header.get("NX", 0) * header.get("NZ", 0)) not in (0, count):
        return [f"has {count} subfaults, but Nx × Nz is {stated:g}"]
    return []


def _is_top(text: str, header: Settings, first: Segment) -> bool:
    """Whether rows give the middle of a subfault's top edge, not its centre. If the header is silent, Htop tells."""
    if given := re.search(r"coordinates\s+are\s+given\s+for\s+(?:the\s+)?(top)?", text, re.IGNORECASE):
        return bool(given[1])
    with blame("segment 1"):
        settings, highest = header | first.settings, first.columns()["Z"].min()
    drop = settings.get("DZ", 0.0) / 2 * np.sin(np.radians(settings.get("DIP", 0.0)))
    return not abs(highest - drop - settings.get("Z2TOP", settings.get("HTOP", highest))) < drop / 4


def _planes(
    header: Settings, segments: list[Segment], is_top: bool, mismatches: list[str]
) -> list[tuple[Columns, Subfaults]]:
    """Each segment's columns, and its subfaults with their whole slip."""
    planes, misfits = [], []
    for number, segment in enumerate(segments):
        found: list[str] = []
        with blame(f"segment {number + 1}"):
            columns = segment.columns()
            parts = rectangles(header, segment.settings, columns, is_top, found)
        misfits += [f"segment {number + 1}: " * (len(segments) > 1) + each for each in found]
        slip, moment = known(columns, "SLIP", 0.0), known(columns, "SF_MOMENT", np.nan)
        slip = np.where((slip == 0) & (moment > 0), moment / (_TYPICAL_RIGIDITY * parts.area), slip)
        rigidity = np.abs(moment / (parts.area * np.where(slip != 0, slip, 1)))
        planes.append((columns, parts._replace(segment=np.full(len(slip), number), slip=slip, rigidity=rigidity)))
    mismatches += misfits if len(misfits) <= 3 else [f"{misfits[0]} (and {len(misfits) - 1} more of the kind)"]
    return planes


def _slipping(
    text: str, header: Settings, columns: list[Columns], whole: Subfaults, facts: dict[str, str], mismatches: list[str]
) -> list[Subfaults]:
    """The subfaults with their time functions: once for each time window, or just once."""
    shape = Boxcar if re.search(r"^\W*SVF\s*:\s*(box|ramp|rect)", text, re.IGNORECASE | re.MULTILINE) else Triangle
    windows, mismatch = read_windows(columns, whole.rake), moment_mismatch(text, header, whole)
    if windows and ("WINDOW" not in header or "SHF" not in header):
        if not all("RISE" in each for each in columns):
            raise InputError("has time windows, but the header does not give their LEN and SHF")
        mismatches.append("the header lacks the LEN or SHF of the time windows, so SLIP and RISE stand for them")
        windows = None
    if windows is None:
        mismatches += filter(None, [mismatch])
        return [in_one_pulse(whole, columns, header, shape, mismatches)]
    count = len(windows.order)
    if header.get("NTW", count) != count:
        mismatches.append(f"has columns for {count} time windows, but Ntw is {header['NTW']:g}")
    if (rows := disagreement(windows, whole.slip)).any():
        summed = whole._replace(slip=windows.totals(whole.slip))
        is_slip_wrong = (mismatch or not whole.slip.any()) and summed.slip.any()
        if is_slip_wrong and not moment_mismatch(text, header, summed):
            outcome, mismatch = "the windows are used, because SLIP does not give the header's moment", None
        else:
            outcome, windows = "the windows are scaled to SLIP", scaled_to(windows, whole, rows)
        mismatches.append(
            f"at {rows.sum()} of {len(rows)} subfaults the slip of the time windows does not add up to SLIP "
            f"(in all {np.abs(summed.slip).sum():.4g} m against {np.abs(whole.slip).sum():.4g} m); {outcome}"
        )
    mismatches += filter(None, [mismatch])
    step = window_step(header, int(windows.order[-1]), mismatches)
    facts["time windows"] = f"{count} of {header['WINDOW']:g} s, which start {step:.6g} s apart"
    return in_windows(whole, windows, shape, header["WINDOW"], step)


def _front_offset(
    header: Settings,
    planes: list[tuple[Columns, Subfaults]],
    whole: Subfaults,
    facts: dict[str, str],
    mismatches: list[str],
) -> tuple[float, ...]:
    """The step north, east and down (km) from the header's hypocentre to where a front starts, on the fault."""
    given = np.array([0.0, 0.0, header["DEP"]])
    nearest = nearest_point(header, planes)
    gap, size = float(np.linalg.norm(nearest - given)), max(whole.length.max(), whole.width.max())
    allowed = float(np.clip(np.sqrt(whole.area.sum()) / 4e3, *_ON_FAULT))
    problem = f"the header's hypocentre, at DEP = {header['DEP']:g} km, lies {gap:.3g} km off the fault"
    if gap <= allowed or not np.isnan(whole.time).any():
        if gap > max(size, 3 * allowed):
            mismatches.append(f"{problem}; the subfaults keep their places and TRUP")
        return 0.0, 0.0, 0.0
    point, where = stated_point(header, planes), "HypX and HypZ"
    if point is None or np.hypot(*point[:2]) > 2 * gap + size:  # some count them from another corner
        point, where = nearest, "the nearest point of the fault"
    where = f"at {where}, {point[2]:.4g} km deep"
    facts["rupture starts"] = f"{where}; the header's hypocentre is {gap:.3g} km off the fault"
    if gap > min(whole.width.min() / 2, 3 * allowed if header.get("AVVR", 0.0) > 0 else np.inf):
        mismatches.append(f"{problem}; the rupture starts {where}")
    return tuple((point - given).tolist())
