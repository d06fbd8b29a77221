"""Two-point rays in flat layers: closed forms, and the section tracer as a second method."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from synthseis.errors import InputError, SynthseisWarning
from synthseis.experiment import Model, Place, RaysOptions
from synthseis.experiment.earth.section_built import section_around
from synthseis.experiment.options.rays import parse_phase
from tests.solvers.rays.samples import find_rays

CRUST = Model([30, 0], [6, 8], [3.5, 4.6], [2.7, 3.3])
CHANNEL = Model([5, 10, 15, 0], [4, 6, 5, 8], [2.3, 3.4, 2.9, 4.6], [2.5] * 4)
PHASES = ["P", "S", "Pr3", "Ph1", "Ph2", "Ph3", "Sh3PS", "Pr3S", "Pt1S", "S(r3u2)2r3", "Pu0", "Pu0r3S", "Pr2u1t2S"]


def traced(model, depth, receiver, *phases):
    return dict(find_rays(model, Place(0, 0, depth), [receiver], phases))


def test_direct_reflected_and_head_waves_in_one_layer():
    found = traced(CRUST, 10, Place(120, 160, 0), "P", "Pr1", "Ph1", "Pu0r1", "Pr1u0r1")
    assert found["P"][1:5] == pytest.approx(
        (np.hypot(200, 10) / 6, np.hypot(200, 10), np.degrees(np.arctan2(200, -10)), 6 * np.hypot(200, 10))
    )
    for name, height in {"Pr1": 50, "Pu0r1": 70, "Pr1u0r1": 110}.items():
        assert (found[name].time * 6, found[name].spreading) == pytest.approx([np.hypot(200, height)] * 2)
    angle = np.arcsin(6 / 8)
    length = 200 + 50 * (1 / np.cos(angle) - np.tan(angle))
    assert found["Ph1"][1:5] == pytest.approx((200 / 8 + 50 * np.cos(angle) / 6, length, np.degrees(angle), 8 * 200))


def test_a_converted_wave_takes_the_least_time():
    bounce = np.linspace(0, 70, 200_001)
    least = (np.hypot(bounce, 20) / 6 + np.hypot(70 - bounce, 30) / 3.5).min()
    assert traced(CRUST, 10, Place(70), "Pr1S")["Pr1S"].time == pytest.approx(least, rel=1e-9)


def test_phases_that_do_not_exist_have_no_row():
    assert list(traced(CRUST, 10, Place(40), "Ph1", "Pr1", "Pu1", "Pt1S", "Pr1r1")) == ["Pr1"]
    assert traced(CHANNEL, 2, Place(300), "Ph2") == {}
    assert traced(CRUST, 40, Place(100), "Pr1", "Ph1") == {}
    ocean = Model([3, 0], [1.5, 6], [0, 3.5], [1, 2.7])
    assert list(traced(ocean, 10, Place(5, 0, 1), "P", "S", "St1P")) == ["P", "St1P"]
    with pytest.warns(SynthseisWarning, match="no interface at the bottom of layer 2"):
        assert traced(CRUST, 10, Place(40), "Pr2") == {}


@pytest.mark.parametrize("offset", [10, 200])
def test_a_source_on_an_interface_is_in_the_layer_below(offset):
    on, below = (traced(CRUST, depth, Place(offset), "P")["P"] for depth in (30, 30 + 1e-8))
    assert on[1:6] == pytest.approx(below[1:6], rel=1e-7)


def test_a_receiver_level_with_the_source_or_on_it():
    assert traced(CRUST, 0, Place(12), "P")["P"][1:5] == pytest.approx((2, 12, 90, 72))
    assert traced(CRUST, 5, Place(0, 0, 5), "P")["P"].time == 0


@given(st.floats(0, 50), st.floats(0, 50), st.floats(0.1, 500))
def test_reciprocity_and_the_slowness(first, second, offset):
    there, back = (
        traced(CHANNEL, first, Place(offset, 0, second), "S"),
        traced(CHANNEL, second, Place(offset, 0, first), "S"),
    )
    ray = there["S"]
    assert (ray.time, ray.sigma) == pytest.approx((back["S"].time, back["S"].sigma))
    slowness = np.sin(np.radians(ray.takeoff)) / CHANNEL.vs[CHANNEL.layer_at(first)]
    assert ray.sigma == pytest.approx(offset / slowness)


@settings(max_examples=6)
@given(st.integers(0, 1000))
def test_shooting_finds_the_same_rays(seed):
    random = np.random.default_rng(seed)
    source = Place(0, 0, random.uniform(0, 28))
    receivers = [Place(random.uniform(-150, 150), 0, depth) for depth in (0, 0, *random.uniform(0, 40, 4))]
    exact = find_rays(CHANNEL, source, receivers, PHASES)
    shot = find_rays(section_around(CHANNEL, [-150, 150], [45]), source, receivers, PHASES, all_arrivals=True)
    assert [(name, ray.receiver) for name, ray in shot] == [(name, ray.receiver) for name, ray in exact]
    numbers = [np.array([ray[1:7] for _, ray in rows]) for rows in (shot, exact)]
    assert numbers[0] == pytest.approx(numbers[1], rel=1e-5, nan_ok=True)


def test_repeats_are_written_out():
    assert parse_phase("S(r2u1)2r2P").events == parse_phase("Sr2u1r2u1r2P").events


@pytest.mark.parametrize(
    "name", ["", "p", "PmP", "Pr", "Pr0", "Pt2", "Pt2P", "Pr1SP", "Ph1u0h1", "PhL1", "P(r1", "P(r1u0)99"]
)
def test_bad_names_are_refused(name):
    with pytest.raises(InputError, match=r"phases: .* is not a phase"):
        RaysOptions(phases=(name,))
