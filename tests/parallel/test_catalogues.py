import shutil
from pathlib import Path

import numpy as np
import obspy
import pytest

from tests.parallel.jobs import QUAKE, SAMPLES, assert_same, finish, needs_mpi, on_ranks, start

EVENT = """ PDE 2020  1 {day:2}  3  4  5.00  10.0000   20.0000  {depth:4.1f} 4.0 4.0 SOMEWHERE
event name:     {name}
time shift:      2.0000
half duration:   1.5000
latitude:       10.0000
longitude:      20.0000
depth:          {depth:7.4f}
Mrr:       {day}.000000e+22
Mtt:      -1.000000e+22
Mpp:       0.000000e+00
Mrt:       2.000000e+21
Mrp:       0.000000e+00
Mtp:       5.000000e+21
"""


@pytest.fixture
def library(synthseis, alone):
    shutil.copy(SAMPLES / "layers.txt", ".")
    for name, depth in (("a", 3), ("b", 7), ("deep", 40)):
        Path(f"{name}.toml").write_text(QUAKE.read_text().replace("depth = 3.0", f"depth = {depth}.0"))
    return alone("greens")


def test_each_config_goes_to_its_own_output(synthseis, library):
    assert synthseis("synth", "a.toml", "b.toml", library, "-o", "out/{event}.npz") == (0, b"", "")
    assert synthseis("synth", "a.toml", "b.toml", "-o", "sac/", stdin=library.read_bytes()).status == 0
    for name in "ab":
        assert synthseis("synth", f"{name}.toml", library, "-o", "one.npz").status == 0
        assert_same(f"out/{name}.npz", "one.npz")
        assert len(obspy.read(f"sac/{name}/*.sac")) == 3


def test_each_event_of_a_catalogue_is_the_source_in_turn(synthseis, library):
    names = "2", "../up", "same", "same"
    entries = [EVENT.format(day=day, name=name, depth=2.0 + day) for day, name in enumerate(names, 1)]
    Path("events.cmt").write_text("".join(entries))
    status, _, err = synthseis("synth", "a.toml", library, "--events", "events.cmt", "-o", "out/", "--format", "npz")
    assert status == 0, err
    files = "2.npz", "%2E.%2Fup.npz", "same#3.npz", "same#4.npz"
    assert {path.name for path in Path("out").iterdir()} == set(files)
    for entry, file in zip(entries, files, strict=True):
        Path("one.cmt").write_text(entry)
        synthseis("synth", "a.toml", library, "--set", 'source={type="file", file="one.cmt"}', "-o", "one.npz")
        assert_same(f"out/{file}", "one.npz")
    with np.load(f"out/{files[0]}") as first, np.load(f"out/{files[1]}") as second:
        assert not np.allclose(first["SY.A..MXZ"], second["SY.A..MXZ"], atol=0)


def test_an_event_that_fails_does_not_stop_the_rest(synthseis, library):
    status, _, err = synthseis("synth", "deep.toml", "a.toml", library, "-o", "out/{event}.mseed")
    assert status == 2 and "skipping event deep" in err and "1 of 2 events" in err
    assert [path.name for path in Path("out").iterdir()] == ["a.mseed"]


def test_outputs_that_would_collide_are_refused(refused, library):
    assert "{event}" in refused("synth", "a.toml", "b.toml", library, "-o", "one.mseed")
    assert "both be the event 'a'" in refused("synth", "a.toml", "./a.toml", library, "-o", "out/")
    assert "no such file" in refused("synth", "a.toml", "c.toml", library, "-o", "out/")
    assert not Path("out").exists()


@pytest.mark.slow
@needs_mpi
def test_ranks_share_the_events(synthseis, library):
    assert finish(start(*on_ranks(2), "synth", "a.toml", "b.toml", library, "-o", "{event}.npz")) == (0, b"", [])
    for name in "ab":
        synthseis("synth", f"{name}.toml", library, "-o", "one.npz")
        assert_same(f"{name}.npz", "one.npz")
