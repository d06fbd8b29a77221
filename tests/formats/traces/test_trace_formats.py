import gzip
import io
import pickle
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import obspy
import pytest
from hypothesis import given
from hypothesis import strategies as st
from obspy.io.sac import SACTrace

from synthseis.errors import InputError, SynthseisWarning
from synthseis.formats.traces.input import read_file
from synthseis.formats.traces.output import check_destination, read_traces, write_traces
from synthseis.processing.headers import start_times
from tests.processing.samples import ORIGIN, make_stream, make_trace

OUTPUTS = ["out/", "x.tar", "x.mseed", "x.npz", "x.csv"]


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def written(stream, name):
    write_traces(stream, name)
    return Path(name).read_bytes()


def decoded(content):
    return read_file(io.BytesIO(content), "input")


@pytest.mark.parametrize("output", OUTPUTS)
@pytest.mark.parametrize("delta", [0.05, 1 / 128, 1 / 3000, 5e-6, 0.4e-6, 40.0])
def test_round_trip_keeps_samples_and_the_exact_interval(output, delta):
    stream = make_stream(2, 1500, delta, start=-10 * delta)
    write_traces(stream, output)
    back = {trace.id: trace for trace in read_traces(output)}
    assert len(back) == len(stream)
    for trace in stream:
        assert back[trace.id].stats.delta == delta
        np.testing.assert_allclose(back[trace.id].data, trace.data, rtol=1e-7, atol=1e-40)
        if output == "x.csv":
            assert start_times([back[trace.id]]) == pytest.approx([-10 * delta])
        else:
            clock = 500 if output == "x.mseed" else 0
            assert abs(back[trace.id].stats.starttime.ns - trace.stats.starttime.ns) <= clock


@given(st.floats(1e-8, 1e3), st.floats(-1e3, 1e3))
def test_the_pipe_keeps_any_interval_and_start(delta, start):
    trace = make_trace([1, 2, 3], delta=delta, start=start)
    (back,) = decoded(written([trace], "x.tar"))
    assert (back.stats.delta, back.stats.sac.b) == (trace.stats.delta, start)


def test_sac_files_keep_a_start_below_a_microsecond():
    write_traces([make_trace([1, 2], delta=1e-7, start=2.5e-10)], "x.sac")
    assert read_traces("x.sac")[0].stats.sac.b == 2.5e-10


def test_obspy_reads_the_headers_and_none_is_stale():
    trace = make_trace(
        np.arange(100) - 10, channel="BXE", stla=1.0, stlo=2.0, evla=0.0, evlo=0.0, kevnm="sixteen letters!"
    )
    trace.stats.sac.update({"e": 999.0, "depmax": 999.0, "kstnm": "OLD"})
    trace.trim(ORIGIN + 1)
    write_traces([trace], "out/")
    sac = SACTrace.read("out/SY.A..BXE.sac", checksize=True)
    assert (sac.reftime, sac.o, sac.iztype, sac.idep, sac.kuser0, sac.lcalda) == (ORIGIN, 0, "io", "idisp", "m", False)
    assert (sac.b, sac.e, sac.depmin, sac.depmax, sac.depmen) == pytest.approx((1, 4.95, 10, 89, 49.5))
    assert (sac.kstnm, sac.dist, sac.baz, sac.cmpaz, sac.cmpinc, sac.kevnm) == (
        "A",
        50,
        210,
        90,
        90,
        "sixteen letters!",
    )


@pytest.mark.filterwarnings("ignore:Sample spacing")
@pytest.mark.parametrize("output", ["x.tar", "x.mseed"])
def test_obspy_opens_our_files(output):
    stream = make_stream(slowness=1 / 7)
    write_traces(stream, output)
    for ours, theirs in zip(stream, obspy.read(output), strict=True):
        assert ours.id == theirs.id
        assert abs(ours.stats.starttime - theirs.stats.starttime) < 2e-6
        np.testing.assert_allclose(theirs.data, ours.data, rtol=1e-7, atol=1e-40)


@pytest.mark.parametrize(
    ("format", "options"),
    [("SAC", {"byteorder": ">"}), ("MSEED", {"encoding": "STEIM2", "byteorder": "<"}), ("GSE2", {}), ("SLIST", {})],
)
def test_we_open_obspys_files_and_a_path_is_no_pattern(format, options):
    trace = obspy.Trace(np.arange(300, dtype=np.int32) % 17, {"station": "001", "delta": 0.01, "starttime": ORIGIN})
    trace.write("a[1]*", format=format, **options)
    for back in (read_traces("a[1]*")[0], decoded(gzip.compress(Path("a[1]*").read_bytes()))[0]):
        assert (back.stats.station, back.stats.delta, back.stats.starttime) == ("001", 0.01, ORIGIN)
        np.testing.assert_array_equal(back.data, trace.data)


def test_a_pickled_stream_is_not_loaded():
    with pytest.raises(InputError, match="is not traces"):
        decoded(pickle.dumps(make_stream(1), protocol=2))


@pytest.mark.parametrize("name", ["x.tar", "x.mseed", "x.npz", "x.sac"])
def test_a_cut_file_is_an_error(name):
    content = written(make_stream(1, 600, 0.0123456789)[: 1 if name == "x.sac" else 3], name)
    for size in [*range(512, len(content), 512), 20, 300, 633, len(content) - 4, len(content) - 1]:
        with pytest.raises(InputError, match="cut short"):
            decoded(content[:size])


@pytest.mark.parametrize("name", ["x.tar", "x.mseed", "x.npz", "x.csv", "x.sac"])
@given(data=st.data())
def test_damage_gives_traces_or_a_clean_error(name, data):
    content = bytearray(written(make_stream(1, 20)[:1], name))
    for _ in range(3):
        content[data.draw(st.integers(8, min(len(content), 1200) - 1))] = data.draw(st.integers(0, 255))
    try:
        assert all(trace.stats.npts == len(trace.data) for trace in decoded(bytes(content)))
    except InputError as error:
        assert "input" in str(error)


@pytest.mark.parametrize("name", ["x.tar", "x.mseed"])
def test_joined_streams_lose_nothing(name):
    content = written(make_stream(1), name) + written(make_stream(2, start=100), name)
    assert len(decoded(content)) == 9


def test_other_programs_archives(caplog):
    sac = written([make_trace([1, 2, 3])], "x.sac")
    Path("notes.json").write_text("{}")
    with tarfile.open("other.tar", "w") as archive:
        archive.add("x.sac"), archive.add("notes.json")
    with zipfile.ZipFile("other.zip", "w") as archive:
        archive.writestr("deep/BK.A.Z", sac)
    with caplog.at_level("INFO"):
        assert len(decoded(Path("other.tar").read_bytes() * 2)) == 2
    assert "notes.json" in caplog.text
    assert len(read_traces(["other.zip", "x.sac"])) == 2


@pytest.mark.parametrize("output", OUTPUTS)
def test_traces_with_one_id_are_all_kept(output):
    write_traces([make_trace([n, n]) for n in (1, 2, 3)] + [make_trace([4, 4], station="a")], output)
    assert sorted(trace.data[0] for trace in read_traces(output)) == [1, 2, 3, 4]


@pytest.mark.parametrize("output", OUTPUTS)
def test_names_stay_text_and_inside_the_folder(output, tmp_path):
    names = ["../x", "=A1", "$x^2$", "001", "a[1]", 'a,"b', "1.5", "%2E"]
    stream = [make_trace([1, 2], station=name) for name in names]
    stream[0].stats.network = ""
    write_traces(stream, output)
    assert sorted(trace.stats.station for trace in read_traces(output)) == sorted(names)
    assert [path.name for path in tmp_path.iterdir()] == [output.rstrip("/")]


@pytest.mark.parametrize(
    ("output", "code", "message"),
    [
        ("out/", ("SY", "STATION01", ""), "'STATION01' is longer than the 8"),
        ("x.tar", ("SY", "Tromsø", ""), "'Tromsø'.*ASCII.*npz"),
        ("x.mseed", ("SY", "ST0001", ""), "'ST0001' is longer than the 5.*SAC files"),
        ("x.mseed", ("NET", "A", ""), "network code 'NET'"),
        ("x.mseed", ("SY", "A B", ""), "blanks"),
        ("x.segy", ("SY", "A", ""), "cannot tell the format"),
        ("out", ("SY", "A", ""), "ends in /"),
    ],
)
def test_refused_before_computing(output, code, message, tmp_path):
    with pytest.raises(InputError, match=message):
        check_destination(output, None, [code])
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("output", ["x.npz", "x.csv"])
def test_arrays_hold_any_name_and_several_time_axes(output):
    stream = [make_trace([1, 2, 3], "Tromsø lufthavn"), make_trace([4, 5], "B", delta=1 / 3, start=7.0)]
    write_traces(stream, output)
    back = read_traces(output)
    assert [(t.stats.station, t.stats.delta, list(t.data)) for t in back] == [
        ("Tromsø lufthavn", 0.05, [1, 2, 3]),
        ("B", 1 / 3, [4, 5]),
    ]
    assert start_times(back) == [0, 7]


def test_numpy_opens_the_npz():
    write_traces([make_trace([1, 2], start=3.0)], "x.npz")
    with np.load("x.npz") as arrays:
        assert (list(arrays["time"]), list(arrays["SY.A..BXZ"])) == ([3, 3.05], [1, 2])


@pytest.mark.parametrize(("value", "message"), [(np.nan, "not finite"), (1e39, "float32"), (1e-47, "float32")])
def test_samples_that_sac_cannot_hold(value, message, tmp_path):
    with pytest.raises(InputError, match=message):
        write_traces([make_trace([0, value])], "out/")
    assert not list(tmp_path.iterdir())


def test_underflow_is_reported_unless_it_is_rounding_noise():
    write_traces([make_trace([1e-3]), make_trace([1e-50], "B")], "quiet.tar")
    with pytest.warns(SynthseisWarning, match=r"SY\.B"):
        write_traces([make_trace([1e-40]), make_trace([1e-44], "B")], "x.tar")


def test_miniseed_says_when_it_moves_a_start():
    with pytest.warns(SynthseisWarning, match="microseconds"):
        write_traces([make_trace([1, 2], delta=1e-6, start=3e-7)], "x.mseed")


@pytest.mark.parametrize("rate", [0.0, 1.0])
def test_a_channel_of_text_is_skipped_by_name(rate, caplog):
    log = obspy.Trace(np.frombuffer(b"20240301", "S1"), {"station": "A", "channel": "LOG", "sampling_rate": rate})
    Path("day").mkdir()
    log.write("day/log.mseed", encoding="ASCII")
    both = written([make_trace([1, 2, 3])], "day/x.mseed") + Path("day/log.mseed").read_bytes()
    with caplog.at_level("INFO"):
        assert [list(trace.data) for trace in decoded(both)] == [[1, 2, 3]]
    assert "input: skipped what holds text or has no sampling rate: .A..LOG" in caplog.text
    assert len(read_traces("day")) == 1
    with pytest.raises(InputError, match=r"log\.mseed: there are no traces"):
        read_traces("day/log.mseed")


def test_a_sac_file_takes_one_trace():
    with pytest.raises(InputError, match="one trace"):
        write_traces(make_stream(1), "x.sac")


def test_a_folder_is_read_in_counting_order_past_other_files():
    write_traces(make_stream(11, 50)[::3], "out/")
    Path("out/section.png").write_bytes(b"\x89PNG")
    assert [trace.stats.station for trace in read_traces("out")] == [f"R{n}" for n in range(1, 12)]
    Path("out/empty.sac").touch()
    with pytest.raises(InputError, match=r"empty\.sac"):
        read_traces("out")
