"""A sparse factorisation in SciPy alone, for middle-sized systems while nothing is compiled.

Each round eliminates many states of low degree, no two of them linked, by one sparse
product. What is left goes to the dense engine. As there, nothing is subtracted.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from tnx_crosswalk._linalg import costs
from tnx_crosswalk._linalg.dense import Dense
from tnx_crosswalk._linalg.engine import Engine, Work
from tnx_crosswalk._linalg.laplacian import System
from tnx_crosswalk._utils.arrays import ranges
from tnx_crosswalk._utils.types import Array


class _Round(NamedTuple):
    """The states eliminated and those left, one over the pivots, and the multipliers."""

    peeled: Array
    left: Array
    inverse: Array
    X: sp.csr_array


class Peeling(Engine):
    """Use `within`, which gives up once the work shows to take too long."""

    def __init__(
        self, rounds: list[_Round], W: sp.csr_array, leak: Array, n: int
    ) -> None:
        self.n, self._rounds, self._pattern = n, rounds, W.tocoo()
        self._core = Dense(*self._pattern.coords, self._pattern.data, leak, True)

    @classmethod
    def within(
        cls, system: System, work: Work, seconds: float
    ) -> "tuple[Peeling, float] | None":
        """Return the engine and its estimated time, if that is at most `seconds`."""
        free = np.isfinite(system.leak)
        W = system.scale * system.links.matrix()
        leak = np.where(free, system.leak + W @ ~free, np.inf)
        W = _off_diagonal(sp.diags_array(1.0 * free) @ W @ sp.diags_array(1.0 * free))
        rounds, spent, rng = [], 0.0, np.random.default_rng(0)
        while True:
            chosen, n = _independent(W, rng), len(leak)
            peeled, left = np.flatnonzero(chosen), np.flatnonzero(~chosen)
            rates = W[peeled][:, left]
            cost = costs.peeling(
                W.nnz, np.square(np.diff(rates.indptr), dtype=float).sum()
            )
            if not len(left) or cost > _core_seconds(n, work) - _core_seconds(
                len(left), work
            ):
                break
            if (spent := spent + cost) > seconds:
                return None
            inverse = 1 / (rates.sum(axis=1) + leak[peeled])
            X = sp.csr_array(rates * inverse[:, None])
            rounds.append(_Round(peeled, left, inverse, X))
            leak = leak[left] + X.T @ np.where(inverse > 0, leak[peeled], 0)
            W = _off_diagonal(W[left][:, left] + rates.T @ X)
        spent += _core_seconds(len(leak), work)
        return (cls(rounds, W, leak, len(free)), spent) if spent <= seconds else None

    def size(self) -> float:
        """Return the bytes that it holds."""
        entries = self._pattern.nnz + sum(
            each.X.nnz + len(each.left) for each in self._rounds
        )
        return 16.0 * entries + 8.0 * self._pattern.shape[0] ** 2

    def solve(self, b: Array) -> Array:
        """Return Gb."""
        x, parts = b.reshape(self.n, -1), []
        for peeled, left, inverse, X in self._rounds:
            parts.append(inverse[:, None] * x[peeled])
            x = x[left] + X.T @ x[peeled]
        x = self._core.solve(x)
        for (peeled, left, _, X), own in zip(
            self._rounds[::-1], parts[::-1], strict=True
        ):
            x, rest = np.empty((len(peeled) + len(left), x.shape[1])), x
            x[left], x[peeled] = rest, own + X @ rest
        return x.reshape(b.shape)

    def diagonal(self, states: Array) -> Array:
        """Return G's diagonal at `states`."""
        return self._selected_inverse().diagonal()[states]  # type: ignore[no-any-return]

    def on_links(self, i: Array, j: Array) -> tuple[Array, Array]:
        """Return G's whole diagonal, and its entries at the linked pairs `i`, `j`."""
        G = self._selected_inverse()
        return G.diagonal(), G[i, j]

    def _selected_inverse(self) -> sp.csr_array:
        """Return G on the factor's pattern."""
        own = np.arange(self._core.n)
        at = np.append(self._pattern.row, own), np.append(self._pattern.col, own)
        G = sp.csr_array((self._core.symmetric_inverse(*at), at), self._pattern.shape)
        for peeled, left, inverse, X in self._rounds[::-1]:
            sizes = np.diff(X.indptr)
            owner = np.repeat(np.arange(len(peeled)), sizes)
            a = np.repeat(np.arange(X.nnz), sizes[owner])
            b = ranges(X.indptr[owner].astype(np.int64), sizes[owner])
            G.sum_duplicates()
            pairs = G[X.indices[a], X.indices[b]] if len(a) else np.empty(0)
            across = np.bincount(a, pairs * X.data[b], X.nnz)
            own = inverse + np.bincount(owner, across * X.data, len(peeled))
            known, u, v = G.tocoo(), peeled[owner], left[X.indices]
            rows = np.concatenate([left[known.row], u, v, peeled])
            columns = np.concatenate([left[known.col], v, u, peeled])
            entries = np.concatenate([known.data, across, across, own])
            G = sp.csr_array((entries, (rows, columns)), (len(peeled) + len(left),) * 2)
        return G


def _core_seconds(n: int, work: Work) -> float:
    return costs.dense(
        n, Work(work.solves, np.arange(n * bool(len(work.states))), work.columns)
    )


def _off_diagonal(W: sp.csr_array) -> sp.csr_array:
    W = sp.csr_array(W)
    W.data[W.indices == np.repeat(np.arange(W.shape[0]), np.diff(W.indptr))] = 0
    W.eliminate_zeros()
    return W


def _independent(W: sp.csr_array, rng: np.random.Generator) -> Array:
    """Mark states of low degree, each before all its neighbours that are still in the race."""
    degree = np.diff(W.indptr)
    order = degree + rng.random(len(degree))
    racing, chosen = (
        degree <= max(np.quantile(degree, 0.4), 4),
        np.zeros(len(degree), bool),
    )
    row = np.repeat(np.arange(len(degree)), degree)
    u, v = row[racing[row]], W.indices[racing[row]]
    for _ in range(3):
        winners = racing.copy()
        winners[u[racing[v] & (order[v] < order[u])]] = False
        chosen |= winners
        racing &= ~winners
        racing[v[winners[u]]] = False
    return chosen
