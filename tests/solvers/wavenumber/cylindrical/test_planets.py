"""Jobs on a planet: paths from every source, the radius, how deep a model is cut, and what is said to be missing."""

import warnings
from dataclasses import replace

import numpy as np
import pytest

import synthseis
from synthseis.errors import AccuracyWarning
from synthseis.experiment import Experiment, Model, Place, PointSource, TimeAxis
from synthseis.experiment.earth.cutting import for_harmonic
from synthseis.formats.models.taup import named_path
from synthseis.synthesis.validity.sphere_limits import warn_of_sphere, warn_of_steady_sphere
from tests.solvers.wavenumber.helpers import TENSOR, misfits, receivers_at

MOON = (
    """0 5.5 3.3 2.76\n28 5.5 3.3 2.76\n28 7.54 4.34 3.31\n1357.1 8.2 4.6 3.46\n1357.1 4 0 5.17\n1737.1 4.1 0 5.17\n"""
)
HEAD = """
[model]
file = "shell.txt"
flatten = true
radius = 1000
[time]
dt = 12.0
npts = 28
[[receiver]]
name = "A"
latitude = 62
longitude = 25
"""
MECHANISM = "strike = 40\ndip = 60\nrake = 70\nmoment = 1e18\ndepth = 15\n"
FIRST = f'[[source]]\ntype = "double-couple"\n{MECHANISM}latitude = 30\nlongitude = 0\n'
SECOND = f'[[source]]\ntype = "double-couple"\n{MECHANISM}latitude = 55\nlongitude = -35\n'
FAULT = SECOND.replace("double-couple", "fault") + "length = 120\nwidth = 10\nrupture_velocity = 3\nspacing = 10\n"


@pytest.fixture
def config(tmp_path):
    (tmp_path / "shell.txt").write_text("30 6.3 3.6 2.8\n60 8.2 4.6 3.4\n0 8.2 4.6 3.4\n")
    (tmp_path / "moon.nd").write_text(MOON)

    def read(text, *overrides):
        (tmp_path / "case.toml").write_text(text)
        return synthseis.read_config(tmp_path / "case.toml", overrides)

    return read


def samples(stream):
    return np.array([trace.data for trace in stream])


def static(experiment):
    return synthseis.harmonic(experiment, 0.0, threads=1)["real"][:3]


def from_set(experiment):
    nodes = replace(experiment.greens, distances=tuple(np.arange(450.0, 720, 8)))
    return samples(synthseis.synth(experiment, synthseis.greens(replace(experiment, greens=nodes), threads=1)))


SOLVERS = {
    "dwn": lambda experiment: samples(synthseis.dwn(experiment, threads=1)),
    "modes": lambda experiment: samples(synthseis.sum_modes(experiment, threads=1)),
    "static": static,
    "synth": from_set,
}
QUICK = [("static", SECOND), ("static", FAULT)]


@pytest.mark.filterwarnings("ignore::synthseis.errors.SynthseisWarning")
@pytest.mark.parametrize(
    ("solver", "second"),
    [
        pytest.param(solver, second, id=f"{solver}-{kind}", marks=[] if (solver, second) in QUICK else pytest.mark.slow)
        for solver in SOLVERS
        for kind, second in (("point", SECOND), ("fault", FAULT))
    ],
)
def test_two_sources_give_the_sum_of_each_alone(config, solver, second):
    """Alone, a source is at the centre of the projection, where paths are true whatever the solver does."""
    both, *apart = (SOLVERS[solver](config(HEAD + sources)) for sources in (FIRST + second, FIRST, second))
    assert misfits((both - apart[0])[None], apart[1][None]) < 3e-3


def test_headers_follow_the_radius(config):
    text = HEAD.replace("latitude = 62\nlongitude = 25", "latitude = 60\nlongitude = 0")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", AccuracyWarning)
        header = synthseis.dwn(config(text + FIRST), threads=1)[0].stats.sac
    assert (header.dist, header.gcarc, header.baz) == pytest.approx((1000 * np.pi / 6, 30, 180))


@pytest.mark.parametrize(
    ("text", "radius", "is_sphere"),
    [
        (MOON, 1737.1, True),
        ("0 6 3.5 2.7\n3 6 3.5 2.7\n3 1.5 0 1\n4 1.5 0 1\n4 6 3.5 2.7\n300 8 4.5 3.3\n", 6371, False),
        ("0 8 4.5 3.3\n6368 11 6 13\n", 6368, True),
    ],
)
def test_a_file_that_reaches_its_centre_gives_the_radius(tmp_path, text, radius, is_sphere):
    (tmp_path / "planet.nd").write_text(text)
    model = synthseis.model(tmp_path / "planet.nd", overrides=["model.max_frequency=0.01"])
    assert (model.radius, model.flatten) == (radius, is_sphere)
    assert Model.from_dict(model.as_dict()).difference(model) is None


def test_a_file_that_may_be_a_planet_asks_for_the_radius(tmp_path):
    (tmp_path / "ball.nd").write_text("0 7.5 4.3 3.3\n1737 8 4.5 3.4\n")
    with pytest.warns(synthseis.SynthseisWarning, match="set model.radius"):
        synthseis.model(tmp_path / "ball.nd", overrides=["model.flatten=true"])
    assert synthseis.model(tmp_path / "ball.nd", overrides=["model.radius=1737"]).flatten


@pytest.mark.parametrize("ending", ["nd", "tvel"])
@pytest.mark.parametrize("options", [{}, {"flatten": True}, {"flatten": True, "radius": 2440.0}])
def test_taup_files_reach_the_centre_and_read_back(tmp_path, ending, options):
    model, path = Model([30, 0], [6, 8], [3.5, 4.5], [2.7, 3.3], **options), tmp_path / f"out.{ending}"
    synthseis.model(model, output=path)
    assert np.loadtxt(path, skiprows=2)[-1, 0] == model.radius
    assert synthseis.model(path).difference(model) is None


@pytest.mark.parametrize(("name", "crust", "lid", "below"), [("prem", 600, 600, 80), ("ak135f", 600, 417, 75.6)])
def test_q_jumps_at_80_km(name, crust, lid, below):
    model = synthseis.model(name, overrides=["model.max_depth=100"])
    assert model.qs[model.layer_at([22, 79.99, 80.01])] == pytest.approx([crust, lid, below], rel=0.01)


def test_a_table_of_modes_has_the_core_whatever_the_window(config):
    """Mineos gives PREM's first Rayleigh overtone 8.178 km/s at 400 s."""
    text = '[model]\nname = "prem"\n[modes]\nwave = "rayleigh"\nfirst_mode = 1\nmax_modes = 1\n'
    listed, windowed = (config(text + more) for more in ("periods = [400]", "[time]\ndt = 4.0\nnpts = 100"))
    assert windowed.model.tops[-1] < 5000
    for experiment in (listed, replace(windowed, modes=listed.modes)):
        assert synthseis.mode_table(experiment, threads=1)["phase_velocity"][0] == pytest.approx(8.178, rel=0.01)


def test_a_steady_field_owes_nothing_to_the_window(config):
    models = [config(f'[model]\nname = "prem"\n{time}').model for time in ("", "[time]\ndt = 0.2\nnpts = 99")]
    for frequency, depth in ((0.0, 2891), (0.02, 5149.5)):
        first, second = (for_harmonic(model, frequency, 100.0) for model in models)
        assert first.difference(second) is None and first.tops[-1] == pytest.approx(depth)


def test_a_set_without_the_core_or_the_jump_in_q_still_serves(config):
    text = '[model]\nname = "prem"\n[modes]\nwave = "love"\nmax_modes = 1\nperiods = [100]'
    earlier = config(text, "model.name=", f"model.file={named_path('prem')}", "model.max_depth=2891")
    found = synthseis.find_modes(earlier, threads=1)
    with pytest.warns(AccuracyWarning, match="without the core or the jump in Q"):
        table = synthseis.mode_table(config(text), mode_set=found)
    assert table["phase_velocity"] == found.waves["love"].phase_velocity


def said(warn, *arguments):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        warn(*arguments)
    return " | ".join(str(warning.message) for warning in caught)


def at(model, degrees, time=None):
    return Experiment(model, [PointSource(Place(depth=20), tensor=TENSOR)], receivers_at((111.2 * degrees, 0, 0)), time)


@pytest.fixture(scope="module")
def prem():
    return synthseis.model("prem", overrides=["model.max_frequency=0.01"])


@pytest.mark.parametrize(
    ("degrees", "dt", "duration", "words"),
    [
        (10, 1, 600, ""),
        (60, 8, 4000, ""),
        (90, 1, 1500, ""),
        (60, 8, 6000, "far side"),
        (100, 8, 3400, "shift the Rayleigh waves"),
        (140, 1, 1500, "core phases"),
        (30, 250, 3000, "no shorter ones"),
    ],
)
def test_what_a_seismogram_lacks_is_said_where_it_matters(prem, degrees, dt, duration, words):
    message = said(warn_of_sphere, at(prem, degrees, TimeAxis(dt, duration // dt)))
    assert words in message and "|" not in message and bool(message) == bool(words)


def test_what_other_jobs_lack_is_said_where_it_matters(prem):
    crust = Model([35, 0], [6.3, 8.2], [3.6, 4.6], [2.8, 3.4], flatten=True)
    assert "does not curve the half-space" in said(warn_of_sphere, at(crust, 30, TimeAxis(1, 1000)))
    assert not said(warn_of_sphere, at(crust, 5, TimeAxis(0.2, 1000)))
    assert "static field" in said(warn_of_steady_sphere, at(prem, 20), 0.0)
    assert not said(warn_of_steady_sphere, at(prem, 5), 0.0) + said(warn_of_steady_sphere, at(prem, 20), 0.05)
    options = replace(Experiment(prem).modes, wave="rayleigh", max_modes=1, periods=(300.0, 800.0))
    with pytest.warns(AccuracyWarning, match="Rayleigh.*gravity.*800 s"):
        synthseis.mode_table(Experiment(prem, modes=options), threads=1)
