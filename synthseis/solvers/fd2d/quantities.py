"""From the spectra of the receivers' series to the quantity that was asked for."""

from collections.abc import Sequence

import numpy as np

from synthseis.experiment import Experiment, Receiver, Section
from synthseis.solvers.fd2d.scheme.medium import material_at
from synthseis.solvers.fd2d.scheme.points import turning

_FIRST, _SECOND = [0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]


def output_spectra(
    experiment: Experiment, receivers: Sequence[Receiver], velocity: np.ndarray, omega: np.ndarray
) -> np.ndarray:
    """[receiver, component, frequency] in SI units, from `velocity` [series, frequency] or its gradient per km."""
    output, model = experiment.output, experiment.model
    motion = velocity * (1j * omega) ** (output.derivatives - 1)
    turns = np.array([turning(-receiver.place.meridian) for receiver in receivers])
    if output.field == "displacement":
        return np.asarray(turns @ motion.reshape(len(receivers), 3, -1))
    gradient = 1e-3 * np.einsum("rai,rbj,rijf->abrf", turns, turns, motion.reshape(len(receivers), 3, 3, -1))
    north, depth = np.array([(receiver.place.north, receiver.place.depth) for receiver in receivers]).T
    material = material_at(model, north[:, None], depth[:, None])
    rigidity = 1e9 * material.rho * (material.vs * model.attenuation.factor(omega, material.qs)) ** 2
    lame = 1e9 * material.rho * (material.vp * model.attenuation.factor(omega, material.qp)) ** 2 - 2 * rigidity
    if model.top == "free":  # slopes along the surface are known better than those across it
        on = depth == (model.depth_range[0] if isinstance(model, Section) else 0.0)
        gradient[:2, 2, on] = -gradient[2, :2][:, on]
        gradient[2, 2, on] = -((gradient[0, 0] + gradient[1, 1]) * lame / (lame + 2 * rigidity))[on]
    strain = (gradient[_FIRST, _SECOND] + gradient[_SECOND, _FIRST]) / 2
    dilatation = strain[:3].sum(axis=0)
    if output.field == "rotation":
        values = (gradient[[2, 0, 1], [1, 2, 0]] - gradient[[1, 2, 0], [2, 0, 1]]) / 2
    elif output.field == "pressure":
        values = -((lame + 2 * rigidity / 3) * dilatation)[None]
    elif output.field == "stress":
        values = 2 * rigidity * strain
        values[:3] += lame * dilatation
    else:
        values = strain
    return np.moveaxis(values, 0, 1)
