"""Tables, keys, ranges and --set."""

import io
import subprocess
import sys
from dataclasses import dataclass, field
from datetime import datetime, timezone

import pytest
from hypothesis import given
from hypothesis import strategies as st

from synthseis.api.inputs import as_experiment
from synthseis.errors import InputError, SynthseisWarning
from synthseis.experiment import Attenuation, FaultPlane
from synthseis.formats.config import read_config
from synthseis.formats.config.ranges import Range
from synthseis.formats.config.table import Table
from synthseis.formats.text.document import Word
from tests import ROOT
from tests.formats.config.samples import MODEL, RECEIVER, SOURCE, TIME

CONFIGS = ROOT / "configs"


def test_model_options(load):
    model = load('attenuation="power-law"\nq_exponent=0.3\nreference_frequency=2\ntop="halfspace"\nflatten=true').model
    assert (model.attenuation, model.top, model.flatten) == (Attenuation("power-law", 2.0, 0.3), "halfspace", True)


def test_a_q_law_without_q_columns_warns(load):
    elastic = {"crust.txt": "0 6 3.5 2.7"}
    with pytest.warns(SynthseisWarning, match="no qp and qs"):
        load('attenuation = "kjartansson"', files=elastic)
    assert load('attenuation = "none"', files=elastic).model.is_elastic


@pytest.mark.parametrize(("dt", "duration", "npts"), [(0.1, 60, 600), (0.01, 0.07, 7), (0.1, 0.3, 3), (0.4, 1, 3)])
def test_duration_is_covered_by_whole_samples(load, dt, duration, npts):
    assert load(f"[time]\ndt = {dt}\nduration = {duration}").time.npts == npts


@pytest.mark.parametrize(
    "origin",
    ["2024-03-01T12:30:05.25Z", "2024-03-01 12:30:05.25", "2024-03-01T14:30:05.25+02:00"],
)
def test_origin_is_utc_however_it_is_written(load, origin):
    times = [load(TIME + f"origin = {text}").time for text in (origin, f'"{origin}"')]
    times.append(load(TIME, f"time.origin={origin}").time)
    assert [time.origin for time in times] == [datetime(2024, 3, 1, 12, 30, 5, 250000, timezone.utc)] * 3
    assert {time.origin.hour for time in times} == {12}


def test_output_plane(load):
    output = load('[output]\nquantity = "coulomb"\nplane = { strike = 10, dip = 80, rake = -90 }').output
    assert output.plane == FaultPlane(10, 80, -90)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("{ start = 0.1, stop = 0.3, step = 0.1 }", (0.1, 0.2, 0.3)),
        ("{ start = 0, stop = 10, step = 4 }", (0, 4, 8)),
        ("{ start = 3, stop = 1, step = -1 }", (3, 2, 1)),
        ("{ start = 0, stop = 2, step = 0.6666667 }", (0, 2 / 3, 4 / 3, 2)),
        ("{ start = 5, stop = 5, step = 1 }", (5,)),
        ("{ start = 0, stop = 1, count = 3 }", (0, 0.5, 1)),
        ("{ start = 0.1, stop = 100, count = 4, log = true }", (0.1, 1, 10, 100)),
        ("[0.5, { start = 1, stop = 2, step = 1 }]", (0.5, 1, 2)),
        ("7", (7,)),
    ],
)
def test_ranges(load, text, values):
    assert load(f"[greens]\ndistances = {text}").greens.distances == values


@given(st.integers(-(10**6), 10**6), st.integers(1, 999), st.integers(0, 300), st.integers(0, 6))
def test_a_range_gives_the_numbers_that_one_would_type(start, step, steps, digits):
    typed = tuple(float(f"{start + i * step}e-{digits}") for i in range(steps + 1))
    assert Range(typed[0], typed[-1], float(f"{step}e-{digits}")).values() == typed


@dataclass(frozen=True)
class Inner:
    size: float


@dataclass(frozen=True, kw_only=True)
class Options:
    count: int | None = None
    switch: bool = False
    words: tuple[str, ...] = ()
    pair: tuple[int, int] | None = None
    either: float | str = 0.0
    inner: Inner = field(default_factory=lambda: Inner(1.0))


def test_any_dataclass_can_be_a_table():
    values = {"count": 1e3, "switch": Word("true"), "words": Word("P,S"), "pair": [0, 4], "either": "auto"}
    options = Table({**values, "inner": {"size": 2}}).build(Options)
    assert options == Options(count=1000, switch=True, words=("P", "S"), pair=(0, 4), either="auto", inner=Inner(2))
    assert type(options.count) is int
    assert Table({}).build(Options) == Options()


def test_overrides(load):
    experiment = load(
        TIME + SOURCE + RECEIVER + RECEIVER.replace('"A"', '"B"'),
        *("time.dt=.02", "time.duration = 4", "output.quantity=velocity", "source.depth=7", "source.1.magnitude=4"),
        *("source.stf.type=triangle", "source.stf.duration=2", "receiver.2.name=001", "receiver.1.north="),
        *("greens.distances={start=1,stop=2,step=1}", "greens.source_depths=1,2.5", "greens.quantities=[stress]"),
    )
    source, (first, second), greens = experiment.sources[0], experiment.receivers, experiment.greens
    assert (experiment.time.dt, experiment.time.npts, experiment.output.quantity) == (0.02, 200, "velocity")
    assert (source.place.depth, source.tensor[0], source.stf.duration) == (7, pytest.approx(10**15.1), 2)
    assert (first.place.north, second.name) == (0, "001")
    assert (greens.distances, greens.source_depths, greens.quantities) == ((1, 2), (1, 2.5), ("stress",))


def test_overrides_can_add_a_receiver(load):
    experiment = load(RECEIVER, "receiver.2.name=B", "receiver.2.east=5")
    assert [(receiver.name, receiver.place.east) for receiver in experiment.receivers] == [("A", 4), ("B", 5)]


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("time.dt", "table.key=value"),
        ("time..dt=1", "table.key=value"),
        ("dt=1", r"belongs in \[time\]"),
        ("time.dt=fast", r"with --set: \[time\]: dt must be a number"),
        ("time.dt=nan", "finite"),
        ("time.dt.x=1", "not a table"),
        ("time.1=", "no number 1"),
        ("source.depth=1", "there are 2"),
        ("source.0.depth=1", "from 1 to 2"),
        ("source.4.depth=1", "from 1 to 2"),
        ("time.fmx=", "there is no fmx"),
        ("source.1.stf={type=gaussian}", "needs quotes"),
    ],
)
def test_bad_overrides(load, override, message):
    with pytest.raises(InputError, match=message):
        load(TIME + SOURCE + SOURCE, override)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[tiem]", "unknown table 'tiem'; did you mean 'time'"),
        ("[[sources]]", "unknown table 'sources'; did you mean 'source'"),
        ("[borehole]", "borehole: radius is missing"),
        ('format = "sw4"', "format cannot be 'sw4'"),
        ('top = "Free"', "did you mean 'free'"),
        ("flatten = 1", "flatten must be true or false"),
        (TIME + "fmx = 1", r"\[time\]: unknown key 'fmx'; did you mean 'fmax'"),
        (TIME + "tolerance = 1e-3", r"belongs in \[dwn\]"),
        (TIME + "tolerence = 1e-3", r"'tolerance', which belongs in \[dwn\]"),
        (TIME + "duration = 4", "npts and duration conflict"),
        (TIME + "dt = 4", "line 6.*given twice"),
        (TIME + "start = true", "start must be a number, not true"),
        (TIME + "start = nan", "start must be a finite number"),
        (TIME + "start = -inf", "start must be a finite number"),
        (TIME + "start = " + "9" * 400, "start must be a finite number"),
        (TIME + 'start = "1"', "remove the quotes"),
        (TIME + "start = 1,5", "line 6.*decimal point"),
        (TIME + "start = 1.0D+03", "exponent with e"),
        (TIME + "start = 5.", "digit on each side"),
        (TIME + 'origin = "01/02/2024"', "origin must be a date and time"),
        (TIME + "origin = 12:00:00", "origin must be a date and time"),
        ("[time]\nnpts = 4", "dt is missing"),
        ("[time]\ndt = 1", "npts is missing"),
        ("[time]\ndt = 1\nnpts = 4.5", "whole number"),
        ("[time]\ndt = 1e-300\nduration = 1e90", "the limit"),
        ("[[time]]", "must be a table"),
        ("[output]\nquantity = velocity", "quotes"),
        ("[output]\nplane = { strike = 1, dip = 2 }", r"\[output\]: plane: rake is missing"),
        ("[greens]\ndistances = [1, true]", "distances must be a number"),
        ("[greens]\ndistances = { start = 0, stop = 1e9, step = 1e-9 }", "1,000,000"),
        ("[greens]\ndistances = { start = 0, stop = 1, count = 1e12 }", "count must lie between"),
        ("[greens]\ndistances = { start = 0, stop = 1, step = 0 }", "never leads"),
        ("[greens]\ndistances = { start = 0, stop = 1, step = -1 }", "never leads"),
        ("[greens]\ndistances = { start = 0, stop = 1 }", "step or count"),
        ("[greens]\ndistances = { start = 0, stop = 1, count = 3, log = true }", "positive start"),
    ],
)
def test_bad_configs_name_the_file_and_the_cause(load, text, message):
    with pytest.raises(InputError, match=r"quake\.toml: .*" + message):
        load(text)


def test_paths_are_relative_to_the_config_or_for_stdin_to_the_working_directory(load, tmp_path, monkeypatch):
    elsewhere = tmp_path / "elsewhere"
    elsewhere.mkdir()
    (elsewhere / "other.txt").write_text(MODEL)
    monkeypatch.chdir(elsewhere)
    with pytest.raises(InputError, match="relative to the config"):
        load("", "model.file=other.txt")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO('model.file = "other.txt"'.encode("utf-16"))))
    assert len(read_config("-").model) == 2


def test_an_experiment_passes_through_but_takes_no_overrides(load):
    experiment = load(TIME)
    assert as_experiment(experiment) is experiment
    with pytest.raises(InputError, match="overrides"):
        as_experiment(experiment, ["time.dt=1"])


def test_the_demo_is_read_without_heavy_imports():
    code = (
        "import sys; from synthseis.api.inputs import as_experiment; experiment = as_experiment(sys.argv[1]);"
        "print(len(experiment.receivers), *{'obspy', 'scipy', 'numba', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code, CONFIGS / "regional.toml"], text=True) == "20\n"
