"""The model on the grid: each field sees the average of its own cell, so an interface acts from where it really is.

Density is averaged as it is. The moduli are those of fine layers (Backus 1962), first down the cell and then across
it, which gives an orthorhombic solid (Kristek, Moczo, Chaljub and Kristekova 2017). With Q that is done at each level
of relaxation.
"""

import numpy as np

from synthseis.experiment import Model, Section
from synthseis.experiment.earth.section import Material
from synthseis.solvers.fd2d.scheme.cells import cells_of
from synthseis.solvers.fd2d.scheme.grid import ANTI_PLANE, COUPLED, FAR, IN_PLANE, LANES, NEAR, Grid, System
from synthseis.solvers.fd2d.scheme.relaxation import Relaxation

# The coefficients that each system stores, in the kernel's order.
BUOYANCIES = {IN_PLANE: ("vx", "vz"), ANTI_PLANE: ("vy",), COUPLED: ("vx", "vz", "vy")}
_MODULI = ("c11", "c13", "c33", "c55", "c66", "c44", "c12", "c22", "c23")
MODULI = {IN_PLANE: _MODULI[:4], ANTI_PLANE: _MODULI[4:6], COUPLED: _MODULI}
# stagger: (the velocity that lives there, the moduli that do)
_TENANTS = {
    (0, 0): ("vy", ("c11", "c13", "c33", "c12", "c22", "c23")),
    (1, 0): ("vx", ("c66",)),
    (0, 1): ("vz", ("c44",)),
    (1, 1): (None, ("c55",)),
}
_SAFETY = 0.97  # the surface's differences reach 0.4 % higher in frequency than the others


def material_at(model: Model | Section, north: np.ndarray, depth: np.ndarray) -> Material:
    if isinstance(model, Section):
        return model.sample(north, depth)
    layer = model.layer_at(np.broadcast_arrays(north, depth)[1])
    return Material(*(getattr(model, name)[layer] for name in Material._fields))


def moduli_of(material: Material, relaxation: Relaxation) -> tuple[np.ndarray, np.ndarray]:
    """λ + 2μ and μ in GPa, each [level, ...]."""
    rigidity = material.rho * material.vs**2 * relaxation.factors(material.qs)
    modulus = material.rho * material.vp**2 * relaxation.factors(material.qp)
    return np.maximum(modulus, 1.01 * rigidity), rigidity


class Medium:
    """`buoyancy[velocity]` is [row, column] in cm³/g and `moduli[name]` is [level, row, column] in GPa.

    Flat layers have one column.
    """

    def __init__(self, model: Model | Section, grid: Grid, relaxation: Relaxation) -> None:
        self.grid, self.relaxation = grid, relaxation
        shape = grid.rows, grid.columns if isinstance(model, Section) else 1
        self.buoyancy = {name: np.empty(shape, np.float32) for name in BUOYANCIES[COUPLED]}
        self.moduli = {name: np.empty((len(relaxation.levels), *shape), np.float32) for name in _MODULI}
        for stagger, (velocity, names) in _TENANTS.items():
            for where, material, shares, stiffening in cells_of(model, grid, stagger):
                if velocity:
                    self.buoyancy[velocity][where] = 1 / (material.rho * shares).sum(axis=-1).mean(axis=-1)
                averages = _average(names[0], *moduli_of(material, relaxation), shares, stiffening)
                for name, values in zip(names, averages, strict=True):
                    self.moduli[name][(slice(None), *where)] = values
        if grid.is_free:
            self._free_surface()

    def _free_surface(self) -> None:
        """Eliminate e_zz from the first row by σ_zz = 0."""
        c11, c13, c33, c12, c22, c23 = (self.moduli[name][:, 0] for name in _TENANTS[0, 0][1])
        c11 -= c13**2 / c33
        c12 -= c13 * c23 / c33
        c22 -= c23**2 / c33
        c13[:] = c23[:] = c33[:] = 0

    def stable_step(self, wavenumber: float) -> float:
        """The longest safe step (s), for out-of-plane wavenumbers up to `wavenumber` (rad/km).

        Gershgorin's bound on the highest frequency is exact in a uniform solid, and holds at any contrast.
        """
        c = {name: abs(values[0]) for name, values in self.moduli.items()}
        slope, k = 2 * (NEAR + FAR) / self.grid.spacing, wavenumber
        sxx, szz = (slope * (c[a] + c["c13"]) + k * c[b] for a, b in (("c11", "c12"), ("c33", "c23")))
        sxz, sxy, syz = 2 * slope * c["c55"], (slope + k) * c["c66"], (slope + k) * c["c44"]
        syy = slope * (c["c12"] + c["c23"]) + k * c["c22"]
        forces = {
            "vx": slope * (_around(sxx, 1, 1) + _around(sxz, 0, 0)) + k * sxy,
            "vz": slope * (_around(sxz, 1, 0) + _around(szz, 0, 1)) + k * syz,
            "vy": slope * (_around(sxy, 1, 0) + _around(syz, 0, 0)) + k * syy,
        }
        return _SAFETY * 2 / max(float((self.buoyancy[name] * force).max()) for name, force in forces.items()) ** 0.5

    def pack(self, system: System, dt: float, out: np.ndarray) -> np.ndarray:
        """Fill `out`, of `packed_shape`, with the kernel's coefficients for steps of `dt` s."""
        planes = [self.buoyancy[name] for name in BUOYANCIES[system]]
        planes += [self.moduli[name][0] for name in MODULI[system]]
        for number, plane in enumerate(planes):
            out[:, :, number] = plane.reshape(*out.shape[:2], -1)
        for number, name in enumerate(MODULI[system], len(planes)):
            steps = np.diff(self.moduli[name], axis=0).reshape(-1, *out.shape[:2], min(LANES, planes[0].shape[1]))
            out[:, :, number :: len(MODULI[system])] = np.moveaxis(steps, 0, 2)
        out *= NEAR * dt / self.grid.spacing
        return out

    def packed_shape(self, system: System) -> tuple[int, int, int, int]:
        levels, rows, columns = self.moduli["c11"].shape
        return rows, -(-columns // LANES), len(BUOYANCIES[system]) + levels * len(MODULI[system]), LANES


def _around(values: np.ndarray, axis: int, half: int) -> np.ndarray:
    """The mean of the four values that a difference reads, by the size of their weights."""
    count = values.shape[axis]
    a, b, c, d = (values.take(np.arange(count) + half + shift, axis, mode="clip") for shift in (-2, -1, 0, 1))
    return (NEAR * (b + c) + FAR * (a + d)) / (2 * (NEAR + FAR))


def _average(
    first: str, modulus: np.ndarray, rigidity: np.ndarray, shares: np.ndarray, stiffening: np.ndarray
) -> tuple[np.ndarray, ...]:
    """The moduli that share a cell with `first`, from samples [..., across, down] with the weights of `Cells`."""

    def down(values: np.ndarray, weights: np.ndarray = shares) -> np.ndarray:
        return np.asarray((values * weights).sum(axis=-1))

    def across(values: np.ndarray) -> np.ndarray:
        return np.asarray(values.mean(axis=-1))

    if first == "c55":
        return (1 / across(down(1 / rigidity)),)
    if first == "c44":
        return (across(1 / down(1 / rigidity)),)
    if first == "c66":
        return (1 / across(1 / down(rigidity, stiffening)),)
    lame = modulus - 2 * rigidity
    c33 = 1 / down(1 / modulus)
    c13 = c33 * down(lame / modulus)
    c11 = down(modulus - lame**2 / modulus, stiffening) + c13**2 / c33
    c12 = c11 - 2 * down(rigidity, stiffening)
    normal = 1 / across(1 / c11)
    to_y, to_z = across(c12 / c11), across(c13 / c11)
    return (
        normal,
        normal * to_z,
        across(c33 - c13**2 / c11) + normal * to_z**2,
        normal * to_y,
        across(c11 - c12**2 / c11) + normal * to_y**2,
        across(c13 - c12 * c13 / c11) + normal * to_y * to_z,
    )
