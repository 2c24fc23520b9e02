"""Approximate Cholesky factorisation (Gao, Kyng and Spielman, arXiv:2303.00709).

Eliminating a state joins all its neighbours in a clique. Here a random tree with the same mean
takes the clique's place, so the number of links never grows. Leaks are passed on exactly, and
nothing is subtracted, so the factor stays good under uneven weights and near α = 1.

The states go in phases. Each takes the half of least degree, in an order that is fixed
beforehand, so a link is listed only under its earlier end. The links of the state that is being
eliminated form its *star*, with one *spoke* for each neighbour.

The links are the rows of an int32 table, whose columns are named below. Indices are cast to
unsigned integers in the kernels, which spares numba the check for a negative one.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from tnx_crosswalk._linalg.laplacian import Laplacian
from tnx_crosswalk._linalg.refusal import memory_remedy
from tnx_crosswalk._runtime.jit import kernel, kernel_helper
from tnx_crosswalk._runtime.memory import require_memory
from tnx_crosswalk._runtime.progress import bar
from tnx_crosswalk._utils.types import Array, FloatArray, IntArray

#: The columns of the table of links: the two ends, the next link in the list of the first
#: end, and the bits of the weight as a float32.
_TAIL, _HEAD, _NEXT, _WEIGHT = range(4)

#: The rows of a star's arrays: the spokes as they were gathered, then sorted by weight, and
#: for the weights only, the sum of the sorted ones from each spoke on.
_GATHERED, _SORTED, _SUFFIX_SUM = range(3)

#: Ends a list of links. As a link's tail, it marks the link as removed.
_NONE = -1

#: Bytes that the factorisation needs for each link, and for each state.
_BYTES_PER_LINK = 72.0
_BYTES_PER_STATE = 90

#: Entries of the factor that are allocated at first for each link.
_ENTRIES_PER_LINK = 3

#: Bytes for each present entry when the factor grows: 8 for an entry, and half as many more.
_BYTES_PER_ENTRY_TO_GROW = 12.0

#: A phase takes at least this many states, so that the last few need no phases of their own.
_MIN_PHASE_STATES = 64

#: Entries of the factor after which the kernel returns, so that it is interruptible.
_MAX_ENTRIES_PER_CALL = 2**22

#: Up to this many spokes are sorted by insertion, and more of them into buckets.
_MAX_INSERTION_SORT = 12

#: The number of those buckets, of which two span a factor of 2 in weight.
_BUCKETS = 64

#: Shifting a float32 by this many bits leaves its exponent and one bit of its fraction.
_BUCKET_SHIFT = 22

#: The constants of Knuth's 64-bit linear congruential generator.
_LCG_MULTIPLIER = np.uint64(6364136223846793005)
_LCG_INCREMENT = np.uint64(1442695040888963407)

# An unsigned index plus a plain integer would be a signed one, or a float.
_ONE = np.uint64(1)


class TriangularFactor(NamedTuple):
    """The matrix (I − N) D (I − N)ᵀ, where N is strictly lower triangular and D diagonal.

    The first three arrays hold N in compressed sparse columns, and the last holds D⁻¹.
    """

    starts: IntArray
    rows: IntArray
    values: FloatArray
    inverse_pivots: FloatArray

    @classmethod
    def from_cholesky(cls, lower: sp.csc_array) -> "TriangularFactor":
        """Convert the Cholesky factor L of LLᵀ."""
        scale = 1 / lower.diagonal()
        below = sp.tril(lower, -1, "csc")
        values = -below.data * np.repeat(scale, np.diff(below.indptr))
        return cls(
            starts=below.indptr.astype(np.uint64),
            rows=below.indices.astype(np.uint32),
            values=values.astype(np.float32),
            inverse_pivots=scale**2,
        )


def factorise(A: Laplacian) -> tuple[IntArray, TriangularFactor]:
    """Return each state's position in the factor, and the factor. It depends on `A` alone."""
    elimination = _Elimination(A)
    with bar("Preconditioning", A.links.n) as advance:
        while elimination.states_left:
            advance(elimination.run_phase())
    return elimination.result()


def _require_memory(size: float) -> None:
    require_memory(size, "The preconditioner", memory_remedy())


class _Elimination:
    """The arrays of a factorisation in progress.

    In each phase, the states that are left are numbered anew from 0. `_order` maps the
    positions in the factor to the original states, and `_leak` is indexed by position too.
    """

    def __init__(self, A: Laplacian) -> None:
        n = A.links.n
        link_count = len(A.links)
        self._leak = A.leak + A.to_grounds
        _require_memory(_BYTES_PER_LINK * link_count + _BYTES_PER_STATE * n)

        self._done = 0
        self._order = np.arange(n, dtype=np.int32)

        # Each phase copies the links that are left from one table to the other.
        self._link_count = link_count
        self._links, self._spare_links = np.empty((2, link_count, 4), np.int32)
        _list_links(
            A.links.tail,
            A.links.head,
            A.alpha * A.links.values,
            self._leak,
            self._links,
        )

        capacity = _ENTRIES_PER_LINK * link_count + n
        self._starts = np.zeros(n + 1, np.uint64)
        self._rows = np.empty(capacity, np.uint32)
        self._values = np.empty(capacity, np.float32)

        # The scratch arrays of `_eliminate`. The generator's seed is fixed.
        neighbours = np.empty((2, n), np.uint32)
        weights = np.empty((3, n + 1))
        random_state = np.ones(1, np.uint64)
        self._star = neighbours, weights, random_state
        self._spoke_of = np.full(n, _NONE, np.int32)
        self._buckets = np.empty(_BUCKETS + 1, np.int64)

    @property
    def states_left(self) -> int:
        return len(self._order) - self._done

    def run_phase(self) -> int:
        """Eliminate the half of the states that have the least degree; return how many."""
        left = self.states_left
        size = max(left // 2, min(left, _MIN_PHASE_STATES))

        first_link = np.zeros(left + 1, np.int32)
        self._link_count = _regroup(
            self._links[: self._link_count],
            self._sort_by_degree(),
            size,
            first_link,
            self._spare_links,
        )
        self._links, self._spare_links = self._spare_links, self._links

        graph = (
            self._links,
            self._links.view(np.float32),
            first_link,
            self._spoke_of,
            self._order[self._done :],
            self._leak[self._done :],
        )
        column = 0
        while column < size:
            # A column has at most one entry for each state that is left.
            if self._starts[self._done + column] + left > len(self._rows):
                self._grow_factor()
            column = _eliminate(
                column,
                size,
                graph,
                self._star,
                self._buckets,
                (self._starts[self._done :], self._rows, self._values),
            )

        self._done += size
        return size

    def result(self) -> tuple[IntArray, TriangularFactor]:
        """Return each state's position, and the factor with its rows numbered by position."""
        n = len(self._order)
        position = np.empty(n, np.uint32)
        position[self._order] = np.arange(n)

        entry_count = self._starts[-1]
        factor = TriangularFactor(
            starts=self._starts,
            rows=position.take(self._rows[:entry_count]),
            values=self._values[:entry_count],
            inverse_pivots=self._leak,
        )
        return position, factor

    def _sort_by_degree(self) -> IntArray:
        """Order the states that are left by ascending degree; return their new numbers."""
        degree, new_number = np.zeros((2, self.states_left), np.int32)
        _count_links(self._links[: self._link_count], degree)

        # NumPy sorts keys of 16 bits by radix, in linear time.
        keys = degree.clip(max=np.iinfo(np.uint16).max).astype(np.uint16)
        by_degree = np.argsort(keys, kind="stable")
        new_number[by_degree] = np.arange(self.states_left)

        left = slice(self._done, None)
        self._order[left] = self._order[left][by_degree]
        self._leak[left] = self._leak[left][by_degree]
        return new_number

    def _grow_factor(self) -> None:
        _require_memory(_BYTES_PER_ENTRY_TO_GROW * len(self._rows))
        extra = len(self._rows) // 2 + len(self._order)
        self._rows = np.pad(self._rows, (0, extra))
        self._values = np.pad(self._values, (0, extra))


@kernel
def _list_links(
    tail: Array, head: Array, weights: Array, leak: Array, links: Array
) -> None:
    """Fill the table of `links`. Those of a ground, whose leak is infinite, start removed."""
    as_floats = links.view(np.float32)
    for link in range(len(tail)):
        a, b = tail[link], head[link]
        is_between_free_states = leak[a] + leak[b] < np.inf
        links[link, _TAIL] = a if is_between_free_states else _NONE
        links[link, _HEAD] = b
        as_floats[link, _WEIGHT] = weights[link]


@kernel
def _count_links(links: Array, degree: Array) -> None:
    for link in range(len(links)):
        if links[link, _TAIL] >= 0:
            degree[np.uint32(links[link, _TAIL])] += 1
            degree[np.uint32(links[link, _HEAD])] += 1


@kernel
def _regroup(
    links: Array, new_number: Array, size: int, first_link: Array, out: Array
) -> int:
    """Renumber the links, and copy them to `out` sorted by their earlier end; return how many.

    Each of the first `size` states gets a linked list, which starts at its `first_link`. Lists
    that lie together in memory are several times quicker to follow. The other links come
    last, with their ends numbered as the next phase will find them.
    """
    # A counting sort, in which all the states of later phases form the group `size`.
    for link in range(len(links)):
        if links[link, _TAIL] >= 0:
            a = new_number[np.uint32(links[link, _TAIL])]
            b = new_number[np.uint32(links[link, _HEAD])]
            links[link, _TAIL] = min(a, b)
            links[link, _HEAD] = max(a, b)
            first_link[np.uint32(min(a, b, size))] += 1
    for state in range(size):
        first_link[state + 1] += first_link[state]
    count: int = first_link[size]

    # Each group is filled from its end, which leaves `first_link` at its start.
    for link in range(len(links)):
        if links[link, _TAIL] >= 0:
            group = np.uint32(min(links[link, _TAIL], size))
            first_link[group] -= 1
            place = np.uint32(first_link[group])
            shift = size * (group == size)
            out[place, _TAIL] = links[link, _TAIL] - shift
            out[place, _HEAD] = links[link, _HEAD] - shift
            out[place, _NEXT] = place + 1
            out[place, _WEIGHT] = links[link, _WEIGHT]

    # End each list.
    for state in range(size):
        if first_link[state] == first_link[state + 1]:
            first_link[state] = _NONE
        else:
            out[first_link[state + 1] - 1, _NEXT] = _NONE
    return count


@kernel_helper
def _gather_star(j: int, graph: tuple[Array, ...], star: tuple[Array, ...]) -> int:
    """Remove the links of state `j`, and merge them into spokes; return how many spokes."""
    links, as_floats, first_link, spoke_of, _, _ = graph
    neighbours, weights, _ = star

    size = 0
    link = first_link[j]
    while link >= 0:
        row = np.uint32(link)
        neighbour = np.uint32(links[row, _HEAD])
        if spoke_of[neighbour] < 0:
            spoke_of[neighbour] = size
            neighbours[_GATHERED, size] = neighbour
            weights[_GATHERED, size] = 0
            size += 1
        weights[_GATHERED, np.uint32(spoke_of[neighbour])] += as_floats[row, _WEIGHT]
        link = links[row, _NEXT]
        links[row, _TAIL] = _NONE
    return size


@kernel_helper
def _insertion_sort(star: tuple[Array, ...], size: int) -> None:
    neighbours, weights, _ = star
    for spoke in range(size):
        place = spoke
        while place > 0 and weights[_SORTED, place - 1] > weights[_GATHERED, spoke]:
            neighbours[_SORTED, place] = neighbours[_SORTED, place - 1]
            weights[_SORTED, place] = weights[_SORTED, place - 1]
            place -= 1
        neighbours[_SORTED, place] = neighbours[_GATHERED, spoke]
        weights[_SORTED, place] = weights[_GATHERED, spoke]


@kernel_helper
def _bucket_of(weight: float, heaviest: float) -> np.uint64:
    """Return the bucket of a weight, from its bits. The `heaviest` goes into the last."""
    level = np.float32(weight).view(np.int32) >> _BUCKET_SHIFT
    top_level = np.float32(heaviest).view(np.int32) >> _BUCKET_SHIFT
    bucket = np.int64(level) - np.int64(top_level) + _BUCKETS - 1
    return np.uint64(bucket if bucket > 0 else 0)


@kernel_helper
def _bucket_sort(star: tuple[Array, ...], size: int, buckets: Array) -> None:
    """Sort the spokes roughly, by counting. Any order would leave the factor unbiased."""
    neighbours, weights, _ = star
    heaviest = 0.0
    for spoke in range(size):
        heaviest = max(heaviest, weights[_GATHERED, spoke])

    for k in range(_BUCKETS + 1):
        buckets[k] = 0
    for spoke in range(size):
        buckets[_bucket_of(weights[_GATHERED, spoke], heaviest) + _ONE] += 1
    for k in range(_BUCKETS):
        buckets[k + 1] += buckets[k]

    for spoke in range(size):
        bucket = _bucket_of(weights[_GATHERED, spoke], heaviest)
        place = np.uint64(buckets[bucket])
        neighbours[_SORTED, place] = neighbours[_GATHERED, spoke]
        weights[_SORTED, place] = weights[_GATHERED, spoke]
        buckets[bucket] += 1


@kernel_helper
def _sort_star(star: tuple[Array, ...], size: int, buckets: Array) -> None:
    """Sort the gathered spokes by ascending weight, and sum the weights from each on."""
    if size <= _MAX_INSERTION_SORT:
        _insertion_sort(star, size)
    else:
        _bucket_sort(star, size, buckets)

    _, weights, _ = star
    weights[_SUFFIX_SUM, size] = 0
    for spoke in range(size - 1, -1, -1):
        weights[_SUFFIX_SUM, spoke] = (
            weights[_SUFFIX_SUM, spoke + 1] + weights[_SORTED, spoke]
        )


@kernel_helper
def _draw_later_neighbour(star: tuple[Array, ...], spoke: int, size: int) -> int:
    """Return the state of a spoke after `spoke`, with chances in proportion to the weights."""
    neighbours, weights, random_state = star
    random_state[0] = random_state[0] * _LCG_MULTIPLIER + _LCG_INCREMENT
    # The top 53 bits make a uniform number in [0, 1).
    uniform = np.int64(random_state[0] >> np.uint64(11)) * 2.0**-53
    threshold = uniform * weights[_SUFFIX_SUM, spoke + 1]

    # A binary search without branches, for the last suffix sum above the threshold.
    low = np.uint64(spoke + 1)
    count = np.uint64(size - spoke - 1)
    while count > _ONE:
        half = count >> _ONE
        low += half * np.uint64(weights[_SUFFIX_SUM, low + half] > threshold)
        count -= half
    neighbour: int = neighbours[_SORTED, low]
    return neighbour


@kernel
def _eliminate(
    start: int,
    end: int,
    graph: tuple[Array, ...],
    star: tuple[Array, ...],
    buckets: Array,
    factor: tuple[Array, ...],
) -> int:
    """Write columns from `start` towards the phase's `end`, while there is room.

    Return the next column. ``spoke_of`` maps a state to its spoke in the present star, and is
    -1 otherwise. Once a state is eliminated, its ``leak`` holds one over its pivot.
    """
    links, as_floats, first_link, spoke_of, order, leak = graph
    neighbours, weights, _ = star
    starts, rows, values = factor

    for j in range(start, end):
        base = np.int64(starts[j])
        may_overflow = base + len(order) > len(rows)
        if may_overflow or starts[j] - starts[start] > _MAX_ENTRIES_PER_CALL:
            return j

        size = _gather_star(j, graph, star)
        _sort_star(star, size, buckets)

        centre_leak = leak[j]
        pivot = weights[_SUFFIX_SUM, 0] + centre_leak
        # The pivot is 0 only if links have underflowed.
        inverse_pivot = 1 / pivot if pivot > 0 else 0.0
        leak[j] = inverse_pivot

        # The tree has fewer links than the star, and takes over their rows of the table.
        free_link = first_link[j]
        for spoke in range(size):
            neighbour = neighbours[_SORTED, spoke]
            share = weights[_SORTED, spoke] * inverse_pivot
            spoke_of[neighbour] = _NONE
            rows[base + spoke] = order[neighbour]
            values[base + spoke] = share
            if centre_leak:
                leak[neighbour] += share * centre_leak

            # One link stands for all those from this neighbour to the later ones.
            if spoke < size - 1:
                partner = _draw_later_neighbour(star, spoke, size)
                earlier = min(neighbour, partner)
                later = max(neighbour, partner)

                row = np.uint32(free_link)
                free_link = links[row, _NEXT]
                as_floats[row, _WEIGHT] = share * weights[_SUFFIX_SUM, spoke + 1]
                if earlier < end:
                    links[row, _HEAD] = later
                    links[row, _NEXT] = first_link[earlier]
                    first_link[earlier] = row
                else:
                    # It waits for the next phase, whose states are numbered from `end`.
                    links[row, _TAIL] = earlier - end
                    links[row, _HEAD] = later - end
        starts[j + 1] = base + size
    return end


@kernel
def substitute(factor: tuple[Array, ...], x: Array) -> None:
    """Replace one vector `x` by T⁻¹x, for a `TriangularFactor` T."""
    starts, rows, values, inverse_pivots = factor

    # Forward substitution.
    for j in range(len(x)):
        x_j = x[j]
        if x_j != 0:
            for entry in range(starts[j], starts[j + 1]):
                x[rows[entry]] += values[entry] * x_j

    # Division by the pivots, and back substitution.
    for j in range(len(x) - 1, -1, -1):
        x_j = x[j] * inverse_pivots[j]
        for entry in range(starts[j], starts[j + 1]):
            x_j += values[entry] * x[rows[entry]]
        x[j] = x_j
