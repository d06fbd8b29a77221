"""The paths from sources to receivers, and the sum of Green's functions along them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from synthseis.errors import InputError
from synthseis.experiment import Experiment, Place, PointSource, Receiver
from synthseis.experiment.earth.projection import Projection
from synthseis.experiment.sources.point import TENSOR_INDICES
from synthseis.synthesis.basis import Basis, strengths

COINCIDENT = 1e-10  # km; nearer than this is rounding


class DepthPair(NamedTuple):
    """What a solver is asked for: true depths, and rising distances, in km."""

    source_depth: float
    receiver_depth: float
    distances: np.ndarray


def offsets(sources: Sequence[PointSource], receivers: Sequence[Receiver]) -> tuple[np.ndarray, np.ndarray]:
    """Distance (km) and azimuth at the source (radians from the plane's north), each [source, receiver].

    The path from a line source runs north or south.
    """
    steps = _steps(sources, receivers)[0]
    is_line = np.array([source.line for source in sources])
    apart = np.abs(steps) > COINCIDENT
    overhead = np.radians([receiver.azimuth + receiver.place.meridian for receiver in receivers])
    return np.abs(steps) * apart, np.where(apart, np.angle(steps), overhead * ~is_line[:, None])


def turns(sources: Sequence[PointSource], receivers: Sequence[Receiver]) -> np.ndarray:
    """[source, receiver]: radians by which each path's azimuth at the receiver exceeds that at the source."""
    projection = sources[0].place.projection if sources else None
    return _steps(sources, receivers)[1] if projection else np.zeros((len(sources), len(receivers)))


def _steps(sources: Sequence[PointSource], receivers: Sequence[Receiver]) -> tuple[np.ndarray, np.ndarray]:
    starts, ends = in_plane([source.place for source in sources])[:, None], in_plane([r.place for r in receivers])
    projection = sources[0].place.projection if sources else None
    hubs = in_plane([source.whole.place for source in sources])[:, None] if projection else starts
    steps, turn = path_steps(projection, hubs, starts, ends)
    if lines := [index for index, source in enumerate(sources) if source.line]:
        steps[lines], turn = (ends - starts[lines]).real, turn.copy()
        turn[lines] = 0.0
    return steps, turn


def in_plane(places: Sequence[Place]) -> np.ndarray:
    """north + i east, km."""
    return np.array([complex(place.north, place.east) for place in places])


def path_steps(
    projection: Projection | None, hubs: np.ndarray, starts: np.ndarray, ends: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Distance × exp(i azimuth at the start), and the `turns`, between points north + i east (km).

    Paths from the centre of the projection are straight in the plane, and so are all in a flat model.
    """
    steps = ends - starts
    if projection is None or not projection.is_curved or (starts == projection.centre).all():
        return steps, np.broadcast_to(0.0, steps.shape)
    distance, departure, arrival = projection.paths(hubs, starts, ends)
    is_straight = (starts == projection.centre) | (np.abs(steps) + np.abs(starts - hubs) <= COINCIDENT)
    turn = np.where(is_straight | (distance <= COINCIDENT), 0.0, arrival - departure)
    return np.where(is_straight, steps, distance * np.exp(1j * departure)), turn


def source_groups(sources: Sequence[PointSource], most: int) -> list[Sequence[PointSource]]:
    """Groups of at most `most` sources that are all points or all lines, and have few depths."""
    groups: list[Sequence[PointSource]] = []
    for is_line in (False, True):
        alike = sorted((source for source in sources if source.line == is_line), key=lambda source: source.place.depth)
        groups += [alike[first : first + most] for first in range(0, len(alike), most)]
    return groups


def meridians(points: Sequence[PointSource | Receiver]) -> np.ndarray:
    """Radians from the plane's north to true north at each point."""
    return np.radians([point.place.meridian for point in points])


def reference_source(experiment: Experiment) -> PointSource:
    """The first source, to which distances, R and T and headers refer. For a rupture it is moved to the hypocentre."""
    first = experiment.sources[0]
    return first if first.whole is first else replace(first, place=first.whole.place, delay=first.whole.start)


def refuse_receivers_at_sources(experiment: Experiment) -> None:
    depths = np.array([receiver.place.depth for receiver in experiment.receivers])
    for depth, indices in by_depth(experiment.sources).items():
        level = [experiment.receivers[i] for i in np.flatnonzero(abs(depths - depth) <= COINCIDENT).tolist()]
        for some in np.array_split(indices, min(len(indices), 1 + len(indices) * len(level) // 10**6)) if level else ():
            for row, index in np.argwhere(offsets([experiment.sources[i] for i in some], level)[0] == 0).tolist():
                source = experiment.sources[some[row]]
                name, line = source.label(some[row] + 1), ", a line along east" * source.line
                raise InputError(f"receiver {level[index].name!r} is exactly at {name}{line}, where motion is infinite")


def frame_matrices(basis: Basis, angle: np.ndarray) -> np.ndarray:
    """[..., out, in]: from cylindrical components to axes (x, y, down) in which r points `angle` radians from x."""
    cos, sin, zero = np.cos(angle), np.sin(angle), np.zeros(angle.shape)
    turn = np.moveaxis(np.array([[cos, -sin, zero], [sin, cos, zero], [zero, zero, zero + 1]]), (0, 1), (-2, -1))
    first, second = TENSOR_INDICES
    matrices = np.zeros((*angle.shape, len(basis.components), len(basis.components)))
    at = 0
    for field in basis.fields:
        block = np.ones((1, 1)) if field == "pressure" else turn
        if field in ("strain", "stress"):
            block = turn[..., first[:, None], first] * turn[..., second[:, None], second]
            block += (first != second) * turn[..., first[:, None], second] * turn[..., second[:, None], first]
        size = block.shape[-1]
        matrices[..., at : at + size, at : at + size] = block
        at += size
    return matrices


def path_weights(
    basis: Basis, sources: Sequence[PointSource], receivers: Sequence[Receiver], azimuth: np.ndarray
) -> np.ndarray:
    """[source, receiver, component, function]: from the functions to north, east, down at each receiver."""
    at_source, at_receiver = meridians(sources)[:, None], meridians(receivers) - turns(sources, receivers)
    cylindrical = basis.weights(strengths(sources)[:, None], azimuth - at_source)
    return frame_matrices(basis, azimuth - at_receiver) @ cylindrical


class _Group(NamedTuple):
    sources: np.ndarray
    receivers: np.ndarray
    distance_index: np.ndarray  # [source, receiver]
    weights: np.ndarray  # [source, receiver, component, function]


class Paths:
    """Every path from some sources to some receivers, gathered by depths so that a solver does each pair once."""

    def __init__(self, basis: Basis, sources: Sequence[PointSource], receivers: Sequence[Receiver]) -> None:
        self.shape = len(receivers), len(basis.components)
        self.pairs: list[DepthPair] = []
        self._groups: list[_Group] = []
        levels = by_depth(receivers)
        for source_depth, rows in by_depth(sources).items():
            for receiver_depth, columns in levels.items():
                ends = [sources[i] for i in rows], [receivers[i] for i in columns]
                distance, azimuth = offsets(*ends)
                distances, index = distinct(distance)
                self.pairs.append(DepthPair(source_depth, receiver_depth, distances))
                self._groups.append(_Group(rows, columns, index, path_weights(basis, *ends, azimuth)))

    def combine(self, functions: Sequence[np.ndarray], histories: np.ndarray) -> np.ndarray:
        """Spectra [receiver, component, frequency], with components north, east, down.

        `functions` holds an array [distance, function, frequency] for each of `pairs`, and `histories`
        [source, frequency] the spectrum of each source's history.
        """
        total = np.zeros((*self.shape, histories.shape[1]), complex)
        for group, values in zip(self._groups, functions, strict=True):
            parts = (group.weights @ np.asarray(values, complex)[group.distance_index].view(float)).view(complex)
            total[group.receivers] += (parts * histories[group.sources, None, None]).sum(axis=0)
        return total


def distinct(distance: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rising values of `distance` (km) that differ by more than rounding, and where each entry is among them."""
    order = np.argsort(distance, axis=None)
    ordered = distance.ravel()[order]
    is_new = np.concatenate([[True], np.diff(ordered) > 1e-13 * np.abs(ordered[1:])])
    index = np.empty(distance.size, int)
    index[order] = np.cumsum(is_new) - 1
    return ordered[is_new], index.reshape(distance.shape)


def by_depth(points: Sequence[PointSource | Receiver]) -> dict[float, np.ndarray]:
    """The indices of the points at each depth, from the top down."""
    members: dict[float, list[int]] = {}
    for index, point in enumerate(points):
        members.setdefault(point.place.depth, []).append(index)
    return {depth: np.array(indices) for depth, indices in sorted(members.items())}
