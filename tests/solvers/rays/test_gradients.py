"""Rays that turn in flat gradients: closed forms, and the section tracer as a second method."""

import logging
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from synthseis.api.plot import draw
from synthseis.api.rays import trace_rays
from synthseis.cli.main import run
from synthseis.errors import SynthseisWarning
from synthseis.experiment import Model, Place
from synthseis.formats.config import read_config
from synthseis.formats.models.native import parse_model
from synthseis.solvers.rays.gradients import has_gradient, speed_points
from synthseis.solvers.rays.two_point import survey_rays
from tests.solvers.rays.samples import find_rays

GEOMETRY = (
    '[[source]]\ntype = "explosion"\nmoment = 1\ndepth = 2\n[receivers]\ndistances = [10, 80, 120]\nazimuth = 0\n'
)
PHASES = ["P", "S", "Pr2", "Ph2", "Sh2PS", "Pr2S", "Pt1S", "Pu0", "Su0P", "Pu1", "Pr2u0r2"]


def arc(v0, gradient, first, second, offset):
    """Time, length, take-off, sigma, incidence and spreading of the circular ray in the speed v0 + gradient z."""
    one, other = v0 / gradient + first, v0 / gradient + second  # heights above the circle's centre
    centre = (offset**2 + other**2 - one**2) / (2 * offset)
    takeoff, incidence, radius = np.arctan2(one, centre), np.arctan2(other, centre - offset), np.hypot(one, centre)
    time = 2 * np.arcsinh(np.hypot(offset, other - one) / (2 * np.sqrt(one * other))) / gradient
    length, sigma = radius * (incidence - takeoff), gradient * radius * offset
    return time, length, np.degrees(takeoff), sigma, np.degrees(incidence), offset / np.sin(takeoff)


def profiled(*rows):
    """A model with rows (depth, vp), and an interface at each depth."""
    depth, vp = np.transpose(rows)
    tops = np.unique(depth)
    speeds = np.interp(tops + 1e-9, depth, vp)
    layers = Model(np.diff(tops, append=0), speeds, speeds / 2, np.full(len(tops), 2.5))
    return layers.with_speed_profile(np.column_stack([depth, vp, vp / 2]))


def table(thickness, vp):
    return Model(thickness, vp, np.divide(vp, 2), np.full(len(vp), 2.5))


def numbers(rows):
    return np.array([ray[1:7] for _, ray in rows])


@pytest.fixture
def config(tmp_path):
    (tmp_path / "model.tvel").write_text("P\nS\n0 4.0 2.3 2.4\n60 10.0 5.75 3.2\n")
    (tmp_path / "case.toml").write_text('[model]\nfile = "model.tvel"\n' + GEOMETRY)
    return tmp_path / "case.toml"


@settings(max_examples=12)
@given(st.floats(0, 40), st.floats(0, 40), st.floats(0.1, 150), st.floats(0.002, 0.1), st.sampled_from([1e-4, 1]))
def test_rays_in_a_constant_gradient_are_arcs(first, second, offset, gradient, scale):
    model = profiled((0, 1), (200 * scale, 1 + 200 * gradient))
    first, second, offset = scale * first, scale * second, scale * offset
    found = find_rays(model, Place(0, 0, first), [Place(offset, 0, second)], ["P"], all_arrivals=True)
    (ray,), exact = numbers(found), arc(1, gradient / scale, first, second, offset)
    assert ray[:5] == pytest.approx(exact[:5], rel=1e-6)
    assert ray[5] == pytest.approx(exact[5], rel=1e-3)


def test_a_vertical_ray_and_one_that_leaves_level():
    model = profiled((0, 4), (60, 10))
    (_, up), (_, level) = find_rays(model, Place(0, 0, 10), [Place(0), Place(30)], ["P"], all_arrivals=True)
    assert up[1:7] == pytest.approx((10 * np.log(5 / 4), 10, 180, 45, 180, 9), rel=1e-5)
    assert level[1:7] == pytest.approx(arc(4, 0.1, 10, 0, 30), rel=1e-3)
    assert level.takeoff == pytest.approx(90)


@pytest.mark.parametrize("overrides", [[], ["time.dt=1", "time.npts=2", "model.max_frequency=0.001"]])
def test_a_tvel_file_is_followed_however_it_is_cut(config, overrides):
    rays = trace_rays(config, overrides=overrides)
    for wave, v0 in (("P", 4), ("S", 2.3)):
        got = [rays[key][rays["phase"] == wave] for key in ("time", "length", "takeoff", "sigma")]
        assert np.array(got) == pytest.approx(np.array(arc(v0, v0 / 40, 2, 0, np.array([10, 80, 120]))[:4]), rel=1e-7)


@pytest.mark.parametrize(
    ("edges", "digits", "limit"),
    [
        (np.linspace(0, 60, 13), 9, 1e-7),
        (np.linspace(0, 60, 2001), 9, 1e-6),
        (np.linspace(0, 60, 182), 2, 2e-3),
        (np.linspace(0, 60, 1500), 2, 2e-3),
        (np.geomspace(1, 61, 40) - 1, 3, 1e-3),
    ],
)
def test_a_table_of_thin_layers_is_a_gradient(edges, digits, limit):
    model = table(np.diff(edges, append=0), np.append(4 + 0.05 * (edges[1:] + edges[:-1]), 10).round(digits))
    offsets = np.array([3, 20, 60, 170])
    found = find_rays(model, Place(0, 0, 7), [Place(offset) for offset in offsets], ["P"], all_arrivals=True)
    assert numbers(found)[:, :5] == pytest.approx(np.transpose(arc(4, 0.1, 7, 0, offsets))[:, :5], rel=limit)


def test_a_table_keeps_its_jumps_and_its_thick_layers():
    crust, mantle = 5.81 + 0.02 * np.arange(20), 8.01 + 0.02 * np.arange(4)
    points = speed_points(table([2, 10, *[1] * 24, 0], [3, 5.8, *crust, *mantle, 8.08]), "P")
    depths = [1.99, 2.01, 11.9, 20, 31.99, 32.01, 35, 50]
    assert np.interp(depths, *points.T) == pytest.approx([3, 5.8, 5.8, 5.96, 6.1998, 8.0002, 8.06, 8.08])


def test_beds_and_thick_layers_are_no_gradient():
    beds = table([0.1] * 40, 3 + 0.05 * np.random.default_rng(1).standard_normal(40))
    halved = table([2.5] * 11, np.repeat([5.5, 5.8, 6.1, 6.4, 6.7, 8], 2)[:-1])
    irpi = Path(__file__).parents[1] / "modes" / "reference" / "modes-irpi" / "model.txt"
    for model in (beds, halved, parse_model(irpi.read_text(encoding="utf-8"), "irpi")):
        assert not any(has_gradient(speed_points(model, wave)) for wave in "PS")


def test_thin_layers_can_be_kept_as_they_are(config, caplog):
    (config.parent / "model.txt").write_text("".join(f"3 {4.15 + 0.3 * i} 2 2.5\n" for i in range(21)))
    keys = ["model.file=" + str(config.parent / "model.txt"), "rays.phases=P"]
    with caplog.at_level(logging.INFO, "synthseis"):
        assert trace_rays(config, overrides=keys)["time"][1] == pytest.approx(arc(4, 0.1, 2, 0, 80)[0])
    assert "between 0 and 60 km are taken as gradients" in caplog.text
    steps = trace_rays(config, overrides=[*keys, "rays.gradients=false"])
    assert steps["time"][1] == pytest.approx(np.hypot(80, 2) / 4.15)


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 30))])
def test_shooting_finds_the_same_rays(seed, tmp_path):
    random = np.random.default_rng(seed)
    tops, slopes = [0, 8, 25, 120], random.uniform([0, -0.03, 0.01], [0.2, 0.06, 0.03])
    starts = np.array([3.5, 5, 7]) + random.uniform(0, 1, 3)
    text = "[model]\nnorth = [-170, 170]\ndepth = [0, 120]\n"
    rows = []
    for i, (start, slope) in enumerate(zip(starts, slopes, strict=True)):
        text += f"[[model.layer]]\nvp = {start}\nvs = {start / 2}\ngradient = {{ vp = {slope}, vs = {slope / 2} }}\n"
        text += f"bottom = {tops[i + 1]}\n" * (i < 2)
        rows += [(tops[i], start), (tops[i + 1], start + slope * (tops[i + 1] - tops[i]))]
    (tmp_path / "section.toml").write_text(text)
    source = Place(0, 0, random.uniform(0, 24))
    receivers = [Place(random.uniform(-160, 160), 0, depth) for depth in (0, 0, *random.uniform(0, 40, 2))]
    shot = find_rays(read_config(tmp_path / "section.toml").model, source, receivers, PHASES, all_arrivals=True)
    found = find_rays(profiled(*rows), source, receivers, PHASES, all_arrivals=True, with_paths=True)
    assert [(name, ray.receiver) for name, ray in found] == [(name, ray.receiver) for name, ray in shot]
    assert numbers(found) == pytest.approx(numbers(shot), rel=1e-4, nan_ok=True)
    for _, ray in found:
        end = receivers[ray.receiver]
        assert ray.path[-1] == pytest.approx((abs(end.north), end.depth, ray.time), rel=1e-6)
        assert np.hypot(*np.diff(ray.path[:, :2].T)).sum() == pytest.approx(ray.length, rel=1e-3)


def test_a_channel_traps_rays_that_turn_again_and_again():
    """On the axis of a V, a ray is a chain of n equal arcs, above and below by turns."""
    model = profiled((0, 6), (20, 4), (40, 6))
    found = find_rays(model, Place(0, 0, 20), [Place(400, 0, 20)], ["P"], all_arrivals=True)
    chains = [n * arc(4, 0.1, 0, 0, 400 / n)[0] for n in range(5, 15) for _ in ("up", "down")]
    assert numbers(found)[:20, 0] == pytest.approx(chains, rel=1e-7)


def test_a_slow_zone_casts_a_shadow():
    model = profiled((0, 4), (10, 5), (10, 4.5), (60, 9.5))
    found, missing = survey_rays(model, Place(), [Place(59.9), Place(60.1), Place(100), Place(300)], ["P"])
    assert [ray.receiver for _, ray in found] == [0, 2]
    assert "shadow" in missing["P", 1]
    assert "no deeper gradient" in missing["P", 3]


def test_one_sentence_names_the_missing_rows(config, caplog):
    with pytest.warns(SynthseisWarning, match=r"P has no row at R0002, R0003: .* than 182\.4 km.*; S has no") as caught:
        rays = trace_rays(config, overrides=["receivers.distances=100,200,300"])
    assert (len(caught), rays["receiver"].tolist()) == (1, ["R0001", "R0001"])
    (config.parent / "model.tvel").write_text("P\nS\n0 1.5 0 1\n3 1.54 0 1\n3 4 2.3 2.4\n60 10.0 5.75 3.2\n")
    with caplog.at_level(logging.INFO, "synthseis"):
        assert trace_rays(config)["phase"].tolist() == ["P"] * 3
    assert "S has no row at R0001, R0002, R0003: S cannot travel in a fluid" in caplog.text


def test_the_fan_follows_the_arcs_and_is_drawn(config):
    fan = trace_rays(config, emit="fan", overrides=["rays.phases=P"])
    kept = (fan["depth"] <= 60) & (fan["time"] > 1e-3)
    assert len(set(fan["ray"])) == 120
    assert fan["time"][kept] == pytest.approx(arc(4, 0.1, 2, fan["depth"][kept], abs(fan["north"][kept]))[0], rel=1e-5)
    assert run(["rays", str(config), "--emit", "paths", "-o", str(config.parent / "paths.csv")]) == 0
    assert len(draw(config.parent / "paths.csv", model=config).axes[0].images) == 1
