"""An ordering of the minimum degree kind, which forecasts the factor as it goes.

`quotient_graph` has the method and its kernels.
"""

import math
from collections.abc import Generator

import numpy as np

from tnx_crosswalk._linalg.cholesky.low_degree import eliminate_low_degrees
from tnx_crosswalk._linalg.cholesky.quotient_graph import QuotientGraph, eliminate
from tnx_crosswalk._linalg.costs import FactorForecast
from tnx_crosswalk._linalg.links import Adjacency, Links
from tnx_crosswalk._runtime.progress import bar
from tnx_crosswalk._utils.types import BoolArray, FloatArray, IntArray

#: A forecast takes the dense part that ends the factor to have this many states for each row
#: of the latest columns. It is meant as a lower bound.
_MIN_CORE_RATIO = 3.3

#: The results that are scattered for each entry outside that dense part. Meshes and real
#: data have 3 to 25.
_SCATTERED_PER_ENTRY = 3

#: The entries of such columns for each row of a supernode. Meshes and real data have 10 to 30.
_ENTRIES_PER_ROW = 30


def minimum_degree(links: Links) -> Generator[FactorForecast, None, IntArray]:
    """Yield optimistic forecasts of the factor, and return each state's position."""
    return order_all_but(links.neighbours(), last=np.empty(0, np.int32))


def order_all_but(
    graph: Adjacency, last: IntArray
) -> Generator[FactorForecast, None, IntArray]:
    """Yield optimistic forecasts, and return positions in which the states `last` come last."""
    is_held = np.zeros(graph.n, bool)
    is_held[last] = True
    first, kept, graph = eliminate_low_degrees(graph, is_held)
    middle = yield from _greedy_order(graph, is_held.take(kept))

    order = np.concatenate([first, kept.take(middle), last])
    position = np.empty(len(order), np.int32)
    position[order] = np.arange(len(order), dtype=np.int32)
    return position


def _greedy_order(
    graph: Adjacency, is_held: BoolArray
) -> Generator[FactorForecast, None, IntArray]:
    """Yield optimistic forecasts, and return in order the states that are not held."""
    n = graph.n
    quotient = tuple(QuotientGraph.of(graph, is_held))
    order = np.empty(n - np.count_nonzero(is_held), np.int32)
    counts = np.empty(len(order))
    members = np.empty(2 * (n + len(graph.neighbours)), np.uint32)

    end = 0
    k = 0
    entries = 0.0
    updates = 0.0
    with bar("Ordering", len(order)) as advance:
        while k < len(order):
            # The kernel needs room for a column of any length.
            if end + n >= len(members):
                larger = np.empty(2 * len(members), np.uint32)
                larger[:end] = members[:end]
                members = larger

            previous_k = k
            end, k = eliminate(quotient, members, end, order, counts, k)
            advance(k - previous_k)

            new_counts = counts[previous_k:k]
            entries += new_counts.sum()
            updates += np.square(new_counts).sum()
            yield _forecast(entries, updates, new_counts, n - k)
    return order


def _forecast(
    entries: float, updates: float, new_counts: FloatArray, remaining: int
) -> FactorForecast:
    """Forecast the whole factor from the columns that are known.

    These have `entries` rows in all, their squared counts sum to `updates`, and the latest
    have `new_counts`. At best, the `remaining` columns grow no longer than the latest, until
    a dense core ends the factor.
    """
    last_quarter = np.sort(new_counts[-math.ceil(len(new_counts) / 4) :])
    count = float(last_quarter[len(last_quarter) // 2])
    core = min(_MIN_CORE_RATIO * count, remaining)

    sparse_entries = entries + (remaining - core) * count
    sparse_updates = updates + (remaining - core) * count**2
    return FactorForecast(
        stored=sparse_entries + core**2 / 2,
        flops=sparse_updates + core**3 / 3,
        scattered=_SCATTERED_PER_ENTRY * sparse_entries,
        rows=sparse_entries / _ENTRIES_PER_ROW,
    )
