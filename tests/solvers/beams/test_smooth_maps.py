"""Default settings on smooth maps: each receiver is within 5 % of the wave equation's solution, or is named."""

import warnings
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import erfc

from synthseis import beam_field, sum_beams
from synthseis.experiment import GriddedSection, MapGrid, Model, PhaseMap, Place, PointSource, TimeAxis
from synthseis.experiment.sources.time_functions import Ricker
from synthseis.solvers.beams import job, split_step
from synthseis.solvers.modes.roots.waveguide import Waveguide
from tests.solvers.beams import references
from tests.solvers.beams.cases import CRUST, LOSSY, acoustic, field, samples, surface, unwarned
from tests.solvers.beams.smooth_maps import KINDS, smooth_map

PERIOD = 10.0  # s, of the surface waves


def named_by(run, experiment, *arguments):
    """The result, and whether a warning names each receiver."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = run(experiment, *arguments, threads=1)
    text = " ".join(str(item.message) for item in caught)
    return result, np.array([repr(receiver.name) in text for receiver in experiment.receivers])


def errors_of(found, exact):
    found, exact = found.reshape(len(exact), -1), exact.reshape(len(exact), -1)
    return np.linalg.norm(found - exact, axis=1) / np.linalg.norm(exact, axis=1)


def as_section(case, time=None, quality=None, **keys):
    """The map as a section in which a wavelength at 1 Hz is 1 km."""
    (x, z, speed), top = case.grid(), case.half_sides[1]
    extra = {"qp": np.full(speed.T.shape, quality)} if quality else {}
    section = GriddedSection(x, z + top, speed.T, **extra, top="free" if case.is_free else "halfspace")
    places = [(place.real, place.imag + top) for place in (case.source, *case.points)]
    return acoustic(section, places[0], places[1:], time, **keys)


def acoustic_errors(case, **keys):
    table, named = named_by(beam_field, as_section(case, **keys), 1.0)
    return errors_of(table["real"] + 1j * table["imag"], case.exact()), named


def love_motion(case, k, wavelength):
    """[point, 3], up to a factor: Love waves of a strike-slip source, whose pattern is cos 2γ, across the membrane."""
    local = k * wavelength / case.speed(*np.array([[p.real, p.imag] for p in (case.source, *case.points)]).T)
    _, by_x, by_z = references.scattered(
        k * wavelength,
        case.speed,
        case.half_sides,
        case.source,
        case.points,
        lambda p, q: (p**2 - q**2) / local[0] ** 2,
    ).T
    return 1j / local[1:, None] * np.column_stack([-by_z, by_x, 0 * by_x])


def as_love_map(case, model, time=None, **keys):
    """The map as Love waves' phase velocity at any period, and their wavelength (km) at PERIOD."""
    wavelength = PERIOD * Waveguide(model, "love").find(np.array([1 / PERIOD]), 0, 1).phase_velocity[0]
    x, z, speed = case.grid()
    grid, place = MapGrid(x * wavelength, z * wavelength), case.source * wavelength
    maps = tuple(PhaseMap(grid, 100 * (speed - 1), wave="love", period=period, unit="percent") for period in (2, 200))
    source = PointSource(Place(place.real, place.imag, 8), tensor=(0, 0, 0, 1e15, 0, 0), stf=Ricker(0.07, 20.0))
    return surface(model, source, case.points * wavelength, time, wave="love", phase_map=maps, **keys), wavelength


def love_exact(case, experiment, wavelength, frequency):
    """The factor is that of a far receiver in the uniform model, which other tests hold against the sum of modes."""
    k, source = (
        Waveguide(experiment.model, "love").find(np.array([frequency]), 0, 1).wavenumber[0],
        experiment.sources[0],
    )
    far = 500 / k.real
    plain = surface(experiment.model, source, [source.place.north + far + 1j * source.place.east], wave="love")
    return love_motion(case, k, wavelength) * field(plain, frequency)[0, 1] / references.uniform(k, far)


def love_errors(case, **keys):
    experiment, wavelength = as_love_map(case, LOSSY, **keys)
    table, named = named_by(beam_field, experiment, 1 / PERIOD)
    return errors_of(table["real"] + 1j * table["imag"], love_exact(case, experiment, wavelength, 1 / PERIOD)), named


def traces_of(spectrum_at, frequency, peak_time, time):
    """[..., sample] for a Ricker wavelet, from the harmonic field at real frequencies."""
    size = 2 * time.npts
    hertz, square = np.fft.rfftfreq(size, time.dt), (np.pi * frequency * (time.dt * np.arange(size) - peak_time)) ** 2
    history = np.fft.rfft((1 - 2 * square) * np.exp(-square))
    chosen = np.flatnonzero(np.abs(history) > 3e-3 * np.abs(history).max())
    values = np.stack([spectrum_at(hertz[index]) for index in chosen], axis=-1)
    spectra = np.zeros((*values.shape[:-1], len(hertz)), complex)
    spectra[..., chosen] = values * history[chosen]
    return np.fft.irfft(spectra, size)[..., : time.npts]


def acoustic_trace_errors(case, **keys):
    time = TimeAxis(0.14, int((1.8 * case.half_sides[0] + 4) / 0.14))
    stream, named = named_by(sum_beams, as_section(case, time, stf=Ricker(1.0, 1.5), **keys))
    exact = traces_of(lambda frequency: case.exact(2 * np.pi * frequency), 1.0, 1.5, time)
    return errors_of(samples(stream), exact), named


def love_trace_errors(case, **keys):
    time = TimeAxis(2.0, int(10 * case.half_sides[0] + 30))
    experiment, wavelength = as_love_map(case, CRUST, time, **keys)
    experiment = replace(experiment, output=replace(experiment.output, quantity="displacement", components="ZNE"))
    stream, named = named_by(sum_beams, experiment)
    exact = traces_of(lambda frequency: love_exact(case, experiment, wavelength, frequency)[:, :2], 0.07, 20.0, time)
    return errors_of(samples(stream).reshape(-1, 3, time.npts)[:, 1:], exact), named


def test_the_two_exact_solutions_agree_in_a_waveguide():
    def speed(z):
        return 1 - 0.1 * np.exp(-((z / 1.5) ** 2))

    source, points = -8 + 0.5j, np.array([2 + 1j, 8 - 0.3j, 5 + 3j])
    layered = references.stratified(lambda z: 2 * np.pi / speed(z), (-6, 6), source, points)
    ended = references.scattered(
        2 * np.pi, lambda x, z: 1 + (speed(z) - 1) * erfc((np.abs(x) - 15) / 2) / 2, (21, 6), source, points
    )
    assert errors_of(ended[:, 0], layered).max() < 2e-3


@pytest.mark.parametrize(
    ("errors_in", "kind", "seed"),
    [(acoustic_errors, kind, 2) for kind in KINDS[1:]] + [(love_errors, "spots", 2), (love_errors, "bent guide", 1)],
)
def test_small_maps(errors_in, kind, seed):
    errors, named = errors_in(smooth_map(kind, seed, length=24, receivers=20))
    assert errors.max() < 0.03
    assert named.sum() <= 1


def test_traces_behind_small_bodies_have_the_exact_spectrum_between_the_solved_frequencies():
    case, time = smooth_map("spots", 2, length=20, receivers=4), TimeAxis(0.15, 220)
    hertz, times = np.array([0.71, 0.93, 1.17, 1.42]), time.dt * np.arange(time.npts)
    waves, square = np.exp(-2j * np.pi * np.outer(times, hertz)), (np.pi * (times - 1.5)) ** 2
    exact = np.column_stack([case.exact(2 * np.pi * f) for f in hertz]) * ((1 - 2 * square) * np.exp(-square) @ waves)
    default, beams = (
        errors_of(samples(unwarned(sum_beams, as_section(case, time, stf=Ricker(1.0, 1.5), **keys))) @ waves, exact)
        for keys in ({}, {"full_wave": "never"})
    )
    assert default.max() < 0.025
    assert beams.max() > 0.06


@pytest.mark.parametrize("kind", ["spots", "guide"])
@pytest.mark.parametrize("means", ["option", "budget"])
def test_beams_alone_name_every_receiver_that_they_miss(kind, means, monkeypatch):
    if means == "budget":
        monkeypatch.setattr(job, "_GRID_WORK", 0)
        monkeypatch.setattr(job, "_GRID_WORK_OF_A_TERM", 0)
    errors, named = acoustic_errors(smooth_map(kind, 2, length=40), full_wave="never" if means == "option" else "auto")
    assert (errors > 0.05).sum() > 10
    assert named[errors > 0.05].all()


@pytest.mark.parametrize(
    "bolder",
    [{"_BEND": 20.0, "_RIPPLE": 1e4}, {"_ABSORPTION": 1.0}],
)
def test_a_bolder_grid_would_be_noticed(bolder, monkeypatch):
    for name, value in bolder.items():
        monkeypatch.setattr(split_step, name, value)
    assert acoustic_errors(smooth_map("strong", 1, length=30, receivers=6))[0].max() > 0.03


@pytest.mark.parametrize("frequency", [0.15, 0.3])
def test_waveguide_that_is_narrower_than_a_cell_of_the_grid(frequency):
    case = smooth_map("guide", 40, length=16, receivers=10)
    assert errors_of(field(as_section(case), frequency), case.exact(2 * np.pi * frequency)).max() < 0.03


def test_loss_on_the_grid_follows_the_q_law():
    case = smooth_map("spots", 2, length=24, receivers=20)
    k = 2 * np.pi / Model(0, 1.0, 0.5, 2.5, 20.0, 20.0).speeds(2 * np.pi)[0][0]
    assert errors_of(field(as_section(case, quality=20.0), 1.0), case.exact(k)).max() < 0.02


def test_estimated_error_comes_with_tables_and_traces():
    case = smooth_map("spots", 2, length=24, receivers=20)
    table = unwarned(beam_field, as_section(case, full_wave="never"), 1.0)
    ratios = table["estimated_error"] / errors_of(table["real"] + 1j * table["imag"], case.exact())
    assert ratios.min() > 0.8
    assert np.median(ratios) < 5
    stream = unwarned(sum_beams, as_section(case, TimeAxis(0.14, 250), stf=Ricker(1.0, 1.5), full_wave="never"))
    assert 0.3 < np.median([trace.stats.estimated_error for trace in stream] / table["estimated_error"]) < 3


@pytest.mark.slow
@pytest.mark.parametrize(
    ("errors_in", "kinds", "seeds", "length", "full_wave"),
    [
        (acoustic_errors, KINDS, range(20, 26), None, "auto"),
        (acoustic_errors, KINDS, range(20, 26), None, "never"),
        (love_errors, KINDS[:5], range(30, 33), None, "auto"),
        (acoustic_trace_errors, ["spots", "guide"], [40], 16, "auto"),
        (love_trace_errors, ["lens", "spots"], [50], 32, "auto"),
    ],
)
def test_the_whole_set(errors_in, kinds, seeds, length, full_wave):
    results = [errors_in(smooth_map(kind, seed, length), full_wave=full_wave) for kind in kinds for seed in seeds]
    errors, named = map(np.concatenate, zip(*results, strict=True))
    is_missed = errors > 0.05
    silent, false = (is_missed & ~named).sum(), (named & ~is_missed).sum()
    print(
        f"{errors_in.__name__}, {full_wave}: {len(errors)} receivers, {is_missed.sum()} missed, {silent} in silence, "
        f"{false} false alarms; median {np.median(errors):.2%}, worst unnamed {errors[~named].max():.2%}"
    )
    assert not silent
    if full_wave == "auto":
        assert is_missed.mean() < 0.005
        assert false < 0.03 * len(errors)
