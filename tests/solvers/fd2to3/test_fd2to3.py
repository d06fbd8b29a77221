"""The conversion against exact point-source traces, its options, and what it refuses."""

import numpy as np
import pytest
from obspy import Stream, Trace, UTCDateTime
from scipy.special import hankel2

from synthseis.api.compare import compare
from synthseis.api.fd2to3 import fd2to3
from synthseis.cli.main import run
from synthseis.errors import InputError, SynthseisWarning
from synthseis.formats.traces.output import read_traces, write_traces
from tests.solvers.fd2to3.conftest import misfit

PLACES = {"A": (100.0, 0.0), "B": (60.0, 130.0)}
DISTANCE = np.hypot(100, 70)


def with_geometry(line, picks=False):
    for trace in line:
        offset, depth = PLACES[trace.stats.station]
        trace.stats.sac = {"dist": offset, "evdp": 70.0, "stdp": 1e3 * depth, "b": 0.0, "o": 0.0}
        if picks:
            distance = np.hypot(offset, depth - 70)
            trace.stats.sac.update({"o": 3.0, "a": 3 + distance / 6, "t0": 3 + distance / 3.5})
    return line


def test_p_and_s_match_stokes(config, line, point):
    before = line.copy()
    converted = fd2to3(config, line)
    assert misfit(converted, point) < 0.01
    assert compare(converted, point, each_trace=True)["peak_error"].max() < 0.01
    assert line == before
    header = converted[3].stats.sac
    assert [header[key] for key in ("kuser1", "dist", "az", "evdp", "stdp", "o")] == ["point", 60, 180, 70, 130e3, 0]


def test_one_phase_for_the_whole_trace(config, line, point):
    p, s = (fd2to3(config, line, overrides=[f"fd2to3.phase={phase}"]) for phase in "PS")
    assert s[0].data == pytest.approx(p[0].data * np.sqrt(6 / 3.5), abs=1e-15)
    assert misfit(s.select(component="E"), point.select(component="E")) < 0.01


def test_the_origin_time_places_the_arrivals(config, line, point):
    for trace in line:
        trace.stats.starttime = UTCDateTime(2024, 3, 1)
    assert misfit(fd2to3(config, line), point) < 0.01
    start = UTCDateTime(2024, 3, 1, 0, 0, 12)
    late = fd2to3(config, line.slice(start), overrides=["time.origin=2024-03-01T00:00:00Z"])
    assert misfit(late, point.slice(UTCDateTime(12))) < 0.01
    with pytest.warns(SynthseisWarning, match="check the origin time"):
        fd2to3(config, line, overrides=["time.origin=2024-03-02T00:00:00Z"])


def test_the_factors_in_a_layered_model(config, line):
    (config.parent / "model.txt").write_text("30 3.0 1.5 2.0\n0 8.0 4.5 3.3\n")
    vertical = ["receiver.1.north=0", "fd2to3.phase=P"]

    def peak(*overrides):
        return abs(fd2to3(config, line[:1], overrides=[*vertical, *overrides])[0].max())

    sigma, time = 30 * 3 + 40 * 8, 30 / 3 + 40 / 8
    assert peak("fd2to3.factor=traced") / peak() == pytest.approx(np.sqrt(sigma * time) / 70)
    assert peak("fd2to3.spacing=0.5") / peak() == pytest.approx(500)
    with pytest.warns(SynthseisWarning, match="Vidale"):
        assert peak("fd2to3.factor=vidale-helmberger") / peak() == pytest.approx(np.pi * np.sqrt(2e6 * sigma / 70e3))
    vertical[1] = "fd2to3.phase=Pu1r1"
    with pytest.raises(InputError, match="no Pu1r1 ray reaches receiver 'A'"):
        peak()
    vertical[1:] = "fd2to3.phase=Pu0r1", "model.top=free"
    assert peak("fd2to3.factor=straight") / peak("fd2to3.factor=traced") == pytest.approx(130 / 70)


def test_a_dispersive_surface_wave(config):
    frequencies = np.fft.rfftfreq(4096, 0.05)[1:]
    k = 2 * np.pi * frequencies / np.interp(frequencies, [0, 10], [4000, 2000])
    wavelet = frequencies**4 * np.exp(-(frequencies**2) - 10j * frequencies)
    plane, cylindrical = np.exp(-1j * k * 1e5) / (2j * k), -0.25j * hankel2(0, k * 1e5)
    line, point = (np.fft.irfft(np.append(0, wavelet * wave))[:1000] for wave in (plane, cylindrical))
    options = ["fd2to3.factor=surface-wave", "fd2to3.phase_velocity=4,2", "fd2to3.frequencies=0,10"]
    converted = fd2to3(config, Stream([Trace(line, {"station": "A", "delta": 0.05})]), overrides=options)
    assert misfit(converted, [Trace(point)]) < 2e-3


@pytest.mark.parametrize(
    ("picks", "overrides"),
    [(True, []), (False, ["fd2to3.vp=6", "fd2to3.vs=3.5", "fd2to3.centre=5"]), (False, ["fd2to3.centre=5"])],
)
def test_geometry_from_sac_headers(line, point, picks, overrides):
    assert misfit(fd2to3(None, with_geometry(line, picks), overrides=overrides), point) < 0.012


def test_running_time_with_no_centre_is_warned_of(line):
    with pytest.warns(SynthseisWarning, match="fd2to3.centre"):
        fd2to3(None, with_geometry(line))


def test_a_trace_that_starts_in_motion_is_warned_of(config, line):
    with pytest.warns(SynthseisWarning, match="does not start at rest"):
        fd2to3(config, line.slice(UTCDateTime(5 + DISTANCE / 3.5)), overrides=["fd2to3.phase=S"])


def test_the_command_takes_any_order_and_refuses_its_own_output(config, line, point, tmp_path, capsys):
    write_traces(line[::-1], tmp_path / "line.mseed")
    assert run(["fd2to3", str(config), str(tmp_path / "line.mseed"), "-o", f"{tmp_path}/out/"]) == 0
    assert misfit(read_traces(tmp_path / "out").sort(), point.sort()) < 0.01
    assert run(["fd2to3", str(config), str(tmp_path / "out"), "-o", str(tmp_path / "twice.tar")]) == 2
    assert "already 3-D" in capsys.readouterr().err
    assert run(["fd2to3", str(tmp_path / "line.mseed"), "-o", str(tmp_path / "twice.tar")]) == 2
    assert "has no geometry" in capsys.readouterr().err
    assert not (tmp_path / "twice.tar").exists()


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        (["receiver.2.name=C"], "has no receiver 'B'"),
        (["receiver.1.east=5"], "5 km off the source's plane"),
        (["receiver.1.north=0", "receiver.1.depth=70"], "is at the source"),
        (["source.2.type=explosion", "source.2.moment=1", "source.2.depth=3"], "takes one source"),
        (["fd2to3.factor=surface-wave"], "phase_velocity"),
        (["fd2to3.phase=S", "fd2to3.phases=P,S"], "conflict"),
        (["fd2to3.phase=Q"], "not a phase"),
        (["fd2to3.vp=6"], "do not go with a config"),
    ],
)
def test_bad_input(config, line, overrides, message):
    with pytest.raises(InputError, match=message):
        fd2to3(config, line, overrides=overrides)


def test_the_peak_error_is_that_of_eq_14(line):
    scaled = line.copy()
    for trace, factor in zip(scaled, (-1.1, 0.8, 1, 1, 1, 1), strict=True):
        trace.data = factor * np.roll(trace.data, 7)
    assert compare(scaled, line, each_trace=True)["peak_error"] == pytest.approx([0.1, 0.2, 0, 0, 0, 0])
