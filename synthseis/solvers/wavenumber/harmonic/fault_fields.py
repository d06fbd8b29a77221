"""Static and harmonic fields of a rupture. Each receiver has its own points, refined toward itself.

The two runs whose difference is the error have other points, other panels of distance and other wavenumbers.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from synthseis.errors import InputError
from synthseis.experiment import Experiment, Place, PointSource
from synthseis.experiment.fault_points import is_on_fault, positions, warn_of_rupture
from synthseis.experiment.sources.fault_cells import MOST_REFINEMENTS, Demand
from synthseis.experiment.sources.rupture import Rupture
from synthseis.experiment.sources.subfaults import Subfaults
from synthseis.parallel import Progress, parallel_map
from synthseis.solvers.wavenumber.control import share_of
from synthseis.solvers.wavenumber.cylindrical.many_paths import largest_wavenumbers
from synthseis.solvers.wavenumber.geometry import POINT
from synthseis.solvers.wavenumber.harmonic.adaptive import Effort, Integrand
from synthseis.solvers.wavenumber.harmonic.static_panels import static_functions
from synthseis.solvers.wavenumber.layers.integrands import Expansion
from synthseis.synthesis.basis import strengths
from synthseis.synthesis.fault_error import TRUSTED_SHARE
from synthseis.synthesis.nodes import ORDER, Panels
from synthseis.synthesis.path_sum import PathGroup
from synthseis.synthesis.paths import DepthPair, in_plane, meridians, path_steps

Depths = tuple[float, ...]  # of source and receiver, km

_UNIT_STRENGTHS = strengths([PointSource(Place(), tensor=tuple(unit)) for unit in np.eye(6)])
_PATHS_AT_ONCE, _PAIRS_AT_ONCE = 200_000, 32
_POINTS_PER_CELL, _NEAR_POINTS = 30, 300  # typical, for sizing batches
_TIGHTER = 1e-3  # the interpolation's tolerance over the user's: near a fault its terms cancel
_SECOND_WAVENUMBER = 1.13  # over the first run's, so that the panels differ


class _Functions:
    """The Green's functions of any paths, on panels of distance up to `reach` km, for the run `turn`: 0 or 1."""

    def __init__(self, experiment: Experiment, expansion: Expansion, frequency: float, reach: float, turn: int) -> None:
        self.model, self.tolerance = experiment.layers, experiment.dwn.tolerance
        self.expansion, self.frequency, self.reach, self.turn = expansion, frequency, reach, turn
        self._known: dict[Depths, dict[int, np.ndarray]] = {}

    def __call__(self, levels: Sequence[tuple[Depths, np.ndarray]]) -> list[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """For pairs of depths with their distances: the functions, first nodes and shares for `PathGroup.add_to`."""
        depths, wavenumbers = [pair for pair, _ in levels], np.zeros(len(levels))
        if self.frequency:
            wavenumbers = largest_wavenumbers(self.model, 2 * np.pi * self.frequency, np.array(depths), self.tolerance)
            wavenumbers *= _SECOND_WAVENUMBER**self.turn
        wanted, rules = [], []
        for (pair, distance), wavenumber in zip(levels, wavenumbers, strict=True):
            panels = Panels(abs(pair[0] - pair[1]) / (1 + self.turn), wavenumber, self.reach, _TIGHTER * self.tolerance)
            panel = panels.locate(distance)
            used, index = np.unique(panel, return_inverse=True)
            wanted.append((panels, used))
            rules.append((ORDER * index, panels.shares(distance, panel)))
        if self.frequency:
            functions = [self._harmonic(pair, *where) for pair, where in zip(depths, wanted, strict=True)]
        else:
            functions = static_functions(self.model, self.expansion, depths, wanted, self.turn)
        return [(values, *rule) for values, rule in zip(functions, rules, strict=True)]

    def _harmonic(self, depths: Depths, panels: Panels, used: np.ndarray) -> np.ndarray:
        """[node, function, 1]. A panel is integrated when a path first falls in it, and kept."""
        known, effort = self._known.setdefault(depths, {}), Effort.of(self.tolerance)
        missing = np.array([panel for panel in used.tolist() if panel not in known], int)
        pair = DepthPair(depths[0], depths[1], np.array([self.reach]))
        efforts = [effort.rougher() if self.turn else effort] if len(missing) else []
        integrands = [Integrand(self.model, pair, self.expansion, POINT, self.frequency, each) for each in efforts]
        octaves = np.floor(np.log2(np.maximum(panels.edges[missing] / panels.edges[1], 0.5)) + 1e-9)
        for octave in set(octaves.tolist()):
            some = missing[octaves == octave]
            nodes = panels.nodes(some)
            values = np.stack([integrand.functions(nodes) for integrand in integrands], axis=-1)
            values *= POINT.spreading(self.model, nodes)[:, None, None]
            known |= zip(some.tolist(), np.split(values, len(some)), strict=True)
        return np.concatenate([known[panel] for panel in used.tolist()])


def rupture_field(
    experiment: Experiment,
    rupture: Rupture,
    expansion: Expansion,
    frequency: float,
    threads: int | None,
    progress: Progress | None,
) -> np.ndarray:
    """[receiver, component, first or second run]. Each point goes as cos ω(t − its rupture time).

    Where the runs differ, ever finer rules take the place of each in turn.
    """
    tolerance = experiment.dwn.tolerance
    demand = Demand(frequency, positions(experiment.receivers), tolerance, has_gradients=True)
    warn_of_rupture(rupture, experiment, demand)
    values = _field(experiment, rupture, expansion, demand, threads, share_of(progress, 0, 2)).repeat(2, axis=-1)
    wanted = np.flatnonzero(~is_on_fault(experiment))
    fields = np.array([field for field, _ in expansion.basis.components])
    for refinement in range(1, 1 + (MOST_REFINEMENTS if rupture.has_area and not rupture.spacing else 1)):
        if not len(wanted):
            break
        part = replace(experiment, sources=(), receivers=[experiment.receivers[i] for i in wanted.tolist()])
        finer = demand._replace(receivers=demand.receivers[wanted], refinement=refinement)
        share = share_of(progress, 1, 2) if refinement == 1 else None
        try:
            other = _field(part, rupture, expansion, finer, threads, share)
        except InputError:  # too many points
            if refinement > 1:
                break
            other = _field(part, rupture, expansion, finer._replace(keeps_depths=True), threads, share)
        values[wanted, :, refinement % 2] = other[..., 0]
        is_met = np.ones(len(values), bool)
        for field in ("displacement", "stress"):
            first, second = values[:, fields == field].T
            size = np.linalg.norm(first, axis=0)
            is_met &= np.linalg.norm(first - second, axis=0) <= TRUSTED_SHARE * tolerance * (size + 1e-12 * size.max())
        wanted = wanted[~is_met[wanted]]
    return values


def _field(
    experiment: Experiment,
    rupture: Rupture,
    expansion: Expansion,
    demand: Demand,
    threads: int | None,
    progress: Progress | None,
) -> np.ndarray:
    """[receiver, component, 1] on one rule."""
    model, places, frequency = experiment.layers, demand.receivers, demand.frequency
    heard, hub = meridians(experiment.receivers), in_plane([rupture.place])
    projection = rupture.place.projection_for(model.radius, model.flatten)
    parts, centre = rupture.subfaults, places[:, :2].mean(axis=0)
    reach = (np.hypot(parts.north - centre[0], parts.east - centre[1]) + parts.length + parts.width).max()
    reach += np.hypot(*(places[:, :2] - centre).T).max()
    total = np.zeros((1, len(places), len(expansion.basis.components), 1), complex)
    functions = _Functions(experiment, expansion, frequency, reach, demand.refinement % 2)
    for points, source, receiver in _paths(rupture, experiment, demand):
        strength = points.tensors(model) @ _UNIT_STRENGTHS
        phases = np.exp(-2j * np.pi * frequency * rupture.times(points))[:, None]
        starts = (points.north + 1j * points.east)[source]
        steps, turn = path_steps(projection, hub, starts, places[receiver, 0] + 1j * places[receiver, 1])
        depths = np.array([points.depth[source], places[receiver, 2]])
        order = np.lexsort(depths)
        groups = np.split(order, np.flatnonzero(np.diff(depths[:, order]).any(axis=0)) + 1)
        levels = [(tuple(depths[:, paths[0]].tolist()), np.abs(steps[paths])) for paths in groups]
        size, ones = _PAIRS_AT_ONCE if not frequency else 1, np.ones((len(phases), 1))
        runs = [levels[first : first + size] for first in range(0, len(levels), size)]
        for paths, interpolation in zip(
            groups, chain.from_iterable(parallel_map(functions, runs, threads)), strict=True
        ):
            ends, azimuth = (source[paths], receiver[paths]), np.angle(steps[paths])
            angles = azimuth - np.radians(points.meridian[ends[0]]), azimuth + turn[paths] - heard[ends[1]]
            PathGroup.of(expansion.basis, ends, strength[ends[0]], *angles).add_to(total, *interpolation, phases, ones)
        if progress:
            progress((receiver.max() + 1) / len(places))
    return total[0]


def _paths(
    rupture: Rupture, experiment: Experiment, demand: Demand
) -> Iterator[tuple[Subfaults, np.ndarray, np.ndarray]]:
    """For some receivers at a time: points, and for each path the index of its point and of its receiver."""
    count = len(demand.receivers)
    if rupture.spacing or not rupture.has_area:
        points = rupture.sample(experiment.layers, demand)
        size = len(points.depth)
        for some in np.array_split(np.arange(count), min(count, 1 + count * size // _PATHS_AT_ONCE)):
            yield points, np.tile(np.arange(size), len(some)), np.repeat(some, size)
        return
    mesh = rupture.mesh(experiment.layers, demand)
    coarse = mesh.coarse()
    size = len(coarse.parent)
    batches = 1 + count * (_POINTS_PER_CELL * size + _NEAR_POINTS) // _PATHS_AT_ONCE
    for some in np.array_split(np.arange(count), min(count, batches)):
        cells = coarse.take(np.tile(np.arange(size), len(some)))._replace(owner=np.repeat(some, size))
        points, owners = mesh.points(*mesh.refined(cells, demand.receivers))
        yield points, np.arange(len(owners)), owners
