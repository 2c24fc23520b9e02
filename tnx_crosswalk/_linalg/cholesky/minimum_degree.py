"""An approximate minimum degree order that hubs do not slow down.

The method is that of Amestoy, Davis and Duff (SIAM J. Matrix Anal. Appl. 17, 1996). An
eliminated state becomes an *element*: the clique of its neighbours, which is also its
column of the factor. Two things differ. A long neighbour list is only rescanned once
enough eliminations have touched it to pay for the scan. And the order stops as soon as
the rest is better treated as dense.
"""

import numpy as np

from tnx_crosswalk._linalg import costs
from tnx_crosswalk._linalg.engine import Work
from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._runtime.jit import helper, kernel
from tnx_crosswalk._runtime.memory import fits
from tnx_crosswalk._runtime.progress import bar
from tnx_crosswalk._utils.types import Array

_STRIDE = 2**21  # steps between two returns to Python

# The columns of the table of states.
_LENGTH, _DEGREE, _BEFORE, _AFTER, _MARK, _CREDIT, _RANK, _OWNER = range(8)
_OUTSIDE = (
    _DEGREE  # an element has no degree: this counts its states outside the pivot's
)


def minimum_degree_rank(links: Links, work: Work, budget: float) -> Array | None:
    """Return each state's place; None once the factor shows not to fit, or to pass `budget`."""
    n, order, updates = links.n, MinimumDegree(links), 0.0
    with bar("Ordering", n) as advance:
        while not order.finished:
            done = order.count
            order.advance()
            advance(order.count - done)
            lengths = np.diff(order.starts[done : order.count + 1]).astype(float)
            updates += np.square(lengths).sum()
            # The rest costs least if its columns grow no longer than the latest.
            height = (
                float(np.median(lengths[-len(lengths) // 4 :])) if len(lengths) else 0
            )
            rest = n - order.count
            core = (
                rest if order.finished else min(int(height / _dense_share(rest)), rest)
            )
            entries = order.starts[order.count] + (rest - core) * height
            squares = updates + (rest - core) * height**2
            least = costs.Factor(
                n,
                0,
                0,
                entries + core**2 / 2,
                squares + core**3 / 3,
                squares / 4,
                entries,
            )
            if least.seconds(work) > budget or not fits(least.size()):
                return None
    return order.rank()


def is_compiled() -> bool:
    """Tell whether this order has been used before."""
    return _eliminate.is_ready()


class MinimumDegree:
    """An ordering in progress. Column k of the factor is ``rows[starts[k]:starts[k+1]]``."""

    def __init__(self, links: Links) -> None:
        n = links.n
        self._offsets, self._lists = links.neighbours()
        self._table = np.full((n, 8), -1, np.int32)
        self._first = np.full(n + 1, -1, np.int32)
        _enqueue_all(self._offsets, self._table, self._first)
        self.starts = np.zeros(n + 1, np.int64)
        self.rows = np.empty(2 * (n + len(links)), np.int32)
        self.count = 0
        self.finished = False

    def advance(self) -> None:
        """Eliminate some more states."""
        if self.starts[self.count] + len(self._table) > len(self.rows):
            self.rows = np.concatenate([self.rows, np.empty(len(self.rows), np.int32)])
        self.count, self.finished = _eliminate(
            self.count,
            self._offsets,
            self._lists,
            self._table,
            self._first,
            self.starts,
            self.rows,
        )

    def rank(self) -> Array:
        """Return each state's place in the order, with those that remain last."""
        rank = self._table[:, _RANK].copy()
        rest = np.flatnonzero(rank < 0)
        rest = rest[np.argsort(self._table[rest, _DEGREE], kind="stable")]
        rank[rest] = np.arange(self.count, len(rank))
        return rank


@helper
def _dense_share(rest: int) -> float:
    """Return the share of the `rest` at which a state costs as much here as among dense ones."""
    return min(max(rest / 6000, 0.08), 0.3)


@helper
def _enqueue(table: Array, first: Array, state: int, degree: int) -> None:
    after = first[degree]
    table[state, _DEGREE], table[state, _BEFORE], table[state, _AFTER] = (
        degree,
        -1,
        after,
    )
    if after >= 0:
        table[after, _BEFORE] = state
    first[degree] = state


@helper
def _dequeue(table: Array, first: Array, state: int) -> None:
    before, after = table[state, _BEFORE], table[state, _AFTER]
    if after >= 0:
        table[after, _BEFORE] = before
    if before >= 0:
        table[before, _AFTER] = after
    else:
        first[table[state, _DEGREE]] = after


@helper
def _owner(table: Array, entry: int) -> int:
    """Follow an element to the one that has absorbed it; a state is its own owner."""
    while table[entry, _OWNER] != entry:
        table[entry, _OWNER] = table[table[entry, _OWNER], _OWNER]
        entry = table[entry, _OWNER]
    return entry


@kernel
def _enqueue_all(offsets: Array, table: Array, first: Array) -> None:
    for state in range(len(table)):
        length = offsets[state + 1] - offsets[state]
        table[state, _LENGTH], table[state, _CREDIT], table[state, _OWNER] = (
            length,
            0,
            state,
        )
        _enqueue(table, first, state, length)


@helper
def _gather(
    pivot: int, k: int, entries: Array, table: Array, starts: Array, rows: Array
) -> int:
    """Write the pivot's neighbours as column `k`, mark them, and absorb its elements."""
    end = starts[k]
    table[pivot, _MARK] = k
    for entry in entries:
        entry = _owner(table, entry)
        if table[entry, _RANK] >= 0:
            table[entry, _OWNER] = pivot
            for state in rows[
                starts[table[entry, _RANK]] : starts[table[entry, _RANK] + 1]
            ]:
                if table[state, _MARK] != k:
                    table[state, _MARK], rows[end] = k, state
                    end += 1
        elif table[entry, _MARK] != k:
            table[entry, _MARK], rows[end] = k, entry
            end += 1
    return end


@helper
def _prune(state: int, k: int, entries: Array, table: Array, starts: Array) -> None:
    """Drop repeats and the pivot's neighbours from a list; update its elements' counts."""
    kept = 0
    for entry in entries:
        entry = _owner(table, entry)
        column = table[entry, _RANK]
        if column >= 0:
            if table[entry, _MARK] != k:
                table[entry, _MARK] = k
                table[entry, _OUTSIDE] = starts[column + 1] - starts[column]
            elif table[entry, _BEFORE] == state:  # an element's last visitor
                continue
            table[entry, _BEFORE] = state
            table[entry, _OUTSIDE] -= 1
        elif table[entry, _MARK] == k:
            continue
        entries[kept] = entry
        kept += 1
    table[state, _LENGTH], table[state, _CREDIT] = kept, 0


@helper
def _degree_beyond(pivot: int, entries: Array, table: Array) -> int:
    """Bound a pruned state's neighbours outside the pivot's, absorbing empty elements."""
    degree = 0
    for entry in entries:
        if table[entry, _RANK] < 0:
            degree += 1
        elif entry != pivot:
            degree += table[entry, _OUTSIDE]
            if table[entry, _OUTSIDE] == 0:
                table[entry, _OWNER] = pivot
    return degree


@kernel
def _eliminate(
    k: int,
    offsets: Array,
    lists: Array,
    table: Array,
    first: Array,
    starts: Array,
    rows: Array,
) -> tuple[int, bool]:
    """Go on from step `k` for a while; return the next step, and whether the rest is dense.

    A list never grows: the entry that led to the pivot now stands for its element.
    """
    n, least, steps = len(table), 0, 0
    while k < n and steps < _STRIDE and starts[k] + n <= len(rows):
        while first[least] < 0:
            least += 1
        pivot = first[least]
        entries = lists[offsets[pivot] : offsets[pivot] + table[pivot, _LENGTH]]
        starts[k + 1] = _gather(pivot, k, entries, table, starts, rows)
        column = rows[starts[k] : starts[k + 1]]
        if len(column) > _dense_share(n - k) * (n - k):
            return k, True
        _dequeue(table, first, pivot)
        table[pivot, _RANK], table[pivot, _BEFORE] = k, -1
        for state in column:
            table[state, _CREDIT] += 24 + len(column)
            length = table[state, _LENGTH]
            if table[state, _CREDIT] >= length:
                _prune(
                    state,
                    k,
                    lists[offsets[state] : offsets[state] + length],
                    table,
                    starts,
                )
                steps += length
        for state in column:
            degree = table[state, _DEGREE] - 1
            if table[state, _CREDIT] == 0:
                entries = lists[offsets[state] : offsets[state] + table[state, _LENGTH]]
                degree = min(degree, _degree_beyond(pivot, entries, table))
            degree = min(degree + len(column) - 1, n - k - 2)
            _dequeue(table, first, state)
            _enqueue(table, first, state, degree)
            least = min(least, degree)
        steps += len(column) + 1
        k += 1
    return k, k == n
