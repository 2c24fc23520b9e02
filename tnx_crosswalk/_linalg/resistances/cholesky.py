"""The resistances on the pattern of a sparse Cholesky factor, stored as the factor is.

The order of work, and its division among threads, are those of the selected inverse.
"""

# The recurrence runs on the factor as the engine stores it.
# ruff: noqa: SLF001

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tnx_crosswalk._linalg.cholesky import column_kernels
from tnx_crosswalk._linalg.cholesky.elimination_tree import MAX_SUPERNODE_WIDTH
from tnx_crosswalk._linalg.cholesky.factor import (
    _MAX_PIECES,
    _WHOLE,
    Cholesky,
    _cut_into_pieces,
    _in_parallel,
)
from tnx_crosswalk._linalg.cholesky.supernodes import Span
from tnx_crosswalk._linalg.resistances.column_kernel import extend_to_columns
from tnx_crosswalk._runtime.blas import limit_blas_threads
from tnx_crosswalk._runtime.progress import bar
from tnx_crosswalk._utils.types import FloatArray, IntArray


class _OnPattern(NamedTuple):
    """The resistances to the ground, and those in the thin columns and in the blocks."""

    to_ground: FloatArray
    thin: FloatArray
    blocks: FloatArray


def from_cholesky(
    engine: Cholesky, leak: FloatArray, i: IntArray, j: IntArray
) -> tuple[FloatArray, FloatArray]:
    """Return the resistances to the ground, and between the linked pairs `i`, `j`.

    `leak` is each state's whole conductance to the ground, and 0 at the grounds.
    """
    analysis = engine._analysis
    position = analysis.position
    layout = tuple(analysis.layout)

    # Forward substitution leaves in each thin column its share to the ground.
    ground_shares = np.zeros((engine.n, 1))
    ground_shares[position, 0] = leak
    column_kernels.solve_forward(engine._thin, ground_shares)

    _, _, values, inverse_pivots = engine._thin
    if engine._overwrite:
        R = _OnPattern(inverse_pivots, values, engine._blocks)
    else:
        R = _OnPattern(
            inverse_pivots.copy(), np.empty_like(values), np.empty_like(engine._blocks)
        )

    with bar("Inverting", analysis.work) as advance:
        if analysis.layout.n_supernodes > 0:
            _fill_supernodes(engine, R, advance)

        sums = np.empty(engine.n)
        column = len(analysis.thin_starts) - 1
        while column > 0:
            column, work = extend_to_columns(
                column, engine._thin, ground_shares.ravel(), layout, tuple(R), sums
            )
            advance(work)

    across = np.empty(len(i))
    thin = (analysis.thin_starts, analysis.thin_rows, R.thin)
    column_kernels.look_up(thin, layout, R.blocks, position[i], position[j], across)
    return R.to_ground[position], across


@limit_blas_threads(0)
def _fill_supernodes(
    engine: Cholesky, R: _OnPattern, advance: Callable[[float], object]
) -> None:
    """Write the blocks of `R`. `extend_to_supernodes` explains the stages, and X and Y."""
    # These import numba.
    from tnx_crosswalk._linalg.cholesky import block_kernels
    from tnx_crosswalk._linalg.resistances.block_kernel import extend_to_supernodes

    layout = engine._analysis.layout
    schedule = engine._analysis.schedule
    shared = (tuple(layout), engine._blocks, R.blocks, R.to_ground)
    max_height = int(np.diff(layout.row_starts).max())
    max_block_size = max_height * MAX_SUPERNODE_WIDTH

    def run(
        span: Span,
        stages: int,
        X: FloatArray,
        Y_by_piece: FloatArray,
        piece: tuple[int, int] = _WHOLE,
    ) -> None:
        Y = Y_by_piece[piece[0]]
        # The last stage needs two squares and three vectors.
        work = np.empty(2 * max_block_size + 3 * MAX_SUPERNODE_WIDTH)
        blas_args = np.empty(block_kernels.N_BLAS_ARGS, np.int64)
        extend_to_supernodes(span, stages, piece, *shared, X, Y, work, blas_args)
        if stages & block_kernels.FINISH:
            advance(schedule.outgoing_work[slice(*span)].sum())

    def run_subtree(span: Span) -> None:
        X = np.empty(max_block_size)
        Y_by_piece = np.empty((1, max_block_size))
        run(span, block_kernels.ALL_STAGES, X, Y_by_piece)

    X = np.empty(max_block_size)
    Y_by_piece = np.empty((_MAX_PIECES, max_block_size))
    for s in reversed(schedule.top):
        span = (s, s + 1)
        run(span, block_kernels.PREPARE, X, Y_by_piece)

        pieces = _cut_into_pieces(2 * schedule.outgoing_work[s])
        update = functools.partial(run, span, block_kernels.UPDATE, X, Y_by_piece)
        _in_parallel(update, pieces)

        # The pieces are added in a fixed order, whichever finished first.
        width = layout.first_column[s + 1] - layout.first_column[s]
        Y_size = layout.block_starts[s + 1] - layout.block_starts[s] - width**2
        for Y in Y_by_piece[1 : len(pieces)]:
            Y_by_piece[0, :Y_size] += Y[:Y_size]
        run(span, block_kernels.FINISH, X, Y_by_piece)

    _in_parallel(run_subtree, schedule.subtrees)
