"""The source of acoustic beams."""

from dataclasses import dataclass, field

from synthseis.errors import InputError
from synthseis.experiment.checks import require_between, require_finite
from synthseis.experiment.sources.point import PointSource


@dataclass(frozen=True, kw_only=True)
class AcousticSource(PointSource):
    """A line along east in ∇²p − p_tt/c² = −A s(t) δ(north − north_s) δ(depth − depth_s). Only beams take it.

    Args:
        place: Where the line crosses the section.
        stf: The rate of the history s. The default makes it a step.
        delay: Added to every time in `stf`, s.
        amplitude: A, Pa.

    Raises:
        InputError: If the amplitude is zero or not finite.

    Example:
        >>> from synthseis.experiment import AcousticSource, Place, Ricker
        >>> shot = AcousticSource(Place(depth=1.0), amplitude=1e3, stf=Ricker(10.0, peak_time=0.2))
        >>> shot.kind, shot.line, np.round(shot.time_span, 2).tolist()
        ('acoustic', True, [0.11, 0.29])
    """

    amplitude: float
    force: tuple[float, ...] = field(default=(0.0,) * 3, init=False)
    tensor: tuple[float, ...] = field(default=(0.0,) * 6, init=False)
    line: bool = field(default=True, init=False)

    kind = "acoustic"

    def __post_init__(self) -> None:
        require_finite(amplitude=self.amplitude, delay=self.delay)
        require_between(-1e30, 1e30, amplitude=self.amplitude)
        if not self.amplitude:
            raise InputError("amplitude is zero")
