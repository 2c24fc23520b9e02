"""Approximate inverses of a directed Laplacian.

Where jumps are frequent and land far away, they mix the chain, and Gauss–Seidel is enough. As α
nears 1 the matrix nears that of the walk, and as α nears 0 that of the jumps. So the other
preconditioners factorise the main kind of step, and treat the other kind as a leak.
"""

from typing import Protocol, TypeAlias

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
from tnx_crosswalk._utils.types import BoolArray, FloatArray, IntArray

#: The rows, columns and values of a strictly triangular matrix.
_Triangle: TypeAlias = tuple[IntArray, IntArray, FloatArray]

#: Lazy steps of the walk that bring the flows into and out of each state near a balance.
_BALANCING_STEPS = 20


class Preconditioner(Protocol):
    """An approximate inverse of A."""

    def apply(self, r: FloatArray, out: FloatArray, transposed: bool) -> None:
        """Set `out` to its product, or its transpose's, with the columns of `r`."""


def leaving_rates(steps: Steps) -> FloatArray:
    """Return the probability that one of these `steps` leaves each state."""
    totals = np.zeros(len(steps.factors))
    kernels.subtract_steps(
        tuple(steps.entries), steps.factors, np.ones(len(totals)), totals
    )
    return -totals


class GaussSeidel:
    """Sweeps over the steps of the walk, from the last state to the first and back.

    That takes as long as a product with them, and saves a third to a half of the iterations.
    """

    def __init__(self, A: DirectedLaplacian, diagonal: FloatArray) -> None:
        self._inverse_diagonal = _inverse_or_zero(diagonal)
        factors = A.walk.factors * self._inverse_diagonal
        tail, head, weights, both_ways = A.walk.entries

        def triangle(
            rows: IntArray, columns: IntArray, kept: BoolArray | slice
        ) -> _Triangle:
            rates = factors.take(rows[kept]) * A.is_free.take(columns[kept])
            if len(weights):
                rates *= weights[kept]
            return rows[kept], columns[kept], rates

        if both_ways:
            self._upper = triangle(tail, head, slice(None))
            self._lower = triangle(head, tail, slice(None))
        else:
            self._upper = triangle(tail, head, tail < head)
            self._lower = triangle(tail, head, tail > head)

    def apply(self, r: FloatArray, out: FloatArray, transposed: bool) -> None:
        """Set `out` to the result of the sweeps for the columns of `r`."""
        x = as_rows(out)
        if transposed:
            out[:] = r
            kernels.sweep(*_transpose(self._lower), False, x)
            kernels.sweep(*_transpose(self._upper), True, x)
            kernels.scale(self._inverse_diagonal, x, x)
        else:
            kernels.scale(self._inverse_diagonal, as_rows(r), x)
            kernels.sweep(*self._upper, False, x)
            kernels.sweep(*self._lower, True, x)


def _transpose(triangle: _Triangle) -> _Triangle:
    rows, columns, rates = triangle
    return columns, rows, rates


class ApproximateFactor:
    """Solves with an approximate Cholesky factor of the main steps, made symmetric.

    Multiplying the rows of I − P by a mass turns probabilities into flows. Reversible steps
    have a mass with which the flows are symmetric, so only the other kind is left out.
    """

    def __init__(self, A: DirectedLaplacian, diagonal: FloatArray) -> None:
        main, other = A.main_and_other
        mass, links = _flows(main)
        self._mass = mass / links.unit

        leak = self._mass * leaving_rates(other)
        position, factor = approximate_cholesky.factorise(
            Laplacian(links, 1, A.grounds, shunt=leak)
        )
        # Links that underflow in float32 can leave a state without a pivot.
        is_lost = (factor.inverse_pivots[position] == 0) & A.is_free
        factor.inverse_pivots[position[is_lost]] = 1 / (self._mass * diagonal)[is_lost]

        self._factor = tuple(factor)
        self._position = position
        self._order = np.argsort(position)
        self._ordered_mass = self._mass[self._order]

    def apply(self, r: FloatArray, out: FloatArray, transposed: bool) -> None:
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
    main, other = A.main_and_other
    return SparseLU(main.rates(), leaving_rates(other), A.is_free, analysis)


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
    leaving = leaving_rates(steps)
    for _ in range(_BALANCING_STEPS):
        mass += (backwards @ mass - leaving * mass) / 2
    return mass, symmetrised(n, rows, columns, mass[rows] * rates)


def _inverse_or_zero(values: FloatArray) -> FloatArray:
    return np.divide(1, values, out=np.zeros(len(values)), where=values > 0)
