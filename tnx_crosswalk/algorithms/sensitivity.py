"""The sensitivity of the explorability to the weight of each cell."""

import numpy as np

from tnx_crosswalk._markov.sensitivity import sensitivities
from tnx_crosswalk._runtime.context import solving
from tnx_crosswalk._runtime.kernel_times import LOAD_SECONDS
from tnx_crosswalk._utils.types import ComplexLike, Teleport, WalkLike
from tnx_crosswalk.algorithms._common import chain_of, paired_states, require_connected
from tnx_crosswalk.calling import Weight
from tnx_crosswalk.classes.scores import Scores, scores_at
from tnx_crosswalk.operators.dependence import chain_rule
from tnx_crosswalk.operators.walks import directed_walk_error
from tnx_crosswalk.registry import register_algorithm

#: About how many solves a gradient takes, for the warning about long computations.
_SOLVES_PER_GRADIENT = 4

#: Each solve's share of the time to load the kernels. It is assumed and not measured, so that
#: the route, and with it the rounding in the differences, is the same in every process.
_COMPILE_SECONDS_PER_SOLVE = LOAD_SECONDS / _SOLVES_PER_GRADIENT


@register_algorithm(cells={"among": "rank or several"})
def explorability_sensitivity(
    X: ComplexLike,
    *,
    among: object = None,
    walk: WalkLike = "adjacent",
    alpha: float = 1.0,
    teleport: Teleport = None,
    method: str = "auto",
    progress: bool | None = None,
    weight: Weight = None,
) -> Scores:
    """Return the sensitivity ∂ ln⟨T⟩ / ∂ ln w of the explorability to every cell's weight w.

    A value of −0.05 means that 1% more weight on that cell makes the search 0.05% faster. All
    values together cost a few evaluations of `explorability`. Their absolute error is at most
    1e-6 times the largest value, or 1e-8.

    Parameters
    ----------
    X : complex
        Anything that `as_complex` takes. Without weights, each cell weighs 1.
    among : int, or list of simplices, or boolean mask, optional
        The cells whose pairs are averaged over, by default the nodes. See `explorability`.
    walk, alpha, teleport
        The Markov chain; see `transition_matrix`. The teleportation does not depend on the
        weights.
    method, progress
        The solver, and whether to show a progress bar. See `explorability`.
    weight : str or mapping, optional
        The weights, as in `as_complex`.

    Returns
    -------
    Scores
        A value for every cell, whether or not the walk visits it. With a built-in walk the
        values sum to 0, since scaling all weights alike changes nothing. A cell whose weight
        the walk does not use has the value 0.

    Raises
    ------
    DisconnectedError
        If ⟨T⟩ is infinite.
    InvalidInputError
        If the walk does not use the weights at all.

    See Also
    --------
    explorability, link_resistances

    Examples
    --------
    >>> scores = cw.explorability_sensitivity(nx.karate_club_graph())
    >>> best = min(scores, key=scores.get)  # the only link of node 11
    >>> best, round(scores[best], 6)
    ((0, 11), -0.074255)
    """
    chain = chain_of(X, walk, alpha, teleport)
    if chain.links.is_directed:
        raise directed_walk_error(walk, "explorability_sensitivity")
    states = paired_states(X, chain.span, among)
    require_connected(X, chain, "the explorability", states)
    if len(chain.links) == 0:
        return scores_at(X, 0, np.zeros(len(X)))

    with solving(
        method,
        progress,
        compile_seconds=_COMPILE_SECONDS_PER_SOLVE,
        solves=_SOLVES_PER_GRADIENT,
    ):
        # This comes first, since it may refuse the walk and the gradient is expensive.
        to_cell_gradient = chain_rule(X, walk, chain.links)
        values = sensitivities(chain, states, to_cell_gradient, method)
    return scores_at(X, 0, values)
