"""Contracting a graph to about half its size, for the multilevel search of a separator."""

from typing import NamedTuple

import numpy as np

from tnx_crosswalk._linalg.cholesky.casts import int64
from tnx_crosswalk._linalg.links import Adjacency
from tnx_crosswalk._runtime.jit import kernel
from tnx_crosswalk._utils.types import IntArray


class WeightedGraph(NamedTuple):
    """An `Adjacency` whose edges and vertices weigh as many as they stand for."""

    starts: IntArray
    neighbours: IntArray
    edge_weights: IntArray
    weights: IntArray

    @classmethod
    def of(cls, graph: Adjacency) -> "WeightedGraph":
        """Give each edge and each vertex the weight 1."""
        edge_weights = np.ones(len(graph.neighbours), np.int32)
        return cls(*graph, edge_weights, np.ones(graph.n, np.int32))

    @property
    def n(self) -> int:
        """The number of vertices."""
        return len(self.weights)


def contract(graph: WeightedGraph, max_weight: int) -> tuple[WeightedGraph, IntArray]:
    """Return a graph of clusters of at most `max_weight`, and each vertex's cluster."""
    cluster = np.full(graph.n, -1, np.int32)
    weights = np.empty(graph.n, np.int32)
    chain = np.full((graph.n, 2), -1, np.int32)
    stranded = np.full(graph.n + 1, -1, np.int32)
    count = _form_clusters(*graph, max_weight, cluster, weights, chain, stranded)

    starts = np.zeros(count + 1, np.int64)
    # The kernel writes each neighbour before it knows whether that is a repeat.
    neighbours = np.empty(len(graph.neighbours) + 1, np.uint32)
    edge_weights = np.empty(len(neighbours), np.int32)
    sums = np.zeros(count, np.int32)
    _link_clusters(
        *graph[:3],
        cluster.view(np.uint32),
        chain,
        sums,
        starts,
        neighbours,
        edge_weights,
    )
    end = starts[-1]
    coarser = WeightedGraph(
        starts, neighbours[:end], edge_weights[:end], weights[:count]
    )
    return coarser, cluster


@kernel
def _form_clusters(
    starts: IntArray,
    neighbours: IntArray,
    edge_weights: IntArray,
    weights: IntArray,
    max_weight: int,
    cluster: IntArray,
    cluster_weights: IntArray,
    chain: IntArray,
    stranded: IntArray,
) -> int:
    """Join each single vertex to the neighbour with the heaviest edge for its own weight.

    That neighbour may be in a cluster already, so that the leaves of a star contract too.
    ``chain[c, 0]`` becomes the first vertex of cluster c, and ``chain[v, 1]`` the one after v.
    Returns the number of clusters.
    """
    count = 0
    for vertex in range(len(weights)):
        if cluster[vertex] >= 0:
            continue
        best = vertex
        best_tie = 0.0
        for p in range(starts[vertex], starts[vertex + 1]):
            other = neighbours[p]
            weight = weights[other]
            if cluster[other] >= 0:
                weight = cluster_weights[cluster[other]]
            tie = edge_weights[p] / weight
            if tie > best_tie and weight + weights[vertex] <= max_weight:
                best = int64(other)
                best_tie = tie

        if best == vertex:
            # All its neighbours are full. It joins another vertex in that plight, if that has
            # the same first neighbour, or like itself has none.
            has_neighbours = starts[vertex] < starts[vertex + 1]
            shared = int64(neighbours[starts[vertex]]) if has_neighbours else -1
            sibling = stranded[shared]
            if (
                sibling >= 0
                and cluster_weights[cluster[sibling]] + weights[vertex] <= max_weight
            ):
                best = int64(sibling)
            else:
                stranded[shared] = vertex

        if cluster[best] < 0:
            cluster[best] = count
            cluster_weights[count] = weights[best]
            chain[count, 0] = best
            count += 1
        if best != vertex:
            joined = cluster[best]
            cluster[vertex] = joined
            cluster_weights[joined] += weights[vertex]
            chain[vertex, 1] = chain[joined, 0]
            chain[joined, 0] = vertex
    return count


@kernel
def _link_clusters(
    starts: IntArray,
    neighbours: IntArray,
    edge_weights: IntArray,
    cluster: IntArray,
    chain: IntArray,
    sums: IntArray,
    new_starts: IntArray,
    new_neighbours: IntArray,
    new_edge_weights: IntArray,
) -> None:
    """Write the edges between the clusters. `sums` comes as zeros, and adds up their weights."""
    end = 0
    for c in range(len(sums)):
        # A cluster whose sum is not zero is not listed again, and so neither is c itself.
        sums[c] = 1
        vertex = chain[c, 0]
        while vertex >= 0:
            for p in range(starts[vertex], starts[vertex + 1]):
                other = cluster[neighbours[p]]
                new_neighbours[end] = other
                end += sums[other] == 0
                sums[other] += edge_weights[p]
            vertex = chain[vertex, 1]

        for p in range(new_starts[c], end):
            new_edge_weights[p] = sums[new_neighbours[p]]
            sums[new_neighbours[p]] = 0
        sums[c] = 0
        new_starts[c + 1] = end
