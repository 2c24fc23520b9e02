"""The selected inverse of the supernodes, from the last to the first.

For a supernode with the columns J and the rows R below them, and with C and Z as in
`block_factor`,

1. X = Z C⁻¹,
2. Y = G[R, R] X, which is G[R, J],
3. G[J, J] = C⁻ᵀC⁻¹ + XᵀY.

The lower triangle of G[R, R] consists of *panels*, one in each ancestor that the supernode
updates. The names of the indices are those of `block_factor`.
"""

from typing import TypeAlias

import numpy as np

from tnx_crosswalk._linalg.cholesky.column_kernels import find_supernode_row
from tnx_crosswalk._linalg.cholesky.gemm import (
    TILE_ENTRIES,
    from_row,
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
from tnx_crosswalk._utils.types import BoolArray, FloatArray, IntArray

#: The workspaces X, Y, `work` and `blas_args` of one thread.
Scratch: TypeAlias = tuple[FloatArray, FloatArray, FloatArray, IntArray]


#: What `multiply_below` returns in place of a task, once it is complete.
COMPLETE = -1


def new_scratch(layout: SupernodeLayout) -> Scratch:
    """Return the workspaces of `invert` for one thread."""
    block_size = np.diff(layout.block_starts).max()
    X = np.empty(block_size)
    Y = np.empty(block_size)
    # The recurrence of the resistances needs two diagonal blocks and three rows at once.
    width = np.diff(layout.first_column).max()
    work = np.empty(max(TILE_ENTRIES, (2 * width + 3) * width))
    return X, Y, work, new_blas_args()


@kernel_helper
def _add_panel(
    s: int,
    update: int,
    layout: LayoutArrays,
    updates: tuple[IntArray, ...],
    G_blocks: FloatArray,
    scratch: Scratch,
) -> int:
    """Add one panel's share of G[R, R] X to Y, and return its multiplications."""
    first_column, row_starts, rows, block_starts, _ = layout
    _, targets, begins, ends, _, _, _ = updates
    X, Y, work, blas_args = scratch
    width = first_column[s + 1] - first_column[s]
    R_start = row_starts[s] + width

    # The panel in ancestor t has the columns ``rows[begin:stop]`` and the rows
    # ``rows[begin:end]``.
    t = targets[update]
    begin = begins[update]
    stop = ends[update]
    end = row_starts[s + 1]
    n_columns = stop - begin
    t_first = first_column[t]
    t_width = first_column[t + 1] - t_first
    corner = rows[begin] - t_first
    # The place of the panel's current row among the rows of t.
    q = row_starts[t] + corner

    # If the panel is a rectangle without gaps, BLAS reads it in place.
    adjacent_columns = rows[stop - 1] - rows[begin] == n_columns - 1
    in_place = adjacent_columns and rows[q + end - 1 - begin] == rows[end - 1]
    panel = operand(work, 0, n_columns)
    tile_rows = TILE_ENTRIES // n_columns
    if in_place:
        panel = operand(G_blocks, block_starts[t] + corner * t_width + corner, t_width)
        tile_rows = end - begin

    X_top = operand(X, (begin - R_start) * width, width)
    Y_top = operand(Y, (begin - R_start) * width, width)
    for top in range(begin, end, tile_rows):
        bottom = min(top + tile_rows, end)
        if not in_place:
            for p in range(top, bottom):
                q = find_supernode_row(rows, q, row_starts[t + 1], rows[p])
                source = block_starts[t] + (q - row_starts[t]) * t_width - t_first
                target = (p - top) * n_columns
                for c in range(n_columns):
                    j = rows[np.uint64(begin + c)]
                    work[np.uint64(target + c)] = G_blocks[np.uint64(source + j)]

        Y_tile = from_row(Y_top, top - begin)
        gemm(blas_args, (bottom - top, width, n_columns), panel, X_top, Y_tile, 1)

        # The part below the panel's top square, transposed, is also part of G[R, R].
        below = max(top, stop)
        mirror = transpose(from_row(panel, below - top))
        X_below = from_row(X_top, below - begin)
        gemm(blas_args, (n_columns, width, bottom - below), mirror, X_below, Y_top, 1)
    return 2 * (end - begin) * n_columns * width


@kernel_helper
def multiply_below(
    s: int,
    n_added: int,
    pauses: Pauses,
    layout: LayoutArrays,
    updates: tuple[IntArray, ...],
    blocks: FloatArray,
    G_blocks: FloatArray,
    scratch: Scratch,
) -> tuple[int, int]:
    """Go on with steps 1 and 2 for supernode `s`, for a while or until it has to wait.

    `n_added` is the number of panels that it has had, or `NOT_BEGUN`. Returns the
    new number, and the task to wait for or `COMPLETE`.
    """
    first_column, row_starts, _, block_starts, _ = layout
    _, targets, _, _, outgoing_starts, _, _ = updates
    task_of, is_ready, work_per_call = pauses
    X, Y, _, blas_args = scratch

    if n_added == NOT_BEGUN:
        width = first_column[s + 1] - first_column[s]
        n_below = row_starts[s + 1] - row_starts[s] - width
        C_inverse = operand(blocks, block_starts[s], width)
        Z = from_row(C_inverse, width)
        gemm(blas_args, (n_below, width, width), Z, C_inverse, operand(X, 0, width), 0)
        for entry in range(n_below * width):
            Y[np.uint64(entry)] = 0
        n_added = 0

    # The parent's panel comes last, as another thread may still be at work on it.
    multiplications = 0
    last_update = outgoing_starts[s + 1] - 1
    for update in range(last_update - n_added, outgoing_starts[s] - 1, -1):
        task = task_of[targets[update]]
        if not is_ready[task] or multiplications > work_per_call:
            return n_added, task
        multiplications += _add_panel(s, update, layout, updates, G_blocks, scratch)
        n_added += 1
    return n_added, COMPLETE


@kernel_calling(gemm, find_supernode_row)
def invert(
    s: int,
    n_added: int,
    first: int,
    pauses: Pauses,
    layout: LayoutArrays,
    updates: tuple[IntArray, ...],
    blocks: FloatArray,
    G_blocks: FloatArray,
    G_diagonal: FloatArray,
    scratch: Scratch,
    is_skipped: BoolArray,
) -> tuple[int, int, int]:
    """Invert the supernodes from `s` down to `first`, or until `multiply_below` pauses.

    The result is as in `block_factor.factorise`. `G_blocks` may be `blocks`
    itself.
    """
    first_column, row_starts, _, block_starts, _ = layout
    task_of, _, _ = pauses
    X, Y, work, blas_args = scratch

    while s >= first:
        if is_skipped[s]:
            s -= 1
            continue
        n_added, awaited = multiply_below(
            s, n_added, pauses, layout, updates, blocks, G_blocks, scratch
        )
        if awaited != COMPLETE:
            return s, n_added, awaited

        width = first_column[s + 1] - first_column[s]
        n_below = row_starts[s + 1] - row_starts[s] - width
        start = block_starts[s]
        Z_start = start + width * width
        C_inverse = operand(blocks, start, width)
        X_matrix = operand(X, 0, width)

        G_square = operand(work, 0, width)
        shape = (width, width, width)
        gemm(blas_args, shape, transpose(C_inverse), C_inverse, G_square, 0)
        shape = (width, width, n_below)
        gemm(blas_args, shape, transpose(X_matrix), operand(Y, 0, width), G_square, 1)

        for entry in range(width * width):
            G_blocks[np.uint64(start + entry)] = work[np.uint64(entry)]
        for entry in range(n_below * width):
            G_blocks[np.uint64(Z_start + entry)] = Y[np.uint64(entry)]
        for c in range(width):
            G_diagonal[first_column[s] + c] = work[c * width + c]
        s -= 1
        n_added = NOT_BEGUN
    return s, n_added, task_of[first]
