import pytest

import synthseis
from tests.solvers.fd2to3.conftest import misfit


@pytest.mark.parametrize("has_picks", [True, False])
def test_our_line_source_traces_need_no_config_even_with_a_delay(config, point, has_picks):
    line = synthseis.dwn(config, overrides=["source.line=true"], threads=1)
    for trace in () if has_picks else line:
        del trace.stats.sac["a"], trace.stats.sac["t0"]
    assert misfit(synthseis.fd2to3(None, line).sort(), point.sort()) < 0.015
