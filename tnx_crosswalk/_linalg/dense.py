"""Dense Gaussian elimination without subtractions.

The matrix is A = diag(leak + rates·1) − rates, with non-negative rates. Each pivot is the
sum of what is left in its row, so every entry of A⁻¹ keeps its digits however near singular
A is (Grassmann, Taksar and Heyman, Oper. Res. 33, 1985). LAPACK's own LU would not.

All grounded states are merged into one last state, and a leak is a rate into that state. So
the elimination updates the leaks as it does any other column.
"""

import numpy as np
from scipy.linalg import lapack

from tnx_crosswalk._linalg.engine import Engine
from tnx_crosswalk._runtime.blas import limit_blas_threads
from tnx_crosswalk._runtime.progress import bar
from tnx_crosswalk._utils.types import Array, FloatArray, IntArray

#: Rows that one matrix product updates, so that most of the work is done by BLAS.
_PANEL_ROWS = 96
#: Up to this many panels, the elimination ends too soon for a progress bar.
_MAX_PANELS_WITHOUT_BAR = 10


class Dense(Engine):
    """The engine that holds a dense LU factorisation.

    Parameters
    ----------
    rows, columns, rates : ndarray
        The rates in coordinate form. Repeated entries are summed, and the diagonal is ignored.
    leak : ndarray
        Each state's rate into the ground. An infinite one grounds its state.
    symmetric : bool
        Whether the rates are symmetric, which halves the work.

    Attributes
    ----------
    lu : ndarray
        The factors of the transposed matrix, as LAPACK stores them. The last row and column
        stand for all grounded states, and are blank.
    position : ndarray
        The row of each state in `lu`.
    """

    def __init__(
        self,
        rows: IntArray,
        columns: IntArray,
        rates: FloatArray,
        leak: FloatArray,
        symmetric: bool,
    ) -> None:
        self.n = len(leak)
        free = np.isfinite(leak)
        order = int(free.sum()) + 1
        # Each state's row in the matrix. The grounded ones share the last.
        self.position = position = np.where(free, np.cumsum(free) - 1, order - 1)

        A = np.zeros((order, order))
        np.add.at(A.ravel(), position[rows] * order + position[columns], rates)
        A[:-1, -1] += leak[free]
        with limit_blas_threads(order), np.errstate(all="ignore"):
            pivots = _eliminate(A, symmetric)

        # Decouple the ground, and restore the signs and the diagonal of the factors.
        A[-1] = 0
        A[:, -1] = 0
        np.negative(A, out=A)
        np.fill_diagonal(A, pivots)
        # Transposed, Crout's factors of A are those of Aᵀ as LAPACK stores them.
        self.lu = A.T

    def solve(self, b: Array) -> Array:
        """Return Gb."""
        return self._substitute(b, transposed=True)

    def solve_left(self, b: Array) -> Array:
        """Return Gᵀb."""
        return self._substitute(b, transposed=False)

    def _substitute(self, b: Array, transposed: bool) -> Array:
        """Solve with the factors of Aᵀ, or with their transposes."""
        order = len(self.lu)
        x = np.zeros((order, b.size // self.n), order="F")
        x[self.position] = b.reshape(self.n, -1)
        x[-1] = 0

        # SciPy changes this array during a call, so threads cannot share one.
        no_swaps = np.arange(order, dtype=np.int32)
        with limit_blas_threads(order):
            x, _ = lapack.dgetrs(self.lu, no_swaps, x, transposed, overwrite_b=True)
        return x[self.position].reshape(b.shape)

    def symmetric_inverse(self, rows: IntArray, columns: IntArray) -> Array:
        """Return G at many pairs of states, if A is symmetric."""
        # The upper factor, with each row divided by the root of its pivot, is Cholesky's.
        cholesky = self.lu / np.sqrt(self.lu.diagonal())[:, None]
        with limit_blas_threads(len(cholesky)):
            G, _ = lapack.dpotri(cholesky, overwrite_c=True)
        # The ground had a pivot of 1 only to keep the matrix regular.
        G[-1, -1] = 0

        # LAPACK fills in only the upper triangle.
        i = self.position[rows]
        j = self.position[columns]
        return G[np.minimum(i, j), np.maximum(i, j)]


def _eliminate(A: FloatArray, symmetric: bool) -> FloatArray:
    """Overwrite the rates by Crout's factors with their signs flipped, and return the pivots.

    The last state is the ground. It is not eliminated, and its pivot is 1.
    """
    n = len(A) - 1
    pivots = np.ones(len(A))
    is_long = n > _MAX_PANELS_WITHOUT_BAR * _PANEL_ROWS
    with bar("Factorising", n, is_long) as advance:
        for start in range(0, n, _PANEL_ROWS):
            end = min(start + _PANEL_ROWS, n)
            panel = slice(start, end)

            # Apply all earlier panels to this one.
            A[panel, start:] += A[panel, :start] @ A[:start, start:]
            if not symmetric:
                A[end:, panel] += A[end:, :start] @ A[:start, panel]

            # Eliminate its states one by one.
            for k in range(start, end):
                row = A[k, k + 1 :]
                column = A[k + 1 :, k]
                row += A[k, start:k] @ A[start:k, k + 1 :]
                if symmetric:
                    column[:] = row
                else:
                    column += A[k + 1 :, start:k] @ A[start:k, k]
                pivot = row.sum()
                pivots[k] = pivot
                row /= pivot
            advance(end - start)
    return pivots
