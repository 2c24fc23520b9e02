"""Warning of a walk's parameter, or of weights, that have no effect on its links.

`find_idle_options` runs once, when the links are built. Its result is cached with them, so
that `warn_of_idle_options` says the same on every call, at no cost.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple

import numpy as np

from tnx_crosswalk._utils.checks import brief, warn
from tnx_crosswalk._utils.messages import advise, mention
from tnx_crosswalk._utils.types import Array, BoolArray
from tnx_crosswalk.classes.complex import (
    IndexedComplex,
    is_cached_relation,
    metadata_of,
    resolved_metadata,
)
from tnx_crosswalk.classes.relation import Relation
from tnx_crosswalk.classes.walk import Projection, Walk
from tnx_crosswalk.operators.families import (
    leaning_covers,
    shared_cells,
    sized_groups,
    weighted_members,
)

_is_silenced: ContextVar[bool] = ContextVar("idle options silenced", default=False)

_IDLE_MEMBERSHIPS = (
    "The weights of single memberships have no effect: no link of this walk uses them. Use "
    + advise(walk="adjacent")
    + " or "
    + advise(walk="edge_dependent")
    + ", which do, or make the complex with "
    + advise(membership=False)
    + "."
)


class IdleOptions(NamedTuple):
    """The warnings about a walk's `parameter`, the `weights` and the `memberships`, if due.

    `has_loops` says that a group of one would be a loop of this walk. Whether the input had
    any is in the metadata, on which cached links must not depend.
    """

    parameter: str | None = None
    weights: str | None = None
    memberships: str | None = None
    has_loops: bool = False


@contextmanager
def ignoring_idle_options() -> Iterator[None]:
    """Do not warn of the walks in the enclosed work, which the user did not choose.

    It also serves to keep a call that uses its walk several times from warning each time.
    """
    token = _is_silenced.set(True)
    try:
        yield
    finally:
        _is_silenced.reset(token)


def warn_of_idle_options(K: IndexedComplex, idle: IdleOptions) -> None:
    """Give the warnings that were found for a walk on `K`."""
    if _is_silenced.get():
        return
    if idle.parameter is not None:
        warn(idle.parameter)
    # Counts that change no link only show that no group repeats, which is no mistake.
    if idle.weights is not None and metadata_of(K).weight != "count":
        warn(idle.weights)
    if idle.memberships is not None:
        warn(idle.memberships)
    if idle.has_loops and K.memberships is None:
        lost_loops = K.cached("lost loops", lambda: _lost_loops(K))
        if lost_loops is not None:
            warn(lost_loops)


def find_idle_options(
    K: IndexedComplex, walk: Callable[..., Any], W: object
) -> IdleOptions:
    """Find what has no effect on the links `W`, which `walk` returned: valid, and not empty."""
    function = walk.function if isinstance(walk, Walk) else walk
    rank = (walk.rank or 0) if isinstance(walk, Walk) else 0

    if function is weighted_members:
        return _idle_in_edge_dependent_walk(K)

    # A family's factors are taken out of W, so that only the weights of the cells remain.
    parameter = None
    if isinstance(walk, Walk) and function is sized_groups:
        parameter = _idle_exponent(K, walk)
        W = shared_cells(K, 1)
    elif isinstance(walk, Walk) and function is leaning_covers:
        parameter = _idle_bias(K, walk)
        W = None if K.weights is None else K.cover_relation()

    has_idle_weights = _any_differs_from_one(K.weights) and _is_unweighted(K, W, rank)
    return IdleOptions(
        parameter,
        _idle_weights(K) if has_idle_weights else None,
        _IDLE_MEMBERSHIPS if _ignores_memberships(K, W) else None,
    )


def _idle_in_edge_dependent_walk(K: IndexedComplex) -> IdleOptions:
    """Find what the edge-dependent walk, which sees only the cells of rank 1, leaves unused."""
    closure = None
    # Without a triangle, the input had no larger group to keep.
    if K.kind == "simplicial" and K.dim > 1:
        closure = (
            "The groups that edge_dependent_walk() sees in a simplicial complex are the "
            "edges. If your input lists larger groups, keep them whole with "
            + advise("as_complex(X, close=False)", close=False)
            + ". To confirm the edges, make the complex with "
            + advise(max_dim=1)
            + "."
        )
    uses_weights = _any_differs_from_one(shared_cells(K, 1).weights)
    has_idle_weights = _any_differs_from_one(K.weights) and not uses_weights
    weights = _idle_weights(K) if has_idle_weights else None
    return IdleOptions(closure, weights, has_loops=True)


def _lost_loops(K: IndexedComplex) -> str | None:
    """Return a warning if a group of one became its node, and that node has other groups."""
    named = list(resolved_metadata(K).groups().values())
    unnamed = K.positions(
        [(node,) for node in metadata_of(K).lone_members], strict=False
    )
    members, _ = K.faces_between(0, 1)
    nodes = np.intersect1d(np.append(unnamed, np.array(named, int)), members)
    if len(nodes) == 0:
        return None
    return (
        f"{len(nodes):,} node(s), such as {brief(K.nodes[nodes[0]])}, form a group by "
        "themselves. Such a group became its node, so edge_dependent_walk() never picks it. "
        "To keep it as a loop, give the memberships weights, which may all be 1: a table "
        "needs a line for each membership and a column 'weight', and plain rows become "
        "{i: dict.fromkeys(row, 1) for i, row in enumerate(rows)}. Then make the complex "
        "with "
        + advise(close=False, membership=True)
        + ". Otherwise leave those groups out."
    )


def memberships_differ(K: IndexedComplex) -> bool:
    """Tell whether `K` has weights of memberships that are not all alike."""
    memberships = K.memberships
    return memberships is not None and bool((memberships != memberships[:1]).any())


def _ignores_memberships(K: IndexedComplex, W: object) -> bool:
    """Tell whether memberships differ, and `W` is known to hold only the weights of cells."""
    if not memberships_differ(K):
        return False

    if isinstance(W, Projection):
        of_cells = shared_cells(K, W.via).weights
    elif isinstance(W, Relation) and is_cached_relation(W, K):
        of_cells = None if K.weights is None else K.weights[W.cells]
    else:
        return False
    if W.weights is None:
        return True
    return of_cells is not None and np.array_equal(W.weights, of_cells)


def _idle_exponent(K: IndexedComplex, walk: Walk) -> str | None:
    """Return a warning if the exponent favours no group over another."""
    if walk.arguments == (0,):
        return None
    _, offsets = K.faces_between(0, 1)
    sizes = np.diff(offsets)
    # A group of one node makes no link.
    sizes = sizes[sizes > 1]
    if sizes.min() < sizes.max():
        return None

    size = int(sizes[0])
    message = f"The exponent of {walk!r} has no effect on where the walker goes, since "
    if K.kind == "simplicial":
        message += "the groups that it sees in a simplicial complex are the edges. "
    else:
        message += f"every group has {size} nodes. "
    # Without a triangle, the input had no larger group to keep.
    if K.kind == "simplicial" and K.dim > 1:
        return (
            message
            + "If your input lists groups of several sizes, keep them whole with "
            + advise("as_complex(X, close=False)", close=False)
            + ". Otherwise use "
            + advise(walk="graph")
            + "."
        )
    return message + "Use " + advise(walk="graph") + ", which takes the same steps."


def _idle_bias(K: IndexedComplex, walk: Walk) -> str | None:
    """Return a warning if the bias favours no link over another."""
    ranks_with_faces = [rank for rank, count in enumerate(K.shape) if rank and count]
    if walk.arguments == (1,) or len(ranks_with_faces) != 1:
        return None
    return (
        f"The bias of {walk!r} has no effect on where the walker goes, since every link "
        f"joins a node to a cell of rank {ranks_with_faces[0]}. Use "
        + advise(walk="adjacent")
        + ", which takes the same steps."
    )


def _is_unweighted(K: IndexedComplex, W: object, rank: int) -> bool:
    """Tell whether `W` is known to hold the links that a complex without weights would have.

    A matrix, or a relation with pairs of its own, does not show how it used the weights.
    """
    if isinstance(W, Relation):
        return is_cached_relation(W, K) and not _any_differs_from_one(W.weights)
    if not isinstance(W, Projection):
        return False
    if not _any_differs_from_one(W.weights):
        return True
    weights = np.asarray(W.weights)
    return not _any_differs_from_one(weights[_is_shared(K, rank, W.via)])


def _is_shared(K: IndexedComplex, rank: int, via: int) -> BoolArray:
    """Mark the cells of rank `via` that at least two cells of `rank` share."""
    faces, offsets = K.faces_between(*sorted((rank, via)))
    if via > rank:
        return np.diff(offsets) > 1
    return np.bincount(faces, minlength=len(K.span(via))) > 1


def _any_differs_from_one(weights: Array | None) -> bool:
    return weights is not None and bool((np.asarray(weights) != 1).any())


def _idle_weights(K: IndexedComplex) -> str:
    """Return the warning for weights that change no link."""
    ranks = np.unique(K.ranks[K.weights != 1]).tolist()
    start = "The weights have no effect: only "
    if ranks == [0]:
        return (
            start
            + "nodes have one other than 1, and no link of this walk uses theirs. Weigh "
            + "the edges or larger cells, or leave out "
            + mention("weight")
            + "."
        )
    return (
        start
        + f"cells of rank {' or '.join(map(str, ranks))} have one other than 1, and no "
        + "link of this walk uses theirs. Use "
        + advise(walk="adjacent")
        + ", which does, or leave out "
        + mention("weight")
        + "."
    )
