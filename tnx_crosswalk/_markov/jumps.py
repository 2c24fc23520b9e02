"""Teleportation by a matrix."""

import numpy as np
import scipy.sparse as sp

from tnx_crosswalk._linalg.digraphs import is_strongly_connected
from tnx_crosswalk._linalg.directed.laplacian import Entries
from tnx_crosswalk._utils.caching import cached_property
from tnx_crosswalk._utils.types import FloatArray


class JumpMatrix:
    """The matrix J = diag(S·1)⁻¹S. Chains with different α share its cached properties.

    S has positive entries, which may repeat, and no empty row. It is not copied, and must
    not change.
    """

    def __init__(self, S: sp.csr_array) -> None:
        self._S = S

    @cached_property
    def _is_weighted(self) -> bool:
        """Whether the entries of S differ. If not, the solvers need not read them."""
        return bool(self._S.data.min() < self._S.data.max())

    @cached_property
    def entries(self) -> Entries:
        """The jumps between different states, before they are divided by the `row_sums`."""
        return Entries.of_matrix(self._S, self._is_weighted)

    @cached_property
    def row_sums(self) -> FloatArray:
        """The divisor of each row of the `entries`."""
        if self._is_weighted:
            return np.add.reduceat(self._S.data, self._S.indptr[:-1])
        return np.diff(self._S.indptr).astype(float)

    @cached_property
    def moving_sums(self) -> FloatArray:
        """The row sums of the `entries`, which lack the diagonal."""
        tail, _, weights, _ = self.entries
        if self._is_weighted:
            return np.asarray(np.bincount(tail, weights, len(self.row_sums)), float)
        # Counts can be subtracted exactly.
        return self.row_sums - np.round(self._S.diagonal() / self._S.data[0])

    @cached_property
    def matrix(self) -> sp.csr_array:
        """J itself, which shares no array with S."""
        J = self._S.copy()
        J.sum_duplicates()
        J.data /= np.repeat(np.add.reduceat(J.data, J.indptr[:-1]), np.diff(J.indptr))
        return J

    @cached_property
    def transposed(self) -> sp.csc_array:
        """Jᵀ, which shares the arrays of J."""
        return self.matrix.T

    def spread(self, p: FloatArray) -> FloatArray:
        """Return Jᵀp for one vector, without forming J."""
        unit = 1 if self._is_weighted else self._S.data[0]
        return (p / (unit * self.row_sums)) @ self._S

    @cached_property
    def irreducible(self) -> bool:
        """Whether jumps alone lead from any state to any other."""
        return is_strongly_connected(self._S, self.entries.tail, self.entries.head)
