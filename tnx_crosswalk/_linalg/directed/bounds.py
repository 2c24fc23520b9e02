"""Bounds on the error of a solution x, from its residual r.

The error is Gr, or Gᵀr for a transposed system. G_ij counts the visits to j on the way from i to
the ground. So G is non-negative, G_ij ≤ G_jj, and s = G1 is the mean number of steps to the
ground. Each bound follows from these facts, and assumes nothing about how fast the chain mixes.

A bound returns the *excess*: the ratio of the residual to the most that it allows, for each entry
or for each column. The solution is accurate enough where no excess is above 1.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from tnx_crosswalk._utils.types import FloatArray, IntArray

#: A function from the columns x and r to their excess.
Bound: TypeAlias = Callable[[FloatArray, FloatArray], FloatArray]

#: A residual that is lost among the subnormal numbers.
_UNDERFLOW = 1e-318

#: The range, in powers of two, that most solutions keep to, and that of all floats.
_NARROW_BITS = 40
_ALL_BITS = 2098


def within(limit: FloatArray) -> Bound:
    """Ask for |r| ≤ `limit`. If that is εb, each entry of x has a relative error of at most ε."""
    allowed = limit + _UNDERFLOW
    return lambda x, r: np.abs(r) / allowed


class EachEntry:
    """Bounds the relative error of each entry of a non-negative x, given `steps` ≥ s.

    |r| ≤ τx bounds the error by τGx, which sums the images of x after 0, 1, 2, ... steps. None
    of them exceeds x, and their norm at least halves in every 2 max(s) steps. So entry i of Gx
    is at most 2 max(s) (2 + log₂(‖x‖ / x_i)) x_i.
    """

    def __init__(self, error: float, steps: FloatArray, transposed: bool) -> None:
        self._error_per_halving = error / (2 * steps.max())
        self._transposed = transposed

    def __call__(self, x: FloatArray, r: FloatArray) -> FloatArray:
        """Return the excess of each entry."""
        size = np.abs(x)
        norm = size.sum() if self._transposed else size.max()
        least = size.min(where=size > 0, initial=norm)
        # The logarithm is rounded up to one of two values. Otherwise each round that finds
        # smaller entries would tighten the bound, and undo the rounds before it.
        is_narrow = least * 2.0**_NARROW_BITS >= norm
        halvings = 2 + (_NARROW_BITS if is_narrow else _ALL_BITS)
        size *= self._error_per_halving / halvings
        size += _UNDERFLOW
        return np.divide(np.abs(r), size, out=size)


def in_total(error: float, steps: FloatArray) -> Bound:
    """Bound the relative L1 error of a transposed solve, which is at most s·|r|."""
    return lambda x, r: _excess(
        _weighted_l1_norms(steps, r), error * np.abs(x).sum(axis=0)
    )


def rows_of_inverse(error: float) -> Bound:
    """Bound the error of each G_ij in rows of G by `error` times G_jj. It is at most ‖r‖₁ G_jj."""
    return lambda x, r: _excess(np.einsum("ic->c", np.abs(r)), error)


def columns_of_inverse(error: float, steps: FloatArray, states: IntArray) -> Bound:
    """Bound the same error in the columns of G at `states`. It is at most ‖r‖∞ max(s)."""
    columns = np.arange(len(states))
    largest_steps = steps.max()

    def excess(x: FloatArray, r: FloatArray) -> FloatArray:
        # Each G_jj counts the start as a visit, and so is 1 or more.
        diagonal = np.ones(x.shape[1])
        diagonal[columns] = np.maximum(x[states, columns], 1)
        return _excess(largest_steps * np.abs(r).max(axis=0), error * diagonal)

    return excess


def quadratic_forms(error: float, steps: FloatArray, b: FloatArray) -> Bound:
    """Bound the relative error of each b·x, which is off by at most ‖r‖∞ s·|b|."""
    amplification = _weighted_l1_norms(steps, b)

    def excess(x: FloatArray, r: FloatArray) -> FloatArray:
        forms = np.abs(np.einsum("ic,ic->c", b, x))
        return _excess(amplification * np.abs(r).max(axis=0), error * forms)

    return excess


def _weighted_l1_norms(weights: FloatArray, columns: FloatArray) -> FloatArray:
    return np.einsum("i,ic->c", weights, np.abs(columns))


def _excess(found: FloatArray, allowed: FloatArray | float) -> FloatArray:
    """Return the ratios of one bound for each column, as a row."""
    return (found / (allowed + _UNDERFLOW))[None]
