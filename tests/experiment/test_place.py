"""Geographic points on the plane."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from synthseis.errors import InputError
from synthseis.experiment import Place


def at(latitude, longitude):
    return Place(latitude=latitude, longitude=longitude)


def test_a_degree_along_the_equator_and_the_quarter_meridian():
    east, north = at(0, 179.5).locate(0, -179.5), at(0, 10).locate(90, 10)
    assert (east.north, east.east) == pytest.approx((0, 6378.137 * math.pi / 180), abs=1e-6)
    assert (north.north, north.east) == pytest.approx((10001.965729, 0), abs=1e-5)


def test_true_north_leans_towards_the_sources_meridian():
    assert at(60, 0).locate(60, 1).meridian == pytest.approx(-math.sin(math.radians(60)), rel=1e-4)


def test_the_meridian_points_to_a_neighbour_further_north():
    here, ahead = at(45, 10).locate(46, 12), at(45, 10).locate(46.001, 12)
    direction = math.degrees(math.atan2(ahead.east - here.east, ahead.north - here.north))
    assert direction == pytest.approx(here.meridian, abs=0.01)


@given(st.floats(-90, 90), st.floats(-30, 30), st.floats(-90, 90), st.floats(-30, 30))
def test_distance_is_the_same_both_ways(latitude, longitude, other_latitude, other_longitude):
    there = at(latitude, longitude).locate(other_latitude, other_longitude)
    back = at(other_latitude, other_longitude).locate(latitude, longitude)
    assert math.hypot(there.north, there.east) == pytest.approx(math.hypot(back.north, back.east), abs=1e-4)


@pytest.mark.parametrize(("source", "same"), [((10, 180), (10, -180)), ((5, -20), (5, 340)), ((0, 0), (1e-200, 0))])
def test_the_epicentre_by_other_numbers_is_exactly_the_epicentre(source, same):
    place = at(*source).locate(*same)
    assert (place.north, place.east, place.meridian) == (0, 0, 0)


def test_toward_is_clockwise_from_north():
    place = Place(1, 2, 9).toward(2, 120, 0.5)
    assert (place.north, place.east, place.depth) == pytest.approx((0, 2 + math.sqrt(3), 0.5))


def test_the_antipode_is_refused():
    with pytest.raises(InputError, match="antipode"):
        at(0, 0).locate(0.1, 179.8)
