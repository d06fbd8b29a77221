"""A gain that varies with time and frequency, fitted to a model's line-source and point-source traces.

A surface wave of phase velocity c needs σ = c × offset. Its modes overlap in time, and each frequency of each has its
own c, so no gain of time alone serves. Within a narrow band and about a period, one wave usually rules. There the gain
is the least-squares ratio of the model's two traces; its phase holds the first terms of the near field.
"""

import numpy as np

_BANDS_PER_OCTAVE = 4
_LOWEST_BIN = 4  # the middle of the first band, which also takes all below it
_PERIODS = 0.6, 2.0  # standard deviations of the window for one component's gain, and for that of all together
_WEAK = 2e-3  # a component with this share of the power gets half its gain from all together
_LARGEST = 10.0  # gain; more would only raise noise to stand for a wave that the line does not radiate
_SILENT = 1e-4  # with this share of the band's greatest power, half the change of gain is made


def fitted_gain(traces: np.ndarray, components: np.ndarray, line: np.ndarray, point: np.ndarray) -> np.ndarray:
    """`traces` [trace, sample], each after the gain that turns its one of `components` of `line` into that of `point`.

    `line` and `point` are [component, sample]. The filter is linear in `traces`, and where `line` is silent it is 1.
    """
    from scipy.fft import fft, ifft, next_fast_len

    count, scale = traces.shape[1], np.abs(line).max()
    if not scale:
        return traces
    size = 2 * next_fast_len(count)
    bins = np.arange(size // 2)
    given, model, shortfall = (fft(rows, size)[:, bins] for rows in (traces, line / scale, (point - line) / scale))
    position = _BANDS_PER_OCTAVE * np.log2(np.maximum(bins / _LOWEST_BIN, 1))
    least_power = 1e-9 * (np.abs(model) ** 2).sum() / size  # below it lies the error of the model's traces
    change = np.zeros((len(traces), size), complex)
    for band in range(int(position[-1]) + 2):
        inside = bins[: np.searchsorted(position, band + 1)]
        share = np.cos(np.pi / 2 * np.maximum(position[inside] - band, -1)) ** 2 * np.where(inside, 2, 1)
        length = min(size, next_fast_len(4 * len(inside)))  # a low band needs few samples
        wave, known, missing = (ifft(rows[:, inside] * share, length) for rows in (given, model, shortfall))
        signed = np.fft.fftfreq(length, 1 / length).round().astype(int)
        angle = 2 * np.pi * signed / (_LOWEST_BIN * 2 ** (band / _BANDS_PER_OCTAVE))
        products = fft([missing * known.conj(), np.abs(known) ** 2])
        cross, power = ifft(products * np.exp(-0.5 * (_PERIODS[0] * angle) ** 2))
        all_cross, all_power = ifft(products.sum(axis=1) * np.exp(-0.5 * (_PERIODS[1] * angle) ** 2)).real
        floor = _SILENT * all_power.max() + least_power / length**2
        weight = _WEAK * all_power + floor
        excess = (cross + weight * all_cross / (all_power + floor)) / (power.real + weight)  # the gain less 1
        excess /= np.maximum(np.abs(excess) / _LARGEST, 1)
        change[:, signed] += fft(excess[components] * wave)
    return traces + ifft(change).real[:, :count]
