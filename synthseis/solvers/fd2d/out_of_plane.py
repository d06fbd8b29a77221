"""The runs that make up a result: P-SV and SH for line sources, or the exact 2.5-D sum for point sources.

A row of point sources L apart along east, of alternating sign, is δ(y) → (2/L) Σ cos k_n y with k_n = (n + ½) 2π/L.
L keeps the neighbours out of the time window. Each k_n takes two real runs, a quarter period apart along east, unless
symmetry silences one.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from synthseis.solvers.fd2d.scheme.grid import ANTI_PLANE, COUPLED, IN_PLANE, System

# The near field reaches beyond the waves' wavenumbers. It decays as exp(−kr) at a distance r within the section; where
# that is slow, fading the sum out slowly enough only blurs the source along east, far from the receiver.
_DECAY, _BLUR = 16.0, 48.0  # the length of the fade, times r or times the whole distance
_FADE = 3.5  # half the fade, as an argument of erfc
_FINEST = 3.0  # radians per grid step that a wave can have
_FEWEST_FADING = 12


class Task(NamedTuple):
    """One independent run. Fields go as the cosine or sine of `wavenumber` (rad/km) × east + `quarters` × π/2."""

    system: System
    wavenumber: float = 0.0
    quarters: int = 0
    weight: float = 1.0  # 1/m for a point source

    def pattern(self, east: np.ndarray, is_sine: np.ndarray, derivative: int = 0) -> np.ndarray:
        """How a field, or its slope along east (per km), varies with `east` (km from the first source)."""
        if self.system != COUPLED:
            return np.full(np.shape(east), float(not derivative))
        cos, sin = np.cos(self.wavenumber * east), np.sin(self.wavenumber * east)
        turns = (self.quarters + derivative - np.asarray(is_sine, int)) % 4
        return np.asarray(self.wavenumber**derivative * np.choose(turns, [cos, -sin, -cos, sin]))


LINE_TASKS = (Task(IN_PLANE), Task(ANTI_PLANE))


@dataclass(frozen=True)
class WavenumberSum:
    """Wavenumbers `step` rad/km apart, which count in full up to `full` and fade out by `last`."""

    step: float
    full: float
    last: float

    @classmethod
    def covering(
        cls, period: float, travelling: float, paths: Iterable[np.ndarray], spacing: float, nearest: float
    ) -> "WavenumberSum":
        """For sources `period` km apart and waves up to `travelling` rad/km.

        `paths` are arrays [receiver, north | east | depth] in km; those shorter than `nearest` are not resolved.
        """
        step = 2 * np.pi / period
        fade = _FEWEST_FADING * step
        for path in paths:
            within, whole = np.linalg.norm(path[:, ::2], axis=1), np.linalg.norm(path, axis=1)
            lengths = np.maximum(within / _DECAY, whole / _BLUR)
            fade = max(fade, 1 / np.where(whole < nearest, nearest / _DECAY, lengths).min(initial=np.inf))
        full = min(travelling, _FINEST / spacing)
        return cls(step, full, full + fade)

    @property
    def count(self) -> int:
        return math.ceil(self.last / self.step)

    def tasks(self) -> list[Task]:
        tasks = []
        for wavenumber in ((np.arange(self.count) + 0.5) * self.step).tolist():
            share = math.erfc(_FADE * (2 * wavenumber - self.full - self.last) / (self.last - self.full)) / 2
            tasks += [Task(COUPLED, wavenumber, quarters, 1e-3 * share * self.step / np.pi) for quarters in (0, 1)]
        return tasks
