"""The operations of `plain_rows`, with each row as one value in vector registers.

numba would unroll a loop over a row into scalar instructions, which take several times as
long. So a row gets a numba type of its own, which is an LLVM vector, and each operation is an
intrinsic: a function that takes the types of its arguments, and returns a signature and a
function that emits the instructions.

That interface of numba is not stable. Use this module through `rows`, which checks it.
"""

from __future__ import annotations

import functools
import operator
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model

from tnx_crosswalk._linalg.cg import plain_rows
from tnx_crosswalk._linalg.cg.schur import CACHE_LINE_BYTES
from tnx_crosswalk._linalg.engine import WIDTH
from tnx_crosswalk._runtime.compiler import INLINE_OPTIONS
from tnx_crosswalk._utils.types import Array

if TYPE_CHECKING:
    from numba.core.base import BaseContext
    from numba.core.datamodel import DataModelManager
    from numba.core.typing import Signature

_Function: TypeAlias = Callable[..., Any]
_Intrinsic: TypeAlias = "tuple[Signature, _Function]"

#: Bytes to which a row is promised to be aligned: no more than one float32.
_ALIGNMENT = 4

#: The arguments of ``llvm.prefetch``: for reading, to keep in every cache, and of data.
_PREFETCH_FLAGS = (0, 3, 1)


class _RowType(types.Type):  # type: ignore[misc]
    """numba's type for `WIDTH` numbers of one `dtype`."""

    def __init__(self, dtype: types.Float) -> None:
        self.dtype = dtype
        super().__init__(f"Row({dtype})")


@register_model(_RowType)
class _RowModel(models.PrimitiveModel):  # type: ignore[misc]
    """Represents a `_RowType` as an LLVM vector."""

    def __init__(self, manager: DataModelManager, row_type: _RowType) -> None:
        entry_type = manager.lookup(row_type.dtype).get_value_type()
        super().__init__(manager, row_type, ir.VectorType(entry_type, WIDTH))


def _width_of(block: types.Array) -> int:
    return 1 if block.ndim == 1 else WIDTH


def _row_pointer(
    context: BaseContext,
    builder: ir.IRBuilder,
    signature: Signature,
    values: Sequence[ir.Value],
) -> ir.Value:
    """Emit the address of a row, for a call whose first arguments are a block and an index."""
    block_type = signature.args[0]
    block = context.make_array(block_type)(context, builder, values[0])
    offset = builder.mul(values[1], ir.IntType(64)(_width_of(block_type)))
    first_entry = builder.gep(block.data, [offset])
    vector_type = context.get_value_type(_RowType(block_type.dtype))
    return builder.bitcast(first_entry, vector_type.as_pointer())


@intrinsic
def _load(_: object, block: types.Array, i: types.Integer) -> _Intrinsic:
    def emit(
        context: BaseContext,
        builder: ir.IRBuilder,
        signature: Signature,
        values: Sequence[ir.Value],
    ) -> ir.Value:
        pointer = _row_pointer(context, builder, signature, values)
        return builder.load(pointer, align=_ALIGNMENT)

    return _RowType(block.dtype)(block, types.int64), emit


@intrinsic
def _store(
    _: object, block: types.Array, i: types.Integer, value: _RowType
) -> _Intrinsic:
    def emit(
        context: BaseContext,
        builder: ir.IRBuilder,
        signature: Signature,
        values: Sequence[ir.Value],
    ) -> ir.Value:
        pointer = _row_pointer(context, builder, signature, values)
        builder.store(values[2], pointer, align=_ALIGNMENT)
        return context.get_dummy_value()

    return types.none(block, types.int64, _RowType(block.dtype)), emit


@intrinsic
def _widen(_: object, value: _RowType) -> _Intrinsic:
    def emit(
        context: BaseContext,
        builder: ir.IRBuilder,
        signature: Signature,
        values: Sequence[ir.Value],
    ) -> ir.Value:
        if value.dtype == types.float64:
            return values[0]
        return builder.fpext(values[0], context.get_value_type(signature.return_type))

    return _RowType(types.float64)(value), emit


@intrinsic
def _prefetch(_: object, block: types.Array, i: types.Integer) -> _Intrinsic:
    def emit(
        context: BaseContext,
        builder: ir.IRBuilder,
        signature: Signature,
        values: Sequence[ir.Value],
    ) -> ir.Value:
        byte_pointer = ir.IntType(8).as_pointer()
        int32 = ir.IntType(32)
        prototype = ir.FunctionType(ir.VoidType(), [byte_pointer, int32, int32, int32])
        function = builder.module.declare_intrinsic("llvm.prefetch.p0", fnty=prototype)
        flags = [int32(flag) for flag in _PREFETCH_FLAGS]

        pointer = _row_pointer(context, builder, signature, values)
        first_byte = builder.bitcast(pointer, byte_pointer)
        row_bytes = _width_of(block) * block.dtype.bitwidth // 8
        for offset in range(0, row_bytes, CACHE_LINE_BYTES):
            builder.call(function, [builder.gep(first_byte, [int32(offset)]), *flags])
        return context.get_dummy_value()

    return types.none(block, types.int64), emit


def _broadcast(builder: ir.IRBuilder, number: ir.Value, like: ir.Value) -> ir.Value:
    """Emit a vector of the type of `like`, with `number` in every lane."""
    int32 = ir.IntType(32)
    in_first_lane = builder.insert_element(like, number, int32(0))
    all_zeros = ir.VectorType(int32, WIDTH)(None)
    return builder.shuffle_vector(in_first_lane, in_first_lane, all_zeros)


def _define_arithmetic(operation: _Function, instruction: str) -> None:
    """Define an operation between a row and a row or a number, which takes the row's type."""

    @intrinsic
    def combine(_: object, a: _RowType, b: types.Type) -> _Intrinsic:
        is_number = not isinstance(b, _RowType)

        def emit(
            context: BaseContext,
            builder: ir.IRBuilder,
            signature: Signature,
            values: Sequence[ir.Value],
        ) -> ir.Value:
            left, right = values
            if is_number:
                right = _broadcast(builder, right, like=left)
            # "contract" lets a product and a sum become one instruction.
            return getattr(builder, instruction)(left, right, flags=["contract"])

        right_type = a.dtype if is_number else a
        return a(a, right_type), emit

    @overload(operation, strict=False, jit_options=INLINE_OPTIONS)
    def for_rows(a: types.Type, b: types.Type) -> _Function | None:
        if not isinstance(a, _RowType):
            return None
        return lambda a, b: combine(a, b)


_define_arithmetic(operator.add, "fadd")
_define_arithmetic(operator.sub, "fsub")
_define_arithmetic(operator.mul, "fmul")


def _vectorises(plain: _Function) -> Callable[[_Function], _Function]:
    """Make an operation that is `plain` in Python, and something else in compiled code.

    The decorated function takes the types of the arguments, and returns what to compile.
    """

    def decorate(choose_implementation: _Function) -> _Function:
        @functools.wraps(plain)
        def operation(*arguments: object) -> object:
            return plain(*arguments)

        register = overload(operation, strict=False, jit_options=INLINE_OPTIONS)
        register(choose_implementation)
        return operation

    return decorate


@_vectorises(plain_rows.row)
def row(block: types.Array, i: types.Integer) -> _Function:
    """Load a row."""
    if block.ndim == 1:
        return lambda block, i: block[i]
    return lambda block, i: _load(block, i)


@_vectorises(plain_rows.row_as)
def row_as(block: types.Array, i: types.Integer, other: types.Array) -> _Function:
    """Load a row, and widen it if `other` has the higher precision."""
    if block.dtype == other.dtype:
        return lambda block, i, other: _load(block, i)
    return lambda block, i, other: _widen(_load(block, i))


@_vectorises(plain_rows.set_row)
def set_row(block: types.Array, i: types.Integer, value: _RowType) -> _Function:
    """Store a row."""
    if block.ndim == 1:
        return lambda block, i, value: operator.setitem(block, i, value)
    return lambda block, i, value: _store(block, i, value)


@_vectorises(plain_rows.to_double)
def to_double(value: _RowType) -> _Function:
    """Widen a row."""
    return lambda value: _widen(value)


@_vectorises(plain_rows.prefetch)
def prefetch(block: types.Array, i: types.Integer) -> _Function:
    """Bring a row into the processor's cache."""
    return lambda block, i: _prefetch(block, i)


def trial(single: Array, double: Array) -> None:
    """Use every operation in both precisions: set row 0 to ab + 2a − b, of rows 1 and 2."""
    prefetch(single, 1)
    prefetch(double, 1)
    a = row(single, 1)
    b = row_as(single, 2, single)
    set_row(single, 0, a * b + a * 2.0 - b)
    c = row(double, 1)
    d = row_as(single, 2, double)
    set_row(double, 0, to_double(c * d) + to_double(a) * 2.0 - d)
