"""A column that is added to the table is carried wherever a model goes."""

import dataclasses
import doctest
import json

import numpy as np
import pytest

from synthseis.errors import SynthseisWarning
from synthseis.experiment import LayerError, Model
from synthseis.experiment.earth import cutting, flattening, medium
from synthseis.experiment.earth.medium import Column
from synthseis.experiment.earth.profile import Profile
from synthseis.formats.models.layouts import format_any, parse_any

VS, RHO = np.array([2.0, 3.5, 4.5]), np.array([2.2, 2.7, 3.3])
PLAIN = Model([2, 30, 0], [3.6, 6.0, 8.0], VS, RHO, [100, 400, 900], [50, 200, 450], flatten=True)


@pytest.fixture
def model(monkeypatch):
    """With a second S speed, a modulus and a pure number. The first two repeat what vs and rho say."""
    monkeypatch.setitem(medium.COLUMNS, "vsh", Column("km/s", speed_power=1, quality="qs"))
    monkeypatch.setitem(medium.COLUMNS, "c66", Column(speed_power=2, density_power=1, quality="qs"))
    monkeypatch.setitem(medium.COLUMNS, "eta", Column())
    return PLAIN.replace(vsh=VS, c66=RHO * VS**2, eta=[0.8, 0.9, 1.0])


@pytest.mark.parametrize("wave", flattening.DENSITY_EXPONENTS)
def test_flattening_scales_each_column_by_its_powers(model, wave):
    flat = flattening.flat_model(model, wave)
    assert flat.vs[-1] > 1.004 * model.vs[-1]
    assert flat.vsh == pytest.approx(flat.vs, rel=1e-14)
    assert flat.c66 == pytest.approx(flat.rho * flat.vs**2, rel=1e-14)
    assert flat.eta.tolist() == model.eta[flattening.shells(model, is_graded=wave == "both")[0]].tolist()


def test_cutting_averages_a_speed_as_a_slowness_and_takes_the_rest_at_the_middle(model):
    points = np.array([[0, 5.0, 2.5, 2.6, 200, 100, 2.5, 0.8], [20, 6.5, 3.7, 2.9, 200, 100, 3.7, 1.0]])
    coarse = cutting.Cut(Profile(points, further_columns=("vsh", "eta")), "gradient", 0.01, 10.0).model()
    for layers in (coarse, cutting.for_harmonic(coarse, 1.0, 20.0)):
        assert layers.vsh.tolist() == layers.vs.tolist()
        assert layers.eta == pytest.approx(0.8 + 0.01 * (layers.tops + layers.thickness / 2))
    assert len(layers) > len(coarse) > 2


def test_slices_and_changed_copies_keep_every_column(model):
    assert model.take(slice(1, None)).eta.tolist() == [0.9, 1.0]
    assert model.take([0, 0, 2], thickness=[1, 1, 0]).vsh.tolist() == [2.0, 2.0, 4.5]
    assert model.replace(top="halfspace").without_q().c66.tolist() == model.c66.tolist()


def test_a_copy_by_dataclasses_keeps_every_column(model):
    assert model.difference(dataclasses.replace(model)) is None
    changed = dataclasses.replace(model, vs=0.9 * VS, eta=[1, 1, 1])
    assert (changed.vs.tolist(), changed.vsh.tolist()) == ((0.9 * VS).tolist(), VS.tolist())
    assert changed.columns["eta"].tolist() == [1, 1, 1]


def test_the_q_law_follows_the_column_that_the_table_names(model):
    omega = np.array([0.3, 40 - 0.1j])
    vs = model.speeds(omega)[1]
    assert model.attenuated("vsh", omega) == pytest.approx(vs, rel=1e-14)
    assert model.attenuated("c66", omega) == pytest.approx(RHO * vs**2, rel=1e-14)
    assert (model.attenuated("eta", omega) == model.eta).all()


def test_files_and_stored_sets_keep_a_column_or_warn_of_its_loss(model):
    model = model.replace(flatten=False)
    assert model.difference(Model.from_dict(json.loads(json.dumps(model.as_dict())))) is None
    for format in ("synthseis", "csv"):
        assert model.difference(parse_any(format_any(model, format), "model.txt")) is None
    with pytest.warns(SynthseisWarning, match="cannot hold vsh, c66, eta"):
        format_any(model, "pygrt")


def test_a_column_is_compared_and_checked(model):
    assert model.difference(model.replace(eta=[0.8, 0.95, 1.0])) == "eta of layer 2 is 0.9 against 0.95"
    assert "vsh c66 eta against" in model.difference(PLAIN)
    with pytest.raises(LayerError, match="layer 3: eta is inf"):
        model.replace(eta=[1, 1, np.inf])


def test_a_column_that_the_table_lacks_is_refused():
    with pytest.raises(TypeError, match="unexpected keyword argument 'vsh'"):
        PLAIN.replace(vsh=VS)


def test_each_layer_has_the_first_kind_that_fits(model, monkeypatch):
    assert Model([1, 0], [1.5, 6], [0, 3.5], [1, 2.7]).kinds.tolist() == ["fluid", "isotropic"]
    kinds = {"vertical axis": lambda columns: columns["eta"] != 1} | medium.KINDS
    monkeypatch.setattr("synthseis.experiment.earth.model.KINDS", kinds)
    assert model.kinds.tolist() == ["vertical axis", "vertical axis", "isotropic"]


@pytest.mark.parametrize("module", [cutting, flattening])
def test_the_examples_print_what_they_show(module):
    failed, attempted = doctest.testmod(module, extraglobs={"np": np}, verbose=False)
    assert attempted and not failed
