"""The part of a complex that some nodes, or a mask of cells, select."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tnx_crosswalk._utils.arrays import offsets_of
from tnx_crosswalk._utils.checks import brief, warn
from tnx_crosswalk._utils.interop import (
    as_series,
    has_default_index,
    is_array,
    is_mapping,
    plain_list,
    to_numpy,
)
from tnx_crosswalk._utils.types import BoolArray, ComplexLike, IntArray, Label
from tnx_crosswalk.adapters.convert import as_complex
from tnx_crosswalk.calling import Keyed, Weight, taking_any_complex
from tnx_crosswalk.classes.complex import (
    IndexedComplex,
    label_index,
    resolved_metadata,
    restricted,
    structure_of,
)
from tnx_crosswalk.classes.labels import Nodes
from tnx_crosswalk.classes.values import (
    indexed_by_cell,
    is_labelled,
    locate,
    real_array,
)
from tnx_crosswalk.exceptions import InvalidInputError, SimplexNotFound
from tnx_crosswalk.operators.states import holds_only_booleans

_LIST_OF_CELLS_REMEDY = "For a list of cells, pass where=dict.fromkeys(cells, True)."


@taking_any_complex
def subcomplex(
    X: ComplexLike,
    nodes: Iterable[Label] | None = None,
    *,
    where: ArrayLike | Keyed | None = None,
    weight: Weight = None,
) -> IndexedComplex:
    """Return the cells on some nodes, or those that a mask picks, with their faces.

    With both `nodes` and `where`, a cell must pass both tests, or be a face of one that
    does. With neither, all cells stay. A hyperedge stays whole or not at all.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    nodes : iterable, optional
        The labels of nodes, in any order. A cell stays if all its nodes are among them.
    where : array_like, mapping or pandas.Series of bool, optional
        The cells to keep, as in ``scores > 0.1``. An array has an entry for each cell, or
        for each cell of one rank, in the order of `states`. A mapping or a Series goes by
        label, and a cell that it omits is not picked. A mask that has entries only for
        nodes acts as `nodes` does, so the cells between those that it picks stay too.
    weight : str or mapping, optional
        The weights, as in `as_complex`.

    Returns
    -------
    IndexedComplex
        Of the same kind. Its cells keep their order, weights, names of groups, attributes,
        coordinates, weights of memberships and numbers.

    Raises
    ------
    SimplexNotFound
        If a node, or a key of `where`, is not in the complex.
    InvalidInputError
        If `where` has no labels, and its length fits no rank, or several.

    Warns
    -----
    InputWarning
        If the result is empty, or if `where` has no labels and may be in another order.

    See Also
    --------
    largest_component, connected_components

    Examples
    --------
    >>> K = cw.as_complex([["a", "b", "c"], ["c", "d"]])
    >>> cw.subcomplex(K, ["b", "c", "d"]).simplices(1)
    [('b', 'c'), ('c', 'd')]
    >>> cw.subcomplex(K, where=cw.degree(K) > 2).shape
    (3, 3, 1)
    >>> cw.subcomplex(K, where={("c", "d"): True}).simplices()
    [('c',), ('d',), ('c', 'd')]
    """
    K = as_complex(X)
    is_picked = np.ones(len(K), bool)
    if nodes is not None:
        is_picked &= _induced(K, _node_positions(K, nodes))
    if where is not None:
        is_picked &= _picked_by_mask(K, where)

    if len(K) and not is_picked.any():
        warn("The subcomplex is empty, as no cell was selected. Select more cells.")
    return restricted(K, _with_faces(K, is_picked))


def _induced(K: IndexedComplex, nodes: IntArray) -> BoolArray:
    """Mark the cells whose nodes are all among these positions."""
    is_chosen = np.zeros(len(K.labels), bool)
    is_chosen[nodes] = True
    members, sizes = K.members()
    return np.logical_and.reduceat(is_chosen[members], offsets_of(sizes)[:-1])


def _with_faces(K: IndexedComplex, is_picked: BoolArray) -> BoolArray:
    """Mark the cells that are picked, and all their faces."""
    structure = structure_of(K)
    faces, cells = structure.cover_pairs()
    rank_starts = np.searchsorted(cells, structure.offsets)

    # A face has a lower rank than its cell, so one pass from the top reaches them all.
    is_kept = is_picked.copy()
    for rank in range(K.dim, 0, -1):
        pairs = slice(rank_starts[rank], rank_starts[rank + 1])
        is_kept[faces[pairs][is_kept[cells[pairs]]]] = True
    return is_kept


def _node_positions(K: IndexedComplex, nodes: object) -> IntArray:
    """Return the positions of `nodes`. Each is a label, or a cell of one node."""
    labels = _listed_nodes(K, nodes)
    index = label_index(K)
    positions = np.fromiter(map(index.code, labels), np.int64, len(labels))

    # Scores and rankings write a node as a tuple of its label.
    for row in np.flatnonzero(positions < 0).tolist():
        label = labels[row]
        if isinstance(label, tuple) and len(label) == 1:
            positions[row] = index.code(label[0])

    unknown = np.flatnonzero(positions < 0)
    if len(unknown):
        raise _not_a_node(K, labels[unknown[0]], len(unknown))
    return positions


def _listed_nodes(K: IndexedComplex, nodes: object) -> list[object]:
    """Return the items of `nodes`, and refuse one bare label or a mask."""
    items = plain_list(to_numpy(nodes)) if is_array(nodes) else nodes
    # A tuple may be the label of one node, as in a grid graph.
    is_label = not isinstance(items, Nodes) and label_index(K).code(items) >= 0
    if is_label or isinstance(items, str | bytes) or not isinstance(items, Iterable):
        raise InvalidInputError(
            f"nodes must be a list of labels, not {brief(nodes)}. For one node, pass "
            f"[{brief(nodes)}]."
        )

    # True and False would pass for the nodes 1 and 0.
    labels = list(items)
    is_mask = holds_only_booleans(nodes) or holds_only_booleans(labels)
    if is_mask and not holds_only_booleans(K.nodes):
        raise InvalidInputError(
            "nodes holds booleans, and takes labels. Pass a mask as where=mask."
        )
    return labels


def _not_a_node(K: IndexedComplex, label: object, count: int) -> SimplexNotFound:
    """Return the error for the first of `count` items that are no nodes."""
    message = f"nodes: {brief(label)} is not a node of the complex"
    if count > 1:
        message += f" ({count:,} such items in all)"
    if label in K:
        return SimplexNotFound(f"{message}, but a cell. {_LIST_OF_CELLS_REMEDY}")
    if len(K):
        message += f". Its nodes are labelled like {brief(K.nodes[0])}"
    return SimplexNotFound(
        f"{message}. To skip those that it lacks, pass set(nodes) & set(K.nodes), where K "
        "is the result of as_complex."
    )


def _picked_by_mask(K: IndexedComplex, where: object) -> BoolArray:
    """Mark the cells that `where` picks, or that it induces if it covers only nodes."""
    positions, flags = _located_mask(K, where)
    if (positions < len(K.labels)).all():
        return _induced(K, positions[flags])

    is_picked = np.zeros(len(K), bool)
    is_picked[positions[flags]] = True
    return is_picked


def _located_mask(K: IndexedComplex, where: Any) -> tuple[IntArray, BoolArray]:
    """Return the cell of each entry of a mask, and that entry."""
    # An empty collection has no entry from which to tell its type.
    is_collection = is_mapping(where) or isinstance(where, list | tuple)
    is_empty = not where if is_collection else getattr(where, "size", None) == 0
    if is_empty:
        return np.empty(0, np.int64), np.empty(0, bool)
    if not holds_only_booleans(indexed_by_cell(where)):
        raise InvalidInputError(
            f"where must hold True or False for each cell, without gaps, not {brief(where)}. "
            "Compare scores with a number, as in scores > 0.1 or np.asarray(scores) == 2. "
            + _LIST_OF_CELLS_REMEDY
        )

    spans = (range(len(K)), *map(K.span, range(K.dim + 1)))
    located = locate(K, where, "where", spans)
    if located is None or np.ndim(located.entries) != 1:
        raise InvalidInputError(
            f"where must have one entry for each of the {len(K):,} cells, or for each cell "
            f"of one rank, of which there are {brief(K.shape)}. Its shape is "
            f"{np.shape(where)}. Make the mask from this complex, or give it labels, as in "
            "dict(zip(scores, mask))."
        )

    positions = located.positions
    flags = real_array(located.entries, "where") != 0
    if _lacks_labels(where):
        _check_one_rank_fits(K, positions)
        _warn_if_groups_fit(K, positions, flags)
    else:
        _check_repeats_agree(K, positions, flags)
    return positions, flags


def _lacks_labels(where: object) -> bool:
    """Tell whether a mask is a bare sequence, or a Series whose index may only count rows."""
    series = as_series(where)
    if series is None:
        return not is_labelled(where)
    return has_default_index(series.index)


def _check_one_rank_fits(K: IndexedComplex, positions: IntArray) -> None:
    """Refuse a mask that was read as the cells at `positions`, if another rank fits too."""
    ranks = {rank for rank, count in enumerate(K.shape) if count == len(positions)}
    if not ranks:
        return
    # The numbers in a default index may have been read as the labels of some nodes.
    ranks.add(int(K.ranks[positions[0]]))
    if len(ranks) > 1:
        raise InvalidInputError(
            f"where has no labels, and its {len(positions):,} entries could be those of the "
            f"cells of rank {' or '.join(map(str, sorted(ranks)))}. Give it labels, as in "
            "dict(zip(scores, mask)) or dict(zip(K.simplices(rank), mask))."
        )


def _warn_if_groups_fit(
    K: IndexedComplex, positions: IntArray, flags: BoolArray
) -> None:
    """Warn if a mask of the cells of one rank would pick others in the order of the groups."""
    # `locate` has warned already if the mask was read as that of the nodes.
    if positions.min() < len(K.labels):
        return
    groups = np.fromiter(resolved_metadata(K).groups().values(), np.int64)
    if len(groups) != len(flags):
        return
    if not np.array_equal(np.unique(groups[flags]), positions[flags]):
        warn(
            "where has no labels, so it was read in the sorted order of the cells, which is "
            "not that of K.groups. For the groups' order, pass dict(zip(K.groups.values(), "
            "mask)). To confirm the sorted order, pass dict(zip(scores, mask)) or "
            f"dict(zip(K.simplices({K.ranks[positions[0]]}), mask))."
        )


def _check_repeats_agree(
    K: IndexedComplex, positions: IntArray, flags: BoolArray
) -> None:
    """Refuse a mask that says both True and False of one cell."""
    is_disputed = np.isin(positions, positions[flags]) & ~flags
    if is_disputed.any():
        [cell] = K.cells_at([positions[is_disputed.argmax()]])
        raise InvalidInputError(
            f"where is both True and False for {brief(cell)}, which it names in several "
            "ways. Keep one of those entries."
        )
