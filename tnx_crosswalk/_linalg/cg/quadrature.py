"""Bounds on the diagonal of R = (I − αM)⁻¹ at every α, where M = D⁻¹W.

The Krylov space of a vector is the same for every α. So one Lanczos run per state bounds R_jj,
from below by Gauss quadrature and from above by its residual (Golub and Meurant, *Matrices,
Moments and Quadrature with Applications*, 2010).
"""

import math
import threading
from itertools import islice, takewhile
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from tnx_crosswalk._linalg import cache, costs
from tnx_crosswalk._linalg.cg.block import BlockSolver, Step, in_blocks
from tnx_crosswalk._linalg.cg.preconditioners import jacobi
from tnx_crosswalk._linalg.cg.schur import Schur, larger_parity
from tnx_crosswalk._linalg.engine import WIDTH
from tnx_crosswalk._linalg.laplacian import Laplacian
from tnx_crosswalk._linalg.links import Links
from tnx_crosswalk._runtime.cluster import map_on_workers
from tnx_crosswalk._runtime.threads import thread_count
from tnx_crosswalk._utils.types import Array, FloatArray

#: The largest α of a quadrature. Past it, the Lanczos runs are too long.
MAX_QUADRATURE_ALPHA = 0.99

#: The error of R_jj at which the bounds count as exact.
_EXACT_ERROR = 1e-10

#: The runs are long enough for at least this α. At 0, their length would be undefined.
_MIN_REACH = 0.1

#: Bytes that a quadrature needs for each link, and for each state.
_BYTES_PER_LINK = 150.0
_BYTES_PER_STATE = 80

#: Bytes for each entry of a block, on each thread.
_BYTES_PER_BLOCK_ENTRY = 40


class _Power(NamedTuple):
    """The cache's entry for `_power_of_alpha`."""

    value: int


class Quadrature:
    """The Lanczos matrices of some `states`, exact up to α = `reach`.

    They come from the coefficients of conjugate gradients at `MAX_QUADRATURE_ALPHA`, and
    `bounds` shifts them to any other α.
    """

    def __init__(self, links: Links, states: Array, reach: float) -> None:
        no_grounds = np.empty(0, int)
        A = Laplacian(links, MAX_QUADRATURE_ALPHA, no_grounds)
        schur = Schur(A, only_by_parity=True)
        self._power = _power_of_alpha(links)
        self._degree = links.degree[states]
        # The direct part is 1 / A_jj at a state that was eliminated, and 0 elsewhere.
        sources, self._direct_part = schur.selection(states)

        solver = BlockSolver(schur, jacobi(schur), bounded=False)
        shared = solver, _step_count(reach, self._power)
        runs = map_on_workers(
            _run_lanczos, shared, in_blocks(sources), title="All α at once"
        )
        # Each has a row for each step, and a column for each state. The norms are those of
        # the residual r, squared and preconditioned: rᵀr scaled by the inverse diagonal.
        self._lengths, self._norms_before, self._norms_after = np.concatenate(
            runs, axis=2
        )

    @staticmethod
    def cost(links: Links, count: int, reach: float) -> costs.Cost:
        """Estimate the time and the memory of a quadrature for `count` states."""
        steps = _step_count(reach, _power_of_alpha(links))
        sizes = costs.Sizes(links.n, len(links))
        seconds = costs.quadrature(sizes, count + WIDTH, steps)

        per_state = _BYTES_PER_STATE + _BYTES_PER_BLOCK_ENTRY * WIDTH * thread_count()
        return costs.Cost(seconds, _BYTES_PER_LINK * len(links) + per_state * links.n)

    def bounds(self, alpha: float) -> tuple[Array, Array]:
        """Return a lower and an upper bound on R_jj at each of the states.

        If J is the tridiagonal Lanczos matrix of a run, that of this α is aJ + (1 − a)I.
        Gauss quadrature is the first entry of its inverse, which elimination sums term by term.
        """
        a = (alpha / MAX_QUADRATURE_ALPHA) ** self._power
        gauss = np.zeros(len(self._direct_part))
        # The squared norm of the residual that conjugate gradients would leave at this α.
        residual = self._norms_before[0]
        # The share of it that is left by the best vector of the same Krylov space. Its
        # residual has 1 / ‖r_min‖² = Σ 1 / ‖r_k‖², over the steps k so far.
        minimal_share = 1.0
        # What the previous step adds to J's diagonal, and what its elimination takes off.
        carried = 0.0
        pivot_reduction = 0.0

        for length, norm_before, norm_after in zip(
            self._lengths, self._norms_before, self._norms_after, strict=True
        ):
            # A run that has converged has no step, and adds nothing from then on.
            is_running = length > 0
            length = np.where(is_running, length, 1)
            beta = norm_after / np.where(is_running, norm_before, 1)

            pivot = a * (1 / length + carried) + 1 - a - pivot_reduction
            gauss += residual / pivot

            carried = beta / length
            pivot_reduction = a**2 * beta / length**2 / pivot
            residual = residual * pivot_reduction / pivot
            minimal_share = minimal_share / (minimal_share + pivot_reduction / pivot)

        # The source of an eliminated state is its spokes, which scale with α.
        is_eliminated = self._direct_part > 0
        scale = self._degree * np.where(is_eliminated, a, 1)
        lower = self._degree * self._direct_part + scale * gauss
        # Gauss quadrature falls short by at most ‖r_min‖² over the least eigenvalue.
        least_eigenvalue = 1 - alpha**self._power
        return lower, lower + scale * minimal_share * residual / least_eigenvalue


def _power_of_alpha(links: Links) -> int:
    """Return 2 if `Schur` eliminates one parity, as the rest then depends on α² alone; else 1."""
    cached = cache.find(links, _Power)
    if cached is None:
        cached = cache.keep(links, _Power(1 if larger_parity(links) is None else 2))
    return cached.value


def _run_lanczos(
    shared: tuple[BlockSolver, int], b: sp.csr_array, stop: threading.Event
) -> FloatArray:
    """Return the steps for the rows of `b`, indexed by field of `Step`, by step and by row."""
    solver, step_count = shared
    steps = takewhile(lambda _: not stop.is_set(), islice(solver.steps(b), step_count))
    by_step = np.reshape(list(steps), (-1, len(Step._fields), WIDTH))
    return by_step.swapaxes(0, 1)[:, :, : b.shape[0]]


def chebyshev_ratio(alpha: float) -> float:
    """Return the factor by which the terms of the Chebyshev series of R fall."""
    return alpha / (1 + math.sqrt(1 - alpha**2))


def _step_count(reach: float, power: int) -> int:
    """Return the Lanczos steps that make the bounds exact up to α = `reach`.

    Gauss quadrature gains two terms of the series in each step, and four if `power` is 2.
    """
    reach = max(reach, _MIN_REACH)
    log_error = math.log(_EXACT_ERROR * (1 - reach))
    log_gain_per_step = 2 * power * math.log(chebyshev_ratio(reach))
    return math.ceil(log_error / log_gain_per_step)
