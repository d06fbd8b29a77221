"""Where beams may miss, their sum is replaced by the full wave field of a `SplitStep` grid.

The difference between the two changes slowly with frequency once the travel time's phase is taken out. So in a run of
frequencies only some are solved, and an interval is halved until its ends foretell its middle.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from synthseis.solvers.beams.estimate import Estimate
from synthseis.solvers.beams.fan import Fan
from synthseis.solvers.beams.split_step import SplitStep

TOLERANCE = 0.05
_AIM, _AIM_OF_TABLES = 0.025, 0.01  # errors above these call for a grid
_GRID_ERROR, _GRID_NOISE = 0.006, 3e-5  # of the usual size, and of that without loss
_GRID_NEAR = 18.0  # kr, below which the grid's error grows
_FINER, _FINE_ERROR = 1.6, 5e-4
_TOO_FAINT = 1e-3  # of the usual size: a field that no grid would resolve
_NEAREST, _NEAREST_IN_TABLES = 3.0, 0.5  # kr
_MOST_NODES = 8e6
_STRIDE = 32  # the most frequencies between two that are solved before any is checked
_FILLED = 0.1  # of their usual energy is what the others are trusted to bring


@dataclass(frozen=True)
class Reception:
    """How the field at a fan's points counts. Arrays are [receiver, frequency, ...].

    `weights` [..., 3] give the size of the motion from a field's values. `share` is the energy that a uniform medium
    would bring, over its mean for all the receiver's modes and frequencies: a faint part may be less accurate.
    If there are twice as many points as receivers, the second half are their images, whose field is subtracted.
    `nearness` is then how much of an error survives that, from 0 on the free surface to 1.
    `others` [receiver, 1] is the part of the energy that the other wave type brings, to fill this one's nodes.
    """

    weights: np.ndarray
    share: np.ndarray
    nearness: np.ndarray | float = 1.0
    others: np.ndarray | float = 0.0

    def received(self, values: np.ndarray) -> np.ndarray:
        count = len(self.share)
        return values if len(values) == count else values[:count] - values[count:]

    def greatest(self, values: np.ndarray) -> np.ndarray:
        """Of each receiver and its image."""
        return np.asarray(values.reshape(-1, len(self.share), *values.shape[1:]).max(axis=0))

    def size(self, values: np.ndarray, at: int | slice = slice(None)) -> np.ndarray:
        return np.asarray(np.linalg.norm(values * self.weights[:, at], axis=-1))


class Correction:
    """One source's `values` [receiver, frequency, 3], and their `errors` [receiver, frequency] as sizes of motion.

    They start as those of the `beams`. `fan_at` gives the fan at an index of `omega` (rad/s) and `loss` (1/s).
    `window` (s) is the longest travel time that the traces show, and is infinite for a table.
    """

    def __init__(
        self,
        beams: Estimate,
        reception: Reception,
        fan_at: Callable[[int], Fan],
        omega: np.ndarray,
        loss: np.ndarray,
        window: float,
    ) -> None:
        self._beams, self._reception, self._fan_at, self._omega, self._loss = beams, reception, fan_at, omega, loss
        count, self._is_table = len(reception.share), window == np.inf
        self._gain = np.hypot(reception.weights[..., 0], reception.weights[..., 1]) * reception.nearness
        self._usual = reception.greatest(beams.usual) * self._gain
        self._first = reception.received(beams.values)
        self.values, size = self._first.copy(), reception.size(self._first)
        self.errors = reception.size(reception.received(beams.change)) + reception.greatest(beams.missing) * self._gain
        self.errors += size * beams.is_dark[:count]
        self._first_errors = self.errors.copy()
        self.is_shown = 0.9 * beams.earliest[:count] <= window
        self.is_solved = np.zeros(size.shape, bool)
        self._share, self._budget = reception.share * self.is_shown, 0.0
        self._is_open = (self._share > 0) & (size + self.errors > _TOO_FAINT * self._usual)
        self._is_open &= beams.phase[:count] >= (_NEAREST_IN_TABLES if self._is_table else _NEAREST)
        arrival = beams.arrival[:count]
        delays = np.cumsum((arrival[:, 1:] + arrival[:, :-1]) / 2 * np.diff(omega), axis=1)
        self._carrier = np.exp(-1j * np.column_stack([np.zeros(count), delays]))[..., None]

    @property
    def sizes(self) -> np.ndarray:
        return self._reception.size(self.values)

    def _scale(self, at: int | slice = slice(None)) -> np.ndarray:
        """What errors are measured against: the field, and for a faint part also its due of the receiver's energy."""
        size, share = self.sizes, self._share
        brightness = (share * (size / np.maximum(self._usual, 1e-300)).clip(max=1e3) ** 2).sum(axis=1, keepdims=True)
        brightness /= np.maximum(share.sum(axis=1, keepdims=True), 1e-300)
        brightness += _FILLED * self._reception.others * (not self._is_table)
        due = np.sqrt(brightness / np.maximum(share, 1e-300)) * self._usual
        return np.asarray(np.hypot(size, due)[:, at] / np.sqrt(2))

    def apply(self, budget: float, is_barred: np.ndarray, everywhere: bool) -> None:
        """Spend up to `budget` nodes times steps, on receivers and frequencies other than those that are barred."""
        self._budget, self._is_open = budget, self._is_open & ~is_barred
        self._allowed = (_AIM_OF_TABLES if self._is_table else _AIM) * self._scale()
        self._is_wanted = self._is_open & (everywhere | (self.errors > self._allowed))
        if not len(wanted := np.flatnonzero(self._is_wanted.any(axis=0))):
            return
        self._tried: dict[int, bool] = {}
        knots = np.linspace(wanted[0], wanted[-1], -((wanted[0] - wanted[-1]) // _STRIDE) + 1).round().astype(int)
        self._solve(int(knots[0]))
        for low, high in pairwise(knots.tolist()):
            self._fill(low, high)

    def _fill(self, low: int, high: int, is_smooth: bool = False) -> None:
        """Correct the frequencies from `low` to `high`. It `is_smooth` if the interval that holds this was foretold."""
        run = slice(low, high + 1)
        wanted = np.flatnonzero(self._is_wanted[:, run].any(axis=0)) + low
        middle = low + round(0.44 * (high - low))  # off centre, or a fast oscillation could pass for none
        knots = [low, middle, high]
        if len(wanted) <= 3 or not all(map(self._solve, knots)):
            for index in wanted.tolist():
                self._solve(index)
            return
        size, is_known = self._reception.size, self.is_solved[:, knots].all(axis=1)
        allowed = self._allowed[:, run].min(axis=1, where=self._is_open[:, run], initial=np.inf)
        miss = size(self._between(low, high)[:, middle - low] - self.values[:, middle], middle)
        is_good = is_known & (miss <= 1.5 * allowed)
        # A large correction might be foretold by chance, so it must be foretold twice.
        change = np.max([size(self.values[:, index] - self._first[:, index], index) for index in knots], axis=0)
        is_sure, is_due = is_good & (is_smooth | (change <= 2 * allowed)), self._is_wanted[:, run].any(axis=1)
        for start, end in ((low, middle), (middle, high)):
            inner = slice(start + 1, end)
            if (self._is_wanted[:, inner].any(axis=1) & ~is_sure).any():
                self._fill(start, end, bool((miss <= 3 * allowed)[is_due & is_known].all()))
            is_taken = is_sure[:, None] & self._is_open[:, inner] & ~self.is_solved[:, inner]
            is_taken &= self._is_wanted[:, inner].any(axis=1)[:, None]
            self.values[:, inner][is_taken] = self._between(start, end)[:, 1:-1][is_taken]
            errors = self.errors[:, [start, end]].max(axis=1) + miss / 2
            np.copyto(self.errors[:, inner], errors[:, None], where=is_taken)
            self.is_solved[:, inner] |= is_taken

    def _between(self, low: int, high: int) -> np.ndarray:
        """Values from index `low` to `high`, with a correction that is linear between these but for its phase."""
        run, omega = slice(low, high + 1), self._omega
        start, end = ((self.values[:, i] - self._first[:, i]) / self._carrier[:, i] for i in (low, high))
        shares = ((omega[run] - omega[low]) / (omega[high] - omega[low]))[:, None]
        return np.asarray(
            self._first[:, run] + (start[:, None] + shares * (end - start)[:, None]) * self._carrier[:, run]
        )

    def _solve(self, index: int) -> bool:
        """Solve one frequency, if that is not done yet. False if the budget did not reach."""
        if index not in self._tried:
            self._tried[index] = self._correct(index)
        return self._tried[index]

    def _correct(self, index: int) -> bool:
        reception, usual, is_open = self._reception, self._usual[:, index], self._is_open[:, index]
        if not is_open.any():
            return True
        fan = self._fan_at(index)
        noise = _GRID_NOISE * (reception.greatest(self._beams.lossless) * self._gain)[:, index]
        is_wanted = is_open & self._is_wanted[:, max(index - _STRIDE, 0) : index + _STRIDE].any(axis=1)
        values, last, is_done = self._on_grids(fan, index, is_open, is_wanted, 1.0)
        growth = np.hypot(1, _GRID_NEAR / np.maximum(self._beams.phase[: len(usual), index], _NEAREST))
        errors = _GRID_ERROR * growth * np.maximum(usual, reception.size(values, index)) + last + noise
        self._take(index, values, errors, is_done)
        is_fine = is_done
        # In dark fringes a finer grid is held against the first, and in a table a third if there would be a warning.
        for level, limit in enumerate((0.6 * TOLERANCE, TOLERANCE)[: 1 + self._is_table], 1):
            if not (is_poor := is_fine & (self.errors[:, index] > limit * self._scale(index))).any():
                break
            finer, last, is_fine = self._on_grids(fan, index, is_fine, is_poor, _FINER**level)
            errors = reception.size(finer - values, index) / (_FINER**2 - 1) + _FINE_ERROR * usual + last + noise
            self._take(index, values := finer, errors, is_fine)
        return bool(is_done.any() or not is_wanted.any())

    def _take(self, index: int, values: np.ndarray, errors: np.ndarray, is_done: np.ndarray) -> None:
        """Beams stay where they agree with the grid and are surer, and where the grid has only its own noise."""
        reception, first, own = self._reception, self._first[:, index], self._first_errors[:, index]
        gap = reception.size(values - first, index)
        stays = (gap <= errors) & ((own < errors) | (reception.size(values, index) <= errors))
        self.values[is_done, index] = np.where(stays[:, None], first, values)[is_done]
        self.errors[is_done, index] = np.where(stays, np.minimum(own, errors + gap), errors)[is_done]
        self.is_solved[is_done, index] = True

    def _on_grids(
        self, fan: Fan, index: int, is_open: np.ndarray, is_wanted: np.ndarray, fineness: float
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Values, the size of what was still arriving, and whether they were found, for each receiver.

        The farthest wanted receiver sets a grid, which serves all that it can. Those near the source get their own.
        """
        beams, reception, omega = self._beams, self._reception, float(self._omega[index])
        sides, gaps = len(fan.points) // len(is_open), fan.distances - fan.extent
        values, last, is_done = np.zeros((len(gaps), 3), complex), np.zeros(len(gaps)), np.zeros(len(gaps), bool)
        is_left = np.tile(is_open, sides) & (gaps > 0.2 * fan.distances)
        while (is_due := is_left & np.tile(is_wanted, sides)).any():
            chosen = np.flatnonzero(is_left & (gaps <= 1.3 * gaps[is_due].max()))
            paths = fan.points[chosen], beams.length[chosen, index], beams.sigma[chosen, index]
            grid = SplitStep(fan.medium, omega, fan.source, fan.extent, *paths, fineness)
            if grid.cost > self._budget or grid.nodes > _MOST_NODES:
                is_left &= gaps < 0.7 * gaps[is_due].max()
                continue
            self._budget, served = self._budget - grid.cost, chosen[grid.serves]
            values[served], last[served] = grid.field(complex(self._loss[index]), fan.pattern)
            is_done[served], is_left[served] = True, False
        last = reception.greatest(last) * self._gain[:, index]
        return reception.received(values), last, ~reception.greatest(~is_done)
