"""Stale code must never load: each way of reaching a constant is tried on a toy package."""

import importlib
import json
import sys

import numba
import numpy as np
import pytest
from numba.core.imputils import builtin_registry as lowerings
from numba.core.typing.templates import builtin_registry as typings

from synthseis.api.compile import entry_points
from synthseis.numerics import blas, cache
from synthseis.numerics.fingerprint import fingerprint
from synthseis.solvers.fd2d.scheme import kernel, vectors
from synthseis.solvers.wavenumber.products import add_products
from tests.parallel.jobs import finish, start

CONSTANTS = """
import enum, dataclasses, typing
import numpy as np
NEAR = {value}
TABLE = np.where(np.arange(5000) == 2500, NEAR, 0.0)
UNUSED = {unused}
class Weights(typing.NamedTuple):
    near: float = NEAR
class Order(enum.IntEnum):
    HIGH = int(8 * NEAR)
@dataclasses.dataclass
class Scheme:
    near: float
    def weight(self):
        return self.near
SCHEME = Scheme(NEAR)
WEIGHTS = Weights(NEAR)
"""
HEAD = """
import numba.extending
from synthseis.numerics.compiler import compiled, inline
def constant(context, value):
    return context.get_constant(numba.float64, value)
"""
INTRINSIC = """
@numba.extending.intrinsic
def near(_):
    def generate(context, builder, signature, arguments):
        {}
        return constant(context, {})
    return numba.float64(), generate
"""
OVERLOAD = """
from toy.constants import NEAR
def near(): pass
numba.extending.overload(near)(lambda: lambda: NEAR)
"""
METHOD = """
from toy.constants import NEAR
numba.extending.overload_method(numba.types.Float, "toy_near")(lambda x: lambda x: NEAR)
"""
WAYS = {
    "from-import": ("from toy.constants import NEAR", "NEAR"),
    "computed": ("from toy.constants import NEAR\nHALF = NEAR / 2", "2 * HALF"),
    "relative": ("from .constants import (\n    NEAR as near,\n)", "near"),
    "attribute": ("import toy.constants", "toy.constants.NEAR"),
    "re-export": ("from toy import NEAR", "NEAR"),
    "lazy re-export": ("import toy", "toy.LAZY"),
    "module as argument": ("from . import constants\nread = inline(lambda module: module.NEAR)", "read(constants)"),
    "closure": ("import toy\nnear = (lambda value: inline(lambda: value))(toy.NEAR)", "near()"),
    "default": ("import toy\nnear = inline(lambda value=toy.NEAR: value)", "near()"),
    "array": ("from toy.constants import TABLE", "TABLE[2500]"),
    "named tuple": ("from toy.constants import WEIGHTS", "WEIGHTS.near"),
    "enum": ("from toy.constants import Order", "Order.HIGH.value / 8"),
    "inner function": ("from toy import NEAR", "(lambda: NEAR)()"),
    "intrinsic": ("from toy import NEAR" + INTRINSIC.format("", "NEAR"), "near()"),
    "import in an intrinsic": (INTRINSIC.format("from .constants import NEAR", "NEAR"), "near()"),
    "object in an intrinsic": ("from .constants import SCHEME" + INTRINSIC.format("", "SCHEME.weight()"), "near()"),
    "overload": (OVERLOAD, "near()"),
    "overloaded method": (METHOD, "(1.0).toy_near()"),
}


@pytest.fixture
def toy(tmp_path, monkeypatch):
    """Writes the package and imports it afresh, as a new process would."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(cache, "writable_folder", lambda: tmp_path / "cache")
    monkeypatch.setattr(cache, "_in_use", [])
    (tmp_path / "cache").mkdir()
    (folder := tmp_path / "toy").mkdir()
    (folder / "__init__.py").write_text(
        "from .constants import NEAR\ndef __getattr__(name):\n"
        "    if name == 'LAZY': return NEAR\n    raise AttributeError(name)"
    )

    def forget():
        cache._in_use.clear()
        for name in [name for name in sys.modules if name.partition(".")[0] == "toy"]:
            del sys.modules[name]

    def load(top, expression, value=9 / 8, unused=0):
        forget()
        (folder / "constants.py").write_text(CONSTANTS.format(value=value, unused=unused))
        entry = f"@compiled\ndef entry(x):\n    return x * {expression}"
        (folder / "kernel.py").write_text("\n" * unused + f"{HEAD}{top}\n{entry}")
        importlib.invalidate_caches()
        return importlib.import_module("toy.kernel")

    yield load
    forget()


@pytest.mark.parametrize("way", WAYS)
def test_the_fingerprint_follows_a_constant_and_nothing_else(toy, monkeypatch, way):
    def after(**edit):
        with monkeypatch.context() as patch:  # so that overloads are forgotten too
            for registry, name in (typings, "functions"), (typings, "attributes"), (typings, "globals"):
                patch.setattr(registry, name, [*getattr(registry, name)])
            patch.setattr(lowerings, "functions", [*lowerings.functions])
            return fingerprint(toy(*WAYS[way], **edit).entry)

    assert after() == after(unused=3) != after(value=1.25)


# Numba keeps an overload for the life of the process, so the last two ways cannot be run anew here.
@pytest.mark.parametrize("way", [*WAYS][:1] + [pytest.param(way, marks=pytest.mark.slow) for way in [*WAYS][1:-2]])
def test_an_edited_constant_is_compiled_in(toy, way):
    def run(**edit):
        entry = toy(*WAYS[way], **edit).entry
        return entry(8.0), sum(entry.stats.cache_misses.values())

    assert [run(), run(unused=3), run(value=1.25), run()] == [(9, 1), (9, 0), (10, 1), (9, 0)]


def test_fields_of_an_argument_that_change_places_are_seen(toy):
    top = "import collections\nPair = collections.namedtuple('Pair', '{}')"
    for fields in "near far", "far near":
        module = toy(top.format(fields), "1")
        first = module.compiled(lambda pair: pair.near)
        assert first(module.Pair(near=1.0, far=2.0)) == 1.0


def test_a_helper_compiled_with_a_patched_constant_is_not_kept(toy):
    top = "from toy import NEAR\nnear = inline(lambda: NEAR)\nother = compiled(lambda: near())"
    module = toy(top, "near()")
    module.NEAR = 2.0
    assert module.other() == 2.0
    module.NEAR = 9 / 8
    module.entry(8.0)
    assert toy(top, "near()").entry(8.0) == 9


@pytest.mark.parametrize(
    ("entry", "owner", "name", "value"),
    [
        (kernel.sweep_in_plane, kernel, "_RATIO", 0.5),
        (kernel.sweep_in_plane, vectors, "_FLOATS", None),
        (kernel.sweep_in_plane, kernel.sweep_in_plane, "targetoptions", {"fastmath": True}),
        (add_products, blas.add_product.__wrapped__, "__code__", (lambda: 0).__code__),
    ],
)
def test_the_solvers_fingerprints_see_constants_options_and_intrinsics(monkeypatch, entry, owner, name, value):
    before = fingerprint(entry)
    monkeypatch.setattr(owner, name, value)
    assert fingerprint(entry) != before


def test_arrays_differ_by_type_and_order():
    table = np.zeros((2, 2))
    assert len({fingerprint(each) for each in (table, table.T, table.astype(int), table.ravel())}) == 4


def test_the_solvers_fingerprints_are_the_same_in_a_fresh_process():
    """This process has another hash seed, and has imported and run other things."""
    here = {name: fingerprint(entry) for name, entry in entry_points().items()}
    script = (
        "import json, pkgutil, sys; from synthseis.numerics.fingerprint import fingerprint;"
        "print(json.dumps({name: fingerprint(pkgutil.resolve_name(name)) for name in sys.argv[1:]}))"
    )
    status, out, err = finish(start(sys.executable, "-c", script, *reversed(here)))
    assert status == 0, err
    assert json.loads(out) == here
