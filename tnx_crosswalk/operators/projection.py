"""From a `Projection` to its links, W = Bᵀ diag(weights) B off the diagonal, and back."""

import numpy as np
import scipy.sparse as sp

from tnx_crosswalk._runtime.memory import require_memory
from tnx_crosswalk._utils.types import Array
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.classes.walk import Projection
from tnx_crosswalk.exceptions import TooLargeError

_BYTES = 48.0  # for each ordered pair, while the links are made


def incidence(K: IndexedComplex, rank: int, via: int) -> sp.csr_array:
    """Return B, with a row for each cell of rank `via` and a column for each of `rank`."""
    low, high = sorted((rank, via))
    faces, starts = K.faces_between(low, high)
    shape = len(K.span(high)), len(K.span(low))
    B = sp.csr_array((np.ones(len(faces)), faces, starts), shape, copy=True)
    return B if via == high else sp.csr_array(B.T)


def below_diagonal(K: IndexedComplex, rank: int, links: Projection) -> sp.coo_array:
    """Return the part of W below its diagonal, by rows, unless it would be too large."""
    B = incidence(K, rank, links.via)
    sizes = np.diff(B.indptr).astype(float)
    pairs = min(float(sizes @ (sizes - 1)), float(B.shape[1]) ** 2)
    what = (
        f"A walk among the cells of rank {rank} via rank {links.via}, with up to "
        f"{pairs / 2:,.0f} links,"
    )
    remedy = (
        "Use walk='adjacent', which steps through the shared cells and needs far fewer."
    )
    if pairs / 2 >= 2**31:
        raise TooLargeError(f"{what} has more than can be numbered. {remedy}")
    require_memory(_BYTES * pairs, what, remedy)
    weighted = B if links.weights is None else sp.diags_array(links.weights) @ B
    below = sp.tril(sp.csr_array(B.T) @ weighted, -1, format="csr")
    below.sort_indices()
    below.eliminate_zeros()
    return below.tocoo()


def over_pairs(B: sp.csr_array, values: sp.csr_array) -> Array:
    """Sum `values` over the pairs of states that each row of `B` joins."""
    # A row of the product is no longer than the rows of `values` that it adds up.
    work = np.cumsum(B @ np.diff(values.indptr))
    cuts = np.unique(np.append(0, work.searchsorted(np.arange(0, work[-1], 2**23))))
    parts = (B[a:b] for a, b in zip(cuts, [*cuts[1:], B.shape[0]], strict=True))
    return np.concatenate(
        [(part @ values).multiply(part).sum(axis=1) for part in parts]
    )
