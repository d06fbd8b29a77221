"""The asymptote of the kernels at large wavenumber, after Hisada (1994), and its integral.

Far beyond the poles only the static direct wave is left: k × row → kᵖ Σ_j c_j (kΔ)ʲ exp(−kΔ), where Δ is the
difference in depth and p counts the derivatives that a dipole and a strain bring. j goes to 1 within a layer, and to 2
across an interface. The paper fits the constants at 50 to 210 ω/β, which reflections still reach. Here they come from
a model with no interfaces but those that the direct wave touches, shrunk until it is static.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from synthseis.solvers.wavenumber.layers.column import Column, Kernels
from synthseis.solvers.wavenumber.limits import shear_wavenumbers
from synthseis.synthesis.basis import FORCES
from synthseis.synthesis.paths import DepthPair

_STATIC_RATIO = 1e8  # k over ω/β
_DEGREES = np.arange(3)


@dataclass(frozen=True)
class Asymptote:
    constants: np.ndarray  # [row, j]
    powers: np.ndarray  # [row]
    orders: np.ndarray  # [row]
    gap: float  # km

    @classmethod
    def of(cls, column: Column, omega: np.ndarray) -> "Asymptote":
        """For a column of one depth pair, at one frequency. It is zero if the direct wave is in a fluid anywhere.

        These are the constants of Hisada (1994) eqs 17 and 18, fitted to the direct wave alone and far beyond eq 19's
        bound.
        """
        model, rows = column.model, column.expansion.rows
        depths = np.array([column.source_depths[0], column.receiver_depths[0]])
        gap = float(np.ptp(depths))
        powers = np.array([(row.source not in FORCES) + (row.field != "displacement") for row in rows], int)
        first, last = model.layer_at(np.sort(depths))
        constants = np.zeros((len(rows), len(_DEGREES)), complex)
        if not model.is_fluid[first : last + 1].any():
            unit = _STATIC_RATIO * max(shear_wavenumbers(model, omega).max(), 1.0)
            touches = depths.min() == model.tops[first]
            is_free = touches and first == 0 and model.top == "free"
            kept = slice(first - (touches and first > 0), last + 1)
            shrink = 1 / (unit * gap) if gap else 1.0
            lead = 0.0 if is_free else 1 / unit
            tops = np.append(0.0, lead + shrink * (model.tops[kept][1:] - depths.min()))
            top = "free" if is_free else "halfspace"
            small = model.take(kept, thickness=np.append(np.diff(tops), 0), top=top)
            source, receiver = lead + shrink * (depths - depths.min())
            pair = DepthPair(source, receiver, np.zeros(1))
            x = 1.0 + (_DEGREES if gap else _DEGREES[:1])
            values = Kernels(Column(small, [pair], column.expansion), omega, 100).at(unit * x)[0, :, 0]
            values *= (unit * x) ** (1.0 - powers[:, None]) * np.exp(x * bool(gap))
            constants[:, : len(x)] = np.linalg.solve(np.vander(x, increasing=True), values.T).T
        return cls(constants, powers, column.expansion.orders, gap)

    def at(self, k: np.ndarray) -> np.ndarray:
        """[row, wavenumber] at `k` (1/km): Hisada (1994) eqs 13 and 14, with a term more across an interface."""
        x = k * self.gap
        return self.constants @ x ** _DEGREES[:, None] * k ** self.powers[:, None] * np.exp(-x)

    def integral(self, distance: float) -> np.ndarray:
        """[row]: ∫ asymptote J_n(kr) dk, by ∫ kᵖ exp(−kΔ) J_n(kr) dk = (p + n)! P_p^−n(Δ/R) / R^(p+1).

        This one formula stands for S1 to S7 of the paper's Appendix C. So it gives Hisada (1994) eqs 15 and 16 for a
        force, and eqs 32 to 34 for a dipole. Eq 32 is corrected: its second line repeats V11z where V12z belongs, and
        has u_zz for U_rz.
        """
        radius = np.hypot(distance, self.gap)
        p, n = self.powers[:, None] + _DEGREES, self.orders[:, None]
        legendre = (distance / (radius + self.gap)) ** n * special.hyp2f1(-p, p + 1, n + 1, (1 - self.gap / radius) / 2)
        integrals = special.poch(n + 1, p) * legendre / radius ** (p + 1)
        return (self.constants * self.gap**_DEGREES * integrals).sum(axis=1)
