"""Receivers from the SAC headers of recordings, each with the time that its recording spans."""

import os
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from synthseis.errors import InputError, warn
from synthseis.experiment import Place
from synthseis.formats.file_format import TraceFormat
from synthseis.formats.input_file import head_of
from synthseis.formats.registry import formats_of
from synthseis.formats.stations.placing import Recording, Site
from synthseis.formats.text.decoding import blame
from synthseis.formats.traces.sac import is_sac
from synthseis.processing.headers import code_of, geometry_of, origin_ns, sac_of

if TYPE_CHECKING:
    from obspy import Trace

_COMPRESSED = (".tgz", ".gz", ".bz2", ".xz")
_PLACE_HEADERS = ("stla", "stlo", "stdp", "dist", "az")
_ON_SAMPLE = 1e-2  # of a sample
_ORIGIN_TIME = 11  # as SAC's iztype


def holds_recordings(path: str | os.PathLike) -> bool:
    """Whether this is a folder, a SAC file, or by its ending an archive of traces."""
    binary = [ending for each in formats_of(TraceFormat).values() if not each.is_text for ending in each.suffixes]
    is_named_so = os.fspath(path).lower().endswith((*binary, *_COMPRESSED))
    is_folder = os.path.isdir(path)  # noqa: PTH112 (Path's fails on a long name)
    return is_named_so or is_folder or is_sac(head_of(path, 1024))


def read_recordings(path: str | os.PathLike, origin: Place) -> list[Site]:
    """A site for each network, station and location, placed about the first source `origin`."""
    from synthseis.formats.traces.input import read_path

    groups = defaultdict(list)
    for trace in read_path(path):
        groups[code_of(trace)].append(trace)
    sites, uneven, misplaced = [], [], list[str]()
    for (network, station, location), traces in groups.items():
        with blame(f"{path}: {traces[0].id}"):
            if not station:
                raise InputError("the header has no station name (kstnm)")
            place, azimuth = _place(traces, origin)
        if origin.latitude is None:
            misplaced += filter(None, [_distance_mismatch(traces[0])])
        recording = _recording(traces)
        lags = [(trace.stats.starttime.ns - recording.start) / 1e9 / trace.stats.delta for trace in traces]
        if any(abs(lag - round(lag)) > _ON_SAMPLE for lag in lags):
            uneven.append(station)
        codes = {"name": station, "network": network, "location": location}
        sites.append(Site(place, azimuth, {key: code for key, code in codes.items() if code}, recording))
    if misplaced:
        more = f" (and {len(misplaced) - 1} more stations)" * (len(misplaced) > 1)
        warn(f"{path}: {misplaced[0]}{more}")
    if uneven:
        warn(f"{path}: the components of {', '.join(uneven[:3])} are not sampled together; the earliest is followed")
    return sites


def _place(traces: Sequence["Trace"], origin: Place) -> tuple[Place, float]:
    """By its coordinates if the source has some too, or else by the header's distance and azimuth."""
    first = max(traces, key=lambda trace: sum(key in sac_of(trace) for key in _PLACE_HEADERS))
    header = sac_of(first)
    for trace in traces:
        for key in _PLACE_HEADERS:
            if abs(sac_of(trace).get(key, header.get(key, 0)) - header.get(key, 0)) > 1e-3:
                raise InputError(f"{trace.id} and {first.id} differ in {key}; give the recordings of one event")
    depth = header.get("stdp", 0.0) / 1e3
    if origin.latitude is not None and "stla" in header and "stlo" in header:
        return origin.locate(header["stla"], header["stlo"], depth), header.get("az", 0.0)
    distance, azimuth, back = geometry_of(first)
    if distance is None or azimuth is None:
        has_coordinates = "stla" in header and "stlo" in header
        advice = "give the source a latitude and longitude" if has_coordinates else "miniSEED holds neither"
        raise InputError(f"its place needs the SAC headers dist and az, or stla and stlo; {advice}")
    place = origin.toward(distance, azimuth, depth)
    if back is None or not distance:
        return place, azimuth
    return replace(place, meridian=origin.meridian + (azimuth - back) % 360 - 180), azimuth


def _distance_mismatch(trace: "Trace") -> str | None:
    """A sentence if `dist` is not the distance between the header's own coordinates."""
    from obspy.geodetics import degrees2kilometers, locations2degrees

    header = sac_of(trace)
    if not all(key in header for key in ("dist", "evla", "evlo", "stla", "stlo")):
        return None
    ends = [header[key] for key in ("evla", "evlo", "stla", "stlo")]
    distance = degrees2kilometers(locations2degrees(*ends))
    if not any(ends[:2]) or max(map(abs, ends[::2])) > 90 or abs(distance - header["dist"]) <= 0.5 + 0.01 * distance:
        return None
    return (
        f"{trace.id} has dist = {header['dist']:g} km, which is used, but its coordinates are {distance:.1f} km apart"
    )


def _recording(traces: Sequence["Trace"]) -> Recording:
    start = min(trace.stats.starttime.ns for trace in traces)
    span = max((t.stats.starttime.ns - start) / 1e9 + (t.stats.npts - 1) * t.stats.delta for t in traces)
    marked = [trace for trace in traces if "o" in sac_of(trace) or sac_of(trace).get("iztype") == _ORIGIN_TIME]
    intervals = tuple({trace.stats.delta for trace in traces})
    return Recording(start, span, intervals, origin_ns((marked or traces)[0]), bool(marked))
