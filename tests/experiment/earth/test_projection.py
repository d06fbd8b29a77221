"""Paths on a planet, against ObsPy's geodesics and against vectors on a sphere."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from obspy.geodetics import calc_vincenty_inverse

from synthseis.experiment import Experiment, Model, Place, PointSource, Receiver
from synthseis.synthesis.paths import meridians, offsets, turns

LATITUDES, LONGITUDES = st.floats(-60, 90).map(lambda x: round(x, 2)), st.floats(-50, 50).map(lambda x: round(x, 2))


def second_path(model, first, second, end):
    """Distance, and true azimuths (degrees) at both ends, of the path from the second source."""
    sources = [PointSource(place, force=(1, 0, 0)) for place in (first, second)]
    experiment = Experiment(model, sources, [Receiver("R", end)])
    ends = experiment.sources[1:], experiment.receivers
    distance, azimuth = offsets(*ends)
    angles = azimuth - meridians(ends[0]), azimuth + turns(*ends) - meridians(ends[1])
    return distance.item(), *np.degrees(angles).ravel()


@settings(max_examples=60)
@given(*[st.tuples(LATITUDES, LONGITUDES)] * 3, st.sampled_from([6371.0, 1737.1]))
def test_a_path_from_any_source_is_a_geodesic(first, second, end, radius):
    model = Model([0], [6], [3.5], [2.7], flatten=True, radius=radius)
    origin = Place(latitude=first[0], longitude=first[1])
    origin = origin.projected(origin.projection_for(radius, True))
    distance, departure, arrival = second_path(model, origin, origin.locate(*second), origin.locate(*end))
    if second == end or second[0] == end[0] == 90:
        assert distance < 1e-4
        return
    figure = {} if radius == 6371 else {"a": 1e3 * radius, "f": 0.0}
    metres, azimuth, back_azimuth = calc_vincenty_inverse(*second, *end, **figure)
    assert distance == pytest.approx(metres / 1e3, abs=1e-3)
    if 90 not in (first[0], second[0], end[0]):  # where north has no meaning
        misses = np.array([departure - azimuth, arrival + 180 - back_azimuth])
        assert np.abs((misses + 180) % 360 - 180).max() < 1e-3


def test_north_and_east_are_distance_and_azimuth_from_the_first_source():
    """Three points a quarter of the way round from each other, where each angle is a right one."""
    model, quarter = Model([0], [6], [3.5], [2.7], flatten=True, radius=1000), 500 * np.pi
    path = second_path(model, Place(10, 20), Place(10 + quarter, 20), Place(10, 20 + quarter))
    assert path == pytest.approx((quarter, 90, 180))


def test_a_flat_model_keeps_straight_paths():
    path = second_path(Model([0], [6], [3.5], [2.7], radius=1000), Place(), Place(3000), Place(0, 3000))
    assert path == pytest.approx((3000 * np.sqrt(2), 135, 135))
