"""A small graph minor, whose fill-in forecasts that of the whole.

Contracting links never raises the treewidth, which is the size of the best factor's densest
part. So if even the minor is too costly, the whole need not be ordered.
"""

from collections.abc import Iterator

import numpy as np
import scipy.sparse as sp

from tnx_crosswalk._linalg import costs
from tnx_crosswalk._linalg.cholesky.minimum_degree import minimum_degree
from tnx_crosswalk._linalg.costs import FactorForecast
from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._runtime.jit import kernel
from tnx_crosswalk._utils.types import IntArray

#: The mean number of states that are contracted into one state of each minor. A larger minor
#: would take nearly as long to order as the whole.
_STATES_PER_HUB = (30, 15, 8)

#: A factor is hopeless only if it takes at least about this many times as long as its ordering.
#: A minor that is too small to forecast as much, even if it is dense, is not built.
_MIN_FORECAST_RATIO = 40

#: A minor whose factor has this share of a dense one's operations is limited by its own size,
#: so a larger one will forecast much more.
_SATURATED_SHARE = 0.1


def forecasts_of_minors(links: Links) -> Iterator[FactorForecast]:
    """Yield the forecasts of ever larger minors, for as long as those fill in heavily."""
    ordering_seconds = costs.minimum_degree(links.n, len(links)).seconds
    for states_per_hub in _STATES_PER_HUB:
        hubs = links.n // states_per_hub
        dense_flops = hubs**3 / 3
        if (
            costs.factor_arithmetic(dense_flops)
            <= _MIN_FORECAST_RATIO * ordering_seconds
        ):
            return

        forecast = FactorForecast()
        for forecast in minimum_degree(minor_of(links, hubs)):
            yield forecast
        if forecast.flops < _SATURATED_SHARE * dense_flops:
            return


def minor_of(links: Links, count: int) -> Links:
    """Contract each state into the nearest hub, the hubs being the `count` of highest degree."""
    starts, neighbours = links.neighbours()
    # A fixed random fraction breaks the ties, so that the hubs of a regular graph spread out.
    degree = np.diff(starts) + np.random.default_rng(0).random(links.n)
    hubs = np.argsort(degree)[-count:].astype(np.int32)

    # A component without a hub keeps -1 throughout, and so drops out with the loops below.
    hub_of = np.full(links.n, -1, np.int32)
    hub_of[hubs] = np.arange(count)
    _assign_nearest_hub(starts, neighbours, np.resize(hubs, links.n), count, hub_of)

    tail = hub_of[links.tail]
    head = hub_of[links.head]
    is_kept = tail != head
    tail = tail[is_kept]
    head = head[is_kept]

    # The conversion to CSR merges parallel links, and sorts them by their later end.
    ends = (np.maximum(tail, head), np.minimum(tail, head))
    merged = sp.csr_array((np.ones(len(tail), bool), ends), (count, count)).tocoo()
    return Links(count, merged.col, merged.row)


@kernel
def _assign_nearest_hub(
    starts: IntArray, neighbours: IntArray, queue: IntArray, end: int, hub_of: IntArray
) -> None:
    """Fill `hub_of` by a breadth-first search from all the hubs, which are ``queue[:end]``."""
    front = 0
    while front < end:
        state = queue[front]
        for neighbour in neighbours[starts[state] : starts[state + 1]]:
            if hub_of[neighbour] < 0:
                hub_of[neighbour] = hub_of[state]
                queue[end] = neighbour
                end += 1
        front += 1
