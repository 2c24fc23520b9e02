"""The eigenproblem, reduced to one parity of the states if the walk has period 2.

Let N = D^-½ W D^-½. If every link joins the two parities, N consists of a block B from one
parity to the other, and its transpose. Each eigenvalue λ < 1 of I − N then gives one of I − BᵀB,
namely μ = 1 − (1 − λ)². Solving for μ halves the length of the vectors and the number of steps.
If the problem is not halved, μ is λ itself.
"""

import math

import numpy as np
import scipy.sparse as sp

from tnx_crosswalk._linalg.cg.schur import larger_parity
from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._utils.caching import cached_property
from tnx_crosswalk._utils.types import Array, BoolArray

#: The largest μ that is taken from a halved problem. The vector on the other parity is divided
#: by √(1 − μ), which magnifies its error.
MAX_HALVED_EIGENVALUE = 0.99


class EigenProblem:
    """The smallest eigenvalues μ of I − C, where C is N or BᵀB.

    Parameters
    ----------
    links : Links
        The matrix W.
    min_states : float
        The problem is halved only if the smaller parity has at least this many states.

    Attributes
    ----------
    halved : bool
        Whether only the smaller parity is kept, so that C is BᵀB.
    states : ndarray
        The states that are kept.
    root : ndarray
        The square roots of their degrees.
    top : int
        The upper bound on μ.
    """

    def __init__(self, links: Links, min_states: float) -> None:
        self.links = links
        self._dropped = _states_to_drop(links, min_states)
        self.halved = bool(self._dropped.any())
        self.states = np.flatnonzero(~self._dropped)
        self.root = np.sqrt(links.degree[self.states])
        self.top = 1 if self.halved else 2

    @cached_property
    def null_vector(self) -> Array:
        """The unit eigenvector of the eigenvalue 0, as a matrix of one row."""
        return self.root[None] / np.linalg.norm(self.root)

    @cached_property
    def factors(self) -> list[sp.sparray]:
        """The matrices that apply C, one after the other: N alone, or B and Bᵀ."""
        if self.halved:
            B = self._parity_block()
            return [B, B.T]
        N = self.links.matrix()
        N.data /= np.repeat(self.root, np.diff(N.indptr)) * self.root[N.indices]
        return [N]

    def _parity_block(self) -> sp.csr_array:
        """Return B, which has a row for each dropped state and a column for each kept one."""
        links = self.links
        dropped = self._dropped

        # Number the states within their own parity.
        number = np.where(dropped, np.cumsum(dropped), np.cumsum(~dropped))
        number = (number - 1).astype(np.int32)
        tails = number[links.tail]
        heads = number[links.head]

        tail_is_dropped = dropped[links.tail]
        rows = np.where(tail_is_dropped, tails, heads)
        columns = np.where(tail_is_dropped, heads, tails)

        root = np.sqrt(links.degree)
        values = links.values / root[links.tail] / root[links.head]
        n_kept = len(self.states)
        return sp.csr_array((values, (rows, columns)), (links.n - n_kept, n_kept))

    def multiply(self, x: Array) -> Array:
        """Multiply the columns of `x` by C, into a new array."""
        for factor in self.factors:
            x = factor @ x
        return x

    def scaled(self, x: Array, cut: float) -> Array:
        """Multiply the columns of `x` by a linear function of I − C.

        The function maps μ = `cut` to 2 and μ = `top` to −2, as `chebyshev_terms` needs.
        """
        scale = 4 / (self.top - cut)
        shift = scale * ((self.top + cut) / 2 - 1)

        image = self.multiply(x)
        image *= scale
        if shift != 0:
            image += shift * x
        return image

    def laplacian_eigenvalues(self, values: Array) -> Array:
        """Return λ for each μ in `values`."""
        if not self.halved:
            return values
        # This is 1 − √(1 − μ), without the cancellation at small μ.
        return values / (1 + np.sqrt(1 - values))

    def lift(self, values: Array, vectors: Array) -> tuple[Array, Array] | None:
        """Turn eigenpairs of this problem into those of the normalised Laplacian.

        Take ascending μ, with the vectors as rows on the `states`. Return λ, with the vectors as
        columns on all states; or None if a μ exceeds `MAX_HALVED_EIGENVALUE`.
        """
        if not self.halved:
            # No eigenvalue exceeds 2; rounding could, beside one that is very much smaller.
            return np.clip(values, 0, 2), vectors.T
        if values[-1] > MAX_HALVED_EIGENVALUE:
            return None

        # Each parity holds half of a vector's squared norm.
        values = np.maximum(values, 0)
        on_kept = vectors.T / math.sqrt(2)
        B = self.factors[0]
        lifted = np.empty((self.links.n, len(values)))
        lifted[self.states] = on_kept
        lifted[self._dropped] = B @ on_kept / np.sqrt(1 - values)
        return self.laplacian_eigenvalues(values), lifted


def _states_to_drop(links: Links, min_states: float) -> BoolArray:
    """Mark the larger parity, if the walk has period 2 and `min_states` are left; else nothing."""
    if min_states < links.n:
        dropped = larger_parity(links)
        if dropped is not None and links.n - dropped.sum() >= min_states:
            return dropped
    return np.zeros(links.n, bool)
