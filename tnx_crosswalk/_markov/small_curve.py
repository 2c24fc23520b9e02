"""The mean passage time of one small chain at many values of α.

I − P is linear in α, so its two dense terms are built once. Each α then costs one LU
and little else, a third of the time of the general route. That route takes over
wherever this one cannot vouch for its digits.
"""

import numpy as np
from scipy.linalg import lapack

from tnx_crosswalk._markov.chain import Chain, JumpMatrix

_MOST_STATES = 600
_MOST_CONDITION = 1e5
_MOST_AMPLIFICATION = 100


class SmallCurve:
    """The grounded I − P of a chain, listed backwards so that the nodes come last."""

    def __init__(self, chain: Chain, nodes: int) -> None:
        n, jump = chain.n, chain.jump
        J = (
            jump.matrix.toarray()
            if isinstance(jump, JumpMatrix)
            else np.tile(chain.landing, (n, 1))
        )
        J, M = J[::-1, ::-1], chain.links.transitions.toarray()[::-1, ::-1]
        self._nodes, self._order = nodes, np.arange(n)
        self._ground = ground = n - 1 - int(chain.links.degree[:nodes].argmax())
        self._constant, self._slope = np.eye(n) - J, J - M
        # Solved from the left, these give the visits, the nodes' sum, and the norm of G.
        self._sides = np.zeros((2, n, 3), order="F")
        self._sides[:, :, 0] = J[ground], M[ground] - J[ground]
        self._sides[0, -nodes:, 1] = self._sides[0, :, 2] = 1
        self._sides[:, ground] = 0
        for term in (self._constant, self._slope):
            term[ground] = term[:, ground] = 0
        self._constant[ground, ground] = 1

    @staticmethod
    def suits(chain: Chain, method: str) -> bool:
        """Tell whether this is the way to go."""
        small = method in ("auto", "dense") and chain.n <= _MOST_STATES
        return small and not chain.isolated.any()

    def mean_over_pairs(self, alpha: float) -> float | None:
        """Return the mean of T over the pairs of nodes, or None if in doubt."""
        count, A = self._nodes, alpha * self._slope
        A += self._constant
        lu, order, singular = lapack.dgetrf(A.T, overwrite_a=True)
        if singular or (order != self._order).any():
            return None
        solved, _ = lapack.dgetrs(lu, order, self._sides[0] + alpha * self._sides[1])
        visits, sums, norms = solved.T
        visits[self._ground] = 1
        if not (
            visits.min() > 1e-100 and 0 <= norms.min() <= norms.max() <= _MOST_CONDITION
        ):
            return None
        diagonal = (
            lapack.dgetri(lu[-count:, -count:], order[:count])[0].diagonal().copy()
        )
        diagonal[self._ground - len(A)] = 0
        returns = visits.sum() / visits[-count:]
        size = count * (returns * diagonal).sum()
        total = size - (returns * sums[-count:]).sum()
        return (
            float(total / (count * (count - 1)))
            if size <= _MOST_AMPLIFICATION * total
            else None
        )
