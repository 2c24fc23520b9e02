"""The numbers of a factor: computing them, and solving with them.

Threads share the supernodes as a pipeline. Each first takes whole subtrees at the bottom of
the tree. Above those, one starts on a supernode while another is finishing its child. Every
sum has the same order on any number of threads, so the digits are the same.

The kernels of the blocks import numba, so the functions that need them import them themselves.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from tnx_crosswalk._linalg.cholesky import column_kernels
from tnx_crosswalk._linalg.cholesky.analysis import Analysis
from tnx_crosswalk._linalg.cholesky.column_kernels import ThinFactor
from tnx_crosswalk._linalg.cholesky.supernodes import NOT_BEGUN
from tnx_crosswalk._linalg.laplacian import Laplacian
from tnx_crosswalk._runtime.blas import limit_blas_threads
from tnx_crosswalk._runtime.pipeline import run_pipeline
from tnx_crosswalk._runtime.progress import bar
from tnx_crosswalk._utils.caching import cached_property
from tnx_crosswalk._utils.types import BoolArray, FloatArray, IntArray

#: Advances a progress bar by so many multiplications.
Advance: TypeAlias = Callable[[float], object]


class Skipped(NamedTuple):
    """The thin columns and the supernodes that some states do not need.

    G's entries among some states depend only on what lies above them in the elimination tree.
    """

    columns: BoolArray
    supernodes: BoolArray

    def is_within(self, other: "Skipped") -> bool:
        """Tell whether `other` skips all that this does."""
        columns_within = other.columns[self.columns].all()
        return bool(columns_within and other.supernodes[self.supernodes].all())


@dataclass(eq=False)
class Factor:
    """A Cholesky factor, in which the states are numbered by their columns.

    Attributes
    ----------
    analysis : Analysis
        Its pattern.
    thin : ThinFactor
        The thin columns.
    blocks : array of float
        The supernodes, as `block_factor` describes them.
    overwrite : bool
        Whether the selected inverse replaces the factor.
    is_spent : bool
        Whether it has done so. The factor then allows no further work.
    """

    analysis: Analysis
    thin: ThinFactor
    blocks: FloatArray
    overwrite: bool
    is_spent: bool = False

    def require_intact(self) -> None:
        """Raise an error if the numbers are gone, which only a fault of the caller can cause."""
        if self.is_spent:
            raise RuntimeError("The factor was overwritten by its selected inverse.")

    @cached_property
    def max_height(self) -> int:
        """The most rows in a supernode."""
        return int(np.diff(self.analysis.layout.row_starts).max(initial=0))

    def nothing_skipped(self) -> Skipped:
        """Return the marks for work on all states."""
        layout = self.analysis.layout
        n_thin = layout.first_column[0]
        return Skipped(np.zeros(n_thin, bool), np.zeros(layout.n_supernodes, bool))

    def skipped_for(self, columns: IntArray) -> Skipped:
        """Mark what is neither one of the `columns` nor above one."""
        layout = self.analysis.layout
        n_thin = layout.first_column[0]
        skipped = Skipped(np.ones(n_thin, bool), np.ones(layout.n_supernodes, bool))
        column_kernels.unmark_ancestors(columns, self.thin, tuple(layout), *skipped)
        return skipped

    def substitute(
        self, columns: IntArray, skipped: Skipped, b: FloatArray
    ) -> FloatArray:
        """Solve for right-hand sides that are `b` at `columns` and else 0; return those rows."""
        self.require_intact()
        x = np.zeros((len(self.analysis.position), b.shape[1]))
        # Any other kind of array would make numba compile the kernel again.
        column_kernels.scatter(columns, np.require(b, float, ["C", "W"]), x)

        column_kernels.solve_forward(self.thin, skipped.columns, x)
        if self.analysis.layout.n_supernodes > 0:
            from tnx_crosswalk._linalg.cholesky import block_solve, gemm

            layout = tuple(self.analysis.layout)
            workspaces = (np.empty(self.max_height * x.shape[1]), gemm.new_blas_args())
            with limit_blas_threads(0):
                block_solve.solve(
                    layout, self.blocks, skipped.supernodes, x, *workspaces
                )
        column_kernels.solve_backward(self.thin, skipped.columns, x)

        return x.take(columns, axis=0)


def factorise(A: Laplacian, analysis: Analysis, overwrite: bool) -> Factor:
    """Compute the factor of `A`, given the `analysis` of its links."""
    leak = np.zeros(A.links.n)
    column_kernels.scatter(analysis.position, A.leak[:, None], leak[:, None])
    # Unsigned indices spare numba a test of their sign.
    rows = analysis.thin_rows.view(np.uint32)
    # The elimination replaces the leaks of the thin columns by their inverse pivots.
    thin = (analysis.thin_starts, rows, np.zeros(len(rows)), leak)
    factor = Factor(
        analysis, thin, np.empty(analysis.layout.block_starts[-1]), overwrite
    )

    # An integer would make numba compile the kernels again.
    alpha = float(A.alpha)
    with bar("Factorising", analysis.work) as advance:
        _factorise_thin_columns(factor, alpha, advance)
        if analysis.layout.n_supernodes > 0:
            _factorise_supernodes(factor, alpha, advance)
    return factor


def _factorise_thin_columns(factor: Factor, alpha: float, advance: Advance) -> None:
    lower = tuple(factor.analysis.lower)
    column = 0
    while column < len(factor.analysis.position):
        column, work = column_kernels.eliminate(column, factor.thin, lower, alpha)
        advance(work)


def _factorise_supernodes(factor: Factor, alpha: float, advance: Advance) -> None:
    from tnx_crosswalk._linalg.cholesky import block_factor

    layout = factor.analysis.layout
    schedule = factor.analysis.schedule
    shared = (
        tuple(layout),
        tuple(schedule.updates),
        factor.thin,
        tuple(schedule.thin_updates),
        tuple(factor.analysis.lower),
        alpha,
        factor.blocks,
    )

    def run(
        task: int, scratch: block_factor.Scratch, is_ready: BoolArray
    ) -> Iterator[int]:
        s, stop = schedule.tasks[task]
        n_added = NOT_BEGUN
        pauses = schedule.pauses(is_ready)
        while s < stop:
            before = s
            s, n_added, awaited = block_factor.factorise(
                s, n_added, stop, pauses, *shared, scratch
            )
            advance(schedule.incoming_work[before:s].sum())
            yield awaited

    run_pipeline(run, schedule.bottom_up, lambda: block_factor.new_scratch(layout))
