"""A small vertex separator, by the multilevel method.

The graph is contracted level by level (Karypis and Kumar, SIAM J. Sci. Comput. 20, 1998).
Separators are grown in the coarsest graph, and carried back through the levels. At each they are
improved by *passes*, in the manner of Fiduccia and Mattheyses. A pass moves vertices from the
separator to one side, which pulls their neighbours on the other side into the separator. It goes
on through worse separators for a while, and then returns to the best. Nothing is random.

The kernels share these arrays:

side
    Each vertex's side: 0, 1 or `SEPARATOR`.
totals
    The weight of each of the three.
gains
    For a vertex of the separator, the weight that the separator loses by its move.
heap
    A binary heap of keys, each with a gain in its high half and a row of `pushed` in its low
    half. So of equal gains the latest comes first, and a pass keeps working at one place.
pushed
    The vertices in the order in which they entered the heap. Gains only rise in a pass, so a
    vertex is simply pushed again, and its older entries are skipped.
log
    The vertex of each change of side in this pass.
"""

import threading
from typing import TypeAlias

import numpy as np

from tnx_crosswalk._linalg.cholesky.casts import int64, uint32
from tnx_crosswalk._linalg.cholesky.contraction import WeightedGraph, contract
from tnx_crosswalk._linalg.links import Adjacency
from tnx_crosswalk._runtime.jit import kernel, kernel_helper
from tnx_crosswalk._utils.types import IntArray

#: The side of a vertex in the separator. The two parts are the sides 0 and 1.
SEPARATOR = 2

#: A graph of this many vertices is not contracted further.
_COARSEST_VERTICES = 100

#: Nor is one that contracting leaves with more than this share of its vertices.
_MAX_SHARE_LEFT = 0.9

#: Where separators are small, a cluster touches few others: about 6 on a surface, and 16 in a
#: volume. Elsewhere the degrees double from level to level. The search is given up once their
#: mean passes this bound, and is also well above what it was at first.
_MAX_MEAN_DEGREE = 50

#: The factor by which the mean degree must have grown for that.
_MAX_DEGREE_GROWTH = 1.5

#: The separators that are grown, each from another vertex.
_TRIALS = 4

#: The trials together may handle this share of the graph's vertices at a level. So more and
#: more of the worse ones are dropped on the way back.
_TRIAL_SHARE = 0.05

#: A pass ends after this many moves without an improvement for each vertex of the separator.
#: That is enough to shift the whole of it by two layers.
_IDLE_MOVES_PER_VERTEX = 2

#: The further moves without an improvement that a pass may make, however small the separator.
_BASE_IDLE_MOVES = 30

#: A separator counts as worse if a part has less than this share of both. Cutting off a small
#: appendage would cost a level of the dissection, and leave the bulk as it is.
_MIN_PART_SHARE = 0.3

#: The power of that shortfall by which it counts as worse.
_SHORTFALL_EXPONENT = 4

#: The most passes at one level.
_MAX_PASSES = 10

#: The arrays `starts`, `neighbours` and `weights` of a graph, and then `side` and `totals`.
_Partition: TypeAlias = tuple[IntArray, ...]

#: The arrays `gains`, `heap`, `pushed` and `log`, and the lengths in use of the last three.
_Workspace: TypeAlias = tuple[IntArray, ...]

# The places of those lengths.
_HEAP = 0
_PUSHED = 1
_LOG = 2


def find_separator(graph: Adjacency, stop: threading.Event) -> IntArray | None:
    """Return each vertex's side, or None if the graph seems to have no small separator.

    No edge joins the sides 0 and 1, and neither is empty. Setting `stop` ends the search,
    also with None.
    """
    level = WeightedGraph.of(graph)
    # No cluster may outweigh two average vertices of the coarsest graph.
    max_weight = 2 * graph.n // _COARSEST_VERTICES
    first_degree = len(graph.neighbours) / graph.n
    max_degree = max(_MAX_MEAN_DEGREE, _MAX_DEGREE_GROWTH * first_degree)
    finer_levels = []
    while level.n > _COARSEST_VERTICES:
        coarser, cluster = contract(level, max_weight)
        if coarser.n > _MAX_SHARE_LEFT * level.n:
            break
        if stop.is_set() or len(coarser.neighbours) > max_degree * coarser.n:
            return None
        finer_levels.append((level, cluster))
        level = coarser

    sides = _improve_all(level, [np.ones(level.n, np.int8) for _ in range(_TRIALS)])
    for level, cluster in reversed(finer_levels):
        if stop.is_set():
            return None
        count = max(int(_TRIAL_SHARE * graph.n / level.n), 1)
        sides = _improve_all(level, [side.take(cluster) for side in sides[:count]])

    best = sides[0]
    has_two_parts = (best == 0).any() and (best == 1).any()
    return best if has_two_parts else None


def _improve_all(graph: WeightedGraph, sides: list[IntArray]) -> list[IntArray]:
    """Improve each of the separators in place, and return them from best to worst."""
    max_pushes = graph.n + len(graph.neighbours)
    workspace = (
        np.empty(graph.n, np.int64),
        np.empty(max_pushes, np.int64),
        np.empty(max_pushes, np.uint32),
        # A pass can move a vertex into the separator, and out again.
        np.empty(2 * graph.n, np.uint32),
        np.zeros(3, np.int64),
    )
    scores = []
    for trial, side in enumerate(sides):
        totals = np.zeros(3, np.int64)
        partition = (graph.starts, graph.neighbours, graph.weights, side, totals)
        seed = graph.n * trial // len(sides)
        scores.append(_improve(partition, workspace, seed))
    return [sides[trial] for trial in np.argsort(scores, kind="stable")]


@kernel_helper
def _score(totals: IntArray) -> float:
    """Return the separator's weight for each pair that it separates. The lower, the better."""
    # With the 1, the balance still counts among empty separators.
    score = (totals[SEPARATOR] + 1.0) / (float(totals[0]) * totals[1])
    smaller = min(totals[0], totals[1])
    shortfall = max(_MIN_PART_SHARE * (totals[0] + totals[1]) / smaller, 1.0)
    return score * shortfall**_SHORTFALL_EXPONENT


@kernel_helper
def _push(workspace: _Workspace, vertex: int) -> None:
    """Add a vertex to the heap, with its present gain."""
    gains, heap, pushed, _, lengths = workspace
    key = (gains[vertex] << 32) + lengths[_PUSHED]
    pushed[lengths[_PUSHED]] = vertex
    lengths[_PUSHED] += 1

    i = lengths[_HEAP]
    lengths[_HEAP] += 1
    while i > 0 and heap[(i - 1) >> 1] < key:
        heap[i] = heap[(i - 1) >> 1]
        i = (i - 1) >> 1
    heap[i] = key


@kernel_helper
def _pop(workspace: _Workspace) -> int:
    """Remove the top of the heap, and return its vertex."""
    _, heap, pushed, _, lengths = workspace
    vertex = pushed[heap[0] & 0xFFFFFFFF]
    lengths[_HEAP] -= 1
    last = lengths[_HEAP]

    i = 0
    while 2 * i + 1 < last:
        child = 2 * i + 1
        child += heap[child + 1] > heap[child]
        if heap[child] <= heap[last]:
            break
        heap[i] = heap[child]
        i = child
    heap[i] = heap[last]
    return vertex


@kernel_helper
def _set_side(partition: _Partition, vertex: int, new_side: int) -> None:
    """Move a vertex, and keep the totals."""
    _, _, weights, side, totals = partition
    totals[side[vertex]] -= weights[vertex]
    totals[new_side] += weights[vertex]
    side[vertex] = new_side


@kernel_helper
def _offer(
    partition: _Partition, workspace: _Workspace, vertex: int, source: int
) -> None:
    """Find the gain of a vertex of the separator in a pass that drains `source`, and push it."""
    starts, neighbours, weights, side, _ = partition
    gain = int64(weights[vertex])
    for p in range(starts[vertex], starts[vertex + 1]):
        gain -= weights[neighbours[p]] * (side[neighbours[p]] == source)
    workspace[0][vertex] = gain
    _push(workspace, vertex)


@kernel_helper
def _record(workspace: _Workspace, vertex: int) -> None:
    """Log that a vertex has changed its side."""
    _, _, _, log, lengths = workspace
    log[lengths[_LOG]] = vertex
    lengths[_LOG] += 1


@kernel_helper
def _pull_in(
    partition: _Partition, workspace: _Workspace, vertex: int, source: int
) -> None:
    """Move a vertex from the side `source` into the separator."""
    starts, neighbours, weights, side, _ = partition
    gains = workspace[0]
    _set_side(partition, vertex, int64(SEPARATOR))
    _record(workspace, vertex)
    for p in range(starts[vertex], starts[vertex + 1]):
        neighbour = neighbours[p]
        if side[neighbour] == SEPARATOR:
            gains[neighbour] += weights[vertex]
            _push(workspace, neighbour)
    _offer(partition, workspace, vertex, source)


@kernel_helper
def _move_best(partition: _Partition, workspace: _Workspace, target: int) -> bool:
    """Move the top of the heap to the side `target`; return False if it is there already."""
    starts, neighbours, _, side, _ = partition
    vertex = _pop(workspace)
    if side[vertex] != SEPARATOR:
        return False

    _set_side(partition, vertex, target)
    _record(workspace, vertex)
    source = 1 - target
    for p in range(starts[vertex], starts[vertex + 1]):
        if side[neighbours[p]] == source:
            _pull_in(partition, workspace, neighbours[p], source)
    return True


@kernel_helper
def _run_pass(
    partition: _Partition, workspace: _Workspace, target: int, seed: int
) -> int:
    """Move vertices to the side `target`; return the length of the log at the best separator.

    If that side is empty, it grows from the vertex `seed` over the whole graph.
    """
    _, _, _, side, totals = partition
    lengths = workspace[4]
    source = 1 - target
    is_growing = totals[target] == 0
    max_idle_moves = _BASE_IDLE_MOVES + _IDLE_MOVES_PER_VERTEX * lengths[_HEAP]

    best_score = _score(totals)
    best_length = 0
    idle_moves = 0
    while totals[source] > 0 and (is_growing or idle_moves < max_idle_moves):
        if lengths[_HEAP] == 0:
            if not is_growing:
                break
            # Start in a component that has not been reached.
            while side[seed] != source:
                seed = (seed + 1) % len(side)
            _pull_in(partition, workspace, uint32(seed), source)

        idle_moves += _move_best(partition, workspace, target)
        if _score(totals) < best_score:
            best_score = _score(totals)
            best_length = lengths[_LOG]
            idle_moves = 0
    return best_length


@kernel
def _improve(partition: _Partition, workspace: _Workspace, seed: int) -> float:
    """Run passes towards each side in turn, until neither helps. Return the score."""
    _, _, weights, side, totals = partition
    _, _, _, log, lengths = workspace
    for vertex in range(len(side)):
        totals[side[vertex]] += weights[vertex]

    target = int64(totals[1] < totals[0])
    failures = 0
    for _ in range(_MAX_PASSES):
        source = 1 - target
        lengths[_HEAP] = lengths[_PUSHED] = lengths[_LOG] = 0
        for vertex in range(len(side)):
            if side[vertex] == SEPARATOR:
                _offer(partition, workspace, uint32(vertex), source)
        best_length = _run_pass(partition, workspace, target, seed)

        # Undo the changes that followed the best separator.
        for i in range(lengths[_LOG] - 1, best_length - 1, -1):
            was_in_separator = side[log[i]] == target
            _set_side(partition, log[i], SEPARATOR if was_in_separator else source)

        failures = 0 if best_length else failures + 1
        if failures == 2:
            break
        target = source
    return _score(totals)
