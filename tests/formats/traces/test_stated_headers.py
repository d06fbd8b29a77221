"""Other programs' SAC, SU and station files: the zero of time, and the totals that they state."""

import logging
import struct

import numpy as np
import pytest
from obspy import Trace, UTCDateTime
from obspy.io.sac import SACTrace

from synthseis.errors import InputError, SynthseisWarning
from synthseis.experiment import Place
from synthseis.formats.models.axitra import parse_axitra
from synthseis.formats.stations.layouts import read_stations
from synthseis.formats.traces.output import read_traces
from synthseis.formats.traces.sac import decode_sac, encode_sac
from synthseis.formats.traces.su import decode_su
from synthseis.processing.headers import origin_ns, start_times, with_samples

REFERENCE = UTCDateTime(2021, 8, 9, 7, 45, 50)


@pytest.fixture
def sac(tmp_path):
    """A file as ObsPy writes it by default: `iztype` is IB, and there is no `o`."""

    def write(b, **header):
        trace = SACTrace(data=np.ones(100, "f4"), delta=0.5, kstnm="A", **header)
        trace.reftime = REFERENCE
        trace.b = b
        trace.write(str(tmp_path / "a.sac"))
        return tmp_path / "a.sac"

    return write


def cut(trace, skipped):
    """Without its first samples, and through a file."""
    return decode_sac(encode_sac(with_samples(trace, trace.data[skipped:], skipped))[0], "in")


@pytest.mark.parametrize("b", [-20.0, 7.5, -0.0005])
def test_times_count_from_the_reference_time_whatever_iztype_says(sac, b):
    (trace,) = read_traces(sac(b))
    assert origin_ns(trace) == REFERENCE.ns
    assert start_times([trace, cut(trace, 40), cut(cut(trace, 40), 2)]) == pytest.approx([b, b + 20, b + 21])
    assert origin_ns(cut(trace, 40)) == REFERENCE.ns


@pytest.mark.parametrize("name", ["Alaskan quake", "Mt  Baker", "sixteen letters!"])
def test_an_event_name_keeps_the_spaces_where_its_two_fields_meet(name):
    trace = Trace(np.ones(3), {"sac": {"kevnm": name, "not_a_field": 1}})
    assert cut(trace, 0).stats.sac.kevnm == name


@pytest.mark.parametrize("header", [{"user0": 1e39}, {"user0": None}, {"user0": "deep"}, {"nevid": float("nan")}])
def test_a_value_that_its_field_cannot_hold_is_refused(header):
    ((name, value),) = header.items()
    with pytest.raises(InputError) as refusal:
        encode_sac(Trace(np.ones(3), {"sac": header}))
    assert str(refusal.value).endswith(f"has a header value that SAC cannot hold, {name} = {value}")


def test_a_cut_gives_no_origin_to_traces_that_had_none():
    traces = [Trace(np.ones(100), {"starttime": REFERENCE + lag, "delta": 0.5}) for lag in (0.0004, 3.0004)]
    cuts = [cut(cut(trace, skipped), 1) for trace, skipped in zip(traces, (10, 20), strict=True)]
    assert [origin_ns(trace) for trace in cuts] == [None, None]
    assert start_times(cuts) == pytest.approx([0, 8])
    assert cuts[0].stats.starttime == REFERENCE + 5.5004


def test_a_pick_keeps_its_date_when_the_reference_follows_the_first_sample(sac):
    (trace,) = read_traces(path := sac(0.0))
    content = bytearray(path.read_bytes())
    struct.pack_into("<f", content, 4 * 8, 12.0)  # a
    shorter = cut(decode_sac(bytes(content), "in"), 10)
    assert shorter.stats.starttime + shorter.stats.sac.a - shorter.stats.sac.b == trace.stats.starttime + 12


def test_sac_against_its_end_time(sac):
    content = bytearray(sac(-20.0).read_bytes())
    for end in (29.5, 30.0, 0.0, -12345.0):
        struct.pack_into("<f", content, 4 * 6, end)
        assert len(decode_sac(bytes(content), "in")) == 100
    struct.pack_into("<f", content, 4 * 6, 79.5)
    with pytest.warns(SynthseisWarning, match=r"end at 29\.5 s, but the header's e is 79\.5 s"):
        decode_sac(bytes(content), "in")


def test_sac_version_7_takes_the_double_precision_of_its_footer(sac):
    content = bytearray(sac(80_000.123456).read_bytes())
    struct.pack_into("<i", content, 304, 7)
    content += struct.pack("<22d", 0.5, 80_000.123456, *[-12345.0] * 20)
    assert start_times([decode_sac(bytes(content), "in")]) == pytest.approx([80_000.123456], abs=1e-8)
    with pytest.raises(InputError, match="bytes after its samples"):
        decode_sac(bytes(2 * content), "in")


def test_a_recordings_distance_against_its_coordinates(sac):
    places = {"evla": 10.0, "evlo": 20.0, "stla": 11.0, "stlo": 20.0, "az": 0.0}
    assert read_stations(sac(0.0, dist=110.6, **places), Place())[0].place.north == pytest.approx(110.6)
    with pytest.warns(SynthseisWarning, match=r"dist = 1 km, which is used, but its coordinates are 111\.2 km"):
        read_stations(sac(0.0, dist=1.0, **places), Place())


def su(offset, ntr):
    """Two traces as SOFI2D writes them, 300 m along and 400 m above the source."""
    header = bytearray(240)
    for at, value in {36: offset, 40: 100_000, 48: 500_000, 80: 300_000, 204: ntr}.items():
        struct.pack_into("<i", header, at, value)
    struct.pack_into("<2h", header, 68, -1000, -1000)
    struct.pack_into("<2H", header, 114, 10, 1000)
    return 2 * (bytes(header) + np.ones(10, "<f4").tobytes())


@pytest.mark.parametrize(("offset", "ntr"), [(0, 0), (-300, 2), (500, 2), (500_000, 1)])
def test_su_that_agrees_with_its_headers(offset, ntr):
    assert [trace.stats.sac.dist for trace in decode_su(su(offset, ntr), "in.su")] == [0.3, 0.3]


@pytest.mark.parametrize(
    ("offset", "ntr", "message"), [(300, 3, "2 traces, but .* ntr is 3"), (3000, 2, "300 m apart")]
)
def test_su_that_does_not(offset, ntr, message):
    with pytest.warns(SynthseisWarning, match=message):
        decode_su(su(offset, ntr), "in.su")


def test_specfem_stations_against_their_count(tmp_path):
    rows, source = "A XX 10.1 20 0 0\nB XX 10.2 20 0 0\n", Place(latitude=10.0, longitude=20.0)
    (path := tmp_path / "STATIONS").write_text("2\n" + rows)
    assert len(read_stations(path, source)) == 2
    path.write_text("3\n" + rows)
    with pytest.warns(SynthseisWarning, match="count of 3, but has 2 stations"):
        read_stations(path, source)


def test_rows_beyond_axitras_count_get_a_notice(caplog):
    text = "&input nc=1 /\n0 5000 2886 2700 1000 500\n9000 6000 3400 2800 1000 500\n"
    with caplog.at_level(logging.INFO, "synthseis"):
        assert len(parse_axitra(text, "axi.data")) == 1
    assert "nc is 1, so only that many of the 2 rows are used" in caplog.text
