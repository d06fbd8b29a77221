"""`info` and `plot` on source files, faults and their traces."""

import numpy as np
import pytest
from obspy import Stream, Trace

from synthseis.api.info import info
from synthseis.api.plot import draw
from synthseis.errors import InputError
from tests.experiment.sources.faults.conftest import RIGIDITY
from tests.formats.sources.samples import FSP, SRF, block

FAULT = """[[source]]
type = "fault"
strike = 0
dip = 90
rake = 0
length = 8
width = 3
top_depth = 0
hypocentre = [4, 3]
slip = [1, 3]
rise_time = 2
rupture_velocity = 2.5
spacing = 1
"""


def test_info_on_a_config_gives_moment_and_duration(load, tmp_path):
    load(FAULT)
    description = info(tmp_path / "case.toml")
    assert description.table["moment"] == pytest.approx([RIGIDITY * 48e6])
    assert [description.facts[key] for key in ("sources", "magnitude", "duration")] == [
        "1, as 24 points",
        "Mw 6.06",
        "4 s, from 0 s",
    ]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_info_on_a_file_counts_its_points(tmp_path, encoding):
    (tmp_path / "in").write_text(SRF.replace("\n", "\r\n"), encoding=encoding)
    description = info(tmp_path / "in")
    assert description.facts["points"] == "3, 1 without slip"
    assert description.table["potency"] == pytest.approx([1e6 + 2e6 * np.hypot(0.5, 0.1)])
    assert description.table["duration"] == pytest.approx([1.3])


def test_the_figure_of_a_fault_shows_its_slip(load, tmp_path):
    load(FAULT)
    assert draw(tmp_path / "case.toml").axes[0].collections[0].get_array().tolist() == pytest.approx([1, 3])
    for text, values in ((FSP, [1, 2]), (block() + block("B", 7), [4, 7])):
        (tmp_path / "in").write_text(text)
        assert draw(tmp_path / "in").axes[0].collections[0].get_array().tolist() == pytest.approx(values)


def test_a_map_of_peaks_takes_the_horizontals_as_a_vector():
    traces = [
        Trace(size * np.array(data, float), {"station": name, "channel": f"BX{code}", "sac": {"dist": 5, "az": az}})
        for name, size, az in (("A", 1, 0), ("B", 2, 90))
        for code, data in (("Z", [0, -7, 1]), ("N", [3, 0, 4.5]), ("E", [-4, 1, 0]))
    ]
    horizontal, vertical = (axes.collections[0] for axes in draw(Stream(traces), peaks=True).axes[::2])
    assert (horizontal.get_array().tolist(), vertical.get_array().tolist()) == ([5, 10], [7, 14])
    assert np.asarray(horizontal.get_offsets()) == pytest.approx(np.array([[0, 5], [5, 0]]))
    with pytest.raises(InputError, match="no distance and azimuth"):
        draw(Stream([Trace(np.ones(3))]), peaks=True)
