"""A sparse factorisation in SciPy alone, for middle-sized systems while nothing is compiled.

Each round applies the star–mesh transform to many states of low degree, no two of them
linked, so that one sparse product gives the Schur complement. The core that is left goes to
the dense engine. As there, nothing is subtracted.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from tnx_crosswalk._linalg import costs
from tnx_crosswalk._linalg.dense import Dense
from tnx_crosswalk._linalg.engine import Engine, Work
from tnx_crosswalk._linalg.laplacian import Laplacian
from tnx_crosswalk._utils.arrays import ranges
from tnx_crosswalk._utils.types import Array


class _Round(NamedTuple):
    """The states eliminated and those left, one over the pivots, and the multipliers."""

    stars: Array
    left: Array
    inverse: Array
    X: sp.csr_array


class StarMesh(Engine):
    """Use `within`, which gives up once the work shows to take too long."""

    def __init__(
        self, rounds: list[_Round], W: sp.csr_array, leak: Array, n: int, seconds: float
    ) -> None:
        self.n, self._rounds, self._pattern = n, rounds, W.tocoo()
        self._core = Dense(
            self._pattern.row, self._pattern.col, self._pattern.data, leak, True
        )
        entries = W.nnz + sum(each.X.nnz + len(each.left) for each in rounds)
        self.cost = costs.Cost(seconds, 16.0 * entries + 8.0 * len(leak) ** 2)

    @classmethod
    def within(cls, A: Laplacian, seconds: float) -> "StarMesh | None":
        """Return the engine, if it and its selected inverse take an estimated `seconds` at most."""
        free = np.isfinite(A.leak)
        W = A.alpha * A.links.matrix()
        leak = np.where(free, A.leak + W @ ~free, np.inf)
        W = _off_diagonal(sp.diags_array(1.0 * free) @ W @ sp.diags_array(1.0 * free))
        rounds, spent, rng = [], 0.0, np.random.default_rng(0)
        while True:
            chosen, n = _independent(W, rng), len(leak)
            stars, left = np.flatnonzero(chosen), np.flatnonzero(~chosen)
            rates = W[stars][:, left]
            cost = costs.star_mesh(
                W.nnz, np.square(np.diff(rates.indptr), dtype=float).sum()
            )
            if not len(left) or cost > _dense_seconds(n) - _dense_seconds(len(left)):
                break
            if (spent := spent + cost) > seconds:
                return None
            inverse = 1 / (rates.sum(axis=1) + leak[stars])
            X = sp.csr_array(rates * inverse[:, None])
            rounds.append(_Round(stars, left, inverse, X))
            leak = leak[left] + X.T @ np.where(inverse > 0, leak[stars], 0)
            W = _off_diagonal(W[left][:, left] + rates.T @ X)
        spent += _dense_seconds(len(leak))
        return cls(rounds, W, leak, len(free), spent) if spent <= seconds else None

    def solve(self, b: Array) -> Array:
        """Return Gb."""
        x, parts = b.reshape(self.n, -1), []
        for stars, left, inverse, X in self._rounds:
            parts.append(inverse[:, None] * x[stars])
            x = x[left] + X.T @ x[stars]
        x = self._core.solve(x)
        for (stars, left, _, X), own in zip(
            self._rounds[::-1], parts[::-1], strict=True
        ):
            x, rest = np.empty((len(stars) + len(left), x.shape[1])), x
            x[left], x[stars] = rest, own + X @ rest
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
        for stars, left, inverse, X in self._rounds[::-1]:
            sizes = np.diff(X.indptr)
            owner = np.repeat(np.arange(len(stars)), sizes)
            a = np.repeat(np.arange(X.nnz), sizes[owner])
            b = ranges(X.indptr[owner].astype(np.int64), sizes[owner])
            G.sum_duplicates()
            pairs = G[X.indices[a], X.indices[b]] if len(a) else np.empty(0)
            across = np.bincount(a, pairs * X.data[b], X.nnz)
            own = inverse + np.bincount(owner, across * X.data, len(stars))
            known, u, v = G.tocoo(), stars[owner], left[X.indices]
            rows = np.concatenate([left[known.row], u, v, stars])
            columns = np.concatenate([left[known.col], v, u, stars])
            entries = np.concatenate([known.data, across, across, own])
            G = sp.csr_array((entries, (rows, columns)), (len(stars) + len(left),) * 2)
        return G


def _dense_seconds(n: int) -> float:
    return costs.dense(n, Work(diagonal=n)).seconds


def _off_diagonal(W: sp.csr_array) -> sp.csr_array:
    W = sp.csr_array(W)
    W.data[W.indices == np.repeat(np.arange(W.shape[0]), np.diff(W.indptr))] = 0
    W.eliminate_zeros()
    return W


def _independent(W: sp.csr_array, rng: np.random.Generator) -> Array:
    """Mark states of low degree, each before all its neighbours that are still in the race."""
    degree = np.diff(W.indptr)
    order = degree + rng.random(len(degree))
    racing = degree <= max(np.quantile(degree, 0.4), 4)
    chosen = np.zeros(len(degree), bool)
    row = np.repeat(np.arange(len(degree)), degree)
    u, v = row[racing[row]], W.indices[racing[row]]
    for _ in range(3):
        winners = racing.copy()
        winners[u[racing[v] & (order[v] < order[u])]] = False
        chosen |= winners
        racing &= ~winners
        racing[v[winners[u]]] = False
    return chosen
