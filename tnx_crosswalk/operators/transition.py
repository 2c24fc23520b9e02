"""The matrices of a walk: W, and its transition probabilities."""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import LinearOperator

from tnx_crosswalk._runtime.memory import require_memory
from tnx_crosswalk._utils.types import ComplexLike, Teleport, WalkLike
from tnx_crosswalk.adapters.convert import as_complex
from tnx_crosswalk.operators.teleportation import build_chain
from tnx_crosswalk.operators.walks import links_of
from tnx_crosswalk.registry import taking_any_complex


@taking_any_complex
def adjacency_matrix(X: ComplexLike, *, walk: WalkLike = "adjacent") -> sp.csr_array:
    """Return the symmetric matrix W of a walk's links.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    walk : str or callable, default "adjacent"
        "adjacent" links a simplex to its faces of one dimension less, and "long_range"
        to all its faces. "graph" links the nodes that share an edge. It may also be a
        plug-in's name, a function as `register_walk` takes, or a `Walk` such as
        `same_rank_walk` makes.

    Returns
    -------
    scipy.sparse.csr_array
        One row per state. A link weighs 1, or as much as its larger simplex.

    See Also
    --------
    transition_matrix, hasse_graph, same_rank_walk

    Examples
    --------
    >>> cw.adjacency_matrix([[0, 1]]).toarray()
    array([[0., 0., 1.],
           [0., 0., 1.],
           [1., 1., 0.]])
    """
    links = links_of(as_complex(X), walk)
    require_memory(48.0 * len(links), "The adjacency matrix", "Lower max_dim.")
    W = links.matrix()
    if links.unit != 1:
        W.data *= links.unit
    return W


@taking_any_complex
def transition_matrix(
    X: ComplexLike,
    *,
    walk: WalkLike = "adjacent",
    alpha: float = 1.0,
    teleport: Teleport = None,
) -> sp.csr_array:
    """Return the transition matrix P = αM + (1 − α) diag(S1)⁻¹S.

    M is W with each row divided by its sum. A state without links stays put at α = 1,
    and otherwise always teleports.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    walk : str or callable, default "adjacent"
        One of `list_walks`; see `adjacency_matrix`.
    alpha : float, default 1.0
        The chance α that a step follows a link.
    teleport : mapping, Series, vector or matrix, optional
        Where the other steps land: by default on any state alike; by weights, given by
        simplex or in state order; or by the rows of a square, non-negative matrix S.

    Returns
    -------
    scipy.sparse.csr_array
        One row per state, each summing to 1.

    Raises
    ------
    TooLargeError
        If P would not fit in memory. `transition_operator` does.

    See Also
    --------
    transition_operator, adjacency_matrix, teleportation_matrix

    References
    ----------
    D. Febbe, D. Fanelli and T. Carletti, *Random Walks Across Dimensions: Exploring
    Simplicial Complexes*, arXiv:2601.16086.

    Examples
    --------
    >>> cw.transition_matrix([[0, 1]]).toarray()
    array([[0. , 0. , 1. ],
           [0. , 0. , 1. ],
           [0.5, 0.5, 0. ]])
    """
    chain = build_chain(as_complex(X), walk, alpha, teleport)
    entries = 2 * len(chain.links)
    if chain.jump_matrix is not None:
        entries += chain.jump_matrix.matrix.nnz
    elif chain.alpha < 1:
        entries += chain.n * int(np.count_nonzero(chain.landing))
    require_memory(
        40.0 * entries,
        f"A transition matrix with {entries:,} entries",
        "Use transition_operator, which does not store the teleportation.",
    )
    return chain.matrix()


@taking_any_complex
def transition_operator(
    X: ComplexLike,
    *,
    walk: WalkLike = "adjacent",
    alpha: float = 1.0,
    teleport: Teleport = None,
) -> LinearOperator:
    """Return the transition matrix as an operator, at any size.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    walk, alpha, teleport
        The chain, as in `transition_matrix`.

    Returns
    -------
    scipy.sparse.linalg.LinearOperator
        ``p @ P`` advances a distribution by one step.

    See Also
    --------
    transition_matrix

    Examples
    --------
    >>> P = cw.transition_operator([[0, 1]], alpha=0.7)
    >>> np.array([1, 0, 0]) @ P
    array([0.1, 0.1, 0.8])
    """
    chain = build_chain(as_complex(X), walk, alpha, teleport)
    return LinearOperator(
        (chain.n, chain.n),
        matvec=lambda h: chain.backward(np.asarray(h)),
        matmat=lambda h: chain.backward(np.asarray(h)),
        rmatvec=lambda p: chain.forward(np.asarray(p)),
        rmatmat=lambda p: chain.forward(np.asarray(p)),
        dtype=float,
    )
