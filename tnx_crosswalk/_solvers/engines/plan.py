"""The symbolic pass of the sparse engine: an order, the factor's pattern, its cost.

A plan depends on the links alone, so it serves every α and every set of targets.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from tnx_crosswalk._solvers.engines import costs
from tnx_crosswalk._solvers.engines.base import Work
from tnx_crosswalk._solvers.engines.chordal import chordal_rank
from tnx_crosswalk._solvers.engines.minimum_degree import DENSE_SHARE, MinimumDegree
from tnx_crosswalk._solvers.engines.panels import Panels
from tnx_crosswalk._solvers.links import Links
from tnx_crosswalk._utils.jit import helper, kernel
from tnx_crosswalk._utils.memory import fits
from tnx_crosswalk._utils.progress import bar
from tnx_crosswalk._utils.threads import in_threads, thread_count
from tnx_crosswalk._utils.types import Array

_CHORDAL_FILL = 3  # entries of the factor, per link and state, that are still tree-like
_CHORDAL_HEIGHT = 64  # and the entries of one column
_BATCH = 1024
THREADED_LINKS = (
    2**21
)  # from here on the links do not fit in the cache, and threads pay


@dataclass(frozen=True, eq=False)
class Plan:
    """States are numbered by `rank`. Those past the sparse columns form the dense core.

    Column j of the factor has ``rows[starts[j]:starts[j + 1]]``, ascending. `links`
    holds starts, rows and weights of the original links, each under its earlier end.
    """

    rank: Array
    starts: Array
    rows: Array
    links: tuple[Array, Array, Array]
    updates: float  # the sum of the squared column lengths

    @property
    def core(self) -> int:
        """The order of the dense core."""
        return len(self.rank) - (len(self.starts) - 1)

    def seconds(self, work: Work) -> float:
        """Estimate the time that the numbers will take."""
        return costs.sparse(len(self.rows), self.updates, self.core, work)

    def size(self) -> float:
        """Return the bytes that the numbers will take."""
        return _size(len(self.rank), len(self.rows), self.core)


def _size(n: int, entries: int, core: int) -> float:
    return 40.0 * n + 8.0 * entries + Panels.size(core)


def chordal_plan(links: Links) -> Plan | None:
    """Return the plan of a tree-like complex, or None if this is not one."""
    if "chordal" not in links.cache:
        if not fits(48 * links.n + 32 * len(links)):
            return None
        rank = chordal_rank(links)
        own = _ranked_links(links, rank)
        starts = np.zeros(links.n + 1, np.int64)
        rows = np.empty(
            _CHORDAL_FILL * (links.n + len(links)) + _CHORDAL_HEIGHT, np.int32
        )
        updates = _fill_pattern(
            *own[:2], np.zeros((links.n, 2), np.int32), starts, rows
        )
        plan = Plan(rank, starts, rows[: starts[-1]], own, updates)
        links.cache["chordal"] = plan if updates >= 0 else None
    return links.cache["chordal"]


def general_plan(links: Links, work: Work, budget: float = math.inf) -> Plan | None:
    """Return a minimum degree plan; None once it shows not to fit, or to pass `budget`."""
    if "general" in links.cache:
        return links.cache["general"]
    n, key = links.n, ("passed", work.solves, len(work.states), work.columns)
    if budget <= links.cache.get(key, 0) or not fits(80 * n + 32 * len(links)):
        return None
    order, updates = MinimumDegree(links), 0.0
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
            core = rest if order.finished else min(int(height / DENSE_SHARE), rest)
            entries = int(order.starts[order.count] + (rest - core) * height)
            if (
                costs.sparse(entries, updates + (rest - core) * height**2, core, work)
                > budget
            ):
                links.cache[key] = budget
                return None
            if not fits(_size(n, 2 * entries, core)):
                return None
    rank, starts = order.rank(), order.starts[: order.count + 1]
    rows = rank[order.rows[: starts[-1]]]
    _sort_columns(starts, rows)
    links.cache["general"] = Plan(
        rank, starts, rows, _ranked_links(links, rank), updates
    )
    return links.cache["general"]


def _ranked_links(links: Links, rank: Array) -> tuple[Array, Array, Array]:
    """Sort the links by their earlier end, by counting. Each thread takes some columns."""
    starts = np.zeros(links.n + 2, np.int64)
    rows, weights = np.empty(len(links), np.int32), np.empty(len(links.weights))
    lanes = min(thread_count(), 4) if len(links) > THREADED_LINKS else 1
    spans = list(pairwise(np.linspace(0, links.n, lanes + 1).astype(int).tolist()))
    given = links.tail, links.head, links.weights, rank
    in_threads(
        lambda span, _: _group(*given, span, starts[2:], rows[:0], weights), spans
    )
    np.cumsum(starts, out=starts)
    in_threads(lambda span, _: _group(*given, span, starts[1:], rows, weights), spans)
    return starts[:-1], rows, weights


@kernel
def _group(
    tail: Array,
    head: Array,
    given: Array,
    rank: Array,
    span: tuple[int, int],
    ends: Array,
    rows: Array,
    weights: Array,
) -> None:
    """Advance `ends` over the links of the columns in `span`; list them if `rows` has room.

    Each random access has its own loop over a batch, so that the cache misses overlap.
    """
    found = np.empty((3, _BATCH), np.uint32)
    places = np.empty(_BATCH, np.uint64)
    for first in range(0, len(tail), _BATCH):
        size, count = min(_BATCH, len(tail) - first), 0
        for k in range(size):
            found[0, k] = rank[np.uint32(tail[first + k])]
        for k in range(size):
            a, b = np.int64(found[0, k]), np.int64(rank[head[first + k]])
            found[0, count], found[1, count], found[2, count] = min(a, b), max(a, b), k
            count += int((span[0] <= min(a, b)) & (min(a, b) < span[1]))
        for k in range(count):
            places[k] = ends[found[0, k]]
            ends[found[0, k]] += 1
        for k in range(count if len(rows) else 0):
            rows[places[k]] = found[1, k]
        for k in range(count if len(rows) and len(given) else 0):
            weights[places[k]] = given[first + found[2, k]]


@helper
def _insert(rows: Array, start: int, end: int, row: int) -> int:
    """Add `row` to the ascending ``rows[start:end]`` unless it is there; return the end."""
    place = end
    while place > start and rows[place - 1] > row:
        place -= 1
    if place > start and rows[place - 1] == row:
        return end
    for moved in range(end, place, -1):
        rows[moved] = rows[moved - 1]
    rows[place] = row
    return end + 1


@kernel
def _fill_pattern(
    link_starts: Array, link_rows: Array, family: Array, starts: Array, rows: Array
) -> float:
    """Write each column: its own links, and its children's columns without itself.

    A column's parent is its first row. `family` comes as zeros, and holds one more
    than each column's first child and next sibling. Returns the sum of the squared
    lengths, or -1 once the pattern is not tree-like.
    """
    end, updates = 0, 0.0
    for j in range(len(starts) - 1):
        start, most = end, min(end + _CHORDAL_HEIGHT, len(rows))
        child = family[j, 0] - 1
        while child >= 0:
            for entry in range(starts[child] + 1, starts[child + 1]):
                if end == most:
                    return -1.0
                end = _insert(rows, start, end, rows[entry])
            child = family[child, 1] - 1
        for link in range(link_starts[j], link_starts[j + 1]):
            if end == most:
                return -1.0
            end = _insert(rows, start, end, link_rows[link])
        starts[j + 1] = end
        updates += (end - start) ** 2
        if end > start:
            family[j, 1], family[rows[start], 0] = family[rows[start], 0], j + 1
    return updates


@kernel
def _sort_columns(starts: Array, rows: Array) -> None:
    for j in range(len(starts) - 1):
        if starts[j + 1] - starts[j] > 32:
            rows[starts[j] : starts[j + 1]].sort()
        else:
            for end in range(starts[j], starts[j + 1]):
                _insert(rows, starts[j], end, rows[end])
