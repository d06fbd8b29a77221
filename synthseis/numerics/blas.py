"""BLAS's matrix product for compiled code, so that a thread's many small products need no interpreter lock."""

import ctypes
import importlib.machinery
import importlib.util
import sys
from functools import cache
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

_MODULE = "scipy.linalg.cython_blas"


@cache
def dgemm_address() -> int:
    """From SciPy's public Cython interface. That module is loaded alone, since `scipy.linalg` takes 0.2 s to import."""
    module = sys.modules.get(_MODULE)
    if module is None:
        package = importlib.util.find_spec("scipy.linalg")
        spec = package and importlib.machinery.PathFinder.find_spec(_MODULE, package.submodule_search_locations)
        assert spec and spec.loader
        module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        sys.modules[f"{__name__}_library"] = sys.modules.pop(_MODULE, module)  # so that SciPy imports it as usual
    capsule, name, pointer = module.__pyx_capi__["dgemm"], ctypes.c_char_p, ctypes.c_void_p
    get_name = ctypes.PYFUNCTYPE(name, ctypes.py_object)(("PyCapsule_GetName", ctypes.pythonapi))
    get_pointer = ctypes.PYFUNCTYPE(pointer, ctypes.py_object, name)(("PyCapsule_GetPointer", ctypes.pythonapi))
    return int(get_pointer(capsule, get_name(capsule)))


@intrinsic
def add_product(_: Any, dgemm: Any, shape: Any, left: Any, stride: Any, right: Any, total: Any) -> Any:
    """total [m, n] += left [m, k] @ right [k, n], for `shape` = (m, k, n).

    The matrices are addresses of float64 in C order, and the rows of `left` are `stride` values apart.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        function, sizes, left, stride, right, total = arguments
        pointer = ir.IntType(8).as_pointer()

        def reference(value: Any) -> Any:
            return builder.bitcast(cgutils.alloca_once_value(builder, value), pointer)

        counts = *cgutils.unpack_tuple(builder, sizes), stride
        m, k, n, step = (reference(builder.trunc(count, ir.IntType(32))) for count in counts)
        a, b, c = (builder.inttoptr(address, pointer) for address in (left, right, total))
        plain, one = reference(ir.Constant(ir.IntType(8), ord("N"))), reference(ir.Constant(ir.DoubleType(), 1.0))
        given = [plain, plain, n, m, k, one, b, n, a, step, one, c, n]  # Fortran sees the transposes
        kind = ir.FunctionType(ir.VoidType(), [pointer] * len(given))
        builder.call(builder.inttoptr(function, kind.as_pointer()), given)

    return types.void(types.int64, types.UniTuple(types.int64, 3), *[types.int64] * 4), generate
