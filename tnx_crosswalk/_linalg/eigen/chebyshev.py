"""Eigenpairs by products alone, with a Chebyshev polynomial as the operator of Lanczos.

The polynomial stays within ±1 above a cut, and grows below it. If that growth is moderate, it
needs hardly more products than the matrix itself, and far fewer vectors are orthogonalised
(Zhou and Saad, SIAM J. Matrix Anal. Appl. 29, 2007).

The cut belongs a little above the largest eigenvalue sought, which is not known at first. So the
iteration starts with the matrix itself, and restarts with a new polynomial as its estimate of
that eigenvalue falls.

Growth is measured by g, where the polynomial's value is cosh g. Below the cut, the polynomial of
degree k is T_k(x) = cosh(k arccosh x).
"""

import math
import threading
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from tnx_crosswalk._linalg import costs
from tnx_crosswalk._linalg.eigen import lanczos
from tnx_crosswalk._linalg.eigen.lanczos import Ritz
from tnx_crosswalk._linalg.eigen.problem import EigenProblem
from tnx_crosswalk._linalg.polynomials import chebyshev_terms
from tnx_crosswalk._runtime.threads import map_column_blocks
from tnx_crosswalk._utils.types import Array

#: Steps with the matrix itself, which give the first estimate for the cut.
_UNFILTERED_STEPS = 6
#: The highest degree of a polynomial. Convergence is checked only between its applications.
_MAX_DEGREE = 24
#: Products per vector after which the inverse takes over, whatever it costs.
_MAX_PRODUCTS = 20_000
#: Below this eigenvalue, rounding in the products leaves too few digits.
_MIN_EIGENVALUE = 1e-5
#: The factor by which the products grow between two comparisons with the cost of the inverse.
_REVIEW_FACTOR = 1.5

#: The growth that a new polynomial has at the largest eigenvalue sought.
_INITIAL_GROWTH = 1.5
#: The growth there past which the cut is too high, and is moved down.
_MAX_GROWTH = 4
#: The most growth at μ = 0. More would magnify rounding errors along the null vector.
_MAX_GROWTH_AT_ZERO = 12
#: The smallest value of the polynomial that is inverted, which avoids 0 / 0 at the cut.
_MIN_INVERTED_VALUE = 1 + 1e-9


class _Filter(NamedTuple):
    """The Chebyshev polynomial T(x), where x runs from 1 at μ = `cut` to −1 at μ = `top`."""

    degree: int
    cut: float
    top: float

    @classmethod
    def linear(cls, top: float) -> "_Filter":
        """Return the polynomial of degree 1, which only shifts and scales the matrix."""
        return cls(1, 0, top)

    @classmethod
    def above(cls, value: float, top: float) -> "_Filter":
        """Return the polynomial of highest degree that suits eigenvalues up to `value`."""
        for degree in range(_MAX_DEGREE, 1, -1):
            # Place the cut so that `value` maps to this x.
            x = math.cosh(_INITIAL_GROWTH / degree)
            cut = (2 * value + (x - 1) * top) / (1 + x)
            if cut >= top:
                continue
            x_at_zero = (top + cut) / (top - cut)
            if x_at_zero <= math.cosh(_MAX_GROWTH_AT_ZERO / degree):
                return cls(degree, cut, top)
        return cls.linear(top)

    def apply(self, problem: EigenProblem, x: Array, stop: threading.Event) -> Array:
        """Multiply the columns of `x` by the polynomial. The result is void if `stop` is set."""
        twice = partial(problem.scaled, cut=self.cut)
        terms = chebyshev_terms(twice, np.ascontiguousarray(x))
        term = next(terms)
        for _ in range(self.degree):
            if stop.is_set():
                break
            term = next(terms)
        return term

    def invert(self, values: Array, residuals: Array) -> tuple[Array, Array]:
        """Return μ for Ritz values of the polynomial, and an estimate of each one's error."""
        half_width = (self.top - self.cut) / 2
        if self.degree == 1:
            return self.top - half_width * (1 + values), half_width * residuals

        # With x = cosh(angle), μ = cut − half_width (x − 1), and x − 1 = 2 sinh²(angle / 2).
        angle = np.arccosh(np.maximum(values, _MIN_INVERTED_VALUE)) / self.degree
        eigenvalues = self.cut - 2 * half_width * np.sinh(angle / 2) ** 2

        # Above the cut the polynomial oscillates, so a value that may lie there says nothing.
        slope = self.degree * np.sinh(self.degree * angle) / np.sinh(angle)
        is_below_cut = values - residuals > 1
        errors = np.where(is_below_cut, half_width * residuals / slope, np.inf)
        return eigenvalues, errors

    def updated(self, ritz: Ritz, largest_value: float) -> "_Filter":
        """Return the polynomial to go on with, given the estimate of the largest μ sought."""
        has_first_estimate = self.degree == 1 and ritz.steps == _UNFILTERED_STEPS
        cut_is_too_high = ritz.values[-1] > math.cosh(_MAX_GROWTH)
        if has_first_estimate or cut_is_too_high:
            return _Filter.above(largest_value, self.top)
        return self


def by_products(
    problem: EigenProblem,
    count: int,
    tolerance: float,
    on_step: Callable[[], None],
    prefers_inverse: Callable[[float, float], bool],
    on_products: Callable[[int], None] = lambda count: None,
) -> tuple[Array, Array] | None:
    """Return the `count` smallest μ after the 0, and their vectors as rows.

    Return None if the inverse is needed, or is quicker. ``prefers_inverse(products, solves)``
    decides the latter, from the work per vector that either way still needs. `on_step` is called
    before each step, and `on_products` with its number of products per vector.
    """
    # Build the matrices once, before the threads need them.
    _ = problem.factors

    def apply(polynomial: _Filter, x: Array) -> Array:
        on_step()
        on_products(polynomial.degree)
        return map_column_blocks(partial(polynomial.apply, problem), x.T).T

    rng = np.random.default_rng(0)
    polynomial = _Filter.linear(problem.top)
    start = None
    products = 0
    next_review: float = _UNFILTERED_STEPS
    while True:
        operator = partial(apply, polynomial)
        for ritz in lanczos.iterate(operator, problem.null_vector, count, rng, start):
            values, errors = polynomial.invert(ritz.values, ritz.residuals)
            products += polynomial.degree
            if values[0] < _MIN_EIGENVALUE or products > _MAX_PRODUCTS:
                return None
            if (errors <= tolerance * values).all():
                return values, ritz.vectors()

            if products >= next_review:
                remaining = costs.remaining_work(
                    values[-1] / problem.top, tolerance, products
                )
                if prefers_inverse(*remaining):
                    return None
                next_review = _REVIEW_FACTOR * products

            updated = polynomial.updated(ritz, values[-1])
            if updated != polynomial:
                polynomial = updated
                start = ritz.vectors()
                break
