"""Pressure from line sources in a section: sections 1 to 5 of the notes.

Pressure is zero on a free surface. The section is mirrored in it, and the field at each receiver's image is subtracted.
"""

import math
import warnings

import numpy as np

from synthseis.beams import summation as sums
from synthseis.beams.doubts import Doubts, flags_of
from synthseis.beams.fan import Fan, Sums, first_count, receiver_runs
from synthseis.beams.job import Job, Part
from synthseis.beams.medium import Medium
from synthseis.errors import AccuracyWarning, InputError
from synthseis.experiment import BuiltSection, Experiment, GriddedSection, Model, Section
from synthseis.experiment.acoustic_source import AcousticSource
from synthseis.synthesis.paths import refuse_receivers_at_sources

_NODES = 257, 2049  # along each axis of a model that is not a grid
_NODES_PER_ANOMALY = 12
_SMOOTHING = 1.0  # wavelengths: the standard deviation of the Gaussian that takes the edge off an interface


class AcousticSection:
    """The model as a `medium`, for waves of about `frequency` Hz. `surface` is the depth of a free top, or None."""

    def __init__(self, experiment: Experiment, frequency: float) -> None:
        model = experiment.model
        north, depth, speed, quality, is_sharp = _nodes(model, places_of(experiment))
        if is_sharp:
            speed = _smoothed(speed, north, depth, _SMOOTHING * speed.min() / frequency)
        self._attenuation, self._quality = model.attenuation, np.inf if model.is_elastic else float(quality.min())
        rates = np.zeros((4, *speed.shape))
        rates[0], rates[1] = self._quality / quality if self._quality < np.inf else 0.0, 1.0
        self.surface = float(depth[0]) if model.top == "free" else None
        if self.surface is not None:
            rows = np.abs(np.arange(1 - len(depth), len(depth)))
            depth, speed, rates = (
                np.linspace(2 * depth[0] - depth[-1], depth[-1], len(rows)),
                speed[rows],
                rates[:, rows],
            )
        self.medium = Medium(north, depth, speed, rates, stride=0.5)

    def loss(self, omega: np.ndarray) -> np.ndarray:
        """The exponent per second of travel at the least Q: exact for a uniform Q, and of first order otherwise."""
        return 1j * omega * (1 / self._attenuation.factor(omega, self._quality) - 1)


def places_of(experiment: Experiment) -> np.ndarray:
    return np.array([(item.place.north, item.place.depth) for item in (*experiment.sources, *experiment.receivers)])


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
    warnings.warn(
        f"the model has sharp interfaces, where it changes too fast for any wavelength: beams smooth them over "
        f"{widths[0] * cells[0]:.3g} km, and lack their reflections and head waves; fd2d has them",
        AccuracyWarning,
        stacklevel=5,
    )
    return np.asarray(1 / gaussian_filter(1 / speed, widths, mode="nearest"))


def pressure_spectra(job: Job) -> np.ndarray:
    """[receiver, 1, frequency], Pa."""
    experiment, omega = job.experiment, job.omega
    refuse_receivers_at_sources(experiment)
    power = (np.abs(job.histories / np.abs(job.histories).max()) ** 2).sum(axis=0) * omega
    section = AcousticSection(experiment, float(power @ omega / power.sum()) / (2 * math.pi))
    medium, options, loss = section.medium, experiment.beams, section.loss(omega)
    origins, points = np.split(places_of(experiment), [len(experiment.sources)])

    def work(piece: tuple[int, slice]) -> Part:
        number, run = piece
        source, origin, here = experiment.sources[number], tuple(origins[number].tolist()), points[run]
        assert isinstance(source, AcousticSource)
        images = np.empty((0, 2)) if section.surface is None else here * [1, -1] + [0, 2 * section.surface]
        both = Fan(medium, origin, np.vstack([here, images]), options, late=job.late).field(omega, loss)
        result = Sums(both.values[: len(here)], both.tallies[: len(here)])
        field = result.values[..., sums.SCALAR]
        phase = np.hypot(*(here - origin).T)[:, None] * omega / medium.speed_at(origin)
        flags = flags_of(result, omega, phase, options, job.window)
        if len(images):
            field = field - both.values[len(here) :, :, sums.SCALAR]
        strength = source.amplitude * job.histories[number]
        energy = np.abs(strength) ** 2 / np.maximum(phase, 1.0)
        return Part(run.start, np.arange(len(omega)), (field * strength)[:, None], Doubts.of(energy, omega, flags))

    rays = first_count(options, omega[-1] * np.hypot(*np.ptp(places_of(experiment), axis=0)) / medium.speed.mean())
    runs = receiver_runs(len(points), 2 * rays, 2 * len(omega))
    return job.gather(work, [(number, run) for number in range(len(origins)) for run in runs], 1)
