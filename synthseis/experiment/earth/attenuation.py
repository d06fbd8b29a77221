"""Laws that turn a speed and a quality factor into a complex speed, for time dependence exp(+iωt)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from synthseis.errors import InputError
from synthseis.experiment.checks import require_choice, require_positive

LAWS = ("futterman", "kjartansson", "power-law", "nondispersive", "none")


@dataclass(frozen=True)
class Attenuation:
    """A Q law: how a speed and a quality factor give a complex speed at each frequency.

    With x = iω/ω_ref, the complex speed is the stated speed times

        futterman       1 + ln(x)/(πQ)
        kjartansson     cos(πγ/2) x^γ, where γ = arctan(1/Q)/π
        power-law       1 + [cos(πη/2) − x^−η] / (2Q sin(πη/2)), for Q(f) = Q (f/f_ref)^η
        nondispersive   1 + i/(2Q)
        none            1

    Args:
        law: One of the names above. The first three are causal.
        reference_frequency: The frequency f_ref, Hz, at which the model's speeds hold, and for the power law its Q.
        q_exponent: The exponent η of the power law, strictly between −1 and 1. No other law takes it.

    Raises:
        InputError: If the law is unknown, a value is out of range, or `q_exponent` and the law do not go together.

    Example:
        With Q = 100 f^0.5, the quality factor at 4 Hz is about 200:

        >>> from synthseis.experiment import Attenuation
        >>> factor = Attenuation("power-law", q_exponent=0.5).factor(2 * np.pi * 4, 100)
        >>> round(float(factor.real / (2 * factor.imag)), -1)
        200.0
    """

    law: str = "futterman"
    reference_frequency: float = 1.0
    q_exponent: float | None = None

    def __post_init__(self) -> None:
        require_choice("attenuation", self.law, LAWS)
        require_positive(reference_frequency=self.reference_frequency)
        if self.law != "power-law":
            if self.q_exponent is not None:
                raise InputError(f'q_exponent belongs to attenuation = "power-law", not "{self.law}"')
        elif self.q_exponent is None:
            raise InputError('q_exponent is needed with attenuation = "power-law": Q(f) = Q (f/f_ref)^q_exponent')
        elif not -1 < self.q_exponent < 1:
            raise InputError(f"q_exponent must lie strictly between -1 and 1, not {self.q_exponent:g}")

    @property
    def has_stated_reference(self) -> bool:
        """False if `reference_frequency` is the default's own object, which a 1 that somebody gave is not."""
        return self.reference_frequency is not Attenuation.reference_frequency

    def factor(self, omega: ArrayLike, quality: ArrayLike) -> np.ndarray:
        """The complex speed over the stated speed.

        Futterman's law is Panza (1988) eq 88, corrected by the i that its last term lacks, and the power law is his eq
        89. Both are written so that they also hold at complex frequencies.

        Args:
            omega: Angular frequency, rad/s, with Re ≥ 0 and Im ≤ 0, and not 0.
            quality: The quality factor Q, or infinity for no loss. It broadcasts with `omega`.

        Returns:
            The complex factor, a pure number.

        Example:
            With Q = 100, waves of 10 Hz are 0.7 % faster than those of 1 Hz:

            >>> from synthseis.experiment import Attenuation
            >>> Attenuation().factor(2 * np.pi * np.array([1, 10]), 100).round(4).tolist()
            [(1+0.005j), (1.0073+0.005j)]
        """
        x = 1j * np.asarray(omega) / (2 * np.pi * self.reference_frequency)
        loss = 1 / np.asarray(quality, float)
        if self.law == "none":
            return np.ones(np.broadcast(x, loss).shape, complex)
        if self.law == "nondispersive":
            return 1 + 0.5j * loss + 0 * x
        if self.law == "kjartansson":
            power = np.arctan(loss) / np.pi
            return np.cos(np.pi * power / 2) * np.exp(power * np.log(x))
        if not self.q_exponent:
            return 1 + loss * np.log(x) / np.pi
        angle = np.pi * self.q_exponent / 2
        return 1 - loss * (np.expm1(-self.q_exponent * np.log(x)) + 2 * np.sin(angle / 2) ** 2) / (2 * np.sin(angle))
