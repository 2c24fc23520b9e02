"""The elimination of states with few neighbours, many at a time and without a queue.

Most states of a complex are cells of the top ranks, which have only their few faces as
neighbours. Any good ordering takes them first. A *round* eliminates an independent set of
such states, and links the neighbours of each. Minimum degree then starts from a much smaller
graph.
"""

from typing import NamedTuple

import numpy as np

from tnx_crosswalk._linalg.cholesky.casts import uint32
from tnx_crosswalk._linalg.links import Adjacency
from tnx_crosswalk._runtime.jit import kernel
from tnx_crosswalk._utils.types import BoolArray, IntArray

#: The most neighbours of a state that a round eliminates. Its four links become at most six,
#: so the graph hardly grows.
_MAX_DEGREE = 4

#: A round rebuilds the graph, which pays only if it removes this share of the states.
_MIN_SHARE = 0.1

# What a round does with a state.
_UNDECIDED = 0
_ELIMINATED = 1
_KEPT = 2


class Reduction(NamedTuple):
    """The outcome of all rounds.

    Attributes
    ----------
    eliminated : array of int
        The states that were eliminated, in that order.
    kept : array of int
        The others. State i of `graph` is ``kept[i]``.
    graph : Adjacency
        The links among those, with the fill-in.
    """

    eliminated: IntArray
    kept: IntArray
    graph: Adjacency


def eliminate_low_degrees(graph: Adjacency, is_held: BoolArray) -> Reduction:
    """Run rounds for as long as they pay. The states that `is_held` marks are kept."""
    kept = np.arange(graph.n, dtype=np.int32)
    eliminated = [kept[:0]]
    while graph.n > 0:
        fate = np.full(graph.n, _UNDECIDED, np.int8)
        fate[is_held.take(kept)] = _KEPT
        count, max_entries = _choose_independent_set(*graph, fate)
        if count < _MIN_SHARE * graph.n:
            break

        is_eliminated = fate == _ELIMINATED
        survivors = np.flatnonzero(~is_eliminated)
        eliminated.append(kept[is_eliminated])
        kept = kept[survivors]
        graph = _graph_among(survivors, graph, max_entries)
    return Reduction(np.concatenate(eliminated), kept, graph)


def _graph_among(survivors: IntArray, graph: Adjacency, max_entries: int) -> Adjacency:
    """Return the graph that remains when all but the `survivors` are eliminated."""
    n = len(survivors)
    new_index = np.full(graph.n, -1, np.int32)
    new_index[survivors] = np.arange(n, dtype=np.int32)

    starts = np.zeros(n + 1, np.int64)
    # The kernel writes each candidate before it knows whether that is a repeat.
    neighbours = np.empty(max_entries + 1, np.uint32)
    last_seen_by = np.full(n, -1, np.int32)
    _link_survivors(*graph, survivors, new_index, last_seen_by, starts, neighbours)
    return Adjacency(starts, neighbours[: starts[-1]])


@kernel
def _choose_independent_set(
    starts: IntArray, neighbours: IntArray, fate: IntArray
) -> tuple[int, int]:
    """Choose greedily, from the lowest degree up, and write each state's `fate`.

    Returns the number chosen, and a bound on the entries of the graph that remains.
    """
    count = 0
    max_entries = len(neighbours)
    for degree in range(_MAX_DEGREE + 1):
        # The cells of the highest rank come last, and are the best to take.
        for state in range(len(fate) - 1, -1, -1):
            has_degree = starts[state + 1] - starts[state] == degree
            if has_degree and fate[state] == _UNDECIDED:
                fate[state] = _ELIMINATED
                for p in range(starts[state], starts[state + 1]):
                    fate[neighbours[p]] = _KEPT
                count += 1
                max_entries += degree * (degree - 1) - 2 * degree
    return count, max_entries


@kernel
def _link_survivors(
    starts: IntArray,
    neighbours: IntArray,
    survivors: IntArray,
    new_index: IntArray,
    last_seen_by: IntArray,
    new_starts: IntArray,
    new_neighbours: IntArray,
) -> None:
    """List each survivor's neighbours, with an eliminated one replaced by its own."""
    end = 0
    for i in range(len(survivors)):
        state = survivors[i]
        last_seen_by[i] = i
        for p in range(starts[state], starts[state + 1]):
            neighbour = neighbours[p]
            first = p
            stop = p + 1
            if new_index[neighbour] < 0:
                first = starts[neighbour]
                stop = starts[neighbour + 1]

            for q in range(first, stop):
                j = uint32(new_index[neighbours[q]])
                new_neighbours[end] = j
                end += last_seen_by[j] != i
                last_seen_by[j] = i
        new_starts[i + 1] = end
