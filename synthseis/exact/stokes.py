"""Stokes's solution: a point source in a uniform full space, for time dependence exp(+iωt)."""

import numpy as np
from numpy.typing import ArrayLike

from synthseis.experiment import Model, PointSource


def stokes(model: Model, source: PointSource, position: ArrayLike, omega: ArrayLike) -> np.ndarray:
    """Displacement [frequency, north | east | down] in m at `position` (km), in the first layer's material.

    With g(v) = exp(−iωR/v)/R, a unit force along j gives G_ij = [(ω/β)² δ_ij g(β) + ∂_i ∂_j (g(β) − g(α))] / (4πρω²),
    and a moment tensor gives −M_jk ∂_k G_ij. `omega` (rad/s) may be complex. A fluid has no g(β).
    """
    omega = np.atleast_1d(np.asarray(omega, complex))
    x = 1e3 * (np.asarray(position, float) - (source.place.north, source.place.east, source.place.depth))
    distance = float(np.linalg.norm(x))
    vp, vs = (1e3 * speed[:, :1] for speed in model.speeds(omega))
    omega = omega[:, None]
    shear = 0 * omega if model.is_fluid[0] else (omega / vs) ** 2
    s_wave = np.zeros((4, *omega.shape)) if model.is_fluid[0] else _radial_derivatives(omega / vs, distance)
    both = s_wave - _radial_derivatives(omega / vp, distance)
    force = np.array(source.force)
    tensor = np.array(source.tensor)[[[0, 3, 4], [3, 1, 5], [4, 5, 2]]]
    pushed = (shear * s_wave[0] + both[1]) * force + both[2] * (x @ force) * x
    strained = (shear * s_wave[1] + 2 * both[2]) * (tensor @ x) + (
        both[2] * np.trace(tensor) + both[3] * (x @ tensor @ x)
    ) * x
    return (pushed - strained) / (4e3 * np.pi * model.rho[0] * omega**2)


def _radial_derivatives(k: np.ndarray, distance: float) -> np.ndarray:
    """Dⁿ of exp(−ikR)/R for n = 0 to 3, where D = (1/R) d/dR."""
    z = 1j * k * distance
    polynomials = 1 + 0 * z, -(1 + z), 3 + 3 * z + z**2, -(15 + 15 * z + 6 * z**2 + z**3)
    return np.array([p * np.exp(-z) / distance ** (2 * n + 1) for n, p in enumerate(polynomials)])
