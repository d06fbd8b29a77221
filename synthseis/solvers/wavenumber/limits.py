"""Bounds that set the sampling: how far waves get, where the last pole is, and where the integrand has died."""

import numpy as np

from synthseis.experiment import Model
from synthseis.synthesis.arrivals import thickness_between

_BISECTIONS = 16


def farthest_reach(model: Model, shallow: float, deep: float, omega: float, duration: float) -> float:
    """The greatest distance (km) that waves below `omega` (rad/s) cover in `duration` s between two depths in a range.

    A path whose fastest layer is j takes at least x/v_j, plus the vertical delay of going to that layer and back.
    """
    steps = np.array([omega, 1.01 * omega])
    wavenumbers = (steps[:, None] / model.speeds(steps)[0]).real
    slowness = np.minimum(np.diff(wavenumbers, axis=0)[0] / np.diff(steps), wavenumbers[0] / omega)
    bottoms, tops = np.append(model.tops[1:], np.inf), np.concatenate([[-np.inf], model.tops[1:]])
    legs = 2 * (thickness_between(model, deep, tops) + thickness_between(model, bottoms, shallow))
    delay = (legs * np.sqrt(np.maximum(slowness**2 - slowness[:, None] ** 2, 0))).sum(axis=1)
    return float(((duration - delay) / slowness).max())


def shear_wavenumbers(model: Model, omega: np.ndarray) -> np.ndarray:
    """[frequency, layer]: |ω/v| (1/km) for the slowest body wave of each layer."""
    vp, vs = model.speeds(omega)
    return np.abs(omega[:, None] / np.where(model.is_fluid, vp, vs))


def decay_limit(
    model: Model, body: np.ndarray, depths: np.ndarray, other_depths: np.ndarray, loss: float
) -> np.ndarray:
    """[..., pair]: the wavenumber (1/km) at which waves lose exp(−`loss`) between two depths, or infinity.

    `body` [..., layer] comes from `shear_wavenumbers`. The loss is Σ h √(k² − body²) over the layers between.
    """
    between = thickness_between(model, np.minimum(depths, other_depths), np.maximum(depths, other_depths))
    total, body = between.sum(axis=1), body[..., None, :]
    high = np.hypot((body * (between > 0)).max(axis=-1), loss / np.where(total > 0, total, 1))
    low = np.zeros_like(high)
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        is_enough = (between * np.sqrt(np.maximum(middle[..., None] ** 2 - body**2, 0))).sum(axis=-1) > loss
        low, high = np.where(is_enough, low, middle), np.where(is_enough, middle, high)
    return np.where(total > 0, high, np.inf)


def pole_limit(model: Model, omega: np.ndarray) -> np.ndarray:
    """For each frequency, a wavenumber (1/km) beyond which no guided wave exists, so that the kernels are smooth."""
    body = shear_wavenumbers(model, omega)
    fluid, solid = model.is_fluid, ~model.is_fluid
    sound = body[:, fluid].max(axis=1, initial=0)
    if not solid.any():
        return sound
    # A Rayleigh wave is slowed further by heavy rock on light rock, and by the mass of a fluid.
    density = model.rho[solid]
    load = (np.maximum.accumulate(density) / density).max() + model.rho[fluid].max(initial=0) / density.min()
    surface = (body[:, solid] / _rayleigh_ratio(model.vs[solid] / model.vp[solid])).max(axis=1)
    return np.hypot(np.hypot(surface * np.sqrt(load), sound), _plate_limit(model, omega))


def _rayleigh_ratio(speed_ratio: np.ndarray) -> np.ndarray:
    """Rayleigh over S speed for vs/vp = `speed_ratio`, from below, by Newton's steps on Rayleigh's cubic."""
    g, x = speed_ratio**2, np.full(speed_ratio.shape, 0.4)
    for _ in range(4):
        x -= (((x - 8) * x + 24 - 16 * g) * x - 16 * (1 - g)) / ((3 * x - 16) * x + 24 - 16 * g)
    return np.sqrt(x)


def _plate_limit(model: Model, omega: np.ndarray) -> np.ndarray:
    """A bound for the waves that a buried fluid allows, which slow down without limit toward zero frequency.

    They are the bending of a plate and the crack wave of a thin fluid. For each run of solid layers, of thickness H,
    they need stiffness = ω² mass, with stiffness ≥ μk (kH)³/(12 + 2 (kH)³) and the mass of plate and fluids per area.
    """
    limit = np.zeros(len(omega))
    fluid = model.is_fluid
    if not (fluid[1:] & ~fluid[:-1]).any():
        return limit
    extent = np.append(model.thickness[:-1], np.inf)
    extent[0] = np.inf if model.top == "halfspace" else extent[0]
    runs = np.split(np.arange(len(model)), np.flatnonzero(np.diff(fluid)) + 1)
    k = np.geomspace(1e-9, 1e9, 1500)
    rigidity = model.rho * np.abs(model.speeds(omega)[1]) ** 2
    for index, run in enumerate(runs):
        if fluid[run[0]]:
            continue
        height = extent[run].sum()
        mass = model.rho[run].max() * np.minimum(height, 1 / k)
        for side in (*runs[index - 1 : index], *runs[index + 1 : index + 2]):
            mass = mass + model.rho[side].max() * (1 + 2 / (k * extent[side].sum())) / k
        needed = omega[:, None] ** 2 / rigidity[:, run].min(axis=1, keepdims=True)
        is_slow = k / (12 / (k * height) ** 3 + 2) < np.abs(needed) * mass
        limit = np.maximum(limit, k[np.minimum(is_slow.sum(axis=1), len(k) - 1)])
    return limit
