"""A new type of source is one module and one line. This module is such a one, and the fixture is the line."""

from dataclasses import dataclass, replace

import numpy as np
import pytest

import synthseis
from synthseis.experiment import Place
from synthseis.experiment.sources.point import SubSource
from synthseis.experiment.sources.source import Source
from synthseis.experiment.sources.time_functions import TimeFunction
from synthseis.formats.config.source_table import SourceType, read_place, read_stf
from synthseis.formats.config.sources import SOURCE_TYPES


@dataclass(frozen=True)
class Dipole(Source):
    """Two forces (N) that pull north and south, `arm` km apart."""

    place: Place
    pull: float
    arm: float
    stf: TimeFunction
    delay: float

    kind, name = "point", "a dipole"

    @property
    def typical_stf(self):
        return self.stf

    def points(self, survey):
        ends = {sign: replace(self.place, north=self.place.north + sign * self.arm / 2) for sign in (1, -1)}
        shared = {"stf": self.stf, "delay": self.delay, "parent": self}
        return [SubSource(place, force=(sign * self.pull, 0.0, 0.0), **shared) for sign, place in ends.items()]


def read_dipole(table, model, origin):
    pull, arm = table.require("pull", float), table.require("arm", float)
    return Dipole(read_place(table, origin), pull, arm, read_stf(table), table.get("delay", float, 0.0))


@pytest.fixture(autouse=True)
def _one_line(monkeypatch):
    monkeypatch.setitem(SOURCE_TYPES, "dipole", SourceType(("pull", "arm"), read_dipole))


CONFIG = """
[time]
dt = 0.2
npts = 64
[output]
components = "ZRT"
[receivers]
distances = [6.0, 11.0]
azimuth = 35.0
[[source]]
depth = 4.0
delay = 0.5
stf = { type = "gaussian", sigma = 0.4, peak_time = 1.5 }
"""
DIPOLE = CONFIG + 'type = "dipole"\npull = 1e14\narm = 0.02\n'


def test_dwn_gives_the_field_of_its_moment_tensor(load):
    found = synthseis.dwn(load(DIPOLE))
    expected = synthseis.dwn(load(CONFIG + 'type = "moment-tensor"\ntensor = [2e15, 0, 0, 0, 0, 0]\n'))
    assert len(found) == 6
    for trace, other in zip(found, expected, strict=True):
        assert np.abs(trace.data - other.data).max() < 2e-3 * np.abs(other.data).max()
        assert trace.stats.sac.dist == other.stats.sac.dist  # from the middle, not from the first force


def test_info_counts_it_as_one(load, tmp_path):
    load(DIPOLE)
    facts = synthseis.info(tmp_path / "quake.toml").facts
    assert (facts["sources"], facts["duration"]) == ("1, as 2 points", "2.428 s, from 0.7861 s")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("source.type=dipol", "did you mean 'dipole'"),
        ("source.rake=0", 'rake does not go with type = "dipole", which takes pull, arm'),
        ("source.line=true", 'line = true does not go with type = "dipole"'),
        ("time.arm=1", r"it belongs in \[\[source\]\]"),
        ("source.depth=-1", "source 1: depth -1 km is above the free surface"),
        ("receiver={north=0.01, east=0, depth=4}", "is exactly at a point of a dipole"),
    ],
)
def test_the_messages_know_it(load, change, message):
    with pytest.raises(synthseis.InputError, match=message):
        synthseis.dwn(load(DIPOLE, change))


def test_sources_are_numbered_as_the_config_lists_them(load):
    with pytest.raises(synthseis.InputError, match="source 2: depth -1 km"):
        load(DIPOLE + '[[source]]\ntype = "explosion"\nmoment = 1e15\ndepth = -1.0\n')
