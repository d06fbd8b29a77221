"""The program as a shell sees it: real pipes, terminals and signals."""

import os
import pty
import resource
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from synthseis import __version__
from synthseis.cli.progress import progress_bar
from synthseis.formats.traces.output import read_traces, write_traces
from tests.processing.samples import make_stream

PROGRAM = [sys.executable, "-m", "synthseis"]


@pytest.fixture(autouse=True)
def _traces(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_traces(make_stream(4, 8000, 1 / 3000), "x.tar")


def shell(line):
    return subprocess.run(line.replace("synthseis", shlex.join(PROGRAM)), shell=True, capture_output=True, timeout=60)


def imports_of(*arguments):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *PROGRAM[1:], *arguments], capture_output=True, check=True
    )
    return {line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.decode().splitlines()}


def test_a_pipeline():
    done = shell("cat x.tar | synthseis filter --bandpass 5 50 --rotate ZRT | tee y.tar | synthseis plot")
    assert (done.returncode, done.stdout[:4]) == (0, b"\x89PNG")
    assert read_traces("y.tar")[1].stats.delta == 1 / 3000


def test_tar_unpacks_the_stream_without_a_word():
    write_traces(make_stream(1, delta=0.0123456789), "odd.tar")
    done = shell("mkdir out && synthseis convert odd.tar -o /dev/stdout | tar xf - -C out")
    assert (done.returncode, done.stderr, len(read_traces("out"))) == (0, b"", 3)


def test_help_and_small_stages_import_nothing_heavy():
    assert not imports_of("--help") & {"numpy", "obspy", "scipy", "numba", "matplotlib"}
    steps = ["--bandpass", "5", "50", "--integrate", "--rotate", "ZRT", "--resample", "0.001"]
    assert not imports_of("filter", "x.tar", *steps, "-o", os.devnull) & {"scipy", "numba", "matplotlib"}


def test_help_version_and_misspelling(synthseis, refused):
    assert b"| synthseis plot" in synthseis("--help").out
    assert synthseis("--version").out.decode() == f"synthseis {__version__}\n"
    assert "did you mean 'filter'" in refused("fliter")
    assert "cannot read no.sac" in refused("info", "no.sac")
    assert "stdin is empty" in refused("info")


def test_a_warning_is_one_line(synthseis):
    status, _, err = synthseis("filter", "x.tar", "--cut", -5, 1, "-o", "out/")
    assert (status, err[:9], err.count("\n")) == (0, "warning: ", 1)


@pytest.mark.parametrize("format", ["tar", "csv"])
def test_a_closed_pipe_is_quiet(format):
    done = shell(f"synthseis convert x.tar --format {format} | head -c 10")
    assert (len(done.stdout), done.stderr) == (10, b"")


def test_ctrl_c_is_quiet():
    process = subprocess.Popen(
        [*PROGRAM, "info"],
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    process.stdin.write(Path("x.tar").read_bytes())  # more than a pipe holds, so it returns once the command reads
    process.send_signal(signal.SIGINT)
    _, err = process.communicate(timeout=60)
    assert (process.returncode, err) == (-signal.SIGINT, b"")


@pytest.mark.parametrize("output", ["y.mseed", "out/"])
def test_a_full_disk_is_one_line_and_leaves_nothing(output, tmp_path):
    done = subprocess.run(
        [*PROGRAM, "convert", "x.tar", "-o", output],
        capture_output=True,
        text=True,
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (10_000, 10_000)),
    )
    assert (done.returncode, done.stderr) == (1, f"error: {output}: File too large\n")
    assert [path.name for path in tmp_path.iterdir()] == ["x.tar"]


@pytest.mark.parametrize(
    ("end", "arguments", "message"), [("stdout", ["convert", "x.tar"], "terminal"), ("stdin", ["info"], "no input")]
)
def test_a_terminal_gets_no_binary_and_is_not_waited_for(end, arguments, message):
    ours, theirs = pty.openpty()
    done = subprocess.run([*PROGRAM, *arguments], stderr=subprocess.PIPE, text=True, timeout=60, **{end: theirs})
    os.close(ours), os.close(theirs)
    assert done.returncode == 2
    assert message in done.stderr


def test_a_progress_bar_shows_only_on_a_terminal(monkeypatch, capsys):
    with progress_bar("sum") as progress:
        progress(0.5)
    assert not capsys.readouterr().err
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr("synthseis.cli.progress._DELAY", 0)
    with progress_bar("sum") as progress:
        progress(0.5)
    assert "sum" in capsys.readouterr().err
