"""Approximate inverses of a directed Laplacian.

Where jumps are frequent and land far away, they mix the chain, and Gauss–Seidel is enough. As α
nears 1 the matrix nears that of the walk, and as α nears 0 that of the jumps. So the other
preconditioners factorise the main kind of step, and treat the other kind as a leak.
"""

from typing import Protocol

import numpy as np
import scipy.sparse as sp

from tnx_crosswalk._linalg.cg import approximate_cholesky
from tnx_crosswalk._linalg.cg import kernels as symmetric_kernels
from tnx_crosswalk._linalg.cholesky.analysis import Analysis
from tnx_crosswalk._linalg.directed import kernels
from tnx_crosswalk._linalg.directed.blocks import as_rows
from tnx_crosswalk._linalg.directed.laplacian import DirectedLaplacian, Steps
from tnx_crosswalk._linalg.directed.lu import SparseLU
from tnx_crosswalk._linalg.directed.symmetrised import symmetrised
from tnx_crosswalk._linalg.laplacian import Laplacian
from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._utils.types import FloatArray

#: Lazy steps of the walk that bring the flows into and out of each state near a balance.
_BALANCING_STEPS = 20


class Preconditioner(Protocol):
    """An approximate inverse of A. It also starts the product with A that always follows."""

    def apply(
        self, r: FloatArray, z: FloatArray, out: FloatArray, transposed: bool
    ) -> None:
        """Set `z` to about A⁻¹r, and `out` to Az without the `steps_left`. Or the same for Aᵀ."""

    def steps_left(self, transposed: bool) -> tuple[Steps, Steps]:
        """Return the steps whose products with z must still be subtracted."""


class GaussSeidel:
    """Sweeps over the steps of the walk, from the first state to the last and back.

    That saves a third to a half of the iterations. It costs little, as the sweep back is also
    half of the product with those steps (Eisenstat, SIAM J. Sci. Stat. Comput. 2, 1981).
    """

    def __init__(self, A: DirectedLaplacian) -> None:
        self._jumps = A.jumps
        self._diagonal = A.diagonal
        self._inverse_diagonal = _inverse_or_zero(A.diagonal)

        lower, upper = A.walk.entries.triangles()
        self._lower = Steps(lower, A.walk.factors)
        self._upper = Steps(upper, A.walk.factors)

        # The sweeps read each step's probability, divided by the diagonal.
        factors = A.walk.factors * self._inverse_diagonal
        self._lower_rates = lower.scaled(factors) * A.is_free.take(lower.head)
        self._upper_rates = upper.scaled(factors) * A.is_free.take(upper.head)

    def apply(
        self, r: FloatArray, z: FloatArray, out: FloatArray, transposed: bool
    ) -> None:
        """Sweep twice. What lies between the sweeps is the start of the product."""
        lower = self._lower.entries
        upper = self._upper.entries
        x = as_rows(z)
        if transposed:
            z[:] = r
            kernels.sweep(upper.head, upper.tail, self._upper_rates, True, x)
            out[:] = z
            kernels.sweep(lower.head, lower.tail, self._lower_rates, False, x)
            kernels.scale(self._inverse_diagonal, x, x)
        else:
            kernels.scale(self._inverse_diagonal, as_rows(r), x)
            kernels.sweep(lower.tail, lower.head, self._lower_rates, True, x)
            kernels.scale(self._diagonal, x, as_rows(out))
            kernels.sweep(upper.tail, upper.head, self._upper_rates, False, x)

    def steps_left(self, transposed: bool) -> tuple[Steps, Steps]:
        """Return the triangle of the first sweep, and the jumps."""
        return self._upper if transposed else self._lower, self._jumps


class ByFactor:
    """Solves with a factor of the main steps."""

    def __init__(
        self, A: DirectedLaplacian, factor: "ApproximateFactor | SparseLU"
    ) -> None:
        self._A = A
        self._factor = factor

    def apply(
        self, r: FloatArray, z: FloatArray, out: FloatArray, transposed: bool
    ) -> None:
        """Solve, and start the product with the diagonal."""
        self._factor.solve(r, z, transposed)
        kernels.scale(self._A.diagonal, as_rows(z), as_rows(out))

    def steps_left(self, transposed: bool) -> tuple[Steps, Steps]:
        """Return all steps."""
        return self._A.walk, self._A.jumps


class ApproximateFactor:
    """Solves with an approximate Cholesky factor of the main steps, made symmetric.

    Multiplying the rows of I − P by a mass turns probabilities into flows. Reversible steps
    have a mass with which the flows are symmetric, so only the other kind is left out.
    """

    def __init__(self, A: DirectedLaplacian) -> None:
        main, _ = A.main_and_other
        mass, links = _flows(main)
        self._mass = mass / links.unit

        leak = self._mass * A.leaving_by_other
        position, factor = approximate_cholesky.factorise(
            Laplacian(links, 1, A.grounds, shunt=leak)
        )
        # Links that underflow in float32 can leave a state without a pivot.
        is_lost = (factor.inverse_pivots[position] == 0) & A.is_free
        factor.inverse_pivots[position[is_lost]] = (
            1 / (self._mass * A.diagonal)[is_lost]
        )

        self._factor = tuple(factor)
        self._position = position
        self._order = np.argsort(position)
        self._ordered_mass = self._mass[self._order]

    def solve(self, r: FloatArray, out: FloatArray, transposed: bool) -> None:
        """Set `out` to the solution for the columns of `r`."""
        x = r.take(self._order, axis=0)
        if not transposed:
            kernels.scale(self._ordered_mass, as_rows(x), as_rows(x))

        if x.shape[1] == 1:
            approximate_cholesky.substitute(self._factor, as_rows(x))
        else:
            symmetric_kernels.substitute(self._factor, x, np.zeros((1, x.shape[1])))

        if transposed:
            kernels.scale(self._ordered_mass, as_rows(x), as_rows(x))
        x.take(self._position, axis=0, out=out, mode="clip")


def main_factor(A: DirectedLaplacian, analysis: Analysis) -> SparseLU:
    """Return the exact factor of the main steps, which also follows their direction."""
    main, _ = A.main_and_other
    return SparseLU(main.rates(), A.leaving_by_other, A.is_free, analysis)


def _flows(steps: Steps) -> tuple[FloatArray, Links]:
    """Return a mass for each state, and the flows of `steps` as symmetric links."""
    n = len(steps.factors)
    # With this mass the flows are the entries. A state without these steps may have any.
    mass = _inverse_or_zero(steps.factors)
    mass[mass == 0] = 1

    tail, head, weights, both_ways = steps.entries
    if both_ways:
        return mass, Links(n, tail, head, weights if len(weights) else None)

    rows, columns, rates = steps.rates()
    backwards = sp.csr_array((rates, (columns, rows)), (n, n))
    leaving = np.bincount(rows, rates, n)
    for _ in range(_BALANCING_STEPS):
        mass += (backwards @ mass - leaving * mass) / 2
    return mass, symmetrised(n, rows, columns, mass[rows] * rates)


def _inverse_or_zero(values: FloatArray) -> FloatArray:
    return np.divide(1, values, out=np.zeros(len(values)), where=values > 0)
