import pytest

from synthseis.formats.config import read_config
from tests.formats.config.samples import MODEL


@pytest.fixture
def load(tmp_path):
    """Read a config that has `text` after its [model] table, beside crust.txt and any other `files`."""

    def load(text, *overrides, files=None):
        config = '[model]\nfile = "crust.txt"\n' + text
        for name, content in {"crust.txt": MODEL, "quake.toml": config, **(files or {})}.items():
            (tmp_path / name).write_text(content, encoding="utf-8")
        return read_config(tmp_path / "quake.toml", overrides)

    return load
