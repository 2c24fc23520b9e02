"""The left-looking Cholesky factorisation of the supernodes.

Each supernode is a dense block, placed as its `SupernodeLayout` says. The block first holds
the rates. Once factorised it holds C⁻¹ above Z, where CCᵀ is the diagonal block of the Schur
complement and Z is the rates below it times C⁻ᵀ. Both are non-negative, so BLAS only ever adds.

In the kernels, s is a supernode, r and c are a row and a column within a block, and p is a
place in ``layout.rows``. Indices are cast to unsigned integers in the inner loops, which spares
numba a test of their sign. The workspace `block_row` maps a row of the matrix, less the number
of thin columns, to its row in the current block.
"""

from typing import TypeAlias

import numpy as np

from tnx_crosswalk._linalg.cholesky.column_kernels import ThinFactor
from tnx_crosswalk._linalg.cholesky.gemm import (
    TILE_ENTRIES,
    gemm,
    new_blas_args,
    operand,
    transpose,
)
from tnx_crosswalk._linalg.cholesky.schedule import Pauses
from tnx_crosswalk._linalg.cholesky.supernodes import (
    NOT_BEGUN,
    LayoutArrays,
    SupernodeLayout,
)
from tnx_crosswalk._runtime.jit import kernel_calling, kernel_helper
from tnx_crosswalk._utils.types import FloatArray, IntArray

#: The workspaces `block_row`, `work` and `blas_args` of one thread.
Scratch: TypeAlias = tuple[IntArray, FloatArray, IntArray]


def new_scratch(layout: SupernodeLayout) -> Scratch:
    """Return the workspaces of `factorise` for one thread."""
    block_row = np.empty(len(layout.supernode_of), np.int32)
    return block_row, np.empty(TILE_ENTRIES), new_blas_args()


@kernel_helper
def _dot(x: FloatArray, x_start: int, y: FloatArray, y_start: int, n: int) -> float:
    """Return the inner product of the `n` entries from `x_start` and those from `y_start`."""
    total = 0.0
    for i in range(n):
        total += x[np.uint64(x_start + i)] * y[np.uint64(y_start + i)]
    return total


@kernel_helper
def _add_links(
    s: int,
    layout: LayoutArrays,
    lower: tuple[IntArray, IntArray, FloatArray],
    alpha: float,
    leak: FloatArray,
    blocks: FloatArray,
    block_row: IntArray,
) -> None:
    """Add the matrix's rates to block `s`. Those of grounded states are leaks already."""
    first_column, _, _, block_starts, _ = layout
    link_starts, link_rows, weights = lower
    first = first_column[s]
    width = first_column[s + 1] - first
    for j in range(first, first + width):
        for link in range(link_starts[j], link_starts[j + 1]):
            i = link_rows[link]
            if leak[j] != np.inf and leak[i] != np.inf:
                r = block_row[i - first_column[0]]
                rate = alpha * weights[link] if len(weights) else alpha
                blocks[block_starts[s] + r * width + j - first] += rate


@kernel_helper
def _add_thin_updates(
    s: int,
    layout: LayoutArrays,
    thin: ThinFactor,
    thin_updates: tuple[IntArray, IntArray],
    blocks: FloatArray,
    block_row: IntArray,
) -> None:
    """Add to block `s` the rates that eliminating the thin columns has made."""
    first_column, _, _, block_starts, _ = layout
    starts, rows, values, inverse_pivots = thin
    update_starts, columns = thin_updates
    n_thin = first_column[0]
    first = first_column[s]
    stop = first_column[s + 1]
    width = stop - first

    for update in range(update_starts[s], update_starts[s + 1]):
        j = np.uint64(columns[update])
        if inverse_pivots[j] == 0:
            # A grounded state joins no others.
            continue
        pivot = 1 / inverse_pivots[j]

        # Each row i that is a column of s gains a rate to each later row of column j.
        end = starts[j + np.uint64(1)]
        for p in range(starts[j], end - 1):
            i = rows[np.uint64(p)]
            if i >= stop:
                break
            if i < first:
                continue
            rate = values[np.uint64(p)] * pivot
            column = block_starts[s] + i - first
            for q in range(np.uint64(p + 1), np.uint64(end)):
                r = block_row[np.uint64(np.int64(rows[q]) - n_thin)]
                blocks[np.uint64(column + r * width)] += rate * values[q]


@kernel_helper
def _add_update(
    s: int,
    update: int,
    layout: LayoutArrays,
    updates: tuple[IntArray, ...],
    blocks: FloatArray,
    leak: FloatArray,
    scratch: Scratch,
) -> int:
    """Add a descendant's product ZZᵀ to block `s`, and return its multiplications."""
    first_column, row_starts, rows, block_starts, _ = layout
    sources, _, begins, ends, _, _, _ = updates
    block_row, work, blas_args = scratch
    n_thin = first_column[0]
    first = first_column[s]
    width = first_column[s + 1] - first

    # Descendant d has `n_columns` rows from `begin` on that are columns of s. Its
    # row ``rows[p]`` begins at ``blocks[base + p * d_width]``.
    d = sources[update]
    begin = begins[update]
    end = row_starts[d + 1]
    n_columns = ends[update] - begin
    d_width = first_column[d + 1] - first_column[d]
    base = block_starts[d] - row_starts[d] * d_width

    # Those columns inherit Z times d's leak.
    for p in range(begin, begin + n_columns):
        leak[rows[p]] += _dot(
            blocks, base + p * d_width, leak, first_column[d], d_width
        )

    # If the product covers a rectangle without gaps, BLAS adds it in place.
    corner = rows[begin] - first
    adjacent_columns = rows[begin + n_columns - 1] - rows[begin] == n_columns - 1
    adjacent_rows = block_row[rows[end - 1] - n_thin] - corner == end - 1 - begin
    in_place = adjacent_columns and adjacent_rows
    product = operand(work, 0, n_columns)
    tile_rows = TILE_ENTRIES // n_columns
    if in_place:
        product = operand(blocks, block_starts[s] + corner * width + corner, width)
        tile_rows = end - begin

    right = transpose(operand(blocks, base + begin * d_width, d_width))
    for top in range(begin, end, tile_rows):
        n_rows = min(tile_rows, end - top)
        left = operand(blocks, base + top * d_width, d_width)
        shape = (n_rows, n_columns, d_width)
        gemm(blas_args, shape, left, right, product, int(in_place))
        if in_place:
            break

        for r in range(n_rows):
            row = block_row[np.uint64(rows[np.uint64(top + r)] - n_thin)]
            target = block_starts[s] + row * width - first
            # Only what lies below the diagonal is ever read.
            for c in range(min(n_columns, top + r - begin)):
                j = rows[np.uint64(begin + c)]
                blocks[np.uint64(target + j)] += work[np.uint64(r * n_columns + c)]
    return (end - begin) * n_columns * d_width


@kernel_helper
def _eliminate_columns(
    start: int,
    width: int,
    height: int,
    blocks: FloatArray,
    leak: FloatArray,
    work: FloatArray,
) -> None:
    """Factorise the diagonal part of the block at `start` as LDLᵀ, and invert L in its place.

    `leak` begins at the block's first column, and becomes L⁻¹ times itself. The diagonal of
    D^(-1/2) is left in ``work[:width]``, with 0 for a grounded state.
    """
    scale = work[:width]
    # The rates out of the diagonal block: to the ground, and to the rows below.
    outflow = work[width : 2 * width]
    # In step j, row j of L⁻¹ up to its diagonal, and then the rates below that.
    pivot_row = work[2 * width : 3 * width]

    for c in range(width):
        outflow[c] = 0 if leak[c] == np.inf else leak[c]
    for r in range(width, height):
        for c in range(width):
            outflow[np.uint64(c)] += blocks[np.uint64(start + r * width + c)]

    for j in range(width):
        pivot = outflow[j]
        for r in range(j + 1, width):
            pivot_row[r] = blocks[start + r * width + j]
            pivot += pivot_row[r]

        if leak[j] == np.inf:
            inverse_pivot = 0.0
            leak[j] = 0
        else:
            inverse_pivot = 1 / pivot
        scale[j] = np.sqrt(inverse_pivot)

        # Left of column j, each row already holds that of L⁻¹.
        blocks[start + j * width + j] = 1
        for c in range(j + 1):
            pivot_row[c] = blocks[start + j * width + c]

        # One loop over a later row updates both its part of L⁻¹ and its remaining rates.
        for r in range(j + 1, width):
            multiplier = pivot_row[r] * inverse_pivot
            outflow[r] += multiplier * outflow[j]
            leak[r] += multiplier * leak[j]
            row = blocks[start + r * width : start + r * width + r]
            for c in range(r):
                row[c] += multiplier * pivot_row[c]
            # Writing this entry first would stall the vector instructions that read it.
            row[j] = multiplier


@kernel_helper
def _finish_block(
    start: int,
    width: int,
    height: int,
    blocks: FloatArray,
    leak: FloatArray,
    work: FloatArray,
    blas_args: IntArray,
) -> None:
    """Turn what `_eliminate_columns` leaves into C⁻¹ above Z, and `leak` into C⁻¹ times it."""
    # C⁻¹ = D^(-1/2) L⁻¹, which is zero above its diagonal.
    for r in range(width):
        scale = work[r]
        leak[r] *= scale
        for c in range(width):
            place = np.uint64(start + r * width + c)
            blocks[place] = blocks[place] * scale if c <= r else 0

    # Z = rates C⁻ᵀ. BLAS cannot overwrite an operand, so the rates are copied first.
    rates = operand(work, 0, width)
    C_inverse = operand(blocks, start, width)
    tile_rows = TILE_ENTRIES // width
    for top in range(width, height, tile_rows):
        n_rows = min(tile_rows, height - top)
        Z_start = start + top * width
        for entry in range(n_rows * width):
            work[np.uint64(entry)] = blocks[np.uint64(Z_start + entry)]
        Z = operand(blocks, Z_start, width)
        gemm(blas_args, (n_rows, width, width), rates, transpose(C_inverse), Z, 0)


@kernel_calling(gemm)
def factorise(
    s: int,
    n_added: int,
    stop: int,
    pauses: Pauses,
    layout: LayoutArrays,
    updates: tuple[IntArray, ...],
    thin: ThinFactor,
    thin_updates: tuple[IntArray, IntArray],
    lower: tuple[IntArray, IntArray, FloatArray],
    alpha: float,
    blocks: FloatArray,
    scratch: Scratch,
) -> tuple[int, int, int]:
    """Factorise the supernodes from `s` up to `stop`, for a while or until one has to wait.

    `n_added` is the number of updates that `s` has had, or `NOT_BEGUN`. Returns these two for
    the next call, and the task to wait for. The thin columns must be eliminated, and the other
    tuples are as in the `Analysis` and its schedule.
    """
    first_column, row_starts, rows, block_starts, _ = layout
    sources, _, _, _, _, incoming_starts, incoming = updates
    task_of, is_ready, work_per_call = pauses
    block_row, work, blas_args = scratch
    _, _, _, leak = thin

    multiplications = 0
    while s < stop:
        width = first_column[s + 1] - first_column[s]
        height = row_starts[s + 1] - row_starts[s]
        start = block_starts[s]

        if n_added == NOT_BEGUN:
            for r in range(height):
                block_row[rows[row_starts[s] + r] - first_column[0]] = r
            for entry in range(height * width):
                blocks[np.uint64(start + entry)] = 0
            _add_links(s, layout, lower, alpha, leak, blocks, block_row)
            _add_thin_updates(s, layout, thin, thin_updates, blocks, block_row)
            n_added = 0

        # The updates keep their order, so the digits do not depend on the threads.
        for update in incoming[incoming_starts[s] + n_added : incoming_starts[s + 1]]:
            task = task_of[sources[update]]
            if not is_ready[task] or multiplications > work_per_call:
                return s, n_added, task
            multiplications += _add_update(
                s, update, layout, updates, blocks, leak, scratch
            )
            n_added += 1

        block_leak = leak[first_column[s] :]
        _eliminate_columns(start, width, height, blocks, block_leak, work)
        _finish_block(start, width, height, blocks, block_leak, work, blas_args)
        s += 1
        n_added = NOT_BEGUN
    return s, n_added, task_of[stop - 1]
