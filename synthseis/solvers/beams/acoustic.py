"""Pressure from line sources in a section: Lokchtanov (1990) sections 1 to 5.

Pressure is zero on a free surface. The section is mirrored in it, and the field at each receiver's image is subtracted.
"""

import math
from typing import cast

import numpy as np

from synthseis.errors import AccuracyWarning, InputError, warn
from synthseis.experiment import BuiltSection, Experiment, GriddedSection, Model, Section
from synthseis.experiment.fault_points import positions
from synthseis.experiment.sources.acoustic import AcousticSource
from synthseis.solvers.beams import summation as sums
from synthseis.solvers.beams.correction import Correction, Reception
from synthseis.solvers.beams.estimate import Estimate
from synthseis.solvers.beams.fan import Fan, Sums, first_count, receiver_runs
from synthseis.solvers.beams.job import Job, Part, Result
from synthseis.solvers.beams.medium import Medium, fresnel_width
from synthseis.solvers.beams.reliability import Reliability, flags_of, is_sparse
from synthseis.solvers.rays.spline import fit_spline, spline_values
from synthseis.synthesis.frequencies import FrequencyGrid
from synthseis.synthesis.paths import refuse_receivers_at_sources
from synthseis.synthesis.timing import history_spectra, window_starts

_NODES = 257, 2049  # along each axis of a model that is not a grid
_NODES_PER_ANOMALY = 12
_LINE_POINTS = 16
_BLEND = 4.0  # kr
_SMOOTHING = 1.0  # wavelengths: the standard deviation of the Gaussian that takes the edge off an interface


class AcousticSection:
    """The model as a `medium`, for waves of about `frequency` Hz. `surface` is the depth of a free top, or None."""

    def __init__(self, experiment: Experiment, frequency: float) -> None:
        model = experiment.model
        north, depth, speed, quality, is_sharp = _nodes(model, places := places_of(experiment))
        if is_sharp:
            speed = _smoothed(speed, north, depth, _SMOOTHING * speed.min() / frequency)
        self._attenuation, self._quality = model.attenuation, np.inf if model.is_elastic else float(quality.min())
        rates = np.zeros((4, *speed.shape))
        rates[0], rates[1] = self._quality / quality if self._quality < np.inf else 0.0, 1.0
        self.surface = float(depth[0]) if model.top == "free" else None
        if self.surface is not None:
            if np.ptp(speed, axis=0).any() and len(depth) < _NODES[0]:  # or the spline would round the kink widely
                spline, finer = fit_spline(north, depth, speed), np.linspace(depth[0], depth[-1], _NODES[0])
                rates = rates[:, np.rint(np.linspace(0, len(depth) - 1, len(finer))).astype(int)]
                depth, speed = finer, np.maximum(spline_values(spline, north, finer[:, None]), speed.min() / 2)
            rows = np.abs(np.arange(1 - len(depth), len(depth)))
            depth = np.linspace(2 * depth[0] - depth[-1], depth[-1], len(rows))
            speed, rates = speed[rows], rates[:, rows]
        width = fresnel_width(speed.mean() / frequency, np.hypot(*(places - places[0]).T).max())
        self.medium = Medium(north, depth, speed, rates, width, is_mirrored=self.surface is not None)

    def loss(self, omega: np.ndarray) -> np.ndarray:
        """The exponent per second of travel at the least Q: exact for a uniform Q, and of first order otherwise."""
        return 1j * omega * (1 / self._attenuation.factor(omega, self._quality) - 1)


def places_of(experiment: Experiment) -> np.ndarray:
    """North and depth (km) of the sources, then the receivers."""
    return np.ascontiguousarray(positions([*experiment.sources, *experiment.receivers])[:, ::2])


def _nodes(model: Model | Section, places: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, bool]:
    """The axes, vp and qp [depth, north], and whether the speed has jumps."""
    if isinstance(model, Model):
        if model.flatten:
            raise InputError("acoustic beams work in a plane; drop model.flatten")
        is_sharp, levels = bool(np.ptp(model.vp)), np.append(places[:, 1], model.tops)
        margin = 0.25 * (max(np.ptp(places[:, 0]), np.ptp(levels)) or 1.0)
        north = np.array([places[:, 0].min() - margin, places[:, 0].max() + margin])
        count = _NODES[1] // 2 if is_sharp or (model.qp != model.qp[0]).any() else 2
        depth = np.linspace(0.0 if model.top == "free" else levels.min() - margin, levels.max() + margin, count)
        layers = np.repeat(model.layer_at(depth)[:, None], 2, axis=1)
        return north, depth, model.vp[layers], model.qp[layers], is_sharp
    model.require("vp", user="an acoustic beam")
    if isinstance(model, GriddedSection):
        speed = np.array(model.values["vp"])
        quality = model.values.get("qp", np.full(speed.shape, np.inf))
        return model.north, model.depth, speed, quality, bool(len(model.interfaces))
    assert isinstance(model, BuiltSection)
    cell = min((min(part.width, part.height) for part in (*model.anomalies, *model.lenses)), default=np.inf)
    north, depth = (
        np.linspace(low, high, int(np.clip(_NODES_PER_ANOMALY * (high - low) / cell, *_NODES)))
        for low, high in (model.north_range, model.depth_range)
    )
    material = model.sample(north, depth[:, None])
    return north, depth, material.vp, material.qp, bool(np.ptp(model.planes["vp"], axis=0).any())


def _smoothed(speed: np.ndarray, north: np.ndarray, depth: np.ndarray, length: float) -> np.ndarray:
    from scipy.ndimage import gaussian_filter

    cells = np.array([depth[1] - depth[0], north[1] - north[0]])
    widths = np.clip(length / cells, 2.0, np.maximum(np.array(speed.shape) / 8, 2.0))
    warn(
        f"the model has sharp interfaces, where it changes too fast for any wavelength: beams smooth them over "
        f"{widths[0] * cells[0]:.3g} km, and lack their reflections and head waves, whatever the "
        "estimated error says; dwn has them in flat layers, and fd2d in solid sections, for an explosion",
        AccuracyWarning,
    )
    return np.asarray(1 / gaussian_filter(1 / speed, widths, mode="nearest"))


class Pressure:
    """The acoustic field of a `job`.

    Beams fail, and are not causal, within a wavelength of the source, which is where a seismogram's lowest frequencies
    are. There it takes the field of a uniform medium with the same travel time along the straight line: `spectra` then
    holds only the difference from that field, without its lowest frequencies, and `uniform_records` the field itself.
    """

    def __init__(self, job: Job) -> None:
        self._job, experiment = job, job.experiment
        refuse_receivers_at_sources(experiment)
        power = (np.abs(job.histories / np.abs(job.histories).max()) ** 2).sum(axis=0) * job.omega
        self._section = AcousticSection(experiment, float(power @ job.omega / power.sum()) / (2 * math.pi))
        places, medium = places_of(experiment), self._section.medium
        self._origins, self._points = np.split(places, [len(experiment.sources)])
        self._amplitudes = [cast(AcousticSource, source).amplitude for source in experiment.sources]
        rays = first_count(experiment.beams, job.omega[-1] * np.hypot(*np.ptp(places, axis=0)) / medium.speed.mean())
        runs = receiver_runs(len(self._points), 2 * rays, 2 * len(job.omega))
        self._tasks = [(number, run) for number in range(len(self._origins)) for run in runs]

    def _targets(self, run: slice) -> np.ndarray:
        """[side, receiver, 2]: the receivers, and their images if there is a free surface."""
        here, surface = self._points[run], self._section.surface
        return here[None] if surface is None else np.array([here, here * [1, -1] + [0, 2 * surface]])

    def _times(self, number: int, targets: np.ndarray) -> np.ndarray:
        """[side, receiver, 1]: travel times (s) along straight lines."""
        origin, shares = self._origins[number], (np.arange(_LINE_POINTS)[:, None, None, None] + 0.5) / _LINE_POINTS
        speeds = spline_values(self._section.medium.spline, *np.moveaxis(origin + shares * (targets - origin), -1, 0))
        slowness = (1 / np.maximum(speeds, self._section.medium.speed.min())).mean(axis=0)
        return (np.linalg.norm(targets - origin, axis=-1) * slowness)[..., None]

    def spectra(self) -> Result:
        """[receiver, 1, frequency], Pa."""
        return self._job.gather(self._part, self._tasks, 1, is_whole=self._job.window == np.inf)

    def _part(self, task: tuple[int, slice]) -> Part:
        job, section, (number, run) = self._job, self._section, task
        omega, options, targets = job.omega, job.experiment.beams, self._targets(run)
        fan = Fan(section.medium, tuple(self._origins[number].tolist()), targets.reshape(-1, 2), options, late=job.late)
        loss, times = section.loss(omega), self._times(number, targets)
        strength = self._amplitudes[number] * job.histories[number]
        result, phase = fan.field(omega, loss), times * omega
        direct = Sums(*(array[: targets.shape[1]] for array in result))
        energy = np.abs(strength) ** 2 / np.maximum(phase[0], 1.0)
        share = energy * np.exp(-2 * loss.real * section.medium.mean_rates[0] * times[0])
        share /= np.maximum(share.mean(axis=1, keepdims=True), 1e-300)
        reception = Reception(np.broadcast_to([1.0, 0.0, 0.0], (*share.shape, 3)), share, self._nearness(fan))
        field = Correction(Estimate.of(fan, result, omega, loss), reception, lambda _: fan, omega, loss, job.window)
        job.correct(field, is_sparse(direct, options), 1 / len(self._tasks))
        spectra = field.values[..., sums.SCALAR]
        if job.window < np.inf:
            kept = np.cos(np.pi / 2 * np.clip((times - job.late[0]) / (job.late[1] - job.late[0]), 0, 1)) ** 2
            blend, speed = -np.expm1(-((phase[0] / _BLEND) ** 4)), section.medium.speed
            spectra = (spectra - _less_image(kept * _uniform(phase))) * blend
            contrast = min(speed.std() / speed.mean(), 0.2)  # about the error of the uniform field
            field.errors = blend * field.errors + (1 - blend) * contrast * field.sizes
        flags = flags_of(direct, field, omega, phase[0], options, job.window)
        reliability = Reliability.of(energy, omega, flags, field, strength)
        return Part(run.start, np.arange(len(omega)), (spectra * strength)[:, None], reliability)

    def _nearness(self, fan: Fan) -> np.ndarray | float:
        """[receiver, frequency]: within a radian of a free surface, a field and its error go as the depth."""
        if (surface := self._section.surface) is None:
            return 1.0
        k = self._job.omega / fan.medium.speed_at(fan.source)
        depths = fan.points[: len(fan.points) // 2, 1:] - surface
        return np.asarray(np.minimum(2 * k * depths, 1.0) * np.minimum(2 * k * (fan.source[1] - surface), 1.0))

    def uniform_records(self, grid: FrequencyGrid) -> np.ndarray:
        """[receiver, 1, sample], Pa, from the complex frequencies of a damped `grid`."""
        experiment, time = self._job.experiment, self._job.experiment.require_time()
        histories = history_spectra(experiment.sources, grid.regular, grid.begin, time.band_limit)
        records, starts = np.zeros((len(self._points), 1, time.npts)), window_starts(experiment)
        for number, run in self._tasks:
            field = _less_image(_uniform(self._times(number, self._targets(run)) * grid.regular))
            spectra = field * self._amplitudes[number] * histories[number]
            records[run] += grid.to_time(spectra[:, None], starts[run], time.npts)
        return records


def _uniform(phase: np.ndarray) -> np.ndarray:
    """−(i/4) H0⁽²⁾(kr). Its far field is the conjugate of Lokchtanov (1990) eq 34, corrected to +iπ/4, times −1."""
    from scipy.special import hankel2e

    return np.asarray(-0.25j * hankel2e(0, phase) * np.exp(-1j * phase))


def _less_image(field: np.ndarray) -> np.ndarray:
    return np.asarray(field[0] - field[1:].sum(axis=0))
