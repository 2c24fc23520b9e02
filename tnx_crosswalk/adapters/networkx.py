"""networkx graphs, which stand for their clique complex, and their views."""

from collections.abc import Mapping
from functools import partial
from itertools import chain, compress
from operator import itemgetter
from typing import Any, NoReturn

import networkx as nx
import numpy as np
from networkx.classes import reportviews as views
from networkx.classes.coreviews import AtlasView

from tnx_crosswalk._utils.checks import brief, warn
from tnx_crosswalk._utils.messages import advise
from tnx_crosswalk._utils.types import Array, IntArray, Label, Simplex
from tnx_crosswalk.adapters.records import asks_for_count
from tnx_crosswalk.adapters.registry import register_adapter
from tnx_crosswalk.adapters.weights import (
    Attributes,
    attribute_weights,
    check_count_weight,
    require_attribute,
    unused_weight_notes,
)
from tnx_crosswalk.classes.cliques import clique_facets
from tnx_crosswalk.classes.complex import IndexedComplex, with_metadata
from tnx_crosswalk.classes.labels import encode_rows
from tnx_crosswalk.classes.limits import Limits
from tnx_crosswalk.classes.metadata import (
    AttributeTable,
    Listing,
    Metadata,
    SourceOrder,
    attribute_columns,
)
from tnx_crosswalk.classes.ragged import Rows
from tnx_crosswalk.classes.walk import walk_along_advice
from tnx_crosswalk.classes.weights import CellWeights, weigh
from tnx_crosswalk.exceptions import InvalidInputError


@register_adapter(nx.Graph)
def from_graph(
    G: nx.Graph,
    *,
    max_dim: int | None,
    max_simplices: int | None,
    weight: str | None,
    close: bool,
) -> IndexedComplex:
    """Fill the cliques. Self-loops are ignored; parallel edges add their weights."""
    if G.is_directed():
        raise InvalidInputError(
            "A directed graph has no clique complex. "
            + walk_along_advice(G)
            + f" Otherwise drop the directions. Pass {_undirected_advice(G)}."
        )
    limits = Limits(max_dim, max_simplices, close)

    # The first row lists the nodes, and each further row the neighbours of one node.
    # So the pairs (u, v) hold every edge twice, once from each end.
    adjacency = dict(G.adjacency())
    labels, codes = encode_rows([adjacency, *adjacency.values()], nodes=adjacency)
    node_codes = codes[: len(adjacency)]
    u = np.repeat(node_codes, list(map(len, adjacency.values())))
    v = codes[len(adjacency) :]

    if close:
        K = IndexedComplex(labels, clique_facets(len(labels), u, v, limits))
    else:
        K = Rows.of_array(labels, np.column_stack([u, v])[u < v]).to_complex(limits)

    node_table = _node_attributes(G, labels, node_codes)
    records, ends = _edge_records(G, adjacency, u, v)
    sizes = np.broadcast_to(2, len(records))
    edge_table = AttributeTable(labels, ends.ravel(), sizes, attribute_columns(records))

    notes = unused_weight_notes(records) if weight is None else ()
    loop_count = np.count_nonzero(u == v)
    if loop_count:
        notes = (f"Skipped {loop_count:,} self-loop(s).", *notes)
    order = SourceOrder(
        Listing.of_nodes(adjacency, "X.nodes"),
        Listing(partial(_listed_edges, node_table, u, v), "X.edges()"),
    )
    metadata = Metadata(notes=notes, order=order)
    K = with_metadata(K, metadata.with_tables(node_table, edge_table))
    if weight is None:
        return K
    return weigh(K, _graph_weights(G, K, weight, limits))


def _node_attributes(G: nx.Graph, labels: Array, codes: IntArray) -> AttributeTable:
    """Copy the attributes of the nodes, which have these `codes`."""
    columns = attribute_columns(list(map(itemgetter(1), G.nodes(data=True))))
    sizes = np.broadcast_to(1, len(G))
    # A view would keep the codes of all the edges alive.
    return AttributeTable(labels, codes.copy(), sizes, columns)


def _listed_edges(nodes: AttributeTable, u: IntArray, v: IntArray) -> AttributeTable:
    """Return the edges in the order of ``G.edges``, which lists each from its earlier end."""
    place = np.argsort(nodes.codes)
    is_listed = place[u] < place[v]
    ends = np.column_stack([u[is_listed], v[is_listed]])
    return AttributeTable(nodes.labels, ends.ravel(), np.broadcast_to(2, len(ends)))


def _edge_records(
    G: nx.Graph,
    adjacency: Mapping[Label, Mapping[Label, Attributes]],
    u: IntArray,
    v: IntArray,
) -> tuple[list[Any], IntArray]:
    """Return the attributes of the edges and their ends; none if no edge has attributes.

    `u` and `v` list each edge from both ends, in the order of `adjacency`. The edges are
    visited by ``map`` and ``itertools``, so that no Python code runs for each one.
    """
    # The neighbours are held in dicts, or in views if G is itself a view.
    neighbours_type: Any = type(next(iter(adjacency.values()), {}))
    records_of = neighbours_type.values
    has_attributes = any(chain.from_iterable(map(records_of, adjacency.values())))
    if not has_attributes:
        return [], np.empty((0, 2), u.dtype)

    from_both_ends = chain.from_iterable(map(records_of, adjacency.values()))
    is_first_end = u < v
    records = list(compress(from_both_ends, is_first_end.tobytes()))
    ends = np.column_stack([u[is_first_end], v[is_first_end]])
    if G.is_multigraph():
        # Here a record maps the key of each parallel edge to its attributes.
        ends = ends.repeat(list(map(len, records)), axis=0)
        records = [data for parallel in records for data in parallel.values()]
    return records, ends


def _graph_weights(
    G: nx.Graph, K: IndexedComplex, name: str, limits: Limits
) -> CellWeights:
    """Read the attribute `name` of the nodes and the edges of `G`, whose complex is `K`."""
    cells: list[Simplex] = [(node,) for node in G]
    records: list[Attributes] = [data for _, data in G.nodes(data=True)]
    for u, v, data in G.edges(data=True):
        if u != v:
            cells.append((u, v))
            records.append(data)
    positions = K.positions(cells, strict=False)

    if asks_for_count(name, records):
        # Parallel edges add their weights, which counts them.
        return CellWeights(positions, np.ones(len(cells)), name)
    if cells:
        require_attribute(records, name)
    values, notes = attribute_weights(records, name, cells.__getitem__, limits)
    return CellWeights(positions, values, name, notes)


def _undirected_advice(G: nx.DiGraph) -> str:
    """Return code for an undirected graph that keeps every node and every edge's weight."""
    has_reciprocal_edges = any(G.has_edge(v, u) for u, v in G.edges() if u != v)
    if not has_reciprocal_edges:
        return "G.to_undirected()"

    # to_undirected would keep the attributes of only one of the two directions.
    code = "nx.MultiGraph(list(G.edges(data=True)))"
    if nx.number_of_isolates(G):
        code = f"nx.compose({code}, nx.empty_graph(G, nx.MultiGraph))"
    return f"{code}, in which the two directions of an edge add their weights"


# The views of undirected edges are subclasses of these.
@register_adapter(views.OutEdgeView)
@register_adapter(views.OutEdgeDataView)
def from_edges(
    edges: "views.OutEdgeView | views.OutEdgeDataView", *, weight: str | None
) -> Rows:
    """Read a view of the edges as rows, unless it lists more than their ends."""
    rows = list(edges)
    if rows and len(rows[0]) > 2:
        raise InvalidInputError(
            f"These edges come with their keys or data, as in {brief(rows[0])}, which "
            "are not nodes. Pass the graph G itself, and name the attribute as "
            + advise(weight=...)
            + "."
        )

    check_count_weight(weight)
    encoded = Rows.of_labels(rows)
    is_directed = type(edges).__name__.startswith(("Out", "In"))
    if is_directed:
        note = "These edges are directed, and a complex is not: direction is dropped."
        return encoded.with_notes(warn(note))
    return encoded


@register_adapter(views.NodeView)
@register_adapter(views.NodeDataView)
@register_adapter(views.DiDegreeView)
@register_adapter(AtlasView)
def refuse_other_views(view: object) -> NoReturn:
    """Refuse the views that are iterable, but whose items are not simplices."""
    raise InvalidInputError(
        f"This {type(view).__name__} holds no simplices. Pass the graph G itself."
    )
