"""networkx graphs, which stand for their clique complex."""

from itertools import chain

import networkx as nx
import numpy as np

from tnx_crosswalk.adapters.weights import weigh_by_attribute
from tnx_crosswalk.classes.cliques import clique_facets
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.classes.labels import encode, label_array, ordered_labels
from tnx_crosswalk.classes.limits import Limits
from tnx_crosswalk.exceptions import InvalidInputError
from tnx_crosswalk.registry import register_adapter


@register_adapter(nx.Graph)
def from_graph(
    G: nx.Graph, *, max_dim: int | None, max_simplices: int | None, weight: str | None
) -> IndexedComplex:
    """Fill the cliques. Self-loops are ignored; parallel edges add their weights."""
    if G.is_directed():
        raise InvalidInputError(
            "A directed graph has no clique complex. Pass G.to_undirected()."
        )
    limits = Limits(max_dim, max_simplices)
    labels = ordered_labels(G)
    adjacency = dict(G.adjacency())
    neighbours = [adjacency[label] for label in labels]
    u = np.repeat(np.arange(len(labels)), list(map(len, neighbours)))
    v = encode(labels, chain.from_iterable(neighbours))
    K = IndexedComplex(label_array(labels), clique_facets(len(labels), u, v, limits))
    if weight is None:
        return K
    records = chain(
        (((node,), data) for node, data in G.nodes(data=True)),
        (((a, b), data) for a, b, data in G.edges(data=True) if a != b),
    )
    return weigh_by_attribute(K, records, weight, limits)
