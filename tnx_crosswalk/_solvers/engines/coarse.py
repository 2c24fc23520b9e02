"""The coarse level of the preconditioner: the errors that the nodes can describe.

Conjugate gradients are slow on densely knit complexes because smooth errors die slowly.
Those are nearly the functions in which each cell takes the mean of its faces.
"""

import math

import numpy as np
import scipy.sparse as sp
from scipy.linalg import lapack

from tnx_crosswalk._chains.links import Links
from tnx_crosswalk._utils.threads import blas_for
from tnx_crosswalk._utils.types import Array

_MOST_GROUPS = 5000
_RIDGE = 1e-6  # the means of different nodes need not be independent


def group_count(links: Links) -> int:
    """Return the order of the coarse matrix, which must cost no more than a product."""
    if links.skeleton is None or len(links) == 0:
        return 0
    return min(links.skeleton.n, _MOST_GROUPS, max(int(4 * math.sqrt(len(links))), 500))


def interpolation(links: Links) -> sp.csr_array:
    """Return Z, with a row for each state and a column for each group of nodes."""
    count, nodes = group_count(links), links.graph.n
    if count == 0:
        return sp.csr_array((links.n, 0))
    Z = sp.csr_array(
        (np.ones(nodes), _groups(links, count), np.arange(nodes + 1)), (nodes, count)
    )
    starts = np.searchsorted(links.head, np.arange(links.n + 1))
    sizes = np.diff(starts)
    latest = np.maximum.accumulate(links.tail)[np.maximum(starts[1:] - 1, 0)]
    while (done := Z.shape[0]) < links.n:
        end = max(
            int(np.searchsorted(latest, done)), done + 1
        )  # whose faces are all done
        shares = np.repeat(1 / np.maximum(sizes[done:end], 1), sizes[done:end])
        pattern = (
            links.tail[starts[done] : starts[end]],
            starts[done : end + 1] - starts[done],
        )
        Z = sp.vstack(
            [Z, sp.csr_array((shares, *pattern), (end - done, done)) @ Z], "csr"
        )
    return Z


def _groups(links: Links, count: int) -> Array:
    """Give the `count` nodes of most links a group each, and the others a neighbour's."""
    graph = links.graph
    if count == graph.n:
        return np.arange(count)
    group = np.full(graph.n, count - 1)
    group[np.argsort(-links.degree[: graph.n], kind="stable")[: count - 1]] = np.arange(
        count - 1
    )
    best = np.full(graph.n, count - 1)
    np.minimum.at(best, graph.tail, group[graph.head])
    np.minimum.at(best, graph.head, group[graph.tail])
    return np.where(group < count - 1, group, best)


def inverse_of(E: Array, scale: Array) -> Array:
    """Invert the coarse matrix, of which `scale` bounds the diagonal, in single precision."""
    if len(E) == 0:
        return np.empty((0, 0), np.float32)
    E[np.diag_indices_from(E)] += _RIDGE * scale + (scale == 0)
    with blas_for(len(E)):
        factor, _ = lapack.dpotrf(E.T, overwrite_a=True)
        upper = lapack.dpotri(factor, overwrite_c=True)[0].astype(np.float32)
    return np.ascontiguousarray(upper + np.triu(upper, 1).T)
