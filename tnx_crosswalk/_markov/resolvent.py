"""The mean passage time between the first states, at every α at once, with bounds.

With R = (I − αM)⁻¹ and jumps to v, T_ij = (R_jj − R_ij) / π_j and π = (1 − α)vR. The
Krylov space of a vector is the same for every α. So one Lanczos run per state gives R_jj,
from below by Gauss quadrature, and two Chebyshev series give the rest. Where there are too
many states for that, the chance to return in two steps still bounds R_jj.
"""

import math
import threading
from dataclasses import replace
from itertools import islice, takewhile
from typing import Any

import numpy as np
import scipy.sparse as sp

from tnx_crosswalk._linalg import costs
from tnx_crosswalk._linalg.cg.block import BlockSolver, in_blocks
from tnx_crosswalk._linalg.cg.schur import WIDTH, Schur
from tnx_crosswalk._linalg.dispatch import sizes_of
from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._linalg.select import WIDEST_SPREAD
from tnx_crosswalk._markov.chain import Chain, JumpMatrix
from tnx_crosswalk._runtime.cluster import share_out
from tnx_crosswalk._runtime.memory import fits
from tnx_crosswalk._runtime.threads import thread_count
from tnx_crosswalk._utils.types import Array

HIGHEST = 0.99  # α, past which the series are too long
_ERROR = 1e-10  # of R_jj, where it is to be exact


class Resolvent:
    """Exact up to α = `reach`. Past it, the bounds part."""

    def __init__(self, chain: Chain, count: int, reach: float) -> None:
        self.reach, links = reach, chain.links
        self._diagonal = (
            _Quadrature(chain, count, reach) if reach else _EarlyReturns(links, count)
        )
        self._degree, terms = links.degree[:count], _terms(reach)
        start = np.column_stack([np.arange(links.n) < count, chain.landing])
        self._norms = np.linalg.norm(start / np.sqrt(links.degree)[:, None], axis=0)
        self._series = np.empty((terms, count, 2))
        older, newer = start, links.transposed @ start
        for term in self._series:
            term[:] = older[:count]
            older, newer = newer, 2 * (links.transposed @ newer) - older

    @staticmethod
    def seconds(chain: Chain, count: int, reach: float) -> float:
        """Estimate the time to make one; inf where it does not apply."""
        links = chain.links
        simple = not isinstance(chain.jump, JumpMatrix) and links.loops is None
        even = links.spread <= WIDEST_SPREAD and links.n_components == 1
        rows = 40 * WIDTH * thread_count() if reach else 0
        size = 150.0 * len(links) + (80 + rows) * links.n
        if not (simple and even and fits(size + 16 * _terms(reach) * count)):
            return math.inf
        series = costs.products(sizes_of(links), 2 * _terms(reach))
        if not reach:
            return series
        steps = _steps(reach, 2 if links.skeleton is not None else 1)
        return series + costs.blocks(sizes_of(links), 2 * (count + WIDTH) * steps)

    def bounds(self, alpha: float) -> tuple[float, float]:
        """Return a least and a greatest possible mean of T over the pairs."""
        if alpha > HIGHEST:
            return 0.0, math.inf
        low, high = self._diagonal.bounds(alpha)
        s, r, count = math.sqrt(1 - alpha**2), _ratio(alpha), len(low)
        terms = min(_exact_terms(alpha), len(self._series))
        weights = np.append(1, 2 * r ** np.arange(1, terms)) / s
        sums, visits = np.tensordot(weights, self._series[:terms], 1).T
        tail = (2 * r**terms + 1e-15) / (s * (1 - r))
        loose, unsure = tail * np.multiply.outer(self._norms, np.sqrt(self._degree))
        scale = (1 - alpha) * count * (count - 1)
        least = np.maximum(count * low - sums - loose, 0) / (visits + unsure)
        if (visits <= unsure).any():
            return float(least.sum() / scale), math.inf
        most = (count * high - sums + loose) / (visits - unsure)
        return float(least.sum() / scale), float(most.sum() / scale)


class _EarlyReturns:
    """R_jj = 1 / (1 − F), where F is the chance to return to j before any jump."""

    def __init__(self, links: Links, count: int) -> None:
        there_and_back = links.values**2 / links.degree[links.tail]
        there_and_back /= links.degree[links.head]
        self._in_two = (
            np.bincount(links.tail, there_and_back, links.n)
            + np.bincount(links.head, there_and_back, links.n)
        )[:count]

    def bounds(self, alpha: float) -> tuple[Array, Array]:
        """Bound R_jj: a walker who is not back in two steps takes from three to for ever."""
        least = alpha**2 * self._in_two
        return 1 / (1 - least), 1 / (1 - least - alpha**3 * (1 - self._in_two))


class _Quadrature:
    """The Lanczos matrix of each state, long enough to give R_jj up to α = `reach`."""

    def __init__(self, chain: Chain, count: int, reach: float) -> None:
        A = replace(chain, alpha=HIGHEST).laplacian(np.empty(0, int))
        # Where eliminating leaves no links, the rest depends on α² alone.
        schur = Schur(A, only_by_parity=True)
        self._power = 2 if len(schur.eliminated) else 1
        self._degree = chain.links.degree[:count]
        sources, self._own = schur.selection(np.arange(count))
        shared = BlockSolver(schur, two_level=False), _steps(reach, self._power)
        found = share_out(
            _recurrence, shared, in_blocks(sources), title="All α at once"
        )
        self._length, self._before, self._after = np.concatenate(found, axis=2)

    def bounds(self, alpha: float) -> tuple[Array, Array]:
        """Bound R_jj, by eliminating in the Lanczos matrix as it would be for this α."""
        a = (alpha / HIGHEST) ** self._power
        rest, total = self._before[0], np.zeros(len(self._own))
        carried, coupled, share = 0.0, 0.0, 1.0
        for length, before, after in zip(
            self._length, self._before, self._after, strict=True
        ):
            live = length > 0
            length, memory = (
                np.where(live, length, 1),
                after / np.where(live, before, 1),
            )
            pivot = a * (1 / length + carried) + 1 - a - coupled
            total += rest / pivot
            carried, coupled = memory / length, a**2 * memory / length**2 / pivot
            rest, share = rest * coupled / pivot, share / (share + coupled / pivot)
        scale = self._degree * np.where(self._own > 0, a, 1)
        low = self._degree * self._own + scale * total
        return low, low + scale * share * rest / (1 - alpha**self._power)


def _recurrence(shared: Any, b: sp.csr_array, stop: threading.Event) -> Array:
    solver, count = shared
    steps = takewhile(lambda _: not stop.is_set(), islice(solver.steps(b), count))
    return np.reshape(list(steps), (-1, 3, WIDTH)).swapaxes(0, 1)[:, :, : b.shape[0]]


def _ratio(alpha: float) -> float:
    """Return the factor by which the terms of the Chebyshev series fall."""
    return alpha / (1 + math.sqrt(1 - alpha**2))


def _steps(reach: float, power: int) -> int:
    reach = max(reach, 0.1)
    return math.ceil(
        math.log(_ERROR * (1 - reach)) / (2 * power * math.log(_ratio(reach)))
    )


def _exact_terms(alpha: float) -> int:
    return math.ceil(math.log(1e-16) / math.log(_ratio(max(alpha, 0.1))))


def _terms(reach: float) -> int:
    """Count the terms that are exact up to `reach`, and give fair bounds beyond."""
    return max(_exact_terms(reach), 100)
