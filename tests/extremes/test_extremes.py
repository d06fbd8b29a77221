"""A quick share of the sweep, and the seeds that have found faults."""

from pathlib import Path

import pytest

import synthseis
from tests.extremes.jobs import random_job
from tests.extremes.verdict import judge
from tests.wavenumber.helpers import quietly


@pytest.mark.parametrize("seed", [3, 4, 5, 6, 9, 12, 16, 19, 23, 35, 47, 52, 59, 63, 67, 106])
def test_the_default_run_is_right(seed):
    verdict = judge(random_job(seed))
    assert verdict.kind == "right", verdict


@pytest.mark.parametrize("case", ["slow-soil", "slow-layer"])
def test_the_echo_from_beyond_a_soft_layer(case):
    """P gets through where S does not. The expected traces are the start of windows eight times as long."""
    folder = Path(__file__).parent / "data" / case
    misfit = synthseis.compare(quietly(synthseis.dwn, folder / "case.toml"), folder / "expected.csv")
    assert 0 < misfit["misfit"].max() < 1e-3
