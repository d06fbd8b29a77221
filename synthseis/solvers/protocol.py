"""What a solver is: it checks an experiment, says what it plans to do, and computes one result in independent tasks.

The options, `--dry-run`, progress, checkpoints, shards and the writing of files are built around this in `api/solving`
and `cli/solver_command`. The shared warnings and the step to a `Stream` are here.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np

from synthseis.errors import InputError
from synthseis.experiment import Experiment
from synthseis.experiment.fault_points import positions
from synthseis.parallel import Progress, parallel_map

if TYPE_CHECKING:
    from obspy import Stream

    from synthseis.synthesis.sets.greens_set import Block, Layout

Columns = dict[str, np.ndarray]
Records = tuple[np.ndarray, np.ndarray | None]
"""[receiver, component, sample] in north, east, down and SI units, and each receiver's relative error if known."""


@dataclass
class Solver(ABC):
    """One job. A subclass adds its options as fields, and in `__post_init__` refuses what it cannot do."""

    experiment: Experiment
    threads: int | None = None

    result: ClassVar[str] = "table"
    """What `compute` returns, by its name in `api.solving.RESULTS`. A table is `Columns`."""
    is_steady: ClassVar[bool] = False
    """Whether it works at one frequency, so that `[time]` must not decide how faults and gradients are sampled."""

    @abstractmethod
    def compute(self, progress: Progress | None) -> Any:
        """The result. Its dear work goes through `tasks`, or another shared map of `parallel`."""

    def plan(self) -> object:
        """What `--dry-run` prints. A solver that can foresee its time and memory returns a plan of its own."""
        return plan_text(self.sizes())

    def sizes(self) -> dict[str, object]:
        """What the cost of the job grows with."""
        return {"point sources": len(self.experiment.sources), "receivers": len(self.experiment.receivers)}

    def tasks(self, work: Callable[[Any], Any], tasks: Sequence, progress: Progress | None) -> Iterator:
        """Yield `work(task)` in order, from threads, ranks, shards or a checkpoint, as `parallel_map` describes."""
        return parallel_map(work, tasks, self.threads, shared=True, progress=progress)


@dataclass
class SeismogramSolver(Solver):
    """A solver that gives `records`. They become a `Stream`, with the warnings that hold for every method."""

    result = "traces"
    quantities: ClassVar[Collection[str] | None] = ("displacement",)
    """The values of `output.quantity` that `records` can give, or None for all. The others are refused."""
    warns_first: ClassVar[bool] = True
    """False for a solver that finds some faults of its input only as it runs, so that no warning hides its refusal."""

    def __post_init__(self) -> None:
        self.experiment.require_geometry()
        self.experiment.require_time()
        if self.quantities and (quantity := self.experiment.output.quantity) not in self.quantities:
            raise InputError(f"output.quantity: this method gives {', '.join(self.quantities)}, not {quantity}")

    @abstractmethod
    def records(self, progress: Progress | None) -> Records:
        """The samples of `output.quantity` at every receiver, which start at `synthesis.timing.window_starts`."""

    def warn_of_setup(self) -> None:
        """The warnings that need no result."""
        from synthseis.synthesis.accuracy_warnings import warn_of_sampling
        from synthseis.synthesis.validity.sphere_limits import warn_of_sphere

        warn_of_sampling(self.experiment)
        warn_of_sphere(self.experiment)

    def sizes(self) -> dict[str, object]:
        time = self.experiment.require_time()
        return super().sizes() | {"samples": f"{time.npts} of {time.dt:g} s, up to {time.band_limit:.4g} Hz"}

    def plan(self) -> object:
        plan = self.plan_records()
        self.warn_of_setup()
        return plan

    def plan_records(self) -> object:
        return super().plan()

    def compute(self, progress: Progress | None) -> "Stream":
        from synthseis.synthesis.stream import to_stream
        from synthseis.synthesis.validity.gravity import warn_of_gravity

        if self.warns_first:
            self.warn_of_setup()
        records, errors = self.records(progress)
        if not self.warns_first:
            self.warn_of_setup()
        if "acoustic" not in self.experiment.source_kinds:
            warn_of_gravity(self.experiment, records)
        return to_stream(self.experiment, records, errors)


class SetBlocks(NamedTuple):
    """A Green's function set whose blocks are computed as they are taken, so that it need not fit in memory."""

    layout: "Layout"
    blocks: Iterator["Block"]


@dataclass
class SetSolver(Solver):
    """A solver that gives the `blocks` of a Green's function set. Its `__post_init__` sets the `layout`."""

    layout: "Layout" = field(init=False)
    result = "greens"

    def __post_init__(self) -> None:
        from synthseis.synthesis.reference_frequency import note_reference_frequency_in_band

        note_reference_frequency_in_band(self.experiment)

    @abstractmethod
    def blocks(self, progress: Progress | None) -> Iterator["Block"]:
        """Samples and errors for one run of distances after another."""

    def sizes(self) -> dict[str, object]:
        nodes = "{} distances, {} source depths, {} receiver depths".format(*self.layout.nodes)
        return {"nodes": nodes, "size of the set": f"{self.layout.nbytes / 1e6:.3g} MB"}

    def compute(self, progress: Progress | None) -> SetBlocks:
        from synthseis.synthesis.validity.gravity import with_gravity_warning

        return SetBlocks(self.layout, with_gravity_warning(self.blocks(progress), self.layout, self.experiment))


def plan_text(lines: Mapping[str, object]) -> str:
    """A plan's names and values, in two columns."""
    return "\n".join(f"{name:16} {text}" for name, text in lines.items())


def cost_lines(seconds: float, threads: int, memory: float) -> dict[str, str]:
    """The lines of a plan that give its time (s) and memory (bytes)."""
    time = f"{seconds:.3g} s on {threads} thread{'s' * (threads > 1)}"
    return {"expected time": time, "expected memory": f"{memory / 1e6:.0f} MB"}


def field_table(experiment: Experiment, components: Sequence[str], values: np.ndarray) -> Columns:
    """The table of a harmonic field, from its complex `values` [receiver, component]."""
    receivers, count = experiment.receivers, len(components)
    return {
        "receiver": np.repeat([receiver.name for receiver in receivers], count),
        "component": np.tile(components, len(receivers)),
        "real": values.real.ravel(),
        "imag": values.imag.ravel(),
        **dict(zip(("north", "east", "depth"), positions(receivers).repeat(count, axis=0).T, strict=True)),
    }
