"""The solvers' line-source traces, converted, against their point-source traces."""

import pytest
from obspy import UTCDateTime

from synthseis.api.compare import compare
from synthseis.api.dwn import dwn
from synthseis.api.fd2d import fd2d
from synthseis.api.fd2to3 import fd2to3
from tests import ROOT

UNIFORM = ROOT / "configs" / "feskova-uniform.toml"


def test_sigma_is_right_through_a_strong_contrast_where_the_papers_factor_is_not(config):
    (config.parent / "model.txt").write_text("20 2.0 1.0 2.0\n0 7.0 4.0 3.0\n")
    keys = ["receiver.2=", "receiver.north=40", "source.stf.frequency=0.7", "time.dt=0.2", "time.npts=250"]
    line, point = dwn(config, overrides=[*keys, "source.line=true"]), dwn(config, overrides=keys)

    def error(factor):
        converted = fd2to3(config, line, overrides=[*keys, "fd2to3.phases=P,S", f"fd2to3.factor={factor}"])
        shear = (stream.select(component="E").slice(UTCDateTime(36)) for stream in (converted, point))
        return compare(*shear)["peak_error"][0]

    assert error("sigma") < 0.01
    assert error("traced") > 0.15


@pytest.mark.slow
def test_fd2d_converts_to_the_answer_of_dwn():
    table = compare(fd2to3(UNIFORM, fd2d(UNIFORM)), dwn(UNIFORM), each_trace=True)
    assert table["peak_error"].max() < 0.02
