"""The `[time]` table, and the time axis that recordings supply where it gives no length."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta

from synthseis.errors import InputError, warn
from synthseis.experiment import Receiver, TimeAxis
from synthseis.experiment.checks import require_positive
from synthseis.formats.config.table import Table, keys_of
from synthseis.formats.stations.placing import Recording

TIME_KEYS = (*keys_of(TimeAxis), "duration")
MOST_SAMPLES = 2**31 - 1  # what a SAC header can count
_SAME_ORIGIN = 2 * 10**6  # ns


def read_time(
    table: Table | None, receivers: list[Receiver], recordings: Sequence[Recording | None]
) -> tuple[TimeAxis | None, list[Receiver]]:
    """The time axis, and the receivers with their own windows if they have any. `recordings` has an entry for each."""
    recorded = [recording for recording in recordings if recording is not None]
    if table is not None:
        table.allow(TIME_KEYS)
    if not recorded:
        return None if table is None else _stated(table), receivers
    table = table or Table({})
    if "npts" in table or "duration" in table:
        time = _stated(table)
        is_dated = any(recording.origin is not None for recording in recorded)
        return replace(time, origin=_origin(table, recorded)) if is_dated else time, receivers
    for key in ("start", "reduction_velocity"):
        if key in table:
            raise InputError(f"{key} needs npts or duration; without them each receiver takes its recording's window")
    origin, dt = _origin(table, recorded), table.get("dt", float)
    dt = _interval(recorded) if dt is None else dt
    require_positive(dt=dt)
    zero = (origin - TimeAxis.origin) // timedelta(microseconds=1) * 1000
    windows = [None if one is None else ((one.start - zero) / 1e9, _count(one.span / dt + 0.999)) for one in recordings]
    starts, counts = zip(*filter(None, windows), strict=True)
    if max(map(abs, starts)) > 1e6:
        raise InputError(f"a recording starts {max(starts, key=abs) / 86400:.0f} days from the origin, {origin}")
    time = TimeAxis(dt, max(counts), fmax=table.get("fmax", float), start=max(starts), origin=origin)
    return time, [
        replace(receiver, start=window[0], npts=window[1]) if window else replace(receiver, start=min(starts))
        for receiver, window in zip(receivers, windows, strict=True)
    ]


def _stated(table: Table) -> TimeAxis:
    dt = table.require("dt", float)
    key = table.either("npts", "duration")
    length = table.require(key, int if key == "npts" else float)
    require_positive(dt=dt, **{key: length})
    npts = _count(length if key == "npts" else length / dt * (1 - 1e-12), key)
    return table.build(TimeAxis, also=["duration"], npts=npts)


def _count(samples: float, key: str = "dt") -> int:
    if samples > MOST_SAMPLES:
        raise InputError(f"{key} asks for {samples:.3g} samples; the limit is {MOST_SAMPLES:,}")
    return max(math.ceil(samples), 1)


def _origin(table: Table, recordings: Sequence[Recording]) -> datetime:
    if "origin" in table:
        return table.require("origin", datetime)
    origins = sorted(recording.origin for recording in recordings if recording.origin is not None)
    if not origins:
        raise InputError("origin is missing, and the recordings do not mark it (SAC's header o)")
    first, last = (TimeAxis.origin + timedelta(microseconds=round(origins[end] / 1000)) for end in (0, -1))
    if origins[-1] - origins[0] > _SAME_ORIGIN:
        raise InputError(f"origin is missing, and the recordings differ on it, from {first} to {last}")
    if not any(recording.is_origin_marked for recording in recordings):
        warn(f"the recordings have no header o, so their reference time, {first}, is taken as time.origin")
    return first


def _interval(recordings: Sequence[Recording]) -> float:
    intervals = sorted(dt for recording in recordings for dt in recording.intervals)
    if not math.isclose(intervals[0], intervals[-1], rel_tol=2e-7):
        raise InputError(
            f"dt is missing, and the recordings differ in it, from {intervals[0]:g} to {intervals[-1]:g} s"
        )
    return intervals[0]
