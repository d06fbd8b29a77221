"""Butterworth filters, calculus and resampling on evenly spaced samples. Arrays are [trace, sample].

Calculus and resampling act on the band-limited signal that the samples stand for, through its spectrum. A spectrum
takes the record as periodic, so the record is first continued past both ends by linear prediction and the two
continuations are blended. A permanent offset, or waves that the window cuts off, then leave no ringing.
"""

import functools
import math
import sys
from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from synthseis.numerics.band_filter import STOP_BAND, band_filter
from synthseis.numerics.fourier import fast_size, fourier_series

_Filter = Callable[[np.ndarray], np.ndarray]

_BRIDGE = 384  # samples between the end of a record and its periodic start
_FITTED = 256  # the most samples that a prediction is fitted to
_HELD_OUT = 4  # samples on which the fits compete
_WRAP_AROUND = 1e-14  # what is left of a filter's response when it comes round
_PADDING = 6  # record lengths; undoing the damping then magnifies rounding errors about 200 times
# Below both sizes, in samples times passes, an FFT filters a job in less time than scipy.signal takes to import.
_SMALL_JOB, _SHORT_TRACE = 3_000_000, 500_000


def butterworth(
    samples: np.ndarray,
    delta: float,
    low: float | None,
    high: float | None,
    corners: int = 4,
    zerophase: bool = False,
    job_size: int = 0,
) -> np.ndarray:
    """Pass the band from `low` to `high` Hz (None leaves that side open) from rest, as ObsPy's filters do.

    `zerophase` runs the filter forward and then backward. `job_size` counts the samples of all the calls that belong
    together. SciPy's recursion does the work, unless the job is too small to repay importing it.
    """
    passes = 2 if zerophase else 1
    is_small = passes * max(job_size, samples.size) < _SMALL_JOB and passes * samples.shape[-1] < _SHORT_TRACE
    if is_small and "scipy.signal" not in sys.modules:
        from_rest = _butterworth_by_fft(samples.shape[-1], delta, low, high, corners)
    else:
        from_rest = _butterworth_by_recursion(delta, low, high, corners)
    forward = from_rest(samples)
    return from_rest(forward[..., ::-1])[..., ::-1] if zerophase else forward


@functools.lru_cache(maxsize=16)
def _butterworth_by_recursion(delta: float, low: float | None, high: float | None, corners: int) -> _Filter:
    from scipy.signal import butter, sosfilt

    kind, band = ("bandpass", (low, high)) if low and high else ("highpass", low) if low else ("lowpass", high)
    return functools.partial(sosfilt, butter(corners, band, kind, fs=1 / delta, output="sos"))


def _butterworth_by_fft(count: int, delta: float, low: float | None, high: float | None, corners: int) -> _Filter:
    """The same filter without scipy.signal, whose import takes 0.7 s, twice as long as a whole `filter` command.

    The digital filter is H(z) = 1/∏(p(s) − p_k), with s = (z − 1)/(z + 1), p_k the poles of the Butterworth prototype
    and p the map to the band. On a circle |z| > 1 an FFT gives the recursion's output from rest.
    """
    length = fast_size(_PADDING * count)
    damping = -math.log(_WRAP_AROUND) / length
    s = np.tanh(damping / 2 + 1j * np.pi * np.fft.rfftfreq(length))
    lower, upper = (math.tan(math.pi * (corner or 0) * delta) for corner in (low, high))
    mapped = (s + lower * upper / s) / (upper - lower) if high else lower / s
    response = np.ones_like(s)
    for pole in np.exp(0.5j * np.pi * (1 + (2 * np.arange(corners) + 1) / corners)):
        response /= mapped - pole
    decay = np.exp(-damping * np.arange(count))
    return lambda record: np.fft.irfft(np.fft.rfft(record * decay, length) * response, length)[..., :count] / decay


def differentiate(samples: np.ndarray, delta: float) -> np.ndarray:
    """The time derivative: the spectrum times iω."""
    spectrum, length = _periodic_spectrum(samples, _BRIDGE)
    return np.fft.irfft(spectrum * 2j * np.pi * np.fft.rfftfreq(length, delta), length)[:, : samples.shape[1]]


def integrate(samples: np.ndarray, delta: float) -> np.ndarray:
    """The time integral from the first sample: the spectrum over iω, and the mean times t."""
    count = samples.shape[1]
    spectrum, length = _periodic_spectrum(samples, _BRIDGE)
    ramp = spectrum[:, :1].real / length * delta * np.arange(count)
    spectrum[:, 0] = 0
    spectrum[:, 1:] /= 2j * np.pi * np.fft.rfftfreq(length, delta)[1:]
    waves = np.fft.irfft(spectrum, length)[:, :count]
    return waves - waves[:, :1] + ramp


def resampled_count(count: int, delta: float, new_delta: float) -> int:
    """How many samples `new_delta` apart lie within a record, the first on its first."""
    return math.floor((count - 1) * delta / new_delta * (1 + 1e-9)) + 1


def resample(samples: np.ndarray, delta: float, new_delta: float) -> np.ndarray:
    """The signal at another interval, from the same first instant. Any ratio will do.

    For a longer interval, the solvers' band filter first removes what lies above the new Nyquist frequency.
    """
    if math.isclose(new_delta / delta, 1, rel_tol=1e-9):
        return samples
    return sample_at(samples, delta, 0.0, new_delta, resampled_count(samples.shape[1], delta, new_delta))


def sample_at(samples: np.ndarray, delta: float, first: float, new_delta: float, new_count: int) -> np.ndarray:
    """Likewise `new_count` samples from `first` s after the record's first. They should lie within the record."""
    ratio, count = new_delta / delta, samples.shape[1]
    spectrum, length = _periodic_spectrum(samples, math.ceil(_BRIDGE * max(1, min(ratio, count / 64))))
    spectrum[:, 1 : (length + 1) // 2] *= 2
    if ratio > 1 + 1e-6:
        spectrum = spectrum[:, : math.ceil(STOP_BAND * length / (2 * ratio)) + 1]
        spectrum = spectrum * band_filter(2 * np.pi * np.arange(spectrum.shape[1]) / length, 0.5 / ratio)
    delays = np.exp(2j * np.pi * first / (delta * length) * np.arange(spectrum.shape[1]))
    return fourier_series(spectrum * delays / length, ratio / length, new_count).real


def filter_from_rest(
    samples: np.ndarray, delta: float, response: Callable[[np.ndarray], np.ndarray], padding: int
) -> np.ndarray:
    """Records that start from rest, times a `response` of frequency (Hz) that rings for `padding` samples."""
    count = samples.shape[1]
    length = fast_size(count + 2 * _BRIDGE + padding)
    ending = _predict(samples[:, -(_FITTED + _HELD_OUT + 1) :], _BRIDGE) * _fade(_BRIDGE)
    spectrum = np.fft.rfft(np.concatenate([samples, ending], axis=1), length)
    return np.fft.irfft(spectrum * response(np.fft.rfftfreq(length, delta)), length)[:, :count]


def _fade(count: int) -> np.ndarray:
    return np.array([math.erfc(x) / 2 for x in np.linspace(-4.5, 4.5, count)])


def _periodic_spectrum(samples: np.ndarray, bridge: int) -> tuple[np.ndarray, int]:
    """The spectrum and length of the record followed by at least `bridge` samples that lead back to its start."""
    rows, count = samples.shape
    length = fast_size(count + bridge)
    fitted = _FITTED + _HELD_OUT + 1
    ends = _predict(np.concatenate([samples[:, -fitted:], samples[:, :fitted][:, ::-1]]), bridge)
    after, before = (np.pad(end, ((0, 0), (0, length - count - bridge)), "edge") for end in (ends[:rows], ends[rows:]))
    fade = np.pad(_fade(bridge), (0, length - count - bridge))
    level = (samples[:, :1] + samples[:, -1:]) / 2
    link = level + (after - level) * fade + ((before - level) * fade)[:, ::-1]
    return np.fft.rfft(np.concatenate([samples, link], axis=1)), length


def _predict(samples: np.ndarray, count: int) -> np.ndarray:
    """The next `count` samples of each row. The steps are predicted, not the values, so that a level carries on."""
    steps = np.diff(samples)
    weights = _best_predictor(steps / np.abs(steps).max(axis=1, keepdims=True, initial=np.finfo(float).tiny))
    order = weights.shape[1]
    series = np.concatenate([steps[:, steps.shape[1] - order :], np.zeros((len(steps), count))], axis=1)
    for index in range(count):
        series[:, order + index] = np.einsum("ij,ij->i", weights, series[:, index : order + index])
    return samples[:, -1:] + np.cumsum(series[:, order:], axis=1)


def _best_predictor(series: np.ndarray) -> np.ndarray:
    """Of several fits, the one that best foretells the last values: a long one for a coda, a short one near a pulse."""
    size = series.shape[1]
    if size < 4 * _HELD_OUT:
        return _burg(series, size // 2)
    fits = ((_prony, 14, 6), (_burg, 48, 20), (_burg, _FITTED, 48))  # method, samples, order
    orders = [min(order, (size - _HELD_OUT) // 2) for _, _, order in fits]
    weights, errors = np.zeros((len(fits), len(series), max(orders))), []
    for index, ((fit, length, _), order) in enumerate(zip(fits, orders, strict=True)):
        trial = fit(series[:, :-_HELD_OUT][:, -length:], order)
        pasts = sliding_window_view(series[:, -_HELD_OUT - order : -1], order, axis=1)
        errors.append(np.linalg.norm(np.einsum("ik,ijk->ij", trial, pasts) - series[:, -_HELD_OUT:], axis=1))
        weights[index, :, -order:] = fit(series[:, -length:], order)
    handicaps = [[10], [2], [1]]  # a short fit that wins by luck can go far astray
    scores = np.where(np.isnan(weights).any(axis=2), np.nan, np.multiply(errors, handicaps))
    return weights[np.nanargmin(scores, axis=0), np.arange(len(series))]


def _prony(series: np.ndarray, order: int) -> np.ndarray:
    """Weights as from `_burg`, by least squares, which can follow ringing that dies away. NaN if they would grow."""
    windows = sliding_window_view(series, order + 1, axis=1)
    windows = windows / np.abs(series).max(axis=1, initial=np.finfo(float).tiny)[:, None, None]
    weights = (np.linalg.pinv(windows[..., :-1], 1e-6) @ windows[..., -1:])[..., 0]
    step = np.tile(np.eye(order, k=1), (len(series), 1, 1))
    step[:, -1] = weights
    return np.where(np.abs(np.linalg.eigvals(step)).max(axis=1, keepdims=True) <= 1, weights, np.nan)


def _burg(series: np.ndarray, order: int) -> np.ndarray:
    """Weights of the last `order` values, oldest first, that predict the next. Burg's fit never grows without bound."""
    forward, backward = series[:, 1:], series[:, :-1]
    polynomial = np.zeros((len(series), order + 1))
    polynomial[:, 0] = 1
    floor = 1e-14 * np.einsum("ij,ij->i", series, series) + np.finfo(float).tiny  # rounding noise is not fitted
    for stage in range(1, order + 1):
        taper = np.sin(np.pi * (np.arange(forward.shape[1]) + 0.5) / forward.shape[1])
        power = (forward * forward + backward * backward) @ taper
        reflection = (-2 * ((forward * backward) @ taper) / (power + floor))[:, None]
        polynomial[:, : stage + 1] += reflection * polynomial[:, stage::-1]
        forward, backward = (forward + reflection * backward)[:, 1:], (backward + reflection * forward)[:, :-1]
    return -polynomial[:, :0:-1]
