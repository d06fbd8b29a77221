"""Linear prediction of what follows a record. Arrays are [trace, sample]."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

_FITTED = 256  # the most samples that a prediction is fitted to
_HELD_OUT = 4  # samples on which the fits compete
MEMORY = _FITTED + _HELD_OUT + 1  # samples at the end of a record that a prediction depends on


def predict(samples: np.ndarray, count: int) -> np.ndarray:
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
