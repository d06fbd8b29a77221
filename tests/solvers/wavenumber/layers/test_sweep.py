"""The compiled sweep, one wavenumber at a time."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from synthseis.experiment import Model
from synthseis.solvers.wavenumber.layers.column import Column, Kernels
from synthseis.solvers.wavenumber.layers.integrands import Expansion, Medium
from synthseis.solvers.wavenumber.limits import pole_limit
from synthseis.synthesis.basis import Basis
from synthseis.synthesis.paths import DepthPair
from tests.solvers.wavenumber.helpers import CRUST, ICE, KINDS, LOSSY, misfits, random_model
from tests.solvers.wavenumber.layers import plain

EXPANSION = Expansion(Basis(("displacement", "stress")))
GROUPS = [[(row.field, row.source) == kind for row in EXPANSION.rows] for kind in {r[1::2] for r in EXPANSION.rows}]


def rows_at(model, depths, omega, k, cutoff=80):
    column = Column(model, [DepthPair(*pair, np.zeros(1)) for pair in depths], EXPANSION)
    return Kernels(column, np.array([omega]), cutoff).at(np.atleast_1d(k))[:, :, 0]


@pytest.mark.parametrize(
    ("omega", "k"), [(3 - 0.1j, 0.4), (3 - 0.1j, 1.4), (9 - 0.02j, 6.0), (-0.05j, 0.003), (1e-7 - 1e-7j, 2.0)]
)
@pytest.mark.parametrize("depths", [(3.0, 0.7), (0.2, 7.5), (1.5, 1.5)])
def test_equals_propagator_matrices(omega, k, depths):
    media = (Medium.of(LOSSY, LOSSY.layer_at([depth]), np.array([omega])) for depth in depths)
    terms = EXPANSION.terms(*media)
    values = (
        terms.coefficient[0, 0] * k**terms.power * plain.response(LOSSY, omega, k, *depths)[terms.state, terms.jump]
    )
    expected = np.array([values[terms.row == row].sum() for row in range(len(EXPANSION.rows))])
    got = rows_at(LOSSY, [depths], omega, k)[0, :, 0]
    for group in GROUPS:
        assert np.linalg.norm((got - expected)[group]) < 1e-10 * np.linalg.norm(expected[group])


@given(st.lists(st.tuples(*[st.sampled_from([0.0, 0.1, 0.3, 0.6, 1.0, 1.7, 2.0, 5.0])] * 2), min_size=2, max_size=12))
@settings(max_examples=25)
def test_pairs_that_share_a_sweep_equal_pairs_alone(depths):
    k = np.linspace(0.1, 9, 70)
    alone = np.concatenate([rows_at(ICE, [pair], 5 - 0.2j, k) for pair in depths])
    assert misfits(rows_at(ICE, depths, 5 - 0.2j, k), alone).max() < 1e-11


def test_layers_out_of_reach_change_nothing():
    k = np.linspace(0.01, 30, 640)
    swept, skipped = (rows_at(CRUST, [(2.0, 2.5)], 8 - 0.1j, k, cutoff) for cutoff in (1e3, 25))
    assert 0 < misfits(skipped, swept)[0] < 1e-9


@pytest.mark.parametrize("depths", [(2.5, 0.1), (0.1, 1.5), (2.5, 0.6)])
def test_a_fluid_is_the_limit_of_a_soft_solid(depths):
    soft = Model(ICE.thickness, ICE.vp, np.maximum(ICE.vs, 1e-6), ICE.rho)
    fluid, solid = (rows_at(model, [depths], 4 - 1j, np.linspace(0.2, 5, 9))[0] for model in (ICE, soft))
    for group in GROUPS:
        assert np.linalg.norm((fluid - solid)[group]) < 1e-4 * np.linalg.norm(solid[group])


THIN_CRACK = Model([1, 1e-5, 0], [5, 1.5, 5], [3, 0, 3], [2.6, 1, 2.6])
THIN_ICE = Model([0.001, 0.01, 0], [3.8, 1.45, 5], [1.9, 0, 3], [0.92, 1.03, 2.6])
HEAVY_LID = Model([1, 0], [2.4, 2.4], [2, 2], [8, 1])


@pytest.mark.parametrize(
    "model", [THIN_CRACK, THIN_ICE, HEAVY_LID, *(random_model(np.random.default_rng(3), kind) for kind in KINDS)]
)
@pytest.mark.parametrize("omega", [0.03, 1.0, 30.0])
def test_no_pole_lies_beyond_the_limit(model, omega):
    """At a pole the response of an elastic medium to a force turns complex, however light the damping."""
    model = Model(model.thickness, model.vp, model.vs, model.rho)
    k = pole_limit(model, np.array([omega + 0j]))[0] * np.geomspace(1, 100, 1500)
    row = [(r.field, r.part, r.source) for r in EXPANSION.rows].index(("displacement", "vertical", "VF"))
    depths = [(top, top) for top in model.tops[~model.is_fluid][:6]]
    assert np.abs(np.angle(rows_at(model, depths, omega * (1 - 1e-3j), k)[:, row])).max() < 0.2
