"""A nested dissection order, by METIS, for complexes that are laid out in space."""

import os
import threading

import numpy as np
import scipy.sparse as sp

from tnx_crosswalk._linalg.cholesky.chordal import lift
from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._utils.types import Array

_AT_ONCE = (
    200_000  # states that METIS, which does not hear Ctrl-C, orders in two seconds
)
_lock = threading.Lock()  # METIS has one random state per process


def is_mesh_like(links: Links) -> bool:
    """Tell whether nearly all nodes have about the same few neighbours."""
    graph = links.graph
    degree = np.bincount(np.concatenate([graph.tail, graph.head]), minlength=graph.n)
    usual, high = np.quantile(degree[degree > 0], [0.5, 0.99]) if len(graph) else (0, 1)
    return bool(high <= 3 * usual <= 90 and links.n <= 100 * graph.n)


def dissection_rank(links: Links, by_nodes: bool) -> Array:
    """Return each state's place in the order.

    `by_nodes` dissects only the graph, which is quicker, and as good for a surface.
    """
    graph = links.graph if by_nodes else links
    starts, neighbours = graph.neighbours()
    pattern = np.ones(len(neighbours), np.int8), neighbours, starts
    rank = np.empty(links.n, np.int32)
    rank[_order(sp.csr_array(pattern, shape=(graph.n, graph.n)))] = np.arange(graph.n)
    return rank if graph is links else lift(links, rank)


def _order(graph: sp.csr_array) -> Array:
    """List the states. A large graph is halved first, so that no call takes long."""
    import pymetis

    if graph.nnz == 0:
        return np.arange(graph.shape[0])
    kind = pymetis.zero_copy_dtype()
    adjacency = pymetis.CSRAdjacency(
        graph.indptr.astype(kind), graph.indices.astype(kind)
    )
    with _lock:
        if graph.shape[0] <= _AT_ONCE:
            return np.asarray(pymetis.nested_dissection(adjacency)[0])
        side = np.asarray(pymetis.part_graph(2, adjacency)[1]) > 0
    border = side & (graph @ (~side).astype(np.int32) > 0)
    halves = np.flatnonzero(~side), np.flatnonzero(side & ~border)
    parts = [half[_order(graph[half][:, half])] for half in halves]
    return np.concatenate([*parts, np.flatnonzero(border)])


def _after_fork() -> None:
    global _lock
    _lock = threading.Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
