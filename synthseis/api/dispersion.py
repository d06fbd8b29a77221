"""Dispersion curves from plain arrays, cheap enough for an inversion."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from synthseis.errors import InputError
from synthseis.experiment import Model
from synthseis.experiment.checks import require_choice
from synthseis.experiment.earth.attenuation import Attenuation
from synthseis.experiment.earth.maps import WAVES
from synthseis.experiment.earth.model import EARTH_RADIUS
from synthseis.experiment.options.modes import FREQUENCY_RANGE
from synthseis.experiment.units import warn_of_thickness
from synthseis.solvers.modes.roots.waveguide import MOST_AT_ONE_FREQUENCY, Waveguide
from synthseis.solvers.modes.table_warnings import warn_of_roots
from synthseis.solvers.modes.tables import ellipticity
from synthseis.synthesis.reference_frequency import note_reference_frequency
from synthseis.synthesis.sets.mode_set import Modes


class Dispersion:
    """What `dispersion` returns. NaN marks a mode that does not exist at a frequency.

    Each property is an array [frequency], or [mode, frequency] for a list of modes. Group velocity and ellipticity are
    computed when one of them is first asked for.
    """

    def __init__(self, guide: Waveguide, frequencies: np.ndarray, numbers: np.ndarray) -> None:
        self._guide, self._frequencies = guide, np.unique(frequencies)
        self._first, self._end = int(numbers.min()), int(numbers.max()) + 1
        self._roots = guide.search(self._frequencies, self._first, self._end)
        self._wanted = (numbers - self._first)[..., None], self._frequencies.searchsorted(frequencies)
        note_reference_frequency(guide.model, self._frequencies)
        warn_of_roots(guide, self._frequencies, self._roots, self._first, 0.0)

    def _arranged(self, values: np.ndarray) -> np.ndarray:
        curves = np.full((self._end - self._first, len(self._frequencies)), np.nan)
        curves[self._roots.number - self._first, self._roots.at] = values
        return curves[self._wanted]

    @cached_property
    def _modes(self) -> Modes:
        return self._guide.complete(self._frequencies, self._roots)

    @property
    def phase_velocity(self) -> np.ndarray:
        """The speed of the phase, km/s."""
        return self._arranged(2 * np.pi * self._frequencies[self._roots.at] / self._roots.wavenumber.real)

    @property
    def group_velocity(self) -> np.ndarray:
        """The speed of the energy, km/s; negative on a backward branch."""
        return self._arranged(self._modes.group_velocity)

    @property
    def attenuation(self) -> np.ndarray:
        """γ in exp(−γr), 1/km."""
        return self._arranged(np.abs(self._roots.wavenumber.imag))

    @property
    def ellipticity(self) -> np.ndarray:
        """H/V of a Rayleigh wave at a solid free surface, positive when retrograde; otherwise NaN."""
        return self._arranged(ellipticity(self._guide.model, self._guide.wave, self._modes))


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
    radius: float = EARTH_RADIUS,
) -> Dispersion:
    """Dispersion curves of Love or Rayleigh waves, from the columns of a model as plain arrays.

    The work is done without the interpreter lock, so the threads of an inversion can share out models.

    Args:
        thickness: Each layer's thickness from the top down, km. The last row is the half-space.
        vp: The P speeds, km/s.
        vs: The S speeds, km/s; 0 is a fluid.
        rho: The densities, g/cm³.
        frequencies: The frequencies in any order, Hz.
        periods: The periods (s), in place of `frequencies`.
        wave: "love" or "rayleigh".
        mode: A mode's number, or a list of them. Mode 0 is the slowest.
        qp: The quality factors of P waves; by default the model is elastic.
        qs: The quality factors of S waves.
        attenuation: The Q law, or None for the default one.
        flatten: Whether the layers are shells of a sphere.
        radius: That sphere's radius, km.

    Returns:
        The curves `phase_velocity` and `group_velocity` (km/s), `attenuation` (1/km) and `ellipticity` (H/V). Each is
        an array [frequency] in the order given, or [mode, frequency] for a list of modes, with NaN where a mode does
        not exist.

    Raises:
        InputError: If the model is impossible, or not exactly one of `frequencies` and `periods` is given.

    Example:
        >>> crust = [30, 0], [6.0, 8.0], [3.5, 4.5], [2.7, 3.3]
        >>> curves = synthseis.dispersion(*crust, periods=[5, 20, 50], mode=[0, 1])
        >>> curves.phase_velocity.round(2)
        array([[3.21, 3.56, 3.98],
               [3.8 ,  nan,  nan]])
        >>> curves.group_velocity[0].round(2)
        array([3.21, 2.89, 3.84])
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
    if not all(0 <= number < MOST_AT_ONE_FREQUENCY for number in numbers.ravel().tolist()):
        raise InputError(f"mode must lie between 0, the fundamental, and {MOST_AT_ONE_FREQUENCY - 1}, not {mode!r}")
    model = Model(thickness, vp, vs, rho, qp, qs, attenuation=attenuation, flatten=flatten, radius=radius)
    warn_of_thickness(model)
    return Dispersion(Waveguide(model, wave), 1 / values if frequencies is None else values, numbers)
