"""Effective resistances, where the weight of each link of the walk is a conductance."""

import math

import numpy as np
import scipy.sparse as sp

from tnx_crosswalk._markov import passage, resistance
from tnx_crosswalk._markov.chain import Chain
from tnx_crosswalk._runtime.context import solving
from tnx_crosswalk._utils.types import ComplexLike, FloatArray, SimplexLike, WalkLike
from tnx_crosswalk.algorithms._common import disconnected_error
from tnx_crosswalk.calling import Weight
from tnx_crosswalk.classes.scores import Scores, scores_at
from tnx_crosswalk.exceptions import InvalidInputError
from tnx_crosswalk.operators.axes import Axis
from tnx_crosswalk.operators.states import state_of
from tnx_crosswalk.operators.walks import links_of
from tnx_crosswalk.registry import register_algorithm


@register_algorithm(cells={"u": "one", "v": "one"})
def resistance_distance(
    X: ComplexLike,
    u: SimplexLike,
    v: SimplexLike,
    *,
    walk: WalkLike = "adjacent",
    method: str = "auto",
    progress: bool | None = None,
    weight: Weight = None,
) -> float:
    """Return the effective resistance between two states.

    Weights are conductances, as with networkx's ``invert_weight=False``.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes.
    u, v : simplex
        The two states.
    walk : str or callable, default "adjacent"
        The walk, which defines the states and their links. See `adjacency_matrix`.
    method, progress
        The solver, and whether to show a progress bar. See `explorability`.
    weight : str or mapping, optional
        The weights, as in `as_complex`.

    Returns
    -------
    float
        The resistance, which is the `commute_time` divided by the sum of the degrees in the
        connected component. It is ``inf`` between different components.

    See Also
    --------
    commute_time, link_resistances, effective_graph_resistance

    References
    ----------
    D. J. Klein and M. Randić, *Resistance distance*, J. Math. Chem. 12, 1993.

    Examples
    --------
    >>> round(cw.resistance_distance([[0, 1, 2], [2, 3]], 0, 3), 9)
    3.2
    """
    links = links_of(X, walk, "resistance_distance")
    chain = Chain(links)
    source = state_of(X, chain.span, u)
    target = state_of(X, chain.span, v)

    with solving(method, progress):
        if source == target:
            return 0.0
        in_component = links.component == links.component[source]
        if not in_component[target]:
            return math.inf
        commute_time = passage.commute_time(chain, source, target, method)

    volume = links.degree.sum(where=in_component)
    return float(_in_user_units(commute_time / volume, links.unit))


@register_algorithm
def effective_graph_resistance(
    X: ComplexLike,
    *,
    walk: WalkLike = "adjacent",
    method: str = "auto",
    progress: bool | None = None,
    weight: Weight = None,
) -> float:
    """Return the sum of the effective resistances over all unordered pairs of states.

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
        The sum, which is also called the Kirchhoff index. It is ``inf`` if the walk is
        disconnected, as in networkx.

    See Also
    --------
    resistance_distance, kemeny_constant

    References
    ----------
    D. J. Klein and M. Randić, *Resistance distance*, J. Math. Chem. 12, 1993.

    Examples
    --------
    >>> round(cw.effective_graph_resistance([[0, 1, 2], [2, 3]]), 9)
    51.6
    """
    links = links_of(X, walk, "effective_graph_resistance")
    with solving(method, progress):
        if links.n < 2:
            return 0.0
        if links.n_components > 1:
            return math.inf
        # The sums by state count each pair twice.
        total = resistance.resistance_sums(links, method).sum() / 2
    return float(_in_user_units(total, links.unit))


@register_algorithm
def current_flow_closeness_centrality(
    X: ComplexLike,
    *,
    walk: WalkLike = "adjacent",
    method: str = "auto",
    progress: bool | None = None,
    weight: Weight = None,
) -> Scores:
    """Score each state by the inverse of the sum of its effective resistances to all others.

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
    Scores
        The current-flow closeness, which is also called the information centrality.

    Raises
    ------
    DisconnectedError
        If the walk is disconnected, as in networkx.

    See Also
    --------
    resistance_distance, passage_centrality

    References
    ----------
    U. Brandes and D. Fleischer, *Centrality Measures Based on Current Flow*, STACS 2005.

    Examples
    --------
    >>> round(44 * cw.current_flow_closeness_centrality([[0, 1, 2], [2, 3]])[2], 9)
    5.0
    """
    links = links_of(X, walk, "current_flow_closeness_centrality")
    if links.n == 1:
        raise InvalidInputError(
            "Closeness is to other states, so it needs at least two."
        )
    if links.n_components > 1:
        raise disconnected_error(
            X, links, "every state is infinitely far from some other"
        )

    with solving(method, progress):
        if links.n == 0:
            return scores_at(X, links.span.start, [])
        closeness = links.unit / resistance.resistance_sums(links, method)
    return scores_at(X, links.span.start, closeness)


@register_algorithm(axes=[Axis("source"), Axis("target")])
def link_resistances(
    X: ComplexLike,
    *,
    walk: WalkLike = "adjacent",
    method: str = "auto",
    progress: bool | None = None,
    weight: Weight = None,
) -> sp.csr_array:
    """Return the effective resistance between the two ends of each link.

    By Kirchhoff's formula, this resistance times the link's weight is the probability that a
    random spanning tree contains the link. The tree spans the link's component, and is drawn
    in proportion to the product of its weights.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes. It may be disconnected.
    walk : str or callable, default "adjacent"
        The walk, which defines the states and their links. See `adjacency_matrix`.
    method, progress
        The solver, and whether to show a progress bar. See `explorability`.
    weight : str or mapping, optional
        The weights, as in `as_complex`.

    Returns
    -------
    scipy.sparse.csr_array
        Symmetric, with the pattern of `adjacency_matrix` off the diagonal.

    See Also
    --------
    resistance_distance, explorability_sensitivity

    References
    ----------
    R. Lyons and Y. Peres, *Probability on Trees and Networks*, Cambridge University Press,
    2016, Section 4.2.

    Examples
    --------
    >>> cw.link_resistances([[0, 1, 2], [2, 3]], walk="graph").toarray()[2].round(3)
    array([0.667, 0.667, 0.   , 1.   ])
    """
    links = links_of(X, walk, "link_resistances")
    with solving(method, progress):
        resistances = _in_user_units(resistance.on_links(links, method), links.unit)
    lower = sp.csr_array((resistances, (links.head, links.tail)), (links.n, links.n))
    return sp.csr_array(lower + lower.T)


def _in_user_units(values: FloatArray, unit: float) -> FloatArray:
    """Rescale resistances that were computed from weights in multiples of `unit`."""
    with np.errstate(over="ignore"):
        values = values / unit
    if not np.isfinite(values).all():
        raise InvalidInputError(
            "A resistance is too large for a float, whose limit is 1e308. Scale the weights up."
        )
    return values
