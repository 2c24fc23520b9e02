"""Paths in a directed graph, whose links are the stored entries of a sparse matrix."""

import numpy as np
import scipy.sparse as sp
from scipy.sparse import csgraph

from tnx_crosswalk._utils.types import BoolArray, IntArray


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
