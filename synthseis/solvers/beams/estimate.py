"""How far a sum of beams may be from the solution of the wave equation.

Four terms add up to the estimate: the change when the beams are made narrower; the phase that the medium's ripple adds
over the Fresnel zone of each ray; what the most rippled spot near the paths diffracts, which no ray need cross; and the
near field. Their factors make the sum exceed the true error at nearly every receiver of the maps in the tests.
"""

from dataclasses import dataclass, fields

import numpy as np

from synthseis.solvers.beams import summation as sums
from synthseis.solvers.beams.fan import Fan, Sums
from synthseis.solvers.beams.medium import fresnel_width

DARK = np.exp(-4)  # two half-widths from the nearest beam
_NARROWING, _DIFFRACTION, _NEAR_FIELD = 2.0, 0.02, 0.25
_DETOUR = 1.15  # paths up to this much longer than the straight one count, whether or not a ray takes them
_AROUND = np.linspace(0, 2 * np.pi, 24, endpoint=False)


@dataclass
class Estimate:
    """A field [point, frequency, ...] and what is known of it.

    `values` are G and G times the wave's direction, and `change` is how they depend on the beams' width. `missing` is
    the size of what beams lack. `usual` is the size of G away from foci, shadows and the source's nodes, and `lossless`
    is that without loss. `phase` is kr, and `arrival` and `earliest` are the mean and the least group time (s).
    `length` (km) and `sigma` (∫c ds, km²/s) are those of the longest path that counts.
    """

    values: np.ndarray
    change: np.ndarray
    missing: np.ndarray
    usual: np.ndarray
    lossless: np.ndarray
    phase: np.ndarray
    arrival: np.ndarray
    earliest: np.ndarray
    length: np.ndarray
    sigma: np.ndarray
    is_dark: np.ndarray

    @classmethod
    def none(cls, points: int, frequencies: int) -> "Estimate":
        shape = points, frequencies
        arrays = {field.name: np.zeros(shape) for field in fields(cls)}
        arrays |= {name: np.zeros((*shape, 3), complex) for name in ("values", "change")}
        return cls(**arrays | {"is_dark": np.zeros(shape, bool)})

    def put(self, index: int, other: "Estimate") -> None:
        """Take the one frequency of `other` as number `index`."""
        for field in fields(self):
            getattr(self, field.name)[:, index] = getattr(other, field.name)[:, 0]

    @classmethod
    def of(cls, fan: Fan, result: Sums, omega: np.ndarray, loss: np.ndarray) -> "Estimate":
        medium, tallies, distance = fan.medium, result.tallies, fan.distances[:, None]
        speed, (loss_rate, group_rate) = medium.speed_at(fan.source), medium.mean_rates
        time, is_dark = distance / speed, tallies[..., sums.NEAREST] < DARK
        phase, wavelength = omega * time, 2 * np.pi * speed / omega
        strength = np.sqrt(np.mean(np.abs(fan.pattern(np.cos(_AROUND), np.sin(_AROUND))) ** 2)) if fan.pattern else 1.0
        lossless = strength / np.sqrt(8 * np.pi * np.maximum(phase, 1.0))
        usual = lossless * np.where(is_dark, np.exp(-loss.real * loss_rate * time), result.mean(sums.KEPT))
        arrival = np.where(is_dark, time * group_rate, result.mean(sums.ARRIVAL))
        earliest = np.minimum(arrival, 1 / np.maximum(tallies[..., sums.EARLIEST], 1e-300))
        length = np.maximum(_DETOUR * distance + 4 * wavelength, 1.05 * tallies[..., sums.LONGEST])
        sigma = np.maximum(distance * speed * np.where(is_dark, 1.5, 1.0), tallies[..., sums.WIDEST])

        ripple = medium.greatest_ripple(medium.box(fan.source, fan.points, length[:, -1]))
        widening = np.maximum(fresnel_width(1.0, distance.max()) * np.sqrt(wavelength) / medium.width, 1.0)
        diffracted = _DIFFRACTION * omega / speed * ripple * medium.width**5 * widening**3
        aliased = 2 * tallies[..., sums.ALIASING] * usual / np.maximum(tallies[..., sums.WEIGHT], 1e-300)
        missing = strength * tallies[..., sums.RIPPLED] + aliased + usual * np.minimum(diffracted, 1.0)
        values = result.values[..., : sums.NARROWER].copy()
        change = _NARROWING * (result.values[..., sums.NARROWER : sums.ALTERNATING] - values)
        missing += _NEAR_FIELD * usual / phase * (phase < 20)
        missing = np.minimum(missing, 2 * np.maximum(usual, np.abs(values).max(axis=-1)))  # a phase error saturates
        return cls(values, change, missing, usual, lossless, phase, arrival, earliest, length, sigma, is_dark)
