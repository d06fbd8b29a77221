"""The wavenumber solvers' own tables in a config."""

from dataclasses import dataclass

from synthseis.errors import InputError
from synthseis.experiment.checks import require_between, require_choice, require_finite
from synthseis.experiment.output import QUANTITIES

TIGHTEST_TOLERANCE = 1e-10


@dataclass(frozen=True, kw_only=True)
class DwnOptions:
    """`tolerance` is the relative L2 error allowed in each receiver's traces, for `dwn`, `greens` and `synth`."""

    tolerance: float = 1e-3
    scheme: str = "cylindrical"

    def __post_init__(self) -> None:
        require_between(TIGHTEST_TOLERANCE, 0.5, tolerance=self.tolerance)
        require_choice("scheme", self.scheme, ("cylindrical",))


@dataclass(frozen=True, kw_only=True)
class GreensOptions:
    """The nodes (km) of a Green's function set, and the quantities that it is to serve.

    What is left out is taken from the experiment's sources, receivers and output.
    """

    source_depths: tuple[float, ...] | None = None
    receiver_depths: tuple[float, ...] | None = None
    distances: tuple[float, ...] | None = None
    quantities: tuple[str, ...] | None = None

    def __post_init__(self) -> None:
        for name, values in vars(self).items():
            if values is not None and not len(values):
                raise InputError(f"{name} must not be empty")
        for name in ("source_depths", "receiver_depths", "distances"):
            for value in () if getattr(self, name) is None else getattr(self, name):
                require_finite(**{name: value})
        if self.distances is not None and min(self.distances) < 0:
            raise InputError(f"distances must not be negative, but one is {min(self.distances):g}")
        for quantity in self.quantities or ():
            require_choice("quantities", quantity, QUANTITIES)
