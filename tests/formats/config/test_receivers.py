"""[[receiver]], [receivers] and receiver files."""

import csv
import io
from itertools import islice

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from synthseis.errors import InputError, SynthseisWarning
from synthseis.experiment import Place
from synthseis.formats.config.receivers import _serial_names
from synthseis.formats.stations.native import parse_sites
from synthseis.formats.text.decoding import read_text
from tests.formats.config.samples import GEOGRAPHIC_SOURCE, RECEIVER, SOURCE, STATIONS

OFFSET_SOURCE = SOURCE + "north = 10\n"
FILE = '[receivers]\nfile = "stations.csv"\n'
DEGREE = 111.319491  # km, along the equator


def read_sites(path, origin):
    return parse_sites(read_text(path), path.name, origin)


def assert_places(experiment, expected):
    places = [(r.place.north, r.place.east, r.place.depth) for r in experiment.receivers]
    np.testing.assert_allclose(places, expected, atol=1e-5)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (RECEIVER, [(3, 4, 0)]),
        ("[[receiver]]\ndistance = 2\nazimuth = 90\ndepth = 1", [(10, 2, 1)]),
        ("[receivers]\ndistances = [1, 2]\nazimuth = 180", [(9, 0, 0), (8, 0, 0)]),
        ("[receivers]\ndistance = 1\nazimuths = [0, 90]\ndepth = 2", [(11, 0, 2), (10, 1, 2)]),
        ("[receivers]\ndistances = [1, 2]\nazimuths = [0, 90]", [(11, 0, 0), (12, 0, 0), (10, 1, 0), (10, 2, 0)]),
        ("[receivers]\nnorth = [1, 2]\neast = [3, 4]", [(1, 3, 0), (1, 4, 0), (2, 3, 0), (2, 4, 0)]),
        ("[receivers]\nnorth = [1, 2]\ndepths = [3, 4]", [(1, 0, 3), (2, 0, 3), (1, 0, 4), (2, 0, 4)]),
        (
            "[receivers]\nfrom = { east = 0 }\nto = { east = 4, depth = 2 }\ncount = 3",
            [(0, 0, 0), (0, 2, 1), (0, 4, 2)],
        ),
        ("[receivers]\nfrom = { north = 1 }\nto = { north = 2 }\ncount = 2\ndepth = 3", [(1, 0, 3), (2, 0, 3)]),
    ],
)
def test_layouts(load, text, expected):
    assert_places(load(OFFSET_SOURCE + text), expected)


@pytest.mark.parametrize(
    "text",
    [
        "[receivers]\nlatitude = 0\nlongitude = [11, 12, 13, 14]",
        "[receivers]\nfrom = { latitude = 0, longitude = 11 }\nto = { latitude = 0, longitude = 14 }\ncount = 4",
        FILE,
    ],
)
def test_geographic_layouts(load, text):
    experiment = load(GEOGRAPHIC_SOURCE + text, files={"stations.csv": "Lon Lat\n11 0\n12 0\n13 0\n14 0"})
    assert_places(experiment, [(0, step * DEGREE, 0) for step in (1, 2, 3, 4)])
    assert experiment.receivers[1].place.longitude == pytest.approx(12)


@pytest.mark.parametrize(
    "text",
    [
        "[[receiver]]\ndistance = 0\nazimuth = 70",
        "[[receiver]]\nnorth = 10\nazimuth = 70",
        "[receivers]\ndistances = [0]\nazimuth = 70",
        FILE,
    ],
)
def test_azimuth_is_kept_at_the_epicentre(load, text):
    assert load(OFFSET_SOURCE + text, files={"stations.csv": "distance azimuth\n0 70"}).receivers[0].azimuth == 70


def test_names_run_on_across_groups_and_pass_over_those_taken(load):
    groups = (
        '[[receivers]]\nnorth = [1, 2]\n[[receivers]]\neast = 1\nnames = ["X"]\n[[receivers]]\neast = 2\nnetwork="AB"'
    )
    receivers = load(RECEIVER.replace('"A"', '"R0002"') + groups).receivers
    assert [receiver.name for receiver in receivers] == ["R0002", "R0001", "R0003", "X", "R0004"]
    assert [receiver.network for receiver in receivers[-2:]] == ["SY", "AB"]


@pytest.mark.parametrize("total", [9_999, 10_000, 260_000])
def test_generated_names_fit_miniseed_and_sort_in_order(total):
    names = list(islice(_serial_names(total), total))
    assert len(set(names)) == total
    assert names == sorted(names)
    assert set(map(len, names)) == {5}


@pytest.mark.parametrize(
    "text",
    [
        STATIONS,
        "Survey 7\n\nNAME;North (km);East (km);Depth (km);\n001;1,5;-2,25;0;\n;;;;\nB2;30;40,5;0,125;",
        "# name north east depth\n001 1.5 -2.25 0 # the first\nB2 3.0D+01 40.5 .125",
        "east\tdepth\tstation\tnorth\nkm\tkm\t\tkm\n-2.25\t\t001\t1.5\n40.5\t0.125\tB2\t30",
        '"name","north","east","depth"\n"001","1,5","−2,25","0"\n"B2","30","40,5","0,125"',
        ",name,north,east,depth\n0,001,1.5,-2.25,0.0\n1,B2,30.0,40.5,0.125",
    ],
)
def test_files_as_people_save_them(load, text):
    experiment = load(FILE, files={"stations.csv": text})
    assert [receiver.name for receiver in experiment.receivers] == ["001", "B2"]
    assert_places(experiment, [(1.5, -2.25, 0), (30, 40.5, 0.125)])


def test_a_name_may_repeat_in_another_network(load):
    experiment = load(FILE + "depth = 2", files={"stations.csv": "net,sta,north\nAA,X,1\nBB,X,2"})
    assert [receiver.code for receiver in experiment.receivers] == [("AA", "X", ""), ("BB", "X", "")]
    assert_places(experiment, [(1, 0, 2), (2, 0, 2)])


def test_a_spreadsheets_total_is_pointed_out(load):
    with pytest.warns(SynthseisWarning, match="line 4, 'Total'"):
        load(FILE, files={"stations.csv": STATIONS + "Total,31.5,38.25,0.125"})


def test_a_name_in_an_unknown_code_page_warns_and_leaves_other_lines_alone(tmp_path):
    (tmp_path / "a.csv").write_bytes("name,north\nZürich,1\n".encode() + "Genève,2".encode("latin-1"))
    with pytest.warns(SynthseisWarning, match="line 3 is not UTF-8"):
        assert [site.codes["name"] for site in read_sites(tmp_path / "a.csv", Place())] == ["Zürich", "Genève"]


def test_unused_columns_are_named(load):
    with pytest.warns(SynthseisWarning, match="not used: 'elevation'"):
        load(FILE, files={"stations.csv": "north,east,elevation\n1,2,300"})


names = st.sampled_from(
    ["001", "../x", "=A1", "$x^2$", "a[1]", "W#2", "1e3", "nan", "A B", "a,b", "a;b", 'a"b', "Zürich"]
)
numbers = st.floats(-1e4, 1e4)


@given(st.dictionaries(names, st.tuples(numbers, numbers), min_size=1), st.sampled_from(",;\t|"))
def test_files_round_trip(tmp_path_factory, stations, delimiter):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(
        [("name", "north", "east"), *((n, *p) for n, p in stations.items())]
    )
    path = tmp_path_factory.getbasetemp() / "round-trip.csv"
    path.write_bytes(text.getvalue().encode())
    assert {site.codes["name"]: (site.place.north, site.place.east) for site in read_sites(path, Place())} == stations


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("A 1 2", "needs a header row"),
        ("name,north,east", "has no rows"),
        ("name,north,east\nA,1", "line 2 has 2"),
        ("name,north,east\nA,1,", "line 2: east is empty"),
        ("name,north,east\n,1,2", "line 2: name is empty"),
        ("name,north,east\nA,x,y\nB,1,2", "line 2: north is 'x'"),
        ("# name,north,east\nA,x,y\nB,1,2", "line 2"),
        ("name,north,east\nA,1,NaN", "line 2: east is 'NaN'"),
        ("name,north,east\nA,1,2\n\nA,3,4", "line 4: the receiver name 'A' is repeated from line 2"),
        ("name,north,east,dept\nA,1,2,3", "line 1: .*did you mean 'depth'"),
        ("name,north,east,depth_m\nA,1,2,3", "line 1: depth is in m, but must be in km"),
        ("name,north,north\nA,1,2", "line 1: .*north twice"),
        ("name,x,y\nA,1,2", "line 1: .*known column names .*north, east"),
        ("name,x,y,depth\nA,1,2,3", "line 1: the header needs north and east"),
        ("name,north,y\nA,1,2", "line 1: unknown column 'y'"),
        ("name,distance\nA,1", "line 1: azimuth is missing"),
        ("north,east,lat,lon\n1,2,3,4", "line 1: .*conflict"),
        ("distance,azimuth\n-1,0", "line 2: distance must not be negative"),
        ("north\teast\n1,200\t3", "line 2: the comma in '1,200' could mark"),
    ],
)
def test_bad_files(load, text, message):
    with pytest.raises(InputError, match=r"stations\.csv: " + message):
        load(FILE, files={"stations.csv": text})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (RECEIVER + RECEIVER, "'A' is repeated"),
        (RECEIVER + "distance = 1", "conflict"),
        (RECEIVER + "azimuth = 1", "azimuth conflicts"),
        (RECEIVER + "depth = -1", "above the free surface"),
        (RECEIVER + "distances = [1]", r"belongs in \[receivers\]"),
        ('[[receiver]]\nname = "A"', "position is missing"),
        ('[[receiver]]\nname = " "\nnorth = 1', "name must not be empty"),
        ("[[receiver]]\nlatitude = 1\nlongitude = 2", "need a first source"),
        ("[receivers]", "give a file"),
        ('[receivers]\nname = "A"', r"\[\[receiver\]\]"),
        ("[receivers]\ndistances = [1]", "azimuth is missing"),
        ("[receivers]\ndistances = []\nazimuth = 0", "distances must not be empty"),
        ("[receivers]\ndepth = 1\ndepths = [1]", "depth and depths conflict"),
        ('[receivers]\nnorth = [1, 2]\nnames = ["A"]', "1 entries for 2"),
        ("[receivers]\nfrom = { north = 1 }\ncount = 2", "to must be a point"),
        (
            "[receivers]\nnorth = { start = 0, stop = 9, count = 2000 }\neast = { start = 0, stop = 9, count = 2000 }",
            "4,000,000",
        ),
        (FILE + "azimuth = 3", "azimuth conflicts with file"),
        (FILE + "depth = 3", "depth column conflicts"),
    ],
)
def test_bad_tables(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text, files={"stations.csv": STATIONS})
