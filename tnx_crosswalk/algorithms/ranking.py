"""Degrees, distributions and PageRank, which rank the simplices of all dimensions together."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from tnx_crosswalk._linalg.directed_links import DirectedLinks
from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._markov import stationary
from tnx_crosswalk._markov.chain import Chain
from tnx_crosswalk._runtime.context import solving
from tnx_crosswalk._runtime.progress import bar
from tnx_crosswalk._utils.arrays import indicator
from tnx_crosswalk._utils.checks import (
    brief,
    check_choice,
    check_integer,
    check_positive,
)
from tnx_crosswalk._utils.messages import advise, mention
from tnx_crosswalk._utils.types import (
    Array,
    ComplexLike,
    FloatArray,
    IntArray,
    Simplex,
    Teleport,
    WalkLike,
)
from tnx_crosswalk.algorithms._common import (
    chain_of,
    warn_if_never_teleporting,
    warn_of_missing_dim,
)
from tnx_crosswalk.calling import Keyed, Weight
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.classes.scores import Scores, best_first, scores_at
from tnx_crosswalk.classes.values import is_labelled, located_values
from tnx_crosswalk.exceptions import InvalidInputError
from tnx_crosswalk.operators.states import distribution_of, start_of
from tnx_crosswalk.operators.walks import any_links_of
from tnx_crosswalk.registry import register_algorithm, run


@register_algorithm
def degree(
    X: ComplexLike,
    *,
    walk: WalkLike = "adjacent",
    kind: str = "total",
    weight: Weight = None,
) -> Scores:
    """Return the degree of each state: the number of its links, or their total weight.

    In a directed walk, only the links that leave a state count.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    walk : str or callable, default "adjacent"
        The walk, which defines the states and their links. See `adjacency_matrix`.
    kind : {"total", "upper", "lower"}, default "total"
        "lower" counts the links to simplices of lower dimension, and "upper" the rest.
    weight : str or mapping, optional
        The weights, as in `as_complex`.

    Returns
    -------
    Scores
        The degrees.

    See Also
    --------
    stationary_distribution, ranking

    References
    ----------
    D. Febbe, D. Fanelli and T. Carletti, *Random Walks Across Dimensions: Exploring
    Simplicial Complexes*, arXiv:2601.16086.

    Examples
    --------
    >>> cw.degree([[0, 1, 2]])[0, 1], cw.degree([[0, 1, 2]], kind="upper")[0, 1]
    (3.0, 1.0)
    """
    check_choice(kind, "kind", ("total", "upper", "lower"))
    links = any_links_of(X, walk)
    if kind == "total":
        degrees = links.degree
    elif links.is_directed:
        degrees = _out_degrees(links, X.ranks[links.span.start :], kind)
    elif kind == "lower":
        degrees = _lower_degrees(links, X.ranks[links.span.start :])
    else:
        degrees = _upper_degrees(links, X.ranks[links.span.start :])

    # The degrees are still in multiples of `links.unit`.
    if float(degrees.max(initial=0)) * links.unit == np.inf:
        raise InvalidInputError(
            "A degree is too large for a float. Divide all weights by the same factor."
        )
    return scores_at(X, links.span.start, degrees * links.unit)


def _out_degrees(links: DirectedLinks, ranks: IntArray, kind: str) -> Array:
    """Sum the links from each state to lower ranks, or for the `kind` "upper" the others."""
    W = links.matrix().tocoo()
    descends = ranks[W.col] < ranks[W.row]
    counted = descends if kind == "lower" else ~descends
    return np.bincount(W.row, W.data * counted, minlength=links.n)


def _lower_degrees(links: Links, ranks: IntArray) -> Array:
    """Sum each state's links to lower ranks, given the rank of each state."""
    # States are sorted by rank, so only the head of a link can be the higher end.
    descends = ranks[links.tail] < ranks[links.head]
    return np.bincount(links.head, links.values * descends, minlength=links.n)


def _upper_degrees(links: Links, ranks: IntArray) -> Array:
    """Sum each state's links to the same or a higher rank, given the rank of each state."""
    not_descending = ranks[links.tail] >= ranks[links.head]
    as_head = np.bincount(links.head, links.values * not_descending, minlength=links.n)
    as_tail = np.bincount(links.tail, links.values, minlength=links.n)
    degrees = as_head + as_tail
    if links.loops is not None:
        degrees = degrees + links.loops
    return degrees


@register_algorithm
def stationary_distribution(
    X: ComplexLike,
    *,
    walk: WalkLike = "adjacent",
    alpha: float = 1.0,
    teleport: Teleport = None,
    method: str = "auto",
    progress: bool | None = None,
    weight: Weight = None,
) -> Scores:
    """Return the fraction of time that the walker spends in each state in the long run.

    At α = 1 it is w / Σw, for the degrees w, and uniform if there is no link at all.
    On a disconnected complex that is one stationary distribution among many.
    A directed walk has no such formula. Its distribution is solved for, and must be unique.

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
    Scores
        The distribution π with πP = π.

    Raises
    ------
    DisconnectedError
        If a teleportation matrix or a directed walk leaves several sets of states that trap
        the walker.

    See Also
    --------
    pagerank, degree, simulate_occupation

    Notes
    -----
    The adjacent walk has period 2, since each step changes the parity of the
    dimension. So `evolve` does not converge to π at α = 1; its time average does.

    References
    ----------
    D. Febbe, D. Fanelli and T. Carletti, *Random Walks Across Dimensions: Exploring
    Simplicial Complexes*, arXiv:2601.16086.

    Examples
    --------
    >>> cw.stationary_distribution([[0, 1]])
    Scores({(0,): 0.25, (1,): 0.25, (0, 1): 0.5})
    """
    chain = chain_of(X, walk, alpha, teleport)
    with solving(method, progress):
        probabilities = stationary.equilibrium(chain, method)
    return scores_at(X, chain.span.start, probabilities)


@register_algorithm
def pagerank(
    X: ComplexLike,
    *,
    alpha: float = 0.85,
    personalization: Mapping[Any, float] | None = None,
    walk: WalkLike = "adjacent",
    tol: float = 1e-10,
    max_iter: int = stationary.MAX_ITER,
    teleport: Teleport = None,
    weight: Weight = None,
) -> Scores:
    """Return the PageRank of the simplices of all dimensions.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    alpha : float, default 0.85
        The probability that a step follows a link.
    personalization : mapping, Series or array, optional
        Where teleportation lands, as weights keyed by simplex or listed in state order.
        By default it is uniform over the states.
    walk : str or callable, default "adjacent"
        The walk, which defines the states and their links. See `adjacency_matrix`.
    tol : float, default 1e-10
        A bound on the sum of the absolute errors, whatever the size of the complex.
    max_iter : int, default 10_000
        The maximum number of conjugate-gradient iterations. If they do not reach `tol`, the
        system is solved exactly, unless `max_iter` is below its default. It does not limit
        the solvers for a directed walk or for teleportation by a matrix.
    teleport : optional
        Another name for `personalization`, as in `transition_matrix`.
    weight : str or mapping, optional
        The weights, as in `as_complex`.

    Returns
    -------
    Scores
        The PageRank of each state. The values sum to 1.

    Raises
    ------
    ConvergenceError
        If `tol` is not reached.

    See Also
    --------
    stationary_distribution, personalized_pagerank

    References
    ----------
    D. F. Gleich, *PageRank Beyond the Web*, SIAM Rev. 57, 2015.

    Examples
    --------
    >>> round(cw.pagerank(nx.karate_club_graph())[33], 8)
    0.02428053
    """
    tol = check_positive(tol, "tol")
    max_iter = check_integer(max_iter, "max_iter", 1)
    chain = chain_of(X, walk, alpha, teleport)
    if personalization is not None:
        if teleport is not None:
            raise InvalidInputError(
                "personalization and teleport are two names for one thing. Pass one."
            )
        landing = distribution_of(X, chain.span, personalization, "personalization")
        chain = Chain(chain.links, chain.alpha, landing)
        warn_if_never_teleporting(chain, "personalization")

    probabilities = stationary.pagerank(chain, tol, max_iter)
    return scores_at(X, chain.span.start, probabilities)


@register_algorithm(forwards_to="by")
def ranking(
    X: ComplexLike,
    *,
    by: str | Keyed = "stationary_distribution",
    top: int | None = None,
    dim: int | None = None,
    ascending: bool = False,
    weight: object = None,
    **params: object,
) -> list[tuple[Simplex, float]]:
    """Rank the simplices of all dimensions together.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    by : str, Scores, mapping or Series, default "stationary_distribution"
        A registered algorithm that scores simplices, such as "pagerank", or the scores.
    top : int, optional
        Keep only the first so many simplices.
    dim : int, optional
        Keep only the simplices of this dimension.
    ascending : bool, default False
        Put the lowest score first.
    weight : str or mapping, optional
        The weights, which are passed to the algorithm `by`.
    **params
        Further arguments of the algorithm `by`.

    Returns
    -------
    list of (tuple, float)
        Pairs of a simplex and its score, highest or lowest first. Ties keep
        the order of the complex.

    See Also
    --------
    pagerank, passage_centrality, plot_ranking

    References
    ----------
    D. Febbe, D. Fanelli and T. Carletti, *Random Walks Across Dimensions: Exploring
    Simplicial Complexes*, arXiv:2601.16086.

    Examples
    --------
    >>> cw.ranking(nx.karate_club_graph(), by="degree", top=4)
    [((33,), 17.0), ((0,), 16.0), ((32,), 12.0), ((32, 33), 12.0)]
    >>> cw.ranking(nx.karate_club_graph(), by="degree", top=1, ascending=True)
    [((11,), 1.0)]
    """
    if top is not None:
        check_integer(top, "top")
    if dim is not None:
        check_integer(dim, "dim")
    if weight is not None:
        params["weight"] = weight

    if isinstance(by, str):
        scores = run(by, X, **params)
        K, positions, values = _located_scores(X, scores, by)
    else:
        K = X
        positions, values = _located_ready_scores(X, by, params)
    if np.isnan(values).any():
        raise InvalidInputError(
            mention("by") + f"={brief(by)} gave a NaN, which cannot be ranked."
        )

    if dim is not None:
        ranks = K.ranks[positions]
        of_dim = ranks == dim
        if not of_dim.any():
            warn_of_missing_dim(dim, ranks)
        positions = positions[of_dim]
        values = values[of_dim]
    return best_first(K, positions, values, top, ascending)


def _located_scores(
    K: IndexedComplex, scores: object, by: str
) -> tuple[IndexedComplex, IntArray, FloatArray]:
    """Return the complex that the algorithm `by` scored, with the positions and the values."""
    if not is_labelled(scores):
        raise InvalidInputError(
            mention("by")
            + f"={by!r} returns a {type(scores).__name__}, not scores of simplices. "
            "Rank by a score, such as "
            + advise("'pagerank'", by="pagerank")
            + " or "
            + advise("'passage_centrality'", by="passage_centrality")
            + "."
        )
    if isinstance(scores, Scores):
        # The algorithm may have scored another complex than K, such as a weighted copy.
        positions = np.arange(scores.span.start, scores.span.stop)
        return scores.complex, positions, np.asarray(scores)
    return K, *located_values(K, scores, by, (range(len(K)), K.span(0)))


def _located_ready_scores(
    K: IndexedComplex, scores: object, params: Mapping[str, object]
) -> tuple[IntArray, FloatArray]:
    """Return the positions in `K` and the values of scores that the user passed as `by`."""
    if not is_labelled(scores):
        raise InvalidInputError(
            mention("by")
            + " must be the name of an algorithm, such as 'pagerank', or scores by "
            f"simplex, not {brief(scores)}."
        )
    if params:
        raise InvalidInputError(
            f"The scores are computed already, so {', '.join(params)} cannot apply. Pass "
            "that to the function that computes them."
        )
    if isinstance(scores, Scores) and scores.complex is K:
        return np.arange(scores.span.start, scores.span.stop), np.asarray(scores)
    return located_values(K, scores, "by", (range(len(K)), K.span(0)))


@register_algorithm(cells={"start": "one"})
def evolve(
    X: ComplexLike,
    start: object,
    steps: int,
    *,
    walk: WalkLike = "adjacent",
    alpha: float = 1.0,
    teleport: Teleport = None,
    progress: bool | None = None,
    weight: Weight = None,
) -> Scores:
    """Return the distribution of the walker after a number of steps.

    Each step applies the master equation p ← pP, for the `transition_matrix` P.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    start : simplex, mapping, Series, mask or float array
        Where the walker starts: one simplex, or weights keyed by simplex or listed in state
        order. Weights are scaled to sum to 1.
    steps : int
        The number of steps.
    walk, alpha, teleport
        The walk, the probability α that a step follows a link, and where teleportation
        lands otherwise. See `transition_matrix`.
    progress : bool, optional
        Whether to show a progress bar. See `explorability`.
    weight : str or mapping, optional
        The weights, as in `as_complex`.

    Returns
    -------
    Scores
        The probability of being in each state after exactly `steps` steps.

    See Also
    --------
    diffuse, stationary_distribution

    References
    ----------
    D. Febbe, D. Fanelli and T. Carletti, *Random Walks Across Dimensions: Exploring
    Simplicial Complexes*, arXiv:2601.16086.

    Examples
    --------
    The adjacent walk alternates between even and odd dimensions for ever:

    >>> cw.evolve([[0, 1]], 0, 100)
    Scores({(0,): 0.5, (1,): 0.5, (0, 1): 0})
    >>> cw.evolve([[0, 1]], 0, 101)
    Scores({(0,): 0, (1,): 0, (0, 1): 1})
    """
    steps = check_integer(steps, "steps")
    chain = chain_of(X, walk, alpha, teleport)
    p = start_of(X, chain.span, start)
    if isinstance(p, int):
        p = indicator(chain.n, np.array([p]))

    with solving(progress=progress), bar("Stepping", steps) as advance:
        for _ in range(steps):
            p = chain.forward(p)
            advance(1)
    return scores_at(X, chain.span.start, p)
