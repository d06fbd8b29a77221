"""How hot loops are compiled and cached.

Numba checks only a function's own file before it trusts its cache, so an edit to an inlined helper would go unseen.
The cache folder is therefore named after the content of all compiled files that the function can reach.
"""

import hashlib
import inspect
import logging
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

# Fused multiply-add is allowed, reordering is not: the formulas are arranged so that nothing cancels.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract", "nsz"}, "nogil": True}
_INTERNAL: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def inline(function: Function) -> Function:
    """A helper that melts into its compiled caller, so that the caller's loop vectorizes. Python cannot call it."""
    return cast(Function, numba.njit(forceinline=True, **_INTERNAL, **_OPTIONS)(function))


def internal(function: Function) -> Function:
    """A compiled function that only compiled code calls."""
    return cast(Function, numba.njit(**_INTERNAL, **_OPTIONS)(function))


def compiled(function: Function) -> Function:
    """An entry point from Python: compiled at first use, cached on disk, and run without the interpreter lock."""
    configured = numba.config.CACHE_DIR
    home = configured or Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "synthseis")  # noqa: PTH111
    numba.config.CACHE_DIR = str(Path(home, _fingerprint(Path(inspect.getfile(function)).parent)))
    try:
        return cast(Function, numba.njit(cache=True, no_cfunc_wrapper=True, **_OPTIONS)(function))
    except RuntimeError:  # no folder is writable
        return cast(Function, numba.njit(**_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = configured


@cache
def _fingerprint(folder: Path) -> str:
    digest = hashlib.sha256()
    for path in sorted({*folder.glob("*.py"), *Path(__file__).parent.glob("*.py")}):
        source = path.read_bytes()
        if __name__.encode() in source or path == Path(__file__):
            digest.update(source)
    return f"{folder.name}-{digest.hexdigest()[:12]}"


class _Announcer(event.Listener):
    """Says once that a pause is the compiler's. Loading from the cache raises no such event."""

    announced = False

    def on_start(self, happening: Any) -> None:
        if not self.announced and happening.data["dispatcher"].py_func.__module__.startswith("synthseis."):
            self.announced = True
            logging.getLogger("synthseis").info("compiling the solver for this machine; this happens once")

    def on_end(self, happening: Any) -> None:
        """Nothing to say at the end."""


event.register("numba:compile", _Announcer())
