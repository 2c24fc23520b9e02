"""Features for machine learning: return probabilities, personalised PageRank and walks."""

import numpy as np
import scipy.sparse as sp

from tnx_crosswalk._markov import local_pagerank, returns, walkers
from tnx_crosswalk._runtime.context import solving
from tnx_crosswalk._runtime.memory import require_memory
from tnx_crosswalk._utils.checks import as_generator, check_integer, check_positive
from tnx_crosswalk._utils.messages import mention
from tnx_crosswalk._utils.types import (
    ComplexLike,
    FloatArray,
    IntArray,
    Seed,
    Teleport,
    WalkLike,
)
from tnx_crosswalk.algorithms._common import ALPHA_BELOW_1, chain_of
from tnx_crosswalk.calling import Weight
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.exceptions import InvalidInputError
from tnx_crosswalk.operators.axes import Axis
from tnx_crosswalk.operators.states import ordered_states
from tnx_crosswalk.operators.teleportation import build_chain
from tnx_crosswalk.operators.walks import directed_walk_error
from tnx_crosswalk.registry import register_algorithm

#: Counts are capped at this in an estimate of memory. It is more than any memory holds, and
#: keeps an arbitrarily large Python integer from overflowing a float.
_COUNT_CAP = 2**62

#: The bytes of a float64 or an int64.
_BYTES_PER_ENTRY = 8.0


@register_algorithm(
    cells={"states": "several"},
    axes=[Axis("cell", argument="states"), Axis("step", over="count", start=1)],
)
def return_probabilities(
    X: ComplexLike,
    steps: int,
    *,
    states: object = None,
    walk: WalkLike = "adjacent",
    alpha: float = 1.0,
    teleport: Teleport = None,
    progress: bool | None = None,
    weight: Weight = None,
) -> FloatArray:
    """Return the probability that a walker is back at its start after 1, 2, ..., `steps` steps.

    These are the diagonal entries of the powers of the transition matrix P, computed exactly.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    steps : int
        The number of steps.
    states : list of simplices, or boolean mask, optional
        The starting states. By default all states, in the order of the `IndexedComplex`.
    walk, alpha, teleport
        The walk, the probability α that a step follows a link, and where teleportation
        lands otherwise. See `transition_matrix`.
    progress : bool, optional
        Whether to show a progress bar. See `explorability`.
    weight : str or mapping, optional
        The weights, as in `as_complex`.

    Returns
    -------
    numpy.ndarray
        (Pᵗ)_ii, indexed by ``[state, t - 1]``. For a walk on all cells, the rows of one rank
        are ``K.span(rank)``. On a simplicial complex, the adjacent walk never returns after an
        odd number of steps.

    Raises
    ------
    TooLargeError
        If the result would not fit in memory, or would take more than six hours.

    See Also
    --------
    spectral_dimension, personalized_pagerank

    Examples
    --------
    >>> cw.return_probabilities([[0, 1, 2], [2, 3]], 4, states=[2]).round(4)
    array([[0.    , 0.3889, 0.    , 0.321 ]])
    """
    steps = check_integer(steps, "steps")
    chain = chain_of(X, walk, alpha, teleport)
    start_states = _selected_or_all(X, chain.span, states, "states")
    require_memory(
        _BYTES_PER_ENTRY * max(len(start_states), 1) * min(steps, _COUNT_CAP),
        f"A table of {len(start_states):,} states by {steps:,} steps",
        "Take fewer steps, or name fewer states.",
    )
    with solving(progress=progress):
        return returns.return_probabilities(chain, start_states, steps)


@register_algorithm(
    cells={"sources": "several"},
    axes=[Axis("source", argument="sources"), Axis("cell")],
)
def personalized_pagerank(
    X: ComplexLike,
    sources: object,
    *,
    alpha: float = 0.85,
    tol: float = 1e-6,
    walk: WalkLike = "adjacent",
    progress: bool | None = None,
    weight: Weight = None,
) -> sp.csr_array:
    """Approximate the personalised PageRank vector of each of many sources.

    For each source, the walker always teleports back to that source. The local push algorithm
    visits only the states near it, so the cost per source does not grow with the complex.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    sources : list of simplices, or boolean mask
        ``[0, 1]`` names two nodes, and ``[(0, 1)]`` or ``(0, 1)`` the edge between them.
    alpha : float, default 0.85
        The probability that a step follows a link. It must be below 1.
    tol : float, default 1e-6
        Each score is too low by at most `tol` times its state's weighted degree, and never too
        high. If the mean link weighs more than 1, the bound is divided by that mean.
    walk : str or callable, default "adjacent"
        The walk, which defines the states and their links. See `adjacency_matrix`.
    progress : bool, optional
        Whether to show a progress bar. See `explorability`.
    weight : str or mapping, optional
        The weights, as in `as_complex`.

    Returns
    -------
    scipy.sparse.csr_array
        Indexed by ``[source, state]``. The total error of a row is 1 minus its sum.

    Raises
    ------
    InvalidInputError
        If the walk is directed. The bound on the error needs a reversible one.
    TooLargeError
        If the result would not fit in memory.

    See Also
    --------
    pagerank : PageRank for one teleportation vector, solved on the whole complex.

    References
    ----------
    R. Andersen, F. Chung and K. Lang, *Local Graph Partitioning using PageRank Vectors*,
    FOCS 2006.

    Examples
    --------
    >>> cw.personalized_pagerank([[0, 1]], [0, 1], alpha=0.5).toarray().round(3)
    array([[0.583, 0.083, 0.333],
           [0.083, 0.583, 0.333]])
    """
    chain = build_chain(X, walk, alpha)
    if chain.links.is_directed:
        # Without reversibility, small residuals do not bound the error of each score.
        raise directed_walk_error(
            walk, "personalized_pagerank", ", or give pagerank a personalization"
        )
    tol = check_positive(tol, "tol")
    if chain.alpha == 1:
        raise InvalidInputError(
            "With "
            + mention("alpha")
            + "=1 the walker never returns to its source. Use "
            + ALPHA_BELOW_1
            + ", or stationary_distribution."
        )

    source_states = ordered_states(X, chain.span, sources, "sources")
    with solving(progress=progress):
        return local_pagerank.personalized(chain.links, source_states, chain.alpha, tol)


@register_algorithm(
    cells={"starts": "several"},
    axes=[Axis("walk", over="count"), Axis("step", over="count")],
    returns="positions",
)
def sample_walks(
    X: ComplexLike,
    steps: int,
    *,
    walks_per_state: int = 1,
    starts: object = None,
    seed: Seed = None,
    walk: WalkLike = "adjacent",
    alpha: float = 1.0,
    teleport: Teleport = None,
    progress: bool | None = None,
    weight: Weight = None,
) -> IntArray:
    """Sample random walks of a fixed length from many starting states, in parallel.

    A seed gives the same result on any number of threads.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    steps : int
        The number of steps in each walk.
    walks_per_state : int, default 1
        The number of walks from each starting state. They are consecutive rows of the result.
    starts : list of simplices, or boolean mask, optional
        The starting states. By default all states, in the order of the `IndexedComplex`.
    seed : int, Generator, SeedSequence or RandomState, optional
        The source of randomness.
    walk, alpha, teleport
        The walk, the probability α that a step follows a link, and where teleportation
        lands otherwise. See `transition_matrix`.
    progress : bool, optional
        Whether to show a progress bar. See `explorability`.
    weight : str or mapping, optional
        The weights, as in `as_complex`.

    Returns
    -------
    numpy.ndarray
        Positions in the complex, indexed by ``[walk, step]``, with the start as step 0.
        `IndexedComplex.cells_at` turns a row into cells.

    Raises
    ------
    TooLargeError
        If the result would not fit in memory.

    See Also
    --------
    random_walk, simulate_occupation

    Examples
    --------
    >>> K = cw.as_complex([["a", "b"]])
    >>> walks = cw.sample_walks(K, 1, starts=["a", "b"], walks_per_state=2, seed=1)
    >>> walks.shape, K.cells_at(walks[0])
    ((4, 2), [('a',), ('a', 'b')])
    """
    steps = check_integer(steps, "steps")
    walks_per_state = check_integer(walks_per_state, "walks_per_state", 1)
    chain = chain_of(X, walk, alpha, teleport)
    rng = as_generator(seed)
    start_states = _selected_or_all(X, chain.span, starts, "starts")

    # Besides its steps + 1 positions, a walk has a start and a random stream.
    entries_per_walk = min(steps + 3, _COUNT_CAP)
    n_walks = max(len(start_states), 1) * min(walks_per_state, _COUNT_CAP)
    require_memory(
        _BYTES_PER_ENTRY * n_walks * entries_per_walk,
        f"A corpus of {len(start_states) * walks_per_state:,} walks of {steps:,} steps",
        "Take fewer or shorter walks, or use simulate_occupation, which stores none.",
    )

    with solving(progress=progress):
        paths = walkers.paths(chain, start_states.repeat(walks_per_state), steps, rng)
    # Convert states to positions in the complex.
    paths += chain.span.start
    return paths


def _selected_or_all(
    K: IndexedComplex, span: range, selection: object, name: str
) -> IntArray:
    """Return the selected states in the user's order, or all states for None."""
    if selection is None:
        return np.arange(len(span))
    return ordered_states(K, span, selection, name).astype(np.int64)
