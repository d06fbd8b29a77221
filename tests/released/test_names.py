"""A program, a command line or a config that was written against the release still works."""

import json
from pathlib import Path

import pytest

from tests.released import surface

RELEASED = json.loads(Path(__file__).with_name("names.json").read_text(encoding="utf-8"))

# The released default gave wrong phase velocities under large changes of the model. Its value is still taken.
CORRECTED = ["synthseis.experiment.BeamsOptions(phase_velocity)"]


def broken_calls(old, new):
    """The parameters by which a call that suited `old` could fail, or mean something else, with `new`."""
    changed = [
        name
        for name, (position, has_name, default) in old.items()
        if name not in new
        or position not in (None, new[name][0])
        or has_name > new[name][1]
        or default not in ("required", new[name][2])
    ]
    return changed + [name for name, entry in new.items() if name not in old and entry[2] == "required"]


@pytest.mark.parametrize(
    ("new", "broken"),
    [
        (lambda a, b=1, c=2, *, d=3: 0, []),
        (lambda b=1, a=0: 0, ["a", "b"]),
        (lambda a, b=2: 0, ["b"]),
        (lambda a, /, b=1: 0, ["a"]),
        (lambda a, b=1, *, c: 0, ["c"]),
    ],
)
def test_a_broken_signature_is_seen(new, broken):
    assert broken_calls(surface.parameters(lambda a, b=1: 0), surface.parameters(new)) == broken


def test_functions_and_classes():
    now, faults = surface.python_names(), []
    for name, old in RELEASED["python"].items():
        new = now[name]
        faults += [f"{name} is no {base}" for base in old.get("bases", ()) if base not in new["bases"]]
        faults += [f"{name}({each})" for each in broken_calls(old.get("parameters", {}), new.get("parameters", {}))]
        for member, taken in old.get("members", {}).items():
            if member not in new["members"] or (taken is None) != (new["members"][member] is None):
                faults.append(f"{name}.{member}")
            elif taken:
                faults += [f"{name}.{member}({each})" for each in broken_calls(taken, new["members"][member])]
    assert faults == CORRECTED


def test_flags():
    now = surface.flags()
    for command, flags in RELEASED["flags"].items():
        for flag, old in flags.items():
            new = now[command][flag]
            assert new["required"] <= old["required"], (command, flag)
            assert not new["choices"] or {*new["choices"]} >= {*old["choices"]} != set(), (command, flag)
            assert new | {key: old[key] for key in ("choices", "required")} == old, (command, flag)
        assert not [flag for flag, new in now[command].items() if flag not in flags and new["required"]]


@pytest.mark.parametrize("table", RELEASED["keys"])
def test_config_keys(table):
    assert [key for key in RELEASED["keys"][table].split() if not surface.takes_key(table, key)] == []
    assert not surface.takes_key(table, "junk")
