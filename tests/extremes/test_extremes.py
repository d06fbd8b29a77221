"""A quick share of the sweep, and the seeds that have found faults."""

from pathlib import Path

import numpy as np
import pytest

import synthseis
from synthseis.experiment import Experiment, Model, Output, Place, PointSource, TimeAxis
from tests.extremes.jobs import random_job
from tests.extremes.truth import true_records
from tests.extremes.verdict import as_records, computed, judge
from tests.solvers.wavenumber.helpers import misfits, quietly, receivers_at


@pytest.mark.parametrize(
    "seed", [3, 4, 5, 6, 9, 16, 19, 23, 47, 52, 59, 63, 106, 247, pytest.param(523, marks=pytest.mark.slow)]
)
def test_the_default_run_is_right(seed):
    verdict = judge(random_job(seed))
    assert verdict.kind == "right", verdict


@pytest.mark.parametrize("case", ["slow-soil", "slow-layer"])
def test_the_echo_from_beyond_a_soft_layer(case):
    """P gets through where S does not. The expected traces are the start of windows eight times as long."""
    folder = Path(__file__).parent / "data" / case
    misfit = synthseis.compare(quietly(synthseis.dwn, folder / "case.toml"), folder / "expected.csv")
    assert 0 < misfit["misfit"].max() < 1e-3


def test_a_wave_that_q_brings_early_is_judged():
    """At 500 Hz, Q = 10 makes P a fifth faster than at 1 Hz, so it is in a window that ends before its stated time."""
    model = Model([0], [2.0], [1.0], [2.0], [10], [10], top="halfspace")
    source = PointSource(Place(), tensor=(1e6, 1e6, 1e6, 0, 0, 0))
    experiment = Experiment(model, [source], receivers_at((0.1, 0, 0)), TimeAxis(0.001, 49), Output("velocity"))
    with pytest.warns(synthseis.SynthseisWarning) as caught:
        stream = synthseis.dwn(experiment)
    assert not any("before the P wave" in str(warning.message) for warning in caught)
    assert misfits(as_records(stream, 1), true_records(experiment)) < stream[0].stats.estimated_error < 1e-3


def test_a_set_is_judged_by_the_part_that_a_slow_source_uses():
    """The window holds the first 0.001 % of the motion, which the set's wrapped offset would swamp."""
    job = random_job(363)
    (parts, warning), direct = computed(job), as_records(quietly(synthseis.dwn, job.experiment), job.judged)
    error = misfits(np.array(parts), direct).max()
    assert error < 1e-2
    assert error < 1e-3 or "lower dwn.tolerance" in warning


def test_a_function_that_is_only_rounding_is_reported():
    """An explosion rotates nothing until S comes back from the interface, while the set's other functions are large."""
    assert judge(random_job(1563)).kind == "warned, and wrong"
