"""The wavenumber solvers' own tables in a config."""

from dataclasses import dataclass

from synthseis.errors import InputError
from synthseis.experiment.checks import require_between, require_choice, require_finite, require_positive
from synthseis.experiment.output import QUANTITIES

TIGHTEST_TOLERANCE = 1e-10


@dataclass(frozen=True, kw_only=True)
class DwnOptions:
    """The settings of `dwn` and `dwn_snapshots`: the `[dwn]` table of a config.

    Args:
        tolerance: The relative L2 error allowed in each receiver's traces, from 1e-10 to 0.5. It holds for `greens` and
            `synth` too.
        scheme: The sum that `dwn` uses in flat layers, "cylindrical" or "cartesian".
        snapshot_times: The times of the snapshots, in s after the origin; by default six across the window.
        snapshot_depth: The depth of their horizontal square, km.
        snapshot_radius: How far it reaches from the first source's epicentre, km; by default to all the receivers.
        snapshot_spacing: The distance between its nodes, km; by default a 200th of the radius.

    Example:
        >>> from dataclasses import replace
        >>> from synthseis.experiment import DwnOptions
        >>> quake = synthseis.read_config("quake.toml")
        >>> tight = replace(quake, dwn=DwnOptions(tolerance=1e-6))
        >>> synthseis.plan_dwn(tight).points > synthseis.plan_dwn(quake).points
        True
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
    """The nodes of a Green's function set, and what it is to serve: the `[greens]` table of a config.

    What is left out is taken from the experiment's sources, receivers and output.

    Args:
        source_depths: The depths of the sources, km.
        receiver_depths: The depths of the receivers, km.
        distances: The horizontal distances between them, km.
        quantities: The quantities, named as in `Output`, that `synth` can make from the set.

    Example:
        >>> from synthseis.experiment import Experiment, GreensOptions, Model, TimeAxis
        >>> nodes = GreensOptions(source_depths=(4.0, 8.0), distances=(10.0, 20.0, 30.0))
        >>> synthseis.greens(Experiment(Model(0, 6, 3.5, 2.7), time=TimeAxis(0.5, 40), greens=nodes)).layout.nodes
        (3, 2, 1)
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
