"""Where each line-source trace was recorded and when its phases arrive, from a config or from SAC headers."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from synthseis.errors import InputError, first_few, notice, warn
from synthseis.experiment import Experiment, Fd2to3Options, Model, PointSource, Receiver, Section, TimeAxis
from synthseis.experiment.checks import suggest
from synthseis.processing.headers import current_header
from synthseis.solvers.rays.layered import NO_SHEAR
from synthseis.solvers.rays.two_point import survey_rays
from synthseis.synthesis.arrivals import first_arrival

if TYPE_CHECKING:
    from obspy import Trace

_OFF_PLANE = 1e-3  # of the distance
_PICKS = {"P": "a", "S": "t0"}


class Travel(NamedTuple):
    """A phase's travel time (s), σ (km²/s) and length (km)."""

    time: float
    sigma: float
    length: float


class Setting(NamedTuple):
    """One trace's horizontal `offset` and straight `distance` from the source (km), and its phases.

    `first` is the time of the first sample after the centre of the source pulse (s). With no `travels`, running time
    stands in for the travel time. `header` holds SAC fields that the trace may lack. `receiver` is the config's.
    """

    offset: float
    distance: float
    first: float
    travels: list[Travel]
    header: dict[str, float]
    receiver: Receiver | None = None


def settings_from_config(experiment: Experiment, traces: Sequence["Trace"], threads: int | None) -> list[Setting]:
    options, source = experiment.fd2to3, _only_source(experiment)
    if options.vp is not None or options.vs is not None:
        raise InputError("fd2to3.vp and fd2to3.vs stand in for a model, so they do not go with a config")
    matches = _match(experiment.receivers, traces)
    receivers = list(dict.fromkeys(matches))
    places = {receiver: _place(source, receiver) for receiver in receivers}
    is_body_wave = options.factor != "surface-wave"
    travels = _travels(experiment, source, receivers, threads) if is_body_wave else {r: [] for r in receivers}
    centre = source.delay + source.stf.centre
    settings, strays = [], []
    for trace, receiver in zip(traces, matches, strict=True):
        (along, distance), header = places[receiver], current_header(trace)
        if abs(header.get("dist", abs(along)) - abs(along)) > 0.01 * distance + 2e-3 * ("su_number" in trace.stats):
            strays.append(f"{trace.id} has dist = {header['dist']:g} km, but its receiver is {abs(along):g} km away")
        start = header["b"] - header["o"] if "o" in header else _start(experiment.time, trace, abs(along))
        azimuth = 180.0 * (along < 0)
        known = {"dist": abs(along), "az": azimuth, "baz": 180 - azimuth, "o": header["b"] - start}
        known |= {"evdp": source.place.depth, "stdp": 1e3 * receiver.place.depth}
        first = _first(options, header, start, centre)
        settings.append(Setting(abs(along), distance, first, travels[receiver], known, receiver))
    if strays:
        warn(f"{strays[0]}; the config's geometry is used")
    return settings


def settings_from_headers(options: Fd2to3Options, traces: Sequence["Trace"]) -> list[Setting]:
    """Straight rays, timed by the options' speeds, or else by the picks `a` and `t0`, or else by running time."""
    if others := [name for name in options.wanted if name not in _PICKS]:
        raise InputError(f"the phase {others[0]} needs a config, whose model the ray is traced through")
    if options.factor == "traced":
        raise InputError('factor = "traced" needs a config, whose model the rays are traced through')
    settings, bases = [], set()
    for trace in traces:
        header = current_header(trace)
        offset, distance = _header_place(trace, header, needs_depth=options.factor != "surface-wave")
        origin = header.get("o", header["b"])
        is_ours = header.get("kuser1") == "line" and "user1" in header
        delay, centre = (header.get("user0", 0.0), header["user1"]) if is_ours else (0.0, 0.0)
        if options.vp is not None or options.vs is not None:
            times = {name: distance / speed for name, speed in (("P", options.vp), ("S", options.vs)) if speed}
            basis = "the given speeds"
        else:
            start = origin + delay
            times = {name: header[key] - start for name, key in _PICKS.items() if header.get(key, start) > start}
            basis = "the picks a and t0" + ("" if is_ours else ", less o; a source's delay must be part of o")
        travels = [Travel(times[name], distance**2 / times[name], distance) for name in options.wanted if name in times]
        if options.factor in ("sigma", "straight"):
            _check_times(options, trace, times)
            is_centred = is_ours or options.centre is not None or header.get("ko") == "centre"
            bases.add(basis if travels else "running time" + ("" if is_centred else " from the origin"))
        settings.append(Setting(offset, distance, _first(options, header, header["b"] - origin, centre), travels, {}))
    for basis in sorted(bases):
        if basis.endswith("origin"):
            message = (
                "with no config, speeds or picks, the time since the origin stands in for the travel time, which "
                "overstates a late pulse; give its centre with --set fd2to3.centre=SECONDS"
            )
            warn(message)
        else:
            limit = ", which overstates dispersed surface waves" if basis == "running time" else ""
            notice(f"with no config, rays are straight and timed by {basis}{limit}")
    return settings


def _check_times(options: Fd2to3Options, trace: "Trace", times: dict[str, float]) -> None:
    missing = [name for name in options.wanted if name not in times]
    if missing and (times or options.phase or options.phases):
        wave = missing[0]
        raise InputError(
            f"{trace.id} has no {wave} time: give a config, the SAC pick {_PICKS[wave]}, or --set "
            f"fd2to3.v{wave.lower()}=KM/S" + (f", or convert only {next(iter(times))} with --phase" if times else "")
        )


def _header_place(trace: "Trace", header: dict, needs_depth: bool) -> tuple[float, float]:
    if missing := [key for key in ("dist", "evdp")[: 1 + needs_depth] if key not in header]:
        raise InputError(
            f"{trace.id} has no geometry (SAC's {' and '.join(missing)}); name a config first, as in "
            "synthseis fd2to3 case.toml TRACES"
        )
    depth = header.get("evdp", 0.0)
    if abs(depth) > 1000 or header["dist"] < 0:
        raise InputError(f"{trace.id} has dist = {header['dist']:g} and evdp = {depth:g}; both must be in km")
    distance = math.hypot(header["dist"], depth - header.get("stdp", 0.0) / 1e3)
    if header.get("kuser1") == "line":
        _check_in_plane(trace.id, header["dist"] * math.sin(math.radians(header.get("az", 0.0))), distance)
    if not distance:
        raise InputError(f"{trace.id} was recorded at the source, where the conversion has no meaning")
    return header["dist"], distance


def _first(options: Fd2to3Options, header: dict, start: float, centre: float) -> float:
    if options.centre is not None:
        centre = options.centre
    elif header.get("ko") == "centre":
        centre = 0.0
    return (start if options.start is None else options.start) - centre


def _start(time: TimeAxis | None, trace: "Trace", offset: float) -> float:
    """The time of the first sample after the origin, for a trace that does not mark its origin."""
    if time is None:
        return 0.0
    if time.origin != TimeAxis.origin:
        return float(trace.stats.starttime - type(trace.stats.starttime)(time.origin))
    return float(time.starts(np.array([offset]))[0])


def _only_source(experiment: Experiment) -> PointSource:
    experiment.require_geometry()
    first, *others = experiment.sources
    if any((other.place, other.stf, other.delay) != (first.place, first.stf, first.delay) for other in others):
        raise InputError(
            f"fd2to3 takes one source, but there are {len(others) + 1} with rays or times of their own; "
            "run and convert each alone, and add the results"
        )
    return first


def _match(receivers: Sequence[Receiver], traces: Sequence["Trace"]) -> list[Receiver]:
    """Each trace's receiver, by station name. SU traces have no names, so they go by their order, and get them."""
    by_name: dict[str, list[Receiver]] = {}
    for receiver in receivers:
        by_name.setdefault(receiver.name, []).append(receiver)
    matches = []
    for trace in traces:
        stats = trace.stats
        found = by_name.get(stats.station, [])
        if "su_number" in stats and not found and stats.su_number <= len(receivers):
            found = [receivers[stats.su_number - 1]]
            stats.network, stats.station, stats.location = found[0].code
        if len(found) > 1:
            found = [receiver for receiver in found if receiver.code == (stats.network, stats.station, stats.location)]
        if not found:
            advice = (
                suggest(stats.station, list(by_name)[:20]) if stats.station not in by_name else "several have its name"
            )
            raise InputError(f"the trace {trace.id} has no receiver {stats.station!r} in the config; {advice}")
        matches.append(found[0])
    return matches


def _place(source: PointSource, receiver: Receiver) -> tuple[float, float]:
    """How far north of the source the receiver is, and how far from it (km)."""
    along = receiver.place.north - source.place.north
    distance = math.hypot(along, receiver.place.depth - source.place.depth)
    _check_in_plane(f"receiver {receiver.name!r}", receiver.place.east - source.place.east, distance)
    if distance < 1e-9:
        raise InputError(f"receiver {receiver.name!r} is at the source, where the conversion has no meaning")
    return along, distance


def _check_in_plane(subject: str, east: float, distance: float) -> None:
    if abs(east) > _OFF_PLANE * distance:
        raise InputError(
            f"{subject} is {abs(east):g} km off the source's plane, which runs along north; for another azimuth, "
            "turn the section and the source's strike"
        )


def _travels(
    experiment: Experiment, source: PointSource, receivers: list[Receiver], threads: int | None
) -> dict[Receiver, list[Travel]]:
    options, model = experiment.fd2to3, experiment.model
    phases = options.wanted
    is_default = options.phase is None and options.phases is None
    if is_default and not isinstance(model, Model):
        phases = tuple(wave for wave in phases if f"v{wave.lower()}" in model.given)
    travels: dict[Receiver, list[Travel]] = {receiver: [] for receiver in receivers}
    places, is_all = [receiver.place for receiver in receivers], experiment.rays.all_arrivals and options.phase is None
    settings = {"all_arrivals": is_all, "gradients": experiment.rays.gradients}
    found, missing = survey_rays(model, source.place, places, phases, **settings, threads=threads)
    reached = {(name, ray.receiver) for name, ray in found}
    for _, ray in found:
        sigma = ray.sigma
        if model.flatten and ray.flat_sigma:  # the line is in the flattened Earth, but the point on the sphere
            sigma = ray.flat_sigma * np.sinc(_place(source, receivers[ray.receiver])[0] / (math.pi * model.radius))
        travels[receivers[ray.receiver]].append(Travel(ray.time, sigma, ray.length))
    if options.is_whole_record and (isinstance(model, Model) or {"vp", "vs"} <= set(model.given)):
        for (name, i), reason in missing.items():  # a rough gain serves, as the model's own waves correct it
            reached.add((name, i))
            if reason != NO_SHEAR:
                travels[receivers[i]].append(_straight_travel(model, name, source, receivers[i]))
    if unreached := [repr(receiver.name) for receiver in receivers if not travels[receiver]]:
        raise InputError(
            f"no {' or '.join(phases)} ray reaches receiver {first_few(unreached, 1)}; name a phase that does in "
            "[fd2to3] phase (`synthseis rays` lists them), or widen the model"
        )
    for name in phases:
        missed = [receiver for i, receiver in enumerate(receivers) if (name, i) not in reached]
        if is_default and name == "S":  # a fluid has none to convert
            missed = [r for r in missed if not (experiment.is_fluid(r.place) or experiment.is_fluid(source.place))]
        if missed:
            some = first_few([repr(receiver.name) for receiver in missed], 1)
            message = f"no {name} ray reaches receiver {some}; the other phases' factors are used there"
            warn(message)
    return travels


def _straight_travel(model: Model | Section, wave: str, source: PointSource, receiver: Receiver) -> Travel:
    """What stands in for a ray in a shadow. S crosses a fluid as sound."""
    along, distance = _place(source, receiver)
    if isinstance(model, Model):
        time = float(first_arrival(model, wave, source.place.depth, receiver.place.depth, abs(along)))
    else:
        ends = source.place, receiver.place
        material = model.sample(*np.linspace((ends[0].north, ends[0].depth), (ends[1].north, ends[1].depth), 100).T)
        time = distance * float(np.mean(1 / np.where((wave == "S") & (material.vs > 0), material.vs, material.vp)))
    return Travel(time, distance**2 / time, distance)
