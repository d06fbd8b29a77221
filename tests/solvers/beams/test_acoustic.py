"""Acoustic beams against exact fields."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import ndtr

from synthseis import AccuracyWarning, SynthseisWarning, sum_beams
from synthseis.experiment import BuiltSection, GriddedSection, Model, TimeAxis
from synthseis.experiment.earth.section_parts import Layer
from synthseis.experiment.sources.time_functions import Gaussian, Ricker
from tests.solvers.beams import references
from tests.solvers.beams.cases import acoustic, field, misfit, samples, unwarned

pytestmark = pytest.mark.filterwarnings("error", "ignore:SelectableGroups")  # ObsPy's, on its first import
SPACE = Model(0, 4.0, 2.0, 2.5, top="halfspace")


def gridded(speed, north=(-20, 80, 51), depth=(0, 60, 31), top="halfspace"):
    north, depth = np.linspace(*north), np.linspace(*depth)
    return GriddedSection(north, depth, speed(*np.meshgrid(north, depth)), top=top)


def with_caustic():
    """1/c² is linear in depth. At the depth of a source at 30 km, rays reach no farther than 50 km."""
    return gridded(lambda north, depth: 4 / np.sqrt(1 - (depth - 30) / 25), (-30, 100, 14), (0, 52, 105))


def exact_near_caustic(frequency, north, down):
    k = 2 * np.pi * frequency / 4
    return references.linear_square(k, k**2 / 25, north, down)


@given(st.floats(10, 300), st.floats(0, 2 * np.pi), st.sampled_from(["beams", "rays", "paraxial"]))
def test_uniform_medium_gives_the_hankel_function(wavelengths, angle, method):
    point = wavelengths * np.cos(angle), wavelengths * np.sin(angle)
    found = field(acoustic(SPACE, (0, 0), [point], method=method), 4.0)
    assert misfit(found, references.uniform(2 * np.pi, wavelengths)) < 0.04 / wavelengths


@pytest.mark.parametrize(
    ("keys", "limit"),
    [({}, 0.004), ({"width": "narrowest"}, 0.03), ({"method": "rays"}, 0.004), ({"method": "paraxial"}, 0.01)],
)
def test_constant_gradient_also_on_the_edges(keys, limit):
    def speed(north, depth):
        return 3 + 0.02 * north + 0.08 * depth

    points = [(50, 20), (30, 0), (80, 10), (35, 55)]
    found = field(acoustic(gridded(speed), (0, 10), points, **keys), 4.0)
    for value, (north, depth) in zip(found, points, strict=True):
        ends, distance = (speed(0, 10), speed(north, depth)), np.hypot(north, depth - 10)
        assert misfit(value, references.gradient(8 * np.pi, np.hypot(0.02, 0.08), ends, distance)) < limit


def test_built_section_equals_its_grid():
    gradient = type(Layer(vp=3.0).gradient)(vp=0.08)
    built = BuiltSection((-20, 80), (0, 60), [Layer(vp=3.0, gradient=gradient)], top="halfspace")
    grid = gridded(lambda north, depth: 3 + 0.08 * depth)
    assert misfit(*(field(acoustic(model, (0, 10), [(50, 20)]), 4.0) for model in (built, grid))) < 1e-3


def test_beams_cross_a_caustic_where_rays_fail():
    north = np.linspace(33, 40.6, 39)
    points, exact = [(x, 39) for x in north], exact_near_caustic(8.0, north, 9.0)
    assert misfit(unwarned(field, acoustic(with_caustic(), (0, 30), points, full_wave="never"), 8.0), exact) < 0.01
    with pytest.warns(AccuracyWarning) as caught:
        rays = field(acoustic(with_caustic(), (0, 30), points, method="rays"), 8.0)
    assert "no ray passes near" in str(caught[0].message)
    assert misfit(rays[north < 37], exact[north < 37]) < 0.02  # two rays, one of them a quarter turn later
    assert not rays[north > 40.1].any()
    assert np.abs(rays / exact).max() > 1.5


@pytest.mark.slow
def test_dark_fringes_of_a_caustic_whose_rays_graze_the_edge():
    north = np.linspace(33, 40.6, 39)
    found = unwarned(field, acoustic(with_caustic(), (0, 30), [(x, 39) for x in north]), 8.0)
    exact = exact_near_caustic(8.0, north, 9.0)
    assert misfit(found, exact) < 0.01
    assert np.abs(found / exact - 1).max() < 0.05


def test_deep_shadow_is_named():
    with pytest.warns(AccuracyWarning, match="no beam passes near 'R1' at 8 Hz"):
        lit, dark = field(acoustic(with_caustic(), (0, 30), [(30, 20), (75, 30)]), 8.0)
    assert abs(dark) < 1e-3 * abs(lit)


def test_ray_that_leaves_the_grid_does_not_come_back():
    shallow = gridded(lambda north, depth: 2 + 0.2 * depth, depth=(0, 8, 9))
    with pytest.warns(AccuracyWarning, match="no beam passes near 'R1'"):
        lit, dark = field(acoustic(shallow, (0, 1), [(15, 1), (70, 1)]), 8.0)
    assert abs(dark) < 1e-4 * abs(lit)


def test_free_surface_reflects_with_the_opposite_sign():
    found = field(acoustic(Model(0, 4.0, 2.0, 2.5), (0, 5), [(30, 7.3)]), 4.0)
    direct, image = (references.uniform(2 * np.pi, np.hypot(30, 7.3 - depth)) for depth in (5, -5))
    assert misfit(found, direct - image) < 0.003
    with pytest.warns(SynthseisWarning, match="zero on a free surface"):
        assert field(acoustic(Model(0, 4.0, 2.0, 2.5), (0, 5), [(30, 0)]), 4.0) == 0


@pytest.mark.parametrize("nodes", [31, 241])
def test_free_surface_over_a_gradient(nodes):
    model = gridded(lambda north, depth: 4 / np.sqrt(1 - (depth - 8) / 80), depth=(0, 60, nodes), top="free")
    north, k = np.linspace(22, 40, 10), 2 * np.pi
    found = field(acoustic(model, (0, 8), [(x, 12) for x in north]), 4.0)
    assert misfit(found, references.linear_square(k, k**2 / 80, north, 4.0, surface=8.0)) < 0.01


def test_loss_follows_the_q_law():
    model = Model(0, 4.0, 2.0, 2.5, 60.0, 30.0, top="halfspace")
    k = 8 * np.pi / model.speeds(8 * np.pi)[0][0]
    assert misfit(field(acoustic(model, (0, 0), [(24, 32)]), 4.0), references.uniform(k, 40)) < 0.008


def exact_trace(times, delay, history):
    """The history convolved with 1/(2π √(t² − delay²))."""
    stretch = np.linspace(0, 3, 3001)[1::2]
    return history(times[:, None] - delay * np.cosh(stretch)).sum(axis=1) * (stretch[1] - stretch[0]) / (2 * np.pi)


def test_seismogram_and_no_wrap_around():
    def ricker(time):
        square = (np.pi * 3 * (time - 0.5)) ** 2
        return (1 - 2 * square) * np.exp(-square)

    points = [(28, 0), *((north, 0) for north in range(45, 200, 9))]
    with pytest.warns(SynthseisWarning, match="window ends before the waves arrive at 'R1'"):
        found = samples(
            sum_beams(acoustic(SPACE, (0, 0), points, TimeAxis(0.04, 250), stf=Ricker(3.0, 0.5)), threads=1)
        )
    assert misfit(found[0], exact_trace(0.04 * np.arange(250), 7.0, ricker)) < 0.004
    assert np.abs(found[1:]).max() < 1e-3 * np.abs(found[0]).max()


def test_step_starts_from_rest_and_keeps_its_tail():
    with pytest.warns(AccuracyWarning, match="too near"):
        (found,) = samples(sum_beams(acoustic(SPACE, (0, 0), [(28, 0)], TimeAxis(0.1, 100), stf=Gaussian(0.2, 1.0))))
    exact = exact_trace(0.1 * np.arange(100), 7.0, lambda time: ndtr((time - 1) / 0.2))
    assert misfit(found, exact) < 0.03


@pytest.mark.parametrize(
    ("model", "keys", "words"),
    [
        (
            gridded(lambda north, depth: 4 + 0.4 * np.sin(north)),
            {"full_wave": "never"},
            "changes too fast for the wavelength",
        ),
        (Model([20, 0], [4, 5], [2, 3], [2, 2], top="halfspace"), {}, "sharp interfaces"),
        (SPACE, {"count": 24}, "too few"),
    ],
)
def test_warnings(model, keys, words):
    with pytest.warns(AccuracyWarning) as caught:
        assert field(acoustic(model, (0, 10), [(60, 30)], **keys), 1.5)
    assert any(words in str(item.message) for item in caught)
