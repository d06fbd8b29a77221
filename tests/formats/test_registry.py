"""The table of formats is sound and light, and a new format takes one module and one line of it."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from synthseis import read_traces
from synthseis.cli.main import cli
from synthseis.formats.file_format import TraceFormat, load
from synthseis.formats.registry import FORMATS

CONFIG = str(Path(__file__).parents[1] / "released" / "inputs" / "small.toml")
FUNCTIONS = {"recognize", "recognize_name", "read", "write", "check_codes", "losses", "describe"}

MODULE = '''
"""A line for each trace: its id, its interval and its samples."""

import numpy as np
from obspy import Trace

from synthseis.errors import InputError


def is_rows(content):
    return content.startswith(b"ROWS\\n")


def decode_rows(content, name):
    if not content.endswith(b"\\n"):
        raise InputError(f"{name} is cut short")
    traces = []
    for code, delta, *samples in map(str.split, content.decode().splitlines()[1:]):
        codes = dict(zip(("network", "station", "location", "channel"), code.split(".")))
        traces.append(Trace(np.array(samples, float), codes | {"delta": float(delta)}))
    return traces


def encode_rows(traces):
    return "ROWS\\n" + "".join(f"{t.id} {t.stats.delta} {' '.join(map(str, t.data))}\\n" for t in traces)
'''

# The commands build their options as they are imported, so the line is added in a process of its own.
PROGRAM = """
import contextlib, io, json, os, sys
from synthseis.formats import traces
from synthseis.formats.file_format import TraceFormat
from synthseis.formats.registry import FORMATS

traces.__path__.append(os.getcwd())  # as if rows.py lay in formats/traces
FORMATS.append(
    TraceFormat("rows", "traces.rows", (".row",), title="ROWS", recognize="is_rows", read="decode_rows", write="encode_rows", is_text=True)
)

from synthseis.cli.main import run

outcomes = {}
for name, arguments in json.loads(sys.argv[1]).items():
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(io.StringIO()) as err:
        outcomes[name] = run(arguments), " ".join((out.getvalue() + err.getvalue()).split())
print(json.dumps(outcomes))
"""  # noqa: E501

WRITERS = [
    name
    for name in cli.list_commands(None)
    if ".mseed" in " ".join(str(getattr(p, "help", "")) for p in cli.get_command(None, name).params)
]
DONE = {
    "solve": ["dwn", CONFIG, "-o", "solved.npz"],
    "by ending": ["dwn", CONFIG, "-o", "solved.row"],
    "by name": ["dwn", CONFIG, "--format", "rows", "-o", "nameless"],
    "to stdout": ["convert", "solved.npz", "--format", "ROWS"],
    "back": ["convert", "nameless", "-o", "back.npz"],
    "info": ["info", "nameless"],
    "plot": ["plot", "--overlay", "nameless", "solved.npz", "-o", "both.svg"],
    **{f"help of {name}": [name, "--help"] for name in WRITERS},
}
REFUSED = {
    "end it in .mseed, .sac, .csv, .npz, .row, .tar, or give --format": ["dwn", CONFIG, "-o", "traces.xyz"],
    "is not one of 'tar', 'sac', 'mseed', 'csv', 'npz', 'rows'": ["dwn", CONFIG, "--format", "xyz"],
    "is not traces (SAC, miniSEED, tar, .npz, CSV, ROWS or a format ObsPy reads)": ["info", "junk"],
    "this result is a NumPy archive": ["greens", CONFIG, "-o", "set.row"],
    "cut.row is cut short": ["plot", "cut.row", "-o", "cut.png"],
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("rows")


@pytest.fixture(scope="module")
def outcomes(folder):
    """The exit status and the output of each command line, with the new format in the table."""
    for name, text in {"rows.py": MODULE, "junk": "nothing known\n", "cut.row": "ROWS\nSY.A..Z 0.5 1"}.items():
        (folder / name).write_text(text, encoding="utf-8")
    command = [sys.executable, "-c", PROGRAM, json.dumps(DONE | REFUSED)]
    process = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert process.returncode == 0, process.stderr
    outcomes = json.loads(process.stdout)
    assert {name: outcomes[name] for name in DONE if outcomes[name][0]} == {}
    return outcomes


def test_a_solver_and_convert_write_a_new_format_by_ending_and_by_name(outcomes, folder):
    text = (folder / "solved.row").read_text(encoding="utf-8")
    assert text.startswith("ROWS\nSY.A.")
    assert (folder / "nameless").read_text(encoding="utf-8") == text
    assert outcomes["to stdout"][1] == " ".join(text.split())


def test_a_new_format_is_read_by_its_content(outcomes, folder):
    for back, solved in zip(read_traces(folder / "back.npz"), read_traces(folder / "solved.npz"), strict=True):
        assert (back.id, back.stats.delta) == (solved.id, solved.stats.delta)
        np.testing.assert_array_equal(back.data, solved.data)
    assert outcomes["info"][1].startswith("traces 3 at 1 receiver")
    assert "nameless" in (folder / "both.svg").read_text(encoding="utf-8")


def test_the_help_of_every_command_that_writes_traces_names_a_new_format(outcomes):
    assert {"convert", "dwn", "filter", "modes", "synth"} <= set(WRITERS)
    for name in WRITERS:
        assert ".row" in outcomes[f"help of {name}"][1] or name == "merge", name  # whose list ends in "and so on"
        assert "|rows" in outcomes[f"help of {name}"][1], name


@pytest.mark.parametrize("message", REFUSED)
def test_the_messages_know_a_new_format(outcomes, message):
    status, said = outcomes[message]
    assert status == 2
    assert message in said


@pytest.mark.parametrize("format", FORMATS, ids=lambda format: f"{type(format).__name__}-{format.name}")
def test_every_function_in_the_table_exists(format):
    for field in FUNCTIONS:
        if reference := getattr(format, field, ""):
            assert callable(format.function(reference))
    if getattr(format, "draw", ""):
        assert callable(load(format.draw, "synthseis.plot"))


def test_a_misspelt_field_is_refused():
    with pytest.raises(TypeError, match="a TraceFormat has no field 'recognise'"):
        TraceFormat("rows", recognise="is_rows")


def test_no_two_formats_of_a_subject_share_a_name_or_an_ending():
    keys = [(type(format), key) for format in FORMATS for key in (format.name, *format.suffixes)]
    assert len(keys) == len(set(keys))


def test_the_table_imports_no_format():
    program = "import sys, synthseis.formats.registry; print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout.split()
    assert "numpy" not in modules
    assert {name.rpartition(".")[2] for name in modules if ".formats." in name} == {"file_format", "registry"}
