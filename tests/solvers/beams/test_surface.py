"""Surface-wave beams against the sum of modes, reciprocity and the membrane equation."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from synthseis import AccuracyWarning, SynthseisWarning, sum_beams
from synthseis.api.modes import sum_modes
from synthseis.experiment import MapGrid, Model, PhaseMap, Place, PointSource, Receiver, TimeAxis
from synthseis.experiment.options.modes import Rupture
from synthseis.experiment.sources.time_functions import Ricker
from synthseis.solvers.beams.surface.local_modes import sampled
from synthseis.solvers.beams.surface.plane import destination
from synthseis.solvers.modes.roots.waveguide import Waveguide
from tests.solvers.beams import references
from tests.solvers.beams.cases import CRUST, LOSSY, TENSOR, column_map, field, misfit, samples, surface, unwarned

pytestmark = pytest.mark.filterwarnings("error", "ignore:SelectableGroups")  # ObsPy's, on its first import
PULSE, WINDOW = Ricker(0.1, 15.0), TimeAxis(1.5, 300)
FAR = 1020 * np.exp(0.6j)  # 30 wavelengths at 10 s
QUAKE = PointSource(Place(0, 0, 8), tensor=TENSOR, stf=PULSE)


def against_modes(experiment, other=None):
    found = samples(sum_beams(experiment, threads=1))
    return misfit(found, samples(unwarned(sum_modes, other or experiment, threads=1)))


def speed_of(wave, frequency):
    return Waveguide(CRUST, wave).find(np.array([frequency]), 0, 1).phase_velocity[0]


@pytest.mark.parametrize(
    ("wave", "element"), [(w, e) for w in ("love", "rayleigh") for e in range(9) if w != "love" or e not in (2, 8)]
)
def test_uniform_model_matches_modes_for_each_tensor_element_and_force(wave, element):
    strengths = 1e15 * np.eye(9)[element]
    source = replace(QUAKE, tensor=strengths[:6], force=strengths[6:])
    assert against_modes(surface(LOSSY, source, [FAR], WINDOW, wave=wave)) < 0.02


def test_vertical_dipole_sends_no_love_wave_and_says_so():
    source = replace(QUAKE, tensor=(0, 0, 1e15, 0, 0, 0))
    with pytest.warns(SynthseisWarning, match="is zero"):
        assert not field(surface(CRUST, source, [FAR], wave="love"), 0.1).any()


def test_higher_modes_at_depth_under_water_with_a_rupture():
    ocean = Model([3, 12, 20, 0], [1.5, *CRUST.vp], [0, *CRUST.vs], [1.0, *CRUST.rho])
    experiment = surface(ocean, replace(QUAKE, stf=Ricker(0.15, 10.0)), [FAR], TimeAxis(1.0, 400), depth=5, max_modes=3)
    modes = replace(experiment.modes, rupture=Rupture(length=12, velocity=3, direction=70))
    assert against_modes(replace(experiment, modes=modes)) < 0.02


def test_sphere_with_true_north_matches_modes():
    origin = Place(0, 0, 8, latitude=50, longitude=170)
    sphere = Model(CRUST.thickness, CRUST.vp, CRUST.vs, CRUST.rho, flatten=True)
    experiment = surface(sphere, replace(QUAKE, place=origin, stf=Ricker(0.03, 50.0)), [], TimeAxis(5.0, 500))
    assert against_modes(replace(experiment, receivers=[Receiver("FAR", origin.locate(40, -100))])) < 0.02


def shifted(size):
    """A map that is the same everywhere, and the model that it stands for."""
    vs, thickness = size * np.array([-1.0, 0.5, 0.3]), size * np.array([10.0, -5.0, 0])
    changes = {"dvs": vs, "dthickness": thickness, "drho": vs / 2, "dlnvp": vs / 8}
    shift = column_map(1200, 2, **{name: lambda n, e, v=v: v[:, None, None] + 0 * n for name, v in changes.items()})
    columns = LOSSY.thickness + thickness, LOSSY.vp * (1 + vs / 8), LOSSY.vs + vs, LOSSY.rho + vs / 2
    return shift, Model(*columns, LOSSY.qp, LOSSY.qs)


@pytest.mark.parametrize(("method", "size"), [("columns", 0.3), ("kernels", 0.01), ("auto", 0.3)])
def test_uniform_change_is_the_changed_model(method, size):
    shift, model = shifted(size)
    experiment = surface(LOSSY, QUAKE, [FAR], WINDOW, map=shift, phase_velocity=method)
    assert against_modes(experiment, replace(experiment, model=model)) < 0.02
    assert misfit(*(samples(sum_modes(replace(experiment, model=m))) for m in (LOSSY, model))) > 0.2


@pytest.mark.parametrize("size", [0.1, 0.3])
def test_kernels_say_when_the_change_is_too_large(size):
    with pytest.warns(AccuracyWarning, match='beams.phase_velocity = "columns"'):
        field(surface(LOSSY, QUAKE, [FAR], map=shifted(size)[0], phase_velocity="kernels"), 0.1)


def hills(north, east):
    return np.sin(north / 260 + 0.5) * np.cos(east / 210 - 0.4) + 0.5 * north / 700


@pytest.mark.parametrize("wave", ["love", "rayleigh"])
@pytest.mark.parametrize("method", ["kernels", "columns"])
def test_reciprocity_in_a_varying_model(wave, method):
    changes = {"dlnvs": lambda n, e: 0.04 * hills(n, e), "dlnthickness": lambda n, e: 0.1 * hills(e, n)}
    keys = {"map": column_map(700, 15, **changes, dlnrho=lambda n, e: n / 4000), "phase_velocity": method, "wave": wave}

    def green(start, end, depths):
        sources = (PointSource(Place(start.real, start.imag, depths[0]), force=force) for force in np.eye(3))
        return np.array([unwarned(field, surface(LOSSY, s, [end], depth=depths[1], **keys), 0.1)[0] for s in sources])

    there, back = green(-450 - 300j, 400 + 250j, (6, 1)), green(400 + 250j, -450 - 300j, (1, 6))
    assert misfit(there, back.T) < 0.05


@pytest.mark.parametrize("change", [-0.08, -0.15])
def test_focus_behind_a_slow_lens_matches_the_membrane_equation(change):
    speed, source = speed_of("rayleigh", 0.1), PointSource(Place(-900, 0, 0), force=(0, 0, 1))
    k, axis = 0.2 * np.pi / speed, np.linspace(-2000, 2000, 161)

    def ratio(north, east):
        return 1 + change * references.bump(north, east, 500)

    lens = PhaseMap(MapGrid(axis, axis), speed * ratio(axis[:, None], axis), wave="rayleigh", period=10)
    points = np.concatenate([np.linspace(550, 1900, 10), 1200 + 1j * np.linspace(20, 400, 20)])
    focused, plain = (
        field(surface(CRUST, source, points, wave="rayleigh", phase_map=maps), 0.1)[:, 2] for maps in ((lens,), ())
    )
    exact = references.scattered(k, lambda x, z: ratio(x + 500, z), (1500, 500), -1400 + 0j, points - 500)[:, 0]
    exact /= references.uniform(k, np.abs(points + 900))
    assert np.abs(exact).max() > 1.7
    assert np.abs(focused / plain / exact - 1).max() < 0.03


def test_speeds_between_solved_columns_are_those_of_the_local_model():
    changes = {"dlnvs": lambda n, e: 0.06 * hills(n, e), "dlnthickness": lambda n, e: 0.15 * hills(e, n)}
    experiment = surface(LOSSY, QUAKE, [FAR], map=column_map(1200, 15, **changes), wave="rayleigh")
    auto, columns, kernels = (
        unwarned(field, replace(experiment, beams=replace(experiment.beams, phase_velocity=method)), 0.1)
        for method in ("auto", "columns", "kernels")
    )
    assert misfit(auto, columns) < 0.01
    assert misfit(kernels, columns) > 0.1


def test_layer_that_is_thicker_everywhere_gives_the_traces_of_that_model():
    thicker = column_map(1200, 2, dthickness=lambda n, e: np.array([0, 5.0])[:, None, None] + 0 * n)
    experiment = surface(LOSSY, QUAKE, [FAR], WINDOW, map=thicker)
    changed = Model([12, 25, 0], LOSSY.vp, LOSSY.vs, LOSSY.rho, LOSSY.qp, LOSSY.qs)
    assert against_modes(experiment, replace(experiment, model=changed)) < 0.01


def test_near_receivers_and_nodes_of_the_pattern_match_modes():
    source = replace(QUAKE, tensor=(0, 0, 0, 1e15, 0, 0))
    experiment = surface(LOSSY, source, 150 * np.exp(1j * np.radians([0, 20, 45])), TimeAxis(1.5, 80), wave="love")
    found, expected = (samples(unwarned(run, experiment, threads=1)).reshape(3, -1) for run in (sum_beams, sum_modes))
    assert max(map(misfit, found, expected)) < 0.03


def test_lens_as_narrow_as_a_wavelength_is_named():
    spot = column_map(700, 141, dlnvs=lambda n, e: -0.05 * references.bump(n, e, 50))
    with pytest.warns(AccuracyWarning) as caught:
        field(surface(CRUST, replace(QUAKE, place=Place(-600, 0, 8)), [600], map=spot, wave="love"), 0.1)
    assert any("changes too fast for the wavelength" in str(item.message) for item in caught)


@pytest.mark.parametrize("method", ["auto", "kernels", "columns"])
def test_mode_that_is_cut_off_on_the_way_is_named(method):
    thinning = column_map(700, 29, dlnthickness=lambda n, e: -0.5 * np.exp(-((n / 150) ** 2)))
    source = PointSource(Place(-500, 0, 8), tensor=TENSOR)
    keys = {"map": thinning, "phase_velocity": method, "wave": "love", "first_mode": 1}
    with pytest.warns(AccuracyWarning) as caught:
        across, aside = field(surface(CRUST, source, [500, -500 + 500j], **keys), 0.13)
    assert any("cut off on the way to 'R0' at 0.13 Hz" in str(item.message) for item in caught)
    assert not across.any()
    assert aside.any()


@pytest.mark.parametrize("longitudes", [np.arange(150, 220.0, 2), np.arange(-180, 181.0, 2)])
def test_geographic_map_across_the_date_line(longitudes):
    origin, latitudes = Place(0, 0, 0, latitude=10, longitude=175), np.arange(-20, 41.0, 2)
    percent = 3 * np.exp(-((((longitudes % 360) - 180) / 12) ** 2)) + 0 * latitudes[:, None]
    fast = PhaseMap(MapGrid(latitudes, longitudes, True), percent, wave="rayleigh", period=20, unit="percent")
    source, place = PointSource(origin, force=(0, 0, 1)), origin.locate(10, -172)
    mapped, plain = (
        field(surface(CRUST, source, [place.north + 1j * place.east], wave="rayleigh", phase_map=maps), 0.05)[0, 2]
        for maps in ((fast,), ())
    )
    slowness = (1 / (1 + 0.03 * np.exp(-((np.linspace(-5, 8, 200) / 12) ** 2))) - 1) / speed_of("rayleigh", 0.05)
    assert misfit(mapped / plain, np.exp(-0.1j * np.pi * slowness.mean() * np.hypot(place.north, place.east))) < 0.02


def test_phase_maps_are_interpolated_in_period_and_say_where_they_end():
    grid = MapGrid([-1500, 1500], [-1500, 1500])

    def run(frequency, **percents):
        maps = tuple(
            PhaseMap(grid, np.full((2, 2), value), wave="love", period=float(name[1:]), unit="percent")
            for name, value in percents.items()
        )
        return field(surface(CRUST, QUAKE, [FAR], wave="love", phase_map=maps), frequency)

    assert misfit(run(0.1, t5=-4, t20=2), run(0.1, t10=-1)) < 1e-6
    with pytest.warns(AccuracyWarning, match="do not cover the periods"):
        run(0.3, t5=-4, t20=2)


@given(st.floats(-85, 85), st.floats(-180, 180), st.floats(-30, 30), st.floats(-60, 60))
def test_destination_undoes_locate(latitude, longitude, north, east):
    origin, target = Place(latitude=latitude, longitude=longitude), float(np.clip(latitude + north, -88, 88))
    place = origin.locate(target, longitude + east)
    found = destination(origin, np.array(place.north + 1j * place.east))
    assert found == pytest.approx((target, longitude + east), abs=1e-4)


@given(st.integers(1, 400), st.integers(0, 400), st.floats(0.001, 0.1))
@example(78, 0, 0.09375)
def test_sampling_in_frequency_keeps_its_tolerance_and_finds_the_cut_off(count, cut_off, rate):
    exact = np.where(np.arange(count) < cut_off, np.nan, np.exp(1j * rate * np.arange(count)))[None, :, None]
    np.testing.assert_allclose(sampled(lambda chosen: exact[:, chosen], count, 1e-4), exact, atol=2e-4)
