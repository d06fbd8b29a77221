"""A quick share of the sweep, and the seeds that have found faults."""

import pytest

from tests.extremes.jobs import random_job
from tests.extremes.verdict import judge


@pytest.mark.parametrize("seed", [*range(1, 8), 9, 10, 12, 14, 16, 19, 23, 38])
def test_the_default_run_is_right(seed):
    verdict = judge(random_job(seed))
    assert verdict.kind == "right", verdict
