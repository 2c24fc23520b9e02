"""How much teleportation speeds up the search of a complex.

α is the probability that a step follows a link, and ⟨T⟩(α) is the explorability. The gain of
teleportation is g = ⟨T⟩(1) / min ⟨T⟩(α). The structural gain is g_s = g(complex) / g(graph).
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from tnx_crosswalk._markov.chain import Chain
from tnx_crosswalk._markov.curve import Curve
from tnx_crosswalk._markov.optimum import optimum
from tnx_crosswalk._runtime.blas import limit_blas_threads
from tnx_crosswalk._runtime.context import solving
from tnx_crosswalk._runtime.progress import bar
from tnx_crosswalk._utils.checks import as_generator, brief, check_fraction
from tnx_crosswalk._utils.messages import mention
from tnx_crosswalk._utils.types import (
    ComplexLike,
    FloatArray,
    IntArray,
    Seed,
    Teleport,
    WalkLike,
)
from tnx_crosswalk.algorithms._common import (
    disconnected_error,
    paired_states,
    require_connected,
    warn_if_never_teleporting,
)
from tnx_crosswalk.calling import Weight
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.exceptions import InvalidInputError
from tnx_crosswalk.operators.axes import Axis
from tnx_crosswalk.operators.effects import ignoring_idle_options
from tnx_crosswalk.operators.teleportation import build_chain, teleportation_matrix
from tnx_crosswalk.operators.walks import warn_if_graph_drops_memberships
from tnx_crosswalk.registry import register_algorithm

#: About how many values of α a search tries, for the warning about long computations.
SOLVES_PER_SEARCH = 8


@dataclass(frozen=True)
class OptimalSearch:
    """The best amount of teleportation, as `optimal_search` finds it.

    Attributes
    ----------
    alpha : float
        The probability α of following a link that minimises the explorability ⟨T⟩.
    explorability : float
        ⟨T⟩ at that α.
    gain : float
        ⟨T⟩ without teleportation, at α = 1, divided by the minimum. It is at least 1.

    Examples
    --------
    >>> cw.optimal_search(nx.complete_graph(5), walk="graph").gain
    1.0
    """

    alpha: float
    explorability: float
    gain: float


@dataclass(frozen=True)
class StructuralGain:
    """The gains of teleportation on a complex and on its graph, from `structural_gain`.

    Attributes
    ----------
    value : float
        The gain of the complex divided by that of its graph.
    complex, graph : OptimalSearch
        The optimal searches of the complex and of its graph.

    Examples
    --------
    >>> gains = cw.structural_gain(nx.karate_club_graph())
    >>> gains.value == gains.complex.gain / gains.graph.gain
    True
    """

    value: float
    complex: OptimalSearch
    graph: OptimalSearch


@register_algorithm(
    cells={"among": "rank or several"},
    axes=[Axis("alpha", over="values", argument="alphas")],
)
def explorability_curve(
    X: ComplexLike,
    alphas: Iterable[float],
    *,
    among: object = None,
    walk: WalkLike = "adjacent",
    teleport: Teleport = None,
    normalized: bool = False,
    method: str = "auto",
    progress: bool | None = None,
    weight: Weight = None,
) -> FloatArray:
    """Return the explorability ⟨T⟩ for several probabilities α of following a link.

    The values share their work, unlike separate calls of `explorability`. Where a sparse
    factorisation would fill in heavily, one computation gives all α up to 0.99. Otherwise they
    share the fill-reducing ordering and the pattern of the factor.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    alphas : iterable of float
        The values of α, each from 0 to 1.
    among : int, or list of simplices, or boolean mask, optional
        The cells whose pairs are averaged over, by default the nodes. See `explorability`.
    walk, teleport
        The walk, and where teleportation lands. See `transition_matrix`.
    normalized : bool, default False
        Divide by the number of states.
    method, progress
        The solver, and whether to show a progress bar. See `explorability`.
    weight : str or mapping, optional
        The weights, as in `as_complex`.

    Returns
    -------
    numpy.ndarray
        ⟨T⟩ for each α.

    See Also
    --------
    estimate_explorability_curve, explorability, optimal_search

    References
    ----------
    D. Febbe, D. Fanelli and T. Carletti, *Random Walks Across Dimensions: Exploring
    Simplicial Complexes*, arXiv:2601.16086.

    Examples
    --------
    >>> cw.explorability_curve([[0, 1, 2]], [0, 0.85, 1]).round(3)
    array([ 7.   ,  9.905, 10.8  ])
    """
    alphas = checked_alphas(alphas)
    chain, states = chain_for_curve(X, alphas, among, walk, teleport)

    with (
        repeated_solves(chain, method, progress, len(alphas)),
        bar("Curve", len(alphas)) as advance,
    ):
        # A computation that is valid up to some α saves one solve for each value up to it.
        solves_saved = {alpha: count for count, alpha in enumerate(sorted(alphas), 1)}
        curve = Curve(chain, states, method, "estimate_explorability_curve")
        curve.prepare(solves_saved)

        values = np.empty(len(alphas))
        for index, alpha in enumerate(alphas):
            values[index] = curve.value(alpha)
            advance(1)
    return values / chain.n if normalized else values


def checked_alphas(alphas: object) -> list[float]:
    """Return `alphas` as a list of floats from 0 to 1."""
    if not isinstance(alphas, Iterable) or getattr(alphas, "ndim", 1) != 1:
        raise InvalidInputError(
            f"alphas must be a list of numbers from 0 to 1, not {brief(alphas)}."
        )
    return [check_fraction(alpha, "alpha") for alpha in alphas]


def chain_for_curve(
    K: IndexedComplex,
    alphas: list[float],
    among: object,
    walk: WalkLike,
    teleport: Teleport,
) -> tuple[Chain, IntArray]:
    """Return the chain at α = 1 and the states to pair, which must connect at all `alphas`."""
    chain = build_chain(K, walk, teleport=teleport)
    states = paired_states(K, chain.span, among)
    if teleport is not None and alphas:
        warn_if_never_teleporting(replace(chain, alpha=min(alphas)), "teleport")
    for alpha in alphas:
        require_connected(K, replace(chain, alpha=alpha), "the explorability", states)
    return chain, states


@contextmanager
def repeated_solves(
    chain: Chain, method: str, progress: bool | None, n_solves: int
) -> Iterator[None]:
    """Set up about `n_solves` solves of one chain at different α.

    Compiling is taken to be free, since the repetition repays it. This also makes the choice of
    solver the same in every process.
    """
    with (
        solving(method, progress, compile_seconds=0, solves=n_solves),
        limit_blas_threads(chain.n),
    ):
        yield


@register_algorithm(cells={"among": "rank or several"})
def optimal_search(
    X: ComplexLike,
    *,
    among: object = None,
    walk: WalkLike = "adjacent",
    teleport: Teleport = None,
    method: str = "auto",
    progress: bool | None = None,
    weight: Weight = None,
) -> OptimalSearch:
    """Find the probability α of following a link that minimises the explorability ⟨T⟩.

    The optimum may be 0 or 1. The search evaluates ⟨T⟩ about seven times, with one fill-reducing
    ordering. It first samples 1 − α on a logarithmic scale, until a lower bound rules out the
    remaining range. It then samples wherever interpolation suggests a lower value.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    among : int, or list of simplices, or boolean mask, optional
        The cells whose pairs are averaged over, by default the nodes. See `explorability`.
    walk, teleport
        The walk, and where teleportation lands. See `transition_matrix`.
    method, progress
        The solver, and whether to show a progress bar. See `explorability`.
    weight : str or mapping, optional
        The weights, as in `as_complex`.

    Returns
    -------
    OptimalSearch
        The best α as ``.alpha``, the minimum of ⟨T⟩ as ``.explorability``, and the factor by
        which teleportation lowers ⟨T⟩ as ``.gain``.

    Raises
    ------
    DisconnectedError
        If the links alone do not lead from each node to every other, since the gain is then
        infinite.

    See Also
    --------
    estimate_optimal_search, explorability_curve, structural_gain

    References
    ----------
    D. Febbe, D. Fanelli and T. Carletti, *Random Walks Across Dimensions: Exploring
    Simplicial Complexes*, arXiv:2601.16086.

    Examples
    --------
    >>> best = cw.optimal_search(nx.karate_club_graph())
    >>> round(best.alpha, 3), round(best.explorability), round(best.gain, 2)
    (0.164, 165, 3.07)
    """
    chain, states = chain_for_search(X, among, walk, teleport)
    return _search(chain, states, method, progress, "estimate_optimal_search")


def chain_for_search(
    K: IndexedComplex, among: object, walk: WalkLike, teleport: Teleport
) -> tuple[Chain, IntArray]:
    """Return the chain at α = 1 and the states to pair, whose gain must be finite."""
    chain = build_chain(K, walk, teleport=teleport)
    states = paired_states(K, chain.span, among)
    if not chain.connects(states):
        raise disconnected_error(
            K, chain.links, "the gain of any " + mention("alpha") + " < 1 is infinite"
        )
    return chain, states


def _search(
    chain: Chain, states: IntArray, method: str, progress: bool | None, estimator: str
) -> OptimalSearch:
    """Search exactly. If that is long or refused, advise the function `estimator`."""
    with (
        repeated_solves(chain, method, progress, SOLVES_PER_SEARCH),
        bar("Searching", None, unit="values") as advance,
    ):
        alpha, minimum, at_one = optimum(
            Curve(chain, states, method, estimator), advance
        )
    return OptimalSearch(alpha, minimum, gain=at_one / minimum)


@register_algorithm
def structural_gain(
    X: ComplexLike,
    *,
    density: float = 1.0,
    per_row: float | None = None,
    walk: WalkLike = "adjacent",
    seed: Seed = None,
    method: str = "auto",
    progress: bool | None = None,
    weight: Weight = None,
) -> StructuralGain:
    """Return the gain of teleportation on a complex, relative to that on its graph.

    The gain g is the factor by which the best amount of teleportation lowers the explorability,
    as `optimal_search` finds it. The structural gain is g_s = g(complex) / g(graph), where the
    graph is that of the walk "graph".

    That walk has no directions and ignores the weights of single memberships, whatever `walk`
    is. If `walk` has either, g_s measures their effect too. Weights of memberships that only
    the graph ignores give an `InputWarning`.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    density : float, default 1.0
        Below 1, the complex and its graph each get a `teleportation_matrix` of this
        density. At 1 the teleportation is uniform, and nothing is random.
    per_row : float, optional
        In place of `density`, the mean number of entries in a row of both matrices. The
        complex has more states than its graph, and so gets the lower density.
    walk : str or callable, default "adjacent"
        The walk on the complex.
    seed : int, Generator, SeedSequence or RandomState, optional
        The source of randomness.
    method, progress
        The solver, and whether to show a progress bar. See `explorability`.
    weight : str or mapping, optional
        The weights, as in `as_complex`.

    Returns
    -------
    StructuralGain
        The ratio g_s as ``.value``, and the two searches as ``.complex`` and ``.graph``.

    See Also
    --------
    estimate_structural_gain, optimal_search, teleportation_matrix

    References
    ----------
    D. Febbe, D. Fanelli and T. Carletti, *Random Walks Across Dimensions: Exploring
    Simplicial Complexes*, arXiv:2601.16086.

    Examples
    --------
    >>> round(cw.structural_gain(nx.karate_club_graph()).value, 2)
    1.6
    """
    on_graph, on_complex = (
        _search(chain, states, method, progress, "estimate_structural_gain")
        for chain, states in chains_to_compare(
            X, density, per_row, walk, as_generator(seed)
        )
    )
    return StructuralGain(on_complex.gain / on_graph.gain, on_complex, on_graph)


def chains_to_compare(
    K: IndexedComplex,
    density: float,
    per_row: float | None,
    walk: WalkLike,
    rng: np.random.Generator,
) -> list[tuple[Chain, IntArray]]:
    """Return `chain_for_search` of the graph and of `walk`, each with its own teleportation."""
    density = check_fraction(density, "density")
    sparse_density = density if density < 1 else None

    def chain_of(walk: WalkLike) -> tuple[Chain, IntArray]:
        S = None
        if sparse_density is not None or per_row is not None:
            S = teleportation_matrix(
                K, sparse_density, per_row=per_row, walk=walk, seed=rng
            )
        return chain_for_search(K, None, walk, S)

    # The graph has fewer states, and so needs the higher density. It comes first, so that an
    # error names a density that works for both.
    with ignoring_idle_options():
        on_graph = chain_of("graph")
    on_complex = chain_of(walk)
    warn_if_graph_drops_memberships(K, walk)
    return [on_graph, on_complex]
