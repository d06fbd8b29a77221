"""The oracle is itself held to closed forms, to a peer's numbers and to 120 digits, and never to the product."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from synthseis import read_config
from synthseis.exact.stokes import stokes
from synthseis.experiment import Experiment, Model, Place, PointSource
from tests.extremes.truth import stack_of, true_fields, true_records
from tests.oracle.layers import NAMES, responses
from tests.solvers.wavenumber.helpers import FORCE, TENSOR, misfits, receivers_at
from tests.solvers.wavenumber.layers import plain
from tests.test_reference import table

REFERENCE = Path(__file__).parent.parent / "reference"


def test_it_imports_nothing_from_the_product():
    for name in ("media", "layers", "fields"):
        text = Path(__file__).with_name(f"{name}.py").read_text()
        assert "synthseis" not in text
        assert set(re.findall(r"from tests\.(\w+)", text)) <= {"oracle"}


@pytest.mark.parametrize("vs", [3.5, 0.12, 0.0])
@pytest.mark.parametrize("point", [(0.3, -0.4, 2.0), (0.0, 0.0, 2.3), (0.5, 0.1, 1.9)])
def test_stokes(vs, point):
    model = Model([0], [6.0], [vs], [2.7], [40], [20], top="halfspace")
    source = PointSource(Place(depth=2.0), force=FORCE, tensor=TENSOR if vs else (1e15, 1e15, 1e15, 0, 0, 0))
    got = true_fields(Experiment(model, [source], receivers_at(point)), 0.7)["displacement"]
    assert misfits(got, stokes(model, source, point, 2 * np.pi * 0.7)) < 1e-7


@pytest.mark.parametrize(
    ("case", "frequency"), [("greens-static-halfspace", 0), ("greens-hisada-same-depth", 0.5 / np.pi)]
)
def test_mindlin_and_a_peer_at_equal_depths(case, frequency):
    experiment, expected = read_config(REFERENCE / case / "case.toml"), table(REFERENCE / case / "expected.csv")
    for receiver in experiment.receivers:
        got = true_fields(replace(experiment, receivers=[receiver]), frequency)
        values = np.array([[value for (name, _), value in expected.items() if name == receiver.name]])
        assert misfits(got["displacement"], values[:, :3]) < 1e-5
        assert misfits(got["stress"], values[:, 3:]) < 1e-5


@pytest.mark.parametrize(
    ("case", "npts"),
    [("dwn-garvin", 100), ("dwn-lamb", 60), pytest.param("dwn-ocean", 200, marks=pytest.mark.slow)],
)
def test_seismograms_of_closed_forms_and_a_peer(case, npts):
    experiment, expected = read_config(REFERENCE / case / "case.toml"), np.load(REFERENCE / case / "expected.npz")
    north, east, down = true_records(replace(experiment, time=replace(experiment.time, npts=npts)), 1)[0]
    want = np.array([[expected[f"{experiment.receivers[0].name}.{letter}"][:npts] for letter in "ZNE"]])
    assert misfits(np.array([[-down, north, east]]), want) < 2e-5


@pytest.mark.parametrize(("omega", "k"), [(30 - 2j, 900.0), (30 - 2j, 3.0), (-0.5j, 20.0), (1e-4 - 1e-4j, 300.0)])
def test_mud_on_rock_equals_propagator_matrices(omega, k):
    model = Model([0.001, 0.02, 0], [0.5, 1.6, 6.0], [0.01, 0.2, 3.5], [1.3, 1.8, 2.7], [10, 40, 90], [5, 20, 50])
    (state,) = responses(stack_of(model)(omega), np.array([k / 1e3]), 0.4, [3.0])
    units = np.array([1e3j, 1e3, 1e9j, 1e9, 1e3, 1e9])  # from km and GPa, and from U to ux
    got = np.array([state[name][:, 0] for name in NAMES]) / units[:, None] * units
    expected = plain.response(model, omega, k, 0.0004, 0.003)
    assert misfits(got, expected).max() < 1e-8
