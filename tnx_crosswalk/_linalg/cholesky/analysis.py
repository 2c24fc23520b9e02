"""The symbolic pass of the sparse engine: an order, the factor's pattern, its cost.

A plan depends on the links alone, so it serves every α and every set of targets.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from tnx_crosswalk._linalg import costs
from tnx_crosswalk._linalg.cholesky import minimum_degree, supernodes
from tnx_crosswalk._linalg.cholesky.chordal import chordal_rank
from tnx_crosswalk._linalg.cholesky.elimination_tree import WIDEST, Shape, shape_of
from tnx_crosswalk._linalg.cholesky.minimum_degree import minimum_degree_rank
from tnx_crosswalk._linalg.cholesky.minor import minor_of
from tnx_crosswalk._linalg.cholesky.nested_dissection import (
    dissection_rank,
    is_mesh_like,
)
from tnx_crosswalk._linalg.cholesky.supernodes import (
    Layout,
    Schedule,
    layout_of,
    schedule_of,
)
from tnx_crosswalk._linalg.engine import Work
from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._runtime.jit import helper, kernel
from tnx_crosswalk._runtime.memory import fits
from tnx_crosswalk._runtime.threads import in_threads, thread_count
from tnx_crosswalk._utils.caching import cached_property
from tnx_crosswalk._utils.types import Array

_CHORDAL_FILL = 3  # entries of the factor, per link and state, that are still tree-like
_CHORDAL_HEIGHT = 64  # and the entries of one column
_BATCH = 1024
_LEAST_MERGED = 20  # states into one, for a minor to be much quicker to order
_NEARLY = 1.5  # a budget so little above one that was passed is not worth a second try
THREADED_LINKS = (
    2**21
)  # from here on the links do not fit in the cache, and threads pay


@dataclass(frozen=True, eq=False)
class Plan:
    """States are numbered by `rank`. Those past the thin columns are in supernodes.

    Thin column j has ``rows[starts[j]:starts[j + 1]]``, ascending. `links` holds starts,
    rows and weights of the original links, each under its earlier end.
    """

    rank: Array
    starts: Array
    rows: Array
    links: tuple[Array, Array, Array]
    layout: Layout
    cost: costs.Factor

    @cached_property
    def schedule(self) -> Schedule:
        """The order of work among the supernodes."""
        return schedule_of(self.layout)

    @property
    def work(self) -> float:
        """What a progress bar counts up to."""
        wide = self.schedule.pushed.sum() if len(self.layout.owner) else 0
        return float(self.cost.updates + wide)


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
        cost = costs.Factor(links.n, int(starts[-1]), updates)
        plan = Plan(rank, starts, rows[: starts[-1]], own, Layout.empty(links.n), cost)
        links.cache["chordal"] = plan if updates >= 0 else None
    return links.cache["chordal"]


def is_compiled(links: Links) -> bool:
    """Tell whether the kernels that a factorisation of `links` needs are at hand."""
    if "general" in links.cache:
        return True
    if not _fill_pattern.is_ready():
        return False
    ordered = minimum_degree.is_compiled() or is_mesh_like(links)
    return (ordered and supernodes.is_compiled()) or chordal_plan(links) is not None


def general_plan(links: Links, work: Work, budget: float = math.inf) -> Plan | None:
    """Return the best plan that is worth finding; None if it passes `budget` or the memory."""
    if "general" in links.cache:
        plan: Plan = links.cache["general"]
        return (
            plan
            if plan.cost.seconds(work) <= budget and fits(plan.cost.size())
            else None
        )
    key = "passed", bool(len(work.states))
    if budget <= links.cache.get(key, 0) or not fits(120 * links.n + 48 * len(links)):
        return None
    shape = _best_shape(links, work, budget)
    if shape is None:
        links.cache[key] = _NEARLY * budget if budget < math.inf else 0
        return None
    own, thin = _ranked_links(links, shape.rank), int(shape.firsts[0])
    starts, family = np.zeros(thin + 1, np.int64), np.zeros((links.n, 2), np.int32)
    rows = np.empty(int(shape.lengths[:thin].sum()) + _CHORDAL_HEIGHT, np.int32)
    _fill_pattern(*own[:2], family, starts, rows)
    layout = layout_of(shape, own[:2], (starts, rows, family))
    plan = Plan(shape.rank, starts, rows[: starts[-1]], own, layout, _cost(shape))
    links.cache["general"] = plan
    return plan


def _best_shape(links: Links, work: Work, budget: float) -> Shape | None:
    """Try the orders from the quickest on, while what they might save is worth their time."""
    best = None

    def consider(rank: Array | None) -> None:
        nonlocal best, budget
        if rank is not None:
            cost = _cost(shape := shape_of(links, rank))
            if cost.seconds(work) <= budget and fits(cost.size()):
                best, budget = shape, cost.seconds(work)

    if is_mesh_like(links):
        for graph in dict.fromkeys([links.graph, links]):
            if budget > 2 * costs.dissection(graph.n, len(graph)):
                consider(dissection_rank(links, by_nodes=graph is not links))
    worth_trying = best is None or budget > 10 * costs.dissection(links.n, len(links))
    if worth_trying and not _is_hopeless(links, work, budget):
        consider(minimum_degree_rank(links, work, budget))
    return best


def _is_hopeless(links: Links, work: Work, budget: float) -> bool:
    """Tell whether a minor, with twice the states that may be dense, passes `budget`."""
    count = 2 * costs.dense_order(budget, work)
    if not 2 <= count <= links.n / _LEAST_MERGED:
        return False
    return minimum_degree_rank(minor_of(links, int(count)), work, budget) is None


def _cost(shape: Shape) -> costs.Factor:
    thin = shape.lengths[: shape.firsts[0]].astype(float)
    widths, heights = shape.widths.astype(float), shape.heights.astype(float)
    squares = (heights - widths / 2) ** 2
    return costs.Factor(
        len(shape.rank),
        thin.sum(),
        np.square(thin).sum(),
        (widths * heights).sum(),
        (squares * widths).sum(),
        (squares * (1 - widths / WIDEST)).sum(),
        heights.sum(),
    )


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
