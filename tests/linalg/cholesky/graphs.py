"""Graphs of every awkward kind, for the tests of the orderings."""

import networkx as nx
import numpy as np

from tnx_crosswalk._linalg.cholesky.elimination_tree import shape_of
from tnx_crosswalk._linalg.links import Links

GRAPHS = {
    "one node": nx.empty_graph(1),
    "no edges": nx.empty_graph(300),
    "path": nx.path_graph(300),
    "star": nx.star_graph(300),
    "clique": nx.complete_graph(120),
    "bipartite": nx.complete_bipartite_graph(6, 200),
    "grid": nx.grid_graph([7, 8, 9]),
    "hubs": nx.barabasi_albert_graph(900, 5, seed=1),
    "twins": nx.lexicographic_product(nx.cycle_graph(40), nx.complete_graph(4)),
    "components": nx.disjoint_union_all(nx.complete_graph(k) for k in range(1, 25)),
}


def links_of_graph(G):
    """Return the links of a networkx graph, whose nodes are numbered in their order."""
    pairs = np.array(nx.convert_node_labels_to_integers(G).edges, int).reshape(-1, 2)
    pairs.sort()
    tail, head = pairs[np.argsort(pairs[:, 1])].T
    return Links(len(G), tail, head)


def column_counts(links, position):
    """Return the rows below the diagonal in each state's column of the factor."""
    shape = shape_of(links, position)
    return shape.column_counts[shape.position]


def finish(ordering):
    """Run an ordering to its end whatever it forecasts, and return its result."""
    try:
        while True:
            next(ordering)
    except StopIteration as finished:
        return finished.value
