"""A system made ready for conjugate gradients.

It is scaled to a unit diagonal, and a set of states with no link among them is
eliminated exactly. For the adjacent walk these are the simplices of one parity, which
halves both the vectors and the iterations.
"""

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import LinearOperator, cg

from tnx_crosswalk._linalg.laplacian import Laplacian
from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._runtime.jit import kernel
from tnx_crosswalk._runtime.threads import blas_for
from tnx_crosswalk._utils.arrays import offsets_of
from tnx_crosswalk._utils.types import Array

WIDTH = 16  # vectors in a block
MOST_ITERATIONS = 20_000


class Reduced:
    """S = I − `inner` − `outer`ᵀ `outer` on the states `remaining`, once those `eliminated` are."""

    def __init__(self, system: Laplacian, only_by_parity: bool = False) -> None:
        """With `only_by_parity`, eliminate nothing unless that leaves no links at all."""
        self.links, self._system = (links := system.links), system
        self.scale = system.alpha
        free = np.isfinite(system.leak)
        own = links.degree if links.loops is None else _without_loops(links)
        self.total = system.alpha * own + system.leak
        self.scaling = np.zeros(links.n)
        self.scaling[free] = self.total[free] ** -0.5
        eliminated = _independent_set(links, free)
        if only_by_parity and (eliminated[links.tail] == eliminated[links.head]).any():
            eliminated[:] = False
        self.eliminated, self.remaining = (
            np.flatnonzero(eliminated),
            np.flatnonzero(free & ~eliminated),
        )

        place = np.zeros(links.n, np.int32)
        place[self.eliminated], place[self.remaining] = (
            np.arange(len(self.eliminated)),
            np.arange(len(self.remaining)),
        )
        values = self.scaling[links.tail] * self.scaling[links.head]
        values *= system.alpha * links.weights if len(links.weights) else system.alpha
        tail_eliminated = eliminated[links.tail]
        crossing = tail_eliminated | eliminated[links.head]
        row = place[np.where(tail_eliminated, links.tail, links.head)]
        column = place[np.where(tail_eliminated, links.head, links.tail)]

        def part(mask: Array, height: int) -> sp.csr_array:
            mask = mask & (values > 0)
            entries = values[mask], (row[mask], column[mask])
            return sp.csr_array(entries, shape=(height, len(self.remaining)))

        self.outer = part(crossing, len(self.eliminated))
        self._transposed = self.outer.T
        inner = part(~crossing, len(self.remaining))
        self.inner = sp.csr_array(inner + inner.T)

    def reduce(self, b: Array) -> Array:
        """Return the right-hand side of S that stands for `b`."""
        b = b * self.scaling
        return b[self.remaining] + self.outer.T @ b[self.eliminated]

    def expand(self, y: Array, b: Array) -> Array:
        """Return the solution for `b`, given that of S."""
        x = b * self.scaling
        x[self.eliminated] += self.outer @ y
        x[self.remaining] = y
        return x * self.scaling

    def selection(self, states: Array) -> tuple[sp.csr_array, Array]:
        """Return R and d such that G is RS⁻¹Rᵀ + diag(d) on `states`, in their own scale."""
        place, count = np.full(len(self.total), -1), len(self.eliminated)
        place[self.eliminated], place[self.remaining] = (
            np.arange(count),
            count + np.arange(len(self.remaining)),
        )
        size, free = len(self.remaining), np.flatnonzero(place[states] >= 0)
        every = sp.vstack([self.outer, sp.eye_array(size)], "csr")
        entries = self.scaling[states[free]], (free, place[states[free]])
        R = sp.csr_array(entries, shape=(len(states), count + size)) @ every
        R.data /= self.scaling[self.remaining][R.indices]
        return R, self.scaling[states] ** 2 * (place[states] < count)

    def network(self) -> tuple[sp.csr_array, Array, Array]:
        """Return the unscaled weights from hubs to `remaining`, and the leaks of both."""
        system, links, root = self._system, self.links, np.sqrt(self.total)
        leak, held = system.leak.copy(), np.isinf(system.leak)
        for near, far in ((links.tail, links.head), (links.head, links.tail)):
            found = np.flatnonzero(held[far])
            np.add.at(leak, near[found], system.alpha * links.values[found])
        outer, inner = self.outer, sp.triu(self.inner, 1, "coo")
        sizes = np.diff(outer.indptr)
        spokes = (
            outer.data
            * np.repeat(root[self.eliminated], sizes)
            * root[self.remaining][outer.indices]
        )
        halves = (
            2
            * inner.data
            * root[self.remaining][inner.row]
            * root[self.remaining][inner.col]
        )
        hubs = (
            np.concatenate([spokes, halves.repeat(2)]),
            np.concatenate(
                [outer.indices, np.column_stack([inner.row, inner.col]).ravel()]
            ),
            offsets_of(np.concatenate([sizes[sizes > 0], np.full(inner.nnz, 2)])),
        )
        leaks = np.concatenate([leak[self.eliminated[sizes > 0]], np.zeros(inner.nnz)])
        return (
            sp.csr_array(hubs, (len(leaks), len(self.remaining))),
            leaks,
            leak[self.remaining],
        )

    def product(self, y: Array) -> Array:
        """Return Sy."""
        q = y - self._transposed @ (self.outer @ y) if len(self.eliminated) else y
        return q - self.inner @ y if self.inner.nnz else q

    def solve(
        self,
        b: Array,
        rtol: float,
        most: int = MOST_ITERATIONS,
        inverse: Callable[[Array], Array] | None = None,
    ) -> tuple[Array, int]:
        """Iterate on Sy = b; return y and the iterations, which stop at `most`.

        `inverse` is a preconditioner, in the states' own scale.
        """
        count = 0

        def product(p: Array) -> Array:
            nonlocal count
            count += 1
            return self.product(p)

        size = np.abs(b).max(initial=0)  # squares of tiny entries would underflow
        if size == 0:
            return np.zeros(len(b)), 0
        S = LinearOperator((len(b), len(b)), product, dtype=float)
        root, M = np.sqrt(self.total[self.remaining]), None
        if inverse is not None:
            M = LinearOperator(S.shape, lambda r: root * inverse(root * r), dtype=float)
        with blas_for(0):
            y, _ = cg(S, b / size, rtol=rtol, maxiter=most, M=M)
        return y * size, count


def _without_loops(links: Links) -> Array:
    ends = np.concatenate([links.tail, links.head])
    return np.bincount(ends, np.tile(links.values, 2), links.n)


def _independent_set(links: Links, free: Array) -> Array:
    """Mark many free states, no two of them linked."""
    depth = np.zeros(links.n, np.uint8)
    _count_depth.sized(len(links))(links.tail, links.head, depth)
    candidates = [free & (depth % 2 == 0), free & (depth % 2 == 1), free.copy()]
    for chosen in candidates:
        _thin_out.sized(len(links))(links.tail, links.head, chosen)
    # One parity leaves no link among the others either, which is worth some states.
    counts = np.array([np.count_nonzero(chosen) for chosen in candidates])
    return candidates[np.argmax(counts * [1, 1, 0.8])]


@kernel
def _count_depth(tail: Array, head: Array, depth: Array) -> None:
    """Find the parity of the longest descent, which for a simplex is its dimension."""
    for link in range(len(tail)):
        depth[head[link]] = 1 - depth[tail[link]]


@kernel
def _thin_out(tail: Array, head: Array, chosen: Array) -> None:
    """From the last state down, drop those linked to one that stays chosen."""
    for link in range(len(tail) - 1, -1, -1):
        if chosen[head[link]]:
            chosen[tail[link]] = False
