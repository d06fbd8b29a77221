"""Field tables, Hisada's asymptote, and their figures."""

from dataclasses import replace

import numpy as np
import pytest

from synthseis.api.harmonic import harmonic, integrand
from synthseis.api.plot import draw
from synthseis.errors import InputError
from synthseis.experiment import Experiment, FaultPlane, Model, Output, Place, PointSource
from synthseis.experiment.sources.point import double_couple
from synthseis.formats.text.table import write_table
from tests.solvers.wavenumber.helpers import FORCE, FULL_SPACE, OCEAN, TENSOR, receivers_at

HISADA = Model([1, 1, 0], [2, 3.6, 5.2], [1, 2, 3], [2, 2.3, 2.6], [100, 200, 300], [50, 100, 150])
ONE_RADIAN = 1 / (2 * np.pi)


def curves(table, curve, prefix=""):
    """{component: values}, for a table of one receiver."""
    values = table[f"{prefix}real"] + 1j * table[f"{prefix}imag"]
    here = table["curve"] == curve
    return {name: values[here & (table["component"] == name)] for name in dict.fromkeys(table["component"][here])}


def remaining(table, prefix):
    """How far the partial integrals of stress still are from the limit, over the last tenth of the curve."""
    partial, limit = (np.array([*curves(table, curve, prefix).values()])[3:] for curve in ("integral", "limit"))
    return np.abs(partial - limit)[:, -60:].max() / np.abs(limit).max()


@pytest.mark.parametrize("mechanism", [{"force": FORCE}, {"tensor": TENSOR}], ids=["force", "tensor"])
@pytest.mark.parametrize("depths", [(0, 0), (0, 0.01), (0.5, 0.5), (0.5, 0.55), (2, 2), (2, 1.99), (0.99, 1.02)])
def test_the_asymptote_is_exact_when_static(depths, mechanism):
    source = PointSource(Place(depth=depths[0]), **mechanism)
    table = integrand(Experiment(HISADA, [source], receivers_at((1.6, 1.2, depths[1]))), 0.0, max_wavenumber=50)
    assert remaining(table, "reduced_") < 1e-5
    assert remaining(table, "") > 1


def test_hisadas_sixth_case_converges_with_the_asymptote_and_diverges_without():
    experiment = Experiment(HISADA, [PointSource(Place(depth=0.5), force=(1, 1, 1))], receivers_at((2, 0, 0.5)))
    table = integrand(experiment, ONE_RADIAN)
    assert remaining(table, "reduced_") < 0.02 < 1 < remaining(table, "")


def test_kernels_tend_to_kelvins():
    """At equal depths V2z → −(3 − 4ν)/(16πμ(1 − ν)) and H1x → 1/(4πμ), here in m·km per N."""
    experiment = Experiment(FULL_SPACE, [PointSource(Place(), force=FORCE)], receivers_at((1, 0, 0)))
    kernels = curves(integrand(experiment, 0.01), "kernel")
    rigidity, poisson = 2.7e12 * 3.5**2, (36 - 2 * 3.5**2) / (2 * (36 - 3.5**2))
    assert kernels["V2z"][-1] / (-(3 - 4 * poisson) / (16 * np.pi * rigidity * (1 - poisson))) == pytest.approx(1)
    assert kernels["H1x"][-1] * 4 * np.pi * rigidity == pytest.approx(1)


def test_a_fluid_has_no_asymptote_to_take_off():
    experiment = Experiment(OCEAN, [PointSource(Place(depth=1.0), force=FORCE)], receivers_at((1, 0, 2.5)))
    table = integrand(experiment, 0.3)
    assert np.array_equal(table["real"], table["reduced_real"])
    assert remaining(table, "") < 1e-6


def strike_slip(points):
    source = PointSource(Place(depth=5.0), tensor=double_couple(0, 90, 0, 1e17))
    return Experiment(
        HISADA, [source], receivers_at(*points), output=Output("coulomb", plane=FaultPlane(0, 90, 0, 0.4))
    )


def test_coulomb_stress_rises_at_the_tips_of_a_fault():
    table = harmonic(strike_slip([(3, 0, 5), (2, 2, 5), (2, -1, 4)]), 0.0)
    coulomb, shear, normal = (table["real"][table["component"] == name] for name in ("coulomb", "sne", "see"))
    assert coulomb == pytest.approx(shear + 0.4 * normal)
    assert coulomb[0] > 0 > coulomb[1]


def test_figures(tmp_path):
    grid = [(north, east, 0) for north in range(-3, 4) for east in range(-2, 3)]
    write_table(harmonic(strike_slip(grid), 0.0), tmp_path / "map.csv")
    axes = draw(tmp_path / "map.csv").axes
    assert (axes[0].get_xlabel(), axes[0].get_ylabel(), axes[1].get_xlabel()) == (
        "east (km)",
        "north (km)",
        "coulomb (Pa)",
    )
    assert axes[0].collections[0].get_array().shape == (7, 5)
    write_table(
        harmonic(replace(strike_slip([(n, 1, 0) for n in range(12)]), output=Output()), 0.2), tmp_path / "a.csv"
    )
    assert [a.get_ylabel() for a in draw(tmp_path / "a.csv", components="UD").axes] == ["Re ud (m)", "|ud| (m)"]
    with pytest.raises(InputError, match="no component 'uz'"):
        draw(tmp_path / "a.csv", components="uz")
    write_table(integrand(strike_slip([(3, 1, 5)]), 0.1), tmp_path / "curves.csv")
    assert [len(a.lines) for a in draw(tmp_path / "curves.csv").axes] == [2, 2, 2, 2, 3, 3]
