"""`dwn`: complete seismograms by the discrete wavenumber sums of Bouchon (2003). Its maps are in `cartesian`."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from synthseis.parallel import Progress
from synthseis.solvers.protocol import Records, SeismogramSolver
from synthseis.solvers.wavenumber.cost import Plan
from synthseis.solvers.wavenumber.cylindrical.seismograms import SeismogramRun

if TYPE_CHECKING:
    from obspy import Stream


@dataclass
class Seismograms(SeismogramSolver):
    """By the sum that `dwn.scheme` names, or by that for a `[borehole]`."""

    quantities = None

    def __post_init__(self) -> None:
        experiment, run = self.experiment, SeismogramRun
        if experiment.borehole:
            from synthseis.solvers.wavenumber.borehole.seismograms import BoreholeRun

            run = BoreholeRun
        elif experiment.dwn.scheme == "cartesian" and experiment.source_kinds - {"line"}:  # for lines the two are one
            from synthseis.solvers.wavenumber.cartesian.seismograms import CartesianRun

            run = CartesianRun
        self._run = run(experiment)

    def plan_records(self) -> Plan:
        return self._run.plan(self.threads)

    def records(self, progress: Progress | None) -> Records:
        return self._run.compute(self.threads, progress)

    def compute(self, progress: Progress | None) -> "Stream":
        stream = super().compute(progress)
        if self.experiment.borehole:
            from synthseis.solvers.wavenumber.borehole.seismograms import mark_arrivals

            mark_arrivals(self.experiment, stream)
        return stream
