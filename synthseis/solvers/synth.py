"""`synth`: seismograms from a Green's function set, whichever method made it."""

from dataclasses import dataclass, field, replace

from synthseis.parallel import Progress
from synthseis.solvers.protocol import Records, SeismogramSolver
from synthseis.synthesis.sets.from_set import synthesize
from synthseis.synthesis.sets.greens_set import GreensSet


@dataclass
class FromSet(SeismogramSolver):
    """Without `[time]` the set's own window is used."""

    greens_set: GreensSet = field(kw_only=True)
    quantities = None
    warns_first = False

    def __post_init__(self) -> None:
        self.experiment = replace(self.experiment, time=self.experiment.time or self.greens_set.layout.time)

    def records(self, progress: Progress | None) -> Records:
        records, errors = synthesize(self.experiment, self.greens_set, self.threads, progress)
        if self.greens_set.layout.method == "modes":
            from synthseis.solvers.modes.comparison import warn_of_records

            warn_of_records(self.experiment, records, self.greens_set.layout, self.threads)
        return records, errors
