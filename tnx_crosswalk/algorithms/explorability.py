"""The explorability ⟨T⟩: the mean first-passage time over all pairs of nodes."""

from dataclasses import dataclass

from tnx_crosswalk._markov.estimate import estimate_mean_over_pairs
from tnx_crosswalk._markov.passage import mean_over_pairs
from tnx_crosswalk._runtime.context import solving
from tnx_crosswalk._utils.checks import as_generator, check_positive
from tnx_crosswalk._utils.types import ComplexLike, Seed, Teleport, WalkLike
from tnx_crosswalk.algorithms._common import chain_of, paired_states, require_connected
from tnx_crosswalk.calling import Weight
from tnx_crosswalk.registry import register_algorithm


@dataclass(frozen=True)
class Estimate:
    """A randomised estimate with its standard error.

    `estimate_explorability` and `estimate_kemeny_constant` return one.

    Attributes
    ----------
    value : float
        The estimate.
    stderr : float
        Its standard error. It is widened so that ``value ± 2 * stderr`` covers the exact value
        95% of the time, even if the samples are skewed. It is 0 only if the value is exact.
    samples : int
        The number of random vectors that were used.

    Examples
    --------
    >>> estimate = cw.estimate_explorability(nx.karate_club_graph(), rtol=0.2, seed=1)
    >>> estimate.samples >= 32, estimate.stderr < 0.1 * estimate.value
    (True, True)
    """

    value: float
    stderr: float
    samples: int


@register_algorithm(cells={"among": "rank or several"})
def explorability(
    X: ComplexLike,
    *,
    among: object = None,
    normalized: bool = False,
    walk: WalkLike = "adjacent",
    alpha: float = 1.0,
    teleport: Teleport = None,
    method: str = "auto",
    progress: bool | None = None,
    weight: Weight = None,
) -> float:
    """Return ⟨T⟩, the mean first-passage time over ordered pairs of distinct nodes.

    The first-passage time from i to j is the number of steps that a random walker from i takes
    to reach j for the first time. The lower ⟨T⟩ is, the faster the walk searches the complex.
    The result comes from linear solves, and involves no sampling.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    among : int, or list of simplices, or boolean mask, optional
        Average over pairs of the cells of this rank, or of these cells. The default is the
        nodes, which have rank 0, or all states of a `same_rank_walk`.
    normalized : bool, default False
        Divide by the number of states, to compare walks and complexes.
    walk, alpha, teleport
        The walk, the probability α that a step follows a link, and where teleportation
        lands otherwise. See `transition_matrix`.
    method : {"auto", "dense", "sparse", "cg"}, default "auto"
        The solver: a dense or a sparse factorisation, or an iteration. That is conjugate
        gradients, or BiCGSTAB if the chain is not reversible. "auto" chooses by estimated time
        and memory, and reports its choice to the logger "tnx_crosswalk".
    progress : bool, optional
        Whether to show a progress bar on standard error. By default it appears only for
        long computations in a terminal.
    weight : str or mapping, optional
        The weights, as in `as_complex`.

    Returns
    -------
    float
        The mean number of steps.

    Raises
    ------
    InvalidInputError
        If there are fewer than two nodes, or `among` selects fewer than two cells.
    DisconnectedError
        If the walker may never get from some node to another.
    TooLargeError
        If the computation would exceed the limits on memory or time.
        `estimate_explorability` handles larger complexes.

    See Also
    --------
    estimate_explorability, explorability_curve, mean_first_passage_times

    References
    ----------
    D. Febbe, D. Fanelli and T. Carletti, *Random Walks Across Dimensions: Exploring
    Simplicial Complexes*, arXiv:2601.16086.

    Examples
    --------
    >>> G = nx.karate_club_graph()
    >>> round(cw.explorability(G), 4), round(cw.explorability(G, walk="graph"), 4)
    (507.023, 65.3849)
    >>> round(cw.explorability(G, among=1), 4)  # from edge to edge
    410.3105
    """
    chain = chain_of(X, walk, alpha, teleport)
    states = paired_states(X, chain.span, among)
    with solving(method, progress):
        require_connected(X, chain, "the explorability", states)
        mean_time = mean_over_pairs(chain, states, method)
    return mean_time / chain.n if normalized else mean_time


@register_algorithm(cells={"among": "rank or several"})
def estimate_explorability(
    X: ComplexLike,
    *,
    among: object = None,
    rtol: float = 0.01,
    normalized: bool = False,
    seed: Seed = None,
    walk: WalkLike = "adjacent",
    alpha: float = 1.0,
    teleport: Teleport = None,
    method: str = "auto",
    progress: bool | None = None,
    weight: Weight = None,
) -> Estimate:
    """Estimate the explorability of a complex that is too large for `explorability`.

    The method is stochastic trace estimation, with one linear solve per sample. If reaching
    `rtol` would take more samples than there are nodes, and more than 4096, the exact value is
    computed instead.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    among : int, or list of simplices, or boolean mask, optional
        The cells whose pairs are averaged over, by default the nodes. See `explorability`.
    rtol : float, default 0.01
        Sample until two standard errors are at most this fraction of the value.
    normalized : bool, default False
        Divide by the number of states.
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

    See Also
    --------
    explorability

    References
    ----------
    R. A. Meyer, C. Musco, C. Musco and D. P. Woodruff, *Hutch++: Optimal Stochastic
    Trace Estimation*, arXiv:2010.09649.

    Examples
    --------
    >>> estimate = cw.estimate_explorability(nx.karate_club_graph(), rtol=0.02, seed=1)
    >>> abs(estimate.value - 507.023) < 3 * estimate.stderr < 16
    True
    """
    rtol = check_positive(rtol, "rtol")
    rng = as_generator(seed)
    chain = chain_of(X, walk, alpha, teleport)
    states = paired_states(X, chain.span, among)
    require_connected(X, chain, "the explorability", states)

    with solving(method, progress, reproducible=True):
        value, stderr, samples = estimate_mean_over_pairs(
            chain, states, rtol, rng, method
        )
    scale = chain.n if normalized else 1
    return Estimate(value / scale, stderr / scale, samples)
