"""The algebra of each medium, against the matrices that Hisada (1994) prints."""

import numpy as np
import pytest

from synthseis.experiment import Model
from synthseis.experiment.earth.medium import KINDS
from synthseis.solvers.wavenumber.layers import media
from synthseis.solvers.wavenumber.layers.column import Column, Kernels
from synthseis.solvers.wavenumber.layers.integrands import Expansion, Medium
from synthseis.synthesis.basis import Basis
from synthseis.synthesis.paths import DepthPair


def test_the_sweep_has_a_medium_for_every_kind_of_layer():
    assert media.MEDIA.keys() == KINDS.keys()
    assert media.kinds_of(Model([1, 0], [1.5, 6], [0, 3.5], [1, 2.7])).tolist() == [media.FLUID, 0]


@pytest.mark.parametrize("k", [0.2, 0.7, 3.0])
def test_a_full_space_follows_hisada_s_matrices(k):
    """Eqs A4 to A6, A9 and A10 give the waves on each side of the source, and eq A23 their amplitudes."""
    vp, vs, rho, omega, gap = 6.0, 3.5, 2.7, 3 - 0.1j, 1.3
    mu, (na, nb) = rho * vs**2, np.sqrt(k**2 - (omega / np.array([vp, vs])) ** 2)
    ga, gb, chi = na / k, nb / k, 2 * k - (omega / vs) ** 2 / k
    in_plane = np.array(
        [[-1, gb, -1, gb], [-ga, 1, ga, -1], [2 * na, -chi, -2 * na, chi], [chi, -2 * nb, chi, -2 * nb]]
    ) * [[1], [1], [mu], [mu]]
    response = np.zeros((6, 6), complex)
    for block, waves, vertical in ((slice(4), in_plane, [na, nb]), (slice(4, 6), [[1, 1], [-mu * nb, mu * nb]], [nb])):
        down, up = np.hsplit(np.array(waves), 2)
        amplitudes = np.linalg.inv(np.hstack([down, -up]))[: len(vertical)]
        response[block, block] = down * np.exp(-gap * np.array(vertical)) @ amplitudes

    model, expansion = Model(0, vp, vs, rho, top="halfspace"), Expansion(Basis(("displacement", "stress")))
    terms = expansion.terms(*[Medium.of(model, np.array([0]), np.array([omega]))] * 2)
    values = terms.coefficient[0, 0] * k**terms.power * response[terms.state, terms.jump]
    column = Column(model, [DepthPair(1.0, 1.0 + gap, np.zeros(1))], expansion)
    got = Kernels(column, np.array([omega]), 80).at(np.array([k]))[0, :, 0, 0]
    for row, value in enumerate(got):
        parts = values[terms.row == row]
        assert abs(value - parts.sum()) <= 1e-11 * np.abs(parts).sum()
