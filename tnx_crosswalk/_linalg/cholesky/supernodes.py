"""The supernodes of a factor: their rows, and where their numbers are stored."""

from typing import NamedTuple, TypeAlias

import numpy as np

from tnx_crosswalk._linalg.cholesky.elimination_tree import FactorShape
from tnx_crosswalk._linalg.cholesky.pattern import LowerTriangle, ThinPattern
from tnx_crosswalk._runtime.jit import kernel, kernel_helper
from tnx_crosswalk._utils.arrays import offsets_of
from tnx_crosswalk._utils.types import IntArray

#: Stands for the number of updates of a supernode on which a kernel has not begun.
NOT_BEGUN = -1

#: A `SupernodeLayout` as a plain tuple, which is how the kernels take it.
LayoutArrays: TypeAlias = tuple[IntArray, ...]


class SupernodeLayout(NamedTuple):
    """The pattern of the supernodes, and where their numbers are stored.

    Attributes
    ----------
    first_column : array of int
        Supernode s has the columns from ``first_column[s]`` up to ``first_column[s + 1]``.
        ``first_column[0]`` is the number of thin columns.
    row_starts, rows : array of int
        Its rows are ``rows[row_starts[s]:row_starts[s + 1]]``. They ascend, so those of
        its diagonal block come first.
    block_starts : array of int
        Its numbers are a C-ordered block that begins at ``block_starts[s]``.
    supernode_of : array of int
        Column j is in the supernode ``supernode_of[j - first_column[0]]``.
    """

    first_column: IntArray
    row_starts: IntArray
    rows: IntArray
    block_starts: IntArray
    supernode_of: IntArray

    @classmethod
    def empty(cls, n: int) -> "SupernodeLayout":
        """Return the layout of a factor whose `n` columns are all thin."""
        return cls(
            first_column=np.array([n], np.int64),
            row_starts=np.zeros(1, np.int64),
            rows=np.empty(0, np.int32),
            block_starts=np.zeros(1, np.int64),
            supernode_of=np.empty(0, np.int32),
        )

    @property
    def n_supernodes(self) -> int:
        """The number of supernodes."""
        return len(self.first_column) - 1


def layout_of(
    shape: FactorShape, lower: LowerTriangle, thin: ThinPattern
) -> SupernodeLayout:
    """Find the rows of each supernode."""
    heights = shape.heights
    widths = shape.widths
    n_supernodes = len(widths)
    row_starts = offsets_of(heights)
    layout = SupernodeLayout(
        first_column=shape.first_column,
        row_starts=row_starts,
        rows=np.empty(row_starts[-1], np.int32),
        block_starts=offsets_of(heights * widths),
        supernode_of=np.repeat(np.arange(n_supernodes, dtype=np.int32), widths),
    )

    mark = np.full(len(shape.position), -1, np.int32)
    child_lists = np.full((n_supernodes, 2), -1, np.int32)
    _collect_rows(tuple(layout), lower.starts, lower.rows, *thin, mark, child_lists)

    # One sort orders the rows of all supernodes: a key has the supernode in its high half.
    keys = np.repeat(np.arange(n_supernodes) << 32, heights) | layout.rows
    keys.sort()
    layout.rows[:] = keys.astype(np.int32)
    return layout


@kernel_helper
def _append_new_rows(
    candidates: IntArray, min_row: int, s: int, mark: IntArray, rows: IntArray, end: int
) -> int:
    """Append the `candidates` from `min_row` on that supernode `s` lacks; return the new end."""
    for row in candidates:
        if row >= min_row and mark[row] != s:
            mark[row] = s
            rows[end] = row
            end += 1
    return end


@kernel
def _collect_rows(
    layout: LayoutArrays,
    link_starts: IntArray,
    link_rows: IntArray,
    thin_starts: IntArray,
    thin_rows: IntArray,
    thin_child_lists: IntArray,
    mark: IntArray,
    child_lists: IntArray,
) -> None:
    """Write each supernode's rows, unsorted: those of its links and of its children.

    The links are a `LowerTriangle`, and the thin columns a `ThinPattern`. The last two
    arrays come as -1. `mark` holds the latest supernode to take each row, and `child_lists`
    each supernode's first child and next sibling.
    """
    first_column, row_starts, rows, _, supernode_of = layout
    for s in range(len(first_column) - 1):
        first = first_column[s]
        stop = first_column[s + 1]
        below_diagonal = row_starts[s] + stop - first
        end = below_diagonal

        for j in range(first, stop):
            rows[row_starts[s] + j - first] = j
            candidates = link_rows[link_starts[j] : link_starts[j + 1]]
            end = _append_new_rows(candidates, stop, s, mark, rows, end)

            child = thin_child_lists[j, 0] - 1
            while child >= 0:
                candidates = thin_rows[thin_starts[child] : thin_starts[child + 1]]
                end = _append_new_rows(candidates, stop, s, mark, rows, end)
                child = thin_child_lists[child, 1] - 1

        child = child_lists[s, 0]
        while child >= 0:
            candidates = rows[row_starts[child] : row_starts[child + 1]]
            end = _append_new_rows(candidates, stop, s, mark, rows, end)
            child = child_lists[child, 1]

        if end > below_diagonal:
            min_row = rows[below_diagonal]
            for p in range(below_diagonal, end):
                min_row = min(min_row, rows[p])
            parent = supernode_of[min_row - first_column[0]]
            child_lists[s, 1] = child_lists[parent, 0]
            child_lists[parent, 0] = s
