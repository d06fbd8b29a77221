from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from obspy import Stream
from obspy.signal.rotate import rotate_ne_rt

from synthseis.api.filter import filter_traces
from synthseis.errors import InputError, SynthseisWarning
from synthseis.formats.traces.output import read_traces, write_traces
from synthseis.numerics.band_filter import band_filter
from synthseis.processing import filters
from tests.processing.samples import ORIGIN, error, make_stream, make_trace, pulse, ramp

TIMES = 0.05 * np.arange(400)
NOISE = np.random.default_rng(1).normal(size=777) + 3


@given(st.floats(0.002, 4), st.floats(1.05, 2.4), st.integers(1, 8), st.booleans())
def test_butterworth_equals_obspys(low, ratio, corners, zerophase):
    trace, shape = make_trace(NOISE), {"corners": corners, "zerophase": zerophase}
    for kind, ours, theirs in (
        ("bandpass", (low, low * ratio), {"freqmin": low, "freqmax": low * ratio}),
        ("lowpass", low, {"freq": low}),
        ("highpass", low, {"freq": low}),
    ):
        want = trace.copy().filter(kind, **theirs, **shape).data
        np.testing.assert_allclose(filter_traces(trace, **{kind: ours}, **shape)[0].data, want, atol=1e-8)


@given(st.floats(0.002, 4), st.floats(1.05, 2.4), st.integers(1, 8))
def test_the_filter_of_small_jobs_equals_scipys(low, ratio, corners):
    for band in ((low, low * ratio), (low, None), (None, low)):
        want = filters._butterworth_by_recursion(0.05, *band, corners)(NOISE)
        np.testing.assert_allclose(
            filters._butterworth_by_fft(len(NOISE), 0.05, *band, corners)(NOISE), want, atol=1e-8
        )


@pytest.mark.parametrize(("rows", "count"), [(1, 250_000), (30, 200_000)], ids=["long", "many"])
def test_large_jobs_go_to_scipy_although_it_is_not_imported(monkeypatch, rows, count):
    monkeypatch.setattr(filters, "sys", SimpleNamespace(modules={}))
    monkeypatch.delattr(filters, "_butterworth_by_fft")
    filtered = filter_traces(
        [make_trace(np.ones(count), station=f"S{n}") for n in range(rows)], lowpass=1.0, zerophase=True
    )
    assert filtered[-1].data[count // 2] == pytest.approx(1)


@pytest.mark.parametrize("centre", [8.0, 19.9], ids=["offset", "cut off by the window"])
def test_calculus_against_closed_forms(centre):
    displacement, velocity = ramp(TIMES, centre), pulse(TIMES, centre)
    assert error(filter_traces(make_trace(velocity), integrate=1)[0].data, displacement) < 1e-4
    assert error(filter_traces(make_trace(displacement), differentiate=1)[0].data, velocity) < 1e-3


def test_calculus_with_energy_up_to_nyquist_and_an_early_arrival():
    """The window starts 30 samples before an impulse, within the band filter's ringing."""
    omega = 2 * np.pi * np.fft.rfftfreq(4096)
    spectrum = band_filter(omega + 0j, 0.5) * (np.exp(-1030.3j * omega) - np.exp(-1100j * omega))
    velocity, acceleration = (np.fft.irfft(spectrum * (1j * omega) ** n)[1000:1400] for n in (0, 1))
    assert error(filter_traces(make_trace(velocity, delta=1), differentiate=1)[0].data, acceleration) < 1e-3
    assert error(filter_traces(make_trace(acceleration, delta=1), integrate=1)[0].data, velocity - velocity[0]) < 1e-3


@given(st.floats(0.004, 0.08))
def test_resampling_keeps_the_signal_and_its_offset(delta):
    (trace,) = filter_traces(make_trace(ramp(TIMES) + np.sin(TIMES), start=2.0), resample=delta)
    times = delta * np.arange(len(trace))
    assert TIMES[-1] - delta < times[-1] < TIMES[-1] + 1e-6
    assert error(trace.data, ramp(times) + np.sin(times)) < 1e-5
    assert (trace.stats.delta, trace.stats.sac.b, trace.stats.sac.e) == pytest.approx((delta, 2, 2 + times[-1]))


def test_resampling_does_not_alias():
    (trace,) = filter_traces(make_trace(np.sin(TIMES) + np.sin(2 * np.pi * 3.1 * TIMES)), resample=0.25)
    assert error(trace.data, np.sin(TIMES[::5])) < 1e-3


@pytest.mark.parametrize(
    ("unit", "step", "want"),
    [
        (("m", 6), {"differentiate": 2}, ("m/s2", 8)),
        (("m/s", 7), {"integrate": 1}, ("m", 6)),
        (("m", 6), {"integrate": 1}, ("m*s", 5)),
        (("m*s", 5), {"differentiate": 1}, ("m", 6)),
        (("m/m", 5), {"differentiate": 1}, ("m/m/s", 5)),
        (("a note", 7), {"differentiate": 1}, ("a note", 8)),
    ],
)
def test_units_follow(unit, step, want):
    (trace,) = filter_traces(make_trace(pulse(TIMES), kuser0=unit[0], idep=unit[1]), **step)
    assert (trace.stats.sac.kuser0, trace.stats.sac.idep, trace.stats.sac.depmax) == (*want, trace.data.max())


@given(st.floats(0, 359))
def test_rotation_equals_obspys_and_goes_back(back_azimuth):
    stream = make_stream(1)
    for trace in stream:
        trace.stats.sac.baz = back_azimuth
    before = stream.copy()
    turned = filter_traces(stream[::-1], rotate="ZRT").sort()
    assert [trace.stats.channel for trace in turned] == ["BXR", "BXT", "BXZ"]
    want = rotate_ne_rt(stream[1].data, stream[2].data, back_azimuth)
    np.testing.assert_allclose([turned[0].data, turned[1].data], want, atol=1e-15)
    assert np.cos(np.radians(turned[1].stats.sac.cmpaz - back_azimuth - 270)) == pytest.approx(1)
    np.testing.assert_allclose(filter_traces(turned, rotate="ZNE")[0].data, stream[1].data, atol=1e-15)
    assert stream == before


def test_sensors_at_any_heading_are_turned_to_north():
    pair = [make_trace([np.cos(np.radians(a))], channel=f"BH{n}", cmpaz=a) for n, a in ((1, 20.0), (2, 290.0))]
    assert [trace.data[0] for trace in filter_traces(pair, rotate="ZNE")] == pytest.approx([1, 0])


@pytest.mark.parametrize(
    ("channels", "unit", "message"),
    [
        (["SNN", "SNE"], "Pa", "tensor"),
        (["ENN", "ENE", "EDD"], "", "tensor"),
        (["BXZ", "BXN"], "m", "two horizontal"),
        (["BDP"], "Pa", "nothing to rotate"),
    ],
)
def test_what_cannot_be_rotated(channels, unit, message):
    with pytest.raises(InputError, match=message):
        filter_traces(Stream([make_trace([1], channel=name, kuser0=unit) for name in channels]), rotate="ZRT")


def test_cut_counts_from_the_origin():
    (trace,) = filter_traces(make_trace(TIMES - 3, start=-3.0, a=4.0), cut=(1, 2))
    assert (trace.data[0], trace.data[-1], trace.stats.sac.b, trace.stats.sac.a) == pytest.approx((1, 2, 1, 4))
    assert trace.stats.starttime == ORIGIN + 1
    with pytest.warns(SynthseisWarning, match="nothing was padded"):
        assert len(filter_traces(make_trace(TIMES), cut=(10, 100))[0]) == 200


def test_the_order_of_the_options_does_not_matter(synthseis):
    write_traces([make_trace(pulse(TIMES), kuser0="m/s", idep=7)], "v.tar")
    assert synthseis("filter", "v.tar", "--cut", 10, 12, "--resample", 0.1, "--integrate", "-o", "u.sac") == (
        0,
        b"",
        "",
    )
    np.testing.assert_allclose(read_traces("u.sac")[0].data, np.ones(21), rtol=1e-5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "nothing to do"),
        ("--bandpass 2 1", "lower corner first"),
        ("--lowpass 10", "Nyquist"),
        ("--highpass nan", "positive frequency"),
        ("--lowpass 1 --corners 0", "corners"),
        ("--integrate --differentiate", "give one"),
        ("--cut 50 60", "holds no sample"),
        ("--resample 100", "not a rate"),
        ("--resample 1e-12", "limits"),
        ("--rotate ZRT", "baz"),
        ("--lowpas 1", "--lowpass"),
    ],
)
def test_bad_requests(refused, arguments, message):
    write_traces(make_stream(1), "x.mseed")
    assert message in refused("filter", "x.mseed", *arguments.split())
