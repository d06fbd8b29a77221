"""Everyday processing of traces."""

import math
import os
from typing import TYPE_CHECKING

from synthseis.api.trace_sources import Sources, as_traces
from synthseis.errors import InputError
from synthseis.processing import rotation
from synthseis.processing import steps as processing
from synthseis.processing.window_ends import warn_of_ends

if TYPE_CHECKING:
    from obspy import Stream

_MOST_CORNERS = 16
_MOST_DERIVATIVES = 4


def filter_traces(
    traces: Sources,
    *,
    rotate: str | None = None,
    integrate: int = 0,
    differentiate: int = 0,
    response: str | os.PathLike | None = None,
    channels: str | None = None,
    bandpass: tuple[float, float] | None = None,
    highpass: float | None = None,
    lowpass: float | None = None,
    corners: int = 4,
    zerophase: bool = False,
    resample: float | None = None,
    cut: tuple[float, float] | None = None,
) -> "Stream":
    """New traces, after the steps asked for, which run in the order of the arguments.

    `rotate` is "ZRT" or "ZNE". `integrate` and `differentiate` say how many times. Corners are in Hz, and the
    Butterworth filters equal ObsPy's. `resample` is the new interval in s; `cut` is a window in s after the origin.
    `response` is a StationXML file, whose instruments turn the motion into counts; `channels`, such as "BH", picks one
    of a station's several.
    """
    from obspy import Stream

    bands = check_bands(bandpass, highpass, lowpass, corners, zerophase)
    if rotate is not None and rotate.upper() not in ("ZRT", "ZNE"):
        raise InputError(f"rotate cannot be {rotate!r}; choose from ZRT, ZNE")
    if integrate and differentiate:
        raise InputError("integrate and differentiate undo each other: give one")
    if not 0 <= min(integrate, differentiate) <= max(integrate, differentiate) <= _MOST_DERIVATIVES:
        raise InputError(f"traces can be integrated or differentiated 0 to {_MOST_DERIVATIVES} times")
    if resample is not None and not 0 < resample < math.inf:
        raise InputError(f"resample must be a positive interval in s, not {resample:g}")
    if cut is not None and not cut[0] < cut[1]:
        raise InputError(f"cut must start before it ends, not run from {cut[0]:g} to {cut[1]:g} s")
    if channels is not None and response is None:
        raise InputError("channels picks an instrument, so it needs a response")
    if rotate and response is not None:
        raise InputError("a response gives the sensors' own directions; rotate its result in a second filter")
    if not (rotate or integrate or differentiate or response or bands or resample or cut):
        raise InputError("there is nothing to do: give --bandpass, --integrate, --rotate, --cut or another step")

    result = as_traces(traces)
    if rotate:
        result = rotation.rotate(result, rotate.upper())
    if integrate or differentiate:
        before, result = result, processing.differentiate(result, differentiate - integrate)
        warn_of_ends(before, result, differentiate - integrate)
    if response is not None:
        result = _recorded(result, response, channels)
    for low, high in bands:
        result = processing.filter_band(result, low, high, corners, zerophase)
    if resample:
        result = processing.resample(result, resample)
    if cut:
        result = processing.cut(result, *cut)
    return Stream(result)


def _recorded(traces: list, path: str | os.PathLike, channels: str | None) -> list:
    from synthseis.formats.stations.stationxml import parse_inventory
    from synthseis.formats.text.decoding import blame, display_name, read_text
    from synthseis.processing.response import apply_response

    text, name = read_text(path), display_name(path)
    with blame(name):
        inventory = parse_inventory(text, name)
    return apply_response(traces, inventory, name, channels)


def check_bands(
    bandpass: tuple[float, float] | None, highpass: float | None, lowpass: float | None, corners: int, zerophase: bool
) -> list[tuple[float | None, float | None]]:
    """The lower and upper corner of each filter."""
    given = [("highpass", highpass), ("lowpass", lowpass), *(("bandpass", corner) for corner in bandpass or ())]
    for name, corner in given:
        if corner is not None and not 0 < corner < math.inf:
            raise InputError(f"{name} needs a positive frequency in Hz, not {corner:g}")
    if bandpass and not bandpass[0] < bandpass[1]:
        raise InputError(f"bandpass takes the lower corner first, in Hz, not {bandpass[0]:g} and then {bandpass[1]:g}")
    if highpass and lowpass and highpass >= lowpass:
        raise InputError(f"highpass at {highpass:g} Hz and lowpass at {lowpass:g} Hz leave no band")
    if corners not in range(1, _MOST_CORNERS + 1):
        raise InputError(f"corners must be a whole number from 1 to {_MOST_CORNERS}, not {corners}")
    bands = [band for band in (bandpass or (None, None), (highpass, None), (None, lowpass)) if any(band)]
    if zerophase and not bands:
        raise InputError("zerophase needs a filter: bandpass, highpass or lowpass")
    return list(bands)
