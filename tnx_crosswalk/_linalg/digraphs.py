"""Paths in a directed graph, whose links are the stored entries of a sparse matrix."""

import numpy as np
import scipy.sparse as sp
from scipy.sparse import csgraph

from tnx_crosswalk._runtime.jit import kernel
from tnx_crosswalk._utils.types import BoolArray, IntArray

#: The marks of a state that a path joins to the first one, forwards and backwards.
_REACHED = 1
_REACHING = 2

#: The passes over all links after which a graph is searched instead.
_MAX_PASSES = 8

#: The most states that are always searched. With more, the solvers need kernels in any case.
_MAX_SEARCHED_STATES = 20_000


def reachable(graph: sp.csr_array, starts: IntArray) -> BoolArray:
    """Mark the `starts`, and the states to which a path leads from one of them."""
    n = graph.shape[0]
    # SciPy's breadth-first search takes one start, so one more state links to them all.
    columns = np.concatenate([graph.indices, starts], dtype=graph.indices.dtype)
    row_starts = np.append(graph.indptr, len(columns)).astype(graph.indptr.dtype)
    extended = sp.csr_array(
        (np.ones(len(columns)), columns, row_starts), (n + 1, n + 1)
    )

    visited = np.zeros(n + 1, bool)
    visited[csgraph.breadth_first_order(extended, n, return_predecessors=False)] = True
    return visited[:n]


def closed_classes(graph: sp.csr_array) -> IntArray:
    """Return the number of each state's strongly connected class, or -1 if a link leaves it."""
    n_classes, label = csgraph.connected_components(graph, connection="strong")
    tail_class = np.repeat(label, np.diff(graph.indptr))
    leaves_class = tail_class != label[graph.indices]
    closed = np.ones(n_classes, bool)
    closed[tail_class[leaves_class]] = False
    return np.where(closed, np.cumsum(closed) - 1, -1)[label]


def sole_destination(graph: sp.csr_array, classes: IntArray) -> IntArray:
    """Return the only one of the `closed_classes` that each state can reach, or else -1."""
    backwards = sp.csr_array(graph.T)
    starts = np.flatnonzero(classes >= 0)
    _, _, nearest = csgraph.dijkstra(
        backwards,
        indices=starts,
        unweighted=True,
        min_only=True,
        return_predecessors=True,
    )
    destination = classes[nearest]

    # A state that can reach two classes can reach a link whose ends disagree.
    tail = np.repeat(np.arange(len(classes)), np.diff(graph.indptr))
    forks = tail[destination[tail] != destination[graph.indices]]
    return np.where(reachable(backwards, forks), -1, destination)


def is_strongly_connected(graph: sp.csr_array, tail: IntArray, head: IntArray) -> bool:
    """Tell whether paths join all pairs of states. `tail` and `head` list the graph's links."""
    # In a random graph a few passes over the links reach every state. They take a tenth of the
    # time of a search, which jumps about in memory.
    if graph.shape[0] > _MAX_SEARCHED_STATES:
        marks = np.zeros(graph.shape[0], np.uint8)
        marks[0] = _REACHED | _REACHING
        for _ in range(_MAX_PASSES):
            _spread_marks(tail, head, marks)
            if marks.min() == _REACHED | _REACHING:
                return True

    # SciPy's search does not end on a matrix that repeats an entry.
    if not graph.has_canonical_format:
        graph = graph.copy()
        graph.sum_duplicates()
    n_classes, _ = csgraph.connected_components(graph, connection="strong")
    return bool(n_classes == 1)


@kernel
def _spread_marks(tail: IntArray, head: IntArray, marks: IntArray) -> None:
    """Pass the mark `_REACHED` along each link, and the mark `_REACHING` against it."""
    for link in range(len(tail)):
        i = np.uint32(tail[link])
        j = np.uint32(head[link])
        at_tail = marks[i]
        at_head = marks[j]
        marks[j] = at_head | (at_tail & _REACHED)
        marks[i] = at_tail | (at_head & _REACHING)
