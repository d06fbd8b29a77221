"""Sums of modes against the complete wavefield, and against themselves."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import hankel1, hankel2

from synthseis.api.dwn import dwn
from synthseis.api.greens import synth
from synthseis.api.modes import find_modes, mode_greens, sum_modes
from synthseis.errors import AccuracyWarning, InputError, SynthseisWarning
from synthseis.experiment import Experiment, Model, ModesOptions, Output, Place, PointSource, Receiver, TimeAxis
from synthseis.experiment.earth.flattening import DENSITY_EXPONENTS
from synthseis.experiment.options.modes import Rupture
from synthseis.experiment.sources.time_functions import Boxcar, Gaussian, Ricker
from synthseis.solvers.modes.propagation import NEAR_FIELD, add_waves
from tests.solvers.modes.samples import CRUST, OCEAN, SOIL, with_loss

TENSOR, FORCE = (1e15, -2.2e15, 4e14, 1.5e15, -8e14, 6e14), (1e13, -2e13, 1.5e13)
PULSE = Gaussian(1.0, 5.0)
QUAKE = PointSource(Place(depth=5), tensor=TENSOR, stf=PULSE)
REGIONAL = Experiment(
    with_loss(CRUST, [100, 300, 500, 600]),
    [QUAKE],
    [Receiver("A", Place(300, 400))],
    TimeAxis(0.5, 480),
    Output("velocity"),
)


def samples(stream):
    return np.array([trace.data for trace in stream])


def misfit(got, want):
    return np.linalg.norm(got - want) / np.linalg.norm(want)


def train_misfit(experiment, first_time):
    """Against the complete wavefield, from `first_time` (s) on, when the leaking waves have passed."""
    first = int(first_time / experiment.time.dt)
    return misfit(samples(sum_modes(experiment, threads=1))[:, first:], samples(dwn(experiment, threads=1))[:, first:])


@pytest.mark.parametrize("quantity", ["displacement", "acceleration", "strain", "stress", "rotation"])
def test_the_surface_wave_train_is_that_of_dwn(quantity):
    receivers = [Receiver("A", Place(300, 400, 3.0))]
    assert train_misfit(replace(REGIONAL, receivers=receivers, output=Output(quantity)), 130) < 0.02


@pytest.mark.parametrize(
    "sources",
    [
        [PointSource(Place(), force=FORCE, stf=Ricker(0.15, 10))],
        [PointSource(Place(depth=2), tensor=(1e15, 1e15, 1e15, 0, 0, 0), stf=PULSE)],
        [QUAKE, PointSource(Place(20, -10, 1), force=FORCE, tensor=TENSOR, stf=Gaussian(1.5, 6), delay=4)],
        [PointSource(Place(-200, 0, 3), force=FORCE, tensor=TENSOR, stf=Ricker(0.15, 10), line=True)],
    ],
    ids=["force", "explosion on an interface", "two", "line"],
)
def test_every_kind_of_source(sources):
    assert train_misfit(replace(REGIONAL, sources=sources), 140) < 0.02


@pytest.mark.parametrize(("depths", "quantity"), [((4, 3), "velocity"), ((1, 2), "pressure"), ((2, 1), "velocity")])
def test_seafloor_and_water(depths, quantity):
    tensor = TENSOR if depths[0] > 3 else (1e15, 1e15, 1e15, 0, 0, 0)
    source = PointSource(Place(depth=depths[0]), force=FORCE, tensor=tensor, stf=Gaussian(0.9, 4))
    receiver = Receiver("A", Place(180, 240, depths[1]))
    experiment = Experiment(with_loss(OCEAN, 150), [source], [receiver], TimeAxis(0.5, 800), Output(quantity))
    assert train_misfit(experiment, 120) < 0.05  # waves that leak from the water are slow too


def test_backward_waves_travel_outward():
    """Just below the frequency at which a pair is born it is evanescent and not summed, so the receiver is far."""
    source = PointSource(Place(depth=0.01), force=FORCE, stf=Ricker(3.0, 1))
    receiver = Receiver("A", Place(0.6, 0.8))
    experiment = Experiment(
        with_loss(SOIL, 500), [source], [receiver], TimeAxis(0.04, 2000, fmax=5.0), Output("velocity")
    )
    assert train_misfit(experiment, 12) < 0.03
    with pytest.warns(AccuracyWarning, match="ring through the window"):  # with no loss, U = 0 rings for ever
        sum_modes(replace(experiment, model=SOIL, time=TimeAxis(0.08, 200, fmax=5.0)))


@pytest.mark.filterwarnings("ignore:flatten does not curve")
def test_a_flattened_earth_agrees_with_dwn(monkeypatch):
    for wave in ("love", "rayleigh"):  # so that both solve the same flat model
        monkeypatch.setitem(DENSITY_EXPONENTS, wave, DENSITY_EXPONENTS["both"])
    monkeypatch.setattr("synthseis.experiment.earth.flattening._THINNEST_SHELL", 1.0)
    monkeypatch.setattr(
        "synthseis.solvers.wavenumber.layers.column.shell_table", lambda *given: np.zeros((2, len(given[2]), 4))
    )
    model = Model([35, 200, 400, 0], [6.3, 8, 9.2, 11], [3.6, 4.4, 5, 6.2], [2.8, 3.3, 3.7, 4.4], flatten=True)
    source = PointSource(Place(depth=60), tensor=TENSOR, stf=Gaussian(10, 50))
    experiment = Experiment(model, [source], [Receiver("A", Place(3000, 4000))], TimeAxis(5, 400), Output("velocity"))
    assert train_misfit(experiment, 1100) < 0.01


def test_outgoing_waves_are_hankel_functions():
    x = np.geomspace(0.05, 3000, 200) * np.exp(-1j * np.tile([0, 0.003, 0.01, 0], 50))
    x[:130:7] *= np.exp(-0.5j)
    orders, none = np.arange(5), np.zeros(0)
    fade = -np.expm1(-((x.real / NEAR_FIELD) ** 4))
    forward = -1j * np.pi * (x * fade)[:, None] * hankel2(orders, x[:, None])
    backward = 1j * np.pi * (x.conj() * fade)[:, None] * hankel1(orders, x.conj()[:, None])
    for k, expected in ((x, forward), (-x.conj(), backward)):
        rows, residues = np.zeros((1, 200, 5), complex), np.ones((200, 5), complex)
        add_waves(rows, orders, np.ones(1), np.arange(200), k, np.zeros(200), residues, (1.0, 2.0), False, none, none)
        np.testing.assert_allclose(rows[0], expected, rtol=1e-7)


def test_waves_and_ranges_of_modes_add_up():
    parts = [ModesOptions(wave="love"), ModesOptions(wave="rayleigh", max_modes=1)]
    parts.append(ModesOptions(wave="rayleigh", first_mode=1))
    total = sum(samples(sum_modes(replace(REGIONAL, modes=part))) for part in parts)
    assert misfit(total, samples(sum_modes(REGIONAL, threads=1))) < 1e-9


def test_the_finiteness_factor_is_a_row_of_point_sources():
    receivers = [Receiver(f"R{n}", Place(2000 * np.cos(n), 2000 * np.sin(n))) for n in range(4)]
    far = replace(REGIONAL, receivers=receivers, time=TimeAxis(1.0, 900))
    steps = 12 * (np.arange(24) + 0.5) / 24
    tensor = tuple(np.divide(TENSOR, 24))
    row = [replace(QUAKE, place=Place(0.8 * x, 0.6 * x, 5), tensor=tensor, delay=x / 2.5) for x in steps]
    rupture = Rupture(length=12, velocity=2.5, direction=np.degrees(np.arctan2(0.6, 0.8)))
    finite = samples(sum_modes(replace(far, modes=ModesOptions(rupture=rupture))))
    summed = samples(sum_modes(replace(far, sources=row)))
    for ours, theirs in zip(finite.reshape(4, -1), summed.reshape(4, -1), strict=True):
        assert misfit(ours, theirs) < 0.03


@pytest.mark.filterwarnings("ignore::synthseis.errors.SynthseisWarning")
@pytest.mark.parametrize("source", [replace(QUAKE, place=Place(depth=0.2)), replace(QUAKE, stf=Boxcar(400.0))])
def test_slow_waves_and_long_sources_do_not_wrap_into_the_window(source):
    model = Model([0.6, 30, 0], [1.8, 6, 8], [0.35, 3.5, 4.5], [1.9, 2.7, 3.3])  # waves come for half an hour
    short = Experiment(model, [source], [Receiver("A", Place(120, 160))], TimeAxis(0.5, 200), Output("velocity"))
    long = replace(short, time=TimeAxis(0.5, 6000))
    whole = samples(sum_modes(long))
    assert np.abs(samples(sum_modes(short)) - whole[:, :200]).max() < 0.02 * np.abs(whole[:, :200]).max()


def test_a_later_start_shows_the_same_motion():
    moved = replace(REGIONAL, time=TimeAxis(0.5, 200, start=20.0, reduction_velocity=5.0))
    assert misfit(samples(sum_modes(moved)), samples(sum_modes(REGIONAL))[:, 240:440]) < 3e-3


def test_a_mode_set_serves_any_source():
    mode_set = find_modes(Experiment(REGIONAL.model, time=REGIONAL.time))
    other = replace(REGIONAL, sources=[replace(QUAKE, place=Place(5, 5, 21), force=FORCE, delay=3)])
    assert misfit(samples(sum_modes(other, mode_set=mode_set)), samples(sum_modes(other))) < 5e-3


@pytest.mark.parametrize("quantity", ["displacement", "velocity"])
def test_a_greens_function_set_gives_the_same_traces(quantity):
    experiment = replace(REGIONAL, output=Output(quantity))
    assert misfit(samples(synth(experiment, mode_greens(experiment))), samples(sum_modes(experiment))) < 5e-3


@pytest.mark.parametrize(
    ("change", "category", "message"),
    [
        ({"receivers": [Receiver("A", Place(25, 0))]}, AccuracyWarning, "too near for a mode sum at 'A'.*kr < 10"),
        ({"sources": [replace(QUAKE, place=Place(depth=140))]}, AccuracyWarning, "times the depth"),
        ({"modes": ModesOptions(rupture=Rupture(length=80, velocity=3, direction=50))}, AccuracyWarning, "finiteness"),
        ({"modes": ModesOptions(first_mode=500)}, SynthseisWarning, "traces are zero"),
    ],
)
def test_warnings(change, category, message):
    with pytest.warns(category, match=message):
        sum_modes(replace(REGIONAL, **change))


def test_a_receiver_above_the_source_is_refused():
    with pytest.raises(InputError, match="zero distance"):
        sum_modes(replace(REGIONAL, receivers=[Receiver("A", Place())]))
