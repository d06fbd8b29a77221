"""What acoustic and surface waves share: frequencies and sources in, tasks, spectra and warnings out."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np

from synthseis.experiment import Experiment
from synthseis.parallel import Progress, in_every_shard, parallel_map, require_memory
from synthseis.parallel.records import stored_as
from synthseis.solvers.beams.correction import Correction
from synthseis.solvers.beams.fan import NEVER_LATE
from synthseis.solvers.beams.reliability import Reliability
from synthseis.solvers.modes.sets import find_set, select
from synthseis.synthesis.sets.mode_set import ModeSet

Task = TypeVar("Task")

_GRID_WORK, _GRID_WORK_OF_A_TERM = 6e9, 2e6  # nodes times steps: about a minute a job, or 20 ms a mode and frequency
_TASKS = "with errors"  # stored tasks that lack this label have no error estimate, and are computed again

Result = tuple[np.ndarray, np.ndarray]
"""Values [receiver, component, ...], and an estimate of each receiver's relative error."""


@stored_as("beam spectra")
class Part(NamedTuple):
    """What a task adds: `spectra` [receiver, component, frequency], from the `first` receiver on."""

    first: int
    frequencies: np.ndarray
    spectra: np.ndarray
    reliability: Reliability


@dataclass(frozen=True)
class Job:
    """The field at rising real `omega` (rad/s), for sources with the spectra `histories` [source, frequency].

    The traces show travel times up to `window` (s), and waves whose times are in the range `late` are faded out.
    """

    experiment: Experiment
    omega: np.ndarray
    histories: np.ndarray
    window: float = np.inf
    late: tuple[float, float] = NEVER_LATE
    threads: int | None = None
    progress: Progress | None = None

    def correct(self, field: Correction, is_barred: np.ndarray, share: float) -> None:
        """Replace beams by the full wave field as the options say, in a task that is this `share` of the job."""
        options = self.experiment.beams
        if options.full_wave == "always":
            field.apply(np.inf, is_barred, everywhere=True)
        elif options.full_wave == "auto" and (options.method, options.width) == ("beams", "auto"):
            budget = max(_GRID_WORK * share, _GRID_WORK_OF_A_TERM * is_barred.shape[1])
            field.apply(budget, is_barred, everywhere=False)

    def gather(
        self, work: Callable[[Task], Part], tasks: Sequence[Task], components: int, is_whole: bool = True
    ) -> Result:
        """The sum of all parts, [receiver, component, frequency], with their warnings.

        Only if it `is_whole`, and not a difference from a known field, can it show where the parts cancel.
        """
        receivers = self.experiment.receivers
        shape = len(receivers), components, len(self.omega)
        require_memory(32.0 * np.prod(shape, dtype=float), "lower time.npts or use fewer receivers")
        spectra, reliability = np.zeros(shape, complex), Reliability.none(len(receivers))
        for part in parallel_map(work, tasks, self.threads, shared=_TASKS, progress=self.progress):
            run = slice(part.first, part.first + len(part.spectra))
            spectra[run, :, part.frequencies] += part.spectra
            reliability.add(part.reliability, run)
        if not np.isfinite(spectra).all():
            raise FloatingPointError("the result is not finite; nothing was written")
        total = np.array([np.vdot(spectrum, spectrum).real for spectrum in spectra])
        total = total if is_whole else np.where(total > 0, np.inf, 0.0)
        reliability.warn(receivers, total, self.experiment.beams)
        return spectra, reliability.errors(total)


def reference_modes(
    experiment: Experiment, frequencies: np.ndarray, mode_set: ModeSet | None, threads: int | None
) -> ModeSet:
    if mode_set is None:
        with in_every_shard():
            return find_set(experiment.layers, frequencies, experiment.modes, threads)
    return select(mode_set, experiment.layers, experiment.modes, frequencies)
