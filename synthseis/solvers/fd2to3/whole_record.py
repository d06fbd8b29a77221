"""The gain of a whole record, surface waves included, from the waves that the config's layers carry.

The wavenumber sum gives the layers' traces for the line and for the point. The line's are converted with the rays'
gains, as the input is. What they still lack sets the gain of `bands`, which is then applied to the input.
"""

import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from synthseis.errors import InputError, SynthseisWarning
from synthseis.experiment import DwnOptions, Experiment, Model, Output, Place, PointSource, Receiver, TimeAxis
from synthseis.processing.headers import components_of, family_of, quantity_of
from synthseis.solvers.fd2to3.bands import fitted_gain
from synthseis.solvers.fd2to3.geometry import Setting
from synthseis.solvers.fd2to3.layers import mean_layers
from synthseis.synthesis.stream import to_stream

if TYPE_CHECKING:
    from obspy import Trace

RayFilter = Callable[[np.ndarray, float, Setting], np.ndarray]
"""Converts one trace's samples, given the sampling interval (s), with the gains of its rays."""

_TOLERANCE = 3e-3  # of the model's traces
_MOST_SECONDS = 300.0  # of one core, for each of the two sums
_LATEST = 30.0  # a window that starts this many S times after the source is misplaced
_BEYOND_BAND = 1e-4  # of the energy
_QUANTITIES = {"J": "rotation", "S": "stress", "E": "strain", "P": "pressure", "C": "coulomb"}
_IN_PLANE = {"R": "N", "X": "N", "T": "E", "JR": "JN", "JT": "JE"}


class Estimate(NamedTuple):
    """The relative L2 error expected at a receiver, and its main cause."""

    receiver: str
    error: float
    cause: str


class _Record(NamedTuple):
    """The traces of one receiver, quantity and window, after the rays' gains."""

    setting: Setting
    dt: float
    traces: list["Trace"]
    components: list[str]

    @property
    def samples(self) -> np.ndarray:
        return np.array([trace.data for trace in self.traces], float)

    @property
    def times(self) -> np.ndarray:
        """After the centre of the source pulse, s."""
        return self.setting.first + self.dt * np.arange(len(self.traces[0]))


def fit_gains(
    experiment: Experiment,
    traces: Sequence["Trace"],
    settings: Sequence[Setting],
    ray_filter: RayFilter,
    threads: int | None,
) -> list[Estimate]:
    """Give `traces`, which have been through `ray_filter`, the gains of the model's waves."""
    estimates: list[Estimate] = []
    is_flat = isinstance(experiment.model, Model)
    for quantity, all_records in _records(experiment, traces, settings).items():
        pending = dict(enumerate(all_records))
        try:
            for model, indices in _layers(experiment, all_records):
                records = [all_records[index] for index in indices]
                job = _job(experiment, model, records, quantity)
                lines, points = _sum(job, True, threads), _sum(job, False, threads)
                for index, line, point in zip(indices, lines, points, strict=True):
                    estimates.append(_fit(pending.pop(index), line, point, job, ray_filter, is_flat))
        except InputError as error:
            cause = f"only the rays' gains are used, as the model's own waves are not at hand ({error})"
            estimates += [ray_estimate(record.traces, record.setting, cause) for record in pending.values()]
    return estimates


def ray_estimate(traces: Sequence["Trace"], setting: Setting, cause: str) -> Estimate:
    """What the rays' gains alone leave wrong in one receiver's converted traces, from those traces.

    A wave that comes n times as late as the last ray is taken to need a gain n^(1/3) times as high. The near field
    adds 45 % over the distance in wavelengths.
    """
    last, sums = max(travel.time for travel in setting.travels), np.zeros(3)
    for trace in traces:
        data, dt = np.asarray(trace.data, float), trace.stats.delta
        lateness = np.maximum((setting.first + dt * np.arange(len(data))) / last, 1) ** (1 / 3) - 1
        sums += [np.sum(part**2) for part in (data, data * lateness, np.diff(data) / dt)]
    if not sums.all():
        return Estimate(traces[0].stats.station, 0.0, cause)
    late, frequency = np.sqrt(sums[1:] / sums[0]) / (1, 2 * np.pi)
    return Estimate(traces[0].stats.station, min(math.hypot(late, 0.45 / (frequency * last)), 1.0), cause)


def _records(
    experiment: Experiment, traces: Sequence["Trace"], settings: Sequence[Setting]
) -> dict[str, list[_Record]]:
    """By quantity. Those whose window misses the waves are left out."""
    output = experiment.output
    records: dict[tuple, _Record] = {}
    motion = output.quantity if output.field == "displacement" else "displacement"
    for trace, setting, component in zip(traces, settings, components_of(traces), strict=True):
        quantity = _QUANTITIES.get(family_of(component)) or quantity_of(trace) or motion
        key = quantity, setting.receiver, setting.first, trace.stats.delta, len(trace)
        record = records.setdefault(key, _Record(setting, trace.stats.delta, [], []))
        record.traces.append(trace)
        record.components.append(_IN_PLANE.get(component, component))
    by_quantity: dict[str, list[_Record]] = {}
    for (quantity, *_), record in records.items():
        arrivals, times = [travel.time for travel in record.setting.travels], record.times
        if len(times) > 8 and times[0] < _LATEST * max(arrivals) and times[-1] > min(arrivals):
            by_quantity.setdefault(quantity, []).append(record)
    return by_quantity


def _layers(experiment: Experiment, records: list[_Record]) -> list[tuple[Model, list[int]]]:
    """Flat models, each with the indices of the records that it serves."""
    model = experiment.model
    if isinstance(model, Model):
        return [(model, list(range(len(records))))]
    model.require("vp", "vs", user="the wavenumber sum")
    return mean_layers(model, experiment.sources[0].place.north, [_place(record).north for record in records])


def _place(record: _Record) -> Place:
    assert record.setting.receiver is not None
    return record.setting.receiver.place


def _job(experiment: Experiment, model: Model, records: list[_Record], quantity: str) -> Experiment:
    """The experiment in flat layers, with a window and a band that hold all the records."""
    first = experiment.sources[0]
    top = 0.0 if isinstance(experiment.model, Model) else experiment.model.depth_range[0]
    place, delay = Place(0.0, 0.0, first.place.depth - top), -first.stf.centre
    sources = [PointSource(place, force=s.force, tensor=s.tensor, stf=s.stf, delay=delay) for s in experiment.sources]
    places = [Place(own.north - first.place.north, 0.0, own.depth - top) for own in map(_place, records)]
    dt = min(record.dt for record in records)
    start, end = min(record.setting.first for record in records), max(record.times[-1] for record in records)
    band = min(max(map(_band, records)), 0.5 / dt, (experiment.time and experiment.time.fmax) or math.inf)
    dt *= max(int(1 / (16 * band * dt)), 1)
    time = TimeAxis(dt, math.ceil((end - start) / dt - 1e-6) + 1, start=start, fmax=band)
    receivers = [Receiver(f"R{index}", own) for index, own in enumerate(places)]
    output = Output(quantity, plane=experiment.output.plane)
    return Experiment(model, sources, receivers, time, output, dwn=DwnOptions(tolerance=_TOLERANCE))


def _band(record: _Record) -> float:
    """A frequency (Hz) well above all that matter in the record."""
    slopes = np.diff(record.samples)
    count = slopes.shape[1]
    fade = np.sin(np.pi / 2 * np.minimum(np.linspace(10, 0, count + 1)[:-1], 1)) ** 2
    energy = np.cumsum((np.abs(np.fft.rfft(slopes * fade)) ** 2).sum(axis=0))
    return 1.3 * max(int(np.searchsorted(energy, (1 - _BEYOND_BAND) * energy[-1])), 8) / (count * record.dt)


def _sum(job: Experiment, is_line: bool, threads: int | None) -> Iterator[list["Trace"]]:
    """Each receiver's traces. The solver's warnings are of an experiment that the user did not ask for."""
    # Named phases do without the compiler.
    from synthseis.solvers.wavenumber.cylindrical.seismograms import SeismogramRun

    job = replace(job, sources=[replace(source, line=is_line) for source in job.sources])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SynthseisWarning)
        run = SeismogramRun(job)
        if (seconds := run.plan(1).seconds) > _MOST_SECONDS:
            raise InputError(f"they would take {seconds:.0f} s of one core")
        traces = to_stream(job, *run.compute(threads, None)).traces
    count = len(traces) // len(job.receivers)
    return (traces[first : first + count] for first in range(0, len(traces), count))


def _fit(
    record: _Record, lines: list["Trace"], points: list["Trace"], job: Experiment, ray_filter: RayFilter, is_flat: bool
) -> Estimate:
    """Apply the gains to the record's traces, and see what they leave wrong in the model's own."""
    from scipy.interpolate import CubicSpline

    time, given, names = job.require_time(), record.samples, components_of(lines)
    grid = time.start + time.dt * np.arange(time.npts)
    line, point = (CubicSpline(grid, [t.data for t in side], axis=1)(record.times) for side in (lines, points))
    line = np.array([ray_filter(row, record.dt, record.setting) for row in line])
    norms = np.linalg.norm(line, axis=1)
    shared = np.abs(given @ line.T) / np.where(norms > 0, norms, np.inf)
    # A letter such as Y means different axes to different programs, so it stands for the component most like it.
    which = np.array([names.index(c) if c in names else shared[i].argmax() for i, c in enumerate(record.components)])
    result, own = np.split(fitted_gain(np.vstack([given, line[which]]), np.tile(which, 2), line, point), 2)
    left, changed = (_ratio(rows - point[which], point[which]) for rows in (own, line[which]))
    difference = math.sqrt(max(1 - _ratio(shared[np.arange(len(which)), which], given) ** 2, 0))  # scale apart
    # As far as the traces differ from the model's, the whole change of gain may be wrong.
    unsure = difference * max(changed, _ratio(result - given, result)) if given.any() else 0.0
    for trace, data in zip(record.traces, result, strict=True):
        trace.data = data
    cause = "the traces are unlike those of " + ("the config" if is_flat else "the flat layers that gave the gains")
    if left >= unsure:
        cause = "a line lacks the near field and the static offset of a point"
    return Estimate(record.traces[0].stats.station, math.hypot(left, unsure), cause)


def _ratio(part: np.ndarray, whole: np.ndarray) -> float:
    """Of their L2 norms; 0 if the whole is silent."""
    return float(np.linalg.norm(part) / (np.linalg.norm(whole) or math.inf))
