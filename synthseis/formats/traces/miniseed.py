"""miniSEED 2 through ObsPy, with float64 samples.

The format has no end mark. So that a cut between records shows, the first record written carries the standard flag
"start of time series" and the last one "end of time series".
"""

import io
import re
import struct
import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from synthseis.errors import InputError, notice, warn
from synthseis.formats.text.decoding import failing_as
from synthseis.formats.traces.sac import simplest_interval

if TYPE_CHECKING:
    from obspy import Trace

CODE_LENGTHS = (2, 5, 2, 3)
_RECORD_LENGTH = 4096
_RECORD_START = re.compile(rb"[0-9 \0]{6}[DRQM][ \0]")
_FLAGS_AT, _SERIES_STARTS, _SERIES_ENDS = 37, 0x08, 0x10
_FLOAT64 = 5
_CLOCK = 1000  # ns; miniSEED's times are whole microseconds
_NOTICEABLE = 1e-3  # of a sample


def is_miniseed(head: bytes) -> bool:
    return _RECORD_START.match(head) is not None


def encode_miniseed(traces: Sequence["Trace"]) -> bytes:
    """The traces' codes, times and samples. The format has no place for geometry or units."""
    from obspy import Stream, Trace

    keys = ("network", "station", "location", "channel", "delta", "starttime")
    bare = [Trace(np.ascontiguousarray(trace.data, float), {key: trace.stats[key] for key in keys}) for trace in traces]
    for trace in bare:
        shift = abs((trace.stats.starttime.ns + _CLOCK // 2) % _CLOCK - _CLOCK // 2)
        if shift > _NOTICEABLE * trace.stats.delta * 1e9:
            message = f"miniSEED rounds times to whole microseconds, which moves {trace.id} by {shift} ns"
            warn(f"{message}; SAC and .npz keep them")
            break
    file = io.BytesIO()
    Stream(bare).write(file, format="MSEED", encoding="FLOAT64", reclen=_RECORD_LENGTH)
    content = bytearray(file.getbuffer())
    content[_FLAGS_AT] |= _SERIES_STARTS
    content[_FLAGS_AT - _RECORD_LENGTH] |= _SERIES_ENDS
    return bytes(content)


def decode_miniseed(content: bytes, name: str) -> list["Trace"]:
    from obspy import read
    from obspy.io.mseed import InternalMSEEDWarning

    _check_whole(content, name)
    with failing_as(f"{name} is damaged miniSEED"), warnings.catch_warnings():
        warnings.simplefilter("error", InternalMSEEDWarning)
        segments = read(io.BytesIO(content), format="MSEED", check_compression=False)
    return _join(without_logs(segments, name))


def without_logs(segments: Sequence["Trace"], name: str) -> list["Trace"]:
    """The time series alone. A data logger's messages are text, whatever rate they state, or have no rate."""
    series, logs = [], []
    for segment in segments:
        if segment.data.dtype.kind in "iuf" and segment.stats.sampling_rate > 0:
            series.append(segment)
        else:
            logs.append(segment.id)
    if logs:
        notice(f"{name}: skipped what holds text or has no sampling rate: {', '.join(dict.fromkeys(logs))}")
    return series


def _check_whole(content: bytes, name: str) -> None:
    """Walk from record to record, by the lengths in their blockettes 1000."""
    cut = InputError(f"{name} is cut short: its last miniSEED records are missing or incomplete")
    position, is_open = 0, False
    while position < len(content):
        try:
            layout = _record_layout(content, position)
        except struct.error:
            raise cut from None
        if not content[position + 8 : position + 20].isascii():
            raise InputError(f"{name} is damaged miniSEED: the codes of the record at byte {position} are not ASCII")
        if layout is None:  # not a plain data record: ObsPy judges the rest
            return
        encoding, length = layout
        flags = content[position + _FLAGS_AT]
        if flags & _SERIES_STARTS and encoding == _FLOAT64:  # a data logger's series may well be open
            if is_open:
                raise cut
            is_open = True
        is_open &= not flags & _SERIES_ENDS
        position += length
    if position > len(content) or is_open:
        raise cut


def _record_layout(content: bytes, start: int) -> tuple[int, int] | None:
    """The encoding and length of the record at `start`. ObsPy's `get_record_information` takes ten times as long."""
    order = ">" if 1 <= struct.unpack_from(">H", content, start + 46)[0] < 256 else "<"
    if not _RECORD_START.match(content, start):
        return None
    previous, (offset,) = 0, struct.unpack_from(order + "H", content, start + 46)
    while offset > previous:
        kind, following, encoding, _, power = struct.unpack_from(order + "HHBBB", content, start + offset)
        if kind == 1000:
            return encoding, 1 << power
        previous, offset = offset, following
    return None


def _join(segments: Sequence["Trace"]) -> list["Trace"]:
    """Mend the false gaps that rounded record times leave at megahertz rates."""
    runs: list[list[Trace]] = []
    count = 0
    for segment in segments:
        if np.float32(segment.stats.sampling_rate) == segment.stats.sampling_rate:
            segment.stats.delta = simplest_interval(segment.stats.delta)
        first = runs[-1][0] if runs else None
        if first is not None and (first.id, first.stats.delta) == (segment.id, segment.stats.delta):
            gap = segment.stats.starttime.ns - first.stats.starttime.ns - count * first.stats.delta * 1e9
            if abs(gap) <= _CLOCK and segment.stats.starttime.ns > first.stats.starttime.ns:
                runs[-1].append(segment)
                count += len(segment.data)
                continue
        runs.append([segment])
        count = len(segment.data)
    for run in runs:
        run[0].data = np.concatenate([segment.data for segment in run], dtype=float)
    return [run[0] for run in runs]
