"""A time function given as the history itself, and rates that look like one."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import synthseis
from synthseis.errors import InputError, SynthseisWarning
from synthseis.exact.stokes import stokes
from synthseis.experiment import Experiment, History, Model, Output, Place, PointSource, Receiver, TimeAxis
from synthseis.experiment.sources.time_functions import Boxcar, Ricker, Sampled
from synthseis.formats.sources.rate_table import read_time_function

OMEGA = np.array([0.01, 0.7, 3.0, 40.0]) - 0.2j
FULL_SPACE = Model([0], [6.0], [3.5], [2.7], top="halfspace")
CRUST = Model([20, 0], [6, 8], [3.5, 4.6], [2.7, 3.3], [600, 900], [300, 450])
TIMES = np.linspace(0, 3, 601)
HUMP = np.sin(np.pi * TIMES / 3) ** 4
SHAPES = {"comes back": 3 * HUMP * np.sin(4 * TIMES), "stays": -2e3 * np.cumsum(HUMP) / HUMP.sum() + 900 * HUMP}


def samples(stream):
    return np.array([trace.data for trace in stream])


def misfit(got, want):
    return np.linalg.norm(got - want) / np.linalg.norm(want)


def ricker_values(times, frequency, peak_time):
    square = (np.pi * frequency * (times - peak_time)) ** 2
    return (1 - 2 * square) * np.exp(-square)


@given(st.integers(0, 2**32), st.integers(1, 200), st.booleans())
def test_a_history_is_a_sum_of_ramps(seed, count, is_even):
    random = np.random.default_rng(seed)
    times = np.cumsum(np.full(count + 1, 0.01) if is_even else random.uniform(0.001, 0.02, count + 1)) - 1
    steps = random.normal(size=count)
    ramps = [Boxcar(length).spectrum(OMEGA, start + 2) for start, length in zip(times, np.diff(times), strict=False)]
    assert History(times, np.cumsum([0, *steps])).spectrum(OMEGA, 2) == pytest.approx(steps @ np.array(ramps), abs=1e-9)


def test_a_history_that_starts_away_from_zero_jumps_and_says_so():
    with pytest.warns(SynthseisWarning, match="starts at 5, so the source jumps from 0 to that at 2 s"):
        step = History((2, 3), (5, 5))
    assert step.spectrum(OMEGA) == pytest.approx(5 * np.exp(-2j * OMEGA))
    assert (step.onset(0.1), step.end, step.centre) == (2, 2, 2)


def test_its_times_leave_out_where_it_rests():
    pulse = History((-1e6, 1, 2, 3, 50), (0, 0, -4, 0, 0))
    assert (pulse.onset(1e-9), pulse.end, pulse.peak, pulse.centre) == (1, 3, 4, 2)
    assert History((0, 1, 3), (0, 0, 7)).centre == 2


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("solver", ["dwn", "synth"])
def test_a_force_in_a_full_space_follows_stokes(shape, solver):
    """In time (Aki and Richards, eq 4.23), on the axis of the force: no spectrum of the history is used."""
    source = PointSource(Place(), force=(0, 0, 1e9), stf=History(TIMES, SHAPES[shape]))
    experiment = Experiment(FULL_SPACE, [source], [Receiver("A", Place(depth=7))], TimeAxis(0.05, 130))
    got = synthseis.dwn(experiment) if solver == "dwn" else synthseis.synth(experiment, synthseis.greens(experiment))
    times, lags = 0.05 * np.arange(130), 7 / 6 + (np.arange(500) + 0.5) / 500 * (2 - 7 / 6)
    near = np.interp(times[:, None] - lags, TIMES, SHAPES[shape]) @ lags * (lags[1] - lags[0])
    far = np.interp(times - 7 / 6, TIMES, SHAPES[shape])
    assert misfit(-got[0].data, 1e9 / (4 * np.pi * 2700) * (2 * near / 7e3**3 + far / (6e3**2 * 7e3))) < 1e-3


def test_a_moment_that_ends_elsewhere_leaves_that_share_of_the_static_offset():
    source = PointSource(Place(), tensor=(1e15, -2e15, 0, 3e15, 0, 1e15), stf=History(TIMES, SHAPES["stays"]))
    got = synthseis.dwn(Experiment(FULL_SPACE, [source], [Receiver("A", Place(3, 2, 4))], TimeAxis(0.05, 130)))
    north, east, down = -2e3 * stokes(FULL_SPACE, source, (3, 2, 4), 1e-3)[0].real
    assert samples(got)[:, -1] == pytest.approx([-down, north, east], rel=2e-3)


@pytest.mark.parametrize(
    ("solver", "model", "distance", "line"),
    [
        ("sum_modes", CRUST, 200, False),
        pytest.param("sum_beams", CRUST, 200, False, marks=pytest.mark.slow),
        pytest.param("fd2d", replace(CRUST, qp=None, qs=None), 60, True, marks=pytest.mark.slow),
    ],
)
def test_two_wavelets_far_apart_are_two_sources(solver, model, distance, line):
    """The second comes long after the spectrum of the two would suggest that the source has ended."""
    times, solve = np.arange(0, 240, 0.05), getattr(synthseis, solver)
    both = History(times, 2 * ricker_values(times, 0.15, 10) - 30 * ricker_values(times, 0.15, 200))
    source = PointSource(Place(depth=1), force=(1e9, 0, 2e9), line=line)
    experiment = Experiment(model, [], [Receiver("A", Place(distance))], TimeAxis(0.5, 200), Output("velocity"))
    got = samples(solve(replace(experiment, sources=[replace(source, stf=both)])))
    assert misfit(got, 2 * samples(solve(replace(experiment, sources=[replace(source, stf=Ricker(0.15, 10))])))) < 0.02


@pytest.mark.parametrize(
    ("text", "holds", "message"),
    [
        ("0 0\n1 -1\n2 2.02\n3 -1\n4 0", "rate", r"f\.txt: its lobes cancel to 1 part in 101, .*holds = \"history\""),
        ("0 0\n1 0.5\n2 1\n3 1", "rate", "rises to a level and stays"),
        ("0 0\n1 -1\n2 0", "rate", "area is negative"),
        ("time,force\n0,0\n1,1\n2,0", "rate", "line 1 names a history, but it is read as a rate"),
        ("# t moment_rate\n0 0\n1 1\n2 0", "history", "names a rate"),
        ("0 1\n1 0", "history", r"f\.txt: it starts at 1"),
    ],
)
def test_a_file_that_looks_like_the_other_kind_gets_one_warning(tmp_path, text, holds, message):
    (tmp_path / "f.txt").write_text(text)
    with pytest.warns(SynthseisWarning, match=message) as caught:
        read_time_function(tmp_path / "f.txt", holds)
    assert len(caught) == 1


@pytest.mark.parametrize("rates", [(1, 1, 1, 1), (0, 1, -0.3, 0), (0, 1, 2, 3), (3, 2, 1, 0)])
def test_ordinary_rates_get_none(rates):
    assert Sampled((0, 1, 2, 3), rates).spectrum(np.array([1e-6])) == pytest.approx(1, abs=1e-5)


def test_a_config_reads_a_history(tmp_path):
    (tmp_path / "m.txt").write_text("0 6 3.5 2.7")
    (tmp_path / "f.txt").write_text("Time (s);Force (N)\n0;0\n0,5;-2,5\n2;1")
    source = '[[source]]\ntype="force"\nforce=[0,0,1]\ndepth=0\nstf={type="file",file="f.txt",holds="history"}'
    (config := tmp_path / "c.toml").write_text(f'[model]\nfile="m.txt"\n{source}')
    assert synthseis.read_config(config).sources[0].stf == History((0, 0.5, 2), (0, -2.5, 1))
    with pytest.raises(InputError, match="holds cannot be 'histroy'; did you mean 'history'"):
        synthseis.read_config(config, ["source.stf.holds=histroy"])
    (tmp_path / "f.txt").write_text("0 0\n1 0")
    with pytest.raises(InputError, match=r"f\.txt: the history is zero throughout"):
        synthseis.read_config(config)
