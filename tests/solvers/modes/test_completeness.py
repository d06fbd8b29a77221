"""A mode sum that lacks the signal says so, and one that has it does not. The judge is a whole run of `dwn`."""

import warnings
from dataclasses import replace

import numpy as np
import pytest

import synthseis
from synthseis.errors import AccuracyWarning
from synthseis.experiment import (
    Experiment,
    GreensOptions,
    Model,
    ModesOptions,
    Output,
    Place,
    PointSource,
    Receiver,
    TimeAxis,
)
from synthseis.experiment.sources.time_functions import Dirac, Gaussian, Ricker, Triangle
from synthseis.solvers.modes.completeness import LACKING
from synthseis.solvers.modes.seismograms import mode_records
from synthseis.solvers.wavenumber.cylindrical import comparison
from tests.solvers.wavenumber.helpers import misfits, records

KINDS = ("crust", "basin", "ocean", "shallow sea", "soil", "stiff lid")
BLAST = PointSource(Place(depth=0.09), tensor=(1e6, 1e6, 1e6, 0, 0, 0), stf=Ricker(15, 0.1))
MUD = Experiment(
    Model([0.1, 0], [1.5, 1.7], [0, 0.3], [1, 1.8], [np.inf, 100], [np.inf, 50]),
    [BLAST],
    [Receiver("A", Place(2, 0, 0.099))],
    TimeAxis(0.01, 900),
    Output("pressure"),
)


def random_job(seed):
    """A model of one of the KINDS, and three receivers from a few wavelengths away to a hundred."""
    rng, kind = np.random.default_rng([7, seed]), KINDS[seed % len(KINDS)]
    count, size = rng.integers(2, 6), {"shallow sea": 0.1, "soil": 0.03, "ocean": 8}.get(kind, 30)
    slowest, fastest = {"shallow sea": (0.2, rng.choice([0.6, 2.5])), "soil": (0.15, 1.0)}.get(kind, (2.5, 4.7))
    vs = np.sort(np.append(rng.uniform(slowest, 0.9 * fastest, count - 1), fastest))
    thickness, rho = size * rng.dirichlet(np.full(count, 3)), np.sort(rng.uniform(1.8, 3.2, count))
    if kind == "basin":
        vs[0], thickness[0] = rng.uniform(0.6, 1.5), rng.uniform(0.3, 2)
    if kind == "stiff lid":
        vs[0] = fastest * rng.uniform(0.9, 1.2)
    vp, qs = np.maximum(vs * rng.uniform(1.6, 2, count), 1.6 * (kind == "shallow sea")), rng.uniform(40, 600, count)
    if kind in ("ocean", "shallow sea"):
        vp[0], vs[0], rho[0] = 1.5, 0, 1.03
    model = Model(thickness, vp, vs, rho, *((2 * qs, qs) if rng.random() < 0.8 else ()))
    depth, farthest = size * rng.choice([0.02, 0.2, 0.6]) * rng.random(), size * rng.uniform(5, 30)
    tensor = (1e9, 1e9, 1e9, 0, 0, 0) if model.is_fluid[model.layer_at(depth)] else 1e9 * rng.normal(size=6)
    mechanism = {"force": 1e6 * rng.normal(size=3)} if rng.random() < 0.3 else {"tensor": tensor}
    npts = int(rng.choice([200, 500, 1200]))
    dt = farthest / np.sort(np.where(vs, vs, 1.2))[int(kind == "basin")] * rng.uniform(1.1, 2) / npts
    stf = [Dirac(), Gaussian(2 * dt, 8 * dt), Triangle(9 * dt), Ricker(0.12 / dt, 12 * dt)][rng.integers(4)]
    level = model.tops[1] * rng.choice([0.7, 1]) if model.is_fluid[0] else 0.0
    places = [Place().toward(farthest * share, rng.uniform(0, 360), level) for share in (1, 0.4, 0.1)]
    time = TimeAxis(dt, npts) if rng.random() < 0.8 else TimeAxis(dt, npts // 2, start=dt, reduction_velocity=fastest)
    quantity = rng.choice(["displacement", "velocity", "velocity", "acceleration", "pressure"])
    receivers = [Receiver(f"R{index}", place) for index, place in enumerate(places)]
    source = PointSource(Place(depth=depth), stf=stf, **mechanism)
    return Experiment(model, [source], receivers, time, Output(str(quantity)))


def true_and_estimated(experiment):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        summed, complete = mode_records(experiment, None, 1, None), records(experiment)
    return misfits(summed, complete), comparison.misfits_to_complete(experiment, summed, threads=1)


@pytest.mark.parametrize("seed", [4, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(100, 160))])
def test_the_estimate_is_the_misfit_to_dwn(seed):
    true, estimated = true_and_estimated(random_job(seed))
    assert (estimated[true > 0.3] > LACKING).all() and (estimated[true < 0.13] < LACKING).all()


@pytest.mark.parametrize("start", [0.0, 0.9])
def test_a_few_pass_bands_see_a_known_misfit(monkeypatch, start):
    """An echo of 0.3 times the trace; and no misfit in the trace itself, though the window cuts it."""
    monkeypatch.setattr(comparison, "_CHEAP", 0)
    monkeypatch.setattr(comparison, "_PASS_BANDS", 4)
    experiment = replace(MUD, sources=[replace(BLAST, stf=Ricker(12, 0.1))], time=TimeAxis(0.01, 220, start=start))
    complete = records(experiment)
    assert comparison.misfits_to_complete(experiment, complete) < 0.03
    assert comparison.misfits_to_complete(experiment, complete + 0.3 * np.roll(complete, 9)) == pytest.approx(0.3, 0.2)


@pytest.mark.parametrize(
    "options", [ModesOptions(), pytest.param(ModesOptions(wave="rayleigh", max_modes=5), marks=pytest.mark.slow)]
)
def test_sound_that_leaks_into_mud_is_missed_aloud(options):
    with pytest.warns(AccuracyWarning, match=r"lacks much of the signal at 'A' \(.* 100%.*leak") as caught:
        synthseis.sum_modes(replace(MUD, modes=options))
    assert len(caught) == 1


@pytest.mark.slow
def test_sound_over_rock_and_a_chosen_mode_get_no_warning():
    rock = Model([0.1, 0], [1.5, 5.5], [0, 3.2], [1, 2.6], [np.inf, 100], [np.inf, 50])
    assert synthseis.sum_modes(replace(MUD, model=rock, time=TimeAxis(0.01, 300)))[0].data.any()
    assert synthseis.sum_modes(replace(MUD, modes=ModesOptions(max_modes=1)))[0].data.any()


@pytest.mark.slow
def test_a_set_of_modes_says_it_when_made_and_when_used():
    nodes = GreensOptions(source_depths=(0.09,), receiver_depths=(0.099,), distances=(1.5, 2.0))
    with pytest.warns(AccuracyWarning, match="signal at 1.5 to 2 km from a source at depth 0.09 km"):
        greens_set = synthseis.mode_greens(replace(MUD, sources=[], receivers=[], greens=nodes))
    with pytest.warns(AccuracyWarning, match="lacks much of the signal at 'A'"):
        synthseis.synth(MUD, greens_set)
