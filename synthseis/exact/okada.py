"""Static displacement of the surface of a half-space by a rectangular dislocation (Okada 1985, eqs 25 to 30)."""

import numpy as np
from numpy.typing import ArrayLike


def surface_displacement(
    along: ArrayLike,
    across: ArrayLike,
    *,
    depth: float,
    dip: float,
    length: float,
    width: float,
    slip: tuple[float, float, float],
    poisson: float = 0.25,
) -> np.ndarray:
    """[along strike, left of strike, up; ...], in the unit of `slip`: left-lateral, reverse and opening.

    The fault's lower edge lies at `depth` under the line from the origin to `along` = `length`, and it rises at `dip`
    degrees toward positive `across`, which is to the left of strike. Lengths are in any one unit.
    """
    x, y = np.broadcast_arrays(np.asarray(along, float), np.asarray(across, float))
    sin, cos = np.sin(np.radians(dip)), np.sin(np.radians(90 - dip))
    p, q = y * cos + depth * sin, y * sin - depth * cos
    corners = ((x, p, 1), (x, p - width, -1), (x - length, p, -1), (x - length, p - width, 1))
    total = sum(sign * _corner(xi, eta, q, sin, cos, 1 - 2 * poisson) for xi, eta, sign in corners)
    return np.tensordot(np.array(slip) * [-1, -1, 1], total, 1) / (2 * np.pi)


def _corner(xi: np.ndarray, eta: np.ndarray, q: np.ndarray, sin: float, cos: float, ratio: float) -> np.ndarray:
    """[kind of slip, component, ...]: the bracketed terms at one corner; `ratio` is μ/(λ + μ)."""
    y, d = eta * cos + q * sin, eta * sin - q * cos
    r, x = np.sqrt(xi**2 + eta**2 + q**2), np.hypot(xi, q)
    r_eta, r_xi = (np.where(a < 0, (b**2 + q**2) / (r + np.abs(a)), r + a) for a, b in ((eta, xi), (xi, eta)))
    angle, log = _arctan(xi * eta, q * r), np.log(r_eta)
    if cos:
        i5 = 2 * ratio / cos * _arctan(eta * (x + q * cos) + x * (r + x) * sin, xi * (r + x) * cos)
        i4 = ratio / cos * (np.log(r + d) - sin * log)
        i3 = ratio * (y / (cos * (r + d)) - log) + sin / cos * i4
        i1 = -ratio * xi / (cos * (r + d)) - sin / cos * i5
    else:
        i5, i4 = -ratio * xi / (r + d), -ratio * q / (r + d)
        i3 = ratio / 2 * (eta / (r + d) + y * q / (r + d) ** 2 - log)
        i1 = -ratio / 2 * xi * q / (r + d) ** 2
    i2 = -ratio * log - i3
    by_eta, by_xi = q / (r * r_eta), q / (r * np.where(r_xi > 0, r_xi, np.inf))
    turn = xi * by_eta - angle
    strike_slip = xi * by_eta + angle + i1 * sin, y * by_eta + q * cos / r_eta + i2 * sin
    dip_slip = q / r - i3 * sin * cos, y * by_xi + cos * angle - i1 * sin * cos
    opening = q * by_eta - i3 * sin**2, -d * by_xi - sin * turn - i1 * sin**2
    return np.array(
        [
            [*strike_slip, d * by_eta + q * sin / r_eta + i4 * sin],
            [*dip_slip, d * by_xi + sin * angle - i5 * sin * cos],
            [*opening, y * by_xi + cos * turn - i5 * sin**2],
        ]
    )


def _arctan(above: np.ndarray, below: np.ndarray) -> np.ndarray:
    """The principal value, and 0 where `below` is: the jumps there cancel between corners."""
    return np.arctan(above / np.where(below == 0, np.inf, below))
