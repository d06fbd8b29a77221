"""Source time functions: the rate at which a source grows to its stated size. Times are in s."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from synthseis.errors import InputError
from synthseis.experiment.checks import require_finite, require_positive


class TimeFunction(ABC):
    """The time derivative s(t) of a source's history. It has unit area, except for `Ricker`."""

    @abstractmethod
    def spectrum(self, omega: np.ndarray, delay: float = 0.0) -> np.ndarray:
        """∫ s(t − delay) exp(−iωt) dt, for ω (rad/s) not zero, with Re ω ≥ 0 and Im ω ≤ 0."""

    def onset(self, level: float) -> float:
        """The time before which s stays below `level` times its peak."""
        return 0.0


def pulse_centre(stf: TimeFunction) -> float:
    """The centroid of a time function (s), which is its group delay at low frequency."""
    omega, onset = 1e-5, stf.onset(0.5)
    low, high = stf.spectrum(np.array([omega, 2 * omega], complex), -onset)
    return onset - float(np.angle(high / low)) / omega


def _box(omega: np.ndarray, duration: float) -> np.ndarray:
    phase = 1j * omega * duration
    return -np.expm1(-phase) / phase


@dataclass(frozen=True)
class Dirac(TimeFunction):
    """An impulse: the history is a step."""

    def spectrum(self, omega: np.ndarray, delay: float = 0.0) -> np.ndarray:
        return np.exp(-1j * omega * delay)


@dataclass(frozen=True)
class Boxcar(TimeFunction):
    """Constant from 0 to `duration`: the history is a ramp."""

    duration: float

    def __post_init__(self) -> None:
        require_positive(duration=self.duration)

    def spectrum(self, omega: np.ndarray, delay: float = 0.0) -> np.ndarray:
        return _box(omega, self.duration) * np.exp(-1j * omega * delay)


@dataclass(frozen=True)
class Triangle(TimeFunction):
    """An isosceles triangle from 0 to `duration`."""

    duration: float

    def __post_init__(self) -> None:
        require_positive(duration=self.duration)

    def spectrum(self, omega: np.ndarray, delay: float = 0.0) -> np.ndarray:
        return _box(omega, self.duration / 2) ** 2 * np.exp(-1j * omega * delay)


@dataclass(frozen=True)
class Trapezoid(TimeFunction):
    """Rises for `rise_time`, stays level, and falls for as long, to end at `duration`."""

    duration: float
    rise_time: float

    def __post_init__(self) -> None:
        require_positive(duration=self.duration, rise_time=self.rise_time)
        if self.rise_time > self.duration / 2:
            raise InputError(f"rise_time must be at most half the duration, {self.duration / 2:g}")

    def spectrum(self, omega: np.ndarray, delay: float = 0.0) -> np.ndarray:
        return _box(omega, self.rise_time) * _box(omega, self.duration - self.rise_time) * np.exp(-1j * omega * delay)


@dataclass(frozen=True)
class Gaussian(TimeFunction):
    """exp(−(t − peak_time)²/2σ²) / (σ√2π)."""

    sigma: float
    peak_time: float = 0.0

    def __post_init__(self) -> None:
        require_positive(sigma=self.sigma)
        require_finite(peak_time=self.peak_time)

    def spectrum(self, omega: np.ndarray, delay: float = 0.0) -> np.ndarray:
        return np.exp(-((omega * self.sigma) ** 2) / 2 - 1j * omega * (self.peak_time + delay))

    def onset(self, level: float) -> float:
        return self.peak_time - self.sigma * math.sqrt(-2 * math.log(level))


@dataclass(frozen=True)
class Brune(TimeFunction):
    """t/T² exp(−t/T), with T the `time_constant`."""

    time_constant: float

    def __post_init__(self) -> None:
        require_positive(time_constant=self.time_constant)

    def spectrum(self, omega: np.ndarray, delay: float = 0.0) -> np.ndarray:
        return np.exp(-1j * omega * delay) / (1 + 1j * omega * self.time_constant) ** 2


@dataclass(frozen=True)
class Tanh(TimeFunction):
    """The rate of the history ½[1 + tanh((t − peak_time)/T)], with T the `time_constant`."""

    time_constant: float
    peak_time: float = 0.0

    def __post_init__(self) -> None:
        require_positive(time_constant=self.time_constant)
        require_finite(peak_time=self.peak_time)

    def spectrum(self, omega: np.ndarray, delay: float = 0.0) -> np.ndarray:
        x = np.pi * omega * self.time_constant / 2
        return -2 * x / np.expm1(-2 * x) * np.exp(-x - 1j * omega * (self.peak_time + delay))

    def onset(self, level: float) -> float:
        return self.peak_time - self.time_constant * math.log(4 / level) / 2


@dataclass(frozen=True)
class Yoffe(TimeFunction):
    """2/(πT) √((T − t)/t) up to T = `rise_time`, convolved with a triangle of half-width `smoothing_time`."""

    rise_time: float
    smoothing_time: float = 0.0

    def __post_init__(self) -> None:
        require_positive(rise_time=self.rise_time, smoothing_time=self.smoothing_time or None)

    def spectrum(self, omega: np.ndarray, delay: float = 0.0) -> np.ndarray:
        from scipy.special import ive

        x = 0.5j * omega * self.rise_time
        sharp = (ive(0, x) + ive(1, x)) * np.exp(-1j * x.imag - 1j * omega * delay)
        return sharp * _box(omega, self.smoothing_time) ** 2 if self.smoothing_time else sharp


@dataclass(frozen=True)
class Ricker(TimeFunction):
    """The history itself is (1 − 2a²) exp(−a²), with a = π frequency (t − peak_time); `frequency` is in Hz."""

    frequency: float
    peak_time: float = 0.0

    def __post_init__(self) -> None:
        require_positive(frequency=self.frequency)
        require_finite(peak_time=self.peak_time)

    def spectrum(self, omega: np.ndarray, delay: float = 0.0) -> np.ndarray:
        x = omega / (2 * np.pi * self.frequency)
        return 4j * math.sqrt(np.pi) * x**3 * np.exp(-(x**2) - 1j * omega * (self.peak_time + delay))

    def onset(self, level: float) -> float:
        return self.peak_time - (math.sqrt(-math.log(level)) + 0.8) / (np.pi * self.frequency)


@dataclass(frozen=True)
class Sampled(TimeFunction):
    """Straight lines between `rates` at rising `times`, zero outside them, scaled to unit area."""

    times: tuple[float, ...]
    rates: tuple[float, ...]

    def __post_init__(self) -> None:
        times, rates = np.array(self.times, float), np.array(self.rates, float)
        if times.ndim != 1 or times.shape != rates.shape or len(times) < 2:
            raise InputError("a sampled time function needs at least two times, each with a rate")
        if not (np.isfinite(times).all() and np.isfinite(rates).all()):
            raise InputError("times and rates must be finite numbers")
        if (np.diff(times) <= 0).any():
            raise InputError("times must rise")
        areas = np.diff(times) * (rates[1:] + rates[:-1]) / 2
        if abs(areas.sum()) <= 1e-6 * np.abs(areas).sum():
            raise InputError("rates have no area, so they cannot be scaled to unit area")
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
