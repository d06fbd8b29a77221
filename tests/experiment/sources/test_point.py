"""Moment tensors against Aki and Richards, Box 4.4."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy import cos, sin

from synthseis.errors import InputError
from synthseis.experiment import AcousticSource, Experiment, Model, Place, PointSource
from synthseis.experiment.sources.point import double_couple, explosion, moment_of, tensile_crack

MODEL = Model([2, 0], [4, 6], [2, 3], [2.0, 2.5])


@given(st.floats(-360, 360), st.floats(0, 90), st.floats(-180, 180))
def test_double_couple(strike, dip, rake):
    phi, delta, lam = np.radians([strike, dip, rake])
    expected = [
        -(sin(delta) * cos(lam) * sin(2 * phi) + sin(2 * delta) * sin(lam) * sin(phi) ** 2),
        sin(delta) * cos(lam) * sin(2 * phi) - sin(2 * delta) * sin(lam) * cos(phi) ** 2,
        sin(2 * delta) * sin(lam),
        sin(delta) * cos(lam) * cos(2 * phi) + sin(2 * delta) * sin(lam) * sin(2 * phi) / 2,
        -(cos(delta) * cos(lam) * cos(phi) + cos(2 * delta) * sin(lam) * sin(phi)),
        -(cos(delta) * cos(lam) * sin(phi) - cos(2 * delta) * sin(lam) * cos(phi)),
    ]
    tensor = double_couple(strike, dip, rake, 3e15)
    np.testing.assert_allclose(tensor, 3e15 * np.array(expected), atol=10, rtol=0)
    assert PointSource(Place(), tensor=tensor).moment == pytest.approx(3e15)


def test_magnitude():
    assert moment_of(6.0) == pytest.approx(1.2589254e18)


def test_a_dike_that_strikes_north_opens_to_the_east_with_the_moduli_below_an_interface():
    rigidity, p_modulus = 2500 * 3000**2, 2500 * 6000**2
    lame = p_modulus - 2 * rigidity
    expected = 10 * np.array([lame, p_modulus, lame, 0, 0, 0])
    np.testing.assert_allclose(tensile_crack(0, 90, 10, MODEL, 2.0), expected, atol=1e-3)


def test_only_an_explosion_has_no_shear():
    assert not PointSource(Place(), tensor=explosion(1e15)).has_shear
    assert PointSource(Place(), tensor=double_couple(0, 90, 0, 1e15)).has_shear


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "all zero"),
        ({"force": (1, 2)}, "3 numbers"),
        ({"force": (1, 2, np.nan)}, "finite"),
        ({"tensor": explosion(1e200)}, "beyond any"),
    ],
)
def test_impossible_sources_are_refused(keys, message):
    with pytest.raises(InputError, match=message):
        PointSource(Place(), **keys)


def test_an_experiment_names_the_kinds_of_its_sources():
    point, line = (PointSource(Place(depth=1), force=(0, 0, 1), line=line) for line in (False, True))
    assert Experiment(MODEL).source_kinds == frozenset()
    assert Experiment(MODEL, [point, line, point]).source_kinds == {"point", "line"}
    assert Experiment(MODEL, [AcousticSource(Place(depth=1), amplitude=1)]).source_kinds == {"acoustic"}
