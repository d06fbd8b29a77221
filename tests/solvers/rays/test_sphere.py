"""Rays in a sphere: chords, and ObsPy's TauP."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from synthseis.experiment import Model, Place
from synthseis.formats.config.reader import parse_config
from synthseis.solvers.rays.two_point import survey_rays
from tests.solvers.rays.samples import find_rays

DEGREE = 6371 * np.pi / 180  # km
SLOW = pytest.mark.slow


def named(name, keys=""):
    return parse_config(f'[model]\nname = "{name}"\nmax_frequency = 0.1\n{keys}\n', "-").model


def against_taup(model, name, depth, wave, degrees, core_phases=()):
    """Rows (relative error of time, error of take-off) of first arrivals. No other ray may be one that TauP lacks."""
    from obspy.taup import TauPyModel

    taup, errors = TauPyModel(name), []
    found = find_rays(model, Place(0, 0, depth), [Place(d * DEGREE) for d in degrees], [wave], all_arrivals=True)
    for index, distance in enumerate(degrees):
        theirs = taup.get_travel_times(depth, distance, [wave, wave.lower(), *core_phases], ray_param_tol=1e-4)
        ours = [ray for _, ray in found if ray.receiver == index]
        assert bool(ours) == bool(theirs), distance
        assert all(min(abs(ray.time - other.time) for other in theirs) < 0.05 for ray in ours), distance
        if ours:
            tied = [other.takeoff_angle for other in theirs if other.time < theirs[0].time + 0.01]
            errors.append((abs(ours[0].time / theirs[0].time - 1), np.abs(np.subtract(tied, ours[0].takeoff)).min()))
    return np.array(errors)


@settings(max_examples=6)
@given(st.floats(0, 0.9), st.floats(0, 0.9), st.floats(0.01, np.pi), st.sampled_from([6371, 1737.1]))
def test_rays_in_a_uniform_ball_are_chords(first, second, angle, radius):
    model = Model([0.3 * radius, 0], [8, 8], [4, 4], [3, 3], flatten=True, radius=radius)
    source, receiver = Place(0, 0, first * radius), Place(angle * radius, 0, second * radius)
    ((_, ray),) = find_rays(model, source, [receiver], ["S"])
    step = radius * ((1 - second) * np.exp(1j * angle) - (1 - first))
    chord = abs(step)
    assert ray[1:5] == pytest.approx((chord / 4, chord, np.degrees(abs(np.angle(-step))), 4 * chord), abs=1e-4)
    if angle < 3.14:
        assert ray.spreading == pytest.approx(chord, rel=1e-3)
        assert ray.flat_sigma * np.sin(angle) / angle * (1 - first) * (1 - second) == pytest.approx(4 * chord)


def test_reflected_and_head_waves_in_a_shell():
    model = Model([1000, 0], [6, 9], [3, 5], [3, 3], flatten=True, radius=4000)
    found = dict(find_rays(model, Place(), [Place(4000)], ["Pr1", "Ph1"]))
    assert found["Pr1"].time == pytest.approx(2 * abs(4000 * np.exp(0.5j) - 3000) / 6)
    down, up = np.arcsin(6 / 9), np.arcsin(6 / 9 * 3 / 4)
    leg, run = 4000 * np.cos(up) - 3000 * np.cos(down), 3000 * (1 - 2 * (down - up))
    assert found["Ph1"][1:5] == pytest.approx((leg / 3 + run / 9, 2 * leg + run, np.degrees(up), 12 * leg + 9 * run))


def test_the_mantle_with_its_triplications_and_the_cores_shadow():
    errors = against_taup(named("ak135"), "ak135", 10, "P", [1, 9, 18, 22, 60, 98, 105])
    assert len(errors) == 6
    assert (errors.max(axis=0) < (1e-5, 0.03)).all()
    missing = survey_rays(named("ak135", "max_depth = 300"), Place(), [Place(1000), Place(4000)], ["P"]).missing
    assert list(missing) == [("P", 1)]
    assert "dive below 300 km" in missing["P", 1]


@SLOW
@pytest.mark.parametrize("wave", "PS")
@pytest.mark.parametrize("depth", [0, 10, 120, 600])
@pytest.mark.parametrize("name", ["ak135", "iasp91", "prem"])
def test_first_arrivals_are_taups(name, depth, wave):
    degrees = [0.3, 1, 2, 4, 7, 10, 13, 15, 17, 19, 21, 23, 26, 35, 50, 70, 90, 95, 104, 110]
    errors = against_taup(named(name), name, depth, wave, degrees)
    assert (errors.max(axis=0) < (1e-5, 0.03)).all()


@pytest.mark.parametrize("is_table", [pytest.param(False, marks=SLOW), True])
def test_a_printed_table_of_layers_and_rays_through_the_core(is_table):
    if is_table:
        errors = against_taup(named("ak135").replace(), "ak135", 10, "S", [5, 20, 80, 110])
    else:
        model, degrees = named("iasp91", "max_depth = 6370"), [105, 118, 140, 146, 150, 175]
        errors = against_taup(model, "iasp91", 120, "P", degrees, ("PKP", "PKIKP"))
    assert (errors.max(axis=0) < (1e-4, 0.2)).all()


def test_length_and_sigma_are_those_of_taups_path():
    from obspy.taup import TauPyModel

    path = TauPyModel("ak135").get_ray_paths(10, 40, ["P"])[0].path
    steps = np.abs(np.diff((6371 - path["depth"]) * np.exp(1j * path["dist"])))
    steps, times = steps[steps > 0], np.diff(path["time"])[steps > 0]
    ((_, ray),) = find_rays(named("ak135"), Place(0, 0, 10), [Place(40 * DEGREE)], ["P"])
    assert (ray.length, ray.sigma) == pytest.approx((steps.sum(), (steps**2 / times).sum()), rel=5e-4)


@pytest.mark.parametrize(("depth", "name"), [(100, "pP"), (0, "PP")])
def test_a_bounce_at_the_surface_is_not_the_direct_ray(depth, name):
    from obspy.taup import TauPyModel

    ((_, ray),) = find_rays(named("ak135"), Place(0, 0, depth), [Place(48 * DEGREE)], ["Pu0"])
    assert abs(ray.time - TauPyModel("ak135").get_travel_times(depth, 48, [name])[0].time) < 0.05
