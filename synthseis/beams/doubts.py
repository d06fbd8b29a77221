"""Where a sum of beams is not to be trusted, and the warnings that say so."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from synthseis.beams import summation as sums
from synthseis.beams.fan import Sums
from synthseis.errors import AccuracyWarning, SynthseisWarning
from synthseis.experiment import Receiver
from synthseis.experiment.beam_options import BeamsOptions
from synthseis.synthesis.cautions import name_some

FAR_FIELD = 10.0  # kr
_DARK = math.exp(-4)  # two half-widths from the nearest beam
_ROUGH = 0.3  # relative change of speed in a wavelength
_UNSETTLED = 0.05  # the true error is then about twice as large
_ALIASED = 0.01
_MISTIMED = 0.3  # radians

# reason: (the share of a receiver's energy that it must touch, the message)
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
        0.2,
        "the result at {names}{band} depends on the width of the beams, and may be off by 10% or more, as it is on the "
        "dark side of a caustic or behind structure that is narrower than a beam",
    ),
    "sparse": (0.2, "the beams are too few for {names}{band}; raise beams.count"),
    "mistimed": (
        0.2,
        f"the map's changes are too large for first-order kernels: the phase at {{names}}{{band}} may be off by more "
        f'than {_MISTIMED:g} rad; set beams.phase_velocity = "columns"',
    ),
    "unmapped": (
        0.2,
        "the phase-velocity maps do not cover the periods that reach {names}{band}; the nearest map's relative anomaly "
        "is used there",
    ),
    "late": (0.9, "the window ends before the waves arrive at {names}; raise time.npts to see them"),
}
_ROWS = {reason: row for row, reason in enumerate(_REASONS)}


def flags_of(
    result: Sums, omega: np.ndarray, phase: np.ndarray, options: BeamsOptions, window: float
) -> dict[str, np.ndarray]:
    """Masks [receiver, frequency]. `phase` is kr, and `window` (s) the longest travel time that the traces show."""
    weight, plain = result.tallies[..., sums.WEIGHT], result.values[..., sums.PLAIN]
    is_dark, is_near = result.tallies[..., sums.NEAREST] < _DARK, phase < FAR_FIELD
    is_rough = ~is_near & (2 * np.pi * result.mean(sums.ROUGH) > _ROUGH * omega)
    is_sparse = ~is_dark & (result.mean(sums.ALIASING) > _ALIASED)
    change = np.abs(result.values[..., sums.NARROWER] - plain) > _UNSETTLED * np.maximum(np.abs(plain), weight / 2)
    return {
        "dark": is_dark,
        "cut": result.mean(sums.CUT) > 0.01,
        "rough": is_rough,
        "near": is_near,
        "unsettled": change & ~(is_dark | is_near | is_rough | is_sparse),
        "sparse": is_sparse & (options.width != "narrowest" or options.count is not None),
        "mistimed": omega * result.mean(sums.MISTIMED) > _MISTIMED,
        "late": result.mean(sums.ARRIVAL) > window,
    }


@dataclass
class Doubts:
    """For each receiver: the `energy` that a uniform medium would bring, and the parts of it that each reason touches.

    `bands` [reason, receiver, 2] holds the lowest and highest frequency (Hz) that is touched.
    """

    energy: np.ndarray
    touched: np.ndarray
    bands: np.ndarray

    @classmethod
    def none(cls, receivers: int) -> "Doubts":
        shape = len(_REASONS), receivers
        return cls(np.zeros(receivers), np.zeros(shape), np.full((*shape, 2), [np.inf, 0.0]))

    @classmethod
    def of(cls, energy: np.ndarray, omega: np.ndarray, flags: dict[str, np.ndarray]) -> "Doubts":
        """From `energy` and `flags` [receiver, frequency]."""
        doubts, hertz = cls.none(len(energy)), omega / (2 * np.pi)
        doubts.energy = energy.sum(axis=1)
        for reason, mask in flags.items():
            if mask.any():
                doubts.touched[_ROWS[reason]] = (energy * mask).sum(axis=1)
                doubts.bands[_ROWS[reason], :, 0] = np.where(mask, hertz, np.inf).min(axis=1)
                doubts.bands[_ROWS[reason], :, 1] = np.where(mask, hertz, 0.0).max(axis=1)
        return doubts

    def add(self, other: "Doubts", receivers: slice) -> None:
        self.energy[receivers] += other.energy
        self.touched[:, receivers] += other.touched
        bands = self.bands[:, receivers]
        np.minimum(bands[..., 0], other.bands[..., 0], out=bands[..., 0])
        np.maximum(bands[..., 1], other.bands[..., 1], out=bands[..., 1])

    def warn(self, receivers: Sequence[Receiver], is_zero: np.ndarray, options: BeamsOptions) -> None:
        """One warning for each reason, and one for receivers whose result `is_zero` with no other explanation."""
        for (reason, (share, message)), touched, bands in zip(_REASONS.items(), self.touched, self.bands, strict=True):
            chosen = touched > share * self.energy
            if not chosen.any():
                continue
            low, high = bands[chosen, 0].min(), bands[chosen, 1].max()
            band = f" at {low:.3g} Hz" if low == high else f" from {low:.3g} to {high:.3g} Hz"
            ray = "beam" if options.method == "beams" else "ray"
            category = SynthseisWarning if reason == "late" else AccuracyWarning
            warnings.warn(
                message.format(names=name_some(receivers, chosen), band=band, ray=ray), category, stacklevel=4
            )
            is_zero = is_zero & ~(chosen & (reason in ("dark", "cut", "late")))
        if is_zero.any():
            cause = "none of the chosen modes exists in this band, is sent out by the sources, or moves at that depth"
            if options.wave == "acoustic":
                cause = "pressure is zero on a free surface"
            message = f"the result at {name_some(receivers, is_zero)} is zero: {cause}"
            warnings.warn(message, SynthseisWarning, stacklevel=4)
