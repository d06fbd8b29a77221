"""A mode set: the roots of a model at some frequencies, whatever the source."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields

import numpy as np

from synthseis.experiment import Model
from synthseis.parallel.records import stored_as


@stored_as("modes")
@dataclass(frozen=True, eq=False)
class Modes:
    """Modes of one wave type: an entry for each mode at each frequency, by frequency and then by number.

    The last five arrays are real in an elastic model and complex in an anelastic one. Shapes are scaled so that
    ∫ρ u·u dz = 1, with ρ in g/cm³ and z in km.

    Attributes:
        frequency: Each entry's frequency, Hz.
        number: Its mode number, from 0 by rising phase velocity.
        decay: ν, 1/km: the mode goes as exp(−νz) in the half-space.
        wavenumber: k, 1/km, with Re k > 0: the mode goes as exp(iωt − ikx).
        slowness: dk/dω, s/km.
        surface_ratio: H/V at the top of the model, positive when retrograde; 0 for Love waves.
        ground_motion: The vertical (Rayleigh) or transverse (Love) motion on top of the first solid.
    """

    frequency: np.ndarray
    number: np.ndarray
    decay: np.ndarray
    wavenumber: np.ndarray
    slowness: np.ndarray
    surface_ratio: np.ndarray
    ground_motion: np.ndarray

    @classmethod
    def join(cls, parts: Sequence["Modes"]) -> "Modes":
        """Put together the modes of several bands.

        Args:
            parts: Modes of one wave type, by rising frequency.

        Returns:
            All their entries in that order.
        """
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))

    def __len__(self) -> int:
        return len(self.number)

    def __getitem__(self, chosen: slice | np.ndarray) -> "Modes":
        return Modes(*(values[chosen] for values in vars(self).values()))

    def between(self, lowest: float, highest: float) -> "Modes":
        """The modes in a band.

        Args:
            lowest: The band's lower end, Hz.
            highest: Its upper end, Hz.

        Returns:
            The entries at frequencies in this closed range.
        """
        return self[np.searchsorted(self.frequency, lowest) : np.searchsorted(self.frequency, highest, "right")]

    @property
    def phase_velocity(self) -> np.ndarray:
        """ω / Re k, km/s."""
        return 2 * np.pi * self.frequency / self.wavenumber.real

    @property
    def group_velocity(self) -> np.ndarray:
        """1 / Re(dk/dω), km/s; negative on a backward branch."""
        return 1 / self.slowness.real

    @property
    def attenuation(self) -> np.ndarray:
        """γ in exp(−γr), 1/km."""
        return np.abs(self.wavenumber.imag)

    @property
    def is_backward(self) -> np.ndarray:
        """Whether energy moves against the phase, so that a source sends out the wave of −k."""
        k = self.wavenumber
        return np.where(np.abs(k.imag) > 1e-10 * k.real, k.imag > 0, self.slowness.real < 0)


@dataclass(frozen=True, eq=False)
class ModeSet:
    """The modes of a model, whatever the source, from `find_modes` or `read_modes`.

    Shapes and kernels at any depth follow from the model and the roots, with no search.

    Args:
        model: The layers whose modes these are.
        frequencies: The rising frequencies at which they were sought, Hz.
        waves: The `Modes` of "love" and "rayleigh" waves, or of one of them.
        first_mode: The number of the first mode that was sought; 0 is the fundamental.
        end_mode: One more than the number of the last, or None for no end. All between the two are there.

    Example:
        >>> modes = synthseis.find_modes("quake.toml", overrides=["time=", "modes.periods=5,10"])
        >>> love = modes.waves["love"].between(0.2, 0.2)
        >>> love.number.tolist(), love.phase_velocity.round(2).tolist()
        ([0, 1, 2], [3.36, 3.9, 4.39])
    """

    model: Model
    frequencies: np.ndarray
    waves: Mapping[str, Modes]
    first_mode: int = 0
    end_mode: int | None = None
