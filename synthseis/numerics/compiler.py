"""How hot loops are compiled and cached."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core.cpu import CPUTargetOptions

from synthseis.numerics.cache import SharedCache

Function = TypeVar("Function", bound=Callable[..., Any])

# Fused multiply-add is allowed, reordering is not: the formulas are arranged so that nothing cancels.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract", "nsz"}, "nogil": True}
_INTERNAL: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
# The option is private to Numba. Without it the code is the same, but slower.
_UNCOUNTED: dict[str, Any] = {"_nrt": False} if hasattr(CPUTargetOptions, "_nrt") else {}


def inline(function: Function) -> Function:
    """A helper that melts into its compiled caller, so that the caller's loop vectorizes. Python cannot call it."""
    return cast(Function, numba.njit(forceinline=True, **_INTERNAL, **_OPTIONS)(function))


def internal(function: Function) -> Function:
    """A compiled function that only compiled code calls."""
    return cast(Function, numba.njit(**_INTERNAL, **_OPTIONS)(function))


def borrowing(function: Function) -> Function:
    """An `internal` function that counts no references to its arrays, and nor do the functions that only it calls.

    So none of them may make or return an array. The counts are atomic, and cost a tenth of the layer sweep.
    """
    return cast(Function, numba.njit(**_UNCOUNTED, **_INTERNAL, **_OPTIONS)(function))


def compiled(function: Function) -> Function:
    """An entry point from Python: compiled at first use, cached on disk, and run without the interpreter lock."""
    dispatcher = numba.njit(no_cfunc_wrapper=True, **_OPTIONS)(function)
    if not numba.config.DISABLE_JIT:
        SharedCache(dispatcher)
    return cast(Function, dispatcher)
