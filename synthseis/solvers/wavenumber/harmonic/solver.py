"""`greens --frequency`: static and harmonic fields after Hisada (1994), and their integrands, as tables."""

from dataclasses import dataclass, field, replace

import numpy as np

from synthseis.experiment.earth.cutting import for_harmonic
from synthseis.experiment.fault_points import positions
from synthseis.parallel import Progress
from synthseis.solvers.protocol import Columns, Solver, field_table
from synthseis.solvers.wavenumber.harmonic.diagnosis import FIELDS, diagnose
from synthseis.solvers.wavenumber.harmonic.fields import check_harmonic, harmonic_fields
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


@dataclass
class _Steady(Solver):
    """At `frequency` Hz, with gradients cut to suit it and not the window."""

    frequency: float = field(kw_only=True)
    is_steady = True

    def __post_init__(self) -> None:
        experiment = self.experiment
        if experiment.layers.cut is not None and experiment.sources and experiment.receivers:
            extent = np.ptp([(0, 0, 0), *positions([*experiment.sources, *experiment.receivers])], axis=0).sum()
            model = for_harmonic(experiment.layers, self.frequency, 2 * float(extent))
            self.experiment = experiment if model is experiment.model else replace(experiment, model=model)

    def sizes(self) -> dict[str, object]:
        check_harmonic(self.experiment, self.frequency)
        return super().sizes() | {"layers": len(self.experiment.layers), "frequency": f"{self.frequency:g} Hz"}


class Field(_Steady):
    """Displacement and stress, then what `[output]` asks for if that is something else."""

    def compute(self, progress: Progress | None) -> Columns:
        experiment, frequency, output = self.experiment, self.frequency, self.experiment.output
        wanted = list(dict.fromkeys([*FIELDS, output.field]))
        fields = harmonic_fields(experiment, frequency, wanted, self.threads, progress)
        note_reference_frequency(experiment.model, frequency)
        warn_of_steady_sphere(experiment, frequency)
        warn_of_gravity_at(experiment, frequency, fields["displacement"])
        if output.plane is not None:
            fields["coulomb"] = (fields["stress"] @ coulomb_weights(output))[:, None]
        names = [name for each in fields for name in _NAMES[each]]
        return field_table(experiment, names, np.hstack(list(fields.values())))


@dataclass
class Integrands(_Steady):
    """Kernels, integrands and partial integrals up to `max_wavenumber` (1/km)."""

    max_wavenumber: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        self._curves = diagnose(self.experiment, self.frequency, self.max_wavenumber)

    def compute(self, progress: Progress | None) -> Columns:
        components, parts = [name for each in FIELDS for name in _NAMES[each]], []
        for curves, receiver in zip(self._curves, self.experiment.receivers, strict=True):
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
