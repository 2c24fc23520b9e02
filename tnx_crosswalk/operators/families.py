"""The walks that have parameters. They use only what a plug-in can."""

import math
from collections.abc import Callable

import numpy as np

from tnx_crosswalk._utils.checks import as_float, brief, check_integer, check_positive
from tnx_crosswalk._utils.types import Array
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.classes.relation import Relation
from tnx_crosswalk.classes.walk import Projection, Walk
from tnx_crosswalk.exceptions import InvalidInputError

_WIDEST = 100  # orders of magnitude that the links may span


def same_rank_walk(rank: int, *, via: int) -> Walk:
    """Walk among the cells of one rank, through the faces or cofaces that they share.

    A link weighs as much as all the cells of rank `via` that its two ends share. Its pattern
    is that of TopoNetX's ``adjacency_matrix`` if `via` is higher, and else of its
    ``coadjacency_matrix``. ⟨T⟩ is taken among the walk's own states.

    Parameters
    ----------
    rank : int
        The rank of the states.
    via : int
        Any other rank.

    Returns
    -------
    Walk
        To be passed as ``walk=``. Too many links are refused before they are made.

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
    rank, via = check_integer(rank, "rank"), check_integer(via, "via")
    if rank == via:
        raise InvalidInputError(
            f"Cells of rank {rank} share no cell of that same rank. Take another as via, "
            f"such as {rank - 1 if rank else 1}."
        )
    return Walk(shared_cells, (via,), rank, f"same_rank_walk({rank}, via={via})")


def size_biased_walk(exponent: float) -> Walk:
    """Walk among the nodes, and favour large groups, or small ones.

    Each cell of rank 1 adds its weight × (size − 1)^exponent to the link between any two
    of its nodes. So this is for hypergraphs: read groups with ``close=False``. In a
    simplicial complex those cells are the edges, and every exponent gives ``"graph"``.

    Parameters
    ----------
    exponent : float
        1 gives the walk of Carletti and others, 0 gives ``"graph"``, and −1 picks a group
        first and then another of its members.

    Returns
    -------
    Walk
        To be passed as ``walk=``.

    See Also
    --------
    same_rank_walk, rank_biased_walk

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
    if not math.isfinite(value := as_float(exponent)):
        raise InvalidInputError(
            f"exponent must be a finite number, not {brief(exponent)}."
        )
    return Walk(sized_groups, (value,), name=f"size_biased_walk({value:.15g})")


def rank_biased_walk(bias: float) -> Walk:
    """Walk as ``"adjacent"`` does, but lean towards higher ranks, or lower ones.

    Each link is multiplied by bias^(rank of its larger cell).

    Parameters
    ----------
    bias : float
        Positive. Above 1 the walker prefers to step up.

    Returns
    -------
    Walk
        To be passed as ``walk=``.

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


# Pickles and checkpoints name the next three functions.


def shared_cells(K: IndexedComplex, via: int) -> Projection:
    """Link the states that share a cell of rank `via`."""
    span = K.span(via)
    return Projection(
        via, None if K.weights is None else K.weights[span.start : span.stop]
    )


def sized_groups(K: IndexedComplex, exponent: float) -> Projection:
    """Link the nodes of each cell of rank 1, by a power of its size."""
    others = np.maximum(np.diff(K.faces_between(0, 1)[1]) - 1, 1)
    factors = _power(others, exponent, "Bring the exponent nearer to 0.")
    return Projection(1, _times(shared_cells(K, 1).weights, factors))


def leaning_covers(K: IndexedComplex, bias: float) -> Relation:
    """Link each cell to the faces that it covers, by a power of `bias`."""
    links = K.cover_relation()
    factors = _power(bias, np.arange(K.dim + 1), "Bring the bias nearer to 1.")
    weights = _times(links.weights, factors[K.ranks[links.cells]])
    return Relation(links.faces, links.cells, weights)


def _power(base: Array | float, exponent: Array | float, remedy: str) -> Array:
    if (np.abs(exponent * np.log10(base)) > _WIDEST).any():
        raise InvalidInputError(
            f"This walk would scale its links by over {_WIDEST} orders of magnitude. {remedy}"
        )
    return np.power(base, exponent, dtype=float)


def _times(weights: Array | None, factors: Array) -> Array:
    with np.errstate(over="ignore"):  # the walk is then refused
        return factors if weights is None else weights * factors


#: By the name that the command knows them by.
FAMILIES: dict[str, Callable[..., Walk]] = {
    "rank_biased": rank_biased_walk,
    "same_rank": same_rank_walk,
    "size_biased": size_biased_walk,
}
