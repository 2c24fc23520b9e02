"""First-passage times: how many steps the walker takes from one simplex to another."""

from typing import TYPE_CHECKING

from tnx_crosswalk._markov import hitting, passage
from tnx_crosswalk._runtime.context import solving
from tnx_crosswalk._runtime.memory import require_memory
from tnx_crosswalk._utils.checks import check_integer
from tnx_crosswalk._utils.types import (
    ComplexLike,
    FloatArray,
    IntArray,
    SimplexLike,
    Teleport,
    WalkLike,
)
from tnx_crosswalk.algorithms._common import chain_of
from tnx_crosswalk.calling import Weight
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.classes.scores import Scores, scores_at
from tnx_crosswalk.operators.axes import Axis, cell_index
from tnx_crosswalk.operators.states import (
    default_states,
    ordered_states,
    state_of,
    target_set,
)
from tnx_crosswalk.registry import register_algorithm

if TYPE_CHECKING:
    import pandas as pd


@register_algorithm(
    cells={"sources": "several", "targets": "several"},
    axes=[
        Axis("source", over="nodes", argument="sources"),
        Axis("target", over="nodes", argument="targets"),
    ],
)
def mean_first_passage_times(
    X: ComplexLike,
    *,
    sources: object = None,
    targets: object = None,
    walk: WalkLike = "adjacent",
    alpha: float = 1.0,
    teleport: Teleport = None,
    method: str = "auto",
    progress: bool | None = None,
    weight: Weight = None,
) -> FloatArray:
    """Return T_ij, the mean number of steps from i to the first visit to j.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    sources, targets : list of simplices, or boolean mask, optional
        By default the nodes, in the order of `IndexedComplex.nodes`, or all states of a
        `same_rank_walk`. ``[0, 1]`` names two nodes, and ``[(0, 1)]`` or ``(0, 1)`` the
        edge between them.
    walk, alpha, teleport
        The walk, the probability α that a step follows a link, and where teleportation
        lands otherwise. See `transition_matrix`.
    method, progress
        The solver, and whether to show a progress bar. See `explorability`.
    weight : str or mapping, optional
        The weights, as in `as_complex`.

    Returns
    -------
    numpy.ndarray
        Indexed by ``[source, target]``. It is 0 from a state to itself, and ``inf``
        where the walker may never arrive.

    Raises
    ------
    TooLargeError
        If the result or the computation would not fit in memory.

    See Also
    --------
    hitting_times, commute_time, explorability

    References
    ----------
    J. G. Kemeny and J. L. Snell, *Finite Markov Chains*, Van Nostrand, 1960.

    Examples
    --------
    >>> cw.mean_first_passage_times([[0, 1, 2], [2, 3]], sources=[0, 2], targets=[3])
    array([[50.8],
           [40. ]])
    """
    chain = chain_of(X, walk, alpha, teleport)
    rows = _selected_or_nodes(X, chain.span, sources, "sources")
    columns = _selected_or_nodes(X, chain.span, targets, "targets")
    with solving(method, progress):
        return passage.time_matrix(chain, rows, columns, method)


@register_algorithm(cells={"sources": "several", "targets": "several"})
def passage_table(
    X: ComplexLike,
    *,
    sources: object = None,
    targets: object = None,
    walk: WalkLike = "adjacent",
    alpha: float = 1.0,
    teleport: Teleport = None,
    method: str = "auto",
    progress: bool | None = None,
    weight: Weight = None,
) -> "pd.DataFrame":
    """Return the `mean_first_passage_times` as a labelled pandas DataFrame.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    sources, targets : list of simplices, or boolean mask, optional
        The rows and the columns, as in `mean_first_passage_times`. By default the nodes.
    walk, alpha, teleport
        The walk, the probability α that a step follows a link, and where teleportation
        lands otherwise. See `transition_matrix`.
    method, progress
        The solver, and whether to show a progress bar. See `explorability`.
    weight : str or mapping, optional
        The weights, as in `as_complex`.

    Returns
    -------
    pandas.DataFrame
        A row per source and a column per target. An axis that holds only nodes is indexed by
        their labels. Any other axis is indexed by tuples of labels.

    See Also
    --------
    mean_first_passage_times

    Examples
    --------
    >>> cw.passage_table([["a", "b", "c"], ["c", "d"]], sources=["a", "c"], targets=["d"])
    target     d
    source
    a       50.8
    c       40.0
    """
    import pandas as pd

    chain = chain_of(X, walk, alpha, teleport)
    rows = _selected_or_nodes(X, chain.span, sources, "sources")
    columns = _selected_or_nodes(X, chain.span, targets, "targets")
    with solving(method, progress):
        times = passage.time_matrix(chain, rows, columns, method)
    return pd.DataFrame(
        times,
        index=cell_index(X, rows + chain.span.start, "source"),
        columns=cell_index(X, columns + chain.span.start, "target"),
    )


def _selected_or_nodes(
    K: IndexedComplex, span: range, selection: object, name: str
) -> IntArray:
    """Return the selected states in the user's order, or the `default_states` for None."""
    if selection is None:
        return default_states(K, span)
    return ordered_states(K, span, selection, name)


@register_algorithm(cells={"targets": "several"})
def hitting_times(
    X: ComplexLike,
    targets: object,
    *,
    walk: WalkLike = "adjacent",
    alpha: float = 1.0,
    teleport: Teleport = None,
    method: str = "auto",
    progress: bool | None = None,
    weight: Weight = None,
) -> Scores:
    """Return the mean number of steps from each state until any of the targets is reached.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    targets : simplex, collection of simplices, or boolean mask
        ``[0, 1]`` names two nodes, and ``[(0, 1)]`` or ``(0, 1)`` the edge. A mask has
        one entry per node or per state, or is a Series.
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
        The mean from each starting state. It is 0 on the targets, and ``inf`` where the
        walker may never arrive.

    See Also
    --------
    mean_first_passage_times, first_passage_variance, first_passage_distribution

    References
    ----------
    J. G. Kemeny and J. L. Snell, *Finite Markov Chains*, Van Nostrand, 1960.

    Examples
    --------
    >>> round(cw.hitting_times(nx.path_graph(3), [0, 2])[1], 9)
    4.0
    """
    chain = chain_of(X, walk, alpha, teleport)
    with solving(method, progress):
        target_states = target_set(X, chain.span, targets)
        times = passage.times_to(chain, target_states, method)
    return scores_at(X, chain.span.start, times)


@register_algorithm(cells={"targets": "several"})
def first_passage_variance(
    X: ComplexLike,
    targets: object,
    *,
    walk: WalkLike = "adjacent",
    alpha: float = 1.0,
    teleport: Teleport = None,
    method: str = "auto",
    progress: bool | None = None,
    weight: Weight = None,
) -> Scores:
    """Return the variance of the number of steps until any of the targets is reached.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    targets : simplex, or list or set of simplices
        The targets, as in `hitting_times`, which gives the mean.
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
        The variance from each starting state. It is 0 on the targets, and ``inf`` where the
        walker may never arrive.

    See Also
    --------
    hitting_times, first_passage_distribution

    References
    ----------
    J. G. Kemeny and J. L. Snell, *Finite Markov Chains*, Van Nostrand, 1960.

    Examples
    --------
    >>> round(cw.first_passage_variance([[0, 1, 2]], [1])[0], 9)
    90.72
    """
    chain = chain_of(X, walk, alpha, teleport)
    with solving(method, progress):
        target_states = target_set(X, chain.span, targets)
        variances = hitting.variances(chain, target_states, method)
    return scores_at(X, chain.span.start, variances)


@register_algorithm(
    cells={"source": "one", "targets": "several"}, axes=[Axis("step", over="count")]
)
def first_passage_distribution(
    X: ComplexLike,
    source: SimplexLike,
    targets: object,
    steps: int,
    *,
    walk: WalkLike = "adjacent",
    alpha: float = 1.0,
    teleport: Teleport = None,
    progress: bool | None = None,
    weight: Weight = None,
) -> FloatArray:
    """Return the probability that the first arrival at a target takes 0, 1, ..., `steps` steps.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    source : simplex
        Where the walker starts.
    targets : simplex, or list or set of simplices
        The targets, as in `hitting_times`.
    steps : int
        The largest number of steps to include.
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
        Of length ``steps + 1``. One minus its sum is the probability of arriving later,
        or never.

    See Also
    --------
    hitting_times, first_passage_variance, simulate_first_passage

    Examples
    --------
    >>> cw.first_passage_distribution([[0, 1, 2]], 0, [1], 4).round(4)
    array([0.    , 0.    , 0.1667, 0.    , 0.1574])
    """
    steps = check_integer(steps, "steps")
    # The result has one float64 for each step.
    require_memory(8.0 * steps, f"A distribution over {steps:,} steps", "Lower steps.")
    chain = chain_of(X, walk, alpha, teleport)
    source_state = state_of(X, chain.span, source)
    target_states = target_set(X, chain.span, targets)
    with solving(progress=progress):
        return hitting.arrivals(chain, source_state, target_states, steps)


@register_algorithm(cells={"u": "one", "v": "one"})
def commute_time(
    X: ComplexLike,
    u: SimplexLike,
    v: SimplexLike,
    *,
    walk: WalkLike = "adjacent",
    alpha: float = 1.0,
    teleport: Teleport = None,
    method: str = "auto",
    progress: bool | None = None,
    weight: Weight = None,
) -> float:
    """Return T_uv + T_vu, the mean number of steps from u to v and back.

    For a reversible walk at α = 1 it equals the `resistance_distance` times the sum of the
    degrees in the connected component of u and v (Chandra et al.).

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    u, v : simplex
        The two states.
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
        The commute time. It is ``inf`` if the walker may never arrive in one of the directions.

    See Also
    --------
    resistance_distance, mean_first_passage_times

    References
    ----------
    A. K. Chandra, P. Raghavan, W. L. Ruzzo, R. Smolensky and P. Tiwari, *The Electrical
    Resistance of a Graph Captures its Commute and Cover Times*, Comput. Complexity 6, 1996.

    Examples
    --------
    >>> round(cw.commute_time([[0, 1, 2], [2, 3]], 2, 3), 9)
    44.0
    """
    chain = chain_of(X, walk, alpha, teleport)
    first = state_of(X, chain.span, u)
    second = state_of(X, chain.span, v)
    with solving(method, progress):
        return passage.commute_time(chain, first, second, method)
