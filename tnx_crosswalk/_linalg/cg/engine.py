"""The conjugate gradient engine, for complexes whose factor would have too much fill-in."""

import threading
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
import scipy.sparse as sp

from tnx_crosswalk._linalg.cg import preconditioners
from tnx_crosswalk._linalg.cg.block import BlockSolver, in_blocks
from tnx_crosswalk._linalg.cg.refinement import Refinement
from tnx_crosswalk._linalg.cg.schur import MAX_ENGINE_STEPS, Schur
from tnx_crosswalk._linalg.engine import (
    MAX_UNBLOCKED_COLUMNS,
    SOLVE_MARGIN,
    WIDTH,
    Engine,
    Work,
)
from tnx_crosswalk._linalg.laplacian import Laplacian
from tnx_crosswalk._runtime.cluster import map_on_workers
from tnx_crosswalk._runtime.progress import bar
from tnx_crosswalk._runtime.threads import run_in_threads
from tnx_crosswalk._utils.types import Array, FloatArray

if TYPE_CHECKING:
    from distributed import Future


#: The rounds of refinement after which the route is reconsidered. Most solves take up to three.
_ROUNDS_TO_RECONSIDER = (5, 15)

#: If bounding the error takes a simpler preconditioner more steps than this, the approximate
#: factor would be quicker. The simpler one then counts as stalled, before any block is solved.
_MAX_SIMPLE_PROBE_STEPS = 80


class ConjugateGradients(Engine):
    """Solves for single vectors by `Refinement`, and for columns of G in blocks.

    A solution whose entries span many orders of magnitude takes many rounds, as happens far
    from a target if α < 1. `reconsider` is then given the rounds that the whole call is likely
    to need, and may raise an error to end it.
    """

    is_iterative = True

    def __init__(
        self,
        A: Laplacian,
        work: Work,
        preconditioner: str,
        reconsider: Callable[[int], None] | None = None,
    ) -> None:
        self._reconsider = reconsider
        self.n = A.links.n
        self.error = work.error
        self._schur = Schur(A)
        # What a cluster holds already, from one call of `solve_roughly` to the next.
        self._sent: dict[str, Future] = {}

        M = preconditioners.PRECONDITIONERS[preconditioner](self._schur)
        self._block_solver = None
        if work.blocked:
            is_simple = preconditioner != "approximate"
            max_steps = _MAX_SIMPLE_PROBE_STEPS if is_simple else MAX_ENGINE_STEPS
            self._block_solver = BlockSolver(self._schur, M, max_probe_steps=max_steps)
        self._refinement = Refinement(self._schur, M.apply)

    def solve(self, b: Array) -> Array:
        """Return Gb, solving for each column of `b` apart."""
        refinement = self._refinement
        columns = b.reshape(self.n, -1).T
        x = np.empty(columns.shape)

        def on_round(rounds: int) -> None:
            if self._reconsider is not None and rounds in _ROUNDS_TO_RECONSIDER:
                # A solve that has come this far is taken to be half done.
                self._reconsider(2 * rounds * len(columns))

        def solve_column(k: int, stop: threading.Event) -> None:
            x[k] = refinement.solve(
                columns[k], self.error / SOLVE_MARGIN, stop, on_round
            )
            advance(1)

        with bar("Solving", len(columns)) as advance:
            if not all(map(refinement.is_like_diagonal, columns)):
                # Compute the cached bound once, or each thread would.
                _ = refinement.steps_to_ground
            run_in_threads(solve_column, range(len(columns)))
        return x.T.reshape(b.shape)

    def solve_roughly(self, states: Array, b: Array, tolerance: float) -> Array:
        """Multiply `b` by the block of G on `states`, `WIDTH` columns at a time."""
        assert self._block_solver is not None, "The work named no samples."
        R, e = self._schur.selection(states)
        shared = self._block_solver, R, tolerance
        parts = [b[:, start : start + WIDTH] for start in range(0, b.shape[1], WIDTH)]
        products = map_on_workers(_products, shared, parts, self._sent)
        return e[:, None] * b + np.hstack(products)

    def rough_error(self, tolerance: float) -> float:
        """Return the `tolerance` itself."""
        return tolerance

    def diagonal(self, states: Array) -> Array:
        """Return G's diagonal at `states`."""
        if self._block_solver is None:
            return super().diagonal(states)
        R, e = self._schur.selection(states)
        shared = self._block_solver, self.error
        forms = map_on_workers(_forms, shared, in_blocks(R), title="Solving")
        return e + np.concatenate(forms)

    def entries(self, rows: Array, columns: Array) -> tuple[Array, Array]:
        """Return a block of G, and its diagonal at `columns`."""
        if (
            self._block_solver is None
            or min(len(rows), len(columns)) <= MAX_UNBLOCKED_COLUMNS
        ):
            return super().entries(rows, columns)
        # G is symmetric, so it is enough to solve for the shorter side.
        if len(rows) < len(columns):
            return self.entries(columns, rows)[0].T, self.diagonal(columns)

        tolerance = self._tolerance_for_entries()
        R_columns, e = self._schur.selection(columns)
        R_rows, _ = self._schur.selection(rows)
        shared = self._block_solver, R_rows, tolerance
        stacked = np.hstack(
            map_on_workers(_columns, shared, in_blocks(R_columns), title="Solving")
        )
        block = stacked[:-1] + e * (rows[:, None] == columns)
        return block, stacked[-1] + e

    def _tolerance_for_entries(self) -> float:
        """Return the tolerance of a solve that keeps entries off the diagonal accurate.

        G_ij is off by at most the tolerance times √(G_ii G_jj), and 1 ≤ d_i G_ii ≤ steps_i.
        """
        is_free = np.isfinite(self._schur.diagonal)
        degree = self._schur.diagonal[is_free]
        steps = self._refinement.steps_to_ground[is_free]
        max_diagonal_entry = (steps / degree).max(initial=1)
        return self.error / np.sqrt(max_diagonal_entry * degree.max(initial=1))


# The tasks below may run on a cluster. Each solves one block, whose unused columns it cuts
# off. A tolerance is squared, since `BlockSolver.solve` bounds the squared error.


def _forms(
    shared: tuple[BlockSolver, float], b: sp.csr_array, stop: threading.Event
) -> FloatArray:
    """Return bᵀS⁻¹b for each row of `b`."""
    solver, error = shared
    _, forms = solver.solve(b, error, stop)
    return forms[: b.shape[0]]


def _columns(
    shared: tuple[BlockSolver, sp.csr_array, float],
    b: sp.csr_array,
    stop: threading.Event,
) -> FloatArray:
    """Return RS⁻¹b for each row of `b`, and as one more row the forms bᵀS⁻¹b."""
    solver, R, tolerance = shared
    y, forms = solver.solve(b, tolerance**2, stop)
    return np.vstack([R @ y, forms])[:, : b.shape[0]]


def _products(
    shared: tuple[BlockSolver, sp.csr_array, float],
    b: FloatArray,
    stop: threading.Event,
) -> FloatArray:
    """Return RS⁻¹Rᵀb for the columns of `b`."""
    solver, R, tolerance = shared
    y, _ = solver.solve(R.T @ b, tolerance**2, stop)
    return (R @ y)[:, : b.shape[1]]
