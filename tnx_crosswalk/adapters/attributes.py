"""`set_attributes`: from results back onto the user's own object.

Every value is matched with its store before the first is written, so that an error leaves
the object as it was.
"""

import warnings
from collections import defaultdict
from collections.abc import Mapping, Sequence, Sized
from dataclasses import replace
from itertools import combinations, compress
from typing import Any, TypeAlias

import networkx as nx
import numpy as np

from tnx_crosswalk._utils.checks import brief, warn
from tnx_crosswalk._utils.interop import has_default_index, is_pandas, plain
from tnx_crosswalk._utils.types import IntArray, Label
from tnx_crosswalk.adapters.convert import as_complex
from tnx_crosswalk.adapters.stores import Store, Stores, stores_of
from tnx_crosswalk.classes.complex import IndexedComplex, metadata_of
from tnx_crosswalk.classes.frames import is_list_of_sets, located_column
from tnx_crosswalk.classes.groups import ByGroup, ByNode
from tnx_crosswalk.classes.limits import Limits
from tnx_crosswalk.classes.memberships import Memberships
from tnx_crosswalk.classes.numbered import NumberedCell
from tnx_crosswalk.classes.ragged import Rows
from tnx_crosswalk.classes.scores import Scores
from tnx_crosswalk.classes.values import is_labelled, labelled_series
from tnx_crosswalk.exceptions import InputWarning, InvalidInputError

#: Each store that is to be written, with its value.
_Writes: TypeAlias = list[tuple[Store, object]]

#: How to write scores that were computed on another complex on purpose.
_BY_LABEL_ALONE = "Or pass a dict of the cells that both have, as from scores.nodes()."


def set_attributes(X: object, values: object, name: str | None = None) -> None:
    """Write scores, communities or other values onto your own object, in place.

    Values go to the nodes, the edges and every other cell that the object holds. Parallel
    edges and equal hyperedges all get their cell's value, and a hyperedge of one node gets
    that node's, unless ``membership=`` has given each hyperedge a cell of its own.
    Scores may be those of some components alone, or of a complex with a
    ``max_dim``: cells without a value stay as they are.

    A graph has no place for its triangles, nor a hypergraph for the faces of its hyperedges.
    Their values are left out: with a warning if a mapping lists them, and without one for
    scores and communities. ``as_complex(X).to_toponetx()`` can hold them all.

    Parameters
    ----------
    X : object
        A networkx graph or a view of one, any complex of TopoNetX, a hypergraph or
        simplicial complex of XGI, or a hypergraph of HyperNetX.
    values : Scores, list of sets, mapping, pandas.Series or array
        Communities are written as their numbers, from 0. A mapping or a Series has any
        values, by node, cell or group. An array has one for each node or each cell, in the
        order of `states`.
    name : str, optional
        The attribute. By default the name of the scores or the Series, or "community".

    Raises
    ------
    InvalidInputError
        If `X` cannot take attributes, the scores are of another complex, or nothing would
        be set. After any error, `X` is unchanged.
    SimplexNotFound
        If a key is neither a cell nor a group of `X`.

    See Also
    --------
    IndexedComplex.with_attributes, IndexedComplex.to_frame

    Examples
    --------
    >>> G = nx.path_graph("abc")
    >>> cw.set_attributes(G, cw.degree(G), "degree")
    >>> G.nodes["a"], G.edges["a", "b"]
    ({'degree': 1.0}, {'degree': 2.0})
    >>> cw.set_attributes(G, [{"a", "b"}, {"c"}], "community")
    >>> G.nodes["c"]["community"]
    1
    """
    stores = stores_of(X)
    series = labelled_series(values, "values")
    if series is not None:
        values = series
    name = _attribute_name(values, name)
    if isinstance(values, Scores):
        writes = _match_scores(stores, values)
    else:
        writes = _match_values(X, stores, values)

    if not writes:
        raise InvalidInputError(
            f"Nothing would be set: no value belongs to a cell that this "
            f"{type(X).__name__} holds. Pass values of its nodes or edges, or write onto "
            "as_complex(X).to_toponetx(), which holds every cell."
        )
    for store, value in writes:
        store[name] = value


def _attribute_name(values: object, name: object) -> str:
    """Check `name`, or take the one that `values` suggest."""
    if name is None:
        name = "community" if is_list_of_sets(values) else getattr(values, "name", None)
    if not isinstance(name, str):
        raise InvalidInputError(
            f"The attribute needs a string as its name, not {brief(name)}. Pass one, as in "
            "set_attributes(X, values, 'score')."
        )
    return name


def _match_scores(stores: Stores, scores: Scores) -> _Writes:
    """Match scores with stores, through the complex that the scores came with."""
    K = scores.complex
    positions = _positions_of_stores(K, stores)
    _refuse_foreign_cells(K, stores, positions)
    _check_missing_cells(K, stores, positions)
    value_at = dict(zip(scores.span, scores.values(), strict=True))
    return _writes(stores, positions, value_at)


def _positions_of_stores(K: IndexedComplex, stores: Stores) -> IntArray:
    """Return the position in `K` of each store's cell, or -1."""
    cells = [cell for cell, _ in stores.cells]
    positions = K.positions(cells, strict=False)
    # A tuple that is no cell of K may have been found as the label of a node.
    is_node = np.array([len(cell) == 1 for cell in cells], bool)
    positions[~is_node & (positions < len(K.labels))] = -1
    for index in np.flatnonzero(is_node & (positions >= 0)):
        if K.nodes[positions[index]] != cells[index][0]:
            positions[index] = -1

    if K.memberships is not None:
        # Only its id tells which cell a hyperedge is, if its nodes are another cell's too.
        name_of = {id(store): name for name, store in stores.groups.items()}
        for row, (cell, store) in enumerate(stores.cells):
            group = K.groups.get(name_of.get(id(store)))
            if isinstance(group, NumberedCell) and set(group) == set(cell):
                positions[row] = K.index(group)
    return positions


def _writes(
    stores: Stores, positions: IntArray, value_at: Mapping[int, object]
) -> _Writes:
    """Pair the stores, whose cells are at `positions`, with the values that they have."""
    return [
        (store, value_at[position])
        for (_, store), position in zip(stores.cells, positions.tolist(), strict=True)
        if position in value_at
    ]


def _refuse_foreign_cells(
    K: IndexedComplex, stores: Stores, positions: IntArray
) -> None:
    """Refuse the complex of some scores if it has a cell that the object's does not."""
    is_unchecked = np.ones(len(K), bool)
    is_unchecked[positions[positions >= 0]] = False
    if stores.implied == "cliques" and K.kind == "simplicial":
        # If the edges are the graph's, then every simplex is one of its cliques.
        is_unchecked[K.ranks > 1] = False
    elif stores.implied:
        # The faces of a cell are implied if the cell is.
        is_unchecked[K.cover_relation().faces] = False

    cells = K.cells_at(np.flatnonzero(is_unchecked))
    for cell, is_implied in zip(cells, _are_implied(stores, cells), strict=True):
        if not is_implied:
            raise InvalidInputError(
                f"These scores are of another complex: X has no {brief(cell)}. Compute "
                f"them on X. {_BY_LABEL_ALONE}"
            )


def _check_missing_cells(
    K: IndexedComplex, stores: Stores, positions: IntArray
) -> None:
    """Check that the complex of some scores is the object's, or whole components of it."""
    nodes = set(K.nodes)
    # Larger cells are missing if the complex was cut off at some dimension.
    max_size = K.dim + 1 if K.kind in ("simplicial", "path") else np.inf
    for cell, _ in compress(stores.cells, positions < 0):
        if len(cell) > max_size or nodes.isdisjoint(cell):
            continue
        raise InvalidInputError(
            f"These scores are of another complex, which lacks the cell {brief(cell)} of "
            f"X. Compute them on X, or on its components. {_BY_LABEL_ALONE}"
        )


def _are_implied(stores: Stores, keys: Sequence[object]) -> list[bool]:
    """Tell of each key whether it is a clique or a face that the object's complex adds."""
    if stores.implied is None or not keys:
        return [False] * len(keys)

    # The numbers of the stored cells that hold each node.
    cells_of: dict[Label, set[int]] = defaultdict(set)
    for number, (cell, _) in enumerate(stores.cells):
        for node in cell:
            cells_of[node].add(number)

    def is_implied(key: object) -> bool:
        if not isinstance(key, tuple | frozenset) or not 0 < len(set(key)) == len(key):
            return False
        stars = sorted((cells_of[node] for node in key), key=len)
        if stores.implied == "faces" or len(stars) == 1:
            return bool(set.intersection(*stars))
        return not any(a.isdisjoint(b) for a, b in combinations(stars, 2))

    return list(map(is_implied, keys))


def _match_values(X: object, stores: Stores, values: Any) -> _Writes:
    """Match anything but scores with stores, through the object's complex."""
    has_length = isinstance(values, Sized) and getattr(values, "ndim", None) != 0
    if has_length and len(values) == 0:
        return []
    if _are_edge_ids(X, values):
        return _edge_writes(X, values)
    if isinstance(X, nx.Graph) and X.is_directed():
        X = X.to_undirected(as_view=True)

    K = _complex_of(X, stores, with_implied=False)
    if _are_group_ids(K, stores, values):
        return [(stores.groups[key], plain(value)) for key, value in values.items()]

    if stores.groups and _has_numbered_cells(values):
        K = _with_a_cell_per_group(K)

    counts_rows = is_pandas(values, "Series") and has_default_index(values.index)
    if is_list_of_sets(values):
        cells = [cell for part in values for cell in part]
        implied = set(_implied_keys(K, stores, cells))
        values = [set(part) - implied for part in values]
    elif is_labelled(values) and not counts_rows:
        values = _without_implied(K, stores, values)
    elif has_length:
        if len(values) == len(K.labels):
            _check_order(K)
        else:
            K = _complex_of(X, stores, with_implied=True)

    positions, column = located_column(K, "values", values)
    value_at = dict(zip(positions.tolist(), map(plain, column), strict=True))
    return _writes(stores, _positions_of_stores(K, stores), value_at)


def _has_numbered_cells(values: Any) -> bool:
    """Tell whether communities or labelled values come from a hypergraph with memberships."""
    if is_list_of_sets(values):
        keys = [cell for part in values for cell in part]
    else:
        keys = list(values.keys()) if is_labelled(values) else []
    return any(isinstance(key, NumberedCell) for key in keys)


def _with_a_cell_per_group(K: IndexedComplex) -> IndexedComplex:
    """Return the hypergraph of the groups of `K`, numbered as ``membership=`` numbers them."""
    rows = Rows.of_labels(list(K.groups.values()), nodes=K.nodes)
    ones = Memberships(np.ones(len(rows.codes)))
    rows = replace(rows, names=list(K.groups), memberships=ones)
    return rows.to_complex(Limits(close=False), membership=True)


def _are_edge_ids(X: object, values: object) -> bool:
    """Tell whether `values` is keyed by directed or parallel edges, which share their cells."""
    if not isinstance(X, nx.Graph) or type(values) is not dict:
        return False
    if not (X.is_directed() or X.is_multigraph()):
        return False
    # The id of a parallel edge ends with its key.
    size = 3 if X.is_multigraph() else 2
    return all(
        isinstance(key, tuple) and len(key) == size and X.has_edge(*key)
        for key in values
    )


def _edge_writes(G: nx.Graph, values: Mapping[object, object]) -> _Writes:
    return [(G.edges[edge], plain(value)) for edge, value in values.items()]


def _complex_of(X: object, stores: Stores, *, with_implied: bool) -> IndexedComplex:
    """Convert `X`, with or without its cliques and faces, of which there can be too many."""
    # The warnings of a conversion concern the walk, and there is none here.
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        if not with_implied and stores.implied == "cliques":
            return as_complex(X, max_dim=1)
        if not with_implied and stores.groups:
            return as_complex(X, close=False)
        return as_complex(X)


def _check_order(K: IndexedComplex) -> None:
    """Warn if a value for each node, without labels, may be in the order of the user's object.

    The usual advice, to convert the object first, cannot be followed here.
    """
    order = metadata_of(K).order
    listing = None if order is None else order.conflict(K.span(0))
    if listing is None:
        return
    nodes = f"[(node,) for node in {listing.code}]" if K.groups else listing.code
    warn(
        "values has no labels, so it was read in the sorted order of the nodes, which is "
        f"not your object's. For your order, pass dict(zip({nodes}, values)). To confirm "
        "the sorted order, pass dict(zip(as_complex(X), values))."
    )


def _are_group_ids(K: IndexedComplex, stores: Stores, values: object) -> bool:
    """Tell whether `values` is keyed by hyperedge, so that equal ones can have their own."""
    if not isinstance(values, Mapping) or not values.keys() <= stores.groups.keys():
        return False
    if isinstance(values, ByNode):
        return False
    return isinstance(values, ByGroup) or values.keys().isdisjoint(K.nodes)


def _implied_keys(
    K: IndexedComplex, stores: Stores, keys: list[object]
) -> list[object]:
    """Return the keys that are cliques or faces of the object, and not cells of `K`."""
    absent = list(compress(keys, K.positions(keys, strict=False) < 0))
    return list(compress(absent, _are_implied(stores, absent)))


def _without_implied(K: IndexedComplex, stores: Stores, values: Any) -> object:
    """Leave out, with a warning, the labelled values that have no store."""
    if isinstance(values, ByGroup | ByNode):
        return values
    left_out = _implied_keys(K, stores, list(values.keys()))
    if not left_out:
        return values

    implied = set(left_out)
    if len(implied) < len(values):
        warn(
            f"X has no place for {len(implied):,} of the cells, such as {brief(left_out[0])}, so "
            "their values were not set. Leave them out, or write onto "
            "as_complex(X).to_toponetx(), which holds every cell."
        )
    if not isinstance(values, Mapping):
        return values[[key not in implied for key in values.index]]
    return {key: value for key, value in values.items() if key not in implied}
