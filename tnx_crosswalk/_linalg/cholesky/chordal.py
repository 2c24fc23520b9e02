"""An elimination ordering for tree-like complexes, in linear time.

Maximum cardinality search (Tarjan and Yannakakis, SIAM J. Comput. 13, 1984) orders the nodes,
without fill-in if their graph is chordal, as a grown complex's is.
"""

import numpy as np

from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._runtime.jit import kernel
from tnx_crosswalk._utils.types import Array


def chordal_ordering(links: Links) -> Array:
    """Return each state's place in the order."""
    graph = links.graph
    position, stacks = np.empty(graph.n, np.int32), np.empty((len(graph), 2), np.int32)
    _search(*graph.neighbours(), np.zeros(graph.n, np.int32), stacks, position)
    return lift(links, position)


def lift(links: Links, first: Array) -> Array:
    """Extend an ordering of the nodes: a cell goes with its earliest node.

    Of those that go together, the parity of the highest comes first. No two of these are
    linked, and the factor has a fifth fewer entries than from the top rank down.
    """
    if len(first) == links.n:
        return first
    position = np.pad(first, (0, links.n - len(first)), constant_values=len(first))
    top, starts = np.zeros(len(first) + 1, bool), np.zeros(2 * len(first) + 3, np.int32)
    _lift(links.tail, links.head, links.odd, top, starts, position)
    return position


@kernel
def _search(
    starts: Array, neighbours: Array, seen: Array, stacks: Array, position: Array
) -> None:
    """Order the nodes from last to first, always one with most numbered neighbours next.

    A node is pushed anew whenever its count in `seen` rises, and -1 marks it numbered.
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
        position[node], seen[node] = place, -1
        for other in neighbours[starts[node] : starts[node + 1]]:
            if seen[other] >= 0:
                seen[other] += 1
                stacks[pushes, 0], stacks[pushes, 1] = other, top[seen[other]]
                top[seen[other]] = pushes
                pushes += 1
                level = max(level, seen[other])


@kernel
def _lift(
    tail: Array, head: Array, odd: Array, top: Array, starts: Array, position: Array
) -> None:
    """Give each simplex the position of its earliest node, then sort by counting."""
    for link in range(len(tail)):
        position[head[link]] = min(position[head[link]], position[tail[link]])
    for state in range(len(position)):
        top[position[state]] = odd[state]
    for state in range(len(position)):
        position[state] = 2 * position[state] + (odd[state] != top[position[state]])
        starts[position[state] + 1] += 1
    for group in range(1, len(starts)):
        starts[group] += starts[group - 1]
    for state in range(len(position)):
        group = position[state]
        position[state] = starts[group]
        starts[group] += 1
