"""What acoustic and surface waves share: frequencies and sources in, pieces of work, spectra and warnings out."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np

from synthseis.beams.doubts import Doubts
from synthseis.beams.fan import NEVER_LATE
from synthseis.experiment import Experiment
from synthseis.parallel import Progress, parallel_map, require_memory

Piece = TypeVar("Piece")


class Part(NamedTuple):
    """What a piece of work adds: `spectra` [receiver, component, frequency], from the `first` receiver on."""

    first: int
    frequencies: np.ndarray
    spectra: np.ndarray
    doubts: Doubts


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

    def gather(self, work: Callable[[Piece], Part], pieces: Sequence[Piece], components: int) -> np.ndarray:
        """The sum of all parts, [receiver, component, frequency], with their warnings."""
        receivers = self.experiment.receivers
        shape = len(receivers), components, len(self.omega)
        require_memory(32.0 * np.prod(shape, dtype=float), "lower time.npts or use fewer receivers")
        spectra, doubts = np.zeros(shape, complex), Doubts.none(len(receivers))
        for done, part in enumerate(parallel_map(work, pieces, self.threads, shared=True), 1):
            run = slice(part.first, part.first + len(part.spectra))
            spectra[run, :, part.frequencies] += part.spectra
            doubts.add(part.doubts, run)
            if self.progress:
                self.progress(done / len(pieces))
        if not np.isfinite(spectra).all():
            raise FloatingPointError("the result is not finite; nothing was written")
        doubts.warn(receivers, np.count_nonzero(spectra, axis=(1, 2)) == 0, self.experiment.beams)
        return spectra
