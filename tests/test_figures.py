"""The configs and the rules of `make figures`, without drawing anything."""

import os
import re
import shutil
import subprocess

import numpy as np
import pytest

from synthseis.exact.garvin import garvin
from synthseis.formats.config import read_config
from tests import ROOT

CONFIGS = sorted(path.relative_to(ROOT).as_posix() for path in (ROOT / "configs").rglob("*.toml"))


@pytest.mark.parametrize("name", CONFIGS)
def test_every_config_loads(name):
    assert read_config(ROOT / name).model is not None


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
def test_make_names_only_files_that_exist(tmp_path):
    command = ["make", "-n", "figures", "figures-dear", "READY=", f"FIG={tmp_path}"]
    environment = {"PATH": os.environ["PATH"]}  # free of an outer make's flags
    recipes = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True, check=True).stdout
    named = set(re.findall(r"\b(?:configs|models)/[\w./-]+", recipes))
    assert [name for name in named if not (ROOT / name).is_file()] == []
    assert {name for name in CONFIGS if name.startswith("configs/figures/")} <= named
    figures = set(re.findall(r"([\w-]+)\.png", recipes))
    gallery = (ROOT / "docs" / "gallery.md").read_text(encoding="utf-8")
    assert len(figures) >= 25
    assert [name for name in figures if f"`{name}`" not in gallery] == []


def test_the_stored_curve_is_garvins():
    config = ROOT / "configs" / "figures" / "bouchon-garvin.toml"
    experiment = read_config(config)
    times, up, north = np.loadtxt(config.with_suffix(".csv"), delimiter=",", skiprows=1)[::5].T
    (source,), (receiver,) = experiment.sources, experiment.receivers

    def rate(t):
        return np.exp(-0.5 * (t / source.stf.sigma) ** 2) / (source.stf.sigma * np.sqrt(2 * np.pi))

    later = times[-1] + 10 * source.stf.sigma  # the rate starts before 0, so the convolution must run on
    exact = garvin(experiment.model, source, receiver.place.north, [*times, later], rate)[:, :-1]
    assert np.array([north, -up]) == pytest.approx(exact[::2], rel=1e-4, abs=1e-9)
