"""TopoNetX complexes."""

from graphlib import CycleError, TopologicalSorter
from itertools import compress
from typing import Any

from tnx_crosswalk.adapters.records import with_records
from tnx_crosswalk.adapters.registry import register_adapter
from tnx_crosswalk.adapters.weights import weigh_by_attribute
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.classes.limits import Limits
from tnx_crosswalk.classes.ragged import Rows
from tnx_crosswalk.exceptions import InvalidInputError


@register_adapter("toponetx.SimplicialComplex")
def from_simplicial_complex(
    SC: Any, *, max_dim: int | None, max_simplices: int | None, weight: str | None
) -> IndexedComplex:
    """Copy the simplices and close them, as TopoNetX's removals can leave gaps."""
    limits = Limits(max_dim, max_simplices)
    rows, own = _rows_from_trie(SC) or _rows_from_view(SC)
    K = Rows.of_labels(rows, nodes=_order_of_sets(rows)).to_complex(limits)
    K = with_records(K, list(compress(rows, own)), list(filter(None, own)))
    if weight is None:
        return K
    # frozenset labels make TopoNetX store a simplex twice, and it must count once.
    attributes: dict[frozenset[Any], dict[Any, Any]] = {}
    for row, data in zip(rows, own, strict=True):
        attributes.setdefault(frozenset(row), {}).update(data)
    records = ((row, attributes.pop(frozenset(row), None)) for row in rows)
    return weigh_by_attribute(
        K, ((row, each) for row, each in records if each), weight, limits
    )


def _order_of_sets(rows: list[tuple[Any, ...]]) -> list[Any]:
    """Order frozenset labels as the stored edges do, if they agree on an order.

    TopoNetX cannot sort such labels, and finds a simplex only as it stored it.
    """
    if not rows or not isinstance(rows[0][0], frozenset):
        return []
    edges = dict.fromkeys(row for row in rows if len(row) == 2)
    sorter: TopologicalSorter[Any] = TopologicalSorter()
    for first, second in edges:
        if (second, first) not in edges:
            sorter.add(second, first)
    try:
        return list(sorter.static_order())
    except CycleError:
        return []


def _rows_from_view(SC: Any) -> tuple[list[Any], list[Any]]:
    try:
        rows = [simplex.elements for simplex in SC.simplices]
        return rows, [SC[row] for row in rows]
    except TypeError as error:
        raise InvalidInputError(
            f"This TopoNetX cannot list its own simplices ({error}). Give the nodes "
            "labels of one type, or pass the rows that the complex was built from."
        ) from None


def _rows_from_trie(SC: Any) -> tuple[list[Any], list[Any]] | None:
    """Read rows and attributes from the private trie, ten times faster; None if it has changed."""
    try:
        levels = SC._simplex_trie.label_lists
        found = [
            node
            for depth in range(1, SC.dim + 2)
            for own in levels[depth].values()
            for node in own
        ]
        rows, attributes = [n.elements for n in found], [n.attributes for n in found]
    except (AttributeError, KeyError, TypeError):
        return None
    return (rows, attributes) if len(rows) == sum(SC.shape) else None
