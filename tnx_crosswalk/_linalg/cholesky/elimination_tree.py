"""From an ordering to the elimination tree, the column counts and the relaxed supernodes.

The parent of a column in the elimination tree is its first row below the diagonal of the
factor. The tree is used to reorder the columns without changing the fill-in: the thin
columns come first, and the others follow in postorder. These are gathered in supernodes,
which are runs of columns that are stored with the same rows.

The kernels correspond to ``cs_etree``, ``cs_post`` and ``cs_counts`` in Davis, *Direct
Methods for Sparse Linear Systems*, chapter 4. They read the links as the CSR arrays
`starts` and `neighbours`, numbered by column. A root has the parent -1.
"""

from dataclasses import dataclass

import numpy as np

from tnx_crosswalk._linalg.cholesky.casts import uint32
from tnx_crosswalk._linalg.links import Adjacency, Links
from tnx_crosswalk._runtime.jit import kernel, kernel_helper
from tnx_crosswalk._utils.types import BoolArray, IntArray

#: The most rows below the diagonal of a thin column. Such a column is too short to repay
#: a call of BLAS.
_MAX_THIN_COUNT = 12

#: The most columns in a supernode. It bounds the size of the diagonal block, which is
#: factorised without BLAS.
SUPERNODE_WIDTH = 128

#: The same for a tall supernode, whose products matter more than its diagonal block. BLAS
#: forms them a fifth faster at this width.
TALL_SUPERNODE_WIDTH = 256

#: The rows below its diagonal block from which a supernode counts as tall.
_MIN_TALL_COUNT = 800

#: The share of a supernode's entries that may be explicit zeros. They cost some
#: arithmetic, but make the blocks fewer and larger.
_MAX_ZERO_SHARE = 0.15

#: The explicit zeros that are allowed beyond that share, so that small supernodes merge.
_MAX_EXTRA_ZEROS = 60


@dataclass(frozen=True, eq=False)
class FactorShape:
    """The size of each column and supernode of a factor.

    Attributes
    ----------
    position : array of int
        The column of each state.
    column_counts : array of int
        The number of rows below the diagonal of each column.
    first_column : array of int
        Supernode s has the columns from ``first_column[s]`` up to ``first_column[s + 1]``.
    """

    position: IntArray
    column_counts: IntArray
    first_column: IntArray

    @property
    def n_thin(self) -> int:
        """The number of thin columns."""
        return int(self.first_column[0])

    @property
    def widths(self) -> IntArray:
        """The number of columns in each supernode."""
        return np.diff(self.first_column)

    @property
    def heights(self) -> IntArray:
        """The number of rows in each supernode, its diagonal block included."""
        last_column = self.first_column[1:] - 1
        return self.widths + self.column_counts[last_column]


def shape_of(links: Links, position: IntArray) -> FactorShape:
    """Analyse an ordering, in time nearly linear in the links however large the factor."""
    n = links.n
    earlier, later = _ends_by_column(links, position)
    parent = _elimination_tree(_group(later, earlier, n))

    subtree_size = np.ones(n, np.int32)
    rank = _postorder(parent, subtree_size, priority=np.zeros(n, np.int32))
    postorder = _invert_permutation(rank)
    counts = _column_counts(_group(earlier, later, n), parent, postorder, subtree_size)

    new_index, n_thin = _thin_columns_first(parent, counts, postorder)
    position = new_index.take(position)
    old_index = _invert_permutation(new_index)
    # The appended entry keeps the parent of a root at -1.
    parent = np.append(new_index, np.int32(-1)).take(parent.take(old_index))
    counts = counts.take(old_index)

    is_first = np.zeros(n + 1, bool)
    _gather_supernodes(n_thin, parent, counts, is_first)
    return FactorShape(position, counts, np.flatnonzero(is_first))


def _invert_permutation(permutation: IntArray) -> IntArray:
    inverse = np.empty_like(permutation)
    inverse[permutation] = np.arange(len(permutation), dtype=permutation.dtype)
    return inverse


def _ends_by_column(links: Links, position: IntArray) -> tuple[IntArray, IntArray]:
    """Return the earlier and the later column of each link."""
    tail = position.take(links.tail).view(np.uint32)
    head = position.take(links.head).view(np.uint32)
    return np.minimum(tail, head), np.maximum(tail, head, out=head)


def _group(columns: IntArray, other_ends: IntArray, n: int) -> Adjacency:
    """List for each of `n` columns the `other_ends` of the links that name it in `columns`."""
    starts = np.zeros(n + 2, np.int64)
    neighbours = np.empty_like(other_ends)
    _sort_by_column(columns, other_ends, starts, neighbours)
    return Adjacency(starts[:-1], neighbours)


def _elimination_tree(earlier: Adjacency) -> IntArray:
    """Return the parent of each column, given its `earlier` neighbours."""
    parent = np.full(earlier.n, -1, np.int32)
    ancestor = np.arange(earlier.n, dtype=np.uint32)
    _find_parents(*earlier, parent, ancestor)
    return parent


def _postorder(parent: IntArray, size: IntArray, priority: IntArray) -> IntArray:
    """Return each column's index in a postorder that visits the child of highest priority last.

    `size` comes as 1 for the columns to be numbered and 0 for the others, whose indices mean
    nothing. It is overwritten by its sum over each subtree.
    """
    new_index = np.empty_like(parent)
    last_child = np.full(len(parent), -1, np.int32)
    next_free = np.empty_like(parent)
    _number_subtrees(parent, size, priority, last_child, next_free, new_index)
    return new_index


def _column_counts(
    later: Adjacency, parent: IntArray, postorder: IntArray, subtree_size: IntArray
) -> IntArray:
    """Return the number of rows below each column's diagonal, given its `later` neighbours."""
    counts = np.zeros(later.n, np.int32)
    latest = np.full((later.n, 2), -1, np.int32)
    ancestor = np.arange(later.n, dtype=np.uint32)
    _count_rows(*later, parent, postorder, subtree_size, latest, ancestor, counts)
    return counts


def _thin_columns_first(
    parent: IntArray, counts: IntArray, postorder: IntArray
) -> tuple[IntArray, int]:
    """Return a new index for each column, and the number of thin columns.

    The thin columns keep the given `postorder`. The others follow in one that puts the longest
    child next to its parent, with which it may then share a supernode.
    """
    is_thick = counts > _MAX_THIN_COUNT
    _mark_ancestors(parent, is_thick)
    thin = postorder[~is_thick.take(postorder)]

    new_index = _postorder(parent, is_thick.astype(np.int32), priority=counts)
    new_index += np.int32(len(thin))
    new_index[thin] = np.arange(len(thin), dtype=np.int32)
    return new_index, len(thin)


@kernel
def _sort_by_column(
    columns: IntArray, other_ends: IntArray, starts: IntArray, neighbours: IntArray
) -> None:
    """Fill the CSR arrays by a counting sort. `starts` comes as zeros, with one to spare."""
    counts = starts[2:]
    for column in columns:
        counts[column] += 1
    for j in range(2, len(starts)):
        starts[j] += starts[j - 1]

    # Each column's cursor finishes as the start of the next.
    cursors = starts[1:]
    for link in range(len(columns)):
        neighbours[cursors[columns[link]]] = other_ends[link]
        cursors[columns[link]] += 1


@kernel_helper
def _find_root(ancestor: IntArray, j: int) -> int:
    """Return the root of `j` in a disjoint-set forest, and halve the path to it.

    A root is its own `ancestor`.
    """
    while ancestor[j] != j:
        ancestor[j] = ancestor[ancestor[j]]
        j = ancestor[j]
    return j


@kernel
def _find_parents(
    starts: IntArray, neighbours: IntArray, parent: IntArray, ancestor: IntArray
) -> None:
    """Build the elimination tree by Liu's method."""
    for j in range(len(parent)):
        for p in range(starts[j], starts[j + 1]):
            # The root of an earlier neighbour becomes a child of j, unless it is j already.
            root = _find_root(ancestor, neighbours[p])
            ancestor[root] = j
            parent[root] = j
        parent[j] = -1


@kernel
def _mark_ancestors(parent: IntArray, is_marked: BoolArray) -> None:
    """Mark each column that has a marked descendant."""
    for j in range(len(parent)):
        if is_marked[j] and parent[j] >= 0:
            is_marked[parent[j]] = True


@kernel
def _number_subtrees(
    parent: IntArray,
    size: IntArray,
    priority: IntArray,
    last_child: IntArray,
    next_free: IntArray,
    new_index: IntArray,
) -> None:
    """Write the `new_index` that `_postorder` returns.

    A parent always follows its children, so two passes replace the depth-first search.
    """
    # From the leaves up: sum the sizes, and choose the last child of each column.
    total = 0
    for j in range(len(parent)):
        up = parent[j]
        if up < 0:
            total += size[j]
        elif size[j]:
            size[up] += size[j]
            if last_child[up] < 0 or priority[j] >= priority[last_child[up]]:
                last_child[up] = j

    # From the roots down: each subtree takes a range of indices, and its root the highest.
    for j in range(len(parent) - 1, -1, -1):
        up = parent[j]
        if up < 0:
            new_index[j] = total - 1
            total -= size[j]
        elif last_child[up] == j:
            new_index[j] = new_index[up] - 1
        else:
            new_index[j] = next_free[up]
            next_free[up] -= size[j]

        reserved = size[last_child[j]] if last_child[j] >= 0 else 0
        next_free[j] = new_index[j] - 1 - reserved


@kernel
def _count_rows(
    starts: IntArray,
    neighbours: IntArray,
    parent: IntArray,
    postorder: IntArray,
    subtree_size: IntArray,
    latest: IntArray,
    ancestor: IntArray,
    counts: IntArray,
) -> None:
    """Write the column counts, by the method of Gilbert, Ng and Peyton.

    The columns that hold row i form a subtree, the row subtree of i. Each of its leaves adds
    1, and 1 is taken off at i and at the least common ancestor of successive leaves. The
    sum over a column's descendants is then 1 if it holds row i below its diagonal, else 0.
    `latest` comes as -1, and holds each row's latest neighbour: its rank in the postorder,
    and its column.
    """
    for rank in range(len(postorder)):
        j = postorder[rank]
        first_descendant = rank - subtree_size[j] + 1
        for p in range(starts[j], starts[j + 1]):
            i = neighbours[p]
            is_leaf = latest[i, 0] < first_descendant
            if is_leaf:
                counts[j] += 1
                if latest[i, 0] < 0:
                    counts[i] -= 1
                else:
                    counts[_find_root(ancestor, uint32(latest[i, 1]))] -= 1
            latest[i, 0] = rank
            latest[i, 1] = j
        if parent[j] >= 0:
            ancestor[j] = parent[j]

    for j in range(len(parent)):
        if parent[j] >= 0:
            counts[parent[j]] += counts[j]


@kernel
def _gather_supernodes(
    n_thin: int, parent: IntArray, counts: IntArray, is_first: BoolArray
) -> None:
    """Mark the first column of each supernode, and the end of the last one.

    A supernode takes in the parent of its last column if that adds few explicit zeros.
    """
    first = n_thin
    nonzeros = 0
    for j in range(n_thin, len(parent)):
        # The entries below the diagonal, if column j joins the current supernode.
        width = j - first + 1
        nonzeros += counts[j]
        stored = width * counts[j] + width * (width - 1) // 2
        few_zeros = stored - nonzeros <= _MAX_ZERO_SHARE * stored + _MAX_EXTRA_ZEROS

        follows_child = j > n_thin and parent[j - 1] == j
        is_tall = counts[j] >= _MIN_TALL_COUNT
        max_width = TALL_SUPERNODE_WIDTH if is_tall else SUPERNODE_WIDTH
        if not (follows_child and few_zeros and width <= max_width):
            is_first[j] = True
            first = j
            nonzeros = counts[j]
    is_first[len(parent)] = True
