import io
import os
import re
import sys
from typing import NamedTuple

import pytest
from hypothesis import settings
from hypothesis.internal.conjecture import providers

import synthseis as package
from synthseis.cli.main import _BLAS_THREADS, run

# As on the command line. BLAS's threads spin while they wait, so on busy cores a test could take ten times as long.
for name in _BLAS_THREADS:
    os.environ.setdefault(name, "1")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")

# Hypothesis also draws on the constants of whichever modules have been imported, which depends on the tests' order.
providers._get_local_constants = lambda: providers._local_constants

_COMPILING = re.compile(r"^compiling .*\n", re.MULTILINE)  # said by whichever test first needs a solver


@pytest.fixture(scope="session", autouse=True)
def _compiled_side_by_side():
    """Workers start from opposite ends of the solvers, so that with a cold cache one does not wait for the other."""
    if worker := os.environ.get("PYTEST_XDIST_WORKER"):
        solvers = "dwn", "fd2d", "beams", "rays", "modes"
        package.compile_solvers(*(solvers if int(worker.removeprefix("gw")) % 2 else reversed(solvers)))


class Outcome(NamedTuple):
    status: int
    out: bytes
    err: str


@pytest.fixture
def synthseis(tmp_path, monkeypatch, capsysbinary):
    """Run a command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments, stdin=b""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin)))
        status = run([str(argument) for argument in arguments])
        out, err = capsysbinary.readouterr()
        return Outcome(status, out, _COMPILING.sub("", err.decode()))

    return call


@pytest.fixture
def refused(synthseis):
    """Run a command line that must fail as bad input, and return its one line."""

    def call(*arguments, stdin=b""):
        status, out, err = synthseis(*arguments, stdin=stdin)
        assert (status, out, err.count("\n")) == (2, b"", 1), err
        return err

    return call
