"""The default conversion of whole records, surface waves included, against point-source `dwn` and `fd2d`.

The gains come from `dwn` too, so these tests also give it traces that it has not made: closed forms, those of `fd2d`,
and those of layers other than the config's.
"""

import warnings
from dataclasses import replace

import numpy as np
import pytest
from obspy import Stream

from synthseis.api.compare import compare
from synthseis.api.dwn import dwn
from synthseis.api.fd2d import fd2d
from synthseis.api.fd2to3 import fd2to3
from synthseis.errors import AccuracyWarning
from synthseis.experiment import (
    BuiltSection,
    Experiment,
    Fd2dOptions,
    Fd2to3Options,
    Model,
    Output,
    Place,
    PointSource,
    Receiver,
    TimeAxis,
)
from synthseis.experiment.earth.section_built import section_around
from synthseis.experiment.earth.section_parts import Interface, Layer
from synthseis.experiment.sources.point import double_couple, explosion
from synthseis.experiment.sources.time_functions import Gaussian, Ricker
from synthseis.formats.config.reader import parse_config
from synthseis.solvers.fd2to3 import whole_record as conversion_model
from synthseis.solvers.fd2to3.bands import fitted_gain
from synthseis.solvers.fd2to3.layers import mean_layers
from tests.solvers.fd2to3.conftest import misfit

SLOW = pytest.mark.slow
SEDIMENTS = Experiment(
    Model([1.5, 0], [2.4, 6], [1.2, 3.5], [2.1, 2.7]),
    [PointSource(Place(0, 0, 2), tensor=double_couple(30, 60, 110, 1e15), stf=Ricker(0.25, 5))],
    [Receiver("A", Place(30)), Receiver("B", Place(-45))],
    TimeAxis(0.4, 200),
)
RAYS_ALONE = Fd2to3Options(phases=("P", "S"))


def random_job(seed):
    """Up to four layers from vs = 0.6 km/s, perhaps under a sea, with any source 0.2 to 25 km deep, out to 100 km."""
    random = np.random.default_rng(seed)

    def spread(low, high, count=None):
        return np.exp(random.uniform(np.log(low), np.log(high), count))

    count = random.integers(1, 5)
    vs = np.sort(spread(0.6, 4, count))
    vs = np.append(vs, max(1.1 * vs[-1], random.uniform(3, 4.6)))
    if count > 2 and random.random() < 0.3:
        vs[[1, 2]] = vs[[2, 1]]
    qs = vs * random.choice([40, 100, 1000])
    rows = np.array([vs * spread(0.4, 5, count + 1), vs * spread(1.65, 2.3, count + 1), vs, 1.7 + vs / 3, 2 * qs, qs])
    if sea := random.uniform(0.5, 3) * (random.random() < 0.15):
        rows = np.column_stack([(sea, 1.5, 0, 1, 1e4, 1e4), rows])
    mechanisms = [
        {"tensor": double_couple(*random.uniform([0, 10, -180], [360, 90, 180]), 1e15)},
        {"tensor": explosion(1e15)},
        {"tensor": 1e15 * random.normal(size=6)},
        {"force": 1e12 * random.normal(size=3)},
    ]
    stf = Ricker(random.uniform(0.25, 0.6), 5) if seed % 2 else Gaussian(random.uniform(0.35, 0.7), 3)
    mechanism = mechanisms[random.choice(4, p=[0.55, 0.15, 0.15, 0.15])]
    source = PointSource(Place(0, 0, sea + spread(0.2, 25)), stf=stf, **mechanism)
    offsets = random.uniform([12, 30, 55], [30, 55, 100]) * random.choice([-1, 1], 3)
    depths = sea + random.uniform(0, 3, 3) * (random.random(3) < 0.15)
    receivers = [Receiver(name, Place(x, 0, z)) for name, x, z in zip("ABC", offsets, depths, strict=True)]
    output = Output("displacement" if seed % 4 == 1 else "velocity", str(random.choice(["ZNE", "ZRT"])))
    return Experiment(Model(*rows), [source], receivers, TimeAxis(0.2, 600), output)


def line_and_point(job):
    return dwn(replace(job, sources=[replace(job.sources[0], line=True)]), threads=1), dwn(job, threads=1)


def misfits(job, line, point):
    return compare(fd2to3(job, line, threads=1), point)["misfit"]


@pytest.fixture(scope="module")
def sediments():
    return line_and_point(SEDIMENTS)


def test_two_dispersed_modes_each_get_the_gain_of_their_phase_velocity():
    """The gain is fitted to one wavelet and applied to another, at a slightly different offset."""
    frequencies = np.fft.rfftfreq(2048, 0.1)
    speeds = np.interp(frequencies, [0, 2], [2.0, 1.2]), np.interp(frequencies, [0, 2], [4.0, 3.2])

    def waves(offset, peak, power):
        wavelet = frequencies**2 * np.exp(-((frequencies / peak) ** 2))
        spectrum = sum(c**power * np.exp(-2j * np.pi * frequencies * offset / c) for c in speeds)
        return np.fft.irfft(wavelet * spectrum)[None, :1500]

    fitted = fitted_gain(waves(102, 0.7, 0), np.array([0]), waves(100, 0.5, 0), waves(100, 0.5, -0.5))
    assert np.linalg.norm(fitted - waves(102, 0.7, -0.5)) < 0.015 * np.linalg.norm(fitted)


@SLOW
@pytest.mark.parametrize("seed", range(40))
def test_random_layers_and_sources(seed):
    job = random_job(seed)
    assert misfits(job, *line_and_point(job)).max() < 0.06


def test_love_and_rayleigh_waves_over_sediments(sediments):
    converted = fd2to3(SEDIMENTS, sediments[0])
    assert compare(converted, sediments[1])["misfit"].max() < 0.04
    assert compare(converted, sediments[1], each_trace=True)["misfit"].max() < 0.07
    with pytest.warns(AccuracyWarning, match="with named phases"):
        assert misfits(replace(SEDIMENTS, fd2to3=RAYS_ALONE), *sediments).min() > 0.12


def test_the_result_is_made_from_the_traces_and_not_from_the_config(sediments):
    line, point = (side.select(station="B", component="E").copy() for side in sediments)
    line[0].stats.channel = "BXY"  # as SPECFEM2D names it
    line[0].data, point[0].data = -3 * np.roll(line[0].data, 1), -3 * np.roll(point[0].data, 1)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", AccuracyWarning)
        assert misfit(fd2to3(SEDIMENTS, line), point) < 0.04


def test_traces_of_other_layers_are_improved_and_warned_of():
    other = replace(SEDIMENTS, model=Model([1.5, 0], [2.4, 6], [1.14, 3.4], [2.1, 2.7]))
    line, point = line_and_point(other)
    with pytest.warns(AccuracyWarning, match="unlike those of the config"):
        errors = misfits(SEDIMENTS, line, point)
    with pytest.warns(AccuracyWarning, match="with named phases"):
        assert (errors < 0.5 * misfits(replace(other, fd2to3=RAYS_ALONE), line, point)).all()


def test_windows_and_sampling_may_differ_from_trace_to_trace(sediments):
    finer = line_and_point(replace(SEDIMENTS, receivers=SEDIMENTS.receivers[1:], time=TimeAxis(0.15, 400, start=3.1)))
    both = (whole.select(station="A") + part for whole, part in zip(sediments, finer, strict=True))
    assert misfits(SEDIMENTS, *both).max() < 0.04


def test_flat_layers_given_as_a_section(sediments):
    assert misfits(replace(SEDIMENTS, model=section_around(SEDIMENTS.model, [-45, 30], [20])), *sediments).max() < 0.04


def test_the_mean_layers_of_a_wedge_under_a_sea():
    wedge = Interface(north=(0.0, 40.0), depth=(0.0, 4.0), shape="straight")
    layers = [Layer(vp=1.5, vs=0, bottom=0.0), Layer(vp=2, vs=1, bottom=wedge), Layer(vp=6, vs=3.5)]
    groups = mean_layers(BuiltSection((0, 40), (-1, 10), layers), 0, [40, 10, 10.01])
    assert [indices for _, indices in groups] == [[1, 2], [0]]
    model = groups[1][0]
    assert model.tops[1] == pytest.approx(1)
    assert model.vs[model.layer_at([0.5, 3, 9])] == pytest.approx([0, 2 / (1 + 1 / 3.5), 3.5], rel=0.05)


def test_without_a_model_surface_waves_are_warned_of(sediments, monkeypatch):
    with pytest.warns(AccuracyWarning, match="with no config, surface waves get the gain of the last ray"):
        fd2to3(None, sediments[0])
    monkeypatch.setattr(conversion_model, "_MOST_SECONDS", 0)
    with pytest.warns(AccuracyWarning, match="only the rays' gains are used"):
        converted = fd2to3(SEDIMENTS, sediments[0])
    with pytest.warns(AccuracyWarning, match="with named phases"):
        assert misfit(converted, fd2to3(replace(SEDIMENTS, fd2to3=RAYS_ALONE), sediments[0])) == 0


def test_a_component_that_only_a_point_radiates_is_warned_of():
    source = PointSource(Place(0, 0, 2), tensor=(1e12, 1e15, 0, 0, 0, 0), stf=Ricker(0.25, 5))
    job = replace(SEDIMENTS, sources=[source], receivers=[Receiver("A", Place(5))], time=TimeAxis(0.4, 60))
    line, point = line_and_point(job)
    with pytest.warns(AccuracyWarning, match="lacks the near field"):
        assert misfits(job, line, point) > 0.1


def test_silent_traces_stay_silent(sediments):
    line = Stream([trace.copy() for trace in sediments[0][:3]])
    for trace in line:
        trace.data *= 0
    assert not np.any(fd2to3(SEDIMENTS, line).max())


def test_the_turned_rays_gain_in_a_gradient():
    thin = 0.5 + np.arange(40)
    model = Model(np.ones(40), 4 + 0.2 * thin, 2.3 + 0.115 * thin, np.full(40, 2.5), top="halfspace")
    source = PointSource(Place(0, 0, 3), force=(0, 1e12, 0), stf=Ricker(0.6, 2.5))
    job = Experiment(model, [source], [Receiver("A", Place(50, 0, 2))], TimeAxis(0.2, 120), fd2to3=RAYS_ALONE)
    line, point = (side.select(component="E") for side in line_and_point(job))
    assert misfit(fd2to3(job, line), point) < 0.05
    assert misfit(fd2to3(replace(job, rays=replace(job.rays, gradients=False)), line), point) > 0.15


@SLOW
@pytest.mark.parametrize("quantity", ["acceleration", "strain", "stress", "rotation", "pressure"])
def test_every_quantity(quantity):
    job = replace(SEDIMENTS, output=Output(quantity), time=TimeAxis(0.25, 300))
    assert misfits(job, *line_and_point(job)).max() < 0.1


@SLOW
@pytest.mark.filterwarnings("ignore:.*(gravity|core)")
def test_a_sphere():
    model = parse_config('[model]\nname = "ak135"\nmax_frequency = 0.004\nmax_depth = 2000\n', "-").model
    source = PointSource(Place(0, 0, 500), force=(0, 1e15, 0), stf=Ricker(0.03, 50))
    job = Experiment(model, [source], [Receiver("A", Place(6000))], TimeAxis(4, 500))
    line, point = line_and_point(job)
    assert misfits(job, line, point) < 0.04
    start = line[0].stats.starttime
    with pytest.warns(AccuracyWarning, match="with named phases"):  # of the surface waves, after the slice
        converted = fd2to3(replace(job, fd2to3=RAYS_ALONE), line)
    assert misfit(*(s.select(component="E").slice(start + 900, start + 1020) for s in (converted, point))) < 0.03


@SLOW
def test_the_traces_of_fd2d(sediments):
    assert misfits(SEDIMENTS, fd2d(SEDIMENTS, threads=1), sediments[1]).max() < 0.04


@SLOW
@pytest.mark.filterwarnings("ignore:.*spacing")
def test_a_wedge_of_sediments_against_the_exact_sum():
    wedge = Interface(north=(0.0, 40.0), depth=(1.5, 2.8))
    layers = [Layer(vp=2.8, vs=1.5, rho=2.1, bottom=wedge), Layer(vp=5.5, vs=3.2, rho=2.7)]
    source, grid = replace(SEDIMENTS.sources[0], place=Place(0, 0, 1)), Fd2dOptions(spacing=0.4)
    section = BuiltSection((-8, 40), (0, 16), layers)
    job = Experiment(section, [source], SEDIMENTS.receivers[:1], TimeAxis(0.25, 160), fd2d=grid)
    line, point = fd2d(job), fd2d(replace(job, fd2d=replace(grid, spreading="point")))
    assert misfits(job, line, point) < 0.06
    with pytest.warns(AccuracyWarning, match="with named phases"):
        assert misfits(replace(job, fd2to3=RAYS_ALONE), line, point) > 0.12
