"""The choice of a fill-reducing ordering, for a complex that is not tree-like.

No ordering is the best for all complexes, and its quality shows only as it runs. So the
orderings race. Each yields optimistic forecasts of its factor, and of its own remaining time.
The one whose forecast is the cheapest takes the next step, and the first to finish wins. A
costly ordering thus starts only once the cheaper ones have proved bad enough to pay for it.

The race counts no real time, so its result depends on the links alone.
"""

from collections.abc import Callable, Generator
from contextlib import ExitStack, closing
from typing import TypeAlias

import numpy as np

from tnx_crosswalk._linalg import costs
from tnx_crosswalk._linalg.cholesky.chordal import extend_to_cells
from tnx_crosswalk._linalg.cholesky.elimination_tree import FactorShape, shape_of
from tnx_crosswalk._linalg.cholesky.graph_minor import forecasts_of_minors
from tnx_crosswalk._linalg.cholesky.minimum_degree import minimum_degree
from tnx_crosswalk._linalg.cholesky.nested_dissection import nested_dissection
from tnx_crosswalk._linalg.costs import Cost, FactorForecast
from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._utils.types import IntArray

#: The share of the leader's arithmetic that another ordering is expected to save. It starts
#: only if its own time is below that.
_EXPECTED_SAVING = 0.5

#: The same on a surface, where minimum degree on the nodes is hard to beat.
_EXPECTED_SURFACE_SAVING = 0.2

#: The first ordering is charged at this multiple of its time. That time is lost if the factor
#: is then rejected, and even a small factor takes twice as long again to analyse and compute.
_RISK_FACTOR = 5

#: The most edges for each node of a surface. A triangulated sphere has 3, and handles add few.
_MAX_SURFACE_EDGES_PER_NODE = 3.5

#: The least and the most links for each edge of a surface. An edge has two nodes, and two faces
#: unless it is on the boundary.
_SURFACE_LINKS_PER_EDGE = (3, 4.2)

#: The states in a separator of a surface, for each of its nodes: a path has as many edges.
_SURFACE_STATES_PER_NODE = 2

_Method: TypeAlias = Callable[[Links], Generator[FactorForecast, None, IntArray]]
_Contender: TypeAlias = Generator[FactorForecast, None, FactorShape]


def fill_reducing_ordering(links: Links) -> _Contender:
    """Yield the forecasts of whichever ordering leads, and return the winner's factor."""
    # It is usually enough to order a surface's nodes. Each cell then goes with its earliest.
    is_surface = _is_surface_like(links)
    graphs = [links.graph, links] if is_surface else [links]

    seconds, size = costs.minimum_degree(links.n, len(links))
    share = len(graphs[0]) / max(len(links), 1)
    yield FactorForecast(pending=Cost(_RISK_FACTOR * share * seconds, size))

    if not is_surface:
        yield from forecasts_of_minors(links)

    saving = _EXPECTED_SURFACE_SAVING if is_surface else _EXPECTED_SAVING
    methods = [
        (minimum_degree, costs.minimum_degree),
        (nested_dissection, costs.nested_dissection),
    ]
    contenders = []
    for graph in graphs:
        for method, cost_of in methods:
            seconds, size = cost_of(graph.n, len(graph))
            handicap = Cost(seconds / saving, size)
            contenders.append(_contender(links, graph, method, handicap))
    return (yield from _race(contenders))


def _is_surface_like(links: Links) -> bool:
    """Tell whether the nodes have few edges, and the edges about two faces each."""
    nodes = links.graph
    least, most = _SURFACE_LINKS_PER_EDGE
    has_few_edges = 0 < len(nodes) <= _MAX_SURFACE_EDGES_PER_NODE * nodes.n
    has_two_faces_per_edge = least * len(nodes) <= len(links) <= most * len(nodes)
    return has_few_edges and has_two_faces_per_edge


def _race(contenders: list[_Contender]) -> _Contender:
    """Advance the contender with the cheapest forecast, until one finishes."""
    with ExitStack() as stack:
        # The losers free their memory and their progress bars on leaving.
        forecasts = [next(stack.enter_context(closing(each))) for each in contenders]
        while True:
            leader = int(
                np.argmin([_ranking_seconds(forecast) for forecast in forecasts])
            )
            yield forecasts[leader]
            try:
                forecasts[leader] = next(contenders[leader])
            except StopIteration as finished:
                shape: FactorShape = finished.value
                return shape


def _ranking_seconds(forecast: FactorForecast) -> float:
    """Return the seconds by which the race ranks a forecast.

    Of the factor only the dense arithmetic counts, as all orderings cost much the same otherwise.
    """
    return costs.factor_arithmetic(forecast.flops) + forecast.pending.seconds


def _contender(
    links: Links, graph: Links, method: _Method, handicap: Cost
) -> _Contender:
    """Order `graph`, which is `links` or their skeleton.

    The first forecast is the `handicap` alone, and the last has the true column counts.
    """
    yield FactorForecast(pending=handicap)

    scale = 1 if graph is links else _SURFACE_STATES_PER_NODE
    with closing(method(graph)) as ordering:
        try:
            while True:
                forecast = next(ordering)
                yield forecast._replace(
                    stored=forecast.stored * scale**2, flops=forecast.flops * scale**3
                )
        except StopIteration as finished:
            position = extend_to_cells(links, finished.value)

    shape = shape_of(links, position)
    counts = shape.column_counts[shape.n_thin :].astype(float)
    yield FactorForecast(stored=counts.sum(), flops=np.square(counts).sum())
    return shape
