"""The preconditioners of a Schur complement S, all of the form M⁻¹ = diag(s) + ZT⁻¹Zᵀ."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from tnx_crosswalk._linalg.cg import approximate_cholesky
from tnx_crosswalk._linalg.cg.approximate_cholesky import TriangularFactor
from tnx_crosswalk._linalg.cg.coarse_space import coarse_space
from tnx_crosswalk._linalg.cg.schur import Schur
from tnx_crosswalk._utils.types import Array, FloatArray

#: S's diagonal is a difference, which may cancel. It is kept above this share of A's.
_MIN_DIAGONAL_SHARE = 1e-3


class Preconditioner(NamedTuple):
    """s is the `scaling`, Z the `spread`, and T the `factor`."""

    scaling: FloatArray
    spread: sp.csr_array
    factor: TriangularFactor

    def apply(self, r: Array) -> Array:
        """Return M⁻¹r for one vector."""
        # Without a factor, nothing needs compiling.
        if not self.spread.nnz:
            return self.scaling * r
        x = r @ self.spread
        approximate_cholesky.substitute(tuple(self.factor), x)
        return self.scaling * r + self.spread @ x

    def ceiling(self) -> FloatArray:
        """Return a diagonal D such that D − M is positive semidefinite."""
        if self.scaling.all():
            return 1 / self.scaling

        # An approximate factor is a sum of stars less their cliques. So it is at most the
        # Laplacian of the stars, which is at most twice its own diagonal.
        starts, rows, values, inverse_pivots = self.factor
        pivots = np.zeros(len(inverse_pivots))
        np.divide(1, inverse_pivots, out=pivots, where=inverse_pivots > 0)
        spoke_weights = values * np.repeat(pivots, np.diff(starts).astype(np.intp))
        degrees = pivots + np.bincount(rows, spoke_weights, len(pivots))
        return 2 * (self.spread @ degrees)


def jacobi(schur: Schur) -> Preconditioner:
    """Divide by A's diagonal. That is enough where jumps end the walk within some steps."""
    diagonal = schur.diagonal[schur.remaining]
    return Preconditioner(
        scaling=1 / diagonal,
        spread=sp.csr_array((len(diagonal), 0)),
        factor=TriangularFactor.from_cholesky(sp.csc_array((0, 0))),
    )


def two_level(schur: Schur) -> Preconditioner:
    """Divide by S's diagonal, and solve exactly in the coarse space."""
    diagonal_of_A = schur.diagonal[schur.remaining]
    diagonal_of_S = np.maximum(
        diagonal_of_A - schur.inverse_eliminated @ schur.spokes.power(2),
        _MIN_DIAGONAL_SHARE * diagonal_of_A,
    )
    spread, lower = coarse_space(schur)
    factor = TriangularFactor.from_cholesky(lower)
    return Preconditioner(1 / diagonal_of_S, spread, factor)


def approximate(schur: Schur) -> Preconditioner:
    """Solve with an approximate factor of all of A.

    One of S would have to eliminate hubs first, and takes three to eight times the steps.
    """
    position, factor = approximate_cholesky.factorise(schur.A)

    # Links that underflow in float32 can leave a state without a pivot. M⁻¹ would then be
    # singular, and hide that state's residual from the error bound.
    is_lost = (factor.inverse_pivots[position] == 0) & np.isfinite(schur.diagonal)
    factor.inverse_pivots[position[is_lost]] = 1 / schur.diagonal[is_lost]

    # Z only moves each remaining state to its position in the factor.
    n = len(schur.remaining)
    columns = position[schur.remaining].astype(np.int32)
    starts = np.arange(n + 1, dtype=np.int32)
    spread = sp.csr_array((np.ones(n), columns, starts), (n, len(position)))
    return Preconditioner(np.zeros(n), spread, factor)


#: The functions that build a preconditioner, by the names that the cost model uses.
PRECONDITIONERS = {"jacobi": jacobi, "two-level": two_level, "approximate": approximate}
