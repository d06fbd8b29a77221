"""SU and SPECFEM2D files, written here as those programs write them."""

import struct

import numpy as np
import pytest

from synthseis.api.fd2to3 import fd2to3
from synthseis.errors import InputError, SynthseisWarning
from synthseis.formats.traces.output import read_traces
from tests.solvers.fd2to3.conftest import misfit

OFFSETS = {"gelev": 40, "sdepth": 48, "sx": 72, "sy": 76, "gx": 80, "gy": 84}


def su_trace(samples, dt, order="<", scale=0, **places):
    header = bytearray(240)
    for key, value in places.items():
        struct.pack_into(order + "i", header, OFFSETS[key], value)
    struct.pack_into(order + "2h", header, 68, scale, scale)
    struct.pack_into(order + "hH", header, 114, len(samples) if len(samples) < 2**15 else -9999, dt)
    return bytes(header) + np.asarray(samples, order + "f4").tobytes()


def write_ascii(path, trace, first):
    rows = zip(first + trace.times(), trace.data, strict=True)
    path.write_text("".join(f"  {time:.7E}  {value:.7E}   \n" for time, value in rows))


def test_specfem_ascii_counts_from_the_wavelets_centre(config, line, point, tmp_path):
    (tmp_path / "OUT").mkdir()
    for trace in line:
        write_ascii(tmp_path / "OUT" / f"AA.{trace.stats.station}.{trace.stats.channel}.semv", trace, -5.0)
    converted = fd2to3(config, tmp_path / "OUT").sort()
    assert misfit(converted, point.sort()) < 0.01
    stats = converted[0].stats
    assert (converted[0].id, stats.delta, stats.sac.b, stats.sac.kuser0) == ("AA.A..BXE", 0.05, -5, "m/s")


@pytest.mark.parametrize(
    "text", ["\ufeff0 1\r\n0.5 2\r\n1 -3", "time;value\n0;1\n0,5;2\n1;-3\n", "0 1D0\n.5 2\n1 -3 # x\n"]
)
def test_ascii_as_editors_save_it(tmp_path, text):
    (path := tmp_path / "AA.S1.BXZ.semd").write_bytes(text.encode())
    (trace,) = read_traces(path)
    assert (trace.stats.delta, trace.data.tolist()) == (0.5, [1, 2, -3])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0 1\n1 2\n2 2\n4 1\n5 0\n", "sample 4 is at 4 s"),
        ("0 1\n1 2\n2\n", "line 3"),
        ("0 1\n1 NaN\n", "line 2"),
        ("0 1 2\n1 2 3\n", "must be two"),
        ("0 1\n", "only one sample"),
    ],
)
def test_damaged_ascii(tmp_path, text, message):
    (path := tmp_path / "AA.S1.BXZ.semd").write_text(text)
    with pytest.raises(InputError, match=message):
        read_traces(path)


def test_specfem_su_has_heights_and_milliseconds(config, line, point, tmp_path):
    places = [{"gx": 200_000, "gy": 150_000}, {"gx": 40_000, "gy": 20_000}]
    pairs = zip(line.select(component="Z"), places, strict=True)
    content = b"".join(su_trace(trace.data, 50, sx=100_000, sy=80_000, **place) for trace, place in pairs)
    (path := tmp_path / "Uz_file_single_d.su").write_bytes(content)
    with pytest.warns(SynthseisWarning, match="read as ms"):
        traces = read_traces(path)
    named, alone = fd2to3(config, traces), fd2to3(None, traces, overrides=["fd2to3.start=-5", "fd2to3.centre=0"])
    assert [trace.id for trace in named] == ["SY.A..BXZ", "SY.B..BXZ"]
    assert max(misfit(stream, point.select(component="Z")) for stream in (named, alone)) < 0.015


@pytest.mark.parametrize(("order", "scale"), [("<", -1000), (">", -3)])
def test_sofi_su_has_depths_in_millimetres(tmp_path, order, scale):
    samples = np.sin(np.arange(257) / 9)  # 257 reads the same in both byte orders
    content = su_trace(samples, 250, order, scale, sx=500_000, gx=200_000, sdepth=100_000, gelev=20_000)
    (path := tmp_path / "test_vy.su.shot1").write_bytes(content)
    (trace,) = read_traces(path)
    assert trace.data == pytest.approx(samples, abs=1e-7)
    assert (trace.stats.delta, trace.stats.channel) == (250e-6, "BXY")
    assert [trace.stats.sac[key] for key in ("dist", "az", "evdp", "stdp")] == pytest.approx([0.3, 180, 0.1, 20])


def test_su_with_too_many_samples_for_its_header_or_cut_short(tmp_path):
    content = b"".join(su_trace(np.full(40_000, value), 20) for value in (1, 2, 3))
    (path := tmp_path / "long.su").write_bytes(content)
    assert [(len(trace), trace.data[-1]) for trace in read_traces(path)] == [(40_000, 1), (40_000, 2), (40_000, 3)]
    for cut in (su_trace(np.ones(100), 20)[:-4], content[:-400]):
        path.write_bytes(cut)
        with pytest.raises(InputError, match="cut short"):
            read_traces(path)
