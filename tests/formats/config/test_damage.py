"""Damaged input is either read or refused with an InputError; nothing else is ever raised."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from synthseis.errors import InputError
from synthseis.formats.config import read_config
from tests.formats.config.samples import GEOGRAPHIC_SOURCE, HEADER, MODEL, RATES, RECEIVER, STATIONS, TIME

pytestmark = pytest.mark.filterwarnings("ignore::synthseis.errors.SynthseisWarning")

CONFIG = f"""
[model]
file = "crust.txt"
reference_frequency = 1.0
{TIME}origin = "2024-03-01T12:00:00.5"
{GEOGRAPHIC_SOURCE}stf = {{ type = "file", file = "rate.txt" }}
[[source]]
type = "tensile"
strike = 10
dip = 20
volume = 5.0
depth = 1
stf = {{ type = "gaussian", sigma = 0.5 }}
{RECEIVER}
[[receivers]]
file = "stations.csv"
[[receivers]]
distances = {{ start = 1.0, stop = 3.0, step = 1.0 }}
azimuth = 30
[[receivers]]
from = {{ latitude = 1, longitude = 2 }}
to = {{ latitude = 2, longitude = 3 }}
count = 3
[output]
plane = {{ strike = 1, dip = 2, rake = 3 }}
[greens]
distances = {{ start = 1, stop = 9, count = 3, log = true }}
"""
FILES = {"quake.toml": CONFIG, "crust.txt": HEADER + MODEL, "stations.csv": STATIONS, "rate.txt": RATES}
VALUES = [
    "",
    "0",
    "-1",
    "1e99",
    "1e308",
    "5e-324",
    "nan",
    "inf",
    "true",
    '""',
    '"x"',
    "[]",
    "[[1]]",
    "{}",
    "[{}]",
    "10:00:00",
]
KEYS = sorted({*re.findall(r"[a-z_]+(?= =|\])", CONFIG), "0", "1", "2", "3"})
splices = st.tuples(
    st.floats(0, 1),
    st.integers(0, 8),
    st.binary(max_size=3) | st.sampled_from([*VALUES, *'\n\t ,;|#"()[]=.-']).map(str.encode),
)


def check(tmp_path_factory, files, overrides=()):
    folder = tmp_path_factory.getbasetemp() / "damaged"
    folder.mkdir(exist_ok=True)
    for name, text in FILES.items():
        (folder / name).write_bytes(files.get(name, text.encode()))
    try:
        return len(read_config(folder / "quake.toml", overrides).receivers)
    except InputError as error:
        assert "quake.toml" in str(error)
        return None


def test_the_undamaged_files_are_read(tmp_path_factory):
    assert check(tmp_path_factory, {}) == 9


@pytest.mark.parametrize("name", FILES)
@settings(max_examples=150)
@given(st.lists(splices, min_size=1, max_size=3))
def test_damaged_bytes(tmp_path_factory, name, damage):
    data = FILES[name].encode()
    for share, length, insertion in damage:
        start = int(share * len(data))
        data = data[:start] + insertion + data[start + length :]
    check(tmp_path_factory, {name: data})


@pytest.mark.parametrize("value", VALUES)
def test_every_key_with_a_wrong_value(tmp_path_factory, value):
    for match in [*re.finditer(r"(?<== )[^{,}\n]+", CONFIG), *re.finditer(r"\{.*\}", CONFIG)]:
        check(tmp_path_factory, {"quake.toml": (CONFIG[: match.start()] + value + CONFIG[match.end() :]).encode()})


@settings(max_examples=200)
@given(st.lists(st.sampled_from(KEYS), min_size=1, max_size=4), st.sampled_from(VALUES) | st.text(max_size=5))
def test_any_override(tmp_path_factory, keys, value):
    check(tmp_path_factory, {}, [f"{'.'.join(keys)}={value}"])
