"""An elimination order for tree-like complexes, in linear time.

Maximum cardinality search orders the nodes, perfectly if their graph is chordal, as a
grown complex's is. Each simplex then goes with its earliest node, top dimension first.
"""

import numpy as np

from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._runtime.jit import kernel
from tnx_crosswalk._utils.types import Array


def chordal_rank(links: Links) -> Array:
    """Return each state's place in the order."""
    graph = links.graph
    rank = np.empty(links.n, np.int32)
    stacks = np.empty((len(graph), 2), np.int32)
    _search(*graph.neighbours(), np.zeros(graph.n, np.int32), stacks, rank)
    return rank if graph is links else lift(links, rank)


def lift(links: Links, rank: Array) -> Array:
    """Extend, in place, the ranks of the nodes to all states."""
    nodes = links.graph.n
    rank[nodes:] = nodes
    _lift(links.tail, links.head, np.zeros(nodes + 2, np.int32), rank)
    return rank


@kernel
def _search(
    starts: Array, neighbours: Array, seen: Array, stacks: Array, rank: Array
) -> None:
    """Rank the nodes from last to first, always one with most ranked neighbours next.

    A node is pushed anew whenever its count in `seen` rises, and -1 marks it ranked.
    Taking the latest push keeps each subtree together, and so in the cache.
    """
    n = len(seen)
    top = np.full(n + 1, -1, np.int32)
    level = pushes = unseen = 0
    for place in range(n - 1, -1, -1):
        node = -1
        while node < 0 or seen[node] < 0:
            if level == 0:
                node = unseen
                unseen += 1
            elif top[level] < 0:
                level -= 1
            else:
                node, top[level] = stacks[top[level], 0], stacks[top[level], 1]
        rank[node], seen[node] = place, -1
        for other in neighbours[starts[node] : starts[node + 1]]:
            if seen[other] >= 0:
                seen[other] += 1
                stacks[pushes, 0], stacks[pushes, 1] = other, top[seen[other]]
                top[seen[other]] = pushes
                pushes += 1
                level = max(level, seen[other])


@kernel
def _lift(tail: Array, head: Array, starts: Array, rank: Array) -> None:
    """Give each simplex the rank of its earliest node, then sort by counting."""
    for link in range(len(tail)):
        rank[head[link]] = min(rank[head[link]], rank[tail[link]])
    for group in rank:
        starts[group + 1] += 1
    for group in range(1, len(starts)):
        starts[group] += starts[group - 1]
    for state in range(len(rank) - 1, -1, -1):
        group = rank[state]
        rank[state] = starts[group]
        starts[group] += 1
