"""Garvin's solution: the surface of a uniform elastic half-space above an explosive line source."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from synthseis.experiment import Model, PointSource

_NODES = 6000


def garvin(
    model: Model, source: PointSource, north: float, times: ArrayLike, rate: Callable[[np.ndarray], np.ndarray]
) -> np.ndarray:
    """Displacement [north | east | down, time] in m, on the surface at `north` (km), in the first layer's material.

    The moment per metre, M = `source.tensor[0]`, grows at the smooth `rate`(t) of unit area, which starts after t = 0;
    its derivative in place of it gives velocity. For a step at depth h and offset x, r² = x² + h², and from t = r/α on

        p = (x t + i h √(t² − r²/α²))/r²,   η_v = √(1/v² − p²),   G = 1/β² − 2p²,   D = G² + 4p² η_α η_β,
        u_x = C Im[4p η_β p′/D],   u_up = C Im[2G p′/D],   C = M/(2πρα²β²).

    The convolution runs over q, with t = (r/α) cosh q, in which the wavefront is not singular. This is the closed
    form against which Bouchon (2003) tests his eq 4, in Fig. 2.
    """
    times = np.asarray(times, float)
    vp, vs, rho = (1e3 * float(column[0]) for column in (model.vp, model.vs, model.rho))
    offset, depth = 1e3 * (north - source.place.north), 1e3 * source.place.depth
    distance = np.hypot(offset, depth)
    step = np.arccosh(max(times.max() * vp / distance, 1.0)) / _NODES
    q = (np.arange(_NODES) + 0.5) * step
    p = (abs(offset) * np.cosh(q) + 1j * depth * np.sinh(q)) / (distance * vp)
    dp = (abs(offset) * np.sinh(q) + 1j * depth * np.cosh(q)) / (distance * vp) * step
    eta_p, eta_s = np.sqrt(1 / vp**2 - p**2), np.sqrt(1 / vs**2 - p**2)
    g = 1 / vs**2 - 2 * p**2
    common = source.tensor[0] / (2 * np.pi * rho * vp**2 * vs**2) * dp / (g**2 + 4 * p**2 * eta_p * eta_s)
    kernels = np.array([np.sign(offset) * (4 * p * eta_s * common).imag, 0 * q, -(2 * g * common).imag])
    return kernels @ rate(times - distance / vp * np.cosh(q)[:, None])
