"""The public surface of whichever synthseis is imported, as plain values. It uses nothing but that surface."""

import dataclasses
import inspect
import warnings
from pathlib import Path

import click

import synthseis
from synthseis import experiment
from synthseis.cli.main import cli
from tests.released.stored import MAP

INPUTS = Path(__file__).with_name("inputs")

_SOURCES = {
    "double-couple": "strike=0, dip=45, rake=90, moment=1e15",
    "explosion": "moment=1e15",
    "force": "force=[0, 0, 1e9]",
    "moment-tensor": "tensor=[1e15, 0, 0, 0, 0, 0]",
    "tensile": "strike=0, dip=45, volume=1.0",
    "acoustic": "amplitude=1.0",
    "fault": "strike=0, dip=90, rake=0, length=1.0, width=1.0, slip=1.0, rise_time=2.0",
    "file": 'file="small.txt"',
}
_PULSES = "dirac", "boxcar", "triangle", "trapezoid", "gaussian", "ricker", "brune", "tanh", "yoffe", "file"
_FAULT = f'source={{type="fault", depth=2.0, {_SOURCES["fault"]}}}'
_PLAIN_TABLES = "model", "time", "receiver", "receivers", "output", "borehole", "dwn", "greens", "modes", "fd2d", "rays"

# For each table: a config, the --set that leads to the table, and the table's path.
TABLES = {
    **{name: ("small.toml", [], name) for name in (*_PLAIN_TABLES, "fd2to3", "beams", "output.plane", "modes.rupture")},
    **{
        f"source {kind}": ("small.toml", [f'source={{type="{kind}", depth=2.0, {keys}}}'], "source")
        for kind, keys in _SOURCES.items()
    },
    **{f"stf {kind}": ("small.toml", [f'source.stf={{type="{kind}"}}'], "source.stf") for kind in _PULSES},
    **{name: ("section.toml", [], f"model.{name}.1") for name in ("layer", "lens", "anomaly")},
    **{f"layer {name}": ("section.toml", [], f"model.layer.1.{name}") for name in ("gradient", "bottom")},
    **{f"borehole {name}": ("borehole.toml", [], f"borehole.{name}.1") for name in ("tool", "layer")},
    "segment": ("small.toml", [_FAULT], "source.segment.1"),
    "phase_map": ("small.toml", [], "beams.phase_map.1"),
    "range": ("small.toml", [], "greens.distances"),
}


def takes_key(table, key):
    """Whether a table of a config knows a key. The value is of no key's type, so nothing is computed from it."""
    config, overrides, path = TABLES[table]
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            synthseis.read_config(INPUTS / config, [*overrides, f"{path}.{key}=[[true]]"])
    except synthseis.InputError as error:
        return f"unknown key '{key}'" not in str(error) and f"{key} does not go with type" not in str(error)
    return True


def parameters(function):
    """{name: [position or None, can it be named, default]}. An object as a default is noted only as being there."""
    found = {}
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        is_plain = each.default is None or isinstance(each.default, int | float | str | tuple)
        default = "required" if each.default is each.empty else repr(each.default) if is_plain else "object"
        is_variadic = each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
        found[each.name] = [
            None if each.kind in (each.KEYWORD_ONLY, each.VAR_KEYWORD) else position,
            each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY),
            "variadic" if is_variadic else default,
        ]
    return found


def members(kind):
    """{name: its parameters, or None for a value} of a class. What it inherits from Python itself is left out."""
    own = [base for base in kind.__mro__ if base.__module__.startswith("synthseis")]
    names = {name for base in own for name in vars(base) if name[0] != "_" or name in ("__len__", "__call__")}
    names |= {field.name for field in dataclasses.fields(kind)} if dataclasses.is_dataclass(kind) else set()
    found = {name: getattr(kind, name, None) for name in sorted(names) if name[0] != "_" or name[1] == "_"}
    return {
        name: parameters(value) if inspect.isroutine(value) and callable(value) else None
        for name, value in found.items()
    }


def results():
    """One of each class that a public function returns and that no `__all__` names."""
    small, stored = INPUTS / "small.toml", INPUTS.with_name("version-1")
    greens, modes = synthseis.read_greens(stored / "greens.npz"), synthseis.read_modes(stored / "modes.npz")
    return {
        "read_greens()": greens,
        "read_greens().layout": greens.layout,
        "read_modes()": modes,
        "plan_dwn()": synthseis.plan_dwn(small),
        "plan_greens()": synthseis.plan_greens(small),
        "plan_fd2d()": synthseis.plan_fd2d(INPUTS / "section.toml"),
        "dwn_snapshots()": synthseis.dwn_snapshots(synthseis.read_config(small, [MAP[1], "source.depth=12"])),
        "dispersion()": synthseis.dispersion([1, 0], [3.6, 6], [2, 3.5], [2.3, 2.7], periods=[1]),
        "info()": synthseis.info(stored / "traces.npz"),
        "compare()": synthseis.compare(stored / "traces.npz", stored / "traces.npz"),
    }


def python_names():
    found = {}
    for module in (synthseis, experiment):
        for name in module.__all__:
            value, entry = getattr(module, name), {}
            if inspect.isclass(value):
                bases = [base.__name__ for base in value.__mro__[1:] if _is_public(base)]
                entry = {"bases": bases, "members": members(value)}
            if inspect.isfunction(value) or (inspect.isclass(value) and inspect.isfunction(value.__init__)):
                entry["parameters"] = parameters(value)
            found[f"{module.__name__}.{name}"] = entry
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return found | {name: {"members": members(type(value))} for name, value in results().items()}


def _is_public(kind):
    return kind.__module__ == "builtins" or kind.__name__ in (*synthseis.__all__, *experiment.__all__)


def flags():
    """{command: {flag, or the place of an argument: what it takes}}."""
    found = {}
    for name, command in {"": cli, **{name: cli.get_command(None, name) for name in cli.list_commands(None)}}.items():
        found[name], count = {}, 0
        for each in command.params:
            facts = each.to_info_dict()
            is_argument = isinstance(each, click.Argument)
            count += is_argument
            entry = {key: facts.get(key) for key in ("nargs", "multiple", "required", "is_flag")}
            entry["default"] = facts["default"] if isinstance(facts["default"], int | float | str) else None
            entry["choices"] = sorted(facts["type"].get("choices", ()))
            found[name] |= dict.fromkeys(
                [f"argument {count}"] if is_argument else each.opts + each.secondary_opts, entry
            )
    return found
