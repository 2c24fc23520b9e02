"""The rows of a block of vectors, as single values that live in vector registers.

numba would unroll a loop over a row into scalar instructions, which take several times as
long. Without the compiler a row is a NumPy array. Importing this module imports numba.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model

from tnx_crosswalk._linalg.cg.schur import WIDTH
from tnx_crosswalk._utils.types import Array


def row(block: Array, i: int) -> Any:
    """Return row `i` of a C-ordered array of `WIDTH` columns."""
    return block[i].copy()


def row_as(block: Array, i: int, other: Array) -> Any:
    """Return row `i` in the precision of `other`, which is no lower."""
    return block[i].astype(other.dtype)


def put(block: Array, i: int, value: Any) -> None:
    """Set row `i`."""
    block[i] = value


def wide(value: Any) -> Any:
    """Return a row in double precision."""
    return value.astype(np.float64)


def prefetch(block: Array, i: int) -> None:
    """Ask for row `i` to be brought into the cache."""


class _Row(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Row({dtype})")


@register_model(_Row)
class _RowModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Row) -> None:
        entry = manager.lookup(kind.dtype).get_value_type()
        super().__init__(manager, kind, ir.VectorType(entry, WIDTH))


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, values[0])
    first = builder.gep(array.data, [builder.mul(values[1], ir.IntType(64)(WIDTH))])
    vector = context.get_value_type(_Row(signature.args[0].dtype))
    return builder.bitcast(first, vector.as_pointer())


@intrinsic
def _load(typing: Any, block: Any, i: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=4)

    return _Row(block.dtype)(block, types.int64), emit


@intrinsic
def _store(typing: Any, block: Any, i: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, signature, values), align=4)
        return context.get_dummy_value()

    return types.none(block, types.int64, _Row(block.dtype)), emit


@intrinsic
def _widen(typing: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        if value.dtype == types.float64:
            return values[0]
        return builder.fpext(values[0], context.get_value_type(signature.return_type))

    return _Row(types.float64)(value), emit


@intrinsic
def _prefetch(typing: Any, block: Any, i: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        byte, flag = ir.IntType(8).as_pointer(), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [byte, flag, flag, flag])
        call = builder.module.declare_intrinsic("llvm.prefetch.p0", fnty=kind)
        start = builder.bitcast(_address(context, builder, signature, values), byte)
        for line in range(0, WIDTH * block.dtype.bitwidth // 8, 64):
            builder.call(
                call, [builder.gep(start, [flag(line)]), flag(0), flag(3), flag(1)]
            )
        return context.get_dummy_value()

    return types.none(block, types.int64), emit


def _arithmetic(operation: Any, instruction: str) -> None:
    """Define an operation between a row and a row or a number, which takes the row's type."""

    @intrinsic
    def combine(typing: Any, a: Any, b: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            other = values[1]
            if not isinstance(b, _Row):
                first = builder.insert_element(values[0], other, ir.IntType(32)(0))
                lanes = ir.VectorType(ir.IntType(32), WIDTH)(None)
                other = builder.shuffle_vector(first, first, lanes)
            return getattr(builder, instruction)(values[0], other, flags=["contract"])

        return a(a, a if isinstance(b, _Row) else a.dtype), emit

    overload(operation, strict=False, jit_options={"forceinline": True})(
        lambda a, b: (lambda a, b: combine(a, b)) if isinstance(a, _Row) else None
    )


_arithmetic(operator.add, "fadd")
_arithmetic(operator.sub, "fsub")
_arithmetic(operator.mul, "fmul")
_INLINED: dict[str, Any] = {
    "strict": False,
    "jit_options": {"forceinline": True, "_nrt": False},
}
overload(row, **_INLINED)(lambda block, i: lambda block, i: _load(block, i))
overload(put, **_INLINED)(
    lambda block, i, value: lambda block, i, value: _store(block, i, value)
)
overload(row_as, **_INLINED)(
    lambda block, i, other: (
        (lambda block, i, other: _load(block, i))
        if block.dtype == other.dtype
        else (lambda block, i, other: _widen(_load(block, i)))
    )
)
overload(wide, **_INLINED)(lambda value: lambda value: _widen(value))
overload(prefetch, **_INLINED)(lambda block, i: lambda block, i: _prefetch(block, i))
