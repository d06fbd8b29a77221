"""The wavenumber solvers' own tables in a config."""

from dataclasses import dataclass

from synthseis.errors import InputError
from synthseis.experiment.checks import require_between, require_choice, require_finite, require_positive
from synthseis.experiment.output import QUANTITIES

TIGHTEST_TOLERANCE = 1e-10


@dataclass(frozen=True, kw_only=True)
class DwnOptions:
    """`tolerance` is the relative L2 error allowed in each receiver's traces, for `dwn`, `greens` and `synth`.

    `scheme` is the sum that `dwn` uses in flat layers. A snapshot is a square at `snapshot_depth` that reaches
    `snapshot_radius` from the first source's epicentre, with nodes `snapshot_spacing` apart (all km); times are in s.
    """

    tolerance: float = 1e-3
    scheme: str = "cylindrical"
    snapshot_times: tuple[float, ...] | None = None
    snapshot_depth: float = 0.0
    snapshot_radius: float | None = None
    snapshot_spacing: float | None = None

    def __post_init__(self) -> None:
        require_between(TIGHTEST_TOLERANCE, 0.5, tolerance=self.tolerance)
        require_choice("scheme", self.scheme, ("cylindrical", "cartesian"))
        require_finite(snapshot_depth=self.snapshot_depth)
        require_positive(snapshot_radius=self.snapshot_radius, snapshot_spacing=self.snapshot_spacing)
        if self.snapshot_times is not None and not len(self.snapshot_times):
            raise InputError("snapshot_times must not be empty")
        for time in () if self.snapshot_times is None else self.snapshot_times:
            require_finite(snapshot_times=time)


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
