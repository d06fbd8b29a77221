"""Models for the tests: some fixed, and seeded random ones of each awkward kind."""

import numpy as np

from synthseis.experiment import Model

CRUST = Model([2, 14, 18, 0], [4.8, 6, 6.7, 8.1], [2.75, 3.5, 3.85, 4.6], [2.4, 2.7, 2.9, 3.35])
OCEAN = Model([3, 0.5, 6, 0], [1.5, 2.0, 6.5, 8.1], [0, 0.8, 3.7, 4.6], [1.03, 1.9, 2.9, 3.3])
SOIL = Model([0.02, 0], [0.3, 4.0], [0.12, 2.3], [1.7, 2.6])  # has backward branches
KINDS = ("channels", "stiff lid", "water", "soil on rock", "buried fluid", "fluid below", "no surface")


def with_loss(model: Model, qs, **settings) -> Model:
    qs = np.broadcast_to(np.array(qs, float), len(model))
    return Model(model.thickness, model.vp, model.vs, model.rho, 2 * qs, qs, top=model.top, **settings)


def random_model(kind: str, seed: int) -> Model:
    rng = np.random.default_rng([KINDS.index(kind), seed])
    count = int(rng.integers(4, 8))
    thickness, vs = rng.uniform(0.3, 3, count), np.sort(rng.uniform(1, 4, count))
    ratio, rho, top = rng.uniform(1.5, 2.2, count), rng.uniform(1.8, 3.2, count), "free"
    vs[-1] *= 1.1
    if kind in ("channels", "no surface"):
        vs[:-1] = rng.permutation(vs[:-1])
    if kind == "no surface":
        vs[0], top = vs[-1] * rng.choice([0.9, 1, 1.1]), "halfspace"
    if kind == "stiff lid":
        vs[0], thickness[0] = vs[-1] * rng.uniform(0.9, 2), thickness[0] * rng.choice([0.1, 1])
    if kind == "soil on rock":
        soft = int(rng.integers(1, 3))
        thickness *= 0.01
        vs[:soft], ratio[:soft] = rng.uniform(0.08, 0.2, soft), rng.uniform(1.7, 4, soft)
        vs[soft:] = np.sort(rng.uniform(1.5, 3, count - soft))
    vp = vs * ratio
    fluids = {"water": slice(0, int(rng.integers(1, 3))), "buried fluid": slice(1, 2), "fluid below": slice(-1, None)}
    if kind in fluids:
        where = fluids[kind]
        vp[where] = rng.uniform(*((4, 6) if kind == "fluid below" else (1.4, 1.6)), count)[where]
        vs[where], rho[where] = 0, rng.uniform(1, 1.2, count)[where]
    return Model(thickness, vp, vs, rho, top=top)


def frequency_with(model: Model, half_wavelengths: float) -> float:
    """The frequency (Hz) at which the layers are so many half wavelengths of their slowest waves deep."""
    return half_wavelengths / (2 * np.sum(model.thickness / np.where(model.is_fluid, model.vp, model.vs)))
