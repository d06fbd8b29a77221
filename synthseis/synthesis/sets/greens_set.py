"""A Green's function set: the band-limited response to a step in each elementary source, on a grid of nodes."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from synthseis.errors import InputError
from synthseis.experiment import Experiment, Model, TimeAxis
from synthseis.experiment.output import QUANTITIES
from synthseis.numerics.band_filter import reach
from synthseis.synthesis.basis import COMPONENTS, Basis
from synthseis.synthesis.fault_error import with_check
from synthseis.synthesis.paths import COINCIDENT, DepthPair, distinct, offsets, refuse_receivers_at_sources
from synthseis.synthesis.timing import onset

AXES = ("distances", "source_depths", "receiver_depths")
END_MARGIN = 64.0  # periods of fmax that a record goes on after the window, for filters and shifts to work on
_SINGLE_PRECISION_DOWN_TO = 1e-4  # tolerance


@dataclass(frozen=True, eq=False)
class Layout:
    """Everything about a set but its samples. Lengths are in km, rising.

    `time` is the window that the set was made for. Records have its `dt`, but start earlier, `start` s after the step,
    and are longer, `npts` samples. `method` names the solver, and `settings` holds whatever else it wants on record.
    """

    model: Model
    basis: Basis
    distances: np.ndarray
    source_depths: np.ndarray
    receiver_depths: np.ndarray
    time: TimeAxis
    start: float
    npts: int
    tolerance: float
    method: str
    settings: dict

    @classmethod
    def of(cls, experiment: Experiment, method: str, settings: dict | None = None) -> "Layout":
        """The set that an experiment asks for in `greens`, or else that its sources and receivers need.

        Those include the points on which `synth` measures the error from sampling a fault.
        """
        time, options, model = experiment.require_time(), experiment.greens, experiment.layers
        sources, receivers = [s for each in with_check(experiment) for s in each.sources], experiment.receivers
        refuse_lines(experiment)
        refuse_receivers_at_sources(experiment)
        paths = offsets(sources, receivers)[0] if sources and receivers else None
        source_depths = _axis(options.source_depths, [s.place.depth for s in sources], "source_depths", "a [[source]]")
        levels = [receiver.place.depth for receiver in receivers] or [0.0]
        receiver_depths = _axis(options.receiver_depths, levels, "receiver_depths", "")
        distances = _axis(options.distances, [] if paths is None else paths, "distances", "sources and receivers")
        wanted = {QUANTITIES[quantity][0] for quantity in options.quantities or [experiment.output.quantity]}
        lead = math.ceil(reach(time.band_limit, 1e-8) / time.dt)
        end = max(float(time.ends(max(distances[-1], 0 if paths is None else paths.max()))), 0.0)
        end += END_MARGIN / time.band_limit - min(onset(sources, 1e-6) if sources else 0.0, 0.0)
        return cls(
            model=model,
            basis=Basis(tuple(field for field in COMPONENTS if field in wanted)),
            distances=distances,
            source_depths=distinct(model.snap(source_depths))[0],
            receiver_depths=distinct(model.snap(receiver_depths))[0],
            time=time,
            start=-lead * time.dt,
            npts=lead + math.ceil(end / time.dt - 1e-9) + 1,
            tolerance=experiment.dwn.tolerance,
            method=method,
            settings=settings or {},
        )

    @property
    def nodes(self) -> tuple[int, int, int]:
        return len(self.distances), len(self.source_depths), len(self.receiver_depths)

    @property
    def shape(self) -> tuple[int, ...]:
        """[distance, source depth, receiver depth, function, sample]."""
        return *self.nodes, len(self.basis.functions), self.npts

    @property
    def dtype(self) -> np.dtype:
        return np.dtype("<f4" if self.tolerance >= _SINGLE_PRECISION_DOWN_TO else "<f8")

    @property
    def nbytes(self) -> int:
        return math.prod(self.shape) * self.dtype.itemsize

    @property
    def end(self) -> float:
        """Time of a record's last sample, s."""
        return self.start + (self.npts - 1) * self.time.dt

    @property
    def window_end(self) -> float:
        """The time (s) up to which the set may be used; the rest of a record is margin."""
        return self.end - END_MARGIN / self.time.band_limit

    @property
    def window_npts(self) -> int:
        """The number of a record's samples up to `window_end`."""
        return round((self.window_end - self.start) / self.time.dt) + 1

    @property
    def is_singular(self) -> np.ndarray:
        """[node]: where the receiver is at the source. Such a node holds zeros, and is never used."""
        level = np.abs(self.source_depths[:, None] - self.receiver_depths) <= COINCIDENT
        return (self.distances <= COINCIDENT)[:, None, None] & level

    def pairs(self, some: slice = slice(None)) -> list[DepthPair]:
        """The depth pairs in storage order, each with `some` of the distances, less a singular one."""
        distances, singular = self.distances[some], self.is_singular[some]
        return [
            DepthPair(float(source_depth), float(receiver_depth), distances[~singular[:, i, j]])
            for i, source_depth in enumerate(self.source_depths)
            for j, receiver_depth in enumerate(self.receiver_depths)
        ]


def refuse_lines(experiment: Experiment) -> None:
    for number, source in enumerate(experiment.sources, 1):
        if source.line:
            raise InputError(f"source {number}: a Green's function set holds point sources, not line = true; use dwn")


def _axis(given: Iterable[float] | None, needed: np.ndarray | list[float], key: str, otherwise: str) -> np.ndarray:
    values = np.array(needed if given is None else given, float)
    if not values.size:
        raise InputError(f"a Green's function set needs greens.{key}, or {otherwise} to take them from")
    return distinct(values)[0]


Block = tuple[np.ndarray, np.ndarray]
"""The samples of some consecutive distances, shaped as `Layout.shape`, and each node's estimated relative error."""


class GreensSet:
    """A set of Green's functions in memory or in a file, from `greens`, `mode_greens` or `read_greens`.

    `synth` makes seismograms from it. Samples are in SI units for a step of 1 N·m or 1 N.

    Args:
        layout: The model, the nodes (km), the time axis of the records and the names of the functions.
        samples: An array [distance, source depth, receiver depth, function, sample].
        errors: The estimated relative error of each node, [distance, source depth, receiver depth].
        verify: A function that is given a node's indices before it is read, and raises if the node is damaged.

    Example:
        >>> library = synthseis.greens("quake.toml", overrides=["time.dt=1", "time.fmax=0.4"])
        >>> library.layout.distances
        array([ 15.,  20.,  40.,  60.,  80., 100.])
        >>> library.layout.basis.functions[0]
        Function(field='displacement', component='r', source='EX')
        >>> library.record(0, 0, 0).shape == (len(library.layout.basis.functions), library.layout.npts)
        True
    """

    def __init__(
        self,
        layout: Layout,
        samples: np.ndarray,
        errors: np.ndarray,
        verify: Callable[[tuple[int, ...]], None] | None = None,
    ) -> None:
        self.layout, self.errors = layout, errors
        self._samples, self._verify = samples, verify

    @classmethod
    def gather(cls, layout: Layout, blocks: Iterable[Block]) -> "GreensSet":
        """Make a set in memory.

        Args:
            layout: What the set holds.
            blocks: The samples and errors of all its distances, in order.

        Returns:
            The whole set.
        """
        samples, errors, first = np.empty(layout.shape, layout.dtype), np.empty(layout.nodes), 0
        for block, block_errors in blocks:
            samples[first : first + len(block)], errors[first : first + len(block)] = block, block_errors
            first += len(block)
        return cls(layout, samples, errors)

    def record(self, distance: int, source_depth: int, receiver_depth: int) -> np.ndarray:
        """The Green's functions at one node. From a file only this much is read, and it is checked.

        Args:
            distance: An index of `layout.distances`.
            source_depth: An index of `layout.source_depths`.
            receiver_depth: An index of `layout.receiver_depths`.

        Returns:
            An array [function, sample] in SI units per N·m or N, from `layout.start` s after the step.
        """
        if self._verify:
            self._verify((distance, source_depth, receiver_depth))
        return self._samples[distance, source_depth, receiver_depth]

    def blocks(self) -> Iterator[Block]:
        """Go through the whole set.

        Yields:
            The samples and errors of one distance at a time.
        """
        for index in range(len(self._samples)):
            records = [self.record(index, *depths) for depths in np.ndindex(self.layout.nodes[1:])]
            yield np.reshape(records, (1, *self.layout.shape[1:])), self.errors[index : index + 1]
