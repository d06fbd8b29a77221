"""Warnings of what a flattened planet lacks, where that matters: gravity, the far side, and a curved half-space.

The thresholds are where PREM's seismograms, or its modes, leave those of a self-gravitating sphere.
"""

import math

import numpy as np

from synthseis.errors import AccuracyWarning, warn
from synthseis.experiment import Experiment, Model
from synthseis.synthesis.accuracy_warnings import name_some
from synthseis.synthesis.paths import offsets, reference_source
from synthseis.synthesis.timing import window_ends

_GRAVITATION = 6.674e-8  # 1/s² for a density in g/cm³
_UPPER_MANTLE = 0.02  # radii; the depth of the speeds that stand for a planet's
_LOWEST_ORDER = 12.0  # angular order below which a phase velocity is off by 1 %
_RAYLEIGH_SHIFT, _LARGEST_SHIFT = 0.033, 0.15  # radians: for each length vs²/g that is travelled, and to be warned of
_STATIC_REACH = 0.5  # lengths vs²/g
_INNER_CORE_WAVES = math.radians(115.0)
_LARGEST_DELAY = 0.25  # periods


def warn_of_sphere(experiment: Experiment, *, has_body_waves: bool = True) -> None:
    """For seismograms. Those of surface waves alone owe nothing to rays through the core or the half-space."""
    model = experiment.model
    if not isinstance(model, Model) or not model.flatten:
        return
    time, (vp, vs) = experiment.require_time(), _speeds(model)
    distances = _distances(experiment)
    spans = window_ends(experiment) - reference_source(experiment).delay
    far_side = (2 * math.pi * model.radius - distances) / vp
    if (late := spans > far_side).any():
        _warn(
            f"waves that go round the sphere's far side are missing, and at {name_some(experiment.receivers, late)}"
            f" they would arrive within the window, from about {far_side[late].min():.0f} s"
        )
    if has_body_waves and (beyond := (distances > _INNER_CORE_WAVES * model.radius) & ~late).any():
        _warn(
            "core phases that pass near the centre or the antipode are missing or wrong beyond 115°, "
            f"as at {name_some(experiment.receivers, beyond)}"
        )
    shifts = _RAYLEIGH_SHIFT * distances / _gravity_length(model) * (spans > distances / vs)
    if not _warn_of_long_waves(model, time.band_limit) and (shifted := shifts > _LARGEST_SHIFT).any():
        _warn(
            f"gravity is left out, which would shift the Rayleigh waves at {name_some(experiment.receivers, shifted)} "
            f"by about {shifts.max():.1g} rad"
        )
    if has_body_waves:
        _warn_of_flat_half_space(model, float(distances.max()), time.band_limit)


def warn_of_steady_sphere(experiment: Experiment, frequency: float) -> None:
    """For a static field, or a harmonic one at `frequency` Hz."""
    model = experiment.layers
    if not model.flatten:
        return
    distances, reach = _distances(experiment), _STATIC_REACH * min(_gravity_length(model), model.radius)
    if (far := distances > reach).any() and frequency * reach < _speeds(model)[1] / (2 * math.pi):
        _warn(
            f"gravity, the core and the far side of the sphere are left out, and they change a static field beyond "
            f"about {reach:.0f} km, as at {name_some(experiment.receivers, far)}"
        )
    elif far.any() and not _warn_of_long_waves(model, frequency):
        _warn_of_flat_half_space(model, float(distances.max()), frequency)


def warn_of_long_modes(model: Model, wave: str, frequencies: np.ndarray, wavenumbers: np.ndarray) -> None:
    """For modes of one `wave` type with these frequencies (Hz) and wavenumbers (1/km)."""
    if model.flatten and (is_long := np.abs(wavenumbers) * model.radius < _LOWEST_ORDER).any():
        cause = "gravity, which is left out, and the whole sphere" if wave == "rayleigh" else "the whole sphere"
        _warn(
            f"{wave.capitalize()} modes longer than {2 * math.pi * model.radius / _LOWEST_ORDER:.0f} km feel {cause}, "
            f"and may be off by over 1 %: here {is_long.sum()}, up to {1 / frequencies[is_long].max():.4g} s"
        )


def _warn_of_long_waves(model: Model, frequency: float) -> bool:
    shortest = 2 * math.pi * model.radius / (2 * _LOWEST_ORDER * _speeds(model)[1])
    if is_long := frequency * shortest < 1:
        _warn(
            f"periods longer than {shortest:.0f} s feel gravity and the far side of the sphere, which are left out, "
            "and this job has no shorter ones"
        )
    return is_long


def _warn_of_flat_half_space(model: Model, distance: float, frequency: float) -> None:
    """A ray that the sphere would take through the half-space on a chord runs along its top instead."""
    if model.cut is not None:
        return
    top, speed = model.radius - model.tops[-1], model.vs[-1] or model.vp[-1]
    slowness = np.minimum(top / speed * np.where(model.is_fluid, model.vp, model.vs)[:-1], model.radius)
    radii = model.radius - model.tops
    legs = np.arccos(np.minimum(slowness / radii[:-1], 1)) - np.arccos(np.minimum(slowness / radii[1:], 1))
    angle = max(distance / model.radius - 2 * legs.sum(), 0.0)
    delay = top * (angle - 2 * math.sin(angle / 2)) / speed
    if delay * frequency > _LARGEST_DELAY:
        _warn(
            f"flatten does not curve the half-space, so waves in it are up to {delay:.2g} s late at {distance:.0f} km; "
            f"add layers down to {model.radius - top * math.cos(angle / 2):.0f} km at least"
        )


def _distances(experiment: Experiment) -> np.ndarray:
    return offsets([reference_source(experiment)], experiment.receivers)[0][0]


def _speeds(model: Model) -> tuple[float, float]:
    """vp and vs (km/s) of the upper mantle; in a fluid, vp twice."""
    layer = model.layer_at(_UPPER_MANTLE * model.radius)
    return float(model.vp[layer]), float(model.vs[layer] or model.vp[layer])


def _gravity_length(model: Model) -> float:
    """vs²/g (km), over which weight rivals rigidity. The half-space's density fills the rest of the sphere."""
    volumes = -np.diff(np.append(1 - model.tops / model.radius, 0.0) ** 3)
    return _speeds(model)[1] ** 2 / (4 / 3 * math.pi * _GRAVITATION * float(model.rho @ volumes) * model.radius)


def _warn(message: str) -> None:
    warn(message, AccuracyWarning)
