"""The Q laws against their published forms."""

import numpy as np
import pytest

from synthseis.errors import InputError
from synthseis.experiment import Attenuation

FREQUENCIES = np.geomspace(0.01, 50, 9)
OMEGAS = 2 * np.pi * FREQUENCIES
CAUSAL = [Attenuation("futterman"), Attenuation("kjartansson"), Attenuation("power-law", 1.0, 0.4)]


def test_futterman():
    expected = 1 + np.log(FREQUENCIES / 2.5) / (np.pi * 80) + 0.5j / 80
    np.testing.assert_allclose(Attenuation("futterman", 2.5).factor(OMEGAS, 80), expected, rtol=1e-14)


def test_nondispersive_drops_the_logarithm():
    np.testing.assert_allclose(Attenuation("nondispersive", 2.5).factor(OMEGAS, 80), 1 + 0.5j / 80, rtol=1e-14)


@pytest.mark.parametrize("exponent", [-0.7, -0.1, 0.3, 0.9])
def test_power_law_is_panzas_equation_89(exponent):
    quality = 200 * (FREQUENCIES / 2.5) ** exponent
    expected = 1 + (1 / 200 - 1 / quality) / np.tan(exponent * np.pi / 2) / 2 + 0.5j / quality
    np.testing.assert_allclose(Attenuation("power-law", 2.5, exponent).factor(OMEGAS, 200), expected, rtol=1e-13)


@pytest.mark.parametrize("exponent", [0.0, 1e-12])
def test_power_law_tends_to_futterman(exponent):
    ours = Attenuation("power-law", 1.0, exponent).factor(OMEGAS - 0.1j, 50)
    np.testing.assert_allclose(ours, Attenuation().factor(OMEGAS - 0.1j, 50), rtol=1e-11)


def test_kjartansson_has_exactly_constant_q_and_the_stated_phase_speed():
    law = Attenuation("kjartansson", 2.5)
    modulus = law.factor(OMEGAS, 5) ** 2
    np.testing.assert_allclose(modulus.real / modulus.imag, 5, rtol=1e-13)
    assert (1 / law.factor(2 * np.pi * 2.5, 5)).real == pytest.approx(1, rel=1e-14)


@pytest.mark.parametrize("law", CAUSAL, ids=lambda law: law.law)
def test_causal_laws_are_analytic_below_the_real_axis(law):
    """The mean round a circle is the value at its centre, which damping with a complex frequency relies on."""
    circle = 3 - 2j + 1.5 * np.exp(2j * np.pi * np.arange(64) / 64)
    assert law.factor(circle, 20).mean() == pytest.approx(law.factor(3 - 2j, 20), rel=1e-13)
    assert law.factor(-0.5j, 20).imag == pytest.approx(0, abs=1e-15)


@pytest.mark.parametrize("law", [*CAUSAL, Attenuation("nondispersive")], ids=lambda law: law.law)
def test_infinite_q_is_elastic(law):
    np.testing.assert_allclose(law.factor(OMEGAS, np.inf), 1, rtol=1e-15)


def test_none_ignores_q():
    assert (Attenuation("none").factor(OMEGAS, 10) == 1).all()


@pytest.mark.parametrize("arguments", [("power-law",), ("power-law", 1.0, 1.0), ("futterman", 1.0, 0.3)])
def test_exponent_goes_with_the_power_law_only(arguments):
    with pytest.raises(InputError, match="q_exponent"):
        Attenuation(*arguments)
