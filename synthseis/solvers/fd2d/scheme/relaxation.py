"""Relaxation mechanisms that follow a Q law, in loss and in dispersion (Emmerich and Korn 1987).

A modulus that is stated as M becomes M [u − Σ y_l ω_l/(ω_l + iω)]. The rates ω_l are shared by the whole model, and
u and y_l ≥ 0 are fitted for each Q where the signal has its energy.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from synthseis.errors import InputError
from synthseis.experiment import Attenuation
from synthseis.solvers.fd2d.scheme.signal import Signal

_MOST_MECHANISMS = 8
_TABLE_SIZE = 33
_THINNING = 6  # of the signal's frequencies


@dataclass(frozen=True)
class Relaxation:
    """`rates` in rad/s, and at each of `losses` (1/Q) the `levels`: u, then u less the first 1, 2, ... of the y_l.

    The rates fall, so that the levels are the moduli that the solid shows at ever lower frequencies. Only then does an
    average that is not linear, taken level by level, hold at every frequency.

    `error` estimates what the misfit to the law does to the traces.
    """

    rates: np.ndarray
    losses: np.ndarray
    levels: np.ndarray
    error: float = 0.0

    def factors(self, quality: np.ndarray) -> np.ndarray:
        """[level, ...]: the modulus over the stated one, with none, one, ... all of the mechanisms relaxed."""
        return np.array([np.interp(1 / quality, self.losses, level) for level in self.levels])


ELASTIC = Relaxation(np.zeros(0), np.array([0.0, 1.0]), np.ones((1, 2)))


def fit_relaxation(law: Attenuation, least_q: float, signal: Signal, travel_time: float, goal: float) -> Relaxation:
    """The fewest mechanisms that keep waves which travel for `travel_time` s within the relative error `goal`."""
    from scipy.optimize import nnls

    if law.law == "nondispersive":
        raise InputError(
            'fd2d steps through time, so it cannot follow attenuation = "nondispersive", which is not causal; '
            'use "futterman" or "kjartansson"'
        )
    omega = signal.omega[::_THINNING] - 1j * signal.damping
    # A relative error e in the modulus costs e in amplitude and e ω t/2 in phase, until the wave has died away.
    lever = 1 + np.minimum(omega.real * travel_time / 2, 2 * least_q)
    weight = np.sqrt(_THINNING * signal.energy.max(axis=0)[::_THINNING]) * lever
    weight += 1e-3 * weight.max() * (omega.real < signal.highest)

    def fit(rates: np.ndarray, loss: float) -> tuple[np.ndarray, float]:
        target = law.factor(omega, 1 / loss) ** 2
        # The unknowns are the relaxed modulus and the y_l, all positive, so that the medium is stable at any Q.
        basis = np.column_stack([np.ones(len(omega)), 1j * omega[:, None] / (rates + 1j * omega[:, None])])
        rows = basis * (weight / target)[:, None]
        parts, misfit = nnls(np.vstack([rows.real, rows.imag]), np.append(weight, 0 * weight), maxiter=1000)
        parts[0] = max(parts[0], 0.01 * parts.sum())
        return parts.sum() - np.append(0.0, np.cumsum(parts[1:])), float(misfit)

    centre = np.exp(np.average(np.log(omega.real), weights=weight**2))
    for count in range(1, _MOST_MECHANISMS + 1):
        choices = product(np.arange(-2.0, 1.6, 0.25), (0.8, 1.1, 1.4, 1.8, 2.2) if count > 1 else (0.0,))
        trials = [centre * np.exp(shift - gap * (np.arange(count) - (count - 1) / 2)) for shift, gap in choices]
        error, rates = min(((fit(rates, 1 / least_q)[1], rates) for rates in trials), key=lambda trial: trial[0])
        if error <= goal:
            break
    losses = np.linspace(0, 1 / least_q, _TABLE_SIZE)
    levels = np.array([np.ones(count + 1), *(fit(rates, loss)[0] for loss in losses[1:])])
    return Relaxation(rates, losses, levels.T, error)
