"""Static and harmonic fields of a rupture. Each receiver has its own points, refined toward itself."""

from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np

from synthseis.experiment import Experiment, Place, PointSource
from synthseis.experiment.fault_cells import Demand, Mesh
from synthseis.experiment.fault_points import positions, sample, warn_of_rupture
from synthseis.experiment.rupture import Rupture, Subfaults
from synthseis.parallel import Progress, parallel_map
from synthseis.synthesis.basis import strengths
from synthseis.synthesis.harmonics import Expansion
from synthseis.synthesis.nodes import ORDER, Panels
from synthseis.synthesis.path_sum import Bundle
from synthseis.synthesis.paths import DepthPair, meridians
from synthseis.wavenumber.adaptive import Effort, Integrand
from synthseis.wavenumber.geometry import POINT
from synthseis.wavenumber.many_paths import largest_wavenumbers
from synthseis.wavenumber.static_panels import static_functions

Depths = tuple[float, ...]  # of source and receiver, km

_UNIT_STRENGTHS = strengths([PointSource(Place(), tensor=tuple(unit)) for unit in np.eye(6)])
_PATHS_AT_ONCE, _PAIRS_AT_ONCE = 200_000, 32
_POINTS_PER_CELL, _NEAR_POINTS = 30, 300  # typical, for sizing batches
_TIGHTER = 1e-3  # the interpolation's tolerance over the user's: near a fault its terms cancel


class _Functions:
    """The Green's functions of any paths, on panels of distance up to `reach` km."""

    def __init__(self, experiment: Experiment, expansion: Expansion, frequency: float, reach: float) -> None:
        self.model, self.tolerance = experiment.layers, experiment.dwn.tolerance
        self.expansion, self.frequency, self.reach = expansion, frequency, reach
        self._known: dict[Depths, dict[int, np.ndarray]] = {}

    def __call__(self, levels: Sequence[tuple[Depths, np.ndarray]]) -> list[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """For pairs of depths with their distances: the functions, first nodes and shares for `Bundle.add_to`."""
        depths, wavenumbers = [pair for pair, _ in levels], np.zeros(len(levels))
        if self.frequency:
            wavenumbers = largest_wavenumbers(self.model, 2 * np.pi * self.frequency, np.array(depths), self.tolerance)
        wanted, rules = [], []
        for (pair, distance), wavenumber in zip(levels, wavenumbers, strict=True):
            panels = Panels(abs(pair[0] - pair[1]), wavenumber, self.reach, _TIGHTER * self.tolerance)
            panel = panels.locate(distance)
            used, index = np.unique(panel, return_inverse=True)
            wanted.append((panels, used))
            rules.append((ORDER * index, panels.shares(distance, panel)))
        if self.frequency:
            functions = [self._harmonic(pair, *where) for pair, where in zip(depths, wanted, strict=True)]
        else:
            functions = static_functions(self.model, self.expansion, depths, wanted)
        return [(values, *rule) for values, rule in zip(functions, rules, strict=True)]

    def _harmonic(self, depths: Depths, panels: Panels, used: np.ndarray) -> np.ndarray:
        """[node, function, first or second run]. A panel is integrated when a path first falls in it, and kept."""
        known, effort = self._known.setdefault(depths, {}), Effort.of(self.tolerance)
        missing = np.array([panel for panel in used.tolist() if panel not in known], int)
        pair = DepthPair(depths[0], depths[1], np.array([self.reach]))
        efforts = (effort, effort.rougher()) if len(missing) else ()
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
    """[receiver, component, first or second run]. Each point goes as cos ω(t − its rupture time)."""
    model, places, heard = experiment.layers, positions(experiment.receivers), meridians(experiment.receivers)
    demand = Demand(frequency, places, experiment.dwn.tolerance, has_gradients=True)
    warn_of_rupture(rupture, experiment, demand)
    parts, centre = rupture.subfaults, places[:, :2].mean(axis=0)
    reach = (np.hypot(parts.north - centre[0], parts.east - centre[1]) + parts.length + parts.width).max()
    reach += np.hypot(*(places[:, :2] - centre).T).max()
    total = np.zeros((1, len(places), len(expansion.basis.components), 2), complex)
    functions = _Functions(experiment, expansion, frequency, reach)
    for points, source, receiver in _paths(rupture, experiment, demand):
        strength = points.tensors(model) @ _UNIT_STRENGTHS
        phases = np.exp(-2j * np.pi * frequency * rupture.times(points))[:, None].repeat(2, axis=1)
        steps = places[receiver, 0] - points.north[source] + 1j * (places[receiver, 1] - points.east[source])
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
            angles = azimuth - np.radians(points.meridian[ends[0]]), azimuth - heard[ends[1]]
            Bundle.of(expansion.basis, ends, strength[ends[0]], *angles).add_to(total, *interpolation, phases, ones)
        if progress:
            progress((receiver.max() + 1) / len(places))
    return total[0]


def _paths(
    rupture: Rupture, experiment: Experiment, demand: Demand
) -> Iterator[tuple[Subfaults, np.ndarray, np.ndarray]]:
    """For some receivers at a time: points, and for each path the index of its point and of its receiver."""
    count = len(demand.receivers)
    if rupture.spacing or not rupture.has_area:
        points = sample(rupture, experiment.layers, demand)
        size = len(points.depth)
        for some in np.array_split(np.arange(count), min(count, 1 + count * size // _PATHS_AT_ONCE)):
            yield points, np.tile(np.arange(size), len(some)), np.repeat(some, size)
        return
    mesh = Mesh(rupture, experiment.layers, demand)
    coarse = mesh.coarse()
    size = len(coarse.parent)
    batches = 1 + count * (_POINTS_PER_CELL * size + _NEAR_POINTS) // _PATHS_AT_ONCE
    for some in np.array_split(np.arange(count), min(count, batches)):
        cells = coarse.take(np.tile(np.arange(size), len(some)))._replace(owner=np.repeat(some, size))
        points, owners = mesh.points(*mesh.refined(cells, demand.receivers))
        yield points, np.arange(len(owners)), owners
