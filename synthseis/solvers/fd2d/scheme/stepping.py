"""Time stepping of one run, on one thread or several.

A sweep takes a few steps down the whole grid (see `kernel`). Threads take sweeps in turn, and each keeps behind the
sweep before it, so the result does not depend on their number.
"""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from synthseis.solvers.fd2d.scheme import kernel
from synthseis.solvers.fd2d.scheme.absorber import SQUEEZE, Absorber
from synthseis.solvers.fd2d.scheme.grid import (
    ANTI_PLANE,
    COUPLED,
    HALO,
    IN_PLANE,
    LANES,
    MATCHED,
    NEAR,
    STAGGER,
    Grid,
    System,
    surface_closure,
    velocities_of,
)
from synthseis.solvers.fd2d.scheme.kernel import LAG, State, Taps

_SWEEPS = {IN_PLANE: kernel.sweep_in_plane, ANTI_PLANE: kernel.sweep_anti_plane, COUPLED: kernel.sweep_coupled}
_STEPS_IN_SWEEP = 8
_UPDATES_IN_CALL = 250_000  # nodes times steps, so that a call outlasts the handover between threads
_LEAST_FRONTS = 16


def aligned_zeros(*shape: int) -> np.ndarray:
    """float32 zeros that start on a cache line."""
    size = int(np.prod(shape))
    store = np.zeros(size + LANES, np.float32)
    skip = -store.ctypes.data // 4 % LANES
    return store[skip : skip + size].reshape(shape)


class Wavefield:
    """The fields of `system` from rest. After n steps velocity is at time (n − ½) dt and stress at n dt.

    `medium` and `gains` are as in `State`, and `wavenumber` is the out-of-plane one, in rad/km.
    """

    def __init__(
        self,
        grid: Grid,
        system: System,
        medium: np.ndarray,
        gains: np.ndarray,
        absorber: Absorber,
        sources: Taps,
        receivers: Taps,
        wavenumber: float = 0.0,
    ) -> None:
        self.grid, self.system, self.step = grid, system, 0
        self._taps = sources, receivers
        blocks, speeds = grid.columns // LANES, len(velocities_of(system))
        side_blocks = (grid.side + 1) // LANES
        absorbing = np.where((absorber.down[:, :, SQUEEZE] < 1).any(axis=1), blocks, min(blocks, 2 * side_blocks))
        self.state = State(
            fields=aligned_zeros(*grid.field_shape(system)),
            medium=medium,
            relaxing=aligned_zeros(grid.rows, blocks, len(gains), len(system) - speeds, LANES),
            gains=gains.astype(np.float32),
            absorbed=aligned_zeros(absorbing.sum(), 2, 2 * speeds, LANES),
            first_absorbed=np.cumsum(absorbing) - absorbing,
            across=absorber.across,
            down=absorber.down,
            side_blocks=side_blocks,
            is_supergrid=grid.side > MATCHED,
            has_supergrid_ends=grid.end > MATCHED,
            closure=np.ascontiguousarray(surface_closure()[:, : None if grid.is_free else 0], np.float32),
            wavenumber=float(wavenumber * grid.spacing / NEAR),
        )

    def field(self, name: str) -> np.ndarray:
        """[row, column]: a view of one field, at its own staggered points."""
        return self.state.fields[HALO:-HALO, self.system.index(name), LANES:]

    def at_nodes(self, name: str) -> np.ndarray:
        """One field at the nodes that do not absorb, by cubic interpolation."""
        values = self.field(name)
        for axis, is_half in zip((1, 0), STAGGER[name], strict=True):
            if is_half:
                known = np.moveaxis(values, axis, 0)
                for _ in range(2):
                    known = np.concatenate([3 * known[:1] - 3 * known[1:2] + known[2:3], known])
                middle = (9 * (known[1:-2] + known[2:-1]) - known[:-3] - known[3:]) / 16
                values = np.moveaxis(middle, 0, axis)
        return values[self.grid.interior]

    def advance(self, last_step: int, threads: int = 1) -> None:
        """Step on to `last_step`."""
        firsts = range(self.step, last_step, _STEPS_IN_SWEEP)
        spans = [(first, min(first + _STEPS_IN_SWEEP, last_step)) for first in firsts]
        threads = min(threads, useful_threads(self.grid))
        if threads > 1:
            _Relay(self._sweep, spans, self.grid).run(threads)
        else:
            for span in spans:
                self._sweep(*span, 0, self.grid.rows + 2 * LAG * _STEPS_IN_SWEEP)
        self.step = max(self.step, last_step)

    def _sweep(self, *span: int) -> None:
        _SWEEPS[self.system](self.state, *self._taps, span)  # type: ignore[arg-type]


def _fronts_in_call(grid: Grid) -> int:
    return max(_LEAST_FRONTS, _UPDATES_IN_CALL // (grid.columns * _STEPS_IN_SWEEP))


def useful_threads(grid: Grid) -> int:
    """How many sweeps fit in the grid at once."""
    depth = 2 * LAG * _STEPS_IN_SWEEP
    return max(1, (grid.rows + depth) // (_fronts_in_call(grid) + depth))


class _Relay:
    """Sweeps that follow each other down the grid, each on the next thread."""

    def __init__(self, sweep: Callable[..., None], spans: list[tuple[int, int]], grid: Grid) -> None:
        self._sweep, self._spans = sweep, spans
        self._depth = 2 * LAG * _STEPS_IN_SWEEP
        self._end, self._stride = grid.rows + self._depth, _fronts_in_call(grid)
        self._limits = [self._end] + [0] * len(spans)  # the front that each sweep may go up to
        self._moved = threading.Condition()
        self._is_stopped = False

    def run(self, threads: int) -> None:
        with ThreadPoolExecutor(threads - 1) as pool:
            others = [pool.submit(self._take_turns, first, threads) for first in range(1, threads)]
            self._take_turns(0, threads)
            for other in others:
                other.result()

    def _take_turns(self, first: int, threads: int) -> None:
        try:
            for number in range(first, len(self._spans), threads):
                self._follow(number)
        except BaseException:
            with self._moved:
                self._is_stopped = True
                self._moved.notify_all()
            raise

    def _follow(self, number: int) -> None:
        front = 0
        while front < self._end:
            with self._moved:
                while self._limits[number] <= front and not self._is_stopped:
                    self._moved.wait()
                if self._is_stopped:
                    return
                goal = min(front + self._stride, self._limits[number])
            self._sweep(*self._spans[number], front, goal)
            front = goal
            with self._moved:
                self._limits[number + 1] = front if front == self._end else front - self._depth
                self._moved.notify_all()
