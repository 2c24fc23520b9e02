"""The links of a `Projection`, which joins the states that share a cell of another rank.

B is the incidence matrix with a row for each shared cell and a column for each state. The
links are the entries of W = Bᵀ diag(weights) B off the diagonal. A cell that s states share
makes s(s − 1)/2 links, so W can be far larger than the complex, and its size is checked first.
"""

from itertools import pairwise

import numpy as np
import scipy.sparse as sp

from tnx_crosswalk._runtime.memory import require_memory
from tnx_crosswalk._utils.messages import advise
from tnx_crosswalk._utils.types import FloatArray
from tnx_crosswalk.classes.complex import IndexedComplex
from tnx_crosswalk.classes.walk import Projection
from tnx_crosswalk.exceptions import TooLargeError

#: The bytes that are needed for each ordered pair of linked states, while W is built.
_BYTES_PER_PAIR = 48.0

#: The number of links must be below this, since they are numbered by 32-bit integers.
_LINK_LIMIT = 2**31

#: About how many entries of a sparse product `sum_over_pairs` holds at a time, which bounds
#: its memory.
_BLOCK_ENTRIES = 2**23


def shared_incidence(K: IndexedComplex, rank: int, via: int) -> sp.csr_array:
    """Return B, with a row for each cell of rank `via` and a column for each of `rank`."""
    low, high = sorted((rank, via))
    faces, offsets = K.faces_between(low, high)
    shape = (len(K.span(high)), len(K.span(low)))
    B = sp.csr_array((np.ones(len(faces)), faces, offsets), shape, copy=True)
    if via == high:
        return B
    return sp.csr_array(B.T)


def projected_links(
    K: IndexedComplex, rank: int, projection: Projection
) -> sp.coo_array:
    """Return the strict lower triangle of W among the cells of `rank`, sorted by row."""
    B = shared_incidence(K, rank, projection.via)
    _check_size(B, rank, projection.via)

    weighted = B
    if projection.weights is not None:
        weighted = sp.diags_array(projection.weights) @ B
    lower = sp.tril(sp.csr_array(B.T) @ weighted, -1, format="csr")
    lower.sort_indices()
    lower.eliminate_zeros()
    return lower.tocoo()


def _check_size(B: sp.csr_array, rank: int, via: int) -> None:
    """Raise `TooLargeError` if an upper bound on the links of BᵀB does not fit."""
    row_sizes = np.diff(B.indptr).astype(float)
    n_states = float(B.shape[1])
    ordered_pairs = min(float(row_sizes @ (row_sizes - 1)), n_states**2)
    n_links = ordered_pairs / 2

    what = (
        f"A walk among the cells of rank {rank} via rank {via}, with up to "
        f"{n_links:,.0f} links,"
    )
    remedy = (
        "Use "
        + advise(walk="adjacent")
        + ", which steps through the shared cells and needs far fewer."
    )
    require_pairs(n_links, ordered_pairs, what, remedy)


def require_pairs(n_links: float, ordered_pairs: float, what: str, remedy: str) -> None:
    """Refuse a walk whose links cannot be numbered, or whose W would not fit in memory."""
    if n_links >= _LINK_LIMIT:
        raise TooLargeError(f"{what} has more than can be numbered. " + remedy)
    require_memory(_BYTES_PER_PAIR * ordered_pairs, what, remedy)


def sum_over_pairs(B: sp.csr_array, values: sp.csr_array) -> FloatArray:
    """Sum `values` over the pairs of states that each row of `B` joins.

    This is the diagonal of B · values · Bᵀ, computed for one block of rows at a time.
    """
    # A row of B · values is no longer than the rows of `values` that it adds up.
    cumulative_entries = np.cumsum(B @ np.diff(values.indptr))
    thresholds = np.arange(0, cumulative_entries[-1], _BLOCK_ENTRIES)
    first_rows = np.unique(np.append(0, cumulative_entries.searchsorted(thresholds)))

    sums = []
    for start, stop in pairwise([*first_rows, B.shape[0]]):
        block = B[start:stop]
        sums.append((block @ values).multiply(block).sum(axis=1))
    return np.concatenate(sums)
