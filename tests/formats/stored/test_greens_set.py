"""Sets in files and pipes."""

import io
import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from synthseis.api.dwn import dwn
from synthseis.api.greens import greens, synth
from synthseis.api.info import info
from synthseis.api.inputs import read_greens
from synthseis.errors import InputError
from synthseis.formats.stored import greens_set
from synthseis.formats.stored.greens_set import read_greens_set, write_greens_set

DATA = Path(__file__).parent / "data"
CONFIG = DATA / "small.toml"
STORED = sorted(DATA.glob("version-*.npz"))


def samples(stream):
    return np.array([trace.data for trace in stream])


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.stem)
def test_every_released_version_still_gives_the_seismograms(path):
    got, expected = samples(synth(CONFIG, path)), samples(dwn(CONFIG))
    assert np.linalg.norm(got - expected) < 1e-4 * np.linalg.norm(expected)


def test_the_newest_version_is_kept_as_a_sample():
    assert STORED[-1].name == f"version-{greens_set.VERSION}.npz"


def test_numpy_opens_it(tmp_path):
    greens(CONFIG, output=tmp_path / "set.npz")
    with np.load(tmp_path / "set.npz") as archive:
        header = json.loads(str(archive["header"]))
        assert header["model"]["vs"] == [2.0, 3.5]
        assert header["tolerance"] == 1e-3
        assert archive["distances"].tolist() == [5.0]
        assert archive["functions"][0] == "displacement.r.EX"
        assert np.array_equal(archive["samples"][0, 0, 0], greens(CONFIG).record(0, 0, 0))


def test_info():
    facts = info(STORED[-1]).facts
    assert facts["distances"] == "1: 5 km"
    assert facts["window"].startswith("20 samples of 0.5 s")


@given(st.data())
@settings(max_examples=150)
def test_damage_gives_an_error_or_changes_nothing(data):
    whole = STORED[-1].read_bytes()
    where = data.draw(
        st.integers(0, 3500) | st.integers(0, len(whole) - 1) | st.integers(len(whole) - 900, len(whole) - 1)
    )
    is_cut = data.draw(st.booleans())
    damaged = whole[:where] + (
        b"" if is_cut else bytes([whole[where] ^ data.draw(st.integers(1, 255))]) + whole[where + 1 :]
    )
    try:
        opened = read_greens_set(io.BytesIO(damaged), "x.npz")
        record = opened.record(0, 0, 0)
    except InputError as error:
        assert str(error).startswith("x.npz: ")
    else:
        assert not is_cut
        assert np.array_equal(record, read_greens(STORED[-1]).record(0, 0, 0))


def test_a_wrong_sample_on_disk_is_found(tmp_path):
    content = bytearray(STORED[-1].read_bytes())
    content[len(content) // 2] ^= 1
    (tmp_path / "set.npz").write_bytes(content)
    with pytest.raises(InputError, match=r"damaged \(wrong checksum at distance 5 km"):
        synth(CONFIG, tmp_path / "set.npz")


def test_a_newer_version_is_refused(monkeypatch):
    stored, file = read_greens(STORED[-1]), io.BytesIO()
    with monkeypatch.context() as patch:
        patch.setattr(greens_set, "VERSION", 99)
        write_greens_set(file, stored.layout, stored.blocks())
    with pytest.raises(InputError, match=r"version 99 .* upgrade synthseis"):
        read_greens_set(file, "x.npz")


def test_a_failed_writer_leaves_nothing_that_reads():
    def failing():
        yield from stored.blocks()
        raise KeyboardInterrupt

    stored, file = read_greens(STORED[-1]), io.BytesIO()
    with pytest.raises(KeyboardInterrupt):
        write_greens_set(file, stored.layout, failing())
    with pytest.raises(InputError, match="cut short"):
        read_greens_set(file, "x.npz")


def test_other_files_are_not_taken_for_sets(tmp_path):
    np.savez(tmp_path / "other.npz", x=[1])
    for path in (tmp_path / "other.npz", CONFIG):
        with pytest.raises(InputError, match="not a synthseis Green's function set"):
            read_greens(path)
