"""Estimates of the curve, the best α and the structural gain, with their standard errors."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import astuple, dataclass

import numpy as np

from tnx_crosswalk._markov.chain import Chain
from tnx_crosswalk._markov.curve import Curve
from tnx_crosswalk._markov.estimated_optimum import (
    draw_seed,
    estimate_at,
    estimate_optimum,
)
from tnx_crosswalk._runtime.context import solving
from tnx_crosswalk._runtime.progress import bar
from tnx_crosswalk._utils.checks import as_generator, check_positive
from tnx_crosswalk._utils.types import (
    ComplexLike,
    FloatArray,
    IntArray,
    Seed,
    Teleport,
    WalkLike,
)
from tnx_crosswalk.algorithms.search import (
    SOLVES_PER_SEARCH,
    OptimalSearch,
    StructuralGain,
    chain_for_curve,
    chain_for_search,
    chains_to_compare,
    checked_alphas,
    repeated_solves,
)
from tnx_crosswalk.calling import Weight
from tnx_crosswalk.operators.axes import Axis
from tnx_crosswalk.registry import register_algorithm


@dataclass(frozen=True, eq=False)
class CurveEstimate:
    """The explorability at several α, as `estimate_explorability_curve` estimates it.

    Attributes
    ----------
    value, stderr, samples : numpy.ndarray
        For each α, the fields of an `Estimate`.

    Examples
    --------
    >>> curve = cw.estimate_explorability_curve(nx.karate_club_graph(), [0, 0.5], seed=1)
    >>> (curve.stderr > 0).tolist()  # uniform jumps alone have a closed form
    [False, True]
    """

    value: FloatArray
    stderr: FloatArray
    samples: IntArray

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, CurveEstimate):
            return NotImplemented
        return all(map(np.array_equal, astuple(self), astuple(other)))


@dataclass(frozen=True)
class OptimalSearchEstimate(OptimalSearch):
    """An `OptimalSearch` with standard errors, from `estimate_optimal_search`.

    Two standard errors cover the exact value about 95% of the time. They are 0 only if the
    search was exact.

    Attributes
    ----------
    alpha, explorability, gain : float
        The estimates.
    alpha_stderr : float
        The standard error of `alpha`. It is large if the curve is flat around its minimum, or
        has a second one that is nearly as low.
    explorability_stderr, gain_stderr : float
        The standard errors of the other two. They allow for `alpha` not being quite the best.

    Examples
    --------
    >>> best = cw.estimate_optimal_search(nx.karate_club_graph(), seed=1)
    >>> 2 * best.gain_stderr <= 0.01 * best.gain
    True
    """

    alpha_stderr: float
    explorability_stderr: float
    gain_stderr: float


@dataclass(frozen=True)
class StructuralGainEstimate(StructuralGain):
    """A `StructuralGain` with its standard error, from `estimate_structural_gain`.

    Attributes
    ----------
    value : float
        The gain of the complex divided by that of its graph.
    complex, graph : OptimalSearchEstimate
        The optimal searches of the complex and of its graph.
    stderr : float
        The standard error of `value`, for the teleportation matrices that were drawn. It does
        not include the variation from one draw of them to the next.

    Examples
    --------
    >>> gains = cw.estimate_structural_gain(nx.karate_club_graph(), rtol=0.05, seed=1)
    >>> gains.value - 2 * gains.stderr > 1
    True
    """

    complex: OptimalSearchEstimate
    graph: OptimalSearchEstimate
    stderr: float


@register_algorithm(
    cells={"among": "rank or several"},
    axes=[Axis("alpha", over="values", argument="alphas")],
)
def estimate_explorability_curve(
    X: ComplexLike,
    alphas: Iterable[float],
    *,
    among: object = None,
    rtol: float = 0.01,
    seed: Seed = None,
    walk: WalkLike = "adjacent",
    teleport: Teleport = None,
    normalized: bool = False,
    method: str = "auto",
    progress: bool | None = None,
    weight: Weight = None,
) -> CurveEstimate:
    """Estimate the curve of a complex that is too large for `explorability_curve`.

    Each value is found as by `estimate_explorability`, from the same sequence of random
    vectors. So neighbouring values err alike, and the curve is smooth, but for a step within its
    error where more vectors become necessary. A value does not depend on the other `alphas`.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    alphas : iterable of float
        The values of α, each from 0 to 1.
    among : int, or list of simplices, or boolean mask, optional
        The cells whose pairs are averaged over, by default the nodes. See `explorability`.
    rtol : float, default 0.01
        Sample until two standard errors are at most this fraction of each value.
    seed : int, Generator, SeedSequence or RandomState, optional
        The source of randomness.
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
    CurveEstimate
        ⟨T⟩ for each α as ``.value``, and the standard errors as ``.stderr``.

    See Also
    --------
    explorability_curve, estimate_optimal_search, plot_explorability_curve

    Examples
    --------
    >>> G = nx.karate_club_graph()
    >>> curve = cw.estimate_explorability_curve(G, [0.5, 0.9], seed=1)
    >>> errors = abs(curve.value - cw.explorability_curve(G, [0.5, 0.9]))
    >>> bool((errors < 3 * curve.stderr).all())
    True
    """
    rtol = check_positive(rtol, "rtol")
    common_seed = draw_seed(as_generator(seed))
    alphas = checked_alphas(alphas)
    chain, states = chain_for_curve(X, alphas, among, walk, teleport)

    curve = Curve(chain, states, method)
    values = np.empty(len(alphas))
    stderrs = np.empty(len(alphas))
    samples = np.empty(len(alphas), int)
    with (
        _only_bar("Curve", len(alphas), progress) as advance,
        repeated_solves(chain, method, None, len(alphas)),
    ):
        for index, alpha in enumerate(alphas):
            rng = np.random.default_rng(common_seed)
            estimate = estimate_at(curve, alpha, rtol, rng, method)
            values[index], stderrs[index], samples[index] = estimate
            advance(1)
    scale = chain.n if normalized else 1
    return CurveEstimate(values / scale, stderrs / scale, samples)


@contextmanager
def _only_bar(
    title: str, total: int | None, progress: bool | None
) -> Iterator[Callable[[float], object]]:
    """Show a bar that counts values of ⟨T⟩, and hide those of the solves within it."""
    with (
        solving(progress=progress),
        bar(title, total, unit="values") as advance,
        solving(progress=False),
    ):
        yield advance


@register_algorithm(cells={"among": "rank or several"})
def estimate_optimal_search(
    X: ComplexLike,
    *,
    among: object = None,
    rtol: float = 0.01,
    seed: Seed = None,
    walk: WalkLike = "adjacent",
    teleport: Teleport = None,
    method: str = "auto",
    progress: bool | None = None,
    weight: Weight = None,
) -> OptimalSearchEstimate:
    """Estimate the best α and its gain, on a complex that is too large for `optimal_search`.

    The search is that of `optimal_search`, on a curve that is estimated from the same 16 random
    vectors at about ten values of α. It is repeated with more vectors if their spread leaves the
    minimum in doubt, and is exact if that would take as many vectors as there are nodes. New
    vectors then give ⟨T⟩ at the chosen α, so that a value that was low by chance is not reported.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    among : int, or list of simplices, or boolean mask, optional
        The cells whose pairs are averaged over, by default the nodes. See `explorability`.
    rtol : float, default 0.01
        Sample until two standard errors of the least ⟨T⟩, and of the gain, are at most this
        fraction of it. The error of α falls as the square root of `rtol`.
    seed : int, Generator, SeedSequence or RandomState, optional
        The source of randomness.
    walk, teleport
        The walk, and where teleportation lands. See `transition_matrix`.
    method, progress
        The solver, and whether to show a progress bar. See `explorability`.
    weight : str or mapping, optional
        The weights, as in `as_complex`.

    Returns
    -------
    OptimalSearchEstimate
        ``.alpha``, ``.explorability`` and ``.gain``, and their standard errors, such as
        ``.alpha_stderr``.

    Raises
    ------
    DisconnectedError
        If the links alone do not lead from each node to every other, since the gain is then
        infinite.

    See Also
    --------
    optimal_search, estimate_explorability_curve, estimate_structural_gain

    Examples
    --------
    >>> best = cw.estimate_optimal_search(nx.karate_club_graph(), rtol=0.05, seed=1)
    >>> abs(best.alpha - 0.164) < 3 * best.alpha_stderr < 0.05
    True
    >>> abs(best.gain - 3.07) < 3 * best.gain_stderr < 0.25
    True
    """
    rtol = check_positive(rtol, "rtol")
    rng = as_generator(seed)
    chain, states = chain_for_search(X, among, walk, teleport)
    with _only_bar("Searching", None, progress) as advance:
        return _estimated_search(chain, states, rtol, rng, method, advance)


def _estimated_search(
    chain: Chain,
    states: IntArray,
    rtol: float,
    rng: np.random.Generator,
    method: str,
    advance: Callable[[float], object],
) -> OptimalSearchEstimate:
    with repeated_solves(chain, method, None, SOLVES_PER_SEARCH):
        found = estimate_optimum(chain, states, rtol, rng, method, advance)
    return OptimalSearchEstimate(*found)


@register_algorithm
def estimate_structural_gain(
    X: ComplexLike,
    *,
    density: float = 1.0,
    per_row: float | None = None,
    rtol: float = 0.01,
    walk: WalkLike = "adjacent",
    seed: Seed = None,
    method: str = "auto",
    progress: bool | None = None,
    weight: Weight = None,
) -> StructuralGainEstimate:
    """Estimate the structural gain of a complex that is too large for `structural_gain`.

    Both gains are found as by `estimate_optimal_search`. As in `structural_gain`, the graph's
    walk has no directions, and ignores the weights of single memberships with a warning.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    density, per_row
        How full the two teleportation matrices are. See `structural_gain`.
    rtol : float, default 0.01
        Sample until two standard errors are at most this fraction of the value.
    walk : str or callable, default "adjacent"
        The walk on the complex.
    seed : int, Generator, SeedSequence or RandomState, optional
        The source of randomness. A seed draws the same teleportation matrices here as in
        `structural_gain`.
    method, progress
        The solver, and whether to show a progress bar. See `explorability`.
    weight : str or mapping, optional
        The weights, as in `as_complex`.

    Returns
    -------
    StructuralGainEstimate
        The ratio g_s as ``.value``, its standard error as ``.stderr``, and the two searches as
        ``.complex`` and ``.graph``.

    See Also
    --------
    structural_gain, estimate_optimal_search

    Examples
    --------
    >>> G = nx.karate_club_graph()
    >>> gains = cw.estimate_structural_gain(G, per_row=10, rtol=0.05, seed=1)
    >>> exact = cw.structural_gain(G, per_row=10, seed=1)
    >>> abs(gains.value - exact.value) < 3 * gains.stderr
    True
    """
    # The two relative errors are independent, and so add in squares.
    rtol_of_each = check_positive(rtol, "rtol") / math.sqrt(2)
    rng = as_generator(seed)
    chains = chains_to_compare(X, density, per_row, walk, rng)
    with _only_bar("Searching", None, progress) as advance:
        on_graph, on_complex = (
            _estimated_search(chain, states, rtol_of_each, rng, method, advance)
            for chain, states in chains
        )
    return ratio_of_gains(on_complex, on_graph)


def ratio_of_gains(
    on_complex: OptimalSearchEstimate, on_graph: OptimalSearchEstimate
) -> StructuralGainEstimate:
    """Return the structural gain of two searches that were estimated independently."""
    value = on_complex.gain / on_graph.gain
    relative_error = math.hypot(
        on_complex.gain_stderr / on_complex.gain, on_graph.gain_stderr / on_graph.gain
    )
    return StructuralGainEstimate(value, on_complex, on_graph, relative_error * value)
