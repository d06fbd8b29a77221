import os
import stat

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from synthseis.errors import InputError
from synthseis.formats.destination import check_output, open_output, write_folder
from synthseis.formats.text.table import parse_table, table_text, write_table
from tests.formats.samples import read_table


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    (path := tmp_path / "x").write_text("old")
    with pytest.raises(KeyboardInterrupt), open_output(path, binary=False) as file:
        file.write("new")
        raise KeyboardInterrupt
    assert [(item.name, item.read_text()) for item in tmp_path.iterdir()] == [("x", "old")]


def test_a_failed_folder_does_not_appear(tmp_path):
    def files():
        yield "a", b"1"
        raise InputError("no")

    with pytest.raises(InputError):
        write_folder(tmp_path / "out", files())
    assert not list(tmp_path.iterdir())


def test_parents_permissions_and_links(tmp_path):
    (tmp_path / "plain").touch()
    with open_output(path := tmp_path / "a/b/x", binary=True) as file:
        file.write(b"1")
    assert path.stat().st_mode == (tmp_path / "plain").stat().st_mode
    path.chmod(0o600)
    (link := tmp_path / "link").symlink_to(path)
    with open_output(link, binary=True) as file:
        file.write(b"2")
    assert (link.is_symlink(), path.read_bytes(), stat.S_IMODE(path.stat().st_mode)) == (True, b"2", 0o600)


def test_a_fifo_is_written_in_place(tmp_path):
    os.mkfifo(path := tmp_path / "fifo")
    reader = os.open(path, os.O_RDONLY | os.O_NONBLOCK)
    with open_output(path, binary=True) as file:
        file.write(b"abc")
    assert (os.read(reader, 10), path.is_fifo()) == (b"abc", True)
    os.close(reader)


@pytest.mark.parametrize(
    ("name", "message"), [("file/x", "not a folder"), (".", "is a folder"), ("x" * 300, "too long")]
)
def test_impossible_places(tmp_path, name, message):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match=message):
        check_output(tmp_path / name, binary=True)


def test_table_text(tmp_path):
    columns = {"receiver": ["001", "a,b"], "mode": np.arange(2), "x": np.array([1 / 3, np.nan]), "y": [None, -0.0]}
    write_table(columns, path := tmp_path / "x.csv")
    assert path.read_text() == 'receiver,mode,x,y\n001,0,0.333333333333,\n"a,b",1,,0\n'
    table = read_table(path)
    assert (list(table["receiver"]), table["mode"].dtype.kind, np.isnan(table["x"][1])) == (["001", "a,b"], "i", True)


@given(st.lists(st.tuples(st.text(st.characters(codec="utf-8", min_codepoint=1)), st.floats()), min_size=1))
def test_tables_read_back(rows):
    names, values = zip(*rows, strict=True)
    table = parse_table("".join(table_text({"receiver": names, "x": np.array(values)})).encode(), "table")
    assert tuple(table["receiver"]) == names
    np.testing.assert_allclose(table["x"], values, rtol=1e-11, atol=1e-320)


def test_a_short_row_is_named():
    with pytest.raises(InputError, match="table, line 3"):
        parse_table(b"a,b\n1,2\n3\n", "table")
