"""Where a sum of beams is not to be trusted, and the warnings that say so."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from synthseis.errors import AccuracyWarning, SynthseisWarning, warn
from synthseis.experiment import Receiver
from synthseis.experiment.options.beams import BeamsOptions
from synthseis.parallel.records import stored_as
from synthseis.solvers.beams import summation as sums
from synthseis.solvers.beams.correction import TOLERANCE, Correction
from synthseis.solvers.beams.estimate import DARK
from synthseis.solvers.beams.fan import Sums
from synthseis.synthesis.accuracy_warnings import name_some

FAR_FIELD = 10.0  # kr
_ROUGH = 0.3  # relative change of speed in a wavelength
_ROUGH_FOR_MODES = 1.0  # beyond this modes exchange energy, which no grid of one mode mends
_ALIASED = 0.01
_MISTIMED = 0.04  # radians
_MOST_NAMES = 200

# reason: (the share of a receiver's energy that it must touch, the message). Stored results have rows in this order.
_REASONS = {
    "dark": (
        0.1,
        "no {ray} passes near {names}{band}: it lies in a shadow, or its rays leave the model, so the result there is "
        "too small or zero",
    ),
    "cut": (0.0, "a mode is cut off on the way to {names}{band}, or at an end of the path, and is left out there"),
    "rough": (
        0.2,
        "the medium changes too fast for the wavelength on the way to {names}{band}; smooth the model, or use higher "
        "frequencies",
    ),
    "near": (0.2, f"too near for beams at {{names}}{{band}}: kr is below {FAR_FIELD:g}, and beams have no near field"),
    "unsettled": (
        TOLERANCE**2,
        f"the result at {{names}}{{band}} may be off by more than {TOLERANCE:.0%}: beams fall short there, as they do "
        "in dark fringes, in waveguides and behind small bodies, and {remedy}",
    ),
    "sparse": (0.2, "the beams are too few for {names}{band}; raise beams.count"),
    "mistimed": (
        1.0,
        f"the map's changes are too large for {{speeds}}: the phase at {{names}}{{band}} may be off by more than "
        f'{_MISTIMED:g} rad; set beams.phase_velocity = "columns"',
    ),
    "unmapped": (
        0.2,
        "the phase-velocity maps do not cover the periods that reach {names}{band}; the nearest map's relative anomaly "
        "is used there",
    ),
    "late": (0.9, "the window ends before the waves arrive at {names}; raise time.npts to see them"),
}
_ROWS = {reason: row for row, reason in enumerate(_REASONS)}


def is_cut_off(result: Sums) -> np.ndarray:
    return result.mean(sums.CUT) > 0.01


def is_sparse(result: Sums, options: BeamsOptions) -> np.ndarray:
    is_lit = result.tallies[..., sums.NEAREST] >= DARK
    return is_lit & (result.mean(sums.ALIASING) > _ALIASED) & (options.count is not None)


def flags_of(
    result: Sums, field: Correction, omega: np.ndarray, phase: np.ndarray, options: BeamsOptions, window: float
) -> dict[str, np.ndarray]:
    """How much of each [receiver, frequency] a reason touches. `phase` is kr, and `window` (s) the longest travel time
    that the traces show."""
    is_near, roughness = phase < FAR_FIELD, 2 * np.pi * result.mean(sums.ROUGH) / omega
    is_poor = field.errors >= TOLERANCE * field.sizes
    is_rough = is_poor & ~field.is_solved & (roughness > _ROUGH)
    if options.wave != "acoustic":
        is_rough |= roughness > _ROUGH_FOR_MODES
    return {
        "dark": is_poor & (result.tallies[..., sums.NEAREST] < DARK),
        "cut": is_cut_off(result),
        "rough": is_rough & ~is_near,
        "near": is_near & ~(field.is_solved & (options.wave == "acoustic")),
        "sparse": is_sparse(result, options),
        "mistimed": (omega * result.mean(sums.MISTIMED) / _MISTIMED) ** 2 * field.is_shown,
        "late": result.mean(sums.ARRIVAL) > window,
    }


@stored_as("beam reliability")
@dataclass
class Reliability:
    """For each receiver: the `energy` that a uniform medium would bring, and the parts of it that each reason touches.

    `bands` [reason, receiver, 2] holds the lowest and highest frequency (Hz) that is touched. `signal` is the energy
    of the terms that were summed, and the row of "unsettled" holds that of their errors.
    """

    energy: np.ndarray
    touched: np.ndarray
    bands: np.ndarray
    signal: np.ndarray | float = 0.0

    @classmethod
    def none(cls, receivers: int) -> "Reliability":
        shape = len(_REASONS), receivers
        return cls(np.zeros(receivers), np.zeros(shape), np.full((*shape, 2), [np.inf, 0.0]), np.zeros(receivers))

    @classmethod
    def of(
        cls,
        energy: np.ndarray,
        omega: np.ndarray,
        flags: dict[str, np.ndarray],
        field: Correction,
        strength: np.ndarray,
    ) -> "Reliability":
        """From arrays [receiver, frequency]. The `field` times the source's `strength` is what receivers get."""
        reliability, hertz, strength = cls.none(len(energy)), omega / (2 * np.pi), np.abs(strength) * field.is_shown
        reliability.energy, reliability.signal = energy.sum(axis=1), ((strength * field.sizes) ** 2).sum(axis=1)
        terms = {reason: (energy * share, share >= 1) for reason, share in flags.items() if share.any()}
        errors = strength * field.errors
        terms["unsettled"] = errors**2, errors > strength * field.sizes * TOLERANCE / 2
        for reason, (touched, mask) in terms.items():
            reliability.touched[_ROWS[reason]] = touched.sum(axis=1)
            reliability.bands[_ROWS[reason], :, 0] = np.where(mask, hertz, np.inf).min(axis=1)
            reliability.bands[_ROWS[reason], :, 1] = np.where(mask, hertz, 0.0).max(axis=1)
        return reliability

    def add(self, other: "Reliability", receivers: slice) -> None:
        assert isinstance(self.signal, np.ndarray)
        self.energy[receivers] += other.energy
        self.signal[receivers] += other.signal
        self.touched[:, receivers] += other.touched
        bands = self.bands[:, receivers]
        np.minimum(bands[..., 0], other.bands[..., 0], out=bands[..., 0])
        np.maximum(bands[..., 1], other.bands[..., 1], out=bands[..., 1])

    def errors(self, total: np.ndarray) -> np.ndarray:
        """Each receiver's relative error, up to 1, if its result has the energy `total`: terms may have cancelled."""
        field, timing = self.touched[_ROWS["unsettled"]], self.touched[_ROWS["mistimed"]] * _MISTIMED**2
        signal = np.maximum(np.minimum(total, self.signal), np.maximum(field, 1e-300))
        return np.minimum(np.sqrt(field / signal + timing / np.maximum(self.energy, 1e-300)), 1.0)

    def warn(self, receivers: Sequence[Receiver], total: np.ndarray, options: BeamsOptions) -> None:
        """One warning for each reason, and one for receivers whose result is zero with no other explanation."""
        rows = zip(_REASONS.items(), self.touched, strict=True)
        chosen = {reason: touched > share * self.energy for (reason, (share, _)), touched in rows}
        is_poor, is_zero = self.errors(total) > TOLERANCE, total == 0
        chosen["dark"] &= is_poor | is_zero
        is_named = np.any([chosen[reason] for reason in _REASONS if reason != "unsettled"], axis=0)
        chosen["unsettled"] = is_poor & ~is_named
        words = {
            "ray": "beam" if options.method == "beams" else "ray",
            "speeds": "first-order kernels" if options.phase_velocity == "kernels" else "the columns that were solved",
            "remedy": "a grid does not resolve the field either"
            if options.full_wave == "always"
            else 'beams.full_wave = "always" may mend that, in more time',
        }
        for (reason, (_, message)), bands in zip(_REASONS.items(), self.bands, strict=True):
            if not chosen[reason].any():
                continue
            low, high = bands[chosen[reason], 0].min(), bands[chosen[reason], 1].max()
            band = f" at {low:.3g} Hz" if low == high else f" from {low:.3g} to {high:.3g} Hz" * bool(low < high)
            category = SynthseisWarning if reason == "late" else AccuracyWarning
            names = (name_some if reason in ("late", "unmapped") else _name_all)(receivers, chosen[reason])
            warn(message.format(names=names, band=band, **words), category)
        if (is_zero := is_zero & ~(chosen["dark"] | chosen["cut"] | chosen["late"])).any():
            cause = "none of the chosen modes exists in this band, is sent out by the sources, or moves at that depth"
            if options.wave == "acoustic":
                cause = "pressure is zero on a free surface"
            warn(f"the result at {name_some(receivers, is_zero)} is zero: {cause}")


def _name_all(receivers: Sequence[Receiver], chosen: np.ndarray) -> str:
    """All the chosen receivers, unless they are a crowd: which ones fail cannot be guessed from their places."""
    if chosen.sum() > _MOST_NAMES:
        return name_some(receivers, chosen)
    return ", ".join(repr(receivers[index].name) for index in np.flatnonzero(chosen).tolist())
