"""How much teleportation speeds up the search of a complex."""

import contextlib
import math
import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from itertools import takewhile

import numpy as np

from tnx_crosswalk._markov.curve import Curve
from tnx_crosswalk._markov.hitting import Overflow
from tnx_crosswalk._runtime.jit import assuming_wait
from tnx_crosswalk._runtime.progress import bar
from tnx_crosswalk._runtime.threads import blas_for, in_threads, thread_count
from tnx_crosswalk._utils.checks import as_generator, brief, check_fraction
from tnx_crosswalk._utils.types import Array, ComplexLike, Seed, Teleport
from tnx_crosswalk.algorithms._common import count_nodes, solving
from tnx_crosswalk.algorithms.explorability import of_chain
from tnx_crosswalk.exceptions import DisconnectedError, InvalidInputError
from tnx_crosswalk.operators.teleportation import build_chain, teleportation_matrix
from tnx_crosswalk.registry import register_algorithm

_GRID = np.linspace(0, 1, 101)
# The solves that are spared by values that are exact up to some α, and bounded above it.
# Most optima lie below 0.7.
_SPARED = {0.0: 75, 0.7: 100}
_ALPHA_TOLERANCE = 1e-6
_THREADED = 150  # states from which a small LU is worth a thread


@dataclass(frozen=True)
class OptimalSearch:
    """What `optimal_search` returns.

    Attributes
    ----------
    alpha : float
        The α with the least explorability.
    explorability : float
        ⟨T⟩ at that α.
    gain : float
        ⟨T⟩ at α = 1 over the least, so at least 1.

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
    """What `structural_gain` returns.

    Attributes
    ----------
    value : float
        The gain of the complex over that of its graph.
    complex, graph : OptimalSearch
        The two searches.

    Examples
    --------
    >>> found = cw.structural_gain(nx.karate_club_graph())
    >>> found.value == found.complex.gain / found.graph.gain
    True
    """

    value: float
    complex: OptimalSearch
    graph: OptimalSearch


@register_algorithm
def explorability_curve(
    X: ComplexLike,
    alphas: Iterable[float],
    *,
    walk: str = "adjacent",
    teleport: Teleport = None,
    normalized: bool = False,
    method: str = "auto",
    progress: bool | None = None,
) -> Array:
    """Return the explorability for several values of α.

    On densely knit complexes all α up to 0.99 come from one computation. Elsewhere they
    share the ordering and the factor's pattern.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    alphas : iterable of float
        The chances that a step follows a link.
    walk, teleport
        As in `transition_matrix`.
    normalized, method, progress
        As in `explorability`.

    Returns
    -------
    numpy.ndarray
        ⟨T⟩ for each α.

    Examples
    --------
    >>> cw.explorability_curve([[0, 1, 2]], [0, 0.85, 1]).round(3)
    array([ 7.   ,  9.905, 10.8  ])
    """
    if not isinstance(alphas, Iterable) or getattr(alphas, "ndim", 1) != 1:
        raise InvalidInputError(
            f"alphas must be a list of numbers from 0 to 1, not {brief(alphas)}."
        )
    alphas = [check_fraction(alpha, "alpha") for alpha in alphas]
    chain, nodes = build_chain(X, walk, teleport=teleport), count_nodes(X)
    curve, cheap = np.full(len(alphas), np.nan), Curve(chain, nodes, method)
    lanes = thread_count() if chain.n > _THREADED else 1

    def attempt(places: range, stop: threading.Event) -> None:
        for place in takewhile(lambda _: not stop.is_set(), places):
            curve[place] = cheap.value(alphas[place]) or np.nan
            advance(not np.isnan(curve[place]))

    with (
        solving(method, progress),
        assuming_wait(0),
        blas_for(chain.n),
        bar("Curve", len(alphas)) as advance,
    ):
        cheap.prepare(alphas, lambda reach: sum(alpha <= reach for alpha in alphas))
        in_threads(attempt, [range(lane, len(alphas), lanes) for lane in range(lanes)])
        for place in np.flatnonzero(np.isnan(curve)):
            curve[place] = of_chain(replace(chain, alpha=alphas[place]), nodes, method)
            advance(1)
    return curve / (chain.n if normalized else 1)


@register_algorithm
def optimal_search(
    X: ComplexLike,
    *,
    walk: str = "adjacent",
    teleport: Teleport = None,
    method: str = "auto",
    progress: bool | None = None,
) -> OptimalSearch:
    """Find the α from 0 to 1, both included, with the least explorability.

    The search checks 101 evenly spaced values, and refines each dip by Brent's method.
    A value whose lower bound rules it out is not solved for.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    walk, teleport
        As in `transition_matrix`.
    method, progress
        As in `explorability`.

    Returns
    -------
    OptimalSearch
        With ``.alpha``, ``.explorability`` and ``.gain``.

    Raises
    ------
    DisconnectedError
        If the complex is disconnected, since the gain is then infinite.

    Examples
    --------
    >>> best = cw.optimal_search(nx.karate_club_graph())
    >>> round(best.alpha, 3), round(best.explorability), round(best.gain, 2)
    (0.164, 165, 3.07)
    """
    chain, nodes = build_chain(X, walk, teleport=teleport), count_nodes(X)
    if not chain.connects(nodes):
        raise DisconnectedError(
            f"The complex has {chain.links.n_components:,} components, so the gain of "
            "any alpha < 1 is infinite. Use largest_component."
        )
    tried: dict[float, float] = {}
    cheap = Curve(chain, nodes, method)

    def value(alpha: float) -> float:
        if (alpha := float(alpha)) not in tried:
            tried[alpha] = math.inf
            with contextlib.suppress(DisconnectedError, Overflow):
                tried[alpha] = cheap.value(alpha) or of_chain(
                    replace(chain, alpha=alpha), nodes, method
                )
            advance(1)
        return tried[alpha]

    with (
        solving(method, progress),
        assuming_wait(0),
        blas_for(chain.n),
        bar("Searching", None, unit="values") as advance,
    ):
        tried[1.0] = of_chain(chain, nodes, method)
        cheap.prepare(_SPARED, _SPARED.__getitem__)
        if bounded := [a for a in _GRID if cheap.bounds(a)[0]]:
            value(min(bounded, key=cheap.bounds))
            open_ = [a for a in _contenders(cheap, tried) if not cheap.value(a)]
            cheap.prepare(
                [a + 0.01 for a in open_],
                lambda reach: 5 + sum(a < reach for a in open_),
            )
        contenders = _contenders(cheap, tried)
        _refine_dips(
            value,
            [value(a) if a in contenders else cheap.bounds(a)[0] for a in _GRID],
            contenders,
        )
    alpha = min(tried, key=tried.__getitem__)
    return OptimalSearch(alpha, tried[alpha], tried[1.0] / tried[alpha])


def _contenders(cheap: Curve, tried: dict[float, float]) -> list[float]:
    """List the α of the grid that the bounds do not show to be worse than another."""
    low, high = np.array([cheap.bounds(alpha) for alpha in _GRID]).T
    return _GRID[low <= min(*tried.values(), high.min()) * (1 + 1e-8)].tolist()


def _refine_dips(
    value: Callable[[float], float], on_grid: list[float], contenders: list[float]
) -> None:
    """Call `value` ever closer to each of the `contenders` that is a local minimum."""
    from scipy.optimize import minimize_scalar

    grid, values = _GRID.tolist(), [math.inf, *on_grid, math.inf]
    for i, alpha in enumerate(grid):
        dips = values[i] * (1 - 1e-12) > values[i + 1] <= values[i + 2]
        if not dips or alpha not in contenders:
            continue
        inward = min(max(alpha, _ALPHA_TOLERANCE), 1 - _ALPHA_TOLERANCE)
        if inward != alpha and value(inward) >= value(alpha):
            continue  # an end from which the curve rises
        bounds = grid[max(i - 1, 0)], grid[min(i + 1, len(grid) - 1)]
        with np.errstate(invalid="ignore"):
            minimize_scalar(value, bounds=bounds, options={"xatol": _ALPHA_TOLERANCE})


@register_algorithm
def structural_gain(
    X: ComplexLike,
    *,
    density: float = 1.0,
    walk: str = "adjacent",
    seed: Seed = None,
    method: str = "auto",
    progress: bool | None = None,
) -> StructuralGain:
    """Compare what teleportation gains on a complex with what it gains on its graph.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    density : float, default 1.0
        Below 1, the complex and its graph each get a `teleportation_matrix` of this
        density. At 1 the teleportation is uniform, and nothing is random.
    walk : str, default "adjacent"
        The walk on the complex.
    seed : int, Generator, SeedSequence or RandomState, optional
        The source of randomness.
    method, progress
        As in `explorability`.

    Returns
    -------
    StructuralGain
        With g_s as ``.value``, and the two searches as ``.complex`` and ``.graph``.

    Examples
    --------
    >>> round(cw.structural_gain(nx.karate_club_graph()).value, 2)
    1.6
    """
    density, rng = check_fraction(density, "density"), as_generator(seed)
    # The graph comes first: it has fewer states, and so the higher lowest density.
    jumps = [
        (
            name,
            None
            if density == 1
            else teleportation_matrix(X, density, walk=name, seed=rng),
        )
        for name in ("graph", walk)
    ]
    on_graph, on_complex = (
        optimal_search(X, walk=name, teleport=S, method=method, progress=progress)
        for name, S in jumps
    )
    return StructuralGain(on_complex.gain / on_graph.gain, on_complex, on_graph)
