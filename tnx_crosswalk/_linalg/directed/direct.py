"""The engine that holds an exact sparse factor of a chain that is not reversible."""

import threading

import numpy as np

from tnx_crosswalk._linalg.cholesky.analysis import Analysis
from tnx_crosswalk._linalg.costs.directed import block_width
from tnx_crosswalk._linalg.directed.laplacian import DirectedLaplacian
from tnx_crosswalk._linalg.directed.lu import SparseLU
from tnx_crosswalk._linalg.engine import Engine
from tnx_crosswalk._runtime.threads import run_in_threads
from tnx_crosswalk._utils.types import Array


class Direct(Engine):
    """Solves by substitution. Nothing is subtracted, so each entry keeps its digits."""

    def __init__(self, A: DirectedLaplacian, analysis: Analysis) -> None:
        self.n = A.n
        self._factor = SparseLU(A.rates(), np.zeros(A.n), A.is_free, analysis)

    def solve(self, b: Array) -> Array:
        """Return Gb."""
        return self._substitute(b, transposed=False)

    def solve_left(self, b: Array) -> Array:
        """Return Gᵀb."""
        return self._substitute(b, transposed=True)

    def _substitute(self, b: Array, transposed: bool) -> Array:
        columns = b.reshape(self.n, -1)
        count = columns.shape[1]
        width = block_width(self.n, count)
        x = np.empty(columns.shape)

        def solve_batch(start: int, stop: threading.Event) -> None:
            batch = slice(start, start + width)
            used = min(width, count - start)
            block = np.zeros((self.n, width))
            block[:, :used] = columns[:, batch]
            self._factor.solve(block, block, transposed)
            x[:, batch] = block[:, :used]

        run_in_threads(solve_batch, range(0, count, width))
        return x.reshape(b.shape)
