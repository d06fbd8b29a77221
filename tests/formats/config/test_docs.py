"""The reference page keeps up with the reader."""

import re

import pytest

from synthseis.experiment import Output, TimeAxis
from synthseis.formats.config import read_config
from synthseis.formats.config.receivers import GROUP_KEYS, RECEIVER_KEYS
from synthseis.formats.config.source_table import STF_KEYS
from synthseis.formats.config.table import keys_of
from tests import ROOT

PAGE = (ROOT / "docs" / "config.md").read_text(encoding="utf-8")


def test_the_examples_are_valid(tmp_path):
    config, model, _, stations = re.findall(r"```\w*\n(.*?)```", PAGE, re.DOTALL)
    for name, text in {"quake.toml": config, "crust.txt": model, "stations.csv": stations}.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    assert len(read_config(tmp_path / "quake.toml").receivers) == 5
    overrides = ["receivers=", "receivers.file=stations.csv", "source.latitude=37.8", "source.longitude=-121.8"]
    assert [receiver.name for receiver in read_config(tmp_path / "quake.toml", overrides).receivers] == ["BKS", "001"]


@pytest.mark.parametrize("keys", [keys_of(TimeAxis), keys_of(Output), STF_KEYS, RECEIVER_KEYS, GROUP_KEYS])
def test_every_key_is_described(keys):
    assert [key for key in keys if not re.search(rf"`{key}\b", PAGE)] == []
