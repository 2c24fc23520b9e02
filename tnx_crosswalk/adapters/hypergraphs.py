"""The hypergraphs of HyperNetX and hypergraphx."""

from itertools import chain
from typing import Any, NoReturn

from tnx_crosswalk.adapters.records import close_records
from tnx_crosswalk.adapters.registry import register_adapter
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.classes.limits import Limits
from tnx_crosswalk.exceptions import InvalidInputError


@register_adapter("hypernetx.Hypergraph")
def from_hypernetx(
    H: Any,
    *,
    max_dim: int | None,
    max_simplices: int | None,
    weight: str | None,
    close: bool,
) -> IndexedComplex:
    """Close the hyperedges. Their attributes are their properties."""
    members, edges, nodes = H.incidence_dict, _properties(H.edges), _properties(H.nodes)
    rows, limits = list(members.values()), Limits(max_dim, max_simplices, close)
    attributes = [edges.get(edge, {"weight": 1}) for edge in members]
    present = set(chain.from_iterable(rows))
    nodes = {node: data for node, data in nodes.items() if node in present}
    K = close_records(
        rows, attributes, nodes, weight, limits, names=list(members), arbitrary=True
    )
    if (H.incidences.to_dataframe["weight"] != 1).any():
        return K.with_notes(
            [*K.notes, "The weights of single memberships were ignored."]
        )
    return K


def _properties(view: Any) -> dict[Any, dict[Any, Any]]:
    """Return the properties of all edges or nodes. One by one, each is a look-up in pandas."""
    frame = view.to_dataframe
    found = dict(zip(frame.index, frame.to_dict("records"), strict=True))
    for data in found.values():
        data |= data.pop("misc_properties", None) or {}
        data.pop("_level", None)
    return found


@register_adapter("hypergraphx.Hypergraph")
def from_hypergraphx(
    H: Any,
    *,
    max_dim: int | None,
    max_simplices: int | None,
    weight: str | None,
    close: bool,
) -> IndexedComplex:
    """Close the hyperedges, named by their "name" if each has its own, and else by their ids."""
    edges = H.get_edges(metadata=True)
    attributes = [
        data | {"weight": H.get_weight(edge)} if H.is_weighted() else data
        for edge, data in edges.items()
    ]
    nodes, limits = H.get_nodes(metadata=True), Limits(max_dim, max_simplices, close)
    names = [data.get("name") for data in attributes]
    if not all(isinstance(name, str | int) for name in names) or len(set(names)) < len(
        names
    ):
        names = list(map(H.get_edge_list().get, edges))
    return close_records(list(edges), attributes, nodes, weight, limits, names=names)


@register_adapter("hypergraphx.DirectedHypergraph")
def refuse_directed(H: Any) -> NoReturn:
    """Refuse a directed hypergraph, as a directed graph is refused."""
    raise InvalidInputError(
        "A DirectedHypergraph is directed, and a complex is not. To drop the "
        "directions, pass [tail + head for tail, head in X.get_edges()]."
    )


@register_adapter("hypergraphx.TemporalHypergraph")
@register_adapter("hypergraphx.MultiplexHypergraph")
def refuse_layered(H: Any) -> NoReturn:
    """Refuse a hypergraph that is several."""
    raise InvalidInputError(
        f"A {type(H).__name__} holds several hypergraphs. To merge them, pass "
        "[nodes for _, nodes in X.get_edges()]."
    )
