"""Everyday processing of traces."""

import math
import os

from obspy import Stream

from synthseis.api.trace_sources import Sources, as_traces
from synthseis.errors import InputError
from synthseis.formats.input_file import input_name
from synthseis.formats.text.decoding import blame, read_text
from synthseis.processing import rotation
from synthseis.processing import steps as processing
from synthseis.processing.window_ends import warn_of_ends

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
) -> Stream:
    """Process traces. The steps that are asked for run in the order of the arguments, and the headers follow.

    Args:
        traces: A stream, a trace, the path of a file or folder, or a list of these. They are not changed.
        rotate: "ZRT" or "ZNE". Each pair of horizontal components is turned by its headers `cmpaz` and `baz`.
        integrate: How many times to integrate, up to 4. An integral is 0 at the first sample.
        differentiate: How many times to differentiate, up to 4.
        response: A StationXML file, whose instruments turn the motion into counts.
        channels: The start of the channel codes, such as "BH", that picks one of a station's instruments.
        bandpass: The lower and the upper corner of a Butterworth filter, Hz. These filters equal ObsPy's.
        highpass: The corner of a high-pass filter, Hz.
        lowpass: The corner of a low-pass filter, Hz.
        corners: The order of the filters, from 1 to 16.
        zerophase: Whether to run the filters forward and then backward. Otherwise they are causal.
        resample: The new sampling interval, s, in any ratio to the old one.
        cut: The first and the last time to keep, s after the origin. Nothing is padded.

    Returns:
        New traces in the input's unit, times s for each integral and over s for each derivative, or in counts after a
        response. A unit that is known is in `stats.sac.kuser0`.

    Raises:
        InputError: If no step is asked for, a corner is not below the Nyquist frequency, or the traces lack a header
            that a step needs.

    Example:
        >>> velocity = synthseis.dwn("quake.toml", overrides=["time.fmax=1"])
        >>> north = synthseis.filter_traces(velocity, rotate="ZNE", integrate=1, lowpass=0.5, cut=(0, 20))[1]
        >>> north.id, north.stats.sac.kuser0, north.stats.npts
        ('SY.ST01..BXN', 'm', 201)
        >>> print(f"{abs(north.data).max():.1e} m")
        1.6e-04 m
    """
    bands = processing.check_bands(bandpass, highpass, lowpass, corners, zerophase)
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
    from synthseis.processing.response import apply_response

    text, name = read_text(path), input_name(path)
    with blame(name):
        inventory = parse_inventory(text, name)
    return apply_response(traces, inventory, name, channels)
