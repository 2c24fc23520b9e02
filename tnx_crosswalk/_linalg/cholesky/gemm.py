"""Products of dense blocks by BLAS, from within a kernel.

The caller of such a kernel provides the workspace `blas_args`. Importing this module imports
numba, so it is imported on first need, as are the kernels that use it.
"""

from typing import TypeAlias

import numpy as np

from tnx_crosswalk._runtime.compiler import blas_function
from tnx_crosswalk._runtime.jit import kernel_helper
from tnx_crosswalk._utils.types import FloatArray, IntArray

#: The entries of a product that is formed in a workspace, and so the size of that. Larger
#: products are cut into tiles of rows, which stay in the processor's cache.
TILE_ENTRIES = 2**16

#: The scalar arguments of ``dgemm``, for which `blas_args` has an entry each.
_N_BLAS_ARGS = 10

#: The bytes in a float64, and in an entry of `blas_args`.
_ITEM_BYTES = 8

#: The bits of the float64 1.0, as it is stored among the integers of `blas_args`.
_ONE_BITS = 0x3FF0000000000000

#: BLAS's code for an operand that is read as it is stored.
_AS_STORED = ord("N")

#: BLAS's code for an operand that is read transposed.
_TRANSPOSED = ord("T")

_dgemm = blas_function("dgemm", 13)

#: A C-ordered matrix for BLAS: its address, the entries from one row to the next, and
#: one of the two codes above.
Operand: TypeAlias = tuple[np.int64, np.int64, int]


def new_blas_args() -> IntArray:
    """Return a workspace for the scalar arguments of `gemm`. Threads must not share one."""
    return np.empty(_N_BLAS_ARGS, np.int64)


@kernel_helper
def operand(array: FloatArray, start: int, stride: int) -> Operand:
    """Return the matrix that begins at entry `start` of `array`, with rows `stride` apart."""
    address = np.int64(array.ctypes.data) + _ITEM_BYTES * np.int64(start)
    return address, np.int64(stride), _AS_STORED


@kernel_helper
def transpose(matrix: Operand) -> Operand:
    """Return the transpose of a matrix that is read as it is stored."""
    return matrix[0], matrix[1], _TRANSPOSED


@kernel_helper
def from_row(matrix: Operand, row: int) -> Operand:
    """Return the rows from `row` on of a matrix that is read as it is stored."""
    address, stride, _ = matrix
    return address + _ITEM_BYTES * row * stride, stride, _AS_STORED


@kernel_helper
def gemm(
    blas_args: IntArray,
    shape: tuple[int, int, int],
    a: Operand,
    b: Operand,
    c: Operand,
    beta: int,
) -> None:
    """Set c to ab + βc, for a `beta` of 0 or 1. With `shape` (m, n, k), a is m × k and b is k × n.

    If any of the three sizes is 0, c is left as it is.
    """
    m, n, k = shape
    if m <= 0 or n <= 0 or k <= 0:
        return

    # Fortran sees each matrix transposed, so it is asked for cᵀ = bᵀaᵀ + βcᵀ.
    blas_args[0] = b[2]  # TRANSA
    blas_args[1] = a[2]  # TRANSB
    blas_args[2] = n  # M
    blas_args[3] = m  # N
    blas_args[4] = k  # K
    blas_args[5] = _ONE_BITS  # ALPHA
    blas_args[6] = b[1]  # LDA
    blas_args[7] = a[1]  # LDB
    blas_args[8] = _ONE_BITS * beta  # BETA
    blas_args[9] = c[1]  # LDC

    # It takes every argument by its address.
    args = np.int64(blas_args.ctypes.data)
    _dgemm(
        args,
        args + 8,
        args + 16,
        args + 24,
        args + 32,
        args + 40,
        b[0],
        args + 48,
        a[0],
        args + 56,
        args + 64,
        c[0],
        args + 72,
    )
