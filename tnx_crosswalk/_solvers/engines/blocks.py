"""The kernels of conjugate gradients on `WIDTH` vectors at once.

Importing this module imports numba, so it is imported on first need.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from tnx_crosswalk._solvers.engines.reduction import WIDTH
from tnx_crosswalk._utils import compiler
from tnx_crosswalk._utils.jit import kernel
from tnx_crosswalk._utils.types import Array

_CACHED_ROWS = 100_000  # past this, fetching rows ahead halves the time of a product
_AHEAD = 24
_ROW = ir.VectorType(ir.DoubleType(), WIDTH)


def aligned_zeros(count: int, rows: int) -> Array:
    """Return `count` blocks whose rows each start on a cache line."""
    spare = np.zeros(count * rows * WIDTH + 8)
    start = -spare.ctypes.data % 64 // 8
    return spare[start : start + len(spare) - 8].reshape(count, rows, WIDTH)


@intrinsic
def _add_row(typing: Any, out: Any, i: Any, factor: Any, given: Any, j: Any) -> Any:
    """Do ``out[i] += factor * given[j]``, for C-ordered arrays of `WIDTH` columns.

    This uses vector instructions. numba would unroll the loop into scalar ones, with
    which `multiply` takes more than twice as long.
    """

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def row(at: int) -> Any:
            array = context.make_array(signature.args[at])(context, builder, values[at])
            start = builder.mul(values[at + 1], ir.IntType(64)(WIDTH))
            return builder.bitcast(builder.gep(array.data, [start]), _ROW.as_pointer())

        lanes = ir.VectorType(ir.IntType(32), WIDTH)
        first = builder.insert_element(_ROW(None), values[2], ir.IntType(32)(0))
        factors = builder.shuffle_vector(first, first, lanes(None))
        term = builder.fmul(factors, builder.load(row(3), align=8), flags=["contract"])
        total = builder.fadd(builder.load(row(0), align=8), term, flags=["contract"])
        builder.store(total, row(0), align=8)
        return context.get_dummy_value()

    return types.none(out, types.int64, types.float64, given, types.int64), emit


@intrinsic
def _prefetch_row(typing: Any, block: Any, i: Any) -> Any:
    """Ask for ``block[i]`` to be brought into the cache."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, values[0])
        byte, flag = ir.IntType(8).as_pointer(), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [byte, flag, flag, flag])
        prefetch = cgutils.get_or_insert_function(
            builder.module, kind, "llvm.prefetch.p0"
        )
        for line in range(0, WIDTH, 8):
            start = builder.mul(values[1], ir.IntType(64)(WIDTH))
            address = builder.gep(
                array.data, [builder.add(start, ir.IntType(64)(line))]
            )
            builder.call(
                prefetch, [builder.bitcast(address, byte), flag(0), flag(3), flag(1)]
            )
        return context.get_dummy_value()

    return types.none(block, types.int64), emit


if compiler.is_disabled():

    def _add_row(out: Array, i: int, factor: float, given: Array, j: int) -> None:  # type: ignore[no-redef]
        out[i] += factor * given[j]

    def _prefetch_row(block: Array, i: int) -> None:  # type: ignore[no-redef]
        pass


@kernel
def multiply(
    inner: tuple[Array, ...], outer: tuple[Array, ...], p: Array, q: Array
) -> None:
    """Set q = Sp, without storing the values of the eliminated states."""
    starts, columns, values = inner
    for i in range(len(p)):
        for c in range(WIDTH):
            q[i, c] = p[i, c]
        for a in range(starts[i], starts[i + 1]):
            _add_row(q, i, -values[a], p, columns[a])
    starts, columns, values = outer
    total = np.empty((1, WIDTH))
    for i in range(len(starts) - 1):
        for c in range(WIDTH):
            total[0, c] = 0
        for a in range(starts[i], starts[i + 1]):
            if len(p) > _CACHED_ROWS:
                ahead = columns[np.minimum(np.int64(a) + _AHEAD, len(columns) - 1)]
                _prefetch_row(p, ahead)
                _prefetch_row(q, ahead)
            _add_row(total, 0, values[a], p, columns[a])
        for a in range(starts[i], starts[i + 1]):
            _add_row(q, columns[a], -values[a], total, 0)


@kernel
def step(y: Array, r: Array, p: Array, q: Array, squares: Array, goal: Array) -> None:
    """Take a conjugate gradient step in each column that has not met its `goal`."""
    length, new, turn = np.zeros(WIDTH), np.zeros(WIDTH), np.zeros(WIDTH)
    for i in range(len(p)):
        for c in range(WIDTH):
            length[c] += p[i, c] * q[i, c]
    for c in range(WIDTH):
        length[c] = squares[c] / length[c] if squares[c] > goal[c] else 0
    for i in range(len(p)):
        for c in range(WIDTH):
            r[i, c] -= length[c] * q[i, c]
            new[c] += r[i, c] * r[i, c]
    for c in range(WIDTH):
        turn[c] = new[c] / squares[c] if squares[c] > goal[c] else 0
        squares[c] = new[c]
    for i in range(len(p)):
        for c in range(WIDTH):
            y[i, c] += length[c] * p[i, c]
            p[i, c] = r[i, c] + turn[c] * p[i, c]
