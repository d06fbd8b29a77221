"""What an instrument would record: ground motion projected on each sensor, times its response."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from obspy import Trace

from synthseis.errors import InputError, notice, warn
from synthseis.processing import filters
from synthseis.processing.headers import SAC_UNKNOWN, Code, code_of, quantity_of, sac_of, unit_of, with_samples

_QUANTITIES = {
    "m": "DISP",
    "m/s": "VEL",
    "m/s2": "ACC",
    "displacement": "DISP",
    "velocity": "VEL",
    "acceleration": "ACC",
}
_MOTION_UNITS = ("M", "NM", "MM", "CM")
_DIRECTIONS = {"Z": (0.0, 0.0), "N": (0.0, 90.0), "E": (90.0, 90.0)}  # as cmpaz and cmpinc
_DECAYS = 16.0  # time constants after which an instrument is at rest
_MOST_PADDING = 1 << 22  # samples
_AT_REST = 0.01  # of the peak


def apply_response(traces: Sequence[Trace], inventory: Any, name: str, channels: str | None) -> list[Trace]:
    """A trace in counts for each channel of each receiver's instrument. `channels` picks one by its code, as "BH".

    The ground is taken to be at rest before the first sample.
    """
    receivers = defaultdict(list)
    for trace in traces:
        receivers[code_of(trace)].append(trace)
    results, moving = [], []
    for code, group in receivers.items():
        quantity = _quantity(group)
        samples = np.array([trace.data for trace in group], float)
        samples -= samples[:, :1]
        if np.abs(samples[:, :4]).max() > _AT_REST * np.abs(samples).max():
            moving.append(code[1])
        directions = np.array([_direction(trace) for trace in group])
        recorded = []
        for network, sensor in _sensors(group[0], inventory, name, channels):
            heading, tilt = _orientation(sensor, code)
            weights = np.linalg.lstsq(directions.T, _unit_vector(heading, tilt), rcond=1e-6)[0]
            if np.linalg.norm(directions.T @ weights - _unit_vector(heading, tilt)) < 1e-3:
                counts = _convolve(weights @ samples, group[0].stats.delta, sensor, quantity, code)
                result = with_samples(group[0], counts, cmpaz=heading, cmpinc=tilt, idep=SAC_UNKNOWN, kuser0="counts")
                result.stats.update({"network": network, "location": sensor.location_code, "channel": sensor.code})
                recorded.append(with_samples(result, counts))
        if len(recorded) < len(group):
            raise InputError(
                f"{group[0].id}: {len(group)} components came in, but they give {len(recorded)} of the channels in "
                f"{name}; give all three, or for a single sensor only its own"
            )
        results += recorded
    if moving:
        message = f"the window starts inside the waves at {', '.join(moving[:3])}, so the response lacks their past"
        warn(message)
    return results


def _quantity(group: Sequence[Trace]) -> str:
    first = group[0]
    kinds = {unit_of(trace) or (quantity_of(trace) if "kuser0" not in sac_of(trace) else "") for trace in group}
    if len(kinds) > 1 or (kind := kinds.pop()) not in _QUANTITIES:
        raise InputError(
            f"{first.id}: a response needs displacement, velocity or acceleration in SI units, as the SAC header "
            "states them; miniSEED and CSV do not"
        )
    if len({(trace.stats.starttime.ns, trace.stats.npts, trace.stats.delta) for trace in group}) > 1:
        raise InputError(f"{first.id}: the receiver's components are not sampled at the same times")
    if len(first.data) < 3:
        raise InputError(f"{first.id} has too few samples for a response: {len(first.data)}")
    return _QUANTITIES[kind]


def _sensors(trace: Trace, inventory: Any, name: str, channels: str | None) -> list[tuple[str, Any]]:
    """The network and channels of the one instrument that stood at the trace's station.

    The trace's network, location and time each narrow the choice where they can, since a synthetic may have none.
    """
    stats = trace.stats
    found = [
        (network.code, channel)
        for network in inventory
        for station in network
        if station.code == stats.station and stats.network in (network.code, "SY", "")
        for channel in station
        if channel.code.startswith((channels or "").upper()) and stats.location in (channel.location_code, "")
    ]
    found = [pair for pair in found if _senses_motion(pair[1])]
    if not found:
        which = f"{channels.upper()}? channel" if channels else "channel"
        raise InputError(f"{name} has no {which} with a response to ground motion for {'.'.join(code_of(trace))}")
    if current := [pair for pair in found if pair[1].is_active(time=stats.starttime)]:
        found = current
    elif abs(stats.starttime.timestamp) > 86400 * 30:
        raise InputError(f"{name} has no epoch of {'.'.join(code_of(trace))} that holds {stats.starttime}")
    found = [pair for pair in found if pair[1].location_code == stats.location] or found
    instruments = sorted({f"{network}.{stats.station}.{c.location_code}.{c.code[:2]}" for network, c in found})
    if len(instruments) > 1:
        raise InputError(
            f"{name} has several instruments for {trace.id}: {', '.join(instruments)}; "
            "pick one with --channels, or by the receiver's network and location"
        )
    if len({channel.code for _, channel in found}) < len(found):
        raise InputError(f"{name} has several epochs of {instruments[0]}; give the config a time.origin")
    if not current:
        notice(f"{trace.id} has no date, so the only epoch of {instruments[0]} is used")
    return found


def _senses_motion(channel: Any) -> bool:
    stages = getattr(channel.response, "response_stages", None)
    return bool(stages) and (stages[0].input_units or "").upper().partition("/")[0] in _MOTION_UNITS  # type: ignore[index]


def _direction(trace: Trace) -> np.ndarray:
    header, letter = sac_of(trace), trace.stats.channel[-1:]
    if "cmpaz" in header and "cmpinc" in header:
        return _unit_vector(header["cmpaz"], header["cmpinc"])
    if letter not in _DIRECTIONS:
        raise InputError(f"the direction of {trace.id} is unknown: it needs the SAC headers cmpaz and cmpinc")
    return _unit_vector(*_DIRECTIONS[letter])


def _orientation(sensor: Any, code: Code) -> tuple[float, float]:
    """Degrees east of north, and from up."""
    if sensor.azimuth is not None and sensor.dip is not None:
        return float(sensor.azimuth), float(sensor.dip) + 90
    if sensor.code[-1:] not in _DIRECTIONS:
        raise InputError(f"the channel {sensor.code} of {code[1]} has no azimuth and dip")
    return _DIRECTIONS[sensor.code[-1]]


def _unit_vector(heading: float, tilt: float) -> np.ndarray:
    heading, tilt = math.radians(heading), math.radians(tilt)
    return np.array([math.sin(tilt) * math.cos(heading), math.sin(tilt) * math.sin(heading), math.cos(tilt)])


def _convolve(samples: np.ndarray, delta: float, sensor: Any, quantity: str, code: Code) -> np.ndarray:
    """Padded until the slowest pole has rung out, so that nothing wraps round to the start."""
    rates = [
        abs(pole.real) * (2 * math.pi if "HERTZ" in stage.pz_transfer_function_type else 1)
        for stage in sensor.response.response_stages
        if "LAPLACE" in getattr(stage, "pz_transfer_function_type", "")
        for pole in stage.poles
        if pole.real
    ]
    padding = _DECAYS / min(rates, default=math.inf) / delta
    if padding > _MOST_PADDING:
        raise InputError(
            f"{code[1]}.{sensor.code} rings for {padding:.3g} samples; --resample to a longer interval first"
        )

    def response(frequencies: np.ndarray) -> np.ndarray:
        frequencies = np.maximum(frequencies, 1e-6 * frequencies[1])
        try:
            gain = sensor.response.get_evalresp_response_for_frequencies(frequencies, output=quantity)
        except MemoryError:
            raise
        except Exception as error:  # ObsPy raises many kinds
            raise InputError(f"the response of {code[1]}.{sensor.code} cannot be evaluated: {error}") from None
        if not np.isfinite(gain).all():
            raise InputError(f"the response of {code[1]}.{sensor.code} is not finite")
        return gain

    return filters.filter_from_rest(samples[None], delta, response, math.ceil(padding))[0]
