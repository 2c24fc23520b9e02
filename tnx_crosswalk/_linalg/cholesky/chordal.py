"""An elimination ordering for tree-like complexes, in linear time.

Maximum cardinality search (Tarjan and Yannakakis, SIAM J. Comput. 13, 1984) orders the nodes,
without fill-in if their graph is chordal, as a grown complex's is. The other cells are then
placed beside their nodes.
"""

import numpy as np

from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._runtime.jit import kernel
from tnx_crosswalk._utils.types import BoolArray, IntArray

#: Replaces the cardinality of a node once it has its position.
_NUMBERED = -1


def chordal_ordering(links: Links) -> IntArray:
    """Return each state's position."""
    graph = links.graph
    position = np.empty(graph.n, np.int32)
    _maximum_cardinality_search(
        *graph.neighbours(),
        np.zeros(graph.n, np.int32),
        np.full(graph.n + 1, -1, np.int32),
        np.empty((len(graph), 2), np.int32),
        position,
    )
    return extend_to_cells(links, position)


def extend_to_cells(links: Links, node_position: IntArray) -> IntArray:
    """Extend an ordering of the nodes to all states: a cell goes with its earliest node.

    Within such a group, the cells whose rank has the parity of the highest come first. No
    two of these are linked, and the factor has a fifth fewer entries than if the group were
    ordered from the top rank down.
    """
    n_nodes = len(node_position)
    if n_nodes == links.n:
        return node_position

    # The other cells start in a group after that of the last node.
    position = np.pad(node_position, (0, links.n - n_nodes), constant_values=n_nodes)
    n_groups = n_nodes + 1
    top_is_odd = np.zeros(n_groups, bool)
    starts = np.zeros(2 * n_groups + 1, np.int32)
    _sort_by_node(links.tail, links.head, links.odd, top_is_odd, starts, position)
    return position


@kernel
def _maximum_cardinality_search(
    starts: IntArray,
    neighbours: IntArray,
    cardinality: IntArray,
    stack_top: IntArray,
    stacks: IntArray,
    position: IntArray,
) -> None:
    """Order the nodes from last to first, always one with most numbered neighbours next.

    `cardinality` comes as zeros, and counts each node's numbered neighbours. Each cardinality
    has a stack of nodes, whose `stack_top` comes as -1. A row of `stacks` holds a node and the
    row beneath it. A node is pushed anew whenever its count rises, and its older entries are
    skipped later. Taking the latest push keeps each subtree together, and so in the cache.
    """
    n = len(cardinality)
    highest = 0
    n_pushed = 0
    next_start = 0

    for k in range(n - 1, -1, -1):
        node = -1
        while node < 0 or cardinality[node] == _NUMBERED:
            if highest == 0:
                # No node with a numbered neighbour is left, so a new component begins.
                node = next_start
                next_start += 1
            elif stack_top[highest] < 0:
                highest -= 1
            else:
                popped = stack_top[highest]
                node = stacks[popped, 0]
                stack_top[highest] = stacks[popped, 1]

        position[node] = k
        cardinality[node] = _NUMBERED

        for neighbour in neighbours[starts[node] : starts[node + 1]]:
            if cardinality[neighbour] != _NUMBERED:
                cardinality[neighbour] += 1
                count = cardinality[neighbour]
                stacks[n_pushed, 0] = neighbour
                stacks[n_pushed, 1] = stack_top[count]
                stack_top[count] = n_pushed
                n_pushed += 1
                highest = max(highest, count)


@kernel
def _sort_by_node(
    tail: IntArray,
    head: IntArray,
    odd: BoolArray,
    top_is_odd: BoolArray,
    starts: IntArray,
    position: IntArray,
) -> None:
    """Write the `position` that `extend_to_cells` returns. `starts` comes as zeros.

    To save memory, `position` holds in turn each state's group, its sort key, and the result.
    """
    # The links are sorted by head, so a face has its group before its cofaces ask for it.
    for link in range(len(tail)):
        position[head[link]] = min(position[head[link]], position[tail[link]])

    # The states ascend by rank, so the last one to write has the highest.
    for state in range(len(position)):
        top_is_odd[position[state]] = odd[state]

    # A counting sort, with two keys for each group.
    for state in range(len(position)):
        group = position[state]
        comes_second = odd[state] != top_is_odd[group]
        position[state] = 2 * group + comes_second
        starts[position[state] + 1] += 1

    for key in range(1, len(starts)):
        starts[key] += starts[key - 1]

    for state in range(len(position)):
        key = position[state]
        position[state] = starts[key]
        starts[key] += 1
