"""`synthseis init` and `synthseis model`."""

import io
import re
import sys

import numpy as np
import pytest

from synthseis.api.dwn import dwn
from synthseis.api.init import init
from synthseis.api.model import model
from synthseis.cli.main import run
from synthseis.experiment import Model
from synthseis.formats.config import read_config
from synthseis.formats.models.native import parse_model
from synthseis.plot.model import draw_model


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_what_init_writes_runs_without_a_warning():
    assert run(["init", "new/demo"]) == 0
    stream = dwn("new/demo/quake.toml", threads=1)
    assert [trace.stats.npts for trace in stream] == [600] * 18
    assert all(1e-6 < np.abs(trace.data).max() < 1e-1 for trace in stream)


def test_the_keys_that_the_template_comments_out_are_valid():
    config, _ = init()
    config.write_text(re.sub(r"^# (\w+ = )", r"\1", config.read_text(), flags=re.MULTILINE))
    experiment = read_config(config)
    assert (experiment.model.flatten, experiment.time.reduction_velocity) == (True, 8)


def test_init_keeps_a_users_file_unless_forced(folder, capsys):
    (folder / "crust.txt").write_text("mine")
    assert run(["init"]) == 2
    assert "crust.txt exists" in capsys.readouterr().err
    assert {path.name: path.read_text() for path in folder.iterdir()} == {"crust.txt": "mine"}
    assert run(["init", "--force"]) == run(["init"]) == 0
    assert len(model("crust.txt")) == 4


def test_init_refuses_a_file_as_its_folder(folder):
    (folder / "demo").write_text("mine")
    assert run(["init", "demo", "--force"]) == 2


@pytest.mark.parametrize("name", ["crust.txt", "quake.toml"])
def test_model_prints_a_model_file_from_a_path_or_a_pipe(folder, capsys, monkeypatch, name):
    init()
    monkeypatch.setattr(sys, "stdin", io.StringIO((folder / name).read_text()))
    for arguments in ([name], []):
        assert run(["model", *arguments]) == 0
        assert parse_model(capsys.readouterr().out, "printed").difference(model("crust.txt")) is None


def test_model_says_what_a_model_file_cannot_hold(capsys):
    init()
    assert run(["model", "quake.toml", "--set", "model.top=halfspace"]) == 0
    assert 'top = "halfspace"' in capsys.readouterr().out


def test_model_writes_tables_and_pictures(folder, capsys):
    init()
    assert run(["model", "quake.toml", "-o", "a.png"]) == 0
    assert run(["model", "crust.txt", "-o", "b.csv", "--plot", "b.pdf"]) == 0
    assert capsys.readouterr().out == ""
    assert (folder / "a.png").read_bytes().startswith(b"\x89PNG")
    assert (folder / "b.pdf").read_bytes().startswith(b"%PDF")
    assert np.loadtxt("b.csv", delimiter=",", skiprows=1)[:, 1].tolist() == model("b.csv").vp.tolist()


@pytest.mark.parametrize(
    "arguments",
    [
        "missing.txt -o x.png",
        "crust.txt -o x.jpg",
        "crust.txt -o x.txt --plot x.doc",
        "crust.txt -o x.png --plot x.pdf",
        "crust.txt --plot -",
        "crust.txt --set time.dt=1",
        "quake.toml --set time.dt=0 -o x.txt",
    ],
)
def test_bad_use_writes_nothing(folder, capsys, arguments):
    init()
    assert run(["model", *arguments.split()]) == 2
    assert capsys.readouterr().out == ""
    assert not list(folder.glob("x.*"))


def test_the_plot_steps_at_the_interfaces_and_reaches_the_source():
    figure = draw_model(Model([2, 0], [1.5, 6], [0, 3.5], [1, 2.7]), source_depths=[10])
    speeds, _ = figure.axes
    np.testing.assert_allclose(speeds.lines[0].get_xydata(), [[1.5, 0], [1.5, 2], [6, 2], [6, 12]])
    assert speeds.get_ylim() == (12, 0)
