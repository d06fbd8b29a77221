"""Static and harmonic fields, and the integrands behind them, as tables."""

import os
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from synthseis.api.inputs import as_experiment
from synthseis.experiment import Experiment
from synthseis.experiment.earth.cutting import for_harmonic
from synthseis.experiment.fault_points import positions
from synthseis.formats.config.reader import read_steady_config
from synthseis.parallel import Progress
from synthseis.solvers.wavenumber.harmonic.diagnosis import FIELDS, diagnose
from synthseis.solvers.wavenumber.harmonic.fields import harmonic_fields
from synthseis.synthesis.reference_frequency import note_reference_frequency
from synthseis.synthesis.stream import TENSOR_AXES, coulomb_weights
from synthseis.synthesis.validity.gravity import warn_of_gravity_at
from synthseis.synthesis.validity.sphere_limits import warn_of_steady_sphere

_NAMES = {
    "displacement": ["un", "ue", "ud"],
    "stress": [f"s{axes}" for axes in TENSOR_AXES],
    "strain": [f"e{axes}" for axes in TENSOR_AXES],
    "rotation": ["rn", "re", "rd"],
    "pressure": ["p"],
    "coulomb": ["coulomb"],
}


def _steady(experiment: Experiment, frequency: float) -> Experiment:
    """The experiment, with gradients cut to suit this frequency (Hz) and not the window."""
    if experiment.layers.cut is None or not experiment.sources or not experiment.receivers:
        return experiment
    extent = np.ptp([(0, 0, 0), *positions([*experiment.sources, *experiment.receivers])], axis=0).sum()
    model = for_harmonic(experiment.layers, frequency, 2 * float(extent))
    return experiment if model is experiment.model else replace(experiment, model=model)


def harmonic(
    config: Experiment | str | os.PathLike,
    frequency: float,
    *,
    overrides: Sequence[str] = (),
    threads: int | None = None,
    progress: Progress | None = None,
) -> dict[str, np.ndarray]:
    """The amplitude U of Re[U exp(iωt)] for sources that go as cos ωt at `frequency` Hz; 0 is static. SI units.

    The columns are receiver, component, real, imag, and the receiver's north, east and depth (km). The components are
    displacement and stress, then those of `[output]` if it asks for something else.
    """
    experiment = _steady(as_experiment(config, overrides, read=read_steady_config), frequency)
    output, receivers = experiment.output, experiment.receivers
    fields = harmonic_fields(experiment, frequency, list(dict.fromkeys([*FIELDS, output.field])), threads, progress)
    note_reference_frequency(experiment.model, frequency)
    warn_of_steady_sphere(experiment, frequency)
    warn_of_gravity_at(experiment, frequency, fields["displacement"])
    if output.plane is not None:
        fields["coulomb"] = (fields["stress"] @ coulomb_weights(output))[:, None]
    names = [name for field in fields for name in _NAMES[field]]
    values = np.hstack(list(fields.values())).ravel()
    places = {axis: [getattr(receiver.place, axis) for receiver in receivers] for axis in ("north", "east", "depth")}
    return {
        "receiver": np.repeat([receiver.name for receiver in receivers], len(names)),
        "component": np.tile(names, len(receivers)),
        "real": values.real,
        "imag": values.imag,
        **{axis: np.repeat(np.array(coordinates, float), len(names)) for axis, coordinates in places.items()},
    }


def integrand(
    config: Experiment | str | os.PathLike,
    frequency: float,
    *,
    max_wavenumber: float | None = None,
    overrides: Sequence[str] = (),
) -> dict[str, np.ndarray]:
    """Kernels, integrands and partial integrals up to `max_wavenumber` (1/km), at `frequency` Hz.

    The columns are receiver, curve, component, wavenumber, real, imag, and reduced_real and reduced_imag, which have
    Hisada's asymptote taken off. The curve "limit" is the value that `harmonic` gives.
    """
    experiment = _steady(as_experiment(config, overrides, read=read_steady_config), frequency)
    components = [name for field in FIELDS for name in _NAMES[field]]
    parts = []
    for curves, receiver in zip(diagnose(experiment, frequency, max_wavenumber), experiment.receivers, strict=True):
        for curve, names, k, values in (
            ("kernel", curves.kernel_names, curves.wavenumbers, curves.kernels),
            ("integrand", components, curves.wavenumbers, curves.integrands),
            ("integral", components, curves.wavenumbers, curves.integrals),
            ("limit", components, np.array([np.nan]), np.array([curves.limits] * 2)),
        ):
            plain, reduced = values.reshape(2, -1)
            labels = np.full(len(plain), receiver.name), np.full(len(plain), curve), np.repeat(names, len(k))
            parts.append((*labels, np.tile(k, len(names)), plain.real, plain.imag, reduced.real, reduced.imag))
    headings = ("receiver", "curve", "component", "wavenumber", "real", "imag", "reduced_real", "reduced_imag")
    return dict(zip(headings, map(np.concatenate, zip(*parts, strict=True)), strict=True))
