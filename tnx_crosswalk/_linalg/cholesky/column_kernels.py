"""The kernels of the thin columns: a right-looking LDLᵀ, its solves and its selected inverse.

They rely on one fact about the pattern of a factor: if a column holds the rows i < k, then
column i holds row k, be it thin or in a supernode. As in Davis's book, i and j number rows
and columns, and p and q are places in the arrays of entries.

The long kernels return after a fixed amount of work, so that they are interruptible.
"""

from typing import TypeAlias

import numpy as np

from tnx_crosswalk._linalg.cholesky.supernodes import LayoutArrays
from tnx_crosswalk._runtime.jit import kernel, kernel_helper
from tnx_crosswalk._utils.types import BoolArray, FloatArray, IntArray

#: The thin columns as ``(starts, rows, values, inverse_pivots)``. Column j of the unit
#: triangle L has ``-values[p]`` in row ``rows[p]``, for p from ``starts[j]`` up to
#: ``starts[j + 1]``. The last array has an entry for every column, thin or not.
ThinFactor: TypeAlias = tuple[IntArray, IntArray, FloatArray, FloatArray]

#: The multiplications after which a long kernel returns to Python.
WORK_PER_CALL = 2**27

#: A search takes a range of up to this many rows one by one, and bisects a longer one.
_MAX_LINEAR_SEARCH = 16

#: A search also goes one by one if its row is among this many next ones, as is usual.
_LOOK_AHEAD = 8

#: Adding a signed 1 to an unsigned index would not give an unsigned integer.
ONE = np.uint64(1)


@kernel_helper
def unsigned_range(start: int | np.integer, end: int | np.integer) -> range:
    """Count in unsigned integers, which spares each index a test of its sign."""
    return range(np.uint64(start), np.uint64(end))


@kernel_helper
def find_row(rows: IntArray, p: int, end: int, row: int) -> int:
    """Return the place of `row`, which must be in the ascending ``rows[p:end]``."""
    while end - p > _MAX_LINEAR_SEARCH and rows[p + _LOOK_AHEAD] <= row:
        middle = (p + end) // 2
        if rows[middle] <= row:
            p = middle
        else:
            p += _LOOK_AHEAD
            end = middle

    while rows[np.uint64(p)] != row:
        p += 1
    return p


@kernel_helper
def find_supernode_row(rows: IntArray, p: int, end: int, row: int) -> int:
    """Return the place of `row` in the ascending ``rows[p:end]``, which have few gaps.

    The first guess is right if no row between ``rows[p]`` and `row` is left out.
    """
    guess = min(p + row - rows[p], end - 1)
    if rows[guess] == row:
        return guess
    return find_row(rows, p, guess, row)


@kernel_helper
def locate_column(layout: LayoutArrays, j: int) -> tuple[int, int, int, int]:
    """Return ``(base, stride, diagonal, end)`` for a column `j` that is in a supernode.

    From its diagonal down, it has the rows ``layout.rows[diagonal:end]``. The entry in
    ``layout.rows[p]`` is ``blocks[base + stride * p]``.
    """
    first_column, row_starts, _, block_starts, supernode_of = layout
    s = supernode_of[j - first_column[0]]
    width = first_column[s + 1] - first_column[s]
    within = j - first_column[s]
    base = block_starts[s] + within - row_starts[s] * width
    return base, width, row_starts[s] + within, row_starts[s + 1]


@kernel_helper
def _add_links(
    j: int,
    factor: ThinFactor,
    lower: tuple[IntArray, IntArray, FloatArray],
    alpha: float,
) -> None:
    """Add the matrix's column `j` to the rates of the factor's, if that is thin."""
    starts, rows, values, leak = factor
    link_starts, link_rows, weights = lower
    for link in unsigned_range(link_starts[j], link_starts[j + 1]):
        rate = alpha * weights[link] if len(weights) else alpha
        i = link_rows[link]
        if leak[j] == np.inf or leak[i] == np.inf:
            # A link to a grounded state is a leak of its other end.
            leak[j] += rate
            leak[i] += rate
        elif j < len(starts) - 1:
            values[find_row(rows, starts[j], starts[j + 1], i)] += rate


@kernel
def eliminate(
    first: int,
    factor: ThinFactor,
    lower: tuple[IntArray, IntArray, FloatArray],
    alpha: float,
) -> tuple[int, int]:
    """Eliminate the thin columns from `first` on; return the next column, and the work done.

    `lower` is a `LowerTriangle`, whose weights times `alpha` are the rates. The values of
    `factor` come as zeros. Its last array comes as the leaks, which are infinite at the
    grounded states.

    The columns of the supernodes get only their leaks here. They collect their rates
    themselves, which threads can share.
    """
    starts, rows, values, leak = factor
    n_thin = len(starts) - 1
    work = 0
    for j in range(first, len(leak)):
        if work > WORK_PER_CALL:
            return j, work
        _add_links(j, factor, lower, alpha)
        if j >= n_thin:
            continue

        start = starts[j]
        end = starts[j + 1]
        pivot = leak[j]
        for p in unsigned_range(start, end):
            pivot += values[p]
        inverse_pivot = 1 / pivot
        leaking_share = 1.0 if pivot == np.inf else leak[j] * inverse_pivot
        leak[j] = inverse_pivot

        # Each row i inherits a part of the leak, and a rate to each later row of column j.
        for p in unsigned_range(start, end):
            i = rows[p]
            rate = values[p]
            leak[i] += rate * leaking_share
            multiplier = rate * inverse_pivot
            values[p] = multiplier

            if i < n_thin:
                target = starts[i]
                for q in unsigned_range(p + ONE, end):
                    target = find_row(rows, target, starts[i + 1], rows[q])
                    values[np.uint64(target)] += multiplier * values[q]
                    target += 1
        work += (end - start) ** 2
    return len(leak), work


@kernel_helper
def add_symmetric_product(
    j: int,
    factor: ThinFactor,
    layout: LayoutArrays,
    thin: FloatArray,
    blocks: FloatArray,
    sums: FloatArray,
) -> None:
    """Add S[R, R] v to `sums`, where the thin column `j` has the rows R and the values v.

    S is symmetric, has no diagonal, and is stored like the factor in `thin` and `blocks`.
    """
    starts, rows, values, _ = factor
    supernode_rows = layout[2]
    n_thin = len(starts) - 1
    start = starts[j]
    end = starts[j + 1]
    offset = np.uint64(start)

    # Only the lower triangle is stored, so each entry counts twice.
    for p in unsigned_range(start, end):
        i = rows[p]
        value = values[p]
        total = 0.0
        if i < n_thin:
            source = starts[i]
            for q in unsigned_range(p + ONE, end):
                source = find_row(rows, source, starts[i + 1], rows[q])
                entry = thin[np.uint64(source)]
                total += entry * values[q]
                sums[q - offset] += entry * value
                source += 1
        else:
            base, stride, source, stop = locate_column(layout, i)
            for q in unsigned_range(p + ONE, end):
                source = find_supernode_row(supernode_rows, source, stop, rows[q])
                entry = blocks[base + stride * source]
                total += entry * values[q]
                sums[q - offset] += entry * value
        sums[p - offset] += total


@kernel
def invert(
    last: int,
    factor: ThinFactor,
    is_skipped: BoolArray,
    layout: LayoutArrays,
    inverse: tuple[FloatArray, FloatArray, FloatArray],
    sums: FloatArray,
) -> tuple[int, int]:
    """Write G's thin columns before `last`, backwards, by Takahashi's recurrence.

    If column j has the rows R and the values v, then G[R, j] = G[R, R] v, and G[j, j] is the
    inverse pivot plus vᵀ G[R, j].

    `inverse` is G's diagonal, thin columns and blocks. The supernodes' part is complete, and
    the rest of the diagonal comes as the inverse pivots. These may be the factor's own
    arrays, so a column is built in the workspace `sums`. Returns the latest column written,
    and the work done.
    """
    starts, rows, values, _ = factor
    G_diagonal, G_thin, G_blocks = inverse
    work = 0
    for j in range(last - 1, -1, -1):
        if is_skipped[j]:
            continue

        start = starts[j]
        end = starts[j + 1]
        offset = np.uint64(start)
        for p in unsigned_range(start, end):
            sums[p - offset] = G_diagonal[rows[p]] * values[p]

        add_symmetric_product(j, factor, layout, G_thin, G_blocks, sums)

        for p in unsigned_range(start, end):
            G_diagonal[j] += values[p] * sums[p - offset]
            G_thin[p] = sums[p - offset]

        work += (end - start) ** 2
        if work > WORK_PER_CALL:
            return j, work
    return 0, work


@kernel
def look_up(
    thin: tuple[IntArray, IntArray, FloatArray],
    layout: LayoutArrays,
    blocks: FloatArray,
    i: IntArray,
    j: IntArray,
    out: FloatArray,
) -> None:
    """Copy the entries at `i`, `j` of a symmetric matrix on the factor's pattern to `out`.

    `thin` is the starts, rows and values of its thin columns. Each pair must be off the
    diagonal, and in the pattern or in its transpose.
    """
    starts, rows, values = thin
    supernode_rows = layout[2]
    n_thin = len(starts) - 1
    for pair in range(len(out)):
        column = min(i[pair], j[pair])
        row = max(i[pair], j[pair])
        if column < n_thin:
            out[pair] = values[find_row(rows, starts[column], starts[column + 1], row)]
        else:
            base, stride, diagonal, end = locate_column(layout, column)
            p = find_supernode_row(supernode_rows, diagonal, end, row)
            out[pair] = blocks[base + stride * p]


@kernel
def unmark_ancestors(
    columns: IntArray,
    factor: ThinFactor,
    layout: LayoutArrays,
    is_column_marked: BoolArray,
    is_supernode_marked: BoolArray,
) -> None:
    """Unmark the thin columns and the supernodes on the paths from `columns` to their roots."""
    starts, rows, _, _ = factor
    first_column, row_starts, supernode_rows, _, supernode_of = layout
    n_thin = len(starts) - 1
    for j in columns:
        if j < n_thin:
            is_column_marked[j] = False
        else:
            is_supernode_marked[supernode_of[j - n_thin]] = False

    # A parent is the first row below the diagonal, and follows its children. So one sweep is
    # enough, and it reads memory in order, as a climb from each column would not.
    for j in range(n_thin):
        if not is_column_marked[j] and starts[j] < starts[j + 1]:
            parent = rows[starts[j]]
            if parent < n_thin:
                is_column_marked[parent] = False
            else:
                is_supernode_marked[supernode_of[parent - n_thin]] = False

    for s in range(len(is_supernode_marked)):
        below_diagonal = row_starts[s] + first_column[s + 1] - first_column[s]
        if not is_supernode_marked[s] and below_diagonal < row_starts[s + 1]:
            parent = supernode_rows[below_diagonal]
            is_supernode_marked[supernode_of[parent - n_thin]] = False


@kernel
def scatter(position: IntArray, b: FloatArray, x: FloatArray) -> None:
    """Copy each row of `b` to its `position` in `x`, which comes as zeros."""
    for i in range(len(b)):
        for c in range(b.shape[1]):
            # Most entries are 0, and writing to random places is slow.
            if b[i, c] != 0:
                x[np.uint32(position[i]), c] = b[i, c]


@kernel
def solve_forward(factor: ThinFactor, is_skipped: BoolArray, x: FloatArray) -> None:
    """Apply the thin columns' part of D⁻¹L⁻¹ to the columns of `x`, in place."""
    starts, rows, values, inverse_pivots = factor
    for j in range(len(starts) - 1):
        if is_skipped[j]:
            continue

        # A single vector needs no inner loop, and its zeros can be skipped.
        if x.shape[1] == 1:
            x_j = x[j, 0]
            if x_j != 0:
                for p in unsigned_range(starts[j], starts[j + 1]):
                    x[rows[p], 0] += values[p] * x_j
                x[j, 0] = x_j * inverse_pivots[j]
            continue

        for p in unsigned_range(starts[j], starts[j + 1]):
            i = rows[p]
            value = values[p]
            for c in range(x.shape[1]):
                x[i, c] += value * x[j, c]
        for c in range(x.shape[1]):
            x[j, c] *= inverse_pivots[j]


@kernel
def solve_backward(factor: ThinFactor, is_skipped: BoolArray, x: FloatArray) -> None:
    """Apply the thin columns' part of L⁻ᵀ to the columns of `x`, in place."""
    starts, rows, values, _ = factor
    for j in range(len(starts) - 2, -1, -1):
        if is_skipped[j]:
            continue

        # A single vector needs no inner loop.
        if x.shape[1] == 1:
            x_j = x[j, 0]
            for p in unsigned_range(starts[j], starts[j + 1]):
                x_j += values[p] * x[rows[p], 0]
            x[j, 0] = x_j
            continue

        for p in unsigned_range(starts[j], starts[j + 1]):
            i = rows[p]
            value = values[p]
            for c in range(x.shape[1]):
                x[j, c] += value * x[i, c]
