import pytest

from synthseis.cli.main import run
from tests.parallel.jobs import JOBS


@pytest.fixture(scope="session")
def alone(tmp_path_factory):
    """The file that a job gives on one thread of one process."""
    folder = tmp_path_factory.mktemp("alone")

    def result(job):
        words, ending = JOBS[job]
        if not (path := folder / f"{job}.{ending}").exists():
            assert run(["-q", *map(str, words), "--threads", "1", "-o", str(path)]) == 0
        return path

    return result
