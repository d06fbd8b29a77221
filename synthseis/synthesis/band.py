"""How much of the band a source needs."""

from collections.abc import Iterable

import numpy as np

from synthseis.experiment.sources.time_functions import TimeFunction
from synthseis.numerics.band_filter import band_filter


def highest_needed(
    time_functions: Iterable[TimeFunction], omega: np.ndarray, fmax: float, power: float, level: float
) -> int:
    """How many of the rising frequencies `omega` it takes to bring every |S H| ω^power below `level` × its peak."""
    gain = np.abs(band_filter(omega, fmax)) * np.abs(omega / omega[-1]) ** power
    count = 1
    for stf in time_functions:
        size = gain * np.abs(stf.spectrum(omega, -stf.onset(level)))
        count = max(count, int(np.flatnonzero(size >= level * size.max())[-1]) + 1)
    return count


def share_beyond(stf: TimeFunction, frequency: float, is_history: bool = False) -> float:
    """The share of a rate's energy, or its history's, that lies above `frequency` (Hz); near 1 for an impulse."""
    omega = 2 * np.pi * frequency * np.geomspace(1e-6, 1e2, 2000)
    energy = np.abs(stf.spectrum(omega) / omega**is_history) ** 2 * omega
    return float(energy[omega > 2 * np.pi * frequency].sum() / energy.sum()) if energy.any() else 0.0
