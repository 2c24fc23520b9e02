"""The built-in walks, and the checked links of any registered one."""

from typing import Any

import numpy as np
import scipy.sparse as sp

from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._runtime.memory import require_memory
from tnx_crosswalk._utils.checks import brief
from tnx_crosswalk.classes.complex import IndexedComplex, is_own
from tnx_crosswalk.classes.relation import Relation
from tnx_crosswalk.exceptions import InvalidInputError
from tnx_crosswalk.registry import WALKS, register_walk


def links_of(K: IndexedComplex, walk: Any) -> Links:
    """Return the links of a walk on `K`, which keeps them. It is a name, or a function."""
    build = walk if callable(walk) else WALKS.get(walk)
    return K.cached(("links", build), lambda: _checked(build(K), K, walk))


def skeleton_of(K: IndexedComplex) -> Links:
    """Return a graph on the nodes that has the components of `K`, and much of its shape."""
    return K.cached("skeleton", lambda: Links(len(K.labels), *K.node_pairs().T))


@register_walk("adjacent")
def adjacent(K: IndexedComplex) -> Relation:
    """Link each cell to the faces that it covers: the paper's M."""
    return K.cover_relation()


@register_walk("long_range")
def long_range(K: IndexedComplex) -> Relation:
    """Link each cell to all its faces: the paper's 𝕄."""
    return K.face_relation()


@register_walk("graph")
def graph(K: IndexedComplex) -> sp.csr_array:
    """Link the nodes that share an edge, or another cell of rank 1."""
    (nodes, starts), span = K.faces_between(0, 1), K.span(1)
    sizes, shape = np.diff(starts), (len(span), len(K.labels))
    pairs = np.square(sizes, dtype=float).sum()
    require_memory(
        40 * pairs, f"A graph of up to {pairs / 2:,.0f} edges", "Use another walk."
    )
    weights = (
        np.ones(len(span)) if K.weights is None else K.weights[span.start : span.stop]
    )
    B = sp.csr_array((np.ones(len(nodes)), nodes, starts), shape)
    W = sp.csr_array(B.T @ (B * weights[:, None]))
    W.data[W.indices == np.repeat(np.arange(shape[1]), np.diff(W.indptr))] = 0
    return W


def _needs_no_check(links: Relation, K: IndexedComplex) -> bool:
    """Tell whether these are the complex's own pairs, with weights that need no mending."""
    weights = links.weights
    sound = weights is None or (
        isinstance(weights, np.ndarray)
        and weights.dtype == np.float64
        and weights.shape == links.cells.shape
        and bool(((weights > 0) & (weights < np.inf)).all())
    )
    return sound and is_own(links, K)


def _checked(W: Any, K: IndexedComplex, walk: str) -> Links:
    """Turn what a walk returns into links."""
    if isinstance(W, Relation) and _needs_no_check(W, K):
        return Links(len(K), W.faces, W.cells, W.weights, skeleton=skeleton_of(K))

    def refusal(fault: str) -> InvalidInputError:
        return InvalidInputError(
            f"The walk {walk!r} returned {fault}. It must return a symmetric, "
            f"non-negative matrix with a row for each of the {len(K)} simplices, or "
            f"for each of the {len(K.labels)} nodes."
        )

    try:
        if isinstance(W, Relation):
            values = np.ones(len(W.cells)) if W.weights is None else W.weights
            W = sp.coo_array((values, (W.faces, W.cells)), (len(K), len(K)))
            W = W + W.T
        W = sp.csr_array(W if sp.issparse(W) else np.asarray(W), copy=True)
    except (TypeError, ValueError):
        raise refusal(brief(W)) from None
    if W.shape not in ((len(K),) * 2, (len(K.labels),) * 2):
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
    weights = (
        None
        if K.weights is None and (below.data == 1).all() and not loops.any()
        else below.data
    )
    return Links(
        W.shape[0], below.col, below.row, weights, loops if loops.any() else None
    )
