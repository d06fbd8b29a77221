import numpy as np
import pytest

from synthseis.formats.config import read_config

HALF_SPACE = "0 6 3.4641016151377544 2.7\n"
CRUST = "1.5 4.0 2.2 2.3\n0 6 3.5 2.7\n"
RIGIDITY = 2.7e9 * 12


def receivers(places):
    return "".join(f"[[receiver]]\nnorth = {n}\neast = {e}\ndepth = {sum(d)}\n" for n, e, *d in places)


def by_receiver(stream):
    return np.array([trace.data for trace in stream]).reshape(len(stream) // 3, -1)


def misfit(values, expected):
    """The largest relative L2 error of any row."""
    return (np.linalg.norm(values - expected, axis=1) / np.linalg.norm(expected, axis=1)).max()


@pytest.fixture
def load(tmp_path):
    """The experiment in some TOML, which may go on in the [model] table."""

    def load(text, model=HALF_SPACE, overrides=(), files=None):
        for name, content in {"model.txt": model, **(files or {})}.items():
            (tmp_path / name).write_text(content, encoding="utf-8")
        (tmp_path / "case.toml").write_text('[model]\nfile = "model.txt"\n' + text, encoding="utf-8")
        return read_config(tmp_path / "case.toml", overrides)

    return load
