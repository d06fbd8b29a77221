"""`{ start, stop, step }` and `{ start, stop, count }`, which may stand for any list of numbers."""

import math
from dataclasses import dataclass
from fractions import Fraction

from synthseis.errors import InputError
from synthseis.experiment.checks import require_between

LONGEST_RANGE = 1_000_000


@dataclass(frozen=True)
class Range:
    """From `start` to `stop`, by `step` or in `count` values; with `log` these have equal ratios."""

    start: float
    stop: float
    step: float | None = None
    count: int | None = None
    log: bool = False

    def __post_init__(self) -> None:
        if (self.step is None) == (self.count is None):
            raise InputError("a range needs start, stop and either step or count")
        require_between(1 if self.start == self.stop else 2, LONGEST_RANGE, count=self.count)
        if self.log and (self.count is None or min(self.start, self.stop) <= 0):
            raise InputError("log needs count, and a positive start and stop")
        if self.step is not None and (self.step == 0 or (self.stop - self.start) * self.step < 0):
            raise InputError(f"step = {self.step:g} never leads from {self.start:g} to {self.stop:g}")

    def values(self) -> tuple[float, ...]:
        """Worked out in the decimals that were typed, so that 0.1 to 0.3 by 0.1 ends at exactly 0.3."""
        start, stop = Fraction(repr(self.start)), Fraction(repr(self.stop))
        steps = (self.count or 1) - 1
        if self.step is not None:
            step = Fraction(repr(self.step))
            exact = (stop - start) / step
            if exact >= LONGEST_RANGE:
                raise InputError(f"step = {self.step:g} gives more than {LONGEST_RANGE:,} values, the limit")
            steps = round(exact)
            if abs(exact - steps) > min(1e-6 * steps, 1e-3):  # more than a rounded step, such as 0.3333333, explains
                steps = math.floor(exact)
                stop = start + steps * step
        if not steps:
            return (self.start,)
        if self.log:
            inner = (self.start ** (1 - i / steps) * self.stop ** (i / steps) for i in range(1, steps))
            return (self.start, *(float(f"{value:.14g}") for value in inner), self.stop)
        scale = math.lcm(start.denominator, stop.denominator)
        first, last = int(start * scale), int(stop * scale)
        return tuple((first * (steps - i) + last * i) / (scale * steps) for i in range(steps + 1))
