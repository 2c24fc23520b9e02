"""The dense engine, for small systems and for teleportation by a matrix."""

from typing import Any

import numpy as np

from tnx_crosswalk._linalg.dense_factors import LAPACK_ORDER, factorize
from tnx_crosswalk._linalg.laplacian import System
from tnx_crosswalk._linalg.solver import Engine
from tnx_crosswalk._runtime.threads import blas_for
from tnx_crosswalk._utils.types import Array


class Dense(Engine):
    """Eliminates the states from last to first, so the nodes' block of G is cheap."""

    def __init__(self, backwards: Any, leak: Array, symmetric: bool) -> None:
        """Factorise from the rates, which list the states `backwards`."""
        self.n = len(leak)
        with blas_for(self.n):
            self._factor = factorize(backwards, leak[::-1], symmetric)

    @classmethod
    def of_system(cls, system: System) -> "Dense":
        """Factorise a symmetric system."""
        links = system.links
        if links.n > LAPACK_ORDER:
            return cls(system.scale * links.matrix()[::-1, ::-1], system.leak, True)
        rates = np.zeros((links.n, links.n))
        i, j = ~links.tail, ~links.head
        rates[i, j] = rates[j, i] = system.scale * links.values
        return cls(rates, system.leak, True)

    def solve(self, b: Array) -> Array:
        """Return Gb."""
        return self._solve(b, False)

    def solve_left(self, b: Array) -> Array:
        """Return Gᵀb."""
        return self._solve(b, True)

    def _solve(self, b: Array, left: bool) -> Array:
        with blas_for(self.n):
            x = self._factor.solve(b.reshape(self.n, -1)[::-1], left)
        return x[::-1].reshape(b.shape)

    def diagonal(self, states: Array) -> Array:
        """Return G's diagonal at `states`."""
        with blas_for(self.n):
            factor = self._factor.copy() if self.reusable else self._factor
            return factor.diagonal(self.n - 1 - int(states.max()))[::-1][states]
