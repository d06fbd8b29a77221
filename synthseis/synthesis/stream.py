"""The last step of every solver: from records to ObsPy traces with full headers."""

from typing import TYPE_CHECKING

import numpy as np

from synthseis._version import __version__
from synthseis.experiment import Experiment, Model, Output
from synthseis.experiment.sources.point import fault_vectors
from synthseis.processing.headers import SAC_QUANTITIES, SAC_UNKNOWN, as_attributes
from synthseis.synthesis.paths import offsets, reference_source
from synthseis.synthesis.timing import arrival_times, window_starts

if TYPE_CHECKING:
    from obspy import Stream

TENSOR_AXES = ("nn", "ee", "dd", "ne", "nd", "ed")
_SAC_KINDS = {quantity: code for code, quantity in SAC_QUANTITIES.items()}
_SAC_ORIGIN_TIME = 11
_BAND_CODES = ((1000, "F"), (250, "C"), (80, "H"), (10, "B"), (1.5, "M"), (0.3, "L"), (0.03, "V"), (0, "U"))


def coulomb_weights(output: Output) -> np.ndarray:
    """Weights of (nn, ee, dd, ne, nd, ed) in the Coulomb stress change (s + friction n) · σ · n."""
    assert output.plane is not None
    normal, slip = fault_vectors(output.plane.strike, output.plane.dip, output.plane.rake)
    both = np.outer(slip + output.plane.friction * normal, normal)
    return np.concatenate([np.diag(both), (both + both.T)[[0, 0, 1], [1, 2, 2]]])


def to_stream(experiment: Experiment, records: np.ndarray, errors: np.ndarray | None = None) -> "Stream":
    """Traces from `records` [receiver, component, sample] of the output's field in north, east, down, SI units.

    `errors` [receiver] become `stats.estimated_error`.
    """
    from obspy import Stream, Trace, UTCDateTime

    if not np.isfinite(records).all():
        raise FloatingPointError("the result is not finite; nothing was written")
    time, output, source = experiment.require_time(), experiment.output, reference_source(experiment)
    origin = UTCDateTime(time.origin)
    common: dict = _event_header(experiment)
    common |= {"nzyear": origin.year, "nzjday": origin.julday, "nzhour": origin.hour, "nzmin": origin.minute}
    common |= {"nzsec": origin.second, "nzmsec": origin.microsecond // 1000, "o": origin.microsecond % 1000 * 1e-6}
    band = next(code for rate, code in _BAND_CODES if rate * time.dt <= 1 + 1e-9)
    distances, azimuths = (values[0] for values in offsets([source], experiment.receivers))
    starts = window_starts(experiment)
    phases = {"a": "P", "t0": "S"} if isinstance(experiment.model, Model) else {}
    picks = {key: arrival_times(experiment, wave, [source]) + common["o"] for key, wave in phases.items()}
    common |= {f"k{key}": wave for key, wave in phases.items()}
    traces = []
    for index, receiver in enumerate(experiment.receivers):
        place, azimuth = receiver.place, float(np.degrees(azimuths[index]))
        header: dict = common | {
            "b": float(starts[index]) + common["o"],
            "dist": float(distances[index]),
            "az": round(azimuth - source.place.meridian, 10) % 360,
            "baz": round(azimuth - place.meridian + 180, 10) % 360,
            "stdp": 1e3 * place.depth,
        }
        header |= {key: float(times[index]) for key, times in picks.items()}
        if place.latitude is not None:
            header |= {"stla": place.latitude, "stlo": place.longitude}
            header["gcarc"] = float(np.degrees(distances[index] / experiment.model.radius))
        stats = {"network": receiver.network, "station": receiver.name, "location": receiver.location}
        timing = {"delta": time.dt, "starttime": origin + float(starts[index])}
        if errors is not None:
            timing["estimated_error"] = float(errors[index])
        for channel, data, orientation in _channels(output, band, records[index], azimuth - place.meridian):
            own = {"channel": channel, "sac": as_attributes(header | orientation)}
            traces.append(Trace(data[: receiver.npts], stats | timing | own))
    return Stream(traces)


def _event_header(experiment: Experiment) -> dict:
    source, output = reference_source(experiment), experiment.output
    place = source.place
    header: dict = {"iztype": _SAC_ORIGIN_TIME, "lcalda": 0, "lpspol": 1, "evdp": place.depth}
    header["kuser2"] = __version__[:8]
    header["kuser1"] = "line" if all(source.line for source in experiment.sources) else "point"
    if source.line:  # what fd2to3 needs to time the rays
        header |= {"user0": source.delay, "user1": source.delay + source.stf.centre}
    header |= {"idep": _SAC_KINDS.get(output.quantity, SAC_UNKNOWN), "kuser0": output.unit, "kevnm": "synthetic"}
    if place.latitude is not None:
        header |= {"evla": place.latitude, "evlo": place.longitude}
    return header


def _channels(output: Output, band: str, record: np.ndarray, radial: float) -> list[tuple[str, np.ndarray, dict]]:
    """(channel code, samples, SAC orientation) of one receiver; `radial` is the direction of R in degrees."""
    if output.quantity == "pressure":
        return [(f"{band}DP", record[0], {})]
    if output.quantity == "coulomb":
        return [(f"{band}XC", coulomb_weights(output) @ record, {})]
    if output.quantity in ("strain", "stress"):
        letter = "E" if output.quantity == "strain" else "S"
        return [(letter + axes.upper(), data, {}) for axes, data in zip(TENSOR_AXES, record, strict=True)]
    prefix = band + ("J" if output.quantity == "rotation" else "X")
    north, east, down = record
    angle = radial if output.components == "ZRT" else 0.0
    cos, sin = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    horizontals = (cos * north + sin * east, angle), (cos * east - sin * north, angle + 90)
    return [(prefix + "Z", 0.0 - down, {"cmpaz": 0.0, "cmpinc": 0.0})] + [
        (prefix + letter, data, {"cmpaz": round(heading, 10) % 360, "cmpinc": 90.0})
        for letter, (data, heading) in zip(output.components[1:], horizontals, strict=True)
    ]
