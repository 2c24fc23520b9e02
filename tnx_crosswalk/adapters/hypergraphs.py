"""The hypergraphs of HyperNetX and hypergraphx."""

from typing import Any, NoReturn

from tnx_crosswalk.adapters.registry import register_adapter
from tnx_crosswalk.adapters.rows import close_records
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
    members = H.incidence_dict
    attributes = [H.edges[edge].properties for edge in members] if weight else []
    rows, limits = list(members.values()), Limits(max_dim, max_simplices, close)
    return close_records(rows, attributes, {}, weight, limits, arbitrary=True)


@register_adapter("hypergraphx.Hypergraph")
def from_hypergraphx(
    H: Any,
    *,
    max_dim: int | None,
    max_simplices: int | None,
    weight: str | None,
    close: bool,
) -> IndexedComplex:
    """Close the hyperedges, and keep the nodes that are in none."""
    edges = H.get_edges(metadata=True)
    attributes = [
        data | {"weight": H.get_weight(edge)} if H.is_weighted() else data
        for edge, data in (edges.items() if weight else ())
    ]
    nodes, limits = H.get_nodes(metadata=True), Limits(max_dim, max_simplices, close)
    return close_records(list(edges), attributes, nodes, weight, limits)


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
