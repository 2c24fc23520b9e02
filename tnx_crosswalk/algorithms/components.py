"""The connected components of a complex, and its walk as a networkx graph."""

import networkx as nx
import numpy as np

from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._runtime.memory import require_memory
from tnx_crosswalk._utils.types import Array, ComplexLike, IntArray, WalkLike
from tnx_crosswalk.adapters.convert import as_complex
from tnx_crosswalk.calling import Weight, taking_any_complex
from tnx_crosswalk.classes.complex import IndexedComplex, metadata_of, restricted
from tnx_crosswalk.operators.walks import any_links_of, skeleton_of

#: The bytes that networkx needs for a node, with its tuple and its attributes.
_GRAPH_BYTES_PER_NODE = 600.0

#: The bytes that networkx needs for an edge.
_GRAPH_BYTES_PER_EDGE = 300.0


@taking_any_complex
def largest_component(X: ComplexLike, *, weight: Weight = None) -> IndexedComplex:
    """Return the connected component that has the most simplices.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    weight : str or mapping, optional
        The weights, as in `as_complex`.

    Returns
    -------
    IndexedComplex
        The component, with its labels and weights. A tie goes to the component that
        contains the earliest node.

    See Also
    --------
    connected_components, subcomplex

    Examples
    --------
    >>> cw.largest_component([[0, 1], [7, 8, 9]]).nodes
    (7, 8, 9)
    """
    K = as_complex(X)
    if skeleton_of(K).n_components <= 1:
        return K

    labels = component_labels(K)
    largest = np.bincount(labels).argmax()
    return restricted(K, labels == largest)


@taking_any_complex
def connected_components(
    X: ComplexLike, *, weight: Weight = None
) -> list[IndexedComplex]:
    """Split a complex into its connected components.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    weight : str or mapping, optional
        The weights, as in `as_complex`.

    Returns
    -------
    list of IndexedComplex
        The components with their labels and weights, by decreasing number of simplices.

    See Also
    --------
    largest_component

    Examples
    --------
    >>> [part.shape for part in cw.connected_components([[0, 1], [7, 8, 9], [4]])]
    [(3, 3, 1), (2, 1), (1,)]
    """
    K = as_complex(X)
    n_components = skeleton_of(K).n_components
    if n_components == 0:
        return []
    if n_components == 1:
        return [K]

    labels = component_labels(K)
    components = K.split(labels)
    largest_first = np.argsort(-np.bincount(labels), kind="stable")
    return [components[index] for index in largest_first]


def component_labels(K: IndexedComplex) -> IntArray:
    """Return the index of each simplex's connected component."""
    return skeleton_of(K).component[K.first_nodes()]


@taking_any_complex
def hasse_graph(
    X: ComplexLike, *, walk: WalkLike = "adjacent", weight: Weight = None
) -> nx.Graph:
    """Return the states and links of a walk as a networkx graph.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    walk : str or callable, default "adjacent"
        The walk, as in `adjacency_matrix`. The default gives the Hasse diagram.
    weight : str or mapping, optional
        The weights, as in `as_complex`.

    Returns
    -------
    networkx.Graph
        Its nodes are the simplices, in order, with the attribute ``"dim"``. If the
        links are weighted, its edges have the attribute ``"weight"``. If the complex was
        weighted by a named attribute, the edges have their weights under that name too.
        A directed walk gives a ``DiGraph``, whose edges always have a weight.

    See Also
    --------
    adjacency_matrix

    Examples
    --------
    >>> list(cw.hasse_graph([["a", "b"]]).edges)
    [(('a',), ('a', 'b')), (('b',), ('a', 'b'))]
    """
    K = as_complex(X)
    links = any_links_of(K, walk)
    require_memory(
        _GRAPH_BYTES_PER_NODE * links.n + _GRAPH_BYTES_PER_EDGE * len(links),
        f"A networkx graph of {len(links):,} edges",
        "Use adjacency_matrix, which holds the same links in far less memory.",
    )

    G = nx.DiGraph() if links.is_directed else nx.Graph()
    cells = np.fromiter(K.cells_at(links.span), object, links.n)
    ranks = K.ranks[links.span.start : links.span.stop].tolist()
    G.add_nodes_from(
        (cell, {"dim": rank}) for cell, rank in zip(cells, ranks, strict=True)
    )

    if links.is_directed:
        W = links.matrix().tocoo()
        weights = (W.data * links.unit).tolist()
        G.add_weighted_edges_from(zip(cells[W.row], cells[W.col], weights, strict=True))
    else:
        _add_symmetric_links(G, cells, links)

    weight_name = metadata_of(K).weight
    if weight_name:
        for _, _, attributes in G.edges(data=True):
            attributes[weight_name] = attributes.get("weight", 1.0)
    return G


def _add_symmetric_links(G: nx.Graph, cells: Array, links: Links) -> None:
    """Add an edge to `G` for each link and each loop, given the cell of each state."""
    tails = cells[links.tail]
    heads = cells[links.head]
    is_weighted = len(links.weights) > 0
    if is_weighted:
        weights = (links.weights * links.unit).tolist()
        G.add_weighted_edges_from(zip(tails, heads, weights, strict=True))
    else:
        G.add_edges_from(zip(tails, heads, strict=True))

    if links.loops is not None:
        loop_weights = (links.loops * links.unit).tolist()
        for cell, weight in zip(cells, loop_weights, strict=True):
            if weight:
                G.add_edge(cell, cell, weight=weight)
