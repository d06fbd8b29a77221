"""The size and place of an FSP file's subfaults, and of its hypocentre among them. Lengths are km."""

import math

import numpy as np

from synthseis.errors import InputError
from synthseis.experiment.checks import require_between
from synthseis.experiment.sources.subfaults import Subfaults
from synthseis.formats.sources.fsp.segments import Columns, Settings, known

_KM_PER_DEGREE = 111.2
_GRAZING = 0.02  # share of a subfault's width by which its top may miss the surface
_ROUNDED_SIZE = 0.025  # share by which a rounded Dx may differ from LEN over the count
_SIZE_MISMATCH = 0.1
_ROUNDED_PLACE = 0.15  # km; latitudes and longitudes may have only three decimals


def rectangles(header: Settings, own: Settings, columns: Columns, is_top: bool, mismatches: list[str]) -> Subfaults:
    """A segment's subfaults, with no slip yet; `north` and `east` lead from a row's LAT and LON to its centre.

    `is_top` says whether rows give the middle of the top edge or the centre.
    """
    settings, count = header | own, len(columns["Z"])
    strike = known(columns, "STRIKE", settings.get("STRIKE", settings.get("STRK", np.nan)))
    dip, rake = (known(columns, key, settings.get(key, np.nan)) for key in ("DIP", "RAKE"))
    for key, values in (("strike", strike), ("dip", dip), ("rake", rake)):
        if np.isnan(values).any():
            raise InputError(f"neither the header nor a column gives the {key}")
    for extreme in (dip.min(), dip.max()):
        require_between(0, 180, dip=extreme)
    parts = Subfaults.of(count, strike=strike, dip=dip, rake=rake, time=known(columns, "TRUP", np.nan))
    length, width = _sizes(header, own, columns, parts, mismatches)
    require_between(1e-9, 5000, Dx=length, Dz=width)
    half = width / 2 * parts.axes()[:, 1]
    first = int(np.argmin(columns["Z"]))
    highest, drop = columns["Z"][first], half[first, 2]
    key = "Htop" if own is header else "Z2top"
    top = own.get(key.upper(), highest)
    if not highest - drop - max(drop, 0.5) <= top <= highest + max(drop, 0.5):
        mismatches.append(f"the shallowest row has Z = {highest:g} km, but {key} is {top:g} km; Z is used")
    north, east, depth = (half * is_top).T
    depth = depth + columns["Z"]
    is_grazing = (depth < half[:, 2]) & (depth > half[:, 2] - _GRAZING * width)
    depth = np.where(is_grazing, half[:, 2], depth)
    return parts._replace(
        north=north, east=east, depth=depth, length=np.full(count, length), width=np.full(count, width)
    )


def _offsets(columns: Columns, latitude: float, longitude: float) -> np.ndarray:
    """[row, north or east or down] from a point at the surface, to half a percent: enough to judge a header."""
    turn = (columns["LON"] - longitude + 180) % 360 - 180
    east = turn * np.cos(np.radians((columns["LAT"] + latitude) / 2))
    return np.column_stack([_KM_PER_DEGREE * (columns["LAT"] - latitude), _KM_PER_DEGREE * east, columns["Z"]])


def _on_plane(columns: Columns, parts: Subfaults) -> np.ndarray:
    """[along strike or down dip, row], from the segment's first column and row."""
    middle = len(parts.dip) // 2
    flat = parts.axes()[middle, :2] @ _offsets(columns, columns["LAT"][middle], columns["LON"][middle]).T
    if (steepness := math.sin(math.radians(parts.dip[middle]))) > 0.02:  # depths have more digits than latitudes
        flat[1] = columns["Z"] / steepness
    return flat - flat.min(axis=1, keepdims=True)


def _grid(columns: Columns, parts: Subfaults) -> list[tuple[int, float]] | None:
    """Count and extent between the outer centres, along strike and down dip; None unless the rows fill a plane grid."""
    if np.ptp(parts.dip) or np.ptp(parts.strike):
        return None
    along, down = _on_plane(columns, parts)
    gaps = np.diff(np.sort(down))
    counts = np.diff([-1, *np.flatnonzero(gaps > gaps.max(initial=0) / 2), len(gaps)])
    return None if np.ptp(counts) else [(int(counts[0]), float(along.max())), (len(counts), float(down.max()))]


def _sizes(header: Settings, own: Settings, columns: Columns, parts: Subfaults, mismatches: list[str]) -> list[float]:
    """A subfault's length and width: Dx and Dz, or the segment's LEN and WID over its counts, as its rows bear out."""
    settings, count = header | own, len(parts.dip)
    grid = _grid(columns, parts)
    if grid is None:
        area = abs(own.get("LEN", 0.0) * own.get("WID", 0.0))
        sizes = [settings.get(key, math.sqrt(area / count)) for key in ("DX", "DZ")]
        covered = count * sizes[0] * sizes[1]
        if area and (covered > 1.3 * area or (own is not header and covered < area / 1.3)):
            mismatches.append(f"subfaults of Dx × Dz cover {covered:.4g} km², but LEN × WID is {area:.4g} km²")
        return sizes
    sizes = []
    for (number, extent), step_key, total_key in zip(grid, ("Dx", "Dz"), ("LEN", "WID"), strict=True):
        spacing, total = extent / max(number - 1, 1), own.get(total_key, 0.0)
        size = settings.get(step_key.upper(), 0.0) or total / number or spacing
        if total > 0 and abs(total / number - size) > _ROUNDED_SIZE * size:
            is_nearer = abs(total / number - spacing) < abs(size - spacing) if number > 1 else own is not header
            size = total / number if is_nearer else size
        least, most = (number - 1) * size, number * size  # LEN may reach only from the first centre to the last
        if number > 1 and abs(extent - least) > _SIZE_MISMATCH * extent + _ROUNDED_PLACE:
            mismatches.append(f"rows are {spacing:.4g} km apart, but {step_key} and {total_key} give {size:.4g} km")
        elif total > 0 and not least / (1 + _SIZE_MISMATCH) <= total <= most * (1 + _SIZE_MISMATCH):
            mismatches.append(
                f"{number} subfaults of {step_key} = {size:.4g} km do not make {total_key} = {total:g} km"
            )
        sizes.append(size)
    return sizes


def nearest_point(header: Settings, segments: list[tuple[Columns, Subfaults]]) -> np.ndarray:
    """North, east and depth, from the epicentre, of the point of the fault that is nearest to the hypocentre."""
    hypocentre, points = np.array([0, 0, header["DEP"]]), []
    for columns, parts in segments:
        centres, axes = _centres(header, columns, parts), parts.axes()[:, :2]
        half = np.column_stack([parts.length, parts.width]) / 2
        within = np.clip(np.einsum("rij,rj->ri", axes, hypocentre - centres), -half, half)
        points.append(centres + np.einsum("ri,rij->rj", within, axes))
    candidates = np.concatenate(points)
    return candidates[np.argmin(np.linalg.norm(candidates - hypocentre, axis=1))]


def stated_point(header: Settings, segments: list[tuple[Columns, Subfaults]]) -> np.ndarray | None:
    """The same of the point HypX along strike and HypZ down dip from its segment's corner; None if there is none."""
    number = header.get("HYPSEG", 1.0 if len(segments) == 1 else 0.0)
    if not 1 <= number <= len(segments) or "HYPX" not in header or "HYPZ" not in header:
        return None
    columns, parts = segments[int(number) - 1]
    size = np.array([parts.length[0], parts.width[0]])
    steps = ((header["HYPX"], header["HYPZ"]) - size / 2 - _on_plane(columns, parts).T) / size
    row = int(np.argmin(np.abs(steps).max(axis=1)))
    if np.abs(steps[row]).max() > 0.5 + _SIZE_MISMATCH:
        return None
    return _centres(header, columns, parts)[row] + (np.clip(steps[row], -0.5, 0.5) * size) @ parts.axes()[row, :2]


def _centres(header: Settings, columns: Columns, parts: Subfaults) -> np.ndarray:
    return _offsets(columns, header["LAT"], header["LON"]) * (1, 1, 0) + np.column_stack(parts[:3])
