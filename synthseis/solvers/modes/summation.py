"""Green's functions as sums of modes, at real frequencies."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from synthseis.errors import InputError
from synthseis.experiment import Model
from synthseis.experiment.earth.flattening import flat_depth, spreading_factor
from synthseis.experiment.options.modes import Rupture
from synthseis.solvers.modes.propagation import add_waves
from synthseis.solvers.modes.roots.waveguide import Waveguide
from synthseis.solvers.modes.sets import runs
from synthseis.solvers.wavenumber.layers.integrands import Expansion, Medium, W
from synthseis.synthesis.paths import DepthPair
from synthseis.synthesis.sets.mode_set import ModeSet

# Where U, V, τU, τV, W, τW are in a mode's state. By reciprocity a jump in one excites the mode through its partner.
_SLOTS = np.array([0, 1, 2, 3, 1, 3])
_PARTNERS = np.array([2, 3, 0, 1, 3, 1])
_PARTNER_SIGNS = np.array([1, 1, -1, -1, 1, -1])
_EMERGED = 0.5  # share of the way from there to a real ν
_ROOTS_AT_ONCE = 8000
_BYTES_AT_ONCE = 50e6


def check_distances(model: Model, nearest: float, farthest: float) -> None:
    if nearest <= 0:
        raise InputError("a sum of modes has no value at zero distance from a source; use dwn or greens there")
    if model.flatten and farthest > 0.9 * np.pi * model.radius:
        raise InputError(f"model.flatten holds to 162°, but a receiver is {farthest:g} km away")


def _emergence(decay: np.ndarray) -> np.ndarray:
    """A weight that is 0 at the cut-off, where arg ν = 45°, and soon 1.

    An elastic mode is born with no amplitude. A lossy one is not, and that step would ring through the whole trace.
    """
    return np.sin(np.pi / 2 * np.clip((1 - np.abs(np.angle(decay)) / (np.pi / 4)) / _EMERGED, 0, 1)) ** 2


@dataclass(frozen=True)
class ModeSum:
    """The functions of `expansion` for some depth `pairs`. Waves that take `late` s to arrive are faded out.

    With a `rupture`, `cosines` holds for each pair the cosine of the angle between it and each path.
    """

    mode_set: ModeSet
    expansion: Expansion
    pairs: Sequence[DepthPair]
    late: tuple[float, float]
    is_line: bool = False
    rupture: Rupture | None = None
    cosines: Sequence[np.ndarray] = ()

    def tasks(self) -> list[slice]:
        """Runs of the set's frequencies, each small enough to be summed at once."""
        frequencies = self.mode_set.frequencies
        every = np.concatenate([modes.frequency for modes in self.mode_set.waves.values()])
        roots = np.bincount(frequencies.searchsorted(every), minlength=len(frequencies))
        depths = len({depth for pair in self.pairs for depth in pair[:2]})
        values = sum(3 * len(pair.distances) + 4 for pair in self.pairs) * len(self.expansion.orders)
        return runs(roots / _ROOTS_AT_ONCE + (64 * depths * roots + 16 * values) / _BYTES_AT_ONCE, 1.0)

    def functions(self, task: slice) -> list[np.ndarray]:
        """For each pair, spectra [distance, function, frequency] of the response to an impulse."""
        frequencies, model, expansion = self.mode_set.frequencies[task], self.mode_set.model, self.expansion
        shape = len(expansion.basis.functions), len(frequencies)
        totals = [np.zeros((len(pair.distances), *shape), complex) for pair in self.pairs]
        for wave in self.mode_set.waves:
            for total, pair, rows in zip(totals, self.pairs, self._rows(wave, frequencies), strict=False):
                assembly = expansion.assembly
                if model.flatten:
                    assembly = assembly * expansion.basis.flattening_factors(model, *pair[:2], wave)[:, None]
                    rows *= 1 if self.is_line else spreading_factor(model, pair.distances)[:, None, None]
                total += assembly @ rows.transpose(0, 2, 1)
        return totals

    def _rows(self, wave: str, frequencies: np.ndarray) -> list[np.ndarray]:
        """One wave type's share of the rows [distance, frequency, row] of each pair; nothing if it has no mode.

        The source's part is the radiation pattern of Panza (1988) eqs 107 to 109, here for any force or moment tensor.
        """
        modes = self.mode_set.waves[wave].between(frequencies[0], frequencies[-1])
        if not len(modes):
            return []
        guide, omega = Waveguide(self.mode_set.model, wave), 2 * np.pi * frequencies
        depths, ends = np.unique([pair[:2] for pair in self.pairs], return_inverse=True)
        ends = ends.reshape(-1, 2)
        states, residue = guide.shapes(modes, depths)
        residue = residue * _emergence(modes.decay)
        layers = guide.flat.layer_at(flat_depth(guide.model, depths))[ends]
        terms = self.expansion.terms(*(Medium.of(guide.flat, layers[:, end], omega) for end in (0, 1)))
        own = (terms.state >= W) == (wave == "love")
        seen, jump = _SLOTS[terms.state[own]], terms.jump[own]
        shared = residue[:, None] * modes.wavenumber[:, None] ** terms.power[own] * _PARTNER_SIGNS[jump]
        into_rows = (terms.row[own, None] == np.arange(len(self.expansion.orders))).astype(complex)
        index = frequencies.searchsorted(modes.frequency)
        radiated_wavenumbers = np.where(modes.is_backward, -1 + 0j, 1) * modes.wavenumber
        rupture, results = self.rupture, []
        phases = omega * (rupture.length / rupture.velocity if rupture else 0.0)
        for slot, (pair, (source, receiver)) in enumerate(zip(self.pairs, ends, strict=True)):
            # Residue × the eigenfunction at the source × the eigenfunction at the receiver.
            excited = shared * states[:, source, _PARTNERS[jump]] * states[:, receiver, seen]
            rows = np.zeros((len(pair.distances), len(omega), len(self.expansion.orders)), complex)
            add_waves(
                rows,
                self.expansion.orders,
                np.array(pair.distances, float),
                index,
                radiated_wavenumbers,
                np.abs(modes.slowness.real),
                (excited * terms.coefficient[:, slot, own][index]) @ into_rows,
                self.late,
                self.is_line,
                phases,
                rupture.length * self.cosines[slot] if rupture else np.zeros(0),
            )
            results.append(rows)
        return results
