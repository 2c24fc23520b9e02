"""The built-in walks, and the checked links of any registered one."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import scipy.sparse as sp

from tnx_crosswalk._solvers.links import Links
from tnx_crosswalk._utils.checks import brief
from tnx_crosswalk._utils.memory import require_memory
from tnx_crosswalk._utils.types import Array
from tnx_crosswalk.classes import faces
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.exceptions import InvalidInputError
from tnx_crosswalk.registry import WALKS, register_walk


def links_of(K: IndexedComplex, walk: str) -> Links:
    """Return the links of a registered walk on `K`, which keeps them."""
    build = WALKS.get(walk)
    return K._cached(("links", build), lambda: _checked(build(K), K, walk))


def skeleton_of(K: IndexedComplex) -> Links:
    """Return the edges of `K`, unweighted and in their own order."""
    edges = K._edges()
    return K._cached(
        "skeleton", lambda: Links(len(K._labels), edges[:, 0], edges[:, 1])
    )


@register_walk("adjacent")
def adjacent(K: IndexedComplex) -> Links:
    """Link each simplex to its faces of one dimension less: the paper's M."""
    return _to_faces(K, lambda dim: dim + 1, lambda dim: [(dim - 1, K._facets[dim])])


@register_walk("long_range")
def long_range(K: IndexedComplex) -> Links:
    """Link each simplex to all its faces: the paper's 𝕄."""
    return _to_faces(
        K, lambda dim: 2 ** (dim + 1) - 2, lambda dim: faces.face_tables(K._facets, dim)
    )


@register_walk("graph")
def graph(K: IndexedComplex) -> Links:
    """Link the nodes that share an edge."""
    edges, span = K._edges(), K._span(1)
    order = np.argsort(edges[:, 1], kind="stable")
    weights = None if K._weights is None else K._weights[span.start : span.stop][order]
    return Links(len(K._labels), edges[order, 0], edges[order, 1], weights)


def _to_faces(
    K: IndexedComplex,
    width: Callable[[int], int],
    tables: Callable[[int], Iterable[tuple[int, Array]]],
) -> Links:
    """Link each simplex to `width` faces, which `tables` lists from the largest down."""
    total = sum(width(dim) * K.shape[dim] for dim in range(1, K.dim + 1))
    require_memory(
        (16.0 if K._weights is None else 40.0) * total,
        f"A walk with {total:,} links",
        "Lower max_dim, or use a walk with fewer links.",
    )
    tail, head, start = np.empty(total, np.int32), np.empty(total, np.int32), 0
    for dim in range(1, K.dim + 1):
        shape, end = (K.shape[dim], width(dim)), width(dim)
        part = slice(start, start + shape[0] * shape[1])
        own = np.arange(K._offsets[dim], K._offsets[dim + 1], dtype=np.int32)
        head[part], start = own.repeat(shape[1]), part.stop
        for lower, table in tables(dim):
            columns = tail[part].reshape(shape)[:, end - table.shape[1] : end]
            np.add(table, np.int32(K._offsets[lower]), out=columns)
            end -= table.shape[1]
    weights = None if K._weights is None else K._weights[head]
    return Links(len(K), tail, head, weights, skeleton=skeleton_of(K))


def _checked(W: Any, K: IndexedComplex, walk: str) -> Links:
    """Turn the matrix of a plug-in walk into links."""
    if isinstance(W, Links):
        return W

    def refusal(fault: str) -> InvalidInputError:
        return InvalidInputError(
            f"The walk {walk!r} returned {fault}. It must return a symmetric, "
            f"non-negative matrix with a row for each of the {len(K)} simplices, or "
            f"for each of the {len(K._labels)} nodes."
        )

    try:
        W = sp.csr_array(W if sp.issparse(W) else np.asarray(W), copy=True)
    except (TypeError, ValueError):
        raise refusal(brief(W)) from None
    if W.shape not in ((len(K),) * 2, (len(K._labels),) * 2):
        raise refusal(f"a matrix of shape {W.shape}")
    if W.dtype.kind == "c" or not (np.isfinite(W.data) & (W.data >= 0)).all():
        raise refusal("an entry that is negative, complex or not finite")
    W = W.astype(float)
    if (abs(W - W.T) > 1e-12 * W).nnz:
        raise refusal("a matrix that is not symmetric")
    below = sp.tril(W, -1, format="csr")
    below.sum_duplicates()
    below.eliminate_zeros()
    below, loops = below.tocoo(), W.diagonal()
    return Links(
        W.shape[0], below.col, below.row, below.data, loops if loops.any() else None
    )
