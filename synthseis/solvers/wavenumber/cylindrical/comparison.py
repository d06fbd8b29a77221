"""How far another solver's seismograms are from the complete wavefield, at a small share of the cost of `dwn`.

A small job is computed whole. Of a large one only some narrow pass bands are computed, and the other solver's records
go through the same filter. Each pass band is a Hann window, scaled to stand for the energy of the wider band around it.
The filter blurs time by two periods over the number of frequencies in a pass band, so the difference is not taken that
near an end at which the records are cut.
"""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from synthseis.experiment import Experiment
from synthseis.experiment.fault_points import fit_to_band
from synthseis.parallel import parallel_map
from synthseis.solvers.wavenumber.cylindrical.seismograms import ReceiverJob, SeismogramRun
from synthseis.solvers.wavenumber.sampling import Precision, Sampling, choose_sampling
from synthseis.synthesis.band import highest_needed
from synthseis.synthesis.frequencies import FrequencyGrid

_TOLERANCE = 0.01
_WRAP, _GAIN = 6.0, 3.75  # mild damping, since undoing it magnifies what the filter blurs
_FAINT = 0.02  # of a source's spectrum at its peak
_PASS_BANDS = 12
_LEAST_WIDTH = 24  # frequencies
_CHEAP = 1e8  # frequencies × wavenumbers × layers: about half a second
_BLUR = 0.1  # of the window, at most


@dataclass(frozen=True)
class _PassBands(Sampling):
    chosen: np.ndarray = field(kw_only=True)  # indices of the grid's frequencies

    @property
    def omega(self) -> np.ndarray:
        return self.grid.regular[self.chosen]


def misfits_to_complete(
    experiment: Experiment, records: np.ndarray, components: slice = slice(None), threads: int | None = None
) -> np.ndarray:
    """Each receiver's relative L2 misfit, roughly, for `records` [receiver, component, sample] in north, east, down.

    In a flattened model envelopes are compared, since solvers flatten differently and so drift apart in phase.
    """
    experiment = fit_to_band(replace(experiment, dwn=replace(experiment.dwn, tolerance=_TOLERANCE)))
    index_of = {receiver: index for index, receiver in enumerate(experiment.receivers)}
    misfits = np.zeros(len(records))
    for job in SeismogramRun(experiment).jobs():
        rows = [index_of[receiver] for receiver in job.receivers]
        misfits[rows] = _job_misfits(job, records[rows], components, threads) * ~job.is_silent
    return misfits


def _job_misfits(job: ReceiverJob, records: np.ndarray, components: slice, threads: int | None) -> np.ndarray:
    window = job.npts * job.extent.time.dt
    extent = replace(job.extent, latest=job.extent.latest + _BLUR * window)
    sampling = choose_sampling(job.model, extent, replace(Precision.of(_TOLERANCE), wrap=_WRAP, gain=_GAIN))
    grid = replace(sampling.grid, has_cut=False)
    width = max(_LEAST_WIDTH, math.ceil(2 * grid.period / (_BLUR * window)))
    shapes, fmax = {stf for stf, _ in extent.pulses}, extent.time.band_limit
    depths = {point.place.depth for points in (job.sources, job.receivers) for point in points}
    gains = np.ones(grid.count)
    work = grid.count * sampling.most_wavenumbers * (len(job.model) + len(depths))
    if work > _CHEAP and grid.count > 1.5 * _PASS_BANDS * width:
        gains = _gains(grid.count, highest_needed(shapes, grid.regular, fmax, extent.slope, _FAINT), width)
    passed = _PassBands(**vars(replace(sampling, grid=grid, checks=sampling.checks[:0])), chosen=np.flatnonzero(gains))
    spectra = np.zeros((*records.shape[:2], grid.count), complex)
    for hankel, reduce in job.sums(passed):
        hankel.prepare(threads)
        for task, functions in zip(hankel.tasks, parallel_map(hankel.functions, hankel.tasks, threads), strict=True):
            spectra[..., passed.chosen[task.frequencies]] += reduce(functions, task.frequencies)[:, : records.shape[1]]
    complete, theirs = grid.to_time(spectra[:, components] * gains, job.starts, job.npts), records[:, components]
    judged = np.ones((len(records), 1, job.npts), bool)
    if not gains.all():
        theirs = grid.to_time(_transform(theirs, grid, job.starts) * gains, job.starts, job.npts)
        blur = math.ceil(2 * grid.size / width)
        judged[..., -blur:] = False
        judged[job.starts > extent.onset(0.1) + grid.dt, :, :blur] = False
    if job.model.flatten:
        complete, theirs = _envelope(complete), _envelope(theirs)
    errors, sizes = (np.linalg.norm(each, axis=(1, 2)) for each in ((theirs - complete) * judged, complete))
    return errors / np.maximum(sizes, 1e-6 * sizes.max() + 1e-300)


def _gains(count: int, needed: int, width: int) -> np.ndarray:
    """The filter for the first `needed` of `count` frequencies. Its bands widen as the square root of frequency."""
    index = np.arange(count)
    gains = np.cos(np.pi / 2 * np.clip(2 * index / width - 1, 0, 1)) ** 2 * (index < width)  # the near field
    edges = [0.75 * width]
    while edges[-1] < needed and edges[-1] + width < count:
        edges.append(min(max((math.sqrt(edges[-1]) + math.sqrt(needed) / _PASS_BANDS) ** 2, edges[-1] + width), count))
        phase = (index - (edges[-2] + edges[-1]) / 2) / width
        gains += np.cos(np.pi * phase) ** 2 * (abs(phase) < 0.5) * math.sqrt((edges[-1] - edges[-2]) / (0.375 * width))
    return gains


def _transform(records: np.ndarray, grid: FrequencyGrid, starts: np.ndarray) -> np.ndarray:
    """The spectra on `grid` of records [record, component, sample] from `starts` (s), and zero outside them."""
    spectra = np.zeros((*records.shape[:2], grid.count), complex)
    for spectrum, record, start in zip(spectra, records, starts - grid.begin, strict=True):
        skipped = max(math.ceil(-start / grid.dt), 0)
        damped = record[:, skipped:] * np.exp(-1j * grid.regular[0] * grid.dt * np.arange(record.shape[1] - skipped))
        shift = np.exp(-1j * grid.regular * (start + skipped * grid.dt))
        spectrum[:] = np.fft.fft(damped, grid.size)[:, : grid.count] * shift * grid.dt
    return spectra


def _envelope(records: np.ndarray) -> np.ndarray:
    npts = records.shape[-1]
    return np.abs(np.fft.ifft(np.fft.rfft(records, 2 * npts), 2 * npts)[..., :npts])
