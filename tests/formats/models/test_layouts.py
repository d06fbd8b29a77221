import math
import warnings
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from synthseis.api.model import model
from synthseis.errors import InputError, SynthseisWarning
from synthseis.experiment import Attenuation, Model
from synthseis.experiment.earth.flattening import flat_model
from synthseis.experiment.earth.profile import Profile
from synthseis.formats.config import read_config
from synthseis.formats.file_format import ModelFormat
from synthseis.formats.models.layouts import format_any, parse_any
from synthseis.formats.registry import formats_of
from tests.formats.samples import MODEL96_HEADER, MODELS, SAVINGS, damaged

LAYOUTS = formats_of(ModelFormat)
CRUST = np.array([[2.5, 0], [4.4, 8.1], [2.5, 4.5], [2.4, 3.35], [200, 1000], [100, 500]])


def layers(text, format=None, **options):
    content = parse_any(text, "file", format, **options)
    return content.layers(1.0, math.inf) if isinstance(content, Profile) else content


def expected(format):
    law = Attenuation("kjartansson" if format == "axitra" else "futterman")
    return Model(*CRUST[: 6 if LAYOUTS[format].has_q else 4], attenuation=law)


@pytest.mark.parametrize("format", MODELS)
def test_every_layout_however_it_is_saved(tmp_path, format):
    cases = {"plain": str.encode, "upper": lambda t: t.upper().encode(), "lower": lambda t: t.lower().encode()}
    for saving, save in (cases | SAVINGS).items():
        (tmp_path / "file").write_bytes(save(MODELS[format]))
        assert model(tmp_path / "file", format=format).difference(expected(format)) is None, saving
        if format in ("model96", "axitra", "geopsy", "nd"):
            assert model(tmp_path / "file").difference(expected(format)) is None, saving


def test_bare_rows_are_never_guessed():
    for text in (MODELS["fk"], MODELS["pygrt"], "5 3.2 1.73 600\n0 4.5 1.73 900\n", "5 3.2 5.5\n"):
        with pytest.raises(InputError, match='format = "fk"'):
            layers(text)
    with pytest.warns(SynthseisWarning, match="looks like vp/vs"):
        layers("5 3.2 1.73 2.5\n9 3.6 1.74 2.7\n0 4.5 1.75 3.2\n")
    with pytest.warns(SynthseisWarning, match="fk-ratio"):
        assert layers("0.1 0.4 1.8\n0 1.1 2.0\n", "fk").vp[0] == 1.8


def test_fk_fills_in_what_fk_does():
    result = layers("1 0.001 1.5 1.0\n5 3 5.2 250\n0 4.5 8\n", "fk")
    np.testing.assert_allclose(result.rho, [1.0, 0.77 + 0.32 * 5.2, 0.77 + 0.32 * 8])
    assert (result.qs.tolist(), result.qp.tolist(), result.vs[0]) == ([np.inf, 250, 500], [1000, 500, 1000], 0)
    assert layers("5 3 1.75 600\n0 4.5 1.8 900\n", "fk").vp.tolist() == [5.25, 8.1]


def test_fk_half_space_on_top_ends_at_depth_zero():
    result = layers("0 2 4\n5 3 5.2\n0 4.5 8\n", "fk")
    assert result.top == "halfspace"
    assert result.vs[result.layer_at([-1, 1e-5, 4.99999, 5])].tolist() == [2, 3, 3, 4.5]


def test_model96_sets_the_law_and_the_sphere_unless_the_config_does(tmp_path):
    rows = (
        "1 1.5 0 1 0 0 0 0 1 1\n0 5 3 2.5 90 40 0.3 0.3 2 2\n3 6 3.5 2.7 0.01 50 0.3 0.3 2 2\n0 8 4.5 3.3 0 0 0 0 0 0\n"
    )
    (tmp_path / "m").write_text(MODEL96_HEADER.replace("FLAT", "SPHERICAL").replace("A crust", "") + rows)
    result = model(tmp_path / "m")
    assert (result.attenuation, result.flatten) == (Attenuation("power-law", 2.0, 0.3), True)
    assert result.qp.tolist() == [np.inf, 100, np.inf]
    result = model(tmp_path / "m", overrides=["model.attenuation=kjartansson", "model.flatten=false"])
    assert (result.attenuation, result.flatten) == (Attenuation("kjartansson", 2.0), False)


def test_axitra_in_km_with_counts():
    text = "&INPUT nc=2, freesurface=F &END\n2.5 4.4 2.5 2.4d12 200 100\n1 8.1 4.5 3.35d12 1000 500\n1 9 5 4d12 9 9\n"
    assert layers(text).difference(expected("axitra").replace(top="halfspace")) is None


def test_one_of_several_geopsy_models():
    assert layers(MODELS["geopsy"] + "# next\n1\n0 900 300 1800\n", number=2).vs.tolist() == [0.3]


@pytest.mark.parametrize(
    ("format", "old", "new", "message"),
    [
        ("model96", "ISOTROPIC", "TRANSVERSE ISOTROPIC", "line 3: TRANSVERSE ISOTROPIC: .*not supported"),
        ("model96", "ISOTROPIC", "ANISOTROPIC", "line 3: ANISOTROPIC"),
        ("model96", "CONSTANT", "VARIABLE", "line 7: VARIABLE VELOCITY"),
        ("model96", "KGS", "MKS", "line 4: .*KGS"),
        ("model96", "\n2.5", "\n-2.5", "line 13: negative thicknesses.*add 2.5 km"),
        ("model96", "500 0 0", "500 0 0.5", "line 14: exponents of Q"),
        ("model96", "500 0 0 1", "500 0 0 9", "line 14: frequencies FREFP"),
        ("fk", "2.5 4.4", "4.4 3.5", "line 1: vs = 4.4 is not below vp"),
        ("fk", "2.4", "2400", "line 1: column 4 is above 20"),
        ("fk", "8.1", "8.l", "line 2: column 3 is '8.l'"),
        ("axitra", "//", "", "its / is missing"),
        ("axitra", "3350.0", "3.35", "line 6: rho = 3.35 is not a density in kg/m³"),
        ("pygrt", "2.5 8.1", "0 8.1", "line 2: .*depth to each layer's top"),
        ("geopsy", "2\n", "3\n", "line 1 promises 3 rows"),
        ("geopsy", "2400.0", "2.4", "line 2 looks like km/s or g/cm³"),
        ("nd", "90", "1", "line 5: depths .* must rise"),
        ("nd", "0 4.4 2.5", "0 4.4 0", "line 2: a fluid and a solid"),
        ("tvel", "90.0 8.1 4.5 3.35", "90.0 8.1 4.5", "line 6 has 3 columns"),
    ],
)
def test_refusals_name_their_cause(format, old, new, message):
    with pytest.raises(InputError, match=message):
        layers(MODELS[format].replace(old, new, 1), format)


def test_geopsy_q_order_is_asked_for():
    with pytest.raises(InputError, match="geopsy-qp-qs"):
        layers(MODELS["geopsy-qs-qp"])


layer = st.tuples(st.floats(1e-4, 50), st.floats(3.1, 12), st.floats(0.1, 0.7), st.floats(1, 5), st.floats(5, 1e4))


@pytest.mark.parametrize("format", LAYOUTS)
@settings(max_examples=12)
@given(st.lists(layer, min_size=1, max_size=5, unique_by=lambda row: round(row[1], 3)))
def test_round_trip(format, rows):
    thickness, vp, share, rho, q = np.array(rows).T.round(5)
    qualities = (2 * q, q) if LAYOUTS[format].has_q else ()
    original = Model(thickness, vp, (vp * share).round(5), rho, *qualities, attenuation=expected(format).attenuation)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*looks like vp/vs")
        assert layers(format_any(original, format), format).difference(original) is None


@pytest.mark.parametrize(
    ("format", "options", "message"),
    [
        ("fk", {"flatten": True}, "flatten"),
        ("model96", {"top": "halfspace"}, "top"),
        ("geopsy", {}, "Q"),
        ("axitra", {}, "futterman"),
        ("pygrt", {"attenuation": Attenuation("power-law", 1, 0.5)}, "power-law"),
    ],
)
def test_what_a_layout_cannot_hold_is_named(format, options, message):
    with pytest.warns(SynthseisWarning, match=f"cannot hold.*{message}"):
        format_any(Model(*CRUST, **options), format)


@pytest.mark.filterwarnings("ignore::synthseis.errors.SynthseisWarning")
@pytest.mark.parametrize("format", MODELS)
@settings(max_examples=40)
@given(st.data())
def test_damage_gives_a_model_or_a_clean_error(format, data):
    try:
        result = layers(data.draw(damaged(MODELS[format])), data.draw(st.sampled_from([format, None])))
    except InputError as error:
        assert str(error).startswith(("file", "its gradients")) and "\n" not in str(error)
    else:
        assert np.isfinite([result.thickness, result.vp, result.vs, result.rho]).all()


def test_layers_keep_a_gradients_travel_time_and_thin_with_frequency():
    profile = parse_any("0 4 2 2\n20 8 5 3\n", "a.nd")
    coarse, fine = profile.layers(1.0, 20), profile.layers(16.0, 20)
    assert len(fine) / len(coarse) == pytest.approx(4, rel=0.05)
    assert coarse.thickness @ (1 / coarse.vs) == pytest.approx(20 / 3 * math.log(5 / 2), rel=1e-7)
    assert (profile.layers(1.0, 10).tops[-1], profile.layers(1.0, 10).vp[-1]) == pytest.approx((10, 6))
    with pytest.raises(InputError, match="max_frequency"):
        profile.layers(1e5, 20)


@pytest.mark.parametrize(("name", "moho", "mantle"), [("ak135", 35, 8.04), ("PREM", 24.4, 8.11), ("iasp91", 35, 8.04)])
def test_standard_earths(name, moho, mantle):
    earth = model(name)
    assert earth.flatten and earth.tops[-1] == pytest.approx(2890, abs=2) and not earth.is_fluid.any()
    assert earth.vp[earth.layer_at([0, moho])] == pytest.approx([5.8, mantle], abs=0.005)


def test_a_model_down_to_the_inner_core_can_be_flattened():
    flat = flat_model(model("prem", overrides=["model.max_depth=6000", "model.max_frequency=0.01"]))
    assert flat.vp[-1] == pytest.approx(11.24 * 6371 / 371, rel=0.01)


def test_the_window_limits_the_depth(tmp_path):
    (tmp_path / "a.toml").write_text('[model]\nname = "prem"\n[time]\ndt = 1.0\nnpts = 40\n')
    short = read_config(tmp_path / "a.toml").model
    assert 40 < 2 * short.thickness @ (1 / short.vp) < 130
    assert read_config(tmp_path / "a.toml", ["model.max_depth=3000"]).model.is_fluid[-1]
    assert 3000 < read_config(tmp_path / "a.toml", ["time.npts=600"]).model.tops[-1] < 4000
    assert read_config(tmp_path / "a.toml", ["time.npts=6000"]).model.tops[-1] == pytest.approx(5149.5)


def test_the_command_converts(synthseis, refused):
    Path("hk").write_text(MODELS["fk"])
    assert "--from" in refused("model", "hk")
    text = synthseis("model", "hk", "--from", "fk", "--to", "model96").out
    assert synthseis("model", "-o", "hk.nd", stdin=text).status == 0
    assert model("hk.nd").difference(expected("nd")) is None


def test_a_planet_for_taup_keeps_its_core(synthseis):
    assert synthseis("-q", "model", "ak135", "--set", "model.max_frequency=0.02", "-o", "earth.nd").err == ""
    depth, _, vs, _ = np.loadtxt("earth.nd", comments=["#", "outer-core", "inner-core"]).T
    assert Path("earth.nd").read_text().split("outer-core")[1].split()[0] == "2891.5"
    assert depth[-1] == 6371 and not vs[(depth > 2900) & (depth < 5100)].any() and vs[-1] > 3
    shallow = synthseis("-q", "model", "ak135", "--set", "model.max_depth=100", "-o", "lid.nd")
    assert "the last layer is taken to the centre" in shallow.err
