"""Earth flattening: a flat model whose waves mimic those of spherical shells.

With a the model's radius and s = (a − depth)/a, the flat model has depth −a ln s, speeds v/s and density ρ sⁿ.
n = 5 is exact for SH waves, and n = 2.275 is Biswas's best fit for Rayleigh waves. The complete wavefield takes n = 3,
and `wavenumber.curvature` adds what that leaves out. Equal kinetic energy in the two media makes true motion
s^((n − 3)/2) times flat.
"""

import numpy as np
from numpy.typing import ArrayLike

from synthseis.experiment.earth.model import Model

DENSITY_EXPONENTS = {"love": 5.0, "rayleigh": 2.275, "both": 3.0}
_THICKEST_SHELL = 20.0 / 6371  # radii; a uniform shell becomes a gradient, which is followed in steps of 0.3 %
_THINNEST_SHELL, _GRADING = 1.5 / 6371, 0.25  # a graded shell is this thick, in radii, plus this share of its depth


def shells(model: Model, *, is_graded: bool = False) -> tuple[np.ndarray, np.ndarray]:
    """For each layer of the flattened model: the layer of `model` that it is cut from, and its true top depth (km).

    Graded shells are thinner near the surface, where the shortest surface waves are.
    """
    cuts = np.maximum(np.ceil(model.thickness / (_THICKEST_SHELL * model.radius) - 1e-12), 1).astype(int)
    parent = np.repeat(np.arange(len(model)), cuts)
    share = np.concatenate([np.arange(count) / count for count in cuts])
    tops = model.tops[parent] + share * model.thickness[parent]
    if not is_graded:
        return parent, tops
    offset = _THINNEST_SHELL * model.radius / _GRADING
    steps = np.append(np.diff(np.log(tops + offset)), 0.0)
    cuts = np.maximum(np.ceil(steps / _GRADING), 1).astype(int)
    shell = np.repeat(np.arange(len(tops)), cuts)
    share = (np.arange(len(shell)) - np.searchsorted(shell, shell)) / cuts[shell]
    return parent[shell], tops[shell] + (tops[shell] + offset) * np.expm1(share * steps[shell])


def flat_model(model: Model, wave: str = "both") -> Model:
    """The model that a flat-layer solver is to use: `model` itself unless it asks for flattening."""
    if not model.flatten:
        return model
    parent, tops = shells(model, is_graded=wave == "both")
    depths = flat_depth(model, tops)
    thickness = np.append(np.diff(depths), 0.0)
    shrink = np.exp(-(depths + thickness / 2) / model.radius)
    density = model.rho[parent] * shrink ** DENSITY_EXPONENTS[wave]
    columns = thickness, model.vp[parent] / shrink, model.vs[parent] / shrink, density
    quality = model.qp[parent], model.qs[parent]
    return Model(*columns, *quality, attenuation=model.attenuation, top=model.top, radius=model.radius)


def flat_depth(model: Model, depth: ArrayLike) -> np.ndarray:
    """Where true depths (km) lie in `flat_model(model)`."""
    depth = model.snap(depth)
    return -model.radius * np.log1p(-depth / model.radius) if model.flatten else depth


def amplitude_factor(model: Model, depth: float, kind: str, wave: str = "both") -> float:
    """True over flat amplitude at a depth (km), where `kind` is "displacement", "gradient" or "stress".

    By reciprocity a force scales as displacement does, and a moment tensor as its gradient.
    """
    if not model.flatten:
        return 1.0
    exponent = DENSITY_EXPONENTS[wave]
    power = {"displacement": exponent - 3, "gradient": exponent - 5, "stress": -exponent - 1}[kind] / 2
    return float((1 - depth / model.radius) ** power)


def spreading_factor(model: Model, distance: ArrayLike) -> np.ndarray:
    """√(Δ/sin Δ): rays spread less on a sphere than on a plane. `distance` is in km along the surface."""
    angle = np.asarray(distance) / model.radius if model.flatten else np.zeros(np.shape(distance))
    return 1 / np.sqrt(np.sinc(angle / np.pi))
