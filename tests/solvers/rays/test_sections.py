"""Two-point rays in gridded and built sections."""

import numpy as np
import pytest
from scipy.optimize import brentq

from synthseis.errors import InputError, SynthseisWarning
from synthseis.experiment import BuiltSection, GriddedSection, Place
from synthseis.experiment.earth.section_parts import Anomaly, Change, Interface, Layer, Lens
from tests.solvers.rays.samples import find_rays

NORTH, DEPTH = np.linspace(-50, 110, 41), np.linspace(0, 60, 16)
SLOPING = Layer(vp=4.0, gradient=Change(vp=0.06), north_gradient=Change(vp=0.01))


def every(section, source, receivers, *phases):
    places = [Place(north, 0, depth) for north, depth in (source, *receivers)]
    return [ray for _, ray in find_rays(section, places[0], places[1:], phases, all_arrivals=True, with_paths=True)]


@pytest.mark.parametrize("depth", [0.0, 10.0])
@pytest.mark.parametrize(
    "section",
    [
        GriddedSection(NORTH, DEPTH, 4 + 0.01 * NORTH + 0.06 * DEPTH[:, None]),
        BuiltSection((-50, 110), (0, 60), [SLOPING]),
    ],
)
def test_a_gradient_gives_circles(section, depth):
    receivers = np.array([(8, 0), (90, 0), (-35, 0), (20, 30), (0, 60), (110, 0), (-50, 20), (0.01, depth)])
    gradient, speeds = np.hypot(0.01, 0.06), 4 + receivers @ (0.01, 0.06)
    squares = ((receivers - (0, depth)) ** 2).sum(axis=1)
    times = 2 * np.arcsinh(gradient * np.sqrt(squares / (4 * (4 + 0.06 * depth) * speeds))) / gradient
    rays = every(section, (0, depth), receivers, "P")
    assert [ray.time for ray in rays] == pytest.approx(times, rel=1e-7)
    sigmas = (4 + 0.06 * depth) * speeds * np.sinh(gradient * times) / gradient
    assert [ray.sigma for ray in rays] == pytest.approx(sigmas, rel=1e-7)
    assert np.array([ray.path[-1, :2] for ray in rays]) == pytest.approx(receivers, abs=1e-6)


def test_a_ray_ends_where_it_leaves_the_model():
    shallow = BuiltSection((-50, 110), (0, 5), [SLOPING])
    assert [ray.receiver for ray in every(shallow, (0, 0), [(20, 0), (100, 0)], "P")] == [0]


def test_a_dipping_interface_mirrors_and_guides():
    dip, tangent = np.arctan(0.1), 0.1
    bottom = Interface(north=(-50, 150), depth=(10 - 50 * tangent, 10 + 150 * tangent))
    built = BuiltSection((-50, 150), (0, 40), [Layer(vp=4, bottom=bottom), Layer(vp=7)])
    north, depth = np.linspace(-50, 150, 21), np.linspace(0, 40, 21)
    level = 10 + tangent * north
    gridded = GriddedSection(north, depth, np.where(depth[:, None] < level, 4, 7), interfaces=level)
    critical, height = np.arcsin(4 / 7), 10 * np.cos(dip)
    for section in (built, gridded):
        for offset in (-40, 100):
            reflected, head = every(section, (0, 0), [(offset, 0)], "Pr1", "Ph1")
            image = 2 * height * np.array([-np.sin(dip), np.cos(dip)])
            assert reflected.time == pytest.approx(np.hypot(*(image - (offset, 0))) / 4, rel=1e-7)
            expected = abs(offset) * np.sin(critical + np.sign(offset) * dip) + 2 * height * np.cos(critical)
            assert head.time == pytest.approx(expected / 4, rel=1e-7)


def test_a_circular_lens_obeys_the_lens_and_mirror_formulas():
    section = BuiltSection((-40, 40), (0, 100), [Layer(vp=6)], [Lens(depth=50, width=20, height=20, vp=5)])
    through, outside, inside = (
        every(section, (0, 10), [(0, z)], name) for name, z in (("P", 70), ("PrL1", 20), ("PuL1", 20))
    )
    ray_matrix = np.eye(2)
    for length, (ratio, radius) in ((30, (5 / 6, 10)), (20, (6 / 5, -10)), (10, (1, 1))):
        ray_matrix = np.array([[1, 0], [(ratio - 1) / radius, ratio]]) @ np.array([[1, length], [0, 1]]) @ ray_matrix
    axial = min(through, key=lambda ray: ray.takeoff)
    assert (axial.time, axial.spreading) == pytest.approx((40 / 6 + 20 / 5, ray_matrix[0, 1]))
    assert [(ray.time, ray.spreading) for ray in outside] == [pytest.approx((50 / 6, 50 + 2 * 30 * 20 / 10))]
    assert min(inside, key=lambda ray: ray.takeoff).time == pytest.approx(50 / 6 + 40 / 5)


def test_a_syncline_gives_a_bow_tie():
    bottom = Interface(north=(-20, -8, 0, 8, 20), depth=(20, 26, 30, 26, 20))
    section = BuiltSection((-40, 40), (0, 40), [Layer(vp=3, bottom=bottom), Layer(vp=5)])
    north = np.linspace(-40, 40, 400_001)
    depth = bottom.depth_at(north)
    times = (np.hypot(north + 1, depth) + np.hypot(north - 3, depth)) / 3
    stationary = np.sort(times[1:-1][np.diff(np.sign(np.diff(times))) != 0])
    assert len(stationary) >= 3
    assert [ray.time for ray in every(section, (-1, 0), [(3, 0)], "Pr1")] == pytest.approx(stationary, rel=1e-7)
    ((_, earliest),) = find_rays(section, Place(-1), [Place(3)], ["Pr1"])
    assert earliest.time == pytest.approx(stationary[0])


def test_a_steep_gradient_below_a_gentle_one_gives_a_triplication():
    layers = [Layer(vp=4, gradient=Change(vp=0.05), bottom=10.0), Layer(vp=4.5, gradient=Change(vp=0.4))]
    rays = every(BuiltSection((-5, 100), (0, 60), layers), (0, 0), [(60, 0)], "P")

    def offset(p):
        top, middle = np.sqrt(1 - (4 * p) ** 2), np.sqrt(np.maximum(1 - (4.5 * p) ** 2, 0))
        return 2 * ((top - middle) / 0.05 + middle / 0.4) / p - 60

    grid = np.linspace(0.05, 0.2499, 2000)
    slownesses = [brentq(offset, grid[i], grid[i + 1]) for i in np.flatnonzero(np.diff(np.sign(offset(grid))))]
    assert len(slownesses) == 3
    assert sorted(60 / ray.sigma for ray in rays) == pytest.approx(slownesses, rel=1e-6)


def rough_section():
    bottom = Interface(north=(0, 30, 55, 80), depth=(12, 20, 15, 22))
    layers = [
        Layer(vp=4, vs=2.2, gradient=Change(vp=0.05, vs=0.02), north_gradient=Change(vp=0.01), bottom=bottom),
        Layer(vp=6, vs=3.4, gradient=Change(vp=0.03, vs=0.02), north_gradient=Change(vs=-0.004)),
    ]
    lens = Lens(north=25, depth=35, width=30, height=12, dip=-20, vp=6.1, vs=3.3, gradient=Change(vp=0.02))
    anomaly = Anomaly(north=40, depth=20, width=30, height=20, dip=30, change=Change(vp=-0.08, vs=-0.05))
    return BuiltSection((0, 80), (0, 60), layers, [lens], [anomaly])


@pytest.mark.parametrize(("phase", "reverse"), [("P", "P"), ("Pt1S", "St1P"), ("Pu0r1S", "Sr1Pu0")])
def test_spreading_and_reciprocity_across_curved_interfaces(phase, reverse):
    section, source, step = rough_section(), (15, 50), 1e-3
    before, ray, after = (every(section, source, [(45 + k * step, 2)], phase)[0] for k in (-1, 0, 1))
    width = 2 * step * abs(np.cos(np.radians(ray.incidence)))
    assert ray.spreading == pytest.approx(width / abs(np.radians(after.takeoff - before.takeoff)), rel=1e-3)
    back = every(section, (45, 2), [source], reverse)[0]
    assert (back.time, back.sigma, 180 - back.takeoff) == pytest.approx((ray.time, ray.sigma, ray.incidence), rel=1e-6)


def test_an_anomaly_traces_like_its_grid():
    anomaly = Anomaly(north=30, depth=25, width=40, height=20, dip=25, change=Change(vp=-0.15))
    built = BuiltSection((-50, 110), (0, 60), [SLOPING], anomalies=[anomaly])
    north, depth = np.linspace(-50, 110, 161), np.linspace(0, 60, 61)
    gridded = GriddedSection(north, depth, built.sample(north, depth[:, None]).vp)
    first, second = (
        np.array([ray[1:7] for ray in every(s, (0, 40), [(60, 0), (90, 9)], "P")]) for s in (built, gridded)
    )
    assert first == pytest.approx(second, rel=3e-3)
    assert first[:, 0] == pytest.approx(second[:, 0], rel=1e-6)


def test_rays_graze_the_surface_and_s_stops_at_water():
    section = BuiltSection((0, 50), (0, 20), [Layer(vp=1.5, vs=0, bottom=4.0), Layer(vp=5, vs=3)])
    assert [ray.time for ray in every(section, (0, 0), [(30, 0)], "P", "S")] == pytest.approx([20])
    assert [ray.receiver for ray in every(section, (5, 10), [(9, 1), (9, 4)], "S")] == [1]


def test_a_jump_without_an_interface_is_warned_of_and_a_missing_speed_refused():
    section = GriddedSection(NORTH, DEPTH, np.where(DEPTH[:, None] < 30, 4, 6) + 0 * NORTH)
    with pytest.warns(SynthseisWarning, match="vp jumps between grid nodes"):
        every(section, (0, 5), [(5, 0)], "P")
    with pytest.raises(InputError, match="no vs"):
        every(section, (0, 5), [(5, 0)], "S")
