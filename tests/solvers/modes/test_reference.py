"""Cases whose expected values come from high-precision roots and other codes. Each check.toml says whose."""

from pathlib import Path

import numpy as np
import pytest

from synthseis.formats.text.table import parse_table
from synthseis.formats.traces.output import read_traces
from tests.formats.samples import read_table

CASES = Path(__file__).parent / "reference"


@pytest.mark.parametrize("expected", sorted(CASES.glob("*/expected.csv")), ids=lambda path: path.parent.name)
def test_every_mode_is_listed_once_and_right(synthseis, expected):
    status, out, err = synthseis("-q", "modes", expected.parent / "case.toml", "--emit", "dispersion")
    assert (status, err) == (0, "")
    got, want = parse_table(out, "stdout"), read_table(expected)
    assert list(got)[: len(want)] == list(want)
    for key in ("wave", "mode", "frequency"):
        assert got[key].tolist() == want[key].tolist()
    np.testing.assert_allclose(got["phase_velocity"], want["phase_velocity"], rtol=1e-10)
    for column in ("group_velocity", "attenuation", "ellipticity"):
        is_given = np.isfinite(want[column])
        np.testing.assert_allclose(got[column][is_given], want[column][is_given], rtol=1e-6)


def test_seismograms_match_a_sum_with_first_order_loss(synthseis):
    case = CASES / "modes-seismogram"
    status, out, err = synthseis("-q", "modes", case / "case.toml", "-o", "out/")
    assert (status, out, err.count("\n")) == (0, b"", 1) and "lacks much of the signal at 'R100', 'R200' (" in err
    expected, stream = np.load(case / "expected.npz"), read_traces("out/")
    for station in ("R100", "R200", "R350", "R500"):
        traces = stream.select(station=station)
        want = np.array([expected[f"{station}.{trace.stats.channel[-1]}"] for trace in traces])
        assert np.linalg.norm([trace.data for trace in traces] - want) < 0.02 * np.linalg.norm(want)
