"""The Schur complement on which conjugate gradients run.

A set of states with no link among them is eliminated exactly. For the adjacent walk these are
the simplices of one parity (a red–black reduction), which halves the vectors and the steps.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from tnx_crosswalk._linalg.laplacian import Laplacian
from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._runtime.jit import kernel
from tnx_crosswalk._runtime.threads import run_in_threads
from tnx_crosswalk._utils.arrays import dot
from tnx_crosswalk._utils.caching import cached_property
from tnx_crosswalk._utils.types import Array, BoolArray, FloatArray, IntArray

#: Bytes in a line of the processor's cache.
CACHE_LINE_BYTES = 64

#: The most steps of conjugate gradients that are ever taken in one run.
MAX_ITERATIONS = 2000

#: Steps after which a run of the engine counts as stalled. The approximate factor gains twelve
#: digits in 30 to 100, unless rounding has taken over.
MAX_ENGINE_STEPS = 500

#: The fewest spokes whose product is worth two threads.
_MIN_THREADED_SPOKES = 300_000

#: What a state counts for in an independent set of both parities. A set of one parity leaves
#: no link among the other states either, which is worth some states.
_MIXED_PARITY_DISCOUNT = 0.8


class _HubGroup(NamedTuple):
    """Some rows of B, their transpose, and 1 / d for their eliminated states."""

    spokes: sp.csr_array
    transposed: sp.csc_array
    inverse_diagonal: FloatArray


class Schur:
    """S = diag(d) − C − Cᵀ − Bᵀ diag(1 / d) B on the `remaining` states.

    d is A's `diagonal`. B, the `spokes`, has the links from the `eliminated` states, and C,
    the `inner` ones, each link between two that remain. With `only_by_parity`, nothing is
    eliminated unless that leaves no links at all.
    """

    def __init__(self, A: Laplacian, only_by_parity: bool = False) -> None:
        links = A.links
        self.A = A
        self.diagonal = A.alpha * links.degree_without_loops + A.leak

        is_free = np.isfinite(A.leak)
        if only_by_parity:
            parity = larger_parity(links)
            is_eliminated = np.zeros(links.n, bool) if parity is None else parity
        else:
            is_eliminated = _independent_set(links, is_free)

        self.eliminated = np.flatnonzero(is_eliminated)
        self.remaining = np.flatnonzero(is_free & ~is_eliminated)
        self.inverse_eliminated = 1 / self.diagonal[self.eliminated]
        self._remaining_diagonal = self.diagonal[self.remaining]

        # The eliminated states are numbered first, then those that remain. All the other
        # grounds share the next number.
        hub_count = len(self.eliminated)
        size = len(self.remaining)
        ground = hub_count + size
        self._number = np.full(links.n, ground, np.int32)
        self._number[np.append(self.eliminated, self.remaining)] = np.arange(ground)

        # No link joins two eliminated states, so the upper triangle needs no columns for
        # them. The last row and column collect the links to the grounds, and are cut off.
        i = self._number[links.tail]
        j = self._number[links.head]
        upper = sp.csr_array(
            (A.alpha * links.values, (np.minimum(i, j), np.maximum(i, j) - hub_count)),
            shape=(ground + 1, size + 1),
        )
        self.spokes = upper[:hub_count, :size]
        self.inner = upper[hub_count:-1, :size]
        self._spokes_transposed = self.spokes.T

    def reduce(self, b: Array) -> Array:
        """Return the right-hand side of S that stands for `b`."""
        return b[self.remaining] + self._spokes_transposed @ (
            self.inverse_eliminated * b[self.eliminated]
        )

    def expand(self, y: Array, b: Array) -> Array:
        """Return the solution of Ax = b, given the solution `y` of the reduced system."""
        x = np.zeros(len(b))
        inflow = b[self.eliminated] + self.spokes @ y
        x[self.eliminated] = self.inverse_eliminated * inflow
        x[self.remaining] = y
        return x

    def selection(self, states: IntArray) -> tuple[sp.csr_array, FloatArray]:
        """Return R and e such that G is RS⁻¹Rᵀ + diag(e) on `states`."""
        size = len(self.remaining)
        for_eliminated = sp.diags_array(self.inverse_eliminated) @ self.spokes
        # The extra row of zeros is for the grounds.
        for_others = sp.eye_array(size + 1, size)
        R = sp.vstack([for_eliminated, for_others], "csr")
        e = np.append(self.inverse_eliminated, np.zeros(size + 1))

        numbers = self._number[states]
        return R[numbers], e[numbers]

    @cached_property
    def _hub_groups(self) -> list[_HubGroup]:
        """All of B, or if it is large its two halves, whatever the number of threads."""
        inverse = self.inverse_eliminated
        if self.spokes.nnz < _MIN_THREADED_SPOKES:
            return [_HubGroup(self.spokes, self._spokes_transposed, inverse)]

        middle = self.spokes.indptr.searchsorted(self.spokes.nnz // 2)
        groups = []
        for half in (slice(middle), slice(middle, None)):
            spokes = self.spokes[half]
            groups.append(_HubGroup(spokes, spokes.T, inverse[half]))
        return groups

    def product(self, y: Array) -> Array:
        """Return Sy for one vector, with the same digits on any number of threads."""
        groups = self._hub_groups
        through_hubs: dict[int, FloatArray] = {}

        def multiply(number: int, stop: object = None) -> None:
            spokes, transposed, inverse_diagonal = groups[number]
            through_hubs[number] = transposed @ (inverse_diagonal * (spokes @ y))

        if len(groups) > 1:
            run_in_threads(multiply, range(len(groups)))
        else:
            multiply(0)

        q = y * self._remaining_diagonal
        for number in range(len(groups)):
            q -= through_hubs[number]
        if self.inner.nnz:
            return q - self.inner @ y - self.inner.T @ y
        return q

    def solve(
        self,
        b: Array,
        precondition: Callable[[Array], Array],
        is_converged: Callable[[Array], bool],
        max_steps: int = MAX_ITERATIONS,
    ) -> tuple[Array, int]:
        """Solve Sy = b by preconditioned conjugate gradients; return y and the steps taken.

        `is_converged` is given the absolute values of the residual after each step.
        """
        y = np.zeros(len(b))
        # The system is scaled, as the squares of tiny entries would underflow.
        scale = np.abs(b).max(initial=0)
        if scale == 0:
            return y, 0

        r = b / scale
        p = np.zeros(len(b))
        previous_norm = 1.0
        with np.errstate(all="ignore"):
            for steps in range(1, max_steps + 1):
                z = precondition(r)
                norm = dot(r, z)
                p *= norm / previous_norm
                p += z
                previous_norm = norm

                q = self.product(p)
                curvature = dot(p, q)
                # Both are positive until rounding takes over.
                if not (norm > 0 and curvature > 0):
                    return y * scale, steps

                length = norm / curvature
                y += length * p
                r -= length * q
                if is_converged(scale * np.abs(r)):
                    return y * scale, steps
        return y * scale, max_steps


def larger_parity(links: Links) -> BoolArray | None:
    """Mark the larger colour of `links.odd`, if every link joins its two colours."""
    odd = links.odd
    if links.loops is not None or (odd[links.tail] == odd[links.head]).any():
        return None
    if 2 * odd.sum() > links.n:
        return odd.copy()
    return ~odd


def _independent_set(links: Links, is_free: BoolArray) -> BoolArray:
    """Mark many free states, no two of them linked: of even parity, of odd, or of both."""
    odd = links.odd
    candidates = [is_free & ~odd, is_free & odd, is_free.copy()]
    for chosen in candidates:
        _thin_out.sized(len(links))(links.tail, links.head, chosen)

    counts = np.array([np.count_nonzero(chosen) for chosen in candidates])
    merits = counts * [1, 1, _MIXED_PARITY_DISCOUNT]
    return candidates[np.argmax(merits)]


@kernel
def _thin_out(tail: IntArray, head: IntArray, chosen: BoolArray) -> None:
    """From the last state down, drop those linked to one that stays chosen."""
    for link in range(len(tail) - 1, -1, -1):
        if chosen[head[link]]:
            chosen[tail[link]] = False
