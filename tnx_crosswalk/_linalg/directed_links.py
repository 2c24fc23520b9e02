"""The matrix W of a directed walk, which need not be symmetric."""

from typing import Literal, TypeAlias

import numpy as np
import scipy.sparse as sp
from scipy.sparse import csgraph

from tnx_crosswalk._linalg.links import Links, unit_and_spread
from tnx_crosswalk._utils.arrays import frozen
from tnx_crosswalk._utils.caching import cached_property
from tnx_crosswalk._utils.types import Array


class DirectedLinks:
    """A matrix W with non-negative entries, in which W_ij weighs the link from i to j.

    This is no subclass of `Links`, and has only those of its attributes that mean the same
    without symmetry. So code that assumes symmetry cannot run on it by mistake.

    Parameters
    ----------
    W : scipy.sparse.csr_array
        A square matrix of finite floats. It is taken over, and changed in place.
    first : int
        The position that the first state has among the caller's cells.

    Attributes
    ----------
    n, unit, spread, span
        As in `Links`.
    """

    is_directed: Literal[True] = True

    def __init__(self, W: sp.csr_array, first: int = 0) -> None:
        self.n: int = W.shape[0]
        self.span = range(first, first + self.n)

        W.sum_duplicates()
        W.eliminate_zeros()
        self.unit, self.spread = unit_and_spread(W.data, None)
        W.data /= self.unit
        if W.nnz <= np.iinfo(np.int32).max:
            # Products read less memory, and kernels are compiled for one type of index.
            W.indices = W.indices.astype(np.int32, copy=False)
            W.indptr = W.indptr.astype(np.int32, copy=False)
        self._matrix = W
        self._n_links = int(W.nnz - np.count_nonzero(W.diagonal()))

    def __len__(self) -> int:
        """Count the links between different states. Each direction counts by itself."""
        return self._n_links

    @cached_property
    def degree(self) -> Array:
        """The row sums of W, which are the out-degrees."""
        return frozen(self._matrix @ np.ones(self.n))

    @cached_property
    def n_strong_components(self) -> int:
        """The number of largest sets in which a path leads from each state to every other."""
        count, _ = csgraph.connected_components(self._matrix, connection="strong")
        return int(count)

    def matrix(self) -> sp.csr_array:
        """Return a new copy of W, in multiples of `unit`."""
        return self._matrix.copy()

    @cached_property
    def transitions(self) -> sp.csr_array:
        """The shared copy of W with each row divided by its sum. An empty row stays empty."""
        W = self._matrix
        probabilities = W.data / np.repeat(self.degree, np.diff(W.indptr))
        return sp.csr_array((probabilities, W.indices, W.indptr), W.shape)

    @cached_property
    def transposed(self) -> sp.csc_array:
        """The transpose of `transitions`, which shares its arrays."""
        return self.transitions.T


#: The links of any walk. A test of ``is_directed`` tells a type checker which these are.
AnyLinks: TypeAlias = Links | DirectedLinks
