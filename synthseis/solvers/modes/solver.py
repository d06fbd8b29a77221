"""`modes`: tables and sets of Love and Rayleigh modes, and their sums, after Panza (1988).

Given a `mode_set`, each solver takes the modes from there and does not search.
"""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from synthseis.errors import InputError
from synthseis.experiment import Experiment
from synthseis.experiment.earth.cutting import cut_deepest
from synthseis.parallel import Progress
from synthseis.solvers.modes import tables
from synthseis.solvers.modes.sampling import Span, hertz, needed_part
from synthseis.solvers.modes.sets import count_roots, find_set, select
from synthseis.solvers.modes.table_warnings import warn_of_set
from synthseis.solvers.protocol import Columns, Records, SeismogramSolver, Solver
from synthseis.synthesis.accuracy_warnings import warn_of_sampling
from synthseis.synthesis.reference_frequency import note_reference_frequency_in_band
from synthseis.synthesis.sets.mode_set import ModeSet
from synthseis.synthesis.validity.sphere_limits import warn_of_sphere


def search_sizes(experiment: Experiment, frequencies: np.ndarray, given: ModeSet | None = None) -> dict[str, object]:
    """The lines of a plan for the modes at `frequencies` (Hz). A `given` set that lacks them is refused."""
    model, options = experiment.layers, experiment.modes
    if given is None:
        counts = [f"about {each.sum():.0f} {wave}" for wave, each in count_roots(model, frequencies, options).items()]
    else:
        waves = select(given, model, options, frequencies).waves
        counts = [f"{len(modes.number)} {wave}" for wave, modes in waves.items()]
    return {"frequencies": f"{len(frequencies)}, up to {frequencies[-1]:.4g} Hz", "roots": " and ".join(counts)}


@dataclass
class _ModeTable(Solver):
    mode_set: ModeSet | None = None

    @abstractmethod
    def table(self, found: ModeSet) -> Columns: ...

    def _chosen(self, given: ModeSet) -> ModeSet:
        return select(given, self.experiment.layers, self.experiment.modes, tables.listed_frequencies(self.experiment))

    def sizes(self) -> dict[str, object]:
        experiment, given = self.experiment, self.mode_set
        frequencies = self._chosen(given).frequencies if given else tables.table_frequencies(experiment)
        return search_sizes(experiment, frequencies, given)

    def compute(self, progress: Progress | None) -> Columns:
        experiment = self.experiment
        if self.mode_set is None:
            model, frequencies = cut_deepest(experiment.layers), tables.table_frequencies(experiment)
            found = find_set(model, frequencies, experiment.modes, self.threads, progress)
        else:
            found = self._chosen(self.mode_set)
        warn_of_set(found, experiment.dwn.tolerance)
        return self.table(found)


class Dispersion(_ModeTable):
    def table(self, found: ModeSet) -> Columns:
        return tables.dispersion_table(found)


@dataclass
class Eigenfunctions(_ModeTable):
    def __post_init__(self) -> None:
        model, depths = self.experiment.layers, self.experiment.modes.depths
        for depth in () if depths is None else depths:
            if (depth < 0 and model.top == "free") or abs(depth) >= model.radius:
                raise InputError(f"modes.depths: {depth:g} km is outside the model; depth is positive down")

    def table(self, found: ModeSet) -> Columns:
        return tables.eigenfunction_table(found, self.experiment.modes.depths)


class Kernels(_ModeTable):
    def table(self, found: ModeSet) -> Columns:
        return tables.kernel_table(found)


@dataclass
class ModeSearch(Solver):
    """The set for the seismograms of `[time]`, or without that table for the frequencies that `[modes]` lists."""

    result = "modes"

    def __post_init__(self) -> None:
        experiment = self.experiment
        self._hertz = hertz(Span.of(experiment).grid()) if experiment.time else tables.table_frequencies(experiment)

    def sizes(self) -> dict[str, object]:
        return search_sizes(self.experiment, self._hertz)

    def compute(self, progress: Progress | None) -> ModeSet:
        experiment = self.experiment
        found = find_set(experiment.layers, self._hertz, experiment.modes, self.threads, progress)
        if experiment.time:
            note_reference_frequency_in_band(experiment)
        else:
            warn_of_set(found, experiment.dwn.tolerance)
        return found


@dataclass
class Seismograms(SeismogramSolver):
    """The sum of the trapped modes, with a measure of what it lacks."""

    mode_set: ModeSet | None = None
    quantities = None
    warns_first = False

    def warn_of_setup(self) -> None:
        warn_of_sampling(self.experiment)
        warn_of_sphere(self.experiment, has_body_waves=False)

    def sizes(self) -> dict[str, object]:
        from synthseis.solvers.modes.seismograms import nearness

        nearness(self.experiment)
        grid = needed_part(Span.of(self.experiment).grid_for(self.mode_set), self.experiment)
        return super().sizes() | search_sizes(self.experiment, hertz(grid), self.mode_set)

    def records(self, progress: Progress | None) -> Records:
        from synthseis.solvers.modes.seismograms import mode_records

        return mode_records(self.experiment, self.mode_set, self.threads, progress), None
