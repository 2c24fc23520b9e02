"""Hiding the relay of a `DirectedLaplacian` from those who use its engine."""

import numpy as np

from tnx_crosswalk._linalg.engine import Engine
from tnx_crosswalk._utils.types import Array, IntArray


class WithoutRelay(Engine):
    """The block of another engine's G on all states but the last."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self.n = engine.n - 1
        self.error = engine.error
        self.is_iterative = engine.is_iterative

    def solve(self, b: Array) -> Array:
        """Return Gb."""
        return self._engine.solve(_padded(b))[:-1]

    def solve_left(self, b: Array) -> Array:
        """Return Gᵀb."""
        return self._engine.solve_left(_padded(b))[:-1]

    def solve_roughly(self, states: IntArray, b: Array, tolerance: float) -> Array:
        """Multiply many columns by G's block on `states`."""
        return self._engine.solve_roughly(states, b, tolerance)

    def rough_error(self, tolerance: float) -> float:
        """Return the relative error of `solve_roughly`."""
        return self._engine.rough_error(tolerance)

    def diagonal(self, states: IntArray) -> Array:
        """Return G's diagonal at `states`."""
        return self._engine.diagonal(states)

    def entries(self, rows: IntArray, columns: IntArray) -> tuple[Array, Array]:
        """Return a block of G, and its diagonal at `columns`."""
        return self._engine.entries(rows, columns)


def _padded(b: Array) -> Array:
    return np.concatenate([b, np.zeros_like(b[:1])])
