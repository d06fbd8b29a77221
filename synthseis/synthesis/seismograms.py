"""The last step of every solver: source histories in, ObsPy traces with full headers out."""

import warnings
from collections.abc import Sequence
from datetime import timezone
from typing import TYPE_CHECKING

import numpy as np

from synthseis._version import __version__
from synthseis.errors import AccuracyWarning, SynthseisWarning
from synthseis.experiment import Experiment, Model, Output, PointSource, Receiver
from synthseis.experiment.fault_points import described_sources, ruptures_of, seismogram_demand, warn_of_rupture
from synthseis.experiment.model import EARTH_RADIUS
from synthseis.experiment.rupture import Rupture
from synthseis.experiment.source import fault_vectors
from synthseis.experiment.time_functions import Dirac, TimeFunction, pulse_centre
from synthseis.synthesis.arrivals import first_arrival
from synthseis.synthesis.band import band_filter, reach, share_beyond
from synthseis.synthesis.headers import SAC_QUANTITIES, SAC_UNKNOWN, as_attributes
from synthseis.synthesis.paths import by_depth, offsets, reference_source

if TYPE_CHECKING:
    from obspy import Stream

TENSOR_AXES = ("nn", "ee", "dd", "ne", "nd", "ed")
_UNDERSAMPLED = 0.02  # share of a source's energy above Nyquist
_MOST_SHAPES, _ARRIVAL_NODES = 64, 400
_SAC_KINDS = {quantity: code for code, quantity in SAC_QUANTITIES.items()}
_SAC_ORIGIN_TIME = 11
_BAND_CODES = ((1000, "F"), (250, "C"), (80, "H"), (10, "B"), (1.5, "M"), (0.3, "L"), (0.03, "V"), (0, "U"))


def onset(sources: Sequence[PointSource], level: float) -> float:
    """The time (s after the origin) before which every source is below `level` times its peak."""
    return min(source.delay + source.stf.onset(level) for source in sources)


def rest_time(model: Model, source_onset: float, fmax: float) -> float | None:
    """When displacement counts as zero (s after the origin) if the Q law is acausal; None for the other laws.

    Loss without dispersion makes a step's response grow as ln|t| both ways, so that only differences have a meaning.
    """
    if model.attenuation.law != "nondispersive" or model.is_elastic:
        return None
    return min(0.0, source_onset) - reach(fmax, 1e-4)


def history_spectra(
    sources: Sequence[PointSource], omega: np.ndarray, begin: float, fmax: float | None, derivatives: int = 0
) -> np.ndarray:
    """[source, frequency]: each history, differentiated and limited to `fmax` (Hz), timed from `begin` (s)."""
    common = (1j * omega) ** (derivatives - 1) * (band_filter(omega, fmax) if fmax else 1)
    members: dict[TimeFunction, list[int]] = {}
    for index, source in enumerate(sources):
        members.setdefault(source.stf, []).append(index)
    delays = np.array([source.delay for source in sources])[:, None]
    spectra = np.empty((len(sources), len(omega)), complex)
    for stf, rows in members.items():
        start = stf.onset(1e-3)  # a shape timed from its own start cannot overflow
        spectra[rows] = common * stf.spectrum(omega, -start) * np.exp(-1j * omega * (delays[rows] + start - begin))
    return spectra


def earliest_pulses(sources: Sequence[PointSource]) -> dict[TimeFunction, float]:
    """Each time function with its earliest delay (s). An impulse, with its whole band, stands for very many."""
    delays: dict[TimeFunction, float] = {}
    for source in sources:
        delays[source.stf] = min(source.delay, delays.get(source.stf, np.inf))
    return delays if len(delays) <= _MOST_SHAPES else {Dirac(): onset(sources, 1e-15)}


def window_starts(experiment: Experiment) -> np.ndarray:
    """Time of each receiver's first sample, s after the origin."""
    starts = experiment.require_time().starts(offsets([reference_source(experiment)], experiment.receivers)[0][0])
    return np.array([s if r.start is None else r.start for s, r in zip(starts, experiment.receivers, strict=True)])


def arrival_times(experiment: Experiment, wave: str, sources: Sequence[PointSource]) -> np.ndarray:
    """When the first "P" or "S" wave from any of `sources` reaches each receiver: travel time plus `delay`, s."""
    times, senders = np.full(len(experiment.receivers), np.inf), by_depth(sources)
    for depth, here in by_depth(experiment.receivers).items():
        receivers = [experiment.receivers[i] for i in here.tolist()]
        for source_depth, rows in senders.items():
            level = [sources[i] for i in rows.tolist()]
            distance, _ = offsets(level, receivers)
            if len(level) > 1 and distance.size > _ARRIVAL_NODES:  # only warnings hang on the times of many sources
                nodes = np.linspace(distance.min(), distance.max(), _ARRIVAL_NODES)
                travel = np.interp(distance, nodes, first_arrival(experiment.layers, wave, source_depth, depth, nodes))
            else:
                travel = first_arrival(experiment.layers, wave, source_depth, depth, distance)
            times[here] = np.minimum(times[here], (travel + [[source.delay] for source in level]).min(axis=0))
    return times


def silent_receivers(experiment: Experiment) -> np.ndarray:
    """Whether each receiver's window ends before the first P wave."""
    time = experiment.require_time()
    ends = window_starts(experiment) + (time.npts - 1) * time.dt
    return ends < arrival_times(experiment, "P", experiment.sources) + _rise(experiment)


def _rise(experiment: Experiment) -> float:
    return min(source.stf.onset(0.1) for source in experiment.sources)


def warn_of_sampling(experiment: Experiment) -> None:
    """Warn if the window ends before the waves arrive, or if `dt` is too long for a source."""
    time = experiment.require_time()
    ends = window_starts(experiment) + (time.npts - 1) * time.dt
    silent = silent_receivers(experiment)
    for wave, missed in (("P", silent), ("S", ~silent)):
        arrivals = arrival_times(experiment, wave, experiment.sources) + _rise(experiment)
        missed = missed & (ends < arrivals)
        if missed.any():
            worst = int(np.argmax(np.where(missed, arrivals - ends, -np.inf)))
            warnings.warn(
                f"the window ends before the {wave} wave arrives at {name_some(experiment.receivers, missed)}: at "
                f"{experiment.receivers[worst].name!r} it ends at {ends[worst]:.4g} s and {wave} comes at "
                f"{arrivals[worst]:.4g} s; raise time.npts to see it",
                SynthseisWarning,
                stacklevel=2,
            )
    warn_of_undersampling(experiment)


def warn_of_undersampling(experiment: Experiment) -> None:
    """The part of `warn_of_sampling` that concerns only the sources."""
    time, described = experiment.require_time(), described_sources(experiment.sources)
    for rupture in ruptures_of(experiment.sources):
        warn_of_rupture(rupture, experiment, seismogram_demand(rupture, experiment))
    if time.band_limit < 0.5 / time.dt:  # the band was chosen, and a shorter dt would not widen it
        return
    numbers: dict[TimeFunction, int] = {}
    for number, source in enumerate(described, 1):
        numbers.setdefault(source.typical_stf if isinstance(source, Rupture) else source.stf, number)
    for stf, number in numbers.items():
        if not isinstance(stf, Dirac) and (share := share_beyond(stf, 0.5 / time.dt)) > _UNDERSAMPLED:
            warnings.warn(
                f"time.dt = {time.dt:g} s undersamples source {number}: {share:.0%} of the energy of its time "
                "function lies above the Nyquist frequency and is filtered out",
                SynthseisWarning,
                stacklevel=2,
            )
            break


def warn_of_misses(receivers: Sequence[Receiver], errors: np.ndarray, tolerance: float, cause: str) -> None:
    """Say which receivers' estimated relative errors exceed the tolerance, if any do."""
    if errors.max() > tolerance:
        warnings.warn(
            f"tolerance {tolerance:g} was not met at {name_some(receivers, errors > tolerance)}: the error may reach "
            f"{errors.max():.1e}, because {cause}",
            AccuracyWarning,
            stacklevel=3,
        )


def name_some(receivers: Sequence[Receiver], chosen: np.ndarray) -> str:
    """The chosen receivers in a few words, for a message."""
    names = [repr(receivers[index].name) for index in np.flatnonzero(chosen).tolist()]
    return ", ".join(names[:3]) + (f" and {len(names) - 3} more" if len(names) > 3 else "")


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
    origin = UTCDateTime(
        time.origin.astimezone(timezone.utc).replace(tzinfo=None) if time.origin.tzinfo else time.origin
    )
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
            header["gcarc"] = float(np.degrees(distances[index] / EARTH_RADIUS))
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
        header |= {"user0": source.delay, "user1": source.delay + pulse_centre(source.stf)}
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
