"""GraphML and GEXF, for Gephi. networkx writes them.

A graph stays a graph. Any other complex becomes its Hasse graph, in which a cell of every
rank is a node, and so has a place for its values.
"""

from collections.abc import Collection, Mapping
from typing import IO, TYPE_CHECKING, Any, TypeVar

import numpy as np

from tnx_crosswalk._runtime.memory import require_memory
from tnx_crosswalk._utils.checks import brief, warn
from tnx_crosswalk._utils.messages import MAX_DIM
from tnx_crosswalk._utils.types import FloatArray
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.classes.numbered import number_suffix
from tnx_crosswalk.readwrite.marker import Marker
from tnx_crosswalk.readwrite.records import label_kind
from tnx_crosswalk.readwrite.writing.columns import (
    Column,
    attribute_columns,
    label_texts,
    merged,
    own_columns,
    spatial_points,
    typed,
)
from tnx_crosswalk.registry import register_writer
from tnx_crosswalk.tables.spelling import as_integer

if TYPE_CHECKING:
    import networkx as nx

Name = TypeVar("Name")

#: The attributes of a node that networkx takes for the structure of GEXF.
_RESERVED_ON_GEXF_NODES = frozenset(
    {"id", "pid", "key", "start", "end", "parents", "slices", "spells", "viz"}
)

#: Those of an edge.
_RESERVED_ON_GEXF_EDGES = frozenset(
    {"id", "label", "type", "key", "start", "end", "slices", "spells", "viz"}
)

#: GraphML's numbers are Java's, which spells infinity in another way than Python.
_JAVA_INFINITY = {"inf": "Infinity", "-inf": "-Infinity"}

#: Bytes of memory for a node or an edge, and for each of its values, in networkx and as XML.
_MEMORY_PER_ITEM = 700.0


@register_writer("graphml", suffixes=[".graphml"])
def write_graphml(K: IndexedComplex, file: IO[bytes]) -> None:
    """Write GraphML, with the coordinates as the attributes x, y and z."""
    import networkx as nx

    axes: dict[str, Column] = {}
    if K.coordinates is not None:
        points = _node_points(K, K.coordinates)
        names = "xyz" if K.coordinates.shape[1] > 2 else "xy"
        for axis, name in enumerate(names):
            axes[name] = dict(enumerate(points[:, axis].tolist()))

    writer = nx.GraphMLWriter(_graph_of(K, axes))
    keys = writer.xml.iter("key")
    float_keys = {key.get("id") for key in keys if key.get("attr.type") == "double"}
    for data in writer.xml.iter("data"):
        if data.get("key") in float_keys:
            data.text = _JAVA_INFINITY.get(data.text, data.text)
    writer.dump(file)


@register_writer("gexf", suffixes=[".gexf"])
def write_gexf(K: IndexedComplex, file: IO[bytes]) -> None:
    """Write GEXF, with the coordinates as the nodes' positions."""
    import networkx as nx

    G = _graph_of(K, {}, _RESERVED_ON_GEXF_NODES, _RESERVED_ON_GEXF_EDGES)
    if K.coordinates is not None:
        points = _node_points(K, K.coordinates).tolist()
        for node, point in zip(G, points, strict=True):
            G.nodes[node]["viz"] = {"position": dict(zip("xyz", point, strict=True))}
    nx.write_gexf(G, file)


def _is_graph(K: IndexedComplex) -> bool:
    return K.kind == "simplicial" and K.dim <= 1


def _node_points(K: IndexedComplex, coordinates: FloatArray) -> FloatArray:
    """Place each node of the written graph. A cell lies at the mean of its own nodes."""
    points = spatial_points(coordinates)
    if _is_graph(K):
        return points
    nodes, sizes = K.members()
    starts = np.cumsum(sizes) - sizes
    return np.add.reduceat(points[nodes], starts) / sizes[:, None]


def _graph_of(
    K: IndexedComplex,
    axes: Mapping[str, Column],
    reserved_on_nodes: Collection[str] = (),
    reserved_on_edges: Collection[str] = (),
) -> "nx.Graph":
    """Return the graph to write, whose nodes are in the order of the cells and have `axes`."""
    import networkx as nx

    own = own_columns(K)
    attributes = attribute_columns(K)
    _require_room(K, len(axes) + len(own) + len(attributes))
    texts = label_texts(K)
    kind_of_labels = _kind_of_written_labels(K, texts)

    if _is_graph(K):
        marker = Marker("graph", kind_of_labels)
        ids = texts
        ends = K.members(K.span(1))[0].reshape(-1, 2)
        own_on_nodes = {"label": dict(enumerate(texts))} | _within(own, K.span(0))
        node_attributes = _within(attributes, K.span(0))
        edge_columns = merged(
            _within(own, K.span(1)), _within(attributes, K.span(1)), reserved_on_edges
        )
    else:
        marker = Marker("hasse", "integer")
        ids = [str(position) for position in range(len(K))]
        links = K.cover_relation()
        ends = np.column_stack([links.faces, links.cells])
        own_on_nodes = _cell_columns(K, texts) | own
        node_attributes = attributes
        edge_columns = _link_columns(K)
    node_columns = merged({**own_on_nodes, **axes}, node_attributes, reserved_on_nodes)

    G = nx.Graph(name=marker.text())
    G.add_nodes_from(zip(ids, _records(node_columns, len(ids)), strict=True))
    edge_records = _records(edge_columns, len(ends))
    for (u, v), record in zip(ends.tolist(), edge_records, strict=True):
        G.add_edges_from([(ids[u], ids[v], record)])
    return G


def _require_room(K: IndexedComplex, column_count: int) -> None:
    # Every cell has a label and a rank, and every link may have two weights.
    items = len(K) * (3 + column_count)
    if not _is_graph(K):
        items += 3 * len(K.cover_relation().faces)
    require_memory(
        _MEMORY_PER_ITEM * items,
        f"Writing {len(K):,} cells as a graph",
        "Lower " + MAX_DIM + ".",
    )


def _kind_of_written_labels(K: IndexedComplex, texts: list[str]) -> str:
    """Return the `label_kind` by which a reader gets the labels back, or warn that none does."""
    kind = label_kind(K.nodes)
    for label, text in zip(K.nodes, texts, strict=True):
        integer = None if kind == "text" else as_integer(text)
        read_back = text if integer is None else integer
        if type(label) is bool or read_back != label:
            warn(
                f"The format cannot hold the label {brief(label)} as it is, so it was "
                f"written as the text {brief(text)}. The others became text too."
            )
            return "text"
    return kind


def _within(columns: Mapping[Name, Column], span: range) -> dict[Name, Column]:
    """Return the values of the cells in `span`, which then count from 0."""
    return {
        name: {at - span.start: value for at, value in column.items() if at in span}
        for name, column in columns.items()
    }


def _cell_columns(K: IndexedComplex, texts: list[str]) -> dict[str, Column]:
    """Return the label and the rank of each cell, given the `texts` of the nodes."""
    text_of = dict(zip(K.nodes, texts, strict=True))
    labels = [
        ", ".join(text_of[node] for node in cell) + number_suffix(cell) for cell in K
    ]
    return {"label": dict(enumerate(labels)), "rank": dict(enumerate(K.ranks.tolist()))}


def _link_columns(K: IndexedComplex) -> dict[str, Column]:
    """Return the weights of the links of the Hasse graph, and those of memberships."""
    columns = {}
    weights = K.cover_relation().weights
    if weights is not None:
        columns["weight"] = dict(enumerate(weights.tolist()))
    if K.memberships is not None:
        columns["membership"] = dict(enumerate(K.memberships.tolist()))
    return columns


def _records(columns: Mapping[str, Column], count: int) -> list[dict[str, Any]]:
    """Return the attributes of each of `count` nodes or edges."""
    records: list[dict[str, Any]] = [{} for _ in range(count)]
    for name, column in typed(columns).items():
        for position, value in column.items():
            records[position][name] = value
    return records
