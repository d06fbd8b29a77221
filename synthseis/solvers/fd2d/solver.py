"""`fd2d`: seismograms by finite differences in a vertical section. Its pictures are in `snapshots`."""

from dataclasses import dataclass

from synthseis.experiment import Model
from synthseis.parallel import Progress
from synthseis.solvers.fd2d.plan import GridPlan, plan_of
from synthseis.solvers.fd2d.refinement import checked_traces
from synthseis.solvers.fd2d.seismograms import TraceRun
from synthseis.solvers.fd2d.spreading import checked_spread, warn_of_east
from synthseis.solvers.protocol import Records, SeismogramSolver
from synthseis.synthesis.accuracy_warnings import warn_of_sampling, warn_of_undersampling


@dataclass
class Seismograms(SeismogramSolver):
    """On a grid that is refined until `fd2d.tolerance` is met."""

    quantities = None

    def __post_init__(self) -> None:
        self._run = TraceRun(checked_spread(self.experiment), self.threads)
        warn_of_east(self.experiment)
        self.experiment = self._run.experiment

    def warn_of_setup(self) -> None:
        self._run.warn_of_accuracy()
        (warn_of_sampling if isinstance(self.experiment.model, Model) else warn_of_undersampling)(self.experiment)

    def plan_records(self) -> GridPlan:
        return plan_of(self._run.simulation, self._run.tasks)

    def records(self, progress: Progress | None) -> Records:
        return checked_traces(self._run, progress), None
