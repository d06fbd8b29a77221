"""`fd2d`: seismograms and snapshots by finite differences in a vertical section."""

from dataclasses import dataclass, replace

from synthseis.experiment import Experiment, Model
from synthseis.parallel import Progress, refuse_shard
from synthseis.solvers.fd2d.plan import GridPlan, plan_of
from synthseis.solvers.fd2d.refinement import checked_traces
from synthseis.solvers.fd2d.seismograms import TraceRun
from synthseis.solvers.fd2d.simulation import as_spread
from synthseis.solvers.fd2d.snapshots import SnapshotRun
from synthseis.solvers.fd2d.spreading import warn_of_east
from synthseis.solvers.protocol import Records, SeismogramSolver, Solver
from synthseis.synthesis.accuracy_warnings import warn_of_sampling, warn_of_undersampling
from synthseis.synthesis.snapshots import Snapshots


def _spread(experiment: Experiment) -> Experiment:
    """The experiment with all its sources as lines, which are one task, or all as points."""
    if experiment.fd2d.spreading == "line":
        refuse_shard()
    return as_spread(experiment)


@dataclass
class Seismograms(SeismogramSolver):
    """On a grid that is refined until `fd2d.tolerance` is met."""

    def __post_init__(self) -> None:
        self._run = TraceRun(_spread(self.experiment), self.threads)
        warn_of_east(self.experiment)
        self.experiment = self._run.experiment

    def warn_of_setup(self) -> None:
        self._run.warn_of_accuracy()
        (warn_of_sampling if isinstance(self.experiment.model, Model) else warn_of_undersampling)(self.experiment)

    def plan_records(self) -> GridPlan:
        return plan_of(self._run.simulation, self._run.tasks)

    def records(self, progress: Progress | None) -> Records:
        return checked_traces(self._run, progress), None


@dataclass
class Wavefield(Solver):
    """The whole section at a few times."""

    result = "snapshots"

    def __post_init__(self) -> None:
        self._run = SnapshotRun(_spread(self.experiment), self.threads)
        warn_of_east(replace(self.experiment, receivers=()))

    def plan(self) -> GridPlan:
        return plan_of(self._run.simulation, self._run.tasks)

    def compute(self, progress: Progress | None) -> Snapshots:
        return self._run.compute(progress)
