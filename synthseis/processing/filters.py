"""Butterworth filters, calculus and resampling on evenly spaced samples. Arrays are [trace, sample].

Calculus and resampling act on the band-limited signal that the samples stand for, through its spectrum. A spectrum
takes the record as periodic, so the record is first continued past both ends by linear prediction and the two
continuations are blended. A permanent offset, or waves that the window cuts off, then leave no ringing.

The libraries' versions are far less exact. Resampling a smooth step errs by 1e-11 here, by 8e-4 with SciPy's
`resample_poly` and by 0.25 with ObsPy, whose derivative is also 36 % low at half the Nyquist frequency.
"""

import functools
import math
import sys
from collections.abc import Callable

import numpy as np

from synthseis.numerics.band_filter import STOP_BAND, band_filter
from synthseis.numerics.fourier import erfc_taper, fast_size, fourier_series
from synthseis.processing.prediction import MEMORY, predict

_Filter = Callable[[np.ndarray], np.ndarray]

_BRIDGE = 384  # samples between the end of a record and its periodic start
_FADE = 4.5  # half the bridge, in widths of the taper across it
_WRAP_AROUND = 1e-14  # what is left of a filter's response when it comes round
_PADDING = 6  # record lengths; undoing the damping then magnifies rounding errors about 200 times
# Below both sizes, in samples times passes, an FFT filters a job in less time than scipy.signal takes to import.
_SMALL_JOB, _SHORT_TRACE = 12_000_000, 500_000


def butterworth(
    samples: np.ndarray,
    delta: float,
    low: float | None,
    high: float | None,
    corners: int = 4,
    zerophase: bool = False,
    job_size: int = 0,
) -> np.ndarray:
    """Pass a band, starting from rest, as ObsPy's Butterworth filters do.

    SciPy's recursion does the work, unless the job is too small to repay importing it.

    Args:
        samples: The records.
        delta: The sampling interval, s.
        low: The lower corner, Hz. None makes a low-pass filter.
        high: The upper corner, Hz. None makes a high-pass filter.
        corners: The order of the filter.
        zerophase: Whether to run the filter forward and then backward.
        job_size: The number of samples in all the calls that belong together.

    Returns:
        The filtered records, in the same unit.

    Example:
        >>> wave = np.sin(2 * np.pi * 0.01 * np.arange(2000))[None]  # 1 Hz
        >>> print(butterworth(wave, 0.01, None, 1.0)[0, 1000:].max().round(2))  # 1/√2 at the corner
        0.71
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


@functools.lru_cache(maxsize=1)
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
    """The time derivative, per s, of samples `delta` s apart: the spectrum times iω.

    Example:
        >>> times = 0.1 * np.arange(100)
        >>> np.allclose(differentiate(np.sin(3 * times)[None], 0.1), 3 * np.cos(3 * times), atol=1e-5)
        True
    """
    spectrum, length = _periodic_spectrum(samples, _BRIDGE)
    return np.fft.irfft(spectrum * 2j * np.pi * np.fft.rfftfreq(length, delta), length)[:, : samples.shape[1]]


def integrate(samples: np.ndarray, delta: float) -> np.ndarray:
    """The time integral from the first of samples `delta` s apart: the spectrum over iω, and the mean times t.

    Example:
        >>> pulse = np.exp(-((0.1 * np.arange(100) - 5) ** 2))[None]
        >>> print(integrate(pulse, 0.1)[0, -1].round(5))  # √π
        1.77245
    """
    count = samples.shape[1]
    spectrum, length = _periodic_spectrum(samples, _BRIDGE)
    ramp = spectrum[:, :1].real / length * delta * np.arange(count)
    spectrum[:, 0] = 0
    spectrum[:, 1:] /= 2j * np.pi * np.fft.rfftfreq(length, delta)[1:]
    waves = np.fft.irfft(spectrum, length)[:, :count]
    return waves - waves[:, :1] + ramp


def resample(samples: np.ndarray, delta: float, new_delta: float) -> np.ndarray:
    """The signal at intervals of `new_delta` s in place of `delta` s, from the same first instant. Any ratio will do.

    For a longer interval, the solvers' band filter first removes what lies above the new Nyquist frequency.

    Example:
        >>> finer = resample(np.sin(0.1 * np.arange(100))[None], 0.1, 0.03)
        >>> np.allclose(finer, np.sin(0.03 * np.arange(331)), atol=1e-5)
        True
    """
    if math.isclose(new_delta / delta, 1, rel_tol=1e-9):
        return samples
    count = math.floor((samples.shape[1] - 1) * delta / new_delta * (1 + 1e-9)) + 1  # as many as lie within the record
    return sample_at(samples, delta, 0.0, new_delta, count)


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
    ending = predict(samples[:, -MEMORY:], _BRIDGE) * erfc_taper(np.linspace(-_FADE, _FADE, _BRIDGE))
    spectrum = np.fft.rfft(np.concatenate([samples, ending], axis=1), length)
    return np.fft.irfft(spectrum * response(np.fft.rfftfreq(length, delta)), length)[:, :count]


def _periodic_spectrum(samples: np.ndarray, bridge: int) -> tuple[np.ndarray, int]:
    """The spectrum and length of the record followed by at least `bridge` samples that lead back to its start."""
    rows, count = samples.shape
    length = fast_size(count + bridge)
    ends = predict(np.concatenate([samples[:, -MEMORY:], samples[:, :MEMORY][:, ::-1]]), bridge)
    after, before = (np.pad(end, ((0, 0), (0, length - count - bridge)), "edge") for end in (ends[:rows], ends[rows:]))
    fade = np.pad(erfc_taper(np.linspace(-_FADE, _FADE, bridge)), (0, length - count - bridge))
    level = (samples[:, :1] + samples[:, -1:]) / 2
    link = level + (after - level) * fade + ((before - level) * fade)[:, ::-1]
    return np.fft.rfft(np.concatenate([samples, link], axis=1)), length
