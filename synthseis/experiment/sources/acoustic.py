"""The source of acoustic beams."""

from dataclasses import dataclass, field

from synthseis.errors import InputError
from synthseis.experiment.checks import require_between, require_finite
from synthseis.experiment.sources.point import PointSource


@dataclass(frozen=True, kw_only=True)
class AcousticSource(PointSource):
    """A line along east in ∇²p − p_tt/c² = −A s(t) δ(north − north_s) δ(depth − depth_s). `amplitude` is A, in Pa."""

    amplitude: float
    force: tuple[float, ...] = field(default=(0.0,) * 3, init=False)
    tensor: tuple[float, ...] = field(default=(0.0,) * 6, init=False)
    line: bool = field(default=True, init=False)

    def __post_init__(self) -> None:
        require_finite(amplitude=self.amplitude, delay=self.delay)
        require_between(-1e30, 1e30, amplitude=self.amplitude)
        if not self.amplitude:
            raise InputError("amplitude is zero")

    @property
    def kind(self) -> str:
        return "acoustic"
