"""How an FSP file's subfaults slip in time: in one pulse each, or in a row of time windows."""

import re
from functools import cache
from typing import NamedTuple

import numpy as np

from synthseis.errors import InputError
from synthseis.experiment.checks import require_between
from synthseis.experiment.sources.subfaults import Subfaults
from synthseis.experiment.sources.time_functions import Boxcar, Delayed, Dirac, TimeFunction, Triangle
from synthseis.formats.sources.fsp.segments import Columns, Settings, known

Shape = type[Boxcar | Triangle]

_SLIP, _RAKES = re.compile(r"(?:SLIP_?)?TW(\d{1,6})"), ("RKTW{}", "RAKETW{}", "RAKE_TW{}")
_ROUNDED_SLIP = 5e-4  # m, of each column
_SLIP_MISMATCH = 0.01


class Windows(NamedTuple):
    """`slip` (m) and `rake` (degrees) are [window, subfault]; `order` counts steps from the first window."""

    order: np.ndarray
    slip: np.ndarray
    rake: np.ndarray

    def totals(self, stated: np.ndarray) -> np.ndarray:
        """Each subfault's slip. Some files add windows as numbers and some as vectors: `stated` shows which."""
        vector = np.abs((self.slip * np.exp(1j * np.radians(self.rake))).sum(axis=0)) * np.where(stated < 0, -1, 1)
        return min(self.slip.sum(axis=0), vector, key=lambda total: np.abs(total - stated).sum())


def read_windows(segments: list[Columns], rake: np.ndarray) -> Windows | None:
    """The TW columns of all segments, or None if there are fewer than two. `rake` serves windows that have none."""
    keys = {int(match[1]): key for columns in segments for key in columns if (match := _SLIP.fullmatch(key))}
    if len(keys) < 2:
        return None
    slips, rakes = [], []
    for number, key in sorted(keys.items()):
        names = [form.format(number) for form in _RAKES]
        slips.append(np.concatenate([known(columns, key, 0.0) for columns in segments]))
        own = [known(columns, next(filter(columns.__contains__, names), ""), np.nan) for columns in segments]
        rakes.append(np.where(np.isnan(joined := np.concatenate(own)), rake, joined))
    return Windows(np.array(sorted(keys)) - min(keys), np.array(slips), np.array(rakes))


def disagreement(windows: Windows, slip: np.ndarray) -> np.ndarray:
    """Which subfaults' windows do not add up to `slip`; none, if together they are off by less than a percent."""
    error = np.abs(windows.totals(slip) - slip)
    is_off = error > _ROUNDED_SLIP * (len(windows.slip) + 1) + _SLIP_MISMATCH * np.abs(slip)
    return is_off & (error[is_off].sum() > _SLIP_MISMATCH * np.abs(slip).sum())


def scaled_to(windows: Windows, whole: Subfaults, rows: np.ndarray) -> Windows:
    """With the windows of `rows` scaled to their slip. Where they are empty, they take the fault's mean shares."""
    totals, sizes = windows.totals(whole.slip), np.abs(windows.slip)
    is_empty = rows & (np.abs(totals) <= 1e-3 * sizes.sum(axis=0))
    shares = sizes.sum(axis=1) / sizes.sum() if sizes.any() else np.full(len(sizes), 1 / len(sizes))
    slip = windows.slip * np.divide(whole.slip, totals, out=np.ones(len(rows)), where=rows & ~is_empty)
    return windows._replace(
        slip=np.where(is_empty, np.outer(shares, whole.slip), slip), rake=np.where(is_empty, whole.rake, windows.rake)
    )


def window_step(header: Settings, steps: int, mismatches: list[str]) -> float:
    """The time from one window's start to the next, s.

    SRCMOD's SHF is the overlap, although its header calls it a shift. It is taken as the shift only where an overlap
    would leave no step, or where avTr is the span of shifted windows and not that of overlapping ones.
    """
    length, stated, rise = header["WINDOW"], header["SHF"], header.get("AVTR", 0.0)
    require_between(0, 1e6, LEN=length, SHF=stated)
    candidates = [step for step in dict.fromkeys((length - stated, stated)) if step > 0]
    if not candidates:
        raise InputError("has time windows, but their LEN and SHF are both 0")
    for step in candidates:
        if abs(length + steps * step - rise) <= 0.051 + 0.01 * rise:  # avTr has one decimal
            return step
    span = length + steps * candidates[0]
    if rise > span or (rise > 0 and len(candidates) > 1):  # a shorter avTr may be the mean over the windows in use
        mismatches.append(
            f"time windows of LEN = {length:g} s that start {candidates[0]:g} s apart last {span:g} s, "
            f"but avTr is {rise:g} s"
        )
    return candidates[0]


def in_windows(whole: Subfaults, windows: Windows, shape: Shape, length: float, step: float) -> list[Subfaults]:
    """The subfaults once for each window. A window's delay is part of its time function."""
    pulse = _pulse(shape, length)
    pulses = [Delayed(pulse, step * index) if index else pulse for index in windows.order.tolist()]
    return [
        whole._replace(slip=slip, rake=rake, stf=np.full(len(slip), stf))
        for slip, rake, stf in zip(windows.slip, windows.rake, pulses, strict=True)
    ]


def in_one_pulse(
    whole: Subfaults, segments: list[Columns], header: Settings, shape: Shape, mismatches: list[str]
) -> Subfaults:
    """The subfaults with a pulse of length RISE, or else avTr, or else a window's LEN."""
    mean = header.get("AVTR", 0.0)
    default = max(header.get("AVTR", header.get("WINDOW", 0.0)), 0.0)
    rise = np.concatenate([known(columns, "RISE", default) for columns in segments])
    if mean > 0 and not 0.9 * rise.min() - 0.05 <= mean <= 1.1 * rise.max() + 0.05:
        mismatches.append(f"RISE is {rise.min():g} to {rise.max():g} s, but avTr is {mean:g} s; RISE is used")
    pulse = cache(_pulse)
    return whole._replace(stf=np.array([pulse(shape, duration) for duration in rise.tolist()]))


def _pulse(shape: Shape, duration: float) -> TimeFunction:
    require_between(0, 1e9, **{"a rise time": duration})
    return shape(duration) if duration > 1e-9 else Dirac()
