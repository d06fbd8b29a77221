"""[[source]] tables."""

import pytest

from synthseis.errors import InputError
from synthseis.experiment.sources import time_functions as shapes
from tests.formats.config.samples import GEOGRAPHIC_SOURCE, RATES, SOURCE

FAULT = 'type = "double-couple"\nstrike = 0\ndip = 90\nrake = 0\n'
RIGIDITY, LAME = 3350 * 4600**2, 3350 * (8100**2 - 2 * 4600**2)


@pytest.mark.parametrize(
    ("text", "tensor"),
    [
        (FAULT + "moment = 2e15", (0, 0, 0, 2e15, 0, 0)),
        (FAULT + "magnitude = 4.6", (0, 0, 0, 1e16, 0, 0)),
        ('type = "explosion"\nmoment = -3e12', (-3e12, -3e12, -3e12, 0, 0, 0)),
        ('type = "moment-tensor"\ntensor = [1e9, 2e9, 3e9, 4e9, 5e9, 6e9]', (1e9, 2e9, 3e9, 4e9, 5e9, 6e9)),
        ('type = "tensile"\nstrike = 0\ndip = 0\nvolume = 1', (LAME, LAME, LAME + 2 * RIGIDITY, 0, 0, 0)),
    ],
)
def test_tensors(load, text, tensor):
    assert load("[[source]]\ndepth = 5\n" + text).sources[0].tensor == pytest.approx(tensor, abs=100)


def test_a_force_in_single_brackets(load):
    (source,) = load('[source]\ntype = "force"\nforce = [1, 2, 3]\ndepth = 0\neast = 2\ndelay = 1.5').sources
    assert (source.force, source.moment, source.place.east, source.delay) == ((1, 2, 3), 0, 2, 1.5)


@pytest.mark.parametrize(
    ("text", "stf"),
    [
        ('"dirac"', shapes.Dirac()),
        ('{ type = "boxcar", duration = 2 }', shapes.Boxcar(2)),
        ('{ type = "triangle", duration = 2 }', shapes.Triangle(2)),
        ('{ type = "trapezoid", duration = 3, rise_time = 1 }', shapes.Trapezoid(3, 1)),
        ('{ type = "gaussian", sigma = 0.25, peak_time = 1.5 }', shapes.Gaussian(0.25, 1.5)),
        ('{ type = "brune", time_constant = 0.1 }', shapes.Brune(0.1)),
        ('{ type = "tanh", time_constant = 0.1 }', shapes.Tanh(0.1)),
        ('{ type = "yoffe", rise_time = 2, smoothing_time = 0.1 }', shapes.Yoffe(2, 0.1)),
        ('{ type = "ricker", frequency = 2, peak_time = 1 }', shapes.Ricker(2, 1)),
        ('{ type = "file", file = "rate.txt" }', shapes.Sampled((0, 0.5, 2), (0, 1, 0))),
    ],
)
def test_time_functions(load, text, stf):
    assert load(SOURCE + f"stf = {text}", files={"rate.txt": RATES}).sources[0].stf == stf


@pytest.mark.parametrize(
    ("rates", "message"),
    [
        ("0\n1\n0", "line 1 needs two columns"),
        ("0 0\n1 1\n1 0", "line 3: times must rise"),
        ("0 0\n1 nan\n2 0", "line 2: rate"),
        ("time (ms),rate\n0,0\n1,1", "line 1: time is in ms"),
    ],
)
def test_bad_rate_files(load, rates, message):
    with pytest.raises(InputError, match=r"rate\.txt: " + message):
        load(SOURCE + 'stf = { type = "file", file = "rate.txt" }', files={"rate.txt": rates})


def test_later_sources_are_placed_from_the_first(load):
    text = GEOGRAPHIC_SOURCE + SOURCE + "latitude = 0\nlongitude = 11\n" + SOURCE + "distance = 2\nazimuth = 180"
    places = [(source.place.north, source.place.east) for source in load(text).sources]
    assert places == [(0, 0), pytest.approx((0, 111.3195), abs=1e-4), pytest.approx((-2, 0))]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[[source]]\ndepth = 1", "type is missing"),
        ('[[source]]\ntyp = "force"', "did you mean 'type'"),
        ('[[source]]\ntype = "double_couple"', "did you mean 'double-couple'"),
        ('[[source]]\ntype = "fault"\nlength = 3', "depth is missing"),
        ('[[source]]\ntype = "file"\nfile = "x.srf"', "no such file"),
        ("[[source]]\n" + FAULT + "moment = 1", "depth is missing"),
        ("[[source]]\ndepth = 1\n" + FAULT, "moment is missing"),
        ("[[source]]\ndepth = 1\n" + FAULT + "moment = -1", "moment must be positive"),
        (SOURCE + "line = 1", "line must be true or false"),
        (SOURCE + "magnitude = 4", "moment and magnitude conflict"),
        (SOURCE + "strike = 4", 'strike does not go with type = "explosion"'),
        (SOURCE + "sigma = 4", "belongs in a source's stf"),
        (SOURCE + 'stf = "gaussian"', "stf: sigma is missing"),
        (SOURCE + 'stf = { type = "gaussian", duration = 1 }', "takes sigma, peak_time"),
        (SOURCE + 'stf = { type = "file", file = "none.txt" }', "none.txt: no such file"),
        (SOURCE + "distance = 1\nazimuth = 0", "from the first source"),
        (SOURCE + "latitude = 1", "longitude is missing"),
        (SOURCE + "latitude = 100\nlongitude = 0", "latitude must lie between"),
        (GEOGRAPHIC_SOURCE + "north = 1", "conflict"),
        (SOURCE + GEOGRAPHIC_SOURCE, r"\[\[source\]\] 2: latitude and longitude need a first source"),
    ],
)
def test_bad_sources(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)
