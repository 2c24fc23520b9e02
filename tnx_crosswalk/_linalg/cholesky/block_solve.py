"""Substitution through the supernodes. `block_factor` says what their blocks hold."""

from tnx_crosswalk._linalg.cholesky.gemm import (
    gemm,
    operand,
    transpose,
)
from tnx_crosswalk._linalg.cholesky.supernodes import LayoutArrays
from tnx_crosswalk._runtime.jit import kernel_calling
from tnx_crosswalk._utils.types import BoolArray, FloatArray, IntArray


@kernel_calling(gemm)
def solve(
    layout: LayoutArrays,
    blocks: FloatArray,
    is_skipped: BoolArray,
    x: FloatArray,
    work: FloatArray,
    blas_args: IntArray,
) -> None:
    """Substitute forwards and then backwards through the supernodes, in the columns of `x`.

    For a supernode with the columns J and the rows R below them, the forward step is
    x[J] = C⁻¹ x[J] and then x[R] += Z x[J]. The backward step is x[J] = C⁻ᵀ(x[J] + Zᵀ x[R]).
    `work` must have room for as many rows of `x` as the highest supernode has.
    """
    first_column, row_starts, rows, block_starts, _ = layout
    k = x.shape[1]
    n_supernodes = len(first_column) - 1

    # One loop makes both passes, which share most of their code.
    for step in range(2 * n_supernodes):
        forwards = step < n_supernodes
        s = step if forwards else 2 * n_supernodes - 1 - step
        if is_skipped[s]:
            continue

        width = first_column[s + 1] - first_column[s]
        row_start = row_starts[s]
        height = row_starts[s + 1] - row_start
        n_below = height - width

        C_inverse = operand(blocks, block_starts[s], width)
        Z = operand(blocks, block_starts[s] + width * width, width)
        x_J = operand(x, rows[row_start] * k, k)
        work_J = operand(work, 0, k)
        work_R = operand(work, width * k, k)

        n_gathered = width if forwards else height
        for r in range(n_gathered):
            for c in range(k):
                work[r * k + c] = x[rows[row_start + r], c]

        if forwards:
            gemm(blas_args, (width, k, width), C_inverse, work_J, x_J, 0)
            gemm(blas_args, (n_below, k, width), Z, x_J, work_R, 0)
            for r in range(width, height):
                for c in range(k):
                    x[rows[row_start + r], c] += work[r * k + c]
        else:
            gemm(blas_args, (width, k, n_below), transpose(Z), work_R, work_J, 1)
            gemm(blas_args, (width, k, width), transpose(C_inverse), work_J, x_J, 0)
