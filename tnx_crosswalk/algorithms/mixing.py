"""The walk in equilibrium: how fast it mixes, and how soon it reaches each state."""

import numpy as np

from tnx_crosswalk._linalg.eigen.smallest import smallest_positive_eigenvalues
from tnx_crosswalk._markov import passage
from tnx_crosswalk._markov.chain import Chain
from tnx_crosswalk._markov.estimate import estimate_kemeny
from tnx_crosswalk._runtime.context import solving
from tnx_crosswalk._utils.checks import as_generator, check_integer, check_positive
from tnx_crosswalk._utils.types import ComplexLike, Seed, Teleport, WalkLike
from tnx_crosswalk.algorithms._common import (
    chain_of,
    require_connected,
    warn_of_missing_dim,
)
from tnx_crosswalk.algorithms.explorability import Estimate
from tnx_crosswalk.calling import Weight
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.classes.scores import Scores, scores_at
from tnx_crosswalk.exceptions import InvalidInputError
from tnx_crosswalk.operators.states import states_of_rank
from tnx_crosswalk.operators.walks import links_of
from tnx_crosswalk.registry import register_algorithm


@register_algorithm
def kemeny_constant(
    X: ComplexLike,
    *,
    walk: WalkLike = "adjacent",
    alpha: float = 1.0,
    teleport: Teleport = None,
    method: str = "auto",
    progress: bool | None = None,
    weight: Weight = None,
) -> float:
    """Return Kemeny's constant Σ_j π_j T_ij, which is the same from every state i.

    It is the mean first-passage time T_ij to a state j that is drawn from the stationary
    distribution π. As in networkx, T_ii = 0.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    walk, alpha, teleport
        The walk, the probability α that a step follows a link, and where teleportation
        lands otherwise. See `transition_matrix`.
    method, progress
        The solver, and whether to show a progress bar. See `explorability`.
    weight : str or mapping, optional
        The weights, as in `as_complex`.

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
    estimate_kemeny_constant, passage_centrality, spectral_gap

    References
    ----------
    J. G. Kemeny and J. L. Snell, *Finite Markov Chains*, Van Nostrand, 1960.

    Examples
    --------
    >>> round(cw.kemeny_constant([[0, 1, 2]]), 9)
    6.3
    """
    chain = chain_of(X, walk, alpha, teleport)
    _require_irreducible(X, chain)
    with solving(method, progress):
        return passage.kemeny(chain, method)


@register_algorithm
def estimate_kemeny_constant(
    X: ComplexLike,
    *,
    rtol: float = 0.01,
    seed: Seed = None,
    walk: WalkLike = "adjacent",
    alpha: float = 1.0,
    teleport: Teleport = None,
    method: str = "auto",
    progress: bool | None = None,
    weight: Weight = None,
) -> Estimate:
    """Estimate Kemeny's constant of a complex that is too large for `kemeny_constant`.

    Stochastic trace estimation needs a few dozen linear solves, instead of one per state. If
    reaching `rtol` would take more samples than there are states, and more than 4096, the exact
    value is computed instead.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    rtol : float, default 0.01
        Sample until two standard errors are at most this fraction of the value.
    seed : int, Generator, SeedSequence or RandomState, optional
        The source of randomness.
    walk, alpha, teleport
        The walk, the probability α that a step follows a link, and where teleportation
        lands otherwise. See `transition_matrix`.
    method, progress
        The solver, and whether to show a progress bar. See `explorability`.
    weight : str or mapping, optional
        The weights, as in `as_complex`.

    Returns
    -------
    Estimate
        The estimate as ``.value``, and its standard error as ``.stderr``.

    Raises
    ------
    DisconnectedError
        If the walker may never get from some state to another.

    See Also
    --------
    kemeny_constant, estimate_explorability

    References
    ----------
    R. A. Meyer, C. Musco, C. Musco and D. P. Woodruff, *Hutch++: Optimal Stochastic
    Trace Estimation*, arXiv:2010.09649.

    Examples
    --------
    >>> estimate = cw.estimate_kemeny_constant(nx.karate_club_graph(), seed=1)
    >>> abs(estimate.value - 334.955) < 3 * estimate.stderr < 6
    True
    """
    rtol = check_positive(rtol, "rtol")
    rng = as_generator(seed)
    chain = chain_of(X, walk, alpha, teleport)
    _require_irreducible(X, chain)
    with solving(method, progress, reproducible=True):
        value, stderr, samples = estimate_kemeny(chain, rtol, rng, method)
    return Estimate(value, stderr, samples)


def _require_irreducible(K: IndexedComplex, chain: Chain) -> None:
    """Raise unless Kemeny's constant is defined and finite."""
    if chain.n == 0:
        raise InvalidInputError(
            "Kemeny's constant needs a complex with at least one node."
        )
    require_connected(K, chain, "Kemeny's constant")


@register_algorithm
def passage_centrality(
    X: ComplexLike,
    *,
    dim: int | None = None,
    walk: WalkLike = "adjacent",
    alpha: float = 1.0,
    teleport: Teleport = None,
    method: str = "auto",
    progress: bool | None = None,
    weight: Weight = None,
) -> Scores:
    """Score each state j by 1 / Σ_i π_i T_ij, the inverse of the mean time to reach it.

    T_ij is the mean first-passage time, and the start i is drawn from the stationary
    distribution π. The degree depends only on a simplex's neighbours, whereas this centrality
    depends on the whole complex.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    dim : int, optional
        Score only the states of this dimension, which saves the work for the others. The
        walker still starts from all states.
    walk, alpha, teleport
        The walk, the probability α that a step follows a link, and where teleportation
        lands otherwise. See `transition_matrix`.
    method, progress
        The solver, and whether to show a progress bar. See `explorability`.
    weight : str or mapping, optional
        The weights, as in `as_complex`.

    Returns
    -------
    Scores
        The centralities. A state that the walker may never reach under this teleportation
        has 0, and one that it never leaves has ``inf``.

    Raises
    ------
    DisconnectedError
        If the stationary distribution is not unique.

    See Also
    --------
    kemeny_constant, current_flow_closeness_centrality, ranking

    References
    ----------
    J. D. Noh and H. Rieger, *Random Walks on Complex Networks*, Phys. Rev. Lett. 92, 2004.

    Examples
    --------
    All inner states of a path have the same degree, but its middle is reached soonest:

    >>> cw.passage_centrality(nx.path_graph(6)).top(1)[0][0]
    (2, 3)
    """
    chain = chain_of(X, walk, alpha, teleport)
    if dim is None:
        scored = range(chain.n)
    else:
        scored = states_of_rank(X, chain.span, check_integer(dim, "dim"))
        if not scored:
            warn_of_missing_dim(dim, X.ranks[chain.span.start : chain.span.stop])

    # Transient states are allowed. A second recurrent class would make π ambiguous.
    has_several_classes = chain.recurrent.max(initial=0) > 0
    if has_several_classes:
        require_connected(X, chain, "the time to reach a state")

    with solving(method, progress), np.errstate(divide="ignore"):
        states = np.arange(scored.start, scored.stop)
        centrality = 1 / passage.from_equilibrium(chain, states, method)
    return scores_at(X, chain.span.start + scored.start, centrality)


@register_algorithm
def spectral_gap(
    X: ComplexLike,
    *,
    walk: WalkLike = "adjacent",
    method: str = "auto",
    progress: bool | None = None,
    weight: Weight = None,
) -> float:
    """Return 1 − λ₂, where λ₂ is the second largest eigenvalue of the transition matrix.

    The adjacent walk also has the eigenvalue −1, since it alternates between even and odd
    dimensions. Its absolute spectral gap is therefore 0, and its distribution never converges.
    The gap 1 − λ₂ measures how fast the time average of the distribution converges, or the
    distribution of a lazy walker, which sometimes stays where it is.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    walk : str or callable, default "adjacent"
        The walk, which defines the states and their links. See `adjacency_matrix`.
    method, progress
        The solver, and whether to show a progress bar. See `explorability`.
    weight : str or mapping, optional
        The weights, as in `as_complex`.

    Returns
    -------
    float
        The gap, from 0 to 2. It is 0 for a disconnected complex.

    Raises
    ------
    InvalidInputError
        If there are fewer than two states.

    See Also
    --------
    spectral_communities, kemeny_constant

    References
    ----------
    F. R. K. Chung, *Spectral Graph Theory*, AMS, 1997.

    Examples
    --------
    >>> round(cw.spectral_gap(nx.cycle_graph(6), walk="graph"), 9)
    0.5
    """
    links = links_of(X, walk, "spectral_gap")
    if links.n < 2:
        raise InvalidInputError(
            f"The spectral gap needs at least two states, and this walk has {links.n}."
        )
    with solving(method, progress):
        if links.n_components > 1:
            return 0.0
        # 1 − λ₂ is the smallest non-zero eigenvalue of the Laplacian.
        eigenvalues = smallest_positive_eigenvalues(links, 1, method)
    return float(eigenvalues[0])
