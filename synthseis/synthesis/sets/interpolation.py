"""Interpolation of seismograms along one axis of a set, with their arrivals aligned."""

from dataclasses import dataclass

import numpy as np

from synthseis.errors import InputError
from synthseis.numerics.fourier import fast_size
from synthseis.synthesis.frequencies import FrequencyGrid

ON_NODE = 1e-9  # km, and relative
_OVERSAMPLING = 4
_SAFETY, _WORST_GROWTH = 2.5, 6.0
_NEAR_FIELD = 5.0  # its wavenumber times the distance from the source
TERM_BEFORE = 0.3  # its weight in the error; it counts because the last term of a symmetric field can vanish


def stencil(nodes: np.ndarray, point: float, size: int, name: str, is_usable: np.ndarray | None = None) -> np.ndarray:
    """Indices of the nodes (km) to use for `point`, nearest first: the one it lies on, or else up to `size`.

    Only nodes that are `is_usable` serve. `name` is the axis's key in `[greens]`, for messages.
    """
    order = np.argsort(np.abs(nodes - point), kind="stable")
    order = order if is_usable is None else order[is_usable[order]]
    if len(order) and abs(nodes[order[0]] - point) <= ON_NODE * (1 + abs(point)):
        return order[:1]
    if not nodes[0] < point < nodes[-1]:
        extent = f"{nodes[0]:g} to {nodes[-1]:g}" if len(nodes) > 1 else f"only {nodes[0]:g}"
        raise InputError(f"{point:.10g} km lies outside the set, whose greens.{name} are {extent} km")
    if len(order) < 2:
        raise InputError(
            f"the set is too coarse at {point:.10g} km: fewer than two of its greens.{name} are near enough, "
            "in the same layer and clear of the source"
        )
    return order[:size]


@dataclass(frozen=True)
class Window:
    """The samples on which a receiver is judged."""

    grid: FrequencyGrid
    start: float
    npts: int

    def traces(self, spectra: np.ndarray) -> np.ndarray:
        return self.grid.to_time(spectra, self.start, self.npts)


def interpolate(
    spectra: np.ndarray, offsets: np.ndarray, slowness: tuple[float, float], decay: float, scale: float, window: Window
) -> tuple[np.ndarray, float]:
    """Factors [node, frequency] that combine the nodes' spectra into the point's, and the L2 norm of the error.

    `spectra` is [node, component, frequency], and `offsets` (km) lead from the point to the nodes, nearest first.
    The nodes are shifted by the moveout of their strongest arrival, which lies in the range `slowness` (s/km), and a
    polynomial is put through them. Its last two terms, times the growth that the band allows, stand for the error.
    `scale` (km) is the length over which the near field changes, and `decay` (s/km) the largest slowness of waves that
    are evanescent along the axis.
    """
    moveout = _moveout(window.traces(spectra[:2]), offsets[1] - offsets[0], slowness, window.grid.dt)
    shifts = np.exp(1j * moveout * offsets[:, None] * window.grid.omega)
    shares = last_two_terms(offsets)
    last, before = window.traces(np.einsum("tnf,ncf->tcf", shares[..., None] * shifts, spectra))
    spread = max(slowness[1] - moveout, moveout - slowness[0], decay)
    reach = np.abs(offsets) / np.arange(1, len(offsets) + 1)
    errors = []
    for term, steps, weight in ((last, reach[-1:], 1.0), (before, reach[-2:], TERM_BEFORE / _SAFETY)):
        growths = [growth(term, window.grid.dt, spread * step, step / scale) for step in steps]
        errors.append(np.linalg.norm(term) * np.prod(growths) * weight)
    return (shares[0] * offsets[-1] / offsets)[:, None] * shifts, float(max(errors))


def last_two_terms(offsets: np.ndarray) -> np.ndarray:
    """[last or the one before, node]: the nodes' shares in those terms of Newton's polynomial, taken at offset 0."""
    shares = np.zeros((2, len(offsets)))
    for row, used in zip(shares, (offsets, offsets[:-1]), strict=True):
        row[: len(used)] = (-used[:-1]).prod() / (used[:, None] - used + np.eye(len(used))).prod(axis=1)
    return shares


def growth(term: np.ndarray, dt: float, delay: float, nearness: float) -> float:
    """The most by which the next term of a polynomial exceeds the traces `term`, whose samples are `dt` s apart.

    Term n over term n − 1 is the wavenumber times a length: the offset of node n over n. A wave takes `delay` s for
    that length, which is the share `nearness` of the distance from the source.
    """
    size = float(np.linalg.norm(term))
    frequency = float(np.linalg.norm(np.diff(term))) / (dt * size) if size else 0.0
    return min(_SAFETY * (frequency * delay + _NEAR_FIELD * nearness), _WORST_GROWTH)


def _moveout(pair: np.ndarray, step: float, slowness: tuple[float, float], dt: float) -> float:
    """The slowness (s/km) in a range at which two records [2, component, sample], `step` km apart, match best."""
    size = fast_size(2 * pair.shape[-1])
    first, second = np.fft.rfft(np.diff(pair), size)
    match = np.fft.irfft((second * first.conj()).sum(axis=0), _OVERSAMPLING * size)
    candidates = np.fft.fftfreq(len(match), 1 / len(match)) * dt / (_OVERSAMPLING * step)
    allowed = (candidates >= slowness[0]) & (candidates <= slowness[1])
    return float(candidates[allowed][match[allowed].argmax()])
