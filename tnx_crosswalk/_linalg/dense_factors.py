"""Dense elimination that keeps the digits of every entry of the inverse.

The matrix is A = diag(leak + rates·1) − rates, with non-negative `rates` whose diagonal
is ignored. LAPACK serves where its subtractions are harmless. Elsewhere the matrix is
cut into panels, between which there are only sums of positive terms.
"""

from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.linalg import blas, lapack

from tnx_crosswalk._runtime.progress import bar
from tnx_crosswalk._utils.arrays import offsets_of
from tnx_crosswalk._utils.types import Array

LAPACK_ORDER = 1024  # the largest matrix that is tried in one piece
_WIDTH = 384
# LU loses about as many digits as the mean number of steps before a leak has.
_MOST_STEPS = 1e5


def factorize(rates: Any, leak: Array, symmetric: bool) -> "LU | Panels":
    """Factorise A, from a dense or sparse matrix of rates."""
    n = len(leak)
    if n <= LAPACK_ORDER:
        rates = rates.toarray() if sp.issparse(rates) else rates
        if (lu := LU(rates, leak)).accurate or n == 1:
            return lu
    panels = Panels(n, symmetric, min(_WIDTH, (n + 1) // 2))
    panels.fill(rates)
    panels.eliminate(leak)
    return panels


class LU:
    """LAPACK's factorisation, and whether it can be trusted. Clears the rates' diagonal."""

    def __init__(self, rates: Array, leak: Array) -> None:
        n, fixed = len(leak), np.isinf(leak)
        np.fill_diagonal(rates, 0)
        total = np.where(fixed, 1, rates.sum(axis=1) + leak)
        # A slight tilt breaks LAPACK's ties for the diagonal, so that no rows swap.
        self._tilt = np.where(fixed, 0, 1 - np.arange(n) * 2.0**-30)
        matrix = rates * -self._tilt
        matrix[fixed] = 0
        np.fill_diagonal(matrix, total * self._tilt + fixed)
        self._lu, order, singular = lapack.dgetrf(matrix.T, overwrite_a=True)
        self.accurate = not singular and bool((order == np.arange(n)).all())
        if self.accurate:
            steps = self.solve(total[:, None])
            self.accurate = steps.min() >= 0 and steps.max() <= _MOST_STEPS

    def solve(self, b: Array, left: bool = False) -> Array:
        """Return Gb, or Gᵀb, for the columns of `b`."""
        tilt, order = self._tilt[:, None], _no_swaps(len(b))
        if left:
            return lapack.dgetrs(self._lu, order, tilt * b)[0]
        return tilt * lapack.dgetrs(self._lu, order, b, trans=1)[0]

    def inverse(self, first: int = 0) -> Array:
        """Return ``G[first:, first:]``."""
        lu = self._lu[first:, first:]
        inverse, _ = lapack.dgetri(lu, _no_swaps(len(lu)), lwork=64 * len(lu))
        return self._tilt[first:, None] * inverse.T

    def copy(self) -> "LU":
        """Return this factorisation, which nothing uses up."""
        return self

    def diagonal(self, first: int) -> Array:
        """Return G's diagonal from `first` on."""
        return self.inverse(first).diagonal()


def _no_swaps(n: int) -> Array:
    """Return new pivots: SciPy changes them during a call, so threads cannot share them."""
    return np.arange(n, dtype=np.int32)


class Panels:
    """A matrix in column panels, of which only the lower half is stored if symmetric.

    ``lower[p]`` holds the columns of panel p from its diagonal block down, and
    ``upper[p]`` the same of the transpose. They hold first the rates, then each
    block's inverse over its multipliers, and after `invert` the entries of G.
    """

    def __init__(self, n: int, symmetric: bool = True, width: int = _WIDTH) -> None:
        count = -(-n // width)
        self.n, self.width = n, -(-n // max(count, 1))
        self._padded = count * self.width  # the extra states are held at 0
        heights = self._padded - self.width * np.arange(count)
        self._offsets = offsets_of(heights * self.width)
        self.lower = self._cut()
        self.upper = self.lower if symmetric else self._cut()
        self._halves = [(self.lower, self.upper), (self.upper, self.lower)][
            : 2 - symmetric
        ]

    @staticmethod
    def size(n: int, symmetric: bool = True) -> float:
        """Return the bytes needed for order `n`."""
        return (4.0 if symmetric else 8.0) * n * (n + 8 * min(n, _WIDTH))

    def _cut(self) -> list[Array]:
        parts = np.split(np.zeros(self._offsets[-1]), self._offsets[1:])[:-1]
        return [part.reshape(-1, self.width) for part in parts]

    def copy(self) -> "Panels":
        """Return a copy, to be used up in place of this factorisation."""
        other = Panels(self.n, self.lower is self.upper, self.width)
        for mine, theirs in zip(
            self.lower + self.upper, other.lower + other.upper, strict=True
        ):
            theirs[:] = mine
        return other

    def fill(self, rates: Any) -> None:
        """Copy the rates from a dense or sparse matrix."""
        for (half, _), source in zip(self._halves, (rates, rates.T), strict=False):
            source = source.tocsc() if sp.issparse(source) else source
            for p, panel in enumerate(half):
                part = source[p * self.width :, p * self.width : (p + 1) * self.width]
                part = part.toarray() if sp.issparse(part) else part
                panel[: part.shape[0], : part.shape[1]] = part

    def eliminate(self, leak: Array) -> None:
        """Turn the rates into the factorisation."""
        w, count = self.width, len(self.lower)
        leak = np.concatenate([leak, np.full(self._padded - self.n, np.inf)])
        with bar("Factorising the dense part", count**3 / 3, count > 2) as advance:
            for p, (low, up) in enumerate(zip(self.lower, self.upper, strict=True)):
                rates = np.tril(low[:w], -1) + np.tril(up[:w], -1).T
                own, later = leak[p * w : (p + 1) * w], leak[(p + 1) * w :]
                G = factorize(rates, own + up[w:].sum(axis=0), low is up).inverse()
                fixed = np.isinf(own)
                lost = np.where(fixed, 0, own) + rates[:, fixed].sum(axis=1)
                later += np.einsum("ij,j", low[w:], np.einsum("ij,j", G, lost) + fixed)
                multipliers = []
                for (mine, other), block in zip(self._halves, (G, G.T), strict=False):
                    X = _product(mine[p][w:], block)
                    for q in range(p + 1, count):
                        at = (q - p) * w
                        _product(X[at - w :], other[p][at : at + w].T, mine[q])
                    multipliers.append((mine[p], block, X))
                for panel, block, X in multipliers:
                    panel[:w], panel[w:] = block, X
                advance(((count - p) ** 3 - (count - p - 1) ** 3) / 3)

    def solve(self, b: Array, left: bool = False) -> Array:
        """Return Gb, or Gᵀb, for the columns of `b`."""
        w = self.width
        down, back = (self.upper, self.lower) if left else (self.lower, self.upper)
        x = np.zeros((self._padded, b.shape[1]))
        x[: self.n] = b
        for p, panel in enumerate(down):
            own = x[p * w : (p + 1) * w].copy()
            x[p * w : (p + 1) * w] = 0
            _product(panel, own, x[p * w :])
        for p in reversed(range(len(back))):
            _product(back[p][w:].T, x[(p + 1) * w :], x[p * w : (p + 1) * w])
        return x[: self.n]

    def invert(self, first: int = 0) -> None:
        """Replace the factorisation by G, in the panels that hold ``G[first:, first:]``."""
        w, count = self.width, len(self.lower)
        panels = range(count - 1, first // max(w, 1) - 1, -1)
        with bar(
            "Inverting the dense part", len(panels) ** 3 / 3, count > 2
        ) as advance:
            for p in panels:
                results = []
                for mine, other in self._halves:
                    X = mine[p][w:]
                    Y = np.zeros_like(X)
                    for q in range(p + 1, count):
                        at = (q - p) * w
                        _product(mine[q], X[at - w : at], Y[at - w :])
                        _product(other[q][w:].T, X[at:], Y[at - w : at])
                    _product(other[p][w:].T, Y, mine[p][:w])
                    results.append((X, Y))
                for X, Y in results:
                    X[:] = Y
                advance(((count - p) ** 3 - (count - p - 1) ** 3) / 3)

    def diagonal(self, first: int) -> Array:
        """Return G's diagonal from `first` on, which uses up the factorisation."""
        self.invert(first)
        return np.concatenate([p.diagonal() for p in self.lower])[first : self.n]

    def inverse(self) -> Array:
        """Return all of G, which uses up the factorisation."""
        self.invert()
        G, w = np.empty((self._padded, self._padded)), self.width
        for p, (low, up) in enumerate(zip(self.lower, self.upper, strict=True)):
            G[p * w : (p + 1) * w, p * w :] = up.T
            G[p * w :, p * w : (p + 1) * w] = low
        return G[: self.n, : self.n]


def _product(a: Array, b: Array, out: Array | None = None) -> Array:
    """Add ``a @ b`` to the C-ordered `out`, in place and with SciPy's BLAS.

    NumPy brings a second BLAS, whose idle threads would compete with these.
    """
    out = np.zeros((len(a), b.shape[1])) if out is None else out
    if out.size and len(b):
        flip_a, flip_b = not a.flags.c_contiguous, not b.flags.c_contiguous
        a, b = (a if flip_a else a.T), (b if flip_b else b.T)
        blas.dgemm(1.0, b, a, 1.0, out.T, flip_b, flip_a, overwrite_c=True)
    return out
