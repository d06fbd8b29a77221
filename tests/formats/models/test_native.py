"""Model files, and the decoding that all readers share."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from synthseis.errors import InputError, SynthseisWarning
from synthseis.experiment import Model
from synthseis.formats.models.native import format_model, parse_model
from synthseis.formats.text import decoding as text_format
from synthseis.formats.text.decoding import read_text
from tests.formats.config.samples import HEADER, MODEL

EXPECTED = Model([2.5, 0], [4.4, 8.1], [2.5, 4.6], [2.4, 3.35], [200, 1000], [100, 500])


def read_model(path):
    return parse_model(read_text(path), str(path))


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "latin-1"])
def test_encodings(tmp_path, encoding, newline):
    path = tmp_path / "model.txt"
    path.write_bytes(("# croûte, g/cm³\n" + MODEL.strip()).replace("\n", newline).encode(encoding))
    assert read_model(path).difference(EXPECTED) is None


@pytest.mark.parametrize(
    "header", ["", HEADER, HEADER.upper(), "# " + HEADER, "Crust of 2020\n\n" + HEADER, "A title\n"]
)
@pytest.mark.parametrize(
    ("delimiter", "point"), [("  ", "."), ("\t", "."), (",", "."), (", ", "."), (";", "."), (";", ","), ("\t", ",")]
)
def test_delimiters_and_headers(header, delimiter, point):
    text = (header + MODEL).replace(".", point).replace(" ", delimiter)
    assert parse_model(text, "model.txt").difference(EXPECTED) is None


@pytest.mark.parametrize(
    "text",
    [
        MODEL.replace("1000", "1.0D+03"),
        MODEL.replace("\n", "# note\n\n  \n"),
        MODEL.replace("\n0 ", "\ninf "),
        MODEL.replace("\n0 ", "\n-5 "),
        (HEADER + MODEL).replace(" ", ",").replace("\n0,", "\n,,,,,\n,").replace("\n", ",,\n"),
        "H(km) Vp (km/s) Vs [km/s] Density(g/cc) Qp Qs\n" + MODEL,
        "2024-03-01 12:00\n" + HEADER + MODEL,
        "# thickness (0 for the half-space) vp vs rho qp qs\n" + MODEL,
        "# h(layer) vp vs rho(Mg/m3) qp qs\n" + MODEL,
        HEADER + "km km/s km/s g/cm3\n" + MODEL,
        "layer vs vp qs qp rho thickness depth\ncrust 2.5 4.4 100 200 2.4 2.5 0\nmantle 4.6 8.1 500 1000 3.35 0 2.5",
    ],
)
def test_other_spellings(text):
    assert parse_model(text, "model.txt").difference(EXPECTED) is None


def test_a_comment_that_reorders_the_columns_is_followed_with_a_warning():
    with pytest.warns(SynthseisWarning, match="comment on line 1"):
        assert parse_model("# thickness vp vs rho qs qp\n" + MODEL, "model.txt").qp.tolist() == [100, 500]


def test_a_fluid_needs_no_qs():
    assert parse_model("1 1.5 0 1 inf 0\n" + MODEL, "model.txt").is_fluid.tolist() == [True, False, False]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# nothing", "has no rows"),
        ("0 6 3", "line 1 has 3 columns.*4 or 6"),
        ("1 4 2 2\n\n" + MODEL, "line 3 has 6 columns, but line 1 has 4"),
        ("# c\n1 4 2 2\n0 3 6 2", "line 3: vs = 6 is not below vp"),
        ("0 6000 3500 2700", "line 1: .*m/s"),
        ("0 4 2 2\n0 6 3 2", "line 1: thickness must be positive"),
        ("1 nan 2 2\n0 6 3 2", "line 1: vp is 'nan'"),
        ("1 4x 2 2\n0 6 3 2", "line 1: vp is '4x'"),
        ("l 4x 2 Z\n0 6 3 2", "line 1"),
        ("1 4 2 2 upper crust of granite and gneiss\n0 6 3 2", "line 1"),
        ("1 4 2 2\n0 6 3 2\nend", "line 3"),
        ("#DIV/0!,4,2,2\n0,6,3,2", "line 1: thickness is '#DIV/0!'"),
        ("1,,2,2\n0,6,3,2", "line 1: vp is empty"),
        ("0 6.1 3 2 1,000 500", "line 1: the comma"),
        ("0;6,1;3;2;1.000;500", "line 1: the comma"),
        ("a b c d\n0 6 3 2", "line 1: .*neither numbers nor known column names"),
        ("thicknes vp vs rho\n0 6 3 2", "line 1: .*did you mean 'thickness'"),
        ("depth vp vs rho\n0 6 3 2", "line 1: .*by thickness, not by depth"),
        ("thickness vp vs rho qs\n0 6 3 2 50", "line 1: the header has no qp"),
        ("thickness(m) vp vs rho\n0 6 3 2", "line 1: thickness is in m"),
        ("thickness vp vs rho\nm km/s km/s g/cc\n0 6 3 2", "line 2: thickness is in m"),
    ],
)
def test_bad_models(text, message):
    with pytest.raises(InputError, match=r"model\.txt: " + message):
        parse_model(text, "model.txt")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "is empty"),
        (bytes(range(256)), "is binary"),
        (b"PK\x03\x04\x14\x00", "spreadsheet"),
        (MODEL.encode("utf-16")[:-1], "cut short"),
        (b"#" * 1001, "larger than"),
    ],
)
def test_files_that_are_not_text(tmp_path, monkeypatch, data, message):
    monkeypatch.setattr(text_format, "LARGEST_FILE", 1000)
    (tmp_path / "model.txt").write_bytes(data)
    with pytest.raises(InputError, match=message):
        read_model(tmp_path / "model.txt")


def test_paths_that_are_not_files(tmp_path):
    for path, message in (tmp_path, "is a directory"), (tmp_path / "x", "no such file"), ("x" * 5000, "cannot be read"):
        with pytest.raises(InputError, match=message):
            read_model(path)


qualities = st.floats(1, 1e5) | st.just(np.inf)
layers = st.tuples(
    st.floats(1e-6, 500),
    st.floats(0.1, 14),
    st.floats(0.01, 0.8) | st.just(0),
    st.floats(0.5, 13),
    qualities,
    qualities,
)


@given(st.lists(layers, min_size=1, max_size=6), st.sampled_from([4, 6]))
def test_a_printed_model_reads_back_exactly(rows, width):
    columns = np.array(rows).T[:width]
    columns[2] *= columns[1]
    model = Model(*columns)
    assert parse_model(format_model(model), "model.txt").as_dict() == model.as_dict()
