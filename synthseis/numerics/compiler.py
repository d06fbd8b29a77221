"""How hot loops are compiled and cached.

Numba checks only a function's own file before it trusts its cache, so an edit to an inlined helper would go unseen.
The cache folder is therefore named after the content of all compiled files that the function can reach, and after the
processor, since the nodes of a cluster may differ and share one home.
"""

import hashlib
import inspect
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite.binding import get_host_cpu_name
from numba.core.codegen import get_host_cpu_features

from synthseis.numerics.cache import SharedCache

Function = TypeVar("Function", bound=Callable[..., Any])

# Fused multiply-add is allowed, reordering is not: the formulas are arranged so that nothing cancels.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract", "nsz"}, "nogil": True}
_INTERNAL: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_PACKAGE = Path(__file__).parent.parent
_COMPILED_CODE = re.compile(rb"synthseis\.numerics\.compiler|numba\.extending")
_OWN_IMPORT = re.compile(rb"^from synthseis\.([\w.]+) import", re.MULTILINE)


def inline(function: Function) -> Function:
    """A helper that melts into its compiled caller, so that the caller's loop vectorizes. Python cannot call it."""
    return cast(Function, numba.njit(forceinline=True, **_INTERNAL, **_OPTIONS)(function))


def internal(function: Function) -> Function:
    """A compiled function that only compiled code calls."""
    return cast(Function, numba.njit(**_INTERNAL, **_OPTIONS)(function))


def compiled(function: Function) -> Function:
    """An entry point from Python: compiled at first use, cached on disk, and run without the interpreter lock."""
    dispatcher = numba.njit(no_cfunc_wrapper=True, **_OPTIONS)(function)
    if not numba.config.DISABLE_JIT:
        SharedCache(dispatcher, _fingerprint(Path(inspect.getfile(function))))
    return cast(Function, dispatcher)


@cache
def _fingerprint(path: Path) -> str:
    digest = hashlib.sha256(f"{get_host_cpu_name()} {get_host_cpu_features()}".encode())
    for reached in sorted(_reach(path)):
        digest.update(reached.read_bytes())
    return f"{path.parent.name}-{path.stem}-{digest.hexdigest()[:12]}"


@cache
def _reach(path: Path) -> frozenset[Path]:
    """The file, and all files with compiled code that it imports, at any remove."""
    files = {path}
    for module in _OWN_IMPORT.findall(path.read_bytes()):
        other = _PACKAGE / f"{module.decode().replace('.', '/')}.py"
        if other == Path(__file__):
            files.add(other)
        elif other.is_file() and _COMPILED_CODE.search(other.read_bytes()):
            files |= _reach(other)
    return frozenset(files)
