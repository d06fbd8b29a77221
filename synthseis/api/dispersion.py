"""Dispersion curves from plain arrays, cheap enough for an inversion."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from synthseis.errors import InputError
from synthseis.experiment import Model
from synthseis.experiment.attenuation import Attenuation
from synthseis.experiment.checks import require_choice
from synthseis.experiment.mode_options import FREQUENCY_RANGE, WAVES
from synthseis.modes.tables import ellipticity
from synthseis.modes.waveguide import MOST_AT_ONE_FREQUENCY, Waveguide


class Dispersion(NamedTuple):
    """Arrays [frequency], or [mode, frequency] for a list of modes. NaN marks a mode that does not exist there.

    Speeds are in km/s. `attenuation` is γ in exp(−γr), 1/km. `ellipticity` is H/V at a solid free surface, positive
    when retrograde.
    """

    phase_velocity: np.ndarray
    group_velocity: np.ndarray
    attenuation: np.ndarray
    ellipticity: np.ndarray


def dispersion(
    thickness: ArrayLike,
    vp: ArrayLike,
    vs: ArrayLike,
    rho: ArrayLike,
    *,
    frequencies: ArrayLike | None = None,
    periods: ArrayLike | None = None,
    wave: str = "rayleigh",
    mode: int | Sequence[int] = 0,
    qp: ArrayLike | None = None,
    qs: ArrayLike | None = None,
    attenuation: Attenuation | None = None,
    flatten: bool = False,
) -> Dispersion:
    """One or more modes of "love" or "rayleigh" waves, at `frequencies` (Hz) or `periods` (s) in any order.

    The columns are those of a model file, in km, km/s and g/cm³; the last row is the half-space. Mode 0 is the slowest.
    The work is done without the interpreter lock, so threads can share out models.
    """
    require_choice("wave", wave, WAVES)
    if (frequencies is None) == (periods is None):
        raise InputError("give either frequencies or periods")
    name, given = ("periods", periods) if frequencies is None else ("frequencies", frequencies)
    values, numbers = np.array(given, float, ndmin=1), np.asarray(mode)
    low, high = FREQUENCY_RANGE
    if values.ndim != 1 or not (len(values) and low <= values.min() and values.max() <= high):
        raise InputError(f"{name} must be a list of positive numbers, from {low:g} to {high:g}")
    if numbers.dtype.kind not in "iu" or numbers.ndim > 1 or not numbers.size:
        raise InputError(f"mode must be a whole number or a list of them, not {mode!r}")
    listed = numbers.ravel().tolist()
    if not 0 <= min(listed) <= max(listed) < MOST_AT_ONE_FREQUENCY:
        raise InputError(f"mode must lie between 0, the fundamental, and {MOST_AT_ONE_FREQUENCY - 1}, not {mode!r}")
    model = Model(thickness, vp, vs, rho, qp, qs, attenuation=attenuation, flatten=flatten)
    asked = 1 / values if frequencies is None else values
    distinct = np.unique(asked)
    modes = Waveguide(model, wave).find(distinct, min(listed), max(listed) + 1)
    curves = np.full((4, max(listed) + 1 - min(listed), len(distinct)), np.nan)
    found = modes.phase_velocity, modes.group_velocity, modes.attenuation, ellipticity(model, wave, modes)
    curves[:, modes.number - min(listed), distinct.searchsorted(modes.frequency)] = found
    return Dispersion(*curves[:, numbers - min(listed)][..., distinct.searchsorted(asked)])
