"""The hypergraphs of HyperNetX and hypergraphx."""

from dataclasses import replace
from itertools import chain
from typing import TYPE_CHECKING, NoReturn

from tnx_crosswalk._utils.types import Label
from tnx_crosswalk.adapters.records import rows_with_attributes
from tnx_crosswalk.adapters.registry import register_adapter
from tnx_crosswalk.adapters.weights import Attributes
from tnx_crosswalk.classes.limits import Limits
from tnx_crosswalk.classes.memberships import Memberships, attribute_name, is_requested
from tnx_crosswalk.classes.ragged import Rows
from tnx_crosswalk.exceptions import InvalidInputError

if TYPE_CHECKING:
    import hypergraphx
    import hypernetx
    import pandas as pd


@register_adapter("hypernetx.Hypergraph")
def from_hypernetx(
    H: "hypernetx.Hypergraph",
    *,
    max_dim: int | None,
    max_simplices: int | None,
    weight: str | None,
    close: bool,
    membership: object,
) -> Rows:
    """Copy the hyperedges. HyperNetX's properties become the attributes."""
    limits = Limits(max_dim, max_simplices, close)
    incidence = H.incidence_dict
    members = {edge: incidence[edge] for edge in H.edges if edge in incidence}
    rows = list(members.values())

    edge_properties = _properties(H.edges.to_dataframe)
    attributes = [edge_properties.get(edge, {"weight": 1}) for edge in members]
    node_properties = _properties(H.nodes.to_dataframe)
    present = set(chain.from_iterable(rows))
    nodes = {node: node_properties.get(node, {}) for node in H.nodes if node in present}

    encoded = rows_with_attributes(
        rows,
        attributes,
        nodes,
        weight,
        limits,
        names=list(members),
        arbitrary=True,
        listed_by=("X.nodes", "[frozenset(X.edges[edge]) for edge in X.edges]"),
    )
    if membership is False:
        return encoded
    pairs = [(edge, node) for edge, row in members.items() for node in row]
    memberships = _cell_properties(H.incidences.to_dataframe, pairs, membership)
    return replace(encoded, memberships=memberships)


def _cell_properties(
    frame: "pd.DataFrame", pairs: list[tuple[Label, Label]], membership: object
) -> Memberships:
    """Return the property that ``membership=`` names, for `pairs` of an edge and a node."""
    if attribute_name(membership) == "weight":
        # HyperNetX itself reads the weights from this column alone, which is always there.
        weights = dict(zip(frame.index, frame["weight"].tolist(), strict=True))
        return Memberships.of_values([weights[pair] for pair in pairs], "weight")
    properties = _properties(frame)
    return Memberships.of_records([properties[pair] for pair in pairs], membership)


def _properties(frame: "pd.DataFrame") -> dict[Label, Attributes]:
    """Return the properties of all edges or all nodes, from HyperNetX's frame of them.

    Asking HyperNetX for them one by one would cost a look-up in pandas for each.
    """
    properties = dict(zip(frame.index, frame.to_dict("records"), strict=True))
    for data in properties.values():
        # Properties without a column of their own are nested in this one.
        data |= data.pop("misc_properties", None) or {}
        data.pop("_level", None)
    return properties


@register_adapter("hypergraphx.Hypergraph")
def from_hypergraphx(
    H: "hypergraphx.Hypergraph",
    *,
    max_dim: int | None,
    max_simplices: int | None,
    weight: str | None,
    close: bool,
    membership: object,
) -> Rows:
    """Copy the hyperedges. They are named by a unique attribute "name", or else by ID."""
    limits = Limits(max_dim, max_simplices, close)
    nodes = H.get_nodes(metadata=True)
    edges = H.get_edges(metadata=True)
    if H.is_weighted():
        attributes = [
            data | {"weight": H.get_weight(edge)} for edge, data in edges.items()
        ]
    else:
        attributes = list(edges.values())

    names = [data.get("name") for data in attributes]
    all_named = all(isinstance(name, str | int) for name in names)
    if not all_named or len(set(names)) < len(names):
        edge_ids = H.get_edge_list()
        names = [edge_ids.get(edge) for edge in edges]
    encoded = rows_with_attributes(
        list(edges),
        attributes,
        nodes,
        weight,
        limits,
        names=names,
        listed_by=("X.get_nodes()", "X.get_edges()"),
    )

    incidences = H.get_all_incidences_metadata()
    if not incidences and not is_requested(membership):
        return encoded
    records = [incidences.get((edge, node), {}) for edge in edges for node in edge]
    return replace(encoded, memberships=Memberships.of_records(records, membership))


@register_adapter("hypergraphx.DirectedHypergraph")
def refuse_directed(H: object) -> NoReturn:
    """Refuse a directed hypergraph, as a directed graph is refused."""
    raise InvalidInputError(
        "A DirectedHypergraph is directed, and a complex is not. To drop the "
        "directions, pass [tail + head for tail, head in X.get_edges()]."
    )


@register_adapter("hypergraphx.TemporalHypergraph")
@register_adapter("hypergraphx.MultiplexHypergraph")
def refuse_layered(H: object) -> NoReturn:
    """Refuse an object that holds a hypergraph for each time or layer."""
    raise InvalidInputError(
        f"A {type(H).__name__} holds several hypergraphs. To merge them, pass "
        "[nodes for _, nodes in X.get_edges()]."
    )
