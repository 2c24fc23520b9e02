"""The walks that a function makes: the families with parameters, and the edge-dependent walk.

Each public function checks its parameters and binds them in a `Walk`. The functions that build
the links use only public members of the complex, as a plug-in's would.
"""

import math
from collections.abc import Callable

import numpy as np
import scipy.sparse as sp

from tnx_crosswalk._utils.checks import as_float, brief, check_integer, check_positive
from tnx_crosswalk._utils.messages import advise
from tnx_crosswalk._utils.types import Array, FloatArray
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.classes.relation import Relation
from tnx_crosswalk.classes.walk import Projection, Walk
from tnx_crosswalk.exceptions import InvalidInputError
from tnx_crosswalk.operators.projection import require_pairs, shared_incidence

#: The orders of magnitude by which a bias may scale a link, up or down. The solvers accept
#: no wider range of weights, since a product of three of them must not underflow.
_MAX_ORDERS_OF_MAGNITUDE = 100


def same_rank_walk(rank: int, *, via: int) -> Walk:
    """Return a walk among the cells of one rank, through their shared faces or cofaces.

    The weight of a link is the total weight of the cells of rank `via` that its two ends
    share. The links have the pattern of TopoNetX's ``adjacency_matrix`` if `via` is higher
    than `rank`, and of its ``coadjacency_matrix`` if it is lower. The `explorability` of this
    walk is a mean over pairs of cells of `rank`, and not of nodes.

    Parameters
    ----------
    rank : int
        The rank of the states.
    via : int
        The rank of the shared cells. It must differ from `rank`.

    Returns
    -------
    Walk
        Pass it as ``walk=``. If its links would not fit in memory, the function that
        receives it raises `TooLargeError` before building them.

    See Also
    --------
    size_biased_walk, rank_biased_walk

    Examples
    --------
    >>> edges = cw.same_rank_walk(1, via=0)
    >>> cw.degree([[0, 1, 2], [2, 3]], walk=edges)
    Scores({(0, 1): 2, (0, 2): 3, (1, 2): 3, (2, 3): 2})
    >>> round(cw.explorability(nx.karate_club_graph(), walk=edges), 4)
    125.5406
    """
    rank = check_integer(rank, "rank")
    via = check_integer(via, "via")
    if rank == via:
        suggestion = rank - 1 if rank > 0 else 1
        raise InvalidInputError(
            f"Cells of rank {rank} share no cell of that same rank. Take another as via, "
            f"such as {suggestion}."
        )
    return Walk(shared_cells, (via,), rank, f"same_rank_walk({rank}, via={via})")


def size_biased_walk(exponent: float) -> Walk:
    """Return a walk among the nodes of a hypergraph that favours large or small hyperedges.

    Each cell of rank 1 adds its weight × (size − 1)^exponent to the link between any two
    of its nodes. To keep groups as hyperedges, read them with ``close=False``. In a
    simplicial complex the cells of rank 1 are the edges, so every exponent gives the walk
    ``"graph"``. An exponent that favours no group over another gets an `InputWarning`.

    Parameters
    ----------
    exponent : float
        1 gives the walk of Carletti et al., and 0 gives ``"graph"``. At −1 the walker
        first picks a hyperedge, and then one of its other members.

    Returns
    -------
    Walk
        Pass it as ``walk=``.

    See Also
    --------
    same_rank_walk, rank_biased_walk, edge_dependent_walk

    References
    ----------
    T. Carletti, F. Battiston, G. Cencetti and D. Fanelli, *Random walks on hypergraphs*,
    Phys. Rev. E 101, 2020.

    Examples
    --------
    >>> H = cw.as_complex([[0, 1, 2], [2, 3]], close=False)
    >>> cw.degree(H, walk=cw.size_biased_walk(1))
    Scores({(0,): 4, (1,): 4, (2,): 5, (3,): 1})
    """
    value = as_float(exponent)
    if not math.isfinite(value):
        raise InvalidInputError(
            f"exponent must be a finite number, not {brief(exponent)}."
        )
    return Walk(sized_groups, (value,), name=f"size_biased_walk({value:.15g})")


def rank_biased_walk(bias: float) -> Walk:
    """Return the walk ``"adjacent"`` with a bias towards higher or lower ranks.

    The weight of each link is multiplied by bias^(rank of its larger cell). A bias that
    favours no link over another, as on a hypergraph, gets an `InputWarning`.

    Parameters
    ----------
    bias : float
        A positive factor. Above 1 the walker prefers higher ranks, and below 1 lower ones.

    Returns
    -------
    Walk
        Pass it as ``walk=``.

    See Also
    --------
    same_rank_walk, size_biased_walk

    Examples
    --------
    >>> round(cw.explorability([[0, 1, 2], [2, 3]], walk=cw.rank_biased_walk(0.25)), 9)
    18.125
    """
    bias = check_positive(bias, "bias")
    return Walk(leaning_covers, (bias,), name=f"rank_biased_walk({bias:.15g})")


def edge_dependent_walk() -> Walk:
    """Return the walk among the nodes of a hypergraph whose members have weights of their own.

    The walker picks one of its node's hyperedges e in proportion to their weights ω(e), and
    then a member v in proportion to the weight γ_e(v) of its membership. That may be the node
    on which it stands. So the link from u to v weighs the sum of ω(e) γ_e(v) / Σ γ_e over the
    hyperedges that hold both, and the degree of u is the sum of its ω(e).

    Read the γ with ``close=False`` and ``membership=``; without them, all are 1. The walk is
    directed, so resistances, the spectrum, communities and the sensitivity refuse it.

    Returns
    -------
    Walk
        Pass it as ``walk=``, which also takes the text ``"edge_dependent"``. If its links
        would not fit in memory, the function that receives it raises `TooLargeError` before
        building them.

    See Also
    --------
    size_biased_walk, IndexedComplex.memberships

    Notes
    -----
    HyperNetX's ``prob_trans(H, weights=True)`` is this walk with ω(e) = 1 + the standard
    deviation of γ_e.

    References
    ----------
    U. Chitra and B. J. Raphael, *Random walks on hypergraphs with edge-dependent vertex
    weights*, ICML 2019.

    Examples
    --------
    >>> papers = {"p": {"ann": 3, "bo": 1}, "q": {"bo": 1, "cy": 1}}
    >>> H = cw.as_complex(papers, close=False, membership=True)
    >>> cw.evolve(H, "bo", 1, walk=cw.edge_dependent_walk())
    Scores({('ann',): 0.375, ('bo',): 0.375, ('cy',): 0.25})
    """
    return Walk(weighted_members, name="edge_dependent_walk()", directed=True)


# Do not rename or move the next four functions. A pickled `Walk` refers to its function by
# name, and a sweep derives its seeds and the keys of its checkpoint from that name.


def shared_cells(K: IndexedComplex, via: int) -> Projection:
    """Link the states that share a cell of rank `via`."""
    if K.weights is None:
        return Projection(via)
    shared = K.span(via)
    return Projection(via, K.weights[shared.start : shared.stop])


def sized_groups(K: IndexedComplex, exponent: float) -> Projection:
    """Link the nodes of each cell of rank 1, scaled by (size − 1)^exponent."""
    _, offsets = K.faces_between(0, 1)
    # A cell of one node makes no link, but its factor must still be finite.
    other_members = np.maximum(np.diff(offsets) - 1, 1)
    factors = _checked_power(other_members, exponent, "Bring the exponent nearer to 0.")
    return Projection(1, _scaled_weights(shared_cells(K, 1).weights, factors))


def leaning_covers(K: IndexedComplex, bias: float) -> Relation:
    """Link each cell to the faces that it covers, scaled by bias^(rank of the cell)."""
    covers = K.cover_relation()
    ranks = np.arange(K.dim + 1)
    factor_by_rank = _checked_power(bias, ranks, "Bring the bias nearer to 1.")
    weights = _scaled_weights(covers.weights, factor_by_rank[K.ranks[covers.cells]])
    return Relation(covers.faces, covers.cells, weights)


def weighted_members(K: IndexedComplex) -> sp.csr_array:
    """Link each node to the members of its cells of rank 1, by their shares of each cell."""
    B = shared_incidence(K, 0, 1)
    sizes = np.diff(B.indptr)
    n_links = min(float(sizes.astype(float) @ sizes), float(B.shape[1]) ** 2)
    require_pairs(
        n_links,
        n_links,
        f"The edge-dependent walk, with up to {n_links:,.0f} links,",
        "Leave out the largest groups, or use "
        + advise(walk="adjacent")
        + ", which steps through the groups and needs far fewer.",
    )

    memberships = B.data if K.memberships is None else K.memberships
    group = np.repeat(np.arange(len(sizes)), sizes)
    # Dividing by the largest of each group first keeps their sum from overflowing.
    largest = np.zeros(len(sizes))
    np.maximum.at(largest, group, memberships)
    weights = shared_cells(K, 1).weights
    with np.errstate(under="ignore"):
        relative = memberships / largest[group]
        shares = relative / np.bincount(group, relative)[group]
        arrivals = shares if weights is None else shares * weights[group]

    # A link that rounds to 0 would change which nodes the walker can reach.
    if not arrivals.all():
        [cell] = K.cells_at([K.span(1).start + group[arrivals.argmin()]])
        raise InvalidInputError(
            f"A member's share of the weight of {brief(cell)} is too small for a float. "
            "Bring its weight and those of its memberships nearer to 1."
        )
    return sp.csr_array(B.T) @ sp.csr_array((arrivals, B.indices, B.indptr), B.shape)


def _checked_power(
    base: Array | float, exponent: Array | float, remedy: str
) -> FloatArray:
    """Return base^exponent, or raise with the `remedy` if it is too far from 1."""
    orders_of_magnitude = np.abs(exponent * np.log10(base))
    if (orders_of_magnitude > _MAX_ORDERS_OF_MAGNITUDE).any():
        raise InvalidInputError(
            f"This walk would scale its links by over {_MAX_ORDERS_OF_MAGNITUDE} orders of "
            f"magnitude. {remedy}"
        )
    return np.power(base, exponent, dtype=float)


def _scaled_weights(weights: FloatArray | None, factors: FloatArray) -> FloatArray:
    """Multiply `weights` by `factors`, where None stands for weights of 1."""
    if weights is None:
        return factors
    # An overflow gives inf, which raises an error when the links are checked.
    with np.errstate(over="ignore"):
        return weights * factors


#: The families, by their names in a spelling such as ``"size_biased:1"``.
FAMILIES: dict[str, Callable[..., Walk]] = {
    "edge_dependent": edge_dependent_walk,
    "rank_biased": rank_biased_walk,
    "same_rank": same_rank_walk,
    "size_biased": size_biased_walk,
}
