"""Nested dissection (George, SIAM J. Numer. Anal. 10, 1973), for the top of the ordering.

A separator splits the graph in two parts, and comes after both. The parts are split in turn,
on all cores. What is left in the end is ordered by minimum degree, which then knows of the
separators around it.
"""

import math
import threading
from collections.abc import Generator
from contextlib import closing
from typing import NamedTuple

import numpy as np

from tnx_crosswalk._linalg import costs
from tnx_crosswalk._linalg.cholesky.minimum_degree import order_all_but
from tnx_crosswalk._linalg.cholesky.separator import SEPARATOR, find_separator
from tnx_crosswalk._linalg.costs import Cost, FactorForecast
from tnx_crosswalk._linalg.links import Adjacency, Links
from tnx_crosswalk._runtime.jit import kernel
from tnx_crosswalk._runtime.threads import run_in_threads
from tnx_crosswalk._utils.types import IntArray

#: How often the parts are split. Each level costs the same time, and two more would save only
#: a twentieth of a volume's operations.
_LEVELS = 5

#: A lower bound on the operations of the factor, over the sum of the cubed sizes of the
#: separators. Volumes have 3 to 6, and surfaces about 10.
_FLOPS_PER_CUBE = 2.5

#: A lower bound on its entries, over the sum of their squared sizes.
_ENTRIES_PER_SQUARE = 1.5


class _Part(NamedTuple):
    """Some states, and the graph among them, in which vertex i is ``states[i]``."""

    states: IntArray
    graph: Adjacency


def nested_dissection(links: Links) -> Generator[FactorForecast, None, IntArray]:
    """Yield optimistic forecasts of the factor, and return each state's position."""
    graph = links.neighbours()
    parts = [_Part(np.arange(graph.n, dtype=np.int32), graph)]
    separators: list[IntArray] = []
    whole_seconds = costs.nested_dissection(links.n, len(links)).seconds
    final_seconds = costs.minimum_degree(links.n, len(links)).seconds
    level_seconds = (whole_seconds - final_seconds) / _LEVELS
    for levels_left in reversed(range(_LEVELS)):
        new_separators, parts = _split_all(parts, keep_halves=levels_left > 0)
        separators += new_separators
        pending = Cost(levels_left * level_seconds + final_seconds, 0)
        yield _forecast(separators)._replace(pending=pending)

    # The first separator is eliminated last.
    last = np.concatenate([np.empty(0, np.int32), *reversed(separators)])
    of_separators = _forecast(separators)
    with closing(order_all_but(graph, last)) as ordering:
        try:
            while True:
                # A part without a small separator shows its fill-in only now.
                of_parts = next(ordering)
                yield max(of_separators, of_parts, key=lambda each: each.flops)
        except StopIteration as finished:
            position: IntArray = finished.value
            return position


def _forecast(separators: list[IntArray]) -> FactorForecast:
    """Forecast the factor from the separators so far. Without any, the method is of no use."""
    if not separators:
        return FactorForecast(flops=math.inf)
    sizes = np.array([len(separator) for separator in separators], float)
    return FactorForecast(
        stored=_ENTRIES_PER_SQUARE * np.sum(sizes**2),
        flops=_FLOPS_PER_CUBE * np.sum(sizes**3),
    )


def _split_all(
    parts: list[_Part], keep_halves: bool
) -> tuple[list[IntArray], list[_Part]]:
    """Return the separators of the `parts`, and their halves if those are to be kept."""
    separators: dict[int, IntArray] = {}
    halves: dict[tuple[int, int], _Part] = {}

    def split(i: int, stop: threading.Event) -> None:
        states, graph = parts[i]
        side = find_separator(graph, stop)
        if side is None:
            return
        separators[i] = states[side == SEPARATOR]
        if not keep_halves:
            return
        for half in (0, 1):
            vertices = np.flatnonzero(side == half)
            halves[i, half] = _Part(states[vertices], _subgraph(graph, vertices))

    run_in_threads(split, range(len(parts)))
    # Sorting makes the result independent of which thread finished first.
    return (
        [separators[key] for key in sorted(separators)],
        [halves[key] for key in sorted(halves)],
    )


def _subgraph(graph: Adjacency, vertices: IntArray) -> Adjacency:
    """Return the graph among the `vertices`, numbered in their order."""
    new_index = np.full(graph.n, -1, np.int32)
    new_index[vertices] = np.arange(len(vertices), dtype=np.int32)
    starts = np.zeros(len(vertices) + 1, np.int64)
    neighbours = np.empty_like(graph.neighbours)
    _copy_edges(*graph, vertices, new_index, starts, neighbours)
    return Adjacency(starts, neighbours[: starts[-1]])


@kernel
def _copy_edges(
    starts: IntArray,
    neighbours: IntArray,
    vertices: IntArray,
    new_index: IntArray,
    new_starts: IntArray,
    new_neighbours: IntArray,
) -> None:
    """List the neighbours of the `vertices` that have a `new_index`."""
    end = 0
    for i in range(len(vertices)):
        for p in range(starts[vertices[i]], starts[vertices[i] + 1]):
            if new_index[neighbours[p]] >= 0:
                new_neighbours[end] = new_index[neighbours[p]]
                end += 1
        new_starts[i + 1] = end
