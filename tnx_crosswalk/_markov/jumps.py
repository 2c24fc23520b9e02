"""Teleportation by a matrix."""

import scipy.sparse as sp
from scipy.sparse import csgraph

from tnx_crosswalk._utils.caching import cached_property


class JumpMatrix:
    """A matrix J whose rows differ. Chains with different α share its cached properties."""

    def __init__(self, matrix: sp.csr_array) -> None:
        self.matrix = matrix

    @cached_property
    def irreducible(self) -> bool:
        """Whether jumps alone lead from any state to any other."""
        n_classes, _ = csgraph.connected_components(self.matrix, connection="strong")
        return n_classes == 1

    @cached_property
    def transposed(self) -> sp.csc_array:
        """Jᵀ, which shares the arrays of J."""
        return self.matrix.T
