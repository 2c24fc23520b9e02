"""XGI hypergraphs and simplicial complexes."""

from typing import Any, NoReturn

from tnx_crosswalk.adapters.records import close_records
from tnx_crosswalk.adapters.registry import register_adapter
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.classes.limits import Limits
from tnx_crosswalk.exceptions import InvalidInputError


@register_adapter("xgi.Hypergraph")  # its SimplicialComplex is a subclass
def from_hypergraph(
    H: Any,
    *,
    max_dim: int | None,
    max_simplices: int | None,
    weight: str | None,
    close: bool,
) -> IndexedComplex:
    """Close the hyperedges, and keep the nodes that are in none."""
    members = H.edges.members(dtype=dict)
    attributes = [H.edges[edge] for edge in members]
    counts = weight == "count" and not any("count" in each for each in attributes)
    if counts and hasattr(H, "add_simplex"):
        raise InvalidInputError(
            "weight='count' would count the faces that XGI has added. To count the "
            "maximal simplices, pass X.edges.maximal().members(); or pass the rows that "
            "the complex was built from."
        )
    nodes: dict[Any, Any] = {node: H.nodes[node] for node in H.nodes}
    limits = Limits(max_dim, max_simplices, close)
    rows = list(members.values())  # XGI takes its nodes from sets, in their order
    return close_records(
        rows, attributes, nodes, weight, limits, names=list(members), arbitrary=True
    )


@register_adapter("xgi.DiHypergraph")
def refuse_directed(H: Any) -> NoReturn:
    """Refuse a directed hypergraph, as a directed graph is refused."""
    raise InvalidInputError(
        "A DiHypergraph is directed, and a simplicial complex is not. "
        "Pass xgi.Hypergraph(X) to drop the directions."
    )
