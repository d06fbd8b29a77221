"""The promise: the default run is within its tolerance, or says that it is not."""

from dataclasses import replace

import numpy as np
import pytest

from synthseis.errors import AccuracyWarning, InputError
from synthseis.experiment import Attenuation, Experiment, Model, Output, Place, PointSource, TimeAxis
from synthseis.experiment.sources.time_functions import Gaussian, Triangle
from synthseis.solvers.wavenumber.cylindrical import seismograms
from synthseis.solvers.wavenumber.cylindrical.seismograms import SeismogramRun
from synthseis.synthesis.timing import silent_receivers
from tests.solvers.wavenumber.helpers import (
    CRUST,
    FULL_SPACE,
    KINDS,
    LOSSY,
    TENSOR,
    misfits,
    random_experiment,
    receivers_at,
    records,
    tight_records,
)

SOURCE = PointSource(Place(depth=2.0), tensor=TENSOR, stf=Triangle(0.8))
BASIC = Experiment(LOSSY, [SOURCE], receivers_at((8, 3, 0), (30, -9, 0), (1, 0, 2.0)), TimeAxis(0.1, 200))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", [*range(3), *(pytest.param(n, marks=pytest.mark.slow) for n in range(3, 60))])
def test_random_models(seed, kind):
    experiment = random_experiment(seed, kind)
    got, estimates = SeismogramRun(experiment).compute(1, None)
    heard = ~silent_receivers(experiment)
    errors = misfits(got[heard], tight_records(experiment)[heard])
    assert (errors < 1e-3).all()
    assert (errors < 3 * estimates[heard] + 1e-5).all()


@pytest.mark.parametrize("tolerance", [0.1, 1e-2, 1e-5, 1e-7])
def test_other_tolerances(tolerance):
    assert misfits(records(BASIC, tolerance), records(BASIC, 1e-8)).max() < tolerance


def test_a_window_that_holds_only_the_faint_first_arrival():
    """The waves that follow are a thousand times larger, and must not wrap round."""
    model = Model([0.5, 0], [1.0, 6.0], [0.5, 3.5], [1.8, 2.7])
    source = PointSource(Place(depth=0.05), force=(0, 0, 1e10), stf=Gaussian(0.1, 0.6))
    experiment = Experiment(model, [source], receivers_at((12, 0, 0)), TimeAxis(0.05, 68), Output("velocity"))
    whole = records(replace(experiment, time=TimeAxis(0.05, 700)), 1e-8)
    assert np.abs(whole).max() > 1e3 * np.abs(whole[..., :68]).max()
    assert misfits(records(experiment), whole[..., :68]) < 1e-3


def test_a_signal_below_rounding_is_reported():
    """An explosion in a full space rotates nothing, so whatever is computed is error."""
    source = PointSource(Place(depth=2.0), tensor=(1e15, 1e15, 1e15, 0, 0, 0))
    with pytest.warns(AccuracyWarning, match="tolerance 0.001 was not met at 'R0'"):
        records(Experiment(FULL_SPACE, [source], receivers_at((1, 0, 0)), TimeAxis(0.1, 20), Output("rotation")))


@pytest.mark.parametrize(
    "time", [TimeAxis(0.1, 1, start=9.0), TimeAxis(0.1, 37, start=7.3), TimeAxis(0.1, 300, start=-14.0)]
)
def test_any_window_is_a_part_of_the_whole(time):
    whole = records(replace(BASIC, time=TimeAxis(0.1, 400, start=-14.0)))
    first = round((time.start + 14) / 0.1)
    assert misfits(records(replace(BASIC, time=time)), whole[..., first : first + time.npts]).max() < 1e-3


def test_reduced_time():
    experiment = replace(BASIC, receivers=receivers_at((12, 0, 0), (0, 30, 0)))
    reduced = records(replace(experiment, time=TimeAxis(0.1, 100, start=-1.0, reduction_velocity=6.0)))
    whole = records(experiment)
    assert misfits(reduced, np.array([whole[0, :, 10:110], whole[1, :, 40:140]])).max() < 1e-4


def test_a_long_delay_costs_no_accuracy():
    late = replace(BASIC, sources=[replace(SOURCE, delay=5000.0)], time=TimeAxis(0.1, 200, start=5000.0))
    assert misfits(records(late), records(BASIC)).max() < 1e-6


def test_threads_and_batches_change_nothing(monkeypatch):
    experiment = replace(BASIC, sources=[SOURCE, replace(SOURCE, place=Place(1, 1, 4), delay=1.0)])
    whole = records(experiment)
    assert np.array_equal(SeismogramRun(experiment).compute(3, None)[0], whole)
    monkeypatch.setattr(seismograms, "_BATCH_BYTES", 1)
    shares = []
    assert misfits(SeismogramRun(experiment).compute(2, shares.append)[0], whole).max() < 1e-4
    assert shares == sorted(shares)
    assert shares[-1] == 1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"time": TimeAxis(0.1, 10**12)}, "memory"),
        ({"time": TimeAxis(0.1, 10, start=1e9)}, "too large"),
        ({"time": TimeAxis(0.01, 3 * 10**6)}, "too large"),
        ({"time": None}, r"\[time\]"),
        ({"receivers": receivers_at((0, 0, 2))}, "exactly at source 1"),
        (
            {"model": Model([0], [6], [3], [2], [9], [9], attenuation=Attenuation("power-law", 5.0, 0.9))},
            "Q is too low",
        ),
    ],
)
def test_impossible_jobs_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        SeismogramRun(replace(BASIC, **{"model": CRUST} | change))
