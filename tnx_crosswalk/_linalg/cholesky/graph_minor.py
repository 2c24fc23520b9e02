"""A small graph minor, whose fill-in forecasts that of the whole.

Contracting links never raises the treewidth, which is the size of the best factor's densest
part. So if even the minor is too costly, the whole need not be ordered.
"""

import numpy as np
import scipy.sparse as sp

from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._runtime.jit import kernel
from tnx_crosswalk._utils.types import Array


def minor_of(links: Links, count: int) -> Links:
    """Contract each state into the nearest of the `count` that have the most links."""
    starts, neighbours = links.neighbours()
    merit = np.diff(starts) + np.random.default_rng(0).random(links.n)
    queue = np.argsort(merit)[-count:].astype(np.int32)
    owner = np.full(links.n, -1, np.int32)
    owner[queue] = np.arange(count)
    _spread(starts, neighbours, np.resize(queue, links.n), count, owner)
    a, b = owner[links.tail], owner[links.head]
    a, b = a[a != b], b[a != b]
    entries = np.ones(len(a), bool), (np.maximum(a, b), np.minimum(a, b))
    merged = sp.csr_array(entries, (count, count)).tocoo()
    return Links(count, merged.col, merged.row)


@kernel
def _spread(
    starts: Array, neighbours: Array, queue: Array, end: int, owner: Array
) -> None:
    """Hand the owners of ``queue[:end]`` outwards, breadth first."""
    place = 0
    while place < end:
        state = queue[place]
        for other in neighbours[starts[state] : starts[state + 1]]:
            if owner[other] < 0:
                owner[other], queue[end] = owner[state], other
                end += 1
        place += 1
