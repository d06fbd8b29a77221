"""Point-source traces from line-source traces."""

import os
from collections.abc import Iterable, Sequence
from functools import partial

import numpy as np
from obspy import Stream, Trace

from synthseis.api.inputs import as_experiment
from synthseis.errors import AccuracyWarning, InputError, warn
from synthseis.experiment import Experiment, Fd2to3Options
from synthseis.formats.config.table import Table
from synthseis.formats.destination import PathName, is_standard
from synthseis.formats.text.decoding import blame
from synthseis.formats.text.document import apply_overrides
from synthseis.formats.traces.output import check_samples, input_paths, read_traces
from synthseis.processing.headers import Code, code_of, current_header
from synthseis.solvers.fd2to3.geometry import Setting, settings_from_config, settings_from_headers
from synthseis.solvers.fd2to3.line_to_point import blend, gain_of, half_derivative, path_gain, shape_spectrum
from synthseis.solvers.fd2to3.whole_record import fit_gains, ray_estimate

_METRES = 1e3  # in a km
_TOLERANCE = 0.1  # of a receiver's relative L2 error
_AT_REST = 0.02  # of the largest sample


def fd2to3(
    config: Experiment | str | os.PathLike | None,
    traces: Stream | PathName | Iterable[PathName | None] | None,
    *,
    overrides: Sequence[str] = (),
    threads: int | None = None,
) -> Stream:
    """The far-field response to a point source, from the response to the same source per metre of a line.

    With the default factor and no single phase, an `AccuracyWarning` is issued where the result may err by over 10 %.

    Args:
        config: An experiment or the path of a config, whose receivers are matched to the traces by station name. With
            None the geometry comes from the traces' SAC headers.
        traces: The line-source traces: a stream, which is left as it is, or files, where None is stdin.
        overrides: Changes to the config as for `--set`, such as "fd2to3.phase=S"; `Fd2to3Options` has the keys.
        threads: The most threads to use; by default all the cores.

    Returns:
        New traces in the same SI unit, for a point source with as many N·m or N as the line has in each metre.

    Raises:
        InputError: If a trace is already that of a point source, or its geometry is not known.

    Example:
        The pressure 10 km from a line of explosions becomes that of one explosion.

        >>> from dataclasses import replace
        >>> from synthseis.experiment import Experiment, Gaussian, Model, Output, Place, PointSource, Receiver, TimeAxis
        >>> blast = PointSource(Place(), tensor=(1e12, 1e12, 1e12, 0, 0, 0), stf=Gaussian(0.1, peak_time=0.5))
        >>> rock, station = Model(0, 5.0, 3.0, 2.7, top="halfspace"), Receiver("A", Place(north=10, depth=1))
        >>> point = Experiment(rock, [blast], [station], TimeAxis(0.04, 100), Output("pressure"))
        >>> line = replace(point, sources=[replace(blast, line=True)])
        >>> converted = synthseis.fd2to3(line, synthseis.dwn(line))
        >>> round(float(converted[0].data.max() / synthseis.dwn(point)[0].data.max()), 1)
        1.0
    """
    is_piped = not isinstance(traces, Stream) and any(map(is_standard, input_paths(traces)))
    if is_piped and isinstance(config, str | os.PathLike) and is_standard(config):
        raise InputError("the config and the traces cannot both come from stdin")
    experiment = None if config is None else as_experiment(config, overrides)
    options = experiment.fd2to3 if experiment else _options_alone(overrides)
    stream = traces.copy() if isinstance(traces, Stream) else read_traces(traces)
    check_samples(stream.traces)
    for trace in stream:
        if current_header(trace).get("kuser1") == "point":
            raise InputError(
                f'{trace.id} is already 3-D (its SAC header has kuser1 = "point"); give line-source traces'
            )
        if options.dt is not None:
            trace.stats.delta = options.dt
    if experiment:
        settings = settings_from_config(experiment, stream.traces, threads)
    else:
        settings = settings_from_headers(options, stream.traces)
    _warn(options, stream.traces, settings)
    for trace, setting in zip(stream, settings, strict=True):
        if options.factor == "surface-wave" and not setting.offset:
            raise InputError(f"{trace.id} is at zero offset, where a surface wave has no factor")
        trace.data = _convert(np.asarray(trace.data, float), trace.stats.delta, setting, options)
    if options.factor == "sigma" and options.phase is None:
        _finish_whole_records(experiment, stream.traces, settings, options, threads)
    for trace, setting in zip(stream, settings, strict=True):
        trace.data = trace.data * (options.spacing * _METRES if options.spacing else 1)
        trace.stats.sac = current_header(trace) | setting.header | {"kuser1": "point"}
        trace.stats.pop("estimated_error", None)
    return stream


def _options_alone(overrides: Sequence[str]) -> Fd2to3Options:
    document: dict = {}
    apply_overrides(document, overrides)
    if others := set(document) - {"fd2to3"}:
        raise InputError(f"--set {min(others)}: with no config, only keys of fd2to3 can be set")
    with blame("[fd2to3]"):
        return Table(document.get("fd2to3", {})).build(Fd2to3Options)


def _finish_whole_records(
    experiment: Experiment | None,
    traces: Sequence[Trace],
    settings: Sequence[Setting],
    options: Fd2to3Options,
    threads: int | None,
) -> None:
    """Give the waves that follow no direct ray their gains if there is a model, and warn where much stays wrong."""
    if experiment and options.is_whole_record:
        estimates = fit_gains(experiment, traces, settings, partial(_convert, options=options), threads)
        advice = 'fd2d with spreading = "point" is exact'
    else:
        records: dict[Code, tuple[list[Trace], Setting]] = {}
        for trace, setting in zip(traces, settings, strict=True):
            records.setdefault(code_of(trace), ([], setting))[0].append(trace)
        reason = "named phases" if experiment else "no config"
        cause = f"with {reason}, surface waves get the gain of the last ray and the near field is lost"
        advice = "leave out fd2to3.phases" if experiment else "name a config before the traces"
        estimates = [ray_estimate(*record, cause) for record in records.values() if record[1].travels]
    if misses := [estimate for estimate in estimates if estimate.error > _TOLERANCE]:
        worst, others = max(misses, key=lambda miss: miss.error), len({miss.receiver for miss in misses}) - 1
        more = f", and by over {100 * _TOLERANCE:.0f} % at {others} more" if others else ""
        message = f"the conversion may err by {100 * worst.error:.0f} % at receiver {worst.receiver!r}{more}"
        warn(f"{message}: {worst.cause}; {advice}", AccuracyWarning)


def _convert(samples: np.ndarray, dt: float, setting: Setting, options: Fd2to3Options) -> np.ndarray:
    samples, distance = half_derivative(samples, dt), setting.distance * _METRES
    if options.factor == "surface-wave":
        sigmas = np.array(options.phase_velocity) * setting.offset * _METRES**2
        return shape_spectrum(samples, dt, lambda f: gain_of(np.interp(f, options.frequencies or [0.0], sigmas)))
    times = setting.first + dt * np.arange(len(samples))
    if not setting.travels:
        gain = path_gain(options.factor, time=1.0, sigma=distance**2, length=distance, distance=distance)
        return samples * gain * (1 if options.factor == "vidale-helmberger" else np.sqrt(np.maximum(times, 0)))
    gains = [
        path_gain(options.factor, time=time, sigma=sigma * _METRES**2, length=length * _METRES, distance=distance)
        for time, sigma, length in setting.travels
    ]
    return samples * blend(times, np.array([travel.time for travel in setting.travels]), np.array(gains))


def _warn(options: Fd2to3Options, traces: Sequence[Trace], settings: Sequence[Setting]) -> None:
    messages = {}
    if options.factor == "vidale-helmberger":
        messages["factor"] = "Vidale and Helmberger's factor suits only their own way of injecting the source"
    peaks: dict[str, float] = {}
    for trace in traces:
        peaks[trace.stats.station] = max(peaks.get(trace.stats.station, 0.0), float(np.abs(trace.data).max()))
    for trace, setting in zip(traces, settings, strict=True):
        data, last = np.asarray(trace.data, float), setting.first + trace.stats.delta * (len(trace) - 1)
        if abs(data[0]) > _AT_REST * peaks[trace.stats.station]:
            messages.setdefault("start", f"{trace.id} does not start at rest, and the filter needs all earlier motion")
        times = [travel.time for travel in setting.travels]
        if len(times) > 1 and (max(times) < setting.first or min(times) > last):
            messages.setdefault(
                "window",
                f"{trace.id} runs from {setting.first:.6g} to {last:.6g} s after the source pulse, but its phases "
                f"come from {min(times):.4g} to {max(times):.4g} s; check the origin time and the sampling interval",
            )
    for message in messages.values():
        warn(message)
