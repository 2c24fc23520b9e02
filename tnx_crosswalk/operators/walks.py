"""The built-in walks, and the conversion of any walk to checked links.

A walk is a function from a complex to its matrix of link weights W. It may return W as a
matrix, a frame, a graph, a `Relation` or a `Projection`. All become `Links`, the form that the
solvers read, or `DirectedLinks` if the walk declares that it is directed.
`any_links_of` caches either with the complex. `links_of` refuses a directed walk.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import networkx as nx
import numpy as np
import scipy.sparse as sp

from tnx_crosswalk._linalg.directed_links import AnyLinks, DirectedLinks
from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._utils.checks import brief, is_hashable, is_integer, warn
from tnx_crosswalk._utils.interop import is_pandas
from tnx_crosswalk._utils.messages import advise
from tnx_crosswalk._utils.types import Array, FloatArray, WalkLike
from tnx_crosswalk.classes.complex import IndexedComplex, is_cached_relation
from tnx_crosswalk.classes.relation import Relation
from tnx_crosswalk.classes.values import real_array
from tnx_crosswalk.classes.walk import Projection, Walk, walk_along_advice
from tnx_crosswalk.exceptions import InvalidInputError
from tnx_crosswalk.operators.alignment import graph_in_state_order, links_in_state_order
from tnx_crosswalk.operators.effects import (
    IdleOptions,
    find_idle_options,
    ignoring_idle_options,
    memberships_differ,
    warn_of_idle_options,
)
from tnx_crosswalk.operators.families import FAMILIES, shared_cells
from tnx_crosswalk.operators.projection import projected_links
from tnx_crosswalk.operators.spelling import (
    is_registered,
    parse_walk,
    unknown_walk_error,
)
from tnx_crosswalk.registry import register_walk

#: Makes the error for an invalid W, from a description of what the walk returned.
_ErrorFactory: TypeAlias = Callable[[str], InvalidInputError]

#: How many `Walk` objects a complex keeps the links of. Without a limit, a sweep over a
#: walk's parameter would keep the links and the factorisations of every value.
_MAX_CACHED_WALKS = 4

#: The relative difference between W_ij and W_ji that is put down to rounding.
_SYMMETRY_RTOL = 1e-12


class _Built(NamedTuple):
    """What is cached of a walk: its `links`, and the options that were `idle` in them."""

    links: AnyLinks
    idle: IdleOptions


@register_walk("adjacent")
def adjacent(K: IndexedComplex) -> Relation:
    """Link each cell to the faces that it covers: the paper's M."""
    return K.cover_relation()


@register_walk("long_range")
def long_range(K: IndexedComplex) -> Relation:
    """Link each cell to all its faces: the paper's 𝕄."""
    return K.face_relation()


@register_walk("graph")
def graph(K: IndexedComplex) -> Projection:
    """Link the nodes that share an edge, or another cell of rank 1."""
    return shared_cells(K, 1)


def function_of(walk: WalkLike) -> Callable[[IndexedComplex], Any]:
    """Return the function that a text names or spells, or a callable unchanged."""
    if isinstance(walk, str):
        return parse_walk(walk)
    for family in FAMILIES.values():
        if walk is family:
            raise InvalidInputError(
                f"{family.__name__} makes a walk from its parameters. Call it, and pass "
                "the result."
            )
    if isinstance(walk, nx.Graph):
        raise InvalidInputError("A graph is not a walk. " + walk_along_advice(walk))
    if not callable(walk):
        raise unknown_walk_error(walk)
    return walk


def rank_of(walk: WalkLike) -> int | None:
    """Return the rank of the states, if the walk declares one."""
    function = function_of(walk)
    return function.rank if isinstance(function, Walk) else None


def is_directed(walk: WalkLike) -> bool:
    """Tell whether a walk declares that its W need not be symmetric."""
    function = function_of(walk)
    return isinstance(function, Walk) and bool(function.directed)


def skeleton_of(K: IndexedComplex) -> Links:
    """Return a graph on the nodes that has the components of `K`, and much of its shape."""

    def build() -> Links:
        tail, head = K.node_pairs().T
        return Links(len(K.labels), tail, head)

    return K.cached("skeleton", build)


def links_of(
    K: IndexedComplex, walk: WalkLike, needed_by: str = "This computation"
) -> Links:
    """Return the symmetric links of a walk, as `any_links_of` does, or refuse a directed one.

    `needed_by` names the function or the quantity, for the error.
    """
    links = any_links_of(K, walk)
    if links.is_directed:
        raise directed_walk_error(walk, needed_by)
    return links


def directed_walk_error(
    walk: WalkLike, needed_by: str, alternative: str = ""
) -> InvalidInputError:
    """Return the error for a directed walk. `alternative` is added to the advice."""
    return InvalidInputError(
        f"{needed_by} needs a reversible walk, and {walk!r} is directed. Take a walk "
        "with symmetric links, such as " + advise(walk="adjacent") + alternative + "."
    )


def any_links_of(K: IndexedComplex, walk: WalkLike) -> AnyLinks:
    """Return the links of a walk, and warn of a parameter or weights without effect on them."""
    links, idle = _cached_build(K, walk)
    warn_of_idle_options(K, idle)
    return links


def warn_if_graph_drops_memberships(K: IndexedComplex, walk: WalkLike) -> None:
    """Warn if the structural gain compares a walk that may use the γ with one that does not."""
    # A walk that is known to ignore them has its own warning, and is compared fairly.
    if memberships_differ(K) and _cached_build(K, walk).idle.memberships is None:
        warn(
            "The structural gain compares this walk with the plain walk on the graph, which "
            "ignores the weights of single memberships. So it measures their effect as well "
            "as that of the groups. To leave them out of both, make the complex with "
            + advise(membership=False)
            + "."
        )


def span_of(K: IndexedComplex, walk: WalkLike) -> range:
    """Return the positions of a walk's states. Unlike `links_of`, this never warns."""
    return _cached_build(K, walk).links.span


def _cached_build(K: IndexedComplex, walk: WalkLike) -> _Built:
    """Build a walk, or take it from the cache of the complex.

    The cache holds every registered walk, and the most recently used `Walk` objects. A bare
    function is called each time, since its result may change.
    """
    function = function_of(walk)
    if isinstance(walk, str) and is_registered(walk):
        return K.cached(("links", function), lambda: _build(K, walk))
    if not (isinstance(function, Walk) and is_hashable(function)):
        return _build(K, function)

    # A dict keeps the order of insertion, so removing and reinserting marks a walk as newest.
    recent: dict[Walk, _Built] = K.cached("recent walks", dict)
    built = recent.pop(function, None)
    if built is None:
        # Make room first, so that the oldest links are freed before new ones are built.
        _drop_oldest(recent, keep=_MAX_CACHED_WALKS - 1)
        built = _build(K, function)
    recent[function] = built
    _drop_oldest(recent, keep=_MAX_CACHED_WALKS)
    return built


def _drop_oldest(recent: dict[Walk, _Built], keep: int) -> None:
    # Another thread may change the dict meanwhile, hence the copy and the default.
    for walk in list(recent)[:-keep]:
        recent.pop(walk, None)


def _build(K: IndexedComplex, walk: WalkLike) -> _Built:
    W = call_walk(K, walk)
    check = _check_directed_links if is_directed(walk) else check_links
    links = check(W, K, walk)
    # Where there are no links, the options are not what the user must change.
    if len(links) == 0:
        return _Built(links, IdleOptions())
    return _Built(links, find_idle_options(K, function_of(walk), W))


def build_links(K: IndexedComplex, walk: WalkLike) -> Links:
    """Call a walk on `K` and return its links, without the cache and without warnings."""
    return check_links(call_walk(K, walk), K, walk)


def call_walk(K: IndexedComplex, walk: WalkLike) -> Any:
    """Return the W that a walk makes for `K`, unchecked."""
    function = function_of(walk)
    # A plug-in may build on other walks, and use the weights in its own way.
    with ignoring_idle_options():
        return function(K)


def check_links(W: object, K: IndexedComplex, walk: WalkLike) -> Links:
    """Validate the `W` that a walk returned for `K`, and convert it to symmetric links."""
    rank = rank_of(walk)
    if isinstance(W, Relation) and rank is None and _is_trusted(W, K):
        return Links(len(K), W.faces, W.cells, W.weights, skeleton=skeleton_of(K))

    span = _span_of_rank(K, walk)
    invalid = partial(_invalid_walk_error, K, walk)
    if isinstance(W, Projection):
        lower = _check_projection(W, K, rank or 0, invalid)
        loops = None
    else:
        lower, loops = _split_symmetric(_check_matrix(W, K, walk), walk)

    unweighted = K.weights is None and (lower.data == 1).all() and loops is None
    weights = None if unweighted else lower.data
    return Links(lower.shape[0], lower.col, lower.row, weights, loops, first=span.start)


def _check_directed_links(
    W: object, K: IndexedComplex, walk: WalkLike
) -> DirectedLinks:
    """Validate the `W` that a directed walk returned for `K`, and convert it to links."""
    span = _span_of_rank(K, walk)
    if isinstance(W, Projection):
        invalid = partial(_invalid_walk_error, K, walk)
        lower = _check_projection(W, K, rank_of(walk) or 0, invalid)
        W = lower + lower.T
    return DirectedLinks(_check_matrix(W, K, walk), first=span.start)


def _name_of(walk: WalkLike) -> object:
    return getattr(walk, "__name__", walk)


def _span_of_rank(K: IndexedComplex, walk: WalkLike) -> range:
    """Return the positions of the cells of the walk's rank, or else of the nodes."""
    rank = rank_of(walk)
    span = K.span(rank or 0)
    if rank and not span:
        raise InvalidInputError(
            f"The walk {_name_of(walk)!r} is among the cells of rank {rank}, and a complex "
            f"of shape {K.shape} has none. Take another rank."
        )
    return span


def _is_trusted(relation: Relation, K: IndexedComplex) -> bool:
    """Tell whether a relation has pairs that `K` made, and weights that are usable as they are."""
    weights = relation.weights
    valid_weights = weights is None or (
        isinstance(weights, np.ndarray)
        and weights.dtype == np.float64
        and weights.shape == relation.cells.shape
        and bool(((weights > 0) & (weights < np.inf)).all())
    )
    return valid_weights and is_cached_relation(relation, K)


def _invalid_walk_error(
    K: IndexedComplex, walk: WalkLike, returned: str
) -> InvalidInputError:
    """Return the error that says what a walk `returned`, and what it should have."""
    rank = rank_of(walk)
    if rank is None:
        rows = (
            f"each of the {len(K)} simplices, or for each of the {len(K.span(0))} nodes. "
            "For the cells of another rank, pass Walk(function, rank=...)."
        )
    else:
        rows = f"each of the {len(K.span(rank))} cells of rank {rank}."
    kind = "square" if is_directed(walk) else "symmetric"
    return InvalidInputError(
        f"The walk {_name_of(walk)!r} returned {returned}. It must return a {kind}, "
        f"non-negative matrix with a row for {rows}"
    )


def _check_projection(
    projection: Projection, K: IndexedComplex, rank: int, invalid: _ErrorFactory
) -> sp.coo_array:
    """Validate a projection onto the cells of `rank`, and return W's strict lower triangle."""
    via = projection.via
    if not is_integer(via) or via < 0 or via == rank:
        raise invalid(f"a Projection via {brief(via)}, which is no other rank")

    if projection.weights is not None:
        weights = real_array(projection.weights, "weights")
        n_shared = len(K.span(via))
        if weights.shape != (n_shared,):
            raise InvalidInputError(
                f"A Projection via rank {via} needs one weight for each of its {n_shared:,} "
                f"cells, not an array of shape {weights.shape}."
            )
        _check_entries(weights, invalid)
        projection = Projection(via, weights)

    lower = projected_links(K, rank, projection)
    # A sum of finite weights can overflow.
    _check_entries(lower.data, invalid)
    return lower


def _check_matrix(W: object, K: IndexedComplex, walk: WalkLike) -> sp.csr_array:
    """Validate the matrix or the relation that a walk returned, and copy it as floats."""
    sizes = map(len, _possible_spans(K, walk))
    invalid = partial(_invalid_walk_error, K, walk)
    W = _in_state_order(W, K, walk)
    try:
        matrix = _sparse_copy(W, len(K))
    except (TypeError, ValueError):
        raise invalid(brief(W)) from None
    if matrix.shape not in [(size, size) for size in sizes]:
        raise invalid(f"a matrix of shape {matrix.shape}")
    _check_entries(matrix.data, invalid)
    return matrix.astype(float)


def _possible_spans(K: IndexedComplex, walk: WalkLike) -> tuple[range, ...]:
    """Return what the states may be. Without a declared rank, W tells which it is."""
    rank = rank_of(walk)
    return (K.span(0), range(len(K))) if rank is None else (K.span(rank),)


def _in_state_order(W: Any, K: IndexedComplex, walk: WalkLike) -> object:
    """Align a graph or a frame with the states by its labels. Leave any other `W` as it is."""
    spans = _possible_spans(K, walk)
    if isinstance(W, nx.Graph):
        if W.is_directed() and not is_directed(walk):
            raise _undeclared_direction_error(walk, "a directed graph")
        name = f"The graph of the walk {_name_of(walk)!r}"
        return graph_in_state_order(K, spans, W, name)
    if is_pandas(W, "DataFrame"):
        for span in spans:
            if W.shape == (len(span), len(span)):
                name = f"The frame of the walk {_name_of(walk)!r}"
                return links_in_state_order(K, span, W, name)
    return W


def _undeclared_direction_error(walk: WalkLike, returned: str) -> InvalidInputError:
    return InvalidInputError(
        f"The walk {_name_of(walk)!r} returned {returned}. If its links are meant to have "
        "a direction, pass Walk(function, directed=True), or give directed=True to "
        "register_walk."
    )


def _split_symmetric(
    matrix: sp.csr_array, walk: WalkLike
) -> tuple[sp.coo_array, FloatArray | None]:
    """Return the strict lower triangle, and the diagonal or None if that is all zero."""
    if (abs(matrix - matrix.T) > _SYMMETRY_RTOL * matrix).nnz:
        raise _undeclared_direction_error(walk, "a matrix that is not symmetric")

    lower = sp.tril(matrix, -1, format="csr")
    lower.sum_duplicates()
    lower.eliminate_zeros()
    diagonal = matrix.diagonal()
    loops = diagonal if diagonal.any() else None
    return lower.tocoo(), loops


def _sparse_copy(W: object, n_cells: int) -> sp.csr_array:
    """Return a relation, or a sparse or dense matrix, as a new CSR array."""
    if isinstance(W, Relation):
        values = np.ones(len(W.cells)) if W.weights is None else W.weights
        one_way = sp.coo_array((values, (W.faces, W.cells)), (n_cells, n_cells))
        return sp.csr_array(one_way + one_way.T)
    if not sp.issparse(W):
        W = np.asarray(W)
    return sp.csr_array(W, copy=True)


def _check_entries(values: Array, invalid: _ErrorFactory) -> None:
    is_complex = values.dtype.kind == "c"
    if is_complex or not (np.isfinite(values) & (values >= 0)).all():
        raise invalid("an entry that is negative, complex or not finite")
