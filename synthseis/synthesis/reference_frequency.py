"""The notice that a model's speeds are taken to hold at 1 Hz, by default, and differ in the band that is computed."""

import numpy as np
from numpy.typing import ArrayLike

from synthseis.errors import notice
from synthseis.experiment import Experiment, Model, Section

_NOTICEABLE = 0.03
_MOST_SHAPES = 4
_SECTION_SAMPLES = 41  # each way


def note_reference_frequency(model: Model | Section, frequencies: ArrayLike) -> None:
    """If the default reference frequency moves a speed by over 3 % at one of `frequencies` (Hz), say so."""
    if model.is_elastic or model.attenuation.has_stated_reference:
        return
    given = np.array(frequencies, float, ndmin=1)
    if not given.all():  # a static field has the stated speeds
        return
    ends, (qualities, delays) = np.array([given.min(), given.max()]), _qualities(model)
    omega = 2 * np.pi * ends[:, None]
    changes = model.attenuation.factor(omega, qualities).real - 1
    felt = np.abs(changes) * np.minimum(omega * delays, 1)  # a layer far thinner than the wavelength counts for less
    if felt.max() > _NOTICEABLE:
        end, row = np.unravel_index(felt.argmax(), felt.shape)
        change, quality = changes[end, row], qualities[row]
        notice(
            f"the model's speeds are taken to hold at the default reference_frequency of 1 Hz, so they are "
            f"{abs(change):.1%} {'higher' if change > 0 else 'lower'} at {ends[end]:.3g} Hz where "
            f"Q = {quality:g}; set model.reference_frequency to the frequency at which they were measured"
        )


def note_reference_frequency_in_band(experiment: Experiment) -> None:
    """Likewise for seismograms, at the centroid of the energy of the sources' rates; without sources, in mid-band."""
    if experiment.model.is_elastic or experiment.model.attenuation.has_stated_reference:
        return
    frequencies = experiment.require_time().band_limit * np.geomspace(1e-5, 1, 200)
    shapes = dict.fromkeys(source.stf for source in experiment.sources[:: 1 + len(experiment.sources) // _MOST_SHAPES])
    sizes = [np.abs(stf.spectrum(2 * np.pi * frequencies + 0j)) for stf in shapes] or [np.ones(len(frequencies))]
    energies = [(size / size.max()) ** 2 * frequencies for size in sizes if size.any()]
    if energies:
        note_reference_frequency(experiment.model, [np.average(frequencies, weights=energy) for energy in energies])


def _qualities(model: Model | Section) -> tuple[np.ndarray, np.ndarray]:
    """Rising values of Q, and the time (s) that a wave takes to cross all layers whose Q is as low as each."""
    if isinstance(model, Model):
        qualities = np.minimum(model.qp, model.qs)
        order, delays = qualities.argsort(), model.thickness / np.where(model.is_fluid, model.vp, model.vs)
        delays[-1] = np.inf
        return qualities[order], delays[order].cumsum()
    north, depth = (np.linspace(*ends, _SECTION_SAMPLES) for ends in (model.north_range, model.depth_range))
    material = model.sample(north, depth[:, None])
    least = min(material.qp.min(), np.where(material.vs == 0, np.inf, material.qs).min())
    return np.array([least]), np.array([np.inf])
