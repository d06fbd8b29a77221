"""A vector of 16 float32 lanes for compiled code, with + − ×, loads and stores. LLVM fits it to each machine.

Left to itself the compiler would not vectorize a stencil that writes to the array it reads, nor a loop with branches.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model

from synthseis.numerics.compiler import inline
from synthseis.solvers.fd2d.scheme.grid import LANES

_FLOATS = ir.VectorType(ir.FloatType(), LANES)
_FLOOR = 1e-15  # adding and removing it rounds to multiples of 1e-22


class _VectorType(types.Type):
    def __init__(self) -> None:
        super().__init__(name=f"float32x{LANES}")


_vector = _VectorType()
register_model(_VectorType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _FLOATS))

Vector = Any
Pointer = Any


def _as_vector(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    if kind == _vector:
        return value
    scalar = context.cast(builder, value, kind, types.float32)
    first = builder.insert_element(ir.Constant(_FLOATS, None), scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(ir.IntType(32), LANES), None))


def _address(builder: Any, base: Any, index: Any) -> Any:
    return builder.bitcast(builder.gep(base, [index], inbounds=True), _FLOATS.as_pointer())


@intrinsic
def pointer(_: Any, array: Any) -> Any:
    """The start of a contiguous array. Unlike the array, it is passed around with no reference count."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.make_array(array)(context, builder, arguments[0]).data

    return types.CPointer(array.dtype)(array), generate


@intrinsic
def spread(_: Any, number: Any) -> Any:
    """A number in every lane."""
    return _vector(number), lambda context, builder, _, arguments: _as_vector(context, builder, arguments[0], number)


@intrinsic
def load(_: Any, base: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(builder, *arguments), align=4)

    return _vector(base, types.intp), generate


@intrinsic
def _write(_: Any, base: Any, index: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(builder, *arguments[:2]), align=4)

    return types.none(base, types.intp, _vector), generate


@inline
def store(base: Pointer, index: int, value: Vector) -> None:
    """Values far below 1 become 0. Ahead of a wavefront they would turn denormal, which slows some CPUs tenfold."""
    _write(base, index, (value + _FLOOR) - _FLOOR)


def _define(operation: Callable, instruction: str) -> None:
    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            operands = (_as_vector(context, builder, *pair) for pair in zip(arguments, signature.args, strict=True))
            return getattr(builder, instruction)(*operands, flags=("contract",))

        return _vector(left, right), generate

    @overload(operation, jit_options={"forceinline": True})
    def for_vectors(left, right):  # type: ignore[no-untyped-def]
        return (lambda left, right: apply(left, right)) if _vector in (left, right) else None


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
