"""The walker in equilibrium: how fast it gets there, and how soon it finds a state."""

import numpy as np

from tnx_crosswalk._linalg.eigen.least import least_eigenpairs
from tnx_crosswalk._markov import passage
from tnx_crosswalk._utils.types import ComplexLike, Teleport
from tnx_crosswalk.algorithms._common import require_connected, solving
from tnx_crosswalk.classes.scores import Scores
from tnx_crosswalk.exceptions import InvalidInputError
from tnx_crosswalk.operators.teleportation import build_chain
from tnx_crosswalk.operators.walks import links_of
from tnx_crosswalk.registry import register_algorithm


@register_algorithm
def kemeny_constant(
    X: ComplexLike,
    *,
    walk: str = "adjacent",
    alpha: float = 1.0,
    teleport: Teleport = None,
    method: str = "auto",
    progress: bool | None = None,
) -> float:
    """Return Kemeny's constant Σ_j π_j T_ij, which is the same from every state i.

    It is the mean time to a state drawn from the stationary distribution π. As in
    networkx, T_ii = 0.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    walk, alpha, teleport
        The chain, as in `transition_matrix`.
    method, progress
        As in `explorability`.

    Returns
    -------
    float
        The mean number of steps.

    Raises
    ------
    DisconnectedError
        If the walker may never get from some state to another.

    See Also
    --------
    passage_centrality, spectral_gap

    References
    ----------
    J. G. Kemeny and J. L. Snell, *Finite Markov Chains*, Van Nostrand, 1960.

    Examples
    --------
    >>> round(cw.kemeny_constant([[0, 1, 2]]), 9)
    6.3
    """
    chain = build_chain(X, walk, alpha, teleport)
    if chain.n == 0:
        raise InvalidInputError(
            "Kemeny's constant needs a complex with at least one node."
        )
    require_connected(chain, chain.n, "Kemeny's constant")
    with solving(method, progress):
        return passage.kemeny(chain, method)


@register_algorithm
def passage_centrality(
    X: ComplexLike,
    *,
    walk: str = "adjacent",
    alpha: float = 1.0,
    teleport: Teleport = None,
    method: str = "auto",
    progress: bool | None = None,
) -> Scores:
    """Score each state j by 1 / Σ_i π_i T_ij: how soon it is reached from equilibrium.

    The degree sees only a simplex's neighbours. This sees the whole complex.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    walk, alpha, teleport
        The chain, as in `transition_matrix`.
    method, progress
        As in `explorability`.

    Returns
    -------
    Scores
        0 for a state that the teleportation keeps the walker from; ``inf`` for one
        that the walker never leaves.

    Raises
    ------
    DisconnectedError
        If the equilibrium is not unique.

    Examples
    --------
    All inner states of a path have the same degree, but its middle is found first:

    >>> cw.passage_centrality(nx.path_graph(6)).top(1)[0][0]
    (2, 3)
    """
    chain = build_chain(X, walk, alpha, teleport)
    if chain.n == 0:
        return Scores(X, [])
    if chain.recurrent.max() > 0:
        require_connected(chain, chain.n, "the time to reach a state")
    with solving(method, progress), np.errstate(divide="ignore"):
        return Scores(X, 1 / passage.from_equilibrium(chain, method))


@register_algorithm
def spectral_gap(
    X: ComplexLike,
    *,
    walk: str = "adjacent",
    method: str = "auto",
    progress: bool | None = None,
) -> float:
    """Return 1 − λ₂, where λ₂ is the second largest eigenvalue of the walk.

    The adjacent walk also has the eigenvalue −1, since it alternates between even and
    odd dimensions. That plays no part here. It makes the absolute gap 0, so the
    distribution itself never converges: this gap tells how fast its time average, or
    a walker who sometimes stays put, forgets the start.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    walk : str, default "adjacent"
        One of `list_walks`.
    method, progress
        As in `explorability`.

    Returns
    -------
    float
        From 0, for a disconnected complex, to 2.

    Raises
    ------
    InvalidInputError
        If there are fewer than two states.

    See Also
    --------
    spectral_communities, kemeny_constant

    Examples
    --------
    >>> round(cw.spectral_gap(nx.cycle_graph(6), walk="graph"), 9)
    0.5
    """
    links = links_of(X, walk)
    if links.n < 2:
        raise InvalidInputError(
            f"The spectral gap needs at least two states, and this walk has {links.n}."
        )
    with solving(method, progress):
        return (
            0.0
            if links.n_components > 1
            else float(least_eigenpairs(links, 1, method)[0][0])
        )
