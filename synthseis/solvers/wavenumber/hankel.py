"""The sum over wavenumber at damped frequencies, as matrix products of kernels and Bessel tables."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from synthseis.experiment import Model
from synthseis.experiment.earth.flattening import flat_model
from synthseis.numerics.blas import dgemm_address
from synthseis.numerics.lanes import LANES
from synthseis.parallel import parallel_map
from synthseis.solvers.wavenumber.geometry import Geometry, Tables
from synthseis.solvers.wavenumber.layers.column import Column, Kernels
from synthseis.solvers.wavenumber.layers.integrands import Expansion
from synthseis.solvers.wavenumber.limits import decay_limit, pole_limit, shear_wavenumbers
from synthseis.solvers.wavenumber.products import add_products
from synthseis.solvers.wavenumber.quadrature import PANEL_NODES, POLE_CLEARANCE, Tail
from synthseis.synthesis.paths import DepthPair

_TILE_WIDTH = 256  # wavenumbers in one matrix product
_TILE_BYTES = 16e6
_MOST_FREQUENCIES = 24  # in one task
_TAIL_NODES, _TAIL_TABLES = 150, 350  # what a tail's nodes and its tables cost, in nodes of the head
_LADDER = 1.2  # ratio of the wavenumbers at which tails may start; each start needs its own tables
_STRICTER = 1.25
_OVERSHOOT = 16  # a check sums one part in this many beyond its limit
_DISTANCES_AT_ONCE = 16
_KERNELS_AT_ONCE = 10_000  # frequencies × pairs; set up task by task, they would keep threads waiting for each other


@dataclass(frozen=True)
class Task:
    """Neighbouring frequencies that share their wavenumbers. The counts are for each depth pair.

    A check has an infinite `cutoff`. The counts and the order of tasks make their keys in checkpoints and parts.
    """

    frequencies: np.ndarray  # indices
    cutoff: float
    head_counts: np.ndarray
    tail_start: int
    tail_counts: np.ndarray

    @property
    def points(self) -> int:
        """Frequencies times wavenumbers."""
        return len(self.frequencies) * int(self.head_counts.max() + self.tail_counts.max())

    @property
    def summed_counts(self) -> np.ndarray:
        """The nodes of the head that are used. A check goes on beyond the limit, and so would see a fault in it."""
        beyond = LANES * (1 + self.head_counts // (_OVERSHOOT * LANES))
        return self.head_counts + beyond * (self.tail_counts == 0) * np.isinf(self.cutoff)


class TableCache:
    """Bessel tables, kept for a next sum that has the same rings, distances and orders."""

    def __init__(self) -> None:
        self.kind: tuple = ()
        self.tables: dict[tuple[int, bytes], Tables] = {}  # by tail start, which is 0 for the head, and distances

    def __reduce__(self) -> tuple:
        """Another rank makes its own tables sooner than it could be sent them."""
        return TableCache, ()


def wavenumber_bound(model: Model, omega: complex, period: float) -> float:
    """No frequency up to `omega` plans more nodes of the head than this, whatever the depths."""
    last_pole = pole_limit(flat_model(model), np.array([omega]))[0]
    return float(
        _STRICTER * _LADDER * POLE_CLEARANCE * last_pole * period / (2 * np.pi) + _TAIL_NODES + _TAIL_TABLES + 2 * LANES
    )


class HankelSum:
    """Green's functions for some depth pairs at the frequencies `omega` (rad/s, damped).

    `period` (km) is the spacing of the fictitious ring sources. Whatever is weaker than exp(−`cutoff`) is dropped.
    The last `checks` frequencies share none of these shortcuts: every layer is swept, the sum goes on beyond the limit
    that the others stop at, and the tail starts further from the poles.
    Making the object only plans the work; `prepare` fills the tables, or takes them from a `cache` in which the sum
    before it left them.
    """

    def __init__(
        self,
        model: Model,
        pairs: Sequence[DepthPair],
        expansion: Expansion,
        omega: np.ndarray,
        period: float,
        cutoff: float,
        checks: int,
        geometry: Geometry,
        cache: TableCache | None = None,
    ) -> None:
        self.column = Column(model, pairs, expansion)
        self.pairs, self.omega, self.period, self.geometry = pairs, omega, period, geometry
        self._spreading = [geometry.spreading(model, pair.distances)[:, None, None] for pair in pairs]
        self._tails: dict[int, Tail] = {}
        self._cache = cache or TableCache()
        self._keys = [pair.distances.tobytes() for pair in pairs]
        plain, strict = np.split(np.arange(len(omega)), [len(omega) - checks])
        tasks = self._plan(plain, cutoff, False) + (self._plan(strict, cutoff, True) if checks else [])
        self.tasks = sorted(tasks, key=lambda task: -task.points)

    def _plan(self, indices: np.ndarray, cutoff: float, is_check: bool) -> list[Task]:
        """Runs of frequencies by rising size, short enough for the cache and for sharing a largest wavenumber."""
        column = self.column
        columns = len(self.pairs) * _TILE_WIDTH + sum(len(pair.distances) for pair in self.pairs) // 4
        fitting = _TILE_BYTES / (16 * len(column.expansion.orders) * columns)
        size = int(np.clip(min(fitting, len(indices) / 4), 1, _MOST_FREQUENCIES))
        ordered = indices[np.argsort(np.abs(self.omega[indices]))]
        firsts, omega = np.arange(0, len(ordered), size), self.omega[ordered]
        body = np.maximum.reduceat(shear_wavenumbers(column.model, omega), firsts)
        poles = np.maximum.reduceat(pole_limit(column.model, omega), firsts)
        strictness = _STRICTER if is_check else 1.0
        dead = decay_limit(column.model, body, column.source_depths, column.receiver_depths, strictness * cutoff)
        return [
            self._task(ordered[first : first + size], limits, strictness * pole, np.inf if is_check else cutoff)
            for first, limits, pole in zip(firsts, dead, poles, strict=True)
        ]

    def _task(self, frequencies: np.ndarray, dead: np.ndarray, last_pole: float, cutoff: float) -> Task:
        step = 2 * np.pi / self.period
        rung = np.ceil(np.log(max(POLE_CLEARANCE * last_pole / step / LANES, 1)) / np.log(_LADDER))
        start = LANES * int(np.ceil(_LADDER**rung))
        has_tail = dead / step > start + _TAIL_NODES + _TAIL_TABLES * len(set(self._keys)) / len(self._keys)
        head_counts = LANES * np.ceil(np.where(has_tail, start, dead / step + 1) / LANES).astype(np.int64)
        tail_counts = np.zeros(len(dead), np.int64)
        for pair in np.flatnonzero(has_tail).tolist():
            if start not in self._tails:
                self._tails[start] = Tail(self.geometry, self.period, start)
            tail_counts[pair] = PANEL_NODES * self._tails[start].panel_count(dead[pair], self.pairs[pair].distances[0])
        return Task(frequencies, cutoff, head_counts, start, tail_counts)

    def _table_widths(self) -> dict[tuple[int, bytes], int]:
        widths: dict[tuple[int, bytes], int] = {}
        for task in self.tasks:
            for start, counts in ((0, task.summed_counts), (task.tail_start, task.tail_counts)):
                for key, count in zip(self._keys, counts.tolist(), strict=True):
                    if count:
                        widths[start, key] = max(count, widths.get((start, key), 0))
        return widths

    @property
    def table_size(self) -> int:
        """Entries in the tables of one Bessel order."""
        return sum(len(np.frombuffer(key)) * width for (_, key), width in self._table_widths().items())

    @property
    def most_wavenumbers(self) -> int:
        return max(int(task.summed_counts.max()) for task in self.tasks)

    def prepare(self, threads: int | None) -> None:
        """Compute what all tasks share: the Bessel tables above all."""
        orders = list(self.column.expansion.order_slices)
        # At one frequency, ten layers take about the memory of one pair.
        is_small = len(self.omega) * (len(self.pairs) + len(self.column.model) / 10) <= _KERNELS_AT_ONCE
        self._kernels = Kernels(self.column, self.omega, 0.0) if is_small else None
        self._nodes, weights = self.geometry.head_rule(self.period, self.most_wavenumbers)
        cache, kind, widths = self._cache, (type(self.geometry), self.period, orders), self._table_widths()
        self._tables = cache.tables = {
            name: tables
            for name, tables in cache.tables.items()
            if cache.kind == kind and name in widths and len(tables[orders[0]]) >= widths[name]
        }
        cache.kind, jobs = (), []
        for (start, key), width in widths.items():
            if (start, key) in self._tables:
                continue
            count = len(np.frombuffer(key))
            self._tables[start, key] = {order: np.empty((width, count)) for order in orders}
            at_once = 16 * _DISTANCES_AT_ONCE if start else _DISTANCES_AT_ONCE
            jobs += [(start, key, width, slice(first, first + at_once)) for first in range(0, count, at_once)]

        def fill(job: tuple[int, bytes, int, slice]) -> None:
            start, key, width, some = job
            distances = np.frombuffer(key)[some]
            if start:
                part = self._tails[start].tables(orders, distances, width // PANEL_NODES)
            else:
                part = self.geometry.tables(orders, distances, self._nodes[:width], weights[:width])
            for order in orders:
                self._tables[start, key][order][:, some] = part[order].T

        list(parallel_map(fill, jobs, threads))
        cache.kind, self._dgemm = kind, dgemm_address()
        self._addresses = {start: np.zeros((len(self.pairs), len(orders)), np.int64) for start, _ in widths}
        for start, addresses in self._addresses.items():
            for pair, key in enumerate(self._keys):
                if (start, key) in widths:
                    addresses[pair] = [self._tables[start, key][order].ctypes.data for order in orders]

    def functions(self, task: Task) -> list[np.ndarray]:
        """For each depth pair, the functions [distance, function, frequency] at the task's frequencies.

        These are the integrals of Hisada (1994) eqs 11 and 12, summed over discrete wavenumbers as in Bouchon (2003) eq
        13.
        """
        expansion = self.column.expansion
        if self._kernels:
            kernels = self._kernels.only(task.frequencies, task.cutoff)
        else:
            kernels = Kernels(self.column, self.omega[task.frequencies], task.cutoff)
        shape = len(expansion.orders), 2 * len(task.frequencies)
        sums = [np.zeros((*shape, len(pair.distances))) for pair in self.pairs]
        # The head: Σ weight × row(k_n) × J(k_n r) at the discrete wavenumbers, which pass the poles.
        self._add(kernels, self._nodes, task.summed_counts, 0, sums)
        # The tail: the rest of the integral, for depths so close that the rows have not decayed.
        if task.tail_counts.any():
            nodes = self._tails[task.tail_start].nodes(task.tail_counts.max() // PANEL_NODES)
            self._add(kernels, nodes, task.tail_counts, task.tail_start, sums)
        results = []
        for total, scales, spreading in zip(sums, self.column.scales, self._spreading, strict=True):
            functions = (expansion.assembly * scales[:, None]) @ total.reshape(len(total), -1)
            functions = functions.reshape(len(scales), shape[1], -1)
            results.append(np.multiply(functions.transpose(2, 0, 1), spreading, order="C").view(complex))
        return results

    def _add(self, kernels: Kernels, nodes: np.ndarray, counts: np.ndarray, start: int, sums: list[np.ndarray]) -> None:
        end = int(counts.max())
        rows, firsts = kernels.buffer(_TILE_WIDTH), np.arange(0, end, _TILE_WIDTH)
        runs = np.array([(run.start, run.stop) for run in self.column.expansion.order_slices.values()], np.int64)
        distances, totals = np.array([(total.shape[-1], total.ctypes.data) for total in sums], np.int64).T.copy()
        for first, widths in zip(firsts.tolist(), np.clip(counts - firsts[:, None], 0, _TILE_WIDTH), strict=True):
            kernels.fill(rows, nodes[first : min(first + _TILE_WIDTH, end)], widths)
            add_products(self._dgemm, rows, widths, first, runs, distances, self._addresses[start], totals)
