from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from synthseis.api.convert import convert
from synthseis.errors import InputError
from synthseis.formats.config import read_config
from tests.formats.samples import MODELS, SAVINGS, damaged

RUN = {
    "axi.data": MODELS["axitra"],
    "source": "1 0.0 0.0 2500.0\n2 1000.0 500.0 8000.0\n3 0.0 0.0 100.0\n4 0.0 0.0 900.0\n",
    "station": "7 20000.0 -10000.0 0.0\n",
    "axi.hist": "2 0.5 0 135 90 2000 1000 3.0\n1 1000.0 0 90 0 0 0 1.0\n3 0 0 0 0 0 0 0.0\n4 77.0 0 0 0 -1 1 0.0\n",
}


def converted(folder, save=str.encode, **changes):
    for name, text in (RUN | changes).items():
        (folder / name).write_bytes(save(text))
    convert(folder / "axi.data", folder / "out" / "quake.toml")
    return read_config(folder / "out" / "quake.toml")


def test_a_run_becomes_an_experiment(tmp_path):
    experiment = converted(tmp_path)
    first, second, explosion = experiment.sources
    assert (experiment.time.npts, experiment.time.dt, experiment.time.fmax) == (256, 50 / 256, 2.0)
    assert experiment.model.layer_at(first.place.depth) == 0  # on an interface, AXITRA takes the layer above
    np.testing.assert_allclose(first.tensor, [0, 0, 0, 1000, 0, 0], atol=1e-9)
    moment = 3350 * 4500**2 * 0.5 * 2000 * 1000  # Aki and Richards' box 4.4 gives Mee = −Mdd = −M sin 2δ
    np.testing.assert_allclose(second.tensor, [0, moment, -moment, 0, 0, 0], atol=1e-9 * moment)
    assert (second.place.north, second.place.east, second.delay, explosion.tensor[:3]) == (1, 0.5, 3, (77, 77, 77))
    assert [(r.name, r.place.north, r.place.east) for r in experiment.receivers] == [("7", 20, -10)]
    for saving, save in SAVINGS.items():
        assert converted(tmp_path, save).sources == experiment.sources, saving


def test_forces_coordinates_and_a_date(tmp_path):
    changes = {"axi.data": RUN["axi.data"].replace("latlon=.false.", "latlon=.true.").replace("tl=50.", "tl=0.")}
    changes |= {"axi.hist": "1 1 -2 3 10 0\n", "axi.date": "2020,3,4,5,6,7.5\n"}
    experiment = converted(tmp_path, source="1 45.1 2 5000\n", station="1 45 2 0\n", **changes)
    assert experiment.sources[0].force == (10, -20, -30)
    assert experiment.receivers[0].place.north == pytest.approx(-11.11, abs=0.01)
    assert (experiment.time.dt * experiment.time.npts, experiment.time.origin.second) == (10, 7)


def test_the_command_writes_a_folder_that_stands_alone(synthseis, refused):
    converted(Path())
    assert b"[[source]]" in synthseis("convert", "axi.data").out
    assert "AXITRA" in refused("convert", "axi.data", "-o", "x.mseed")
    assert synthseis("convert", "axi.data", "-o", "new/").status == 0
    Path("axi.hist").unlink()
    assert "axi.hist: no such file" in synthseis("convert", ".").err
    Path("axi.data").unlink()
    assert read_config("new/quake.toml").model.attenuation.law == "kjartansson"


@pytest.mark.filterwarnings("ignore::synthseis.errors.SynthseisWarning")
@settings(max_examples=60)
@given(st.sampled_from(list(RUN)), st.data())
def test_damage_gives_a_config_or_a_clean_error(tmp_path_factory, name, data):
    try:
        assert converted(tmp_path_factory.getbasetemp(), **{name: data.draw(damaged(RUN[name]))}).sources
    except InputError as error:
        assert "\n" not in str(error)
