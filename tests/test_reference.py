"""Cases with expected results from closed forms and other codes, run as a user would. Each check.toml says whose."""

import csv
import sys
from pathlib import Path

import numpy as np
import pytest

from synthseis.cli.main import run
from synthseis.formats.traces.output import read_traces

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

CASES = sorted((Path(__file__).parent / "reference").glob("*/check.toml"))


def table(path):
    with path.open(newline="") as file:
        rows = csv.DictReader(line for line in file if not line.startswith("#"))
        return {(row["receiver"], row["component"]): complex(float(row["real"]), float(row["imag"])) for row in rows}


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.parent.name)
def test_case(path, tmp_path, capsys):
    check, case = tomllib.loads(path.read_text()), path.parent
    is_table = (case / "expected.csv").exists()
    output = tmp_path / ("out.csv" if is_table else "out.tar")
    assert run(["-q", check["args"][0], str(case / "case.toml"), *check["args"][1:], "-o", str(output)]) == 0
    assert capsys.readouterr().err == ""
    if is_table:
        got, expected = table(output), table(case / "expected.csv")
        group = {key: (key[0], key[1][0]) for key in expected}
    else:
        got = {f"{trace.stats.station}.{trace.stats.channel[-1]}": trace.data for trace in read_traces(output)}
        expected = dict(np.load(case / "expected.npz"))
        group = {key: key.split(".")[0] for key in expected}
    for name in set(group.values()):
        ours, theirs = (
            np.array([side[key] for key in group if group[key] == name], complex) for side in (got, expected)
        )
        assert np.linalg.norm(ours - theirs) <= check["tolerance"] * np.linalg.norm(theirs), name
