"""Earth flattening: a flat model whose waves mimic those of spherical shells.

With a the model's radius and s = (a − depth)/a, the flat model has depth −a ln s, speeds v/s and density ρ sⁿ.
n = 5 is exact for SH waves, and n = 2.275 is Biswas's best fit for Rayleigh waves. The complete wavefield takes n = 3,
and `wavenumber.layers.curvature` adds what that leaves out. Equal kinetic energy in the two media makes true motion
s^((n − 3)/2) times flat. Any other column follows from its powers of speed and density in `medium.COLUMNS`.
"""

import numpy as np
from numpy.typing import ArrayLike

from synthseis.experiment.earth.medium import COLUMNS
from synthseis.experiment.earth.model import Model

DENSITY_EXPONENTS = {"love": 5.0, "rayleigh": 2.275, "both": 3.0}
_THICKEST_SHELL = 20.0 / 6371  # radii; a uniform shell becomes a gradient, which is followed in steps of 0.3 %
_THINNEST_SHELL, _GRADING = 1.5 / 6371, 0.25  # a graded shell is this thick, in radii, plus this share of its depth


def shells(model: Model, *, is_graded: bool = False) -> tuple[np.ndarray, np.ndarray]:
    """Cut the layers into shells so thin that each may stay uniform when it is flattened.

    Args:
        model: The spherical model.
        is_graded: Whether the shells are thinner near the surface, where the shortest surface waves are.

    Returns:
        For each shell, the index of the layer that it is cut from, and the true depth of its top, km.

    Example:
        >>> parents, tops = shells(Model([30, 0], [6.2, 8.0], [3.6, 4.5], [2.8, 3.3]))
        >>> parents.tolist(), tops.tolist()
        ([0, 0, 1], [0.0, 15.0, 30.0])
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
    """The model that a solver for flat layers is to use.

    Args:
        model: Any model.
        wave: "love", "rayleigh" or "both", which picks the exponent n of the density.

    Returns:
        The flattened shells, with all the model's columns; or `model` itself, unless it asks for flattening.

    Example:
        >>> sphere = Model([30, 0], [6.2, 8.0], [3.6, 4.5], [2.8, 3.3], flatten=True)
        >>> flat_model(sphere, "love").vs.round(3).tolist()
        [3.604, 3.613, 4.521]
    """
    if not model.flatten:
        return model
    parent, tops = shells(model, is_graded=wave == "both")
    depths = flat_depth(model, tops)
    thickness = np.append(np.diff(depths), 0.0)
    shrink = np.exp(-(depths + thickness / 2) / model.radius)
    lighter = shrink ** DENSITY_EXPONENTS[wave]
    columns = {
        name: values[parent] * lighter ** COLUMNS[name].density_power / shrink ** COLUMNS[name].speed_power
        for name, values in model.columns.items()
    }
    return model.replace(**columns | {"thickness": thickness}, flatten=False)


def flat_depth(model: Model, depth: ArrayLike) -> np.ndarray:
    """Where true depths lie in `flat_model(model)`.

    Args:
        model: Any model.
        depth: True depths, km.

    Returns:
        The depths in the flat model, km.

    Example:
        >>> round(float(flat_depth(Model(0, 8.0, 4.5, 3.3, flatten=True), 660)), 1)
        696.7
    """
    depth = model.snap(depth)
    return -model.radius * np.log1p(-depth / model.radius) if model.flatten else depth


def amplitude_factor(model: Model, depth: float, kind: str, wave: str = "both") -> float:
    """The true amplitude over that in the flat model.

    Args:
        model: Any model.
        depth: True depth, km.
        kind: "displacement", "gradient" or "stress". By reciprocity a force scales as displacement does, and a moment
            tensor as its gradient.
        wave: As for `flat_model`.

    Returns:
        A pure number, which is 1 unless the model asks for flattening.

    Example:
        >>> round(amplitude_factor(Model(0, 8.0, 4.5, 3.3, flatten=True), 637.1, "displacement", "love"), 3)
        0.9
    """
    if not model.flatten:
        return 1.0
    exponent = DENSITY_EXPONENTS[wave]
    power = {"displacement": exponent - 3, "gradient": exponent - 5, "stress": -exponent - 1}[kind] / 2
    return float((1 - depth / model.radius) ** power)


def spreading_factor(model: Model, distance: ArrayLike) -> np.ndarray:
    """√(Δ/sin Δ) at the angular distance Δ: rays spread less on a sphere than on a plane.

    Args:
        model: Any model.
        distance: Distances along the surface, km.

    Returns:
        Pure numbers, which are 1 unless the model asks for flattening.

    Example:
        >>> spreading_factor(Model(0, 8.0, 4.5, 3.3, flatten=True), [1000, 10000]).round(3).tolist()
        [1.002, 1.253]
    """
    angle = np.asarray(distance) / model.radius if model.flatten else np.zeros(np.shape(distance))
    return 1 / np.sqrt(np.sinc(angle / np.pi))
