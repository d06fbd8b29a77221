"""The solver in a flattened model, against closed forms in a sphere."""

import numpy as np
import pytest
from scipy.optimize import brentq, minimize_scalar
from scipy.special import eval_legendre, spherical_jn, spherical_yn

from synthseis.exact.stokes import stokes
from synthseis.experiment import Model, Place, PointSource
from synthseis.solvers.wavenumber.layers.column import Column, Kernels
from synthseis.solvers.wavenumber.layers.integrands import Expansion
from synthseis.synthesis.basis import Basis
from synthseis.synthesis.paths import DepthPair
from tests.solvers.modes.test_flattening import CRUST, MANTLE, spheroidal, toroidal
from tests.solvers.wavenumber.helpers import AS_MATRIX, FORCE, TENSOR, fields

RADIUS = 3000.0
WATER, CORE = (1.5, 0.0, 1.0), (5.0, 0.0, 7.0)


def solutions(kind, order, omega, radius, material, bessels):
    """[(radial and tangential motion, then traction), solution]. A fluid's tangential motion is left at 0."""
    vp, vs, rho = material
    if vs:
        return np.hstack([kind(order, omega, radius, material, bessel) for bessel in bessels])
    x = omega * radius / vp
    return np.array([[x * f(order, x, True), 0, -rho * omega**2 * radius * f(order, x), 0] for f in bessels]).T


def eigenfrequency(kind, order, shells, speeds):
    """The lowest (rad/s) with a phase velocity within `speeds`. `shells` are (depth of the top, material)."""

    def determinant(omega):
        def state(index, depth):
            bessels = (spherical_jn, spherical_yn)[: 1 + (index < len(shells) - 1)]
            return solutions(kind, order, omega, RADIUS - depth, shells[index][1], bessels)

        edges = np.cumsum([0, *(state(i, shell[0]).shape[1] for i, shell in enumerate(shells))])
        rows = []
        for i, (depth, material) in enumerate(shells):
            block = np.zeros((len(state(i, depth)), edges[-1]))
            block[:, edges[i] : edges[i + 1]] = state(i, depth)
            if i:
                block[:, edges[i - 1] : edges[i]] = -state(i - 1, depth)
                rows += list(block if material[1] and shells[i - 1][1][1] else block[[0, 2, 3]])
            else:
                rows += list(block[len(block) // 2 :] if material[1] else block[[2]])
        return np.linalg.det(rows / np.abs(rows).max(axis=0))

    trials = (order + 0.5) / RADIUS * np.linspace(*speeds, 25)
    first = np.flatnonzero(np.diff(np.sign([determinant(omega) for omega in trials])))[0]
    return brentq(determinant, trials[first], trials[first + 1], xtol=1e-14)


def rows_of(model, pairs, source, omega, k):
    column = Column(model, [DepthPair(*pair, np.ones(1)) for pair in pairs], Expansion(Basis(("stress",), (source,))))
    return Kernels(column, np.array([omega]), 40).at(np.atleast_1d(k))[:, :, 0]


@pytest.mark.parametrize(
    ("kind", "order", "shells", "speeds", "limit"),
    [
        (toroidal, 40, [(0, CRUST), (35, MANTLE)], (3.5, 5.6), 8e-4),
        (toroidal, 200, [(0, CRUST), (35, MANTLE)], (3.5, 5.6), 1e-4),
        (spheroidal, 20, [(0, CRUST), (35, MANTLE)], (3.2, 5.6), 8e-4),
        (spheroidal, 60, [(0, CRUST), (35, MANTLE)], (3.2, 5.6), 2e-4),
        (spheroidal, 300, [(0, CRUST), (35, MANTLE)], (3.2, 5.6), 2e-4),
        (spheroidal, 30, [(0, WATER), (150, MANTLE)], (1.5, 4.5), 3e-4),
        (spheroidal, 30, [(0, MANTLE), (300, CORE)], (2.0, 4.6), 1e-3),
        (spheroidal, 30, [(0, MANTLE), (300, CORE)], (5.3, 7.0), 1e-3),
    ],
)
def test_poles_are_the_free_oscillations_of_a_sphere(kind, order, shells, speeds, limit):
    omega = eigenfrequency(kind, order, shells, speeds)
    depths, materials = zip(*shells, (2200, shells[-1][1]), strict=True)
    model = Model([*np.diff(depths), 0], *np.transpose(materials), flatten=True, radius=RADIUS)
    exact, source = (order + 0.5) / RADIUS, "HF" if kind is toroidal else "VF"

    def weakness(miss):
        return 1 / np.linalg.norm(rows_of(model, [(20.0, 10.0)], source, omega * (1 - 1e-6j), exact * (1 + miss))) ** 2

    assert abs(minimize_scalar(weakness, bounds=(-0.01, 0.01), options={"xatol": 1e-6}).x) < limit


def test_other_depths_in_the_column_change_nothing():
    model = Model([40, 35, 400, 0], *np.transpose([WATER, CRUST, MANTLE, MANTLE]), flatten=True, radius=RADIUS)
    k, others = np.geomspace(1e-4, 1, 30), [(3.0, 27.0), (51.0, 301.0)]
    alone, among = (rows_of(model, [(63.0, 22.0), *more], "EX", 0.1 - 0.01j, k)[0] for more in ([], others))
    np.testing.assert_allclose(among, alone, rtol=1e-8, atol=1e-12 * np.abs(alone).max())


@pytest.mark.parametrize(
    ("mechanism", "vs"),
    [({"tensor": TENSOR}, 4.5), ({"force": FORCE}, 4.5), ({"tensor": (1e15, 1e15, 1e15, 0, 0, 0)}, 0.0)],
)
@pytest.mark.parametrize("depth", [700.0, 1000.0])
def test_the_field_within_a_uniform_sphere_is_stokes_s(mechanism, vs, depth):
    """Low Q keeps the edges out of it. The receiver is half a wavelength of P to one and a half away."""
    columns = [[value] * 2 for value in (8.0, vs, 3.3, 8.0, 8.0)]
    model = Model([2000, 0], *columns, top="halfspace", flatten=True, radius=RADIUS)
    source, angle, frequency = PointSource(Place(depth=850.0), **mechanism), 0.1, 0.025
    got = fields(model, source, [(RADIUS * angle, 0, depth)], frequency, "strain", "rotation")
    axes = np.array([[np.cos(angle), 0, np.sin(angle)], [0, 1, 0], [-np.sin(angle), 0, np.cos(angle)]])

    def motion(step):
        return (
            axes @ stokes(model, source, (0, 0, RADIUS) - (RADIUS - depth) * axes[2] + step, 2 * np.pi * frequency)[0]
        )

    gradient = np.transpose([motion(1e-2 * axis) - motion(-1e-2 * axis) for axis in axes]) / 20
    strain, spin = (gradient + gradient.T) / 2, (gradient - gradient.T)[[2, 0, 1], [1, 2, 0]] / 2
    for value, exact, size in (
        (got["displacement"][0], motion(0), motion(0)),
        (got["strain"][0][AS_MATRIX], strain, strain),
        (got["rotation"][0], spin, gradient),
    ):
        assert np.linalg.norm(value - exact) < 2e-3 * np.linalg.norm(size)


def dilatation_centre(depth, angles, lame, rigidity):
    """Areal strain on a uniform ball of radius 1, around a centre of dilatation whose own motion is ∇(1/R)."""
    n = np.arange(2500.0)
    degree = n * (n + 1)

    def state(u, v, power):
        """Radial and shear traction, and areal strain, of the motion (u P, v ∇P) r^power."""
        areal = 2 * u - degree * v
        return np.array(
            [lame * (power * u + areal) + 2 * rigidity * power * u, rigidity * (u + (power - 1) * v), areal]
        )

    own, first = state(-n - 1, 1, -n - 2), state(n, 1, n - 1)
    second = state(lame * n + rigidity * (n - 2), (lame * (n + 3) + rigidity * (n + 5)) / (n + 1), n + 1)
    first[:, :2] = [[0], [1], [0]]  # below degree 2 it strains nothing, and only the radial traction has to be met
    determinant = first[0] * second[1] - first[1] * second[0]
    shares = (
        (own[1] * second[0] - own[0] * second[1]) / determinant,
        (own[0] * first[1] - own[1] * first[0]) / determinant,
    )
    terms = (own[2] + shares[0] * first[2] + shares[1] * second[2]) * (1 - depth) ** n
    return terms @ eval_legendre(np.arange(len(n))[:, None], np.cos(angles))


def test_the_static_field_is_that_of_a_ball():
    """A half-space is off by 1 to 10 % here."""
    (vp, vs, rho), depth, angles = MANTLE, 60.0, np.array([0.005, 0.05, 0.1, 0.14])
    source = PointSource(Place(depth=depth), tensor=(1e18, 1e18, 1e18, 0, 0, 0))
    exact = dilatation_centre(depth / RADIUS, angles, vp**2 - 2 * vs**2, vs**2)
    exact *= -1e18 / (4e9 * np.pi * rho * vp**2 * (1e3 * RADIUS) ** 3)
    model = Model([2400, 0], *np.transpose([MANTLE] * 2), flatten=True, radius=RADIUS)
    strain = fields(model, source, [(RADIUS * angle, 0, 0) for angle in angles], 0.0, "strain")["strain"]
    np.testing.assert_allclose(strain[:, :2].sum(axis=1), exact, rtol=5e-3)
