"""The kernels of the minimum degree ordering, which eliminate on a *quotient graph*.

The method is that of Amestoy, Davis and Duff (SIAM J. Matrix Anal. Appl. 17, 1996). An
eliminated state, the *pivot*, becomes an *element*: the clique of its neighbours, which is also
its column of the factor. Elements that it touched are *absorbed* into it. The list of a
remaining state holds its elements, and then its neighbouring states. It never grows, since the
entry that led to the pivot makes room for the new element. States with equal lists are merged
into one *supervariable*, whose *weight* is their number.

Two things differ from that paper. The pivot is the state with the least approximate fill-in
for its weight (Rothberg and Eisenstat, SIAM J. Matrix Anal. Appl. 19, 1998). And a long list is
only scanned once enough eliminations have touched it to pay for that, so hubs cost little. In
between it is *stale*: it still names pivots and absorbed elements.
"""

import math
from typing import NamedTuple, TypeAlias

import numpy as np

from tnx_crosswalk._linalg.cholesky.casts import int64, uint64
from tnx_crosswalk._linalg.links import Adjacency
from tnx_crosswalk._runtime.jit import kernel, kernel_helper
from tnx_crosswalk._utils.types import BoolArray, IntArray

#: The list entries that the kernel visits before it returns to Python, which makes the
#: ordering interruptible and gives a new forecast.
_STEPS_PER_CALL = 2**21

#: Once a column holds more than this share of the remaining states, they count as dense,
#: and their order hardly matters.
_DENSE_SHARE = 0.8

#: The list entries whose scan an elimination pays for, beyond the length of its column.
#: Lists up to this length are therefore never stale.
_BASE_CREDIT = 24

#: The fill-in is divided by this power of the weight. On meshes and real data it gives
#: fewer operations than either the whole fill-in (0) or the mean for each state (1).
_WEIGHT_EXPONENT = 0.75

#: A score is this multiple of the root of the fill-in, rounded down. The root keeps the scores
#: as few as the degrees, and the multiple tells small ones apart.
_SCORE_SCALE = 2

#: The slots of the hash table that finds equal lists. A collision only delays a merger.
_HASH_SLOTS = 2**14

# The columns of `table`.
#: The length of the state's list, or of the element's.
_LENGTH = 0
#: How many entries at the front of the list are elements.
_N_ELEMENTS = 1
#: An upper bound on the total weight of the state's neighbours.
_DEGREE = 2
#: The state's place in the queue, or `_HELD`.
_SCORE = 3
#: The previous state of the same score, or -1.
_PREVIOUS = 4
#: The next state of the same score, or -1.
_NEXT = 5
#: The list entries whose scan has been paid for. It is positive if the list is stale.
_CREDIT = 6
#: The hash of the list, or -1 while that is out of date.
_HASH = 7
#: The next state in the circular list of those that form one supervariable.
_FOLLOWER = 8
#: The element that has absorbed this one, or else its own number; -1 if it is no element.
_ABSORBED_BY = 9
_N_COLUMNS = 10

#: The score of a state that is never a pivot.
_HELD = -1

# The columns of `elements`.
#: The total weight of the element's states, or 0 once it is absorbed.
_SIZE = 0
#: The part of that weight outside the pivot's column, less the offset of the latest visit.
_OUTSIDE = 1

#: A `QuotientGraph` as a plain tuple, which is how the kernels take it.
_Arrays: TypeAlias = tuple[IntArray, ...]


class QuotientGraph(NamedTuple):
    """The arrays that the kernels share.

    Attributes
    ----------
    starts, lists : array of int
        The list of state i begins at ``lists[starts[i]]``. Once i is an element, ``starts[i]``
        points into the `members` that `eliminate` takes.
    table, elements : array of int
        One row for each state, with the columns that are described above.
    weight : array of int
        The weight of each supervariable, negated while it is in the pivot's column. It is 0
        for a state that was eliminated or merged.
    queue : array of int
        The first state of each score, or -1.
    marks : array of int
        The latest stamp that each state got. The extra last entry is the latest of all.
    slots : array of int
        The hash table, with the latest state of each hash.
    """

    starts: IntArray
    lists: IntArray
    table: IntArray
    elements: IntArray
    weight: IntArray
    queue: IntArray
    marks: IntArray
    slots: IntArray

    @classmethod
    def of(cls, graph: Adjacency, is_held: BoolArray) -> "QuotientGraph":
        """Return a copy of `graph` in which nothing is eliminated yet."""
        n = graph.n
        quotient = cls(
            starts=graph.starts.copy(),
            lists=graph.neighbours.copy(),
            table=np.zeros((n, _N_COLUMNS), np.int32),
            elements=np.zeros((n, 2), np.int64),
            weight=np.ones(n, np.int32),
            queue=np.full(_SCORE_SCALE * n + 1, -1, np.int32),
            marks=np.zeros(n + 1, np.int64),
            slots=np.zeros(_HASH_SLOTS, np.uint32),
        )
        _initialise(quotient.starts, is_held, quotient.table, quotient.queue)
        return quotient


@kernel_helper
def _enqueue(
    table: IntArray, queue: IntArray, state: int, clique: int, weight: int
) -> int:
    """Put `state` first among those of its score, and return that.

    `clique` is the weight of those of its neighbours that are known to be linked already.
    """
    degree = float(table[state, _DEGREE])
    fill = degree * (degree - 1) - clique * (clique - 1.0)
    if weight > 1:
        fill /= weight**_WEIGHT_EXPONENT
    score = int(_SCORE_SCALE * math.sqrt(fill))

    following = queue[score]
    table[state, _SCORE] = score
    table[state, _PREVIOUS] = -1
    table[state, _NEXT] = following
    if following >= 0:
        table[following, _PREVIOUS] = state
    queue[score] = state
    return score


@kernel_helper
def _dequeue(table: IntArray, queue: IntArray, state: int) -> None:
    """Remove `state` from the queue."""
    previous = table[state, _PREVIOUS]
    following = table[state, _NEXT]
    if following >= 0:
        table[following, _PREVIOUS] = previous
    if previous >= 0:
        table[previous, _NEXT] = following
    else:
        queue[table[state, _SCORE]] = following


@kernel
def _initialise(
    starts: IntArray, is_held: BoolArray, table: IntArray, queue: IntArray
) -> None:
    """Enter each state in `table`, which comes as zeros, and in the queue."""
    for state in range(len(table)):
        degree = starts[state + 1] - starts[state]
        table[state, _LENGTH] = degree
        table[state, _DEGREE] = degree
        table[state, _FOLLOWER] = state
        table[state, _ABSORBED_BY] = -1
        table[state, _SCORE] = _HELD
        if not is_held[state]:
            _enqueue(table, queue, state, int64(0), int64(1))


@kernel_helper
def _append_to_order(table: IntArray, state: int, order: IntArray, k: int) -> int:
    """Write the states of a supervariable from ``order[k]`` on, and return the next `k`."""
    follower = state
    while True:
        order[k] = follower
        k += 1
        follower = table[follower, _FOLLOWER]
        if follower == state:
            return k


@kernel_helper
def _refresh(
    state: int,
    begin: int,
    lists: IntArray,
    table: IntArray,
    weight: IntArray,
    marks: IntArray,
) -> None:
    """Update the stale list at ``lists[begin]``: name each element once, and put those first."""
    marks[-1] += 1
    stamp = marks[-1]

    middle = begin
    end = begin
    for p in range(begin, begin + table[state, _LENGTH]):
        entry = lists[p]
        if weight[entry] != 0:
            lists[end] = entry
            end += 1
        elif table[entry, _ABSORBED_BY] >= 0:
            # Find the element that stands for this one, and halve the path to it.
            element = table[entry, _ABSORBED_BY]
            while table[element, _ABSORBED_BY] != element:
                above = table[table[element, _ABSORBED_BY], _ABSORBED_BY]
                table[element, _ABSORBED_BY] = above
                element = above

            if marks[element] != stamp:
                marks[element] = stamp
                lists[end] = lists[middle]
                lists[middle] = element
                middle += 1
                end += 1

    table[state, _LENGTH] = end - begin
    table[state, _N_ELEMENTS] = middle - begin
    table[state, _CREDIT] = 0


@kernel_helper
def _gather(state: int, weight: IntArray, members: IntArray, end: int) -> int:
    """Append `state` if the pivot's column lacks it, and return the column's new end.

    Here and below, an entry is written in any case and kept by moving the end. A branch on
    whether to keep it would be unpredictable, and cost several times as much.
    """
    own_weight = weight[state]
    weight[state] = -abs(own_weight)
    members[end] = state
    return end + (own_weight > 0)


@kernel_helper
def _construct_element(graph: _Arrays, pivot: int, members: IntArray, end: int) -> int:
    """Dequeue the pivot, write its column from ``members[end]`` on, and return its end."""
    starts, lists, table, elements, weight, queue, marks, _ = graph
    begin = starts[pivot]
    _dequeue(table, queue, pivot)
    if table[pivot, _CREDIT] > 0:
        _refresh(pivot, begin, lists, table, weight, marks)
    weight[pivot] = 0
    table[pivot, _ABSORBED_BY] = pivot

    middle = begin + table[pivot, _N_ELEMENTS]
    for p in range(begin, middle):
        element = lists[p]
        for q in range(starts[element], starts[element] + table[element, _LENGTH]):
            end = _gather(members[q], weight, members, end)
        table[element, _ABSORBED_BY] = pivot
        elements[element, _SIZE] = 0
    for p in range(middle, begin + table[pivot, _LENGTH]):
        end = _gather(lists[p], weight, members, end)
    return end


@kernel_helper
def _find_set_differences(
    graph: _Arrays, column: IntArray, offset: int
) -> tuple[int, int]:
    """Find the weight outside the `column` of each element that its states belong to.

    Each pivot has a far greater `offset` than the last, so the older differences need not be
    cleared. Returns the weight of the column, and the list entries that were visited.
    """
    starts, lists, table, elements, weight, _, marks, _ = graph
    credit = _BASE_CREDIT + len(column)
    size = 0
    visited = 0
    for i in range(len(column)):
        state = int64(column[i])
        own_weight = -weight[state]
        size += own_weight
        table[state, _HASH] = -1
        if table[state, _CREDIT] + credit < table[state, _LENGTH]:
            table[state, _CREDIT] += credit
            continue

        visited += table[state, _LENGTH]
        begin = starts[state]
        if table[state, _CREDIT] > 0:
            _refresh(state, begin, lists, table, weight, marks)
        for p in range(begin, begin + table[state, _N_ELEMENTS]):
            element = lists[uint64(p)]
            whole = elements[element, _SIZE] - offset
            outside = min(elements[element, _OUTSIDE], whole)
            elements[element, _OUTSIDE] = outside - own_weight
    return size, visited


@kernel_helper
def _prune(
    state: int,
    pivot: int,
    offset: int,
    begin: int,
    lists: IntArray,
    table: IntArray,
    elements: IntArray,
    weight: IntArray,
) -> int:
    """Replace all that the new element covers in the list at ``lists[begin]`` by that element.

    Returns a bound on the weight of the state's neighbours outside the pivot's column.
    """
    first_state = begin + table[state, _N_ELEMENTS]
    # Unsigned indices need no test of their sign.
    end = uint64(begin)
    degree = 0
    checksum = pivot

    for p in range(begin, first_state):
        element = lists[uint64(p)]
        outside = max(elements[element, _OUTSIDE] + offset, 0)
        lists[end] = element
        end += uint64(outside > 0)
        degree += outside
        checksum += int64(element) * (outside > 0)
    middle = end

    for p in range(first_state, begin + table[state, _LENGTH]):
        neighbour = lists[uint64(p)]
        outside = max(int64(weight[neighbour]), 0)
        lists[end] = neighbour
        end += uint64(outside > 0)
        degree += outside
        checksum += int64(neighbour) * (outside > 0)

    lists[end] = lists[middle]
    lists[middle] = pivot
    table[state, _LENGTH] = int64(end) - begin + 1
    table[state, _N_ELEMENTS] = int64(middle) - begin + 1
    table[state, _HASH] = checksum & 0x7FFFFFFF
    return degree


@kernel_helper
def _merge_with_twin(
    state: int,
    starts: IntArray,
    lists: IntArray,
    table: IntArray,
    weight: IntArray,
    marks: IntArray,
    slots: IntArray,
) -> None:
    """Let `state` take in an earlier state of the pivot's column that has the same list."""
    slot = table[state, _HASH] & (_HASH_SLOTS - 1)
    twin = slots[slot]
    slots[slot] = state

    length = table[state, _LENGTH]
    if twin == state or weight[twin] >= 0 or table[twin, _HASH] != table[state, _HASH]:
        return
    is_held = table[state, _SCORE] == _HELD
    if table[twin, _LENGTH] != length or (table[twin, _SCORE] == _HELD) != is_held:
        return

    marks[-1] += 1
    stamp = marks[-1]
    for p in range(starts[state], starts[state] + length):
        marks[lists[p]] = stamp
    for p in range(starts[twin], starts[twin] + length):
        if marks[lists[p]] != stamp:
            return

    weight[state] += weight[twin]
    weight[twin] = 0
    # Exchanging two successors joins two circular lists.
    follower = table[state, _FOLLOWER]
    table[state, _FOLLOWER] = table[twin, _FOLLOWER]
    table[twin, _FOLLOWER] = follower


@kernel_helper
def _update_lists(
    graph: _Arrays,
    pivot: int,
    pivot_weight: int,
    column: IntArray,
    offset: int,
    order: IntArray,
    k: int,
) -> int:
    """Take the column's states from the queue, and bound their degrees outside the column.

    Those that have become alike are merged. Those with no such neighbour can follow the pivot
    without any fill-in, and are written from ``order[k]`` on. Returns the next `k`.
    """
    starts, lists, table, elements, weight, queue, marks, slots = graph
    for p in range(len(column)):
        state = int64(column[p])
        is_held = table[state, _SCORE] == _HELD
        if not is_held:
            _dequeue(table, queue, state)
        table[state, _DEGREE] = max(table[state, _DEGREE] - pivot_weight, 0)
        if table[state, _CREDIT] > 0:
            continue

        outside = _prune(
            state, pivot, offset, starts[state], lists, table, elements, weight
        )
        if outside == 0 and not is_held:
            weight[state] = 0
            k = _append_to_order(table, state, order, k)
        else:
            table[state, _DEGREE] = min(table[state, _DEGREE], outside)
            _merge_with_twin(state, starts, lists, table, weight, marks, slots)
    return k


@kernel_helper
def _update_scores(
    column: IntArray,
    size: int,
    remaining: int,
    table: IntArray,
    weight: IntArray,
    queue: IntArray,
) -> tuple[int, int]:
    """Put the states of a column of weight `size` back in the queue, and drop those that are gone.

    Returns the column's new length, and its least score.
    """
    length = 0
    least_score = len(queue)
    for p in range(len(column)):
        state = int64(column[p])
        own_weight = -int64(weight[state])
        if own_weight == 0:
            continue
        weight[state] = own_weight
        column[length] = state
        length += 1

        clique = size - own_weight
        degree = table[state, _DEGREE] + clique
        table[state, _DEGREE] = min(degree, remaining - own_weight)
        if table[state, _SCORE] != _HELD:
            score = _enqueue(table, queue, state, clique, own_weight)
            least_score = min(least_score, score)
    return length, least_score


@kernel_helper
def _empty_queue(table: IntArray, queue: IntArray, order: IntArray, k: int) -> int:
    """Write all states of the queue by score from ``order[k]`` on; return the next `k`."""
    for score in range(len(queue)):
        state = queue[score]
        while state >= 0:
            k = _append_to_order(table, int64(state), order, k)
            state = table[state, _NEXT]
    return k


@kernel
def eliminate(
    graph: _Arrays,
    members: IntArray,
    end: int,
    order: IntArray,
    counts: IntArray,
    k: int,
) -> tuple[int, int]:
    """Eliminate states for a while, or until `members` may be too short.

    The states of the elements fill ``members[:end]``. The states that are eliminated so far
    are ``order[:k]``, and their columns have ``counts[:k]`` rows. `order` has room for all
    that are not held. Returns the new `end` and `k`.
    """
    starts, _, table, elements, weight, queue, _, _ = graph
    n = len(table)
    min_score = 0
    visited = 0
    while k < len(order) and visited < _STEPS_PER_CALL and end + n < len(members):
        while queue[min_score] < 0:
            min_score += 1
        pivot = int64(queue[min_score])
        first_k = k
        k = _append_to_order(table, pivot, order, k)

        column = members[end : _construct_element(graph, pivot, members, end)]
        offset = k * (n + 1)
        size, scanned = _find_set_differences(graph, column, offset)
        visited += scanned + len(column) + 1
        if size > _DENSE_SHARE * (n - k):
            k = _empty_queue(table, queue, order, k)
            for j in range(first_k, k):
                counts[j] = min(size, n - 1 - j)
            break

        pivot_weight = k - first_k
        k = _update_lists(graph, pivot, pivot_weight, column, offset, order, k)
        # The states that followed the pivot have left its column.
        size -= k - first_k - pivot_weight
        for j in range(first_k, k):
            counts[j] = size + k - 1 - j

        length, least_score = _update_scores(column, size, n - k, table, weight, queue)
        min_score = min(min_score, least_score)
        starts[pivot] = end
        table[pivot, _LENGTH] = length
        elements[pivot, _SIZE] = size
        # A stale list may have named the pivot, and left it a difference.
        elements[pivot, _OUTSIDE] = 0
        end += length
    return end, k
