"""Sections in configs, and the `rays` and `plot` commands."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from synthseis.api.plot import draw
from synthseis.api.rays import trace_rays
from synthseis.cli.main import run
from synthseis.errors import InputError, SynthseisWarning
from synthseis.experiment import GriddedSection
from synthseis.formats.config import read_config
from tests import ROOT
from tests.formats.samples import read_table

GEOMETRY = '[[source]]\ntype = "explosion"\nmoment = 1.0\ndepth = 10.0\n[[receiver]]\nname = "001"\nnorth = 30.0\n'
BUILT = """
[model]
north = [-10, 50]
depth = [0, 40]
[[model.layer]]
vp = 3.0
vs = 1.5
gradient = { vp = 0.1 }
bottom = { north = [10, 20, 30], depth = [0, 6, 0], shape = "straight" }
[[model.layer]]
vp = 6.0
vs = 3.5
north_gradient = { vs = 0.01 }
[[model.lens]]
north = 20.0
depth = 25.0
width = 20.0
height = 2.0
dip = 45.0
vp = 5.0
vs = 2.5
[[model.anomaly]]
depth = 40.0
width = 2.0
height = 2.0
change = { vp = 0.5 }
"""
NORTH, DEPTH = np.linspace(-10, 50, 7), np.linspace(0, 40, 5)
GRID = {"north": NORTH, "depth": DEPTH, "vp": np.full((5, 7), 5.0), "vs": np.full((5, 7), 3.0)}


@pytest.fixture
def built(tmp_path):
    (tmp_path / "built.toml").write_text(BUILT + GEOMETRY)
    return tmp_path / "built.toml"


def gridded(folder, **changes):
    np.savez(folder / "model.npz", **{key: value for key, value in (GRID | changes).items() if value is not None})
    (folder / "grid.toml").write_text('[model]\ngrid = "model.npz"\n' + GEOMETRY)
    return folder / "grid.toml"


def test_a_built_section_has_its_parts(built):
    points = [(20, 5), (15, 3), (5, 0), (25, 30), (25, 20), (0, 40), (1, 40), (900, 20)]
    material = read_config(built).model.sample(*np.transpose(points))
    assert material.vp == pytest.approx([3.5, 6, 6, 5, 6, 9, 7.5, 6])
    assert material.vs == pytest.approx([1.5, 3.65, 3.55, 2.5, 3.75, 3.5, 3.51, 4])
    assert np.isinf(material.qs).all()


@given(st.floats(-100, 100), st.floats(-100, 100))
def test_a_grid_is_linear_inside_and_constant_outside(north, depth):
    section = GriddedSection(NORTH, DEPTH, 5 + 0.01 * NORTH + 0.05 * DEPTH[:, None])
    assert section.sample(north, depth).vp == pytest.approx(
        5 + 0.01 * np.clip(north, -10, 50) + 0.05 * np.clip(depth, 0, 40)
    )


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("model.layer.1.bottom=", "layer 1: bottom is missing"),
        ("model.layer.2.bottom=30", "drop its bottom"),
        ("model.layer.1.bottom=60", "layer 2 is outside"),
        ("model.layer.1.bottom.north=[3,2,1]", "layer 1: bottom: north must increase"),
        ("model.layer.2.vs=", "layer 2: vs is missing"),
        ("model.layer.1.gradient.vp=-1", r"at north .* km, depth .* vp and rho must be positive"),
        ("model.layer.1.vp=3000", "looks like m/s"),
        ("model.lens.widht=3", "did you mean 'width'"),
        ("model.lens.depth=300", "lens 1 is outside"),
        ("model.file=crust.txt", "conflict"),
        ("model.depth=", "depth is missing"),
        ("receiver.north=51", "receiver '001' at north 51 km, depth 0 km is outside"),
    ],
)
def test_bad_parts(built, override, message):
    with pytest.raises(InputError, match=message):
        read_config(built, [override])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"vp": GRID["vp"].T}, "transpose"),
        ({"north": NORTH**3}, "evenly spaced"),
        ({"depth": DEPTH[::-1]}, "must increase"),
        ({"depth": None}, "no array 'depth'"),
        ({"vs": np.where(NORTH == 20, np.nan, GRID["vs"])}, "at north 20 km, depth 0 km .* vs is not a finite"),
        ({"vp": np.array([None])}, "more than numbers"),
        ({"vs": None}, "has no vs"),
    ],
)
def test_bad_grids(tmp_path, changes, message):
    with pytest.raises(InputError, match=message):
        trace_rays(gridded(tmp_path, **changes))


def test_a_misspelt_array_is_warned_of(tmp_path):
    with pytest.warns(SynthseisWarning, match="did you mean 'qp'"):
        read_config(gridded(tmp_path, Qp=GRID["vp"]))


def test_the_table(tmp_path):
    assert run(["rays", str(gridded(tmp_path)), "--set", "rays.phases=S,P", "-o", str(tmp_path / "rays.csv")]) == 0
    table = read_table(tmp_path / "rays.csv")
    assert list(table)[:6] == ["receiver", "phase", "time", "length", "takeoff", "sigma"]
    assert (table["receiver"].tolist(), table["phase"].tolist()) == (["001", "001"], ["S", "P"])
    assert table["time"] == pytest.approx(np.hypot(30, 10) / np.array([3, 5]), rel=1e-9)


def test_a_section_refuses_flat_solvers_and_receivers_off_its_plane(built):
    with pytest.raises(InputError, match="needs flat layers"):
        _ = read_config(built).layers
    with pytest.raises(InputError, match="off the source's plane"):
        trace_rays(built, overrides=["receiver.east=3"])


def test_the_channel_has_the_papers_path_lengths():
    table = trace_rays(ROOT / "configs" / "feskova-channel.toml")
    lengths = dict(zip(zip(table["receiver"], table["phase"], strict=True), table["length"], strict=True))
    assert (lengths["A", "S"], lengths["B", "Su1r2"]) == pytest.approx((144, 136), abs=1)


@pytest.mark.parametrize(
    ("name", "emit"), [("channel", "paths"), ("uniform", "fan"), ("lens", "fan"), ("basin", "paths")]
)
def test_rays_are_drawn_on_the_model(tmp_path, name, emit):
    config, paths = str(ROOT / "configs" / f"feskova-{name}.toml"), str(tmp_path / "paths.csv")
    assert run(["rays", config, "--emit", emit, "-o", paths]) == 0
    axes, table = draw(paths, model=config).axes[0], read_table(paths)
    (drawn,) = (line.get_xydata() for line in axes.lines if line.get_label() == "P")
    assert drawn[np.isfinite(drawn[:, 0]), 1] == pytest.approx(table["depth"][table["phase"] == "P"])
    assert len(axes.images) == 1


def test_a_config_and_a_grid_are_drawn_and_described(tmp_path, built, capsys):
    gridded(tmp_path)
    for path in (built, tmp_path / "model.npz"):
        assert draw(path, field="vs").axes[0].images[0].get_extent() == [-10, 50, 40, 0]
        assert run(["info", str(path)]) == 0
        assert "-10 to 50 km" in capsys.readouterr().out
    assert run(["model", str(built), "-o", str(tmp_path / "model.png")]) == 0
    assert (tmp_path / "model.png").read_bytes().startswith(b"\x89PNG")


def test_the_manuals_example_is_valid(tmp_path):
    example = re.findall(r"```toml\n(.*?)```", (ROOT / "docs" / "sections.md").read_text(encoding="utf-8"), re.DOTALL)[
        0
    ]
    (tmp_path / "example.toml").write_text(example + GEOMETRY, encoding="utf-8")
    assert trace_rays(tmp_path / "example.toml")["phase"].tolist() == ["P", "S"]
