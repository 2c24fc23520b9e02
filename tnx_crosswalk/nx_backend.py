"""The networkx backend "crosswalk": networkx's functions, on a simplicial complex.

Each gives what networkx would on the `hasse_graph`. A plain graph is never converted,
since filling its cliques would silently change the answer.
"""

from collections.abc import Iterator, Mapping
from itertools import compress
from typing import NoReturn

import networkx as nx
import numpy as np

import tnx_crosswalk as cw
from tnx_crosswalk._markov.chain import Chain
from tnx_crosswalk._runtime.memory import require_memory
from tnx_crosswalk._utils.checks import warn
from tnx_crosswalk._utils.messages import advise, mention
from tnx_crosswalk._utils.types import (
    ComplexLike,
    FloatArray,
    Seed,
    Simplex,
    SimplexLike,
    WalkLike,
)
from tnx_crosswalk.adapters.weights import MissingAttribute
from tnx_crosswalk.algorithms._common import ALPHA_BELOW_1, require_connected
from tnx_crosswalk.classes.complex import IndexedComplex, metadata_of
from tnx_crosswalk.classes.scores import scores_at
from tnx_crosswalk.classes.values import is_labelled, locate
from tnx_crosswalk.operators.effects import ignoring_idle_options
from tnx_crosswalk.operators.walks import (
    any_links_of,
    function_of,
    is_directed,
    links_of,
    rank_of,
)

_NO_GRAPHS = (
    "The crosswalk backend takes a simplicial complex, and never converts a graph. To "
    "walk on its cliques, pass tnx_crosswalk.as_complex(G)."
)


#: Bounds on the L1 error that PageRank is solved to, whatever `tol` allows. Below the
#: lower one, rounding would keep the iteration from converging.
_MIN_PAGERANK_TOL = 1e-13
_MAX_PAGERANK_TOL = 1e-10
#: The bytes that one pair of states takes in a dict of dicts, with the arrays behind it.
_BYTES_PER_RESISTANCE = 120.0


class _NoWeightError(cw.InvalidInputError, ZeroDivisionError):
    """All weights are 0, for which networkx raises a ``ZeroDivisionError``."""


def can_run(
    name: str, args: tuple[object, ...], kwargs: dict[str, object]
) -> bool | str:
    """Decline a plain graph, with the reason."""
    G = args[0] if args else kwargs.get("G")
    return _NO_GRAPHS if isinstance(G, nx.Graph) else True


def convert_from_nx(G: ComplexLike, **options: object) -> ComplexLike:
    """Refuse a plain graph, and let anything else through."""
    if isinstance(G, nx.Graph):
        raise NotImplementedError(_NO_GRAPHS)
    return G


def convert_to_nx(result: object, **options: object) -> NoReturn:
    """Refuse to let networkx run its other functions on a complex unasked."""
    raise NotImplementedError("Pass tnx_crosswalk.hasse_graph(K) to this function.")


def _as_weighted(G: ComplexLike, weight: str | None) -> tuple[IndexedComplex, bool]:
    """Return the complex, and whether the links of its Hasse graph have the attribute `weight`."""
    if isinstance(G, nx.Graph):
        raise NotImplementedError(_NO_GRAPHS)
    if not isinstance(G, IndexedComplex):
        try:
            return cw.as_complex(G, weight=weight), weight is not None
        except MissingAttribute:
            # The links of a Hasse graph always have a "weight", even if no cell does.
            return cw.as_complex(G), weight == "weight"

    metadata = metadata_of(G)
    is_weighted = weight is not None and weight in ("weight", metadata.weight)
    if not is_weighted and weight in metadata.attribute_names:
        warn(
            f"The complex is not weighted by {weight!r}, so its links do not have that "
            f"attribute, and each weighs 1. Pass as_complex(K, weight={weight!r})."
        )
    return G, is_weighted


def _walk_on(
    G: ComplexLike, weight: str | None, walk: WalkLike, invert: bool = False
) -> tuple[IndexedComplex, WalkLike]:
    """Return a complex and a walk whose links weigh what networkx would see on the Hasse graph.

    networkx takes 1 if `weight` is None, or names an attribute that the links lack. With
    `invert` it takes the weights for resistances, so a link conducts one over its weight.
    """
    K, is_weighted = _as_weighted(G, weight)
    if is_weighted and not invert:
        return K, walk

    # From here on the weights are either inverted or all set to 1.
    if walk in ("adjacent", "long_range") and K.memberships is None:
        # Each link weighs as much as its larger cell, so changing the cells is enough.
        if K.weights is None or K.dim < 1:
            return K, walk
        new_weights = 1 / K.weights if is_weighted else None
        return K.with_weights(new_weights), walk

    W = cw.adjacency_matrix(K, walk=walk)
    W.eliminate_zeros()
    if is_weighted:
        W.data = 1 / W.data
    else:
        links_differ = (W.data != W.data[:1]).any()
        loses_bias = (
            isinstance(function_of(walk), cw.Walk)
            and K.weights is None
            and links_differ
        )
        if loses_bias:
            warn(
                "With "
                + mention("weight")
                + f"=None every link of {walk!r} weighs 1, as in networkx. To "
                "keep their weights, pass " + advise(weight="weight") + "."
            )
        W.data = np.ones(W.nnz)
    # Errors then name the walk that the user passed.
    name = repr(walk)
    return K.with_weights(None), cw.Walk(
        lambda _: W, rank=rank_of(walk), name=name, directed=is_directed(walk)
    )


@ignoring_idle_options()
def pagerank(
    G: ComplexLike,
    alpha: float = 0.85,
    personalization: Mapping[SimplexLike, float] | None = None,
    max_iter: int = 100,
    tol: float = 1e-6,
    nstart: object = None,
    weight: str | None = "weight",
    dangling: Mapping[SimplexLike, float] | None = None,
    *,
    walk: WalkLike = "adjacent",
) -> dict[Simplex, float]:
    """Return PageRank, to 1e-10 or better. It is solved for, so `nstart` is not needed."""
    K, walk = _walk_on(G, weight, walk)
    if len(K) == 0:
        return {}
    if max_iter < 1:
        raise nx.PowerIterationFailedConvergence(max_iter)
    links = any_links_of(K, walk)
    is_isolated = links.degree == 0
    if alpha == 1 and links.is_directed and is_isolated.any():
        raise cw.InvalidInputError(
            "When "
            + mention("alpha")
            + " is 1, our walker stays at a state that no link leaves, and networkx's "
            "jumps. This directed walk has such a state. Use " + ALPHA_BELOW_1 + "."
        )
    # networkx's tolerance is per state, and ours is on the sum.
    tol = min(max(tol * len(K), _MIN_PAGERANK_TOL), _MAX_PAGERANK_TOL)

    def teleporting_to(weights: Mapping[SimplexLike, float] | None) -> FloatArray:
        if weights is not None:
            weights = _keep_states(K, links.span, weights)
        # Two of these results may be combined, so each gets a part of the tolerance.
        ranks = cw.pagerank(
            K, personalization=weights, alpha=alpha, walk=walk, tol=tol / 4
        )
        return np.asarray(ranks)

    scores = teleporting_to(personalization)
    if dangling is not None and is_isolated.any() and alpha < 1:
        # Our walker leaves an isolated state by `personalization`, and networkx's by
        # `dangling`. Its PageRank is a mixture of the two personalised ones.
        on_isolated = scores[is_isolated].sum()
        stuck = on_isolated / (1 - alpha + alpha * on_isolated)
        scores = (1 - alpha * stuck) * scores + alpha * stuck * teleporting_to(dangling)
    return dict(scores_at(K, links.span.start, scores).items())


def _keep_states(
    K: IndexedComplex, span: range, weights: Mapping[SimplexLike, float]
) -> Mapping[SimplexLike, float]:
    """Drop the keys that are not states of the walk, as networkx does."""
    located = locate(K, weights, "The mapping", (span,), strict=False)
    if located is None or not is_labelled(weights):
        return weights
    is_state = (located.positions >= span.start) & (located.positions < span.stop)
    cells = K.cells_at(located.positions[is_state])
    kept: dict[SimplexLike, float] = {}
    for cell, value in zip(cells, compress(located.entries, is_state), strict=True):
        kept[cell] = kept[cell] + value if cell in kept else value
    if not any(kept.values()):
        raise _NoWeightError(
            "No state has a positive weight. Give one to at least one."
        )
    return kept


@ignoring_idle_options()
def random_walk(
    G: ComplexLike,
    *,
    start: SimplexLike,
    weight: str | None = None,
    seed: Seed = None,
    walk: WalkLike = "adjacent",
) -> Iterator[Simplex]:
    """Follow a walker. As in networkx, the walk ends at a state that no link leaves."""
    K, walk = _walk_on(G, weight, walk)
    path = cw.random_walk(K, start=start, seed=seed, walk=walk)
    links = any_links_of(K, walk)
    is_dead_end = links.degree == 0
    if not is_dead_end.any():
        return path

    def until_dead_end() -> Iterator[Simplex]:
        for cell in path:
            yield cell
            if is_dead_end[K.index(cell) - links.span.start]:
                return

    # Only a directed link can lead to a dead end, and looking up each cell takes time.
    starts_at_one = is_dead_end[K.index(start) - links.span.start]
    return until_dead_end() if links.is_directed or starts_at_one else path


@ignoring_idle_options()
def kemeny_constant(
    G: ComplexLike, *, weight: str | None = None, walk: WalkLike = "adjacent"
) -> float:
    """Return Kemeny's constant."""
    K, walk = _walk_on(G, weight, walk)
    return cw.kemeny_constant(K, walk=walk)


def _resistor_network(
    G: ComplexLike, weight: str | None, walk: WalkLike, invert: bool
) -> tuple[IndexedComplex, WalkLike]:
    """Return the complex, and the walk whose links are the conductances."""
    K, walk = _walk_on(G, weight, walk, invert)
    if len(K) == 0:
        raise cw.InvalidInputError(
            "The resistance needs a complex with at least one node."
        )
    return K, walk


@ignoring_idle_options()
def effective_graph_resistance(
    G: ComplexLike,
    weight: str | None = None,
    invert_weight: bool = True,
    *,
    walk: WalkLike = "adjacent",
) -> float:
    """Return the sum of the resistances over all pairs."""
    K, walk = _resistor_network(G, weight, walk, invert_weight)
    return cw.effective_graph_resistance(K, walk=walk)


@ignoring_idle_options()
def current_flow_closeness_centrality(
    G: ComplexLike,
    weight: str | None = None,
    dtype: object = float,
    solver: str = "lu",
    *,
    walk: WalkLike = "adjacent",
) -> dict[Simplex, float]:
    """Return the current-flow closeness, in double precision whatever `dtype` and `solver`."""
    K, walk = _walk_on(G, weight, walk)
    if len(K) == 1:  # networkx's convention
        return dict.fromkeys(K, 1.0)
    return dict(cw.current_flow_closeness_centrality(K, walk=walk).items())


@ignoring_idle_options()
def resistance_distance(
    G: ComplexLike,
    nodeA: SimplexLike | None = None,
    nodeB: SimplexLike | None = None,
    weight: str | None = None,
    invert_weight: bool = True,
    *,
    walk: WalkLike = "adjacent",
) -> float | dict[Simplex, float] | dict[Simplex, dict[Simplex, float]]:
    """Return the resistance between two simplices, from one to all, or between all."""
    K, walk = _resistor_network(G, weight, walk, invert_weight)
    chain = Chain(links_of(K, walk, "resistance_distance"))
    require_connected(K, chain, "the resistance")
    if nodeA is not None and nodeB is not None:
        return cw.resistance_distance(K, nodeA, nodeB, walk=walk)

    source = nodeB if nodeA is None else nodeA
    if source is None:
        require_memory(
            _BYTES_PER_RESISTANCE * chain.n**2,
            "A dict of all resistances",
            "Name nodeA or nodeB.",
        )
    states = K.cells_at(chain.span)

    def passage_times(sources: list[Simplex], targets: list[Simplex]) -> FloatArray:
        return cw.mean_first_passage_times(
            K, sources=sources, targets=targets, walk=walk
        )

    def by_state(row: FloatArray) -> dict[Simplex, float]:
        return dict(zip(states, row.tolist(), strict=True))

    # A resistance is the commute time over the sum of the degrees. That sum is 0 only
    # for a single state, whose commute time is 0 as well.
    volume = float(chain.links.degree.sum()) * chain.links.unit or 1.0
    if source is not None:
        there = passage_times([source], states)[0]
        back = passage_times(states, [source])[:, 0]
        return by_state((there + back) / volume)
    times = passage_times(states, states)
    resistances = (times + times.T) / volume
    return dict(zip(states, map(by_state, resistances), strict=True))
