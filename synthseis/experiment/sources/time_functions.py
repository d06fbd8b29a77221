"""Source time functions: the rate at which a source grows to its stated size. Times are in s."""

import math
from abc import ABC, abstractmethod
from dataclasses import InitVar, dataclass, field

import numpy as np

from synthseis.errors import InputError, warn
from synthseis.experiment.checks import require_between, require_finite, require_positive

_MOST_CANCELLATION = 5.0  # ∫|rate| over |∫rate|
_NEGLIGIBLE_JUMP = 0.01  # of a history's peak
_SEGMENTS_AT_ONCE = 128
_FAINT = 0.01  # share of its peak at which a time function with no ends is said to start or stop
_BRUNE_END = 7.64  # time constants at which it has fallen to that


class TimeFunction(ABC):
    """The time derivative s(t) of a source's history. It has unit area, except for `Ricker` and `History`.

    A pulse such as `Triangle` is thus the moment rate over the moment, and the source ends at its stated size.

    Example:
        >>> from synthseis.experiment import Triangle
        >>> Triangle(2.0).time_span, round(Triangle(2.0).centre, 6)
        ((0.0, 2.0), 1.0)
    """

    @abstractmethod
    def spectrum(self, omega: np.ndarray, delay: float = 0.0) -> np.ndarray:
        """The Fourier transform, ∫ s(t − delay) exp(−iωt) dt.

        Args:
            omega: Angular frequencies, rad/s. None may be zero, and they may be complex, with Re ω ≥ 0 and Im ω ≤ 0.
            delay: A shift to later times, s.

        Returns:
            Complex values without a unit, in the shape of `omega`. Unit area makes them tend to 1 at low frequency.

        Example:
            >>> from synthseis.experiment import Boxcar
            >>> np.abs(Boxcar(1.0).spectrum(2 * np.pi * np.array([0.001, 0.5, 1.0]))).round(3).tolist()
            [1.0, 0.637, 0.0]
        """

    def onset(self, level: float) -> float:
        """The time before which s stays below a share of its peak.

        Args:
            level: That share, between 0 and 1.

        Returns:
            The time, s. For a pulse with a sharp beginning it is that beginning, at any level.

        Example:
            >>> from synthseis.experiment import Gaussian
            >>> round(Gaussian(sigma=1.0).onset(0.01), 2)
            -3.03
        """
        return 0.0

    @property
    def peak(self) -> float:
        """About the greatest size of the history, which multiplies the source's stated strength."""
        return 1.0

    @property
    def end(self) -> float:
        """When s stops, or has fallen to a hundredth of its peak for good, s."""
        # A pulse that does not state its `duration` is symmetric about its `peak_time`, unless its class knows better.
        return getattr(self, "duration", 2 * getattr(self, "peak_time", 0.0) - self.onset(_FAINT))

    @property
    def time_span(self) -> tuple[float, float]:
        """When s starts and stops, s. One that has no ends counts where it exceeds a hundredth of its peak."""
        return self.onset(_FAINT), self.end

    @property
    def centre(self) -> float:
        """The centroid of s, which is its group delay at low frequency, s."""
        omega, onset = 1e-5, self.onset(0.5)
        low, high = self.spectrum(np.array([omega, 2 * omega], complex), -onset)
        return onset - float(np.angle(high / low)) / omega


class _Formula(TimeFunction):
    """One whose parameters must all be positive, except for a `peak_time`."""

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            check = require_finite if name == "peak_time" else require_positive
            check(**{name: value})


def _box(omega: np.ndarray, duration: float | np.ndarray) -> np.ndarray:
    phase = 1j * omega * duration
    return -np.expm1(-phase) / phase


@dataclass(frozen=True)
class Dirac(TimeFunction):
    """An impulse: the history is a step. It is the default, and only the time axis limits its band.

    Example:
        >>> from synthseis.experiment import Dirac
        >>> np.abs(Dirac().spectrum(np.array([0.1, 100.0]))).round(6).tolist()
        [1.0, 1.0]
    """

    def spectrum(self, omega: np.ndarray, delay: float = 0.0) -> np.ndarray:
        return np.exp(-1j * omega * delay)


@dataclass(frozen=True)
class Boxcar(_Formula):
    """Constant from 0 to `duration`: the history is a ramp.

    Args:
        duration: How long it lasts, s.

    Example:
        >>> from synthseis.experiment import Boxcar
        >>> Boxcar(2.0).time_span, round(Boxcar(2.0).centre, 6)
        ((0.0, 2.0), 1.0)
    """

    duration: float

    def spectrum(self, omega: np.ndarray, delay: float = 0.0) -> np.ndarray:
        return _box(omega, self.duration) * np.exp(-1j * omega * delay)


@dataclass(frozen=True)
class Triangle(_Formula):
    """An isosceles triangle from 0 to `duration`.

    Args:
        duration: Its whole length, s, which is twice a catalogue's half duration.

    Example:
        >>> from synthseis.experiment import Triangle
        >>> np.abs(Triangle(2.0).spectrum(2 * np.pi * np.array([0.5, 1.0]))).round(3).tolist()  # a notch at 1 Hz
        [0.405, 0.0]
    """

    duration: float

    def spectrum(self, omega: np.ndarray, delay: float = 0.0) -> np.ndarray:
        return _box(omega, self.duration / 2) ** 2 * np.exp(-1j * omega * delay)


@dataclass(frozen=True)
class Trapezoid(TimeFunction):
    """Rises for `rise_time`, stays level, and falls for as long, to end at `duration`.

    Args:
        duration: Its whole length, s.
        rise_time: The length of each slope, s.

    Raises:
        InputError: If `rise_time` is more than half the `duration`.

    Example:
        >>> from synthseis.experiment import Trapezoid
        >>> pulse = Trapezoid(duration=3.0, rise_time=0.5)
        >>> pulse.time_span, round(pulse.centre, 6)
        ((0.0, 3.0), 1.5)
    """

    duration: float
    rise_time: float

    def __post_init__(self) -> None:
        require_positive(duration=self.duration, rise_time=self.rise_time)
        if self.rise_time > self.duration / 2:
            raise InputError(f"rise_time must be at most half the duration, {self.duration / 2:g}")

    def spectrum(self, omega: np.ndarray, delay: float = 0.0) -> np.ndarray:
        return _box(omega, self.rise_time) * _box(omega, self.duration - self.rise_time) * np.exp(-1j * omega * delay)


@dataclass(frozen=True)
class Gaussian(_Formula):
    """exp(−(t − peak_time)²/2σ²) / (σ√2π).

    Args:
        sigma: The standard deviation σ, s.
        peak_time: The time of the peak, s. With 0, half the pulse comes before the origin time.

    Example:
        >>> from synthseis.experiment import Gaussian
        >>> np.round(Gaussian(0.25, peak_time=1.0).time_span, 2).tolist()
        [0.24, 1.76]
    """

    sigma: float
    peak_time: float = 0.0

    def spectrum(self, omega: np.ndarray, delay: float = 0.0) -> np.ndarray:
        return np.exp(-((omega * self.sigma) ** 2) / 2 - 1j * omega * (self.peak_time + delay))

    def onset(self, level: float) -> float:
        return self.peak_time - self.sigma * math.sqrt(-2 * math.log(level))


@dataclass(frozen=True)
class Brune(_Formula):
    """t/T² exp(−t/T), whose spectrum falls as 1/ω² beyond the corner frequency 1/(2πT).

    Args:
        time_constant: T, s.

    Example:
        >>> from synthseis.experiment import Brune
        >>> corner = 2 * np.pi * 0.5  # rad/s
        >>> np.abs(Brune(1 / corner).spectrum(corner * np.array([1.0, 3.0]))).round(3).tolist()
        [0.5, 0.1]
    """

    time_constant: float

    def spectrum(self, omega: np.ndarray, delay: float = 0.0) -> np.ndarray:
        return np.exp(-1j * omega * delay) / (1 + 1j * omega * self.time_constant) ** 2

    @property
    def end(self) -> float:
        return _BRUNE_END * self.time_constant


@dataclass(frozen=True)
class Tanh(_Formula):
    """The rate of the history ½[1 + tanh((t − peak_time)/T)], a smooth step.

    Args:
        time_constant: T, s.
        peak_time: When the step is half done, s.

    Example:
        >>> from synthseis.experiment import Tanh
        >>> np.round(Tanh(0.5, peak_time=2.0).time_span, 1).tolist()
        [0.5, 3.5]
    """

    time_constant: float
    peak_time: float = 0.0

    def spectrum(self, omega: np.ndarray, delay: float = 0.0) -> np.ndarray:
        x = np.pi * omega * self.time_constant / 2
        return -2 * x / np.expm1(-2 * x) * np.exp(-x - 1j * omega * (self.peak_time + delay))

    def onset(self, level: float) -> float:
        return self.peak_time - self.time_constant * math.log(4 / level) / 2


@dataclass(frozen=True)
class Yoffe(TimeFunction):
    """The slip rate 2/(πT) √((T − t)/t) up to T, which starts sharply and has a long tail.

    Args:
        rise_time: T, s.
        smoothing_time: The half-width of a triangle that it is convolved with, s; 0 leaves it sharp.

    Example:
        >>> from synthseis.experiment import Yoffe
        >>> pulse = Yoffe(rise_time=2.0, smoothing_time=0.25)
        >>> pulse.time_span, round(pulse.centre, 3)
        ((0.0, 2.5), 0.75)
    """

    rise_time: float
    smoothing_time: float = 0.0

    def __post_init__(self) -> None:
        require_positive(rise_time=self.rise_time, smoothing_time=self.smoothing_time or None)

    def spectrum(self, omega: np.ndarray, delay: float = 0.0) -> np.ndarray:
        from scipy.special import ive

        x = 0.5j * omega * self.rise_time
        sharp = (ive(0, x) + ive(1, x)) * np.exp(-1j * x.imag - 1j * omega * delay)
        return sharp * _box(omega, self.smoothing_time) ** 2 if self.smoothing_time else sharp

    @property
    def end(self) -> float:
        return self.rise_time + 2 * self.smoothing_time


@dataclass(frozen=True)
class Ricker(_Formula):
    """The history itself is (1 − 2a²) exp(−a²), with a = π frequency (t − peak_time).

    So the source's stated strength is that of the peak, and no offset remains.

    Args:
        frequency: Where the spectrum of the history peaks, Hz.
        peak_time: The time of the peak, s.

    Example:
        >>> from synthseis.experiment import Ricker
        >>> omega = 2 * np.pi * np.arange(1.0, 20.0)
        >>> history = Ricker(5.0).spectrum(omega) / (1j * omega)
        >>> round(float(omega[np.abs(history).argmax()]) / (2 * np.pi))
        5
    """

    frequency: float
    peak_time: float = 0.0

    def spectrum(self, omega: np.ndarray, delay: float = 0.0) -> np.ndarray:
        x = omega / (2 * np.pi * self.frequency)
        return 4j * math.sqrt(np.pi) * x**3 * np.exp(-(x**2) - 1j * omega * (self.peak_time + delay))

    def onset(self, level: float) -> float:
        return self.peak_time - (math.sqrt(-math.log(level)) + 0.8) / (np.pi * self.frequency)


def _checked_points(times: tuple[float, ...], values: tuple[float, ...], noun: str) -> tuple[np.ndarray, np.ndarray]:
    first, second = np.array(times, float), np.array(values, float)
    if first.ndim != 1 or first.shape != second.shape or len(first) < 2:
        raise InputError(f"a sampled time function needs at least two times, each with a {noun}")
    if not (np.isfinite(first).all() and np.isfinite(second).all()):
        raise InputError(f"times and {noun}s must be finite numbers")
    if (np.diff(first) <= 0).any():
        raise InputError("times must rise")
    return first, second


def _rate_problem(rates: np.ndarray, areas: np.ndarray) -> str | None:
    """Why scaling these rates to unit area is unlikely to be what was meant."""
    cancellation, shares = np.abs(areas).sum() / abs(areas.sum()), rates / rates[np.abs(rates).argmax()]
    if cancellation > _MOST_CANCELLATION:
        return f"its lobes cancel to 1 part in {cancellation:.0f}, so scaling it to unit area magnifies it that much"
    if abs(shares[0]) < 0.05 and shares[-2:].min() > 0.7 and abs(shares[-1] - shares[-2]) < 0.01:
        return "it rises to a level and stays, as a history does, but is taken as a rate and scaled to unit area"
    return "its area is negative, so scaling it to unit area turns it over" if areas.sum() < 0 else None


@dataclass(frozen=True)
class Sampled(TimeFunction):
    """Straight lines between `rates` at rising `times`, zero outside them, scaled to unit area.

    Args:
        times: At least two, s.
        rates: One for each time, in any unit. They are kept scaled, in 1/s.
        name: What a warning calls it.

    Raises:
        InputError: If the times do not rise, or the rates have no area. `History` takes a signal that has none.

    Example:
        >>> from synthseis.experiment import Sampled
        >>> Sampled(times=(0, 1, 4), rates=(0, 7, 0)).rates
        (0.0, 0.5, 0.0)
    """

    times: tuple[float, ...]
    rates: tuple[float, ...]
    name: InitVar[str] = field(default="a sampled time function", kw_only=True)

    def __post_init__(self, name: str) -> None:
        times, rates = _checked_points(self.times, self.rates, "rate")
        areas = np.diff(times) * (rates[1:] + rates[:-1]) / 2
        advice = 'if it is the force or moment itself, give it as a history (holds = "history")'
        if abs(areas.sum()) <= 1e-6 * np.abs(areas).sum():
            raise InputError(f"rates have no area, so they cannot be scaled to unit area; {advice}")
        if problem := _rate_problem(rates, areas):
            warn(f"{name}: {problem}; {advice}")
        object.__setattr__(self, "times", tuple(times.tolist()))
        object.__setattr__(self, "rates", tuple((rates / areas.sum()).tolist()))

    def spectrum(self, omega: np.ndarray, delay: float = 0.0) -> np.ndarray:
        total = np.zeros(np.shape(omega), complex)
        for start, end, first, last in zip(self.times, self.times[1:], self.rates, self.rates[1:], strict=False):
            x = 1j * omega * (end - start)
            level = _box(omega, end - start)
            ramp = np.where(abs(x) < 1e-3, 1 / 2 - x / 3 + x**2 / 8 - x**3 / 30, (level - np.exp(-x)) / x)
            total += (end - start) * (first * level + (last - first) * ramp) * np.exp(-1j * omega * (start + delay))
        return total

    def onset(self, level: float) -> float:
        return self.times[0]

    @property
    def end(self) -> float:
        return self.times[-1]


@dataclass(frozen=True)
class History(TimeFunction):
    """The history itself: straight lines between `values` at rising `times`, which multiply the source's strength.

    It is zero before the first time, so it jumps there unless the first value is zero, and it keeps its last value
    for ever.

    Args:
        times: At least two, s.
        values: One for each time, without a unit. They are not scaled.
        name: What a warning calls it.

    Raises:
        InputError: If the times do not rise, or all values are zero.

    Example:
        >>> from synthseis.experiment import History
        >>> push = History(times=(0, 1, 2, 3, 9), values=(0, 0, 4, 0, 0))
        >>> push.peak, push.time_span
        (4.0, (1.0, 3.0))
    """

    times: tuple[float, ...]
    values: tuple[float, ...]
    name: InitVar[str] = field(default="a history", kw_only=True)

    def __post_init__(self, name: str) -> None:
        times, values = _checked_points(self.times, self.values, "value")
        if not values.any():
            raise InputError("the history is zero throughout")
        require_between(1e-30, 1e30, **{"the history's peak": np.abs(values).max()})
        object.__setattr__(self, "times", tuple(times.tolist()))
        object.__setattr__(self, "values", tuple(values.tolist()))
        if self.has_jump:
            warn(
                f"{name}: it starts at {values[0]:g}, so the source jumps from 0 to that at {times[0]:g} s; if that "
                "level was there before, subtract it, and if the jump is meant, put a row with 0 just before it"
            )

    def _moving_part(self) -> tuple[np.ndarray, np.ndarray]:
        """The times and values from the first change to the last."""
        times, values = np.array(self.times), np.array(self.values)
        changes = np.flatnonzero(np.diff(values, prepend=0.0))
        part = slice(max(changes[0] - 1, 0), changes[-1] + 1)
        return times[part], values[part]

    def spectrum(self, omega: np.ndarray, delay: float = 0.0) -> np.ndarray:
        # The rate is an impulse of the first value, and a box for each straight line.
        times, values = self._moving_part()
        column, steps, lengths = np.ravel(omega)[:, None], np.diff(values), np.diff(times)
        total = values[0] * np.exp(-1j * column[:, 0] * (times[0] + delay))
        is_even = len(steps) > _SEGMENTS_AT_ONCE and np.ptp(lengths) < 1e-9 * lengths[0]
        boxes = None  # [frequency, line] of a run of lines, timed from its start; even times need only one
        for first in range(0, len(steps), _SEGMENTS_AT_ONCE):
            run = slice(first, min(first + _SEGMENTS_AT_ONCE, len(steps)))
            if boxes is None or not is_even:
                boxes = _box(column, lengths[run]) * np.exp(-1j * column * (times[run] - times[first]))
            total += boxes[:, : run.stop - first] @ steps[run] * np.exp(-1j * column[:, 0] * (times[first] + delay))
        return total.reshape(np.shape(omega))

    def onset(self, level: float) -> float:
        return self.times[max(next(index for index, value in enumerate(self.values) if value) - 1, 0)]

    @property
    def end(self) -> float:
        """The time of its last change."""
        return float(self._moving_part()[0][-1])

    @property
    def peak(self) -> float:
        return max(map(abs, self.values))

    @property
    def has_jump(self) -> bool:
        """Whether it starts with more than a hundredth of its peak."""
        return abs(self.values[0]) > _NEGLIGIBLE_JUMP * self.peak

    @property
    def centre(self) -> float:
        """The centroid of the rate; or of its size, for a history that comes back and so leaves the rate no area."""
        times, values = self._moving_part()
        steps = np.diff(values, prepend=0.0)
        weights = steps if abs(values[-1]) > self.peak / 2 else np.abs(steps)
        return float(np.average(np.append(times[0], (times[1:] + times[:-1]) / 2), weights=weights))


@dataclass(frozen=True, eq=False)
class SlipRate(TimeFunction):
    """Straight lines through `rates`, `dt` s apart from time 0 on, which fall to zero one step beyond each end.

    The area is then exactly dt Σ rates, and is scaled to 1.
    """

    dt: float
    rates: np.ndarray

    def spectrum(self, omega: np.ndarray, delay: float = 0.0) -> np.ndarray:
        phase = 1j * omega * self.dt
        step, first = np.exp(-phase), int(np.flatnonzero(self.rates)[0])
        train = np.vander(step.ravel(), len(self.rates) - first, increasing=True) @ self.rates[first:]
        hat = (np.expm1(-phase) / phase) ** 2 * np.exp(-1j * omega * (self.onset(0) + delay))
        return train.reshape(step.shape) * hat / self.rates.sum()

    def onset(self, level: float) -> float:
        return self.dt * (int(np.flatnonzero(self.rates)[0]) - 1)

    @property
    def end(self) -> float:
        return self.dt * (int(np.flatnonzero(self.rates)[-1]) + 1)


@dataclass(frozen=True)
class Delayed(TimeFunction):
    """Another time function, `shift` s later."""

    shape: TimeFunction
    shift: float

    def spectrum(self, omega: np.ndarray, delay: float = 0.0) -> np.ndarray:
        return self.shape.spectrum(omega, delay + self.shift)

    def onset(self, level: float) -> float:
        return self.shape.onset(level) + self.shift

    @property
    def end(self) -> float:
        return self.shape.end + self.shift


TIME_FUNCTIONS: dict[str, type[TimeFunction]] = {
    "dirac": Dirac,
    "boxcar": Boxcar,
    "triangle": Triangle,
    "trapezoid": Trapezoid,
    "gaussian": Gaussian,
    "brune": Brune,
    "tanh": Tanh,
    "yoffe": Yoffe,
    "ricker": Ricker,
    "file": Sampled,
}
"""The classes by their `type` in a config. Their fields are the config's keys, except for `file`."""
