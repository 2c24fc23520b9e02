"""The kernel that applies formula (1) to the supernodes of a Cholesky factor.

The notation is that of `cholesky.block_inverse`. A supernode has the columns J, and the rows B
below them. Its block holds C⁻¹ above Z, and the factorisation has left C⁻¹ times the leaks
of J in the array that becomes the resistances to the ground.

Importing this module imports numba, so it is imported on first need.
"""

import numpy as np

from tnx_crosswalk._linalg.cholesky.block_inverse import (
    COMPLETE,
    Scratch,
    multiply_below,
)
from tnx_crosswalk._linalg.cholesky.column_kernels import find_supernode_row
from tnx_crosswalk._linalg.cholesky.gemm import gemm, operand, transpose
from tnx_crosswalk._linalg.cholesky.schedule import Pauses
from tnx_crosswalk._linalg.cholesky.supernodes import NOT_BEGUN, LayoutArrays
from tnx_crosswalk._runtime.jit import kernel_calling, kernel_helper
from tnx_crosswalk._utils.types import FloatArray, IntArray

#: A share within J is a difference, and is rounding noise below this fraction of its first
#: term. It then counts as 0, since noise times a huge resistance would swamp a tiny one.
_SHARE_NOISE = 1e-14


@kernel_helper
def _finish_rows_below(
    C_inverse: FloatArray,
    rows_below: IntArray,
    leak: FloatArray,
    to_ground: FloatArray,
    X: FloatArray,
    Y: FloatArray,
    work: FloatArray,
) -> None:
    """Turn Y = R[B, B] X into R[B, J], and leave J's resistances to the ground in `work`.

    Formula (1) holds for each state of J with the rest of J eliminated before it. Its shares
    are then its column of X, and its inverse pivot is on the diagonal of C⁻ᵀC⁻¹.
    """
    width = len(leak)
    Y_ground = work[:width]
    ground_share = work[width : 2 * width]
    offset = work[2 * width : 3 * width]
    for c in range(3 * width):
        work[c] = 0

    for r in range(width):
        row = C_inverse[r * width :]
        for c in range(r + 1):
            ground_share[c] += row[c] * leak[r]
            offset[c] += row[c] * row[c]

    for r in range(len(rows_below)):
        row_to_ground = to_ground[rows_below[r]]
        X_row = X[r * width :]
        Y_row = Y[r * width :]
        for c in range(width):
            Y_ground[c] += X_row[c] * row_to_ground
            Y_row[c] += ground_share[c] * row_to_ground
            offset[c] -= X_row[c] * Y_row[c] / 2

    for c in range(width):
        offset[c] -= ground_share[c] * Y_ground[c] / 2
        Y_ground[c] += offset[c]
    for r in range(len(rows_below)):
        Y_row = Y[r * width :]
        for c in range(width):
            Y_row[c] += offset[c]


@kernel_helper
def _recover_shares(width: int, C_inverse: FloatArray, V: FloatArray) -> None:
    """Write the shares within J below the diagonal of the square `V`.

    C⁻¹ is (I − V)⁻¹ with its rows scaled. The row of a ground is 0 in both.
    """
    for r in range(width):
        row = C_inverse[r * width :]
        unscale = 1 / row[r] if row[r] > 0 else 0.0
        V_row = V[r * width :]
        for c in range(r):
            V_row[c] = row[c] * unscale
        for k in range(1, r):
            visits = row[k] * unscale
            earlier_row = V[k * width :]
            for c in range(k):
                V_row[c] -= visits * earlier_row[c]

    for r in range(width):
        row = C_inverse[r * width :]
        for c in range(r):
            if V[r * width + c] * row[r] < _SHARE_NOISE * row[c]:
                V[r * width + c] = 0


@kernel_helper
def _finish_square(
    C_inverse: FloatArray,
    leak: FloatArray,
    to_ground: FloatArray,
    V: FloatArray,
    square: FloatArray,
    Y: FloatArray,
) -> None:
    """Turn the `square` ZᵀR[B, J] into R[J, J], one column at a time, in the workspace `Y`.

    Formula (1) says that R_jq = Y_q + offset. The values of Y in B and at the ground are not
    at hand, but their R_jq are. Putting R_jq − offset for them gives an equation for the offset.
    """
    width = len(leak)
    for j in range(width - 1, -1, -1):
        # This is the root of the inverse pivot, by which Z and the leak become shares.
        scale = C_inverse[j * width + j]
        row = square[j * width :]
        for c in range(j, width):
            Y[c] = scale * (row[c] + leak[j] * to_ground[c])
        mean = Y[j]

        for r in range(j + 1, width):
            share = V[r * width + j]
            later_row = square[r * width :]
            for c in range(j + 1, width):
                Y[np.uint64(c)] += share * later_row[np.uint64(c)]

        share_within = 0.0
        for r in range(j + 1, width):
            share_within += V[r * width + j]
            mean += V[r * width + j] * Y[r]
        offset = (2 * scale * scale - mean) / (1 + share_within)

        row[j] = 0
        for c in range(j + 1, width):
            row[c] = Y[c] + offset
            square[c * width + j] = row[c]


@kernel_calling(gemm, find_supernode_row, multiply_below)
def extend_to_supernodes(
    s: int,
    n_added: int,
    first: int,
    pauses: Pauses,
    layout: LayoutArrays,
    updates: tuple[IntArray, ...],
    blocks: FloatArray,
    R_blocks: FloatArray,
    to_ground: FloatArray,
    scratch: Scratch,
) -> tuple[int, int, int]:
    """Write the resistances of the supernodes from `s` down to `first`, as `invert` does G.

    `multiply_below` computes X = Z C⁻¹ and Y = R[B, B] X. From those follow R[B, J] and
    R[J, J], which go into `R_blocks`, and the resistances from J to the ground.
    """
    first_column, row_starts, rows, block_starts, _ = layout
    task_of, _, _ = pauses
    X, Y, work, blas_args = scratch

    while s >= first:
        n_added, awaited = multiply_below(
            s, n_added, pauses, layout, updates, blocks, R_blocks, scratch
        )
        if awaited != COMPLETE:
            return s, n_added, awaited

        column = first_column[s]
        width = first_column[s + 1] - column
        area = width * width
        rows_below = rows[row_starts[s] + width : row_starts[s + 1]]
        n_below = len(rows_below)
        start = block_starts[s]

        C_inverse = blocks[start : start + area]
        leak = to_ground[column : column + width]
        square = work[:area]
        V = work[area : 2 * area]
        vectors = work[2 * area :]

        _finish_rows_below(C_inverse, rows_below, leak, to_ground, X, Y, vectors)
        _recover_shares(width, C_inverse, V)

        for entry in range(area):
            square[entry] = 0
        shape = (width, width, n_below)
        left = transpose(operand(blocks, start + area, width))
        gemm(blas_args, shape, left, operand(Y, 0, width), operand(work, 0, width), 1)
        _finish_square(C_inverse, leak, vectors, V, square, vectors[width:])

        for entry in range(area):
            R_blocks[np.uint64(start + entry)] = square[entry]
        for entry in range(n_below * width):
            R_blocks[np.uint64(start + area + entry)] = Y[entry]
        for c in range(width):
            to_ground[column + c] = vectors[c]
        s -= 1
        n_added = NOT_BEGUN
    return s, n_added, task_of[first]
