"""Iterative refinement of one solution, until each entry is right relative to itself.

A residual with |r| ≤ τD|x| is that of a walk which dies or splits with chance τ at each step.
That changes x by τ times the number of steps to the ground, which a weak link makes large. So
τ is divided by a bound on that number, which follows from the maximum principle: if Ah ≥ d/2
for the diagonal d, then Gd ≤ 2h.
"""

from collections.abc import Callable

import numpy as np

from tnx_crosswalk._linalg.cg.schur import MOST_ITERATIONS, Schur
from tnx_crosswalk._linalg.engine import Stalled
from tnx_crosswalk._linalg.laplacian import Laplacian
from tnx_crosswalk._utils.types import Array

_TIGHTEST, _LOOSEST = 1e-10, 1e-4  # of the residual after one round, over that before
_NOISE = 1e-7  # of a round's largest change, below which its entries mean nothing
_MOST_ROUNDS = 80  # which span the range of a float
_UNDERFLOW = 1e-318  # a residual that is lost among the subnormal numbers


class Refinement:
    """Solves with A. `steps` bounds the mean number of steps from each state to the ground."""

    def __init__(
        self, schur: Schur, precondition: Callable[[Array], Array] | None
    ) -> None:
        self._schur, self._precondition = schur, precondition
        self._degree = np.where(np.isfinite(schur.diagonal), schur.diagonal, 0)
        self.steps = 2 * self._refine(self._degree, lambda x: self._degree / 2)[0]

    def solve(self, b: Array, error: float) -> Array:
        """Return Gb to a relative `error`: in each entry, or if `b` has both signs, in norm."""
        slack = self._degree * (error / self.steps.max(initial=1))
        if b.min() < 0:
            return self._refine(b, lambda x: slack * np.abs(x).max())[0]
        x, summed = self._refine(b, lambda x: slack * np.abs(x))
        if (
            summed > 100 * x + _UNDERFLOW / error
        ).any():  # the corrections have cancelled
            raise Stalled
        return x

    def _refine(
        self, b: Array, allowed: Callable[[Array], Array]
    ) -> tuple[Array, Array]:
        """Return an x whose residual is `allowed`, and the sum of its corrections' sizes.

        The residual is that of the exact sum of the corrections, so it can fall below what
        rounding x would leave.
        """
        schur, x, summed = self._schur, np.zeros(len(b)), np.zeros(len(b))
        residual = b * (self._degree > 0)
        for _ in range(_MOST_ROUNDS):
            limit = allowed(x) + _UNDERFLOW
            if not (over := ~(np.abs(residual) <= limit)).any():
                return x, summed
            excess = residual * over
            needed = limit[over].min() / np.abs(excess).max() / 4
            rtol = min(max(needed, _TIGHTEST), _LOOSEST)
            y, steps = schur.solve(
                schur.reduce(excess), rtol, precondition=self._precondition
            )
            if steps >= MOST_ITERATIONS:
                break
            size = np.abs(change := schur.expand(y, excess))
            noise = (size < _NOISE * size.max()) & (size > np.abs(x))
            change[noise] = size[noise] = 0
            x += change
            summed += size
            residual -= _outflow(schur.A, change)
        raise Stalled


def _outflow(A: Laplacian, x: Array) -> Array:
    """Return Ax as a sum of currents, in which a large constant loses nothing to rounding."""
    links, free = A.links, np.isfinite(A.leak)
    current = x[links.tail] - x[links.head]
    current *= A.alpha * links.weights if len(links.weights) else A.alpha
    net = np.bincount(links.tail, current, len(x)) - np.bincount(
        links.head, current, len(x)
    )
    return (net + np.where(free, A.leak, 0) * x) * free
