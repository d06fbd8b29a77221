"""What the oracle says of an experiment. Only the experiment's numbers are read, and none of its methods."""

import numpy as np

from synthseis.experiment.sources.time_functions import Boxcar, Brune, Dirac, Gaussian, Ricker, Triangle
from tests.oracle.fields import Source, seismograms, spectra
from tests.oracle.layers import Layer
from tests.oracle.media import Fluid, Solid, Vacuum, complex_speed


def stack_of(model, law=None):
    tops = 1e3 * np.cumsum([0, *model.thickness[:-1]])
    sides = [0.0 if model.top == "free" else -np.inf, *tops[1:], np.inf]
    options = law or model.attenuation.law, model.attenuation.reference_frequency, model.attenuation.q_exponent

    def stack(omega):
        layers = [Layer(Vacuum(), -np.inf, 0.0)] if model.top == "free" else []
        for index, rho in enumerate(1e3 * model.rho):
            vp = complex_speed(1e3 * model.vp[index], model.qp[index], omega, *options)
            vs = complex_speed(1e3 * model.vs[index], model.qs[index], omega, *options)
            layers.append(Layer(Solid(omega, vp, vs, rho) if vs else Fluid(omega, vp, rho), *sides[index : index + 2]))
        return layers

    return stack


def _history(stf):
    """The transform of the source's history, and the time before which the history is nil."""
    match stf:
        case Dirac():
            return lambda w: 1 / (1j * w), 0.0
        case Boxcar(duration):
            return lambda w: (1 - np.exp(-1j * w * duration)) / (duration * (1j * w) ** 2), 0.0
        case Triangle(duration):
            return lambda w: 4 * (1 - np.exp(-0.5j * w * duration)) ** 2 / (duration**2 * (1j * w) ** 3), 0.0
        case Brune(time):
            return lambda w: 1 / (1j * w * (1 + 1j * w * time) ** 2), 0.0
        case Gaussian(sigma, peak):
            return lambda w: np.exp(-((w * sigma) ** 2) / 2 - 1j * w * peak) / (1j * w), peak - 7 * sigma
        case Ricker(frequency, peak):
            a = np.pi * frequency
            return (
                lambda w: np.pi**0.5 * w**2 / (2 * a**3) * np.exp(-((w / a) ** 2) / 4 - 1j * w * peak),
                peak - 5.5 / a,
            )


def _spectra(experiment, count, care, law=None):
    (source,), places = experiment.sources, [receiver.place for receiver in experiment.receivers[:count]]
    moment = np.array(source.tensor)[[[0, 3, 4], [3, 1, 5], [4, 5, 2]]]
    plain, stack = (
        Source(1e3 * source.place.depth, np.array(source.force), moment, source.line),
        stack_of(experiment.model, law),
    )
    (offset,) = {(1e3 * (place.north - source.place.north), 1e3 * (place.east - source.place.east)) for place in places}
    return lambda omega: spectra(stack, omega, plain, *offset, [1e3 * place.depth for place in places], care)


def true_records(experiment, count=None, care=1):
    """[receiver, component, sample] in north, east, down, for the first `count` receivers, which share a place."""
    time, at = experiment.time, _spectra(experiment, count, care)
    times = time.start + time.dt * np.arange(time.npts) - experiment.sources[0].delay
    history, onset = _history(experiment.sources[0].stf)
    fmax = time.fmax or 0.5 / time.dt
    return seismograms(
        lambda omega: at(omega)[experiment.output.quantity], history, min(onset, times[0]), times, fmax, care
    )


def true_fields(experiment, frequency, count=None, care=1):
    """{quantity: [receiver, component]} at one frequency (Hz); 0 is static."""
    if not frequency:
        return _spectra(experiment, count, care, "none")(-1e-12j)
    return _spectra(experiment, count, care)(2 * np.pi * frequency * (1 - 1e-9j / care**4))  # poles leave the axis
