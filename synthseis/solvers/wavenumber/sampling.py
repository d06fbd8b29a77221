"""Every numerical setting, derived from the one tolerance."""

import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from synthseis.errors import InputError
from synthseis.experiment import Model, TimeAxis
from synthseis.experiment.earth.flattening import flat_depth, flat_model
from synthseis.experiment.sources.time_functions import TimeFunction
from synthseis.numerics.band_filter import reach
from synthseis.solvers.wavenumber.hankel import wavenumber_bound
from synthseis.solvers.wavenumber.limits import farthest_reach
from synthseis.synthesis.band import highest_needed
from synthseis.synthesis.frequencies import FrequencyGrid
from synthseis.synthesis.timing import rest_time

MOST_SAMPLES = 2**22  # from the start of the source to the end of the window
MOST_POINTS = 1e12  # frequencies times wavenumbers: days of one core
_SAFETY = 200.0  # each known error is planned to be this far below the tolerance
_ROUNDING = 1e-10  # noise in the spectra that the plan allows for
_LEAST_GAIN = 2.0
_PROBES, _CHECKS = 20, 12
_ACAUSAL_PERIODS = 3.0


@dataclass(frozen=True)
class Precision:
    """How hard a run tries, as natural logarithms.

    Waves that come after one period return weakened by exp(−`wrap`). Undoing the damping magnifies errors by up to
    exp(`gain`). Waves and layers that matter less than exp(−`cutoff`) are dropped.

    `wrap` is −ω_I T of Bouchon (2003) eq 6. His eq 8 puts it between π and 2π, which is too weak for a static offset,
    so here it follows from the tolerance.
    """

    tolerance: float
    wrap: float
    gain: float
    cutoff: float

    @classmethod
    def of(cls, tolerance: float) -> "Precision":
        wrap = math.log(_SAFETY / tolerance)
        gain = min(wrap, max(math.log(tolerance / _ROUNDING), _LEAST_GAIN))
        return cls(tolerance, wrap, gain, wrap + gain)

    def tightened(self, wrapped: float, noise: float) -> "Precision":
        """The next try, after one whose two kinds of error were as given."""
        more_wrap, less_noise = (
            min(math.log(max(10 * error / self.tolerance, 1.0)), 15.0) for error in (wrapped, noise)
        )
        gain = max(self.gain - less_noise, self.gain / 2, _LEAST_GAIN)
        return Precision(self.tolerance, self.wrap + more_wrap, gain, self.cutoff + less_noise)

    @property
    def faintest(self) -> float:
        """The level at which a precursor still matters: it wraps to the end of the window, and is magnified there."""
        return self.tolerance / 10 * math.exp(-self.wrap)


@dataclass(frozen=True)
class Extent:
    """What the sampling has to cover. Times are in s after the origin, lengths in km.

    `pulses` holds each time function with its earliest delay. Spectra grow at most as ω^`slope` times the source's.
    """

    time: TimeAxis
    earliest: float
    latest: float
    distance: float
    depths: tuple[float, float]
    pulses: Collection[tuple[TimeFunction, float]]
    slope: float

    def onset(self, level: float) -> float:
        return min(delay + stf.onset(level) for stf, delay in self.pulses)


@dataclass(frozen=True)
class Sampling:
    """The frequencies and wavenumbers of one run.

    Beside the grid there are `probes`, lightly damped, which measure the motion that comes after the window; and
    `checks`, the indices of grid frequencies that are done again more strictly.
    """

    grid: FrequencyGrid
    period: float  # km
    cutoff: float
    probes: np.ndarray
    checks: np.ndarray
    most_wavenumbers: float
    rest_time: float | None  # in an acausal medium, the time at which displacement counts as zero

    @property
    def omega(self) -> np.ndarray:
        """The grid, the probes, and last the checks, moved by a hair so that they are rounded differently."""
        return np.concatenate([self.grid.omega, self.probes, self.grid.regular[self.checks] * (1 + 5e-16)])


def choose_sampling(model: Model, extent: Extent, precision: Precision) -> Sampling:
    """The window T, the damping and the spacing L of the repeated sources, for Bouchon (2003) eqs 6 and 13.

    L exceeds the distance by as far as the fastest wave travels within the window.
    """
    dt, fmax = extent.time.dt, extent.time.band_limit
    if model.flatten and extent.distance > 0.9 * np.pi * model.radius:
        raise InputError(f"model.flatten holds to 162°, but a receiver is {extent.distance:g} km away")
    ringing = reach(fmax, precision.faintest)
    begin = extent.onset(precision.faintest) - ringing
    rest = rest_time(model, extent.onset(1e-3), fmax)
    is_acausal = rest is not None
    if rest is not None:
        begin = min(begin, extent.earliest, rest)
    span = max(extent.latest - begin, 2 * ringing)
    period = span * max(precision.wrap / precision.gain, _ACAUSAL_PERIODS * is_acausal)
    if not span / dt <= MOST_SAMPLES:
        raise InputError(
            f"the job is too large for memory and time: {span / dt:.3g} samples from the source's start to the "
            f"window's end, and the limit is {MOST_SAMPLES}; lower time.npts or time.start, or raise time.dt"
        )
    grid = FrequencyGrid.covering(dt, fmax, begin, period, precision.wrap, is_acausal)
    level = math.exp(-precision.cutoff)
    grid = grid.first(highest_needed({stf for stf, _ in extent.pulses}, grid.regular, fmax, extent.slope, level))
    top = grid.regular[-1]
    probes = _spread(1 / grid.period, top.real, _PROBES) - 1j * _least_damping(model, grid)

    # The nearest ring is `rings` − distance away, and nothing from it may arrive in the window.
    shallow, deep = flat_depth(model, np.array(extent.depths))
    travelled = farthest_reach(flat_model(model), shallow, deep, top.real, span)
    rings = extent.distance + max(travelled, 1.5 * extent.distance)
    if is_acausal:  # the rings are felt before their waves arrive, by less than 0.5/Q over this factor squared
        rings *= math.sqrt(1 + 0.5 / (min(model.qp.min(), model.qs.min()) * precision.tolerance))
    most = wavenumber_bound(model, top, rings)
    if not most * grid.count <= MOST_POINTS:
        raise InputError(
            f"the job is too large for memory and time: {grid.count} frequencies times up to {most:.3g} wavenumbers, "
            f"and the limit is {MOST_POINTS:g}; lower time.npts or time.fmax, or look for a distance in metres"
        )
    checks = np.array(sorted({int(index) - 1 for index in _spread(1, grid.count, _CHECKS).round()}))
    return Sampling(grid, rings, precision.cutoff, probes, checks, most, rest)


def _spread(low: float, high: float, count: int) -> np.ndarray:
    """Points that sample both the low end, by ratios, and the whole range, evenly."""
    even = np.linspace(low, high, count - count // 3 + 1)
    return np.concatenate([np.geomspace(low, even[1], count // 3, endpoint=False), even[1:]])


def _least_damping(model: Model, grid: FrequencyGrid) -> float:
    """The damping of the probes, 1/s. A Q law of first order drives speeds to zero at some very low frequency."""
    for damping in np.geomspace(1 / grid.period, grid.damping, 8):
        factors = model.attenuation.factor(-1j * damping, np.array([model.qp, model.qs])).real.min(axis=0)
        if factors.min() > 0.1:
            return float(damping)
    raise InputError(
        f'layer {factors.argmin() + 1}: Q is too low for attenuation = "{model.attenuation.law}", whose speeds fall to '
        f'zero near {grid.damping / (2 * np.pi):.2g} Hz; "kjartansson" holds for any Q'
    )
