"""Layers, and the time axis."""

import json

import numpy as np
import pytest

from synthseis.experiment import Attenuation, LayerError, Model, TimeAxis

COLUMNS = [0.1, 0.2, 99], [1.5, 3, 6], [0, 1.5, 3.5], [1, 2, 2.7]


def test_a_depth_on_an_interface_to_rounding_is_in_the_lower_layer():
    model = Model(*COLUMNS)
    assert model.layer_at([-1, 0, 0.1, 0.3 - 1e-9, 0.3, 500]).tolist() == [0, 0, 1, 1, 2, 2]
    assert model.snap(0.3) == model.tops[2] != 0.3


def test_a_model_survives_json():
    model = Model(*COLUMNS, [np.inf, 80, 200], [0, 40, 100], attenuation=Attenuation("power-law", 2.0, 0.3))
    assert model.difference(Model.from_dict(json.loads(json.dumps(model.as_dict(), allow_nan=False)))) is None
    assert "qp of layer 2" in model.difference(Model(*COLUMNS))


@pytest.mark.parametrize("row", [([4], [1e-320], [2]), ([1e-12], [0], [2]), ([4], [2], [1e-300])])
def test_values_that_would_underflow_are_refused(row):
    with pytest.raises(LayerError, match="physical size"):
        Model([0], *row)


def test_reduced_time():
    time = TimeAxis(0.5, 11, start=-2.0, reduction_velocity=8.0)
    assert time.starts([0, 80]) == pytest.approx([-2, 8])
    assert time.ends(80) == pytest.approx(13)
