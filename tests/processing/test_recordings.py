"""Instrument responses, alignment with recordings, and calculus at a window's ends."""

import numpy as np
import pytest
from obspy import Trace, UTCDateTime
from obspy.core.inventory import Channel, Inventory, Network, Response, Station

from synthseis.api.compare import compare
from synthseis.api.filter import filter_traces
from synthseis.errors import AccuracyWarning, InputError, SynthseisWarning
from synthseis.formats.traces.output import write_traces

ORIGIN = UTCDateTime(2020, 1, 1)
REFERENCE = {"nzyear": 2020, "nzjday": 1, "nzhour": 0, "nzmin": 0, "nzsec": 0, "nzmsec": 0, "o": 0.0}
CORNER = 0.02  # rad/s, of a critically damped seismometer that rings for longer than the record


def trace_of(signal, start=0.0, delta=0.1, count=600, channel="BXZ", station="A", **header):
    stats = {"network": "SY", "station": station, "channel": channel, "delta": delta, "starttime": ORIGIN + start}
    return Trace(signal(start + delta * np.arange(count)), stats | {"sac": REFERENCE | header})


def wavelet(time):
    return np.exp(-(((time - 30) / 4) ** 2)) * np.cos(1.5 * time)


@pytest.fixture(scope="module")
def station_file(tmp_path_factory):
    response = Response.from_paz([0j, 0j], [-CORNER + 0j] * 2, 1e9, 10.0, "M/S", "COUNTS", 10.0)
    sensors = {"BHZ": (0, -90), "BH1": (30, 0), "BH2": (120, 0), "LHZ": (0, 90)}
    channels = [
        Channel(code, "00", 0, 0, 0, 0, azimuth, dip, response=response, start_date=ORIGIN - 1e6)
        for code, (azimuth, dip) in sensors.items()
    ]
    path = tmp_path_factory.mktemp("response") / "stations.xml"
    Inventory([Network("BK", [Station("A", 0, 0, 0, channels)])]).write(str(path), "STATIONXML")
    return path


def test_a_seismometers_answer_to_a_step_in_the_ground(station_file):
    """Ground velocity that is a Gaussian pulse of unit area comes out as itself + (c² t − 2c) exp(−c t)."""
    from scipy.special import erf

    motion = [
        trace_of(lambda t, size=size: size * (1 + erf((t - 10) / 0.4)) / 2, channel="BX" + letter, kuser0="m")
        for letter, size in (("Z", 1e-6), ("N", 2e-6), ("E", 0.0))
    ]
    counts = filter_traces(motion, response=station_file, channels="BH")
    assert [trace.id for trace in counts] == ["BK.A.00.BHZ", "BK.A.00.BH1", "BK.A.00.BH2"]
    late = 0.1 * np.arange(150, 600) - 10
    tail = 1e9 * (CORNER**2 * late - 2 * CORNER) * np.exp(-CORNER * late)
    for trace, size in zip(counts, (1e-6, 2e-6 * np.cos(np.pi / 6), -1e-6), strict=True):
        np.testing.assert_allclose(trace.data[150:], size * tail, rtol=1e-3)
        assert np.abs(trace.data[:70]).max() < 1e-5 * np.abs(trace.data).max()
    assert filter_traces(motion[0], response=station_file, channels="LH")[0].data == pytest.approx(-counts[0].data)


@pytest.mark.parametrize(
    ("changes", "channels", "message"),
    [
        ({"kuser0": "m"}, None, "several instruments"),
        ({"kuser0": "Pa"}, "BH", "needs displacement"),
        ({"kuser0": "m", "station": "B"}, "BH", "no BH. channel"),
        ({"kuser0": "m", "start": -2e6}, "BH", "no epoch"),
        ({"kuser0": "m", "channel": "BXN"}, "BH", "give all three"),
    ],
)
def test_a_response_is_never_guessed(station_file, changes, channels, message):
    with pytest.raises(InputError, match=message):
        filter_traces(trace_of(wavelet, **changes), response=station_file, channels=channels)


@pytest.mark.parametrize(("delay", "delta"), [(1.234, 0.1), (-0.77, 0.025), (0.3, 0.5)])
def test_alignment_finds_the_delay_and_keeps_amplitudes(delay, delta):
    data = trace_of(lambda t: 200 * wavelet(t - delay), -5.013, delta, int(70 / delta), "BHZ")
    table = compare(trace_of(wavelet), data, align=2, scale=0.01)
    assert table["time_shift"] == pytest.approx([delay], abs=1e-3)
    assert (table["variance_reduction"], table["amplitude_ratio"]) == (pytest.approx([75]), pytest.approx([0.5]))
    assert table["correlation"] == pytest.approx([1])


def test_the_window_leaves_out_what_lies_beyond_it():
    data = trace_of(lambda t: wavelet(t) + (t > 50))
    table = compare(trace_of(wavelet), data, window=(10, 50))
    assert [table[key][0] for key in ("variance_reduction", "start", "end")] == pytest.approx([100, 10, 50])
    with pytest.raises(InputError, match="nothing is left"):
        compare(trace_of(wavelet), data, window=(100, 150))


def test_alignment_warns_of_units_and_of_its_limit(synthseis):
    with pytest.warns(SynthseisWarning, match="--scale"):
        compare(trace_of(wavelet), trace_of(lambda t: 100 * wavelet(t)), align=1)
    write_traces([trace_of(wavelet)], "a.sac")
    write_traces([trace_of(lambda t: wavelet(t - 0.8))], "b.sac")
    assert b"time_shift" in synthseis("compare", "a.sac", "b.sac", "--align", 1, "--tolerance", 1e-3).out
    with pytest.warns(SynthseisWarning, match="limit of 0.5 s"):
        compare("a.sac", "b.sac", align=0.5)


@pytest.mark.parametrize("step", ["integrate", "differentiate"])
def test_calculus_warns_of_an_end_inside_waves_near_nyquist(step):
    rng = np.random.default_rng(1)
    frequencies, phases = rng.uniform(3.5, 5, 200), rng.uniform(0, 7, 200)

    def burst(time):
        return np.exp(-(((time - 30) / 3) ** 2)) * np.cos(2 * np.pi * frequencies * time[:, None] + phases).sum(axis=1)

    assert len(filter_traces(trace_of(burst), **{step: 1})) == 1  # any warning would be an error
    with pytest.warns(AccuracyWarning, match="near the Nyquist"):
        filter_traces(trace_of(burst, start=30), **{step: 1})
