import io
from datetime import datetime, timezone
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from obspy import Trace, UTCDateTime
from obspy.core.inventory import Channel, Inventory, Network, Station

from synthseis.api.dwn import dwn
from synthseis.errors import InputError, SynthseisWarning
from synthseis.experiment import Place
from synthseis.formats.config import read_config
from synthseis.formats.stations.layouts import read_stations
from tests.formats.samples import FDSN, SAVINGS, STATIONS, damaged

EPICENTRE = Place(latitude=34.0, longitude=-118.0)
EXPECTED = [("CE", "001", 34.07, -118.346, 0.0), ("CI", "001", 34.5, -118.0, 0.15), ("CI", "=A1", 33.9, -117.2, 0.0)]


def station_xml(rows):
    networks = [
        Network(network, [Station(name, lat, lon, 0, [Channel("BHZ", "", lat, lon, 0, 1e3 * depth)])])
        for network, name, lat, lon, depth in rows
    ]
    Inventory(networks).write(content := io.BytesIO(), "STATIONXML")
    return content.getvalue().decode()


@cache
def sample(name):
    return {"STATIONS": STATIONS, "list.txt": FDSN}.get(name) or station_xml(EXPECTED)


def rows_of(path, **options):
    return [
        (site.codes["network"], site.codes["name"], site.place.latitude, site.place.longitude, site.place.depth)
        for site in read_stations(path, EPICENTRE, **options)
    ]


@pytest.mark.parametrize("name", ["STATIONS", "list.txt", "list.xml"])
def test_every_layout_however_it_is_saved(tmp_path, name):
    savings = SAVINGS | {"plain": str.encode}
    if name == "list.txt":
        savings["commas"] = lambda text: text.replace("|", ",").encode()
        savings["semicolons"] = lambda text: text.replace("|", ";").replace(".", ",").encode()
        savings["upper"] = lambda text: text.upper().encode()
        savings["bar in a name"] = lambda text: text.replace("A sensor", "A|B").encode()
    for saving in ("plain", "mark", "utf-16", "crlf") if name.endswith("xml") else savings:
        (tmp_path / name).write_bytes(savings[saving](sample(name)))
        assert rows_of(tmp_path / name) == EXPECTED, saving


names = st.sampled_from(["001", "../x", "=A1", "$x^2$", "a[1]", "1e3", "nan", "LONGNAME01", "LONGNAME02", "Zürich"])
places = st.tuples(st.floats(20, 50), st.floats(-130, -100), st.sampled_from([0.0, 0.25]))


@settings(max_examples=15)
@given(st.dictionaries(st.tuples(st.sampled_from(["CI", "1A", "07"]), names), places, min_size=1, max_size=4))
def test_round_trip(tmp_path_factory, stations):
    rows = [(*code, *place) for code, place in stations.items()]
    texts = {
        "STATIONS": "".join(f"{s} {n} {lat} {lon} 0 {1e3 * depth}\n" for n, s, lat, lon, depth in rows),
        "fdsn": FDSN.splitlines(True)[0] + "".join(f"{n}|{s}||Z|{y}|{x}|0|{1e3 * z}|||\n" for n, s, y, x, z in rows),
        "xml": station_xml(rows),
    }
    for name, text in texts.items():
        (path := tmp_path_factory.getbasetemp() / name).write_text(text, encoding="utf-8")
        assert rows_of(path) == rows


@pytest.mark.filterwarnings("ignore::synthseis.errors.SynthseisWarning")
@pytest.mark.parametrize("name", ["STATIONS", "list.txt", "list.xml"])
@settings(max_examples=40)
@given(st.data())
def test_damage_gives_stations_or_a_clean_error(tmp_path_factory, name, data):
    (path := tmp_path_factory.getbasetemp() / name).write_text(data.draw(damaged(sample(name))), encoding="utf-8")
    try:
        assert all(np.isfinite(site.place.north) for site in read_stations(path, EPICENTRE))
    except InputError as error:
        assert name in str(error) and "\n" not in str(error)


def test_the_origin_time_picks_the_epoch(tmp_path):
    moved = "CE|001||BHZ|34.07|-118.346|120|1.5|Old|2001-01-01T00:00:00|2010-07-23T00:00:00\n"
    (tmp_path / "list").write_text(FDSN + moved)
    assert rows_of(tmp_path / "list", when=datetime(2005, 1, 1, tzinfo=timezone.utc))[0][-1] == 0.0015
    with pytest.warns(SynthseisWarning, match=r"several positions for CE\.001"):
        assert rows_of(tmp_path / "list") == EXPECTED


def test_specfem_in_two_dimensions_and_under_another_name(tmp_path):
    (tmp_path / "line").write_text("S0001 AA 1500.0 2800.0 0.0 0.0\n")
    with pytest.raises(InputError, match='format = "specfem"'):
        read_stations(tmp_path / "line", EPICENTRE)
    with pytest.raises(InputError, match='format = "specfem2d"'):
        read_stations(tmp_path / "line", EPICENTRE, format="specfem")
    assert read_stations(tmp_path / "line", Place(), format="specfem2d", surface=3.0)[0].place == Place(1.5, 0, 0.2)


def test_a_list_with_both_distances_and_coordinates(tmp_path):
    (tmp_path / "a.csv").write_text("station,channel,distance,azimuth,longitude,latitude\nA,BH,55.5,0,-118,34.5\n")
    assert read_stations(tmp_path / "a.csv", EPICENTRE)[0].place.latitude == 34.5
    assert read_stations(tmp_path / "a.csv", Place())[0].place == Place(55.5)
    with pytest.warns(SynthseisWarning, match="gives a distance of 55.5"):
        read_stations(tmp_path / "a.csv", Place(latitude=33.0, longitude=-118.0))


ORIGIN = UTCDateTime("2019-07-16T20:11:01.47")
WINDOWS = {"A": (-3.23, 60, 34.1), "B": (1.11, 45, 34.2)}  # start, samples, latitude
CONFIG = """
[model]
file = "crust.txt"
[[source]]
type = "explosion"
moment = 1e15
latitude = 34.0
longitude = -118.0
depth = 5.0
[receivers]
file = "data"
"""


def record(folder, name, delta=0.5, **changes):
    start, count, latitude = WINDOWS[name]
    header = {"nzyear": 2019, "nzjday": 197, "nzhour": 20, "nzmin": 11, "nzsec": 1, "nzmsec": 470, "o": 0.0}
    header |= {"stla": latitude, "stlo": -118.1} | changes
    stats = {"network": "BK", "station": name, "location": "00", "channel": "BHZ", "delta": delta}
    trace = Trace(np.ones(count), stats | {"starttime": ORIGIN + start, "sac": header})
    trace.write(str(folder / "data" / f"{name}.dat"), "SAC")


@pytest.fixture
def recorded(tmp_path):
    (tmp_path / "data").mkdir()
    for name in WINDOWS:
        record(tmp_path, name)
    (tmp_path / "crust.txt").write_text("0 6 3.5 2.7\n")
    (tmp_path / "quake.toml").write_text(CONFIG)
    return tmp_path / "quake.toml"


def test_synthetics_land_on_the_recordings_time_axis(recorded):
    stream = dwn(recorded, threads=1)
    for name, (start, count, _) in WINDOWS.items():
        trace = stream.select(id=f"BK.{name}.00.??Z")[0]
        assert (trace.stats.starttime, trace.stats.npts, trace.stats.delta) == (ORIGIN + start, count, 0.5)
        stated = dwn(recorded, overrides=["time.dt=0.5", f"time.npts={count}", f"time.start={start}"], threads=1)
        expected = stated.select(id=trace.id)[0]
        assert expected.stats.starttime == trace.stats.starttime
        assert np.linalg.norm(trace.data - expected.data) < 2e-3 * np.linalg.norm(expected.data)


def test_recordings_that_disagree_need_the_config(recorded):
    record(recorded.parent, "B", delta=0.25, o=5.0)
    with pytest.raises(InputError, match="origin is missing"):
        read_config(recorded)
    with pytest.raises(InputError, match="dt is missing"):
        read_config(recorded, [f"time.origin={ORIGIN}"])
    experiment = read_config(recorded, [f"time.origin={ORIGIN}", "time.dt=0.25"])
    assert [receiver.npts for receiver in experiment.receivers] == [119, 45]
    with pytest.raises(InputError, match="give the source a latitude"):
        read_config(recorded, ["source.latitude=", "source.longitude="])
